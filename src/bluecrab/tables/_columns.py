"""What a column and a table's declaration can say."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal, Self

Kind = Literal["label", "choice", "flag", "whole", "number", "rate", "percent", "date", "month"]
COUNTLESS = 1e12  # keeps counts within an integer, and is too large to be worth stating


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    optional: bool = False  # the column may be absent, and its cells blank
    blank: bool = False  # the column must be there, but its cells may be blank
    low: float = 0
    high: float = inf
    open_low: bool = False  # ``low`` itself is refused
    open_high: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)  # each spelling, and its meaning
    month_first: bool | None = None  # for dates; None leaves it to the file to settle
    assumed: str = ""  # the value that a blank stands for
    unless: str = ""  # other columns, any of which can take its place
    instead_of: str = ""  # another column; if the file has that one, this one is not read
    also: str = ""  # a second header by which it is found
    season: Literal["", "starts", "ends"] = ""  # 2015/16 is read as the year in which it does this
    tally: bool = False  # an amount, which can be summed over rows
    usual: tuple[float, float] = (-inf, inf)  # a value outside is read, with a warning
    spread: float = 0  # so is one that is this many times the column's median, or a like fraction

    def named(self, name: str) -> Self:
        return replace(self, name=name)

    @property
    def adds_up(self) -> bool:
        """Whether the sum of several such columns is one too."""
        return self.tally or self.name.endswith(("_millions", "_km2", "_tags", "released"))

    @property
    def allowed(self) -> str:
        """What a cell may hold, in words."""
        if self.kind == "choice":
            return "one of " + ", ".join(dict.fromkeys(self.choices.values()))
        if self.kind == "flag" and self.choices:
            first = {value: word for word, value in reversed(list(self.choices.items()))}
            return f"1 or 0, or {first['1']} or {first['0']}"
        fixed = {"label": "text", "flag": "1 or 0", "date": "a date", "month": "a month, 1 to 12"}
        if self.kind in fixed:
            return fixed[self.kind]
        if self.name.endswith("year") or self.name == "YEAR":
            return "a year with four digits"
        noun = "a whole number" if self.kind == "whole" else "a number"
        if self.low == -inf:
            return noun
        low = f"{noun}, {'above' if self.open_low else 'at least'} {self.low:,.10g}"
        high = f" and {'below' if self.open_high else 'at most'} {self.high:,.10g}"
        return low + high if self.high < COUNTLESS else low


@dataclass(frozen=True)
class Schema:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # no two rows may agree on all of these that are present
    rest: Column | None = None  # stands for any number of further columns, named by the user
    missing: str = ""  # a number that this format writes for a blank
    summed: bool = False  # rows that share the key are summed, if another column tells them apart

    def lacking(self, have: Collection[str]) -> list[Column]:
        """The columns that a table still needs, if it has those named in ``have``."""
        needed = [c for c in self.columns if not c.optional and c.name not in have]
        return [column for column in needed if set(column.unless.split()).isdisjoint(have)]

    @property
    def required(self) -> list[Column]:
        return [column for column in self.columns if not (column.optional or column.unless)]
