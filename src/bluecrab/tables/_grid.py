"""Find a table's header in a file, and gather the cells below it by column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from bluecrab._estimators.numeric import Ints
from bluecrab.errors import InputError
from bluecrab.survival import year_in
from bluecrab.tables._cells import MAX_COLUMNS, Cell, File, Sheet, squash, text_of
from bluecrab.tables._columns import Schema
from bluecrab.tables._table import MOST_LISTED, Report, shown
from bluecrab.tables._text import text_sheets
from bluecrab.tables._values import NUMERIC, looks_numeric
from bluecrab.tables._workbook import workbook_sheets

_TITLE_ROWS = 100


@dataclass(frozen=True, eq=False)
class RawColumn:
    """Each distinct cell once, and its place for every row: big files repeat themselves."""

    header: str
    cells: list[Cell]
    codes: Ints


@dataclass(frozen=True)
class Grid:
    name: str  # the file, and the sheet if it needs naming
    sheet: Sheet
    schema: Schema
    header_row: int
    rows: Ints
    columns: list[RawColumn]


@dataclass(frozen=True, eq=False)
class _Candidate:
    score: int
    sheet: Sheet
    schema: Schema
    top: list[Sequence[Cell]]
    header: int
    error: InputError | None

    @property
    def whole(self) -> bool:
        return bool(self.score) and self.heads_table(self.top[self.header])

    def heads_table(self, row: Sequence[Cell]) -> bool:
        names, columns = set(map(squash, row[:MAX_COLUMNS])), self.schema.columns
        names |= {"year"} if year_in(self.sheet.title) and row is self.top[self.header] else set()
        found = [squash(column.name) in names for column in columns]
        return sum(found) > 1 and all(f or c.optional for f, c in zip(found, columns, strict=True))

    def looks_like_data(self, row: Sequence[Cell]) -> bool:
        cells = dict(zip(map(squash, self.top[self.header]), row, strict=False))
        needed = [c for c in self.schema.columns if not (c.optional or c.blank)]
        numbers = [cells.get(squash(c.name), "") for c in needed if c.kind in NUMERIC]
        filled = all(text_of(cells.get(squash(c.name), "")) for c in needed)
        if not numbers:
            return (
                len(needed) > 1 and filled and any(re.search(r"\d[-/.]\d", text_of(x)) for x in row)
            )
        return filled and all(map(looks_numeric, numbers)) and sum(map(bool, row)) > 1


def _candidate(sheet: Sheet, schemas: Sequence[Schema]) -> _Candidate:
    top: list[Sequence[Cell]] = []
    error = None
    try:
        top.extend(islice(sheet.rows, _TITLE_ROWS))
    except InputError as found:  # this matters only if the separator is the right one
        error = found
    names = [{squash(cell) for cell in row[:MAX_COLUMNS]} for row in top]
    options = [
        (len(row & {squash(column.name) for column in schema.columns}), -number, -which)
        for number, row in enumerate(names)
        for which, schema in enumerate(schemas)
    ]
    score, number, which = max(options, default=(0, 0, 0))
    return _Candidate(score, sheet, schemas[-which], top, -number, error)


def _candidates(file: File, schemas: Sequence[Schema], report: Report) -> list[_Candidate]:
    if file.path.suffix.lower() != ".xlsx":
        return [_candidate(sheet, schemas) for sheet in text_sheets(file.path, report)]
    sheets = [s for s in workbook_sheets(file.path) if s.title in file.sheets or not file.sheets]
    return [_candidate(sheet, schemas) for sheet in sheets]


def has_header(file: File, schemas: Sequence[Schema]) -> bool:
    """Whether a sheet has every column that the table needs."""
    return any(c.whole for c in _candidates(file, schemas, Report()))


def _choose_sheets(file: File, candidates: list[_Candidate], report: Report) -> list[_Candidate]:
    """The sheet named for the table, or else a sheet for each year, or else the only one."""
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
    for other in candidates:
        if other not in chosen and any(map(any, other.top)):
            skip_sheet(file.path.name, other.sheet.title, f"{file.table} is {titles}", report)
    return chosen


def skip_sheet(workbook: str, title: str, why: str, report: Report) -> None:
    if squash(title) not in ("readme", "notes", "metadata"):
        report.skip(f"{workbook}, sheet {title}", f"is not used: {why}")


def read_grids(file: File, schemas: Sequence[Schema], report: Report) -> list[Grid]:
    """The cells of each of a table's sheets, under whichever of ``schemas`` matches best."""
    candidates = _candidates(file, schemas, report)
    if not any(c.score for c in candidates):
        needed = ", ".join(c.name for c in schemas[0].required)
        raise next(
            (c.error for c in candidates if c.error),
            InputError(f"{file.name} has no header row. It needs the columns {needed}"),
        )
    if candidates[0].sheet.separator:
        return [_grid(file.name, max(candidates, key=lambda c: c.score), report)]
    chosen = _choose_sheets(file, candidates, report)
    names = [f"{file.name}, sheet {c.sheet.title}" for c in chosen] if chosen[1:] else [file.name]
    return [_grid(name, found, report) for name, found in zip(names, chosen, strict=True)]


def _grid(name: str, found: _Candidate, report: Report) -> Grid:
    if found.error:
        raise found.error
    for number, row in enumerate(found.top[: found.header], 1):
        if found.heads_table(row) or found.looks_like_data(row):
            raise InputError(
                f"{name}, row {number}: this looks like part of the table, but it is above "
                f"the header in row {found.header + 1}. Keep one header, above all of the data"
            )
    headers = [text_of(cell) for cell in found.top[found.header]]
    if any(headers[MAX_COLUMNS:]):
        raise InputError(f"{name} has more columns than the limit of {MAX_COLUMNS:,}")
    headers = headers[:MAX_COLUMNS]
    body = chain(found.top[found.header + 1 :], found.sheet.rows)
    seen: list[dict[Cell, int]] = [{"": 0} for _ in headers]
    chunks, overlong, first = [np.zeros((len(headers), 0), np.int32)], [], found.header + 2
    start = first
    while rows := list(islice(body, 20_000)):
        if found.sheet.separator:
            overlong += [
                f"{name}, row {number}: {shown(extra[0])} is beyond the last column. Put "
                "quotation marks round a number or name that has a separator in it"
                for number, row in enumerate(rows, start)
                if len(row) > len(headers) and (extra := list(filter(text_of, row[len(headers) :])))
            ]
        chunk = np.zeros((len(headers), len(rows)), np.int32)
        for codes, known, cells in zip(chunk, seen, zip_longest(*rows, fillvalue=""), strict=False):
            codes[:] = [known.setdefault(cell, len(known)) for cell in cells]
        chunks.append(chunk)
        start += len(rows)
    report.problems += overlong[:MOST_LISTED]
    table = np.hstack(chunks)
    filled = np.zeros(table.shape[1], bool)
    for codes, known in zip(table, seen, strict=True):
        filled |= np.array([bool(text_of(cell)) for cell in known])[codes]
    columns = [
        RawColumn(header, list(known), codes[filled])
        for header, known, codes in zip(headers, seen, table, strict=True)
    ]
    sheet, numbers = found.sheet, np.flatnonzero(filled) + first
    lacking = {squash(c.name) for c in found.schema.required} - set(map(squash, headers))
    if "year" in lacking and (year := year_in(sheet.title)):
        report.notes.append(f"{name}: there is no column year, so it is {year}, the sheet's name")
        columns.append(RawColumn("year", ["", float(year)], np.ones_like(numbers)))
    return Grid(name, sheet, found.schema, first - 1, numbers, columns)
