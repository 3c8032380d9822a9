"""Show one notebook as two pages: a chapter's lesson, and its "Going further"."""

import re
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx

from bluecrab._publishing.contents import CHAPTERS, FURTHER


def further_cells(cells: list[NotebookNode]) -> range:
    """The places of the cells from the heading "Going further" up to the exercises."""

    def place(heading: str, first: int) -> int:
        for number, cell in enumerate(cells[first:], first):
            if cell.cell_type == "markdown" and re.match(rf"(\(.*\)=\s+)?{heading}", cell.source):
                return number
        return len(cells)

    start = place("# Going further", 0)
    return range(start, place("## Exercises", start))


def cut(app: Sphinx, name: str, source: list[str]) -> None:
    """Replace a page's source with its own part of the chapter's notebook."""
    page = name.removeprefix("book/")
    if (chapter := page.removesuffix(FURTHER)) not in CHAPTERS:
        return
    path = Path(app.env.doc2path(f"book/{chapter}"))
    executed = path.suffix == ".ipynb"
    notebook = nbformat.read(path, 4) if executed else jupytext.read(path)
    cells, further = notebook.cells, further_cells(notebook.cells)
    if not further:
        source[0] = source[0] if page == chapter else STUB[executed]
        return
    if page == chapter:
        del cells[further.start : further.stop]
    else:
        app.env.note_dependency(str(path))
        # Plain Jupyter Book runs each page afresh, so this one needs the lesson's code, unseen.
        lesson = [] if executed else [c for c in cells[: further.start] if c.cell_type == "code"]
        for cell in lesson:
            cell.metadata = {"tags": ["remove-cell"]}
        notebook.cells = lesson + cells[further.start : further.stop]
    source[0] = nbformat.writes(notebook) if executed else jupytext.writes(notebook, "md:myst")


STUB = {
    False: "# Going further\n",
    True: nbformat.writes(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# Going further")])
    ),
}
