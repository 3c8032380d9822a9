"""What differs between two runs: their inputs year by year, their settings and their estimates."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import isclose
from typing import Any, NamedTuple

import pandas as pd

from bluecrab.frames import optional
from bluecrab.survival import Study
from bluecrab.tables import BY_STUDY, GROUP_OF, PARAMETERS, Data

Row = dict[str, Any]

GROUPS = {
    "total": "whole stock",
    "age0": "juveniles",
    "age1plus": "adults",
    "male_age1plus": "adult males",
    "female_age1plus": "adult females",
    "male": "males",
    "female": "females",
}
COLUMNS = ["what", "year", "before", "now", "change", "file", "source"]
_SAME = 1e-6  # a relative difference below this is an optimiser's rounding


class _Compared(NamedTuple):
    """A column of a result file, the input table that says whose it is, and its name in words.

    The last two are templates, which a row's own columns fill in.
    """

    file: str
    column: str
    table: str
    what: str


_TAGS = "recoveries_{study}"
_BY_CHAPTER = {
    "dredge": [
        ("series", "abundance", "survey_series", "survey series: {group}"),
        ("stock_status", "status", "survey_series", "status"),
        ("abundance", "abundance", "tows", "abundance from the tows: {group} {season}"),
        ("stock_status_tows", "status", "tows", "status from the tows"),
        ("survey_index", "index", "tows", "catch per tow: {group} {season}"),
        ("fishing_mortality_series", "crabs", "survey_series", "crabs landed: {group}"),
        ("fishing_mortality_series", "u", "survey_series", "exploitation rate u: {group}"),
        ("fishing_mortality_series", "F", "survey_series", "fishing mortality F: {group}"),
        ("fishing_mortality", "u", "tows", "exploitation rate u from the tows: {group}"),
        ("fishing_mortality", "F", "tows", "fishing mortality F from the tows: {group}"),
        ("catchability", "q", "tows", "catchability q: {vessel} {liner} from {first_year}"),
    ],
    "survival": [("annual_survival", "estimate", _TAGS, "annual survival: {study}, {period}")],
    "mortality": [
        ("direct_mortality", "M", "exploitation", "natural mortality M, direct"),
        ("mortality_prior", "median", "life_history", "natural mortality M, prior: {basis}"),
    ],
    "juvenile": [
        ("decay", "rate_per_day", "scrapes", "daily loss rate: {cohort}, {method}"),
        ("median_survival", "median_days", "lab_survival", "median days survived: {group}"),
    ],
    "recreational": [
        ("recreational_harvest", "harvest", "releases", "recreational harvest: {area}, {method}")
    ],
    "synthesis": [
        ("joint_mortality", "M", _TAGS, "natural mortality M, joint: {study}"),
        ("selectivity", "estimate", _TAGS, "selectivity of the recruits: {study}"),
    ],
    "stock": [
        ("stock_estimates", "estimate", "survey_series", "stock model: {quantity}"),
        ("stock_parameters", "estimate", "survey_series", "stock model: {parameter}"),
    ],
}
COMPARED = [(file, column) for listed in _BY_CHAPTER.values() for file, column, *_ in listed]


@dataclass(frozen=True)
class Run:
    """What a run left: its result ``tables``, and the ``record`` that ``run.json`` holds."""

    tables: Mapping[str, pd.DataFrame]
    record: Mapping[str, Any]


@dataclass(frozen=True)
class Comparison:
    """Two runs, and a row for each figure that either has.

    ``rows`` has :data:`COLUMNS`, the input ``table`` that a figure rests on, that table's
    ``stock``, and the figure's ``measure``, ``group``, ``part`` (a season, method or study) and
    ``period``. ``change`` is new, removed, revised (an input), moved (an estimate), set (a
    parameter) or same.
    """

    before: Run
    now: Run
    rows: pd.DataFrame

    @property
    def changes(self) -> pd.DataFrame:
        """The rows that differ, as ``changes.csv`` has them."""
        return self.rows.loc[self.rows["change"] != "same", COLUMNS].reset_index(drop=True)


def _digest(rows: pd.DataFrame) -> str:
    """A checksum of some rows, whatever their order or the types of their columns.

    Stored runs hold these, so a change to how it is made would show every year as revised.
    """
    # The reader numbers the tows itself if the file does not, so a new row can renumber the rest.
    rows = rows.drop(columns="station", errors="ignore").dropna(axis=1, how="all")
    text = rows.sort_index(axis=1).to_csv(index=False, float_format="%.12g", lineterminator="\n")
    lines = "\n".join(sorted(text.splitlines())).encode(errors="backslashreplace")
    return f"checksum {hashlib.sha256(lines).hexdigest()[:12]}"


def _tag_rows(study: Study) -> pd.DataFrame:
    """A study's releases and returns, under the year of the period in which each took place."""
    released = [(period, "released", n) for period, n in enumerate(study.released)]
    returned = [
        (period, f"from {study.periods[cohort]}", n)
        for cohort, counts in enumerate(study.recoveries)
        for period, n in enumerate(counts)
    ]
    rows = [(study.years[k], study.periods[k], *rest) for k, *rest in released + returned]
    table = pd.DataFrame(rows, columns=["year", "period", "event", "tags"]).query("tags > 0")
    return table if all(study.years) else table.drop(columns="year")


def fingerprints(data: Data) -> dict[str, Any]:
    """For each real table read from ``data``: its group, stock, source and digests by year."""
    groups, found = set(data.inputs().query("source != 'simulated'")["group"]), {}
    names = [name for name, group in GROUP_OF.items() if group in groups and name not in BY_STUDY]
    tables = {name: (GROUP_OF[name], data.get(name)) for name in names}
    for name, study in data.studies.items() if "tag returns" in groups else ():
        tables[f"recoveries_{name}"] = "tag returns", _tag_rows(study)
    for name, (group, table) in tables.items():
        if table is not None and data.source(name) != "simulated":
            dated = optional(table, "year")
            years = {
                f"{year:.0f}": _digest(table[dated == year]) for year in dated.dropna().unique()
            }
            whose = "tows" if group == "survey" else name
            found[name] = {
                "group": group,
                "stock": data.stock_of(whose),
                "source": data.source(name),
                "years": years or {"": _digest(table)},
            }
    return found


class _Fields(dict[str, Any]):
    """A row's columns for a template. One that an earlier release lacked is blank."""

    def __missing__(self, name: str) -> str:
        return ""


def _series(run: Run) -> pd.DataFrame | None:
    """The first release wrote no ``series.csv``, but its status has the adult females."""
    if "series" in run.tables or "stock_status" not in run.tables:
        return run.tables.get("series")
    females = run.tables["stock_status"].rename(columns={"adult_females": "abundance"})
    return females.assign(group="female_age1plus")


def _lacks_series(run: Run, row: Row) -> bool:
    """Whether a row of the series is one that this run's release could not have saved."""
    return "series" not in run.tables and row["group"] != "female_age1plus"


def _estimates(run: Run, compared: _Compared) -> Iterator[Row]:
    table = _series(run) if compared.file == "series" else run.tables.get(compared.file)
    if table is None or not {compared.column, "source"} <= set(table):
        return
    table = table[table["source"] != "simulated"].dropna(subset=compared.column)
    for row in table.to_dict("records"):
        fields = _Fields({str(name): value for name, value in row.items() if pd.notna(value)})
        if compared.file == "fishing_mortality" and fields["basis"] != "tows":
            continue  # these rows repeat fishing_mortality_series.csv
        if compared.column == "crabs" and fields["group"] == "age1plus":
            continue  # and these the total
        named = _Fields(fields | {"group": GROUPS.get(fields["group"], fields["group"])})
        in_series = compared.file == "series" and fields["basis"] != "tows"
        yield {
            "what": " ".join(compared.what.format_map(named).split()),
            "year": fields["year"] or None,
            "value": fields[compared.column],
            "is_input": in_series,
            "file": f"{compared.file}.csv",
            "table": compared.table.format_map(fields),
            "measure": fields["quantity"] or compared.column,
            "group": fields["group"] or fields["area"],
            "part": next(filter(None, (fields[n] for n in ("season", "method", "study"))), ""),
            "period": fields["period"],
            "source": fields["source"],
        }


def _inputs(run: Run, groups: set[str]) -> Iterator[Row]:
    for name, table in run.record["tables"].items():
        for year, digest in table["years"].items() if table["group"] in groups else ():
            yield {
                "what": f"records in {name}",
                "year": int(year) if year else None,
                "value": digest,
                "file": "run.json",
                "table": name,
                "source": table["source"],
            }


def _files(run: Run, groups: set[str]) -> Iterator[Row]:
    """Earlier releases recorded only a checksum of each whole file."""
    for file in run.record["inputs"]:
        if file["group"] in groups and file["source"] == "yours":
            yield {
                "what": f"file {file['file']}",
                "value": f"checksum {file['sha256'][:12]}",
                "file": "run.json",
                "source": "yours",
            }


def _settings(run: Run, chapters: list[str]) -> dict[str, Any]:
    """The parameters of a ``run``. Releases differ in whether they record the bay's or None."""
    given = {n: v for chapter in chapters for n, v in run.record["parameters"][chapter].items()}
    return {n: PARAMETERS[n].bay if v is None and n in PARAMETERS else v for n, v in given.items()}


def _change(before: Any, now: Any, is_input: bool) -> str:
    if before is None or now is None:
        return "new" if before is None else "removed"
    numbers = not isinstance(before, str) and not isinstance(now, str)
    if isclose(before, now, rel_tol=_SAME) if numbers else before == now:
        return "same"
    return "revised" if is_input else "moved"


def _same_stock(row: Mapping[str, Any], before: Run, now: Run) -> bool:
    """Whether a row of the earlier run may be compared with this run's table of that name."""
    table = row.get("table")
    then = before.record.get("tables", {}).get(table, {}).get("stock")
    then = then or ("chesapeake" if row["source"] == "published" else None)
    return then is None or now.record["tables"].get(table, {}).get("stock", then) == then


def _latest_status(rows: list[Row], file: str) -> Iterator[Row]:
    """Each run's last verdict in ``file``, which may be for different years."""
    verdicts = sorted((row for row in rows if row["file"] == file), key=lambda row: row["year"])
    for row in verdicts[-1:]:
        yield row | {"what": f"latest {row['what']}", "measure": "latest status"}


def _figures(run: Run, chapters: list[str], inputs: Iterable[Row]) -> dict[object, Row]:
    compared = [_Compared(*each) for name in chapters for each in _BY_CHAPTER.get(name, [])]
    rows = [row for each in compared for row in _estimates(run, each)]
    files = ("stock_status.csv", "stock_status_tows.csv")
    latest = {row["what"]: row for file in files for row in _latest_status(rows, file)}
    return {**latest, **{(row["what"], row.get("year")): row for row in [*inputs, *rows]}}


def compare(before: Run, now: Run) -> Comparison:
    """Set the run ``now`` beside the run ``before``, in the chapters that both ran.

    Simulated results are not compared, and nor are tables that were of another stock.
    """
    chapters = [name for name in now.record["parameters"] if name in before.record["parameters"]]
    read = [{file["group"] for file in run.record["inputs"]} for run in (before, now)]
    inputs = _inputs if "tables" in before.record else _files
    old, new = (_figures(run, chapters, inputs(run, read[0] & read[1])) for run in (before, now))
    old = {key: row for key, row in old.items() if _same_stock(row, before, now)}
    if now.record.get("subject") == "own":  # the bay's results are then only examples
        old = {key: row for key, row in old.items() if row["source"] == "yours"}
    stocks = before.record.get("tables", {}) | now.record["tables"]
    old_settings, settings = _settings(before, chapters), _settings(now, chapters)
    reset = [name for name, value in settings.items() if old_settings.get(name, value) != value]
    # Landings are weighed, so a new mean weight moves their number with no revision at all.
    reweighed = "mean_weight_g" in reset
    rows = []
    for key, row in (new | {key: row for key, row in old.items() if key not in new}).items():
        values = {"before": old.get(key, {}).get("value"), "now": new.get(key, {}).get("value")}
        is_input = not reweighed if row.get("measure") == "crabs" else row.get("is_input", True)
        change = _change(values["before"], values["now"], is_input)
        stock = stocks.get(row.get("table"), {}).get("stock")
        if key in old or not (row["file"] == "series.csv" and _lacks_series(before, row)):
            rows.append(row | values | {"change": change, "stock": stock})
    for name in reset:
        setting = {"what": f"parameter {name}", "before": old_settings[name], "now": settings[name]}
        rows.append(setting | {"change": "set", "file": "run.json", "source": "yours"})
    columns = [*COLUMNS, "table", "stock", "measure", "group", "part", "period"]
    table = pd.DataFrame(rows, columns=columns, dtype=object).astype({"year": "Int64"})
    return Comparison(before, now, table)
