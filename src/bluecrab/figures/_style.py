"""One style, and the marks that every chapter uses. A figure's label is its alt text."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from bluecrab._numeric import floats
from bluecrab.pages._words import listing, words

# Okabe and Ito's palette, which survives colour blindness. Markers and dashes differ as well.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
GREY, PALE = "#555555", "#E3E9EF"
_MARKERS = "osD^vPX"
_DASHES = ["-", "--", "-.", ":"]
MOST_PANELS, _MOST_ROWS = 12, 60

mpl.rcParams.update(
    {
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-6, 9),
        "axes.axisbelow": True,
        "grid.color": "#E6E6E6",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.markersize": 5,
        "text.parse_math": False,  # a $ in someone's label is a dollar sign
    }
)


def short(label: object, most: int = 34) -> str:
    text = words(label)
    # Matplotlib leaves a label that starts with an underscore out of the legend.
    return " " * text.startswith("_") + (text if len(text) <= most else text[: most - 1] + "…")


def canvas(
    alt: str, height: float = 3.4, rows: int = 1, columns: int = 1, **share: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(6.6, height), layout="constrained")
    figure.set_label(alt)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **share).flat)


def panels(
    alt: str, titles: Sequence[object], x: str, y: str, **share: Any
) -> tuple[Figure, list[Axes]]:
    """A small plot for each title, up to MOST_PANELS of them."""
    count = max(min(len(titles), MOST_PANELS), 1)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, axes = canvas(alt, 1.1 + 1.8 * rows, rows, columns, **share)
    for spare in axes[count:]:
        spare.remove()
    for ax, title in zip(axes[:count], titles, strict=False):
        ax.set_title(short(title, 22))
    if len(titles) > count:
        figure.suptitle(f"The first {count} of {len(titles)}", fontsize=9)
    figure.supxlabel(x, fontsize=10)
    figure.supylabel(y, fontsize=10)
    return figure, axes[:count]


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


def legend(figure: Figure, columns: int = 3) -> Figure:
    """One legend above the plots, where it can hide no data."""
    pairs = (zip(*ax.get_legend_handles_labels()[::-1], strict=True) for ax in figure.axes)
    entries = {label: handle for pair in pairs for label, handle in pair}
    if entries:
        labels = list(entries)[:21]
        figure.legend(
            [entries[k] for k in labels], labels, loc="outside upper center", ncols=columns
        )
    return figure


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


def forest(
    table: pd.DataFrame,
    label: str,
    value: str,
    axis: str,
    *,
    by: str | None = None,
    lines: Mapping[str, float] | None = None,
    log: bool = False,
) -> Figure:
    """A row for each ``label``, with ``value`` as a point and ``lower`` to ``upper`` as a bar.

    ``by`` splits rows into series, and a ``truth`` column is drawn as a tick. A bar with no
    upper limit runs off the edge.
    """
    every = list(dict.fromkeys(table[label]))
    names, series = every[:_MOST_ROWS], [""] if by is None else list(dict.fromkeys(table[by]))
    table = table[table[label].isin(names)]
    ranged = "lower" in table
    alt = f"Dot chart{' with interval bars' * ranged} of {axis}, for {listing(names, 6)}."
    step = 0.12 + 0.1 * max(len(series), 2) if len(names) < 14 else 0.25
    figure, (ax,) = canvas(alt, 1.25 + step * len(names))
    numbers = floats(table.filter([value, "lower", "upper", "truth"]))
    edge = max([numbers[np.isfinite(numbers)].max(initial=0), *(lines or {}).values()]) or 1
    dodge = 0.6 / max(len(series), 1) * table[label].duplicated().any()
    for row in range(1, len(names) if dodge else 0, 2):
        ax.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", linewidth=0, zorder=0)
    for k, name in enumerate(series):
        part = table if by is None else table[table[by] == name]
        y = floats([names.index(n) for n in part[label]]) + (k - (len(series) - 1) / 2) * dodge
        if ranged:
            ax.hlines(y, part["lower"], part["upper"].clip(upper=9 * edge), color=look(k)["color"])
        ax.plot(floats(part[value]), y, linestyle="", label=short(name), **look(k))
    if "truth" in table:
        rows = [names.index(n) for n in table[label]]
        ax.plot(floats(table["truth"]), rows, "k|", markersize=13, label="True value")
    marks(ax, lines or {}, vertical=True)
    ax.set_yticks(range(len(names)), [short(name, 40) for name in names])
    ax.set(xlabel=axis, ylim=(max(len(names), 1) - 0.4, -0.6))
    if len(every) > len(names):
        ax.set_title(f"The first {len(names)} of {len(every)}")
    if not names:
        ax.set_title("These data give no estimates")
    ax.grid(axis="x")
    if log:
        ax.set_xlim(numbers[numbers > 0].min(initial=edge) / 1.2, 1.2 * edge)
        log_axis(ax, "x")
    else:
        ax.set_xlim(numbers[np.isfinite(numbers)].min(initial=0) - 0.02 * edge, 1.04 * edge)
    return legend(figure)


def curves(
    table: pd.DataFrame,
    x: str,
    y: str,
    axes: tuple[str, str],
    *,
    by: str | None = None,
    lines: Mapping[str, float] | None = None,
    log: str = "",
) -> Figure:
    """A line of ``y`` against ``x`` for each value of ``by``. ``log`` names the log axes."""
    parts = {"": table} if by is None else dict(list(table.groupby(by, sort=False)))
    which = f", for {listing(parts, 6)}" if by else ""
    figure, (ax,) = canvas(f"Line chart of {axes[1]} against {axes[0]}{which}.")
    sparse = max(map(len, parts.values()), default=0) < 45
    for k, (name, part) in enumerate(parts.items()):
        line(ax, part[x], part[y], k, short(name), marker=look(k)["marker"] if sparse else "")
    marks(ax, lines or {})
    ax.set(xlabel=axes[0], ylabel=axes[1])
    if pd.api.types.is_integer_dtype(table[x]):
        whole_ticks(ax)
    for name in log:
        log_axis(ax, name)
    ax.grid(axis="y")
    return legend(
        figure, 2 if len(parts) == 4 and max(len(str(name)) for name in parts) > 14 else 4
    )
