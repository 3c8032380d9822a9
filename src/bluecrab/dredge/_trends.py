"""Whether a series rises or falls."""

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bluecrab.dredge._surveys import survey_key
from bluecrab.errors import InputError
from bluecrab.frames import column_or
from bluecrab.numeric import floats


@dataclass(frozen=True)
class Trend:
    """The Mann-Kendall statistic, its variance, its normal score and a two-sided P."""

    S: int
    variance: float
    Z: float
    p_value: float


def mann_kendall(values: ArrayLike) -> Trend:
    """Test a series for a trend, by the order of its values alone.

    Parameters
    ----------
    values
        The series in order of time, in any unit.

    Returns
    -------
    Trend
        A negative ``Z`` is a fall.

    References
    ----------
    Sharov et al. (2003), equations 12 and 13.

    Examples
    --------
    >>> mann_kendall([5, 4, 4, 2]).S
    -5
    """
    x = floats(values)
    if x.ndim != 1 or not np.isfinite(x).all():
        raise InputError("values must be one series with no missing numbers")
    S, n = int(np.triu(np.sign(x - x[:, None])).sum()), len(x)
    t = np.unique(x, return_counts=True)[1]
    # The whole difference is over 18; the copy of the paper divides the tie term alone.
    variance = float(n * (n - 1) * (2 * n + 5) - (t * (t - 1) * (2 * t + 5)).sum()) / 18
    Z = float((S - np.sign(S)) / np.sqrt(variance)) if S else 0.0
    return Trend(S, variance, Z, float(2 * ndtr(-abs(Z))))


def _comparable(years: pd.DataFrame) -> pd.DataFrame:
    """The years of one ground, in order: the widest, and then that with most years."""
    share = column_or(years, "area_share", 1).round(9)
    years = years.assign(share=share, ground=years.get("ground", share))
    years = years.assign(n=years.groupby("ground")["year"].transform("size")).query("n > 1")
    best = years.sort_values(["share", "n", "year"])["ground"].tail(1)
    return years[years["ground"].isin(best)].sort_values("year")


def trends(abundance: pd.DataFrame) -> pd.DataFrame:
    """Test each group and season of an ``abundance``, or of an :func:`index`, for a trend.

    This is the Mann-Kendall test. Over all pairs of the n years, ``S`` is the number of rises less
    the number of falls. With no trend its ``variance`` is (n (n - 1) (2n + 5) - T) / 18, where T
    sums t (t - 1) (2t + 5) over each set of t tied values. ``Z`` is (S - sign S) / √variance, and
    ``p_value`` is two-sided.

    Only years that covered the same ``ground`` are compared: the widest that was sampled twice. A
    group with no two such years has no row.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> years = pd.DataFrame({"year": range(2031, 2035), "group": "total"})
    >>> dredge.trends(years.assign(abundance=[5, 4, 4, 2]))["S"].tolist()
    [-5]
    """
    key, rows = [*survey_key(abundance)[1:], "group"], []
    for labels, years in abundance.groupby(key, sort=False):
        if (years := _comparable(years)).empty:
            continue
        trend = mann_kendall(years["index" if "index" in years else "abundance"])
        rows.append([*labels, *astuple(trend), years["year"].min(), years["year"].max()])
    columns = [*key, "S", "variance", "Z", "p_value", "first_year", "last_year"]
    return pd.DataFrame(rows, columns=columns)
