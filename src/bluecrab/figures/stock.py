"""Figures for the stock chapter."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._charts import curves
from bluecrab.figures._style import COLOURS, GREY, PALE, dots, line, marks, whole_ticks
from bluecrab.stock import Fit

__all__ = ["counts", "estimates", "exploitation", "hindcast", "profile", "retrospective"]

# Each quantity's axis label and unit.
_AXES = {
    "adults": ("Adults (millions)", 1e6),
    "recruits": ("Recruits (millions)", 1e6),
    "abundance": ("All crabs (millions)", 1e6),
    "u": ("Exploitation rate, u", 1),
    "F": ("F (per year)", 1),
}
_RATES = {
    "sharov": "As Sharov et al.: landings over the count",
    "with_recreation": "+ the recreational catch",
    "with_all_juveniles": "+ the juveniles that the survey misses",
    "model": "This model: + the fitted stock",
    "reported": "The agency's figure, for females",
}


def _by_year(ax: Axes, label: str, most: int = 8) -> None:
    ax.set(ylabel=label, ylim=(0, None))
    ax.grid(axis="y")
    whole_ticks(ax, most)


@drawing
def counts(fit: Fit, ax: Axes | None = None) -> Figure:
    """A ``fit``'s counts and fitted counts, over its residuals, in the place of ``ax`` if given."""
    alt = "Counts of adults and of juveniles by year, with fitted lines, and their residuals below."
    axes = canvas(alt, ax, 4.6, 2, 2, sharex=True)
    groups = fit.residuals.groupby("group")
    reach = 1.1 * max(fit.residuals["residual"].abs().max(), 0.01)
    for top, bottom, (group, part) in zip(axes[:2], axes[2:], groups, strict=True):
        line(top, part["year"], part["fitted"] / 1e6, 0, "Fitted", marker="")
        dots(top, part["year"], part["observed"] / 1e6, series=1, label="Counted")
        _by_year(top, f"{str(group).capitalize()} (millions)", 5)
        bottom.bar(part["year"], part["residual"], color=GREY)
        bottom.set(xlabel="Survey year", ylabel="ln(counted / fitted)", ylim=(-reach, reach))
    return finish(*axes)


@drawing
def estimates(
    table: pd.DataFrame,
    quantities: Sequence[str] = ("abundance", "recruits", "u", "F"),
    ax: Axes | None = None,
) -> Figure:
    """A panel for each of a fit's ``estimates``. A band with no upper limit runs off the top."""
    labels = ", ".join(_AXES[name][0] for name in quantities)
    columns = 2 - len(quantities) % 2
    rows = len(quantities) // columns
    axes = canvas(f"Lines with 95% bands, by year: {labels}.", ax, 1 + 1.9 * rows, rows, columns)
    for each, name in zip(axes, quantities, strict=True):
        (label, unit), part = _AXES[name], table[table["quantity"] == name]
        values = part[["estimate", "lower", "upper"]].to_numpy(float).T / unit
        top = 1.05 * values[np.isfinite(values)].max() or 1
        band = values[1], np.minimum(values[2], top)
        each.fill_between(part["year"], *band, color=PALE, label="95% limits")
        line(each, part["year"], values[0], 0, "Estimate")
        _by_year(each, label, 4)
        each.set_ylim(top=top)
    for each in axes[-columns:]:
        each.set_xlabel("Year")
    return finish(*axes)


@drawing
def retrospective(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Abundance from the whole series, and from the series cut short."""
    alt = "Abundance by year from the whole series, and from fits that end in each earlier year."
    (ax,) = canvas(alt, ax)
    for last, part in table[table["year"] > table["year"].max() - 15].groupby("last_year"):
        year, millions = part["year"], part["abundance"] / 1e6
        if last == table["last_year"].max():
            line(ax, year, millions, 0, "The whole series", marker="", linewidth=2.2)
        else:
            line(ax, year, millions, 1, "Cut short", marker="", linestyle="-", linewidth=1)
            dots(ax, year[-1:], millions[-1:], series=1, label="Its last year")
    _by_year(ax, _AXES["abundance"][0])
    ax.set_xlabel("Year")
    return finish(ax)


@drawing
def profile(
    table: pd.DataFrame, lines: Mapping[str, float] | None = None, ax: Axes | None = None
) -> Figure:
    """How the fit and its answers change with M. ``lines`` marks values of M."""
    alt = "Two panels against M: the misfit, and the juveniles' catchability with the mean u."
    left, right = canvas(alt, ax, 3.5, 1, 2, sharex=True)
    line(left, table["M"], table["rise"], marker="", color=GREY)
    for rejected, part in table.groupby("rejected"):
        label, face = ("Rejected at 5%", "white") if rejected else ("Not rejected", GREY)
        left.plot(part["M"], part["rise"], "o", color=GREY, mfc=face, label=label)
    line(right, table["M"], table["juvenile_catchability"], 0, "Juvenile catchability", marker="")
    line(right, table["M"], table["mean_u"], 1, "Mean u", marker="")
    for each, label in ((left, "Misfit, above the least"), (right, "Estimate")):
        marks(each, lines or {}, vertical=True)
        each.set(xlabel="M assumed (per year)", ylabel=label)
    right.set_ylim(bottom=0)
    return finish(left, right)


@drawing
def hindcast(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each winter's count of adults, and what the model and the last count foretold."""
    names = {"observed": "Counted", "stock_model": "The model", "naive": "Last year's count"}
    millions = table.set_index("year")[list(names)].rename(columns=names) / 1e6
    long = millions.reset_index().melt("year")
    return curves(long, "year", "value", ("Survey year", _AXES["adults"][0]), by="variable", ax=ax)


@drawing
def exploitation(rates: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each definition of u, from the table of ``stock.exploitation_rates``."""
    alt = "Exploitation by year, in steps from the u of Sharov et al. to the model's."
    (ax,) = canvas(alt, ax, 4.2)
    for k, (name, label) in enumerate(_RATES.items()):
        if name.startswith("with"):  # a step on the way
            line(ax, rates["year"], rates[name], k, label, marker="", linewidth=1)
        elif name != "reported":
            line(ax, rates["year"], rates[name], k, label, marker="", linestyle="-", linewidth=2.2)
        elif rates[name].notna().any():
            ax.plot(rates["year"], rates[name], "x", color=COLOURS[-1], label=label)
    _by_year(ax, _AXES["u"][0])
    ax.set_xlabel("Year")
    return finish(ax, columns=2)
