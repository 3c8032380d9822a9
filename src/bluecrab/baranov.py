"""Baranov's catch equation, solved for the share caught and for the rates of mortality.

Rates are instantaneous and share one unit of time. Every function broadcasts over arrays.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bluecrab.errors import InputError
from bluecrab.numeric import Floats, floats, positive, root

__all__ = ["exploitation", "fishing_mortality", "partition"]


def _caught(F: Floats, Z: Floats) -> Floats:
    # u = F (1 - e^-Z) / Z (Sharov et al. 2003, eq. 15); exprel is exact as Z goes to 0.
    return floats(F * exprel(-Z))


def checked_rate(u: ArrayLike) -> Floats:
    """The exploitation rate ``u`` as floats, or an error if it is outside [0, 1)."""
    rate = floats(u)
    bad = ~((rate >= 0) & (rate < 1))
    if bad.any():
        raise InputError(f"u must be at least 0 and less than 1, not {rate[bad].flat[0]:g}")
    return rate


def exploitation(F: ArrayLike, M: ArrayLike) -> Floats:
    """The share u of a stock that is caught, under fishing and natural mortality F and M.

    It is u = F (1 - exp(-Z)) / Z, where Z = F + M.

    Parameters
    ----------
    F, M
        Instantaneous rates of fishing and of natural mortality, per year.

    Returns
    -------
    ndarray
        The year's catch over the number alive at its start.

    References
    ----------
    Sharov et al. (2003), equation 15.

    Examples
    --------
    >>> from bluecrab import baranov
    >>> print(f"{baranov.exploitation(F=1.0, M=0.375):.3f}")
    0.543
    """
    fishing = positive("F", F, or_zero=True)
    return _caught(fishing, fishing + positive("M", M, or_zero=True))


def fishing_mortality(u: ArrayLike, M: ArrayLike) -> Floats:
    """The F at which a share u of the stock is caught, given M.

    It is the root of u = F (1 - exp(-Z)) / Z, where Z = F + M.

    Parameters
    ----------
    u
        The year's catch over the number alive at its start, at least 0 and less than 1.
    M
        The instantaneous rate of natural mortality, per year.

    Returns
    -------
    ndarray
        The instantaneous rate of fishing mortality, per year.

    References
    ----------
    Sharov et al. (2003), equation 15, solved numerically.

    Examples
    --------
    >>> from bluecrab import baranov
    >>> print(f"{baranov.fishing_mortality(u=0.70, M=0.375):.1f}")
    1.6
    """
    rate, natural = np.broadcast_arrays(checked_rate(u), positive("M", M, or_zero=True))
    # At this F, both M/Z and e^-Z are under (1 - u)/2, so more than u is caught.
    ample = 2 * natural / (1 - rate) - np.log((1 - rate) / 2)
    return root(lambda F, u, M: _caught(F, F + M) - u, 0.0, ample, rate, natural)[()]


def partition(S: ArrayLike, u: ArrayLike) -> tuple[Floats, Floats]:
    """Split the total mortality -ln S into fishing and natural mortality.

    With Z = -ln S, they are F = u Z / (1 - S) and M = Z - F.

    Parameters
    ----------
    S
        The share of the stock that survives the year, from 0 to 1.
    u
        The share that is caught during it, at least 0 and less than 1.

    Returns
    -------
    F, M : ndarray
        Rates per year. M is negative where u exceeds 1 - S, and infinite where S is 0.

    References
    ----------
    Hewitt et al. (2007), equation 1.

    Examples
    --------
    >>> from bluecrab import baranov
    >>> F, M = baranov.partition(S=0.097, u=0.578)
    >>> print(f"{F:.3f} {M:.3f}")
    1.493 0.840
    """
    survival, rate = np.broadcast_arrays(positive("S", S, or_zero=True), checked_rate(u))
    if (survival > 1).any():
        raise InputError(f"S must be at most 1, not {survival.max():g}")
    none_left = survival == 0
    Z = -np.log(np.where(none_left, 1, survival))
    F = rate / _caught(np.ones_like(Z), Z)
    return np.where(none_left & (rate > 0), np.inf, F)[()], np.where(none_left, np.inf, Z - F)[()]
