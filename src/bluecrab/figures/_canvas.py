"""The sheet that a figure is drawn on: its style, its panels, its legend and whose data it shows.

A figure's label is its alt text.
"""

import io
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from bluecrab.words import words

P = ParamSpec("P")
MOST_PANELS = 12
_WIDTH = 5.6  # inches; at this width the labels are still legible on a phone
_LEGEND_LETTERS = 74  # that fit across it
_DPI = 150
_STYLE: dict[Any, Any] = {
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "legend.fontsize": 10,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "lines.markersize": 5,
    "text.parse_math": False,  # a $ in someone's label is a dollar sign
}
_WHOSE = {"published": "published", "simulated": "simulated", "yours": "your"}


class Drawing(Figure):
    """A figure of our own making, which shows itself without pyplot."""

    what_if = False  # whether it shows what the data would give under another assumption

    def slider_html(self) -> str:
        return ""

    def _repr_png_(self) -> bytes:
        return png(self, dpi=100)


def png(figure: Figure, dpi: int = _DPI) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a letter the font lacks
        if isinstance(figure, Drawing):  # savefig would lay it out and draw it twice
            own, figure.dpi = figure.dpi, dpi
            FigureCanvasAgg(figure).print_png(image, pil_kwargs={"compress_level": 3})
            figure.dpi = own
        else:
            figure.savefig(image, format="png", dpi=dpi, facecolor="white")
    return image.getvalue()


def stamp(figure: Figure, source: str) -> None:
    """Write inside a ``figure`` whose data it shows, so that the words go with the image.

    ``source`` has any of ``published``, ``simulated`` and ``yours``, as
    ``Data.sources`` gives them.

    Examples
    --------
    >>> from bluecrab import figures
    >>> from bluecrab.tables import Data
    >>> figure = figures.curves(Data()["exploitation"], "year", "u", ("Year", "u"))
    >>> figures.stamp(figure, Data().sources("exploitation"))
    >>> figure.texts[-1].get_text()
    'Published data'
    """
    for old in [label for label in figure.texts if label.get_gid() == "source"]:
        old.remove()
    if not (whose := " and ".join(word for name, word in _WHOSE.items() if name in source)):
        return
    text = f"{whose.capitalize()} data"
    style: dict[str, Any] = {"fontsize": 9, "color": "#555555"}
    if "simulated" in source:
        text = f"{text}, not the bay"
        style |= {"color": "#B34700", "fontweight": "bold"}
    if getattr(figure, "what_if", False):
        text = f"What if? Based on {text.lower()}"
    bottom = 0.02 / figure.get_figheight()
    figure.text(0.995, bottom, text, ha="right", va="bottom", gid="source", **style)


def drawing(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """Draw in the book's style. No rows give a blank figure."""

    @wraps(draw)
    def styled(*args: P.args, **kwargs: P.kwargs) -> Figure:
        given = [*args, *kwargs.values()]
        ax = next((each for each in given if isinstance(each, Axes)), None)
        if given and isinstance(given[0], pd.DataFrame) and given[0].empty:
            return Drawing() if ax is None else _root(ax)
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return styled


def _root(ax: Axes) -> Figure:
    figure = ax.get_figure(root=True)
    assert isinstance(figure, Figure)
    return figure


def canvas(
    alt: str, ax: Axes | None, height: float = 3.4, rows: int = 1, columns: int = 1, **share: bool
) -> list[Axes]:
    """Plots on a new figure, or in the place of the caller's ``ax``, which becomes the first."""
    if ax is None:
        footer = 0.16 / height  # room for the stamp
        layout = ConstrainedLayoutEngine(rect=(0, footer, 1, 1 - footer))
        figure = Drawing(figsize=(_WIDTH, height), facecolor="white", layout=layout, label=alt)
        return list(figure.subplots(rows, columns, squeeze=False, **share).flat)  # type: ignore[call-overload]
    if rows * columns == 1:
        return [ax]
    if (place := ax.get_subplotspec()) is None:
        raise ValueError("this figure has several panels, so ax must be a subplot")
    grid, shared = place.subgridspec(rows, columns), {name: ax for name in share if share[name]}
    ax.set_subplotspec(grid[0])
    return [ax, *(ax.figure.add_subplot(grid[k], **shared) for k in range(1, rows * columns))]


def short(label: object, most: int = 34) -> str:
    text = words(label)
    if text.startswith("_"):  # Matplotlib would leave it out of the legend
        text = f" {text}"
    return text if len(text) <= most else text[: most - 1] + "…"


def name_ticks(ax: Axes, names: Sequence[object], crowd: int, room: int) -> None:
    """Put the ``names`` at 0, 1, 2 and so on along the horizontal axis.

    With ``crowd`` names or more, only every second one is shown, or every third, and so on.
    They are turned upright if they have more letters than there is ``room`` for.
    """
    shown = range(0, len(names), len(names) // crowd + 1)
    labels = [short(names[place], 14) for place in shown]
    ax.set_xticks(shown, labels, rotation=90 * (sum(map(len, labels)) > room))


def panels(
    alt: str, ax: Axes | None, titles: Sequence[object], x: str, y: str, **share: bool
) -> list[Axes]:
    """A small plot for each title, up to MOST_PANELS of them."""
    count = max(min(len(titles), MOST_PANELS), 1)
    columns = min(count, 2) if count != 3 and count <= 6 else 3
    rows = -(-count // columns)
    axes = canvas(alt, ax, 1.2 + 1.6 * rows, rows, columns, **share)
    for spare in axes[count:]:
        spare.remove()
    for each, title in zip(axes[:count], titles, strict=False):
        # The stamp takes the top right of a caller's ax, so the titles go above it.
        each.set_title(short(title, 22) + ("" if ax is None else "\n"))
    if len(titles) > count:
        x = f"{x} (the first {count} of {len(titles)} panels)"
    if ax is None:
        _root(axes[0]).set_layout_engine("constrained")  # with no footer
        axes[0].figure.supxlabel(f"{x}\n", fontsize=10)  # the empty line is the stamp's
        axes[0].figure.supylabel(y, fontsize=10)
    else:
        ax.set_ylabel(y)
        axes[count - 1].set_xlabel(x)
    return axes[:count]


def _legend_width(labels: list[str], columns: int) -> int:
    """In letters, counting seven for each column's handle and gap."""
    parts = np.array_split([len(label) for label in labels], columns)
    return sum(int(part.max()) + 7 for part in parts if part.size)


def finish(*axes: Axes, columns: int = 3) -> Figure:
    """Add one legend for these plots. On our own figures it goes above, and can hide no data."""
    figure = _root(axes[0])
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    labels, handles = list(entries)[:21], list(entries.values())[:21]
    if entries and isinstance(figure, Drawing):
        while columns > 1 and _legend_width(labels, columns) > _LEGEND_LETTERS:
            columns -= 1
        figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    elif entries:
        axes[0].legend(handles, labels)
    return figure
