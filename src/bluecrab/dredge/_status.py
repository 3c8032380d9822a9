"""Trends, exploitation and a forecast, from abundance and landings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bluecrab import baranov
from bluecrab.dredge._surveys import annual
from bluecrab.errors import InputError
from bluecrab.frames import group_sums, optional
from bluecrab.numeric import Floats, fit_line, floats, positive, ratio, t95

GRAMS = {"pounds": 453.59237, "kg": 1e3, "tonnes": 1e6}
MEAN_WEIGHT_G, NATURAL_MORTALITY = 150.0, 0.375  # as Sharov et al. (2003) assume
_SERIES = {
    "total_millions": "total",
    "juvenile_millions": "age0",
    "adult_millions": "age1plus",
    "adult_male_millions": "male_age1plus",
    "adult_female_millions": "female_age1plus",
}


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


def three_year_mean(by_year: pd.Series) -> pd.Series:
    """The mean of each value of ``by_year`` and the two years before; NaN if one is missing."""
    every = range(int(by_year.index.min()), int(by_year.index.max()) + 1)
    return by_year.reindex(every).rolling(3).mean().reindex(by_year.index)


def series_abundance(series: pd.DataFrame) -> pd.DataFrame:
    """Put a ``series`` like ``survey_series.csv`` into ``year, group, abundance``, in crabs.

    Blanks have no row. Age 1+ is ``adult_millions``, or else the sum of the sexes. Where a year has
    ``adult_millions`` and no total, the total is its juveniles and adults.
    """
    table = series.set_index("year").sort_index().reindex(columns=list(_SERIES))
    groups = table.rename(columns=_SERIES)
    groups["total"] = groups["total"].fillna(groups["age0"] + groups["age1plus"])
    sexes = groups["male_age1plus"] + groups["female_age1plus"]
    groups["age1plus"] = groups["age1plus"].fillna(sexes)
    crabs = groups.rename_axis(columns="group").stack()
    return pd.DataFrame({"abundance": crabs.dropna() * 1e6}).reset_index()


def crabs_landed(
    landings: pd.DataFrame, *, mean_weight_g: float | None = MEAN_WEIGHT_G
) -> pd.DataFrame:
    """Put landings into ``year, group, crabs``, for the total and any sex that is listed.

    Parameters
    ----------
    landings
        Laid out as ``landings.csv``. A year that lists one sex alone has no total.
    mean_weight_g
        The weight of a landed crab, in grams. With None, only landings in crabs are kept.
    """
    given = landings.reindex(columns=["crabs", *GRAMS]).astype(float)
    weight = (given[list(GRAMS)] * pd.Series(GRAMS)).sum(axis=1, min_count=1)
    each = np.nan if mean_weight_g is None else float(positive("mean_weight_g", mean_weight_g))
    crabs = given["crabs"].fillna(weight / each)
    sex = optional(landings, "sex").astype(object).fillna("all")
    by_sex = group_sums(crabs, [landings["year"], sex])
    unsexed = by_sex.unstack(fill_value=0).get("U", 0)
    wide = by_sex.unstack().reindex(columns=["all", "M", "F"])
    total = wide["all"].fillna(wide["M"] + wide["F"] + unsexed)
    groups = pd.concat({"total": total, "male": wide["M"], "female": wide["F"]}, names=["group"])
    return pd.DataFrame({"crabs": groups.dropna()}).swaplevel().reset_index()


def exploitation(
    abundance: pd.DataFrame, landed: pd.DataFrame, *, M: float | None = NATURAL_MORTALITY
) -> pd.DataFrame:
    """The share of the stock that was landed, u, and the fishing mortality F that takes it.

    Parameters
    ----------
    abundance
        From :func:`abundance` or :func:`series_abundance`. Only its :func:`annual` rows are used.
    landed
        From :func:`crabs_landed`.
    M
        Natural mortality, per year. With None, F and its limits are blank.

    Returns
    -------
    DataFrame
        A row for each year and group in both tables. The group ``age1plus`` sets all landings
        against the older crabs alone. Where u is 1 or more, no F can produce it, and F is NaN.
        ``lower`` and ``upper`` are limits for F, and ``u_lower`` and ``u_upper`` for u, from the
        limits of abundance if it has them. The upper limit of a share under 1 stops at 1, except
        for ``age1plus``, which is no share.

    References
    ----------
    Sharov et al. (2003), equations 14 and 15.

    Examples
    --------
    >>> year = pd.DataFrame({"year": [1999], "group": "total"})
    >>> rates = exploitation(year.assign(abundance=100), year.assign(crabs=70))
    >>> rates[["u", "F"]].round(1).to_numpy().tolist()
    [[0.7, 1.6]]
    """
    catch = pd.concat([landed, landed.query("group == 'total'").assign(group="age1plus")])
    stock = annual(abundance).reindex(columns=["year", "group", "abundance", "lower", "upper"])
    table = stock.merge(catch)
    landings = table["crabs"]
    u, least, most = (ratio(landings, table[name]) for name in ("abundance", "upper", "lower"))
    most = np.where((table["lower"] == 0) & (landings > 0), np.inf, most)

    def F(share: Floats) -> Floats:
        possible = (share < 1) & (M is not None)
        rate = baranov.fishing_mortality(np.where(possible, share, 0), M or 0)
        return np.where(possible, rate, np.nan)

    is_share = (u < 1) & (table["group"] != "age1plus")
    return table[["year", "group", "crabs", "abundance"]].assign(
        u=u,
        F=F(u),
        lower=F(least),
        upper=np.where((most >= 1) & np.isfinite(F(least)), np.inf, F(most)),
        u_lower=least,
        u_upper=np.where(is_share, np.minimum(most, 1), most),
    )


def forecast(abundance: ArrayLike, landed: ArrayLike, at: ArrayLike) -> pd.DataFrame:
    """Regress the crabs ``landed`` on ``abundance``, and predict ``at`` other abundances.

    All three are in crabs. The limits are 95% limits for one new year.
    """
    line, x = fit_line(abundance, landed), np.atleast_1d(floats(at))
    if not np.isfinite(line.slope_se):
        raise InputError("a forecast needs three or more years, not all of one abundance")
    centre = line.intercept + line.slope * x
    variance = line.residual_variance * (1 + 1 / line.n) + (line.slope_se * (x - line.x_mean)) ** 2
    reach = t95(line.n - 2) * np.sqrt(variance)
    # Landings cannot be negative, unless the line itself has been taken too far.
    lower = np.where(centre > 0, np.maximum(centre - reach, 0), centre - reach)
    table = pd.DataFrame({"abundance": x, "crabs": centre, "lower": lower, "upper": centre + reach})
    return table.assign(r_squared=float(line.r_squared))


def landings_predictors(abundance: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """How closely the landings in ``rates``, from :func:`exploitation`, follow each measure.

    The measures are the paper's: all crabs, age 1+, and the relative density of all crabs if
    ``abundance`` has it. Each needs three years.
    """
    landed = rates.loc[rates["group"] == "total", ["year", "crabs"]]
    table = abundance.merge(landed, on="year")
    measures = {
        "Abundance of all crabs": ("total", "abundance"),
        "Abundance of age 1+": ("age1plus", "abundance"),
        "Relative density of all crabs": ("total", "relative_density"),
    }
    rows = []
    for name, (group, column) in measures.items():
        part = table[table["group"] == group]
        if column in part and len(part) > 2:
            line = fit_line(part[column], part["crabs"])
            rows.append((name, len(part), float(line.r_squared), float(line.p_value)))
    return pd.DataFrame(rows, columns=["predictor", "years", "r_squared", "p_value"])


def years_above(rates: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """For each ``F`` of ``points``, the years of ``rates`` in which that of all crabs was higher.

    A year that landed more crabs than were counted has no F, and is not among the ``years``.
    """
    totals = rates[rates["group"] == "total"].dropna(subset="F")
    above = [totals.loc[totals["F"] > level, "year"] for level in points["F"]]
    table = points.assign(
        years=len(totals),
        years_above=[len(years) for years in above],
        last_year=pd.array([years.max() if len(years) else None for years in above], "Int64"),
    )
    return table if len(totals) else table.iloc[:0]
