"""Steps on tables that several chapters share."""

from collections.abc import Mapping
from typing import Any, TypeVar

import pandas as pd

from bluecrab.numeric import Floats, floats

Values = TypeVar("Values", pd.DataFrame, "pd.Series[float]")


def optional(table: pd.DataFrame, name: str) -> pd.Series:
    """The column of this ``name``, which is all blank if the ``table`` lacks it."""
    return table.reindex(columns=[name])[name]


def column_or(table: pd.DataFrame, name: str, default: float) -> Floats:
    """An :func:`optional` column of numbers, with ``default`` for its blanks."""
    return floats(optional(table, name).astype(float).fillna(default))


def pieces(table: pd.DataFrame, rows: int = 500_000) -> list[pd.DataFrame]:
    """The ``table`` in one or more runs of ``rows``, for a step that takes much memory for each."""
    return [table.iloc[start : start + rows] for start in range(0, len(table) or 1, rows)]


def group_sums(values: Values, by: Any) -> Values:
    """The sums of ``values`` in groups, each blank if any of its terms is.

    pandas 2 has no ``skipna`` for the sums of groups.
    """
    return values.groupby(by).sum().mask(values.isna().groupby(by).any())


def stacked(tables: Mapping[Any, pd.DataFrame], label: str) -> pd.DataFrame:
    """The ``tables`` one above another, with each one's key in a first column, ``label``."""
    table: pd.DataFrame = pd.concat(tables, names=[label])
    return table.reset_index(label).reset_index(drop=True)


def every_year(table: pd.DataFrame) -> pd.DataFrame:
    """The ``table`` by its ``year``, with a blank row for each year that it skips."""
    years = pd.RangeIndex(int(table["year"].min()), int(table["year"].max()) + 1, name="year")
    return table.set_index("year").reindex(years)
