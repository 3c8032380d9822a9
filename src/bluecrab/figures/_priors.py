"""Priors for M, beside what the tags say."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, finish, short
from bluecrab.figures._style import GREY, PALE, line
from bluecrab.mortality import Joint


@drawing
def priors(table: pd.DataFrame, joint: Joint | None = None, ax: Axes | None = None) -> Figure:
    """The ``table`` of :func:`~bluecrab.mortality.priors`, over any ``joint`` fit's likelihood.

    It draws on ``ax``, if that is given.
    """
    beside = "" if joint is None else ", over the tags' likelihood"
    (ax,) = canvas(f"Lognormal priors for natural mortality{beside}, each scaled to 1.", ax)
    right = 1.25 * table["upper"].max()
    if joint is not None:
        M, height = joint.profile["M"], np.exp(-joint.profile["rise"] / 2)
        ax.fill_between(M, height, facecolor=PALE, edgecolor=GREY, label="Likelihood from tags")
        right = max(right, M.max())
    grid = np.linspace(0, right, 400)[1:]
    for k, (_, prior) in enumerate(table.iterrows()):
        density = np.exp(-((np.log(grid / prior["median"]) / prior["log_sd"]) ** 2) / 2) / grid
        line(ax, grid, density / density.max(), k, f"Prior: {short(prior['basis'])}", marker="")
    ax.set(xlabel="Natural mortality, M (per year)", ylabel="Height, as a share of the peak")
    ax.set(xlim=(0, right), ylim=(0, 1.05))
    return finish(ax)
