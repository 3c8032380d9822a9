"""Sketches of how each study was done. They show no data, and are not to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bluecrab.figures._canvas import drawing, finish
from bluecrab.figures._sketch import (
    LAND,
    MUD,
    SHORE,
    WATER,
    arrow,
    boat,
    crab,
    label,
    reward_tag,
    sheet,
    water,
)
from bluecrab.figures._style import COLOURS, GREY

_BLUE, _ORANGE = COLOURS[:2]


def _sheet(alt: str, ax: Axes | None, height: float) -> Axes:
    """A blank sheet, 10 units wide and ``height`` units high."""
    return sheet(alt, ax, 0.55 * height + 0.2, (0, 10), (0, height))


@drawing
def dredging(ax: Axes | None = None) -> Figure:
    """A drawing of a tow and of a depletion plot."""
    alt = (
        "Above, a boat tows a toothed dredge through mud, catching one crab and missing four. "
        "Below, four buoys mark a plot that is dredged in three lanes."
    )
    ax = _sheet(alt, ax, 7)
    ax.text(0, 6.6, "A tow, from the side", weight="bold")
    water(ax, 0, 3.2, depth=2.6, mud=0.7)
    boat(ax, 7.2, 5.8)
    arrow(ax, (9.1, 6.2), (9.9, 6.2))
    ax.plot([7.2, 5.3, 4.6, 4.6, 5.3], [6.05, 4.3, 4.5, 3.9, 4.3], color="black", lw=1.3)
    net = [4.6, 3.4, 3.2, 3.4, 4.6], [4.5, 4.4, 4.15, 3.93, 3.93]
    ax.fill(*net, fc="none", ec=_ORANGE, hatch="xxx")
    ax.plot([[4.3, 4.45, 4.6], [4.43, 4.58, 4.73]], [3.9, 3.55], color="black", lw=1.3)
    crab(ax, 3.85, 4.18, 0.28)
    for k, x in enumerate([0.5, 1.3, 2.2, 3, 5.7, 6.6, 7.5, 8.5]):
        crab(ax, x, 3.6 - 0.1 * (k % 2), 0.28)
    label(ax, 1.4, 4.6, "Most are missed", (1.3, 3.75))
    label(ax, 3.6, 5.3, "A few are caught", (3.85, 4.45))
    label(ax, 8.2, 4.7, "Crabs lie buried\nall winter", (7.6, 3.85))

    ax.text(0, 2.6, "A depletion plot, from above", weight="bold")
    water(ax, 0, 0, depth=2.4, mud=0)
    ax.add_patch(Rectangle((0.5, 0.7), 9, 1.5, facecolor=MUD, edgecolor=GREY))
    ax.hlines([1.2, 1.7], 0.5, 9.5, color="white", linestyle="--", lw=1)
    ax.plot([0.5, 9.5] * 2, [0.7, 0.7, 2.2, 2.2], "o", color=COLOURS[4], ms=9, mec=GREY)
    for y in (0.95, 1.45, 1.95):
        arrow(ax, (0.9, y), (2.4, y))
    for k in range(9):
        crab(ax, 3.1 + 0.75 * k, 0.95 + 0.5 * (k * k % 7 % 3), 0.24)
    label(ax, 5, 0.32, "Buoys mark 100 m by 5.5 m. Three tows make one pass.")
    return finish(ax)


@drawing
def tagged_crab(ax: Axes | None = None) -> Figure:
    """An adult female with a tag tied across her shell."""
    alt = "A blue crab from above, with a numbered reward tag tied between the spines of its shell."
    ax = _sheet(alt, ax, 5.3)
    crab(ax, 5, 2.7, 2.6, fingers=_ORANGE)
    reward_tag(ax, 5, 2.7, 1.9, "No. 0001\n$20 Reward")
    label(ax, 8.7, 4.7, "The tag is tied\nround the spines", (6.95, 2.85))
    label(ax, 1.3, 4.5, "Whoever catches\nher can phone in\nthe number", (4.25, 2.95))
    return finish(ax)


@drawing
def cove(ax: Axes | None = None) -> Figure:
    """Sketch how tagged juveniles were released into a cove and counted."""
    alt = (
        "A small crab with a wire tag in its swimming leg; a boat towing a scrape along the "
        "bottom; and a cove from above, with crabs, short tows, and a net across its mouth."
    )
    ax = _sheet(alt, ax, 8.2)
    ax.text(0, 7.9, "1. Tag", weight="bold")
    crab(ax, 1.7, 6.7, 1.1)
    ax.plot(2.37, 5.97, "o", color=_ORANGE, mec="white", ms=7, zorder=4)
    label(ax, 1.8, 5.2, "a speck of wire\nin a swimming leg", (2.37, 5.9))

    ax.text(4.4, 7.9, "2. Release, then tow a scrape", weight="bold")
    water(ax, 4.4, 5.5)
    boat(ax, 8, 7)
    ax.plot([8, 6.3], [7.2, 5.95], color="black", lw=0.8)
    net = [6.3, 6.3, 5.2, 5, 5.2], [5.75, 6.25, 6.1, 5.92, 5.75]
    ax.fill(*net, fc="none", ec=_ORANGE, hatch="xxxx", lw=1.5)
    for x in (7.2, 8.3, 9.4):
        crab(ax, x, 5.9, 0.21)
    label(ax, 7.2, 5.15, "each tow sweeps 20 m²")

    ax.text(0, 4.4, "3. Come back until almost none is caught", weight="bold")
    ax.fill_between([0, 10], 0, 4.2, color=LAND, lw=0)
    turn = np.linspace(0.13, 2 * np.pi - 0.13, 120)
    shore = (1 + 0.06 * np.sin(5 * turn)) * np.array([3.1 * np.cos(turn), 1.7 * np.sin(turn)])
    mouth = [(8.2, 1.85), (8.5, 0), (10, 0), (10, 4.2), (8.6, 4.2), (8.2, 2.35)]
    ax.fill(*np.vstack([np.add(shore.T, (3.5, 2.1)), mouth]).T, fc=WATER, ec=SHORE, lw=0.8)
    spiral = np.sqrt(np.arange(70) / 70) * np.exp(2.4j * np.arange(70))  # an even scatter
    x, y = 3.4 + 2.6 * spiral.real, 2.1 + 1.4 * spiral.imag
    ax.plot(x, y, ".", color=_BLUE, ms=4)
    ax.hlines(y[3::6] + 0.1, x[3::6] - 0.25, x[3::6] + 0.25, _ORANGE, lw=4)
    ax.plot([7.6, 7.6], [1.7, 2.5], color="black", lw=2.5, ls=(0, (1, 0.6)))
    label(ax, 7.35, 0.7, "net for crabs\nthat leave", (7.6, 1.7))
    label(ax, 7.3, 3.6, "marsh")
    label(ax, 9.25, 2.1, "creek")
    label(ax, 0.7, 0.25, "a tow", (x[51], y[51] + 0.1))
    label(ax, 0.7, 3.9, "a crab", (x[61], y[61]))
    return finish(ax)


@drawing
def tagged_male(ax: Axes | None = None) -> Figure:
    """Sketch a crab with a reward tag, and the two kinds of crabber who may catch it."""
    alt = (
        "A crab with a reward tag wired across its back. Below, a person with a baited line on a "
        "dock, and a commercial boat over its crab pots."
    )
    ax = _sheet(alt, ax, 7)
    crab(ax, 2.3, 5.4, 1.7)
    reward_tag(ax, 2.3, 5.4, 1.25, "Reward")
    note = "The tag is wired to the spines.\nIt says whom to call, and pays\n"
    ax.text(4.9, 5.45, note + "$5, or $50 for one tag in 20.", va="center")

    water(ax, 0, 0.9)
    ax.hlines(2.7, 0, 2, "#8A6D3B", lw=5)
    ax.vlines([0.4, 1.7], 1.15, 2.7, "#8A6D3B", lw=4)
    ax.plot([1.4, 1.6, 1.8, 1.6, 1.6, 2.3], [2.8, 3.15, 2.8, 3.15, 3.45, 3.3], color=GREY, lw=2)
    ax.plot(1.6, 3.62, "o", color=GREY, ms=9)
    ax.plot([2.3, 2.5], [3.3, 1.4], color="black", lw=0.8)
    crab(ax, 2.9, 1.38, 0.33)
    boat(ax, 7.9, 2.4)
    for x in (5.8, 7.2):
        ax.add_patch(Rectangle((x - 0.4, 1.15), 0.8, 0.6, fill=False, ec=GREY, hatch="++"))
        ax.plot([x, x], [1.75, 2.4], "-o", color="black", mfc=_ORANGE, lw=0.8, markevery=[1])
    label(ax, 2.3, 0.4, "Recreational crabbers:\nharvest unknown")
    label(ax, 7.5, 0.4, "Commercial crabbers:\nharvest reported")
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
        label(ax, x.mean(), 3.95, name)
        label(ax, x.mean(), 0.2, f"{tagged.sum()} tags")
    return finish(ax)


@drawing
def creek_and_bay(ax: Axes | None = None) -> Figure:
    """Sketch where the tags released in a creek are caught, and by whom."""
    alt = (
        "Of a creek's tags, 20 are returned by recreational and 40 by commercial crabbers in the "
        "creek, and 20 by commercial crabbers in the bay."
    )
    ax = _sheet(alt, ax, 4.4)
    ax.fill_between([0, 10], 0, 4.4, color=LAND, lw=0)
    x = np.linspace(0.2, 10, 120)
    half = 1.2 * np.sqrt(np.minimum(x - 0.2, 1)) + 0.08 * np.sin(3 * x) + np.exp(3 * (x - 6))
    ax.fill_between(x, 2.2 - half, 2.2 + half, fc=WATER, ec=SHORE, lw=0.8)
    for middle, name in ((3, "Creek"), (8.1, "Open bay")):
        ax.text(middle, 3.85, name, weight="bold", ha="center")
    crab(ax, 3, 2.75, 0.4)
    label(ax, 1.6, 2.7, "tagged\nhere")
    arrow(ax, (3.7, 2.75), (7.5, 2.75))
    crab(ax, 8.1, 2.75, 0.4)
    label(ax, 3, 1.7, "20 recreational returns\n40 commercial returns")
    label(ax, 8, 1.7, "0 recreational returns\n20 commercial returns")
    return finish(ax)
