"""Compare a student's answers with the solution's, and say what may have gone wrong."""

import inspect
import warnings
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

from bluecrab._estimators.numeric import Floats
from bluecrab._publishing.prose import counted
from bluecrab.errors import InputError
from bluecrab.labs._key import Task, key

RIGHT, BLANK = "right.", "still blank."


def _numbers(value: Any) -> Floats | None:
    try:
        return np.asarray(value, dtype=float).squeeze()
    except (TypeError, ValueError):
        return None


def _same(given: Any, wanted: Any, tolerance: float) -> bool:
    got, right = _numbers(given), _numbers(wanted)
    if given is None or got is None or right is None or got.shape != right.shape:
        return False
    return bool(np.allclose(got, right, rtol=tolerance, atol=1e-9, equal_nan=True))


def _blank(value: Any) -> bool:
    return value is ... or (isinstance(value, list | tuple) and any(v is ... for v in value))


def _general_hint(given: Any, wanted: Any, task: Task) -> str:
    """What can be said of any wrong value without giving the right one away."""
    if given is None:
        return "It is None. A function must `return` its result, and not only print it."
    got, right = _numbers(given), np.asarray(wanted, dtype=float).squeeze()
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
        if any(_same(got, value, task.tolerance) for value in values):
            return hint
    if _same(got, right, 4 * task.tolerance):
        return f"It is close, so round only at the end. {task.hint}"
    return task.hint


def _call(function: Callable[..., Any], case: tuple[Any, ...]) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return function(*deepcopy(case))  # a function may alter its arguments


def _uses_library(function: Callable[..., Any]) -> bool:
    if not inspect.isfunction(function):
        return False
    used = inspect.getclosurevars(function).globals.values()
    modules = [inspect.getmodule(thing) for thing in (function, *used)]
    return any(module and module.__name__.startswith("bluecrab") for module in modules)


def _shown(function: Callable[..., Any], case: tuple[Any, ...]) -> str:
    with np.printoptions(precision=4, threshold=16, suppress=True):
        pairs = zip(inspect.signature(function).parameters, case, strict=False)
        return ", ".join(f"{name}={' '.join(repr(value).split())}" for name, value in pairs)


class Lab:
    """The checks of one chapter's lab. ``seed`` is that of the lab's simulated data.

    Examples
    --------
    >>> lab = Lab("dredge")
    >>> lab.check(3, worth=...)
    · worth: still blank.
    """

    def __init__(self, chapter: str, seed: int = 1) -> None:
        self._key, self._seed = key(chapter), seed
        self._verdicts: dict[int, list[str]] = {}

    def check(self, exercise: int, /, **answers: Any) -> None:
        """Say of each answer that it is right or blank, or else give a hint."""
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
        for number, task in self._key.tasks.items():
            verdicts = set(self._verdicts.get(number, [BLANK]))
            if verdicts != {RIGHT}:
                state = "not answered" if verdicts == {BLANK} else "not yet right"
                left.append(f"Left: {task.exercise.heading} ({state})")
        total = len(self._key.tasks)
        score = f"{total - len(left)} of {total} exercises are right, with seed {self._seed}."
        print(score, *left, sep="\n")

    def _judge(self, task: Task, name: str, given: Any) -> str:
        if _blank(given):
            return BLANK
        solved = self._key.solve(task, self._seed)
        wanted = solved[name]
        if callable(wanted):
            return self._judge_function(task, name, given, solved)
        if _same(given, wanted, task.tolerance):
            return RIGHT
        hint = self._hint(task, lambda slipped: _same(given, slipped[name], task.tolerance))
        return f"not yet. {hint or _general_hint(given, wanted, task)}"

    def _judge_function(self, task: Task, name: str, given: Any, solved: dict[str, Any]) -> str:
        if not callable(given):
            return "not yet. It should be a function, not its result. Has a cell reused its name?"
        if _uses_library(given):
            return "not yet. It calls bluecrab. Here, write the steps yourself in NumPy."
        cases, wanted, results = solved["cases"], solved[name], []
        for case in cases:
            try:
                results.append(_call(given, case))
            except Exception as error:  # the student's own, so it is reported and not raised
                return f"not yet. With {_shown(wanted, case)}, it raised {error!r}."
        if all(map(_blank, results)):
            return BLANK

        def agrees(function: Callable[..., Any]) -> list[bool]:
            pairs = zip(results, cases, strict=True)
            return [_same(got, _call(function, case), task.tolerance) for got, case in pairs]

        if all(passed := agrees(wanted)):
            return RIGHT
        first = passed.index(False)
        hint = self._hint(task, lambda slipped: all(agrees(slipped[name])))
        if not hint and results[0] is not None and all(_same(r, results[0], 0) for r in results):
            hint = "It gives the same for every input. Use its arguments, and no other variable."
        hint = hint or _general_hint(results[first], _call(wanted, cases[first]), task)
        return (
            f"not yet. {hint}\n  It passes {sum(passed)} of {len(cases)} tests. "
            f"The first that it fails has {_shown(wanted, cases[first])}."
        )

    def _hint(self, task: Task, explains: Callable[[dict[str, Any]], bool]) -> str:
        """The hint of the first likely mistake that would give the student's answer."""
        for piece, slip, hint in task.mistakes:
            with suppress(ArithmeticError, ValueError):  # on some seeds a slip gives no answer
                if explains(self._key.solve(task, self._seed, (piece, slip))):
                    return hint
        return ""
