"""Read one file into a table of checked values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import TypeVar

import numpy as np
import pandas as pd

from bluecrab.errors import InputError
from bluecrab.tables import _values as values
from bluecrab.tables._cells import LAYOUT, Cell, File, RawColumn, code, code_key, squash, text_of
from bluecrab.tables._columns import Column, Schema
from bluecrab.tables._grid import HOW_TO_MAP, Grid, Matched, read_grids
from bluecrab.tables._headers import suggests
from bluecrab.tables._looks import doubt_looks, with_true_dates
from bluecrab.tables._mapping import renamed, selected, users_column
from bluecrab.tables._names import section
from bluecrab.tables._parts import (
    count_weighed,
    doubt_unfinished,
    read_once,
    refuse_shared_names,
    sum_parts,
)
from bluecrab.tables._strays import says_total, without_strays
from bluecrab.tables._table import MOST_LISTED, SHEET_ROWS, Report, Table, fold, shown
from bluecrab.tables._units import in_unit
from bluecrab.text import listing

T = TypeVar("T")

_ROW_NAMES = re.compile(r"X?|Unnamed: 0|\.\.\.1")  # the headers that R and pandas give them
_ROUNDED = r"\d(\.\d+)?[eE]\+(1[1-9]|[2-9]\d)"  # as a spreadsheet shows 12 digits or more


def _further_columns(grid: Grid, spare: list[RawColumn], report: Report) -> list[RawColumn]:
    """The undeclared columns that are periods, size classes or covariates, and not remarks."""

    def headed(pattern: str, columns: list[RawColumn]) -> list[RawColumn]:
        return [raw for raw in columns if re.search(pattern, raw.name, re.I)]

    if _ROW_NAMES.fullmatch(grid.columns[0].header):
        spare = [raw for raw in spare if raw is not grid.columns[0]]
    spare = [raw for raw in spare if raw.name or not raw.header]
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


def _match(grid: Grid, report: Report) -> tuple[Matched, list[RawColumn]]:
    """The columns that are read, each with its declaration, and those that are not."""
    matched = grid.declared()
    spare = [raw for raw in grid.columns if not any(raw is taken for _, taken in matched)]
    further = _further_columns(grid, spare, report) if grid.schema.rest else []
    if grid.schema.rest:
        matched += [(grid.schema.rest.named(raw.name), raw) for raw in further]
    unused = [raw for raw in spare if raw.header and raw not in further]
    ignored = [raw.header for raw in unused]
    names = [column.name for column, _ in matched]
    problems = [
        f"the column {name} is there twice" if name else "a column of numbers has no header"
        for name in dict.fromkeys(names)
        if names.count(name) > len(grid.rules.columns.get(name, [name])) or not name
    ]
    problems += [
        f"the header of column {place}, {shown(raw.header)}, {error}"
        for place, raw in enumerate(grid.columns, 1)
        if (error := values.error_in(raw.header))
    ]
    lacking = [
        f"there is no column {column.name}{_hint(column.name, ignored, grid.schema)}"
        for column in grid.schema.lacking(names)
    ]
    if lacking and ignored:
        report.notes.append(
            f"{grid.name} also has the columns {listing(ignored, 20)}. {HOW_TO_MAP}"
        )
    problems += lacking + [
        f"there is no column {name}, for which {LAYOUT} has codes or a factor"
        for name in {*grid.rules.codes, *grid.rules.multiply, *grid.rules.multiply_by} - set(names)
    ]
    if grid.schema.rest and not further:
        problems.append(f"it needs further columns, {grid.schema.rest.name}")
    if not grid.rows.size:
        problems.append("there are no rows below the header. Fill it in, or remove the file")
    if problems:
        raise InputError(*(f"{grid.name}, row {grid.header_row}: {why}" for why in problems))
    return matched, unused


def _years_as_dates(grid: Grid, matched: Matched) -> Matched:
    """A survey's column of years may hold dates, from which its checks work the years out."""
    for column, raw in matched if grid.schema.name in ("tows", "crabs") else ():
        if column.name == "year" and raw.where(values.looks_dated).mean() > 0.5:
            others = [pair for pair in matched if pair[0].name not in ("year", "date")]
            return [*others, (Column("date", "date", ""), raw)]
    return matched


def _settle(
    grid: Grid, columns: Matched, evidence: Callable[[Cell], T | None], clash: str
) -> T | None:
    """What the cells of these columns prove, if anything. They must not disagree."""
    found: dict[T, str] = {}
    for _, raw in columns:
        for place, cell in enumerate(raw.cells):
            if (answer := evidence(cell)) is not None and answer not in found:
                row = grid.rows[np.argmax(raw.codes == place)]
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


def _refuse_totals(table: Table, matched: Matched) -> None:
    """Refuse, once, a row that says that it is a total and could not safely be skipped."""
    why = (
        "seems to mark a row of totals, but it is not the sum of the others. Delete the row, "
        f"or if it is a record, say what the word stands for under codes in {LAYOUT}"
    )
    for column, raw in matched:
        for place in np.flatnonzero(says_total(raw, table.rules))[:MOST_LISTED].tolist():
            row = table.frame.index[place]
            table.fail([row], column.name, f"{shown(raw.cells[raw.codes[place]])} {why}")
            table.bad.update((row, other.name) for other, _ in matched)


def _value(cell: Cell, column: Column, style: values.Style, table: Table) -> object:
    factor, codes = table.rules.multiply.get(column.name, 1), table.rules.codes.get(column.name)
    if codes and code_key(cell) in codes:  # its value is already in the book's terms
        cell, style, factor = codes[code_key(cell)], values.Style("."), 1
    if not values.is_blank(cell, column, table.schema.missing):
        return values.parse(cell, column, style, factor)
    if not (column.optional or column.blank):
        raise values.BadCell(
            f"leaves the value missing, but it must be {column.allowed}. "
            "Fill it in, or delete the row"
        )
    if column.assumed and column.tally and text_of(cell):
        raise values.BadCell(f"is no count. Give it, or empty the cell if it is {column.assumed}")
    return None


def _note_readings(table: Table, column: Column, raw: RawColumn, parsed: list[object]) -> None:
    """Show one cell of each kind whose reading rests on a convention."""
    examples: dict[str, tuple[Cell, str]] = {}
    unsettled = column.kind == "date" and column.month_first is None
    codes = table.rules.codes.get(column.name, {})
    for cell, text, value in zip(raw.cells, raw.texts, parsed, strict=True):
        if codes and code_key(cell) in codes:
            continue
        if value is None and column.assumed and values.is_blank(cell, column) and text:
            examples.setdefault("blank", (cell, f"a blank, and so as {column.assumed}"))
        elif value and column.kind == "label" and value != text:
            examples.setdefault("code", (cell, f"the code {value!r}"))
        elif value and column.season and values.season_start(cell):
            examples.setdefault("season", (cell, f"{value:.0f}, when it {column.season}"))
        elif value and unsettled and values.lacks_century(cell):
            examples.setdefault("date", (cell, str(value)))
    for kind, (cell, reading) in examples.items():
        said = f"{raw.header} {shown(cell)} is read as {reading}, and others likewise"
        if kind == "date" and (day := values.sas_date(cell)):
            table.doubt(
                f"the day numbers in {raw.header}",
                f"{said}, as Excel counts days. SAS and Stata count from 1960, which gives {day}. "
                "Write dates as year-month-day",
            )
        elif kind == "season" and column.season == "ends":
            why = "That suits a winter survey, which precedes that year's landings. If not, give"
            table.doubt(f"the seasons in {raw.header}", f"{said}. {why} each survey's own year")
        else:
            table.note(said)


def _doubt_sense(table: Table, column: Column, raw: RawColumn, parsed: list[object]) -> None:
    """Doubt a yes or no under a header that asks the opposite, as Censored does of died."""
    reverse = {
        text: int(1 - value)
        for text, value in zip(raw.texts, parsed, strict=True)
        if isinstance(value, float) and squash(text) not in column.choices
    }
    if reverse and suggests(f"not {column.name}", raw.header):
        line = table.put("codes", column.name, reverse)
        why = f"{raw.header} seems to be the opposite of {column.name}. To turn it round, {line}"
        table.doubt(f"the sense of {raw.header}", why)


def _refuse_rounded(table: Table, name: str) -> None:
    """Long numbers that a spreadsheet has cut to six digits no longer tell tags apart."""
    labels = table.frame[name]
    distinct = labels.dropna().drop_duplicates()
    rounded = labels.isin(distinct[distinct.str.match(_ROUNDED + "$")])
    if labels[rounded].duplicated().any():
        first = labels.index[rounded][0]
        table.fail(
            [first],
            name,
            f"{shown(labels[first])} is a long number that a spreadsheet has rounded, as it has "
            f"in {rounded.sum():,} rows, so they cannot be told apart. Go back to the original "
            "records, and open them with this column as text",
        )
        table.bad.update((row, name) for row in labels.index[rounded])
        table.frame[name] = labels.mask(rounded)
        table.damaged.add(name)


def _convert(table: Table, column: Column, raw: RawColumn, style: values.Style) -> None:
    parsed: list[object] = [None] * len(raw.cells)
    reasons: dict[int, str] = {}
    for place, cell in enumerate(raw.cells):
        try:
            value = _value(cell, column, style, table)
            parsed[place] = code(value) if isinstance(value, str) else value
        except values.BadCell as error:
            coded = str(error).startswith("is not") and column.kind != "date"
            coded &= column.kind not in values.NUMERIC or not re.search(r"\d", text_of(cell))
            hint = f". If it is a code of yours, give it under codes in {LAYOUT}" if coded else ""
            if coded and column.tally and table.schema.name == "landings":
                line = table.put_code(column.name, text_of(cell), "")
                hint = f". If the amount is withheld or unknown, then to leave its year out, {line}"
            reasons[place] = f"{shown(cell)} {error}{hint}"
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
        _refuse_rounded(table, column.name)
    if column.name not in table.damaged:
        _note_readings(table, column, raw, parsed)
    if column.kind == "flag" and column.name not in table.rules.codes:
        _doubt_sense(table, column, raw, parsed)


def _combine(table: Table, grid: Grid, parts: Matched, style: values.Style) -> pd.DataFrame:
    """Read several of the user's columns as one, and give them apart.

    Labels are joined, and amounts are added.
    """
    column, read = replace(parts[0][0], blank=True, open_low=False), {}
    name, listed = column.name, list(map(squash, grid.rules.columns[column.name]))
    for _, raw in sorted(parts, key=lambda pair: listed.index(squash(pair[1].header))):
        rules = in_unit(grid, column, raw.header, raw.header, table.report).rules
        part = replace(table, frame=table.frame[[]], headers={name: raw.header}, rules=rules)
        _convert(part, column, raw, style)
        if name in part.frame:  # an empty column adds nothing
            read[raw.header] = part
    cells = pd.DataFrame({header: part.frame[name] for header, part in read.items()}, grid.rows)
    some = cells.notna().any(axis=1)
    table.headers[name] = " + ".join(grid.rules.columns[name])
    if column.kind == "label":
        joined = pd.Series([", ".join(row) for row in cells.fillna("").to_numpy()], grid.rows)
        table.frame[name] = joined.where(some).astype("str")
    else:
        why = (
            "the blank would leave the sum short. Give the amount, or leave the row out until it "
            f'is known. If a blank is none, put codes.{name} = {{ "" = 0 }} {section(grid.schema)}'
        )
        for header, part in read.items():
            part.fail(grid.rows[some & cells[header].isna()], name, why)
        table.frame[name] = cells.sum(axis=1, min_count=1)
    if not (parts[0][0].optional or parts[0][0].blank):
        table.complete(name, "leaves the value missing. Fill it in, or delete the row")
    return cells


def _multiply_rows(table: Table, grid: Grid, single: Matched) -> None:
    """Apply the factors that differ by row, as they do where a column gives each row's unit."""
    for name, (header, factors) in grid.rules.multiply_by.items():
        by = users_column(grid, header, f"multiply.{name}")
        factor = np.array([factors.get(code_key(cell), np.nan) for cell in by.cells])[by.codes]
        for raw in (raw for column, raw in single if column.name == name):
            coded = [code_key(cell) in grid.rules.codes.get(name, {}) for cell in raw.cells]
            factor[np.array(coded)[raw.codes]] = 1  # its value is already in the book's terms
        if name in table.frame:
            unit = pd.Series(np.array(list(map(shown, by.cells)))[by.codes], grid.rows)
            why = f"has no factor, as multiply in {LAYOUT} has none where {by.header} is " + unit
            table.reject(np.isnan(factor) & table.frame[name].notna(), name, why)
            table.frame[name] *= factor


def _stations(grid: Grid) -> set[str]:
    """The station of every row, as it would be read."""
    named = {squash(x.header): x for c, x in grid.declared() if c.name in ("station", "SITE")}
    codes = grid.rules.codes.get("station", {})
    parts = [
        np.array([code_key(codes.get(code_key(x), x)) for x in raw.cells])[raw.codes]
        for header in grid.rules.columns.get("station", named)
        for raw in [named[squash(header)]]
    ]
    return {fold(", ".join(row)) for row in zip(*parts, strict=True)}


def _read_sheet(title: str, grid: Grid, report: Report) -> Table:
    grid = without_strays(renamed(grid, report), report)
    overlong = grid.rows[np.isin(grid.rows, list(grid.overlong))][:MOST_LISTED]
    report.problems += [
        f"{grid.name}, row {row}: {shown(grid.overlong[row])} is beyond the last column. Put "
        "quotation marks round a number or name that has a separator in it"
        for row in overlong
    ]
    stations = _stations(grid) if grid.rules.keep and grid.schema.name == "tows" else set()
    grid = selected(grid, report)
    order = {column.name: place for place, column in enumerate(grid.schema.columns)}
    matched, unused = _match(grid, report)
    matched = _years_as_dates(grid, matched)
    matched.sort(key=lambda pair: order.get(pair[0].name, len(order)))
    lists = [name for name, headers in grid.rules.columns.items() if headers[1:]]
    for column, raw in matched:
        if raw.header != column.name and column.name not in lists:
            grid = in_unit(grid, column, raw.header, raw.header, report)
    style = _style(grid, matched, report)
    headers = {column.name: raw.header for column, raw in matched}
    texts = {raw.header: np.array(raw.texts, object)[raw.codes] for raw in unused}
    others = pd.DataFrame(texts, grid.rows, dtype=object)
    frame = pd.DataFrame(index=grid.rows)
    table = Table(title, grid.name, frame, headers, report, grid.schema, grid.rules, others)
    table.stations = stations
    _refuse_totals(table, matched)
    matched = with_true_dates(table, matched, style)
    parts = {n: _combine(table, grid, [p for p in matched if p[0].name == n], style) for n in lists}
    single = [pair for pair in matched if pair[0].name not in lists]
    for column, raw in single:
        _convert(table, column, raw, style)
        if table.frame.shape[1] % 50 == 49:  # pandas warns of a frame built from many pieces
            table.frame = table.frame.copy()
    if table.schema.name == "landings" and "year" in table.frame and not table.damaged:
        for name in (x.name for x in table.schema.columns if x.tally and x.name in parts):
            doubt_unfinished(table, parts[name])
    _multiply_rows(table, grid, [pair for pair in matched if pair[0].name not in lists])
    doubt_looks(grid, matched, table)
    return table


def _stack(file: File, grids: list[Grid], report: Report) -> Table:
    if any(grid.schema is not grids[0].schema for grid in grids):
        raise InputError(f"{file.name} has sheets in two layouts. Give them the same headers")
    table = Table(file.title, file.name, pd.DataFrame(), {}, report, grids[0].schema, file.rules)
    table.sheets, frames, others = [grid.sheet.title for grid in grids], [], []
    for number, grid in enumerate(grids):
        part, offset = _read_sheet(file.title, grid, report), number * SHEET_ROWS
        years = part.frame.get("year", pd.Series()).dropna()
        endings = re.findall(r"\d\d\b", grid.sheet.title)  # 2029-30 may hold either year
        if len(years) and endings and not (years % 100).isin(list(map(int, endings))).any():
            why = f"its rows are of {years.iloc[0]:.0f}, which is not the year in its name"
            part.doubt(f"the year of sheet {grid.sheet.title}", f"{why}. Correct one of them")
        frames.append(part.frame.set_axis(part.frame.index + offset))
        others.append(part.others.set_axis(part.others.index + offset))
        table.headers |= part.headers
        table.bad |= {(row + offset, column) for row, column in part.bad}
        table.damaged |= part.damaged
        table.stations |= part.stations
    table.frame, table.others = pd.concat(frames), pd.concat(others).fillna("")
    for column in grids[0].schema.columns:
        if column.kind == "label" and column.name in table.frame:
            table.respell(column.name)
    return table


def _refuse_short_key(strata: Table) -> None:
    """Strata that repeat may be of several designs, or be numbered within larger areas."""
    key = strata.frame.filter(strata.schema.key)
    if strata.damaged or not key.duplicated().any():
        return
    for header in sorted(strata.others.columns, key=lambda x: strata.others[x].nunique()):
        cells = strata.others[header]
        if cells.duplicated().any() and not key.assign(part=cells).duplicated().any():
            own = strata.rules.columns.get("stratum", [strata.header("stratum")])
            remedy = strata.put("columns", "stratum", [header, *own]) + ", and so for the tows"
            if cells.str.fullmatch(r"(19|20)\d\d").all():
                remedy = strata.put("columns", "year", header)
            raise InputError(f"{strata.file} repeats its strata for each {header}: {remedy}")


def read_table(file: File, schemas: Sequence[Schema], report: Report) -> Table:
    """Read a table. Bad cells go to ``report``; a file that cannot be used at all raises."""
    grids = read_grids(file, schemas, report)
    stacked = len(grids) > 1
    table = _stack(file, grids, report) if stacked else _read_sheet(file.title, grids[0], report)
    count_weighed(table)
    read_once(table)
    if table.schema.summed or file.rules.counted or file.rules.once_per:
        sum_parts(table)
    if file.table == "strata":
        _refuse_short_key(table)
    yearless = file.table == "tows" and not {"year", "YEAR"} & set(table.frame)  # until dated
    unsummed = table.schema.summed and table.damaged  # its parts are not repeats
    if table.has_key and not (yearless or unsummed):
        refuse_shared_names(table)
        table.unique(*table.schema.key)
    return table
