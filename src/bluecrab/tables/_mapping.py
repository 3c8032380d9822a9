"""Apply a table's part of bluecrab.toml to its cells: its headers, its rows and its constants."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from difflib import get_close_matches
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from bluecrab.errors import InputError
from bluecrab.numeric import Bools
from bluecrab.tables._cells import LAYOUT, Cell, RawColumn, code_key, pick, squash, text_of
from bluecrab.tables._columns import Column
from bluecrab.tables._confirmed import to_put
from bluecrab.tables._grid import Grid
from bluecrab.tables._headers import suggests
from bluecrab.tables._names import section
from bluecrab.tables._schema import SCHEMAS
from bluecrab.tables._table import CHANCE, MATTERS, Report, shown
from bluecrab.tables._values import (
    BadCell,
    Style,
    decimal_evidence,
    is_blank,
    order_evidence,
    parse,
    roughly,
)
from bluecrab.text import listing


def users_column(grid: Grid, header: str, key: str) -> RawColumn:
    """The user's column that a key of the layout names."""
    # One that serves under two of the book's names is in the grid twice.
    columns = [*{(x.header, x.codes.tobytes()): x for x in grid.columns if x.header}.values()]
    headers = [raw.header for raw in columns]
    where = f"{LAYOUT} ({key}) and {grid.name}, row {grid.header_row}"
    return columns[headers.index(pick("column", text_of(header), headers, where))]


def renamed(grid: Grid, report: Report) -> Grid:
    """The grid with the book's name on each column that has one."""
    rules, mapped, missing = grid.rules, [], Report()
    for name, headers in rules.columns.items():
        with missing.collecting():
            mapped += [
                replace(users_column(grid, x, f"columns.{name}"), name=name) for x in headers
            ]
    missing.refuse()
    # The vessel is still the vessel, though it is a part of the station's name.
    parts = {squash(x) for headers in rules.columns.values() if headers[1:] for x in headers}
    parts &= {squash(c.name) for c in grid.schema.columns if not c.adds_up}
    columns = []
    for raw in grid.columns:
        key = squash(raw.header)
        if key in map(squash, rules.unused):
            raw = replace(raw, name="")
        elif key in map(squash, [*rules.columns, *rules.fixed]):
            if not any(raw.codes is other.codes for other in mapped):
                report.notes.append(
                    f"{grid.name}: its own column {raw.header} is not used, because {LAYOUT} "
                    f'gives that another way. If that is right, add unused = ["{raw.header}"]'
                )
            raw = replace(raw, name="")
        uses = [other for other in mapped if other.codes is raw.codes]
        columns += [*uses, raw] if not uses or squash(raw.name) in parts else uses
    return replace(grid, columns=columns)


def _holds(raw: RawColumn) -> str:
    return listing(dict.fromkeys(map(shown, raw.cells)))


def _doubt(grid: Grid, what: str, why: str, rows: Bools, report: Report) -> None:
    """Doubt ``what`` in the years of these rows, or in the whole table if it has no years."""
    dated = (raw.take(rows).texts for column, raw in grid.declared() if column.name == "year")
    report.doubt(f"{grid.schema.name}: {what}", grid.name, why, next(dated, None))


def _in_range(grid: Grid, header: str, ends: Mapping[str, Any]) -> list[Cell]:
    """The cells of a column that are within a range of numbers or of dates, ends included."""
    raw, dated = users_column(grid, header, "keep"), isinstance(next(iter(ends.values())), date)
    column = Column(header, "date" if dated else "number", "", low=-inf)
    mark = next(filter(None, map(decimal_evidence, raw.cells)), ".")
    order = next((x for x in map(order_evidence, raw.cells) if x is not None), None)
    style, inside = Style(mark, order, grid.sheet.epoch), []
    for place, cell in enumerate(raw.cells):
        try:
            value: Any = None if is_blank(cell, column) else parse(cell, column, style)
        except BadCell as error:
            where = f"{grid.name}, row {grid.rows[raw.codes == place][0]}, column {raw.header}"
            raise InputError(f"{where}: {shown(cell)} {error}. keep has a range for it") from None
        if value is not None and ends.get("from", value) <= value <= ends.get("to", value):
            inside.append(cell)
    return inside


def _doubt_blanks(grid: Grid, header: str, blank: Bools, possible: Bools, report: Report) -> None:
    """Point out the rows that ``keep`` drops for a ``blank``, of those that it might have kept."""
    if not blank.any():
        return
    why = (
        f"rows with a blank {header}, such as row {grid.rows[blank][0]}, are not kept. "
        f'Fill them in, or add "" to the list under keep in {LAYOUT}, if they belong'
    )
    animals = np.ones(len(blank))
    for raw in (raw for column, raw in grid.declared() if column.name == "count"):
        animals = np.nan_to_num(list(map(roughly, raw.cells)), nan=1)[raw.codes]
    if animals[blank].sum() > MATTERS * animals[possible].sum():
        _doubt(grid, f"the rows with no {header}", why, blank, report)
    else:
        report.notes.append(f"{grid.name}: {why}")


def _matching(grid: Grid, key: str, wanted: Mapping[str, list[Cell]], report: Report) -> Bools:
    """The rows that have one of the wanted values in each of these columns."""
    chosen, blanks = np.ones(len(grid.rows), bool), {}
    possible = chosen.copy()  # the rows that only a blank keeps from being chosen, and those chosen
    for header, values in wanted.items():
        raw = users_column(grid, header, key)
        keys, there = set(map(code_key, values)), list(map(code_key, raw.cells))
        others = set(there) - keys
        lacking = [
            shown(value)
            for value in values
            if code_key(value) not in there and get_close_matches(code_key(value), others)
        ]
        if lacking and keys & set(there):  # if no row is chosen, that is an error below
            why = (
                f"no row has {listing(lacking)} in the column {raw.header}, which {LAYOUT} asks "
                f"for under {key}. Check the spelling: the column has {_holds(raw)}"
            )
            report.doubt(f"{grid.schema.name}: no {listing(lacking)}", grid.name, why)
        matches = np.array([one in keys for one in there], bool)[raw.codes]
        blanks[raw.header] = raw.where(lambda text: not text) & ~matches
        chosen &= matches
        possible &= matches | blanks[raw.header]
    for header, blank in blanks.items() if key == "keep" else ():
        _doubt_blanks(grid, header, blank & possible, possible, report)
    if len(chosen) and not chosen.any():
        columns = [users_column(grid, header, key) for header in wanted]
        has = "; ".join(f"{r.header} has {_holds(r)}" for r in columns)
        raise InputError(
            f"{grid.name} has no row {_in_words(grid, key)} ({key}, in {LAYOUT}). {has}"
        )
    return chosen


def _in_words(grid: Grid, key: str) -> str:
    words = {name: " or ".join(map(shown, x)) for name, x in getattr(grid.rules, key).items()}
    for name, ends in grid.rules.ranges.items() if key == "keep" else ():
        words[name] = " ".join(f"{end} {value}" for end, value in sorted(ends.items()))
    return " and ".join(f"whose {name} is {wanted}" for name, wanted in words.items())


def _zeroed(raw: RawColumn, where: Bools) -> RawColumn:
    return replace(raw, cells=[*raw.cells, 0.0], codes=np.where(where, len(raw.cells), raw.codes))


def _in_its_place(grid: Grid, raw: RawColumn, ours: Bools, related: set[int]) -> set[int]:
    """The names that never share a haul with ours, though in their strata most hauls would.

    Two species may keep apart, so a name must also be ``related``, or be new or obsolete.
    """
    read = {c.name: x for c, x in grid.declared() if c.name in (*SCHEMAS["tows"].key, "pass")}
    rows = pd.DataFrame({name: x.codes for name, x in read.items()}, range(len(ours)))
    if not rows.columns.isin(["station", "tow", "pass"]).any():
        return set()
    rows = rows.assign(haul=rows.groupby(list(read)).ngroup(), name=raw.codes)
    rows["year"] = np.array(read["year"].texts)[read["year"].codes] if "year" in read else ""
    rows = rows.assign(caught=rows["haul"].isin(rows["haul"][ours]), stratum=rows.get("stratum", 0))
    hauls, found = rows.drop_duplicates("haul"), set()
    for code in set(rows["name"]) - set(rows["name"][rows["caught"]]):
        its = hauls["haul"].isin(rows["haul"][rows["name"] == code])
        years, others = hauls["year"][its], hauls[~its].groupby("stratum")["caught"]
        missed = 1 - hauls["stratum"][its].map(others.sum() / (others.size() + 1)).fillna(0)
        one_end = (years.min() > hauls["year"].min()) != (years.max() < hauls["year"].max())
        if (
            missed.to_numpy(float).prod() < CHANCE
            and (one_end or code in related)
            and raw.texts[code]
        ):
            found.add(code)
    return found


def _doubt_names(grid: Grid, key: str, header: str, report: Report) -> None:
    """Point out a name that may be the chosen species, since its catches would become zeros."""
    raw, values = users_column(grid, header, key), getattr(grid.rules, key)[header]
    words = [re.findall(r"\w+", text.casefold()) for text in raw.texts]
    names = [name for x in values if (name := re.findall(r"\w+", text_of(x).casefold()))]
    ours = np.array([code_key(cell) in map(code_key, values) for cell in raw.cells])
    related = {code for code, its in enumerate(words) if any({*its} & {*x} for x in names)}
    alike = {c for c in related if any(sorted(words[c][: len(x)]) == sorted(x) for x in names)}
    for code in sorted(alike | _in_its_place(grid, raw, ours[raw.codes], related)):
        if not ours[code]:
            both = [*map(text_of, values), raw.texts[code]]
            why = (
                f"rows whose {raw.header} is {shown(raw.cells[code])} are not counted. If that is "
                f"your species, {to_put(grid.rules, section(grid.schema), key, header, both)}"
            )
            report.doubt(
                f"{grid.schema.name}: {raw.texts[code]} is another species", grid.name, why
            )


def _counted(grid: Grid, report: Report) -> Grid:
    """The rows of one species, and a row of zeros for each haul that did not catch it."""
    caught = _matching(grid, "counted", grid.rules.counted, report)
    for header in grid.rules.counted:
        _doubt_names(grid, "counted", header, report)
    declared = grid.declared()
    if not {column.name for column, _ in declared} & {"station", "tow", "pass"}:
        raise InputError(
            f"{grid.name}: counted needs a column that names each haul. "
            f"Give it as station, under columns in {LAYOUT}"
        )
    # A haul is known by all that is read of it, so rows that disagree are refused as repeats.
    labels = pd.DataFrame({raw.header: raw.codes for c, raw in declared if not c.tally})
    haul = labels.groupby(list(labels)).ngroup()
    empty = (~haul.isin(haul[caught]) & ~haul.duplicated()).to_numpy()
    for raw in (raw for column, raw in declared if column.name == "year"):
        why = (
            f"there is no row {_in_words(grid, 'counted')}, so every catch that year is 0. "
            "Check whether the species' name or code changed"
        )
        _doubt(grid, "no catch", why, ~np.isin(raw.codes, raw.codes[caught]), report)
    tallies = [raw for column, raw in declared if column.tally]
    tallies += [raw for raw in grid.columns if suggests("weight", raw.name)]  # of other species
    columns = [_zeroed(raw, empty) if raw in tallies else raw for raw in grid.columns]
    report.notes.append(
        f"{grid.name}: the rows {_in_words(grid, 'counted')} are counted. "
        f"{empty.sum():,} of the {haul.nunique():,} hauls have no such row, and so a catch of 0"
    )
    return replace(grid, columns=columns).take(caught | empty)


def selected(grid: Grid, report: Report) -> Grid:
    """The rows that the layout asks for, with its constant columns."""
    within = {header: _in_range(grid, header, ends) for header, ends in grid.rules.ranges.items()}
    rules = replace(grid.rules, keep={**grid.rules.keep, **within})
    grid = replace(grid, rules=rules)
    if rules.keep:
        kept = _matching(grid, "keep", rules.keep, report)
        which = f"the {kept.sum():,} of {len(kept):,} rows {_in_words(grid, 'keep')}"
        report.notes.append(f"{grid.name}: only {which} are read")
        for header in (x for x in rules.keep if suggests("species", x)):
            if grid.schema.name == "crabs":  # where a haul with no row is a zero
                _doubt_names(grid, "keep", header, report)
        grid = grid.take(kept)
    if rules.counted:
        grid = _counted(grid, report)
    everywhere = np.zeros(len(grid.rows), int)
    fixed = [RawColumn(name, name, [cell], everywhere) for name, cell in rules.fixed.items()]
    return replace(grid, columns=[*grid.columns, *fixed])
