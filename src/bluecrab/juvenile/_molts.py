"""Tag retention and growth. Tables are laid out as ``molts.csv``."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import InputError
from bluecrab.numeric import binomial_limits, fit_line, positive, ratio, t95


def proportion(successes: ArrayLike, trials: ArrayLike) -> pd.DataFrame:
    """The counts of ``successes`` over those of ``trials``, with exact binomial 95% limits.

    Examples
    --------
    >>> proportion(40, 43).round(2).to_numpy().tolist()
    [[0.93, 0.81, 0.99]]
    """
    k = np.atleast_1d(positive("successes", successes, or_zero=True))
    n = positive("trials", trials, or_zero=True)
    if (k > n).any():
        raise InputError("successes must not exceed trials")
    lower, upper = binomial_limits(k, n)
    return pd.DataFrame({"estimate": ratio(k, n), "lower": lower, "upper": upper})


def tag_retention(molts: pd.DataFrame) -> pd.DataFrame:
    """The share of tags kept through each molt, over all groups, with exact 95% limits.

    ``molts`` has a row for each molt of each crab. ``tag_retained`` is blank for an untagged crab.
    """
    tagged = molts.reindex(columns=["molt", "tag_retained"]).dropna().astype(int)
    table = tagged.groupby("molt", as_index=False).agg(
        tagged=("tag_retained", "size"), retained=("tag_retained", "sum")
    )
    return table.join(proportion(table["retained"], table["tagged"]))


def _growth(molts: pd.DataFrame) -> tuple[float, ...]:
    line = fit_line(molts["width_before_mm"], molts["percent"])
    slope, reach = float(line.slope), float(t95(line.n - 2) * line.slope_se)
    if line.residual_variance < 1e-20:  # molts that lie exactly on a line show no error
        reach = np.nan
    return len(molts), molts["percent"].median(), slope, slope - reach, slope + reach


def growth(molts: pd.DataFrame) -> pd.DataFrame:
    """Percent growth per molt in each group, and its slope on the width before, with limits.

    ``molts`` has each molt's widths before and after, in mm. The slope is in points per mm.
    """
    before = positive("width_before_mm", molts["width_before_mm"])
    table = molts.assign(percent=100 * (molts["width_after_mm"] / before - 1))
    rows = [(group, *_growth(part)) for group, part in table.groupby("group", sort=False)]
    columns = ["group", "molts", "median_percent", "slope", "lower", "upper"]
    return pd.DataFrame(rows, columns=columns)


def intermolt(molts: pd.DataFrame) -> pd.DataFrame:
    """Days between the ``molts`` of each group. A first molt, timed from capture, is left out."""
    later = molts.reindex(columns=["group", "molt", "days"]).dropna().query("molt > 1")
    return later.groupby("group", sort=False, as_index=False).agg(
        molts=("days", "size"),
        median_days=("days", "median"),
        shortest=("days", "min"),
        longest=("days", "max"),
    )
