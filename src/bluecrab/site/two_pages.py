"""Show one notebook as two pages: a chapter's lesson, and its "Going further"."""

import re
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx

from bluecrab.chapters import CHAPTERS, FURTHER, notebook_of


def further_cells(cells: list[NotebookNode]) -> range:
    """The places of the cells from the heading "Going further" up to the exercises."""

    def place(heading: str, first: int) -> int:
        for number, cell in enumerate(cells[first:], first):
            if cell.cell_type == "markdown" and re.match(rf"(\(.*\)=\s+)?{heading}", cell.source):
                return number
        return len(cells)

    start = place("# Going further", 0)
    return range(start, place("## Exercises", start))


def _name_fold(cell: NotebookNode) -> None:
    """Say what a folded cell holds, so that a reader can tell whether to open it."""
    if "hide-input" in (tags := cell.metadata.get("tags", [])):
        what = "imports" if re.search("^(from|import) ", cell.source, re.M) else "code"
        what = "code that saves the results" if "page.save" in cell.source else what
        what = "parameters" if "parameters" in tags else what
        what = "parameters of this run" if "injected-parameters" in tags else what
        prompts = {"code_prompt_show": f"Show the {what}", "code_prompt_hide": f"Hide the {what}"}
        cell.metadata["mystnb"] = prompts


def cut(app: Sphinx, name: str, source: list[str]) -> None:
    """Replace a page's source with its own part of the chapter's notebook."""
    if (chapter := notebook_of(name)) not in CHAPTERS:
        return
    path = Path(app.env.doc2path(f"book/{chapter}"))
    executed = path.suffix == ".ipynb"
    notebook = nbformat.read(path, 4) if executed else jupytext.read(path)
    cells, further = notebook.cells, further_cells(notebook.cells)
    for cell in cells:
        _name_fold(cell)
    if not name.endswith(FURTHER):
        del cells[further.start : further.stop]
    else:
        app.env.note_dependency(str(path))
        # Plain Jupyter Book runs each page afresh, so this one needs the lesson's code, unseen.
        lesson = [] if executed else [c for c in cells[: further.start] if c.cell_type == "code"]
        for cell in lesson:
            cell.metadata = {"tags": ["remove-cell"]}
        notebook.cells = lesson + cells[further.start : further.stop]
    source[0] = nbformat.writes(notebook) if executed else jupytext.writes(notebook, "md:myst")
