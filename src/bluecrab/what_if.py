"""A result again under each value of one assumption: the frames of the chapters' sliders.

Each function returns one table, whose column ``setting`` holds the value that was assumed. Where
the real value depends on the data, the column ``in_use`` holds it.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import baranov, mortality, recreational, stock, survival
from bluecrab.errors import InputError, quietly
from bluecrab.numeric import Seed


def _frames(settings: Iterable[float], frame: Callable[[float], pd.DataFrame]) -> pd.DataFrame:
    # What would be wrong with data that nobody has is no warning about the user's.
    with quietly():
        return pd.concat([frame(one).assign(setting=one) for one in settings], ignore_index=True)


def _steps(first: float, last: float, step: float) -> list[float]:
    return [round(float(value), 6) for value in np.arange(first, last + step / 2, step)]


def catchability(abundance: pd.DataFrame) -> pd.DataFrame:
    """Each year's total ``abundance``, in crabs, if the true q is 0.5 to 1.5 times that applied."""
    total = abundance.query("group == 'total'").dropna(subset="abundance")[["year", "abundance"]]
    return _frames(_steps(0.5, 1.5, 0.1), lambda k: total.assign(abundance=total["abundance"] / k))


def late_recaptures(study: survival.Study) -> pd.DataFrame:
    """A constant S and ĉ, if 0 to 10 of a ``study``'s first tags came back in its last period."""

    def frame(count: float) -> pd.DataFrame:
        recoveries = study.recoveries.copy()
        recoveries[0, -1] = count
        comparison = survival.compare(survival.Study(study.released, recoveries), method="paper")
        rates = comparison.fits["S(.)f(.)"].estimates(c_hat=comparison.c_hat)
        S = rates.query("parameter == 'S'")[["estimate", "lower", "upper"]]
        return S.assign(c_hat=comparison.c_hat)

    return _frames(range(11), frame).assign(in_use=study.recoveries[0, -1])


def exploitation(direct: pd.DataFrame) -> pd.DataFrame:
    """Each year's M in ``direct``, if the true u is 0.7 to 1.3 times that given; NaN past u = 1."""
    known = direct.reindex(columns=["year", "S", "u"]).query("0 < S < 1")

    def frame(factor: float) -> pd.DataFrame:
        u = factor * known["u"]
        M = baranov.partition(known["S"], u.where(u < 1, 0))[1]
        return known.assign(u=u, M=np.where(u < 1, M, np.nan))

    return _frames(_steps(0.7, 1.3, 0.05), frame)


def emigration(losses: pd.DataFrame) -> pd.DataFrame:
    """The shares of a cohort that are alive, and still present, if 0 to 90% of its loss is leaving.

    The cohort is the one with the middle rate among the ``losses``. Leavers die as the rest do.
    """
    falling = losses.query("rate_per_day > 0").sort_values("rate_per_day")
    if falling.empty:
        return pd.DataFrame()
    cohort, z = falling.iloc[len(falling) // 2][["cohort", "rate_per_day"]]
    day = np.linspace(0, 4 / z, 50)  # until 2% are left
    curve = pd.DataFrame({"cohort": cohort, "day": day, "present": np.exp(-z * day)})

    def frame(share: float) -> pd.DataFrame:
        M = z * (1 - share)
        return curve.assign(M=M, alive=np.exp(-M * day))

    return _frames(_steps(0, 0.9, 0.1), frame)


def reporting(*tables: pd.DataFrame, method: str = "matched", **choices: Any) -> pd.DataFrame:
    """One ``method``'s harvest by month, if recreational crabbers report 40 to 100% of tags.

    The ``tables`` and ``choices`` are the arguments of :func:`~bluecrab.recreational.harvest`.
    """
    choices |= {"methods": [method], "replicates": 0}
    in_use, steps = choices.pop("recreational_reporting", None), _steps(0.4, 1, 0.1)

    @cache
    def frame(rate: float | None) -> pd.DataFrame:
        result = recreational.harvest(*tables, recreational_reporting=rate, **choices)
        cells = result.by_month if result.totals["harvest"].notna().all() else result.by_month[:0]
        return cells.groupby("month")["harvest"].sum(min_count=1).dropna().reset_index()

    if in_use is None:
        # The methods weight the areas' tags differently, so find the rate that gives this one's
        # own harvest, which is close to a straight line in 1 / rate.
        with quietly():
            own, *totals = (frame(rate)["harvest"].sum() for rate in (None, *steps[::-1]))
        in_use = 1 / np.interp(own, totals, np.reciprocal(steps[::-1]), left=np.nan, right=np.nan)
    if steps[0] < in_use < steps[-1] and round(in_use, 2) not in steps:
        steps = sorted([*steps, in_use])
    return _frames(steps, frame).assign(in_use=in_use)


def joint(study: survival.Study, u: pd.DataFrame) -> pd.DataFrame:
    """A ``study``'s profile of the joint M, if q, and so each ``u``, is 0.7 to 1.2 times as big."""
    with quietly():
        comparison = survival.compare(study, method="paper")

    def frame(factor: float) -> pd.DataFrame:
        fit = mortality.joint(comparison, u.assign(u=factor * u["u"]))
        return fit.profile.assign(estimate=fit.M, lower=fit.lower, upper=fit.upper)

    return _frames([k for k in _steps(0.7, 1.2, 0.1) if k * u["u"].max() < 1], frame)


def natural_mortality(fit: stock.Fit | None) -> pd.DataFrame:
    """A stock ``fit``'s u by year, if M is 0.3 to 1.5. An M that cannot be fitted has no rows."""
    if fit is None:
        return pd.DataFrame()

    def frame(M: float) -> pd.DataFrame:
        try:
            refit = stock.fit(
                fit.series,
                M=M,
                catchability_ratio=fit.catchability_ratio,
                juvenile_weight=fit.juvenile_weight,
            )
        except InputError:
            return pd.DataFrame()
        return refit.of("u").reset_index().assign(q=refit.juvenile_catchability)

    return _frames(sorted({*_steps(0.3, 1.5, 0.1), fit.M}), frame).assign(in_use=fit.M)


def grown_young(rng: Seed = None) -> pd.DataFrame:
    """The young's estimated S, if once grown they are recovered at 0.5 to 1.5 times the adults' f.

    Each frame is a new study of 5,000 young and 5,000 adults a year, for eight years. ``rng`` is
    a seed or a generator.
    """
    generator, released = np.random.default_rng(rng), [5000] * 8
    S, f, first = 0.6, 0.1, (0.35, 0.16)

    def frame(factor: float) -> pd.DataFrame:
        adults = survival.simulate(released, S, f, rng=generator)
        young = survival.simulate(released, S, factor * f, first=first, rng=generator)
        fit = survival.fit_groups({"adults": adults, "young": young}, young={"young": "adults"})
        rows = fit.estimates().query("parameter == 'S' and group == 'young'")
        return rows[["estimate", "lower", "upper"]].assign(truth=first[0])

    return _frames(_steps(0.5, 1.5, 0.1), frame)
