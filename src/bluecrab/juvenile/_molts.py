"""Tag retention and growth. Tables are laid out as ``molts.csv``."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from bluecrab._estimators.numeric import fit_line, positive, ratio, t95
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError


def proportion(successes: ArrayLike, trials: ArrayLike) -> pd.DataFrame:
    """Binomial proportions with exact (Clopper-Pearson) 95% limits.

    Examples
    --------
    >>> proportion(40, 43).round(2).to_numpy().tolist()
    [[0.93, 0.81, 0.99]]
    """
    k = np.atleast_1d(positive("successes", successes, or_zero=True))
    n = positive("trials", trials, or_zero=True)
    if (k > n).any():
        raise InputError("successes must not exceed trials")
    lower = np.where(k > 0, betaincinv(k, n - k + 1, 0.025), 0)
    upper = np.where(k < n, betaincinv(k + 1, n - k, 0.975), 1)
    return pd.DataFrame({"estimate": ratio(k, n), "lower": lower, "upper": upper})


@sourced
def tag_retention(molts: pd.DataFrame) -> pd.DataFrame:
    """The share of tags kept through each molt, over all groups. Untagged crabs are blank."""
    tagged = molts.reindex(columns=["molt", "tag_retained"]).dropna().astype(int)
    table = tagged.groupby("molt", as_index=False).agg(
        tagged=("tag_retained", "size"), retained=("tag_retained", "sum")
    )
    return table.join(proportion(table["retained"], table["tagged"]))


@sourced
def growth(molts: pd.DataFrame) -> pd.DataFrame:
    """Percent growth per molt in each group, and its slope on the width before, with limits."""
    before = positive("width_before_mm", molts["width_before_mm"])
    table = molts.assign(percent=100 * (molts["width_after_mm"] / before - 1))
    rows = []
    for group, part in table.groupby("group", sort=False):
        line = fit_line(part["width_before_mm"], part["percent"])
        slope, reach = float(line.slope), float(t95(line.n - 2) * line.slope_se)
        if line.residual_variance < 1e-20:  # molts that lie exactly on a line show no error
            reach = np.nan
        rows.append(
            (group, len(part), part["percent"].median(), slope, slope - reach, slope + reach)
        )
    return pd.DataFrame(
        rows, columns=["group", "molts", "median_percent", "slope", "lower", "upper"]
    )


@sourced
def intermolt(molts: pd.DataFrame) -> pd.DataFrame:
    """Days between molts in each group. A first molt is timed from capture, so it is left out."""
    later = molts.reindex(columns=["group", "molt", "days"]).dropna().query("molt > 1")
    return later.groupby("group", sort=False, as_index=False).agg(
        molts=("days", "size"),
        median_days=("days", "median"),
        shortest=("days", "min"),
        longest=("days", "max"),
    )
