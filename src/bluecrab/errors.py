"""What the package raises and warns with."""

import sys
import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches

__all__ = ["DataWarning", "InputError"]

LEFT_OUT = "Left out: "


class InputError(ValueError):
    """The input cannot be used. ``problems`` holds one message for each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class DataWarning(UserWarning):
    """The data allow only part of a result, or one that needs care."""


class PublishedDataWarning(DataWarning):
    """It is about the bundled published data."""


class SimulatedDataWarning(DataWarning):
    """It is about simulated data."""


def warn(message: str) -> None:
    """Give a DataWarning from the line that called the package, of a kind that says whose data."""
    level, frame, source = 1, sys._getframe(), ""
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("bluecrab."):
        source = source or frame.f_locals.get("rests_on", "")  # the nearest ``sourced`` function's
        level, frame = level + 1, frame.f_back
    kind: type[DataWarning] = PublishedDataWarning if source == "published" else DataWarning
    warnings.warn(message, SimulatedDataWarning if "simulated" in source else kind, level)


def leave_out(result: str, why: str) -> None:
    """Say that a ``result`` is absent: ``why``, and what would give it.

    The caller then gives a blank, no rows or None in its place, and goes on with the rest.
    """
    warn(f"{LEFT_OUT}{result}. {why}")


def quietly() -> "warnings.catch_warnings[None]":
    """Give no DataWarning within a ``with`` block: for a refit whose warnings are already given."""
    return warnings.catch_warnings(action="ignore", category=DataWarning)


def refuse(problems: Iterable[str]) -> None:
    """Raise one error with all of the ``problems``, if there are any."""
    if found := list(problems):
        raise InputError(*found)


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    """Raise an error unless the argument of this ``name`` has one of the ``choices``."""
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that a mistyped one most resembles."""
    return get_close_matches(name, list(known), n=1, cutoff=0)[0]
