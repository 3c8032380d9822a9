"""Find bad input before any notebook starts, and review a data folder as a colleague would."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bluecrab.chapters import CHAPTERS, reads
from bluecrab.errors import InputError, refuse
from bluecrab.runner.checks import check
from bluecrab.tables import GROUPS, Data, Report, Value, what_to_add


def preflight(data: Data, chapters: Sequence[str]) -> None:
    """Raise one error with every problem in these chapters' files and parameters."""
    found = Report()
    for chapter in chapters:
        with found.collecting():
            data.check(reads(chapter))
            check(chapter, data)
    refuse(dict.fromkeys(found.problems))


def _reading(data: Data) -> list[str]:
    """Where each of the user's tables comes from, and what the bundled data stand in for."""
    inputs = data.inputs().query("group != 'layout'")
    inputs = inputs.sort_values("group", key=lambda g: g.map(list(GROUPS).index), kind="stable")
    theirs = inputs[inputs["from"] == "your folder"]
    own, copies = (theirs[(theirs["source"] == "yours") == wanted] for wanted in (True, False))
    lines = ["Read from your folder:"] if len(own) else []
    for table, file, sheet in own[["table", "file", "sheet"]].to_numpy():
        lines.append(f"  {table:<22} {file}{sheet and f' [{sheet}]'}")
    if len(copies):
        lines.append(f"Unchanged copies of bundled tables: {', '.join(copies['file'].unique())}")
    bundled = inputs[~inputs["group"].isin(theirs["group"])]
    for source, part in bundled.groupby("source"):
        lines.append(f"Bundled {source} data stand in for: {', '.join(part['group'].unique())}")
    return lines


def _whose(data: Data) -> list[str]:
    names = ["tows", "survey_series", "landings", "exploitation"]
    names = [name for name in names if data.get(name) is not None]
    names += [f"recoveries_{study}" for study in data.studies]
    stocks = {name: data.stock_of(name) for name in names if data.source(name) == "yours"}
    own = data.name or "a stock of your own"
    return [
        f"Taken to describe {words}: {', '.join(its)}"
        for stock, words in (("chesapeake", "the Chesapeake"), ("own", own))
        if (its := [name for name in stocks if stocks[name] == stock])
    ]


def _verdict(data: Data) -> list[str]:
    lines = [what_to_add(data)]
    if skipped := data.skipped():
        lines.append(f"Not used, and so not checked: {'; '.join(skipped)}. The notes say why.")
    return list(filter(None, lines)) or ["No problems found."]


def review_folder(folder: Path, chosen: Mapping[str, Value]) -> tuple[list[str], list[str]]:
    """The problems that would stop a run on a folder, and the lines of the rest of its review.

    The review gives what was done with unusual input, what would be read, and what to add.
    """
    data, problems, summary = Data(folder, chosen), [], []
    try:
        preflight(data, CHAPTERS)
        summary = [*_reading(data), *_whose(data), *_verdict(data)]
    except InputError as error:
        problems = list(error.problems)
    return problems, [*(f"note: {note}" for note in data.notes()), *summary]
