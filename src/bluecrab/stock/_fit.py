"""Fit the catch-survey model, or say why these data cannot be fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import Floats, floats, positive, t95
from bluecrab._estimators.result import Result
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn
from bluecrab.stock._model import Model

FEWEST_YEARS = 8
BAY_M = 0.9  # the middle of the range that Hewitt et al. (2007) advise


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted stock, as :func:`fit` returns it.

    ``parameters`` has ``parameter, estimate, lower, upper``; a fixed value has no limits.
    ``estimates`` has ``year, quantity, estimate, lower, upper``, for the ``adults``, the
    ``recruits``, their sum the ``abundance``, ``u`` and ``F``. ``residuals`` has ``year, group,
    observed, fitted, residual``, the last being ln(observed / fitted).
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
    source: str = ""

    def _summary(self) -> tuple[str, pd.DataFrame]:
        first, last = self.series["year"].iloc[[0, -1]]
        return f"The catch-survey model, fitted to {first} to {last}.", self.parameters

    @sourced
    def of(self, quantity: str) -> pd.DataFrame:
        """One quantity's ``estimate``, ``lower`` and ``upper``, indexed by year."""
        return self.estimates.set_index(["quantity", "year"]).loc[[quantity]].droplevel(0)

    @sourced
    def by_year(self) -> pd.DataFrame:
        """A row a year, with the abundance, recruits, u and F, each followed by its limits."""
        parts = [
            self.of(name).set_axis([name, f"{name}_lower", f"{name}_upper"], axis=1)
            for name in ("abundance", "recruits", "u", "F")
        ]
        return pd.concat(parts, axis=1).reset_index()


def _listed(years: object) -> str:
    return ", ".join(map(str, np.asarray(years)))


def _checked(series: pd.DataFrame) -> pd.DataFrame:
    columns = ["year", "juveniles", "adults", "catch"]
    if absent := [name for name in columns if name not in series]:
        raise InputError(f"series has no column {', '.join(absent)}")
    table = series[columns].dropna().sort_values("year", ignore_index=True)
    year = table["year"].astype(int)
    if year.duplicated().any():
        raise InputError(f"the series repeats {_listed(year[year.duplicated()])}")
    if len(table) < FEWEST_YEARS:
        raise InputError(
            f"the model needs {FEWEST_YEARS} years that have juveniles, adults and landings, "
            f"and these data have {len(table)}"
        )
    if gaps := sorted(set(range(year.min(), year.max())) - set(year)):
        raise InputError(
            "the model carries crabs from each year to the next, and the survey or the landings "
            f"have a gap at {_listed(gaps)}"
        )
    counts = positive("a count", table[["juveniles", "adults"]], or_zero=True)
    if (empty := (counts == 0).any(axis=1)).any():
        raise InputError(
            f"the model takes the logarithm of each count, and one is 0 in {_listed(year[empty])}"
        )
    positive("catch", table["catch"], or_zero=True)
    return table.assign(year=year)


def _require_one_scale(table: pd.DataFrame) -> None:
    """A tiny catchability can supply any catch, so the fit alone would hide a slip of units."""
    times = table["catch"].sum() / (table["juveniles"] + table["adults"]).sum()
    if times > 1:
        raise InputError(
            f"the catch is {times:,.1f} times all the crabs that the survey counted. Check that "
            "both are for the same waters, and check their units"
        )


def _require_enough_crabs(fit: Fit) -> None:
    year, juveniles, adults, catch = (fit.series[name] for name in fit.series)
    corrected = juveniles / fit.juvenile_catchability + adults / fit.adult_catchability
    none_left = ~np.isfinite(fit.of("F")["estimate"].to_numpy())
    if (excess := (catch >= corrected) | none_left).any():
        raise InputError(
            f"the catch of {_listed(year[excess])} is larger than the stock could supply, even "
            "with the crabs that the survey misses"
        )


def _estimates(model: Model, theta: Floats, spread: Floats, catch: Floats, M: float) -> Floats:
    """Estimates and limits, by quantity and year. ``spread`` is the covariance times t²."""
    adults, recruits = np.split(np.column_stack([model.numbers(theta), model.slopes(theta)]), 2)
    parts = np.array([adults, recruits, adults + recruits])
    crabs, slopes = parts[..., 0], parts[..., 1:]
    reach = np.sqrt((slopes @ spread * slopes).sum(-1)) / crabs  # the delta method, for ln N
    ranges = crabs[..., None] * np.exp(reach[..., None] * [0, -1, 1])
    u = catch[:, None] / ranges[2][:, [0, 2, 1]]
    # The fishery takes u e^(M/2) of the crabs alive at mid-year, which is 1 - e^-F.
    with np.errstate(divide="ignore"):
        F = -np.log1p(-np.minimum(u * np.exp(M / 2), 1))
    return np.vstack([*ranges, u, F])


def solve(table: pd.DataFrame, M: float, ratio: float | None, weight: float) -> Fit:
    """The fit to a table that has been checked, with no judgement of the result."""
    counts, catch = floats([*table["adults"], *table["juveniles"]]), floats(table["catch"])
    model, years = Model(counts, catch, M, ratio, weight), table["year"].to_numpy()
    theta, covariance, squares = model.solve()
    df = len(counts) - len(theta)
    spread = covariance * squares / df * t95(df) ** 2
    if spread[-1, -1] > np.log(100) ** 2:
        raise InputError("the counts and the catch leave the catchability uncertain a hundredfold")
    q, factors = model.catchability(theta), np.exp(np.sqrt(spread[-1, -1]) * floats([0, -1, 1]))
    fixed, limits = floats([1, np.nan, np.nan]), ["estimate", "lower", "upper"]
    parameters = {
        "juvenile_catchability": q[-1] * factors,
        "adult_catchability": fixed if ratio is None else q[0] * factors,
        "natural_mortality": M * fixed,
        "residual_sd": np.sqrt(squares / df) * fixed,
    }
    estimates = {
        "year": np.tile(years, 5),
        "quantity": np.repeat(["adults", "recruits", "abundance", "u", "F"], len(years)),
        **dict(zip(limits, _estimates(model, theta, spread, catch, M).T, strict=True)),
    }
    fitted = q * model.numbers(theta)
    residuals = {
        "year": np.tile(years, 2),
        "group": np.repeat(["adults", "juveniles"], len(years)),
        "observed": counts,
        "fitted": fitted,
        "residual": np.log(counts / fitted),
    }
    return Fit(
        series=table,
        M=M,
        catchability_ratio=ratio,
        juvenile_weight=weight,
        juvenile_catchability=float(q[-1]),
        adult_catchability=float(q[0]),
        sum_of_squares=squares,
        parameters=pd.DataFrame(
            [(name, *values) for name, values in parameters.items()], columns=["parameter", *limits]
        ),
        estimates=pd.DataFrame(estimates),
        residuals=pd.DataFrame(residuals),
    )


@sourced
def fit(
    series: pd.DataFrame,
    *,
    M: float = BAY_M,
    catchability_ratio: float | None = None,
    juvenile_weight: float = 1.0,
) -> Fit:
    """Fit N[t+1] = (N[t] + R[t]) e^-M - C[t] e^-M/2 to counts of the adults N and recruits R.

    All error is taken to be in the counts, and lognormal. The 95% limits take M and the catch as
    known. Data that cannot be fitted raise an ``InputError`` that gives the reason.

    Parameters
    ----------
    series
        Columns ``year``, ``juveniles``, ``adults`` and ``catch``, as :func:`series` gives them.
    M
        Natural mortality per year, of juveniles and adults alike.
    catchability_ratio
        None takes the adults' count as absolute, and estimates the juveniles' catchability.
        A number fixes the juveniles' catchability over the adults', and the adults' is estimated.
    juvenile_weight
        The variance of the adults' log counts over that of the juveniles'.

    Examples
    --------
    Without fishing, 100 adults and 100 recruits leave 100 adults if half of them die.

    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> print(f"{fit(steady.assign(catch=0), M=np.log(2)).juvenile_catchability:.2f}")
    0.40
    """
    positive("M", M, or_zero=True)
    positive("juvenile_weight", juvenile_weight)
    table = _checked(series)
    if catchability_ratio is None:
        _require_one_scale(table)
    else:
        positive("catchability_ratio", catchability_ratio)
    result = solve(table, M, catchability_ratio, juvenile_weight)
    _require_enough_crabs(result)
    if catchability_ratio is None and result.parameters["lower"].iloc[0] > 1:
        warn(
            f"The stock model puts the juveniles' catchability at "
            f"{result.juvenile_catchability:.2f}, so the survey would count more than there are. "
            f"Either M is more than {M:g}, or some of the catch or of the adults is not counted."
        )
    return result


@sourced
def assess(series: pd.DataFrame, *, M: float = BAY_M, own_stock: bool = False) -> Fit | None:
    """:func:`fit`, or None and a warning that says why these data cannot be fitted.

    ``own_stock`` says that the series is not the Chesapeake's, whose M is then questioned.
    """
    positive("M", M, or_zero=True)
    try:
        result = fit(series, M=M)
    except InputError as reason:
        warn(f"The stock model gives no estimate: {reason}.")
        return None
    if own_stock and M == BAY_M:
        warn(
            f"The stock model uses the Chesapeake's M of {BAY_M} on another stock. Check "
            "stock_mortality, recreational_share and mean_weight_g, whose defaults are the bay's."
        )
    return result
