"""Read one file into a table of checked values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from bluecrab.errors import InputError, nearest
from bluecrab.tables import _values as values
from bluecrab.tables._grid import Grid, RawColumn, read_grid
from bluecrab.tables._schema import Column, Schema
from bluecrab.tables._sheets import Cell, squash
from bluecrab.tables._table import Report, Table, shown

T = TypeVar("T")
Matched: TypeAlias = list[tuple[Column, RawColumn]]


def _further_columns(grid: Grid, spare: list[RawColumn]) -> list[RawColumn]:
    """Which undeclared columns are periods or size classes, and not remarks or totals."""

    def headed(pattern: str, columns: list[RawColumn]) -> list[RawColumn]:
        return [raw for raw in columns if re.search(pattern, raw.header, re.I)]

    numeric = [raw for raw in spare if any(map(values.looks_numeric, raw.cells))]
    if grid.schema.name == "winter_mortality":
        dead = headed("dead", spare)
        return headed("percent|pct|%", dead) or dead or numeric
    totals = headed(r"total|\bsum\b", spare)
    spare, numeric = ([raw for raw in part if raw not in totals] for part in (spare, numeric))
    for pattern in (r"\d{4}", r"\d"):
        dated = headed(pattern, spare)
        if len(dated) > 1 or len(dated) == len(numeric):
            return [raw for raw in spare if raw in dated or (not raw.header and raw in numeric)]
    return numeric


def _match(file: str, grid: Grid, report: Report) -> Matched:
    declared = {squash(column.name): column for column in grid.schema.columns}
    matched = [
        (declared[key], raw) for raw in grid.columns if (key := squash(raw.header)) in declared
    ]
    spare = [raw for raw in grid.columns if squash(raw.header) not in declared]
    further = _further_columns(grid, spare) if grid.schema.rest else []
    if grid.schema.rest:
        matched += [(replace(grid.schema.rest, name=raw.header), raw) for raw in further]
    ignored = [raw.header for raw in spare if raw.header and raw not in further]
    names = [column.name for column, _ in matched]
    problems = [
        f"the column {name} is there twice" if name else "a column of numbers has no header"
        for name in dict.fromkeys(names)
        if names.count(name) > 1 or not name
    ]
    for column in grid.schema.columns:
        if not column.optional and column.name not in names:
            hint = f"; the nearest is {nearest(column.name, ignored)!r}" if ignored else ""
            problems.append(f"there is no column {column.name}{hint}")
    if grid.schema.rest and not further:
        problems.append(f"it needs further columns, {grid.schema.rest.name}")
    if not grid.rows.size:
        problems.append("there are no rows below the header. Fill it in, or remove the file")
    if problems:
        raise InputError(*(f"{file}, row {grid.header_row}: {problem}" for problem in problems))
    if ignored:
        report.notes.append(f"{file}: these columns are not used: {', '.join(ignored)}")
    return matched


def _settle(
    file: str, grid: Grid, columns: Matched, evidence: Callable[[Cell], T | None], clash: str
) -> T | None:
    """What the cells of these columns prove, if anything. They must not disagree."""
    found: dict[T, str] = {}
    for _, raw in columns:
        for code, cell in enumerate(raw.cells):
            if (answer := evidence(cell)) is not None and answer not in found:
                row = grid.rows[np.argmax(raw.codes == code)]
                found[answer] = f"row {row}, column {raw.header}: {shown(cell)}"
    if len(found) > 1:
        raise InputError(f"{file}, {', and '.join(found.values())}, {clash}")
    return next(iter(found), None)


def _style(file: str, grid: Grid, matched: Matched, report: Report) -> values.Style:
    numbers = [pair for pair in matched if pair[0].kind in values.NUMERIC]
    clash = "use different decimal marks. Use one throughout"
    decimal = _settle(file, grid, numbers, values.decimal_evidence, clash)
    if decimal is None and grid.separator == ",":
        decimal = "."
    if decimal is None:
        counts = [pair for pair in numbers if pair[0].kind == "whole"]
        if decimal := _settle(file, grid, counts, values.thousands_evidence, clash):
            example = "1,250" if decimal == "." else "1.250"
            report.notes.append(f"{file}: counts written like {example} are read as 1250")
    dates = [pair for pair in matched if pair[0].kind == "date" and pair[0].month_first is None]
    clash = "put the day and month in different orders. Write dates as year-month-day"
    return values.Style(decimal, _settle(file, grid, dates, values.order_evidence, clash))


def _convert(
    table: Table, column: Column, raw: RawColumn, style: values.Style, missing: str
) -> None:
    parsed: list[object] = [None] * len(raw.cells)
    reasons: dict[int, str] = {}
    for code, cell in enumerate(raw.cells):
        try:
            if not values.is_blank(cell, column, missing):
                parsed[code] = values.parse(cell, column, style)
            elif not (column.optional or column.blank):
                raise values.BadCell(
                    f"leaves the value missing, but it must be {column.allowed}. "
                    "Fill it in, or delete the row"
                )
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
    if column.kind == "date" and column.month_first is None:
        pairs = zip(raw.cells, parsed, strict=True)
        for cell, day in [(c, day) for c, day in pairs if day and values.lacks_century(c)][:1]:
            table.note(f"{raw.header} {shown(cell)} is read as {day}, and others likewise")


def read_table(path: Path, schemas: Sequence[Schema], report: Report) -> Table:
    """Read a file. Bad cells go to ``report``; a file that cannot be used at all raises."""
    grid = read_grid(path, schemas, report)
    matched = _match(path.name, grid, report)
    style = _style(path.name, grid, matched, report)
    headers = {column.name: raw.header for column, raw in matched}
    table = Table(path.name, pd.DataFrame(index=grid.rows), headers, report)
    order = {column.name: place for place, column in enumerate(grid.schema.columns)}
    for column, raw in sorted(matched, key=lambda pair: order.get(pair[0].name, len(order))):
        _convert(table, column, raw, style, grid.schema.missing)
        if table.frame.shape[1] % 50 == 49:  # pandas warns of a frame built from many pieces
            table.frame = table.frame.copy()
    table.unique(*grid.schema.key)
    return table
