"""Whose data a result rests on. Tables carry it in ``attrs``, and other results as ``source``.

A source is some of the words in SOURCES, separated by spaces. It is empty for a bare formula.
It is only ever a label. pandas drops ``attrs`` in a merge, so no number may depend on it.
"""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import wraps
from typing import Any, ParamSpec, Self, TypeVar, cast

import pandas as pd

SOURCES = ("published", "simulated", "yours")
_MOST_ROWS = 5000  # a longer table is a bootstrap's draws, whose copy would cost too much memory

P = ParamSpec("P")
T = TypeVar("T")


class Source(str):
    """The words of a source. If it is not ``known``, ``yours`` is only what is left to say."""

    known = True
    values: Mapping[Any, set[float]] = {}  # a published table's, by which an edit is noticed
    in_rows = False  # whether that table had a column of sources

    def __deepcopy__(self, memo: object) -> Self:  # pandas copies ``attrs`` at every step
        return self


def _source(words: str, known: bool) -> Source:
    source = Source(words)
    source.known = known
    return source


def _values(table: pd.DataFrame | pd.Series) -> dict[Any, set[float]]:
    columns = table.items() if isinstance(table, pd.DataFrame) else [(table.name, table)]
    return {
        name: {value for value in column.tolist() if value is not pd.NA and value == value}
        for name, column in columns
        if column.dtype.kind in "iuf"
    }


def _edited(table: pd.DataFrame | pd.Series, marked: Source) -> bool:
    """Whether a column holds a number that it did not hold when it was marked as published."""
    now = _values(table) if marked.values else {}
    return any(not now[name] <= then for name, then in marked.values.items() if name in now)


def _of_table(table: pd.DataFrame | pd.Series) -> tuple[str, bool]:
    """A table's source, and whether its own column of sources is what gives it."""
    marked = table.attrs.get("source")
    if marked is not None and not isinstance(marked, Source):  # the user has said
        return str(marked), False
    in_rows = isinstance(table, pd.DataFrame) and len(table) > 0 and "source" in table
    if marked is not None and (marked.in_rows or not in_rows) and _edited(table, marked):
        return _source(marked.replace("published", "yours"), known=False), False
    if in_rows:
        return _source(" ".join(map(str, table["source"].unique())), is_known(marked)), True
    return (_source("yours", known=False) if marked is None else marked), False


def _sources(thing: object) -> Iterator[str]:
    if isinstance(thing, pd.DataFrame | pd.Series):
        yield _of_table(thing)[0]
    elif isinstance(thing, Mapping):
        for value in thing.values():
            yield from _sources(value)
    else:
        yield getattr(thing, "source", "")


def is_known(source: str | None) -> bool:
    return getattr(source, "known", True)


def source_of(*results: object) -> str:
    """Whose data some tables or results rest on.

    Parameters
    ----------
    *results
        Tables, studies or fits.

    Returns
    -------
    str
        ``published``, ``simulated`` or ``yours``, or several of them separated by spaces. A table
        that you made or merged, or a published one whose numbers you changed, counts as yours.

    Examples
    --------
    >>> from bluecrab.tables import Data
    >>> rates = Data()["exploitation"]
    >>> source_of(rates), source_of(rates.assign(u=rates["u"] / 2))
    ('published', 'yours')
    """
    parts = [source for one in results for source in _sources(one)]
    found = {word if word in SOURCES else "yours" for part in parts for word in part.split()}
    return _source(" ".join(sorted(found)), all(map(is_known, parts)))


def chief(source: str) -> str:
    """The one word for a result file: the source that is furthest from print."""
    return next((word for word in ("simulated", "yours") if word in source), "published")


def mark(result: T, source: str) -> T:
    """A shallow copy of a table or a result that rests on ``source``, with the tables it holds."""
    if isinstance(result, pd.DataFrame | pd.Series):
        table = result.copy(deep=False)
        marked = table.attrs["source"] = _source(source, is_known(source))
        if "published" in source and len(table) <= _MOST_ROWS:
            marked.values, marked.in_rows = _values(table), "source" in table
        return cast(T, table)
    if isinstance(result, dict):
        return cast(T, {name: mark(value, source) for name, value in result.items()})
    if "source" in getattr(result, "__dict__", ()):
        result = copy(result)
        vars(result).update(mark(vars(result), source), source=source)
    return result


def sourced(estimator: Callable[P, T], source: str = "") -> Callable[P, T]:
    """Make a function's result rest on ``source``, or else on the sources of its arguments."""

    @wraps(estimator)
    def marked(*args: P.args, **kwargs: P.kwargs) -> T:
        # ``errors.warn`` looks for this variable, to say whose data a warning is about.
        rests_on = source or source_of(*args, *kwargs.values()) or _source("yours", known=False)
        return mark(estimator(*args, **kwargs), rests_on)

    return marked


def simulated(simulator: Callable[P, T]) -> Callable[P, T]:
    return sourced(simulator, "simulated")


def published(reader: Callable[P, T]) -> Callable[P, T]:
    return sourced(reader, "published")


def with_source(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a ``source`` column, so that its rows keep their source among others'."""
    if not _of_table(table)[1]:
        table = table.assign(source=str(source_of(table)))
    table = table.copy(deep=False)
    table.attrs.pop("source", None)
    return table
