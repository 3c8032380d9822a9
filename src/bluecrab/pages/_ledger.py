"""The ledger as HTML: its counts, a lesson's few entries, and the whole of it with filters."""

import re
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from bluecrab.ledger import KINDS, STATUSES
from bluecrab.pages._html import grid
from bluecrab.prose import number
from bluecrab.templates import render
from bluecrab.words import PAPERS

_VERDICTS = {
    "reproduced": "agrees",
    "differs": "differs",
    "not_reproducible": "cannot be checked",
    "replaced": "not checked on your data",
    "failed": "failed",
}


def _counts(rows: pd.DataFrame) -> dict[str, str]:
    held = rows["status"] == "reproduced"
    statuses = ("reproduced", "differs", "not_reproducible", "replaced")
    counts = {status: str((rows["status"] == status).sum()) for status in statuses}
    for kind in KINDS:
        tried = rows["kind"] == kind
        counts[kind] = f"{(held & tried).sum()} of {tried.sum()}" if tried.any() else "–"
    return counts


def by_paper(rows: pd.DataFrame) -> str:
    """Each paper's verdicts, and how many of each kind are reproduced out of those computed."""
    parts = {name: rows[rows["paper"] == paper] for paper, name in PAPERS.items()} | {"All": rows}
    table = pd.DataFrame({"paper": name, **_counts(part)} for name, part in parts.items())
    if (table["replaced"] == "0").all():
        table = table.drop(columns="replaced")
    names = {status: verdict.capitalize() for status, verdict in _VERDICTS.items()}
    names |= {kind: f"{kind.capitalize()} entries that agree" for kind in KINDS} | {
        "paper": "Paper"
    }
    return render("ledger", view="counts", table=grid(table, names))


def _computed(row: pd.Series) -> str:
    if pd.isna(row["computed"]):
        return ""
    if row["printed"][0] in "<>":
        return f"{row['computed']:.2g}"
    if re.match(r"0\d", row["printed"]):  # a code, which keeps its zeros
        return f"{row['computed']:.0f}".zfill(len(row["printed"]))
    digits = len(row["printed"].partition(".")[2])
    if round(row["computed"], digits) != round(row["computed"], 9):
        digits += 1
    return number(row["computed"], digits).replace(",", "")


def _whose(paper: str, text: str) -> str:
    """Say whose table is meant, since the book numbers its own."""
    owner = "the dissertation's" if paper == "hewitt2008" else "the paper's"
    return re.sub(r"\b(?=(Tables?|Figures?|Equation|Chapter) \d)", f"{owner} ", text)


def _entries(rows: pd.DataFrame, *extra: str) -> str:
    shown = rows[["quantity"]].assign(printed=rows["printed"].str.replace("-", "−"))
    if rows["computed"].notna().any():
        shown["computed"] = rows.apply(_computed, axis=1)
        shown["tolerance"] = rows["tolerance"].map(
            lambda x: np.format_float_positional(x, 2, fractional=False, trim="-") if x else "–"
        )
    shown["where"] = [_whose(*entry) for entry in zip(rows["paper"], rows["location"], strict=True)]
    return grid(shown.join(rows[list(extra)]), {})


def _slight(group: tuple[object, pd.DataFrame]) -> bool:
    """Whether these entries are off by no more than a unit, and so can come last."""
    rows = group[1]
    gap = (pd.to_numeric(rows["printed"], errors="coerce") - rows["computed"]).abs()
    return bool((gap <= 2 * rows["tolerance"]).all())


def _differences(rows: pd.DataFrame) -> list[tuple[str, str, object]]:
    """For each reason: the status and the table of the entries that share it, and the reason."""
    groups = sorted(rows.groupby("note", sort=False), key=_slight)
    return [(alike["status"].iloc[0], _entries(alike), note) for note, alike in groups]


def selection(rows: pd.DataFrame, ids: Sequence[str]) -> pd.DataFrame:
    """A lesson's small table: a few entries, each with a verdict in words."""
    rows = rows.set_index("id").loc[list(ids)]
    return pd.DataFrame(
        {
            "quantity": rows["quantity"],
            "printed": rows["printed"].str.replace("-", "−"),
            "computed": rows.apply(_computed, axis=1),
            "verdict": rows["status"].map(_VERDICTS),
        }
    )


def weighty(rows: pd.DataFrame) -> str:
    """The differences that could change a conclusion, each under that conclusion."""
    chosen = rows[(rows["status"] == "differs") & (rows["weighty"] != "")]
    conclusions = [
        (name, why, _differences(alike))
        for paper, name in PAPERS.items()
        for why, alike in chosen[chosen["paper"] == paper].groupby("weighty", sort=False)
    ]
    return render("ledger", view="ledger", conclusions=conclusions)


def everything(rows: pd.DataFrame) -> str:
    """Every entry, in a table for each paper, status and kind."""
    statuses = {s: _VERDICTS[s] for s in STATUSES if (rows["status"] == s).any()}
    choices = {"paper": PAPERS, "status": statuses, "kind": {kind: kind for kind in KINDS}}
    groups: dict[Any, pd.DataFrame] = dict(iter(rows.groupby(list(choices))))
    matched = {setting for key in groups for setting in product(*(("all", part) for part in key))}
    settings = product(*(["all", *values] for values in choices.values()))
    unmatched = [setting for setting in settings if setting not in matched]
    sections = []
    for key in product(PAPERS, statuses, (*KINDS, "")):
        if (alike := groups.get(key)) is not None:
            notes = ["note"] if (alike["note"] != "").any() else []
            content = _differences(alike) if key[1] == "differs" else _entries(alike, *notes)
            sections.append((key, len(alike), content))
    return render("ledger", view="all", choices=choices, unmatched=unmatched, sections=sections)


VIEWS = {view.__name__: view for view in (by_paper, weighty, everything)}
