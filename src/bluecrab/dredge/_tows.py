"""The area that each tow swept, and the live crabs that it caught."""

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import Floats, Ints, fit_line, floats, positive, ratio
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn

DREDGE_WIDTH_M = 1.83
AGE0_MAX_MM = 60.0
COORDINATES = ["start_lat", "start_lon", "end_lat", "end_lon"]
CLASSES = ["male_age0", "female_age0", "male_age1plus", "female_age1plus"]
GROUPS = ["total", "age0", "age1plus", "male_age1plus", "female_age1plus", "male", "female"]
_EARTH_RADIUS_M = 6_371_008.8


def swept_area(tows: pd.DataFrame, *, dredge_width_m: float = DREDGE_WIDTH_M) -> Floats:
    """Square metres swept: from ``area_m2``, else ``distance_m``, else the tow's coordinates.

    Examples
    --------
    >>> swept_area(pd.DataFrame({"distance_m": [100.0]})).tolist()
    [183.0]
    """
    given = tows.reindex(columns=["area_m2", "distance_m", *COORDINATES]).astype(float)
    lat1, lon1, lat2, lon2 = np.radians(given[COORDINATES].to_numpy().T)
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    between = pd.Series(2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine)), index=given.index)
    length = given["distance_m"].fillna(between)
    width = float(positive("dredge_width_m", dredge_width_m))
    return positive("each tow's swept area", given["area_m2"].fillna(length * width))


def tow_key(tows: pd.DataFrame, crabs: pd.DataFrame) -> list[str]:
    return ["year", "station"] + (["tow"] if "tow" in tows and "tow" in crabs else [])


def find_tows(tows: pd.DataFrame, crabs: pd.DataFrame) -> Ints:
    """Each crab's position in ``tows``."""
    key = tow_key(tows, crabs)
    index = pd.MultiIndex.from_frame(tows[key])
    if not index.is_unique:
        repeat = tows.loc[index.duplicated(), key].iloc[0].to_dict()
        raise InputError(f"tows has {repeat} more than once, so its crabs cannot be placed")
    position = index.get_indexer(pd.MultiIndex.from_frame(crabs[key]))
    if (position < 0).any():
        raise InputError(f"crabs has {crabs.loc[position < 0, key].iloc[0].to_dict()}, with no tow")
    return position


def column_or(table: pd.DataFrame, name: str, default: float) -> Floats:
    """An optional numeric column, with its blanks filled."""
    return floats(table.reindex(columns=[name])[name].astype(float).fillna(default))


@sourced
def catches(
    tows: pd.DataFrame,
    crabs: pd.DataFrame | None = None,
    *,
    dredge_width_m: float = DREDGE_WIDTH_M,
    age0_max_mm: float = AGE0_MAX_MM,
) -> pd.DataFrame:
    """A row for every tow: its labels, ``area_m2``, and its live crabs by group.

    The tables are laid out as ``tows.csv`` and ``crabs.csv``. A tow with no crabs is a zero.
    Crabs of unknown sex count in the total and by age. A bare ``catch`` gives the total alone.
    """
    table = tows.filter(["year", "stratum", "station", "tow", "vessel"]).assign(
        area_m2=swept_area(tows, dredge_width_m=dredge_width_m)
    )
    if crabs is not None:
        for year in np.setdiff1d(tows["year"].unique(), crabs["year"].unique()):
            message = f"No crabs are listed for {year}, so its abundance is zero. Are they missing?"
            warn(message)
        alive = column_or(crabs, "count", 1) * (1 - column_or(crabs, "dead", 0))
        sex = np.select([crabs["sex"] == "M", crabs["sex"] == "F"], [0, 1], 2)
        kind = 3 * (crabs["width_mm"].to_numpy() > age0_max_mm) + sex
        counts = np.bincount(6 * find_tows(tows, crabs) + kind, alive, minlength=6 * len(tows))
        m0, f0, u0, m1, f1, u1 = counts.reshape(-1, 6).T
    elif set(CLASSES) <= set(tows):
        m0, f0, m1, f1 = positive("each tow's count", tows[CLASSES], or_zero=True).T
        u0 = u1 = 0 * m0
    elif "catch" in tows:
        return table.assign(total=positive("catch", tows["catch"], or_zero=True))
    else:
        raise InputError(f"without crabs, tows needs catch, or all of {', '.join(CLASSES)}")
    young, old = m0 + f0 + u0, m1 + f1 + u1
    groups = [young + old, young, old, m1, f1, m0 + m1, f0 + f1]
    return table.assign(**dict(zip(GROUPS, groups, strict=True)))


@sourced
def replicate_correlation(catches: pd.DataFrame) -> pd.DataFrame:
    """The correlation of density between a station's first two tows, from :func:`catches`.

    ``worth`` is the number of independent tows that a pair equals, 2 / (1 + r). There is a row
    for each year in which three or more stations were towed again.
    """
    key = ["year", "stratum", "station"]
    tows = catches.assign(
        y=catches["total"] / catches["area_m2"], k=catches.groupby(key).cumcount()
    )
    pairs = tows[tows["k"] == 0].merge(tows[tows["k"] == 1], on=key)
    rows = []
    for year, part in pairs.groupby("year"):
        if len(part) > 2:
            line = fit_line(part["y_x"], part["y_y"])
            r = float(np.sign(line.slope) * np.sqrt(line.r_squared.clip(0)))
            rows.append((year, len(part), r, r**2, float(ratio(2, 1 + r))))
    return pd.DataFrame(rows, columns=["year", "stations", "r", "r_squared", "worth"])
