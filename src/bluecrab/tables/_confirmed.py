"""The lines of bluecrab.toml by which an analyst corrects or confirms what the book doubts."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from bluecrab.tables._cells import LAYOUT, Rules, legible, text_of

_YEARS = re.compile(r"(.* in )(\d{4})(?: to (\d{4}))?")


def toml_text(text: str) -> str:
    """Any ``text`` as a TOML string on one line."""
    escaped = re.sub(r'(["\\])', r"\\\1", legible(text))
    return '"' + "".join(x if x.isprintable() else f"\\U{ord(x):08x}" for x in escaped) + '"'


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.A) else toml_text(name)


def toml_value(value: object) -> str:
    """Text, a number or a date, or a list or a table of those, as TOML on one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{toml_key(k)} = {toml_value(v)}' for k, v in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return toml_text(value) if isinstance(value, str) else str(value).lower().removesuffix(".0")


def to_put(rules: Rules, where: str, key: str, name: str, value: object) -> str:
    """The words that give the line for ``key.name``, with whatever else that key has already."""
    if not (old := rules.written.get(key)):
        return f"put {key}.{toml_key(name)} = {toml_value(value)} {where}"
    return f"put {key} = {toml_value(old | {name: value})} {where}, in place of the {key} there"


def by_year(names: Iterable[str]) -> frozenset[str]:
    """The ``names``, with one for each year in place of any that ends in a run of years."""
    found = set()
    for name in map(text_of, names):
        if (run := _YEARS.fullmatch(name)) and run[3]:
            found |= {f"{run[1]}{year}" for year in range(int(run[2]), int(run[3]) + 1)}
        else:
            found.add(name)
    return frozenset(found)


def _in_runs(names: Iterable[str]) -> list[str]:
    """The reverse of :func:`by_year`."""

    def run_of(pair: tuple[int, str]) -> object:
        dated = _YEARS.fullmatch(pair[1])
        return (dated[1], int(dated[2]) - pair[0]) if dated else pair

    runs = ([name for _, name in run] for _, run in groupby(enumerate(sorted(names)), run_of))
    return [f"{run[0]} to {run[-1][-4:]}" if run[1:] else run[0] for run in runs]


def how_to_confirm(doubts: Mapping[str, list[str]], confirmed: frozenset[str]) -> list[str]:
    """What to do about the ``doubts``, and a line that confirms them and the earlier ones."""
    names = _in_runs(confirmed.union(*doubts.values()))
    place = "in place of the one that is there" if confirmed else "above any [section]"
    return [
        f"Correct what is wrong. If the data are right after all, put this line at the top of "
        f"{LAYOUT} in the data folder, {place}:",
        f"confirmed = [{', '.join(map(toml_text, names))}]",
    ]
