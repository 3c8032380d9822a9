"""The fit as the chapter makes it: a warning in place of an error, and its doubts spoken."""

import pandas as pd

from bluecrab._estimators.numeric import positive
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn
from bluecrab.stock._checks import correlation
from bluecrab.stock._fit import BAY_M, Fit, fit


@sourced
def assess(
    series: pd.DataFrame,
    *,
    M: float = BAY_M,
    own_stock: bool = False,
    catchability_ratio: float | None = None,
) -> Fit | None:
    """:func:`fit`, with a warning if its errors run together from year to year.

    Parameters
    ----------
    series
        Columns ``year``, ``juveniles``, ``adults`` and ``catch``, as :func:`series` gives them.
    M
        Natural mortality per year.
    own_stock
        Whether the series is of another stock than the Chesapeake's, whose M is then questioned.
    catchability_ratio
        The juveniles' catchability over the adults', if the counts are an index.

    Returns
    -------
    Fit or None
        None if these data cannot be fitted. A warning then gives the reason.

    Examples
    --------
    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> print(f"{assess(steady.assign(catch=20), M=0.5).of('u')['estimate'].mean():.3f}")
    0.105
    """
    positive("M", M, or_zero=True)
    try:
        result = fit(series, M=M, catchability_ratio=catchability_ratio)
    except InputError as reason:
        warn(f"The stock model gives no estimate: {reason}.")
        return None
    if own_stock and M == BAY_M:
        warn(
            f"The stock model uses the Chesapeake's M of {BAY_M} on another stock. Check "
            "stock_mortality, recreational_share and mean_weight_g, whose defaults are the bay's."
        )
    if (runs := correlation(result).iloc[0])["p_value"] < 0.05:
        warn(
            "The stock model's errors run together from year to year (correlation "
            f"{runs['correlation']:.2f}), so its limits are too narrow. Allowing for that, the "
            f"juveniles' catchability lies between {runs['lower']:.2g} and {runs['upper']:.2g}. "
            "Look for a change in the survey or in natural mortality."
        )
    return result
