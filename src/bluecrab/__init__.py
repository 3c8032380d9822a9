"""Estimators, data and tools behind an executable book on the Chesapeake Bay blue crab."""

from bluecrab._estimators.source import source_of
from bluecrab.errors import DataWarning, InputError

__all__ = ["DataWarning", "InputError", "source_of"]
