"""The chapters' parameters, read from the comments in each chapter's ``parameters`` cell.

A comment ends with what the parameter takes: a range such as ``(0, 20]``, or ``{one, of, these}``.
A range is of whole numbers if the default, or the annotation, is an int.
"""

import ast
import re
from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

from bluecrab._publishing.contents import BOOK, CHAPTERS
from bluecrab.errors import InputError, nearest
from bluecrab.tables import BadCell, Column, Report, Style, parse

Value: TypeAlias = str | float | None

_FOLDERS = {"data_dir": "--data", "out_dir": "--out"}
_LINE = re.compile(r"(?P<name>\w+)(: (?P<type>\w+).*?)? = (?P<default>.+?)  # (?P<comment>.+)")


def _rule(name: str, comment: str, whole: bool) -> Column:
    if listed := re.fullmatch(r"(.+) \{(.+)\}", comment):
        return Column(name, "choice", listed[1], choices={c: c for c in listed[2].split(", ")})
    if ranged := re.fullmatch(r"(.+) ([\[(])(\S+), (\S+)([\])])", comment):
        meaning, left, low, high, right = ranged.groups()
        ends = float(low), float(high), left == "(", right == ")"
        return Column(name, "whole" if whole else "number", meaning, False, False, *ends)
    return Column(name, "label", comment)


@cache
def _declared(chapter: str) -> dict[str, tuple[Value, Column]]:
    text = (BOOK / f"{chapter}.md").read_text(encoding="utf-8")
    cell = re.findall(r"^:tags: \[parameters.*?\]\n(.*?)^```", text, re.S | re.M)[0]
    found = {}
    for line in cell.strip().splitlines():
        if not (parts := _LINE.fullmatch(line)):
            raise InputError(f"{chapter}.md: write {line!r} as: name = default  # meaning [0, 1]")
        default = ast.literal_eval(parts["default"])
        whole = parts["type"] == "int" or isinstance(default, int)
        found[parts["name"]] = default, _rule(parts["name"], parts["comment"], whole)
    return found


def defaults(chapter: str) -> dict[str, Value]:
    """The assignments in a chapter's ``parameters`` cell, other than its two folders."""
    return {name: value for name, (value, _) in _declared(chapter).items() if name not in _FOLDERS}


def reads(chapter: str) -> list[str]:
    """The groups of tables that a chapter reads, which its comment on ``data_dir`` lists."""
    return list(_declared(chapter)["data_dir"][1].choices)


RULES = {name: _declared(chapter)[name][1] for chapter in CHAPTERS for name in defaults(chapter)}


def _value(name: str, text: str) -> Value:
    if name not in RULES:
        hint = (
            f"use {_FOLDERS[name]}"
            if name in _FOLDERS
            else f"the nearest is {nearest(name, RULES)}"
        )
        raise InputError(f"-p {name}: there is no such parameter; {hint}")
    if text.lower() == "none" and any(defaults(c).get(name, "") is None for c in CHAPTERS):
        return None
    try:
        # "9,812" is refused, not guessed; a point is always a decimal point.
        value = parse(text, RULES[name], Style(None if "," in text else "."))
    except BadCell:
        raise InputError(
            f"-p {name}: {text!r} is not {RULES[name].allowed}, plainly written"
        ) from None
    assert isinstance(value, str | float)
    return int(value) if RULES[name].kind == "whole" else value


def settings(pairs: Sequence[Sequence[str]]) -> dict[str, Value]:
    """The ``-p`` options as checked values."""
    chosen, found = {}, Report()
    for name, text in pairs:
        with found.collecting():
            chosen[name] = _value(name, text)
    found.refuse()
    return chosen
