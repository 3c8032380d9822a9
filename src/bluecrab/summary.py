"""How a result shows itself: as a table in Jupyter, and as short text in a terminal."""

from abc import ABC, abstractmethod
from html import escape

import pandas as pd

from bluecrab.text import number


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
