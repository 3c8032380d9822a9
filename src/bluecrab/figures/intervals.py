"""Figures of bias and coverage, from :func:`bluecrab.simulate.intervals`."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab._publishing.words import words
from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._style import PALE, look

__all__ = ["overview", "worlds"]

_VERDICTS = {
    "holds": "Holds",
    "warns": "The book warns",
    "rests on an assumption": "Rests on an assumption",
    "fails": "Fails",
}


def _rows(ax: Axes, labels: list[str]) -> None:
    ax.set_yticks(range(len(labels)), [textwrap.fill(label, 40) for label in labels], fontsize=8.5)
    ax.set_ylim(len(labels) - 0.5, -0.5)


def _coverage_axis(ax: Axes) -> None:
    """A square-root scale of the misses, which has room for both 10% and 94%."""
    ax.set_xscale(
        "function",
        functions=(lambda x: -np.sqrt(np.abs(100 - x)), lambda y: 100 - np.square(y)),
    )
    ax.axvspan(93, 97, color=PALE, linewidth=0, zorder=0)
    ax.set(xlim=(-5, 100), xticks=[0, 50, 80, 90, 95, 99], xlabel="Coverage (%)")
    ax.tick_params(axis="x", labelsize=8.5)


@drawing
def overview(table: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """Coverage of each estimate's default interval, with a point for every world."""
    table = table[table["default"]]
    names = list(table["estimate"].unique())
    alt = f"Dot chart of the coverage of {len(names)} estimates, in {len(table)} simulated trials."
    (ax,) = canvas(alt, ax, 1.2 + 0.25 * len(names))
    for k, (verdict, label) in enumerate(_VERDICTS.items()):
        if len(part := table[table["verdict"] == verdict]):
            rows = part["estimate"].map(names.index)
            ax.plot(100 * part["coverage"], rows, linestyle="", alpha=0.65, label=label, **look(k))
    _coverage_axis(ax)
    _rows(ax, names)
    ax.grid(axis="y")
    return finish(ax)


@drawing
def worlds(table: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """One estimate's coverage and bias in each world, with two Monte Carlo errors either side."""
    names, methods = list(table["world"].unique()), list(table["method"].unique())
    alt = f"Dot charts of coverage and bias in {len(names)} worlds: {table['estimate'].iloc[0]}."
    left, right = canvas(alt, ax, 1.3 + 0.29 * len(names), 1, 2, sharey=True)
    for k, method in enumerate(methods):
        part = table[table["method"] == method]
        rows = part["world"].map(names.index) + 0.6 * ((k + 0.5) / len(methods) - 0.5)
        default = part["default"].any()
        style = look(k)
        style.update(linestyle="", markersize=4, elinewidth=1)
        style["markerfacecolor"] = style["color"] if default else "white"
        label = words(method) + (" (default)" if default else "")
        for panel, name in ((left, "coverage"), (right, "bias")):
            error = 200 * part[f"{name}_se"]
            panel.errorbar(100 * part[name], rows, xerr=error, label=label, **style)
    for row in range(len(names) - 1):
        for panel in (left, right):
            panel.axhline(row + 0.5, color="#E6E6E6", linewidth=0.6)
    _coverage_axis(left)
    left.set_xticks([0, 50, 80, 95, 99])
    left.set_title(table["estimate"].iloc[0], loc="right")
    right.axvline(0, color="black", linewidth=0.7)
    right.set_xlabel("Bias (%)")
    right.tick_params(labelsize=8.5, labelleft=False)
    _rows(left, names)
    return finish(left, columns=2 if max(map(len, methods)) > 22 else 3)
