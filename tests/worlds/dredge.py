"""Dredge surveys, with the depletion experiments and landings that go with them."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd

from bluecrab import DataWarning, dredge
from bluecrab.errors import quietly
from worlds import World

KM2 = np.array([4300.0, 2200.0, 3312.0])  # a vessel works each stratum
PER_M2 = np.array([0.065, 0.023, 0.041])
TOW_M2, M, F = 165.0, 0.375, 0.7
PAPERS, WITH_Q, ADJUSTED = "The paper's", "The paper's q, with its error", "Adjusted, yearly q"
UNSHRUNK = "Adjusted, yearly q, not shrunk"


def catchabilities(rng, studies, years, q, yearly_cv, together):
    """The true q of each study, year and vessel."""
    sd = np.sqrt(np.log1p(yearly_cv**2))
    shocks = rng.normal(-(sd**2) / 2, sd, (studies, years, 1 if together else len(q)))
    return np.minimum(np.array(q) * np.exp(shocks), 0.8)


def deplete(rng, q, plots, crabs, efforts, pass_cv, shy):
    """Catches by study, year, vessel, plot and pass, and which of those passes were made."""
    mean = np.repeat(q[..., None], plots, axis=-1)
    plot_q = rng.beta(60 * mean, 60 * (1 - mean))
    size = rng.gamma(3, crabs / 3, mean.shape)
    # Half the crabs lie deeper, and are caught less often by the fraction `shy`.
    left = rng.poisson(np.stack([size, size]) / 2)
    ease = np.stack([plot_q * (1 + shy), plot_q * (1 - shy)])
    catches, made, empty = [], [], np.zeros(mean.shape)
    for effort in efforts:
        luck = rng.lognormal(-(pass_cv**2) / 2, pass_cv, mean.shape)
        caught = rng.binomial(left, 1 - (1 - np.minimum(ease * luck, 1)) ** effort)
        left = left - caught
        catches.append(caught.sum(0))
        made.append(empty < 2)
        empty = np.where((catches[-1] == 0) | (empty >= 2), empty + 1, 0)
    return np.stack(catches, -1), np.stack(made, -1)


def as_passes(catch, made, efforts):
    study, year, vessel, plot, number = np.nonzero(made)
    return pd.DataFrame(
        {"year": 100 * study + year, "vessel": vessel, "experiment": plot, "pass": number}
    ).assign(liner=study, catch=catch[made], effort=np.array(efforts)[number])


def years_named(caught):
    """The years whose limits were warned of."""
    years = []
    for message in (str(each.message) for each in caught if not each.message.result):
        if "only because" not in message:
            listed = re.search(r"[Ii]n (\d(?:[\d, ]|to |and )*)", message)[1]
            for first, last in re.findall(r"(\d+)(?: to (\d+))?", listed):
                years += range(int(first), int(last or first) + 1)
    return years


def records(
    rng,
    studies,
    *,
    q=(0.16, 0.24, 0.18),
    years=3,
    yearly_cv=0.0,
    together=False,
    measured=True,
    plots=8,
    crabs=120,
    efforts=(1,) * 10,
    pass_cv=0.0,
    shy=0.0,
    stations=1000,
    scarcity=1,
    course=1.0,
    last_only=False,
):
    """Experiments and tows in each of `years`; or, if the last is not `measured`, its tows alone.

    The studies are laid end to end, each in its own century and with its own liner. `course`
    multiplies q in each year. With `last_only`, only the last year has tows.
    """
    true_q = catchabilities(rng, studies, years, q, yearly_cv, together) * np.c_[course]
    catch, made = deplete(rng, true_q, plots, crabs, efforts, pass_cv, shy)
    made[:, -1] &= measured
    passes = as_passes(catch, made, efforts)

    one = np.repeat(np.arange(3), np.round(stations * KM2 / KM2.sum()).astype(int))
    surveyed = np.arange(years) if measured and not last_only else np.array([years - 1])
    study, year, place = (a.ravel() for a in np.meshgrid(range(studies), surveyed, one))
    patch = rng.gamma(0.4, 1 / 0.4, len(place))
    vessel = place % len(q)
    expected = patch * TOW_M2 * PER_M2[place] / scarcity * true_q[study, year, vessel]
    tows = pd.DataFrame({"year": 100 * study + year, "stratum": place, "vessel": vessel})
    tows = tows.assign(station=tows.index, area_m2=TOW_M2, total=rng.poisson(expected))
    return passes, tows, KM2 @ PER_M2 / scarcity * 1e6


def estimates(passes, tows):
    """Abundance by each method, and the studies that the library warned about."""
    strata = pd.DataFrame({"stratum": range(3), "area_km2": KM2})
    span = tows["year"].min(), tows["year"].max()
    q = dredge.period_catchability(dredge.depletion(passes, method="regression"), years=span)
    with quietly():
        pooled = dredge.abundance(tows, strata, q).assign(warned=False)
    reach = 1.96 * pooled["se_sampling"]
    papers = pooled.assign(lower=pooled["abundance"] - reach, upper=pooled["abundance"] + reach)

    experiments = dredge.depletion(passes, method="adjusted")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        ours = dredge.abundance(tows, strata, dredge.survey_catchability(experiments, tows))
    ours = pooled[["year", "group"]].merge(ours, how="left")  # a year that is left out is blank
    ours["area_share"], ours["warned"] = 1, ours["year"].isin(years_named(caught))
    methods = {PAPERS: papers, WITH_Q: pooled, ADJUSTED: ours}
    if (passes["year"] % 100).max() >= 9:  # a long series, in which shrinking matters
        with quietly():
            own = dredge.survey_catchability(experiments, tows, shrink=False)
            methods[UNSHRUNK] = dredge.abundance(tows, strata, own).assign(warned=False)
    return methods


def abundance(rng, studies, **design):
    passes, tows, truth = records(rng, studies, **design)
    return pd.concat(
        table.assign(method=method, truth=truth, estimate=table["abundance"])
        for method, table in estimates(passes, tows).items()
    )


def catchability(rng, studies, **design):
    """The q of a vessel in each of ten years, by the paper's method and by the default."""
    design = {"plots": 8, "crabs": 120, "efforts": (1,) * 10, "pass_cv": 0, "shy": 0} | design
    q = design.pop("q", 0.2)
    passes = as_passes(*deplete(rng, np.full((studies, 10, 1), q), **design), design["efforts"])
    papers = dredge.yearly_catchability(dredge.depletion(passes, method="regression"))
    reach = 1.96 * papers["se"]
    tables = {PAPERS: papers.assign(lower=papers["q"] - reach, upper=papers["q"] + reach)}
    tables[PAPERS]["warned"] = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        ours = dredge.survey_catchability(dredge.depletion(passes, method="adjusted"), passes)
    tables[ADJUSTED] = ours.assign(warned=ours["first_year"].isin(years_named(caught)))
    return pd.concat(t.assign(method=name, truth=q, estimate=t["q"]) for name, t in tables.items())


def fishing(rng, studies, reported=1.0, **design):
    passes, tows, N = records(rng, studies, **design)
    catch = N * F / (F + M) * (1 - np.exp(-F - M))
    landed = pd.DataFrame({"year": tows["year"].unique(), "group": "total"})
    landed["crabs"] = catch * reported
    return pd.concat(
        dredge.exploitation(table, landed, M=M).assign(
            method=method, truth=F, estimate=lambda t: t["F"], warned=table["warned"]
        )
        for method, table in estimates(passes, tows).items()
    )


def landings(rng, studies, years=10, by_share=False, memory=0.0, cut=1.0):
    """The next year's landings, when 45% of a varying stock is landed, give or take."""
    rows, truth = [], []
    for _ in range(studies):
        N = rng.lognormal(np.log(5e8), 0.3, years + 1)
        noise = rng.normal(size=years + 1)
        for t in range(1, years + 1):
            noise[t] = memory * noise[t - 1] + np.sqrt(1 - memory**2) * noise[t]
        C = 0.45 * N + 0.05 * noise * (N if by_share else 5e8)
        rows.append(dredge.forecast(N[:-1], C[:-1], N[-1]))
        truth.append(cut * C[-1])
    table = pd.concat(rows).assign(truth=truth)
    return table.assign(method="Regression", estimate=table["crabs"], warned=False)


def index(rng, studies, stations):
    """The mean per tow over eight strata of unequal size and density, with patchy catches."""
    km2, per_tow = np.array([30, 25, 20, 10, 6, 4, 3, 2]), np.array([9, 20, 12, 5, 8, 3, 15, 2])
    year, place = (a.ravel() for a in np.meshgrid(range(studies), np.repeat(range(8), stations)))
    catch = rng.poisson(rng.gamma(0.8, per_tow[place] / 0.8))
    tows = pd.DataFrame({"year": year, "stratum": place, "total": catch})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        table = dredge.index(tows, pd.DataFrame({"stratum": range(8), "area_km2": km2}))
    return table.assign(
        method="Stratified mean",
        truth=np.average(per_tow, weights=km2),
        estimate=table["index"],
        warned=table["year"].isin(years_named(caught)),
    )


def survey(name, excuse="", **design):
    surveys_each = 3 if design.get("measured", True) else 1
    studies = (480 if excuse else 960) // surveys_each
    return World(
        "Abundance from tows", name, partial(abundance, **design), ADJUSTED, studies, excuse
    )


def borrowing(name, excuse="", years=6, **design):
    return survey(name, excuse, years=years, measured=False, stations=500, **design)


# One vessel, whose q rests on four plots a year of six uneven passes.
NOISY = {"q": (0.15,), "plots": 4, "efforts": (1,) * 6, "pass_cv": 0.3, "crabs": 150}
YEAR = np.arange(20)
HALVED = np.where(YEAR == 19, 0.65, 1.3)


def long_series(name, excuse="", **design):
    trial = partial(abundance, years=20, stations=300, **design)
    studies = 300 if design.get("last_only") else 60
    return World("Abundance from tows", f"Twenty years; {name}", trial, ADJUSTED, studies, excuse)


def thin(name, stations, excuse=""):
    trial = partial(index, stations=stations)
    return World("Index from tows", name, trial, "Stratified mean", 1000, excuse)


def gear(name, excuse="near", **design):
    """Here q never changes. Limits that allow for change are then wider than they need be."""
    trial = partial(catchability, **design)
    return World(
        "Catchability of the dredge", name, trial, ADJUSTED, 160 if excuse == "near" else 80, excuse
    )


def fishery(name, excuse="", **design):
    trial = partial(fishing, **design)
    studies = 160 if excuse else 320
    return World("Fishing mortality from tows", name, trial, ADJUSTED, studies, excuse)


def forecast(name, excuse="", **design):
    trial = partial(landings, **design)
    return World("Forecast of landings", name, trial, "Regression", 1500, excuse)


WORLDS = [
    survey("The paper's design"),
    survey("q varies by year", yearly_cv=0.35),
    borrowing("A year borrows q; q varies", yearly_cv=0.35),
    borrowing("A year borrows q; vessels vary together", "near", yearly_cv=0.35, together=True),
    borrowing("A year borrows q from one other", "withheld", yearly_cv=0.35, years=2),
    survey("Three experiments a year", plots=3),
    survey("Two experiments a year", plots=2),
    survey("Few crabs in the plots", "near", crabs=30),
    survey("Very few crabs in the plots", "withheld", crabs=15),
    survey("Some crabs are harder to catch", "assumption", shy=0.6),
    survey("150 stations", stations=150),
    survey("30 stations", "near", stations=30),
    survey("A rare group of crabs", "near", scarcity=500),
    long_series("the paper's design, and q varies", yearly_cv=0.35),
    long_series("vessels vary together", yearly_cv=0.15, together=True),
    long_series("few plots, and q is steady", "near", **NOISY),
    long_series("few plots, and q varies a little", **NOISY, yearly_cv=0.15),
    long_series("few plots, and q varies much", "near", **NOISY, yearly_cv=0.35),
    long_series(
        "few plots, and q doubles midway", "near", **NOISY, course=np.where(YEAR < 10, 0.8, 1.6)
    ),
    long_series("few plots, and q drifts to double", **NOISY, course=np.linspace(0.8, 1.6, 20)),
    long_series(
        "the one year in which q halves", "assumption", q=(0.15,), course=HALVED, last_only=True
    ),
    long_series(
        "few plots, and the year that q halves",
        "assumption",
        **NOISY,
        course=HALVED,
        last_only=True,
    ),
    thin("Three or more stations in every stratum", [18, 15, 12, 6, 4, 3, 3, 3], "near"),
    thin("One station in a small stratum", [18, 15, 12, 6, 4, 3, 1, 3]),
    thin("One station in each of four small strata", [18, 15, 12, 6, 1, 1, 1, 1]),
    thin("One station in the richest large stratum", [18, 1, 12, 6, 4, 3, 3, 3], "withheld"),
    gear("The paper's design"),
    gear("Two experiments a year", plots=2),
    gear("Four passes over each plot", efforts=(1,) * 4),
    gear("Effort varies by pass", efforts=(0.5, 1, 1, 2, 3)),
    gear("Efficiency varies by pass", pass_cv=0.35),
    gear("An efficient dredge", q=0.45),
    gear("A poor dredge", q=0.08),
    gear("Few crabs in the plots", "near", crabs=30),
    gear("Some crabs are harder to catch", "assumption", shy=0.6),
    fishery("The paper's design"),
    fishery("q varies by year", yearly_cv=0.35),
    fishery("A fifth of the catch is unreported", "assumption", reported=0.8),
    forecast("The paper's design"),
    forecast("Scatter grows with the stock", years=30, by_share=True),
    forecast("Effort drifts from year to year", years=30, memory=0.6),
    forecast("New rules cut the catch by a quarter", "assumption", years=30, cut=0.75),
]
