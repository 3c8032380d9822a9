"""Read bluecrab.toml, in which a user says once how their files are laid out. It is only data."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from math import isfinite
from pathlib import Path
from typing import Any
from unicodedata import normalize

from bluecrab.errors import InputError
from bluecrab.tables._cells import LAYOUT, Cell, File, Rules, code_key, pick, require_known, squash
from bluecrab.tables._columns import Column, Schema
from bluecrab.tables._confirmed import by_year
from bluecrab.tables._names import identify, nearest_table
from bluecrab.tables._parameters import Value, checked_parameters
from bluecrab.tables._schema import BY_STUDY, SCHEMAS
from bluecrab.tables._table import Report
from bluecrab.tables._text import read_text
from bluecrab.tables._values import NUMERIC, BadCell, Style, is_blank, parse

_NAMES = ("name", "animal", "stages")
_KEYS = (*_NAMES, "chesapeake", "draft", "confirmed", "unused", "parameters", "tables")
_SECTIONS = ("columns", "keep", "counted", "codes", "fixed", "multiply")
_TABLE_KEYS = ("file", "sheet", *_SECTIONS, "once_per", "unused", "year_starts", "swap_day_month")
_KINDS = {str: "text in quotation marks", bool: "true or false", dict: "pairs, as { a = ... }"}
_MAX_NAME = 100


@dataclass
class Layout:
    """What bluecrab.toml says. A folder without one has the empty layout."""

    path: Path | None = None
    name: str | None = None
    animal: str | None = None
    stages: tuple[str, ...] = ()
    chesapeake: bool | None = None
    marked: bool = False  # whether the folder has chesapeake.txt, the older way to say so
    unused: list[str] = field(default_factory=list)  # files and sheets that need no note
    parameters: dict[str, Value] = field(default_factory=dict)
    files: list[File] = field(default_factory=list)
    rules: dict[tuple[str, str], Rules] = field(default_factory=dict)  # for tables found by name


def _fault(where: str, why: str) -> InputError:
    return InputError(f"{LAYOUT}, {where}: {why}")


def _known(where: str, names: Collection[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name == "confirmed" and name not in known:
            raise _fault(where, "move the line confirmed = [...] to the top, above any [section]")
        require_known(what, name, known, f"{LAYOUT}, {where}")


def _typed(where: str, value: Any, kind: type) -> Any:
    if value is not None and not isinstance(value, kind):
        raise _fault(where, f"it must be {_KINDS[kind]}, and not {value!r}")
    return value


def _title(where: str, value: Any) -> str:
    """Words that the brief will use."""
    text = " ".join(_typed(where, value, str).split())
    if len(text) > _MAX_NAME or not text.isprintable():
        raise _fault(where, f"it must be plain text of at most {_MAX_NAME} characters")
    return text


def _cell(where: str, value: Any) -> Cell:
    if isinstance(value, bool | str | date):
        return str(value)
    if isinstance(value, int | float) and abs(value) < 1e300:
        return float(value)
    raise _fault(where, f"it must be text, a number or a date, and not {value!r}")


def _listed(where: str, value: Any) -> list[Cell]:
    """One value, or a list of them."""
    return [_cell(where, one) for one in (value if isinstance(value, list) else [value])]


def _names(where: str, value: Any) -> list[str]:
    return [f"{x:g}" if isinstance(x, float) else x for x in _listed(where, value)]


def _books_value(where: str, value: Any, column: Column) -> Cell:
    """A value that the user gives in the book's terms, which must suit its column."""
    cell = _cell(where, value)
    try:
        if not (is_blank(cell, column) and (column.optional or column.blank)):
            parse(cell, column, Style("."))
    except BadCell as error:
        raise _fault(where, f"{value!r} {error}") from None
    return cell


def _codes(where: str, given: Any, column: Column) -> dict[str, Cell]:
    codes: dict[str, Cell] = {}
    for code, value in _typed(where, given, dict).items():
        cell = _books_value(f"{where}, code {code!r}", value, column)
        if codes.setdefault(code_key(code), cell) != cell:
            raise _fault(where, f"the code {code!r} is there twice. Case does not matter in codes")
    return codes


def _factor(where: str, value: Any, column: Column) -> float:
    if column.kind not in NUMERIC:
        raise _fault(where, "only a column of numbers can be multiplied")
    factor = _cell(where, value)
    if not (isinstance(factor, float) and isfinite(factor) and factor):
        raise _fault(where, f"it must be a number other than 0, and not {value!r}")
    return factor


def _factors(where: str, given: dict[str, Any], column: Column) -> tuple[str, dict[str, float]]:
    """The header whose codes choose each row's factor, and the factor for each code."""
    if column.kind != "number" or list(map(type, given.values())) != [dict]:
        example = "{ Unit = { cm = 10, mm = 1 } }"
        raise _fault(where, f"it must be a number or, for a size or an amount, like {example}")
    ((header, factors),) = given.items()
    return header, {code_key(code): _factor(where, x, column) for code, x in factors.items()}


def _headers(where: str, value: Any, column: Column) -> list[str]:
    headers = _names(where, value)
    if not headers or len(set(map(squash, headers))) < len(headers):
        raise _fault(where, "it must name one of your columns, or a list of different ones")
    if headers[1:] and not (column.kind == "label" or column.adds_up):
        raise _fault(where, "it takes one column. A list joins labels, or adds amounts")
    return headers


def _range(where: str, ends: dict[str, Any]) -> dict[str, float | date]:
    _known(where, ends, ("from", "to"), "key")
    kinds = set(map(type, ends.values()))
    if not ends or not (kinds <= {int, float} or kinds == {date}):
        example = "{ from = 1997, to = 2020 } or { from = 1997-06-01 }"
        raise _fault(where, f"a range has numbers or dates, with no quotation marks: {example}")
    return ends


def _rules(where: str, entry: dict[str, Any], schema: Schema) -> Rules:
    _known(where, entry, _TABLE_KEYS, "key")
    given = {key: _typed(f"{where}.{key}", entry.get(key, {}), dict) for key in _SECTIONS}
    columns = {column.name: column for column in schema.columns}
    for key in ("columns", "codes", "fixed", "multiply"):
        if schema.rest:  # the user names these columns
            columns = dict.fromkeys(given[key], schema.rest) | columns
        _known(f"{where}.{key} (the book's names go on the left)", given[key], columns, "column")
    for name in given["fixed"].keys() & {*given["columns"], *given["codes"], *given["multiply"]}:
        raise _fault(where, f"{name} is fixed, so it cannot be in columns, codes or multiply too")
    if given["counted"] and schema.name not in ("tows", "depletion"):
        raise _fault(f"{where}.counted", "it is for tows and depletion. Use keep for this table")
    swapped = _names(f"{where}.swap_day_month", entry.get("swap_day_month", []))
    _known(f"{where}.swap_day_month", swapped, columns, "column")
    month = entry.get("year_starts", 1)
    if month not in range(1, 13) or ("year_starts" in entry and schema.name != "tags"):
        raise _fault(f"{where}.year_starts", "it is a month from 1 to 12, for a table of tags")

    def each(key: str) -> list[tuple[str, str, Any]]:
        return [(name, f"{where}.{key}.{name}", value) for name, value in given[key].items()]

    ranges = {name: _range(at, ends) for name, at, ends in each("keep") if isinstance(ends, dict)}
    by = {x: _factors(at, v, columns[x]) for x, at, v in each("multiply") if isinstance(v, dict)}
    return Rules(
        columns={name: _headers(at, value, columns[name]) for name, at, value in each("columns")},
        keep={name: [] if name in ranges else _listed(at, v) for name, at, v in each("keep")},
        ranges=ranges,
        counted={name: _listed(at, value) for name, at, value in each("counted")},
        codes={name: _codes(at, value, columns[name]) for name, at, value in each("codes")},
        fixed={name: _books_value(at, value, columns[name]) for name, at, value in each("fixed")},
        multiply={x: _factor(at, v, columns[x]) for x, at, v in each("multiply") if x not in by},
        multiply_by=by,
        once_per=_names(f"{where}.once_per", entry.get("once_per", [])),
        written=entry,
        unused=_names(f"{where}.unused", entry.get("unused", [])),
        year_starts=int(month),
        swap_day_month=swapped,
    )


def _find(where: str, folder: Path, name: str) -> Path:
    """A file in the folder or below it. Case does not matter, as it does not on Windows."""
    path = folder
    for part in re.split(r"[\\/]", re.sub(r"^\.[\\/]", "", name)):
        if part in ("", "..") or ":" in part[1:2]:
            raise _fault(where, f"{name!r} must be a file in the data folder, or in one below it")
        inside = sorted(entry.name for entry in path.iterdir()) if path.is_dir() else []
        path /= pick("file", part, inside, f"{LAYOUT}, {where}")
    if not path.is_file():
        raise _fault(where, f"{name!r} is not a file")
    return path


def _add_table(layout: Layout, path: Path, name: str, entry: Any) -> None:
    where = f"tables.{name}"
    if not (table := identify(name)):
        study = f". Add the study's name, as in {name}_females" if name in BY_STUDY else ""
        raise _fault(where, f"there is no such table; the nearest is {nearest_table(name)}{study}")
    if table in [*layout.rules, *((file.table, file.study) for file in layout.files)]:
        raise _fault(where, "that table is there twice")
    schema = SCHEMAS[table[0]]
    rules = _rules(where, _typed(where, entry, dict), schema)
    sheets = tuple(_names(f"{where}.sheet", entry.get("sheet", [])))
    if "file" in entry:
        at = f"{where}.file"
        file = _find(at, path.parent, _typed(at, entry["file"], str))
        layout.files.append(File(file, *table, sheets, rules, mapped=True))
    elif sheets:
        raise _fault(where, "a sheet needs its workbook. Add file = ...")
    elif rules.fix_all(schema):
        layout.files.append(File(path, *table, (), rules, mapped=True))  # a table of one row
    else:
        layout.rules[table] = rules


def _parsed(text: str) -> dict[str, Any]:
    try:
        text = normalize("NFC", text).replace("\xa0", " ")  # as pasted from mail
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{LAYOUT} cannot be read: {error}. Put text, and any name with a space in it, in "
            'straight quotation marks ("), write / in paths, and give each key once. '
            "A section cannot have both columns = { ... } and lines that start columns.NAME"
        ) from None


def is_layout(path: Path) -> bool:
    return path.name.lower() in (LAYOUT, f"{LAYOUT}.txt")  # Notepad adds the second ending


def read_layout(path: Path, report: Report, draft: str = "") -> Layout:
    """The layout in this file, or in a ``draft`` of it. Its faults go to ``report``."""
    layout = Layout(path)
    with report.collecting():
        given = _parsed(draft or read_text(path))
        _known("at the top", given, _KEYS, "key")
        layout.name, layout.animal = (_title(x, given.get(x, "")) or None for x in _NAMES[:2])
        layout.stages = tuple(
            _title("stages", x) for x in _names("stages", given.get("stages", []))
        )
        if len(layout.stages) not in (0, 2):
            raise _fault("stages", 'it must name the young and the old, as ["recruits", "adults"]')
        layout.chesapeake = _typed("chesapeake", given.get("chesapeake"), bool)
        layout.unused = _names("unused", given.get("unused", []))
        report.confirmed = by_year(_names("confirmed", given.get("confirmed", [])))
        if _typed("draft", given.get("draft"), bool):
            why = (
                "it is still a draft, and holds guesses about your files. Check each line that is "
                "marked as a guess, and then delete the line draft = true"
            )
            report.doubt(f"{LAYOUT}: the draft", LAYOUT, why)
        with report.collecting():
            chosen = _typed("parameters", given.get("parameters", {}), dict)
            layout.parameters = checked_parameters(chosen, f"{LAYOUT}, [parameters]")
        for name, entry in _typed("tables", given.get("tables", {}), dict).items():
            with report.collecting():
                _add_table(layout, path, name, entry)
    return layout
