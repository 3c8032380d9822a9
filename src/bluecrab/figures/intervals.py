"""Figures of bias and coverage, from :func:`bluecrab.simulate.intervals`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._style import PALE, look
from bluecrab.words import words

__all__ = ["overview", "worlds"]

_VERDICTS = ["holds", "left out", "nearly holds", "rests on an assumption", "fails"]


def _coverage_by_row(ax: Axes, labels: list[str]) -> None:
    """A square-root scale of the misses, which has room for both 10% and 94%, and named rows."""
    ax.set_xscale(
        "function",
        functions=(lambda x: -np.sqrt(np.abs(100 - x)), lambda y: 100 - np.square(y)),
    )
    ax.axvspan(93, 97, color=PALE, linewidth=0, zorder=0)
    ax.set(xlim=(-5, 100), xticks=[0, 50, 80, 90, 95, 99], xlabel="Coverage (%)")
    ax.set(ylim=(len(labels) - 0.73, -0.8), yticks=[])
    for row, label in enumerate(labels):  # above its row, which leaves a phone room for the points
        ax.text(-3, row - 0.25, label, fontsize=10, in_layout=False)
    ax.hlines(np.arange(len(labels)) + 0.27, -5, 100, color="#BBBBBB", linewidth=0.7)


@drawing
def overview(table: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """Coverage of each default in ``table``, with a point for every world, on ``ax`` if given."""
    table = table[table["default"]]
    names = list(table["estimate"].unique())
    alt = f"Dot chart of the coverage of {len(names)} estimates, in {len(table)} simulated trials."
    (ax,) = canvas(alt, ax, 1.4 + 0.35 * len(names))
    for k, verdict in enumerate(_VERDICTS):
        if len(part := table[table["verdict"] == verdict]):
            rows, label = part["estimate"].map(names.index), verdict.capitalize()
            ax.plot(100 * part["coverage"], rows, linestyle="", alpha=0.65, label=label, **look(k))
    _coverage_by_row(ax, names)
    return finish(ax, columns=2)


@drawing
def worlds(table: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """One estimate's coverage and bias in each world of ``table``, on ``ax`` if given.

    The bars are two Monte Carlo errors either side.
    """
    names, estimate = list(table["world"].unique()), table["estimate"].iloc[0]
    alt = f"Dot charts of coverage and bias in {len(names)} worlds: {estimate}."
    left, right = canvas(alt, ax, 1.5 + 0.45 * len(names), 1, 2, sharey=True)
    for k, (method, part) in enumerate(table.groupby("method", sort=False)):
        rows = part["world"].map(names.index) + 0.1 * (k - 1)
        label = words(method) + (" (default)" if part["default"].any() else "")
        for panel, name in ((left, "coverage"), (right, "bias")):
            error = 200 * part[f"{name}_se"]
            panel.errorbar(100 * part[name], rows, xerr=error, ls="", label=label, **look(k))
    _coverage_by_row(left, names)
    left.set(title=estimate, zorder=1)  # its labels may run on over the other panel
    right.axvline(0, color="black", linewidth=0.7)
    right.set_xlabel("Bias (%)")
    return finish(left)
