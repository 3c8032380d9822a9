"""Figures for the recreational harvest chapter."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish, short
from bluecrab.figures._charts import forest
from bluecrab.figures._style import COLOURS, GREY, dots, line, look
from bluecrab.recreational import Harvest
from bluecrab.tables import MONTHS

__all__ = ["adjustment", "by_area", "columns", "movement", "season"]


@drawing
def rewards(reporting: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the share of each kind of tag that came back, in the last year of ``reporting``."""
    (ax,) = canvas("Two bars: high-reward tags come back more often than standard ones.", ax, 1.8)
    year = reporting.iloc[-1]
    back = year[["high_returned", "standard_returned"]].to_numpy(int)
    out = year[["high_reward_tags", "standard_tags"]].to_numpy(int)
    bars = ax.barh(["$50 tags", "$5 tags"], 100 * back / out, color=COLOURS[:2])
    counts = [f"{r:,} of {n:,}" for r, n in zip(back, out, strict=True)]
    ax.bar_label(bars, counts, label_type="center", color="white", weight="bold")
    ax.set(xlabel="Tags returned (%)")
    return finish(ax)


@drawing
def borrowed_season(g: pd.Series, ratio: float, month: str, ax: Axes | None = None) -> Figure:
    """Draw a seasonal curve ``g`` by month, scaled to the ``ratio`` measured in one ``month``."""
    (ax,) = canvas("A domed seasonal curve, and a copy scaled to pass through one point.", ax, 2.8)
    ax.plot(g.index, g, color=GREY, marker=".", label="Seasonal curve, g")
    ax.plot(g.index, g * ratio / g[month], "--", color=COLOURS[1], label="Scaled to this area")
    ax.plot([month], [ratio], "s", color=COLOURS[1], ms=9, label="Measured")
    ax.set(ylabel="Recreational ÷ commercial", ylim=(0, None))
    return finish(ax)


@drawing
def season(curve: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the seasonal ``curve`` of a :class:`~bluecrab.recreational.Harvest`."""
    (ax,) = canvas("The ratio of recreational to commercial recaptures in each month.", ax, 2.9)
    line(ax, curve["month"], curve["ratio"], marker="", linewidth=1)
    for k, (sampled, label) in enumerate([(True, "The paper's, pooled"), (False, "Assumed")]):
        if len(part := curve[curve["sampled"] == sampled]):
            dots(ax, part["month"], part["ratio"], series=k, label=label)
    if "fitted" in curve:
        line(ax, curve["month"], curve["fitted"], 2, "Matched, within areas")
    ax.set_xticks(curve["month"], [MONTHS[month - 1][:3].title() for month in curve["month"]])
    ax.set(xlabel="Month", ylabel="Recreational returns per\ncommercial return")
    return finish(ax)


@drawing
def movement(shares: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the ``shares`` of ``recreational.movement``."""
    shares = shares.loc[:, shares.any() | shares.columns.isin(shares.index)]
    alt = "A grid of release areas by recapture areas, shaded by the share of recaptures."
    (ax,) = canvas(alt, ax, min(1.6 + 0.21 * len(shares), 9))
    image = ax.imshow(100 * shares, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    ax.set_xticks(range(shares.shape[1]), [short(area, 14) for area in shares.columns], rotation=90)
    ax.set_yticks(range(len(shares)), [short(area, 14) for area in shares.index])
    ax.set(xlabel="Area of recapture", ylabel="Area of release")
    ax.figure.colorbar(image, ax=ax, label="Recaptures (%)")
    return finish(ax)


@drawing
def adjustment(rates: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the first month's exploitation ``rates`` by the paper's two methods."""
    alt = "For each sector, exploitation with movement against exploitation without it, by area."
    axes = canvas(alt, ax, 3.3, columns=2)
    wide = rates[rates["month"] == 1].pivot(index=["sector", "area"], columns="method", values="u")
    for k, (ax, (sector, part)) in enumerate(zip(axes, wide.groupby("sector"), strict=True)):
        ax.plot(part["standard"], part["movement"], linestyle="", **look(k))
        ax.axline((0, 0), slope=1, color=GREY, linestyle=":", linewidth=1, label="No change")
        ax.set(title=str(sector).capitalize(), xlabel="u by release area (per month)")
    axes[0].set_ylabel("u with movement (per month)")
    return finish(*axes)


@drawing
def totals(result: Harvest, truth: pd.DataFrame | None = None, ax: Axes | None = None) -> Figure:
    """Draw each method's total in ``result``, beside any known ``truth``."""
    table = result.totals.set_index("method")[["harvest", "lower", "upper"]]
    if truth is not None:
        table["truth"] = truth["harvest"].iloc[-1]
    size, unit = (1e6, "Millions") if table["harvest"].max() >= 1e6 else (1e3, "Thousands")
    return forest((table / size).reset_index(), "method", "harvest", f"{unit} of crabs", ax=ax)


@drawing
def by_area(
    result: Harvest, areas: pd.DataFrame, truth: pd.DataFrame | None = None, ax: Axes | None = None
) -> Figure:
    """Draw the harvest of ``result`` in the named ``areas``, and any ``truth``."""
    table = result.by_area.merge(areas[["area", "name"]])
    if truth is not None:
        table["truth"] = table["area"].map(truth.set_index("area")["harvest"])
    table.update(table.filter(["harvest", "lower", "upper", "truth"]) / 1000)
    table["label"] = (table["name"].fillna("").astype(str) + " " + table["area"]).str.strip()
    axis = "Recreational harvest (thousands)"
    return forest(table, "label", "harvest", axis, by="method", ax=ax)


@drawing
def columns(
    table: pd.DataFrame, series: Mapping[str, str], axis: str, ax: Axes | None = None
) -> Figure:
    """Draw some columns of a printed ``table`` for each ``name``.

    ``series`` maps each column to its label, and ``axis`` is the axis's label.
    """
    ordered = table.sort_values(list(series)[-1], ascending=False).rename(columns=series)
    long = ordered.melt("name", list(series.values()))
    return forest(long, "name", "value", axis, by="variable", ax=ax)
