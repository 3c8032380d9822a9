"""A lab's key: the chapter's exercises, and what ``book/labs/<chapter>.toml`` adds to them."""

import ast
import io
import tomllib
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import cache, lru_cache
from hashlib import sha256
from importlib.metadata import version
from typing import Any

import jupytext

from bluecrab.bundle import BOOK
from bluecrab.chapters import CHAPTERS
from bluecrab.errors import InputError, one_of
from bluecrab.labs._exercises import Exercise, code_of, split

# The labs of versions 0.2 and 0.3 have a number for an edition, so their digests are kept here.
_NUMBERED = {
    "1": "",  # every chapter's exercises have changed since
    "2": "30d3d421 34260459 c1bfd4f2 e0ae2842 0d56efc0 b4db3d1b 4b7f31a5 7aab4a7b",
}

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
    """A chapter's lab."""

    chapter: str
    about: str
    reminder: str
    imports: str
    tasks: dict[int, Task]

    @property
    def checked(self) -> dict[int, Task]:
        """The exercises that have a check."""
        return {number: task for number, task in self.tasks.items() if task.answers}

    @property
    def digest(self) -> str:
        """It changes with what the exercises ask or their solutions compute, but not with hints."""
        parts = [self.imports]
        for task in self.tasks.values():
            parts += [cell.source for cell in task.exercise.statement]
            parts += [*task.answers, task.solution]
        return sha256(" ".join(" ".join(parts).split()).encode()).hexdigest()[:8]

    @property
    def edition(self) -> str:
        """What a lab carries: the version that wrote it, and which exercises it has."""
        return f"{version('bluecrab')}-{self.digest}"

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
def key(chapter: str) -> Key:
    one_of("chapter", chapter, CHAPTERS)
    notes = tomllib.loads((BOOK / "labs" / f"{chapter}.toml").read_text(encoding="utf-8"))
    tasks = {
        item.number: Task(item, **notes[f"{chapter}-{item.number}"])
        for item in split(jupytext.read(BOOK / f"{chapter}.md", fmt="md:myst").cells)
        if isinstance(item, Exercise)
    }
    return Key(chapter, notes["about"], notes["reminder"], notes["imports"], tasks)


def key_for(chapter: str, edition: str) -> Key:
    """The key of a lab that was handed out. Raises InputError if it has other exercises."""
    lab, (release, _, digests) = key(chapter), edition.rpartition("-")
    if edition in _NUMBERED:
        release, digests = "0.3.0", _NUMBERED[edition]
    if edition == "current" or lab.digest in digests.split():
        return lab
    if not release:
        raise InputError(f"There is no edition {edition!r}. Restore the lab's first cell")
    raise InputError(
        f"This lab's exercises are not those of the installed bluecrab. Version {release} can "
        "check and mark it"
    )
