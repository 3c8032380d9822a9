"""What the package raises and warns with."""

from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["DataWarning", "InputError"]


class InputError(ValueError):
    """The input cannot be used. ``problems`` holds one message for each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class DataWarning(UserWarning):
    """The data allow only part of a result, or one that needs care."""


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that a mistyped one most resembles."""
    return get_close_matches(name, list(known), n=1, cutoff=0)[0]
