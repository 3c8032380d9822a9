"""Instantaneous rates, the survival of the young, and the slope on a covariate."""

import numpy as np
import pandas as pd
from scipy.special import expit

from bluecrab import survival
from worlds import World
from worlds._tags import RELEASED, follow, trial

FIRST, ENDS = "The paper's design", ["estimate", "lower", "upper"]
PROFILE, AVERAGED, SCATTER = "Profile, pooled ĉ", "Averaged limits", "With scatter between years"


def instantaneous(name, released=RELEASED, reporting=0.39, excuse="", *, row=0, **design):
    F, M = np.resize([2.0, 1.5, 1.8, 1.6], len(released)), 0.8
    S = np.exp(-F - M)

    def one(rng):
        study = follow(rng, released, S, reporting * F / (F + M) * (1 - S), **design)
        table = survival.instantaneous(survival.compare(study), 0.39).estimates
        yield PROFILE, [M, *F][row], *table.loc[row, ENDS]

    what = f"{'F' if row else 'M'} from tags and a reporting rate"
    return World(what, name, trial(one, "too narrow"), PROFILE, 100 if excuse else 500, excuse)


def pulse(name, when):
    """All of a year's fishing falls at one moment, ``when`` that share of the year has passed."""
    F, M = np.array([2.0, 1.5, 1.8, 1.6]), 0.8

    def one(rng):
        caught = np.exp(-M * when) * (1 - np.exp(-F))
        comparison = survival.compare(follow(rng, RELEASED, np.exp(-F - M), 0.39 * caught))
        for method, season in ((PROFILE, (0, 1)), ("Told the season", (when, when))):
            table = survival.instantaneous(comparison, 0.39, season=season).estimates
            yield method, M, *table.loc[0, ENDS]

    what = "M from tags and a reporting rate"
    return World(what, name, trial(one, "reject"), PROFILE, 160, "assumption")


def long_lived(name, new):
    """Tags in their first year meet ``new`` times the F of the rest."""
    F, M = np.array([new * 0.25, 0.25]), 0.2
    S, f = np.exp(-F - M), 0.46 * F / (F + M) * (1 - np.exp(-F - M))

    def one(rng):
        study = follow(rng, [1000] * 6, S[1], f[1], first=(S[0], f[0]))
        yield (
            PROFILE,
            M,
            *survival.instantaneous(survival.compare(study), 0.46).estimates.loc[0, ENDS],
        )

    return World("M from tags and a reporting rate", name, trial(one, "mix"), PROFILE, 400, "near")


def young(name, released, S=0.6, f=0.1, first=(0.35, 0.16), later=1, excuse="", **design):
    def one(rng):
        adults = follow(rng, released, S, f, **design)
        groups = {"a": adults, "y": follow(rng, released, S, later * f, first=first, **design)}
        comparison = survival.compare_groups(groups, young={"y": "a"})
        yield AVERAGED, first[0], *survival.group_survival(comparison).loc[1, ENDS]

    studies = 100 if excuse == "assumption" else 400
    return World("Survival of the young", name, trial(one, "too narrow"), AVERAGED, studies, excuse)


def slope(name, released, S=0.0, f=0.15, scatter=0, error=0, excuse="", c_hat=None, **design):
    def one(rng):
        x, others, noise = rng.uniform(-1.7, 1.7, (3, len(released)))
        study = follow(rng, released, expit(S - 0.4 * x + scatter * others), f, **design)
        table = pd.DataFrame({"period": study.periods, "x": x + error * noise})
        comparison = survival.compare_covariates(survival.compare(study, c_hat=c_hat), table)
        yield SCATTER, -0.4, *survival.effects(comparison).iloc[0][ENDS]
        alone = comparison.fits["S(~x)f(t)"].coefficients(c_hat=comparison.c_hat, df=comparison.df)
        yield "With ĉ alone", -0.4, *alone.iloc[1][ENDS]

    what, studies = "Slope of survival on a covariate", 100 if excuse == "assumption" else 500
    return World(what, name, trial(one, "too narrow"), SCATTER, studies, excuse)


WORLDS = [
    instantaneous(FIRST),
    instantaneous("Twelve years, tags in threes", [600] * 12, together=3),
    instantaneous("Reporting is a quarter lower than assumed", reporting=0.29, excuse="assumption"),
    pulse("All fishing is at the start of the year", 0),
    pulse("All fishing is at the end of the year", 1),
    long_lived("A long-lived animal, whose tags mix", 1),
    long_lived("New tags do not mix", 2 / 3),
    instantaneous(FIRST, row=2),
    young("Six years of a long-lived animal", [600] * 6),
    young("Tags in threes", [1800] * 6, together=3),
    young("Grown young are caught a third less", [600] * 6, later=2 / 3, excuse="assumption"),
    slope("Twelve years of a long-lived animal", [800] * 12),
    slope("Survival also varies for other reasons", [800] * 12, scatter=0.3),
    slope("Survival also varies, and ĉ is given", [800] * 12, scatter=0.3, c_hat=1, excuse="near"),
    slope("The covariate is half error", [800] * 12, error=1, excuse="assumption"),
]
