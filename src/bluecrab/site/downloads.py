"""A chapter's notebook as it is handed out: plain Markdown, with the solutions at the end."""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from bluecrab.labs import INSTALL, Exercise, draws, equations, plain, references, split
from bluecrab.outputs import MIME, UNSEEN, forms, numbered, paragraph
from bluecrab.site.repository import Repository

_FIRST = "install"  # the id of the cell that is put first


def _in_order(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    items = split(cells)
    for item in items:
        if isinstance(item, Exercise):
            yield from (new_markdown_cell(f"### {item.heading}"), *item.statement)
        else:
            yield item
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    if cited := references(prose):
        yield new_markdown_cell(cited)
    if exercises := [item for item in items if isinstance(item, Exercise)]:
        yield new_markdown_cell("## Solutions")
    for exercise in exercises:
        yield new_markdown_cell(f"### Solution to {exercise.heading}")
        # Later exercises reuse its names, so its data are made again.
        yield from (deepcopy(cell) for cell in exercise.statement if cell.cell_type == "code")
        yield from exercise.solution


def _shown(cell: NotebookNode, counts: Counter[str]) -> Iterator[NotebookNode]:
    """A ``cell``'s outputs, numbered and captioned, without the data that are for the site."""
    for output in cell.outputs:
        if not (item := output.get("data", {}).get(MIME)):
            yield output
        elif item["kind"] not in UNSEEN:
            item = numbered(item, counts, cell.metadata.get("caption", ""))
            yield new_output("display_data", forms(item))


def _fold(cell: NotebookNode) -> None:
    """JupyterLab ignores the book's tags. The parameters stay open, since they are to be edited."""
    tags = set(cell.metadata.get("tags", []))
    if tags & {"hide-input", "remove-input"} and not tags & {"parameters", "injected-parameters"}:
        cell.metadata["jupyter"] = {"source_hidden": True}


def _make_plain(cells: list[NotebookNode]) -> None:
    labels = equations("\n".join(cell.source for cell in cells if cell.cell_type == "markdown"))
    counts: Counter[str] = Counter()
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = plain(cell.source, labels)
        elif cell.cell_type == "code":
            _fold(cell)
            cell.outputs = list(_shown(cell, counts))
            caption = cell.metadata.get("caption", "")
            if caption and cell.outputs and draws(cell):
                words = {"text/html": paragraph(caption), "text/plain": caption}
                for output in cell.outputs:  # pyplot's only words are the figure's size
                    output.get("data", {}).pop("text/plain", None)
                cell.outputs.append(new_output("display_data", words))


def write_plain(source: Path, target: Path, repository: Repository | None = None) -> None:
    """Copy a chapter's notebook, in a form that reads properly in JupyterLab and VS Code.

    With a ``repository``, its first cell installs the package from there.
    """
    notebook = nbformat.read(source, 4)
    if notebook.cells[0].get("id") == _FIRST:  # Sphinx may leave the last build's copy in place
        del notebook.cells[0]
    else:
        notebook.cells = list(_in_order(notebook.cells))
        _make_plain(notebook.cells)
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
    first = new_code_cell(repository.install_cell) if repository else new_markdown_cell(INSTALL)
    first.id = _FIRST
    notebook.cells.insert(0, first)
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the first whose cells have ids
    notebook.metadata.pop("jupytext", None)  # or its extension would pair the file with a MyST one
    nbformat.write(notebook, target)
