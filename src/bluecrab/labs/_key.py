"""A lab's key: the chapter's exercises, and what ``book/labs/<chapter>.toml`` adds to them."""

import ast
import io
import tomllib
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

import jupytext

from bluecrab.bundle import BOOK
from bluecrab.chapters import CHAPTERS
from bluecrab.errors import InputError, one_of
from bluecrab.labs._exercises import Exercise, code_of, split

EDITION = 2  # that of the chapters' own exercises; earlier ones are in book/labs/edition-N

Variables = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Task:
    """An exercise, and how to check it.

    ``answers`` describes each variable or function of the solution that the student supplies.
    ``cases`` is code for a list of the arguments on which a function is tried. A mistake is a
    piece of the solution's code, a likely slip in its place, and the hint that the slip earns.
    ``hint`` is for any other wrong answer. ``also`` pairs a piece with another right way.
    ``uses`` lists the earlier exercises on which this one builds. ``plot`` and ``explain`` ask
    for a figure and for words, which no check reads.
    """

    exercise: Exercise
    answers: dict[str, str] = field(default_factory=dict)
    hint: str = ""
    mistakes: Sequence[tuple[str, str, str]] = ()
    also: Sequence[tuple[str, str]] = ()
    cases: str = ""
    uses: Sequence[int] = ()
    plot: bool = False
    explain: bool = False
    tolerance: float = 0.005  # relative: three significant figures are enough

    @property
    def solution(self) -> str:
        return code_of(self.exercise.solution)


@dataclass(frozen=True, eq=False)
class Key:
    """One edition of a chapter's lab."""

    chapter: str
    edition: int
    about: str
    reminder: str
    imports: str
    tasks: dict[int, Task]

    @property
    def checked(self) -> dict[int, Task]:
        """The exercises that have a check."""
        return {number: task for number, task in self.tasks.items() if task.answers}

    def setup(self, seed: int) -> str:
        return f"{self.imports.strip()}\n\nlab_seed = {seed}"

    def earlier(self, task: Task) -> set[int]:
        """The exercises on which one builds, directly or through another."""
        return set(task.uses).union(*(self.earlier(self.tasks[number]) for number in task.uses))

    def script(self, task: Task, seed: int, change: Sequence[str] = ("", "")) -> ast.Module:
        """All the code that a solution needs, perhaps with one piece of it replaced."""
        parts = [self.setup(seed)]
        for number in sorted(self.earlier(task)):
            parts += [code_of(self.tasks[number].exercise.statement), self.tasks[number].solution]
        parts += [code_of(task.exercise.statement), f"cases = {task.cases or []}"]
        steps = ast.parse("\n".join([*parts, task.solution.replace(change[0], change[1])]))
        # A slip would stop at the solution's own comparison with the library.
        steps.body = [step for step in steps.body if not isinstance(step, ast.Assert)]
        return steps

    def solve(self, task: Task, seed: int, change: Sequence[str] = ("", "")) -> Variables:
        """The variables that the solution leaves. They are shared, so do not alter them."""
        return _solve(self, task, seed, *change)


@lru_cache(maxsize=256)
def _solve(lab: Key, task: Task, seed: int, *change: str) -> Variables:
    variables: Variables = {}
    run(lab.script(task, seed, change), variables)
    return variables


def run(code: ast.Module, variables: Variables) -> str:
    """Run the book's own code, and return what it prints."""
    with redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings(action="ignore"):
        exec(compile(code, "solution", "exec"), variables)
    return printed.getvalue()


@cache
def key(chapter: str, edition: int = EDITION) -> Key:
    one_of("chapter", chapter, CHAPTERS)
    page, folder = BOOK / f"{chapter}.md", BOOK / "labs"
    if edition != EDITION:
        folder /= f"edition-{edition}"
        page = folder / page.name
    if not page.exists():
        raise InputError(
            f"this version of bluecrab has no edition {edition!r} of the {chapter} lab. Install "
            "the version that wrote the lab, or a later one"
        )
    notes = tomllib.loads((folder / f"{chapter}.toml").read_text(encoding="utf-8"))
    tasks = {
        item.number: Task(item, **notes[f"{chapter}-{item.number}"])
        for item in split(jupytext.read(page, fmt="md:myst").cells)
        if isinstance(item, Exercise)
    }
    return Key(chapter, edition, notes["about"], notes["reminder"], notes["imports"], tasks)
