"""Profile-likelihood limits, for many rates at once."""

import numpy as np

from bluecrab.numeric import Floats, Ints
from bluecrab.survival._likelihood import Likelihood
from bluecrab.survival._newton import Solution, maximise, rates, slopes_at

_SMALLEST, _LARGEST = np.log(1e-9), -1e-7
_ENDLESS = np.log(50)  # for a rate that is not a probability


def hold(
    likelihood: Likelihood, counts: Floats, theta: Floats, column: Ints, log_rate: Floats
) -> Solution:
    """The best fit to each data set when one of its log rates is held at a value."""
    fixed = np.arange(len(theta))[:, None] == column
    return maximise(likelihood, counts, np.where(fixed, log_rate, theta), fixed=fixed)


def profile_limits(
    likelihood: Likelihood, counts: Floats, theta: Floats, columns: Ints, reach: float
) -> tuple[Floats, Floats]:
    """Where the root of the rise in -2 ln L comes to ``reach``, which is 1.96 if ĉ is 1.

    That root is nearly straight, and the score gives its slope, so Newton's method needs few
    refits. A step that leaves the bracket is replaced by halving it.
    """
    best = maximise(likelihood, counts, theta[:, None]).loglik
    column, capped = np.tile(columns, 2), likelihood.capped[columns]
    top = np.where(capped, _LARGEST, _ENDLESS)
    wall = np.append(np.full(len(columns), _SMALLEST), top)
    inside, outside = np.clip(theta[column], _SMALLEST, np.tile(top, 2)), np.full(len(wall), np.nan)
    at = inside + np.clip(wall - inside, -0.3, 0.3)
    starts, live = theta[:, None].repeat(len(wall), axis=1), np.arange(len(wall))
    for _ in range(100):
        x = at[live]
        held = hold(likelihood, counts, starts[:, live], column[live], x)
        root = np.sqrt(np.maximum(2 * (best - held.loglik), 0))
        within = root < reach
        inside[live[within]], outside[live[~within]] = x[within], x[~within]
        near = root < 2 * reach
        starts[:, live[near]] = held.theta[:, near]
        with np.errstate(all="ignore"):
            score = slopes_at(likelihood, counts, held.theta)[0][column[live], np.arange(len(x))]
            step = x + (root - reach) * root / score
        bracketed = np.isfinite(outside[live])
        far = np.where(bracketed, outside[live], wall[live])
        between = ((step - inside[live]) * (far - step) >= 0) & (root > 0.01)
        at[live] = np.where(between, step, np.where(bracketed, (inside[live] + far) / 2, far))
        if not (live := live[np.abs(at[live] - x) > 1e-6]).size:
            break
    # With no crossing, the data do not rule out the boundary.
    boundary = np.append(np.zeros(len(columns)), np.where(capped, 1, np.inf))
    lower, upper = np.split(np.where(inside == wall, boundary, np.exp(at)), 2)
    estimate = rates(theta[columns], capped)
    return np.minimum(lower, estimate), np.maximum(upper, estimate)
