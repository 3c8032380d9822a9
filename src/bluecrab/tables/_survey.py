"""Checks across the survey's tables, and Maryland DNR's layout of the tows."""

import numpy as np
import pandas as pd

from bluecrab.dredge import (
    CLASSES,
    COORDINATES,
    catchability_rows,
    strata_by_year,
    swept_area,
    tow_key,
)
from bluecrab.tables._table import Table

_LONGEST_KM = 20
_DNR_NAMES = {"YEAR": "year", "STRATUM": "stratum", "SITE": "station", "TOW": "tow"}
_DNR_NAMES |= {"VESSEL": "vessel", "DATE": "date", "AREA": "area_m2"}
_DNR_NAMES |= dict(zip(["ALAT", "ALONG", "BLAT", "BLONG"], COORDINATES, strict=True))


def _note_total(tows: Table, total: pd.Series, parts: pd.Series) -> None:
    if (differs := (total - parts).abs() > 0).any():
        tows.note(
            f"{total.name} is not the sum of the counts by sex and size in {differs.sum()} rows, "
            f"first in {tows.place(differs[differs].index[0])}. Those counts are used"
        )


def _from_dnr(tows: Table) -> None:
    frame = tows.frame
    for name in frame.filter(regex="^[AB]L").columns:
        degrees, minutes = np.divmod(frame[name].abs(), 10_000)
        tows.reject(minutes >= 6000, name, "is not degrees, minutes and hundredths, like 382517")
        frame[name] = (degrees + minutes / 6000) * (-1 if "LONG" in name else 1)
    counts = [frame["M0"], frame["F0"], frame["M1"] + frame["M2"], frame["F1"] + frame["F2"]]
    if "T" in frame:
        _note_total(tows, frame["T"], counts[0] + counts[1] + counts[2] + counts[3])
    tows.frame = frame.filter(list(_DNR_NAMES)).rename(columns=_DNR_NAMES)
    tows.frame[CLASSES] = np.column_stack(counts)
    tows.headers = {_DNR_NAMES.get(name, name): header for name, header in tows.headers.items()}
    tows.bad = {(row, _DNR_NAMES.get(name, name)) for row, name in tows.bad}
    tows.bad |= {(row, kind) for row, name in tows.bad if name[0] in "MF" for kind in CLASSES}
    tows.damaged = {_DNR_NAMES.get(name, name) for name in tows.damaged}


def _check_effort(tows: Table) -> None:
    names = ["area_m2", "distance_m", *COORDINATES]
    given = tows.frame.reindex(columns=names)
    unmeasured = given[names[:2]].isna().all(axis=1)
    unmeasured &= ~given.index.isin([row for row, name in tows.bad if name in names])
    lost = unmeasured & given[COORDINATES].isna().any(axis=1)
    column = next((name for name in names if name in tows.headers), names[0])
    tows.fail(given.index[lost], column, "the tow has no area, distance or four coordinates")
    still = unmeasured & given["start_lat"].eq(given["end_lat"])
    if (still := still & given["start_lon"].eq(given["end_lon"])).any():
        tows.reject(still, "end_lat", "is also where the tow started, so its area is zero")
    located = given[unmeasured & ~lost & ~still]
    km = swept_area(located, dredge_width_m=1) / 1000
    why = f"the tow's ends are more than {_LONGEST_KM} km apart. Check its four coordinates"
    tows.fail(located.index[km > _LONGEST_KM], "end_lon", why)


def _check_winters(tows: Table) -> None:
    """A survey is named for the year in which its winter ends."""
    day, year = tows.frame["date"].dt, tows.frame["year"]
    winter = day.year.where(day.month < 7, day.year + 1)
    # A survey that is over before December may go by its calendar year.
    goes_on = (day.month >= 10) & winter.isin(day.year[day.month <= 3])
    by_calendar = (year == day.year) & (day.month < 12) & ~goes_on
    wrong = winter.notna() & year.notna() & (year != winter) & ~by_calendar
    why = (
        "is not the year of this tow's winter: "
        + tows.frame.loc[wrong, "date"].dt.strftime("%B %Y")
        + winter[wrong].map(" belongs to {:.0f}".format).astype(str)
    )
    tows.reject(wrong, "year", why)


def _check_counts(tows: Table, crabs: Table | None) -> None:
    listed = [name for name in [*CLASSES, "catch"] if name in tows.frame]
    used = CLASSES if set(CLASSES) <= set(listed) else ["catch"]
    if crabs is not None and listed:
        tows.note(f"the counts come from {crabs.file}, so {', '.join(listed)} are not used")
    elif crabs is None and used[0] not in listed:
        classes = ", ".join(CLASSES)
        tows.problem(f"has no counts. Add crabs.csv, a column catch, or the columns {classes}")
    elif crabs is None:
        for name in used:
            tows.complete(name, "must be a count. Write 0 for a tow with no crabs")
        if used == CLASSES and "catch" in listed:
            _note_total(tows, tows.frame["catch"], tows.frame[CLASSES].sum(axis=1))


def _check_strata(tows: Table, strata: Table) -> None:
    strata.complete("year", "must be a year, since other rows have one")
    tows.refer("stratum", strata, "stratum")
    if strata.damaged - {"area_km2"} or tows.damaged & {"year", "stratum"}:
        return
    listed = strata_by_year(strata.frame.assign(row=strata.frame.index), tows.frame["year"])
    have, need = (pd.MultiIndex.from_frame(t[["year", "stratum"]]) for t in (tows.frame, listed))
    tows.reject(~have.isin(need), "stratum", f"has no area for this row's year in {strata.file}")
    for row, part in listed[~need.isin(have)].groupby("row"):
        years = ", ".join(f"{year:.0f}" for year in part["year"])
        why = f"has an area, but no stations in {years} in {tows.file}"
        strata.reject(strata.frame.index == row, "stratum", why)


def _check_catchability(tows: Table, table: Table) -> None:
    frame = table.frame
    table.reject(frame["last_year"] < frame["first_year"], "last_year", "is before first_year")
    ordered = frame.sort_values("first_year", kind="stable")
    reach = ordered.assign(end=ordered.groupby("vessel")["last_year"].cummax())
    overlap = ordered["first_year"] <= reach.groupby("vessel")["end"].shift()
    table.reject(overlap.sort_index(), "first_year", "is within another period of this vessel")
    tows.refer("vessel", table, "vessel")
    if not (overlap.any() or table.damaged - {"q", "se"} or "year" in tows.damaged):
        uncovered = catchability_rows(tows.frame, frame) < 0
        tows.reject(uncovered, "vessel", f"has no q for this row's year in {table.file}")


def _check_depletion(table: Table) -> None:
    key = ["year", "vessel", "experiment"]
    if not table.damaged & {*key, "pass"}:
        expected = table.frame.groupby(key)["pass"].rank(method="dense")
        skipped = table.frame["pass"] > expected
        table.reject(skipped, "pass", "comes after a missing pass. Write 0 for an empty pass")
    table.agree("liner", ["year", "vessel"])
    for name in {"liner", "effort"} & set(table.frame):
        given = table.frame.groupby(key)[name].transform("first").notna()
        why = "must be filled in, as it is for other passes of this experiment"
        table.reject(given & table.frame[name].isna(), name, why)


def _check_crabs(tows: Table, crabs: Table) -> None:
    key = tow_key(tows.frame, crabs.frame)
    hint = f", so {crabs.file} cannot tell them apart. Name stations uniquely, or add tow to both"
    tows.unique(*key, hint=hint)
    for name in key[1:]:
        crabs.refer(name, tows, name)
    if not (tows.damaged | crabs.damaged) & set(key):
        towed = tows.frame[key].drop_duplicates()
        found = crabs.frame[key].merge(towed, how="left", indicator=True)
        why = f"has no tow of this {' and '.join(key)} in {tows.file}"
        crabs.reject(found["_merge"] == "left_only", "station", why)
        for year in sorted(set(tows.frame["year"].unique()) - set(crabs.frame["year"].unique())):
            crabs.note(f"there are no rows for {year:.0f}, so its tows all count as empty")


def check_survey(tables: dict[str, Table]) -> None:
    tows = tables["tows"]
    if "SITE" in tows.frame:
        _from_dnr(tows)
    _check_effort(tows)
    if "date" in tows.frame:
        _check_winters(tows)
    _check_counts(tows, tables.get("crabs"))
    _check_strata(tows, tables["strata"])
    if "crabs" in tables:
        _check_crabs(tows, tables["crabs"])
    if "depletion" in tables:
        _check_depletion(tables["depletion"])
    if "catchability" in tables:
        _check_catchability(tows, tables["catchability"])
    else:
        tows.refer("vessel", tables["depletion"], "vessel")
