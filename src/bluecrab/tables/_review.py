"""What a careful colleague would query in one table in particular, or between two."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from bluecrab._estimators.text import ranges
from bluecrab.dredge import (
    CLASSES,
    COORDINATES,
    GRAMS,
    crabs_landed,
    strata_by_year,
    swept_area,
    tow_key,
)
from bluecrab.tables._aliases import usual_headers
from bluecrab.tables._doubts import far_from_rest, review
from bluecrab.tables._names import section
from bluecrab.tables._schema import LIFE_HISTORY
from bluecrab.tables._table import Table
from bluecrab.tables._values import roughly

_FISHERY = (1e4, 1e10)  # crabs in a year; the Chesapeake lands about 2e8
_CRUISE_GAP_DAYS = 45
_WINTER_MONTHS = (11, 12, 1, 2, 3)
_AREA_CHANGE = 0.05
_LARGEST_IN_CM = 30  # no blue crab is 30 cm wide, and any sample has one of 30 mm
_GRAMS_PER_MM3 = (3e-7, 3e-3)  # from well below an eel's to well above a crab's


def _adopt_coordinates(tows: Table) -> None:
    """Take a latitude and a longitude under their usual names, to tell where the survey is."""
    if set(COORDINATES) & set(tows.frame):
        return
    found = {}
    for name, limit in (("start_lat", 90), ("start_lon", 180)):
        for header in usual_headers(name, tows.others.columns)[:1]:
            cells = tows.others[header]
            degrees = cells.map({text: roughly(text) for text in cells.unique()})
            if (degrees.abs() <= limit).mean() > 0.5 and header not in tows.rules.unused:
                found[name] = header, degrees.where(degrees.abs() <= limit)
    if len(found) == 2:
        headers = [header for header, _ in found.values()]
        tows.frame = tows.frame.assign(**{name: degrees for name, (_, degrees) in found.items()})
        tows.others = tows.others.drop(columns=headers)
        tows.note(f"{' and '.join(headers)} are used only to tell where the survey is")


def _swept_areas(tows: Table) -> None:
    frame = tows.frame
    given = [name for name in ("area_m2", "distance_m", "end_lon") if name in frame]
    area = pd.Series(swept_area(frame), frame.index)
    effect = "Its catch per square metre is out by as much if the unit is wrong"
    if (far := far_from_rest(area, 8, frame["vessel"])).size:
        column = next(name for name in given if pd.notna(frame.loc[far.index[0], name]))
        why = f"makes a tow {far.iloc[0]:.2g} times the usual size for its vessel. {effect}"
        return tows.query(far.index, column, why)
    yearly = area.groupby([frame["vessel"], frame["year"]]).median().reset_index(name="area")
    far = far_from_rest(yearly["area"], 3, yearly["vessel"])
    for row in far.index[:1]:
        tows.doubt(
            f"the tows of {yearly['year'][row]:.0f} are {far[row]:.2g} times the size of this "
            "vessel's in other years. Check that their unit is the same"
        )


def _unequal_tows(tows: Table) -> None:
    for name in tows.frame.columns.intersection(["area_m2", "distance_m"])[:1]:
        sizes = tows.frame.groupby("year")[name].median()
        if sizes.max() > 1.5 * sizes.min():
            tows.doubt(
                f"the usual {tows.header(name)} is {sizes.min():,g} in {sizes.idxmin():.0f} and "
                f"{sizes.max():,g} in {sizes.idxmax():.0f}, and an index takes no account of "
                "that. Give each catch for a tow of one standard size"
            )


def _pooled_cruises(tows: Table) -> None:
    frame = tows.frame.dropna(subset="date").sort_values("date")
    day = frame["date"]
    before = day.groupby([frame[name] for name in ("year", "season") if name in frame]).shift()
    gap = (day - before).dt.days
    one_winter = day.dt.month.isin(_WINTER_MONTHS) & before.dt.month.isin(_WINTER_MONTHS)
    apart = (gap > _CRUISE_GAP_DAYS) & ~(one_winter & (gap < 150))
    for row in frame.index[apart][:1]:
        tows.doubt(
            f"there are no tows between {before[row]:%d %B %Y} and {day[row]:%d %B %Y} "
            f"({tows.place(row)}), so two cruises may be pooled into one figure for "
            f"{ranges(frame.loc[apart, 'year'])}. Add a column season, "
            "and each gets its own"
        )


def _tows(tows: Table, tables: dict[str, Table]) -> None:
    frame = tows.frame
    if tables.keys() & {"catchability", "depletion"}:
        _swept_areas(tows)
    else:
        tows.note(
            "there is no table of catchability or depletion, so the tows give an index (the mean "
            "catch per tow), and not a number of crabs"
        )
        _unequal_tows(tows)
    if "date" in frame:
        _pooled_cruises(tows)
    counts = frame.filter(CLASSES if set(CLASSES) <= set(frame) else ["catch"])
    if "crabs" not in tables and len(frame) >= 30:
        catch = counts.sum(axis=1)
        if (catch > 0).all() and (catch == 1).mean() > 0.2:
            tows.doubt(
                "no tow is empty, though many caught one crab. If the empty tows were left out, "
                "the estimate is too high: add a row for each"
            )


def _strata(strata: Table, tables: dict[str, Table]) -> None:
    frame, tows = strata.frame, tables["tows"]
    never = ~frame["stratum"].isin(tows.frame["stratum"])
    if "year" in frame:
        surveyed = frame["year"].isin(tows.frame["year"])
        never &= surveyed
        area = frame[surveyed].groupby("year")["area_km2"].sum()
        for year in area.index[area.pct_change().abs() > _AREA_CHANGE][:1]:
            strata.doubt(
                f"the area changes from {area.shift()[year]:,.6g} to {area[year]:,.6g} km² in "
                f"{year:.0f}, and abundance changes with it. List every stratum in every year "
                "(one with no tows is then left out and marked), or set total_area_km2"
            )
    survey = [name for name in ("year", "season") if name in tows.frame]
    sampled = tows.frame.groupby(survey)["stratum"].nunique()
    listed = strata_by_year(frame[~never], tows.frame["year"]).groupby("year").size()
    years = sampled.index.get_level_values("year")
    if (short := years[sampled.to_numpy() < listed[years].to_numpy()]).size:
        strata.note(f"a stratum has no tows in {ranges(short)}, so the estimate is of the rest")
    why = (
        f"has no tows in any year of {tows.file}, so no estimate covers the whole area. "
        "Delete the row if the stratum is not part of this survey"
    )
    strata.query(frame.index[never], "stratum", why)


def _subsamples(crabs: Table, tows: Table) -> None:
    frame, key = crabs.frame, tow_key(tows.frame, crabs.frame)
    given = frame.reindex(columns=["count", "dead"]).fillna({"count": 1, "dead": 0})
    numbers = frame[key].assign(listed=given["count"], live=given["count"] * (1 - given["dead"]))
    both = tows.frame.join(numbers.groupby(key).sum(), on=key).fillna({"listed": 0, "live": 0})
    if (raised := both[both["catch"] > both["listed"]]).size:
        tows.note(
            f"{len(raised):,} tows caught {raised['catch'].sum():,.0f} crabs, of which "
            f"{raised['listed'].sum():,.0f} are in {crabs.file}. Those are taken as a sample, "
            "and raised to the catch"
        )
    why = f"is fewer than this tow's live crabs in {crabs.file}, which are used"
    tows.query(both.index[both["catch"] < both["live"]], "catch", why)


def _crabs(crabs: Table, tables: dict[str, Table]) -> None:
    frame, tows = crabs.frame, tables["tows"]
    largest = frame.groupby("year")["width_mm"].max()
    if (small := largest[largest < _LARGEST_IN_CM]).size:
        crabs.doubt(
            f"the widest crab of {ranges(small.index)} is {small.max():g} mm, so none "
            f"is an adult. If {crabs.header('width_mm')} is in centimetres or inches, convert it "
            f"to mm. For centimetres, put multiply.width_mm = 10 {section(crabs.schema)}"
        )
    if "dead" in frame and len(frame) >= 20 and frame["dead"].sum() > len(frame) / 2:
        crabs.doubt("most crabs are read as dead, and so are not counted. In dead, 1 means dead")
    if "catch" in tows.frame:
        _subsamples(crabs, tows)


def _standard_errors(table: Table, name: str) -> None:
    if "se" in table.frame:
        frame = table.frame
        why = f"is larger than its {name}. Give it as a share, like {name}, and not as a percentage"
        table.query(frame.index[frame["se"] > frame[name]], "se", why)
        why = f"makes this {name} count as known exactly, while the others have a standard error"
        table.query(frame.index[frame["se"].isna()], "se", why)


def _depletion(table: Table, tables: dict[str, Table]) -> None:
    frame = table.frame.sort_values("pass")
    steps = frame.groupby(["year", "vessel", "experiment"])["catch"].diff().dropna()
    if len(steps) >= 3 and (steps >= 0).all() and steps.any():
        table.doubt("no catch ever falls. If these are running totals, give each pass's own catch")


def _landings(table: Table, tables: dict[str, Table]) -> None:
    frame = table.frame
    amounts = frame.filter(["crabs", *GRAMS])
    totals = crabs_landed(frame).groupby("year")["crabs"].max()
    landed = totals[totals > 0]
    odd = ~landed.between(*_FISHERY) | ~(landed / landed.median()).between(0.01, 100)
    for row in frame.index[frame["year"].isin(landed.index[odd])][:1]:
        amount = amounts.loc[row].dropna()
        table.doubt(
            f"{table.place(row)} has {amount.iloc[0]:,.10g} {amount.index[0]} for a "
            f"year, which looks like the wrong unit ({odd.sum()} of {len(odd)} years do). The "
            f"column is read as single {amount.index[0]}, not thousands or millions of them"
        )
    why = "has landings of 0, which is read as no fishing. If they are unknown, delete the row"
    table.query(frame.index[frame["year"].isin(totals.index[totals == 0])], "year", why)
    if "sex" in frame:
        alone = frame["sex"].notna() & ~frame["year"].duplicated(keep=False)
        ditto = frame["sex"].isna() & alone.shift(fill_value=False)
        why = "is read as both sexes together. If it means the same as above, fill it in"
        table.query(frame.index[ditto], "sex", why)


def _series(table: Table, tables: dict[str, Table]) -> None:
    frame = table.frame
    sexes = frame[["adult_female_millions", "adult_male_millions"]]
    adults = frame.get("adult_millions", sexes.sum(axis=1, min_count=2))
    known = adults.fillna(sexes.sum(axis=1))
    groups = known + frame["juvenile_millions"].fillna(0)
    share = groups / frame["total_millions"]
    complete = adults.notna() & frame["juvenile_millions"].notna()
    for row in share.index[((share < 0.75) & complete) | (share > 1.25)]:
        table.doubt(f"in {table.place(row)}, the groups are {share[row]:.0%} of the total")
    differs = (sexes.sum(axis=1, min_count=2) / adults - 1).abs() > 0.25
    table.query(frame.index[differs], "adult_millions", "is far from the sum of the two sexes")
    counts = frame.filter(like="_millions")
    for name in counts.columns:
        why = "is read as no crabs at all. If the number is unknown, empty the cell"
        table.query(frame.index[counts[name] == 0], name, why)
    copied = counts.duplicated() & (counts.count(axis=1) > 1)
    why = "has the same figures as an earlier year. If there was no survey, delete the row"
    table.query(frame.index[copied], "year", why)


def _winter_mortality(table: Table, tables: dict[str, Table]) -> None:
    dead = table.frame.drop(columns=["year", "temperature_c"])
    if dead.count().sum() >= 4 and 0 < dead.max().max() < 1:
        table.doubt(
            "every value is below 1, and is read as a percentage. If 0.2 means 20%, write 20"
        )


def _life_history(table: Table, tables: dict[str, Table]) -> None:
    rows = table.frame.reset_index().set_index("parameter")
    high = rows["high"].reindex(LIFE_HISTORY)
    width, weight = high["asymptotic_width_mm"], high["asymptotic_weight_g"]
    weight = high["weight_g"] if np.isnan(weight) else weight
    stoutness = weight / width**3
    odd_size = stoutness < _GRAMS_PER_MM3[0] or stoutness > _GRAMS_PER_MM3[1]
    youngest = rows["low"].get("age_at_maturity_years", np.nan)
    suspects = {
        "temperature_c": (high["temperature_c"] > 35, "is too warm for °C"),
        "age_at_maturity_years": (youngest > high["max_age_years"], "is beyond the greatest age"),
        "k_per_year": (high["k_per_year"] * high["max_age_years"] < 0.5, "is too slow for a year"),
        "asymptotic_width_mm": (
            odd_size or width < _LARGEST_IN_CM,
            "does not suit a width in mm, with weights in grams",
        ),
    }
    for name, (odd, why) in suspects.items():
        if odd:
            table.query([rows["index"][name]], "high", f"{why}. Check the unit of {name}")


def _lab_survival(table: Table, tables: dict[str, Table]) -> None:
    frame = table.frame
    at_end = frame["days"] == frame.groupby("group")["days"].transform("max")
    died = frame["died"] == 1
    early = frame.loc[~at_end, "days"].nunique()
    if early >= 3 and not died[~at_end].any() and died[at_end].mean() > 0.5:
        table.doubt(
            "every death is on a trial's last day, and every earlier crab is censored. "
            f"{table.header('died')} may be the wrong way round: 1 is read as a death"
        )


def _molts(table: Table, tables: dict[str, Table]) -> None:
    growth = table.frame["width_after_mm"] / table.frame["width_before_mm"]
    why = "is far from the width before, or smaller. Check the units, and the columns' order"
    table.query(growth.index[~growth.between(0.95, 2.5)], "width_after_mm", why)


def _commercial_harvest(table: Table, tables: dict[str, Table]) -> None:
    tags = (tables["recaptures"].frame["sector"] == "commercial").sum()
    if (landed := table.frame["crabs"].sum()) < 100 * tags:
        table.doubt(
            f"the harvest of {landed:,.0f} crabs is very small beside the {tags:,} tags that it "
            "returned. It is read as single crabs, and not as bushels or thousands"
        )


_REVIEWS: dict[str, Callable[[Table, dict[str, Table]], None]] = {
    "tows": _tows,
    "strata": _strata,
    "crabs": _crabs,
    "catchability": lambda table, _: _standard_errors(table, "q"),
    "depletion": _depletion,
    "landings": _landings,
    "survey_series": _series,
    "winter_mortality": _winter_mortality,
    "exploitation": lambda table, _: _standard_errors(table, "u"),
    "life_history": _life_history,
    "lab_survival": _lab_survival,
    "molts": _molts,
    "commercial_harvest": _commercial_harvest,
}


def review_group(tables: dict[str, Table]) -> None:
    """Query whatever is doubtful in a group's tables, which have passed their checks."""
    if "tows" in tables:
        _adopt_coordinates(tables["tows"])
    for name, table in tables.items():
        review(table)
        if name in _REVIEWS:
            _REVIEWS[name](table, tables)
