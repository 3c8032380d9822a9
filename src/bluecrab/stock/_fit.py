"""Fit the catch-survey model, or say why these data cannot be fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from bluecrab.errors import leave_out
from bluecrab.numeric import Floats, floats, positive
from bluecrab.stock._model import Model
from bluecrab.stock._screen import check_catches, check_scale, usable
from bluecrab.summary import Result

BAY_M = 0.9  # the middle of the range that Hewitt et al. (2007) advise
CORRELATED = 0.05  # the P value below which the errors are taken to run together
_LIMITS = ["estimate", "lower", "upper"]
_EITHER_SIDE = floats([0, -1, 1])


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted stock, as :func:`fit` returns it.

    ``series`` holds the years that were fitted. ``parameters`` has ``parameter, estimate, lower,
    upper``; a fixed value has no limits. ``estimates`` has ``year, quantity, estimate, lower,
    upper``, for the ``adults``, the ``recruits``, their sum the ``abundance``, ``u`` and ``F``.
    A last year with no catch has no rows for u and F, and any other value that the data cannot
    give is NaN. ``residuals`` has ``year, group, observed, fitted, residual``, the last being
    ln(observed / fitted).

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import stock
    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> fit = stock.fit(steady.assign(catch=20), M=0.5)
    >>> print(f"{fit.of('u')['estimate'].mean():.3f}")
    0.105
    """

    series: pd.DataFrame
    M: float
    catchability_ratio: float | None
    juvenile_weight: float
    juvenile_catchability: float
    adult_catchability: float
    sum_of_squares: float
    parameters: pd.DataFrame
    estimates: pd.DataFrame
    residuals: pd.DataFrame

    def _summary(self) -> tuple[str, pd.DataFrame]:
        first, last = self.series["year"].iloc[[0, -1]]
        return f"The catch-survey model, fitted to {first} to {last}.", self.parameters

    def of(self, quantity: str) -> pd.DataFrame:
        """The ``estimate``, ``lower`` and ``upper`` of one ``quantity``, indexed by year."""
        return self.estimates.set_index(["quantity", "year"]).loc[[quantity]].droplevel(0)

    def by_year(self) -> pd.DataFrame:
        """A row a year, with the abundance, recruits, u and F, each followed by its limits."""
        parts = [
            self.of(name).set_axis([name, f"{name}_lower", f"{name}_upper"], axis=1)
            for name in ("abundance", "recruits", "u", "F")
        ]
        return pd.concat(parts, axis=1).reset_index()


def _crabs(model: Model, rho: float) -> Floats:
    """Each year's adults, recruits and their sum, with limits for errors of correlation ``rho``."""
    jacobian, numbers = model.jacobian(model.theta).toarray(), model.numbers(model.theta)
    # The sandwich covariance for AR(1) errors, which also leave less in the sum of squares.
    weighted = jacobian * np.sqrt(model.weights)[:, None]
    pull = np.linalg.solve(weighted.T @ weighted, weighted.T)
    errors = np.kron(np.eye(2), toeplitz(rho ** np.arange(len(model.catch))))
    df = np.count_nonzero(model.weights) - np.trace(pull @ errors @ weighted)
    covariance = (pull @ errors @ pull.T)[:-1, :-1] * model.df / df
    slopes = jacobian[:, :-1].reshape(*numbers.shape, -1) * numbers[..., None]
    slopes = floats([*slopes, slopes.sum(axis=0)])

    adults, abundance = np.where(model.unknown, np.nan, numbers[0]), model.abundance()
    recruits = np.where(abundance > adults, numbers[1], np.nan)  # a missed year's may be negative
    crabs = floats([adults, recruits, abundance])
    # The delta method, for ln N.
    reach = np.sqrt(model.spread * (slopes @ covariance * slopes).sum(axis=-1)) / crabs
    with np.errstate(over="ignore"):
        return floats(crabs[..., None] * np.exp(reach[..., None] * _EITHER_SIDE))


def _estimates(model: Model, years: pd.Series, rho: float) -> pd.DataFrame:
    adults, recruits, abundance = _crabs(model, rho)
    u = model.catch[:, None] / abundance[:, [0, 2, 1]]
    u = np.minimum(u, 1)  # only an upper limit can pass it
    # The fishery takes u e^(M/2) of the crabs alive at mid-year, which is 1 - e^-F.
    with np.errstate(divide="ignore"):
        F = -np.log1p(-np.minimum(u * np.exp(model.M / 2), 1))
    names = np.repeat(["adults", "recruits", "abundance", "u", "F"], len(years))
    limits = zip(_LIMITS, np.vstack([adults, recruits, abundance, u, F]).T, strict=True)
    table = pd.DataFrame({"year": np.tile(years, 5), "quantity": names, **dict(limits)})
    uncaught = np.isin(names, ["u", "F"]) & np.tile(np.isnan(model.catch), 5)
    return table.drop(np.flatnonzero(uncaught)).reset_index(drop=True)


def _parameters(model: Model, widening: float) -> pd.DataFrame:
    adult, juvenile = model.catchability(model.theta)
    free = np.exp(model.reach * widening * _EITHER_SIDE)
    fixed = floats([1, np.nan, np.nan])
    rows = [
        ("juvenile_catchability", *(juvenile * free)),
        ("adult_catchability", *(adult * (free if model.free.all() else fixed))),
        ("natural_mortality", *(model.M * fixed)),
        ("residual_sd", *(np.sqrt(model.sum_of_squares / model.df) * fixed)),
    ]
    return pd.DataFrame(rows, columns=["parameter", *_LIMITS])


def _residuals(model: Model, estimates: pd.DataFrame) -> pd.DataFrame:
    crabs = estimates[: model.counts.size]  # the adults, and then the recruits
    fitted = model.catchability(model.theta) * floats(crabs["estimate"]).reshape(2, -1)
    return pd.DataFrame(
        {
            "year": crabs["year"],
            "group": np.repeat(["adults", "juveniles"], len(model.catch)),
            "observed": model.counts.ravel(),
            "fitted": fitted.ravel(),
            "residual": np.log(model.counts / fitted).ravel(),
        }
    )


def fit(
    series: pd.DataFrame,
    *,
    M: float = BAY_M,
    catchability_ratio: float | None = None,
    juvenile_weight: float = 1.0,
) -> Fit:
    """Fit N[t+1] = (N[t] + R[t]) e^-M - C[t] e^-M/2 to counts of the adults N and recruits R.

    All error is taken to be in the counts, and lognormal. The 95% limits take M and the catch C as
    known. They allow for errors that run together, if a test finds that at 5%. This fits at any M
    that you ask for; :func:`bluecrab.survey.stock_model` also judges if the result is possible.

    Parameters
    ----------
    series
        Columns ``year``, ``juveniles``, ``adults`` and ``catch``, as :func:`series` gives them.
        The catch is in crabs, and so are the counts unless ``catchability_ratio`` is given. A year
        with a catch and no counts is bridged. If the catch has a gap, the latest run of years with
        eight surveys is fitted. Both are warned of. The last year needs no catch.
    M
        Natural mortality per year, of juveniles and adults alike.
    catchability_ratio
        None takes the adults' count as absolute, and estimates the juveniles' catchability.
        A number says that the counts are an index. It is the juveniles' catchability over the
        adults', and the adults' is then estimated.
    juvenile_weight
        The variance of the adults' log counts over that of the juveniles'.

    Returns
    -------
    Fit
        The catchabilities, and each year's stock, recruits, exploitation rate and fishing
        mortality, with limits. The last year has only its adults if its counts could not have
        supplied its catch.

    Raises
    ------
    InputError
        If these data cannot be fitted. The message gives the reason.

    References
    ----------
    Collie and Sissenwine (1983), in the form of ``catchsurvey`` in the R package fishmethods.

    Examples
    --------
    Without fishing, 100 adults and 100 recruits leave 100 adults if half of them die.

    >>> import pandas as pd
    >>> from bluecrab import stock
    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> print(f"{stock.fit(steady.assign(catch=0), M=0.693).juvenile_catchability:.2f}")
    0.40
    """
    positive("M", M, or_zero=True)
    positive("juvenile_weight", juvenile_weight)
    table = usable(series)
    if catchability_ratio is None:
        check_scale(table)
    else:
        positive("catchability_ratio", catchability_ratio)
    model = Model(table, M, catchability_ratio, juvenile_weight)
    catchability = model.catchability(model.theta).ravel()
    check_catches(table, model)
    rho, p_value, widening = model.correlation()
    if p_value >= CORRELATED:
        rho, widening = 0.0, 1.0
    if np.isnan(model.abundance()[-1]):
        leave_out(
            f"The stock model's stock, recruits, u and F for {table['year'].max()}",
            "They would rest on one count of juveniles, which is too low to have supplied that "
            "year's catch. The next year's survey will give them.",
        )
    estimates = _estimates(model, table["year"], rho)
    return Fit(
        series=table,
        M=M,
        catchability_ratio=catchability_ratio,
        juvenile_weight=juvenile_weight,
        juvenile_catchability=float(catchability[1]),
        adult_catchability=float(catchability[0]),
        sum_of_squares=model.sum_of_squares,
        parameters=_parameters(model, widening),
        estimates=estimates,
        residuals=_residuals(model, estimates),
    )
