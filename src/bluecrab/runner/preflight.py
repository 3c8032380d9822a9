"""Find bad input before any notebook starts, and say what each chapter will read."""

import warnings
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec

from bluecrab._publishing.contents import CHAPTERS
from bluecrab.errors import DataWarning, InputError
from bluecrab.runner.parameters import Value, defaults, reads
from bluecrab.tables import Data


def preflight(data: Data, chapters: Sequence[str], chosen: Mapping[str, Value]) -> None:
    """Raise one error with every problem in these chapters' files and parameters."""
    problems: list[str] = []
    for chapter in chapters:
        try:
            data.check(reads(chapter))
            if find_spec(module := f"bluecrab._analyses.checks.{chapter}"):
                with warnings.catch_warnings(action="ignore", category=DataWarning):
                    import_module(module).check(data, {**defaults(chapter), **chosen})
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))


def reading_list(data: Data) -> list[str]:
    inputs, lines = data.inputs(), []
    inputs["file"] += inputs["sheet"].map(lambda sheet: sheet and f" [{sheet}]")
    for chapter in CHAPTERS:
        lines.append(chapter)
        files = inputs.loc[inputs["group"].isin(reads(chapter)), ["file", "from", "source"]]
        lines += [
            f"  {file:<34} {origin:<12} {source}" for file, origin, source in files.to_numpy()
        ]
    return lines


def verdict(data: Data, chosen: Mapping[str, Value]) -> list[str]:
    """Whose crabs the user's tables are taken to describe, and whether every file was read."""
    area = chosen.get("total_area_km2")
    names = ["tows", "survey_series", "landings", "exploitation"]
    names += [f"recoveries_{study}" for study in data.studies]
    stocks = {
        name: data.stock_of(name, total_area_km2=float(area) if area else None)
        for name in names
        if data.source(name) == "yours"
    }
    lines = [
        f"Taken to describe {words}: {', '.join(its)}"
        for stock, words in (("chesapeake", "the Chesapeake"), ("own", "a stock of your own"))
        if (its := [name for name in stocks if stocks[name] == stock])
    ]
    if skipped := data.skipped():
        return [*lines, f"Not used, and so not checked: {'; '.join(skipped)}. The notes say why."]
    return [*lines, "No problems found."]
