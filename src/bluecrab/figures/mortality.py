"""Figures for the natural mortality chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab import baranov, mortality
from bluecrab.figures._canvas import canvas, drawing, finish, short
from bluecrab.figures._charts import forest
from bluecrab.figures._style import COLOURS, GREY, PALE, line, look, marks

__all__ = [
    "both_methods",
    "by_reporting_rate",
    "estimates",
    "late_recaptures",
    "leverage",
    "overlap",
    "priors",
    "ranges",
    "year",
]

ASSUMED = {"0.375, the old assumption": 0.375}


@drawing
def year(F: float, M: float, ax: Axes | None = None) -> Figure:
    """The shares of a stock alive, caught and dead through a year of ``F`` and ``M``, on ``ax``."""
    (ax,) = canvas("Stacked areas of the crabs alive, caught and dead, month by month.", ax, 2.9)
    time = np.linspace(0, 1, 49)
    caught, alive = baranov.exploitation(F * time, M * time), np.exp(-(F + M) * time)
    shares = 100 * np.array([alive, 1 - alive - caught, caught])
    colours = COLOURS[2], COLOURS[0], COLOURS[1]
    ax.stackplot(12 * time, shares, colors=colours, alpha=0.45, edgecolor="white")
    middles = shares.cumsum(axis=0) - shares / 2
    for name, height in zip(("Alive", "Died naturally", "Caught"), middles[:, 32], strict=True):
        ax.text(8, height, name, ha="center", va="center")
    ax.set(xlabel="Months since the start of the year", ylabel="Crabs (%)")
    ax.set(xlim=(0, 12), ylim=(0, 100))
    return finish(ax)


@drawing
def leverage(direct: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """How M depends on S at the u of each of the last six years of ``direct``, on ``ax``."""
    alt = "Curves of M falling as survival rises, one for each year's exploitation rate."
    (ax,) = canvas(alt, ax)
    S = np.linspace(0.005, min(max(0.5, 1.05 * direct["S_upper"].max()), 1), 200)
    for k, (_, row) in enumerate(direct.tail(6).iterrows()):
        line(ax, S, baranov.partition(S, row["u"])[1], k, marker="", linewidth=1.2)
        ax.plot(row["S"], row["M"], label=f"{row['year']:.0f}: u = {row['u']:.3f}", **look(k))
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel="Annual survival, S", ylabel="M (per year)", xlim=(0, None))
    return finish(ax)


@drawing
def ranges(
    table: pd.DataFrame, lines: Mapping[str, float] = ASSUMED, ax: Axes | None = None
) -> Figure:
    """Each method's range, from the ``table`` of :func:`~bluecrab.mortality.indirect`.

    ``lines`` names values of M per year to mark. It draws on ``ax``, if that is given.
    """
    table = table.dropna(subset="low").reset_index(drop=True)
    alt = "Horizontal bars showing the lowest to the highest M from each indirect method."
    (ax,) = canvas(alt, ax, 1.3 + 0.25 * len(table))
    for later, part in table.groupby("later_work"):
        ax.barh(
            part.index,
            part["high"] - part["low"],
            left=part["low"],
            height=0.55,
            color="white" if later else COLOURS[0],
            edgecolor=COLOURS[1] if later else COLOURS[0],
            hatch="////" if later else "",
            label="Later work" if later else "The paper's methods",
        )
    marks(ax, lines, vertical=True)
    ax.set_yticks(table.index, [short(name) for name in table["method"]])
    ax.set(
        xlabel="M (per year)", ylim=(len(table) - 0.4, -0.6), xlim=(0, 1.04 * table["high"].max())
    )
    ax.grid(axis="x")
    return finish(ax)


@drawing
def overlap(
    stretches: pd.DataFrame,
    direct: pd.DataFrame | None,
    lines: Mapping[str, float] = ASSUMED,
    ax: Axes | None = None,
) -> Figure:
    """The ``stretches`` of ``mortality.overlap``, with any ``direct`` estimates.

    ``lines`` names values of M per year to mark. It draws on ``ax``, if that is given.
    """
    alt = "A stepped outline of the number of indirect methods whose range covers each value of M."
    (ax,) = canvas(alt, ax)
    edges = [*stretches["low"], stretches["high"].iloc[-1]]
    ax.stairs(stretches["methods"], edges, fill=True, color=PALE)
    ax.stairs(stretches["methods"], edges, color=COLOURS[0], linewidth=1.5)
    if direct is not None and len(direct):
        ax.plot(direct["M"], [0.3] * len(direct), "D", color=COLOURS[1], label="Direct estimates")
    marks(ax, lines, vertical=True)
    ax.set(
        xlabel="M (per year)",
        ylabel="Number of methods",
        yticks=range(stretches["methods"].max() + 1),
    )
    return finish(ax)


@drawing
def priors(
    table: pd.DataFrame, joint: mortality.Joint | None = None, ax: Axes | None = None
) -> Figure:
    """The ``table`` of :func:`~bluecrab.mortality.priors`, over any ``joint`` fit's likelihood.

    It draws on ``ax``, if that is given.
    """
    beside = "" if joint is None else ", over the tags' likelihood"
    (ax,) = canvas(f"Lognormal priors for natural mortality{beside}, each scaled to 1.", ax)
    right = 1.25 * table["upper"].max()
    if joint is not None:
        M, height = joint.profile["M"], np.exp(-joint.profile["rise"] / 2)
        ax.fill_between(M, height, facecolor=PALE, edgecolor=GREY, label="Likelihood from tags")
        right = max(right, M.max())
    grid = np.linspace(0, right, 400)[1:]
    for k, (_, prior) in enumerate(table.iterrows()):
        density = np.exp(-((np.log(grid / prior["median"]) / prior["log_sd"]) ** 2) / 2) / grid
        line(ax, grid, density / density.max(), k, f"Prior: {short(prior['basis'])}", marker="")
    ax.set(xlabel="Natural mortality, M (per year)", ylabel="Height, as a share of the peak")
    ax.set(xlim=(0, right), ylim=(0, 1.05))
    return finish(ax)


@drawing
def estimates(
    table: pd.DataFrame,
    label: str = "year",
    ax: Axes | None = None,
    lines: Mapping[str, float] = ASSUMED,
) -> Figure:
    """M and its limits for each value in the column ``label`` of ``table``, on ``ax``.

    ``lines`` names values of M per year to mark.
    """
    return forest(table.dropna(subset="M"), label, "M", "M (per year)", lines=lines, ax=ax)


@drawing
def both_methods(
    direct: pd.DataFrame,
    paper: pd.DataFrame,
    ax: Axes | None = None,
    lines: Mapping[str, float] = ASSUMED,
) -> Figure:
    """``direct`` M beside the ``paper``'s way, each with its model and ĉ, on ``ax``.

    ``lines`` names values of M per year to mark.
    """
    parts = {"Paper's way": paper} if len(paper) else {}
    if not direct.equals(paper):
        parts = {"In use": direct, **parts}
    table = pd.concat(
        part.assign(method=f"{name}: {part['model'].iloc[0]}, ĉ {part['c_hat'].iloc[0]:.1f}")
        for name, part in parts.items()
    )
    return forest(table, "year", "M", "M (per year)", by="method", lines=lines, ax=ax)


@drawing
def late_recaptures(kept: pd.DataFrame, dropped: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Direct M with the late recaptures ``kept``, and with them ``dropped``, on ``ax``."""
    table = pd.concat([kept.assign(tags="All tags"), dropped.assign(tags="Without the late ones")])
    return forest(table, "year", "M", "M (per year)", by="tags", lines=ASSUMED, ax=ax)


@drawing
def by_reporting_rate(
    table: pd.DataFrame, in_use: float | None = None, ax: Axes | None = None
) -> Figure:
    """The ``table`` of ``survival.by_reporting_rate``, with the rate ``in_use``.

    It draws on ``ax``, if that is given.
    """
    alt = "Natural and fishing mortality against the assumed reporting rate, with limits for M."
    (ax,) = canvas(alt, ax)
    x, rates = table["reporting_rate"], table[["M", "F"]].replace(np.inf, np.nan)
    top = 1.3 * np.nanmax([0.1, *rates.max()])
    upper = table["upper"].clip(upper=2 * top)
    ax.fill_between(x, table["lower"], upper, color=PALE, label="95% limits of M")
    line(ax, x, rates["M"], 0, "M", marker="")
    line(ax, x, rates["F"], 1, "F, the periods' median", marker="")
    marks(ax, {f"λ = {in_use:.2f}": in_use} if in_use else {}, vertical=True)
    ax.set(xlabel="Reporting rate, λ", ylabel="Mortality (per year)", xlim=(0, 1), ylim=(0, top))
    return finish(ax, columns=4)
