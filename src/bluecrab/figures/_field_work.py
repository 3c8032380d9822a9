"""Sketches of the juvenile and recreational studies. They show no data, and are not to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._style import COLOURS, GREY
from bluecrab.figures.background import _crab

_WATER, _SHORE, _LAND, _MUD = "#CFE5F3", "#7FA9C6", "#EEF0DF", "#CDBFA3"
_BLUE, _ORANGE = COLOURS[:2]
_ARROW = {"arrowstyle": "-|>", "color": GREY, "lw": 1.5}


def _sheet(alt: str, ax: Axes | None, height: float) -> Axes:
    """A blank sheet, 10 units wide and ``height`` units high."""
    (ax,) = canvas(alt, ax, 0.55 * height + 0.2)
    ax.set(xlim=(0, 10), ylim=(0, height))
    ax.set_axis_off()
    return ax


def _label(ax: Axes, x: float, y: float, text: str, at: tuple[float, float] | None = None) -> None:
    pointer = None if at is None else {"arrowstyle": "-", "color": GREY, "lw": 0.8}
    ax.annotate(text, at or (x, y), (x, y), ha="center", va="center", arrowprops=pointer)


def _water(ax: Axes, left: float, bottom: float) -> None:
    """Water over mud, seen from the side. Its surface is 1.5 above ``bottom``."""
    ax.fill_between([left, 10], bottom, bottom + 1.5, color=_WATER, lw=0)
    ax.fill_between([left, 10], bottom, bottom + 0.25, color=_MUD, lw=0)


def _boat(ax: Axes, x: float, y: float) -> None:
    hull = [(0, 0.3), (0.1, -0.1), (1.3, -0.1), (1.7, 0.35), (1.1, 0.3), (1, 0.65), (0.6, 0.65)]
    ax.fill(*np.add([*hull, (0.6, 0.3)], (x, y)).T, color=GREY, lw=0)


@drawing
def cove(ax: Axes | None = None) -> Figure:
    """Sketch how tagged juveniles were released into a cove and counted."""
    alt = (
        "A small crab with a wire tag in its swimming leg; a boat towing a scrape along the "
        "bottom; and a cove from above, with crabs, short tows, and a net across its mouth."
    )
    ax = _sheet(alt, ax, 8.2)
    ax.text(0, 7.9, "1. Tag", weight="bold")
    _crab(ax, 1.7, 6.7, 230)
    ax.plot(2.0, 6.28, "o", color=_ORANGE, mec="white", ms=7, zorder=4)
    _label(ax, 1.8, 5.35, "a speck of wire\nin a swimming leg", (2.0, 6.22))

    ax.text(4.4, 7.9, "2. Release, then tow a scrape", weight="bold")
    _water(ax, 4.4, 5.5)
    _boat(ax, 8, 7)
    ax.plot([8, 6.3], [7.2, 5.95], color="black", lw=0.8)
    net = [6.3, 6.3, 5.2, 5, 5.2], [5.75, 6.25, 6.1, 5.92, 5.75]
    ax.fill(*net, fc="none", ec=_ORANGE, hatch="xxxx", lw=1.5)
    for x in (7.2, 8.3, 9.4):
        _crab(ax, x, 5.9, 42)
    _label(ax, 7.2, 5.15, "each tow sweeps 20 m²")

    ax.text(0, 4.4, "3. Come back until almost none is caught", weight="bold")
    ax.fill_between([0, 10], 0, 4.2, color=_LAND, lw=0)
    turn = np.linspace(0.13, 2 * np.pi - 0.13, 120)
    shore = (1 + 0.06 * np.sin(5 * turn)) * np.array([3.1 * np.cos(turn), 1.7 * np.sin(turn)])
    mouth = [(8.2, 1.85), (8.5, 0), (10, 0), (10, 4.2), (8.6, 4.2), (8.2, 2.35)]
    ax.fill(*np.vstack([np.add(shore.T, (3.5, 2.1)), mouth]).T, fc=_WATER, ec=_SHORE, lw=0.8)
    spiral = np.sqrt(np.arange(70) / 70) * np.exp(2.4j * np.arange(70))  # an even scatter
    x, y = 3.4 + 2.6 * spiral.real, 2.1 + 1.4 * spiral.imag
    ax.plot(x, y, ".", color=_BLUE, ms=4)
    ax.hlines(y[3::6] + 0.1, x[3::6] - 0.25, x[3::6] + 0.25, _ORANGE, lw=4)
    ax.plot([7.6, 7.6], [1.7, 2.5], color="black", lw=2.5, ls=(0, (1, 0.6)))
    _label(ax, 7.35, 0.7, "net for crabs\nthat leave", (7.6, 1.7))
    _label(ax, 7.3, 3.6, "marsh")
    _label(ax, 9.25, 2.1, "creek")
    _label(ax, 0.7, 0.25, "a tow", (x[51], y[51] + 0.1))
    _label(ax, 0.7, 3.9, "a crab", (x[61], y[61]))
    return finish(ax)


@drawing
def tagged_male(ax: Axes | None = None) -> Figure:
    """Sketch a crab with a reward tag, and the two kinds of crabber who may catch it."""
    alt = (
        "A crab with a reward tag wired across its back. Below, a person with a baited line on a "
        "dock, and a commercial boat over its crab pots."
    )
    ax = _sheet(alt, ax, 7)
    _crab(ax, 2.3, 5.4, 340)
    ax.plot([0.9, 3.7], [5.43, 5.43], color="#BBBBBB", lw=1.2, zorder=4)
    tag = {"boxstyle": "round", "fc": "#FFE9A8", "ec": GREY}
    ax.text(2.3, 5.43, "Reward", ha="center", va="center", bbox=tag, zorder=5)
    note = "The tag is wired to the spines.\nIt says whom to call, and pays\n"
    ax.text(4.9, 5.45, note + "$5, or $50 for one tag in 20.", va="center")

    _water(ax, 0, 0.9)
    ax.hlines(2.7, 0, 2, "#8A6D3B", lw=5)
    ax.vlines([0.4, 1.7], 1.15, 2.7, "#8A6D3B", lw=4)
    ax.plot([1.4, 1.6, 1.8, 1.6, 1.6, 2.3], [2.8, 3.15, 2.8, 3.15, 3.45, 3.3], color=GREY, lw=2)
    ax.plot(1.6, 3.62, "o", color=GREY, ms=9)
    ax.plot([2.3, 2.5], [3.3, 1.4], color="black", lw=0.8)
    _crab(ax, 2.9, 1.38, 65)
    _boat(ax, 7.9, 2.4)
    for x in (5.8, 7.2):
        ax.add_patch(Rectangle((x - 0.4, 1.15), 0.8, 0.6, fill=False, ec=GREY, hatch="++"))
        ax.plot([x, x], [1.75, 2.4], "-o", color="black", mfc=_ORANGE, lw=0.8, markevery=[1])
    _label(ax, 2.3, 0.4, "Recreational crabbers:\nharvest unknown")
    _label(ax, 7.5, 0.4, "Commercial crabbers:\nharvest reported")
    return finish(ax)


@drawing
def two_catches(ax: Axes | None = None) -> Figure:
    """Sketch two harvests in which one crab in ten is tagged."""
    alt = "A commercial harvest of 200 dots with 20 tagged, and a recreational one with 5 tagged."
    ax = _sheet(alt, ax, 4.2)
    catches = (0.4, 200, _BLUE, "Commercial: 200 crabs"), (7.6, 50, "#CCCCCC", "Recreational: ?")
    for left, crabs, colour, name in catches:
        column, row = np.divmod(np.arange(crabs), 10)
        x, y, tagged = left + 0.3 * column, 0.75 + 0.3 * row, row == (3 * column + 1) % 10
        ax.plot(x, y, "o", color=colour, ms=4)
        ax.plot(x[tagged], y[tagged], "s", color=_ORANGE, ms=8)
        _label(ax, x.mean(), 3.95, name)
        _label(ax, x.mean(), 0.2, f"{tagged.sum()} tags")
    return finish(ax)


@drawing
def creek_and_bay(ax: Axes | None = None) -> Figure:
    """Sketch where the tags released in a creek are caught, and by whom."""
    alt = (
        "Of a creek's tags, 20 are returned by recreational and 40 by commercial crabbers in the "
        "creek, and 20 by commercial crabbers in the bay."
    )
    ax = _sheet(alt, ax, 4.4)
    ax.fill_between([0, 10], 0, 4.4, color=_LAND, lw=0)
    x = np.linspace(0.2, 10, 120)
    half = 1.2 * np.sqrt(np.minimum(x - 0.2, 1)) + 0.08 * np.sin(3 * x) + np.exp(3 * (x - 6))
    ax.fill_between(x, 2.2 - half, 2.2 + half, fc=_WATER, ec=_SHORE, lw=0.8)
    for middle, name in ((3, "Creek"), (8.1, "Open bay")):
        ax.text(middle, 3.85, name, weight="bold", ha="center")
    _crab(ax, 3, 2.75, 80)
    _label(ax, 1.6, 2.7, "tagged\nhere")
    ax.annotate("", (7.5, 2.75), (3.7, 2.75), arrowprops=_ARROW)
    _crab(ax, 8.1, 2.75, 80)
    _label(ax, 3, 1.7, "20 recreational returns\n40 commercial returns")
    _label(ax, 8, 1.7, "0 recreational returns\n20 commercial returns")
    return finish(ax)
