"""Figures for the stock chapter."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._charts import curves
from bluecrab.figures._style import COLOURS, GREY, PALE, dots, line, marks, whole_ticks
from bluecrab.frames import every_year
from bluecrab.stock import Fit

__all__ = [
    "counts",
    "crabs_by_year",
    "estimates",
    "exploitation",
    "hindcast",
    "profile",
    "retrospective",
]

# Each quantity's axis label and unit.
_AXES = {
    "adults": ("Adults (millions)", 1e6),
    "recruits": ("Recruits (millions)", 1e6),
    "abundance": ("All crabs (millions)", 1e6),
    "u": ("Exploitation rate, u", 1),
    "F": ("F (per year)", 1),
}
_RATES = {
    "sharov": "Landings over the count",
    "with_recreation": "+ the recreational catch",
    "with_all_juveniles": "+ the missed juveniles",
    "model": "The fitted model",
    "reported": "The agency's, for females",
}
_CRABS = {
    "juveniles": "Juveniles counted",
    "adults": "Adults counted",
    "catch": "Catch",
    "needed": "Recruits needed",
    "observed": "Adults counted",
    "stock_model": "The model's forecast",
    "naive": "Last year's count",
}


def _by_year(ax: Axes, label: str, most: int = 8) -> None:
    ax.set(ylabel=label, ylim=(0, None))
    ax.grid(axis="y")
    whole_ticks(ax, most)


@drawing
def crabs_by_year(table: pd.DataFrame, columns: Sequence[str], ax: Axes | None = None) -> Figure:
    """A line in millions for each of a ``table``'s ``columns`` of crabs, on ``ax`` if given."""
    millions = every_year(table)[list(columns)].rename(columns=_CRABS) / 1e6
    long = millions.reset_index().melt("year")
    figure = curves(long, "year", "value", ("Survey year", "Millions"), by="variable", ax=ax)
    (ax or figure.axes[0]).set_ylim(bottom=min(1.1 * long["value"].min(), 0))
    return figure


@drawing
def counts(fit: Fit, ax: Axes | None = None) -> Figure:
    """A ``fit``'s counts and fitted counts, over its residuals, in the place of ``ax`` if given."""
    alt = "Counts of adults and of juveniles by year, with fitted lines, and their residuals below."
    axes = canvas(alt, ax, 4.2, 2, 2, sharex=True)
    groups = fit.residuals.groupby("group")
    unit = "millions" if fit.catchability_ratio is None else "index"
    reach = 1.1 * max(fit.residuals["residual"].abs().max(), 0.01)
    for top, bottom, (group, part) in zip(axes[:2], axes[2:], groups, strict=True):
        line(top, part["year"], part["fitted"] / 1e6, 0, "Fitted", marker="")
        dots(top, part["year"], part["observed"] / 1e6, series=1, label="Counted")
        _by_year(top, f"{str(group).capitalize()} ({unit})", 3)
        bottom.bar(part["year"], part["residual"], color=GREY)
        bottom.set(xlabel="Survey year", ylabel="Residual", ylim=(-reach, reach))
    return finish(*axes)


@drawing
def estimates(
    table: pd.DataFrame,
    quantities: Sequence[str] = ("abundance", "recruits", "u", "F"),
    ax: Axes | None = None,
) -> Figure:
    """A panel for each of the ``quantities`` in a fit's ``table`` of estimates.

    They take the place of ``ax``, if it is given. A band with no upper limit runs off the top.
    """
    labels = ", ".join(_AXES[name][0] for name in quantities)
    columns = 2 if len(quantities) == 4 else 1
    rows = len(quantities) // columns
    axes = canvas(f"Lines with 95% bands, by year: {labels}.", ax, 1 + 1.6 * rows, rows, columns)
    for each, name in zip(axes, quantities, strict=True):
        (label, unit), part = _AXES[name], table[table["quantity"] == name]
        values = part[["estimate", "lower", "upper"]].to_numpy(float).T / unit
        top = 1.05 * values[np.isfinite(values)].max() or 1
        band = values[1], np.minimum(values[2], top)
        each.fill_between(part["year"], *band, color=PALE, label="95% limits")
        line(each, part["year"], values[0], 0, "Estimate")
        _by_year(each, label, 8 // columns)
        each.set_ylim(top=top)
    for each in axes[-columns:]:
        each.set_xlabel("Year")
    return finish(*axes)


@drawing
def retrospective(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """A retrospective's ``table``: abundance from the whole series and cut short, on ``ax``."""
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
    """A profile's ``table``, in the place of ``ax`` if given. ``lines`` marks values of M."""
    alt = (
        "Two panels against M: the sum of squares, and the juveniles' catchability with the mean u."
    )
    left, right = canvas(alt, ax, 3.5, 1, 2, sharex=True)
    line(left, table["M"], table["rise"], marker="", color=GREY)
    for rejected, part in table.groupby("rejected"):
        label, face = ("Rejected at 5%", "white") if rejected else ("Not rejected", GREY)
        left.plot(part["M"], part["rise"], "o", color=GREY, mfc=face, label=label)
    line(right, table["M"], table["juvenile_catchability"], 0, "Juvenile catchability", marker="")
    line(right, table["M"], table["mean_u"], 1, "Mean u", marker="")
    for each, label in ((left, "Scaled rise in sum of squares"), (right, "Estimate")):
        marks(each, lines or {}, vertical=True)
        each.set(xlabel="M assumed (per year)", ylabel=label)
    right.set_ylim(bottom=0)
    return finish(left, right)


@drawing
def hindcast(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """A hindcast's ``table``: each count of adults and its two forecasts, on ``ax`` if given."""
    return crabs_by_year(table, ["observed", "stock_model", "naive"], ax)


@drawing
def exploitation(rates: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each definition of u in the ``rates`` of ``stock.exploitation_rates``, on ``ax`` if given."""
    alt = "Exploitation by year, in steps from the u of Sharov et al. to the model's."
    (ax,) = canvas(alt, ax, 3.8)
    for k, (name, label) in enumerate(_RATES.items()):
        if rates[name].isna().all():
            continue
        if name.startswith("with"):  # a step on the way
            line(ax, rates["year"], rates[name], k, label, marker="", linewidth=1)
        elif name != "reported":
            line(ax, rates["year"], rates[name], k, label, marker="", linestyle="-", linewidth=2.2)
        else:
            ax.plot(rates["year"], rates[name], "x", color=COLOURS[-1], label=label)
    _by_year(ax, _AXES["u"][0])
    ax.set_xlabel("Year")
    return finish(ax, columns=2)
