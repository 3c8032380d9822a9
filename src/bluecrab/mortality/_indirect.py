"""M by analogy with other species. Every function returns a rate per year.

Methods 1 to 8 are as given in Table 1 of Hewitt et al. (2007). The later ones are as given
by the ``metaM`` function of the R package FSA.
"""

from __future__ import annotations

from collections.abc import Callable
from inspect import signature
from itertools import pairwise, product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.numeric import Floats, floats, positive


def weight_at_width(width_mm: ArrayLike) -> Floats:
    """A blue crab's weight in grams at a carapace ``width_mm`` (Hewitt et al. 2007, eq. 2)."""
    return 0.000842 * positive("width_mm", width_mm) ** 2.422


def charnov_maturity(*, age_at_maturity_years: ArrayLike, constant: ArrayLike) -> Floats:
    """Method 1: a ``constant``, 1.65 to 2.20 in the sources, over ``age_at_maturity_years``."""
    return floats(constant) / positive("age_at_maturity_years", age_at_maturity_years)


def charnov_growth(*, k_per_year: ArrayLike, constant: ArrayLike) -> Floats:
    """Method 2: a ``constant``, 1.50 to 1.65, times the growth coefficient ``k_per_year``."""
    return floats(constant) * positive("k_per_year", k_per_year)


def alverson_carney(*, k_per_year: ArrayLike, max_age_years: ArrayLike) -> Floats:
    """Method 3: the M at which a cohort's biomass peaks at 0.38 of ``max_age_years``.

    ``k_per_year`` is von Bertalanffy's growth coefficient K.
    """
    peak = 0.38 * positive("max_age_years", max_age_years)
    return roff(k_per_year=k_per_year, age_at_maturity_years=peak)


def hoenig(*, max_age_years: ArrayLike) -> Floats:
    """Method 4: Hoenig's regression on the greatest age.

    Parameters
    ----------
    max_age_years
        The greatest age that the animal reaches, in years.

    Returns
    -------
    ndarray
        M per year.

    References
    ----------
    Hoenig (1983), as given in Table 1 of Hewitt et al. (2007).

    Examples
    --------
    >>> print(f"{hoenig(max_age_years=8):.3f}")
    0.548
    """
    return np.exp(1.44 - 0.982 * np.log(positive("max_age_years", max_age_years)))


def pauly_length(
    *, asymptotic_width_mm: ArrayLike, k_per_year: ArrayLike, temperature_c: ArrayLike
) -> Floats:
    """Method 5: Pauly's regression on length, growth and temperature.

    ``asymptotic_width_mm`` is the width that growth approaches,
    ``k_per_year`` is von Bertalanffy's growth coefficient K,
    and ``temperature_c`` is the water's yearly mean, in °C.
    """
    centimetres = positive("asymptotic_width_mm", asymptotic_width_mm) / 10
    K, T = positive("k_per_year", k_per_year), positive("temperature_c", temperature_c)
    return floats(10**-0.0066 * centimetres**-0.279 * K**0.6543 * T**0.4634)


def pauly_weight(
    *, asymptotic_weight_g: ArrayLike, k_per_year: ArrayLike, temperature_c: ArrayLike
) -> Floats:
    """Method 6: Pauly's regression on weight, growth and temperature.

    ``asymptotic_weight_g`` is the weight that growth approaches,
    ``k_per_year`` is von Bertalanffy's growth coefficient K,
    and ``temperature_c`` is the water's yearly mean, in °C.
    """
    grams = positive("asymptotic_weight_g", asymptotic_weight_g)
    K, T = positive("k_per_year", k_per_year), positive("temperature_c", temperature_c)
    return floats(10**-0.2107 * grams**-0.0824 * K**0.6757 * T**0.4627)


def roff(*, k_per_year: ArrayLike, age_at_maturity_years: ArrayLike) -> Floats:
    """Method 7: the M at which a cohort's biomass peaks at ``age_at_maturity_years``.

    ``k_per_year`` is von Bertalanffy's growth coefficient K.
    """
    K = positive("k_per_year", k_per_year)
    return 3 * K / np.expm1(K * positive("age_at_maturity_years", age_at_maturity_years))


def lorenzen(*, weight_g: ArrayLike) -> Floats:
    """Method 8: Lorenzen's power of the wet body weight, ``weight_g``."""
    return 3.00 * positive("weight_g", weight_g) ** -0.288


def then_longevity(*, max_age_years: ArrayLike) -> Floats:
    """Later work: Then et al. (2015), Table 3, on the greatest age, ``max_age_years``."""
    return 4.899 * positive("max_age_years", max_age_years) ** -0.916


def then_growth(*, asymptotic_width_mm: ArrayLike, k_per_year: ArrayLike) -> Floats:
    """Later work: Then et al. (2015), Table 3, on growth.

    ``asymptotic_width_mm`` is the width that growth approaches, and
    ``k_per_year`` is von Bertalanffy's growth coefficient K.
    """
    centimetres = positive("asymptotic_width_mm", asymptotic_width_mm) / 10
    return floats(4.118 * positive("k_per_year", k_per_year) ** 0.73 * centimetres**-0.33)


def hamel_cope(*, max_age_years: ArrayLike) -> Floats:
    """Later work: 5.40 over the greatest age, ``max_age_years`` (Hamel and Cope 2022, eq. 7)."""
    return 5.40 / positive("max_age_years", max_age_years)


def rule_of_thumb(*, max_age_years: ArrayLike) -> Floats:
    """The old rule that 5% of a cohort reach ``max_age_years`` (Hewitt 2008, eq. 2.7)."""
    return 3 / positive("max_age_years", max_age_years)


_PAPER: list[Callable[..., Floats]] = [charnov_maturity, charnov_growth, alverson_carney, hoenig]
_PAPER += [pauly_length, pauly_weight, roff, lorenzen]
_LATER: list[Callable[..., Floats]] = [then_longevity, then_growth, hamel_cope]
_CONSTANTS = {"charnov_maturity": (1.65, 2.20), "charnov_growth": (1.50, 1.65)}


def indirect(life_history: pd.DataFrame, *, blue_crab: bool = True) -> pd.DataFrame:
    """Each life-history method's lowest and highest M, over the ranges of its inputs.

    The inputs are ``age_at_maturity_years`` (tm), ``max_age_years`` (tmax), von Bertalanffy's
    ``k_per_year`` (K), ``asymptotic_width_mm`` (L, in cm below), ``asymptotic_weight_g`` (Winf),
    ``weight_g`` (W) and ``temperature_c`` (T). The last three methods are later than the paper::

        charnov_maturity   X / tm, for X from 1.65 to 2.20
        charnov_growth     X K, for X from 1.50 to 1.65
        alverson_carney    3 K / (exp(0.38 K tmax) - 1)
        hoenig             exp(1.44) tmax^-0.982
        pauly_length       10^-0.0066 L^-0.279 K^0.6543 T^0.4634
        pauly_weight       10^-0.2107 Winf^-0.0824 K^0.6757 T^0.4627
        roff               3 K / (exp(K tm) - 1)
        lorenzen           3.00 W^-0.288
        then_longevity     4.899 tmax^-0.916
        then_growth        4.118 K^0.73 L^-0.33
        hamel_cope         5.40 / tmax

    Parameters
    ----------
    life_history
        Columns ``parameter``, ``low`` and ``high``. A parameter is one of the inputs above.
    blue_crab
        Whether an asymptotic weight that is not given follows from the width, by the blue crab's
        W = 0.000842 L^2.422, with L in mm. For any other animal, set it to false.

    Returns
    -------
    DataFrame
        ``method, low, high, later_work, missing``, with M per year. A method that lacks an input
        has no range, and ``missing`` names the input.

    References
    ----------
    Hewitt et al. (2007), Table 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import mortality
    >>> ages = pd.DataFrame({"parameter": ["max_age_years"], "low": [4], "high": [6]})
    >>> row = mortality.indirect(ages).set_index("method").loc["hoenig"]
    >>> print(f"{row['low']:.2f} to {row['high']:.2f}")
    0.73 to 1.08
    """
    ranges = {
        name: floats([low, high])
        for name, low, high in life_history[["parameter", "low", "high"]].to_numpy()
    }
    if blue_crab and "asymptotic_width_mm" in ranges:
        ranges.setdefault("asymptotic_weight_g", weight_at_width(ranges["asymptotic_width_mm"]))
    rows = []
    for method in _PAPER + _LATER:
        given = {**ranges, "constant": floats(_CONSTANTS.get(method.__name__, ()))}
        names = list(signature(method).parameters)
        missing, M = [name for name in names if name not in given], floats([np.nan])
        if not missing:  # every method is monotonic in every input, so the corners bound it
            corners = np.array(list(product(*(given[name] for name in names))))
            M = method(**dict(zip(names, corners.T, strict=True)))
        rows.append((method.__name__, M.min(), M.max(), method in _LATER, ", ".join(missing)))
    return pd.DataFrame(rows, columns=["method", "low", "high", "later_work", "missing"])


def overlap(ranges: pd.DataFrame) -> pd.DataFrame:
    """How many ranges cover each stretch of M (Hewitt et al. 2007, Figure 1).

    ``ranges`` has the columns ``low`` and ``high``, as :func:`indirect` gives them.

    Examples
    --------
    >>> overlap(pd.DataFrame({"low": [0.5, 0.8], "high": [1.0, 1.2]}))["methods"].tolist()
    [1, 2, 1]
    """
    low, high = ranges[["low", "high"]].dropna().to_numpy(float).T
    edges = np.unique([*low, *high])
    rows = [(a, b, int(((low <= a) & (high >= b)).sum())) for a, b in pairwise(edges)]
    return pd.DataFrame(rows, columns=["low", "high", "methods"])
