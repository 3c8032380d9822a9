"""Write each chapter's lab as a notebook."""

import ast
import os
from collections.abc import Iterable, Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from bluecrab._publishing.contents import CHAPTERS
from bluecrab.errors import InputError
from bluecrab.labs._key import Task, key, run
from bluecrab.labs._plain import INSTALL, page_title, plain

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_HOW = """\
Run the next cell first. In each exercise, replace every `...` with your answer, run that cell, and
then run the check under it. Three significant figures are enough. A check says whether you are
right, or gives a hint. It does not read what you write in words. The last cell says what is left.
To read about a function, run `help` on it."""


def _copies(cells: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    for cell in cells:
        is_code = cell.cell_type == "code"
        yield new_code_cell(cell.source) if is_code else new_markdown_cell(plain(cell.source))


def _blanks(task: Task) -> str:
    steps = ast.parse(task.solution).body
    functions = {step.name: step for step in steps if isinstance(step, ast.FunctionDef)}
    lines = []
    for name, meaning in task.answers.items():
        if name in functions:
            arguments = ast.unparse(functions[name].args)
            lines.append(f"def {name}({arguments}):\n    return ...  # {meaning}\n\n")
        else:
            lines.append(f"{name} = ...  # {meaning}")
    return "\n".join(lines).strip()


def _exercise(task: Task, solutions: bool) -> Iterator[NotebookNode]:
    yield new_markdown_cell(f"## {task.exercise.heading}")
    yield from _copies(task.exercise.statement)
    if solutions:
        yield new_markdown_cell("**Solution**")
        yield from _copies(task.exercise.solution)
    else:
        yield new_code_cell(_blanks(task))
    answers = ", ".join(f"{name}={name}" for name in task.answers)
    yield new_code_cell(f"lab.check({task.exercise.number}, {answers})")
    if task.explain and not solutions:
        yield new_markdown_cell("*Double-click here, and answer the rest in words.*")


def _fill_outputs(cells: Iterable[NotebookNode]) -> None:
    """Run the instructor's copy, so that it shows this seed's answers when it is opened."""
    variables: dict[str, Any] = {}
    for count, cell in enumerate((cell for cell in cells if cell.cell_type == "code"), 1):
        cell.execution_count = count
        if printed := run(ast.parse(cell.source), variables):
            cell.outputs = [new_output("stream", name="stdout", text=printed)]


def notebook(chapter: str, seed: int, solutions: bool) -> NotebookNode:
    lab = key(chapter)
    title = f"# {'Solutions' if solutions else 'Lab'}: {page_title(chapter)}"
    origin = plain(f"These are the exercises of the book's chapter of that name. {lab.about}")
    checks = f'from bluecrab.labs import Lab\n\nlab = Lab("{chapter}", seed=lab_seed)'
    cells = [
        new_markdown_cell(f"{title}\n\n{origin}\n\n{INSTALL}\n\n{_HOW}"),
        new_code_cell(f"{lab.setup(seed)}  # chooses your simulated data\n\n{checks}"),
        new_markdown_cell(f"## A reminder of the method\n\n{plain(lab.reminder)}"),
        *(cell for task in lab.tasks.values() for cell in _exercise(task, solutions)),
        new_markdown_cell("## What is left"),
        new_code_cell("lab.progress()"),
    ]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not a random one, so that a seed always gives the same file
    if solutions:
        _fill_outputs(cells)
    made: NotebookNode = new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return made


def write_labs(
    folder: str | os.PathLike[str], *, seed: int = 1, solutions: bool = False
) -> list[str]:
    """Write ``<chapter>.ipynb`` for each chapter, and return a line about each.

    ``seed`` chooses the simulated data, and ``solutions`` makes the instructor's copy. A file that
    is already there is never replaced.
    """
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}")
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose a folder for the labs")
    folder.mkdir(parents=True, exist_ok=True)
    lines = []
    for chapter in CHAPTERS:
        path = folder / f"{chapter}.ipynb"
        if os.path.lexists(path):
            lines.append(f"Kept {path}, which was already there. For a new copy, move it away.")
            continue
        text = nbformat.writes(notebook(chapter, seed, solutions))
        with path.open("x", encoding="utf-8") as file:
            file.write(text + "\n")
        lines.append(f"Wrote {path}")
    return lines
