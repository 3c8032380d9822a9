"""Doubt a series of tows whose years cannot be compared."""

import numpy as np
import pandas as pd

from bluecrab.dredge import CLASSES
from bluecrab.tables._headers import suggests, usual_headers
from bluecrab.tables._table import CHANCE, Table
from bluecrab.text import listing

_YEARS_COMPARED = 3  # on each side of a change


def _uncounted_years(tows: Table, catch: pd.Series) -> None:
    """In years with nothing but zeros, the species may not have been counted."""
    year = tows.frame["year"]
    first, last = year[catch > 0].min(), year[catch > 0].max()
    if not (counted := year.isin(year[catch > 0])).any():
        return
    empty = (catch[counted] == 0).mean()
    bare = [rows for rows in (year < first, year > last) if empty ** rows.sum() < CHANCE]
    if bare:
        ends = {"from": int(first)} if first > year.min() else {}
        ends |= {"to": int(last)} if last < year.max() else {}
        why = (
            "every catch is 0, unlike other years'. If the species was not counted then, "
            + tows.put("keep", tows.header("year"), ends)
        )
        tows.doubt("no catch", why, year.index[np.any(bare, axis=0)])
    gaps = year[year.between(first, last) & ~counted]
    why = "every catch is 0, unlike other years'. If the species was not counted, delete the rows"
    tows.doubt("no catch", why, gaps.index[empty ** gaps.map(gaps.value_counts()) < CHANCE])


def _steps(tows: Table, catch: pd.Series, before: pd.Series, after: pd.Series) -> bool:
    """Whether the catch differs beyond chance between two sets of tows, in the strata of both."""
    place = [tows.frame[name] for name in ("season", "stratum") if name in tows.frame]
    roots = catch.pow(0.5)  # counts vary more where they are larger
    old, new = (roots.where(rows).groupby(place) for rows in (before, after))
    change = (new.mean() - old.mean()).dropna()
    variance = old.sem() ** 2 + new.sem() ** 2
    return bool(change.sum() ** 2 > 4 * variance.mean() * len(change))  # two standard errors


def _change_for_good(tows: Table, catch: pd.Series, header: str, names: pd.Series) -> None:
    year = tows.frame["year"]
    since = year.groupby(names).transform("min")
    for start in np.unique(since)[1:]:
        before = year.between(start - _YEARS_COMPARED, start - 1)
        after = year.between(start, start + _YEARS_COMPARED - 1) & (since >= start)
        if (since < start)[year >= start].mean() > 0.25 or not before.any():
            continue
        old, new = (listing(names[rows].unique()) for rows in (before, after))
        said = f"{header} changes for good from {old} to {new}"
        if not _steps(tows, catch, before, after):
            tows.note(f"{said} in {start:.0f}. The catch shows no step, and is not adjusted")
            continue
        why = (
            f"{said}, and the mean catch from {catch[before].mean():.3g} to "
            f"{catch[after].mean():.3g}. An index cannot tell that from a change in the stock. "
            "If you have calibration factors, give one for each under multiply. To use only the "
            f"later tows, {tows.put('keep', header, list(names[since >= start].unique()))}"
        )
        tows.doubt(f"the change of {header}", why, year.index[year == start])


def doubt_breaks(tows: Table, catch: pd.Series, *, has_q: bool) -> None:
    """Doubt years without the species, and a new vessel or gear that nothing allows for."""
    frame, rules = tows.frame, tows.rules
    if {"catch", *CLASSES} & set(frame):  # a year with no rows of crabs is doubted already
        _uncounted_years(tows, catch)
    if has_q or suggests("calibrated", tows.header("catch")):
        return
    headers = [x for name in ("vessel", "gear") for x in usual_headers(name, tows.others.columns)]
    columns = {x: tows.others.loc[frame.index, x] for x in headers if x not in rules.unused}
    columns |= {tows.header("vessel"): frame["vessel"].fillna("")} if "vessel" in frame else {}
    if not any(header in columns for header, _ in rules.multiply_by.values()):
        for header, names in columns.items():
            _change_for_good(tows, catch, header, names)
