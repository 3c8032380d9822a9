"""Figures for the dredge survey chapter."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from bluecrab import dredge
from bluecrab.dredge import AGE0_MAX_MM
from bluecrab.figures._canvas import canvas, drawing, finish, panels, short
from bluecrab.figures._charts import curves
from bluecrab.figures._style import COLOURS, GREY, PALE, dots, line, look, marks, whole_ticks
from bluecrab.frames import every_year, optional
from bluecrab.numeric import floats

__all__ = [
    "abundance",
    "both_methods",
    "catchability",
    "deaths_by_month",
    "females",
    "fishing",
    "forecast",
    "index",
    "leslie",
    "series",
    "strata",
    "widths",
    "winter_kill",
]


def _yearly(ax: Axes, table: pd.DataFrame, column: str, series: int = 0, label: str = "") -> None:
    """A line that breaks where a year is missing, with a bar for each year that has limits."""
    if table.empty:
        return
    values = every_year(table)[column]
    line(ax, values.index, values, series, label)
    stem, scale = "u_" if column == "u" else "", 1e6 if column == "millions" else 1
    if f"{stem}lower" in table and len(ranged := table.dropna(subset=f"{stem}lower")):
        lower, upper = (ranged[stem + end] / scale for end in ("lower", "upper"))
        upper = upper.replace(np.inf, 1.5 * np.nanmax([*values, *lower]))  # F may have none
        label = "95% interval, from tows" if series == 0 else ""
        ax.vlines(ranged["year"], lower, upper, color=look(series)["color"], label=label)
    whole_ticks(ax)


def _millions(table: pd.DataFrame, group: str) -> pd.DataFrame:
    return table[table["group"] == group].assign(millions=lambda t: t["abundance"] / 1e6)


def _truth(ax: Axes, truth: pd.DataFrame | None, group: str, width: float) -> None:
    if truth is not None:
        true = _millions(truth, group)
        ax.plot(true["year"], true["millions"], "k_", ms=width, label="True value", zorder=1)


def _surveys(ax: Axes, table: pd.DataFrame, column: str, unit: float = 1) -> None:
    """Each season's estimates with their limits. One for only part of the area is hollow."""
    table = table.assign(season=table.get("season", ""), area_share=table.get("area_share", 1))
    for k, (season, part) in enumerate(table.groupby("season")):
        year, value = part["year"] + 0.2 * k, part[column] / unit
        limits = part["lower"] / unit, part["upper"] / unit
        dots(ax, year, value, limits, k, short(season) or "Estimate, 95% limits")
        if (partial := part["area_share"] < 1).any():
            hollow = {"linestyle": "", "markerfacecolor": "white", **look(k)}
            ax.plot(year[partial], value[partial], label="Part of the area", **hollow)
    # One vague year must not flatten the rest, so its limit may run off the top.
    highest = 3 * table[column].max() / unit or np.inf
    ax.set_ylim(0, min(ax.get_ylim()[1], highest))
    whole_ticks(ax, 5)


@drawing
def leslie(catch: ArrayLike, ax: Axes | None = None) -> Figure:
    """Leslie's line through the ``catch`` of each pass, marking q and N₀."""
    alt = "The catch of each pass falls along a line against the catch so far, reaching zero at N₀."
    (ax,) = canvas(alt, ax, 3)
    caught = floats(catch)
    q, start = dredge.leslie(caught)
    line(ax, [0, start], [q * start, 0], 1, marker="", linestyle="-")
    dots(ax, np.cumsum(caught) - caught, caught)
    ax.annotate("Pass 1", (0, caught[0]), (8, 4), textcoords="offset points")
    slope = f"Slope = −q, so q = {q:.2f}"
    ax.annotate(slope, (start / 2, q * start / 2), (8, 14), textcoords="offset points")
    end = f"N₀ = {start:,.0f} crabs"
    where = start, 0.3 * q * start
    ax.annotate(end, (start, 0), where, ha="center", arrowprops={"arrowstyle": "->"})
    ax.set(xlabel="Crabs caught before this pass", ylabel="Crabs caught on this pass")
    ax.set(xlim=(-0.03 * start, 1.17 * start), ylim=(0, 1.15 * max(caught.max(), q * start)))
    return finish(ax)


@drawing
def strata(
    density: Sequence[ArrayLike], km2: ArrayLike, names: Sequence[str], ax: Axes | None = None
) -> Figure:
    """Each stratum as a block whose size is its number of crabs, with its stations as dots.

    ``density`` has each stratum's stations, in crabs per m². ``km2`` has the strata's areas, and
    ``names`` their names.
    """
    alt = "A block for each stratum, as wide as its area and as high as its mean density."
    (ax,) = canvas(alt, ax, 3)
    edges = np.cumsum([0, *floats(km2)])
    for k, stations in enumerate(map(floats, density)):
        across = np.linspace(edges[k], edges[k + 1], 2 * len(stations) + 1)[1::2]
        ends, mean = edges[k : k + 2], stations.mean()
        ax.fill_between(ends, mean, fc=PALE, ec=COLOURS[1], label="Mean of the stratum")
        ax.plot(across, stations, "o", color=COLOURS[0], clip_on=False, label="One station")
    labels = [f"{name}\n{area:,.0f} km²" for name, area in zip(names, floats(km2), strict=True)]
    ax.set_xticks((edges[1:] + edges[:-1]) / 2, labels)
    ax.set(ylabel="Crabs per m²", xlim=(0, edges[-1]), ylim=(0, None))
    return finish(ax)


@drawing
def index(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """All crabs per tow in a ``table`` from :func:`~bluecrab.dredge.index`."""
    (ax,) = canvas("The mean catch per tow in each year and season, with 95% limits.", ax, 3)
    _surveys(ax, table[table["group"] == "total"], "index")
    ax.set(xlabel="Survey year", ylabel="Mean catch per tow")
    whole_ticks(ax)
    return finish(ax)


@drawing
def series(stock: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """All crabs, age 0 and age 1+ by year.

    ``stock`` is from :func:`~bluecrab.survey.series`.
    """
    (ax,) = canvas("Lines of the winter abundance of all crabs, age 0 and age 1+, by year.", ax)
    for k, group in enumerate(["total", "age0", "age1plus"]):
        _yearly(ax, _millions(stock, group), "millions", k, short(group))
    ax.set(xlabel="Survey year", ylabel="Crabs (millions)", ylim=(0, None))
    ax.grid(axis="y")
    return finish(ax)


@drawing
def females(
    stock: pd.DataFrame,
    lines: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    *,
    events: Mapping[str, int] | None = None,
) -> Figure:
    """The adult females of ``stock``, and their three-year mean.

    ``lines`` are reference points in millions, and ``events`` are years to mark, by their labels.
    """
    alt = "Adult female abundance by year, with its three-year mean and any reference points."
    (ax,) = canvas(alt, ax, 3.2)
    stock = dredge.annual(stock)
    table = _millions(stock, "female_age1plus")
    means = dredge.status(stock).set_index("year")["three_year_mean"] / 1e6
    _yearly(ax, table, "millions", 0, "Adult females")
    line(ax, means.index, means, 1, "Three-year mean", marker="", linestyle="-", linewidth=2)
    marks(ax, lines or {})
    for label, year in (events or {}).items():
        if table["year"].min() <= year <= table["year"].max():
            ax.axvline(year, color=GREY, lw=1, zorder=0)
            top = ax.get_xaxis_transform()
            ax.text(year, 0.98, f"{label} ", ha="right", va="top", transform=top)
    ax.set(xlabel="Survey year", ylabel="Crabs (millions)", ylim=(0, None))
    return finish(ax, columns=2)


@drawing
def fishing(
    rates: pd.DataFrame, lines: Mapping[str, float] | None = None, ax: Axes | None = None
) -> Figure:
    """u and F by year, from the ``rates`` of :func:`~bluecrab.survey.fishing`.

    ``lines`` are reference points for F, per year. With no F there is no panel for it.
    """
    alt = "By year: the exploitation rate, and below it any fishing mortality and reference points."
    total = rates[(rates["group"] == "total") & optional(rates, "F").notna()]
    rows = 1 if total.empty else 2
    top, *below = axes = canvas(alt, ax, 1 + 1.7 * rows, rows, sharex=True)
    for k, (group, part) in enumerate(rates.groupby("group", sort=False)):
        _yearly(top, part, "u", k, f"Landings ÷ {short(group).lower()}")
    if rates["u"].max() >= 1:
        top.axhspan(1, top.get_ylim()[1], color=PALE, label="More landed than counted")
    for bottom in below:
        _yearly(bottom, total, "F")
        marks(bottom, lines or {})
        bottom.set(ylabel="F (per year)", ylim=(0, None))
    top.set(ylabel="Exploitation rate, u", ylim=(0, None))
    axes[-1].set(xlabel="Year")
    return finish(*axes)


@drawing
def forecast(history: pd.DataFrame, latest: float, ax: Axes | None = None) -> Figure:
    """Landings against abundance, with the forecast at the ``latest`` abundance, in crabs.

    ``history`` is from :func:`~bluecrab.survey.fishing`.
    """
    alt = "Landings against winter abundance, with a fitted line and its prediction band."
    (ax,) = canvas(alt, ax)
    history = history[history["group"] == "total"]
    N, C = history["abundance"], history["crabs"]
    band = dredge.forecast(N, C, np.linspace(min(N.min(), latest), max(N.max(), latest))) / 1e6
    limits = band["lower"], band["upper"]
    ax.fill_between(band["abundance"], *limits, color=PALE, label="95% prediction")
    line(ax, band["abundance"], band["crabs"], marker="")
    dots(ax, N / 1e6, C / 1e6, label="One year")
    at = dredge.forecast(N, C, latest) / 1e6
    dots(ax, at["abundance"], at["crabs"], (at["lower"], at["upper"]), 1, "From the latest survey")
    ax.set(xlabel="Winter abundance (millions)", ylabel="Landings (millions)", ylim=(0, None))
    return finish(ax)


@drawing
def widths(
    crabs: pd.DataFrame, ax: Axes | None = None, *, adult_width_mm: float | None = AGE0_MAX_MM
) -> Figure:
    """The widths of ``crabs``, a table like ``crabs.csv``, marking any ``adult_width_mm``."""
    (ax,) = canvas("A histogram of carapace width, with any limit of age 0 marked.", ax, 2.7)
    edges = np.arange(0.5, crabs["width_mm"].max() + 5, 5)
    counts = np.histogram(crabs["width_mm"], edges, weights=dredge.row_counts(crabs))[0]
    ax.stairs(counts, edges, fill=True, color=COLOURS[0])
    if adult_width_mm:
        marks(ax, {f"Age 0 is {adult_width_mm:g} mm and under": adult_width_mm}, vertical=True)
    ax.set(xlabel="Carapace width (mm)", ylabel="Crabs per 5 mm")
    return finish(ax)


@drawing
def catchability(yearly: pd.DataFrame, periods: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each vessel's ``yearly`` q and the mean of each of its ``periods``."""
    vessels = list(dict.fromkeys(yearly["vessel"]))
    alt = "For each vessel, yearly catchability with error bars, and the mean of each liner period."
    axes = panels(alt, ax, vessels, "Year", "Catchability, q", sharey=True, sharex=True)
    for ax, vessel in zip(axes, vessels, strict=False):
        mine, means = (table[table["vessel"] == vessel] for table in (yearly, periods))
        limits = mine["q"] - mine["se"], mine["q"] + mine["se"]
        dots(ax, mine["year"], mine["q"], limits, label="Yearly q ± 1 SE")
        ends = means["first_year"] - 0.4, means["last_year"] + 0.4
        ax.hlines(means["q"], *ends, color=COLOURS[1], label="Mean for the liner")
        whole_ticks(ax, 4)
    axes[0].set_ylim(0, None)
    return finish(*axes)


@drawing
def abundance(
    estimates: pd.DataFrame, truth: pd.DataFrame | None = None, ax: Axes | None = None
) -> Figure:
    """Each group's ``estimates``, from :func:`~bluecrab.dredge.abundance`.

    ``truth`` is a table of the true abundance, if it is known.
    """
    groups = estimates["group"].drop_duplicates()
    shown = list(groups[groups.isin(["total", "age0", "male_age1plus", "female_age1plus"])])
    alt = "For each group of crabs, estimated abundance by year with its 95% interval."
    axes = panels(alt, ax, shown, "Survey year", "Crabs (millions)")
    for ax, group in zip(axes, shown, strict=True):
        _truth(ax, truth, group, 14)
        _surveys(ax, _millions(estimates, group), "abundance", 1e6)
    return finish(*axes)


@drawing
def both_methods(
    totals: pd.DataFrame, truth: pd.DataFrame | None = None, ax: Axes | None = None
) -> Figure:
    """The ``totals`` of ``survey.Estimates.both_methods``.

    ``truth`` is a table of the true abundance, if it is known.
    """
    (ax,) = canvas("Total abundance by year, with 95% intervals, by two ways of finding q.", ax, 3)
    series = totals.groupby(list(totals.filter(["method", "season"])), sort=False)
    for k, (names, part) in enumerate(series):
        label = ", ".join(map(str, names))
        limits = part["lower"] / 1e6, part["upper"] / 1e6
        dots(ax, part["year"] + 0.2 * k - 0.1, part["abundance"] / 1e6, limits, k, label)
    _truth(ax, truth, "total", 26)
    ax.set(xlabel="Survey year", ylabel="Crabs (millions)", ylim=(0, None))
    whole_ticks(ax)
    return finish(ax)


@drawing
def winter_kill(winters: pd.DataFrame, fits: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The percent dead in ``winters``, a table like ``winter_mortality.csv``.

    ``fits`` is from ``dredge.temperature_effect``.
    """
    alt = "For each size class, the percent found dead against January temperature, with a line."
    x, y = "January water temperature (°C)", "Found dead (%)"
    axes = panels(alt, ax, list(fits["size"]), x, y, sharex=True)
    ends = winters["temperature_c"].agg(["min", "max"])
    for ax, (_, fit) in zip(axes, fits.iterrows(), strict=False):
        dots(ax, winters["temperature_c"], winters[fit["size"]])
        line(ax, ends, fit["intercept"] + fit["slope"] * ends, 1, marker="")
    return finish(*axes)


@drawing
def deaths_by_month(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each size class's percent dead by month.

    ``table`` has a column ``month``, and one for each class.
    """
    axes = "Month", "Found dead (%)"
    return curves(table.melt("month"), "month", "value", axes, by="variable", ax=ax)
