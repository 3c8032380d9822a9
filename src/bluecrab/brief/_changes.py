"""Say in words what differs from an earlier run. ``changes.csv`` has every row."""

from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import accumulate
from typing import Any

import pandas as pd

from bluecrab.brief._standing import FEMALES, Standing
from bluecrab.brief._words import amount, kind, label, percent
from bluecrab.prose import counted, listing
from bluecrab.results import Comparison
from bluecrab.text import ranges

_MOST_REVISIONS = 4
_TECHNICAL = "technical setting"
_STILL = "The main past estimates have hardly moved."
Writer = Callable[[float], str]
# The main estimates: each one's file, measure, name and way of being written.
_ESTIMATES: list[tuple[str, str, str, Writer]] = [
    ("abundance", "abundance", "The count from the tows", amount),
    ("survey_index", "index", "The catch per tow", amount),
    ("fishing_mortality_series", "u", "By the survey's count, the share caught", percent),
    ("fishing_mortality", "u", "By the survey's count, the share caught", percent),
    ("stock_estimates", "u", "By the model, the share caught", percent),
    ("annual_survival", "estimate", "Survival of the tagged animals", percent),
    ("recreational_harvest", "harvest", "The recreational catch", amount),
]
# Each is left out where the run has the other, which says the same.
_SECOND_TO = {"survey_index": "abundance.csv", "fishing_mortality": "fishing_mortality_series.csv"}


def _each_row(table: pd.DataFrame) -> list[Any]:
    return list(table.itertuples())


def _status(rows: pd.DataFrame) -> str:
    """The series' latest status against the earlier run's, or else that of the tows."""
    for latest in rows[rows["measure"] == "latest status"].dropna(subset="now").itertuples():
        if latest.change == "same":
            return f"The status has not changed: the count of adult females is still {latest.now}."
        if latest.change == "moved":
            return (
                f"The status has changed: the count of adult females was {latest.before}, "
                f"and is now {latest.now}."
            )
    return ""


def _years(years: pd.Series) -> str:
    return f" for {ranges(years.dropna(), 5)}" if years.notna().any() else ""


def _inputs(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that tell of inputs. Without digests of the tables, the results must show them."""
    if len(records := rows[rows["file"] == "run.json"].dropna(subset="table")):
        return records.replace({"table": {"crabs": "tows"}})  # to a manager they are one thing
    shown_by = {"series.csv": "survey_series", "abundance.csv": "tows"}
    table = rows["file"].map(shown_by).mask(rows["measure"] == "crabs", "landings")
    return rows.assign(table=table).dropna(subset="table")


def _tables(inputs: pd.DataFrame) -> str:
    parts = inputs.groupby("table", sort=False)["year"]
    return listing((f"the {kind(str(table))}{_years(years)}" for table, years in parts), 6)


def _whole_years(inputs: pd.DataFrame, change: str) -> pd.DataFrame:
    """The inputs whose every figure of a year has this ``change``."""
    years = inputs.assign(is_so=inputs["change"] == change).groupby(["table", "year"], dropna=False)
    return inputs[years["is_so"].transform("all").astype(bool)]


def _from_to(before: float, now: float, write: Writer) -> str:
    if write(before) == write(now):
        return f"slightly, and is still about {write(now)}"
    return f"from {write(before)} to {write(now)}"


def _revisions(rows: pd.DataFrame, inputs: pd.DataFrame, stock: Standing) -> Iterator[str]:
    revised = rows[rows["change"] == "revised"]
    # Adults are the sum of the sexes, and would say the same thing again.
    sums = (revised["group"] == "age1plus") & (FEMALES in set(rows["group"]))
    records = inputs[(inputs["change"] == "revised") & (inputs["file"] == "run.json")]
    counts = revised[(revised["file"] == "series.csv") & ~sums].assign(table="survey_series")
    landed = revised[(revised["measure"] == "crabs") & (revised["group"] == "total")]
    figures = pd.concat([counts, landed.assign(table="landings")])
    figures = figures.assign(leads=figures["group"] == FEMALES)
    figures = figures.sort_values(["leads", "year"], ascending=False, kind="stable")
    for row in _each_row(figures.head(_MOST_REVISIONS)):
        if row.table == "landings":
            what, scale = f"The number landed in {row.year}", 1.0
        else:
            group = "the whole stock" if row.group == "total" else stock.groups[row.group]
            what = f"The {row.year} survey's figure for {group}"
            scale = 1e6 if stock.settings["catchability_ratio"] else 1.0
        yield f"{what} was revised {_from_to(row.before / scale, row.now / scale, amount)}."
    if more := len(figures.iloc[_MOST_REVISIONS:]):
        yield f"So were {counted(more, 'more figure')} of the survey or the landings."
    told = set(zip(figures["table"], figures["year"], strict=True))
    untold = records.loc[[(row.table, row.year) not in told for row in records.itertuples()]]
    if len(untold):
        yield f"There are changes to {_tables(untold)}."
    if figures.empty and records.empty:
        yield "No past figure of the survey or the landings was revised."


def _movements(rows: pd.DataFrame) -> Iterator[str]:
    """For each main estimate, the latest year in which it reads differently."""
    for file, measure, name, write in _ESTIMATES:
        its = rows[(rows["file"] == f"{file}.csv") & (rows["measure"] == measure)]
        group = FEMALES if FEMALES in set(its["group"]) and measure != "u" else "total"
        its = its[its["group"].isin([group, ""])]
        if "all" in set(its.dropna(subset="now")["period"]):  # the one period that is reported
            its = its[its["period"] == "all"]
        moved = its[its["change"] == "moved"].sort_values("year", kind="stable")
        visible = [row for row in _each_row(moved) if write(row.before) != write(row.now)]
        if not visible or _SECOND_TO.get(file) in set(rows["file"]):
            continue
        last = visible[-1]
        which = ["adult females"] if group == FEMALES else []
        which += [label(last.part)] if its["part"].nunique() > 1 else []
        which += [label(last.period)] if last.period not in ("", "all") else []
        which += [] if pd.isna(last.year) else [str(last.year)]
        named = f"{name} ({', '.join(which)})" if which else name
        years = pd.Series([row.year for row in visible], dtype="Int64").dropna()
        others = _years(years[years != years.max()])
        also = f" It also moved{others}." if others else ""
        yield f"{named} moved {_from_to(last.before, last.now, write)}.{also}"


def _settings(changed: pd.DataFrame, stock: Standing) -> Iterator[str]:
    """A threshold or target that was moved, and how many other settings were."""
    others = {row.what.removeprefix("parameter "): row for row in _each_row(changed)}
    for name in ("threshold", "target"):
        if (row := others.pop(f"female_{name}_millions", None)) and stock.is_bay:
            levels = _from_to(1e6 * row.before, 1e6 * row.now, amount)
            yield f"The {name} was changed {levels}, which can alter the status."
        elif row:
            yield f"The {name} is not the same, which can alter the status."
    if others:
        yield f"The two analyses also differ in {counted(len(others), _TECHNICAL)}."


def what_changed(comparison: Comparison, stock: Standing) -> list[str]:
    """Sentences on what a ``comparison`` shows of a ``stock``, with the most important first."""
    before, now, every = comparison.before.record, comparison.now.record, comparison.rows
    rows = every[every["stock"] == stock.data.subject]
    finished = datetime.fromisoformat(before["finished"])
    earlier = f"the last analysis ({finished.day} {finished:%B %Y})"
    if rows["before"].isna().all():
        return [f"We cannot tell, because {earlier} has no results for this stock to compare with."]
    in_part = not set(now["parameters"]) <= set(before["parameters"])
    caveat = "The last analysis left out some parts, which could not be compared." * in_part
    if comparison.changes.empty:
        return list(filter(None, [f"Nothing has changed since {earlier}.", _status(rows), caveat]))

    inputs = _inputs(rows)
    new, removed = (_whole_years(inputs, change) for change in ("new", "removed"))
    said = [_status(rows)]
    said += [
        f"New since {earlier}: {_tables(new)}." if len(new) else f"No data are new since {earlier}."
    ]
    said += [f"No longer in the data: {_tables(removed)}."] * bool(len(removed))
    said += _revisions(rows, inputs, stock)
    said += list(_movements(rows)) or [_STILL]
    said += _settings(every[every["change"] == "set"], stock)
    if "tables" not in before:
        said.append(
            "The last analysis used an older release of the program, with some different methods. "
            "That release did not save enough for us to find every revision."
        )
    return list(filter(None, [*said, caveat]))


def headlines(comparison: Comparison, stock: Standing, room: int) -> list[str]:
    """What is new or revised, in at most ``room`` words.

    A change of status is told only if a revision made it, since the brief tells of a new year's.
    """
    rows = comparison.rows[comparison.rows["stock"] == stock.data.subject]
    said = what_changed(comparison, stock)
    new_year = ((rows["measure"] == "status") & (rows["change"] == "new")).any()
    moved = ((rows["measure"] == "latest status") & (rows["change"] == "moved")).any()
    dropped = {*_movements(rows), _STILL, _status(rows) if new_year or not moved else ""}
    said = [sentence for sentence in said if sentence not in dropped and _TECHNICAL not in sentence]
    lengths = accumulate(len(sentence.split()) for sentence in said)
    kept = [sentence for sentence, words in zip(said, lengths, strict=True) if words <= room]
    return kept + ["The analyst has the full list of changes."] * (len(kept) < len(said))
