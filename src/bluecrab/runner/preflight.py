"""Find bad input before any notebook starts, and review a data folder as a colleague would."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bluecrab._analyses.checks import check
from bluecrab._publishing.contents import CHAPTERS
from bluecrab.errors import InputError, refuse
from bluecrab.runner.parameters import reads
from bluecrab.tables import GROUPS, LAYOUT, Data, Report, Value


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
    lines = []
    if skipped := data.skipped():
        lines.append(f"Not used, and so not checked: {'; '.join(skipped)}. The notes say why.")
    if doubts := len(data.doubts()):
        which = "the warning" if doubts == 1 else f"the {doubts} warnings"
        lines.append(
            f"The files can be read, but look into {which} above before you trust a result."
        )
    return lines or ["No problems found."]


def review_folder(folder: Path, chosen: Mapping[str, Value]) -> tuple[list[str], list[str]]:
    """The problems that would stop a run on a folder, and the lines of the rest of its review.

    The review gives what is doubtful first, then what was done, and then what would be read.
    """
    data, problems, summary = Data(folder, chosen), [], []
    try:
        preflight(data, CHAPTERS)
        summary = [*_reading(data), *_whose(data), *_verdict(data)]
        used = data.inputs().query("`from` == 'your folder' and group != 'layout'")
        if used.empty and data.skipped():
            raise InputError(
                "none of this folder's files would be used, so the results would be the bundled "
                f'data\'s. To say what they hold in {LAYOUT}, run: bluecrab describe "{folder}"'
            )
    except InputError as error:
        problems, summary = list(error.problems), []
    doubts = data.doubts()
    notes = [f"{'warning' if note in doubts else 'note'}: {note}" for note in data.notes()]
    return problems, [*notes, *summary]
