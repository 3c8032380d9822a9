"""How a result shows itself: as a table in Jupyter, and as short text in a terminal."""

from abc import ABC, abstractmethod
from html import escape
from math import floor, isfinite, isinf, isnan, log10

import pandas as pd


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


def _typed(value: float) -> str:
    """In ASCII, which every console can print."""
    return number(value).replace("−", "-").replace("–", "NaN").replace("∞", "inf")


class Result(ABC):
    """Give a subclass's dataclass ``repr=False``, or it will replace this text."""

    @abstractmethod
    def _summary(self) -> tuple[str, pd.DataFrame]:
        """One sentence, and the result's main table."""

    def __repr__(self) -> str:
        title, table = self._summary()
        text = table.to_string(index=False, float_format=_typed, max_rows=20, max_cols=12)
        return f"{title}\n{text.replace('<NA>', '    ')}"

    def _repr_html_(self) -> str:
        title, table = self._summary()
        html = table.to_html(index=False, float_format=number, max_rows=60, border=0)
        return f"<p>{escape(title)}</p>{html.replace('&lt;NA&gt;', '')}"
