"""Draft a bluecrab.toml from a folder's files. Every guess in it is marked as one."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import wrap

import numpy as np

from bluecrab.dredge import GRAMS
from bluecrab.errors import InputError
from bluecrab.survival import year_in
from bluecrab.tables import _values as values
from bluecrab.tables._cells import RawColumn, Rules, legible, squash
from bluecrab.tables._columns import Column, Schema
from bluecrab.tables._confirmed import toml_key, toml_text
from bluecrab.tables._data import Data
from bluecrab.tables._folder import OTHER_WORKBOOKS, TEXT, own_files
from bluecrab.tables._grid import Grid, any_grids, is_remarks
from bluecrab.tables._groups import lacking
from bluecrab.tables._headers import suggests, usual_headers, usual_title
from bluecrab.tables._mapping import renamed
from bluecrab.tables._names import identify
from bluecrab.tables._needs import lines_to_add, wanted
from bluecrab.tables._schema import BY_STUDY, GROUP_OF, SCHEMAS
from bluecrab.tables._strays import without_strays
from bluecrab.tables._table import Report
from bluecrab.tables._units import factors, own_unit, words_of
from bluecrab.text import listing

_TOP = """\
# How your files map onto the book's tables. The files themselves are never changed.
# Lines that start with # do nothing. In each pair of names, the book's is on the left.
# Check each line marked "guess", and settle each marked "TO DO". Then run bluecrab check.

draft = true  # delete this line when you have checked the guesses
# name = "..."  # your stock's name, for the front page and the brief
# chesapeake = false  # true if these are records of the whole Chesapeake Bay"""


@dataclass(frozen=True, eq=False)
class _Guess:
    """A file or a sheet, taken as one of the book's tables."""

    path: Path
    grid: Grid
    schema: Schema
    columns: dict[str, str]
    score: int

    @property
    def title(self) -> str:
        return self.grid.sheet.title or self.path.stem

    @property
    def name(self) -> str:
        """The table's name, with a study's taken from the file's."""
        if self.schema.name not in BY_STUDY:
            return self.schema.name
        words = [word for word in words_of(self.title) if not usual_title(self.schema.name, word)]
        named = identify(self.title)
        return f"{self.schema.name}_{named[1] if named else '_'.join(words) or 'study'}"

    @property
    def missing(self) -> list[Column]:
        dated = ["year"] if year_in(self.grid.sheet.title) else []
        return self.schema.lacking([*self.columns, *dated])


def _comment(text: str) -> list[str]:
    text = "".join(letter if letter.isprintable() else " " for letter in legible(text))
    return [f"# {line}" for line in wrap(text, 98)]


def _amounts(headers: list[str]) -> dict[str, str]:
    """The column of landings: the total, or else the first that names a weight."""
    headers = sorted(headers, key=lambda header: "total" not in header.lower())
    found = [(name, header) for header in headers for name in GRAMS if own_unit(header, name)]
    found += [("crabs", header) for header in usual_headers("crabs", headers)]
    return dict(found[:1])


def _guess_columns(grid: Grid, schema: Schema) -> dict[str, str]:
    free = [raw.header for raw in grid.columns if raw.header]
    exact = {c.name: h for c in schema.columns for h in free if squash(h) == squash(c.name)}
    free = [header for header in free if header not in exact.values()]
    columns = {}
    for name in (column.name for column in schema.columns):
        amount = schema.name == "landings" and name in ("crabs", *GRAMS)
        found = [exact[name]] if name in exact else [] if amount else usual_headers(name, free)
        for header in found[:1]:
            columns[name], free = header, [other for other in free if other != header]
    if schema.name == "landings" and not columns.keys() & {"crabs", *GRAMS}:
        columns |= _amounts(free)
    return columns


def _guess(path: Path, grid: Grid) -> _Guess | None:
    """The table that a sheet is named for, or else the one that its headers suit best."""
    title = grid.sheet.title or path.stem
    named = identify(title) or identify(path.stem)
    guesses = []
    for schema in SCHEMAS.values():
        guess = _Guess(path, grid, schema, _guess_columns(grid, schema), 0)
        hinted = any(usual_title(schema.name, word) for word in words_of(title))
        score = len(guess.columns) + 2 * hinted - 2 * len(guess.missing)
        if named and named[0] == schema.name:
            guesses.append(replace(guess, score=max(score + 3, 2)))
        elif len(guess.columns) > 1 and score >= (2 if hinted else 3):
            guesses.append(replace(guess, score=score))
    return max(guesses, key=lambda guess: guess.score, default=None)


def _with_landings(guess: _Guess) -> list[_Guess]:
    """A yearly series, and the landings that it may have beside it."""
    if guess.schema.name != "survey_series":
        return [guess]
    columns = _guess_columns(guess.grid, SCHEMAS["landings"])
    amounts = {columns[name] for name in ("crabs", *GRAMS) if name in columns}
    landings = replace(guess, schema=SCHEMAS["landings"], columns=columns, score=0)
    return [guess, landings] if amounts - set(guess.columns.values()) else [guess]


def _linked(tows: _Guess, guesses: list[_Guess]) -> _Guess:
    """The ``tows``, with the station by which a table of crabs names them."""
    named = [g.columns.get("station") for g in guesses if g.schema.name == "crabs"]
    shared = [raw.header for raw in tows.grid.columns if raw.header in named]
    return replace(tows, columns=tows.columns | {"station": shared[0]}) if shared else tows


def _unplaced(column: Column, raw: RawColumn) -> list[str]:
    """The codes in a column of categories that the book cannot read."""
    codes = []
    for cell, text in zip(raw.cells, raw.texts, strict=True):
        try:
            if not values.is_blank(cell, column):
                values.parse(cell, column, values.Style())
        except values.BadCell:
            codes.append(text)
    return sorted(codes)


def _codes(grid: Grid) -> list[str]:
    lines = []
    for column, raw in grid.declared():
        if column.kind in ("choice", "flag"):
            codes, answer = _unplaced(column, raw), "..."
            task = f"say what each code of {raw.header} is: {column.allowed}."
        elif column.kind in values.NUMERIC:
            codes, answer = [x for x in _unplaced(column, raw) if not values.looks_numeric(x)], ""
            task = f"{raw.header} has words among its numbers. To read as blank:"
        else:
            continue
        if codes:
            pairs = ", ".join(f'{toml_text(code)} = "{answer}"' for code in codes[:20])
            lines += [*_comment(f"TO DO: {task}"), f"# codes.{column.name} = {{ {pairs} }}"]
        elif column.name == "catch" and (blanks := raw.where(lambda text: not text).sum()):
            lines += _comment(f"TO DO: {raw.header} has {blanks:,} blanks. If they mean no catch:")
            lines.append('# codes.catch = { "" = 0 }')
    return lines


def _species(grid: Grid) -> list[str]:
    for raw in (x for x in grid.columns if len(x.cells) > 1 and suggests("species", x.header)):
        names = [name for name in dict.fromkeys(raw.texts) if name]
        ours = next((x for x in names if re.search("blue|sapidus", x, re.I)), "...")
        key = "counted" if grid.schema.name == "tows" else "keep"
        said = f"TO DO: {raw.header} has several species ({listing(names)}). Say which to count."
        return [*_comment(said), f"# {key}.{toml_key(raw.header)} = {toml_text(ours)}"]
    return []


def _quality(grid: Grid) -> list[str]:
    lines = []
    for raw in (x for x in grid.columns if len(x.cells) > 1 and suggests("quality", x.header)):
        usual = toml_text(raw.texts[np.bincount(raw.codes).argmax()])
        lines += _comment(f"TO DO: {raw.header} ({listing(raw.texts)}) may mark rows to leave out.")
        lines.append(f"# keep.{toml_key(raw.header)} = {usual}")
    return lines


def _columns(guess: _Guess) -> list[str]:
    lines, declared = [], {column.name: column for column in guess.schema.columns}
    spare = [x.header for x in guess.grid.columns if x.header not in guess.columns.values()]
    for name, header in guess.columns.items():
        if squash(name) == squash(header):
            continue
        unit = re.search("_(k?m2?|mm)$|^(days|minutes)$", name)
        unsaid = unit and not factors(header, declared[name])
        check = ", and check that it has this unit" if unsaid else ""
        if rivals := [x for x in usual_headers(name, spare) if unit]:
            check += f"; or else {listing(map(toml_text, rivals))}"
        lines.append(f"columns.{name} = {toml_text(header)}  # guess{check}")
    for column in guess.missing:
        lines += _comment(f"TO DO: name the column for {column.name}, or give one value for all.")
        lines += [f'# columns.{column.name} = "..."', f'# fixed.{column.name} = "..."']
    if guess.schema.name == "landings" and not guess.columns.keys() & {"crabs", *GRAMS}:
        lines += _comment("TO DO: name the amount, as crabs, pounds, kg or tonnes.")
        lines.append('# columns.pounds = "..."  # or a list of columns, which are added')
    return lines


def _section(guess: _Guess, sheets: list[str]) -> list[str]:
    rules = Rules(columns={name: [header] for name, header in guess.columns.items()})
    grid = replace(guess.grid, schema=guess.schema, rules=rules)
    grid = without_strays(renamed(grid, Report()), Report())
    mapping = [*_columns(guess), *_codes(grid), *_species(grid), *_quality(grid)]
    known = identify(guess.title) or identify(guess.path.stem)
    if known and known[0] == guess.schema.name and not mapping:
        return _comment(f"{guess.grid.name} is read as {guess.name}, and needs no mapping.")
    lines = [f"[tables.{toml_key(guess.name)}]{'' if known else '  # guess'}"]
    lines.append(f"file = {toml_text(guess.path.name)}")
    if guess.grid.sheet.title:
        titles = ", ".join(map(toml_text, sheets))
        lines.append(f"sheet = {f'[{titles}]' if sheets[1:] else titles}")
    lines += mapping
    if guess.schema.name == "tags":
        lines.append("# year_starts = 1  # the month in which each year of recoveries begins")
    others = [raw.header for raw in grid.columns if raw.header not in ("", *guess.columns.values())]
    if others and not guess.schema.rest:
        lines += _comment(f"Not placed, and so not used: {listing(others, 40)}.")
    return lines


def _still_needed(guesses: list[_Guess]) -> list[str]:
    have = {guess.schema.name: guess for guess in guesses}
    lines = []
    for group in dict.fromkeys(GROUP_OF[name] for name in have):
        for need in lacking(group, {name for name in have if GROUP_OF[name] == group}):
            columns = listing(column.name for column in SCHEMAS[need[0]].required)
            lines += ["", *_comment(f"TO DO: the {group} tables need {need[0]}, with {columns}.")]
            lines += [f"# [tables.{need[0]}]", '# file = "..."']
            if need == ("strata",):
                lines += _comment("Or, to take all tows as one stratum, in place of the file:")
                lines.append('# fixed = { stratum = "All", area_km2 = ... }')
    if "tows" in have and not have.keys() & {"catchability", "depletion"}:
        lines += ["", "# The tows give an index. For numbers of animals, give the gear's q:"]
        q = 'vessel = "...", first_year = ..., last_year = ..., q = ..., se = ...'
        lines += ["# [tables.catchability]", f"# fixed = {{ {q} }}"]
    placed = have["tows"].columns.keys() if "tows" in have else {"catch"}
    if "crabs" not in have and not placed & {"catch", "male_age0"}:
        lines += ["", *_comment("TO DO: the tows need columns.catch, or a table of crabs.")]
    return lines


def _look_through(folder: Path) -> tuple[list[_Guess], list[str]]:
    """A guess for each table in the folder, and a remark on whatever else it holds."""
    guesses, remarks = [], []
    for path in own_files(folder):
        suffix = path.suffix.lower()
        if suffix in OTHER_WORKBOOKS:
            remarks.append(f"TO DO: {path.name} cannot be read. Save it as .xlsx or as CSV.")
        elif suffix == ".inp" and not identify(path.stem):
            remarks.append(f"TO DO: give {path.name} as the file of [tables.recoveries_study].")
        try:
            grids = any_grids(path) if suffix in (*TEXT, ".xlsx") else []
        except InputError as error:
            remarks.append(f"TO DO: {error}.")
            continue
        for grid in (grid for grid in grids if not is_remarks(grid.sheet.title)):
            source = grid.name
            headers = listing((raw.header for raw in grid.columns if raw.header), 20)
            if grid.sheet.hidden:
                remarks.append(f"{source} is hidden, and is left out of this draft.")
            elif guess := _guess(path, grid):
                guesses += _with_landings(guess)
            else:
                remarks.append(f"Not placed: {source}, which has the columns {headers}.")
    return [_linked(g, guesses) if g.schema.name == "tows" else g for g in guesses], remarks


def _on_trial(line: str) -> str:
    """A line of the draft with any answer to its TO DO, so that the table can be read."""
    if codes := re.match(r"# codes\.(\w+) = ", line):
        columns = (c for schema in SCHEMAS.values() for c in schema.columns if c.name == codes[1])
        answer = next((value for column in columns for value in column.choices.values()), "")
        return line[2:].replace('= "..."', f'= "{answer}"')
    chooses = line.startswith(("# counted.", "# keep.")) and not line.endswith('"..."')
    return line[2:] if chooses else line


def draft_layout(folder: Path) -> str:
    """The text of a bluecrab.toml for the files in ``folder``, with its guesses marked."""
    guesses, remarks = _look_through(folder)
    lines = [_TOP]
    for name in dict.fromkeys(guess.name for guess in guesses):
        best, *rivals = sorted((g for g in guesses if g.name == name), key=lambda g: -g.score)
        years = [g for g in (best, *rivals) if g.path == best.path and year_in(g.grid.sheet.title)]
        stacked = years if best in years else [best]
        lines += ["", *_section(best, [guess.grid.sheet.title for guess in stacked])]
        remarks += [
            f"TO DO: {guess.grid.name} also looks like {name}, and is not used. Check which."
            for guess in rivals
            if guess not in stacked
        ]
    lines += _still_needed(guesses)
    for remark in remarks:
        lines += ["", *_comment(remark)]
    if facts := lines_to_add(wanted(Data._drafted(folder, "\n".join(map(_on_trial, lines))))):
        lead = "# Facts about your stock. A result that needs one is left out until it is given."
        lines[1:1] = ["", "[parameters]", lead, *(f"# {fact}" for fact in facts)]
    return "\n".join(lines) + "\n"
