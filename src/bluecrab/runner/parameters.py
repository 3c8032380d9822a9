"""Which parameters each chapter takes, and which groups of tables it reads."""

import re
from functools import cache
from typing import Any

from bluecrab._publishing.contents import BOOK
from bluecrab.tables import PARAMETERS, Data


@cache
def _first_cell(chapter: str) -> str:
    text = (BOOK / f"{chapter}.md").read_text(encoding="utf-8")
    return str(re.findall(r"^:tags: \[parameters.*?\]\n(.*?)^```", text, re.S | re.M)[0])


def takes(chapter: str) -> list[str]:
    """The parameters in a ``chapter``'s first cell, other than its two folders."""
    return [n for n in re.findall(r"^(\w+) =", _first_cell(chapter), re.M) if n in PARAMETERS]


def reads(chapter: str) -> list[str]:
    """The groups of tables that a ``chapter`` reads, which its comment on ``data_dir`` lists."""
    return str(re.findall(r"^data_dir.*\{(.*)\}", _first_cell(chapter), re.M)[0]).split(", ")


def in_use(chapter: str, data: Data) -> dict[str, Any]:
    """The value of each parameter that a ``chapter`` takes, in a run on ``data``."""
    values = {name: getattr(data.settings, name) for name in takes(chapter)}
    facts = [name for name, value in values.items() if value is None and PARAMETERS[name].about]
    return values | {name: PARAMETERS[name].bay for name in facts if data.subject != "own"}
