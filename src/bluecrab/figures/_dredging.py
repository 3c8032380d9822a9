"""A drawing of a dredge at work, and of a depletion plot from above."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse, Polygon, Rectangle

from bluecrab.figures._style import COLOURS, GREY

_WATER, _MUD = "#DCECF7", "#D9C8A9"
_ARROW = {"arrowstyle": "->", "color": GREY}


def _crabs(ax: Axes, places: list[tuple[float, float]], colour: str = COLOURS[0]) -> None:
    legs = np.array([[-2, -0.9], [-1.5, 0], [0, 0], [1.5, 0], [2, -0.9]])
    claws = np.array([[-1.1, 1.3], [-1.5, 0.7], [0, 0], [1.5, 0.7], [1.1, 1.3]])
    for place in places:
        for limbs in (legs, legs * [0.7, 1.3], claws):
            ax.add_patch(Polygon(place + limbs, closed=False, fill=False, color=colour, zorder=3))
        ax.add_patch(Ellipse(place, 2.6, 1.5, color=colour, zorder=3))


def _label(ax: Axes, text: str, at: tuple[float, float], to: tuple[float, float]) -> None:
    ax.annotate(text, to, at, ha="center", va="center", arrowprops=_ARROW)


def side_view(ax: Axes) -> None:
    """A boat towing a dredge through buried crabs, in the upper part of a sheet 100 wide."""
    ax.text(0, 66, "A tow, from the side", fontweight="bold")
    ax.add_patch(Rectangle((0, 39), 100, 19, color=_WATER))
    ax.add_patch(Rectangle((0, 32), 100, 7, color=_MUD))
    ax.add_patch(Polygon([(70, 60), (92, 61), (88, 56.5), (71, 56.5)], color=GREY))
    ax.add_patch(Rectangle((81, 60), 5, 4.5, color=GREY))
    ax.annotate("", (99, 62), (93, 62), arrowprops=_ARROW)
    ax.plot([70, 53, 46, 46, 53], [60, 43, 45, 39, 43], color="black", linewidth=1.3)
    net: dict[str, Any] = {"fill": False, "hatch": "xxx", "edgecolor": "#999999"}
    ax.add_patch(Polygon([(46, 45), (34, 44), (32, 41.5), (34, 39.3), (46, 39.3)], **net))
    for x in (43, 44.5, 46):
        ax.plot([x, x + 1.3], [39, 35.5], color="black", linewidth=1.3)
    _crabs(ax, [(38.5, 41.8)], COLOURS[1])
    _crabs(ax, [(5, 36), (13, 35), (22, 36.3), (30, 35), (57, 36), (66, 35), (75, 36.3), (85, 35)])
    _label(ax, "Most are missed", (14, 46), (13, 37))
    _label(ax, "A few are caught", (36, 53), (38.5, 44))
    _label(ax, "Crabs lie buried\nall winter", (82, 47), (76, 38))


def plot_from_above(ax: Axes) -> None:
    """A marked plot that is dredged in three lanes, in the lower part of the same sheet."""
    ax.text(0, 26, "A depletion plot, from above", fontweight="bold")
    ax.add_patch(Rectangle((0, 0), 100, 24, color=_WATER))
    ax.add_patch(Rectangle((5, 7), 90, 15, facecolor=_MUD, edgecolor=GREY))
    ax.hlines([12, 17], 5, 95, color="white", linestyle="--", linewidth=1)
    ax.plot([5, 95, 5, 95], [7, 7, 22, 22], "o", color=COLOURS[4], markersize=9, mec=GREY)
    for y in (9.5, 14.5, 19.5):
        ax.annotate("", (24, y), (9, y), arrowprops={**_ARROW, "color": "black"})
    _crabs(ax, [(x, 9.4 + 5 * (k * k % 7 % 3)) for k, x in enumerate(range(31, 92, 6))])
    ax.text(
        50, 3.2, "Buoys mark 100 m by 5.5 m. Three tows make one pass.", ha="center", va="center"
    )
