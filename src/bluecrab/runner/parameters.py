"""The chapters' parameters: their defaults from each chapter, and what each may be set to."""

import ast
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from bluecrab._resources import BOOK, CHAPTERS
from bluecrab.dredge._depletion import METHODS
from bluecrab.errors import InputError, nearest
from bluecrab.tables._schema import Column
from bluecrab.tables._values import BadCell, Style, parse

Value: TypeAlias = str | float | None


def _size(name: str, meaning: str, high: float = 1e12) -> Column:
    return Column(name, "number", meaning, open_low=True, high=high)


def _count(name: str, meaning: str, high: float) -> Column:
    return Column(name, "whole", meaning, low=10, high=high)


def _one_of(name: str, meaning: str, choices: Iterable[str]) -> Column:
    return Column(name, "choice", meaning, choices={choice: choice for choice in choices})


_RULES = [
    Column("seed", "whole", "Seeds every simulation and bootstrap", high=2**32 - 1),
    Column("natural_mortality", "number", "M per year, for turning u into F", high=20),
    _size("mean_weight_g", "Weight of a landed crab", 10_000),
    _size("total_area_km2", "Area to which density is raised; None sums the strata"),
    _size("dredge_width_m", "Width of the dredge", 1000),
    _one_of("depletion_method", "Estimator of q in each experiment", METHODS),
    _size("female_threshold_millions", "Adult females below which the stock is depleted"),
    _size("female_target_millions", "Target for adult females"),
    _size("f_max", "F of the greatest yield per recruit", 20),
    _size("f_threshold", "F above which there is overfishing", 20),
    _count("simulated_surveys", "Surveys simulated to measure coverage", 10_000),
    Column("study", "label", "Tagging study to set against u; None takes winter, else the largest"),
    _size("adult_mortality", "Adult M per year, to compare with juvenile decay", 20),
    _count("simulated_cohorts", "Cohorts simulated at each rate to measure bias", 20_000),
    Column(
        "harvest_year", "whole", "None takes the latest with tags and harvest", low=1800, high=2199
    ),
    Column(
        "window_days", "whole", "Days after release in which a recapture counts", low=1, high=366
    ),
    _size("commercial_reporting", "Reporting rate; None estimates it from the tags", 2),
    _size("recreational_reporting", "Reporting rate; None estimates it from the tags", 2),
    _one_of("empty_months", "Seasonal ratio of a month with no tags", ["zero", "nearest"]),
    _one_of(
        "anchor", "Month that places a recapture on the seasonal curve", ["release", "recapture"]
    ),
    Column("deaths_per_month", "number", "Share of tagged crabs that die", high=1),
    Column("molts_per_month", "number", "Share that molt, and so lose the tag", high=1),
    Column("shed_per_day", "number", "Share of tags that fall off", high=0.03),
    _count("harvest_replicates", "Bootstrap replicates of the harvest", 100_000),
    _count("simulated_harvests", "Studies simulated to measure coverage", 10_000),
    _count("replicates", "Replicates of each survival bootstrap and plan", 1_000_000),
    _count("simulated_studies", "Tagging studies simulated to measure coverage", 100_000),
    _size("juvenile_width_mm", "Width at which to plot your own juvenile cohorts", 200),
]
RULES = {rule.name: rule for rule in _RULES}


def defaults(chapter: str) -> dict[str, Value]:
    """The assignments in a chapter's ``parameters`` cell, other than its data folder."""
    text = (BOOK / f"{chapter}.md").read_text(encoding="utf-8")
    cell = re.findall(r"^:tags: \[parameters.*?\]\n(.*?)^```", text, re.S | re.M)[0]
    return {
        ast.unparse(line.targets[0]): ast.literal_eval(line.value)
        for line in ast.parse(cell).body
        if isinstance(line, ast.Assign) and ast.unparse(line.targets[0]) in RULES
    }


def _value(name: str, text: str) -> Value:
    if name not in RULES:
        hint = "use --data" if name == "data_dir" else f"the nearest is {nearest(name, RULES)}"
        raise InputError(f"-p {name}: there is no such parameter; {hint}")
    if text.lower() == "none" and any(defaults(c).get(name, "") is None for c in CHAPTERS):
        return None
    try:
        # "9,812" is refused, not guessed; a point is always a decimal point.
        value = parse(text, RULES[name], Style(None if "," in text else "."))
    except BadCell:
        raise InputError(
            f"-p {name}: {text!r} is not {RULES[name].allowed}, plainly written"
        ) from None
    assert isinstance(value, str | float)
    return int(value) if RULES[name].kind == "whole" else value


def settings(pairs: Sequence[Sequence[str]]) -> dict[str, Value]:
    """The ``-p`` options as checked values."""
    chosen, problems = {}, list[str]()
    for name, text in pairs:
        try:
            chosen[name] = _value(name, text)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return chosen
