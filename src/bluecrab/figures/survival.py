"""Figures for the survival chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish, panels, short
from bluecrab.figures._charts import forest
from bluecrab.figures._style import line, log_axis, whole_ticks
from bluecrab.survival import Comparison, Study

__all__ = ["from_exploitation", "residuals", "returns", "seasons"]


@drawing
def returns(studies: Mapping[str, Study], ax: Axes | None = None) -> Figure:
    """Each cohort's recoveries against the time since release, with a panel for each study."""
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
def residuals(cells: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """A grid of the Pearson residuals from :meth:`~bluecrab.survival.Fit.residuals`."""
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
    across, down = (slice(None, None, len(names) // 20 + 1) for names in (periods, cohorts))
    tilt = 90 * (sum(map(len, periods)) > 45)
    ax.set_xticks(
        range(len(periods))[across], [short(p, 16) for p in periods[across]], rotation=tilt
    )
    ax.set_yticks(range(len(cohorts))[down], [short(c, 20) for c in cohorts[down]])
    ax.set(xlabel="Recovery period", ylabel="Cohort")
    ax.figure.colorbar(image, ax=ax, label="Pearson residual", extend="both")
    return finish(ax)


@drawing
def seasons(comparison: Comparison, ax: Axes | None = None) -> Figure:
    """Monthly survival in each period of a seasonal study, under S(t)f(t)."""
    fit = comparison.fits["S(t)f(t)"]
    rates = fit.estimates(c_hat=comparison.c_hat, df=comparison.df).query("parameter == 'S'")
    season = dict(zip(fit.study.periods, fit.study.seasons or (), strict=False))
    rates = rates.assign(season=rates["period"].map(season).fillna(""))
    return forest(rates, "period", "estimate", "Monthly survival", by="season", ax=ax)


@drawing
def from_exploitation(
    implied: pd.DataFrame, tagged: pd.DataFrame | None, ax: Axes | None = None
) -> Figure:
    """The ``S`` implied for each ``year`` and ``M``, beside the first study's annual survival."""
    lines = {}
    if tagged is not None:
        first = tagged[tagged["study"].isin(tagged["study"].head(1))].groupby("study")["estimate"]
        lines = {f"Tags, {short(study)}": mean for study, mean in first.mean().items()}
    implied = implied.assign(M=implied["M"].map("M = {:g}".format))
    return forest(implied, "year", "S", "Annual survival", by="M", lines=lines, ax=ax)
