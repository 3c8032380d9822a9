"""Which surveys may be compared: those of one season that covered the whole area."""

import numpy as np
import pandas as pd

from bluecrab.errors import InputError, warn
from bluecrab.frames import optional
from bluecrab.numeric import Z95
from bluecrab.text import ranges


def survey_key(table: pd.DataFrame) -> list[str]:
    """The columns of ``table`` that tell its surveys apart."""
    return ["year", "season"] if "season" in table else ["year"]


def named(surveys: pd.DataFrame) -> str:
    """The years of some ``surveys``, for a message: "2030 to 2033 and 2036 (spring)"."""
    if "season" not in surveys:
        return ranges(surveys["year"])
    seasons = surveys.groupby("season")["year"]
    return " and ".join(f"{ranges(years)} ({season})" for season, years in seasons)


def _one_season(table: pd.DataFrame, season: str | None) -> pd.DataFrame:
    seasons = optional(table, "season").dropna().astype(str)
    commonest = (
        seasons.value_counts().sort_index().sort_values(ascending=False, kind="stable").index
    )
    if season is None and len(commonest) > 1:
        season = commonest[0]
        warn(
            f"The tows have several seasons: {', '.join(commonest)}. Status and exploitation need "
            f"one survey a year, and use {season}. To use another, set season."
        )
    if season is None or table.empty:
        return table
    if not (chosen := seasons.str.casefold() == season.casefold()).any():
        have = ", ".join(commonest) or "they have no column season"
        raise InputError(f"season {season!r} is not among the seasons of the tows: {have}")
    return table[chosen]


def annual(abundance: pd.DataFrame, *, season: str | None = None) -> pd.DataFrame:
    """The estimates that stand for the whole stock, with one survey for each year.

    Parameters
    ----------
    abundance
        From :func:`abundance`. A year whose ``area_share`` is under 1 is left out.
    season
        The season to keep. If there are several, the default is the one with most years.
    """
    if "area_share" not in abundance:
        return abundance
    rows = _one_season(abundance, season)
    return rows[~(rows["area_share"] < 1)]


def year_to_year(abundance: pd.DataFrame) -> pd.DataFrame:
    """Split each change in the number of crabs between the catch per area and q.

    Parameters
    ----------
    abundance
        From :func:`abundance`. Each survey of the whole area is set against the one before it
        in the same season and on the same ``ground``.

    Returns
    -------
    DataFrame
        ``abundance_ratio``, ``catch_rate_ratio`` and ``q_ratio`` are this survey's value over
        that of the ``previous_year``. ``only_q`` is true where abundance and q both changed by
        more than the sampling error, and the catch per area does not show that change.
    """
    now = abundance[(abundance["group"] == "total") & (abundance["area_share"] == 1)]
    now = now[now["abundance"] > 0].sort_values("year", kind="stable")
    now = now.assign(cv=now["se_sampling"] / now["abundance"])
    before = now.groupby(
        [now[name] for name in ("group", "season", "ground") if name in now]
    ).shift()
    stock, rate, density = (
        now[c] / before[c] for c in ("abundance", "relative_density", "density")
    )
    chance = np.exp(Z95 * np.hypot(now["cv"], before["cv"]))
    rose = (stock > chance) & (density / rate > chance) & (rate < chance)
    fell = (1 / stock > chance) & (rate / density > chance) & (1 / rate < chance)
    table = now[survey_key(now)].assign(
        previous_year=before["year"].astype("Int64"),
        abundance_ratio=stock,
        catch_rate_ratio=rate,
        q_ratio=rate / density,
        only_q=rose | fell,
    )
    return table.dropna(subset="previous_year").reset_index(drop=True)
