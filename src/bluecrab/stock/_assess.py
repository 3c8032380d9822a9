"""The fit as the chapter makes it: left out, with the reason, if the data cannot give it."""

import pandas as pd

from bluecrab.errors import InputError, leave_out, warn
from bluecrab.numeric import positive
from bluecrab.stock._checks import correlation
from bluecrab.stock._fit import BAY_M, CORRELATED, Fit, fit


def assess(
    series: pd.DataFrame, *, M: float = BAY_M, catchability_ratio: float | None = None
) -> Fit | None:
    """:func:`fit`, or None if these data cannot be fitted or its catchability is impossible.

    Parameters
    ----------
    series
        Columns ``year``, ``juveniles``, ``adults`` and ``catch``, as :func:`series` gives them.
    M
        Natural mortality per year. The Chesapeake's is 0.9.
    catchability_ratio
        The juveniles' catchability over the adults', if the counts are an index.

    Returns
    -------
    Fit or None
        With None, a warning gives the reason. A juvenile catchability is impossible if the counts
        are of crabs, and its lower limit is above 1.

    Examples
    --------
    >>> steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100})
    >>> print(f"{assess(steady.assign(catch=20), M=0.5).of('u')['estimate'].mean():.3f}")
    0.105
    """
    positive("M", M, or_zero=True)
    try:
        result = fit(series, M=M, catchability_ratio=catchability_ratio)
        if catchability_ratio is None and result.parameters["lower"].iloc[0] > 1:
            raise InputError(
                "the survey counted more juveniles than the adults and the catch can account for. "
                f"Either M is more than {M:g}, or some catch or some adults are not counted. If "
                "the counts are an index, set catchability_ratio"
            )
    except InputError as reason:
        leave_out("The stock model", f"It cannot be fitted, because {reason}.")
        return None
    if (runs := correlation(result).iloc[0])["p_value"] < CORRELATED:
        warn(
            "The stock model's errors run together from year to year (correlation "
            f"{runs['correlation']:.2f}), and its limits are widened to allow for that. The survey "
            "may have changed over the years."
        )
    return result
