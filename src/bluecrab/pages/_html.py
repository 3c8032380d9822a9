"""Tables as HTML. Every piece of text is escaped, since much of it is the user's."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from bluecrab.prose import counted, number
from bluecrab.templates import render
from bluecrab.words import HEADERS, words

_CODED = {"group", "method", "size", "parameter", "statistic", "study", "catchability", "basis"}
_DIGITS = dict.fromkeys(["neg2loglik", "aic", "delta", "deviance", "chi_square"], 2)
_DIGITS |= dict.fromkeys(["qaic", "qaicc"], 2)
_DIGITS |= dict.fromkeys(["printed", "with_112", "with_111", "weight", "low", "high", "M", "F"], 2)
_SHARES = {"bias", "coverage", "no_rate", "wald", "profile", "bootstrap", "on_boundary", "cv"}
_SHARES |= {"sampling_only", "with_catchability", "standard_bias", "movement_bias", "width", "u_cv"}
_SHARES |= {"bias_se", "coverage_se", "withheld", "warned"}
_REMARKS = ["flag", "reason", "missing", "boundary"]  # shown only if some row has one
_OPEN_ROWS, _MOST_ROWS = 16, 400


def _numbers(name: str, values: pd.DataFrame, percent: bool = False) -> tuple[pd.DataFrame, str]:
    """Columns that share one scale and number of digits, and the scale's word for the header."""
    values = values.astype(float)
    if percent or name in _SHARES or name.startswith("share_"):
        return values.map(lambda x: number(100 * x, 1)), " (%)"
    if name.startswith("p_"):
        return values.map(lambda p: "<0.001" if p < 0.001 else number(p, 3)), ""
    sizes = np.abs(values.to_numpy())
    sizes = sizes[np.isfinite(sizes) & (sizes > 1e-12)]
    typical = float(np.median(sizes)) if sizes.size else 1.0
    if typical >= 1e6:
        return _numbers(name, values / 1e6)[0], " (millions)"
    by_size = 0 if typical >= 300 else 1 if typical >= 10 else 2 if typical >= 1 else 3
    digits = _DIGITS.get(name, 0 if (sizes % 1 == 0).all() and typical > 1 else by_size)
    return values.map(lambda x: number(x, digits)), ""


def _column(name: str, values: pd.Series, percent: bool) -> tuple[pd.Series, str]:
    if pd.api.types.is_bool_dtype(values):
        return values.map({True: "yes", False: "no"}), ""
    if pd.api.types.is_datetime64_any_dtype(values):
        return values.dt.strftime("%Y-%m-%d"), ""
    if pd.api.types.is_integer_dtype(values):
        digits = values.astype(float).map(lambda x: number(x, 0)).where(values.notna(), "")
        return (digits.str.replace(",", "") if name.endswith("year") else digits), ""
    if pd.api.types.is_numeric_dtype(values):
        text, scale = _numbers(name, values.to_frame(), percent)
        return text.iloc[:, 0], scale
    return values.astype(object).fillna("").map(words if name in _CODED else str), ""


def _columns(
    frame: pd.DataFrame, names: Mapping[str, str], percent: Collection[str]
) -> list[tuple[str, pd.Series, bool]]:
    """Each column's header, text and whether it is numeric. Limits are joined into one column."""
    columns, headers = [], {**HEADERS, **names}
    for name in map(str, frame.columns):
        stem = name.removesuffix("lower").removesuffix("upper")
        if stem != name and {stem + "lower", stem + "upper"} <= set(frame):
            if name.endswith("lower"):
                before = frame.columns[: frame.columns.get_indexer(pd.Index([name]))[0]]
                of = next((c for c in before[::-1] if not c.startswith("se")), "")
                ends, scale = _numbers(of, frame[[name, stem + "upper"]])
                text = (ends.iloc[:, 0] + " to " + ends.iloc[:, 1]).where(frame[name].notna(), "–")
                columns.append((headers.get(name, "95% limits") + scale, text, True))
            continue
        plain = (
            name.replace("_", " ").capitalize() if re.fullmatch("[a-z][a-z_0-9]+", name) else name
        )
        text, scale = _column(name, frame[name], name in percent)
        numeric = pd.api.types.is_numeric_dtype(frame[name])
        columns.append((headers.get(name, plain) + scale, text, numeric))
    return columns


def grid(
    frame: pd.DataFrame, names: Mapping[str, str], percent: Collection[str] = (), summary: str = ""
) -> str:
    """The rows of ``frame``, folded away under the ``summary`` if there is one."""
    columns = _columns(frame.head(_MOST_ROWS).reset_index(drop=True), names, percent)
    headers, texts, numeric = ([column[part] for column in columns] for part in range(3))
    parts = {"headers": headers, "rows": zip(*texts, strict=True), "numeric": numeric}
    return render("table", **parts, total=len(frame), most=_MOST_ROWS, summary=summary)


def table(
    frame: pd.DataFrame, names: Mapping[str, str], fold: bool = False, percent: Collection[str] = ()
) -> str:
    """The rows of ``frame``. A long table is folded away."""
    silent = [name for name in _REMARKS if name in frame and not frame[name].astype(bool).any()]
    frame = frame.drop(columns=[*silent, "source"], errors="ignore")
    summary = f"Show the table ({counted(len(frame), 'row')})"
    return grid(frame, names, percent, summary if fold or len(frame) > _OPEN_ROWS else "")
