"""Read one file into a table of checked values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from bluecrab.errors import InputError
from bluecrab.tables import _values as values
from bluecrab.tables._cells import Cell, File, squash, text_of
from bluecrab.tables._columns import Column, Schema
from bluecrab.tables._grid import Grid, RawColumn, read_grids
from bluecrab.tables._table import MOST_LISTED, SHEET_ROWS, Report, Table, shown

T = TypeVar("T")
Matched: TypeAlias = list[tuple[Column, RawColumn]]

_ROW_NAMES = re.compile(r"X?|Unnamed: 0|\.\.\.1")  # the headers that R and pandas give them
_MEASURED = (*values.NUMERIC, "date")
_TOTAL = re.compile(r"(\S+ )?(sub-?)?totals?:?|totals? \d+|(sum|mean|average):?", re.I)


def _further_columns(grid: Grid, spare: list[RawColumn], report: Report) -> list[RawColumn]:
    """The undeclared columns that are periods, size classes or covariates, and not remarks."""

    def headed(pattern: str, columns: list[RawColumn]) -> list[RawColumn]:
        return [raw for raw in columns if re.search(pattern, raw.header, re.I)]

    if _ROW_NAMES.fullmatch(grid.columns[0].header):
        spare = spare[1:]
    numeric = [
        raw
        for raw in spare
        if any(values.looks_numeric(c) or values.error_in(c) for c in raw.cells)
    ]
    taken = "covariates"
    if grid.schema.name == "winter_mortality":
        if dead := headed("dead", spare):
            return headed("percent|pct|%", dead) or dead
        taken = "percent dead. If some are not, put the word dead in the headers of those that are"
    elif grid.schema.name == "recoveries":
        totals = headed(r"total|\bsum\b", spare)
        spare, numeric = ([raw for raw in part if raw not in totals] for part in (spare, numeric))
        for pattern in (r"\d{4}", r"\d"):
            dated = headed(pattern, spare)
            if len(dated) > 1 or len(dated) == len(numeric):
                return [raw for raw in spare if raw in dated or (not raw.header and raw in numeric)]
        taken = "periods. Delete any that is not one"
    if names := ", ".join(raw.header for raw in numeric):
        report.notes.append(f"{grid.name}: the columns {names} are taken as {taken}")
    return numeric


def _hint(name: str, headers: list[str], schema: Schema) -> str:
    """The header that was probably meant: one more like this column's than any other's."""
    keys, declared = {squash(h): h for h in headers}, [squash(c.name) for c in schema.columns]
    for key in get_close_matches(squash(name), keys):
        if get_close_matches(key, declared, n=1) == [squash(name)]:
            return f"; the nearest is {keys[key]!r}"
    return ""


def _match(grid: Grid, report: Report) -> Matched:
    declared = {squash(column.name): column for column in grid.schema.columns}
    matched = [
        (declared[key], raw) for raw in grid.columns if (key := squash(raw.header)) in declared
    ]
    spare = [raw for raw in grid.columns if squash(raw.header) not in declared]
    further = _further_columns(grid, spare, report) if grid.schema.rest else []
    if grid.schema.rest:
        matched += [(replace(grid.schema.rest, name=raw.header), raw) for raw in further]
    ignored = [raw.header for raw in spare if raw.header and raw not in further]
    names = [column.name for column, _ in matched]
    problems = [
        f"the column {name} is there twice" if name else "a column of numbers has no header"
        for name in dict.fromkeys(names)
        if names.count(name) > 1 or not name
    ]
    problems += [
        f"the header of column {place}, {shown(raw.header)}, {error}"
        for place, raw in enumerate(grid.columns, 1)
        if (error := values.error_in(raw.header))
    ]
    problems += [
        f"there is no column {column.name}{_hint(column.name, ignored, grid.schema)}"
        for column in grid.schema.required
        if column.name not in names
    ]
    if grid.schema.rest and not further:
        problems.append(f"it needs further columns, {grid.schema.rest.name}")
    if not grid.rows.size:
        problems.append("there are no rows below the header. Fill it in, or remove the file")
    if problems:
        raise InputError(*(f"{grid.name}, row {grid.header_row}: {why}" for why in problems))
    if ignored:
        report.notes.append(f"{grid.name}: these columns are not used: {', '.join(ignored)}")
    return matched


def _settle(
    grid: Grid, columns: Matched, evidence: Callable[[Cell], T | None], clash: str
) -> T | None:
    """What the cells of these columns prove, if anything. They must not disagree."""
    found: dict[T, str] = {}
    for _, raw in columns:
        for code, cell in enumerate(raw.cells):
            if (answer := evidence(cell)) is not None and answer not in found:
                row = grid.rows[np.argmax(raw.codes == code)]
                found[answer] = f"row {row}, column {raw.header}: {shown(cell)}"
    if len(found) > 1:
        raise InputError(f"{grid.name}, {', and '.join(found.values())}, {clash}")
    return next(iter(found), None)


def _style(grid: Grid, matched: Matched, report: Report) -> values.Style:
    numbers = [pair for pair in matched if pair[0].kind in values.NUMERIC]
    clash = "use different decimal marks. Use one throughout"
    decimal = _settle(grid, numbers, values.decimal_evidence, clash)
    if decimal is None and grid.sheet.separator == ",":
        decimal = "."
    if decimal is None:
        counts = [pair for pair in numbers if pair[0].kind == "whole"]
        if decimal := _settle(grid, counts, values.thousands_evidence, clash):
            example = "1,250" if decimal == "." else "1.250"
            report.notes.append(f"{grid.name}: counts written like {example} are read as 1250")
    dates = [pair for pair in matched if pair[0].kind == "date" and pair[0].month_first is None]
    clash = "put the day and month in different orders. Write dates as year-month-day"
    month_first = _settle(grid, dates, values.order_evidence, clash)
    return values.Style(decimal, month_first, grid.sheet.epoch)


def _name_stray_rows(table: Table, matched: Matched) -> None:
    """Report a row of totals or of units as what it is, and once."""
    rows = table.frame.index

    def report(place: int, column: Column, raw: RawColumn, why: str) -> None:
        table.fail([rows[place]], column.name, f"{shown(raw.cells[raw.codes[place]])} {why}")
        table.bad.update((rows[place], other.name) for other, _ in matched)

    for column, raw in matched:
        totals = np.array([bool(_TOTAL.fullmatch(text_of(cell))) for cell in raw.cells])[raw.codes]
        if not totals.all():  # "Bay total" may be the one stratum's name
            for place in np.flatnonzero(totals)[:MOST_LISTED].tolist():
                report(place, column, raw, "marks a row of totals. Delete the row")
    if len(rows) < 2:
        return
    top = [(c, raw, raw.cells[raw.codes[0]]) for c, raw in matched if c.kind in _MEASURED]
    top = [(c, raw, cell) for c, raw, cell in top if not values.is_blank(cell, c)]
    if top and all(re.match(r"[^\d#+\-−.,]", text_of(cell)) for _, _, cell in top):
        words = [(c, raw) for c, raw, cell in top if not re.search(r"\d\d", text_of(cell))]
        for column, raw in words[:1]:
            report(0, column, raw, f"is not {column.allowed}. If this is a row of units, delete it")
    column, raw = next(pair for pair in matched if not pair[0].optional)
    for place, kind in ((0, "units"), (-1, "totals")):
        if values.is_blank(raw.cells[raw.codes[place]], column):
            report(place, column, raw, f"must be filled in. If this is a row of {kind}, delete it")


def _value(cell: Cell, column: Column, style: values.Style, missing: str) -> object:
    if not values.is_blank(cell, column, missing):
        return values.parse(cell, column, style)
    if not (column.optional or column.blank):
        raise values.BadCell(
            f"leaves the value missing, but it must be {column.allowed}. "
            "Fill it in, or delete the row"
        )
    if column.assumed and column.kind == "whole" and text_of(cell):
        raise values.BadCell(f"is no count. Give it, or empty the cell if it is {column.assumed}")
    return None


def _note_readings(table: Table, column: Column, raw: RawColumn, parsed: list[object]) -> None:
    """Show one cell of each kind whose reading rests on a convention."""
    examples: dict[str, tuple[Cell, str]] = {}
    unsettled = column.kind == "date" and column.month_first is None
    for cell, value in zip(raw.cells, parsed, strict=True):
        text = text_of(cell)
        if value is None and column.assumed and values.is_blank(cell, column) and text:
            examples.setdefault("blank", (cell, f"a blank, and so as {column.assumed}"))
        elif value and column.kind == "label" and value != text:
            examples.setdefault("code", (cell, f"the code {value!r}"))
        elif value and unsettled and values.lacks_century(cell):
            examples.setdefault("date", (cell, str(value)))
    for cell, reading in examples.values():
        table.note(f"{raw.header} {shown(cell)} is read as {reading}, and others likewise")


def _convert(
    table: Table, column: Column, raw: RawColumn, style: values.Style, missing: str
) -> None:
    parsed: list[object] = [None] * len(raw.cells)
    reasons: dict[int, str] = {}
    for code, cell in enumerate(raw.cells):
        try:
            value = _value(cell, column, style, missing)
            parsed[code] = values.code(value) if isinstance(value, str) else value
        except values.BadCell as error:
            reasons[code] = f"{shown(cell)} {error}"
    kinds = {"label": "str", "choice": "str", "date": "datetime64[s]"}
    distinct = pd.Series(parsed, dtype=kinds.get(column.kind, "float64"))
    table.frame[column.name] = distinct.array.take(raw.codes)
    if (bad := np.isin(raw.codes, list(reasons))).any():
        rows = table.frame.index[bad]
        table.fail(rows, column.name, pd.Series(raw.codes[bad], index=rows).map(reasons))
        table.damaged.add(column.name)
    elif column.optional and distinct.isna().all():
        del table.frame[column.name]  # an optional column with nothing in it is as good as absent
    if column.kind == "label" and column.name in table.frame:
        table.respell(column.name)
        table.note_padding(column.name)
    if column.name not in table.damaged:
        _note_readings(table, column, raw, parsed)


def _read_sheet(grid: Grid, report: Report) -> Table:
    order = {column.name: place for place, column in enumerate(grid.schema.columns)}
    matched = sorted(_match(grid, report), key=lambda pair: order.get(pair[0].name, len(order)))
    style = _style(grid, matched, report)
    headers = {column.name: raw.header for column, raw in matched}
    table = Table(grid.name, pd.DataFrame(index=grid.rows), headers, report)
    _name_stray_rows(table, matched)
    for column, raw in matched:
        _convert(table, column, raw, style, grid.schema.missing)
        if table.frame.shape[1] % 50 == 49:  # pandas warns of a frame built from many pieces
            table.frame = table.frame.copy()
    return table


def _stack(file: File, grids: list[Grid], report: Report) -> Table:
    if len({grid.schema is grids[0].schema for grid in grids}) > 1:
        raise InputError(f"{file.name} has sheets in two layouts. Give them the same headers")
    table = Table(file.name, pd.DataFrame(), {}, report, sheets=[g.sheet.title for g in grids])
    frames = []
    for number, grid in enumerate(grids):
        part, offset = _read_sheet(grid, report), number * SHEET_ROWS
        years = part.frame.get("year", pd.Series()).dropna()
        endings = re.findall(r"\d\d\b", grid.sheet.title)  # 2029-30 may hold either year
        if len(years) and not (years % 100).isin(list(map(int, endings))).any():
            part.note(f"its rows are of {years.iloc[0]:.0f}, which is not the year in its name")
        frames.append(part.frame.set_axis(part.frame.index + offset))
        table.headers |= part.headers
        table.bad |= {(row + offset, column) for row, column in part.bad}
        table.damaged |= part.damaged
    table.frame = pd.concat(frames)
    for column in grids[0].schema.columns:
        if column.kind == "label" and column.name in table.frame:
            table.respell(column.name)
    return table


def read_table(file: File, schemas: Sequence[Schema], report: Report) -> Table:
    """Read a table. Bad cells go to ``report``; a file that cannot be used at all raises."""
    grids = read_grids(file, schemas, report)
    table = _stack(file, grids, report) if len(grids) > 1 else _read_sheet(grids[0], report)
    table.unique(*grids[0].schema.key)
    return table
