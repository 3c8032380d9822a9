"""Charts that several chapters use: dots with intervals, lines, and losses against size."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish, short
from bluecrab.figures._style import dots, line, log_axis, look, marks, whole_ticks
from bluecrab.numeric import floats
from bluecrab.prose import listing

_MOST_ROWS = 60


@drawing
def forest(
    table: pd.DataFrame,
    label: str,
    value: str,
    axis: str,
    *,
    by: str | None = None,
    lines: Mapping[str, float] | None = None,
    log: bool = False,
    ax: Axes | None = None,
) -> Figure:
    """A dot chart, with a row for each label and a bar for each interval.

    Parameters
    ----------
    table
        Its columns ``lower`` and ``upper``, if any, are drawn as bars, and ``truth`` as a tick. A
        bar with no upper limit runs off the edge.
    label, value
        The columns that give each row's name and its dot.
    axis
        The title of the horizontal axis, with its unit.
    by
        A column that splits the rows into series.
    lines
        Reference lines, each by its name in the legend.
    log
        Whether the axis is logarithmic.

    Examples
    --------
    >>> from bluecrab import figures
    >>> from bluecrab.tables import Data
    >>> figure = figures.forest(Data()["exploitation"], "year", "u", "Exploitation rate")
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['2002', '2003', '2004']
    """
    every = list(dict.fromkeys(table[label]))
    names, series = every[:_MOST_ROWS], [""] if by is None else list(dict.fromkeys(table[by]))
    table = table[table[label].isin(names)]
    ranged = "lower" in table
    alt = f"Dot chart{' with interval bars' * ranged} of {axis}, for {listing(names, 6)}."
    step = 0.12 + 0.1 * max(len(series), 2) if len(names) < 14 else 0.25
    (ax,) = canvas(alt, ax, 1.35 + step * len(names))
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
    ax.grid(axis="x")
    if log:
        ax.set_xlim(numbers[numbers > 0].min(initial=edge) / 1.2, 1.2 * edge)
        log_axis(ax, "x")
    else:
        ax.set_xlim(numbers[np.isfinite(numbers)].min(initial=0) - 0.02 * edge, 1.04 * edge)
    return finish(ax)


@drawing
def curves(
    table: pd.DataFrame,
    x: str,
    y: str,
    axes: tuple[str, str],
    *,
    by: str | None = None,
    lines: Mapping[str, float] | None = None,
    log: str = "",
    ax: Axes | None = None,
) -> Figure:
    """A line chart.

    Parameters
    ----------
    table
        A row for each point.
    x, y
        The columns to draw.
    axes
        The titles of the horizontal and the vertical axis, with their units.
    by
        A column with a line for each of its values.
    lines
        Horizontal reference lines, each by its name in the legend.
    log
        The logarithmic axes: ``"x"``, ``"y"`` or ``"xy"``.

    Examples
    --------
    >>> from bluecrab import figures
    >>> from bluecrab.tables import Data
    >>> figure = figures.curves(Data()["landings"], "year", "pounds", ("Year", "Landings (lb)"))
    >>> figure.get_label()
    'Line chart of Landings (lb) against Year.'
    """
    parts = {"": table} if by is None else dict(list(table.groupby(by, sort=False)))
    which = f", for {listing(parts, 6)}" if by else ""
    (ax,) = canvas(f"Line chart of {axes[1]} against {axes[0]}{which}.", ax)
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
    wordy = len(parts) == 4 and max(len(str(name)) for name in parts) > 14
    return finish(ax, columns=2 if wordy else 4)


def losses_by_width(ax: Axes, rates: pd.DataFrame, least: float, first: int = 0) -> None:
    """Draw each ``what`` of ``rates`` on log scales, in the colours from the ``first`` on.

    A limit that reaches zero stops at ``least``, and one above 5,000 a year stops there.
    """
    for series, (what, part) in enumerate(rates.groupby("what", sort=False), first):
        x, name = part["width_mm"], short(what, 44)
        limits = part["lower"].clip(lower=least), part["upper"].clip(least, 5000)
        if part["rate"].isna().all():  # a range in words, with no estimate
            ax.vlines(x, *limits, color=look(series)["color"], linewidth=6, label=name)
        else:
            dots(ax, x, part["rate"].where(part["rate"] > 0), limits, series, name)
    ax.set(xlabel="Carapace width (mm)", ylabel="Instantaneous loss (per year)")
    log_axis(ax, "x")
    log_axis(ax, "y")
