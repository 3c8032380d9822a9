"""A table that remembers where each row came from, so that a message can name the cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import reduce
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import InputError, nearest, refuse
from bluecrab.tables._cells import UNSAVED, Rules, squash, text_of
from bluecrab.tables._columns import Schema
from bluecrab.tables._confirmed import to_put, toml_text
from bluecrab.tables._names import section
from bluecrab.text import listing, ranges

MOST_LISTED = 20  # rows named for one kind of problem in one column
_MOST_NAMED = 10  # records of one year that are confirmed one by one
SETS = ("year", "cohort", "group")  # a mistake is often made in one of these at a time
_UNIT = re.compile("_(k?m2?|mm|c|millions)$")
MATTERS = 0.03  # a doubt that could move an answer by less than this is not raised
CHANCE = 0.005  # what is less likely than this is not put down to luck
SHEET_ROWS = 10**8  # the rows of a table's second sheet are numbered from here, and so on
Rows = Iterable[int] | None


@dataclass
class Report:
    """Problems stop a run, as do doubts until they are confirmed. Notes say what was done."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: dict[str, list[str]] = field(default_factory=dict)  # with the names that confirm each
    skipped: list[str] = field(default_factory=list)  # files and sheets that were not read
    confirmed: frozenset[str] = frozenset()

    def is_open(self, name: str) -> bool:
        return text_of(name) not in self.confirmed

    def ask(self, message: str, names: Iterable[str]) -> None:
        if asked := [text_of(name) for name in names if self.is_open(name)]:
            self.doubts.setdefault(message, []).extend(asked)

    def doubt(self, name: str, where: str, why: str, each: Iterable[Any] | None = None) -> None:
        """Stop the run, unless bluecrab.toml confirms this ``name``.

        ``why`` gives the cause and the remedy. ``each`` holds the years, or other sets of records,
        that are in doubt. Each is confirmed apart, so that none hides a later mistake.
        """
        if each is None:
            return self.ask(f"{where}: {why}", [name])
        labels = dict.fromkeys(x if isinstance(x, str) else f"{x:.0f}" for x in each)
        sets = [x for x in labels if self.is_open(f"{name} in {x}")]
        which = ranges(map(int, sets)) if all(map(str.isdecimal, sets)) else listing(sets)
        self.ask(f"{where}, {which}: {why}", (f"{name} in {x}" for x in sets))

    def skip(self, name: str, why: str) -> None:
        self.skipped.append(name)
        self.notes.append(f"{name} {why}")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record what stops one file, so that the others are still checked."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems
        except OSError as error:
            self.problems.append(f"{Path(error.filename).name} cannot be opened: {error.strerror}")

    def refuse(self) -> None:
        refuse(self.problems)


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if not isinstance(value, str) and (value is pd.NA or value is pd.NaT or value != value):
        return "the blank"
    if isinstance(value, date):
        return f"'{value:%Y-%m-%d}'"
    if value == UNSAVED:
        return "the formula"
    text = text_of(value if isinstance(value, float) else str(value))
    if re.fullmatch(r"-?\d\.\d{14}E[+-]\d\d%", text):  # a workbook's percentage
        text = f"{float(text[:-1]):g}%"
    return repr(text[:60] + "…" * (len(text) > 60)) if text else "the blank"


def fold(label: str) -> str:
    """A label without the differences that come from how it was typed."""
    return normalize("NFKC", label).casefold().replace(" ", "").rstrip(".")


def _unpadded(label: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", fold(label))


@dataclass
class Table:
    """``frame`` is indexed by row as a spreadsheet numbers it. A bad cell is missing in it."""

    title: str  # the book's name for it
    file: str
    frame: pd.DataFrame
    headers: dict[str, str]  # each column's header as the file writes it
    report: Report
    schema: Schema
    rules: Rules
    others: pd.DataFrame = field(default_factory=pd.DataFrame)  # the unused columns, as text
    summed_over: list[str] = field(default_factory=list)  # those of them that named parts
    queried: set[tuple[int, str]] = field(default_factory=set)  # cells that are already doubted
    bad: set[tuple[int, str]] = field(default_factory=set)  # cells that are already reported
    damaged: set[str] = field(default_factory=set)  # columns with a cell that could not be read
    stations: set[str] = field(default_factory=set)  # of tows, folded, before keep drops any
    sheets: list[str] = field(default_factory=list)  # their titles, if several were stacked

    def place(self, row: int) -> str:
        sheet, number = divmod(row, SHEET_ROWS)
        return f"sheet {self.sheets[sheet]}, row {number}" if self.sheets else f"row {number}"

    def places(self, rows: Iterable[int]) -> str:
        return listing(map(self.place, rows), 6)

    def header(self, column: str) -> str:
        return self.headers.get(column, column)

    @property
    def has_key(self) -> bool:
        """Whether its rows have names, by which a repeat is refused. Tows may have none."""
        return bool(self.schema.key) and (
            self.schema.name != "tows" or bool({"station", "tow", "SITE"} & set(self.frame))
        )

    def _words(self, column: str, rows: pd.Index) -> pd.Series[str]:
        codes, cells = self.frame.loc[rows, column].factorize(use_na_sentinel=False)
        lead = "" if column == "year" else f"{column} "
        words = [lead + (x if isinstance(x, str) else shown(x).strip("'")) for x in cells]
        return pd.Series(words, dtype=str).take(codes).set_axis(rows)

    def sets(self, rows: Iterable[int]) -> pd.Series[str] | None:
        """The year, cohort or group of each of these ``rows``; None if the table has none."""
        name = next((name for name in SETS if name in self.frame), None)
        return self._words(name, pd.Index(np.fromiter(rows, int))) if name else None

    def _names(self, rows: pd.Index, column: str) -> pd.DataFrame:
        """What confirms each of these cells alone, and what confirms it with all of its set."""
        what, sets = _UNIT.sub("", column), self.sets(rows)
        within = "" if sets is None else " in " + sets
        labels = [c.name for c in self.schema.columns if c.kind in ("label", "date")]
        key = [x for x in (self.schema.key if self.has_key else labels) if x in self.frame]
        if "station" in key and not self.frame.duplicated(list({*key} - {"stratum"})).any():
            key = [name for name in key if name != "stratum"]
        parts = [self._words(x, rows) for x in key if x not in SETS]
        record = " of " + reduce(lambda a, b: a + ", " + b, parts) if parts else ""
        # Rows that have no key are told apart by the value.
        cell = what if self.has_key else self._words(column, rows).str.replace(column, what, n=1)
        own, whole = f"{self.title}: the " + cell + record, f"{self.title}: every {what}"
        return pd.DataFrame({"own": own + within, "set": whole + within}, rows)

    def query(self, rows: Iterable[int], column: str, why: str) -> None:
        """Doubt cells, quoting the first that is not confirmed. ``why`` follows its value."""
        new = pd.Index([row for row in rows if (row, column) not in self.queried], int)
        if new.empty:
            return
        self.queried.update((int(row), column) for row in new)
        names = self._names(new, column)
        names = names[names.map(self.report.is_open).all(axis=1)]
        for first in names.index[:1]:
            value = shown(self.frame[column].astype(object)[first])
            also = f". Also {self.places(names.index[1:])}" if len(names) > 1 else ""
            where = f"{self.file}, {self.place(first)}, column {self.header(column)}"
            many = names.groupby("set")["own"].transform("nunique") > _MOST_NAMED
            self.report.ask(f"{where}: {value} {why}{also}", names["own"].mask(many, names["set"]))

    def fail(self, rows: ArrayLike, column: str, reasons: pd.Series[str] | str) -> None:
        """Report cells by row number. ``reasons`` includes the value."""
        numbers = [row for row in np.asarray(rows).tolist() if (row, column) not in self.bad]
        header = self.header(column)
        for row in numbers[:MOST_LISTED]:
            reason = reasons if isinstance(reasons, str) else reasons[row]
            where = f"{self.file}, {self.place(row)}, column {header}"
            self.report.problems.append(f"{where}: {reason}")
        if more := numbers[MOST_LISTED:]:
            rest = f"and {len(more):,} more, from {self.place(more[0])} on"
            self.report.problems.append(f"{self.file}, column {header}: {rest}")
        self.bad.update((row, column) for row in numbers)

    def reject(self, where: ArrayLike, column: str, why: pd.Series[str] | str) -> None:
        """Report the cells of ``column`` that the mask ``where`` marks, with their values."""
        values = self.frame.loc[np.asarray(where, dtype=bool), column]
        if len(values):
            self.fail(values.index, column, values.astype(object).map(shown) + " " + why)

    def complete(self, column: str, why: str) -> None:
        """An optional column that is there must be filled in every row."""
        if column in self.frame:
            self.reject(self.frame[column].isna(), column, why)

    def unique(self, *key: str, hint: str = "") -> None:
        names = [name for name in key if name in self.frame]
        readable = self.frame[names].dropna(subset=list(self.damaged & set(names)))
        if names and (repeats := readable.duplicated()).any():
            groups = readable.assign(row=readable.index).groupby(names, dropna=False)
            first = groups["row"].transform("first")[repeats].map(self.place)
            what = " and ".join(map(self.header, names))
            why = f"repeats the {what} of " + first + hint
            self.reject(self.frame.index.isin(first.index), names[-1], why)

    def respell(self, column: str, known: pd.Series[str] | None = None) -> None:
        """Give labels that differ only in how they were typed one spelling: that of ``known``."""
        labels = self.frame[column].dropna().unique()
        spellings = [*(() if known is None else known.dropna().unique()), *labels]
        standard = {fold(label): label for label in reversed(spellings)}
        changes = {label: standard[fold(label)] for label in labels}
        if any(old != new for old, new in changes.items()):
            self.frame[column] = self.frame[column].map(changes)

    def note_padding(self, column: str) -> None:
        labels = self.frame[column].dropna().drop_duplicates()
        padded = labels[labels.str.match(r"0+\d")]
        for label in padded[padded.str.lstrip("0").isin(labels)].head(1):
            why = f"{column} has both {label!r} and {label.lstrip('0')!r}, which count as two"
            if column in ("station", "tow", "tag"):  # one record among many
                self.note(why)
            else:
                self.doubt(f"the {column} {label}", f"{why}. If they are one, spell them alike")

    def refer(self, column: str, parent: Table, target: str, *, required: bool = True) -> list[str]:
        """Check that the codes in ``column`` are in the parent's ``target``, and return the rest.

        A code that differs from a known one only in its leading zeros is always a problem.
        """
        self.respell(column, parent.frame[target])
        labels, known = self.frame[column], parent.frame[target].dropna().unique()
        unknown = labels[labels.notna() & ~labels.isin(known)]
        if unknown.empty or target in parent.damaged:
            return []
        padded = {_unpadded(label): label for label in known}
        reasons, unlisted = {}, []
        for label in unknown.unique():
            if twin := padded.get(_unpadded(label)):
                reasons[label] = (
                    f"is not in {parent.file}, which has {twin!r}. A spreadsheet may have dropped "
                    "the leading zeros: format the column as text, and use one spelling"
                )
            elif required:
                suggest = 0 < len(known) <= 2000 and len(reasons) < MOST_LISTED
                hint = f"; the nearest there is {nearest(label, known)!r}" if suggest else ""
                reasons[label] = f"is not in {parent.file}{hint}"
            else:
                unlisted.append(label)
        refused = unknown[unknown.isin(list(reasons))]
        self.reject(labels.index.isin(refused.index), column, refused.map(reasons))
        return unlisted

    def agree(self, column: str, within: list[str]) -> None:
        """``column`` must have one value among rows that share ``within``."""
        if column in self.frame:
            first = self.frame.groupby(within)[column].transform("first")
            differs = self.frame[column].notna() & first.notna() & (self.frame[column] != first)
            why = f"differs from an earlier row of the same {' and '.join(within)}"
            self.reject(differs, column, why)

    def problem(self, message: str) -> None:
        self.report.problems.append(f"{self.file} {message}")

    def doubt(self, what: str, why: str, rows: Rows = None) -> None:
        """Doubt ``what`` in the years, cohorts or groups of these ``rows``, or in the table."""
        if rows is None or (rows := list(rows)):
            sets = None if rows is None else self.sets(rows)
            self.report.doubt(f"{self.title}: {what}", self.file, why, sets)

    @property
    def section(self) -> str:
        return section(self.schema).replace("_<study>", self.title.removeprefix(self.schema.name))

    def put(self, key: str, name: str, value: object) -> str:
        """The words that give a line for this table's section of bluecrab.toml."""
        return to_put(self.rules, self.section, key, name, value)

    def put_code(self, column: str, code: str, value: object) -> str:
        """As :meth:`put`, for one more code of a ``column``."""
        known = self.rules.written.get("codes", {}).get(column, {})
        return self.put("codes", column, known | {code: value})

    def doubt_column(self, header: str, why: str, remedy: str, rows: Rows = None) -> None:
        """Doubt an unused column, unless it is declared so. ``why`` leads up to the ``remedy``.

        If only some ``rows`` are at fault, a confirmation covers only their years.
        """
        if squash(header) not in map(squash, self.rules.unused):
            held = listing(map(shown, self.others[header].unique()), 6)
            self.doubt(
                f"the unused column {header}",
                f"the column {header} ({held}) is not used. It {why}, {remedy}. "
                f"Or else put unused = [{toml_text(header)}]",
                rows,
            )

    def keep_rows(self, kept: pd.Series, others: str) -> None:
        """Drop the rows that are not ``kept``, with a note of what those ``others`` are."""
        if not kept.all():
            self.note(f"{(~kept).sum():,} rows {others}, and are not counted again")
            self.frame = self.frame[kept]

    def matters(self, change: pd.Series, amount: pd.Series) -> pd.Index:
        """The rows whose ``change`` would, with the rest of their year's, move its ``amount``."""
        by = [self.frame[x] for x in (*SETS, "season", "stratum") if x in self.frame]
        moved, whole = (
            x.abs().groupby(by or np.zeros(len(x))).transform("sum") for x in (change, amount)
        )
        return self.frame.index[(change.abs() > 0) & (moved > MATTERS * whole)]

    def note(self, message: str) -> None:
        self.report.notes.append(f"{self.file}: {message}")

    def clean(self) -> pd.DataFrame:
        """The finished table, with integers in the columns of whole numbers that have no blanks."""
        whole = {c.name for c in self.schema.columns if c.kind in ("whole", "flag", "month")}
        types = {name: int for name in whole & set(self.frame) if self.frame[name].notna().all()}
        return self.frame.astype(types).reset_index(drop=True)
