"""A file as rows of cells, whatever its encoding, separator or format."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

from bluecrab.errors import InputError

MAX_BYTES = 200_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000

Cell: TypeAlias = str | float  # a float is a workbook's own number, and so is never ambiguous


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a sheet of a workbook, or text split on one separator."""

    rows: Iterator[Sequence[Cell]]
    title: str = ""
    separator: str = ""


def text_of(cell: Cell) -> str:
    """A cell as it is shown, with its spaces tidied."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", cell).replace("\ufeff", "").split())


def squash(name: Cell) -> str:
    """A header, category or file name without its case, spaces and punctuation."""
    plain = unicodedata.normalize("NFKC", text_of(name)).casefold()
    return re.sub(r"[\W_]", "", plain.replace("+", "plus"))


def _within_limit(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB"
        )


def utf8_bytes(path: Path) -> bytes:
    """A text file's content as UTF-8, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    _within_limit(path, path.stat().st_size)
    raw = path.read_bytes()
    head = raw[:2000]
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path.name} is a workbook, not text. Save it as .xlsx or as CSV")
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) / 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.rstrip("\x1a").encode()
    raise InputError(f"{path.name} is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV")


def _split(path: Path, content: bytes, separator: str) -> Iterator[Sequence[Cell]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    row = 0
    try:
        # Strict, because an unclosed quote would otherwise swallow the rows below it.
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            row += 1
            yield cells
    except csv.Error as error:
        raise InputError(
            f"{path.name}, row {row + 1}: a quotation mark is out of place or never closed, or a "
            f"cell is far too long ({error})"
        ) from None


def _text_sheets(path: Path) -> list[Sheet]:
    content, separators = utf8_bytes(path), ",;\t|"
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_ROWS:
        raise InputError(f"{path.name} has more rows than the limit of {MAX_ROWS:,}")
    if hint := re.match(rb'"?sep=([,;\t|])"?(\r\n|\r|\n)', content):  # Excel hides this line
        content, separators = content[hint.end() :], hint[1].decode()
    return [Sheet(_split(path, content, mark), separator=mark) for mark in separators]


def _workbook_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    style = re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format or "").split(";")[0]  # no literals
    if "%" in style:
        return f"{100 * value:.14E}%"
    if re.fullmatch("00+", style) and value % 1 == 0:  # a code shown with its leading zeros
        return f"{int(value):0{len(style)}d}"
    return float(value)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is damaged, locked by a password, or not an .xlsx workbook")


def _workbook_rows(path: Path, sheet: Any) -> Iterator[Sequence[Cell]]:
    sheet.reset_dimensions()  # some programs record the wrong size, which would cut rows off
    try:
        for row in sheet.iter_rows():
            yield [_workbook_cell(cell) for cell in row[: MAX_COLUMNS + 1]]
    except Exception as error:  # openpyxl lets its parsers' many errors through
        raise _damaged(path) from error


def _workbook_sheets(path: Path) -> list[Sheet]:
    import openpyxl  # slow to import, and most folders have no workbook

    _within_limit(path, path.stat().st_size)
    content = io.BytesIO(path.read_bytes())
    try:
        with zipfile.ZipFile(content) as archive:
            _within_limit(path, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not used
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:
        raise _damaged(path) from error
    return [Sheet(_workbook_rows(path, sheet), title=sheet.title) for sheet in book.worksheets]


def sheets(path: Path) -> list[Sheet]:
    return _workbook_sheets(path) if path.suffix.lower() == ".xlsx" else _text_sheets(path)
