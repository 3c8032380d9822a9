"""Baranov's catch equation, solved for each of its three quantities.

Rates are instantaneous and share one unit of time. Every function broadcasts over arrays.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bluecrab.errors import InputError
from bluecrab.numeric import Floats, floats, positive, root

__all__ = ["exploitation", "fishing_mortality", "natural_mortality", "partition"]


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
    >>> print(f"{exploitation(F=1.0, M=0.375):.3f}")
    0.543
    """
    fishing = positive("F", F, or_zero=True)
    return _caught(fishing, fishing + positive("M", M, or_zero=True))


def fishing_mortality(u: ArrayLike, M: ArrayLike) -> Floats:
    """The F at which a share u of the stock is caught, given M.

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
    >>> print(f"{fishing_mortality(u=0.70, M=0.375):.1f}")
    1.6
    """
    rate, natural = np.broadcast_arrays(checked_rate(u), positive("M", M, or_zero=True))
    # At this F, both M/Z and e^-Z are under (1 - u)/2, so more than u is caught.
    ample = 2 * natural / (1 - rate) - np.log((1 - rate) / 2)
    return root(lambda F, u, M: _caught(F, F + M) - u, 0.0, ample, rate, natural)[()]


def natural_mortality(u: ArrayLike, F: ArrayLike) -> Floats:
    """The M at which fishing mortality ``F`` catches a share ``u``. Both rates are per year.

    Examples
    --------
    >>> print(f"{natural_mortality(u=0.748, F=1.974):.2f}")
    0.43
    """
    rate, fishing = np.broadcast_arrays(positive("u", checked_rate(u)), positive("F", F))
    most = _caught(fishing, fishing)
    if (too_high := rate > most * (1 + 1e-12)).any():
        raise InputError(
            f"u = {rate[too_high].flat[0]:g} is more than F = {fishing[too_high].flat[0]:g} "
            "can catch, even with no natural mortality"
        )
    rate = np.minimum(rate, most)
    return root(lambda M, u, F: _caught(F, F + M) - u, 0.0, 2 * fishing / rate, rate, fishing)[()]


def partition(S: ArrayLike, u: ArrayLike) -> tuple[Floats, Floats]:
    """Split the total mortality -ln S into fishing and natural mortality.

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
    >>> F, M = partition(S=0.097, u=0.578)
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
