"""The share of each release that molts, and so loses its tag, in its first month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from bluecrab.errors import InputError, warn
from bluecrab.numeric import positive

MONTH_DAYS = 30
MOLTS_PER_MONTH = 0.153  # the middle of the paper's range, 0.107 to 0.199


def degree_days(releases: pd.DataFrame, celsius: Mapping[int, float], *, base: float) -> pd.Series:
    """Degree-days above ``base`` °C in the 30 days after each of the ``releases``.

    ``celsius`` is the water's mean temperature, in °C, in each calendar month.

    Examples
    --------
    >>> release = pd.DataFrame({"date": ["2015-06-20"]})
    >>> degree_days(release, {6: 24, 7: 27}, base=10).tolist()
    [480.0]
    """

    def after(date: pd.Timestamp) -> float:
        months = pd.date_range(date, periods=MONTH_DAYS + 1)[1:].month
        if missing := sorted(set(months) - set(celsius)):
            raise InputError(f"celsius has no temperature for month {missing[0]}")
        return float(sum(max(celsius[month] - base, 0) for month in months))

    return pd.to_datetime(releases["date"]).map(after).rename("degree_days")


def molting(
    releases: pd.DataFrame,
    *,
    median: float | None = None,
    sd: float | None = None,
    otherwise: float | None = MOLTS_PER_MONTH,
) -> pd.DataFrame:
    """The ``releases``, each with the share ``molted`` in 30 days and the ``basis`` of that share.

    A release's own ``molted`` comes first. Next come its ``degree_days``, if the degree-days to
    molting are given as a normal curve with a ``median`` and ``sd``. The rest take the share
    ``otherwise``, whose default is the Chesapeake's. With None, they are blank.
    """
    known = releases.reindex(columns=["molted", "degree_days"]).astype(float)
    offers = pd.DataFrame({"given": known["molted"]})
    if median is not None and sd is not None:
        z = (known["degree_days"] - positive("median", median)) / positive("sd", sd)
        offers["degree-days"] = special.ndtr(z)
        if z.isna().all():
            warn("The molting curve is not used, because no release has degree_days.")
    elif median is not None or sd is not None:
        raise InputError("the molting curve needs both molt_median and molt_sd")
    elif (known["degree_days"].notna() & known["molted"].isna()).any():
        warn("The degree_days are not used. Give the curve, as molt_median and molt_sd.")
    offers["constant"] = np.nan if otherwise is None else otherwise
    basis = offers.notna().idxmax(axis=1).where(offers.notna().any(axis=1))
    return releases.assign(molted=offers.bfill(axis=1).iloc[:, 0], basis=basis)
