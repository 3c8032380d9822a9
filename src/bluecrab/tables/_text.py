"""A text file as rows of cells, whatever its encoding or separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from bluecrab.errors import InputError
from bluecrab.tables._cells import MAX_COLUMNS, MAX_ROWS, R_MISSING, Cell, Sheet, within_limit
from bluecrab.tables._table import Report

_CODE_PAGES = {"Windows-1252": "cp1252", "MacRoman": "mac_roman"}
_LONG_ROW = re.compile(r"(?:^|[\r\n])[^\r\n]{1000000}")
_UNDECODED = re.compile("[\udc80-\udcff]")
# What the wrong code page makes of a name: Pe–a, Garc’a, JosÈ, Jos´.
_GARBLED = re.compile(
    r"\b[A-Za-z]{1,2}[–—][a-z]|[a-z][–—](?:[a-z]{1,2}\b|\W)|[A-Za-z]{2}’(?![st]\b)[a-z]"
    r"|[a-z\d][À-ÖØ-Þ]|[ß-öø-ÿ][A-Z]|[^\0-\x7fÀ-ÿ–—‘’“”…°²µ±½\xa0]"
)


def _guess(path: Path, raw: bytes, report: Report) -> str:
    """Text that is not all UTF-8. What is UTF-8 stays so, and the rest takes a code page."""
    text = raw.decode("utf-8-sig", "surrogateescape")
    sound = len(re.findall("[^\0-\x7f\udc80-\udcff]", text))
    accented = re.search("[\xa0-\u017f\u2010-\u2026]", text)  # a code page seldom gives these
    mixed = accented or sound >= len(_UNDECODED.findall(text)) or raw.startswith(codecs.BOM_UTF8)
    text = text if mixed else raw.decode("ascii", "surrogateescape")
    high = bytes(range(128, 256))
    readings = {
        name: text.translate(dict(enumerate(high.decode(codec, "replace"), 0xDC80)))
        for name, codec in _CODE_PAGES.items()
    }
    best = min(readings, key=lambda name: len(_GARBLED.findall(readings[name])))
    first = next(_UNDECODED.finditer(text)).start()
    above = re.split(r"\r\n?|\n", readings[best][:first])
    before = re.split('[,;\t|"]', above[-1])[-1][-30:]
    after = re.split('[,;\t|"\r\n]', readings[best][first : first + 30])[0]
    what = "the bytes that are not UTF-8 are" if mixed else "it is not UTF-8, and is"
    report.notes.append(
        f"{path.name}: {what} read as {best}, which is a guess. Row {len(above)} then has "
        f"{before + after!r}. If that is wrong, correct it and save the file as CSV UTF-8"
    )
    return readings[best]


def read_text(path: Path, report: Report) -> str:
    """A text file's content, from UTF-8, UTF-16, UTF-32, Windows-1252 or MacRoman."""
    within_limit(path, path.stat().st_size)
    raw = path.read_bytes()
    head, encoding = raw[:2000], "utf-8-sig"
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path.name} is a workbook, not text. Save it as .xlsx or as CSV")
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = _guess(path, raw, report) if encoding == "utf-8-sig" and 0 not in raw else "\0"
    if "\0" in text:
        raise InputError(f"{path.name} is not text in an encoding that is known. Save it as CSV")
    return text.rstrip("\x1a")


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


def text_sheets(path: Path, report: Report) -> list[Sheet]:
    text, separators = read_text(path, report), ",;\t|"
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
