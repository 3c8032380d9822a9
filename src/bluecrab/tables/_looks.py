"""What a spreadsheet shows, or has done to its cells, that their values do not say."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from bluecrab.tables import _values as values
from bluecrab.tables._cells import LAYOUT, Cell, RawColumn, code_key
from bluecrab.tables._columns import Column
from bluecrab.tables._confirmed import toml_value
from bluecrab.tables._grid import Grid, Matched
from bluecrab.tables._table import Table, shown
from bluecrab.text import listing, ranges

_FEWEST_STAND_INS = 3  # rows with one odd date, beyond which it is no slip of the hand
_FAR = timedelta(days=3 * 365)
_NO_DATE = re.compile(r"9999|^-?[019]$|^[-0/.: ]*0$|^00?[-/.]|[-/.]00?\b|^(0001|1753)-")
_CONVERTED = re.compile(r"\d{4}-|\d{5}\b")  # as a workbook holds a date, or as its day number


def _days(table: Table, column: Column, raw: RawColumn, style: values.Style) -> dict[Cell, date]:
    """The cells that can be read as dates, less those that bluecrab.toml gives as codes."""
    days, codes = {}, table.rules.codes.get(column.name, {})
    for cell in raw.cells:
        with suppress(values.BadCell):
            day = values.parse(cell, column, style)
            if isinstance(day, date) and code_key(cell) not in codes:
                days[cell] = day
    return days


def _unswapped(
    table: Table, column: Column, raw: RawColumn, days: dict[Cell, date], names: list[str]
) -> RawColumn:
    """Doubt the converted ``days`` of a column, and put them back unless they are confirmed.

    The line for bluecrab.toml has the ``names`` of all the dates, as it can be given only once.
    """
    swaps = {c: f"{x:%Y-%d-%m}" for c, x in days.items() if x.day != x.month}
    if not swaps or max(day.day for day in days.values()) > 12:
        return raw
    first, what = next(iter(swaps)), f"the order of day and month in {raw.header}"
    if column.name in table.rules.swap_day_month:
        table.note(f"{raw.header} {shown(first)} is read as {swaps[first]}, and others likewise")
    elif table.report.is_open(f"{table.title}: {what}"):
        table.doubt(
            what,
            f"a spreadsheet seems to have swapped day and month in {raw.header}: it converted only "
            "the dates with a day up to 12, and left the rest as text. If "
            f"{shown(first)} is really {swaps[first]}, "
            f"put swap_day_month = {toml_value(names)} {table.section}",
        )
    else:
        return raw
    return replace(raw, cells=[swaps.get(cell, cell) for cell in raw.cells])


def _blank_stand_ins(
    table: Table, column: Column, raw: RawColumn, days: dict[Cell, date], every: set[date]
) -> None:
    """Refuse, once, what many rows have for "no date": a day far from ``every`` other, or none."""
    codes, often = table.rules.codes.get(column.name, {}), np.bincount(raw.codes)
    for place in np.flatnonzero(often >= _FEWEST_STAND_INS):
        cell, rows = raw.cells[place], table.frame.index[raw.codes == place]
        if day := days.get(cell):
            odd = len(every) > 1 and all(abs(day - other) > _FAR for other in every - {day})
        else:  # such as 9999-12-31 or 00/00/0000
            odd = code_key(cell) not in codes and bool(_NO_DATE.search(code_key(cell)))
        if odd:
            remedy = table.put_code(column.name, code_key(cell), "")
            why = f"is in {len(rows):,} rows, and is no likely date. If it means none, {remedy}"
            table.fail(rows[:1], column.name, f"{shown(cell)} {why}")
            table.bad.update((row, column.name) for row in rows)
            raw.cells[place] = ""


def with_true_dates(table: Table, matched: Matched, style: values.Style) -> Matched:
    """The columns, less dates that stand for none, and with swapped days and months put back.

    A spreadsheet that expects the month first converts 05/04/2027 to 4 May, and leaves 19/04/2027
    as text. So no date that it converted is after the 12th, and none that it left is ambiguous.
    """
    dated = {raw: _days(table, c, raw, style) for c, raw in matched if c.kind == "date"}
    every = {day for days in dated.values() for day in days.values()}
    for column, raw in matched:
        if raw in dated and column.blank:
            _blank_stand_ins(table, column, raw, dated[raw], every)
    typed = [cell for raw in dated for cell in raw.cells if values.by_place(cell)]
    if not typed or np.mean([values.order_evidence(cell) is None for cell in typed]) > 0.1:
        return matched

    def converted(raw: RawColumn) -> dict[Cell, date]:
        cells = (cell for cell in raw.cells if cell in dated.get(raw, ()))
        return {cell: dated[raw][cell] for cell in cells if _CONVERTED.match(str(cell))}

    names = [column.name for column, raw in matched if converted(raw)]
    return [(c, _unswapped(table, c, raw, converted(raw), names)) for c, raw in matched]


def _doubt_bare_shares(table: Table, matched: Matched) -> None:
    """A spreadsheet holds 18% as 0.18, which is all that is left if the cell loses its format."""
    percents = [(c, raw) for c, raw in matched if c.kind == "percent" and c.name in table.frame]
    if not any(text.endswith("%") for _, raw in percents for text in raw.texts):
        return
    for column, raw in percents:
        codes, cells = table.rules.codes.get(column.name, {}), table.frame[column.name]
        bare = raw.where(lambda text: not text.endswith("%"))
        bare &= np.array([code_key(cell) not in codes for cell in raw.cells])[raw.codes]
        if column.name not in table.rules.multiply and 0 < cells[bare].max() <= 1:
            first = np.argmax(bare & (cells > 0))
            percent = f"{100 * cells.iloc[first]:.10g}"
            remedy = table.put_code(
                column.name, code_key(raw.cells[raw.codes[first]]), float(percent)
            )
            why = f"has no % sign, though other cells have. If it is {percent}%, {remedy}"
            table.query(cells.index[bare & (cells > 0)], column.name, why)


def doubt_looks(grid: Grid, matched: Matched, table: Table) -> None:
    """Doubt what was read that the workbook does not show, or shows to mean something else."""
    hidden = grid.rows[np.isin(grid.rows, list(grid.sheet.hidden_rows))]
    why = (
        f"hidden rows are read like the rest ({ranges(hidden, 9)}). Show what belongs. Delete what "
        f"does not, or leave it out with keep in {LAYOUT}"
    )
    table.doubt("the hidden rows", why, hidden)
    marked = [row for _, raw in matched for row in grid.struck.get(raw.header, ())]
    struck = grid.rows[np.isin(grid.rows, marked)]
    why = (
        f"cells that are struck through are read like the rest (rows {ranges(struck, 9)}). Delete "
        f"what does not belong, or leave it out with keep in {LAYOUT}"
    )
    table.doubt("the struck rows", why, struck)
    _doubt_bare_shares(table, matched)
    if unseen := [raw.header for _, raw in matched if raw.header in grid.hidden_headers]:
        table.note(f"these columns are hidden, but are read: {listing(unseen)}")
    for column, raw in matched:
        counts = column.tally or (column.kind == "whole" and grid.schema.name == "recoveries")
        if raw.header in grid.merged_headers and counts:
            why = (
                f"in the column {raw.header}, a merged cell gives its number to each of its "
                "cells. If it is their total, it is counted more than once: unmerge it"
            )
            table.doubt(f"the merged cells of {raw.header}", why, grid.rows)
