"""Find a table's header in a file, and gather the cells below it by column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from bluecrab._numeric import Ints
from bluecrab.errors import InputError
from bluecrab.tables._schema import Schema
from bluecrab.tables._sheets import MAX_COLUMNS, Cell, Sheet, sheets, squash, text_of
from bluecrab.tables._table import MOST_LISTED, Report, shown
from bluecrab.tables._values import NUMERIC, looks_numeric

_TITLE_ROWS = 100


@dataclass(frozen=True, eq=False)
class RawColumn:
    """Each distinct cell once, and its place for every row: big files repeat themselves."""

    header: str
    cells: list[Cell]
    codes: Ints


@dataclass(frozen=True)
class Grid:
    schema: Schema
    separator: str
    header_row: int
    rows: Ints
    columns: list[RawColumn]


@dataclass(frozen=True)
class _Candidate:
    score: int
    sheet: Sheet
    schema: Schema
    top: list[Sequence[Cell]]
    header: int
    error: InputError | None

    def heads_table(self, row: Sequence[Cell]) -> bool:
        names, columns = set(map(squash, row[:MAX_COLUMNS])), self.schema.columns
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
        for row in islice(sheet.rows, _TITLE_ROWS):
            top.append(row)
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


def _choose(path: Path, schemas: Sequence[Schema], report: Report) -> _Candidate:
    candidates = [_candidate(sheet, schemas) for sheet in sheets(path)]
    most = max((c.score for c in candidates), default=0)
    if not most:
        needed = ", ".join(c.name for c in schemas[0].columns if not c.optional)
        raise next(
            (c.error for c in candidates if c.error),
            InputError(f"{path.name} has no header row. It needs the columns {needed}"),
        )
    best = [c for c in candidates if c.score == most]
    if best[0].sheet.title and len(candidates) > 1:
        best = [c for c in candidates if c.score and c.heads_table(c.top[c.header])] or best
        named = [c for c in best if squash(c.sheet.title) == squash(path.stem)]
        if len(best) > 1 and not named:
            raise InputError(
                f"{path.name} has this table on more than one sheet "
                f"({', '.join(c.sheet.title for c in best)}). Keep one, or name it {path.stem}"
            )
        best = named or best
        report.notes.append(f"{path.name}: only the sheet {best[0].sheet.title!r} is read")
    if best[0].error:
        raise best[0].error
    found = best[0]
    for number, row in enumerate(found.top[: found.header], 1):
        if found.heads_table(row) or found.looks_like_data(row):
            raise InputError(
                f"{path.name}, row {number}: this looks like part of the table, but it is above "
                f"the header in row {found.header + 1}. Keep one header, above all of the data"
            )
    return found


def read_grid(path: Path, schemas: Sequence[Schema], report: Report) -> Grid:
    """The cells of a file, under whichever of ``schemas`` its header matches best."""
    found = _choose(path, schemas, report)
    headers = [text_of(cell) for cell in found.top[found.header]]
    if any(headers[MAX_COLUMNS:]):
        raise InputError(f"{path.name} has more columns than the limit of {MAX_COLUMNS:,}")
    headers = headers[:MAX_COLUMNS]
    body = chain(found.top[found.header + 1 :], found.sheet.rows)
    seen: list[dict[Cell, int]] = [{"": 0} for _ in headers]
    chunks, overlong, first = [np.zeros((len(headers), 0), np.int32)], [], found.header + 2
    start = first
    while rows := list(islice(body, 20_000)):
        if found.sheet.separator:
            overlong += [
                f"{path.name}, row {number}: {shown(extra[0])} is beyond the last column. Put "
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
    return Grid(
        found.schema, found.sheet.separator, first - 1, np.flatnonzero(filled) + first, columns
    )
