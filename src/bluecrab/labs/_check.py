"""Tell a student whether an answer is right, and what may have gone wrong."""

from contextlib import suppress
from typing import Any

import numpy as np

from bluecrab.errors import InputError
from bluecrab.labs._answers import (
    Unusable,
    agree,
    attempt,
    blank,
    expected,
    is_right,
    numbers,
    same,
    shown,
)
from bluecrab.labs._key import Task, key_for
from bluecrab.prose import counted

RIGHT, BLANK = "right.", "still blank."


def _general_hint(given: Any, wanted: Any, task: Task) -> str:
    """What can be said of any wrong value without giving the right one away."""
    if given is None:
        return "It is None. A function must `return` its result, and not only print it."
    got, right = numbers(given), np.asarray(wanted, dtype=float).squeeze()
    if got is None:
        return f"It should be only numbers. Pick those out of your {type(given).__name__}."
    if got.size != right.size:
        return (
            f"It should have {counted(right.size, 'number')}, and yours has {got.size}. {task.hint}"
        )
    if got.shape != right.shape:
        return f"It should have the shape {right.shape}, and yours has {got.shape}."
    if (np.isfinite(right) & ~np.isfinite(got)).any():
        return "It is not finite. Look for a division by zero, or the logarithm of zero."
    if not got.any():  # zero would pass for the answer in any large unit
        return task.hint
    slips = {
        "Check its sign.": [-right],
        "Check the units. A share is a fraction of 1, and not a percentage.": [100 * right],
        "Check the units.": [right * 10.0**power for power in range(-9, 10)],
        "Check the order of the values.": [np.flip(right)],
    }
    for hint, values in slips.items():
        if any(same(got, value, task.tolerance) for value in values):
            return hint
    if same(got, right, 4 * task.tolerance):
        return f"It is close, so round only at the end. {task.hint}"
    return task.hint


class Lab:
    """The checks of one chapter's lab.

    Parameters
    ----------
    chapter
        The chapter's short name, such as ``"dredge"``.
    seed
        The seed of the lab's simulated data.
    edition
        Which exercises the lab has, as its first cell gives it, or ``"current"`` for the book's.
        A lab that gives none is of version 0.2.

    Raises
    ------
    InputError
        If the lab's exercises are not the book's. The message names a version that can check it.

    Examples
    --------
    >>> from bluecrab.labs import Lab
    >>> lab = Lab("dredge", seed=3, edition="current")
    >>> lab.check(4, unstratified=...)
    · unstratified: still blank.
    """

    def __init__(self, chapter: str, seed: int = 1, edition: str | int = 1) -> None:
        self._key, self._seed = key_for(chapter, str(edition)), seed
        self._verdicts: dict[int, list[str]] = {}

    def check(self, exercise: int, /, **answers: Any) -> None:
        """Say of each answer that it is right or blank, or else give a hint.

        ``exercise`` is the exercise's number, and ``answers`` are its variables and functions,
        under the names and in the units that it asks for.
        """
        if exercise not in self._key.tasks:
            raise InputError(f"exercise must be from 1 to {len(self._key.tasks)}, not {exercise!r}")
        task = self._key.tasks[exercise]
        verdicts = {name: self._judge(task, name, answers.get(name, ...)) for name in task.answers}
        self._verdicts[exercise] = list(verdicts.values())
        for name, verdict in verdicts.items():
            print({RIGHT: "✓", BLANK: "·"}.get(verdict, "✗"), f"{name}: {verdict}")

    def progress(self) -> None:
        """Say which exercises are right, as last checked, and which are left."""
        left = []
        for number, task in self._key.checked.items():
            verdicts = set(self._verdicts.get(number, [BLANK]))
            if verdicts != {RIGHT}:
                state = "not answered" if verdicts == {BLANK} else "not yet right"
                left.append(f"Left: {task.exercise.heading} ({state})")
        total = len(self._key.checked)
        score = f"{total - len(left)} of {total} exercises are right, with seed {self._seed}."
        print(score, *left, sep="\n")

    def _judge(self, task: Task, name: str, given: Any) -> str:
        if blank(given):
            return BLANK
        solved = self._key.solve(task, self._seed)
        try:
            results = attempt(name, given, solved)
        except Unusable as fault:
            return f"not yet. {fault}"
        if all(map(blank, results)):
            return BLANK
        if is_right(self._key, task, self._seed, name, results):
            return RIGHT
        wanted, hint = expected(name, solved), self._mistake(task, name, results)
        if not callable(solved[name]):
            hint = hint or self._earlier_mistake(task) or _general_hint(given, solved[name], task)
            return f"not yet. {hint}"
        passed = [same(*pair, task.tolerance) for pair in zip(results, wanted, strict=True)]
        first = passed.index(False)
        if not hint and all(same(result, results[0], 0) for result in results):
            hint = "It gives the same for every input. Use its arguments, and no other variable."
        return (
            f"not yet. {hint or _general_hint(results[first], wanted[first], task)}\n"
            f"  It passes {sum(passed)} of {len(passed)} tests. "
            f"The first that it fails has {shown(solved[name], solved['cases'][first])}."
        )

    def _earlier_mistake(self, task: Task) -> str:
        for number in sorted(self._key.earlier(task)):
            if set(self._verdicts.get(number, [])) - {RIGHT, BLANK}:
                return f"It builds on exercise {number}, so correct that first, and run it again."
        return ""

    def _mistake(self, task: Task, name: str, results: list[Any]) -> str:
        """The hint of the first likely mistake that would give the student's results."""
        for piece, slip, hint in task.mistakes:
            with suppress(ArithmeticError, ValueError):  # on some seeds a slip gives no answer
                slipped = self._key.solve(task, self._seed, (piece, slip))
                if agree(results, expected(name, slipped), task.tolerance):
                    return hint
        return ""
