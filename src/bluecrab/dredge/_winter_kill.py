"""Crabs found dead in the dredge."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bluecrab.dredge._tows import AGE0_MAX_MM, find_tows, row_counts
from bluecrab.frames import column_or, optional, pieces
from bluecrab.numeric import fit_line, floats

_PAPERS_SIZES = {"small": AGE0_MAX_MM, "medium": 120.0, "large": np.inf}


def winter_kill(
    tows: pd.DataFrame, crabs: pd.DataFrame, sizes: Mapping[str, float] = _PAPERS_SIZES
) -> pd.DataFrame:
    """The percent dead by year, size class and, where tows have a ``date``, month.

    ``tows`` and ``crabs`` are laid out as the files of those names. ``sizes`` has each class's name
    and greatest width in millimetres. The default is the paper's: ``small`` to 60 mm, ``medium`` to
    120 mm, and ``large``. A tow with no date is in month 0.
    """
    months = pd.to_datetime(optional(tows, "date")).dt.month.fillna(0).to_numpy(int)
    key, edges, sums = ["year", "month", "size"], [0, *sizes.values()], []
    for part in pieces(crabs):
        count = row_counts(part)
        rows = part[["year"]].assign(
            month=months[find_tows(tows, part)],
            size=pd.cut(column_or(part, "width_mm", np.inf), edges, labels=list(sizes)),
            crabs=count,
            dead=count * column_or(part, "dead", 0),
        )
        sums.append(rows.groupby(key, as_index=False, observed=True).sum())
    table = pd.concat(sums).groupby(key, as_index=False, observed=True).sum()
    return table.assign(percent_dead=100 * table["dead"] / table["crabs"])


def temperature_effect(winters: pd.DataFrame) -> pd.DataFrame:
    """Regress each size class's percent dead on temperature.

    ``winters`` is laid out as ``winter_mortality.csv``. Slopes are in percentage points per °C.
    """
    dead = winters.drop(columns=["year", "temperature_c"])
    line = fit_line(winters["temperature_c"], floats(dead).T)
    return pd.DataFrame({"size": dead.columns}).assign(
        winters=line.n.astype(int),
        intercept=line.intercept,
        slope=line.slope,
        se=line.slope_se,
        r_squared=np.where(line.n > 2, line.r_squared, np.nan),
        p_value=line.p_value,
    )
