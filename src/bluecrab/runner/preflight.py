"""Find bad input before any notebook starts, and say what each chapter will read."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from bluecrab import dredge, recreational
from bluecrab.errors import DataWarning, InputError
from bluecrab.runner.parameters import Value, defaults
from bluecrab.tables import Data

READS = {
    "dredge": ["series", "landings", "survey", "winter kill"],
    "survival": ["tag returns"],
    "mortality": ["tag returns", "exploitation", "life history"],
    "juvenile": ["field decay", "laboratory"],
    "recreational": ["recreational"],
    "synthesis": ["tag returns", "exploitation", "series", "landings", "field decay"],
}


def _dredge(data: Data, p: Mapping[str, Any]) -> None:
    if p["female_threshold_millions"] > p["female_target_millions"]:
        raise InputError("female_threshold_millions must not be above female_target_millions")
    for name in ("tows", "survey_series"):
        data.landings_for(name)  # so that the record lists them
    if data.get("catchability") is None:
        experiments = dredge.depletion(data["depletion"], method=p["depletion_method"])
        unusable = set(data["tows"]["vessel"].unique()) - set(
            experiments.dropna(subset="q")["vessel"]
        )
        problems = [
            f"depletion.csv: no experiment of vessel {vessel!r} gives a q ("
            + "; ".join(experiments.loc[experiments["vessel"] == vessel, "flag"].unique())
            + "). Add experiments, or give its q in catchability.csv"
            for vessel in sorted(unusable)
        ]
        if problems:
            raise InputError(*problems)


def _study(data: Data, p: Mapping[str, Any]) -> None:
    data.annual_study(p["study"])


def _recreational(data: Data, p: Mapping[str, Any]) -> None:
    tables = (data[name] for name in ("releases", "recaptures", "areas", "commercial_harvest"))
    rates = {name: p[name] for name in ("commercial_reporting", "recreational_reporting")}
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            recreational.harvest(*tables, year=p["harvest_year"], replicates=0, **rates)
    except InputError as error:
        raise InputError(*(f"the recreational files: {x}" for x in error.problems)) from None


_TRIALS: dict[str, Callable[[Data, Mapping[str, Any]], None]] = {
    "dredge": _dredge,
    "mortality": _study,
    "recreational": _recreational,
    "synthesis": _study,
}


def preflight(data: Data, chapters: Sequence[str], chosen: Mapping[str, Value]) -> None:
    """Raise one error with every problem in these chapters' files and parameters."""
    problems: list[str] = []
    for chapter in chapters:
        try:
            data.check(READS[chapter])
            if chapter in _TRIALS:
                _TRIALS[chapter](data, {**defaults(chapter), **chosen})
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))


def reading_list(data: Data) -> list[str]:
    inputs, lines = data.inputs(), []
    for chapter, groups in READS.items():
        lines.append(chapter)
        files = inputs.loc[inputs["group"].isin(groups), ["file", "from", "source"]].to_numpy()
        lines += [f"  {file:<34} {origin:<12} {source}" for file, origin, source in files]
    return lines
