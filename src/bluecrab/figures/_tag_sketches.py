"""Sketches of how a tag-return study works. They show no data."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from bluecrab.figures._canvas import drawing, finish
from bluecrab.figures._sketch import arrow, label, sheet
from bluecrab.figures._style import COLOURS, PALE


@drawing
def two_cohorts(ax: Axes | None = None) -> Figure:
    """Why the older of two cohorts returns fewer tags."""
    alt = (
        "Two grids of 100 crabs. Of those tagged this year, all are alive and 25 come back. Of "
        "those tagged last year, 8 are alive and 2 come back."
    )
    ax = sheet(alt, ax, 3.1, (-1.5, 23.5), (-11, 2))
    row, column = np.divmod(np.arange(100), 10)
    for left, when, alive in ((0, "last year", 8), (13, "this year", 100)):
        returned = alive // 4
        fates = [
            ("Tag returned this year", slice(returned), "o", COLOURS[1]),
            ("Not returned", slice(returned, alive), "o", COLOURS[5]),
            ("Already dead", slice(alive, 100), "x", "#AAAAAA"),
        ]
        for fate, which, marker, colour in fates:
            ax.plot(left + column[which], -row[which], marker, color=colour, ms=8, label=fate)
        ax.text(left + 4.5, 1, f"100 tagged {when}", ha="center", fontweight="bold")
        ax.text(left + 4.5, -10.6, f"{alive} alive, {returned} returned", ha="center")
    return finish(ax)


@drawing
def fates(ax: Axes | None = None) -> Figure:
    """The paths by which a tag can come back."""
    alt = (
        "A crab passes from each year to the next with chance S, and her tag is returned in each "
        "with chance f. So a return in years 1, 2 and 3 has the chance f, S f and S squared f."
    )
    ax = sheet(alt, ax, 2.1, (-0.4, 2.66), (-0.26, 1.28))
    for year, chance in enumerate(["f", "S × f", "S × S × f"]):
        boxes = [
            (1, f"Alive at the\nstart of year {year + 1}", PALE),
            (0, f"Tag returned:\n{chance}", "#FBE0CC"),
        ]
        for y, text, colour in boxes:
            corner = (year - 0.33, y - 0.2)
            ax.add_patch(FancyBboxPatch(corner, 0.66, 0.4, boxstyle="round,pad=0.03", color=colour))
            label(ax, year, y, text)
        arrow(ax, (year, 0.76), (year, 0.24))
        ax.text(year + 0.05, 0.47, "f", fontsize=13, style="italic")
        arrow(ax, (year + 0.37, 1), (year + 0.63, 1))
        ax.text(year + 0.44, 1.08, "S", fontsize=13, style="italic")
    return finish(ax)
