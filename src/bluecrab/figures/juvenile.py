"""Figures for the juvenile chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from bluecrab.figures import _charts
from bluecrab.figures._canvas import canvas, drawing, finish, name_ticks, panels, short
from bluecrab.figures._style import COLOURS, PALE, dots, line, log_axis, look, whole_ticks
from bluecrab.numeric import fit_line, floats

__all__ = [
    "bias",
    "by_size",
    "contrast",
    "crustaceans",
    "decay",
    "emigration",
    "growth",
    "other_losses",
    "rates",
    "survival",
]


@drawing
def log_line(day: ArrayLike, density: ArrayLike, ax: Axes | None = None) -> Figure:
    """Draw one cohort's ``density`` per m² against the ``day``, and its logarithm with a line."""
    alt = "Density falls along a curve, and its logarithm along a line whose slope is minus z."
    plain, logged = canvas(alt, ax, 2.9, columns=2)
    D, t = floats(density), np.linspace(0, floats(day).max())
    log_D = np.log(np.where(D > 0, D, np.nan))
    fit = fit_line(day, log_D)
    fitted = fit.intercept + fit.slope * t
    for each, points, curve in ((plain, D, np.exp(fitted)), (logged, log_D, fitted)):
        dots(each, day, points)
        line(each, t, curve, 1, marker="")
        each.set(xlabel="Days since release, t")
    plain.set(title="Crabs per m², D")
    logged.set(title="Its logarithm, ln D")
    logged.text(t[22], fitted[18], "slope −z", color=COLOURS[1])
    logged.text(t[4], fitted[0], "ln D₀", color=COLOURS[1], va="center")
    return finish(plain, logged)


@drawing
def remaining(losses: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the share left over a month, for each ``low`` to ``high`` daily rate of ``losses``."""
    (ax,) = canvas("Bands of the share left over 30 days, for adults and two coves' juveniles.", ax)
    day = np.linspace(0, 30, 121)
    for k, (name, low, high) in enumerate(losses[["crabs", "low", "high"]].to_numpy()):
        band = 100 * np.exp(-low * day), 100 * np.exp(-high * day)
        ax.fill_between(day, *band, color=COLOURS[k], alpha=0.6, label=name)
    ax.set(xlabel="Days", ylabel="Crabs left (%)", xlim=(0, 30), ylim=(0, 101))
    return finish(ax)


@drawing
def censoring(last: ArrayLike, died: ArrayLike, ax: Axes | None = None) -> Figure:
    """Draw a line for each crab up to its ``last`` day, marked by whether it ``died``."""
    (ax,) = canvas("A line for each crab, which ends in a death or is censored.", ax, 2.4)
    day, dead = floats(last), floats(died) == 1
    crab = np.arange(len(day)) + 1
    ax.hlines(crab, 0, day, color=COLOURS[0])
    ax.plot(day[dead], crab[dead], "X", color=COLOURS[1], ms=9, label="Died")
    ax.plot(day[~dead], crab[~dead], "o", color=COLOURS[0], ms=8, label="Last seen alive")
    ax.set(xlabel="Day", ylabel="Crab", yticks=crab, ylim=(len(day) + 0.6, 0.4), xlim=(0, None))
    return finish(ax)


@drawing
def decay(days: pd.DataFrame, rates: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw each cohort's density by ``days``, and its fitted ``rates``."""
    cohorts = dict(list(days.groupby("cohort", sort=False)))
    alt = "For each cohort, the density of tagged crabs by day, with two fitted exponential curves."
    axes = panels(alt, ax, list(cohorts), "Days since release", "Tagged crabs per 100 m²")
    if (rates["method"] == "counts").any():  # daily_counts has the same curve
        rates = rates[rates["method"] != "daily_counts"]
    for ax, (cohort, mine) in zip(axes, cohorts.items(), strict=False):
        mean, se = 100 * mine["density"], 100 * mine["se"]
        dots(ax, mine["day"], mean, (mean - se, mean + se), label="Mean ± 1 SE")
        t = np.linspace(mine["day"].min(), mine["day"].max())
        for k, (_, fit) in enumerate(rates[rates["cohort"] == cohort].iterrows(), 1):
            curve = 100 * fit["initial_density"] * np.exp(-fit["rate_per_day"] * t)
            line(ax, t, curve, k, short(fit["method"]), marker="")
        whole_ticks(ax, 5)
    return finish(*axes)


@drawing
def emigration(rates: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the ``rates`` of ``juvenile.emigration_rates``."""
    cohorts = dict(list(rates.groupby("cohort", sort=False)))
    alt = "For each cohort, hatchery and wild crabs leaving per hour on each ebb, with intervals."
    axes = panels(alt, ax, list(cohorts), "Ebb tide after release", "Crabs an hour", sharey=True)
    for ax, mine in zip(axes, cohorts.values(), strict=False):
        tides = list(dict.fromkeys(mine["tide"]))
        for k, origin in enumerate(["hatchery", "wild"]):
            part = mine[mine["origin"] == origin]
            x = part["tide"].map(tides.index).astype(float) + 0.2 * k - 0.1
            dots(ax, x, part["per_hour"], (part["lower"], part["upper"]), k, origin.capitalize())
        ax.set_xlim(-0.5, len(tides) - 0.5)
        name_ticks(ax, tides, crowd=41, room=14)
    return finish(*axes)


@drawing
def survival(curves: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the ``curves`` of :func:`~bluecrab.juvenile.kaplan_meier`."""
    groups = dict(list(curves.groupby("group", sort=False)))
    alt = "For each laboratory group, a stepped survival curve with its 95% band."
    axes = panels(alt, ax, list(groups), "Days", "Share alive", sharey=True)
    for ax, curve in zip(axes, groups.values(), strict=False):
        day, S, censored = curve["day"], curve["survival"], curve["censored"] > 0
        band = curve["lower"], curve["upper"]
        ax.fill_between(day, *band, step="post", color=PALE, label="95% limits")
        ax.step(day, S, where="post", color=COLOURS[0], label="Kaplan-Meier")
        ax.plot(day[censored], S[censored], "+", color=COLOURS[1], ms=8, label="Censored")
        ax.set_ylim(-0.03, 1.03)
        whole_ticks(ax, 5)
    return finish(*axes)


@drawing
def growth(molts: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw growth against width for a table of ``molts``."""
    (ax,) = canvas("Percent growth at each molt against width before it, marked by group.", ax)
    for k, (group, part) in enumerate(molts.groupby("group", sort=False)):
        percent = 100 * (part["width_after_mm"] / part["width_before_mm"] - 1)
        ax.plot(part["width_before_mm"], percent, ls="", ms=4, label=short(group, 24), **look(k))
    ax.set(xlabel="Carapace width before the molt (mm)", ylabel="Growth in width (%)")
    return finish(ax)


@drawing
def rates(fits: pd.DataFrame, truth: pd.DataFrame | None = None, ax: Axes | None = None) -> Figure:
    """Draw the ``fits`` of :func:`~bluecrab.juvenile.decay` and any ``truth``."""
    fits = fits.dropna(subset="rate_per_day")
    if truth is not None:
        fits = fits.assign(truth=fits["cohort"].map(truth.set_index("cohort")["rate_per_day"]))
    axis = "Instantaneous loss per day"
    return _charts.forest(fits, "cohort", "rate_per_day", axis, by="method", ax=ax)


@drawing
def contrast(
    ratios: pd.DataFrame, axis: str, by: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw the ``ratios`` of ``outside_ratio`` or ``night_ratio``.

    ``axis`` is the axis's label, and ``by`` names a column that splits the rows, such as ``ebbs``.
    """
    label = "cohort" if "cohort" in ratios else "origin"
    return _charts.forest(ratios, label, "ratio", axis, by=by, lines={"No difference": 1}, ax=ax)


@drawing
def crustaceans(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw a bar from ``low`` to ``high`` for each ``species`` of ``table``."""
    alt = "Ranges of natural mortality on a log scale for prawns, crabs and a lobster."
    (ax,) = canvas(alt, ax)
    rows = table.reset_index(drop=True)
    for k, (animal, part) in enumerate(rows.groupby("animal", sort=False)):
        ax.hlines(part.index, part["low"], part["high"], color=COLOURS[k], linewidth=2)
        ends = [*part["low"], *part["high"]]
        ax.plot(ends, [*part.index] * 2, linestyle="", label=animal, **look(k))
    ax.set_yticks(rows.index, rows["species"])
    ax.set(xlabel="Natural mortality, M (per year)", ylim=(len(rows) - 0.4, -0.6))
    ax.grid(axis="x")
    log_axis(ax, "x")
    return finish(ax, columns=4)


@drawing
def by_size(curves: pd.DataFrame, losses: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the ``curves`` of ``mortality.by_size`` beside measured ``losses``."""
    alt = "Natural mortality predicted from width, on log scales, beside juveniles' rates of decay."
    (ax,) = canvas(alt, ax, 4.2)
    for k, (method, part) in enumerate(curves.groupby("method", sort=False)):
        band = part["width_mm"], part["low"], part["high"]
        ax.fill_between(*band, color=COLOURS[k], alpha=0.15, linewidth=0)
        name = short(method).split(". ")[-1]  # without its number in the paper's table
        line(ax, part["width_mm"], part["M"], k, name, marker="")
    _charts.losses_by_width(ax, losses, least=curves["low"].min() / 2, first=3)
    return finish(ax, columns=2)


@drawing
def bias(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the ``table`` of ``simulate.decay_bias``."""
    design = table["method"].map(short) + ", " + table["sampling"]
    table = table.assign(percent=100 * table["bias"], design=design)
    axes = "True rate (per day)", "Bias (%)"
    return _charts.curves(table, "true_rate", "percent", axes, by="design", ax=ax)


@drawing
def other_losses(per_day: Mapping[str, float], ax: Axes | None = None) -> Figure:
    """Draw how far each named rate of other loss ``per_day`` inflates mortality."""
    M = np.geomspace(0.01, 0.5, 60)
    table = pd.DataFrame({"M": M} | {cause: 100 * rate / M for cause, rate in per_day.items()})
    axes = "True mortality (per day)", "Decay in excess of mortality (%)"
    return _charts.curves(table.melt("M"), "M", "value", axes, by="variable", log="xy", ax=ax)
