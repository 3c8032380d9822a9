"""Checks that span rows or tables, for each group other than the survey and the tag returns."""

from collections.abc import Callable

import pandas as pd

from bluecrab.dredge import GRAMS
from bluecrab.recreational import donors
from bluecrab.tables._animals import one_fate_each
from bluecrab.tables._grid import HOW_TO_MAP
from bluecrab.tables._survey import check_survey
from bluecrab.tables._table import Table
from bluecrab.text import listing, ranges

MAX_GROUPS = 200  # cohorts, laboratory groups or areas: each is drawn, and pairs are compared
MAX_CRABS = 1_000_000  # in the laboratory, where each gets a row


def _few(table: Table, column: str) -> None:
    if (count := table.frame[column].nunique()) > MAX_GROUPS:
        table.problem(f"has {count:,} values of {column}, and the limit is {MAX_GROUPS}")


def _landings(tables: dict[str, Table]) -> None:
    table, units = tables["landings"], ["crabs", *GRAMS]
    if not table.headers.keys() & set(units):
        added = 'A list of columns is added up, as in columns.pounds = ["Jan", "Feb"]'
        table.problem(
            f"has no column of amounts, as one of {', '.join(units)}. {HOW_TO_MAP}. {added}"
        )
    elif not table.damaged & set(units):
        amounts = table.frame.reindex(columns=units).notna().sum(axis=1)
        years = table.frame["year"]
        if "year" not in table.damaged and (pending := years > years[amounts > 0].max()).any():
            table.note(f"{ranges(years[pending])} has no amount, which is read as not yet known")
            table.frame, amounts = table.frame[~pending], amounts[~pending]
        rows, why = table.frame.index[amounts != 1], f"needs exactly one of {', '.join(units)}"
        if table.summed_over and (amounts > 1).any():
            why += (
                f". It is summed with others over {listing(table.summed_over)}: give them one unit"
            )
        table.fail(rows, next(unit for unit in units if unit in table.headers), f"the row {why}")
    if "sex" in table.frame and "sex" not in table.damaged:
        sexed = table.frame.groupby("year")["sex"].transform("count") > 0
        why = "could be the year's total or its unsexed part. Write U for the part, or drop the row"
        table.reject(sexed & table.frame["sex"].isna(), "sex", why)


def _series(tables: dict[str, Table]) -> None:
    table = tables["survey_series"]
    needed = [column.name for column in table.schema.columns if not column.optional]
    table.frame = table.frame.reindex(columns=list(dict.fromkeys([*needed, *table.frame])))
    empty = table.frame.filter(like="_millions").isna().all(axis=1)
    if table.damaged or not empty.any():
        return
    if empty.all():
        table.problem("has no abundance for any group")
    years = ranges(table.frame.loc[empty, "year"])
    table.note(f"there are no figures for {years}, which is read as a year without a survey")
    table.frame = table.frame[~empty]


def _life_history(tables: dict[str, Table]) -> None:
    table = tables["life_history"]
    table.reject(table.frame["high"] < table.frame["low"], "high", "is less than low")


def _field_decay(tables: dict[str, Table]) -> None:
    scrapes = tables["scrapes"]
    _few(scrapes, "cohort")
    early = scrapes.frame["date"] < scrapes.frame["release_date"]
    scrapes.reject(early, "date", "is before the release")
    scrapes.agree("release_date", ["cohort"])
    scrapes.agree("released", ["cohort"])
    if "emigration" in tables:
        tables["emigration"].refer("cohort", scrapes, "cohort")


def _laboratory(tables: dict[str, Table]) -> None:
    crabs = tables["lab_survival"]
    _few(crabs, "group")
    one_fate_each(crabs)
    if "count" in crabs.frame and not 0 < crabs.frame["count"].fillna(1).sum() <= MAX_CRABS:
        crabs.problem(f"must count from 1 to {MAX_CRABS:,} crabs in all")
    if "molts" in tables:
        tables["molts"].refer("group", crabs, "group")


def _areas(areas: Table) -> None:
    frame = areas.frame
    _few(areas, "area")
    areas.reject(frame["area"].str.casefold() == "total", "area", "is kept for the results' sum")
    # The paper's table borrows by name, so a name that is unique serves as well as a code.
    named = frame.dropna(subset="name").drop_duplicates("name", keep=False)
    codes = named[~named["name"].isin(frame["area"])].set_index("name")["area"]
    areas.respell("estimated_as", pd.concat([frame["area"], frame["name"]]))
    frame["estimated_as"] = frame["estimated_as"].replace(codes.to_dict())
    areas.refer("estimated_as", areas, "area")


def _recaptures(recaptures: Table, releases: Table, areas: Table) -> None:
    recaptures.refer("release", releases, "release")
    if unlisted := recaptures.refer("area", areas, "area", required=False):
        recaptures.note(
            f"{recaptures.frame['area'].isin(unlisted).sum()} recaptures are in areas that "
            f"{areas.file} does not list ({', '.join(unlisted[:10])}). The movement method "
            "leaves them out"
        )
    frame = recaptures.frame
    days = releases.frame.dropna(subset="release").groupby("release")["date"].first()
    early = frame["date"] < days.reindex(frame["release"]).to_numpy()
    recaptures.reject(early, "date", "is before the tag's release")
    recaptures.agree("reward", ["release", "tag"])
    first = frame.drop_duplicates(["release", "tag"])
    if (repeats := len(frame) - len(first)) and "tag" not in recaptures.damaged:
        recaptures.note(f"{repeats} rows are a tag's later recaptures, and are not used")
    for reward, column in (("standard", "standard_tags"), ("high", "high_reward_tags")):
        counts = first.loc[first["reward"] == reward, "release"].value_counts()
        back = releases.frame["release"].map(counts).astype(float).fillna(0)
        why = "is fewer than the " + back.astype(int).astype(str) + f" tags in {recaptures.file}"
        releases.reject(back > releases.frame[column], column, why)


def _recreational(tables: dict[str, Table]) -> None:
    areas = tables["areas"]
    _areas(areas)
    tables["releases"].refer("area", areas, "area")
    tables["commercial_harvest"].refer("area", areas, "area")
    _recaptures(tables["recaptures"], tables["releases"], areas)
    if not areas.bad and "area" not in tables["releases"].damaged:
        landed = tables["commercial_harvest"].frame.query("crabs > 0")["area"]
        donor = areas.frame["area"].map(donors(areas.frame, set(tables["releases"].frame["area"])))
        why = "has commercial harvest but no tags, and no estimated_as that leads to a tagged area"
        areas.reject(donor.isna() & areas.frame["area"].isin(landed), "area", why)


CHECKS: dict[str, Callable[[dict[str, Table]], None]] = {
    "survey": check_survey,
    "landings": _landings,
    "series": _series,
    "life history": _life_history,
    "field decay": _field_decay,
    "laboratory": _laboratory,
    "recreational": _recreational,
}
