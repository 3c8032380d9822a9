"""Find the exercises in a chapter's notebook."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

# An exercise with no code of its own is one box. Spell it as the others are, with two ends.
_BOXED = re.compile(r"^:::\{exercise\}(.*?\n:label:.*?\n)(.*?)^:::$", re.M | re.S)
_TWO_ENDS = r"```{exercise-start}\1```\n\2```{exercise-end}\n```"
_GATE = re.compile(r"^```\{((?:exercise|solution)-(?:start|end))\}(.*?)^```$", re.M | re.S)


@dataclass
class Exercise:
    """The cells of an exercise and of its solution. Each chapter numbers its own from 1."""

    number: int
    title: str
    statement: list[NotebookNode] = field(default_factory=list)
    solution: list[NotebookNode] = field(default_factory=list)

    @property
    def heading(self) -> str:
        return f"Exercise {self.number}. {self.title}"


def draws(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and "plt." in cell.source


def code_of(cells: Iterable[NotebookNode]) -> str:
    """The cells' code. Plots are left out, or a check would draw the solution's."""
    return "\n".join(cell.source for cell in cells if cell.cell_type == "code" and not draws(cell))


def _prose(text: str) -> list[NotebookNode]:
    return [new_markdown_cell(text.strip())] if text.strip() else []


def split(cells: Iterable[NotebookNode]) -> list[NotebookNode | Exercise]:
    """The cells, with those of each exercise and its solution gathered into one item."""
    items: list[NotebookNode | Exercise] = []
    exercises: list[Exercise] = []
    inside: list[NotebookNode] | None = None

    def keep(found: list[NotebookNode]) -> None:
        (items if inside is None else inside).extend(found)

    for cell in cells:
        if cell.cell_type != "markdown":
            keep([cell])
            continue
        first, *rest = _GATE.split(_BOXED.sub(_TWO_ENDS, cell.source))
        keep(_prose(first))
        for gate, head, text in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            if gate == "exercise-start":
                exercises.append(Exercise(len(exercises) + 1, head.splitlines()[0].strip()))
                items.append(exercises[-1])
                inside = exercises[-1].statement
            else:
                inside = exercises[-1].solution if gate == "solution-start" else None
            keep(_prose(text))
    return items
