"""Find a table's header in a file, and gather the cells below it by column."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, pairwise, zip_longest
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np

from bluecrab.errors import InputError
from bluecrab.numeric import Bools, Ints
from bluecrab.survival import year_in
from bluecrab.tables._cells import (
    LAYOUT,
    MAX_COLUMNS,
    Cell,
    File,
    RawColumn,
    Rules,
    Sheet,
    pick,
    squash,
    text_of,
)
from bluecrab.tables._columns import Column, Schema
from bluecrab.tables._table import Report
from bluecrab.tables._text import text_sheets
from bluecrab.tables._values import NUMERIC, looks_measured, looks_numeric
from bluecrab.tables._workbook import workbook_sheets
from bluecrab.text import listing

HOW_TO_MAP = f"Say which is which under columns in {LAYOUT}; bluecrab describe writes a draft"
_TITLE_ROWS = 100

Matched: TypeAlias = list[tuple[Column, RawColumn]]


@dataclass(frozen=True)
class Grid:
    name: str  # the file, and the sheet if it needs naming
    sheet: Sheet
    schema: Schema
    rules: Rules
    header_row: int
    rows: Ints
    columns: list[RawColumn]
    overlong: Mapping[int, Cell] = field(default_factory=dict)  # cells beyond the last column
    hidden_headers: Collection[str] = ()
    merged_headers: Collection[str] = ()
    struck: Mapping[str, list[int]] = field(default_factory=dict)  # rows by header

    def declared(self) -> Matched:
        """The columns that the schema declares, each with its declaration."""
        names = {squash(raw.name) for raw in self.columns} - {""}
        wanted = [column for column in self.schema.columns if column.instead_of not in names]
        known = {squash(name): c for c in wanted for name in (c.name, c.also) if name}
        return [(known[key], raw) for raw in self.columns if (key := squash(raw.name)) in known]

    def take(self, rows: Bools) -> Self:
        if rows.all():
            return self
        return replace(self, rows=self.rows[rows], columns=[c.take(rows) for c in self.columns])


def _expected(schema: Schema, rules: Rules) -> dict[str, Column]:
    """Each column that the file may have, by the header that it would have there."""
    unfixed = [column for column in schema.columns if column.name not in rules.fixed]
    return {squash(h): c for c in unfixed for h in rules.columns.get(c.name, [c.name])}


@dataclass(frozen=True, eq=False)
class _Candidate:
    score: int
    sheet: Sheet
    schema: Schema
    expected: dict[str, Column]
    top: list[Sequence[Cell]]
    header: int
    error: InputError | None

    @property
    def whole(self) -> bool:
        return bool(self.score) and self.heads_table(self.top[self.header])

    @property
    def headers(self) -> list[str]:
        return list(map(text_of, self.top[self.header])) if self.top else []

    def heads_table(self, row: Sequence[Cell]) -> bool:
        names = set(map(squash, row))
        names |= {"year"} if year_in(self.sheet.title) and row is self.top[self.header] else set()
        have = {column.name for key, column in self.expected.items() if key in names}
        lacking = [c for c in self.schema.lacking(have) if c in self.expected.values()]
        return len(names & self.expected.keys()) > 1 and not lacking

    def looks_like_data(self, row: Sequence[Cell]) -> bool:
        cells = dict(zip(map(squash, self.top[self.header]), row, strict=False))
        needed = {key: c for key, c in self.expected.items() if not (c.optional or c.blank)}
        numbers = [cells.get(key, "") for key, c in needed.items() if c.kind in NUMERIC]
        filled = all(text_of(cells.get(key, "")) for key in needed)
        if not numbers:
            dated = any(re.search(r"\d[-/.]\d", text_of(cell)) for cell in row)
            return len(needed) > 1 and filled and dated
        return filled and all(map(looks_numeric, numbers)) and sum(map(bool, row)) > 1


def _words_in(row: Sequence[Cell]) -> int:
    return sum(bool(text) and not looks_measured(text) for text in map(text_of, row))


def _in_two_rows(found: _Candidate) -> _Candidate:
    """Join a header with the row below, if that names the columns that a heading spans."""
    below = found.top[found.header + 1 : found.header + 2]
    pairs = list(zip_longest(found.headers, map(text_of, chain(*below)), fillvalue=""))
    spans = any(a and b and not c and d for (a, b), (c, d) in pairwise(pairs))
    if not (found.score and spans) or any(b and squash(a) in found.expected for a, b in pairs):
        return found
    heading, headers = "", []
    for upper, lower in pairs:
        heading = upper or heading
        joined = lower if found.schema.name == "recoveries" else f"{heading} {lower}"
        headers.append(joined if lower else upper)
    top = [*found.top[: found.header], [], headers, *found.top[found.header + 2 :]]
    return replace(found, top=top, header=found.header + 1)


def _candidate(sheet: Sheet, schemas: Sequence[Schema], rules: Rules) -> _Candidate:
    """A sheet's header is the row with most of the expected names, or else with most words."""
    top: list[Sequence[Cell]] = []
    error = None
    try:
        top.extend(islice(sheet.rows, _TITLE_ROWS))
    except InputError as found:  # this matters only if the separator is the right one
        error = found
    expected = [_expected(schema, rules) for schema in schemas]
    options = [
        (len(names & keys.keys()), -number, -which)
        for number, names in enumerate(set(map(squash, row)) for row in top)
        for which, keys in enumerate(expected)
    ]
    score, number, which = max(options, default=(0, 0, 0))
    if top and not score:
        number = -int(np.argmax(list(map(_words_in, top[:-1] or top))))
    return _Candidate(score, sheet, schemas[-which], expected[-which], top, -number, error)


def _candidates(file: File, schemas: Sequence[Schema]) -> list[_Candidate]:
    if file.path.suffix.lower() == ".xlsx":
        book = {sheet.title: sheet for sheet in workbook_sheets(file.path)}
        where = f"{LAYOUT} (tables.{file.title}) and {file.path.name}"
        sheets = [book[pick("sheet", title, list(book), where)] for title in file.sheets or book]
    else:
        sheets = text_sheets(file.path)
    return [_in_two_rows(_candidate(sheet, schemas, file.rules)) for sheet in sheets]


def _likeliest(candidates: list[_Candidate]) -> _Candidate:
    """The sheet, or the separator, that gives most of the expected headers, or else most."""
    return max(candidates, key=lambda c: c.score or sum(map(bool, c.headers)) / (MAX_COLUMNS + 2))


def has_header(file: File, schemas: Sequence[Schema]) -> bool:
    """Whether a sheet has every column that the table needs."""
    return any(c.whole for c in _candidates(file, schemas))


def _choose_sheets(file: File, candidates: list[_Candidate], report: Report) -> list[_Candidate]:
    """The sheet named for the table, or else a sheet for each year, or else the only one."""
    everything = candidates
    if any(c.whole and not c.sheet.hidden for c in candidates):
        candidates = [c for c in candidates if not c.sheet.hidden or year_in(c.sheet.title)]
    most = max(c.score for c in candidates)
    whole = [c for c in candidates if c.whole] or [c for c in candidates if c.score == most]
    years = {c.sheet.title: re.findall(r"\d{4}", c.sheet.title)[:1] for c in candidates}
    # A year whose header is mistyped must be refused, and not left out.
    yearly = [c for c in candidates if years[c.sheet.title] and (c.score > 1 or c in whole)]
    distinct = len({years[c.sheet.title][0] for c in yearly}) == len(yearly)
    names = (squash(file.path.stem), squash(file.table + file.study))
    named = [c for c in whole if squash(c.sheet.title) in names]
    if named:
        chosen = named[:1]
    elif distinct and all(c in yearly for c in whole):
        chosen = yearly
    elif len(whole) == 1:
        chosen = whole
    else:
        raise InputError(
            f"{file.name} has this table on more than one sheet "
            f"({', '.join(c.sheet.title for c in whole)}). To have them all read, name each for "
            f"its year, or put their rows on one sheet. To have one read, name it {file.table}"
        )
    titles = ", ".join(repr(c.sheet.title) for c in chosen)
    if len(chosen) > 1:
        report.notes.append(f"{file.name}: the sheets {titles} are stacked into one table")
    for other in everything:
        if other in chosen or not any(map(any, other.top)):
            continue
        if other.sheet.hidden and other.whole:
            why = f"is hidden, and is not used: {file.table} is read from {titles}"
            report.skip(f"{file.path.name}, sheet {other.sheet.title}", why)
        elif not file.mapped:
            skip_sheet(file.path.name, other.sheet.title, f"{file.table} is {titles}", report)
    return chosen


def is_remarks(title: str) -> bool:
    return squash(title) in ("readme", "notes", "metadata")


def skip_sheet(workbook: str, title: str, why: str, report: Report) -> None:
    if not is_remarks(title):
        report.skip(f"{workbook}, sheet {title}", f"is not used: {why}")


def _refuse_headers(file: File, found: _Candidate) -> None:
    """Say why a file has none of the headers that its table needs."""
    headers = [header for header in found.headers if header]
    if found.error and len(headers) < 2:
        raise found.error
    names = [c.name for c in found.schema.columns if not (c.optional or c.name in file.rules.fixed)]
    needed = listing((header for x in names for header in file.rules.columns.get(x, [x])), 20)
    if not headers or any(map(looks_measured, headers[:2])):
        raise InputError(f"{file.name} has no header row. It needs the columns {needed}")
    raise InputError(
        f"{file.name}, row {found.header + 1}: the headers are {listing(headers, 20)}, and "
        f"{file.table} needs {needed}. {HOW_TO_MAP}"
    )


def read_grids(file: File, schemas: Sequence[Schema], report: Report) -> list[Grid]:
    """The cells of each of a table's sheets, under whichever of ``schemas`` matches best."""
    rules = file.rules
    if rules.fix_all(schemas[0]):
        empty, one_row = Sheet(iter(())), np.ones(1, int)
        return [Grid(f"{LAYOUT}, {file.title}", empty, schemas[0], rules, 1, one_row, [])]
    candidates = _candidates(file, schemas)
    best = _likeliest(candidates)
    if not (best.score or (rules.columns and len(best.headers) > 1)):
        _refuse_headers(file, best)
    if best.sheet.separator:
        return [_grid(file.name, best, rules, report)]
    chosen = candidates if file.mapped and file.sheets else _choose_sheets(file, candidates, report)
    for title in (c.sheet.title for c in chosen if c.sheet.hidden):
        report.notes.append(
            f"{file.path.name}: the sheet {title!r} is hidden, but is read as {file.title}"
        )
    names = [f"{file.name}, sheet {c.sheet.title}" for c in chosen] if chosen[1:] else [file.name]
    return [_grid(name, found, rules, report) for name, found in zip(names, chosen, strict=True)]


def any_grids(path: Path) -> list[Grid]:
    """The cells of each sheet of a file that has any, whichever table it may be."""
    found = _candidates(File(path, ""), [Schema("", "", ())])
    found = [_likeliest(found)] if found and found[0].sheet.separator else found
    named = {c: ", sheet ".join(filter(None, [path.name, c.sheet.title])) for c in found}
    return [_grid(name, c, Rules(), Report()) for c, name in named.items() if any(c.headers)]


def _gather(found: _Candidate, width: int) -> tuple[list[RawColumn], dict[int, Cell]]:
    """The columns below the header, and the first cell of any row that runs on beyond them."""
    body = chain(found.top[found.header + 1 :], found.sheet.rows)
    seen: list[dict[Cell, int]] = [{"": 0} for _ in range(width)]
    chunks, start = [np.zeros((width, 0), np.int32)], found.header + 2
    overlong: dict[int, Cell] = {}
    while rows := list(islice(body, 20_000)):
        if found.sheet.separator:
            overlong |= {
                number: extra
                for number, row in enumerate(rows, start)
                if len(row) > width and (extra := next(filter(text_of, row[width:]), ""))
            }
        chunk = np.zeros((width, len(rows)), np.int32)
        for codes, known, cells in zip(chunk, seen, zip_longest(*rows, fillvalue=""), strict=False):
            codes[:] = [known.setdefault(cell, len(known)) for cell in cells]
        chunks.append(chunk)
        start += len(rows)
    parts = zip(found.headers, seen, np.hstack(chunks), strict=False)
    return [
        RawColumn(header, header, list(known), codes) for header, known, codes in parts
    ], overlong


def _fill_merged(columns: list[RawColumn], sheet: Sheet, first_row: int) -> set[str]:
    """Give each cell of a merged range its value. Returns the headers of the columns filled."""
    filled = set()
    for left, top, right, bottom in sheet.merged:
        rows = slice(top - first_row, bottom - first_row + 1)
        if rows.start < 0 or left > len(columns) or rows.start >= len(columns[0].codes):
            continue
        source = columns[left - 1]
        cell = source.cells[source.codes[rows.start]]
        for raw in columns[left - 1 : right]:
            if raw is not source:
                raw.cells.append(cell)
            raw.codes[rows] = raw.codes[rows.start] if raw is source else len(raw.cells) - 1
            filled |= {raw.header} if looks_numeric(cell) else set()
    return filled


def _grid(name: str, found: _Candidate, rules: Rules, report: Report) -> Grid:
    if found.error:
        raise found.error
    for number, row in enumerate(found.top[: found.header], 1):
        if found.heads_table(row) or found.looks_like_data(row):
            raise InputError(
                f"{name}, row {number}: this looks like part of the table, but it is above "
                f"the header in row {found.header + 1}. Keep one header, above all of the data"
            )
    sheet, headers, first = found.sheet, found.headers, found.header + 2
    if any(headers[MAX_COLUMNS:]):
        raise InputError(f"{name} has more columns than the limit of {MAX_COLUMNS:,}")
    columns, overlong = _gather(found, min(len(headers), MAX_COLUMNS))
    filled = np.any([raw.where(bool) for raw in columns], axis=0)
    merged = _fill_merged(columns, sheet, first)  # after that, so that an empty row stays empty
    columns, rows = [raw.take(filled) for raw in columns], np.flatnonzero(filled) + first
    needs_year = "year" in found.expected and not found.expected["year"].optional
    if needs_year and "year" not in map(squash, headers) and (year := year_in(sheet.title)):
        report.notes.append(f"{name}: there is no column year, so it is {year}, the sheet's name")
        columns.append(RawColumn("year", "year", [float(year)], np.zeros_like(rows)))
    hidden = [header for place, header in enumerate(headers, 1) if place in sheet.hidden_columns]
    struck = {header: sheet.struck.get(place, []) for place, header in enumerate(headers, 1)}
    return Grid(
        name, sheet, found.schema, rules, first - 1, rows, columns, overlong, hidden, merged, struck
    )
