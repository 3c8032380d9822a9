"""Sketches of how a tag-return study works. They show no data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, FancyBboxPatch

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._style import COLOURS, GREY, PALE

_SHELL, _EDGE, _LIMB, _CLAW_TIP = "#6E8561", "#3E4F3A", "#5B93BF", "#D55E00"
# The right half of a crab seen from above, with the tip of its spine at x = 1.
_LEGS = [
    [(0.5, -0.08), (0.95, -0.16), (1.25, -0.1), (1.45, -0.24)],
    [(0.45, -0.18), (0.88, -0.33), (1.17, -0.34), (1.35, -0.52)],
    [(0.4, -0.27), (0.76, -0.48), (1.02, -0.56), (1.14, -0.76)],
    [(0.25, -0.38), (0.45, -0.6), (0.55, -0.72)],
]
_ARM = [(0.5, 0.1), (0.95, 0.42), (0.72, 0.66)]
_FINGERS = [[(0.46, 0.77), (0.3, 0.8), (0.17, 0.72)], [(0.44, 0.68), (0.32, 0.64), (0.19, 0.66)]]
_BACK = [(1, 0), (0.72, -0.08), (0.55, -0.25), (0.38, -0.4), (0.22, -0.48), (0, -0.49)]
_ARROW: dict[str, Any] = {"arrowstyle": "-|>", "color": GREY, "lw": 1.4}


def _half_crab(ax: Axes, side: int) -> None:
    def limb(joints: list[tuple[float, float]], width: float, colour: str = _LIMB) -> None:
        x, y = np.transpose(joints)
        ax.plot(side * x, y, color=colour, lw=width, solid_capstyle="round", zorder=1)

    for leg in _LEGS:
        limb(leg, 3)
        limb(leg[:-1], 6)
    limb(_ARM, 11)
    for finger in _FINGERS:
        limb(finger, 4.5, _CLAW_TIP)
    ax.add_patch(Ellipse((side * 0.58, 0.7), 0.42, 0.2, angle=-side * 14, color=_LIMB, zorder=2))
    ax.add_patch(Ellipse((side * 0.64, -0.81), 0.32, 0.16, angle=-side * 48, color=_LIMB))
    # The front edge of the shell has a row of teeth between the eye and the spine.
    angle, tooth = np.linspace(1.35, 0.22, 17), 1 + 0.07 * (np.arange(17) % 2)
    front = np.column_stack([0.74 * tooth * np.cos(angle), 0.42 * tooth * np.sin(angle)])
    x, y = np.vstack([(0, 0.43), front, _BACK]).T
    ax.fill(side * x, y, color=_SHELL, zorder=3)
    ax.plot(side * x, y, color=_EDGE, lw=1, zorder=3)
    ax.plot(side * 0.13, 0.45, "o", color="black", markersize=4, zorder=2)
    ax.plot([side * 0.79] * 2, [-0.07, 0.08], color="#222222", lw=2.5, zorder=4)


@drawing
def tagged_crab(ax: Axes | None = None) -> Figure:
    """An adult female with a tag tied across her shell."""
    alt = "A blue crab from above, with a numbered reward tag tied between the spines of its shell."
    (ax,) = canvas(alt, ax, 3.1)
    for side in (-1, 1):
        _half_crab(ax, side)
    ax.plot([-0.79, 0.79], [0, 0], color="#222222", lw=1.5, zorder=4)
    label = {"boxstyle": "round,pad=0.25", "facecolor": "#FFE680", "edgecolor": "#222222"}
    ax.text(0, -0.01, "No. 0001\n$20 Reward", ha="center", va="center", bbox=label, zorder=5)
    notes = [
        ("The tag is tied\nround the spines", (0.8, 0.08), (1.45, 0.8)),
        ("Whoever catches\nher can phone in\nthe number", (-0.36, 0.1), (-1.45, 0.72)),
    ]
    for text, target, place in notes:
        ax.annotate(text, target, place, ha="center", va="center", arrowprops=_ARROW, zorder=6)
    ax.set(xlim=(-2, 2), ylim=(-1, 1.05), aspect="equal")
    ax.set_axis_off()
    return finish(ax)


@drawing
def two_cohorts(ax: Axes | None = None) -> Figure:
    """Why the older of two cohorts returns fewer tags."""
    alt = (
        "Two grids of 100 crabs. Of those tagged this year, all are alive and 25 come back. Of "
        "those tagged last year, 8 are alive and 2 come back."
    )
    (ax,) = canvas(alt, ax, 3.1)
    row, column = np.divmod(np.arange(100), 10)
    for left, when, alive in ((0, "last year", 8), (13, "this year", 100)):
        returned = alive // 4
        fates = [
            ("Tag returned this year", slice(returned), "o", COLOURS[1]),
            ("Not returned", slice(returned, alive), "o", COLOURS[5]),
            ("Already dead", slice(alive, 100), "x", "#AAAAAA"),
        ]
        for label, which, marker, colour in fates:
            ax.plot(left + column[which], -row[which], marker, color=colour, ms=8, label=label)
        ax.text(left + 4.5, 1, f"100 tagged {when}", ha="center", fontweight="bold")
        ax.text(left + 4.5, -10.6, f"{alive} alive, {returned} returned", ha="center")
    ax.set(xlim=(-1.5, 23.5), ylim=(-11, 2), aspect="equal")
    ax.set_axis_off()
    return finish(ax)


@drawing
def fates(ax: Axes | None = None) -> Figure:
    """The paths by which a tag can come back."""
    alt = (
        "A crab passes from each year to the next with chance S, and her tag is returned in each "
        "with chance f. So a return in years 1, 2 and 3 has the chance f, S f and S squared f."
    )
    (ax,) = canvas(alt, ax, 2.1)
    for year, chance in enumerate(["f", "S × f", "S × S × f"]):
        boxes = [
            (1, f"Alive at the\nstart of year {year + 1}", PALE),
            (0, f"Tag returned:\n{chance}", "#FBE0CC"),
        ]
        for y, text, colour in boxes:
            corner = (year - 0.33, y - 0.2)
            ax.add_patch(FancyBboxPatch(corner, 0.66, 0.4, boxstyle="round,pad=0.03", color=colour))
            ax.text(year, y, text, ha="center", va="center")
        ax.annotate("", (year, 0.24), (year, 0.76), arrowprops=_ARROW)
        ax.text(year + 0.05, 0.47, "f", fontsize=13, style="italic")
        ax.annotate("", (year + 0.63, 1), (year + 0.37, 1), arrowprops=_ARROW)
        ax.text(year + 0.44, 1.08, "S", fontsize=13, style="italic")
    ax.set(xlim=(-0.4, 2.66), ylim=(-0.26, 1.28))
    ax.set_axis_off()
    return finish(ax)
