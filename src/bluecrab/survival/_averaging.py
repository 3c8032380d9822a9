"""Average an estimate over models, so that its limits allow for the choice among them."""

import numpy as np
from scipy.special import ndtr

from bluecrab.numeric import Z95, Floats, floats

_TAILS = np.array([0.025, 0.975])


def average(each: Floats, weights: Floats) -> Floats:
    """One estimate, SE and pair of limits, from a row of those four for each model.

    A model that has no estimate gives up its weight to the others.
    """
    known = ~np.isnan(each[:, 0])
    if not known.any():
        return np.full(4, np.nan)
    (value, se, lower, upper), weights = each[known].T, weights[known] / weights[known].sum()
    mean = np.clip(weights @ value, 0, 1)
    spread = np.sqrt(weights @ (se**2 + (value - mean) ** 2))

    # Model-averaged tail areas (Turek and Fletcher 2012): at each limit, the models' tails add up
    # to 2.5%. A model's tail is that of a normal curve drawn through its own limit on that side.
    low, high = np.full(2, lower.min()), np.full(2, upper.max())
    for _ in range(40):
        middle = (low + high) / 2
        gap = middle[:, None] - value
        width = np.where(gap < 0, value - lower, upper - value).clip(1e-12)
        short = ndtr(Z95 * gap / width) @ weights < _TAILS
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return floats([mean, spread, min(low[0], mean), max(high[1], mean)])
