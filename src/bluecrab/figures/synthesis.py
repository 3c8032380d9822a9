"""Figures for the synthesis."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab import mortality
from bluecrab.figures._canvas import canvas, drawing, finish
from bluecrab.figures._charts import curves, losses_by_width
from bluecrab.figures._style import GREY

__all__ = ["by_size", "fishing", "plans", "profiles"]


@drawing
def by_size(rates: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``rates`` of ``synthesis.loss_by_size``, on ``ax``.

    A row with no ``rate`` is drawn as a bare range.
    """
    alt = "Yearly rates of loss against carapace width on log scales, beside Lorenzen's curve."
    (ax,) = canvas(alt, ax, 4)
    width = np.geomspace(10, 200)
    curve = mortality.lorenzen(weight_g=mortality.weight_at_width(width))
    ax.plot(width, curve, color=GREY, linestyle="--", label="Lorenzen's curve, for blue crabs")
    losses_by_width(ax, rates, least=0.05)
    return finish(ax, columns=2)


@drawing
def profiles(fits: Mapping[float, mortality.Joint], ax: Axes | None = None) -> Figure:
    """The profile of M in each of the joint ``fits``, by the CV of its u, on ``ax``."""
    parts = [
        fit.profile.query("rise < 9").assign(u=f"SE of u {cv:.0%}" if cv else "u known")
        for cv, fit in fits.items()
    ]
    table = pd.concat(parts) if parts else pd.DataFrame()
    axes = "M (per year)", "Rise in deviance"
    return curves(table, "M", "rise", axes, by="u", lines={"95% limit": 3.84}, ax=ax)


@drawing
def plans(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``table`` of :func:`~bluecrab.survival.plan`, on ``ax``."""
    table = table.assign(cv=100 * table["cv"], years=table["years"].map("{} years".format))
    axes = "Tags released each year", "CV of survival (%)"
    return curves(table, "tags", "cv", axes, by="years", log="x", ax=ax)


@drawing
def fishing(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``table`` of ``synthesis.fishing_by_mortality``, on ``ax``."""
    table = table.assign(M=table["M"].map("M = {:.3g}".format))
    return curves(table, "year", "F", ("Year", "F (per year)"), by="M", ax=ax)
