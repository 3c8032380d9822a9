"""An Excel workbook as sheets of cells."""

import io
import posixpath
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
from xml.etree import ElementTree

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
def _load(path: Path, content: bytes) -> tuple[Any, dict[str, dict[str, Any]]]:
    """The workbook, and the looks of each sheet by its title."""
    import openpyxl  # slow to import, and most folders have no workbook

    mended = io.BytesIO()
    with _parsing(path):
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(mended, "w") as new:
            within_limit(path, sum(member.file_size for member in old.infolist()))
            for name in old.namelist():
                new.writestr(name, _mended(old.read(name)))
            looks = {title: _looks(xml) for title, xml in _sheet_parts(new)}
        return openpyxl.load_workbook(mended, read_only=True, data_only=True), looks


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    """Each sheet's title and XML, by the links between the workbook's parts (ECMA-376, part 2)."""

    def links(part: str) -> list[tuple[dict[str, str], str]]:
        folder, name = posixpath.split(part)
        root = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        paths = (posixpath.normpath(posixpath.join(folder, x.attrib["Target"])) for x in root)
        return [(x.attrib, path.lstrip("/")) for x, path in zip(root, paths, strict=True)]

    book = next(path for link, path in links("") if link["Type"].endswith("/officeDocument"))
    parts = {link["Id"]: path for link, path in links(book) if path in archive.namelist()}
    for sheet in ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet"):
        for key, value in sheet.items():
            if key.endswith("}id") and value in parts:
                yield sheet.attrib["name"], archive.read(parts[value])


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


def _looks(xml: bytes) -> dict[str, Any]:
    """What is hidden or merged, which openpyxl leaves out when it only reads."""
    from openpyxl.utils import range_boundaries

    hidden = rb"<(?:\w+:)?%b(?=\s)[^<>]*?\s(?:hidden=.(?:1|true)|(?:ht|width)=.0[\"'])[^<>]*>"
    rows = [_attribute(tag, b"r") for tag in re.findall(hidden % b"row", xml)]
    spans = [
        range(int(_attribute(tag, b"min")), min(int(_attribute(tag, b"max")), MAX_COLUMNS) + 1)
        for tag in re.findall(hidden % b"col", xml)
    ]
    merged = re.findall(rb"<(?:\w+:)?mergeCell\s+ref=.([A-Z]+\d+:[A-Z]+\d+)", xml)
    return {
        "hidden_rows": {int(row) for row in rows if row},
        "hidden_columns": {column for span in spans for column in span},
        "merged": [range_boundaries(cells.decode()) for cells in merged],
    }


def workbook_sheets(path: Path) -> list[Sheet]:
    within_limit(path, path.stat().st_size)
    book, looks = _load(path, path.read_bytes())
    epoch = book.epoch.date()
    return [
        Sheet(_rows(path, x), x.title, "", epoch, x.sheet_state != "visible", **looks[x.title])
        for x in book.worksheets
    ]
