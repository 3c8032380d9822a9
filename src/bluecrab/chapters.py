"""Which of the book's pages are notebooks and chapters, and what each chapter takes."""

import ast
import re
from functools import cache
from typing import Any

import yaml

from bluecrab.bundle import BOOK, ROOT

FURTHER = "-further"  # ends the name of the page that shows a chapter's "Going further"
_CODE_CELL = re.compile(r"---.*?^`{3,}\{code-cell\}", re.M | re.S)  # after front matter
_PARAMETERS = re.compile(r"^:?tags:.*\bparameters\b", re.M)


def _pages(entry: dict[str, Any]) -> list[str]:
    """The pages of an ``entry`` of the table of contents, and of those below it, in order."""
    below = [each for key in ("parts", "chapters", "sections") for each in entry.get(key, [])]
    own = [entry["file"].removeprefix("book/")] if "file" in entry else []
    return own + [page for each in below for page in _pages(each)]


@cache
def _first_cell(chapter: str) -> Any:
    import jupytext  # slow to import, and the command's help needs only the chapters' names

    cells = jupytext.reads(_TEXTS[chapter], "md:myst").cells
    return next(cell for cell in cells if "parameters" in cell.metadata.get("tags", []))


_CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
_TEXTS = {page: (BOOK / f"{page}.md").read_text("utf-8") for page in _pages(_CONTENTS)}
NOTEBOOKS = tuple(page for page, text in _TEXTS.items() if _CODE_CELL.match(text))
CHAPTERS = tuple(page for page in NOTEBOOKS if _PARAMETERS.search(_TEXTS[page]))  # read a folder


def notebook_of(page: str) -> str | None:
    """The notebook that a ``page``, such as ``book/dredge-further``, shows; None if it is text."""
    name = page.removeprefix("book/").removesuffix(FURTHER)
    return name if name in NOTEBOOKS else None


def takes(chapter: str) -> dict[str, Any]:
    """The parameters in a ``chapter``'s first cell, less its two folders, with any plain value."""
    found = {}
    for line in ast.parse(_first_cell(chapter).source).body:
        match line:
            case ast.Assign(targets=[ast.Name(name)]) if name not in ("data_dir", "out_dir"):
                found[name] = line.value.value if isinstance(line.value, ast.Constant) else None
    return found


def reads(chapter: str) -> list[str] | None:
    """The groups of tables that a ``chapter`` reads, if its first cell's options list them."""
    groups: list[str] | None = _first_cell(chapter).metadata.get("reads")
    return groups
