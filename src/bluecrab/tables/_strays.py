"""Rows that are not data: totals, a row of units, a repeated header and footnotes.

A row is skipped only where it cannot be a record, or where its numbers show it to be a total.
Any other is left to be refused, so that no record is lost to a guess.
"""

import re

import numpy as np

from bluecrab.numeric import Bools
from bluecrab.tables import _values as values
from bluecrab.tables._cells import RawColumn, Rules, code_key, squash
from bluecrab.tables._grid import Grid
from bluecrab.tables._table import Report, shown
from bluecrab.tables._units import in_unit, is_unit
from bluecrab.text import listing

TOTAL = re.compile(
    r"(\S+ )?(sub-?)?totals?:?|totals?:? (\d[\d–-]*|\(.*\)|all.*)|(sum|mean|average|avg\.?):?", re.I
)
_AVERAGE = re.compile(r"(mean|average|avg)\b", re.I)
_MARKED = re.compile(r"[*†‡#]|(notes?|sources?)\b|\S+: ", re.I)
_MEASURED = (*values.NUMERIC, "date", "month")


def _texts(grid: Grid, place: int) -> list[str]:
    return [text for raw in grid.columns if (text := raw.texts[raw.codes[place]])]


def _incomplete(grid: Grid) -> Bools:
    """The rows that lack something that every record has."""
    lacking = np.zeros(len(grid.rows), bool)
    for column, raw in grid.declared():
        if not (column.optional or column.blank or "" in grid.rules.codes.get(column.name, {})):
            lacking |= raw.where(lambda text: text in values.BLANKS)
            if column.kind == "date":  # a row of totals may have a count there
                lacking |= raw.where(re.compile(r"\d{1,4}").fullmatch)
    return lacking


def _adds_up(grid: Grid, totals: Bools, average: Bools) -> Bools:
    """Which ``totals`` hold the sum or mean of all other rows, or of those since the last total."""
    found, ends = np.zeros(len(totals), bool), np.flatnonzero(totals)
    labels = [raw for c, raw in grid.declared() if c.kind not in values.NUMERIC or "year" in c.name]
    for raw in (raw for raw in grid.columns if raw not in labels):
        numbers = np.array(list(map(values.roughly, raw.cells)))[raw.codes]
        part = np.isfinite(numbers) & ~totals
        sums, counts = np.cumsum(np.where(part, numbers, 0)), np.cumsum(part)
        since = np.diff(sums[ends], prepend=0), np.diff(counts[ends], prepend=0)
        for total, count in (since, (sums[-1], counts[-1])):
            expected = np.where(average[ends], total / np.maximum(count, 1), total)
            found[ends] |= (expected != 0) & np.isclose(numbers[ends], expected, rtol=0.005)
    return found


def says_total(raw: RawColumn, rules: Rules) -> Bools:
    """The rows that have a word such as Total here, unless it is a code or all rows have it."""
    codes = rules.codes.get(raw.name, {})
    says = raw.where(lambda text: TOTAL.fullmatch(text) and code_key(text) not in codes)
    return says & ~says.all()  # "Bay total" may be the one stratum's name


def _totals(grid: Grid, incomplete: Bools) -> Bools:
    """The rows that say that they are totals, and can be nothing else."""
    columns = {raw: column for column, raw in grid.declared()}
    certain, named, average = np.zeros((3, len(grid.rows)), bool)
    for raw in grid.columns:
        if (says := says_total(raw, grid.rules)).any():
            measured = raw in columns and columns[raw].kind in _MEASURED
            certain |= says & (incomplete | measured)
            named |= says & (raw in columns)
            average |= says & raw.where(_AVERAGE.match)
    if (named & ~certain).any():
        certain |= _adds_up(grid, named | certain, average)
    return certain


def _is_footnote(grid: Grid, place: int) -> bool:
    texts = _texts(grid, place)
    if values.error_in(texts[0]) or any(map(values.looks_measured, texts)):
        return False
    while place and texts == _texts(grid, place - 1):  # merged over several rows
        place -= 1
    for _, raw in grid.declared():
        if raw.texts[code := raw.codes[place]] and code in raw.codes[:place]:
            return False  # it shares a name or a code with a record
    apart = grid.rows[place] - (grid.rows[place - 1] if place else grid.header_row) > 1
    needs_numbers = any(
        c.kind in _MEASURED and not (c.blank or c.optional) for c in grid.schema.columns
    )
    words = len(" ".join(dict.fromkeys(texts)).split())
    if needs_numbers:
        return bool(_MARKED.match(texts[0])) or words > 2 or (apart and words > 1)
    return bool(_MARKED.match(texts[0])) or (apart and words > 2)


def _is_units(grid: Grid, incomplete: bool) -> bool:
    """Whether the first row gives units, where the records have numbers."""
    texts = [raw.texts[raw.codes[0]] for c, raw in grid.declared() if c.kind in _MEASURED]
    given = [text for text in texts if text not in values.BLANKS]
    if any(map(values.looks_measured, _texts(grid, 0))):
        return False
    all_dashes = set(_texts(grid, 0)) <= values.BLANKS
    return all_dashes or any(map(is_unit, given)) or (incomplete and len(given) > 1)


def _repeats_header(columns: list[RawColumn]) -> Bools:
    headed = [raw for raw in columns if raw.header]
    repeats = np.ones(len(columns[0].codes), bool)
    for raw in headed[:3]:
        repeats &= raw.where(raw.header.__eq__)
    return repeats & (len({squash(raw.header) for raw in headed}) > 1)


def without_strays(grid: Grid, report: Report) -> Grid:
    """The grid without the rows that are not records. A note names each kind."""
    size = len(grid.rows)
    if size < 2:
        return grid
    incomplete = _incomplete(grid)
    headers, totals = _repeats_header(grid.columns), _totals(grid, incomplete)
    footnotes, units = np.zeros((2, size), bool)
    last = size - 1
    while last and (totals[last] or _is_footnote(grid, last)):
        footnotes[last], last = not totals[last], last - 1
    if last > 1 and incomplete[last] and not totals.any():  # a total that has no label
        totals = _adds_up(grid, np.arange(size) == last, np.zeros(size, bool))
    units[0] = not (totals[0] or headers[0]) and _is_units(grid, incomplete[0])
    for column, raw in grid.declared() if units[0] else ():
        grid = in_unit(grid, column, raw.header, raw.texts[raw.codes[0]], report)
    kinds = {
        "units": units,
        "a repeated header": headers,
        "totals": totals,
        "a footnote": footnotes,
    }
    for kind, where in kinds.items():
        if where.any():
            rows = f"row{'s' * int(where.sum() > 1)} {listing(grid.rows[where])}"
            first = shown((_texts(grid, int(where.argmax())) or [""])[0])
            report.notes.append(f"{grid.name}: {rows} skipped as {kind} ({first})")
    return grid.take(~(units | headers | totals | footnotes))
