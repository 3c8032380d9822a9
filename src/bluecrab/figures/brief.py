"""The brief's two charts. They are narrow, to be legible on a phone, and use no symbols."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._style import line, look, marks, whole_ticks
from bluecrab.frames import every_year

__all__: list[str] = []

_WIDTH, _HEIGHT = 4.3, 2.6  # inches
_BEHIND = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}  # hides a line under a label
_METHODS = {"survey": "By the survey's count", "model": "By the model", "given": "As supplied"}


def _plot(alt: str, title: str) -> Axes:
    (ax,) = canvas(alt, None, _HEIGHT)
    ax.figure.set_figwidth(_WIDTH)  # type: ignore[union-attr]
    ax.set_title(title)
    ax.grid(axis="y")
    return ax


def _finish(ax: Axes) -> Figure:
    whole_ticks(ax, 6)
    ax.set_ylim(bottom=0)
    return finish(ax, columns=2)


@drawing
def survey(seasons: Mapping[str, pd.DataFrame], title: str, points: Mapping[str, float]) -> Figure:
    """A line under this ``title`` for each of the ``seasons``, with reference ``points``.

    Each season's table has year, estimate, lower and upper, in the same unit as the points.
    """
    in_millions = bool(max(table["estimate"].max() for table in seasons.values()) >= 1e6)
    scale = 1e6 if in_millions else 1
    ax = _plot(f"Line chart by year. {title}.", title + " (millions)" * in_millions)
    for k, (season, table) in enumerate(seasons.items()):
        rows = every_year(table)[["estimate", "lower", "upper"]].astype(float) / scale
        line(ax, rows.index, rows["estimate"], k, season, linestyle="-")
        if rows["lower"].notna().any():
            named = "Probable range" if k == 0 else ""
            style = {"color": look(k)["color"], "alpha": 0.4, "label": named}
            ax.vlines(rows.index, rows["lower"], rows["upper"], **style)
    if len(seasons) == 1:
        last = rows.index[-1], rows["estimate"].iloc[-1]
        ax.annotate(
            str(last[0]), last, xytext=(6, 0), va="center", textcoords="offset points", bbox=_BEHIND
        )
        ax.margins(x=0.14)
    levels = {name.capitalize(): level / scale for name, level in points.items()}
    marks(ax, {f"{name}, {level:g}": level for name, level in levels.items()})
    # One very uncertain year must not flatten all the others.
    highest = max([*(table["estimate"].max() for table in seasons.values()), *points.values()])
    ax.set_ylim(top=min(ax.get_ylim()[1], 2 * highest / scale) or 1)
    return _finish(ax)


@drawing
def fishing(rates: pd.DataFrame) -> Figure:
    """The share of the stock caught, from ``rates`` with the columns year, method and u."""
    ax = _plot("Line chart by year of the share of the stock caught.", "Share of the stock caught")
    for k, (method, table) in enumerate(rates.groupby("method", sort=False)):
        rows = every_year(table)
        line(ax, rows.index, rows["u"], k, _METHODS[str(method)])
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return _finish(ax)
