"""Small numerical pieces that several chapters share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from bluecrab.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | None

Z95 = float(special.ndtri(0.975))
DAYS_PER_YEAR = 365.0


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


def positive(name: str, values: ArrayLike, *, or_zero: bool = False) -> Floats:
    """``values`` as floats, or an error that names the argument and its first bad value."""
    array = floats(values)
    good = np.isfinite(array) & ((array >= 0) if or_zero else (array > 0))
    if not good.all():
        wanted = "zero or more" if or_zero else "more than zero"
        raise InputError(f"{name} must be {wanted}, not {array[~good].flat[0]:g}")
    return array


def ratio(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """``top / bottom``, and NaN where the denominator is not positive."""
    a, b = np.broadcast_arrays(floats(top), floats(bottom))
    return floats(np.divide(a, b, out=np.full(a.shape, np.nan), where=b > 0))


def t95(df: ArrayLike) -> Floats:
    return floats(special.stdtrit(floats(df), 0.975))


def logit_limits(estimate: ArrayLike, se: ArrayLike) -> tuple[Floats, Floats]:
    """95% Wald limits of a probability, formed on the logit scale."""
    p = floats(estimate)
    reach = Z95 * ratio(se, p * (1 - p))
    return special.expit(special.logit(p) - reach), special.expit(special.logit(p) + reach)


def binomial_limits(successes: ArrayLike, trials: ArrayLike) -> tuple[Floats, Floats]:
    """Exact (Clopper-Pearson) 95% limits of a probability."""
    k, n = floats(successes), floats(trials)
    lower = np.where(k > 0, special.betaincinv(k, n - k + 1, 0.025), 0)
    return lower, np.where(k < n, special.betaincinv(k + 1, n - k, 0.975), 1)


def poisson_limits(count: ArrayLike) -> tuple[Floats, Floats]:
    """Exact 95% limits of the mean of a Poisson count."""
    k = floats(count)
    return np.nan_to_num(special.gammaincinv(k, 0.025)), floats(special.gammaincinv(k + 1, 0.975))


def root(
    function: Callable[..., Floats], low: ArrayLike, high: ArrayLike, *args: Any, tol: float = 1e-12
) -> Floats:
    """Element-wise roots between ``low`` and ``high``; NaN where the sign does not change."""
    from scipy.optimize.elementwise import find_root  # slow to import, and often not needed

    bracket = floats(low), floats(high)
    found = find_root(function, bracket, args=args, tolerances={"xatol": tol, "xrtol": tol})
    return np.where(found.success, found.x, np.nan)


@dataclass(frozen=True)
class Line:
    """Least-squares lines, one for each series given to :func:`fit_line`."""

    intercept: Floats
    slope: Floats
    slope_se: Floats
    r_squared: Floats
    residual_variance: Floats
    n: Floats
    x_mean: Floats

    @property
    def p_value(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return floats(2 * special.stdtr(self.n - 2, -np.abs(self.slope / self.slope_se)))


def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Regress along the last axis, skipping NaN. Simulations need thousands of lines at once."""
    xs, ys = np.broadcast_arrays(floats(x), floats(y))
    used = np.isfinite(xs) & np.isfinite(ys)
    n = floats(used.sum(-1))
    x_mean, y_mean = (ratio(np.where(used, v, 0).sum(-1), n) for v in (xs, ys))
    dx, dy = np.where(used, xs - x_mean[..., None], 0), np.where(used, ys - y_mean[..., None], 0)
    sxx, syy = (dx * dx).sum(-1), (dy * dy).sum(-1)
    slope = ratio((dx * dy).sum(-1), sxx)
    residual = ((dy - slope[..., None] * dx) ** 2).sum(-1)
    variance = ratio(residual, n - 2)
    se = np.sqrt(ratio(variance, sxx))
    return Line(y_mean - slope * x_mean, slope, se, 1 - ratio(residual, syy), variance, n, x_mean)


def poisson_decay(time: Floats, exposure: Floats, count: Floats) -> tuple[Floats, Floats]:
    """Fit E[count] = a × exposure × exp(-rate × time) to each row, by Poisson likelihood.

    Returns the rates and the fitted counts. Cells with no exposure are padding. A rate is NaN
    if it has no finite estimate: no animals, or all of them at the first or the last time.
    """
    used = exposure > 0
    first = np.where(used, time, np.inf).min(-1, keepdims=True)
    since = np.where(used, time - first, 0)
    span = since.max(-1)
    scaled = since / np.where(span > 0, span, 1)[:, None]
    mean_time = ratio((count * scaled).sum(-1), count.sum(-1))

    def shares(decay: Floats, rows: Ints) -> Floats:
        weight = exposure[rows] * np.exp(-decay[:, None] * scaled[rows])
        return ratio(weight, weight.sum(-1, keepdims=True))

    # The score equation: the fitted and the observed animals have the same mean time.
    def score(decay: Floats, rows: Ints) -> Floats:
        return floats((shares(decay, rows) * scaled[rows]).sum(-1) - mean_time[rows])

    decay = np.full(len(count), np.nan)
    rows = np.flatnonzero((mean_time > 0) & (mean_time < 1))
    if rows.size:
        decay[rows] = root(score, np.full(rows.size, -600.0), 600.0, rows)
    return ratio(decay, span), count.sum(-1, keepdims=True) * shares(decay, np.arange(len(count)))
