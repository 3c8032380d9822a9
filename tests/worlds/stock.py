"""Stocks for the catch-survey model, stepped through each year in parts."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from bluecrab import stock
from worlds import World

METHOD = "Catch-survey model"
ESTIMATES = ["Juvenile catchability", "Stock in any one year", "Exploitation in the last year"]
CATCHABILITY, STOCK, LAST_U = ESTIMATES
YEARS = np.arange(30)


def errors(rng, cv, years, memory=0.0):
    """Lognormal factors with a mean of 1. ``memory`` is their logarithms' yearly correlation."""
    noise, variance = rng.normal(size=years), np.log1p(cv**2)
    for year in range(1, years):
        noise[year] = memory * noise[year - 1] + np.sqrt(1 - memory**2) * noise[year]
    return np.exp(noise * np.sqrt(variance) - variance / 2)


def simulate(
    rng, *, years=30, M=0.9, yearly_M_sd=0.0, q=0.4, adult_cv=0.3, juvenile_cv=0.3,
    heaviest=0.55, lightest=None, season=(0.5,), memory=0.0, missed=(),
):  # fmt: skip
    """The counts, and the truth. ``M``, ``q`` and ``heaviest`` may have a value for each year.

    The fishery takes from ``lightest`` to ``heaviest`` of the stock, in equal bites at the times of
    the year in ``season``. ``missed`` are the positions of the years with no survey.
    """
    recruits = 600e6 * errors(rng, 0.35, years)
    natural = M * errors(rng, yearly_M_sd / np.mean(M), years)
    share = rng.uniform(lightest or heaviest / 2, heaviest, years)
    spared = (1 - share[:, None]) ** (1 / len(season))  # by each bite
    before_bite = np.exp(-np.outer(natural, season)) * spared ** np.arange(len(season))
    adults = [200e6]
    for year in range(years - 1):
        adults.append((adults[-1] + recruits[year]) * np.exp(-natural[year]) * (1 - share[year]))
    abundance = adults + recruits
    surveyed = np.where(np.isin(range(years), missed), np.nan, 1)
    return pd.DataFrame(
        {
            "year": 2001 + np.arange(years),
            "juveniles": surveyed * recruits * q * errors(rng, juvenile_cv, years, memory),
            "adults": surveyed * adults * errors(rng, adult_cv, years, memory),
            "catch": abundance * (before_bite * (1 - spared)).sum(axis=1),
            "abundance": abundance,
            "recruits": recruits,
            "q": q,
        }
    )


def study(rng, ratio=None, pending=False, **design):
    """Each estimate of one stock: its name, method, truth, value and limits, and any warning.

    If the last catch is ``pending``, the stock that is tried is that of the last survey.
    """
    true = simulate(rng, **design)
    if pending:
        true["catch"] = true["catch"][:-1]
    with warnings.catch_warnings(record=True, action="always") as said:
        fit = stock.assess(true, M=0.9, catchability_ratio=ratio)
    warned = any("run together" in str(each.message) for each in said)
    if fit is None:
        return [(estimate, METHOD, *[np.nan] * 4, warned) for estimate in ESTIMATES]
    year, q = len(true) - 1 if pending else rng.integers(len(true)), true["q"].mean()
    last_u = (true["catch"] / true["abundance"]).dropna().iloc[-1]
    return [
        (CATCHABILITY, METHOD, q, *fit.parameters.iloc[0, 1:], warned),
        (STOCK, METHOD, true["abundance"][year], *fit.of("abundance").iloc[year], warned),
        (LAST_U, METHOD, last_u, *fit.of("u").iloc[-1], warned),
    ]


@cache
def studies(name, seed, n):
    """One design's studies, which its three estimates share."""
    rng = np.random.default_rng(seed)
    rows = [row for _ in range(n) for row in study(rng, **DESIGNS[name][0])]
    columns = ["of", "method", "truth", "estimate", "lower", "upper", "warned"]
    return pd.DataFrame(rows, columns=columns)


def world(estimate, name, excuse):
    def trial(rng, n):
        rows = studies(name, rng.integers(2**63), n)
        return rows[rows["of"] == estimate]

    size = 1000 if name in SOUND else 400
    return World(estimate, name, trial, METHOD, size, excuse, seed=name)


HELD, ASSUMED = ["", "", ""], ["assumption"] * 3
# Each design, and the excuse of each estimate in it. These keep the model's assumptions, or nearly.
SOUND = {
    "A stock like the bay's": ({}, ["", "near", ""]),
    "Eight years of data": ({"years": 8}, ["", "near", ""]),
    "Heavy fishing, with a mean u of 0.51": (
        {"lightest": 0.7, "heaviest": 0.9},
        ["assumption", "", "near"],
    ),
    "Fishing is halved midway": ({"heaviest": np.where(YEARS < 15, 0.8, 0.4)}, HELD),
    "Fishing grows steadily": ({"heaviest": np.linspace(0.2, 0.9, 30)}, HELD),
    "Four surveys are missed": ({"missed": [5, 12, 19, 28]}, HELD),
    "The last survey, which has no catch yet": ({"pending": True}, HELD),
    "The counts are an index": ({"ratio": 0.4}, HELD),
    "Fishing from April to November": ({"season": np.arange(10, 45) / 52}, ["near", "", ""]),
}
DESIGNS = SOUND | {
    "All fishing is in April": ({"season": [0.3]}, ASSUMED),
    "Survey errors last from year to year": ({"memory": 0.6}, ["assumption", "near", ""]),
    "Juveniles counted less precisely": ({"juvenile_cv": 0.4, "adult_cv": 0.15}, ASSUMED),
    "Juvenile catchability drifts from 0.55 to 0.25": ({"q": np.linspace(0.55, 0.25, 30)}, ASSUMED),
    "M varies from year to year": ({"yearly_M_sd": 0.25}, ASSUMED),
    "M steps from 0.9 to 1.3 midway": ({"M": np.where(YEARS < 15, 0.9, 1.3)}, ASSUMED),
    "M doubles in one year": ({"M": np.where(YEARS == 15, 1.8, 0.9)}, ASSUMED),
    "M is 1.2, not the 0.9 assumed": ({"M": 1.2}, ASSUMED),
}

WORLDS = [
    world(estimate, name, excuses[k])
    for k, estimate in enumerate(ESTIMATES)
    for name, (_, excuses) in DESIGNS.items()
]
