"""Stocks whose recruits are fished less than their adults, some of which are tagged."""

import numpy as np
import pandas as pd

from bluecrab import InputError, stock, survival
from bluecrab.errors import quietly
from worlds import World
from worlds.stock import errors

METHOD = "Counts, catch and tags in one fit"
YEARS, FIRST_TAGGED = 30, 12


def simulate(rng, s=0.3, M=0.9, F=1.5, reporting=0.45, released=(219, 537, 985, 647), cv=0.3):
    """The series and the tags. Each year's F is drawn around ``F``, and strikes at mid-year."""
    recruits, fishing = 600e6 * errors(rng, 0.35, YEARS), F * errors(rng, 0.2, YEARS)
    half, adults, catch = np.exp(-M / 2), [200e6], []
    for young, rate in zip(recruits, fishing, strict=True):
        summer = half * np.array([adults[-1], young])
        spared = summer @ np.exp([-rate, -s * rate])
        catch.append(summer.sum() - spared)
        adults.append(half * spared)
    series = {
        "year": 2001 + np.arange(YEARS),
        "juveniles": 0.4 * recruits * errors(rng, cv, YEARS),
        "adults": adults[:-1] * errors(rng, cv, YEARS),
        "catch": catch,
    }
    alive, returned = np.zeros(len(released), int), []
    for cohort, tags in enumerate(released):
        alive[cohort] = tags
        alive = rng.binomial(alive, half)
        caught = rng.binomial(alive, 1 - np.exp(-fishing[FIRST_TAGGED + cohort]))
        returned.append(rng.binomial(caught, reporting))
        alive = rng.binomial(alive - caught, half)
    years = series["year"][FIRST_TAGGED:][: len(released)]
    return pd.DataFrame(series), survival.Study(released, np.transpose(returned), periods=years)


def study(rng, assumed_M, **design):
    series, tags = simulate(rng, **design)
    try:
        with quietly():
            return stock.selectivity(stock.fit(series, M=assumed_M), survival.compare(tags))[:3]
    except InputError:
        return [np.nan] * 3


def world(name, excuse="", assumed_M=0.9, s=0.3, **design):
    def trial(rng, n):
        rows = [study(rng, assumed_M, s=s, **design) for _ in range(n)]
        table = pd.DataFrame(rows, columns=["estimate", "lower", "upper"])
        return table.assign(method=METHOD, truth=s, warned=False)

    return World("Selectivity of the recruits", name, trial, METHOD, 240, excuse)


WORLDS = [
    world("A stock and tags like the bay's", "near"),
    world("Longer lives, and recruits fished like adults", assumed_M=0.4, M=0.4, F=0.6, s=1),
    world("M is 1.2, not the 0.9 assumed", "assumption", M=1.2, F=1.2),
]
