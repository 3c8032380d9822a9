"""What a fit is worth: how it moves with M and with each new year, and how well it forecasts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from bluecrab._estimators.numeric import positive, ratio, t95
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError
from bluecrab.stock._fit import FEWEST_YEARS, Fit, solve

_FORECASTS = ["stock_model", "model_given_catch", "mean_so_far"]


def _refits(fit: Fit, lengths: range) -> Iterator[Fit]:
    """The fits to the first years of the series, where those can be fitted."""
    for length in lengths:
        with suppress(InputError):
            yield solve(fit.series[:length], fit.M, fit.catchability_ratio, fit.juvenile_weight)


@sourced
def profile(fit: Fit, M: ArrayLike | None = None) -> pd.DataFrame:
    """Refit at each M, by default from 0 to 2. An M that cannot be fitted has no row.

    ``rise`` is the sum of squares above its least, in units of the residual variance, and
    ``rejected`` is whether that passes the 5% point of F with 1 and T - 3 degrees of freedom.
    """
    rows = []
    for value in np.atleast_1d(positive("M", np.arange(21) / 10 if M is None else M, or_zero=True)):
        with suppress(InputError):
            at = solve(fit.series, value, fit.catchability_ratio, fit.juvenile_weight)
            mean_u = at.of("u")["estimate"].mean()
            rows.append((value, at.juvenile_catchability, mean_u, at.sum_of_squares))
    table = pd.DataFrame(rows, columns=["M", "juvenile_catchability", "mean_u", "sum_of_squares"])
    least, df = min([fit.sum_of_squares, *table["sum_of_squares"]]), len(fit.series) - 3
    rise = ratio(table["sum_of_squares"] - least, least / df)
    return table.assign(rise=rise, rejected=rise > t95(df) ** 2)


@sourced
def retrospective(fit: Fit, *, peels: int = 5) -> pd.DataFrame:
    """Abundance by ``year``, from the whole series and with up to ``peels`` last years removed."""
    years = len(fit.series)
    shorter = _refits(fit, range(years - 1, max(years - peels, FEWEST_YEARS) - 1, -1))
    parts = {int(f.series["year"].max()): f.of("abundance")["estimate"] for f in (fit, *shorter)}
    return pd.DataFrame({"abundance": pd.concat(parts, names=["last_year"])}).reset_index()


def mohns_rho(retrospective: pd.DataFrame) -> float:
    """The mean relative error of each shortened fit's last year, against the whole fit."""
    wide = retrospective.pivot(index="year", columns="last_year", values="abundance")
    first_seen = retrospective.query("year == last_year").set_index("year")["abundance"]
    error = first_seen / wide[wide.columns.max()] - 1
    return float(error.drop(wide.columns.max()).mean())


@sourced
def hindcast(fit: Fit) -> pd.DataFrame:
    """Forecast each winter's count of adults from a fit to the years before it.

    ``stock_model`` is what could be said at the spring's survey: it supposes that last year's u
    repeats. ``model_given_catch`` is told the catch. ``naive`` repeats the last count, and
    ``mean_so_far`` is the mean of the earlier counts.
    """
    rows, counts = [], fit.series.set_index("year")["adults"]
    for past in _refits(fit, range(FEWEST_YEARS, len(fit.series))):
        year, crabs = past.series["year"].iloc[-1], past.of("abundance")["estimate"].iloc[-1]
        # The last catch bears on no count in the fit, so `stock_model` has not seen it.
        u = past.of("u")["estimate"].to_numpy()[-2:]
        left = np.maximum(crabs * (np.exp(-fit.M) - u * np.exp(-fit.M / 2)), 0)
        expected = past.adult_catchability * left
        rows.append((year + 1, counts[year + 1], counts[year], *expected, counts.loc[:year].mean()))
    return pd.DataFrame(rows, columns=["year", "observed", "naive", *_FORECASTS])


@sourced
def skill(hindcast: pd.DataFrame) -> pd.DataFrame:
    """Each forecast's mean absolute error over the naive forecast's in the same years (MASE).

    ``p_value`` is of a one-sided paired t test that its errors are the smaller, and
    ``beats_naive`` is whether that is below 0.05.
    """
    errors = hindcast[["naive", *_FORECASTS]].sub(hindcast["observed"], axis=0).abs().astype(float)
    excess = errors[_FORECASTS].sub(errors["naive"], axis=0)
    table = pd.DataFrame(
        {
            "method": _FORECASTS,
            "years": len(errors),
            "mase": ratio(errors[_FORECASTS].mean(), errors["naive"].mean()),
            "p_value": stdtr(len(errors) - 1, ratio(excess.mean(), excess.sem())),
        }
    )
    return table.assign(beats_naive=table["p_value"] < 0.05)
