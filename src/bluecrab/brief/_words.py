"""How the brief writes a figure: to three digits or as a whole percentage, and with no symbol."""

from collections.abc import Iterable
from math import floor, isfinite, isnan, log10

from bluecrab.prose import number

TENDENCY = {1: "has tended to rise", -1: "has tended to fall", 0: "shows no steady rise or fall"}
_KINDS = {
    "survey_series": "yearly survey figures",
    "tows": "tows",
    "strata": "survey areas",
    "catchability": "figures for how much the survey's gear misses",
    "depletion": "trials of how much the survey's gear misses",
    "exploitation": "fishing rates",
    "releases": "tags of the recreational study",
}


def amount(value: float) -> str:
    """A ``value`` to three significant digits, in millions if it is that large."""
    scale, unit = (1e6, " million") if isfinite(value) and value >= 1e6 else (1, "")
    size = floor(log10(abs(value) / scale)) if value and isfinite(value) else 0
    text = number(round(value / scale, 2 - size), max(2 - size, 0))
    return (text.rstrip("0").rstrip(".") if "." in text else text) + unit


def percent(share: float) -> str:
    """A ``share``, which is a fraction, as a whole percentage."""
    return "under 1%" if 0 < share < 0.005 else f"{number(100 * share, 0)}%"


def between(texts: Iterable[str]) -> str:
    """The first and last of ``texts`` as a range, or the one figure if they read the same."""
    ends = list(texts)
    return f"about {ends[0]}" if ends[0] == ends[-1] else f"between {ends[0]} and {ends[-1]}"


def likely(lower: float, upper: float, *, share: bool = False) -> str:
    """The limits ``lower`` and ``upper``, as percentages if they are of a ``share``."""
    write = percent if share else amount
    return between(map(write, (lower, upper))) if isfinite(upper) else f"above {write(lower)}"


def probably(lower: float, upper: float, *, share: bool = False) -> str:
    """:func:`likely` for ``lower``, ``upper`` and ``share`` in brackets, or nothing if unknown."""
    return "" if isnan(lower) else f" (probably {likely(lower, upper, share=share)})"


def label(name: object) -> str:
    """A ``name`` from the user's files, cut to a length that the page has room for."""
    return text if len(text := str(name)) <= 30 else f"{text[:29]}…"


def kind(table: str) -> str:
    """What the input ``table`` holds, in a manager's words."""
    if table.startswith("recoveries_"):
        return f"tag returns ({label(table.removeprefix('recoveries_'))})"
    return _KINDS.get(table, f"records of {table.replace('_', ' ')}" if "_" in table else table)
