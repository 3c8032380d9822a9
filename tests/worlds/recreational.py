"""Tagging studies with a known recreational harvest, in total and by area.

Building a study's tables costs more than analysing it, so each world tallies its possible outcomes
once, and every study is a row of counts. tests/recreational checks this against `harvest`.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.linalg import expm
from support import PUBLISHED

from bluecrab.recreational import Choices, Tally, analyse
from worlds import World

YEAR, DAYS, WINDOW = 2015, 100, 60
DOME = (0, 0, 0, 0, 0, 0.5, 0.8, 1, 1, 0.4, 0, 0)
EARLY = (0, 0, 0, 0, 0, 1, 1, 0.8, 0.5, 0.2, 0, 0)
LEVEL = (0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 0)
STEP = (0, 0, 0, 0, 0, 1, 1, 0.3, 0.3, 0.3, 0, 0)
DRIFT = (0, 0, 0, 0, 0, 0.3, 0.5, 0.8, 1.2, 1.8, 0, 0)
PULSE = (0, 0, 0, 0, 0, 0.4, 1.6, 0.5, 0.5, 0.3, 0, 0)
LANDED = np.array([0, 0, 0, 3, 8, 15, 22, 22, 16, 10, 4, 0]) / 100
BUSY = ["055", "060", "068", "082", "088"]
METHODS = {"movement": "Paper, with movement", "matched": "Matched"}
KEYS = ["release", "reward", "sector", "area", "month", "soon"]


@dataclass(frozen=True)
class Bay:
    """The paper's releases, in a bay where creek crabs drift to the mainstem."""

    season: tuple = DOME
    last_season: tuple = DOME
    creek_season: tuple = ()  # in the busy creeks, if they have their own
    tags: float = 1  # times the paper's
    high: tuple = (0.05, 0.05)  # the share of high rewards in busy creeks, and elsewhere
    reporting: tuple = (0.7, 0.85)  # of standard tags: commercial, recreational
    creek_reporting: float = 1  # multiplies commercial reporting in the busy creeks
    high_reporting: float = 1  # by commercial crabbers
    moving: float = 0.012  # a day
    pier: float = 1  # multiplies sport catches at home in the first week
    dates: str = "paper"
    days: int = DAYS  # for which a release is fished
    bunch: float = 1  # the mean number of tags that come back together
    borrowed: float = 1  # an untagged area's ratio, over its donor's
    unplaced: float = 0.02  # recreational reports with no area


def areas():
    table = pd.read_csv(PUBLISHED / "semmler_table1.csv", dtype={"area": str, "estimated_as": str})
    table.loc[table["area"] == "T027", "date"] = "2015-07-21"
    return table.set_index("area", drop=False)


def peak(area):
    return 0.6 if area in BUSY else 0.03 if area.startswith("M") else 0.2


def season_in(bay, area, year=YEAR):
    if area in BUSY and bay.creek_season:
        return bay.creek_season
    return bay.season if year == YEAR else bay.last_season


def releases(bay):
    table = areas().dropna(subset="released").reset_index(drop=True)
    if bay.dates == "paper":
        earlier = pd.read_csv(PUBLISHED / "semmler_table2.csv")
        table = pd.concat([table, earlier.assign(area=np.repeat(["088", "T027", "039", "053"], 3))])
    else:  # one year: the busy creeks first, the mainstem last
        month = table["area"].map(peak).map({0.6: 6, 0.2: 7, 0.03: 8})
        table["date"] = [f"{YEAR}-{m:02}-20" for m in month]
    tags = (table["released"] * bay.tags).round().to_numpy(int)
    high = np.round(tags * np.where(table["area"].isin(BUSY), *bay.high)).astype(int)
    return pd.DataFrame(
        {
            "release": [f"r{k}" for k in range(len(table))],
            "area": table["area"].to_numpy(),
            "date": pd.to_datetime(table["date"].to_numpy()),
            "standard_tags": tags - high,
            "high_reward_tags": high,
        }
    )


def fates(bay, release):
    """Each way that a release's tags are reported, and how many are expected to be."""
    places = [release.area, "M025" if release.area < "061" else "M027"]
    moving = 0 if release.area.startswith("M") else bay.moving

    @cache
    def one_day(month, fresh):
        # States: at home, away, then caught in each place by each sector.
        rates = np.zeros((6, 6))
        rates[0, 1] = moving
        for k, place in enumerate(places):
            season = season_in(bay, place, release.date.year)
            sport = peak(place) * season[month - 1] * (bay.pier if fresh and k == 0 else 1)
            rates[k, 2 + 2 * k : 4 + 2 * k] = 0.012 * np.array([1, sport]) * (month < 12)
            rates[k, k] = -rates[k].sum() - 0.03
        return expm(rates)[:2]

    rows, alive = [], np.array([1.0, 0])
    for day, date in enumerate(pd.date_range(release.date, periods=bay.days + 1)[1:], 1):
        alive, caught = np.split(alive @ one_day(date.month, day <= 7), [2])
        for place, (commercial, sport) in zip(places, caught.reshape(2, 2), strict=True):
            local = bay.creek_reporting if place in BUSY else 1
            for reward, tags, told in (
                ("standard", release.standard_tags, (bay.reporting[0] * local, bay.reporting[1])),
                ("high", release.high_reward_tags, (bay.high_reporting, 1)),
            ):
                when = date.month, day <= WINDOW
                for sector, area, share in (
                    ("commercial", place, commercial * told[0]),
                    ("recreational", place, sport * told[1] * (1 - bay.unplaced)),
                    ("recreational", None, sport * told[1] * bay.unplaced),
                ):
                    rows.append((release.release, reward, sector, area, *when, tags * share))
    table = pd.DataFrame(rows, columns=[*KEYS, "weight"]).query("weight > 0")
    table = table.groupby(KEYS, dropna=False, as_index=False)["weight"].sum()
    return table.assign(
        origin=release.area,
        year=release.date.year,
        release_month=release.date.month,
        days=np.where(table["soon"], WINDOW, DAYS),
    )


@cache
def setting(bay):
    """The study's tally, with expected counts; its releases, areas and landings; and the truth."""
    listed, out = areas(), releases(bay)
    crabs = np.outer(np.where(listed["area"].str.startswith("M"), 4e6, 1e6), LANDED)
    index = pd.MultiIndex.from_product([listed["area"], range(1, 13)], names=["area", "month"])
    landed = index.to_frame(index=False).assign(year=YEAR, crabs=crabs.ravel())
    like = listed["estimated_as"].fillna(listed["area"])
    ratios = np.array([peak(area) * np.array(season_in(bay, area)) for area in like])
    truth = np.where(listed["released"].isna(), bay.borrowed, 1) * (crabs * ratios).sum(axis=1)
    outcomes = pd.concat([fates(bay, row) for row in out.itertuples()], ignore_index=True)
    listed = listed.reset_index(drop=True)
    tally = Tally(out, outcomes, listed, landed, year=YEAR, window_days=WINDOW)
    return tally, (out, listed, landed), np.append(truth, truth.sum())


def studies(bay, rng, n):
    """Counts of each outcome, a row for each study."""
    tally, (out, _, _), _ = setting(bay)
    out, expected = out.set_index("release"), tally.outcomes["weight"].to_numpy()
    expected = np.tile(expected, (n, 1))
    if bay.bunch > 1:
        # A crabber's haul holds one or more tags, each of which may carry a high reward.
        hauls = tally.outcomes.groupby([k for k in KEYS if k != "reward"], dropna=False).ngroup()
        mean = np.bincount(hauls, expected[0])
        expected *= rng.gamma(mean / (bay.bunch - 1), (bay.bunch - 1) / mean, (n, len(mean)))[
            :, hauls
        ]
    counts = np.zeros_like(expected)
    for (name, reward), rows in tally.outcomes.groupby(["release", "reward"]).indices.items():
        tags = out.loc[name, "high_reward_tags" if reward == "high" else "standard_tags"]
        chances = expected[:, rows] / np.maximum(tags, 1.001 * expected[:, rows].sum(1))[:, None]
        counts[:, rows] = rng.multinomial(tags, np.pad(chances, ((0, 0), (0, 1))))[:, :-1]
    return counts


def analysed(bay, counts, rng, methods, replicates=200):
    return analyse(setting(bay)[0], counts, methods, Choices(replicates=replicates), rng)


def trial(bay, by_area, compared, rng, n):
    """The paper's bootstrap is slow, so only the first ``compared`` studies get it."""
    tally, _, truth = setting(bay)
    tagged = np.flatnonzero(tally.tags.any(axis=1))
    rows = []
    for study, counts in enumerate(studies(bay, rng, n)):
        # One area from each study, since a study's areas share its errors.
        k = rng.choice(tagged) if by_area else -1
        found = analysed(bay, counts, rng, list(METHODS) if study < compared else ["matched"])
        for method, fit in found.fits.items():
            limits = fit.harvest[k], fit.lower[k], fit.upper[k]
            rows.append((METHODS[method], truth[k], *limits, bool(found.cautions[method])))
    return pd.DataFrame(rows, columns=["method", "truth", "estimate", "lower", "upper", "warned"])


PAPER, STAGGERED = Bay(), Bay(dates="staggered")
BOTH = {
    "The paper's design": (PAPER, ""),
    "Each area tagged in its own month": (STAGGERED, ""),
    "A third as many tags": (Bay(tags=1 / 3), ""),
    "Returns come in bunches": (Bay(bunch=3), ""),
    "More high rewards in the busy creeks": (Bay(high=(0.4, 0.05), reporting=(0.5, 0.85)), ""),
}
TOTAL = {
    "Crabs move three times as much": (Bay(moving=0.036), ""),
    "The season came earlier the year before": (Bay(last_season=EARLY), ""),
    "A third of sport returns give no area": (Bay(unplaced=1 / 3), ""),
    "Tags that cannot show a season": (Bay(dates="staggered", days=8, tags=3), "near"),
    "Creek crabbers report half as often": (Bay(creek_reporting=0.5), "assumption"),
    "A third of high rewards go unreported": (Bay(high_reporting=2 / 3), "assumption"),
    "Tags are released beside piers": (Bay(pier=3), "assumption"),
    "Untagged areas have half the ratio": (Bay(borrowed=0.5), "assumption"),
    "Sport crabbing in untagged months": (Bay(season=LEVEL, last_season=LEVEL), ""),
}
# A bias shows only once the limits are narrow.
TEN_TIMES = {
    "Ten times the tags": Bay(tags=10),
    "Ten times the tags; crabbing in untagged months": Bay(LEVEL, LEVEL, tags=10),
    "Ten times the tags; this year, crabbing steps down in August": Bay(STEP, tags=10),
    "Ten times the tags; this year, crabbing drifts up all season": Bay(DRIFT, tags=10),
    "Ten times the tags; this year, crabbing pulses in July": Bay(PULSE, tags=10),
}
TOTAL |= {"This year, crabbing steps down in August": (Bay(STEP), "")}
TOTAL |= {name: (bay, "") for name, bay in TEN_TIMES.items()}
TOTAL |= {
    "Each area tagged in its own month": (STAGGERED, "near"),
    "Ten times the tags; only the creeks pulse in July": (Bay(creek_season=PULSE, tags=10), "near"),
}


def world(estimate, by_area, name, bay, excuse):
    size, compared = (1000, 5) if excuse in ("", "near") else (200, 10)
    if bay.tags > 3:
        size = 600
    return World(estimate, name, partial(trial, bay, by_area, compared), "Matched", size, excuse)


WORLDS = [
    *(world("Recreational harvest", False, name, *rest) for name, rest in (BOTH | TOTAL).items()),
    *(world("Recreational harvest by area", True, name, *rest) for name, rest in BOTH.items()),
]
