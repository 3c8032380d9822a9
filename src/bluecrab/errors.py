"""What the package raises and warns with."""

import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches

__all__ = ["DataWarning", "InputError"]


class InputError(ValueError):
    """The input cannot be used. ``problems`` holds one message for each fault found.

    Examples
    --------
    >>> from bluecrab import InputError
    >>> from bluecrab.tables import Data
    >>> try:
    ...     Data()["tow"]
    ... except InputError as error:
    ...     print(*error.problems)
    there is no table 'tow'; the nearest is 'tows', among ...
    """

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class DataWarning(UserWarning):
    """Part of a result is left out, or there is more to know about one that is right.

    Examples
    --------
    To make each one stop your script:

    >>> import warnings
    >>> from bluecrab import DataWarning
    >>> warnings.simplefilter("error", DataWarning)
    """

    result = ""  # what is left out, if anything is


def warn(message: str) -> None:
    """Say what more there is to know about a result that is right."""
    warnings.warn(message, DataWarning, stacklevel=3)


def leave_out(result: str, why: str) -> None:
    """Say that a ``result`` is absent: ``why``, and what would give it.

    The caller then gives a blank, no rows or None in its place, and goes on with the rest.
    """
    warning = DataWarning(f"Left out: {result}. {why}")
    warning.result = result
    warnings.warn(warning, stacklevel=3)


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
