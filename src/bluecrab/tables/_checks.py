"""Checks that span rows or tables, for each group other than the survey and the tag returns."""

from collections.abc import Callable

import pandas as pd

from bluecrab.dredge import GRAMS, crabs_landed
from bluecrab.recreational import donors
from bluecrab.tables._survey import check_survey
from bluecrab.tables._table import Table

MAX_GROUPS = 200  # cohorts, laboratory groups or areas: each is drawn, and pairs are compared
_FISHERY = (1e4, 1e10)  # crabs in a year; the Chesapeake lands about 2e8


def _few(table: Table, column: str) -> None:
    if (count := table.frame[column].nunique()) > MAX_GROUPS:
        table.problem(f"has {count:,} values of {column}, and the limit is {MAX_GROUPS}")


def _landings(tables: dict[str, Table]) -> None:
    table, units = tables["landings"], ["crabs", *GRAMS]
    if not table.damaged & set(units):
        amounts = table.frame.reindex(columns=units).notna().sum(axis=1)
        rows, why = table.frame.index[amounts != 1], f"needs exactly one of {', '.join(units)}"
        table.fail(rows, next((u for u in units if u in table.headers), "crabs"), f"the row {why}")
    if "sex" in table.frame and "sex" not in table.damaged:
        sexed = table.frame.groupby("year")["sex"].transform("count") > 0
        why = "could be the year's total or its unsexed part. Write U for the part, or drop the row"
        table.reject(sexed & table.frame["sex"].isna(), "sex", why)
    if not table.bad:
        _note_unit(table)


def _note_unit(table: Table) -> None:
    """Point out amounts that no fishery lands, or that are a hundredfold off the other years'."""
    totals = crabs_landed(table.frame).query("crabs > 0").groupby("year")["crabs"].max()
    odd = ~totals.between(*_FISHERY) | ~(totals / totals.median()).between(0.01, 100)
    rows = table.frame[table.frame["year"].isin(totals.index[odd])]
    if len(rows):
        amount = rows.reindex(columns=["crabs", *GRAMS]).iloc[0].dropna()
        table.note(
            f"{table.place(rows.index[0])} has {amount.iloc[0]:,.10g} {amount.index[0]} for a "
            f"year, which looks like the wrong unit ({odd.sum()} of {len(odd)} years do). The "
            f"column is read as single {amount.index[0]}, not thousands or millions of them"
        )


def _series(tables: dict[str, Table]) -> None:
    table = tables["survey_series"]
    groups, total = table.frame.filter(regex="^(juvenile|adult)"), table.frame["total_millions"]
    if not table.damaged:
        empty = total.isna() & groups.isna().all(axis=1)
        table.reject(empty, "year", "has no abundance for any group. Give one, or delete the row")
    share = groups.sum(axis=1) / total
    short = (share < 0.75) & groups.notna().all(axis=1)
    for row in share.index[short | (share > 1.25)]:
        table.note(f"in {table.place(row)}, the groups are {share[row]:.0%} of the total")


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
    _few(tables["lab_survival"], "group")
    if "molts" in tables:
        tables["molts"].refer("group", tables["lab_survival"], "group")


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
    if repeats := len(frame) - len(first):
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
