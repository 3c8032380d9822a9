"""Crabs found dead in the dredge."""

import numpy as np
import pandas as pd

from bluecrab._estimators.frames import column_or, optional
from bluecrab._estimators.numeric import fit_line, floats
from bluecrab._estimators.source import sourced
from bluecrab.dredge._tows import AGE0_MAX_MM, find_tows

_LARGE_MM = 120.0


@sourced
def winter_kill(tows: pd.DataFrame, crabs: pd.DataFrame) -> pd.DataFrame:
    """The percent dead by year, size class and, where tows have a ``date``, month.

    ``tows`` and ``crabs`` are laid out as the files of those names. The classes are the paper's:
    ``small`` to 60 mm, ``medium`` to 120 mm, and ``large``. A tow with no date is in month 0.
    """
    count = column_or(crabs, "count", 1)
    dates = pd.to_datetime(optional(tows, "date"))
    edges = [0, AGE0_MAX_MM, _LARGE_MM, np.inf]
    table = crabs[["year"]].assign(
        month=dates.dt.month.fillna(0).to_numpy(int)[find_tows(tows, crabs)],
        size=pd.cut(crabs["width_mm"].to_numpy(), edges, labels=["small", "medium", "large"]),
        crabs=count,
        dead=count * column_or(crabs, "dead", 0),
    )
    table = table.groupby(["year", "month", "size"], as_index=False, observed=True).sum()
    return table.assign(percent_dead=100 * table["dead"] / table["crabs"])


@sourced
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
