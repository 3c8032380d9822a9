"""The book's figures, a module for each chapter. Each function returns a matplotlib Figure."""

from bluecrab.figures._style import curves as curves
from bluecrab.figures._style import forest as forest

__all__: list[str] = []
