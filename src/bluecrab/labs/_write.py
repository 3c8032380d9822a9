"""Write each chapter's lab as a notebook."""

import ast
import io
import os
from base64 import b64encode
from collections.abc import Iterable, Iterator
from numbers import Integral
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from bluecrab.chapters import CHAPTERS
from bluecrab.errors import InputError
from bluecrab.labs._exercises import draws
from bluecrab.labs._key import Key, Task, Variables, key, run
from bluecrab.labs._plain import INSTALL, page_title, plain

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_HOW = """\
Run the next cell first. In each exercise, replace every `...` with your answer, run that cell, and
then run the check under it. Three significant figures are enough. A check says whether you are
right, or gives a hint. It does not read your plots, or what you write in words. The last cell says
what is left. To read about a function, run `help` on it.

Your lab is marked by running it from the top, so keep the headings and the names of the answers.
Before you hand it in, restart the kernel and run all of the cells."""
_WORDS = "*Double-click here, and answer the rest in words.*"
_PLOT = "# Draw your plot here, and label its axes."


def copies(cells: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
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
    yield from copies(task.exercise.statement)
    if solutions:
        yield new_markdown_cell("**Solution**")
        yield from copies(task.exercise.solution)
    elif task.answers:
        yield new_code_cell(_blanks(task))
    if answers := ", ".join(f"{name}={name}" for name in task.answers):
        yield new_code_cell(f"lab.check({task.exercise.number}, {answers})")
    if task.plot and not solutions:
        yield new_code_cell(_PLOT)
    if task.explain and not solutions:
        yield new_markdown_cell(_WORDS)


def lab_cells(lab: Key, seed: int, solutions: bool) -> list[NotebookNode]:
    title = f"# {'Solutions' if solutions else 'Lab'}: {page_title(lab.chapter)}"
    origin = plain(f"These are the exercises of the book's chapter of that name. {lab.about}")
    checks = f'lab = Lab("{lab.chapter}", seed=lab_seed, edition="{lab.edition}")'
    return [
        new_markdown_cell(f"{title}\n\n{origin}\n\n{INSTALL}\n\n{_HOW}"),
        new_code_cell(
            f"{lab.setup(seed)}  # chooses your simulated data\n\n"
            f"from bluecrab.labs import Lab\n\n{checks}"
        ),
        new_markdown_cell(f"## A reminder of the method\n\n{plain(lab.reminder)}"),
        *(cell for task in lab.tasks.values() for cell in _exercise(task, solutions)),
        new_markdown_cell("## What is left"),
        new_code_cell("lab.progress()"),
    ]


def _plots(source: str, variables: Variables) -> Iterator[NotebookNode]:
    """Run a cell that draws, with no window opened."""
    from matplotlib import pyplot as plt  # slow to import, and only the instructor's copy draws

    before = set(plt.get_fignums())
    with plt.ioff():
        run(ast.parse(source.replace("plt.show()", "pass")), variables)
    for number in sorted(set(plt.get_fignums()) - before):
        plt.figure(number).savefig(image := io.BytesIO(), format="png", bbox_inches="tight")
        plt.close(number)
        yield new_output("display_data", {"image/png": b64encode(image.getvalue()).decode()})


def _text(source: str, variables: Variables) -> Iterator[NotebookNode]:
    """Run a cell. As in Jupyter, the value of a closing expression is shown."""
    code, variables["_"] = ast.parse(source), None
    if code.body and isinstance(last := code.body[-1], ast.Expr):
        code.body[-1:] = ast.parse(f"_ = {ast.unparse(last)}").body
    printed = run(code, variables)
    if printed := printed + ("" if variables["_"] is None else f"{variables['_']}\n"):
        yield new_output("stream", name="stdout", text=printed)


def notebook(chapter: str, seed: int, solutions: bool) -> NotebookNode:
    cells = lab_cells(key(chapter), seed, solutions)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not a random one, so that a seed always gives the same file
    if solutions:  # run it, so that it shows this seed's answers when it is opened
        variables: Variables = {}
        for count, cell in enumerate((cell for cell in cells if cell.cell_type == "code"), 1):
            cell.execution_count = count
            cell.outputs = list((_plots if draws(cell) else _text)(cell.source, variables))
    made: NotebookNode = new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return made


def write_labs(
    folder: str | os.PathLike[str], *, seed: int = 1, solutions: bool = False
) -> list[str]:
    """Write ``<chapter>.ipynb`` for each chapter. A file that is already there is never replaced.

    Parameters
    ----------
    folder
        Where to write the labs. It is made if it is missing.
    seed
        A whole number, 0 or more, that chooses the simulated data. Give each student their own.
    solutions
        Whether to write the instructor's copy, with the solutions and this seed's answers.

    Returns
    -------
    list of str
        A line about each lab, which says whether it was written or an earlier file was kept.

    Examples
    --------
    >>> from tempfile import mkdtemp
    >>> from bluecrab.labs import write_labs
    >>> lines = write_labs(mkdtemp(), seed=27)
    >>> lines[0].endswith("dredge.ipynb")
    True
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
