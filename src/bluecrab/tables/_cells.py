"""A cell as a file holds it, and where a table is kept."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TypeAlias

from bluecrab.errors import InputError

MAX_BYTES = 200_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000

UNSAVED = "#FORMULA!"  # stands for a formula that has no saved value
R_MISSING = "<NA>"  # stands for R's NA, which is missing even in a column of codes
EXCEL_EPOCH = date(1899, 12, 30)

Cell: TypeAlias = str | float  # a float is a workbook's own number, and so is never ambiguous


@dataclass(frozen=True)
class File:
    """Where one table is kept. ``sheets`` are its own, in a workbook that holds other tables."""

    path: Path
    table: str
    study: str = ""
    sheets: tuple[str, ...] = ()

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


def legible(text: str) -> str:
    """Text that can be saved, though it has a file name that the locale could not decode."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def text_of(cell: Cell) -> str:
    """A cell as it is shown, with its spaces tidied."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    # A workbook writes a carriage return as _x000D_, and programs pass that on to CSV files too.
    text = re.sub("_x000[9ADad]_", " ", legible(cell)).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(unicodedata.normalize("NFC", text).split())


def squash(name: Cell) -> str:
    """A header, category or file name without its case, spaces and punctuation."""
    plain = unicodedata.normalize("NFKC", text_of(name)).casefold()
    return re.sub(r"[\W_]", "", plain.replace("+", "plus"))


def within_limit(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        limit = f"{MAX_BYTES / 1e6:.0f} MB"
        raise InputError(f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {limit}")
