"""Estimators, data and tools behind an executable book on the Chesapeake Bay blue crab."""

from bluecrab.errors import DataWarning, InputError

__all__ = ["DataWarning", "InputError"]
