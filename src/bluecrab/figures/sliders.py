"""Each chapter's figure with a slider.

Each takes the ``frames`` from the function of the same name in ``what_if``. On your own ``ax``
it draws a still, with no slider.
"""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab.figures._canvas import canvas, drawing, short
from bluecrab.figures._slider import Dial, slide
from bluecrab.figures._style import COLOURS, PALE, dots, line, marks, whole_ticks
from bluecrab.prose import counted, interval, number, span

__all__ = [
    "catchability",
    "emigration",
    "exploitation",
    "grown_young",
    "joint",
    "late_recaptures",
    "natural_mortality",
    "reporting",
]

_LIMITED = ["estimate", "lower", "upper"]
_TRUE_Q = Dial("The true catchability, as a share of the estimate", ".0%", 1, "As estimated")


def _plot(
    alt: str, ax: Axes | None, frames: pd.DataFrame, x: str, y: str, by: str | None = "setting"
) -> Axes:
    """A plot with the whole range of the slider in pale: a line for each ``by``, or else a band."""
    (axes,) = canvas(alt, ax, 3.3)
    if by is None:
        axes.fill_between(
            frames[x], frames["lower"], frames["upper"], color=PALE, label="95% limits"
        )
    label = "Each year, at all settings" if by == "year" else "At other settings"
    for _, rows in frames.groupby(by) if by else [(by, frames)]:
        marker = "." if len(rows) == 1 else ""
        axes.plot(rows[x], rows[y], color="#B8C1CA", lw=0.7, marker=marker, label=label)
    return axes


def _line(ax: Axes, x: str, y: str, rows: pd.DataFrame) -> None:
    line(ax, rows[x], rows[y])


def _limits(ax: Axes, x: str, rows: pd.DataFrame) -> None:
    dots(ax, rows[x], rows["estimate"], (rows["lower"], rows["upper"]))


def _in_use(frames: pd.DataFrame) -> float:
    return float(frames["in_use"].iloc[0]) if "in_use" in frames else np.nan


@drawing
def catchability(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of abundance by year under each error in catchability, on ``ax`` if given."""
    years = range(frames["year"].min(), frames["year"].max() + 1)
    every = pd.MultiIndex.from_product([frames["setting"].unique(), years])  # so that gaps show
    millions = frames.set_index(["setting", "year"])["abundance"].reindex(every) / 1e6
    frames = millions.rename_axis(["setting", "year"]).reset_index(name="millions")
    axes = _plot("Lines of abundance by year, higher as q falls.", ax, frames, "year", "millions")
    axes.set(xlabel="Survey year", ylabel="All crabs (millions)", ylim=(0, None))
    whole_ticks(axes)

    def say(factor: float, rows: pd.DataFrame) -> str:
        crabs = f"{rows['millions'].iloc[-1]:,.4g} million crabs"
        return f"If q is {factor:.0%} of the estimate, {years[-1]} had {crabs}."

    return slide(axes, frames, _TRUE_Q, partial(_line, axes, "year", "millions"), say)


@drawing
def late_recaptures(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of survival against the number of late recaptures, on ``ax`` if given."""
    alt = "Survival and its 95% limits, against late recaptures."
    axes = _plot(alt, ax, frames, "setting", "estimate", by=None)
    axes.set(xlabel="Late recaptures", ylabel="Annual survival", ylim=(0, None))

    def say(count: float, rows: pd.DataFrame) -> str:
        S, lower, upper, c_hat = rows.iloc[0][[*_LIMITED, "c_hat"]]
        late = counted(int(count), "late recapture")
        return f"With {late}, S is {interval(S, lower, upper, 3)} and ĉ is {c_hat:.2f}."

    dial = Dial("The first cohort's tags in the last year", "g", _in_use(frames), "The real count")
    return slide(axes, frames, dial, partial(_limits, axes, "setting"), say)


@drawing
def exploitation(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of the last few years' direct M against their u, on ``ax`` if given."""
    frames = frames[frames["year"].isin(frames["year"].unique()[-len(COLOURS) :])]
    axes = _plot("A line for each year, on which M falls as u rises.", ax, frames, "u", "M", "year")
    marks(axes, {"No natural deaths": 0})
    axes.set(xlabel="Exploitation rate, u", ylabel="Natural mortality, M (per year)")

    def draw(rows: pd.DataFrame) -> None:
        for k, row in enumerate(rows.to_dict("records")):
            dots(axes, [row["u"]], [row["M"]], series=k, label=str(row["year"]))

    def say(factor: float, rows: pd.DataFrame) -> str:
        said = f"If u is {factor:.0%} of the estimate, M is {span(rows['M'])} a year."
        why = " A negative M is impossible: more crabs would be caught than died."
        return said + why if (rows["M"] < 0).any() else said

    dial = Dial("The true exploitation rate, as a share of the estimate", ".0%", 1, "As estimated")
    return slide(axes, frames, dial, draw, say)


@drawing
def emigration(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of a cohort's shares that are alive and still present, on ``ax`` if given."""
    alt = "Curves of the shares of a cohort alive and still present."
    axes, first = _plot(alt, ax, frames, "day", "alive"), frames[frames["setting"] == 0]
    line(axes, first["day"], first["present"], 1, "Still present", marker="", zorder=3)
    axes.set(xlabel=f"Days since the release of {short(first['cohort'].iloc[0])}", ylim=(0, 1))
    axes.set(ylabel="Share of the cohort")

    def draw(rows: pd.DataFrame) -> None:
        line(axes, rows["day"], rows["alive"], 0, "Alive", marker="")

    def say(share: float, rows: pd.DataFrame) -> str:
        M, day, alive = rows.iloc[-1][["M", "day", "alive"]]
        return (
            f"If {share:.0%} of the loss is emigration, M is {number(M, 3)} a day, "
            f"and {alive:.0%} are alive on day {day:,.0f}."
        )

    dial = Dial("Emigration's share of the loss", ".0%", 0, "If every loss is a death", start=0.3)
    return slide(axes, frames, dial, draw, say)


@drawing
def reporting(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of harvest by month under each reporting rate, on ``ax`` if given."""
    frames = frames.assign(thousands=frames["harvest"] / 1e3)
    alt = "Lines of harvest by month, higher as reporting falls."
    axes = _plot(alt, ax, frames, "month", "thousands")
    axes.set(xlabel="Month", ylabel="Harvest (thousands of crabs)", ylim=(0, None))
    whole_ticks(axes, 12)

    def say(rate: float, rows: pd.DataFrame) -> str:
        total = rows["harvest"].sum()
        crabs = f"{total / 1e6:,.3g} million" if 1e6 <= total < 1e9 else f"{total:,.0f}"
        return f"If recreational crabbers report {rate:.0%} of their tags, they took {crabs} crabs."

    dial = Dial("Share of tags that recreational crabbers report", ".0%", _in_use(frames), "In use")
    return slide(axes, frames, dial, partial(_line, axes, "month", "thousands"), say)


@drawing
def joint(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of the joint M's profile under each error in q, on ``ax`` if given."""
    axes = _plot("Profiles of M, which move toward zero as q rises.", ax, frames, "M", "rise")
    marks(axes, {"95% limits": 3.84})
    axes.set(xlabel="Natural mortality, M (per year)", xlim=(0, None))
    axes.set(ylabel="Rise in deviance", ylim=(0, 8))

    def say(factor: float, rows: pd.DataFrame) -> str:
        return f"If q is {factor:.0%} of the estimate, M is {interval(*rows.iloc[0][_LIMITED])}."

    return slide(axes, frames, _TRUE_Q, lambda at: line(axes, at["M"], at["rise"], marker=""), say)


@drawing
def natural_mortality(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of the stock model's u by year under each M, on ``ax`` if given."""
    alt = "Exploitation rates by year with 95% limits, lower as M rises."
    axes = _plot(alt, ax, frames, "year", "estimate")
    top = 1.05 * min(frames["upper"].max(), 1)
    axes.set(xlabel="Year", ylabel="Exploitation rate, u", ylim=(0, top))
    whole_ticks(axes)

    def say(M: float, rows: pd.DataFrame) -> str:
        u, q = rows[["estimate", "q"]].mean()
        return f"If M is {M:g}, the juveniles' catchability is {q:.2g}, and the mean u is {u:.2f}."

    dial = Dial("Natural mortality, M, per year", "g", _in_use(frames), "As assumed")
    return slide(axes, frames, dial, partial(_limits, axes, "year"), say)


@drawing
def grown_young(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The ``frames`` of the young's survival against their later recovery, on ``ax`` if given."""
    alt = "The young's estimated survival, which rises with their later recovery rate."
    axes = _plot(alt, ax, frames, "setting", "estimate", by=None)
    marks(axes, {"True survival": frames["truth"].iloc[0]})
    label = "Recovery rate of grown young ÷ that of adults"
    axes.set(xlabel=label, ylabel="Survival in the first year", ylim=(0, None))

    def say(factor: float, rows: pd.DataFrame) -> str:
        S = interval(*rows.iloc[0][_LIMITED])
        return f"At {factor:.0%} of the adults' recovery rate, their estimated survival is {S}."

    dial = Dial(label, ".0%", 1, "As the model assumes", start=0.8)
    return slide(axes, frames, dial, partial(_limits, axes, "setting"), say)
