"""An Excel workbook as sheets of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from bluecrab.errors import InputError
from bluecrab.tables._cells import MAX_COLUMNS, UNSAVED, Cell, Sheet, within_limit

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_VALUELESS = re.compile(
    rb"<(?P<ns>\w+:|)c(?P<attributes>\s[^<>]*|)>\s*<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>)\s*"
    rb"(?P<empty><(?P=ns)v\s*/>|<(?P=ns)v></(?P=ns)v>)?\s*</(?P=ns)c>"
)


def _marked(cell: re.Match[bytes]) -> bytes:
    if cell["empty"] and b't="str"' in cell["attributes"]:  # its saved value is the empty text
        return cell[0]
    ns, attributes = cell["ns"], re.sub(rb'\st="\w*"', b"", cell["attributes"])
    return b'<%bc%b t="e"><%bv>%b</%bv></%bc>' % (ns, attributes, ns, UNSAVED.encode(), ns, ns)


def _mended(part: bytes) -> bytes:
    """openpyxl finds no sheets in Strict Open XML, and takes an unsaved formula for a blank."""
    part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
    return _VALUELESS.sub(_marked, part) if b"f>" in part else part


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and drop-down lists
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets its parsers' many errors through
        problem = f"{path.name} is damaged, locked by a password, or not an .xlsx workbook"
        raise InputError(problem) from error


@lru_cache(maxsize=1)  # one workbook may hold every table
def _load(path: Path, content: bytes) -> Any:
    import openpyxl  # slow to import, and most folders have no workbook

    _looks.cache_clear()  # it holds the last workbook's sheets
    mended = io.BytesIO()
    with _parsing(path):
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(mended, "w") as new:
            within_limit(path, sum(member.file_size for member in old.infolist()))
            for name in old.namelist():
                new.writestr(name, _mended(old.read(name)))
        return openpyxl.load_workbook(mended, read_only=True, data_only=True)


def _cell(cell: Any) -> Cell:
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


def _rows(path: Path, sheet: Any) -> Iterator[Sequence[Cell]]:
    sheet.reset_dimensions()  # some programs record the wrong size, which would cut rows off
    rows = sheet.iter_rows()
    while True:
        with _parsing(path):
            chunk = [list(map(_cell, row[: MAX_COLUMNS + 1])) for row in islice(rows, 100)]
        if not chunk:
            return
        yield from chunk


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb"\s%b=[\"']([^\"']*)" % name, tag)
    return found[1].decode() if found else ""


@lru_cache(maxsize=100)
def _looks(sheet: Any) -> dict[str, Any]:
    """What is hidden or merged, which openpyxl leaves out when it only reads."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:
        xml = source.read()
    hidden = rb"<(?:\w+:)?%b(?=\s)[^<>]*?\s(?:hidden=.(?:1|true)|(?:ht|width)=.0[\"'])[^<>]*>"
    rows = [_attribute(tag, b"r") for tag in re.findall(hidden % b"row", xml)]
    spans = [
        range(int(_attribute(tag, b"min")), min(int(_attribute(tag, b"max")), MAX_COLUMNS) + 1)
        for tag in re.findall(hidden % b"col", xml)
    ]
    merged = re.findall(rb"<(?:\w+:)?mergeCell\s+ref=.([A-Z]+\d+:[A-Z]+\d+)", xml)
    return {
        "hidden": sheet.sheet_state != "visible",
        "hidden_rows": {int(row) for row in rows if row},
        "hidden_columns": {column for span in spans for column in span},
        "merged": [range_boundaries(cells.decode()) for cells in merged],
    }


def workbook_sheets(path: Path) -> list[Sheet]:
    within_limit(path, path.stat().st_size)
    book = _load(path, path.read_bytes())
    with _parsing(path):
        return [
            Sheet(_rows(path, sheet), sheet.title, epoch=book.epoch.date(), **_looks(sheet))
            for sheet in book.worksheets
        ]
