"""Released cohorts and laboratory trials, on the design of Hewitt (2008) and off it."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd

from bluecrab import DataWarning, juvenile
from worlds import World

VISITS = (1, 2, 4, 6, 9, 12, 16, 20, 25)
NEAR_EDGE = 10_000  # studies, where coverage is too near 93% for fewer to tell
METHODS = {"log_mean": "Paper", "counts": "Counts by tow", "daily_counts": "Daily counts"}
LOG, LOG_LOG = "Log scale, as in R", "Log-log scale"
RELEASE = pd.Timestamp("2101-07-01")


def heard(function, *arguments, **options):
    """A result, and the numbers of the cohorts that its warnings name."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = function(*arguments, **options)
    return result, [int(re.search(r"\d+", str(warning.message))[0]) for warning in caught]


def cohort(rng, visits, catch, seen, day_cv, patchiness, unequal):
    """Tows until two visits in a row find fewer than two crabs. ``seen`` is the share left."""
    tows, poor = [], 0
    for day in visits:
        area = np.full(rng.integers(10, 13), 20.0)
        if unequal:
            area = rng.uniform(10, 30, rng.integers(4, 21))
        mean = catch * area / 20 * seen(day) * rng.lognormal(0, np.sqrt(np.log1p(day_cv**2)))
        tagged = rng.negative_binomial(patchiness, patchiness / (patchiness + mean))
        tows += zip([day] * len(area), area, tagged, strict=True)
        poor = poor + 1 if tagged.sum() < 2 else 0
        if poor == 2:
            break
    return tows


def releases(
    rng, n, rate=0.2, seen=None, visits=VISITS, catch=3, day_cv=0, patchiness=2, unequal=False
):
    design = visits, catch, seen or (lambda day: np.exp(-rate * day)), day_cv, patchiness, unequal
    tows = [(name, *tow) for name in range(n) for tow in cohort(rng, *design)]
    tows = pd.DataFrame(tows, columns=["cohort", "day", "area_m2", "tagged"])
    tows = tows.assign(release_date=RELEASE, date=RELEASE + pd.to_timedelta(tows["day"], unit="D"))
    fits, said = heard(juvenile.decay, tows, methods=list(METHODS))
    warned = fits["cohort"].isin(said) & (fits["method"] == "daily_counts")
    fits["method"] = fits["method"].map(METHODS)
    if rate is None:  # it changes, so the truth is its mean between the first and the last visit
        first, last = tows.groupby("cohort")["day"].agg(["min", "max"]).loc[fits["cohort"]].T.values
        rate = np.log(seen(first) / seen(last)) / (last - first)
    return fits.assign(truth=rate, estimate=fits["rate_per_day"], warned=warned)


def weak_die_first(day):
    """A rate of 0.4 a day for six days, and 0.137 after: 0.2 on average over 25 days."""
    return np.exp(-np.interp(day, [0, 6, 25], [0, 2.4, 5]))


CHANGES = {
    "The rate steps from 0.1 to 0.3 on day 8": lambda t: np.exp(
        -np.maximum(0.1 * t, 0.3 * t - 1.6)
    ),
    "The rate drifts from 0.1 to 0.3 in 25 days": lambda t: np.exp(-0.1 * t - 0.004 * t**2),
    "A storm removes half of the crabs on day 5": lambda t: np.exp(-0.2 * t) / (1 + (t > 5)),
}


def fates(rng, n, crabs=41, shape=1, escapes=0, tank_sd=0, sick_removed=0, daily=True):
    """Weibull lives with a median of 7.5 days, in a trial of 33. Deaths are dated to the day."""
    tank = rng.lognormal(0, tank_sd, (n, 1))
    life = 7.5 * tank * (rng.exponential(size=(n, crabs)) / np.log(2)) ** (1 / shape)
    end = np.minimum(rng.exponential(size=life.shape) / max(escapes, 1e-9), 33)
    if daily:
        life, end = np.ceil(life), np.floor(end)
    died = (life <= end) & (rng.random(life.shape) >= sick_removed)
    columns = {"days": np.minimum(life, end).ravel(), "died": died.ravel().astype(int)}
    return pd.DataFrame({"group": np.repeat(range(n), crabs), **columns})


def survival(rng, n, **design):
    """Survival through day 5. The dissertation's limits are taken to be R's, on the log scale."""
    curves = juvenile.kaplan_meier(fates(rng, n, **design))
    day = curves.query("day <= 5").groupby("group").tail(1)
    truth = 0.5 ** ((5 / 7.5) ** design.get("shape", 1))
    day = day.assign(truth=truth, estimate=day["survival"], warned=False)
    factor = np.exp(1.96 * day["se"] / day["survival"])
    log = day.assign(lower=day["survival"] / factor, upper=day["survival"] * factor)
    return pd.concat([log.assign(method=LOG), day.assign(method=LOG_LOG)])


def median(rng, n, **design):
    """With daily checks the truth is the median of the days recorded. A blank limit is open."""
    table = juvenile.median_survival(juvenile.kaplan_meier(fates(rng, n, **design)))
    truth = 8 if design.get("daily", True) else 7.5
    log = table.assign(truth=truth, estimate=table["median_days"], warned=False, method=LOG)
    log_log = log.assign(lower=log["log_log_lower"], upper=log["log_log_upper"], method=LOG_LOG)
    return pd.concat([log, log_log]).fillna({"lower": 0, "upper": np.inf})


def strays(rng, n, ratio=0.1, patchiness=2, day_cv=0.0, outside_tows=(5,) * 6, spread=0):
    """Eleven tows a day inside the release area, and some outside it.

    The ratio grows at the rate ``spread`` a day, and the truth is its mean over the visits.
    """
    rows = []
    for name in range(n):
        for day, beyond in zip(VISITS, outside_tows, strict=False):
            where = np.repeat(["inside", "outside"], [11, beyond])
            mean = 3 * np.exp(-0.2 * day) * rng.lognormal(0, np.sqrt(np.log1p(day_cv**2)))
            mean = mean * np.where(where == "outside", ratio * np.exp(spread * day), 1)
            tagged = rng.negative_binomial(patchiness, patchiness / (patchiness + mean))
            rows += [(name, day, *tow) for tow in zip(where, tagged, strict=True)]
    tows = pd.DataFrame(rows, columns=["cohort", "date", "release_area", "tagged"])
    found = juvenile.outside_ratio(tows.assign(area_m2=20))
    truth = ratio * np.exp(spread * np.array(VISITS[: len(outside_tows)])).mean()
    return found.assign(truth=truth, estimate=found["ratio"], method="By day", warned=False)


def ebbs(rng, n, ebb_cv=0.0, flight=1):
    """Three releases of different sizes, with four ebbs each. Night triples the rate."""
    release, tide = np.divmod(np.arange(12), 4)
    night = (tide % 2 == 0) != (release == 1)
    mean = 6 * np.array([1, 2, 0.5])[release] * np.where(night, 3, 1) * np.where(tide, 1, flight)
    seine = pd.DataFrame({"cohort": release, "tide": tide, "origin": "wild", "minutes": 120})
    seine["light"] = np.where(night, "night", "day")
    counts = rng.poisson(mean * rng.lognormal(0, np.sqrt(np.log1p(ebb_cv**2)), (n, 12)))
    found = pd.concat(juvenile.night_ratio(seine.assign(count=count)) for count in counts)
    method = found["ebbs"].map({"all": "All ebbs", "after the first": "After the first ebb"})
    return found.assign(truth=3, estimate=found["ratio"], method=method, warned=False)


def stray_world(name, excuse="", **design):
    trial = partial(strays, **design)
    return World("Juveniles outside the release area", name, trial, "By day", 2000, excuse)


def ebb_world(name, excuse="", **design):
    trial = partial(ebbs, **design)
    return World("Emigration by night over day", name, trial, "After the first ebb", 1000, excuse)


def decay_world(name, excuse="", studies=2000, **design):
    trial = partial(releases, **design)
    return World("Juveniles' rate of decay", name, trial, "Daily counts", studies, excuse)


def trial_worlds(name, excuse="", median_excuse="", **design):
    studies = 600 if excuse else 2000
    curve, middle = partial(survival, **design), partial(median, **design)
    return [
        World("Survival in the laboratory", name, curve, LOG_LOG, studies, excuse),
        World("Median survival", name, middle, LOG, studies, excuse or median_excuse),
    ]


WORLDS = [
    decay_world("The paper's design"),
    decay_world("Catchability varies by day, CV 0.3", day_cv=0.3),
    decay_world("Catchability varies by day, CV 0.5", day_cv=0.5, studies=NEAR_EDGE),
    decay_world("20 daily visits; catchability CV 0.5", day_cv=0.5, visits=range(1, 21)),
    decay_world("Only four visits", visits=(1, 3, 6, 10)),
    decay_world("Unequal numbers and lengths of tows", unequal=True),
    decay_world("Very patchy crabs", patchiness=0.5, studies=NEAR_EDGE),
    decay_world("Ten times the catch", catch=30, studies=NEAR_EDGE),
    decay_world("A third of the catch", catch=1),
    decay_world("Slow decay, 0.05 a day", rate=0.05),
    decay_world("Fast decay, 0.6 a day", rate=0.6),
    decay_world("The weak die first", "assumption", seen=weak_die_first),
    decay_world(
        "The weak die first; ten times the catch", "assumption", seen=weak_die_first, catch=30
    ),
    decay_world("Crabs learn to avoid the scrape", "assumption", seen=lambda t: np.exp(-0.25 * t)),
    *(
        decay_world(f"{name}{more}", "assumption", 1000, rate=None, seen=seen, catch=catch)
        for name, seen in CHANGES.items()
        for more, catch in (("", 3), ("; ten times the catch", 30))
    ),
    *trial_worlds("The paper's design"),
    *trial_worlds("Exact times of death", median_excuse="near", daily=False),
    *trial_worlds("Only 14 crabs", crabs=14),
    *trial_worlds("Most deaths come early", shape=0.5),
    *trial_worlds("Many crabs escape", escapes=0.07),
    *trial_worlds("A trial's crabs share a tank's luck", "assumption", tank_sd=0.3),
    *trial_worlds("Dying crabs are removed as censored", "assumption", sick_removed=0.3),
    stray_world("The paper's design"),
    stray_world("Catchability varies by day, CV 0.5", day_cv=0.5),
    stray_world("Most outside tows are late", outside_tows=(1, 2, 4, 8, 10, 12)),
    stray_world("Very patchy crabs, half as dense outside", patchiness=0.5, ratio=0.5),
    stray_world("Crabs spread outward, ninefold in 11 days", "assumption", spread=0.2),
    ebb_world("The paper's design"),
    ebb_world("Ten times as many flee on the first ebb", flight=10),
    ebb_world("Crabs leave in pulses, CV 0.5", "assumption", ebb_cv=0.5),
]
