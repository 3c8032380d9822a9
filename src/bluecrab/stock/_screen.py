"""Which years of a series the model can use, and whether its catch is in scale with its counts."""

import numpy as np
import pandas as pd

from bluecrab.errors import InputError, leave_out, warn
from bluecrab.numeric import floats, positive
from bluecrab.stock._model import Model
from bluecrab.text import ranges

FEWEST_YEARS = 8
_COUNTS = ["juveniles", "adults"]
# A small catchability can supply any catch, so the fit alone would hide a slip of units. Heavy
# fishing can take the catch past the count, but seldom to this many times the count.
_BEYOND_BELIEF = 3
_ORDINARY_LUCK = 2.5  # any survey may count this many times too few in one year


def _latest_run(table: pd.DataFrame) -> pd.DataFrame:
    """The last years with unbroken landings that are enough to fit, from a survey to a survey.

    A run takes in the survey that follows its last catch.
    """
    landed = table["year"][table["catch"].notna()]
    run = (~table["year"].isin(landed + 1)).cumsum()
    linked = table[table["year"].isin([*landed, *(landed + 1)])]
    surveys = linked.dropna(subset=_COUNTS).groupby(run)["year"].agg(["min", "max", "size"])
    if (enough := surveys[surveys["size"] >= FEWEST_YEARS]).empty:
        raise InputError(
            f"it needs {FEWEST_YEARS} years that have juveniles and adults, with no gap in the "
            f"landings between them, and these data have {max(surveys['size'], default=0)}"
        )
    first, last, _ = enough.iloc[-1]
    if len(surveys) > 1:
        gaps = sorted(set(range(surveys["min"].min(), surveys["max"].max())) - set(landed))
        leave_out(
            f"The stock model's estimates outside {first} to {last}",
            f"The landings have a gap at {ranges(gaps)}, and the model needs every year's catch. "
            "Add the missing landings to use the other years.",
        )
    return table[table["year"].between(first, last)].reset_index(drop=True)


def usable(series: pd.DataFrame) -> pd.DataFrame:
    """The years of ``series`` to fit, in order. A missed survey has a row, with blank counts."""
    columns = ["year", *_COUNTS, "catch"]
    if absent := [name for name in columns if name not in series]:
        raise InputError(f"series has no column {', '.join(absent)}")
    table = series[columns].dropna(subset="year").astype(float).astype({"year": int})
    table = table.sort_values("year")
    if (repeated := table["year"].duplicated()).any():
        raise InputError(f"the series repeats {ranges(table['year'][repeated])}")
    table = _latest_run(table)
    year, missed = table["year"], table[_COUNTS].isna().any(axis=1)
    positive("catch", table["catch"].dropna(), or_zero=True)
    positive("a count", table.loc[~missed, _COUNTS], or_zero=True)
    if (empty := (table[_COUNTS] == 0).any(axis=1)).any():
        raise InputError(
            f"it takes the logarithm of each count, and one is 0 in {ranges(year[empty])}. "
            "If there was no survey, leave that year's counts blank"
        )
    if missed.any():
        table.loc[missed, _COUNTS] = np.nan
        warn(
            f"The survey lacks the juveniles or the adults in {ranges(year[missed])}. The stock "
            "model uses no count from those years, and bridges them with the catch and the surveys "
            "on either side. Where two in a row are missed, some estimates are blank."
        )
    return table


def check_scale(table: pd.DataFrame) -> None:
    """Refuse a ``table`` whose whole catch is far more than its counts, if those are of crabs."""
    totals = table.dropna().sum()
    if (times := totals["catch"] / totals[_COUNTS].sum()) > _BEYOND_BELIEF:
        raise InputError(
            f"the catch is {times:,.1f} times all the crabs that the survey counted. Check that "
            "both are for the same waters, and check their units. If the counts are an index, and "
            "not numbers of crabs, set catchability_ratio"
        )


def check_catches(table: pd.DataFrame, model: Model) -> None:
    """Refuse a catch of ``table`` that the ``model``'s errors of counting cannot account for."""
    counted = floats(model.counts / model.catchability(model.theta))
    errors = np.abs(np.log((counted / model.numbers(model.theta))[:, model.surveyed]))
    # A count's SE from the median error, which the catch in question cannot inflate.
    se = np.median(errors) / 0.6745 * np.sqrt(errors.size / model.df)
    crabs, luck = counted.sum(axis=0), max(np.exp(3 * se), _ORDINARY_LUCK)
    if (beyond := (model.needed > luck * crabs) | (model.catch > _BEYOND_BELIEF * crabs)).any():
        raise InputError(
            f"the catch of {ranges(table['year'][beyond])} is larger than the stock that the "
            "survey found could supply, even with the crabs that it misses. Check those landings "
            "and counts, and set catchability_ratio if the counts are an index"
        )
