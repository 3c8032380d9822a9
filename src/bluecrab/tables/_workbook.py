"""An Excel workbook as sheets of cells."""

import html
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from bluecrab.errors import InputError
from bluecrab.tables._cells import MAX_COLUMNS, RAISED, STRUCK, UNSAVED, Cell, Sheet, within_limit

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_FORMULA = re.compile(
    rb"<(?P<ns>\w+:|)c(?P<attributes>\s[^<>]*|)>\s*<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>)\s*"
    rb"(?P<saved><(?P=ns)v\s*/>|<(?P=ns)v>(?P<value>[^<]*)</(?P=ns)v>)?\s*</(?P=ns)c>"
)
_TO_CALCULATE = re.compile(rb"\sfullCalcOnLoad=.(1|true)")  # a spreadsheet clears it on saving
_RUN = re.compile(rb"(<(\w+:|)rPr>(?:\s*<[^<>]*/>)*\s*</\2rPr>\s*<\2t(?:\s[^<>]*)?>)([^<]+)")
_STRIKE = re.compile(rb"strike(\s+val=.(1|true).)?\s*/>")


def _column_of(cell: re.Match[bytes]) -> str:
    return _attribute(cell["attributes"], b"r").rstrip("0123456789")


def _formulas_marked(part: bytes, to_calculate: bool) -> bytes:
    """Make an error of each formula with no saved value, which openpyxl takes for a blank.

    Programs that cannot calculate may save 0 for every formula, and ask the spreadsheet to do it.
    """
    cells = _FORMULA.finditer(part) if to_calculate else ()
    calculated = {_column_of(cell) for cell in cells if cell["value"] not in (None, b"", b"0")}

    def marked(cell: re.Match[bytes]) -> bytes:
        stand_in = to_calculate and cell["value"] == b"0" and _column_of(cell) not in calculated
        empty_text = cell["saved"] and b't="str"' in cell["attributes"]
        if (cell["value"] or empty_text) and not stand_in:
            return cell[0]
        ns, attributes = cell["ns"], re.sub(rb'\st="\w*"', b"", cell["attributes"])
        return b'<%bc%b t="e"><%bv>%b</%bv></%bc>' % (ns, attributes, ns, UNSAVED.encode(), ns, ns)

    return _FORMULA.sub(marked, part)


def _as_shown(run: re.Match[bytes]) -> bytes:
    """Keep raised or struck characters apart from the rest of a cell: 14¹ is not 141."""
    text = html.unescape(run[3].decode())
    if b"superscript" in run[1]:
        text = text.translate(str.maketrans("0123456789", RAISED))
    if _STRIKE.search(run[1]):
        text = "".join(letter + STRUCK for letter in text)
    return run[1] + html.escape(text).encode()


def _mended(part: bytes, to_calculate: bool) -> bytes:
    """A part with what openpyxl would lose. It also finds no sheets in Strict Open XML."""
    part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
    part = _RUN.sub(_as_shown, part) if b"rPr>" in part else part
    return _formulas_marked(part, to_calculate) if b"f>" in part else part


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


@lru_cache(maxsize=4)  # each is opened to list its sheets, and then for each of its tables
def _load(path: Path, content: bytes) -> tuple[Any, dict[str, dict[str, Any]]]:
    """The workbook, and the looks of each sheet by its title."""
    import openpyxl  # slow to import, and most folders have no workbook

    mended = io.BytesIO()
    with _parsing(path):
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(mended, "w") as new:
            within_limit(path, sum(member.file_size for member in old.infolist()))
            books = (old.read(name) for name in old.namelist() if name.endswith("workbook.xml"))
            to_calculate = any(map(_TO_CALCULATE.search, books))
            for name in old.namelist():
                new.writestr(name, _mended(old.read(name), to_calculate))
            looks = {title: _looks(xml) for title, xml in _sheet_parts(new)}
        return openpyxl.load_workbook(mended, read_only=True, data_only=True), looks


def forget_workbooks() -> None:
    """Free the memory of the workbooks that have been read."""
    _load.cache_clear()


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


@lru_cache
def _without_literals(number_format: str) -> str:
    return re.sub(r'"[^"]*"|[\\_*].', "", number_format).split(";")[0]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    style = _without_literals(cell.number_format or "")
    if "%" in style:
        return f"{100 * value:.14E}%"
    if re.fullmatch("00+", style) and value % 1 == 0:  # a code shown with its leading zeros
        return f"{int(value):0{len(style)}d}"
    return float(value)


def _rows(path: Path, sheet: Any, struck: dict[int, list[int]]) -> Iterator[Sequence[Cell]]:
    """A sheet's rows. As each is read, its ``struck`` cells are listed under their columns."""
    sheet.reset_dimensions()  # some programs record the wrong size, which would cut rows off
    rows = sheet.iter_rows()
    while True:
        with _parsing(path):
            cells = [row[: MAX_COLUMNS + 1] for row in islice(rows, 100)]
            chunk = [list(map(_cell, row)) for row in cells]
            for cell in chain.from_iterable(cells):
                if cell.value is not None and cell.has_style and cell.font.strike:
                    struck.setdefault(cell.column, []).append(cell.row)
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
    epoch, sheets = book.epoch.date(), []
    for sheet in book.worksheets:
        struck: dict[int, list[int]] = {}
        rows, hidden = _rows(path, sheet, struck), sheet.sheet_state != "visible"
        sheets.append(Sheet(rows, sheet.title, "", epoch, hidden, struck, **looks[sheet.title]))
    return sheets
