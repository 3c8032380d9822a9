"""The rate at which a released cohort disappears from the scrape."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from bluecrab.errors import InputError, leave_out, warn
from bluecrab.frames import optional
from bluecrab.numeric import (
    DAYS_PER_YEAR,
    Z95,
    Bools,
    Floats,
    fit_line,
    floats,
    poisson_decay,
    positive,
    ratio,
    t95,
)

FEWEST_DAYS = 3  # two days fix a line, but say nothing of whether it is one
_BENT = 0.01  # the P value below which a cohort's rate is said to change


def is_second(table: pd.DataFrame, column: str, first: str, second: str) -> Bools:
    """Where an optional column of two words has the ``second``."""
    values = table[column] if column in table else pd.Series(first, table.index)
    if len(wrong := values[values.notna() & ~values.isin([first, second])]):
        raise InputError(f"{column} must be {first} or {second}, not {wrong.iloc[0]!r}")
    return values.isin([second]).to_numpy(bool)


def inside_by_day(scrapes: pd.DataFrame) -> pd.DataFrame:
    """The tows inside the release area, with each one's day since release and its density."""
    scrapes = scrapes[~is_second(scrapes, "release_area", "inside", "outside")]
    day = (pd.to_datetime(scrapes["date"]) - pd.to_datetime(scrapes["release_date"])).dt.days
    for cohort in scrapes.loc[~(day >= 0), "cohort"].head(1):
        raise InputError(f"scrapes has a tow of cohort {cohort!r} not dated on or after release")
    area = positive("area_m2", scrapes["area_m2"])
    tagged = positive("tagged", scrapes["tagged"], or_zero=True)
    return scrapes.assign(day=day, density=tagged / area)


def daily_density(scrapes: pd.DataFrame) -> pd.DataFrame:
    """Tows, tagged crabs, mean density per m² with its SE, and area swept, by cohort and day.

    ``scrapes`` is as for :func:`decay`. Tows outside the release area are left out.
    """
    days = inside_by_day(scrapes).sort_values(["release_date", "cohort", "day"])
    return days.groupby(["cohort", "day"], sort=False, as_index=False).agg(
        tows=("tagged", "size"),
        tagged=("tagged", "sum"),
        density=("density", "mean"),
        se=("density", "sem"),
        area_m2=("area_m2", "sum"),
    )


def _padded(table: pd.DataFrame, cohorts: pd.Index, columns: list[str]) -> Floats:
    """Each column as cohorts × rows, padded with zeros, so that all cohorts are fitted at once."""
    place = cohorts.get_indexer(pd.Index(table["cohort"])), table.groupby("cohort").cumcount()
    arrays = np.zeros((len(columns), len(cohorts), place[1].max() + 1))
    arrays[:, place[0], place[1]] = floats(table[columns]).T
    return arrays


def _table(rate: Floats, se: Floats, reach: Floats, initial: Floats) -> pd.DataFrame:
    """One method's fits. ``reach`` is the distance from a rate to either of its limits."""
    return pd.DataFrame(
        {"rate_per_day": rate, "se": se, "reach": reach, "initial_density": initial}
    )


def _log_mean(day: Floats, density: Floats, count: Floats) -> pd.DataFrame:
    line = fit_line(day, np.log(np.where(density > 0, density, np.nan)))
    # Small counts can fall exactly on a line. Their Poisson error, 1/count, then stands in.
    apart = np.where(density > 0, day - line.x_mean[:, None], 0)
    counting = ratio(np.sqrt(np.nansum(ratio(apart**2, count), axis=1)), (apart**2).sum(1))
    se = np.where(line.residual_variance < 1e-20, counting, line.slope_se)
    table = _table(-line.slope, se, t95(line.n - 2) * se, np.exp(line.intercept))
    return table.assign(days_used=line.n.astype(int))


class _Poisson:
    """Each cohort's Poisson regression of count on day, with an offset for area."""

    def __init__(self, day: Floats, area: Floats, count: Floats) -> None:
        self.rate, self.fitted = poisson_decay(day, area, count)
        self.residual, self.df = count - self.fitted, (area > 0).sum(1) - 2
        self.pearson = np.nansum(ratio(self.residual**2, self.fitted), axis=1)
        self.apart = day - self.mean(day)
        self.information = (self.fitted * self.apart**2).sum(1)
        self.initial = ratio(count.sum(1), (area * np.exp(-self.rate[:, None] * day)).sum(1))

    def mean(self, values: Floats) -> Floats:
        """The mean over a cohort's fitted crabs, as a column."""
        return ratio((self.fitted * values).sum(1), self.fitted.sum(1))[:, None]


def _counts(fit: _Poisson) -> pd.DataFrame:
    dispersion = np.maximum(ratio(fit.pearson, fit.df), 1)
    se = np.sqrt(ratio(dispersion, fit.information))
    return _table(fit.rate, se, t95(fit.df) * se, fit.initial)


def _constant_rate_p(fit: _Poisson) -> Floats:
    """The score test for a term in day², against the scatter that such a term would leave."""
    square = fit.apart**2
    tilt = ratio(fit.mean(square * fit.apart), fit.mean(square))
    bend = square - fit.mean(square) - tilt * fit.apart  # what a straight line cannot follow
    score = ratio((fit.residual * bend).sum(1) ** 2, (fit.fitted * bend**2).sum(1))
    dispersion = np.maximum(ratio(fit.pearson - score, fit.df - 1), 1)
    return floats(fdtrc(1, fit.df - 1, score / dispersion))


def inflation(count: Floats, mu: Floats, share: Floats, apart: Floats, df: ArrayLike) -> Floats:
    """The variance that scatter adds to a Poisson slope's, as a multiple of it, for each row.

    A count has the variance μ + σ²μ², and σ² is what Pearson's χ² has in excess. ``share`` is a
    count's part of the total that its intercept fits, and ``apart`` its centred covariate.
    """
    information = (mu * apart**2).sum(1)
    leverage = share + ratio(mu * apart**2, information[:, None])
    excess = np.nansum(ratio((count - mu) ** 2, mu), axis=1) - floats(df)
    sigma2 = ratio(np.maximum(excess, 0), (mu * (1 - leverage)).sum(1))
    return ratio(sigma2 * (mu**2 * apart**2).sum(1), information)


def _daily_counts(fit: _Poisson) -> pd.DataFrame:
    mu, counting = fit.fitted, ratio(1, fit.information)
    share = ratio(mu, mu.sum(1)[:, None])
    between_days = counting * inflation(mu + fit.residual, mu, share, fit.apart, fit.df)
    # Only the second part is estimated from the days' scatter, so only it needs Student's t.
    reach = np.sqrt(Z95**2 * counting + t95(fit.df) ** 2 * between_days)
    table = _table(fit.rate, np.sqrt(counting + between_days), reach, fit.initial)
    return table.assign(constant_rate_p=_constant_rate_p(fit))


def _fit(method: str, tows: pd.DataFrame, days: pd.DataFrame, sampled: pd.Series) -> pd.DataFrame:
    cohorts, counted = sampled.index, ["day", "area_m2", "tagged"]
    if method == "log_mean":
        fit = _log_mean(*_padded(days, cohorts, ["day", "density", "tagged"]))
    elif method == "counts":
        fit = _counts(_Poisson(*_padded(tows, cohorts, counted)))
    elif method == "daily_counts":
        fit = _daily_counts(_Poisson(*_padded(days, cohorts, counted)))
    else:
        raise InputError(f"methods are log_mean, counts and daily_counts, not {method!r}")
    fit = fit.assign(cohort=cohorts, method=method, days_sampled=sampled.to_numpy())
    return fit.assign(days_used=fit.get("days_used", fit["days_sampled"]))


def decay(scrapes: pd.DataFrame, *, methods: Sequence[str] = ("daily_counts",)) -> pd.DataFrame:
    """Each released cohort's instantaneous rate of loss per day.

    The rate is z in D(t) = D(0) exp(-z t), where D(t) is the density of tagged crabs t days after
    the release. A tow's expected catch is D(t) times its area.

    Parameters
    ----------
    scrapes
        A row for each tow, as in ``scrapes.csv``: ``cohort``, ``release_date``, ``date``,
        ``area_m2`` and the ``tagged`` crabs caught. Tows whose ``release_area`` is ``outside`` are
        left out.
    methods
        ``daily_counts``, the book's method, is a Poisson regression of each day's count, with
        limits that hold when the gear does better on some days than on others. It alone tests
        whether the rate is constant: it adds ``constant_rate_p``. If that is below 0.01, the
        cohort has no rate by either method for counts. ``counts`` has the same rate, with
        quasi-Poisson limits from each tow's count and a dispersion of at least 1. ``log_mean``
        regresses ln(mean density) on days, as the dissertation does, and must leave out days with
        no tagged crabs.

    Returns
    -------
    pandas.DataFrame
        A row for each cohort and method, with ``rate_per_day``, its ``se``, and its 95% limits
        ``lower`` and ``upper``. ``percent_per_day`` (100 × (1 - exp(-rate))), ``half_life_days``
        and ``rate_per_year`` each have their own limits. A rate that is not a loss has an infinite
        half-life. A method needs three usable days; otherwise there is a ``reason`` and no rate.

    References
    ----------
    Hewitt (2008), chapter 4, for ``log_mean``.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import juvenile
    >>> dates = {"release_date": "2030-07-01", "date": ["2030-07-02", "2030-07-03", "2030-07-04"]}
    >>> tows = pd.DataFrame({"cohort": "A", **dates, "area_m2": 20, "tagged": [8, 4, 2]})
    >>> juvenile.decay(tows)["half_life_days"].round(3).tolist()
    [1.0]
    """
    tows, days = inside_by_day(scrapes), daily_density(scrapes)
    if tows.empty:
        raise InputError("scrapes has no tow inside the release area, so decay has nothing to fit")
    for cohort in scrapes.loc[~scrapes["cohort"].isin(tows["cohort"]), "cohort"].unique():
        leave_out(f"The rate of cohort {cohort}", "It has no tow inside the release area.")
    sampled = days.groupby("cohort", sort=False).size()
    table = pd.concat(_fit(method, tows, days, sampled) for method in methods)
    table = table.sort_index(kind="stable").reset_index(drop=True)
    table["days_left_out"] = table["days_sampled"] - table["days_used"]
    bent = table.loc[optional(table, "constant_rate_p") < _BENT, "cohort"]
    for cohort in bent:
        leave_out(
            f"The rate of cohort {cohort} by the counts",
            "Its catches reject a constant rate at 1%. Give its early and late tows different "
            "cohort names, to get a rate for each period.",
        )
    reasons = {
        "the rate is not constant": table["cohort"].isin(bent) & (table["method"] != "log_mean"),
        "fewer than three sampling days": table["days_sampled"] < FEWEST_DAYS,
        "fewer than three days with tagged crabs": table["days_used"] < FEWEST_DAYS,
        "no tagged crabs, or all on the first or last day": table["rate_per_day"].isna(),
    }
    table["reason"] = np.select(list(reasons.values()), list(reasons), "")
    table.loc[table["reason"] != "", ["rate_per_day", "se", "initial_density"]] = np.nan
    rate, reach = table["rate_per_day"], table["reach"]
    ends = np.array([rate, rate - reach, rate + reach])
    half_life = np.where(ends <= 0, np.inf, ratio(np.log(2), ends))[[0, 2, 1]]
    scales = {
        ("rate_per_day", "lower", "upper"): ends,
        ("percent_per_day", "percent_lower", "percent_upper"): -100 * np.expm1(-ends),
        ("half_life_days", "half_life_lower", "half_life_upper"): half_life,
        ("rate_per_year", "per_year_lower", "per_year_upper"): DAYS_PER_YEAR * ends,
    }
    columns = {k: v for names, rows in scales.items() for k, v in zip(names, rows, strict=True)}
    front = ["cohort", "method", "rate_per_day", "se", *list(columns)[1:]]
    back = ["initial_density", "days_used", "days_left_out", "reason"]
    if "daily_counts" in methods:
        back.append("constant_rate_p")
    return table.assign(**columns)[front + back]


def against_adults(rates: pd.DataFrame, *, adult_mortality: float | None = 0.9) -> pd.DataFrame:
    """Each cohort's rate, also as a multiple of the adults' rate.

    ``rates`` is from :func:`decay`, and ``adult_mortality`` is an instantaneous rate per year.
    Its default is the Chesapeake's. With None, the multiple is blank.
    """
    table = rates.dropna(subset="rate_per_day")
    for cohort in table.loc[table["rate_per_day"] <= 0, "cohort"].unique():
        warn(f"The catches of cohort {cohort} did not fall, so they show no rate of loss.")
    adults = np.nan if adult_mortality is None else positive("adult_mortality", adult_mortality)
    return table.assign(times_adult_rate=table["rate_per_year"] / adults)
