"""What a careful colleague would query in one table in particular, or between two."""

from collections.abc import Callable
from difflib import get_close_matches

import numpy as np
import pandas as pd

from bluecrab.dredge import (
    CLASSES,
    COORDINATES,
    crabs_landed,
    row_counts,
    strata_by_year,
    swept_area,
    tow_key,
)
from bluecrab.frames import column_or
from bluecrab.tables._breaks import doubt_breaks
from bluecrab.tables._cells import LAYOUT
from bluecrab.tables._doubts import far_from_rest, review
from bluecrab.tables._headers import suggests, usual_headers
from bluecrab.tables._parts import repeats_total
from bluecrab.tables._schema import LIFE_HISTORY
from bluecrab.tables._table import Table
from bluecrab.tables._values import roughly
from bluecrab.text import ranges

_FISHERY = (1e4, 1e10)  # crabs in a year; the Chesapeake lands about 2e8
_CRUISE_GAP_DAYS = 45
_WINTER_MONTHS = (11, 12, 1, 2, 3)
LARGEST_IN_CM = 30  # no blue crab is 30 cm wide, and any sample has one of 30 mm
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


def _listed(crabs: Table, tows: Table) -> pd.DataFrame:
    """The number of crabs that are listed for each tow, and of live ones."""
    frame, key = crabs.frame, tow_key(tows.frame, crabs.frame)
    count = row_counts(frame)
    numbers = frame[key].assign(listed=count, live=count * (1 - column_or(frame, "dead", 0)))
    return tows.frame[key].join(numbers.groupby(key).sum(), on=key)[["listed", "live"]].fillna(0)


def _swept_areas(tows: Table, catch: pd.Series) -> None:
    frame = tows.frame
    area = pd.Series(swept_area(frame), frame.index)
    times = far_from_rest(area, 8, frame["vessel"]).reindex(frame.index, fill_value=1)
    far = tows.matters(catch / area * (1 - times), catch / area * times)
    why = "makes a tow far from the usual size for its vessel. Check its unit"
    for column in (name for name in ("area_m2", "distance_m", "end_lon") if name in frame):
        given = frame.loc[far, column].notna()
        tows.query(far[given], column, why)
        far = far[~given]
    yearly = area.groupby([frame["vessel"], frame["year"]]).median().reset_index(name="area")
    _unequal_years(tows, yearly, 3, "the same vessel's in other years. Check their unit")


def _unequal_years(tows: Table, yearly: pd.DataFrame, factor: float, why: str) -> None:
    far = far_from_rest(yearly["area"], factor, yearly.get("vessel"))
    for year, times in zip(yearly["year"][far.index], far, strict=True):
        rows = tows.frame.index[tows.frame["year"] == year]
        tows.doubt(
            "the size of the tows", f"the tows are {times:.2g} times the size of {why}", rows
        )


def _pooled_cruises(tows: Table) -> None:
    frame = tows.frame.dropna(subset="date").sort_values("date")
    day = frame["date"]
    survey = [frame[name] for name in ("year", "season") if name in frame]
    before = day.groupby(survey).shift()
    gap = (day - before).dt.days
    one_winter = day.dt.month.isin(_WINTER_MONTHS) & before.dt.month.isin(_WINTER_MONTHS)
    apart = (gap > _CRUISE_GAP_DAYS) & ~(one_winter & (gap < 150))
    # The legs of one cruise go mostly to different strata.
    again = apart.cumsum().groupby([*survey, frame["stratum"]]).transform("nunique") > 1
    for row in frame.index[apart & (again.groupby(survey).transform("mean") > 0.5)]:
        why = (
            f"there are no tows between {before[row]:%d %B %Y} and {day[row]:%d %B %Y} "
            f"({tows.place(row)}), so two cruises may be pooled into one figure. Add a column "
            "season, and each gets its own"
        )
        tows.doubt("the gap between tows", why, [row])


def _tows(tows: Table, tables: dict[str, Table]) -> None:
    frame = tows.frame
    catch = frame.filter(CLASSES if set(CLASSES) <= set(frame) else ["catch"]).sum(axis=1)
    if "crabs" in tables:
        catch = catch.clip(lower=_listed(tables["crabs"], tows)["live"])
    elif len(frame) >= 30 and (catch > 0).all() and (catch == 1).mean() > 0.2:
        why = "no tow is empty, though many caught one crab. Add a row for each empty tow"
        tows.doubt("no empty tows", why, frame.index)
    has_q = bool(tables.keys() & {"catchability", "depletion"})
    doubt_breaks(tows, catch, has_q=has_q)
    if has_q:
        _swept_areas(tows, catch)
    else:
        tows.note(
            "there is no table of catchability or depletion, so the tows give an index (the mean "
            "catch per tow), and not a number of crabs"
        )
        why = "other years', which an index ignores. Give each catch for a tow of one standard size"
        for name in frame.columns.intersection(["area_m2", "distance_m"])[:1]:
            yearly = frame.groupby("year")[name].median().reset_index(name="area")
            _unequal_years(tows, yearly, 1.25, why)
    if "date" in frame:
        _pooled_cruises(tows)


def _strata(strata: Table, tables: dict[str, Table]) -> None:
    tows = tables["tows"].frame
    sampled = tows.groupby([x for x in ("year", "season") if x in tows])["stratum"].nunique()
    listed = strata_by_year(strata.frame, tows["year"]).groupby("year").size()
    years = sampled.index.get_level_values("year")
    if (short := years[sampled.to_numpy() < listed[years].to_numpy()]).size:
        strata.note(f"a stratum has no tows in {ranges(short)}, so the estimate is of the rest")


def _subsamples(crabs: Table, tows: Table) -> None:
    both = _listed(crabs, tows).assign(catch=tows.frame["catch"])
    if (raised := both[both["catch"] > both["listed"]]).size:
        tows.note(
            f"{len(raised):,} tows caught {raised['catch'].sum():,.0f} crabs, of which "
            f"{raised['listed'].sum():,.0f} are in {crabs.file}. Those are taken as a sample, "
            "and raised to the catch"
        )
    why = f"is fewer than this tow's live crabs in {crabs.file}, which are used. Make them agree"
    excess = (both["live"] - both["catch"]).clip(lower=0)
    tows.query(tows.matters(excess, both[["live", "catch"]].max(axis=1)), "catch", why)


def _crabs(crabs: Table, tables: dict[str, Table]) -> None:
    frame, tows = crabs.frame, tables["tows"]
    if "dead" in frame:
        dead = frame["dead"].fillna(0).groupby(frame["year"])
        most = (dead.transform("size") >= 20) & (dead.transform("mean") > 0.5)
        why = "most crabs are read as dead, and so are not counted. In dead, write 1 for dead"
        crabs.doubt("the dead crabs", why, frame.index[most])
    if "count" in frame and "width_mm" in frame:
        tow = frame.groupby(tow_key(tows.frame, frame)).ngroup()
        if any(repeats_total(frame["count"], [tow, x]) for x in (tow, frame.get("sex", tow))):
            why = (
                f"{crabs.header('count')} is the same for every width in a tow, as the tow's total "
                "would be. Give the number at each width as count, and the total as the tow's catch"
            )
            crabs.doubt("the repeated totals", why)
    if "catch" in tows.frame:
        _subsamples(crabs, tows)


def _standard_errors(table: Table, name: str) -> None:
    if "se" in table.frame:
        frame = table.frame
        why = f"is larger than its {name}. Give it as a share, like {name}, and not as a percentage"
        table.query(frame.index[frame["se"] > frame[name]], "se", why)
        why = (
            f"makes this {name} count as known exactly, unlike the others. Give its standard error"
        )
        table.query(frame.index[frame["se"].isna()], "se", why)


def _depletion(table: Table, tables: dict[str, Table]) -> None:
    frame = table.frame.sort_values("pass")
    steps = frame.groupby(["year", "vessel", "experiment"])["catch"].diff().dropna()
    why = "no catch ever falls. If these are running totals, give each pass's own catch"
    for part in [steps, *(part for _, part in steps.groupby(frame["year"]))]:
        if len(part) >= 3 and (part >= 0).all() and part.any():
            table.doubt("the rising catches", why, part.index)


def _landings(table: Table, tables: dict[str, Table]) -> None:
    frame = table.frame
    totals = crabs_landed(frame).groupby("year")["crabs"].max()
    landed = totals[totals > 0]
    usual = pd.Series(landed.median(), landed.index)
    odd = ~usual.between(*_FISHERY) | ~(landed / usual).between(0.004, 250)
    why = (
        "the landings look like the wrong unit. They are read as single crabs, pounds, kg or "
        f"tonnes: convert thousands or millions with multiply in {LAYOUT}"
    )
    table.doubt("the unit", why, frame.index[frame["year"].isin(landed.index[odd])])
    why = "landings of 0 are read as no fishing. If they are unknown, delete the row"
    table.doubt("no fishing", why, frame.index[frame["year"].isin(totals.index[totals == 0])])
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
    why = "is far from the sum of the groups. Correct it or them"
    table.query(share.index[((share < 0.75) & complete) | (share > 1.25)], "total_millions", why)
    differs = (sexes.sum(axis=1, min_count=2) / adults - 1).abs() > 0.25
    why = "is far from the sum of the two sexes. Correct it or them"
    table.query(frame.index[differs], "adult_millions", why)
    counts = frame.filter(like="_millions")
    for header in table.others.columns.difference(list(table.rules.unused)):
        absent = [
            column.name for column in table.schema.columns if column.name not in table.headers
        ]
        for name in get_close_matches(header.lower(), absent, 1, 0.9):
            why = f"{header} is not used. If it is {name}, correct it. If not, list it in unused"
            table.doubt(f"the column {header}", why)
    for name in counts.columns:
        why = "is read as no crabs at all. If the number is unknown, empty the cell"
        table.query(frame.index[counts[name] == 0], name, why)
        if (se := name.replace("_millions", "_se")) in frame:
            why = f"is over twice its {name}. Give it in the same unit"
            table.query(frame.index[frame[se] > 2 * frame[name]], se, why)
    copied = counts.duplicated() & (counts.count(axis=1) > 1)
    why = "it has the same figures as an earlier year. If there was no survey, delete the row"
    table.doubt("the repeated figures", why, frame.index[copied])


def _winter_mortality(table: Table, tables: dict[str, Table]) -> None:
    dead = table.frame.drop(columns=["year", "temperature_c"])
    if dead.count().sum() >= 4 and 0 < dead.max().max() < 1:
        why = "every value is below 1, and is read as a percentage. If 0.2 means 20%, write 20"
        table.doubt("the small percentages", why, dead.index)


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
            odd_size or width < LARGEST_IN_CM,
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
    asked = suggests("not died", table.header("died")) and "died" not in table.rules.codes
    if early >= 3 and not died[~at_end].any() and died[at_end].mean() > 0.5 and not asked:
        why = (
            "every death is on a trial's last day, and every earlier crab is censored. "
            f"{table.header('died')} may be the wrong way round: write 1 for a death"
        )
        table.doubt("the late deaths", why, frame.index)


def _molts(table: Table, tables: dict[str, Table]) -> None:
    growth = table.frame["width_after_mm"] / table.frame["width_before_mm"]
    why = "is far from the width before, or smaller. Check the units, and the columns' order"
    odd = (growth - growth.clip(1, 2.5).median()).where(~growth.between(0.95, 2.5), 0)
    table.query(table.matters(odd, growth - 1), "width_after_mm", why)


def _releases(table: Table, _: dict[str, Table]) -> None:
    if "sex" in table.frame and table.frame["sex"].str.lower().nunique() > 1:
        why = (
            "the releases are of more than one sex, and the ratios pool them. If only one is in "
            "commercial_harvest, keep only its releases, and give the reporting rates of all"
        )
        table.doubt("the sexes", why)


def _commercial_harvest(table: Table, tables: dict[str, Table]) -> None:
    tags = (tables["recaptures"].frame["sector"] == "commercial").sum()
    if (landed := table.frame["crabs"].sum()) < 100 * tags:
        why = (
            f"the harvest of {landed:,.0f} crabs is very small beside the {tags:,} tags that it "
            "returned. Give it as single crabs, and not as bushels or thousands"
        )
        table.doubt("the unit", why, table.frame.index)


_REVIEWS: dict[str, Callable[[Table, dict[str, Table]], None]] = {
    "tows": _tows,
    "strata": _strata,
    "crabs": _crabs,
    "catchability": lambda table, _: _standard_errors(table, "q"),
    "depletion": _depletion,
    "landings": _landings,
    "releases": _releases,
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
