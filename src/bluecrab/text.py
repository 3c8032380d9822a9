"""How a number or a list is written, in a message or on a page."""

from collections.abc import Iterable
from math import floor, isfinite, isinf, isnan, log10

import numpy as np


def number(value: float, digits: int | None = None) -> str:
    """A number as the book writes it, with commas, a true minus sign, and a dash for none.

    Parameters
    ----------
    value
        The number.
    digits
        Decimal places. By default, as many as give four significant figures.
    """
    if isnan(value):
        return "–"
    if digits is None:
        size = floor(log10(abs(value))) if value and isfinite(value) else 0
        text = number(value, min(max(3 - size, 1), 10))
        return text.rstrip("0").removesuffix(".")
    text = "∞" if isinf(value) else f"{abs(value):,.{digits}f}"
    return "−" + text if value < 0 and text.strip("0.") else text


def listing(items: Iterable[object], most: int = 9) -> str:
    """The ``items`` joined with commas and "and". Any beyond the first ``most`` are counted.

    Examples
    --------
    >>> listing("ab"), listing("abcde", most=3), listing([])
    ('a and b', 'a, b and 3 more', 'none')
    """
    names = list(map(str, items))
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "none"


def ranges(numbers: Iterable[float], most: int = 40) -> str:
    """A :func:`listing` of years or rows, with three or more in a run written as a range.

    Examples
    --------
    >>> ranges([2036, 2030, 2031, 2032, 2037, 2036])
    '2030 to 2032, 2036 and 2037'
    >>> ranges([2030.0]), ranges([])
    ('2030', 'none')
    """
    ordered = np.unique(list(numbers)).astype(int)
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    parts = ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run for run in runs)
    return listing((name for part in parts for name in part), most)
