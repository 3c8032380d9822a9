"""Figures for the recreational harvest chapter."""

import pandas as pd
from matplotlib.figure import Figure

from bluecrab.figures._style import GREY, canvas, dots, legend, line, look, short
from bluecrab.tables._values import MONTHS

__all__: list[str] = []


def season(curve: pd.DataFrame) -> Figure:
    figure, (ax,) = canvas("The ratio of recreational to commercial recaptures in each month.", 2.9)
    line(ax, curve["month"], curve["ratio"], marker="", linewidth=1)
    for k, (sampled, label) in enumerate([(True, "From recaptures"), (False, "Assumed")]):
        if len(part := curve[curve["sampled"] == sampled]):
            dots(ax, part["month"], part["ratio"], series=k, label=label)
    ax.set_xticks(curve["month"], [MONTHS[month - 1][:3].title() for month in curve["month"]])
    ax.set(xlabel="Month", ylabel="Recreational returns per\ncommercial return")
    return legend(figure)


def movement(shares: pd.DataFrame) -> Figure:
    shares = shares.loc[:, shares.any() | shares.columns.isin(shares.index)]
    alt = "A grid of release areas by recapture areas, shaded by the share of recaptures."
    figure, (ax,) = canvas(alt, min(1.6 + 0.21 * len(shares), 9))
    image = ax.imshow(100 * shares, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    ax.set_xticks(range(shares.shape[1]), [short(area, 14) for area in shares.columns], rotation=90)
    ax.set_yticks(range(len(shares)), [short(area, 14) for area in shares.index])
    ax.set(xlabel="Area of recapture", ylabel="Area of release")
    figure.colorbar(image, label="Recaptures (%)")
    return figure


def adjustment(rates: pd.DataFrame) -> Figure:
    alt = "For each sector, exploitation with movement against exploitation without it, by area."
    figure, axes = canvas(alt, 3.3, columns=2)
    wide = rates[rates["month"] == 1].pivot(index=["sector", "area"], columns="method", values="u")
    for k, (ax, (sector, part)) in enumerate(zip(axes, wide.groupby("sector"), strict=True)):
        ax.plot(part["standard"], part["movement"], linestyle="", **look(k))
        ax.axline((0, 0), slope=1, color=GREY, linestyle=":", linewidth=1, label="No change")
        ax.set(title=str(sector).capitalize(), xlabel="u by release area (per month)")
    axes[0].set_ylabel("u with movement (per month)")
    return legend(figure)
