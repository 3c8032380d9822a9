"""Checks across the survey's tables, and Maryland DNR's layout of the tows."""

import numpy as np
import pandas as pd

from bluecrab.dredge import (
    CLASSES,
    COORDINATES,
    catchability_rows,
    row_counts,
    strata_by_year,
    swept_area,
    tow_key,
)
from bluecrab.frames import optional
from bluecrab.numeric import Bools
from bluecrab.tables._cells import LAYOUT, code_key, squash
from bluecrab.tables._headers import usual_headers
from bluecrab.tables._schema import SCHEMAS
from bluecrab.tables._table import MATTERS, Table, fold
from bluecrab.text import ranges

_LONGEST_KM = 20
_WINTER_GAP_DAYS = 100  # from a winter survey's last tow of one year to its first of the next
_ZEROS = 'Write 0 for a tow with no crabs, or give the code "" = 0 in bluecrab.toml'
_DNR_NAMES = {"YEAR": "year", "STRATUM": "stratum", "SITE": "station", "TOW": "tow"}
_DNR_NAMES |= {"VESSEL": "vessel", "DATE": "date", "AREA": "area_m2"}
_DNR_NAMES |= dict(zip(["ALAT", "ALONG", "BLAT", "BLONG"], COORDINATES, strict=True))


def _doubt_total(tows: Table, total: pd.Series, parts: pd.Series) -> None:
    why = "is not the sum of the counts by sex and size, which are used. Make them agree"
    tows.query(tows.matters(total - parts, parts), str(total.name), why)


def _from_dnr(tows: Table) -> None:
    frame = tows.frame
    for name in frame.filter(regex="^[AB]L").columns:
        degrees, minutes = np.divmod(frame[name].abs(), 10_000)
        tows.reject(minutes >= 6000, name, "is not degrees, minutes and hundredths, like 382517")
        frame[name] = (degrees + minutes / 6000) * (-1 if "LONG" in name else 1)
    counts = [frame["M0"], frame["F0"], frame["M1"] + frame["M2"], frame["F1"] + frame["F2"]]
    tows.frame = frame.filter(list(_DNR_NAMES)).rename(columns=_DNR_NAMES)
    tows.schema = SCHEMAS["tows"]
    tows.frame[CLASSES] = np.column_stack(counts)
    tows.headers = {_DNR_NAMES.get(name, name): header for name, header in tows.headers.items()}
    tows.bad = {(row, _DNR_NAMES.get(name, name)) for row, name in tows.bad}
    tows.bad |= {(row, kind) for row, name in tows.bad if name[0] in "MF" for kind in CLASSES}
    tows.damaged = {_DNR_NAMES.get(name, name) for name in tows.damaged}
    if "T" in frame:
        tows.frame["T"] = frame["T"]
        _doubt_total(tows, frame["T"], counts[0] + counts[1] + counts[2] + counts[3])
        del tows.frame["T"]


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


def _check_seasons(tows: Table) -> None:
    frame = tows.frame
    one_a_year = (frame.groupby("year")["season"].nunique() <= 1).all()
    if one_a_year and frame["season"].dropna().str.contains(r"\d\d").all():
        tows.note(f"{tows.header('season')} only names each year's survey, and is not used")
        del frame["season"]
    tows.complete("season", "must be filled in, as it is in other rows")


def _check_years(tows: Table) -> None:
    """A winter survey is named for the year in which it ends, and any other for its own year."""
    date = tows.frame["date"]
    day, season = date.dt, tows.frame.get("season", pd.Series("", date.index)).fillna("")
    winter = day.year.where(day.month < 7, day.year + 1)
    cruise = [season, winter]
    autumn_ends = date.where(day.month >= 10).groupby(cruise).transform("max")
    spring_starts = date.where(day.month <= 3).groupby(cruise).transform("min")
    goes_on = (spring_starts - autumn_ends).dt.days <= _WINTER_GAP_DAYS
    called_winter = season.str.contains("winter", case=False)
    is_winter = (day.month >= 10) & (called_winter | goes_on)
    # An autumn cruise, if it is called so, may run on into January.
    autumn = season.str.contains("fall|autumn", case=False)
    if "year" not in tows.frame:
        tows.complete("date", "must be filled in, as it gives the tow's year")
        tows.damaged |= {"year"} if date.isna().any() else set()
        tows.frame["year"] = day.year + (is_winter & ~autumn) - (autumn & (day.month <= 2))
        tows.note("each tow's year is that of its date, or that in which its winter ends")
    year = tows.frame["year"]
    by_calendar = (year == day.year) & (~is_winter | autumn)
    ran_late = autumn & (year == day.year - 1) & (day.month <= 2)
    wrong = winter.notna() & year.notna() & (year != winter) & ~by_calendar & ~ran_late
    starts = date.where(day.month >= 7).groupby(cruise).transform("min")
    unsure = by_calendar & (season == "") & (day.month == 12) & (starts.dt.month == 12)
    why = (
        "this is the calendar year of a cruise that starts in December. If it is a winter survey, "
        "it belongs to the next year. If not, add a column season"
    )
    tows.doubt("the December cruise", why, year.index[unsure])
    why = (
        "is not the year of this tow's winter: "
        + tows.frame.loc[wrong, "date"].dt.strftime("%B %Y")
        + winter[wrong].map(" belongs to {:.0f}".format).astype(str)
    )
    tows.reject(wrong, "year", why)


def _check_counts(tows: Table, crabs: Table | None) -> None:
    listed = [name for name in [*CLASSES, "catch"] if name in tows.frame]
    used = CLASSES if set(CLASSES) <= set(listed) else ["catch"]
    if crabs is not None and (classes := ", ".join(name for name in listed if name != "catch")):
        tows.note(f"the counts come from {crabs.file}, so {classes} are not used")
    elif crabs is None and used[0] not in listed:
        classes = ", ".join(CLASSES)
        tows.problem(f"has no counts. Add crabs.csv, a column catch, or the columns {classes}")
    elif crabs is None:
        for name in used:
            tows.complete(name, f"must be a count. {_ZEROS}")
        if used == CLASSES and "catch" in listed:
            _doubt_total(tows, tows.frame["catch"], tows.frame[CLASSES].sum(axis=1))


def _check_strata(tows: Table, strata: Table) -> None:
    strata.complete("year", "must be a year, since other rows have one")
    tows.refer("stratum", strata, "stratum")
    if strata.damaged - {"area_km2"} or tows.damaged & {"year", "stratum"}:
        return
    listed = strata_by_year(strata.frame, tows.frame["year"])
    have, need = (pd.MultiIndex.from_frame(t[["year", "stratum"]]) for t in (tows.frame, listed))
    tows.reject(~have.isin(need), "stratum", f"has no area for this row's year in {strata.file}")
    if "year" in strata.frame:
        _doubt_designs(strata, listed)


def _doubt_designs(strata: Table, listed: pd.DataFrame) -> None:
    """Strata hold until the next year that is listed, unless they seem to be listed every year."""
    years, designs = set(listed["year"]), strata.frame.groupby("year")["area_km2"].sum()
    if carried := sorted(years - set(designs.index)):
        said = "the strata of the latest earlier year are used"
        strata.note(f"it does not list {ranges(carried)}, so {said}")
        if len(years) - len(carried) > max(len(carried), 2) and designs.nunique() > 2:
            why = f"most years have their own areas, but here {said}. Add the year's rows"
            strata.report.doubt("strata: the earlier areas", strata.file, why, carried)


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


def _doubt_unkept(tows: Table, crabs: Table) -> None:
    """The crabs of a cruise that ``keep`` drops would be added to the same station's other tow."""
    filtered = set(map(squash, crabs.rules.keep))
    for header, values in tows.rules.keep.items():
        for name, cells in crabs.others.items():
            same = squash(str(name)) == squash(header) and squash(header) not in filtered
            if same and not set(map(code_key, cells.unique())) <= set(map(code_key, values)):
                crabs.doubt(
                    f"the crabs of every {name}",
                    f"keep chooses the tows by {header}, but crabs of every {name} are counted. "
                    f"Put the same keep in the section on crabs in {LAYOUT}",
                )


def _doubt_own_years(crabs: Table) -> None:
    """Crabs that take their tow's year must not have another, under a header that is not read."""
    for header in usual_headers("year", crabs.others.columns):
        own = crabs.others[header].groupby(crabs.frame["year"]).nunique()
        if (own > 1).any() and header not in crabs.rules.unused:
            why = "has several years for the tows of one. To use it"
            crabs.doubt_column(header, why, f'columns.year = "{header}"')


def _doubt_orphans(tows: Table, crabs: Table, unmatched: Bools) -> None:
    """``keep`` accounts for the crabs of a tow that it drops, but not of one that is not there."""
    lost = unmatched & ~crabs.frame["station"].map(fold).isin(tows.stations)
    count = pd.Series(row_counts(crabs.frame), crabs.frame.index)
    if count[lost].sum() > MATTERS * count[~unmatched].sum() / tows.frame["year"].nunique():
        first = crabs.frame.index[lost][0]
        why = (
            f"the stations of {crabs.places(count.index[lost])}, such as "
            f"{crabs.frame['station'][first]!r}, are in no row of {tows.file}, so their crabs are "
            "left out. Add the tows, or correct the names"
        )
        crabs.doubt("the crabs with no tow", why)


def _check_crabs(tows: Table, crabs: Table) -> None:
    key = tow_key(tows.frame, crabs.frame)
    labels = [name for name in key if name != "year"]
    key = ["date", *key] if "date" in crabs.frame and "date" in tows.frame else key
    crabs.complete("season", "must be filled in, as it is in other rows")
    crabs.complete("sex", 'leaves the value missing. Write U, or give the code "" = "U"')
    if "width_mm" not in crabs.frame:  # a row is then a catch, and not one crab
        crabs.frame["count"] = optional(crabs.frame, "count")
        crabs.complete("count", "must be a count, as the row is a catch. Write 0 for none")
    remedy = "season" if "season" in tows.frame and "season" not in key else "tow"
    remedy = remedy if {"year", "date"} & set(key) else "year"
    hint = (
        f", so {crabs.file} cannot tell them apart. Name stations uniquely, or give both {remedy}"
    )
    recur = tows.frame.duplicated(key) & ~tows.frame.index.isin([row for row, _ in tows.bad])
    if "year" not in key and recur.any():
        name = tows.frame["station"][recur].iloc[0]
        return tows.problem(f"has stations, such as {name!r}, more than once{hint}")
    tows.unique(*key, hint=hint)
    for name in labels:
        crabs.refer(name, tows, name, required=not tows.rules.keep)
    _doubt_unkept(tows, crabs)
    if not (tows.damaged | crabs.damaged) & {"year", *key}:
        cruise = [name for name in ("year", "season") if name in tows.frame]
        towed = tows.frame.drop_duplicates(key).filter([*{*key, *cruise}])
        found = crabs.frame[key].merge(towed, how="left", indicator=True)
        if "year" not in key:
            crabs.frame[cruise] = found[cruise].set_axis(crabs.frame.index)
            crabs.frame = crabs.frame.drop(columns="date", errors="ignore")
            _doubt_own_years(crabs)
        why = f"has no tow of this {' and '.join(key)} in {tows.file}"
        unmatched = (found["_merge"] == "left_only").to_numpy()
        if tows.rules.keep and unmatched.any():
            _doubt_orphans(tows, crabs, unmatched)
            crabs.note(
                f"{unmatched.sum():,} rows, from {crabs.place(crabs.frame.index[unmatched][0])}, "
                "are left out, because keep chose no tow for them"
            )
            crabs.frame = crabs.frame[~unmatched]
        else:
            crabs.reject(unmatched, "station", why)
        cruise = [name for name in cruise if name in crabs.frame]
        have, need = (pd.MultiIndex.from_frame(t.frame[cruise]) for t in (crabs, tows))
        bare = ~need.isin(have) & (tows.frame.get("catch") != 0)
        why = (
            f"a survey has no rows in {crabs.file}, so its tows would all count as empty. Enter "
            "its crabs, or leave its tows out until you have"
        )
        seasons = tows.frame.get("season", pd.Series("", tows.frame.index))[bare]
        for season, rows in seasons.groupby(seasons).groups.items():
            tows.doubt(f"no {season} crabs", why, rows)


def _needs(tows: Table, column: str, other: Table) -> bool:
    """Whether the tows have a column that another table makes necessary."""
    if column not in tows.frame:
        tows.problem(f"needs a column {column}, to be matched with {other.file}")
    tows.complete(column, f"must be filled in, to be matched with {other.file}")
    return column in tows.frame


def _check_tows(tows: Table, tables: dict[str, Table]) -> None:
    if "SITE" in tows.frame:
        _from_dnr(tows)
    if not {"year", "date"} & set(tows.frame):
        return tows.problem("has no column year, and no dates to take the years from")
    dated = "year" not in tows.frame
    if dated:
        _check_years(tows)
        if tows.has_key and "year" not in tows.damaged:
            tows.unique(*tows.schema.key)
    if "season" in tows.frame:
        _check_seasons(tows)
    if "date" in tows.frame and not dated:
        _check_years(tows)
    _check_counts(tows, tables.get("crabs"))
    _check_strata(tows, tables["strata"])
    if "crabs" in tables and _needs(tows, "station", tables["crabs"]):
        _check_crabs(tows, tables["crabs"])
    own = 'If every row is a station of its own, put unused = ["{}"] in bluecrab.toml'
    tows.complete("station", f"must be filled in. {own.format(tows.header('station'))}")
    if q := tables.get("catchability") or tables.get("depletion"):
        _check_effort(tows)
        if _needs(tows, "vessel", q) and "catchability" in tables:
            _check_catchability(tows, q)
        elif "vessel" in tows.frame:
            tows.refer("vessel", q, "vessel")


def check_survey(tables: dict[str, Table]) -> None:
    if "tows" in tables:
        _check_tows(tables["tows"], tables)
    if "depletion" in tables:
        _check_depletion(tables["depletion"])
