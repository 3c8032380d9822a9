"""What a fit is worth: its errors, how it moves with M and with each year, and its forecasts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from bluecrab.errors import InputError
from bluecrab.numeric import floats, positive, ratio, t95
from bluecrab.stock._fit import Fit
from bluecrab.stock._model import Model
from bluecrab.stock._screen import FEWEST_YEARS

_FORECASTS = ["stock_model", "model_given_catch", "mean_so_far"]


def _refit(fit: Fit, years: int | None = None, M: float | None = None) -> Model:
    M = fit.M if M is None else M
    return Model(fit.series[:years], M, fit.catchability_ratio, fit.juvenile_weight)


def _shortened(fit: Fit, peels: int) -> Iterator[Model]:
    """The fits that end at each of the ``peels`` surveys before the last, newest first."""
    ends = np.flatnonzero(fit.series["adults"].notna())[FEWEST_YEARS - 1 : -1]
    for end in ends[::-1][: max(peels, 0)]:
        with suppress(InputError):
            yield _refit(fit, years=end + 1)


def correlation(fit: Fit) -> pd.DataFrame:
    """Test whether the errors of a ``fit`` run together from one year to the next.

    The one row has their ``correlation``, and the one-sided ``p_value`` that it is above zero.
    It also has the ``juvenile_catchability``, with ``lower`` and ``upper`` limits that are
    widened for any positive correlation. They are the fit's own limits if P is below 0.05.
    """
    model = _refit(fit)
    rho, p_value, widening = model.correlation()
    q, factor = fit.juvenile_catchability, np.exp(model.reach * widening)
    row = {"correlation": rho, "p_value": p_value}
    return pd.DataFrame([row]).assign(juvenile_catchability=q, lower=q / factor, upper=q * factor)


def profile(fit: Fit, M: ArrayLike | None = None) -> pd.DataFrame:
    """Fit again at each of several values of natural mortality.

    Parameters
    ----------
    fit
        The fit whose series and other settings are used.
    M
        The values to try, per year. By default they are 0 to 2, in steps of 0.1.

    Returns
    -------
    DataFrame
        ``M, juvenile_catchability, mean_u, sum_of_squares, rise, rejected``. ``rise`` is the sum
        of squares above its least, in units of the residual variance, and ``rejected`` is whether
        that passes the 5% point of an F test. An M that cannot be fitted has no row.

    Examples
    --------
    A steady stock with no fishing needs e^M - 1 recruits for each adult.

    >>> import pandas as pd
    >>> from bluecrab import stock
    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> table = stock.profile(stock.fit(steady.assign(catch=0)), [0.693, 1.099])  # ln 2, ln 3
    >>> table["juvenile_catchability"].round(2).tolist()
    [0.4, 0.2]
    """
    rows = []
    for value in np.atleast_1d(positive("M", np.arange(21) / 10 if M is None else M, or_zero=True)):
        with suppress(InputError):
            at = _refit(fit, M=value)
            mean_u = np.nanmean(at.catch / at.abundance())
            rows.append((value, at.catchability(at.theta)[1, 0], mean_u, at.sum_of_squares))
    table = pd.DataFrame(rows, columns=["M", "juvenile_catchability", "mean_u", "sum_of_squares"])
    least, df = min([fit.sum_of_squares, *table["sum_of_squares"]]), _refit(fit).df - 1
    rise = ratio(table["sum_of_squares"] - least, ratio(least, df))
    return table.assign(rise=rise, rejected=rise > t95(df) ** 2)


def retrospective(fit: Fit, *, peels: int = 5) -> pd.DataFrame:
    """Fit again without the last survey, without the last two, and so on.

    Parameters
    ----------
    fit
        The fit to the whole series.
    peels
        The most surveys to leave out. At least eight are always kept.

    Returns
    -------
    DataFrame
        ``last_year, year, abundance``: each year's stock in crabs, from the whole fit and from
        each shorter one.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import stock
    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> stock.retrospective(stock.fit(steady.assign(catch=20)))["last_year"].unique().tolist()
    [2010, 2009, 2008]
    """
    years, parts = fit.series["year"], {}
    for model in (_refit(fit), *_shortened(fit, peels)):
        crabs = pd.Series(model.abundance(), index=years[: len(model.catch)])
        parts[int(crabs.index[-1])] = crabs
    return pd.DataFrame({"abundance": pd.concat(parts, names=["last_year"])}).reset_index()


def mohns_rho(retrospective: pd.DataFrame) -> float:
    """The mean relative error of each shortened fit's last year, against the whole fit.

    ``retrospective`` is the table from :func:`retrospective`.
    """
    wide = retrospective.pivot(index="year", columns="last_year", values="abundance")
    first_seen = retrospective.query("year == last_year").set_index("year")["abundance"]
    error = first_seen / wide[wide.columns.max()] - 1
    return float(error.drop(wide.columns.max()).mean())


def hindcast(fit: Fit) -> pd.DataFrame:
    """Forecast each winter's count of adults in a ``fit``, from a fit to the years before it.

    ``stock_model`` is what could be said at the spring's survey: it supposes that last year's u
    repeats. ``model_given_catch`` is told the catch. ``naive`` repeats the last count, and
    ``mean_so_far`` is the mean of the earlier counts. A missed survey and the next have no row.
    """
    rows, years, counts = [], fit.series["year"].to_numpy(), floats(fit.series["adults"])
    for past in _shortened(fit, len(years)):
        t, crabs = len(past.catch), past.winter_stock()
        # The last catch bears on no count in the fit, so `stock_model` has not seen it.
        u = (past.catch / crabs)[-2:]
        left = np.maximum(crabs[-1] * (np.exp(-fit.M) - u * np.exp(-fit.M / 2)), 0)
        expected = past.catchability(past.theta)[0] * left
        rows.append((years[t], counts[t], counts[t - 1], *expected, np.nanmean(counts[:t])))
    table = pd.DataFrame(rows[::-1], columns=["year", "observed", "naive", *_FORECASTS])
    return table.dropna(ignore_index=True)


def skill(hindcast: pd.DataFrame) -> pd.DataFrame:
    """Each forecast's mean absolute error over the naive forecast's in the same years (MASE).

    ``hindcast`` is the table from :func:`hindcast`. ``p_value`` is of a one-sided paired t test
    that a forecast's errors are the smaller, and ``beats_naive`` is whether that is below 0.05.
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
