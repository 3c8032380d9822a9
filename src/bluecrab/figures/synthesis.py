"""Figures for the synthesis."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bluecrab import mortality
from bluecrab.figures._style import COLOURS, GREY, canvas, dots, legend, log_axis, short

__all__: list[str] = []


def by_size(rates: pd.DataFrame) -> Figure:
    """``rates`` has ``what, width_mm, rate, lower, upper``; a missing rate is a bare range."""
    alt = "Yearly rates of loss against carapace width on log scales, beside Lorenzen's curve."
    figure, (ax,) = canvas(alt, 4)
    width = np.geomspace(10, 200)
    curve = mortality.lorenzen(weight_g=mortality.weight_at_width(width))
    ax.plot(width, curve, color=GREY, linestyle="--", label="Lorenzen's curve")
    for k, (what, part) in enumerate(rates.groupby("what", sort=False)):
        limits = part["lower"].clip(lower=0.05), part["upper"].clip(0.05, 5000)
        x, name = part["width_mm"], short(what, 44)
        if part["rate"].isna().all():
            ax.vlines(x, limits[0], limits[1], color=COLOURS[k], linewidth=4 + 3 * k, label=name)
        else:
            dots(ax, x, part["rate"].where(part["rate"] > 0), limits, k, name)
    ax.set(xlabel="Carapace width (mm)", ylabel="Instantaneous loss (per year)")
    log_axis(ax, "x")
    log_axis(ax, "y")
    return legend(figure, 2)
