"""Figures for the survival chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bluecrab.figures._style import canvas, line, log_axis, panels, short, whole_ticks
from bluecrab.survival import Study

__all__: list[str] = []


def returns(studies: Mapping[str, Study]) -> Figure:
    alt = "For each study, lines of each cohort's recoveries against periods since release."
    figure, axes = panels(
        alt, list(studies), "Periods since release", "Tags recovered (%)", sharey=True
    )
    for ax, study in zip(axes, studies.values(), strict=False):
        for cohort in np.flatnonzero(study.released):
            percent = 100 * study.recoveries[cohort, cohort:] / study.released[cohort]
            line(ax, np.arange(len(percent)), np.where(percent > 0, percent, np.nan), alpha=0.7)
        whole_ticks(ax, 6)
    if any(np.isfinite(drawn.get_ydata()).any() for ax in axes for drawn in ax.lines):
        log_axis(axes[0], "y")
    return figure


def residuals(cells: pd.DataFrame) -> Figure:
    cohorts = list(dict.fromkeys(cells["cohort"]))
    periods = list(dict.fromkeys(cells["period"]))
    grid = cells.pivot_table("residual", "cohort", "period").reindex(index=cohorts, columns=periods)
    alt = "A grid of cohorts by recovery periods, shaded by the Pearson residual of each cell."
    figure, (ax,) = canvas(alt, min(1.5 + 0.42 * len(cohorts), 6))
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
    figure.colorbar(image, label="Pearson residual", extend="both")
    return figure
