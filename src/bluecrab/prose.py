"""Numbers and lists as they are written in a sentence."""

from collections.abc import Iterable
from math import isnan

from bluecrab import text
from bluecrab.text import number as number
from bluecrab.words import words


def interval(estimate: float, lower: float, upper: float, digits: int = 2) -> str:
    """An ``estimate`` with its ``lower`` and ``upper`` limits, to ``digits`` decimal places.

    Examples
    --------
    >>> interval(0.4255, -0.32, 1.1)
    '0.43 (95% limits −0.32 to 1.10)'
    """
    low, high = number(lower, digits), number(upper, digits)
    limits = "no limits" if isnan(lower) else f"95% limits {low} to {high}"
    return f"{number(estimate, digits)} ({limits})"


def year_span(years: Iterable[int]) -> str:
    """The first and the last of some ``years``, as in "1990 to 1999"."""
    return span(years, 0).replace(",", "")


def counted(count: int, noun: str) -> str:
    """A ``count`` and its ``noun``, which takes an s unless the count is one."""
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def crabs_in_words(estimate: float, lower: float, upper: float) -> str:
    """An ``estimate`` and its ``lower`` and ``upper`` limits, in crabs; in millions if large.

    Examples
    --------
    >>> crabs_in_words(5.4e6, 3e6, 9e6)
    '5.40 million crabs (95% limits 3.00 to 9.00)'
    """
    scale, digits, unit = (1e6, 2, "million crabs") if estimate >= 1e6 else (1, 0, "crabs")
    phrase = interval(estimate / scale, lower / scale, upper / scale, digits)
    return "no estimate" if isnan(estimate) else phrase.replace(" ", f" {unit} ", 1)


def span(values: Iterable[float], digits: int = 2) -> str:
    """The range of some ``values`` to ``digits`` decimal places, or the one value they share."""
    known = [value for value in values if not isnan(value)] or [float("nan")]
    return " to ".join(dict.fromkeys(number(end, digits) for end in (min(known), max(known))))


def listing(items: Iterable[object], most: int = 12) -> str:
    """The ``items`` joined with commas and "and". Any beyond the first ``most`` are counted."""
    return text.listing(map(words, items), most)
