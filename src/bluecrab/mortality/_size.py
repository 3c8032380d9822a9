"""M per year at a given size, by three relations that were fitted to fish.

Gislason's and Charnov's are as given by the ``metaM`` function of the R package FSA. A crab's
carapace width stands in for a fish's length.
"""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import leave_out
from bluecrab.mortality._indirect import lorenzen, weight_at_width
from bluecrab.numeric import Floats, floats, positive


def gislason(
    *, width_mm: ArrayLike, asymptotic_width_mm: ArrayLike, k_per_year: ArrayLike
) -> Floats:
    """Gislason et al. (2010), eq. 2: a regression on length and growth.

    ``width_mm`` is the animal's width, ``asymptotic_width_mm`` is the width that growth approaches,
    and ``k_per_year`` is von Bertalanffy's growth coefficient K.
    """
    length_cm = positive("width_mm", width_mm) / 10
    limit_cm = positive("asymptotic_width_mm", asymptotic_width_mm) / 10
    K = positive("k_per_year", k_per_year)
    return floats(np.exp(0.55) * length_cm**-1.61 * limit_cm**1.44 * K)


def charnov_length(
    *, width_mm: ArrayLike, asymptotic_width_mm: ArrayLike, k_per_year: ArrayLike
) -> Floats:
    """Charnov et al. (2013): K, times the -1.5 power of the share of full size.

    ``width_mm`` is the animal's width, ``asymptotic_width_mm`` is the width that growth approaches,
    and ``k_per_year`` is von Bertalanffy's growth coefficient K.

    Examples
    --------
    >>> print(charnov_length(width_mm=50, asymptotic_width_mm=200, k_per_year=0.5))
    4.0
    """
    grown = positive("width_mm", width_mm) / positive("asymptotic_width_mm", asymptotic_width_mm)
    return floats(positive("k_per_year", k_per_year) * grown**-1.5)


def by_size(
    life_history: pd.DataFrame,
    *,
    widths_mm: ArrayLike = (10, 20, 40, 60, 100, 140, 180),
    blue_crab: bool = True,
) -> pd.DataFrame:
    """Each relation's M per year at each of the carapace ``widths_mm``.

    ``life_history`` is as for :func:`indirect`. The result has ``method, width_mm, M, low, high``.
    ``low`` and ``high`` span the ranges of the inputs, and ``M`` is at their geometric middles.
    Lorenzen's rests on the weight of a ``blue_crab`` at each width, and is not given for any other
    animal. The other two are left out, with a warning, if growth is not given.
    """
    width = np.atleast_1d(positive("widths_mm", widths_mm))
    found = {"lorenzen": lorenzen(weight_g=weight_at_width(width))[None]} if blue_crab else {}
    ranges = life_history.set_index("parameter")[["low", "high"]]
    if missing := [
        name for name in ("asymptotic_width_mm", "k_per_year") if name not in ranges.index
    ]:
        leave_out("M by size, from growth", f"The life history needs {' and '.join(missing)}.")
    else:
        corners = product(ranges.T["asymptotic_width_mm"], ranges.T["k_per_year"])
        limit, K = floats(list(corners)).T[..., None]
        for method in (gislason, charnov_length):
            found[method.__name__] = method(width_mm=width, asymptotic_width_mm=limit, k_per_year=K)
    parts = []
    for name, M in found.items():
        low, high = M.min(axis=0), M.max(axis=0)
        middle = np.sqrt(low * high)  # a product of powers is a plane on the log scale
        columns = {"method": name, "width_mm": width, "M": middle, "low": low, "high": high}
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
