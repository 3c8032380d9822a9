"""Natural mortality from tags and exploitation rates: in one year, and for all years jointly."""

import numpy as np
import pandas as pd

from bluecrab import mortality, survival
from worlds import World
from worlds._tags import RELEASED, follow, survivors, trial

M, REPORTING = 0.8, 0.37
U = [0.748, 0.578, 0.628, 0.6]  # Hewitt et al. (2007), and a fourth year like them
CHOSEN, PAPER = "Model chosen by the tags", "The paper's S(t)f(.)"
JOINT = "Joint profile"


def simulate(
    rng, released=RELEASED, u=U, M=M, reporting=REPORTING, own=0, shared=0, bias=1, new=1, **more
):
    """Tags, and the u that an analyst is given, with errors of its ``own`` or ``shared``.

    Tags in their first year come back at ``new`` times the rate of the rest.
    """
    u = np.resize(u, len(released))
    S, f = survivors(u, M), reporting * u
    study = follow(rng, released, S, f, first=(S, new * f), **more)
    seen = bias * u * np.exp(rng.normal(0, own, len(u)) + rng.normal(0, shared))
    table = pd.DataFrame({"year": study.years, "u": seen.clip(max=0.99), "se": own * seen})
    return survival.compare(study), table


def direct(name, excuse="", about="too narrow", studies=400, **design):
    def one(rng):
        comparison, u = simulate(rng, **design)
        place = rng.integers(len(u) - 1)
        truth = np.resize(design.get("M", M), len(u))[place]
        paper = survival.compare(comparison.study, method="paper")
        for label, models in ((CHOSEN, comparison), (PAPER, paper)):
            table = mortality.direct(models, u).set_index("year")
            row = table.reindex(u["year"]).iloc[place]
            yield label, truth, row["M"], row["lower"], row["upper"]

    return World("Direct M", name, trial(one, about), CHOSEN, studies, excuse)


def joint(name, excuse="", about="too narrow", studies=400, **design):
    """Where M changes, the truth is its mean over the years whose survival the tags measure."""

    def one(rng):
        comparison, u = simulate(rng, **design)
        truth = np.resize(design.get("M", M), len(u))[:-1].mean()
        fit = mortality.joint(comparison, u, u_cv=design.get("shared", 0))
        yield JOINT, truth, fit.M, fit.lower, fit.upper

    return World("Joint M", name, trial(one, about), JOINT, studies, excuse)


LONG = {"released": [600] * 12, "together": 3}
SIX = {"released": [800] * 6}
CUT = {**SIX, "u": np.repeat([0.6, 0.4], 3)}
DRIFT = {**SIX, "u": np.linspace(0.6, 0.4, 6)}
STEP = {**SIX, "u": 0.4, "M": np.repeat([0.5, 1.2], 3)}
RISE = {**SIX, "u": 0.4, "M": np.linspace(0.5, 1.2, 6)}
PULSE = {**SIX, "u": 0.4, "M": [0.6, 0.6, 1.8, 0.6, 0.6, 0.6]}
UNMIXED = {"released": [1000] * 6, "u": 0.2, "M": 0.2, "reporting": 0.46, "new": 2 / 3}
UNREPORTED = {"bias": 2 / 3, "excuse": "assumption", "studies": 100}
WORLDS = [
    direct("The paper's design", "near"),
    direct(
        "Exploitation falls by more than half",
        "near",
        released=[1000] * 4,
        u=[0.6, 0.6, 0.25, 0.25],
    ),
    direct("Exploitation is cut by a third", **CUT),
    direct("Exploitation drifts down by a third", "near", **DRIFT),
    direct("Natural mortality steps up midway", **STEP),
    direct("Natural mortality triples for one year", "near", **PULSE),
    direct("Twelve years, tags in threes", "near", **LONG),
    direct("Each u has an error of 10%", "near", own=0.1),
    direct("New tags do not mix", "near", "mix", **UNMIXED),
    direct("A third of the catch is unreported", **UNREPORTED),
    joint("The paper's design"),
    joint("Exploitation is cut by a third", "near", **CUT),
    joint("Twelve years, tags in threes", **LONG),
    joint("Each u has an error of 10%", own=0.1),
    joint("All u share an error of 10%", shared=0.1),
    joint("Natural mortality steps up midway", "withheld", "reject", 100, **STEP),
    joint("Natural mortality drifts up", "near", "reject", 200, **RISE),
    joint("Natural mortality triples for one year", "near", "reject", 100, **PULSE),
    joint(
        "Reporting halves midway", "withheld", "reject", 100, reporting=np.repeat([0.5, 0.25], 2)
    ),
    joint("New tags do not mix", "near", "mix", **UNMIXED),
    joint("A long-lived animal, whose tags mix", "near", **UNMIXED | {"new": 1}),
    joint("A third of the catch is unreported", **UNREPORTED),
]
