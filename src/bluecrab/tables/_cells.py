"""A cell as a file holds it, and where a table is kept."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np

from bluecrab.errors import InputError, nearest
from bluecrab.numeric import Bools, Ints
from bluecrab.tables._columns import Schema
from bluecrab.text import listing

LAYOUT = "bluecrab.toml"
MAX_BYTES = 200_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000

UNSAVED = "#FORMULA!"  # stands for a formula that has no saved value
R_MISSING = "<NA>"  # stands for R's NA, which is missing even in a column of codes
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
STRUCK = "\u0336"  # strikes through the character before it
EXCEL_EPOCH = date(1899, 12, 30)

Cell: TypeAlias = str | float  # a float is a workbook's own number, and so is never ambiguous


@dataclass(frozen=True, eq=False)
class Rules:
    """One table's part of bluecrab.toml. The guide says what each key does."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    keep: Mapping[str, list[Cell]] = field(default_factory=dict)
    ranges: Mapping[str, Mapping[str, float | date]] = field(default_factory=dict)  # of keep
    counted: Mapping[str, list[Cell]] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, Cell]] = field(default_factory=dict)
    fixed: Mapping[str, Cell] = field(default_factory=dict)
    multiply: Mapping[str, float] = field(default_factory=dict)
    # For a column whose factor differs by row: the header that says which, and each code's factor.
    multiply_by: Mapping[str, tuple[str, Mapping[str, float]]] = field(default_factory=dict)
    once_per: Sequence[str] = ()
    unused: Sequence[str] = ()
    written: Mapping[str, Any] = field(default_factory=dict)  # the section, as the user has it
    year_starts: int = 1
    swap_day_month: Sequence[str] = ()

    def fix_all(self, schema: Schema) -> bool:
        """Whether every column that the ``schema`` requires is fixed, so that no file is read."""
        return not self.columns and not schema.lacking(self.fixed)


NO_RULES = Rules()


@dataclass(frozen=True)
class File:
    """Where one table is kept. ``sheets`` are its own, in a workbook that holds other tables."""

    path: Path
    table: str
    study: str = ""
    sheets: tuple[str, ...] = ()
    rules: Rules = NO_RULES
    mapped: bool = False  # whether bluecrab.toml names the file, and so its sheets

    @property
    def title(self) -> str:
        """The book's name for the table."""
        return f"{self.table}_{self.study}" if self.study else self.table

    @property
    def content(self) -> str:
        """The name of the table or the study that is read from it."""
        return f"recoveries_{self.study}" if self.study else self.table

    @property
    def name(self) -> str:
        return self.path.name + (f", sheet {self.sheets[0]}" if len(self.sheets) == 1 else "")


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a sheet of a workbook, or text split on one separator."""

    rows: Iterator[Sequence[Cell]]
    title: str = ""
    separator: str = ""
    epoch: date = EXCEL_EPOCH  # day 0 of its day numbers
    hidden: bool = False
    struck: Mapping[int, list[int]] = field(default_factory=dict)  # rows by column, once read
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    merged: Sequence[tuple[int, int, int, int]] = ()  # left, top, right and bottom, from 1


@dataclass(frozen=True, eq=False)
class RawColumn:
    """Each distinct cell once, and its place for every row: big files repeat themselves."""

    header: str  # as the file has it
    name: str  # the book's, if bluecrab.toml gives one; empty if the column must not be read
    cells: list[Cell]
    codes: Ints

    @cached_property
    def texts(self) -> list[str]:
        return list(map(text_of, self.cells))

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose text passes a test."""
        return np.array([bool(test(text)) for text in self.texts], bool)[self.codes]

    def take(self, rows: Bools) -> Self:
        """These rows alone, without the cells that only other rows had."""
        used = np.bincount(codes := self.codes[rows]) > 0
        places: Any = np.cumsum(used, dtype=np.int32) - 1  # half the memory of the usual integers
        return replace(self, cells=list(compress(self.cells, used)), codes=places[codes])


def legible(text: str) -> str:
    """Text that can be saved, though it has a file name that the locale could not decode."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def text_of(cell: Cell) -> str:
    """A cell as it is shown, with its spaces tidied."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if cell.isascii() and "_x" not in cell and "=" not in cell:  # as nearly every cell is
        return " ".join(cell.split())
    # A workbook writes a carriage return as _x000D_, and programs pass that on to CSV files too.
    text = re.sub("_x000[9ADad]_", " ", legible(cell)).replace("\ufeff", "").replace("\u200b", "")
    text = re.sub(r'^\s*="([^"]*)"\s*$', r"\1", text)  # ="01" keeps Excel from dropping the zero
    return " ".join(unicodedata.normalize("NFC", text).split())


def code(text: str) -> str:
    """A code without the decimals that a program gave it: ``1.0`` is ``1``."""
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", text)


def code_key(cell: Cell) -> str:
    """A cell as bluecrab.toml's codes are matched with it: in any case, and with 1.0 as 1."""
    return "na" if cell == R_MISSING else code(text_of(cell).casefold())


def squash(name: Cell) -> str:
    """A header, category or file name without its case, spaces and punctuation."""
    plain = unicodedata.normalize("NFKC", text_of(name)).casefold()
    return re.sub(r"[\W_]", "", plain.replace("+", "plus"))


def require_known(kind: str, name: str, known: Collection[str], where: str = "") -> None:
    """Raise an error, which starts with ``where``, unless ``name`` is among the ``known``."""
    if name not in known:
        others = known and f"; the nearest is {nearest(name, known)!r}, among {listing(known, 40)}"
        raise InputError(f"{where}{': ' * bool(where)}there is no {kind} {name!r}{others or ''}")


def pick(kind: str, name: str, known: Sequence[str], where: str) -> str:
    """The file, sheet or column that a user means: by its exact ``name``, or else squashed."""
    found = [x for x in known if x == name] or [x for x in known if squash(x) == squash(name)]
    if len(found) > 1:
        raise InputError(f"{where}: the {kind} {name} is there twice")
    if not found:
        require_known(kind, name, known, where)
    return found[0]


def checksum(file: Path) -> str:
    """The SHA-256 of a ``file``."""
    return hashlib.sha256(file.read_bytes()).hexdigest()


def within_limit(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        limit = f"{MAX_BYTES / 1e6:.0f} MB"
        raise InputError(f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {limit}")
