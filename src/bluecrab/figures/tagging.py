"""Figures for the chapter on groups and covariates."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import drawing, finish, name_ticks, panels, short
from bluecrab.figures._style import COLOURS, PALE, dots, line
from bluecrab.numeric import floats
from bluecrab.survival import Comparison, covariates_of

__all__ = ["covariates", "groups"]

_NAMES = {"S": "Survival", "f": "Recovery"}


@drawing
def groups(comparison: Comparison, ax: Axes | None = None) -> Figure:
    """Each group's rates in each period of a ``comparison``."""
    general = next(iter(comparison.fits.values()))
    rates = general.estimates(c_hat=comparison.c_hat, df=comparison.df)
    periods, names = comparison.study.periods, sorted(set(rates["group"]))
    alt = "Survival and recovery in each period, with intervals, for each group."
    titles = [f"Survival, per {comparison.study.unit}", "Recovery, per period"]
    axes = panels(alt, ax, titles, "Period", "Rate")
    for each, parameter in zip(axes, _NAMES, strict=True):
        for k, name in enumerate(names):
            part = rates[(rates["parameter"] == parameter) & (rates["group"] == name)]
            x = floats([periods.index(p) for p in part["period"]]) + (k + 0.5) / len(names) / 2
            dots(each, x - 0.25, part["estimate"], (part["lower"], part["upper"]), k, short(name))
        name_ticks(each, periods, crowd=9, room=20)
        each.set_ylim(0, None)
    return finish(*axes)


@drawing
def covariates(comparison: Comparison, values: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each period's own S and f against the covariates' ``values``.

    The curves are the fits in a ``comparison`` of :func:`~bluecrab.survival.compare_covariates`.
    """
    table, c_hat, df = covariates_of(comparison.study, values), comparison.c_hat, comparison.df
    free = comparison.fits["S(t)f(t)"].estimates(c_hat=c_hat, df=df)
    pairs = [(rate, name) for name in table for rate in _NAMES]
    alt = "Each period's survival and recovery against each covariate, with a fitted curve."
    titles = [_NAMES[rate] for rate, _ in pairs]
    axes = panels(alt, ax, titles, "", "Rate")
    for each, (rate, name) in zip(axes, pairs, strict=False):
        own = free[free["parameter"] == rate]
        limits = own["lower"], own["upper"]
        dots(each, table[name][own["period"]], own["estimate"], limits, 0, "Each period alone")
        model = f"S(~{name})f(t)" if rate == "S" else f"S(t)f(~{name})"
        if fit := comparison.fits.get(model):
            curve = fit.estimates(c_hat=c_hat, df=df).query("parameter == @rate")
            curve = curve.assign(x=floats(table[name])).sort_values("x")
            each.fill_between(curve["x"], curve["lower"], curve["upper"], color=PALE, zorder=0)
            style = {"marker": "", "linestyle": "-", "color": COLOURS[1]}
            line(each, curve["x"], curve["estimate"], 1, "Fitted curve", **style)
        each.set(xlabel=short(name, 22), ylim=(0, None))
    return finish(*axes)
