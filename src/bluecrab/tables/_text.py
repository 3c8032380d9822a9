"""A text file as rows of cells, whatever its encoding or separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from bs4 import UnicodeDammit

from bluecrab.errors import InputError
from bluecrab.tables._cells import MAX_COLUMNS, MAX_ROWS, R_MISSING, Cell, Sheet, within_limit

_LONG_ROW = re.compile(r"(?:^|[\r\n])[^\r\n]{1000000}")


def read_text(path: Path) -> str:
    """A text file's content, from UTF-8, Windows-1252, or UTF-16 or UTF-32 with its mark."""
    within_limit(path, path.stat().st_size)
    raw = path.read_bytes()
    return UnicodeDammit(raw, user_encodings=["utf-8", "windows-1252"]).unicode_markup or ""


def _split(path: Path, content: bytes, separator: str) -> Iterator[Sequence[Cell]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    row = 0
    try:
        # Strict, because an unclosed quote would otherwise swallow the rows below it.
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            row += 1
            # Excel can save 16,000 empty cells a row. One that is filled shows the row too wide.
            extra = next(filter(None, cells[MAX_COLUMNS:]), "")
            yield cells if len(cells) <= MAX_COLUMNS else [*cells[:MAX_COLUMNS], extra]
    except csv.Error as error:
        raise InputError(
            f"{path.name}, row {row + 1}: a quotation mark is out of place or never closed, or a "
            f"cell is far too long ({error})"
        ) from None


def text_sheets(path: Path) -> list[Sheet]:
    text, separators = read_text(path).rstrip("\x1a"), ",;\t|"  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{path.name} is not plain text. Save it as CSV UTF-8, or as .xlsx")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"{path.name} has more rows than the limit of {MAX_ROWS:,}")
    if _LONG_ROW.search(text):
        raise InputError(
            f"{path.name} has a row of over a million characters. A table has a line for each "
            f"record, and at most {MAX_COLUMNS:,} columns"
        )
    if hint := re.match(r'"?sep=([,;\t|])"?(\r\n|\r|\n)', text):  # Excel hides this line
        text, separators = text[hint.end() :], hint[1]
    if re.match(r'("[^"\n]*"[,;\t])+"[^"\n]*"\r?\n', text):  # R quotes all text, but not its NA
        bare = r'("[^"]*")|(?<=[,;\t\n])NA(?![^,;\t\r\n])'
        text = re.sub(bare, lambda found: found[1] or R_MISSING, text)
    content = text.encode()
    return [Sheet(_split(path, content, mark), separator=mark) for mark in separators]
