"""Figures for the survival chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish, name_ticks, panels, short
from bluecrab.figures._charts import forest
from bluecrab.figures._style import COLOURS, line, log_axis, whole_ticks
from bluecrab.numeric import Floats
from bluecrab.survival import Comparison, Study

__all__ = ["from_exploitation", "residuals", "returns", "seasons"]


@drawing
def returns(studies: Mapping[str, Study], ax: Axes | None = None) -> Figure:
    """Each cohort's recoveries against time since release, with a panel for each of ``studies``."""
    alt = "For each study, lines of each cohort's recoveries against periods since release."
    axes = panels(
        alt, ax, list(studies), "Periods since release", "Tags recovered (%)", sharey=True
    )
    for ax, study in zip(axes, studies.values(), strict=False):
        for cohort in np.flatnonzero(study.released):
            percent = 100 * study.recoveries[cohort, cohort:] / study.released[cohort]
            line(ax, np.arange(len(percent)), np.where(percent > 0, percent, np.nan), alpha=0.7)
        whole_ticks(ax, 6)
    if any(np.isfinite(drawn.get_ydata()).any() for ax in axes for drawn in ax.lines):
        log_axis(axes[0], "y")
    return finish(*axes)


@drawing
def likelihood(S: Floats, f: Floats, surface: Floats, ax: Axes | None = None) -> Figure:
    """Contours of a log-likelihood.

    ``surface`` has a row for each ``f`` and a column for each ``S``.
    """
    alt = "Oval contours of the log-likelihood against survival and recovery, round a single peak."
    (ax,) = canvas(alt, ax, 3.0)
    fall = np.max(surface) - np.asarray(surface)
    contours = ax.contour(S, f, fall, [1, 3, 6, 10], colors=COLOURS[0], linewidths=1.2)
    ax.clabel(contours, fmt="−%d", fontsize=10)
    row, column = np.unravel_index(fall.argmin(), fall.shape)
    ax.plot(S[column], f[row], "o", color=COLOURS[1], markersize=7, label="The peak")
    ax.set(xlabel="Survival, S", ylabel="Recovery rate, f")
    return finish(ax)


@drawing
def annual(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``table`` of ``survival.annual_survival``, for the last twelve years."""
    recent = table.groupby("study").cumcount(ascending=False) < 12
    table = table[recent | (table["period"] == "all")]
    when = table["period"].replace("all", "all years")
    rows = [
        f"{short(study, 16)}, {short(year, 14)}"
        for study, year in zip(table["study"], when, strict=True)
    ]
    return forest(table.assign(row=rows), "row", "estimate", "Share that survive a year", ax=ax)


@drawing
def residuals(cells: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``cells`` of :meth:`~bluecrab.survival.Fit.residuals`."""
    cohorts = list(dict.fromkeys(cells["cohort"]))
    periods = list(dict.fromkeys(cells["period"]))
    grid = cells.pivot_table("residual", "cohort", "period").reindex(index=cohorts, columns=periods)
    alt = "A grid of cohorts by recovery periods, shaded by the Pearson residual of each cell."
    (ax,) = canvas(alt, ax, min(1.5 + 0.42 * len(cohorts), 6))
    image = ax.imshow(grid, cmap="PuOr_r", vmin=-4, vmax=4, aspect="auto")
    if len(periods) <= 12:
        for (row, column), value in np.ndenumerate(grid.to_numpy()):
            if np.isfinite(value):
                colour = "white" if abs(value) > 2.5 else "black"
                text = f"{round(value, 1) + 0:.1f}".replace("-", "−")
                ax.text(column, row, text, ha="center", va="center", color=colour)
    name_ticks(ax, periods, crowd=20, room=45)
    down = slice(None, None, len(cohorts) // 20 + 1)
    ax.set_yticks(range(len(cohorts))[down], [short(c, 20) for c in cohorts[down]])
    ax.set(xlabel="Recovery period", ylabel="Cohort")
    ax.figure.colorbar(image, ax=ax, label="Pearson residual", extend="both")
    return finish(ax)


@drawing
def seasons(comparison: Comparison, ax: Axes | None = None) -> Figure:
    """Monthly survival in each period of a seasonal ``comparison``."""
    fit = comparison.fits["S(t)f(t)"]
    rates = fit.estimates(c_hat=comparison.c_hat, df=comparison.df).query("parameter == 'S'")
    season = dict(zip(fit.study.periods, fit.study.seasons or (), strict=False))
    rates = rates.assign(season=rates["period"].map(season).fillna(""))
    return forest(rates, "period", "estimate", "Monthly survival", by="season", ax=ax)


@drawing
def from_exploitation(
    implied: pd.DataFrame, tagged: pd.DataFrame | None, ax: Axes | None = None
) -> Figure:
    """The ``S`` that is ``implied`` for each ``year`` and ``M``.

    A line marks the first study in ``tagged``, which is a table of annual survival.
    """
    lines = {}
    if tagged is not None:
        first = tagged[tagged["study"].isin(tagged["study"].head(1))].groupby("study")["estimate"]
        lines = {f"Tags, {short(study)}": mean for study, mean in first.mean().items()}
    implied = implied.assign(M=implied["M"].map("M = {:g}".format))
    return forest(implied, "year", "S", "Annual survival", by="M", lines=lines, ax=ax)
