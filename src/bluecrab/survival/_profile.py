"""Profile-likelihood limits, for many rates at once."""

import numpy as np

from bluecrab._numeric import Z95, Floats, Ints, root
from bluecrab.survival._likelihood import Likelihood
from bluecrab.survival._newton import maximise, rates

_SMALLEST, _LARGEST = np.log(1e-9), -1e-7


def held_loglik(
    likelihood: Likelihood, counts: Floats, theta: Floats, column: Ints, log_rate: Floats
) -> Floats:
    """The best ln L of each data set when one of its log rates is held at a value."""
    size, n = len(theta), len(column)
    fixed = np.arange(size)[:, None] == column
    counts = np.broadcast_to(counts, (len(counts), n))
    return maximise(likelihood, counts, np.where(fixed, log_rate, theta), fixed=fixed).loglik


def profile_limits(
    likelihood: Likelihood, counts: Floats, theta: Floats, columns: Ints, c_hat: float
) -> tuple[Floats, Floats]:
    """Where -2 ln L, over ĉ, has risen by the 95% point of χ² with one degree of freedom."""
    best = maximise(likelihood, counts, theta[:, None]).loglik

    def excess(log_rate: Floats, column: Ints) -> Floats:
        rise = 2 * (best - held_loglik(likelihood, counts, theta[:, None], column, log_rate))
        # The root of the rise is nearly straight, so the search needs few steps.
        return np.sqrt(np.clip(rise / c_hat, 0, 100)) - Z95

    centre = np.clip(theta[columns], _SMALLEST, _LARGEST)
    low = np.concatenate([np.full(len(columns), _SMALLEST), centre])
    high = np.concatenate([centre, np.full(len(columns), _LARGEST)])
    lower, upper = np.split(np.exp(root(excess, low, high, np.tile(columns, 2), tol=1e-7)), 2)
    # With no crossing, the data do not rule out the boundary.
    estimate = rates(theta[columns])
    lower, upper = np.nan_to_num(lower, nan=0.0), np.nan_to_num(upper, nan=1.0)
    return np.minimum(lower, estimate), np.maximum(upper, estimate)
