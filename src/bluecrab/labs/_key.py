"""A lab's key: the chapter's exercises, and what ``book/labs/<chapter>.toml`` adds to them."""

import ast
import io
import tomllib
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from typing import Any

import jupytext

from bluecrab._publishing.contents import BOOK, CHAPTERS
from bluecrab.errors import InputError
from bluecrab.labs._exercises import Exercise, code_of, split


@dataclass(frozen=True)
class Task:
    """An exercise, and how to check it.

    ``answers`` describes each variable or function of the solution that the student supplies.
    ``cases`` is code for a list of the arguments on which a function is tried. A mistake is a
    piece of the solution's code, a likely slip in its place, and the hint that the slip earns.
    ``hint`` is for any other wrong answer.
    """

    exercise: Exercise
    answers: dict[str, str]
    hint: str
    mistakes: list[tuple[str, str, str]]
    cases: str = ""
    explain: bool = False
    tolerance: float = 0.005  # relative: three significant figures are enough

    @property
    def solution(self) -> str:
        return code_of(self.exercise.solution)


@dataclass(frozen=True)
class Key:
    about: str
    reminder: str
    imports: str
    tasks: dict[int, Task]

    def setup(self, seed: int) -> str:
        return f"{self.imports.strip()}\n\nlab_seed = {seed}"

    def solve(self, task: Task, seed: int, slip: tuple[str, str] = ("", "")) -> dict[str, Any]:
        """The variables that the solution leaves, perhaps with one piece of it replaced."""
        given = (
            f"{self.setup(seed)}\n{code_of(task.exercise.statement)}\ncases = {task.cases or []}"
        )
        steps = ast.parse(f"{given}\n{task.solution.replace(*slip)}")
        # A slip would stop at the solution's own comparison with the library.
        steps.body = [step for step in steps.body if not isinstance(step, ast.Assert)]
        variables: dict[str, Any] = {}
        run(steps, variables)
        return variables


def run(code: ast.Module, variables: dict[str, Any]) -> str:
    """Run the book's own code, and return what it prints."""
    with redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings(action="ignore"):
        exec(compile(code, "solution", "exec"), variables)
    return printed.getvalue()


@cache
def key(chapter: str) -> Key:
    if chapter not in CHAPTERS:
        raise InputError(f"chapter must be one of {', '.join(CHAPTERS)}, not {chapter!r}")
    notes = tomllib.loads((BOOK / "labs" / f"{chapter}.toml").read_text(encoding="utf-8"))
    items = split(jupytext.read(BOOK / f"{chapter}.md").cells)
    tasks = {
        item.number: Task(item, **notes[f"{chapter}-{item.number}"])
        for item in items
        if isinstance(item, Exercise)
    }
    return Key(notes["about"], notes["reminder"], notes["imports"], tasks)
