"""Annual survival from Brownie models: its mean over the years, and the latest year's own."""

import numpy as np

from bluecrab import survival
from worlds import World
from worlds._tags import RELEASED, follow, trial

POOLED, PAPER = "Pooled ĉ, averaged limits", "The paper's method"
ENDS = ["estimate", "lower", "upper"]
LONG, SIX = [600] * 12, [800] * 6
BASS = {"released": [1000] * 6, "S": 0.64, "f": 0.093}  # long-lived, as in tests/cases/non-mixing


def mean(name, released, S=0.08, f=0.24, *, cv=(0, 0), kept=1, excuse="", studies=800, **design):
    def one(rng):
        errors = rng.uniform(-1, 1, (2, len(released))) * np.sqrt(3)
        rates = np.array([[S], [f]]) * (1 + np.array(cv)[:, None] * errors)
        study = follow(rng, released, kept * rates[0], rates[1], **design)
        for method, argument in ((POOLED, "pooled"), (PAPER, "paper")):
            comparison = survival.compare(study, method=argument)
            yield method, rates[0, :-1].mean(), *comparison.mean_survival()[ENDS]

    return World("Annual survival", name, trial(one, "not mix"), POOLED, studies, excuse)


def latest(name, released, S, f, excuse="", **design):
    """The last year whose survival the tags measure, which is the one that a manager asks about.

    If new tags do not mix, that is a year earlier.
    """
    place = len(released) - (3 if "first" in design else 2)

    def one(rng):
        study = follow(rng, released, S, f, **design)
        for method, argument in ((POOLED, "pooled"), (PAPER, "paper")):
            comparison = survival.compare(study, method=argument)
            rows = comparison.annual_survival(every_year=True).set_index("period")
            label = "all" if list(rows.index) == ["all"] else comparison.study.periods[place]
            yield method, np.resize(S, len(released))[place], *rows.reindex([label]).iloc[0][ENDS]

    return World("Survival in the latest year", name, trial(one, "not mix"), POOLED, 500, excuse)


UNSEEN = {"excuse": "assumption", "studies": 200}
WORLDS = [
    mean("The paper's design", RELEASED, excuse="near"),
    mean("Twelve years", LONG),
    mean("Twelve years, tags in threes", LONG, together=3),
    mean("Four years, tags in threes", RELEASED, together=3, excuse="assumption", studies=400),
    mean("A long-lived animal, tags in threes", [900] * 8, S=0.6, f=0.1, together=3),
    mean("Recovery varies by year", RELEASED, cv=(0, 0.3), excuse="near"),
    mean("Survival varies by year", RELEASED, cv=(0.4, 0)),
    mean("New tags are caught half as often again", RELEASED, first=(0.08, 0.36), **UNSEEN),
    mean(
        "A long-lived animal's new tags are caught a third less",
        **BASS,
        first=(0.64, 0.062),
        excuse="near",
        studies=400,
    ),
    mean(
        "A long-lived animal's new tags are caught half as often again",
        **BASS,
        first=(0.64, 0.14),
        excuse="near",
        studies=400,
    ),
    mean(
        "A long-lived animal's new tags are caught a sixth less",
        **BASS,
        first=(0.64, 0.0775),
        **UNSEEN,
    ),
    mean("A third of tags are shed each year", RELEASED, kept=2 / 3, **UNSEEN),
    latest("Nothing changes", SIX, 0.1, 0.22, "near"),
    latest("Nothing changes, tags in threes", SIX, 0.1, 0.22, together=3),
    latest(
        "Fishing is cut, and survival doubles",
        SIX,
        [0.1] * 3 + [0.2] * 3,
        [0.222] * 3 + [0.147] * 3,
        "near",
    ),
    latest(
        "A long-lived animal's new tags are caught a third less",
        **BASS,
        first=(0.64, 0.062),
        excuse="near",
    ),
    latest("Survival drops for one year", SIX, [0.16] * 4 + [0.06, 0.16], 0.22, "near"),
    latest(
        "Survival drifts from 0.08 to 0.2", [600] * 8, np.linspace(0.08, 0.2, 8), 0.22, "assumption"
    ),
]
