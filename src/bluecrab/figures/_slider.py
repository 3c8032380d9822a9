"""A figure with a frame for each setting of a slider.

Matplotlib draws every frame into one SVG, and ``slider.js`` shows one at a time. The still, for
notebooks and paper, is the first frame shown, with the others pale behind it.
"""

import io
import json
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from html import escape

import matplotlib as mpl
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import Drawing, finish

_FORM = """<div class="bc-slider tex2jax_ignore mathjax_ignore" data-says="{says}" hidden>
<div role="img" aria-label="{alt}">{svg}</div>
<label><span>{label}</span><input type="range" max="{last}" value="{start}"></label>
<output></output></div>"""


@dataclass
class _Slider:
    label: str
    start: int
    says: list[str] = field(default_factory=list)
    frames: list[list[Artist]] = field(default_factory=list)
    still_only: list[Artist] = field(default_factory=list)

    def show(self, still: bool) -> None:
        for number, frame in enumerate(self.frames):
            for artist in frame:
                artist.set_visible(number == self.start or not still)
        for artist in self.still_only:
            artist.set_visible(still)


def slide(
    ax: Axes,
    frames: pd.DataFrame,
    label: str,
    start: float,
    draw: Callable[[pd.DataFrame], None],
    say: Callable[[float, pd.DataFrame], str],
) -> Figure:
    """``draw`` the rows of each ``setting``, and begin at the one nearest to ``start``.

    ``label`` names the slider, and ``say`` words a setting's result.
    """
    settings = list(dict.fromkeys(frames["setting"]))
    slider = _Slider(label, settings.index(min(settings, key=lambda one: abs(one - start))))
    for number, setting in enumerate(settings):
        rows, before = frames[frames["setting"] == setting], set(ax.get_children())
        draw(rows)
        slider.frames.append([artist for artist in ax.get_children() if artist not in before])
        slider.says.append(say(setting, rows))
        for part, artist in enumerate(slider.frames[-1]):
            artist.set_gid(f"bc-frame-{number}-{part}")
    figure = finish(ax, columns=4)
    if isinstance(figure, Drawing):  # on a caller's own axes there is no page to hold a slider
        slider.still_only.append(ax.set_title(slider.says[slider.start], fontsize=9, wrap=True))
        vars(figure)["slider_html"] = partial(_html, figure, slider)
    slider.show(still=True)
    return figure


def _html(figure: Figure, slider: _Slider) -> str:
    image = io.StringIO()
    slider.show(still=False)
    with (
        mpl.rc_context({"svg.hashsalt": "bluecrab"}),  # so that each build gives the same ids
        warnings.catch_warnings(action="ignore", category=UserWarning),  # a letter the font lacks
    ):
        figure.savefig(image, format="svg", facecolor="white")
    slider.show(still=True)
    svg = image.getvalue()
    svg = re.sub(r"<(metadata|style).*?</\1>|<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.S)
    return _FORM.format(
        says=escape(json.dumps(slider.says)),
        alt=escape(str(figure.get_label())),
        svg=" ".join(svg.split()),
        label=escape(slider.label),
        last=len(slider.says) - 1,
        start=slider.start,
    )
