"""The unit that a header, or a row of units, gives for a column."""

import re
from dataclasses import replace
from math import isclose
from unicodedata import normalize

from bluecrab.dredge import GRAMS
from bluecrab.tables._columns import Column
from bluecrab.tables._grid import Grid
from bluecrab.tables._names import section
from bluecrab.tables._table import Report, shown


def _spelled(*units: tuple[str, float]) -> dict[str, float]:
    return {word: size for words, size in units for word in words.split()}


_METRES = _spelled(
    ("mm millimetres millimeters", 0.001),
    ("cm centimetres centimeters", 0.01),
    ("in inch inches", 0.0254),
    ("ft feet", 0.3048),
    ("yd yards", 0.9144),
    ("fm fathoms", 1.8288),
    ("m metres meters", 1),
    ("km kilometres kilometers", 1000),
    ("mi miles", 1609.344),
    ("nm nmi", 1852),
)
_SQUARE_METRES = {f"{word}2": size**2 for word, size in _METRES.items()}
_SQUARE_METRES |= _spelled(("ha hectare hectares", 1e4), ("acre acres", 4046.8564224))
_GRAMS = _spelled(
    ("lb lbs pounds", GRAMS["pounds"]),
    ("kg kilograms", GRAMS["kg"]),
    ("t mt tonnes", GRAMS["tonnes"]),
)
_MINUTES = _spelled(
    ("s sec seconds", 1 / 60),
    ("min mins minutes", 1),
    ("h hr hrs hours", 60),
    ("d day days", 1440),
    ("wk weeks", 10080),
)
_SCALES = _spelled(("thousand thousands 000 000s 1000 1000s x1000", 1e3), ("million millions", 1e6))
_FAMILIES = (_METRES, _SQUARE_METRES, _GRAMS, _MINUTES)
_OTHERS = {"%", "percent", "c", "f", "deg", "degrees", "n", "no", "number", "count", "crabs", "g"}
_OTHERS |= {"yyyy", "year", "years", "yr", "months", "proportion", "units"}


def words_of(text: str) -> list[str]:
    """A header's words, with ``sq. km`` and ``km²`` both as ``km2``."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", normalize("NFKC", text)).lower().replace("^", "")
    text = re.sub(r"metric[\W_]*tons?", "tonnes", re.sub(r"nautical[\W_]*miles?", "nmi", text))
    text = re.sub(r"(?<![a-z])(?:square|sq)[\W_]*([a-z]+)", r"\g<1>2", text)
    return re.findall(r"[a-z\d]+|%", text)


def names_unit(word: str) -> bool:
    return any(word in family for family in (*_FAMILIES, _SCALES))


def is_unit(text: str) -> bool:
    """Whether a cell names a unit, as ``(mm)`` and ``°C`` do."""
    words = words_of(text)
    if re.fullmatch(r"[(\[].*[^\d.,].*[)\]]|[ymd]{2,4}([-/.][ymd]{2,4}){2}", text, re.I):
        return True
    return bool(words) and all(names_unit(word) or word in _OTHERS for word in words)


def own_unit(text: str, weight: str) -> bool:
    """Whether a header names this unit of weight."""
    return any(_GRAMS.get(word) == GRAMS[weight] for word in words_of(text))


def has_unit(column: Column) -> bool:
    return column.kind == "number" and bool(factors("m m2 kg days millions", column))


def factors(text: str, column: Column) -> list[float]:
    """What takes each unit that ``text`` names to the column's own."""
    words, own = words_of(text), column.name.split("_")[-1]
    words = [word for word in words[:-1] if word != "in"] + words[-1:]  # as in "width in mm"
    large = own in ("millions", "crabs", "km2", *GRAMS)
    scale = next((_SCALES[word] for word in words if word in _SCALES and large), None)
    if own == "millions":
        return [scale / 1e6] if scale else []
    family = next((family for family in _FAMILIES if own in family), {})
    sizes = [family[word] / family[own] for word in words if word in family]
    return [size * scale for size in sizes or [1]] if scale else sizes


def in_unit(grid: Grid, column: Column, header: str, text: str, report: Report) -> Grid:
    """The grid, set to read a column in the unit that ``text`` names."""
    needed, given = factors(text, column), grid.rules.multiply.get(column.name)
    by_row = column.name in grid.rules.multiply_by
    if by_row or all(isclose(each, given or 1, rel_tol=0.01) for each in needed):
        return grid
    where = f"{grid.name}, column {header}"
    if given is None and len(set(needed)) == 1:
        report.notes.append(
            f"{where}: as {shown(text)} names its unit, it is multiplied by {needed[0]:.7g} to "
            f"give {column.name}"
        )
        multiply = {**grid.rules.multiply, column.name: needed[0]}
        return replace(grid, rules=replace(grid.rules, multiply=multiply))
    if not (given and any(isclose(each, given, rel_tol=0.01) for each in needed)):
        how = f"multiplied by {given:g}" if given else "as it stands"
        why = (
            f"{shown(text)} names another unit than that of {column.name}, and the column is read "
            f"{how}. To convert it, put multiply.{column.name} = {needed[-1]:.7g} "
            + section(grid.schema)
        )
        report.doubt(f"{grid.schema.name}: the unit of {header}", where, why)
    return grid
