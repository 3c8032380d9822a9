"""Each chapter's figure with a slider, from the function of the same name in ``what_if``."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bluecrab._publishing.prose import counted, interval, number, span
from bluecrab.figures._canvas import canvas, drawing, short
from bluecrab.figures._slider import slide
from bluecrab.figures._style import COLOURS, PALE, dots, line, marks, whole_ticks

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

_HEIGHT, _FAINT = 3.6, "#B8C1CA"


def _pale(ax: Axes, frames: pd.DataFrame, x: str, y: str, by: str = "setting") -> None:
    """The whole range of the slider, behind the frame in view."""
    for _, rows in frames.groupby(by):
        ax.plot(rows[x], rows[y], color=_FAINT, lw=0.7, marker="." if len(rows) == 1 else "")


def _track(ax: Axes, frames: pd.DataFrame) -> None:
    """The path of a lone estimate and its limits, against the setting."""
    ax.fill_between(frames["setting"], frames["lower"], frames["upper"], color=PALE)
    ax.plot(frames["setting"], frames["estimate"], color=_FAINT, lw=0.7)


def _crabs(count: float) -> str:
    return f"{count / 1e6:,.3g} million crabs" if 1e6 <= count < 1e9 else f"{count:,.0f} crabs"


@drawing
def catchability(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Abundance by year, under each error in q."""
    (axes,) = canvas("Lines of abundance by year, higher as q falls.", ax, _HEIGHT)
    years = range(frames["year"].min(), frames["year"].max() + 1)
    every = pd.MultiIndex.from_product([frames["setting"].unique(), years])  # so that gaps show
    millions = frames.set_index(["setting", "year"])["abundance"].reindex(every) / 1e6
    frames = millions.rename_axis(["setting", "year"]).reset_index(name="millions")
    _pale(axes, frames, "year", "millions")
    axes.set(xlabel="Survey year", ylabel="All crabs (millions)", ylim=(0, None))
    whole_ticks(axes)

    def draw(rows: pd.DataFrame) -> None:
        line(axes, rows["year"], rows["millions"])

    def say(factor: float, rows: pd.DataFrame) -> str:
        crabs = f"{rows['millions'].iloc[-1]:,.4g} million crabs"
        return f"If q is {factor:.0%} of that applied, {years[-1]} had {crabs}."

    return slide(axes, frames, "The true q", 1, draw, say)


@drawing
def late_recaptures(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Survival and its limits, against the number of late recaptures."""
    (axes,) = canvas("Survival and its 95% limits, against late recaptures.", ax, _HEIGHT)
    _track(axes, frames)
    axes.set(xlabel="Late recaptures", ylabel="Annual survival", ylim=(0, None))

    def draw(rows: pd.DataFrame) -> None:
        dots(axes, rows["setting"], rows["estimate"], (rows["lower"], rows["upper"]))

    def say(count: float, rows: pd.DataFrame) -> str:
        S, lower, upper, c_hat = rows.iloc[0][["estimate", "lower", "upper", "c_hat"]]
        late = counted(int(count), "late recapture")
        return f"With {late}, S is {interval(S, lower, upper, 3)} and ĉ is {c_hat:.2f}."

    return slide(axes, frames, "Late recaptures", 2, draw, say)


@drawing
def exploitation(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The direct M of the last few years, against the u that each assumes."""
    (axes,) = canvas("A line for each year, on which M falls as u rises.", ax, _HEIGHT)
    frames = frames[frames["year"].isin(frames["year"].unique()[-len(COLOURS) :])]
    _pale(axes, frames, "u", "M", by="year")
    marks(axes, {"No natural deaths": 0})
    axes.set(xlabel="Exploitation rate, u", ylabel="M (per year)")

    def draw(rows: pd.DataFrame) -> None:
        for k, row in enumerate(rows.to_dict("records")):
            dots(axes, [row["u"]], [row["M"]], series=k, label=str(row["year"]))

    def say(factor: float, rows: pd.DataFrame) -> str:
        return f"If u is {factor:.0%} of that given, M is {span(rows['M'])} a year."

    return slide(axes, frames, "The true u", 1, draw, say)


@drawing
def emigration(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The share of a cohort that is alive, above the share that is still there to be caught."""
    (axes,) = canvas("Curves of the shares of a cohort alive and still present.", ax, _HEIGHT)
    _pale(axes, frames, "day", "alive")
    first = frames[frames["setting"] == 0]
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

    return slide(axes, frames, "Emigration's share", 0.3, draw, say)


@drawing
def reporting(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Recreational harvest by month, under each reporting rate."""
    (axes,) = canvas("Lines of harvest by month, higher as reporting falls.", ax, _HEIGHT)
    frames = frames.assign(thousands=frames["harvest"] / 1e3)
    _pale(axes, frames, "month", "thousands")
    axes.set(xlabel="Month", ylabel="Harvest (thousands of crabs)", ylim=(0, None))
    whole_ticks(axes, 12)

    def draw(rows: pd.DataFrame) -> None:
        line(axes, rows["month"], rows["thousands"])

    def say(rate: float, rows: pd.DataFrame) -> str:
        crabs = _crabs(rows["harvest"].sum())
        return f"If recreational crabbers report {rate:.0%} of their tags, they took {crabs}."

    return slide(axes, frames, "Tags reported", 0.8, draw, say)


@drawing
def joint(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The profile of the joint M, under each error in q."""
    (axes,) = canvas("Profiles of M, which move toward zero as q rises.", ax, _HEIGHT)
    _pale(axes, frames, "M", "rise")
    marks(axes, {"95% limits": 3.84})
    axes.set(xlabel="M (per year)", ylabel="Rise in −2 ln L, over ĉ", ylim=(0, 8), xlim=(0, None))

    def draw(rows: pd.DataFrame) -> None:
        line(axes, rows["M"], rows["rise"], marker="")

    def say(factor: float, rows: pd.DataFrame) -> str:
        M = interval(*rows.iloc[0][["estimate", "lower", "upper"]])
        return f"If q is {factor:.0%} of that applied, M is {M}."

    return slide(axes, frames, "The true q", 1, draw, say)


@drawing
def natural_mortality(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The stock model's u and its limits by year, under each M."""
    (axes,) = canvas("Exploitation rates by year with 95% limits, lower as M rises.", ax, _HEIGHT)
    _pale(axes, frames, "year", "estimate")
    top = 1.05 * min(frames["upper"].max(), 1)
    axes.set(xlabel="Year", ylabel="Exploitation rate, u", ylim=(0, top))
    whole_ticks(axes)

    def draw(rows: pd.DataFrame) -> None:
        dots(axes, rows["year"], rows["estimate"], (rows["lower"], rows["upper"]))

    def say(M: float, rows: pd.DataFrame) -> str:
        u, q = rows[["estimate", "q"]].mean()
        return f"If M is {M:g}, the juveniles' catchability is {q:.2f}, and the mean u is {u:.2f}."

    return slide(axes, frames, "M per year", frames["in_use"].iloc[0], draw, say)


@drawing
def grown_young(frames: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The estimated survival of the young, against how readily they are recovered once grown."""
    (axes,) = canvas("The young's estimated S, which rises with their later f.", ax, _HEIGHT)
    _track(axes, frames)
    marks(axes, {"True survival": frames["truth"].iloc[0]})
    axes.set(xlabel="Their f once grown, over the adults'", ylabel="First-year S", ylim=(0, None))

    def draw(rows: pd.DataFrame) -> None:
        dots(axes, rows["setting"], rows["estimate"], (rows["lower"], rows["upper"]))

    def say(factor: float, rows: pd.DataFrame) -> str:
        S = interval(*rows.iloc[0][["estimate", "lower", "upper"]])
        return f"At {factor:.0%} of the adults' f, the estimate is {S}."

    return slide(axes, frames, "Their later f", 0.8, draw, say)
