"""How the brief writes a figure: to three digits or as a whole percentage, and with no symbol."""

from math import floor, isfinite, log10

from bluecrab.prose import number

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


def label(name: object) -> str:
    """A ``name`` from the user's files, cut to a length that the page has room for."""
    return text if len(text := str(name)) <= 30 else f"{text[:29]}…"


def season(name: str) -> str:
    """A season's ``name`` as it reads within a sentence: FALL is fall, but Leg A stays as it is."""
    return label(name.lower() if name.isalpha() else name)


def kind(table: str) -> str:
    """What the input ``table`` holds, in a manager's words."""
    if table.startswith("recoveries_"):
        return f"tag returns ({label(table.removeprefix('recoveries_'))})"
    return _KINDS.get(table, f"records of {table.replace('_', ' ')}" if "_" in table else table)
