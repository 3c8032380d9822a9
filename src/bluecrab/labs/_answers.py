"""Turn an answer into numbers, and compare those with the solution's.

An answer's results are its value or, for a function, its value on each of the exercise's cases.
Marking finds them in the student's kernel, and compares them outside it.
"""

import inspect
import json
import warnings
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from functools import cache
from typing import Any

import numpy as np

from bluecrab.labs._key import Key, Task, Variables, key
from bluecrab.numeric import Floats

_MOST_NUMBERS = 1_000_000


class Unusable(Exception):
    """The answer gives no results. The message tells the student why."""


def numbers(value: Any) -> Floats | None:
    try:
        return None if value is None else np.asarray(value, dtype=float).squeeze()
    except (TypeError, ValueError, OverflowError):
        return None


def same(given: Any, wanted: Any, tolerance: float) -> bool:
    got, right = numbers(given), numbers(wanted)
    if got is None or right is None or got.shape != right.shape:
        return False
    return bool(np.allclose(got, right, rtol=tolerance, atol=1e-9, equal_nan=True))


def blank(value: Any) -> bool:
    return value is ... or (isinstance(value, list | tuple) and any(map(blank, value)))


def shown(function: Callable[..., Any], case: tuple[Any, ...]) -> str:
    """A case's arguments, by name."""
    with np.printoptions(precision=4, threshold=16, suppress=True):
        pairs = zip(inspect.signature(function).parameters, case, strict=False)
        return ", ".join(f"{name}={' '.join(repr(value).split())}" for name, value in pairs)


def _call(function: Callable[..., Any], case: tuple[Any, ...]) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return function(*deepcopy(case))  # a function may alter its arguments


def _uses_library(function: Callable[..., Any]) -> bool:
    if not inspect.isfunction(function):
        return False
    used = inspect.getclosurevars(function).globals.values()
    modules = [inspect.getmodule(thing) for thing in (function, *used)]
    return any(module and module.__name__.startswith("bluecrab") for module in modules)


def expected(name: str, solved: Variables) -> list[Any]:
    """The results of the solution's answer."""
    wanted = solved[name]
    return [_call(wanted, case) for case in solved["cases"]] if callable(wanted) else [wanted]


def attempt(name: str, given: Any, solved: Variables) -> list[Any]:
    """The results of the student's answer."""
    if blank(given) or not callable(solved.get(name)):
        return [given]
    if not callable(given):
        raise Unusable("It should be a function, not its result. Has a cell reused its name?")
    if _uses_library(given):
        raise Unusable("It calls bluecrab. Here, write the steps yourself in NumPy.")
    results = []
    for case in solved["cases"]:
        try:
            results.append(_call(given, case))
        except Exception as error:  # the student's own, so it is reported and not raised
            raise Unusable(f"With {shown(solved[name], case)}, it raised {error!r}.") from None
    return results


def agree(results: list[Any], wanted: list[Any], tolerance: float) -> bool:
    pairs = zip(results, wanted, strict=False)
    return len(results) == len(wanted) and all(same(*pair, tolerance) for pair in pairs)


def is_right(lab: Key, task: Task, seed: int, name: str, results: list[Any]) -> bool:
    """Whether the results are those of the solution, or of another right way."""
    return any(
        agree(results, expected(name, lab.solve(task, seed, way)), task.tolerance)
        for way in [("", ""), *task.also]
    )


@cache
def prepare(chapter: str, seed: int) -> dict[int, Variables]:
    """Make the cases, and load what a lab imports, so that a student's time limit is not spent."""
    lab = key(chapter)
    exec(lab.imports, {})
    return {number: lab.solve(task, seed) for number, task in lab.tasks.items() if task.cases}


def _portable(result: Any) -> Any:
    found = numbers(result)
    return None if found is None or found.size > _MOST_NUMBERS else found.tolist()


def report(chapter: str, seed: int, exercise: int, variables: Variables) -> str:
    """The results of each answer in a student's ``variables``, as JSON. Blanks are left out."""
    solved, found = prepare(chapter, seed).get(exercise, {}), {}
    for name in key(chapter).tasks[exercise].answers:
        results: list[Any] = [None]
        with suppress(Unusable):
            results = attempt(name, variables.get(name, ...), solved)
        if not all(map(blank, results)):
            found[name] = [_portable(result) for result in results]
    return json.dumps(found)
