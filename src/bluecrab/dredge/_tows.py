"""The area that each tow swept, and the live crabs that it caught."""

import numpy as np
import pandas as pd

from bluecrab.dredge._surveys import named, survey_key
from bluecrab.errors import InputError, leave_out, warn
from bluecrab.frames import column_or, optional, pieces
from bluecrab.numeric import Floats, Ints, fit_line, floats, positive, ratio

DREDGE_WIDTH_M = 1.83
AGE0_MAX_MM = 60.0
COORDINATES = ["start_lat", "start_lon", "end_lat", "end_lon"]
CLASSES = ["male_age0", "female_age0", "male_age1plus", "female_age1plus"]
GROUPS = ["total", "age0", "age1plus", "male_age1plus", "female_age1plus", "male", "female"]
_UNSEXED = 0.05  # the share of a group that may be unsexed, and so missing from both of its sexes
_EARTH_RADIUS_M = 6_371_008.8


def _swept(tows: pd.DataFrame, dredge_width_m: float | None) -> Floats:
    given = tows.reindex(columns=["area_m2", "distance_m", *COORDINATES]).astype(float)
    lat1, lon1, lat2, lon2 = np.radians(given[COORDINATES].to_numpy().T)
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    between = pd.Series(2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine)), index=given.index)
    length = given["distance_m"].fillna(between)
    width = np.nan if dredge_width_m is None else float(positive("dredge_width_m", dredge_width_m))
    return floats(given["area_m2"].fillna(length * width))


def swept_area(tows: pd.DataFrame, *, dredge_width_m: float = DREDGE_WIDTH_M) -> Floats:
    """The square metres that each tow swept.

    Parameters
    ----------
    tows
        Each needs ``area_m2``, else ``distance_m``, else its four coordinates in degrees.
    dredge_width_m
        The width of the gear, in metres.

    Examples
    --------
    >>> swept_area(pd.DataFrame({"distance_m": [100.0]})).tolist()
    [183.0]
    """
    return positive("each tow's swept area", _swept(tows, dredge_width_m))


def tow_key(tows: pd.DataFrame, crabs: pd.DataFrame) -> list[str]:
    """The columns that match each of the ``crabs`` to one of the ``tows``."""
    shared = set(tows) & set(crabs) | {"station"}
    return [name for name in ("year", "station", "season", "tow") if name in shared]


def row_counts(crabs: pd.DataFrame) -> Floats:
    """The animals in the catch that each row of ``crabs`` stands for."""
    return column_or(crabs, "count", 1) * column_or(crabs, "raise_by", 1)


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


def _shares(counts: pd.DataFrame) -> pd.DataFrame:
    return counts.div(counts.sum(axis=1), axis=0)


def _raised(tows: pd.DataFrame, live: pd.DataFrame, short: pd.Series) -> pd.DataFrame:
    """Raise the ``live`` crabs to the catch, in the tows whose list of crabs is ``short``."""
    shares, catch = _shares(live), tows["catch"].where(short, live.sum(axis=1))
    unmeasured = short & shares[0].isna()
    measured, survey = shares.mul(catch, axis=0), survey_key(tows)
    for key in ([*survey, "stratum"], survey):
        pooled = measured.groupby([tows[name] for name in key if name in tows]).transform("sum")
        shares = shares.fillna(_shares(pooled))
    message = (
        f"In {short.sum():,} of {len(tows):,} tows, fewer crabs are listed than the column catch "
        "counts. Those listed are taken as a random sample of their tow, and raised to its catch."
    )
    if unmeasured.any():
        message += (
            f" Tows with a catch but no crabs measured ({unmeasured.sum():,} of them) take the "
            "sizes and sexes of their stratum, or else of their survey."
        )
    if len(unknown := tows[short & shares[0].isna()]):
        message += f" None was measured in {named(unknown)}, which leaves only the total there."
    warn(message)
    return live.mask(short, shares.mul(catch, axis=0), axis=0)


def _listed(tows: pd.DataFrame, crabs: pd.DataFrame, age0_max_mm: float) -> tuple[Floats, Floats]:
    """Each tow's live crabs: male, female and unsexed of age 0 and then of age 1+; and all."""
    by_kind, listed, seen = np.zeros(6 * len(tows)), np.zeros(len(tows)), np.zeros(len(tows), bool)
    for part in pieces(crabs):
        tow, count = find_tows(tows, part), row_counts(part)
        sex = np.select([optional(part, "sex") == letter for letter in "MF"], [0, 1], 2)
        kind = 3 * (column_or(part, "width_mm", 0) > age0_max_mm) + sex
        alive = count * (1 - column_or(part, "dead", 0))
        by_kind += np.bincount(6 * tow + kind, alive, len(by_kind))
        listed += np.bincount(tow, count, len(tows))
        seen[tow] = True
    live = pd.DataFrame(by_kind.reshape(-1, 6))
    # The dead count as listed, so that a catch which includes them does not revive them.
    catch = column_or(tows, "catch", 0)
    short = catch > listed
    # A year with no list and no catch may not have been entered yet.
    years = tows["year"]
    counted = years.isin(years[seen | optional(tows, "catch").notna()])
    if not counted.all():
        why = "No crabs are listed. If none were caught, give those tows a catch of 0."
        leave_out(f"The estimates for {named(tows.loc[~counted, ['year']])}", why)
        live.loc[~counted.to_numpy()] = np.nan
    total = np.where(short, catch, live.sum(axis=1, skipna=False))
    if short.any():
        live = _raised(tows.reset_index(drop=True), live, pd.Series(short))
    return floats(live).T, total


def _without_unsexed(table: pd.DataFrame) -> pd.DataFrame:
    """Blank a group's sexes in each survey that sexed too few of it for them to be counts."""
    sums = table.groupby(survey_key(table))[GROUPS].transform("sum")
    for whole, suffix, which in (("age1plus", "_age1plus", "adults"), ("total", "", "all ages")):
        sexes = [f"male{suffix}", f"female{suffix}"]
        few = sums[sexes].sum(axis=1) < (1 - _UNSEXED) * sums[whole]
        if (few := few & table[sexes[0]].notna()).any():
            why = f"Over {_UNSEXED:.0%} of them have no sex in crabs.csv."
            leave_out(f"The counts by sex of {which} in {named(table[few])}", why)
            table.loc[few, sexes] = np.nan
    return table


def catches(
    tows: pd.DataFrame,
    crabs: pd.DataFrame | None = None,
    *,
    dredge_width_m: float | None = DREDGE_WIDTH_M,
    age0_max_mm: float | None = AGE0_MAX_MM,
) -> pd.DataFrame:
    """Count each tow's live crabs by age and sex, and find the area that it swept.

    Parameters
    ----------
    tows
        Laid out as ``tows.csv``. Without ``crabs`` it needs the four counts by sex and age, or a
        ``catch``, which gives the total alone.
    crabs
        Laid out as ``crabs.csv``. A tow with none is a zero, but a whole year with none, and no
        ``catch``, is blank. Where a tow's ``catch`` is more than its crabs here, they are taken as
        a subsample and raised to the catch, with a warning.
    dredge_width_m
        The width of the gear, in metres. With None, only the tows that give an area have one.
    age0_max_mm
        The greatest carapace width of age 0, in millimetres. With None, or with no widths,
        ``crabs`` give the total alone.

    Returns
    -------
    DataFrame
        A row for every tow: its labels, ``area_m2`` (blank if unknown), and a column of crabs for
        each group. Crabs of unknown sex count in the total and by age. Where they are over 5% of
        a survey's adults, or of all its crabs, that group's males and females are blank.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> tows = pd.DataFrame({"year": 2030, "station": ["a", "b"], "distance_m": 100})
    >>> crabs = pd.DataFrame({"year": 2030, "station": "a", "width_mm": [30, 140], "sex": "F"})
    >>> table = dredge.catches(tows, crabs)
    >>> table[["area_m2", "total", "female_age1plus"]].to_numpy().tolist()
    [[183.0, 2.0, 1.0], [183.0, 0.0, 0.0]]
    """
    table = tows.filter(["year", "season", "stratum", "station", "tow", "vessel"])
    table = table.assign(area_m2=_swept(tows, dredge_width_m))
    if crabs is not None:
        (m0, f0, u0, m1, f1, u1), total = _listed(tows, crabs, age0_max_mm or 0)
        if age0_max_mm is None or "width_mm" not in crabs:
            return table.assign(total=total)
    elif set(CLASSES) <= set(tows):
        m0, f0, m1, f1 = positive("each tow's count", tows[CLASSES], or_zero=True).T
        u0, u1, total = 0 * m0, 0 * m1, m0 + f0 + m1 + f1
    elif "catch" in tows:
        return table.assign(total=positive("catch", tows["catch"], or_zero=True))
    else:
        raise InputError(f"without crabs, tows needs catch, or all of {', '.join(CLASSES)}")
    groups = [total, m0 + f0 + u0, m1 + f1 + u1, m1, f1, m0 + m1, f0 + f1]
    table = table.assign(**dict(zip(GROUPS, groups, strict=True)))
    return table if crabs is None else _without_unsexed(table)


def replicate_correlation(catches: pd.DataFrame) -> pd.DataFrame:
    """The correlation of density between the first two tows at a station.

    ``catches`` is from :func:`catches`. There is a row for each year in which three or more
    stations were towed again. ``worth`` is the number of independent tows that a pair equals,
    2 / (1 + r). Unless every tow has a swept area, the catches themselves are compared.
    """
    key = [*survey_key(catches), "stratum", "station"]
    swept = catches["area_m2"] if (catches["area_m2"] > 0).all() else 1
    tows = catches.assign(y=catches["total"] / swept, k=catches.groupby(key).cumcount())
    pairs = tows[tows["k"] == 0].merge(tows[tows["k"] == 1], on=key)
    rows = []
    for year, part in pairs.groupby("year"):
        if len(part) > 2:
            line = fit_line(part["y_x"], part["y_y"])
            r = float(np.sign(line.slope) * np.sqrt(line.r_squared.clip(0)))
            rows.append((year, len(part), r, r**2, float(ratio(2, 1 + r))))
    return pd.DataFrame(rows, columns=["year", "stations", "r", "r_squared", "worth"])
