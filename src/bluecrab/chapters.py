"""Which of the book's pages are notebooks and chapters, and what each chapter takes."""

import ast
from functools import cache
from typing import Any

import jupytext
import yaml
from nbformat import NotebookNode

from bluecrab.bundle import BOOK, ROOT

FURTHER = "-further"  # ends the name of the page that shows a chapter's "Going further"


def _pages(entry: dict[str, Any]) -> list[str]:
    """The pages of an ``entry`` of the table of contents, and of those below it, in order."""
    below = [each for key in ("parts", "chapters", "sections") for each in entry.get(key, [])]
    own = [entry["file"].removeprefix("book/")] if "file" in entry else []
    return own + [page for each in below for page in _pages(each)]


@cache
def _code_cells(page: str) -> list[NotebookNode]:
    text = (BOOK / f"{page}.md").read_text("utf-8")
    cells = jupytext.reads(text, "md:myst").cells if text.startswith("---") else []  # front matter
    return [cell for cell in cells if cell.cell_type == "code"]


def _parameters_cell(page: str) -> NotebookNode | None:
    tagged = (cell for cell in _code_cells(page) if "parameters" in cell.metadata.get("tags", []))
    return next(tagged, None)


_CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
NOTEBOOKS = tuple(filter(_code_cells, _pages(_CONTENTS)))
_FIRST_CELLS = {page: cell for page in NOTEBOOKS if (cell := _parameters_cell(page))}
CHAPTERS = tuple(_FIRST_CELLS)  # the notebooks that read a data folder


def notebook_of(page: str) -> str | None:
    """The notebook that a ``page``, such as ``book/dredge-further``, shows; None if it is text."""
    name = page.removeprefix("book/").removesuffix(FURTHER)
    return name if name in NOTEBOOKS else None


def takes(chapter: str) -> dict[str, Any]:
    """The parameters in a ``chapter``'s first cell, less its two folders, with any plain value."""
    found = {}
    for line in ast.parse(_FIRST_CELLS[chapter].source).body:
        match line:
            case ast.Assign(targets=[ast.Name(name)]) if name not in ("data_dir", "out_dir"):
                found[name] = line.value.value if isinstance(line.value, ast.Constant) else None
    return found


def reads(chapter: str) -> list[str] | None:
    """The groups of tables that a ``chapter`` reads, if its first cell's options list them."""
    groups: list[str] | None = _FIRST_CELLS[chapter].metadata.get("reads")
    return groups
