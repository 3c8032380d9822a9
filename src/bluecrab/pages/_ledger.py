"""The ledger as HTML: its counts, a chapter's entries, and the whole of it with filters."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from bluecrab.ledger import KINDS, STATUSES
from bluecrab.pages._html import grid
from bluecrab.prose import number
from bluecrab.words import PAPERS

_STATUSES = {status: status.replace("_", " ") for status in STATUSES}
# A reproduced entry is counted under its kind, and any other under its status.
_OUTCOMES = {
    "estimate": "re-estimated from data",
    "arithmetic": "sums and ratios hold",
    "consistency": "cross-checks hold",
    "differs": "differ",
    "not_reproducible": "need unpublished records",
    "replaced": "replaced by your data",
    "failed": "failed",
}
_VERDICTS = {
    "reproduced": "agrees",
    "differs": "differs",
    "not_reproducible": "cannot be checked",
    "replaced": "not checked on your data",
    "failed": "failed",
}


def _box(content: str, style: str = "") -> str:
    return f'<div class="bc-table {style} tex2jax_ignore mathjax_ignore">{content}</div>'


def tally(rows: pd.DataFrame) -> str:
    counts = rows["kind"].where(rows["status"] == "reproduced", rows["status"]).value_counts()
    chips = "".join(
        f'<li class="bc-{outcome}"><strong>{counts[outcome]}</strong> {text}</li>'
        for outcome, text in _OUTCOMES.items()
        if outcome in counts
    )
    return f'<ul class="bc-tally">{chips}</ul>'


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
    names = {"reproduced": "Agree", "differs": "Differ", "not_reproducible": "Cannot be checked"}
    names |= {"estimate": "Estimates that agree", "arithmetic": "Arithmetic that agrees"}
    return _box(grid(table, names | {"consistency": "Cross-checks that agree"}), "bc-counts")


def _computed(row: pd.Series) -> str:
    if pd.isna(row["computed"]):
        return ""
    if row["printed"][0] in "<>":
        return f"{row['computed']:.2g}"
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


def _differences(rows: pd.DataFrame) -> str:
    """Entries that share a reason, above that reason."""
    return "".join(
        f'<div class="bc-{alike["status"].iloc[0]}">{_entries(alike)}'
        f"<p>{escape(str(note))}</p></div>"
        for note, alike in sorted(rows.groupby("note", sort=False), key=_slight)
    )


def selection(rows: pd.DataFrame, ids: Sequence[str]) -> pd.DataFrame:
    """A lesson's small table: a few entries, each with a verdict in words."""
    rows = rows.set_index("id").loc[list(ids)]
    return pd.DataFrame(
        {
            "quantity": rows["quantity"],
            "paper": rows["printed"].str.replace("-", "−"),
            "here": rows.apply(_computed, axis=1),
            "verdict": rows["status"].map(_VERDICTS),
        }
    )


def weighty(rows: pd.DataFrame) -> str:
    """The differences that could change a conclusion, each under that conclusion."""
    chosen = rows[(rows["status"] == "differs") & (rows["weighty"] != "")]
    parts = [
        f"<p><strong>{PAPERS[paper]}.</strong> {escape(str(why))}</p>{_differences(alike)}"
        for paper in PAPERS
        for why, alike in chosen[chosen["paper"] == paper].groupby("weighty", sort=False)
    ]
    return _box("".join(parts) or "<p>There are none in this run.</p>", "bc-ledger")


def _filter(name: str, choices: Mapping[str, str]) -> str:
    """Radio buttons, and the styles by which they hide entries without any script."""
    buttons = "".join(
        f'<label><input type="radio" name="{name}" id="{name}-{value}"'
        f"{' checked' if value == 'all' else ''}> {text}</label>"
        for value, text in {"all": "all", **choices}.items()
    )
    hidden = ", ".join(
        f'.bc-all:has(#{name}-{value}:checked) .bc-entries:not([data-{name}="{value}"])'
        for value in choices
    )
    legend = f"<legend>{name.capitalize()}</legend>"
    return f"<style>{hidden} {{ display: none; }}</style><fieldset>{legend}{buttons}</fieldset>"


def _no_match(present: Collection[tuple[str, ...]], choices: Mapping[str, Iterable[str]]) -> str:
    """A message, and styles that show it under each setting of the filters that leaves nothing."""
    empty = [
        "".join(
            f":has(#{name}-{value}:checked)" for name, value in zip(choices, setting, strict=True)
        )
        for setting in product(*(["all", *values] for values in choices.values()))
        if not any(
            all(a in ("all", b) for a, b in zip(setting, key, strict=True)) for key in present
        )
    ]
    shown = ", ".join(f".bc-all{setting} .bc-no-match" for setting in empty)
    text = "No entry matches these filters. Set one of them to “all”."
    return f'<style>{shown} {{ display: block; }}</style><p class="bc-no-match bc-note">{text}</p>'


def everything(rows: pd.DataFrame) -> str:
    """Every entry, in a table for each paper, status and kind."""
    statuses = {s: text for s, text in _STATUSES.items() if (rows["status"] == s).any()}
    choices = {"paper": PAPERS, "status": statuses, "kind": {kind: kind for kind in KINDS}}
    groups: dict[Any, pd.DataFrame] = dict(iter(rows.groupby(list(choices))))
    parts = [_filter(name, values) for name, values in choices.items()]
    parts.append(_no_match(groups, choices))
    for key in [(p, s, k) for p in PAPERS for s in statuses for k in (*KINDS, "")]:
        if (alike := groups.get(key)) is None:
            continue
        paper, status, kind = key
        title = ", ".join(filter(None, [f"{PAPERS[paper]}: {statuses[status]}", kind]))
        notes = ["note"] if (alike["note"] != "").any() else []
        content = _differences(alike) if status == "differs" else _entries(alike, *notes)
        parts.append(
            f'<details class="bc-entries bc-ledger" data-paper="{paper}" data-status="{status}" '
            f'data-kind="{kind}">'
            f"<summary>{title} ({len(alike)})</summary>{content}</details>"
        )
    return _box("".join(parts), "bc-all")


VIEWS = {view.__name__: view for view in (by_paper, weighty, everything)}
