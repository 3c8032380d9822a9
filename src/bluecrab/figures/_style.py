"""The colours and marks that every figure uses."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from bluecrab.numeric import floats

# Okabe and Ito's palette, which survives colour blindness. Markers and dashes differ as well.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
GREY, PALE = "#555555", "#E3E9EF"
_MARKERS = "osD^vPX"
_DASHES = ["-", "--", "-.", ":"]


def look(series: int) -> dict[str, Any]:
    return {"color": COLOURS[series % len(COLOURS)], "marker": _MARKERS[series % len(_MARKERS)]}


def line(
    ax: Axes, x: ArrayLike, y: ArrayLike, series: int = 0, label: str = "", **more: Any
) -> None:
    style = {**look(series), "linestyle": _DASHES[series % len(_DASHES)], "markersize": 3.5}
    ax.plot(floats(x), floats(y), label=label, **(style | more))


def dots(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    limits: Sequence[ArrayLike] = (),
    series: int = 0,
    label: str = "",
) -> None:
    """Points with vertical intervals."""
    if len(limits):
        ax.vlines(
            floats(x),
            floats(limits[0]),
            floats(limits[1]),
            color=look(series)["color"],
            linewidth=1.2,
        )
    ax.plot(floats(x), floats(y), linestyle="", label=label, **look(series))


def marks(ax: Axes, levels: Mapping[str, float], *, vertical: bool = False) -> None:
    """Reference lines, named in the legend."""
    for dashes, (label, level) in zip([":", "--", "-."], levels.items(), strict=False):
        (ax.axvline if vertical else ax.axhline)(
            level, color=GREY, linestyle=dashes, lw=1, label=label
        )


def whole_ticks(ax: Axes, most: int = 8) -> None:
    if ax.dataLim.width == 0:  # Matplotlib would pad a lone year by a century
        ax.set_xlim(ax.dataLim.x0 - 1.5, ax.dataLim.x0 + 1.5)
    ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def log_axis(ax: Axes, which: str) -> None:
    """A logarithmic axis with plain numbers on it. Call it after drawing."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
