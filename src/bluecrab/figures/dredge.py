"""Figures for the dredge survey chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab import dredge
from bluecrab.dredge._tows import AGE0_MAX_MM, column_or
from bluecrab.figures._style import (
    COLOURS,
    PALE,
    canvas,
    dots,
    legend,
    line,
    marks,
    panels,
    short,
    whole_ticks,
)

__all__: list[str] = []


def _yearly(ax: Axes, table: pd.DataFrame, column: str, series: int = 0, label: str = "") -> None:
    """A line that breaks where a year is missing."""
    values = table.set_index("year")[column]
    values = values.reindex(range(values.index.min(), values.index.max() + 1))
    line(ax, values.index, values, series, label)
    whole_ticks(ax)


def _millions(table: pd.DataFrame, group: str) -> pd.DataFrame:
    return table[table["group"] == group].assign(millions=lambda t: t["abundance"] / 1e6)


def series(stock: pd.DataFrame) -> Figure:
    figure, (ax,) = canvas("Lines of the winter abundance of all crabs, age 0 and age 1+, by year.")
    for k, group in enumerate(["total", "age0", "age1plus"]):
        _yearly(ax, _millions(stock, group), "millions", k, short(group))
    ax.set(xlabel="Survey year", ylabel="Crabs (millions)", ylim=(0, None))
    ax.grid(axis="y")
    return legend(figure)


def females(stock: pd.DataFrame, lines: Mapping[str, float]) -> Figure:
    alt = "Adult female abundance by year, with its three-year mean, the threshold and the target."
    figure, (ax,) = canvas(alt, 2.7)
    table = _millions(stock, "female_age1plus")
    mean = dredge.three_year_mean(table.set_index("year")["millions"]).to_numpy()
    _yearly(ax, table, "millions", 0, "Adult females")
    line(ax, table["year"], mean, 1, "Three-year mean", marker="", linestyle="-", linewidth=2)
    marks(ax, lines)
    ax.set(xlabel="Survey year", ylabel="Crabs (millions)", ylim=(0, None))
    return legend(figure, 4)


def fishing(rates: pd.DataFrame, lines: Mapping[str, float]) -> Figure:
    alt = "Two panels by year: the exploitation rate, and fishing mortality with reference points."
    figure, (top, bottom) = canvas(alt, 5, 2, sharex=True)
    for k, (group, part) in enumerate(rates.groupby("group", sort=False)):
        _yearly(top, part, "u", k, f"Landings over {short(group).lower()}")
    top.axhspan(1, max(1.1, top.get_ylim()[1]), color=PALE, label="More landed than counted")
    _yearly(bottom, rates[rates["group"] == "total"], "F")
    marks(bottom, lines)
    top.set(ylabel="Exploitation rate, u", ylim=(0, None))
    bottom.set(xlabel="Year", ylabel="F (per year)", ylim=(0, None))
    return legend(figure)


def forecast(history: pd.DataFrame, latest: float) -> Figure:
    alt = "Landings against winter abundance, with a fitted line and its prediction band."
    figure, (ax,) = canvas(alt)
    N, C = history["abundance"], history["crabs"]
    band = dredge.forecast(N, C, np.linspace(min(N.min(), latest), max(N.max(), latest))) / 1e6
    ax.fill_between(
        band["abundance"], band["lower"], band["upper"], color=PALE, label="95% prediction"
    )
    line(ax, band["abundance"], band["crabs"], marker="")
    dots(ax, N / 1e6, C / 1e6, label="One year")
    at = dredge.forecast(N, C, latest) / 1e6
    dots(ax, at["abundance"], at["crabs"], (at["lower"], at["upper"]), 1, "From the latest survey")
    ax.set(xlabel="Winter abundance (millions)", ylabel="Landings (millions)", ylim=(0, None))
    return legend(figure)


def widths(crabs: pd.DataFrame) -> Figure:
    figure, (ax,) = canvas("A histogram of carapace width, with the limit of age 0 marked.", 2.7)
    edges = np.arange(0.5, min(crabs["width_mm"].max(), 400) + 5, 5)
    counts = np.histogram(crabs["width_mm"], edges, weights=column_or(crabs, "count", 1))[0]
    ax.stairs(counts, edges, fill=True, color=COLOURS[0])
    marks(ax, {f"Age 0 is {AGE0_MAX_MM:.0f} mm and under": AGE0_MAX_MM}, vertical=True)
    ax.set(xlabel="Carapace width (mm)", ylabel="Crabs per 5 mm")
    return legend(figure)


def catchability(yearly: pd.DataFrame, periods: pd.DataFrame) -> Figure:
    vessels = list(dict.fromkeys(yearly["vessel"]))
    alt = "For each vessel, yearly catchability with error bars, and the mean of each liner period."
    figure, axes = panels(alt, vessels, "Year", "Catchability, q", sharey=True, sharex=True)
    for ax, vessel in zip(axes, vessels, strict=False):
        mine, means = (table[table["vessel"] == vessel] for table in (yearly, periods))
        limits = mine["q"] - mine["se"], mine["q"] + mine["se"]
        dots(ax, mine["year"], mine["q"], limits, label="Yearly q ± 1 SE")
        ends = means["first_year"] - 0.4, means["last_year"] + 0.4
        ax.hlines(means["q"], *ends, color=COLOURS[1], label="Mean for the liner")
        whole_ticks(ax, 4)
    axes[0].set_ylim(0, None)
    return legend(figure)


def abundance(estimates: pd.DataFrame, truth: pd.DataFrame | None) -> Figure:
    groups = estimates["group"].drop_duplicates()
    shown = list(groups[groups.isin(["total", "age0", "male_age1plus", "female_age1plus"])])
    alt = "For each group of crabs, estimated abundance by year with its 95% interval."
    figure, axes = panels(alt, shown, "Survey year", "Crabs (millions)")
    for ax, group in zip(axes, shown, strict=True):
        part = _millions(estimates, group)
        limits = part["lower"] / 1e6, part["upper"] / 1e6
        dots(ax, part["year"], part["millions"], limits, label="Estimate and 95% interval")
        if truth is not None:
            true = _millions(truth, group)
            ax.plot(
                true["year"],
                true["millions"],
                "_",
                color=COLOURS[1],
                ms=14,
                mew=2,
                label="True value",
            )
        ax.set_ylim(0, None)
        whole_ticks(ax, 5)
    return legend(figure)


def winter_kill(winters: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    alt = "For each size class, the percent found dead against January temperature, with a line."
    x, y = "January water temperature (°C)", "Found dead (%)"
    figure, axes = panels(alt, list(fits["size"]), x, y, sharex=True)
    ends = winters["temperature_c"].agg(["min", "max"])
    for ax, (_, fit) in zip(axes, fits.iterrows(), strict=False):
        dots(ax, winters["temperature_c"], winters[fit["size"]])
        line(ax, ends, fit["intercept"] + fit["slope"] * ends, 1, marker="")
    return figure
