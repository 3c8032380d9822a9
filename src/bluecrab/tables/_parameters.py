"""Every parameter, declared once: for the chapters, ``-p``, bluecrab.toml and the guide."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from bluecrab import dredge, juvenile, recreational, stock
from bluecrab.errors import InputError, nearest
from bluecrab.tables._columns import Column
from bluecrab.tables._table import Report
from bluecrab.tables._values import BadCell, Style, parse

Value: TypeAlias = str | float | None


@dataclass(frozen=True)
class Parameter:
    """What a parameter takes, and its value when it is not set.

    A fact about a stock has no ``default``. It has the ``bay``'s value, which serves only the bay
    and the simulated examples, and names the table whose stock it is ``about``.
    """

    column: Column
    default: Value = None
    bay: float | None = None
    about: str = ""


PARAMETERS: dict[str, Parameter] = {}


def _number(name: str, meaning: str, high: float, low: float | None = None, **rest: Any) -> None:
    """A number above 0, or else from ``low``."""
    column = Column(name, "number", meaning, low=low or 0, high=high, open_low=low is None)
    PARAMETERS[name] = Parameter(column, **rest)


def _whole(name: str, meaning: str, low: float, high: float, **rest: Any) -> None:
    PARAMETERS[name] = Parameter(Column(name, "whole", meaning, low=low, high=high), **rest)


def _choice(name: str, meaning: str, choices: str, default: str | None = None) -> None:
    spellings = {word: word for word in choices.split()}
    if choices == "no yes":
        spellings |= {"false": "no", "true": "yes"}
    PARAMETERS[name] = Parameter(Column(name, "choice", meaning, choices=spellings), default)


def _text(name: str, meaning: str) -> None:
    PARAMETERS[name] = Parameter(Column(name, "label", meaning))


def _fact(
    about: str, name: str, meaning: str, bay: float, high: float, low: float | None = None
) -> None:
    _number(name, meaning, high, low, bay=bay, about=about)


_SERIES = "survey_series"

_fact("tows", "dredge_width_m", "Width of the gear, in metres", dredge.DREDGE_WIDTH_M, 1000)
_fact("tows", "adult_width_mm", "Width above which an animal is an adult", dredge.AGE0_MAX_MM, 1e4)
_fact(_SERIES, "mean_weight_g", "Weight of a landed animal, in grams", dredge.MEAN_WEIGHT_G, 1e6)
_fact(_SERIES, "natural_mortality", "M per year, to turn u into F", dredge.NATURAL_MORTALITY, 20, 0)
_fact(_SERIES, "stock_mortality", "M per year, in the stock model", stock.BAY_M, 20, 0)
_fact(
    _SERIES,
    "recreational_share",
    "Recreational catch over the commercial",
    stock.RECREATIONAL_SHARE,
    100,
    0,
)
_fact(
    _SERIES,
    "female_threshold_millions",
    "Adult females below which it is overfished",
    dredge.THRESHOLD_MILLIONS,
    1e12,
)
_fact(_SERIES, "female_target_millions", "Adult females aimed at", dredge.TARGET_MILLIONS, 1e12)
_number("index_threshold", "Index of all animals below which it is overfished", 1e12)
# The bay's is for the managers' own rate (the advisory report of 2021).
_fact(_SERIES, "exploitation_threshold", "Share caught above which there is overfishing", 0.37, 1)
# Sharov et al. 2003, abstract
_fact(_SERIES, "f_max", "F of the greatest yield per recruit", 0.64, 20)
_fact(_SERIES, "f_threshold", "F above which there is overfishing", 1.0, 20)
_number("total_area_km2", "Area surveyed, if not the sum of the strata", 1e12)
_number("catchability_ratio", "For a series that is an index: juveniles' q over adults'", 1000)
_choice("depletion_method", "Estimator of q", "regression leslie removal adjusted", "adjusted")
_choice("catchability_method", "How years share q", "yearly unshrunk liner", "yearly")
_choice("extend_series", "Add the tows' new years to the series", "no yes", "no")
_text("season", "Season of the tows to judge, if not the one with most years")

_text("study", "Tagging study to set against u, if not winter or else the largest")
_text("tag_groups", "Studies to fit together, as a,b, if not those with the same periods")
_text("young_group", "The group tagged as young; among three or more, as young>adults")
_number("c_hat", "Overdispersion of the tag returns, if it is not to be estimated", 1000, 1)
_choice("tag_method", "How to estimate overdispersion; pooled for your own tags", "paper pooled")
_choice(
    "u_from",
    "Source of u; any but file takes tagged animals to be fished like the rest",
    "file series tows model",
)
_number("reporting_rate", "Share of caught tags that are reported, λ", 1)
_fact("recoveries_", "fishing_starts", "When fishing starts, as a share of each period", 0.0, 1, 0)
_fact("recoveries_", "fishing_ends", "When fishing ends, as a share of each period", 1.0, 1, 0)

_fact("scrapes", "adult_mortality", "Adult M per year, to compare with decay", stock.BAY_M, 20)
_fact("scrapes", "juvenile_width_mm", "Width of the juveniles that were released", 20.0, 200)
_fact("scrapes", "tide_hours", "Hours from one ebb to the next", juvenile.TIDE_HOURS, 48)

_fact("releases", "deaths_per_month", "Share of tagged animals that die in a month", 0.075, 1, 0)
_fact(
    "releases",
    "molts_per_month",
    "Share that molt in a month, and so lose the tag",
    recreational.MOLTS_PER_MONTH,
    1,
    0,
)
_fact("releases", "shed_per_day", "Share of tags that fall off in a day", 0.00067, 0.03, 0)
_fact(
    "releases",
    "guideline_percent",
    "Assumed recreational harvest, in % of commercial",
    recreational.GUIDELINE_PERCENT,
    1e4,
)
_whole("peak_month", "The month to which ratios are scaled", 1, 12, bay=8, about="releases")
_whole("harvest_year", "Year of the harvest, if not the latest possible", 1800, 2199)
_whole("window_days", "Days after release in which a recapture counts", 1, 366, default=60)
_choice("harvest_method", "The method that leads", "matched movement standard", "matched")
_number("commercial_reporting", "Commercial reporting rate, if it is not to be estimated", 2)
_number("recreational_reporting", "Recreational reporting rate, if it is not to be estimated", 2)
_choice("empty_months", "Seasonal ratio of a month with no tags", "zero nearest", "zero")
_choice("empty_months_known", "Whether you know that choice to be right", "no yes", "no")
_choice("same_season", "Whether all years share one seasonal curve", "test yes", "test")
_choice("anchor", "Month that places a tag in the season", "release recapture", "release")
_number("molt_median", "Degree-days by which half have molted", 1e5)
_number("molt_sd", "The standard deviation of that curve", 1e5)
_number("total_commercial", "Commercial harvest of every kind, tagged or not", 1e15)

_whole("seed", "Seeds every simulation and bootstrap", 0, 2**32 - 1, default=1)
_whole("replicates", "Replicates of each survival bootstrap and plan", 10, 1e6, default=4000)
_whole("harvest_replicates", "Bootstrap replicates of the harvest", 10, 1e5, default=1000)
_whole("simulated_surveys", "Surveys simulated to measure coverage", 10, 1e4, default=400)
_whole("simulated_cohorts", "Cohorts simulated at each rate", 10, 2e4, default=1000)
_whole("simulated_harvests", "Studies simulated for the paper's methods", 10, 1e4, default=200)
_whole("simulated_studies", "Studies simulated to measure coverage", 10, 1e5, default=1000)


def _value(name: str, given: object) -> Value:
    if name not in PARAMETERS:
        option = {"data_dir": "use --data", "out_dir": "use --out"}.get(name)
        hint = option or f"the nearest is {nearest(name, PARAMETERS)}"
        raise InputError(f"{name}: there is no such parameter; {hint}")
    column, text = PARAMETERS[name].column, str(given)
    if text.lower() == "none":
        return None
    try:
        # "9,812" is refused, not guessed; a point is always a decimal point.
        value = parse(text, column, Style(None if "," in text else "."))
    except BadCell:
        raise InputError(f"{name}: {text!r} is not {column.allowed}, plainly written") from None
    assert isinstance(value, str | float)
    return int(value) if column.kind == "whole" else value


def checked_parameters(given: Mapping[str, object], where: str) -> dict[str, Value]:
    """The ``given`` parameters as checked values. Each error starts with ``where`` they are."""
    chosen, found = {}, Report()
    for name, value in given.items():
        with found.collecting():
            chosen[name] = _value(name, value)
    if found.problems:
        raise InputError(*(f"{where} {problem}" for problem in found.problems))
    return chosen
