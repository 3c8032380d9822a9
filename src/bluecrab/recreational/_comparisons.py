"""The estimate against the commercial harvest, a guideline, and what might have been."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bluecrab.errors import InputError
from bluecrab.numeric import floats, positive, ratio
from bluecrab.recreational._harvest import Harvest

GUIDELINE_PERCENT = 8.0  # of the commercial males, in the Chesapeake (Semmler et al., Discussion)


def ratios_in(result: Harvest, month: int = 8) -> pd.DataFrame:
    """Each area's ratio of recreational to commercial harvest, with a column for each method.

    ``result`` is from :func:`harvest`. Its ratios are scaled to one calendar ``month``, 1 to 12.
    """
    if month not in range(1, 13):
        raise InputError(f"month must be from 1 to 12, not {month}")
    rows = result.ratios[result.ratios["month"] == month]
    table = rows.pivot(index="area", columns="method", values="ratio")
    table = table.reindex(index=rows["area"].unique(), columns=rows["method"].unique())
    return table.rename_axis(columns=None).reset_index().assign(month=month)


def verdicts(lower: pd.Series, upper: pd.Series, guideline: float) -> list[str]:
    """Where each pair of ``lower`` and ``upper`` limits lies against a ``guideline``."""
    cases = [lower > guideline, upper < guideline, lower <= upper]
    return list(np.select(cases, ["above", "below", "cannot be told apart"], "no estimate"))


def shares(
    result: Harvest,
    *,
    guideline_percent: float | None = None,
    total_commercial: float | None = None,
) -> pd.DataFrame:
    """Each method's total as a percentage of the commercial harvest, with its limits.

    Parameters
    ----------
    result
        From :func:`harvest`.
    guideline_percent
        The percentage that managers assume, which adds a ``verdict``.
    total_commercial
        The commercial harvest of crabs of every kind, tagged or not. It adds ``percent_of_total``.
    """
    totals = result.totals.reset_index(drop=True)
    table = totals[["method", "percent_of_commercial"]].copy()
    for limit in ("lower", "upper"):
        table[limit] = 100 * ratio(totals[limit], totals["commercial"])
    if guideline_percent is not None:
        table["guideline_percent"] = guideline = float(positive("guideline", guideline_percent))
        table["verdict"] = verdicts(table["lower"], table["upper"], guideline)
    if total_commercial is not None:
        if positive("total_commercial", total_commercial) < (part := totals["commercial"].max()):
            raise InputError(
                f"total_commercial is {total_commercial:,.0f} crabs, which is less than the "
                f"{part:,.0f} in commercial_harvest"
            )
        names = {"harvest": "percent_of_total", "lower": "total_lower", "upper": "total_upper"}
        table = table.join(100 * totals[list(names)].rename(columns=names) / total_commercial)
    return table


def other_landings(result: Harvest, commercial: pd.DataFrame) -> pd.DataFrame:
    """The total in crabs, if the ratios of ``result`` held in each year of ``commercial``.

    Areas with no ratio are left out of both the ``harvest`` and the ``commercial`` harvest. A
    method with no total has no rows.
    """
    cells = result.ratios.dropna(subset="ratio").merge(commercial, on=["area", "month"])
    cells = cells.assign(harvest=cells["ratio"] * cells["crabs"], commercial=cells["crabs"])
    table = cells.groupby(["method", "year"], as_index=False)[["harvest", "commercial"]].sum()
    table = table[table["method"].isin(result.totals.dropna(subset="harvest")["method"])]
    return table.assign(percent_of_commercial=100 * ratio(table["harvest"], table["commercial"]))


def unreported_rewards(
    result: Harvest,
    withheld: Sequence[float] = (0, 0.05, 0.1, 0.2, 0.3),
    *,
    commercial_reporting: float | None = None,
    recreational_reporting: float | None = None,
) -> pd.DataFrame:
    """The true total, by each method, if one sector withholds a share of its high-reward tags.

    ``result`` is from :func:`harvest`. For each share ``withheld``, that sector's reporting rate is
    overstated by 1 / (1 - share). Pass ``commercial_reporting`` or ``recreational_reporting`` if
    it was given to :func:`harvest`: that sector does not depend on those tags, and has no rows.
    """
    if not ((floats(withheld) >= 0) & (floats(withheld) < 1)).all():
        raise InputError(f"each share withheld must be from 0 to less than 1, not {withheld}")
    sectors = ("commercial", commercial_reporting, 1), ("recreational", recreational_reporting, -1)
    totals = result.totals
    rows = [
        (sector, share, *totals["harvest"] * (1 - share) ** power)
        for sector, given, power in sectors
        if given is None
        for share in withheld
    ]
    return pd.DataFrame(rows, columns=["sector", "share_withheld", *totals["method"]])
