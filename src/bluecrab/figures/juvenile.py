"""Figures for the juvenile chapter."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bluecrab.figures._style import (
    COLOURS,
    PALE,
    canvas,
    dots,
    legend,
    line,
    look,
    panels,
    short,
    whole_ticks,
)

__all__: list[str] = []


def decay(days: pd.DataFrame, rates: pd.DataFrame) -> Figure:
    cohorts = list(dict.fromkeys(days["cohort"]))
    alt = "For each cohort, the density of tagged crabs by day, with two fitted exponential curves."
    figure, axes = panels(alt, cohorts, "Days since release", "Tagged crabs per 100 m²")
    for ax, cohort in zip(axes, cohorts, strict=False):
        mine = days[days["cohort"] == cohort]
        mean, se = 100 * mine["density"], 100 * mine["se"]
        dots(ax, mine["day"], mean, (mean - se, mean + se), label="Mean ± 1 SE")
        t = np.linspace(mine["day"].min(), mine["day"].max())
        for k, (_, fit) in enumerate(rates[rates["cohort"] == cohort].iterrows(), 1):
            curve = 100 * fit["initial_density"] * np.exp(-fit["rate_per_day"] * t)
            line(ax, t, curve, k, short(fit["method"]), marker="")
        whole_ticks(ax, 5)
    return legend(figure)


def emigration(rates: pd.DataFrame) -> Figure:
    cohorts = list(dict.fromkeys(rates["cohort"]))
    alt = "For each cohort, hatchery and wild crabs leaving per hour on each ebb, with intervals."
    figure, axes = panels(
        alt, cohorts, "Ebb tide after release", "Crabs leaving per hour", sharey=True
    )
    for ax, cohort in zip(axes, cohorts, strict=False):
        mine = rates[rates["cohort"] == cohort]
        tides = list(dict.fromkeys(mine["tide"]))
        for k, origin in enumerate(["hatchery", "wild"]):
            part = mine[mine["origin"] == origin]
            x = part["tide"].map(tides.index).astype(float) + 0.2 * k - 0.1
            dots(ax, x, part["per_hour"], (part["lower"], part["upper"]), k, origin.capitalize())
        tilt = 90 * (sum(map(len, tides)) > 14)
        ax.set_xticks(range(len(tides)), [short(tide, 12) for tide in tides], rotation=tilt)
    return legend(figure)


def survival(curves: pd.DataFrame) -> Figure:
    groups = list(dict.fromkeys(curves["group"]))
    alt = "For each laboratory group, a stepped survival curve with its 95% band."
    figure, axes = panels(alt, groups, "Days", "Share alive", sharey=True)
    for ax, group in zip(axes, groups, strict=False):
        curve = curves[curves["group"] == group]
        band = curve["day"], curve["lower"], curve["upper"]
        ax.fill_between(*band, step="post", color=PALE, label="95% limits")
        ax.step(
            curve["day"], curve["survival"], where="post", color=COLOURS[0], label="Kaplan-Meier"
        )
        censored = curve[curve["censored"] > 0]
        ax.plot(
            censored["day"], censored["survival"], "+", color=COLOURS[1], ms=8, label="Censored"
        )
        ax.set_ylim(-0.03, 1.03)
        whole_ticks(ax, 5)
    return legend(figure)


def growth(molts: pd.DataFrame) -> Figure:
    figure, (ax,) = canvas("Percent growth at each molt against width before it, marked by group.")
    for k, (group, part) in enumerate(molts.groupby("group", sort=False)):
        percent = 100 * (part["width_after_mm"] / part["width_before_mm"] - 1)
        ax.plot(part["width_before_mm"], percent, ls="", ms=4, label=short(group, 24), **look(k))
    ax.set(xlabel="Carapace width before the molt (mm)", ylabel="Growth in width (%)")
    return legend(figure)
