"""The survey's series, and the verdict on its adult females."""

from itertools import pairwise

import numpy as np
import pandas as pd

from bluecrab.dredge._surveys import annual
from bluecrab.errors import InputError
from bluecrab.numeric import Z95

THRESHOLD_MILLIONS, TARGET_MILLIONS = 72.5, 196.0  # the Chesapeake's adult females
_SERIES = {
    "total_millions": "total",
    "juvenile_millions": "age0",
    "adult_millions": "age1plus",
    "adult_male_millions": "male_age1plus",
    "adult_female_millions": "female_age1plus",
}


def series_abundance(series: pd.DataFrame) -> pd.DataFrame:
    """Put a ``series`` like ``survey_series.csv`` into ``year, group, abundance``, in crabs.

    Blanks have no row. Age 1+ is ``adult_millions``, or else the sum of the sexes. Where a year has
    ``adult_millions`` and no total, the total is its juveniles and adults. A count with a
    standard error has 95% limits, ``lower`` and ``upper``.
    """
    table = series.set_index("year").sort_index().reindex(columns=list(_SERIES))
    groups = table.rename(columns=_SERIES)
    groups["total"] = groups["total"].fillna(groups["age0"] + groups["age1plus"])
    sexes = groups["male_age1plus"] + groups["female_age1plus"]
    groups["age1plus"] = groups["age1plus"].fillna(sexes)
    crabs = groups.rename_axis(columns="group").stack()
    errors = series.set_index("year").reindex(
        columns=[name.replace("_millions", "_se") for name in _SERIES]
    )
    se = errors.set_axis(list(_SERIES.values()), axis=1).rename_axis(columns="group").stack()
    crabs = crabs.dropna()
    reach = np.exp(Z95 * np.sqrt(np.log1p((se.reindex(crabs.index) / crabs) ** 2)))  # lognormal
    limits = {"abundance": crabs, "lower": crabs / reach, "upper": crabs * reach}
    return (pd.DataFrame(limits) * 1e6).reset_index()


def three_year_mean(by_year: pd.Series) -> pd.Series:
    """The mean of each value of ``by_year`` and the two years before; NaN if one is missing."""
    every = range(int(by_year.index.min()), int(by_year.index.max()) + 1)
    return by_year.reindex(every).rolling(3).mean().reindex(by_year.index)


def status(
    abundance: pd.DataFrame,
    *,
    threshold_millions: float | None = THRESHOLD_MILLIONS,
    target_millions: float | None = TARGET_MILLIONS,
) -> pd.DataFrame:
    """Judge each year's adult females against reference points.

    Parameters
    ----------
    abundance
        From :func:`abundance` or :func:`bluecrab.survey.series`. Only surveys of the whole area are
        used, in the season with most years.
    threshold_millions, target_millions
        The reference points, in millions of adult females. The defaults are the Chesapeake's. One
        that is None is not used, and with neither the status is blank.

    Returns
    -------
    DataFrame
        Each year's ``adult_females``, their ``three_year_mean`` and their ``status`` in words.
        ``in_doubt`` marks a year whose two limits would not get the same verdict. It says nothing
        of a year that has no limits.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> stock = pd.DataFrame({"year": [2030], "group": "female_age1plus", "abundance": 70e6})
    >>> dredge.status(stock)["status"].tolist()
    ['below the threshold']
    """
    named = {"the threshold": threshold_millions, "the target": target_millions}
    points = {name: 1e6 * value for name, value in named.items() if value is not None}
    levels, names = list(points.values()), list(points)
    if levels != sorted(levels):
        raise InputError("female_threshold_millions must not be above female_target_millions")
    verdicts: list[str | None] = [None]
    if names:
        between = [f"between {low} and {high}" for low, high in pairwise(names)]
        verdicts = [f"below {names[0]}", *between, f"at or above {names[-1]}"]

    rows = annual(abundance).query("group == 'female_age1plus'").set_index("year")
    females, limits = rows["abundance"], rows.reindex(columns=["lower", "upper"]).astype(float)
    lowest, highest = np.searchsorted(levels, limits.to_numpy().T, side="right")
    table = pd.DataFrame({"adult_females": females}).assign(
        three_year_mean=three_year_mean(females) if len(females) else females,
        status=[verdicts[k] for k in np.searchsorted(levels, females.to_numpy(), side="right")],
    )
    return table.join(limits).assign(in_doubt=lowest != highest).reset_index()
