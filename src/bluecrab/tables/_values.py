"""One cell's text as a number, a date or a category.

``1,234`` and ``03/04/2027`` can each be read two ways. The ``*_evidence`` functions say what
a cell proves about its file, and a cell is read only when its file has settled the question.
"""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from math import isfinite, nan

from bluecrab.tables._cells import (
    EXCEL_EPOCH,
    R_MISSING,
    RAISED,
    STRUCK,
    UNSAVED,
    Cell,
    squash,
    text_of,
)
from bluecrab.tables._columns import Column

NUMERIC = ("whole", "number", "rate", "percent")
MAX_LABEL = 100
MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august"]
MONTHS += ["september", "october", "november", "december"]

BLANKS = {"", "-", "--", "---", "----", "–", "—"}
_NO_VALUE = {"na", "n/a", "nan", "null", "none", "."}
# Excel's errors in several languages, the hashes of a narrow column, and LibreOffice's errors.
_ERROR = re.compile(r"#(N/[ABD]|NV|GETTING_DATA|\D\S*[!?]|##+)|Err:\d{3}", re.I)
_FLAGS = dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "t"], 1.0)
_FLAGS |= dict.fromkeys(["0", "0.0", "0,0", "false", "no", "n", "f"], 0.0)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|(?=[{mark}]\d))"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_TIME = re.compile(
    r"(?:[ ,]+|(?<=\d)T|(?<=[a-z]\d\d):|(?<=[a-z]\d{4}):)"  # SAS writes 14OCT2030:08:15:00
    r"\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)?$",
    re.I,
)
_DAY_NUMBER = re.compile(r"([1-9]\d{4})([.,]\d+)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{4}|\d\d)")


class BadCell(Exception):
    """Says what is wrong with a cell; the reader adds where it is."""


@dataclass(frozen=True)
class Style:
    """How one file writes numbers and dates. None means that nothing in it settles the point."""

    decimal: str | None = None
    month_first: bool | None = None
    epoch: date = EXCEL_EPOCH


def is_blank(cell: Cell, column: Column, missing: str = "") -> bool:
    text = text_of(cell).casefold().replace("−", "-")
    if cell == R_MISSING or (missing and re.fullmatch(rf"{missing}([.,]0*)?", text)):
        return True
    return text in BLANKS or (text in _NO_VALUE and column.kind != "label")


def error_in(cell: Cell) -> str:
    """What is wrong, if the cell holds a spreadsheet's error in place of a value."""
    if cell == UNSAVED:
        return "has no saved value. Open the workbook in Excel, and save it again"
    if _ERROR.fullmatch(text_of(cell)):
        return "is a spreadsheet's error. Put the value in its place, or empty the cell"
    return ""


def _digits(cell: str) -> str:
    return text_of(cell).replace("−", "-").removesuffix("%").strip()


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or any(p.fullmatch(_digits(cell)) for p in _NUMBER.values())


def looks_dated(text: str) -> bool:
    day = _TIME.sub("", text)
    one_word = len(re.findall(r"[^\W\d]{3,}", day)) <= 1
    return one_word and _date_parts(day, True) is not None


def looks_measured(text: str) -> bool:
    """Whether a cell is a number or a date."""
    return looks_numeric(text) or looks_dated(text)


def roughly(cell: Cell) -> float:
    """A cell's number by its likelier reading, or NaN. It serves a guess, and is never a datum."""
    try:
        return _number(cell, Column("", "percent", ""), Style("."))
    except BadCell:
        return nan


def sas_date(cell: Cell) -> date | None:
    """What SAS would mean by a number of days that Excel would put before 1980."""
    serial = _DAY_NUMBER.fullmatch(text_of(cell))
    early = serial and EXCEL_EPOCH + timedelta(int(serial[1])) < date(1980, 1, 1)
    return date(1960, 1, 1) + timedelta(int(serial[1])) if serial and early else None


def decimal_evidence(cell: Cell) -> str | None:
    """The decimal mark, if the cell makes sense with only one."""
    if isinstance(cell, float) or cell.isdigit() or re.search(r"E[+-]\d\d%$", cell):
        return None
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_digits(cell))]
    return marks[0] if len(marks) == 1 else None


def thousands_evidence(cell: Cell) -> str | None:
    """The decimal mark implied if the cell, such as ``1,250``, is a whole number."""
    either = None if isinstance(cell, float) else _EITHER.fullmatch(_digits(cell))
    return {",": ".", ".": ","}[either[1]] if either else None


def order_evidence(cell: Cell) -> bool | None:
    """Whether the month comes first, if the date makes sense only one way round."""
    parts = _YEAR_LAST.fullmatch(_TIME.sub("", text_of(cell)))
    if not parts or (int(parts[1]) > 12) == (int(parts[2]) > 12):
        return None
    return int(parts[2]) > 12


def by_place(cell: Cell) -> bool:
    """Whether a cell is a date such as 3/4/2027, whose day and month are told by their places."""
    return bool(_YEAR_LAST.fullmatch(_TIME.sub("", text_of(cell))))


def lacks_century(cell: Cell) -> bool:
    """Whether a date rests on a convention: a two-digit year, or Excel's count of days."""
    return not re.search(r"(?<![\d.,])\d{4}(?!\d)|\.\d{4}$|\d{8}", _TIME.sub("", text_of(cell)))


def season_start(cell: Cell) -> int | None:
    """The first year of a season, such as ``2015/16`` or ``2015-2016``."""
    years = re.fullmatch(r"(\d{4}) ?[-–/] ?(\d\d|\d{4})", text_of(cell))
    return int(years[1]) if years and str(int(years[1]) + 1).endswith(years[2]) else None


def _number(cell: Cell, column: Column, style: Style) -> float:
    if isinstance(cell, float):
        return cell
    text = _digits(cell)
    if style.decimal is None and _EITHER.fullmatch(text):
        raise BadCell(
            "could hold a decimal mark or a thousands separator, and nothing in the file settles "
            "it. Remove the separator, add a fourth decimal, or save the file as .xlsx"
        )
    mark = next((m for m in (style.decimal or ".", *_NUMBER) if _NUMBER[m].fullmatch(text)), None)
    percent = text_of(cell).endswith("%")
    if mark is None or (percent and column.kind not in ("rate", "percent")):
        raise BadCell(f"is not {column.allowed}")
    value = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
    return float(f"{value / 100:.15g}") if percent and column.kind == "rate" else value


def _month_named(word: str) -> int | None:
    found = (n for n, name in enumerate(MONTHS, 1) if len(word) > 2 and name.startswith(word))
    return next(found, None)


def _date_parts(text: str, month_first: bool | None) -> tuple[str, int, int] | None:
    if parts := _YEAR_FIRST.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)):
        return parts[1], int(parts[2]), int(parts[3])
    if parts := _YEAR_LAST.fullmatch(text):
        a, b = int(parts[1]), int(parts[2])
        if month_first is None and a != b and max(a, b) <= 12:
            raise BadCell(
                "could be day/month or month/day, and nothing in the file settles it. "
                "Write dates as year-month-day, such as 2027-04-03"
            )
        return (parts[3], a, b) if month_first else (parts[3], b, a)
    months = [n for word in re.findall("[a-z]+", text.lower()) if (n := _month_named(word))]
    numbers = re.findall(r"\d+", text)
    if len(months) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return year, months[0], int(day)
    return None


def _date(cell: Cell, column: Column, style: Style) -> date:
    text = _TIME.sub("", text_of(cell))
    if serial := _DAY_NUMBER.fullmatch(text):  # Excel's count of days
        return style.epoch + timedelta(int(serial[1]))
    parts = _date_parts(text, column.month_first or style.month_first)
    try:
        if parts and len(parts[0]) in (2, 4):
            year = int(parts[0])
            year += 0 if len(parts[0]) == 4 else 1900 if year >= 69 else 2000
            if 1800 <= year < 2200:
                return date(year, *parts[1:])
    except (ValueError, OverflowError):
        pass
    raise BadCell("is not a date. Write it as year-month-day, such as 2027-04-03")


def parse(cell: Cell, column: Column, style: Style, factor: float = 1) -> str | float | date:
    """A cell that is not blank, as its column's kind of value. A number takes the ``factor``."""
    text = text_of(cell)
    if error := error_in(cell):
        raise BadCell(error)
    if STRUCK in text:
        raise BadCell("is partly struck through. Leave only the value that stands")
    if column.kind in NUMERIC and set(text) & set(RAISED):
        raise BadCell("has a raised digit, such as a footnote's mark. Leave only the number")
    if column.kind == "label":
        if len(text) > MAX_LABEL or re.search(r"[\x00-\x1f\x7f\ufffe\uffff]", text):
            raise BadCell(f"must be plain text of at most {MAX_LABEL} characters")
        return text
    if column.kind == "date":
        return _date(cell, column, style)
    value: str | float | None
    if column.kind == "choice":
        value = {squash(word): v for word, v in column.choices.items()}.get(squash(text))
    elif column.kind == "flag":
        value = _FLAGS.get(column.choices.get(squash(text), text.casefold()))
    elif column.kind == "month":
        whole = re.fullmatch(r"(0?[1-9]|1[0-2])([.,]0+)?", text)
        value = int(whole[1]) if whole else _month_named(squash(text))
    else:
        start = season_start(cell) if column.season else None
        number = float(start + (column.season == "ends")) if start else _number(cell, column, style)
        number = number if factor == 1 else float(f"{number * factor:.15g}")
        above = number > column.low if column.open_low else number >= column.low
        below = number < column.high if column.open_high else number <= column.high
        fits = isfinite(number) and above and below and (column.kind != "whole" or number % 1 == 0)
        value = number if fits else None
    if value is None:
        scaled = f"times {factor:g} " if factor != 1 else ""
        raise BadCell(f"{scaled}is not {column.allowed}")
    return value
