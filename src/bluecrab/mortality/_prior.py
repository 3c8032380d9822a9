"""Lognormal priors for M, from the ranges that :func:`indirect` gives."""

from inspect import signature

import numpy as np
import pandas as pd

from bluecrab.errors import leave_out
from bluecrab.mortality import _indirect
from bluecrab.numeric import Z95, positive

LONGEVITY_SD = 0.31  # of ln M about 5.40 over the greatest age (Hamel and Cope 2022)
# Asymptotic size and temperature are used only beside K, so they have no vote of their own.
_TRAITS = {
    "max_age_years": "longevity",
    "k_per_year": "growth",
    "age_at_maturity_years": "maturity",
    "weight_g": "weight",
}


def prior_weights(ranges: pd.DataFrame, *, method_sd: float = LONGEVITY_SD) -> pd.DataFrame:
    """Each method's part in the combined prior: its ``traits, weight, median, log_sd``.

    ``ranges`` is the result of :func:`indirect`. Each trait has one vote, divided equally among
    the methods that use it. ``log_sd`` joins ``method_sd``, the standard deviation of a method's
    own error in ln M, to that of a ln M spread evenly over its range.
    """
    known = ranges.dropna(subset=["low", "high"]).reset_index(drop=True)
    inputs = [signature(getattr(_indirect, method)).parameters for method in known["method"]]
    uses = pd.DataFrame({word: [name in x for x in inputs] for name, word in _TRAITS.items()})
    uses = uses.loc[:, uses.any()]
    low, high = (np.log(positive(end, known[end])) for end in ("low", "high"))
    return known[["method"]].assign(
        traits=[", ".join(uses.columns[row]) for row in uses.to_numpy()],
        weight=(uses / uses.sum()).mean(axis=1),
        median=np.exp((low + high) / 2),
        log_sd=np.sqrt(positive("method_sd", method_sd) ** 2 + (high - low) ** 2 / 12),
    )


def priors(ranges: pd.DataFrame, *, method_sd: float = LONGEVITY_SD) -> pd.DataFrame:
    """Two lognormal priors for M. One that lacks its inputs is left out, with a warning.

    The combined prior is a mixture of the methods. Each trait of the life history has one vote,
    which is divided among the methods that use it to give their weights w. If a method's ln M has
    a range of width r about m, the prior's ln M has::

        mean = Σ w m,    variance = Σ w (method_sd² + r² / 12 + (m - mean)²)

    Parameters
    ----------
    ranges
        Each method's range of M per year, as :func:`indirect` gives it.
    method_sd
        The standard deviation of a method's own error in ln M.

    Returns
    -------
    DataFrame
        ``basis, median, log_sd``, and the 95% ``lower`` and ``upper``. ``hamel_cope`` is theirs,
        at the geometric middle of the range of the greatest age. ``combined`` takes no two methods
        as independent, so agreement among them cannot narrow it.

    References
    ----------
    Hamel and Cope (2022), as given by the R package FSA. The combined prior is this book's.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import mortality
    >>> ranges = pd.DataFrame({"method": ["hamel_cope"], "low": 0.9, "high": 0.9})
    >>> mortality.priors(ranges)[["median", "lower", "upper"]].round(2).to_numpy()[0].tolist()
    [0.9, 0.49, 1.65]
    """
    parts = prior_weights(ranges, method_sd=method_sd)
    longevity = parts.loc[parts["method"] == "hamel_cope", "median"]
    rows = [("hamel_cope", median, LONGEVITY_SD) for median in longevity]
    if not rows:
        leave_out("Hamel and Cope's prior", "It needs max_age_years in the life history.")
    if len(parts):
        centres = np.log(parts["median"])
        mean = parts["weight"] @ centres
        variance = parts["weight"] @ (parts["log_sd"] ** 2 + (centres - mean) ** 2)
        rows.append(("combined", np.exp(mean), np.sqrt(variance)))
    table = pd.DataFrame(rows, columns=["basis", "median", "log_sd"])
    factor = np.exp(Z95 * table["log_sd"].astype(float))
    return table.assign(lower=table["median"] / factor, upper=table["median"] * factor)
