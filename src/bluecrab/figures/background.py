"""The bay and the crab's life, drawn for the background page."""

import json
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from bluecrab.bundle import ROOT
from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._sketch import SHORE, WATER, crab
from bluecrab.figures._style import COLOURS, GREY, PALE

__all__ = ["bay", "life_cycle"]

_MAP = ROOT / "data" / "map"
_LAND, _DEEP = "#F7F4EC", "#1F5A85"
_KM_PER_DEGREE, _MID_LATITUDE = 111.2, 38.2
_SITES = {
    "males": ("Males tagged (Semmler et al.)", "o", COLOURS[1]),
    "cove": ("Juveniles released (Hewitt)", "D", COLOURS[2]),
}
_REGIONS = {
    "MARYLAND": (-77.0, 39.5),
    "VIRGINIA": (-77.2, 37.87),
    "DELAWARE": (-75.42, 38.75),
}


def _places(ax: Axes, places: pd.DataFrame) -> None:
    for place in places.to_dict("records"):
        west = place["label_longitude"] < place["longitude"]
        river = place["kind"] == "river"
        ax.annotate(
            place["name"],
            (place["longitude"], place["latitude"]),
            (place["label_longitude"], place["label_latitude"]),
            ha="right" if west else "left",
            va="center",
            fontsize=8.5,
            color=_DEEP if river else "black",
            style="italic" if river else "normal",
            bbox={"facecolor": _LAND, "edgecolor": "none", "pad": 0.6, "alpha": 0.85},
            arrowprops={"arrowstyle": "-", "lw": 0.5, "color": GREY, "relpos": (int(west), 0.5)},
        )
    for kind, (label, marker, colour) in _SITES.items():
        at = places.loc[places["kind"] == kind, ["longitude", "latitude"]].to_numpy().T
        ax.plot(*at, marker, color=colour, markeredgecolor="white", ms=7, zorder=5, label=label)


def _scale(ax: Axes, west: float, latitude: float, km: int = 50) -> None:
    east = west + km / (_KM_PER_DEGREE * np.cos(np.radians(_MID_LATITUDE)))
    ax.plot([west, east], [latitude] * 2, "|-", color="black", lw=1)
    ax.text((west + east) / 2, latitude + 0.025, f"{km} km", ha="center", fontsize=8.5)


def bay(ax: Axes | None = None) -> Figure:
    """Chesapeake Bay, with the rivers and coves of the studies. Their places are approximate."""
    return _map(mark(pd.read_csv(_MAP / "places.csv"), "published"), ax)


@drawing
def _map(places: pd.DataFrame, ax: Axes | None) -> Figure:
    (ax,) = canvas(
        "Map of Chesapeake Bay. Males were tagged in thirteen rivers and bays of Maryland, in the "
        "north. Juveniles were released in two coves of the York River, near the mouth.",
        ax,
        8.6,
    )
    outline = json.loads((_MAP / "outline.json").read_text(encoding="utf-8"))
    ax.set_facecolor(WATER)
    ax.add_collection(PolyCollection(outline["land"], fc=_LAND, ec=SHORE, lw=0.6))
    ax.add_collection(LineCollection(outline["borders"], color="#999999", lw=0.7, ls=(0, (4, 2))))
    for colour, width in ((SHORE, 2.6), (WATER, 1.4)):
        ax.add_collection(LineCollection(outline["rivers"], color=colour, lw=width))
    for name, (x, y) in _REGIONS.items():
        ax.text(x, y, name, ha="center", fontsize=9.5, color="#777777")
    waters: dict[str, Any] = {"ha": "center", "va": "center", "style": "italic", "color": _DEEP}
    ax.text(-76.11, 37.55, "Chesapeake Bay", rotation=84, fontsize=11, **waters)
    ax.text(-75.45, 37.2, "Atlantic\nOcean", fontsize=11, **waters)
    _places(ax, places)
    _scale(ax, -75.75, 36.86)
    ax.set(xlim=(-77.5, -75.1), ylim=(36.78, 39.68), aspect=1 / np.cos(np.radians(_MID_LATITUDE)))
    ax.set_xticks([-77, -76], ["77° W", "76° W"])
    ax.set_yticks([37, 38, 39], ["37° N", "38° N", "39° N"])
    ax.tick_params(labelsize=8.5, color=GREY)
    ax.spines[:].set(visible=True, color=GREY)
    return finish(ax)


# Times are months since the New Year before hatching. A row is its name, spans and remark.
_LIFE = [
    ("Larva", [(4, 10)], "drifts at sea for a month or more"),
    ("Juvenile", [(7, 20)], "settles in the bay, molts and grows"),
    ("Adult", [(17, 36)], "females stop molting"),
    ("Spawning", [(28, 33)], "in the lower bay"),
    ("Fishery", [(19, 23), (27, 35)], "from legal size"),
]
_STUDIES = [
    ("Juvenile loss", [(5.7, 12)], "hatchery crabs released in coves"),
    ("Dredge survey", [(11, 15), (23, 27)], "age 0, then age 1+"),
    ("Recreational", [(19, 20.6), (29.6, 32.6)], "males tagged"),
    ("Survival", [(21.9, 26.4), (28.5, 31.9)], "adult females tagged"),
    ("Natural mortality", [(24, 36)], "a year's deaths, less the catch"),
]
_SIZES = [(8, 15, "15 mm"), (13, 60, "60 mm"), (19.2, 127, "127 mm, legal")]


def _bars(ax: Axes, rows: pd.DataFrame, top: float, colour: str) -> None:
    for y, (name, spans, remark) in enumerate(rows.to_numpy()):
        for start, end in spans:
            ax.plot(
                [start + 0.2, end - 0.2], [top + y] * 2, color=colour, lw=8, solid_capstyle="round"
            )
        beside: dict[str, Any] = {"y": top + y, "va": "center", "fontsize": 8.5}
        ax.text(3.4, s=name, ha="right", **beside)
        if spans[0][0] > 12:
            ax.text(spans[0][0] - 0.5, s=f"{remark}:", ha="right", color=GREY, **beside)
        else:
            ax.text(spans[-1][1] + 0.5, s=remark, color=GREY, **beside)


def life_cycle(ax: Axes | None = None) -> Figure:
    """One year class against the calendar, over the seasons in which each study meets it."""
    life, studies = (mark(pd.DataFrame(rows), "published") for rows in (_LIFE, _STUDIES))
    return _timeline(life, studies, ax)


@drawing
def _timeline(life: pd.DataFrame, studies: pd.DataFrame, ax: Axes | None) -> Figure:
    (ax,) = canvas(
        "Timeline of a crab's first three summers. It hatches in the first, is counted as age 0 "
        "that winter, matures and enters the fishery in the second, and spawns in the third. Bars "
        "below show when each of the five studies measures it.",
        ax,
        4.8,
    )
    for start, name in ((11, "First winter"), (23, "Second winter")):
        ax.axvspan(start, start + 4, color=PALE, lw=0, zorder=0)
        ax.text(start + 2, -4, name, ha="center", va="bottom", fontsize=8.5, color=_DEEP)
    for month, width_mm, name in _SIZES:
        crab(ax, month, -2.7, width_mm / 200)
        ax.text(month, -1.1, name, ha="center", fontsize=8.5, color=GREY)
    for title, rows, top, colour in (
        ("The crab", life, 0.4, COLOURS[0]),
        ("The studies", studies, 6.7, COLOURS[1]),
    ):
        ax.text(3.4, top - 0.9, title, ha="right", va="center", fontsize=9, weight="bold")
        _bars(ax, rows, top, colour)
    ax.set(xlim=(3.8, 36.2), ylim=(11.4, -3.9), yticks=[])
    ax.set_xticks(np.arange(4, 36) + 0.5, list(("JFMAMJJASOND" * 3)[4:]), fontsize=7.5)
    ax.tick_params(length=0)
    years = ax.secondary_xaxis(-0.05)
    years.set_xticks([8, 18, 30], ["Year of hatching", "Second year", "Third year"], fontsize=8.5)
    years.set_xticks([12, 24], minor=True)
    years.tick_params(length=0)
    years.tick_params(which="minor", length=22, direction="inout", color=GREY)
    years.spines["bottom"].set_visible(False)
    ax.spines["left"].set_visible(False)
    return finish(ax)
