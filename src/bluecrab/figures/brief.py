"""The brief's charts. They are narrow, to be legible on a phone, and use no symbols."""

import textwrap
from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._style import line, look, marks, whole_ticks
from bluecrab.frames import every_year

__all__: list[str] = []

_WIDTH, _HEIGHT = 4.3, 2.8  # inches


@drawing
def by_year(
    lines: Mapping[str, pd.DataFrame], title: str, levels: Mapping[str, float], share: bool
) -> Figure:
    """Each of the ``lines`` under this ``title``, with reference ``levels`` in the same unit.

    A line has year, estimate, lower and upper. If it is a ``share``, it is shown in percent.
    """
    highest = max([*(table["estimate"].max() for table in lines.values()), *levels.values()])
    scale = 0.01 if share else 1e6 if highest >= 1e6 else 1
    (ax,) = canvas(f"Line chart by year. {title}.", None, _HEIGHT)
    ax.figure.set_figwidth(_WIDTH)  # type: ignore[union-attr]
    ax.set_title(textwrap.fill(title + " (millions)" * (scale == 1e6), 42))
    for k, (name, table) in enumerate(lines.items()):
        rows = every_year(table)[["estimate", "lower", "upper"]].astype(float) / scale
        line(ax, rows.index, rows["estimate"], k, name, linestyle="-", markersize=3)
        if rows["lower"].notna().any():
            style = {"color": look(k)["color"], "alpha": 0.4, "label": "95% interval" * (k == 0)}
            ax.vlines(rows.index, rows["lower"], rows["upper"], **style)
    marks(
        ax,
        {
            f"{name}, {level / scale:g}{'%' * share}": level / scale
            for name, level in levels.items()
        },
    )
    # One very uncertain year must not flatten all the others.
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * highest / scale) or 1)
    if share:
        ax.yaxis.set_major_formatter(PercentFormatter(decimals=0))
    ax.grid(axis="y")
    whole_ticks(ax, 6)
    return finish(ax, columns=2)
