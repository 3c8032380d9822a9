"""A figure with a frame for each setting of a slider.

Matplotlib draws every frame into one SVG, and ``slider.js`` shows one at a time. The still, for
notebooks and paper, is the first frame shown, with the others pale behind it.
"""

import io
import json
import re
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from bluecrab.figures._canvas import Drawing, finish
from bluecrab.templates import render


@dataclass(frozen=True)
class Dial:
    """A slider's ``label``, and the ``form`` in which its settings are written.

    ``real`` is the setting that is no what-if, and ``called`` names it under the slider. The
    slider starts there, or else at ``start``. If ``real`` is NaN, it has no mark and starts at 1.
    """

    label: str
    form: str
    real: float
    called: str
    start: float | None = None

    def written(self, setting: float) -> str:
        return format(setting, self.form)


def _svg(figure: Figure) -> str:
    image, dpi = io.StringIO(), figure.dpi
    with (
        mpl.rc_context({"svg.hashsalt": "bluecrab"}),  # so that each build gives the same ids
        warnings.catch_warnings(action="ignore", category=UserWarning),  # a letter the font lacks
    ):
        FigureCanvasSVG(figure).print_svg(image)  # savefig would draw it twice
    figure.dpi, svg = dpi, image.getvalue()
    svg = re.sub(r"<(metadata|style).*?</\1>|<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.S)
    return " ".join(svg.split())


def slide(
    ax: Axes,
    frames: pd.DataFrame,
    dial: Dial,
    draw: Callable[[pd.DataFrame], None],
    say: Callable[[float, pd.DataFrame], str],
) -> Figure:
    """``draw`` on ``ax`` the rows of ``frames`` for each ``setting`` of the ``dial``.

    ``say`` words a setting's result.
    """
    settings, says, hidden = [], [], list[Artist]()
    wanted = dial.real if dial.start is None else dial.start
    start = int(np.abs(np.unique(frames["setting"]) - np.nan_to_num(wanted, nan=1)).argmin())
    for number, (_, rows) in enumerate(frames.groupby("setting")):
        before = set(ax.get_children())
        draw(rows)
        drawn = [artist for artist in ax.get_children() if artist not in before]
        for part, artist in enumerate(drawn):
            artist.set(gid=f"bc-frame-{number}-{part}", in_layout=False)
        hidden += drawn if number != start else []
        settings.append(rows["setting"].iloc[0])
        says.append(say(settings[-1], rows))
    figure = finish(ax, columns=4)
    for artist in hidden:  # only now, since the legend copies its artists' visibility
        artist.set_visible(False)
    if not isinstance(figure, Drawing):  # on a caller's own axes there is no page to hold a slider
        return figure
    title = ax.set_title(textwrap.fill(says[start], 62), fontsize=10)

    def swap() -> None:
        """Turn the still into the figure with every frame, or back."""
        for artist in (title, *hidden):
            artist.set_visible(not artist.get_visible())

    def html() -> str:
        swap()
        svg = _svg(figure)
        swap()
        at = np.interp(dial.real, settings, np.linspace(0, 1, len(settings)))
        words = {"says": json.dumps(says), "alt": figure.get_label()}
        return render("slider", svg=svg, dial=dial, settings=settings, start=start, at=at, **words)

    vars(figure).update(slider_html=html, what_if=True)
    return figure
