"""The book's figures: two charts for any table, and a module for each chapter."""

from bluecrab.figures import (
    dredge,
    intervals,
    juvenile,
    mortality,
    recreational,
    sliders,
    stock,
    survival,
    synthesis,
    tagging,
)
from bluecrab.figures._canvas import Drawing as Drawing, png as png, short as short, stamp
from bluecrab.figures._charts import curves, forest

__all__ = [
    "curves",
    "dredge",
    "forest",
    "intervals",
    "juvenile",
    "mortality",
    "recreational",
    "sliders",
    "stamp",
    "stock",
    "survival",
    "synthesis",
    "tagging",
]
