"""What the illustrations are drawn with: a blank sheet, labels, water, a boat and a crab."""

from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Affine2D, ScaledTranslation

from bluecrab.figures._canvas import canvas
from bluecrab.figures._style import GREY

Place: TypeAlias = tuple[float, float]

WATER, SHORE, LAND, MUD = "#CFE5F3", "#7FA9C6", "#EEF0DF", "#D9C8A9"
_ARROW: dict[str, Any] = {"arrowstyle": "-|>", "color": GREY, "lw": 1.4}
_SHELL, _LIMB = "#5B7553", "#3F84B8"
# The right half of a crab seen from above, with the tip of its spine at x = 1.
_BACK = [(1, 0), (0.72, -0.08), (0.55, -0.25), (0.38, -0.4), (0.22, -0.48), (0, -0.49)]
_LIMBS = [  # each one's thickness and joints; the last two are the fingers of the claw
    (0.06, [(0.5, -0.08), (0.95, -0.16), (1.25, -0.1), (1.4, -0.22)]),
    (0.06, [(0.45, -0.18), (0.88, -0.33), (1.17, -0.34), (1.32, -0.5)]),
    (0.06, [(0.4, -0.27), (0.76, -0.48), (1.02, -0.56), (1.12, -0.74)]),
    (0.07, [(0.25, -0.38), (0.45, -0.6), (0.55, -0.72)]),
    (0.16, [(0.59, -0.76), (0.69, -0.86)]),
    (0.12, [(0.5, 0.1), (0.95, 0.42), (0.72, 0.66)]),
    (0.19, [(0.69, 0.67), (0.48, 0.73)]),
    (0.05, [(0.4, 0.78), (0.3, 0.8), (0.17, 0.72)]),
    (0.05, [(0.4, 0.67), (0.32, 0.64), (0.19, 0.66)]),
]


def sheet(alt: str, ax: Axes | None, inches: float, x: Place, y: Place) -> Axes:
    """A plot with no axes, so many ``inches`` high, that runs between the ends ``x`` and ``y``."""
    (ax,) = canvas(alt, ax, inches)
    ax.set(xlim=x, ylim=y)
    ax.set_axis_off()
    return ax


def label(ax: Axes, x: float, y: float, text: str, at: Place | None = None) -> None:
    """Centred ``text``, with a line to what it is pointing ``at``."""
    pointer = None if at is None else {"arrowstyle": "-", "color": GREY, "lw": 0.8}
    ax.annotate(text, at or (x, y), (x, y), ha="center", va="center", arrowprops=pointer, zorder=6)


def arrow(ax: Axes, start: Place, end: Place) -> None:
    ax.annotate("", end, start, arrowprops=_ARROW)


def water(ax: Axes, left: float, bottom: float, depth: float = 1.5, mud: float = 0.25) -> None:
    """Water over mud, seen from the side, out to the right edge of the sheet."""
    across = [left, ax.get_xlim()[1]]
    ax.fill_between(across, bottom, bottom + depth, color=WATER, lw=0)
    ax.fill_between(across, bottom, bottom + mud, color=MUD, lw=0)


def boat(ax: Axes, x: float, y: float) -> None:
    hull = [(0, 0.3), (0.1, -0.1), (1.3, -0.1), (1.7, 0.35), (1.1, 0.3), (1, 0.65), (0.6, 0.65)]
    ax.fill(*np.add([*hull, (0.6, 0.3)], (x, y)).T, color=GREY, lw=0)


def crab(ax: Axes, x: float, y: float, inches: float, fingers: str = _LIMB) -> None:
    """A crab that is so many ``inches`` from spine to spine, whatever the scales of the plot."""
    size = Affine2D().scale(inches / 2) + ax.figure.dpi_scale_trans
    place = size + ScaledTranslation(x, y, ax.transData)  # type: ignore[arg-type]
    limbs = LineCollection(
        [np.multiply(joints, [side, 1]) for side in (1, -1) for _, joints in _LIMBS],
        linewidths=[36 * inches * thickness for thickness, _ in _LIMBS],
        colors=[_LIMB] * (len(_LIMBS) - 2) + [fingers] * 2,
    )
    limbs.set(capstyle="round", joinstyle="round", transform=place, zorder=2)
    ax.add_collection(limbs, autolim=False)
    # The front edge of the shell has a row of teeth between the eye and the spine.
    angle, tooth = np.linspace(1.35, 0.22, 17), 1 + 0.07 * (np.arange(17) % 2)
    front = np.column_stack([0.74 * tooth * np.cos(angle), 0.42 * tooth * np.sin(angle)])
    half = np.vstack([(0, 0.43), front, _BACK])
    shell = np.vstack([half, half[::-1] * [-1, 1]])
    ax.fill(*shell.T, color=_SHELL, lw=0, zorder=3, transform=place)


def reward_tag(ax: Axes, x: float, y: float, reach: float, text: str) -> None:
    """A tag that is tied across a crab's back, by a wire that runs ``reach`` either way."""
    ax.plot([x - reach, x + reach], [y, y], "|-", color="#222222", lw=1.3, mew=2, zorder=4)
    box = {"boxstyle": "round,pad=0.25", "facecolor": "#FFE680", "edgecolor": "#222222"}
    ax.text(x, y, text, ha="center", va="center", bbox=box, zorder=5)
