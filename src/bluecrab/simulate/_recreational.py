"""A tagging study on the design of Semmler et al. (2021), with a known recreational harvest."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from bluecrab.numeric import Floats, Seed, floats, ratio
from bluecrab.recreational import SECTORS, Choices, Tally, analyse
from bluecrab.simulate._records import EXAMPLE_SEED, Records
from bluecrab.tables import Data, printed

_YEAR = 2015
_SEASON = floats([0, 0, 0, 0, 0, 0.5, 0.8, 1, 1, 0.4, 0, 0])
_COMMERCIAL_BY_MONTH = floats([0, 0, 0, 3, 8, 15, 22, 22, 16, 10, 4, 0]) / 100
_BUSY = ["055", "060", "068", "082", "088"]  # tributaries given a peak ratio of 0.6; others 0.2
_NORTHERN = ["039", "055", "060", "082"]  # their crabs move to M025, and the rest to M027
_CAUGHT, _LOST, _MOVES = 0.012, 0.03, 0.012  # daily hazards: commercial capture, loss, moving
_REPORTED = {"standard": (0.7, 0.85), "high": (1.0, 1.0)}  # by sector
_UNKNOWN = 0.025  # the share of reports that name no sector
_DAYS = 120
_METHODS = ["standard", "movement"]  # the paper's


@dataclass(frozen=True)
class _World:
    releases: pd.DataFrame
    areas: pd.DataFrame
    commercial: pd.DataFrame
    outcomes: pd.DataFrame  # every way that a tag can be reported, with its expected count
    truth: pd.DataFrame

    def tally(self) -> Tally:
        return Tally(self.releases, self.outcomes, self.areas, self.commercial, year=_YEAR)


def _design() -> tuple[pd.DataFrame, pd.DataFrame]:
    areas = printed("semmler_table1").set_index("area")
    # The copy has the date of T027 in the row of T025.
    areas["date"] = areas["date"].fillna({"T027": areas["date"]["T025"]})
    codes = dict(zip(areas["name"], areas.index, strict=True)) | {"Rhode River": "T027"}
    earlier = printed("semmler_table2").assign(area=lambda t: t["name"].map(codes))
    both = pd.concat([earlier, areas.reset_index().dropna(subset="released")], ignore_index=True)
    high = (0.05 * both["released"]).round().astype(int)
    releases = both.assign(
        release=[f"R{number + 1:02}" for number in both.index],
        date=pd.to_datetime(both["date"]),
        standard_tags=both["released"].astype(int) - high,
        high_reward_tags=high,
    )
    columns = ["release", "area", "date", "standard_tags", "high_reward_tags"]
    return releases[columns], areas.reset_index()[["area", "name", "estimated_as"]]


def _peak(area: str) -> float:
    return 0.6 if area in _BUSY else 0.03 if area[0] in "MV" else 0.2


def _outcomes(release: pd.Series, season: Floats, moves: float) -> pd.DataFrame:
    """Follow a release day by day. Tributary crabs move to the mainstem, and a few of the
    mainstem's to Virginia."""
    home = release["area"]
    places = [home, "VA" if home[0] == "M" else "M025" if home in _NORTHERN else "M027"]
    date = release["date"] + pd.to_timedelta(np.arange(1, _DAYS + 1), unit="D")
    sport = season[date.month - 1, None] * [_peak(place) for place in places]
    in_season = (date.month < 12)[:, None, None]
    hazard = _CAUGHT * np.stack([np.ones_like(sport), sport], axis=-1) * in_season
    leaving = hazard.sum(-1) + _LOST
    moving = -np.expm1(-moves / (10 if home[0] == "M" else 1))
    alive = np.zeros((_DAYS, 2))
    alive[0, 0] = 1
    for day in range(1, _DAYS):
        here, away = alive[day - 1] * np.exp(-leaving[day - 1])
        alive[day] = here * (1 - moving), away + here * moving
    caught = (alive * -np.expm1(-leaving) / leaving)[..., None] * hazard
    tags = floats(release[["standard_tags", "high_reward_tags"]])
    weight = caught * (tags[:, None] * list(_REPORTED.values()))[:, None, None]
    index = pd.MultiIndex.from_product([list(_REPORTED), date, places, SECTORS])
    return index.to_frame(index=False, name=["reward", "date", "area", "sector"]).assign(
        weight=weight.ravel(),
        days=lambda t: (t["date"] - release["date"]).dt.days,
        month=lambda t: t["date"].dt.month,
        release=release["release"],
        origin=home,
        year=release["date"].year,
        release_month=release["date"].month,
    )


@cache
def _world(movement: bool, seasonal: bool) -> _World:
    releases, areas = _design()
    season = _SEASON if seasonal else floats(_SEASON > 0)
    fates = [_outcomes(release, season, _MOVES * movement) for _, release in releases.iterrows()]
    outcomes = pd.concat(fates, ignore_index=True)
    # Borrowing a ratio is exactly right in this world, so its error is not measured.
    peak = floats(areas["estimated_as"].fillna(areas["area"]).map(_peak))
    crabs = np.outer(np.where(areas["area"].str[0] == "M", 4e6, 1e6), _COMMERCIAL_BY_MONTH).round()
    place, month = np.nonzero(crabs)
    commercial = pd.DataFrame(
        {"year": _YEAR, "month": month + 1, "area": areas["area"].to_numpy()[place]}
    ).assign(crabs=crabs[place, month].astype(int))
    true = peak * (crabs @ season)
    truth = pd.DataFrame({"area": [*areas["area"], "total"], "harvest": [*true, true.sum()]})
    return _World(releases, areas, commercial, outcomes[outcomes["weight"] > 0], truth)


def tag_study(
    *, movement: bool = True, seasonal: bool = True, scale: int = 1, rng: Seed = EXAMPLE_SEED
) -> Records:
    """Releases on the study's dates, their recaptures, areas and commercial harvest.

    Without ``movement``, every crab stays where it was released. Without ``seasonal``, the
    recreational share is level from June to October. ``scale`` multiplies the tags released.
    ``rng`` is a seed or a generator. The truth is each area's recreational ``harvest``, in crabs.

    Examples
    --------
    >>> from bluecrab import simulate
    >>> list(simulate.tag_study(rng=1).tables)
    ['releases', 'recaptures', 'areas', 'commercial_harvest']
    """
    generator, world = np.random.default_rng(rng), _world(movement, seasonal)
    releases, drawn = world.releases.set_index("release"), []
    for (release, reward), part in world.outcomes.groupby(["release", "reward"]):
        tags = releases["high_reward_tags" if reward == "high" else "standard_tags"][str(release)]
        counts = generator.multinomial(tags * scale, [*part["weight"] / tags, 0])[:-1]
        drawn.append(part.loc[part.index.repeat(counts)])
    returns = pd.concat(drawn).sort_values(["release", "date"], kind="stable", ignore_index=True)
    returns = returns.assign(
        tag=[f"A{number + 1:05}" for number in returns.index],
        sector=returns["sector"].where(generator.random(len(returns)) > _UNKNOWN, "unknown"),
    )
    releases[["standard_tags", "high_reward_tags"]] *= scale
    tables = {
        "releases": releases.reset_index(),
        "recaptures": returns[["tag", "release", "date", "area", "sector", "reward"]],
        "areas": world.areas.copy(),  # the world is cached
        "commercial_harvest": world.commercial.copy(),
    }
    return Records(tables, world.truth.copy())


def _wider_tag_study() -> dict[str, pd.DataFrame]:
    """The tables of :func:`tag_study`, with what the paper used only on the side.

    Each release has a twin of females, which are reported as males are. There are five earlier
    years of commercial harvest, in which each area's varies with a CV of about 0.4.
    """
    generator = np.random.default_rng(EXAMPLE_SEED)
    males, females = (tag_study(rng=generator).tables for _ in range(2))
    twins = females["releases"].assign(release="F" + females["releases"]["release"], sex="female")
    back = females["recaptures"].assign(release="F" + females["recaptures"]["release"])
    landed = males["commercial_harvest"]
    area, names = pd.factorize(landed["area"])
    factors = generator.lognormal(0, 0.4, (5, len(names)))[:, area]
    years = zip(range(_YEAR - 5, _YEAR), factors, strict=True)
    earlier = [landed.assign(year=year, crabs=landed["crabs"] * factor) for year, factor in years]
    return {
        "releases": pd.concat([males["releases"].assign(sex="male"), twins], ignore_index=True),
        "recaptures": pd.concat([males["recaptures"], back], ignore_index=True),
        "areas": males["areas"],
        "commercial_harvest": pd.concat([*earlier, landed], ignore_index=True),
    }


def widened(data: Data) -> Data | dict[str, pd.DataFrame]:
    """``data``, unless its tags are simulated: those gain females and earlier years of landings."""
    return _wider_tag_study() if data.source("releases") == "simulated" else data


def harvest_bias() -> pd.DataFrame:
    """Each method's relative error in the total with endless tags, in four simulated worlds."""
    rows = []
    for movement, seasonal in product((False, True), repeat=2):
        world = _world(movement, seasonal)
        tally, true = world.tally(), world.truth["harvest"].iloc[-1]
        endless = 1e4 * tally.counts  # so that the restraint on the season has no say
        fits = analyse(tally, endless, ["matched"], Choices(), np.random.default_rng(0)).fits
        for anchor in ("release", "recapture"):
            totals = [*tally.totals(tally.counts[None], anchor)[:, 0], fits["matched"].harvest[-1]]
            rows.append((movement, seasonal, anchor, *(floats(totals) / true - 1)))
    return pd.DataFrame(rows, columns=["crabs_move", "seasonal", "anchor", *_METHODS, "matched"])


def harvest_coverage(
    *, studies: int = 200, replicates: int = 200, rng: Seed = None
) -> pd.DataFrame:
    """How often the bootstrap interval holds the true total, at the study's sample size.

    Each of the ``studies`` gets ``replicates`` bootstrap replicates, seeded by ``rng``. Crabs move
    and the season is domed. ``bias`` is the mean relative error, and ``width`` is the median
    width of the interval over the truth.
    """
    generator, world = np.random.default_rng(rng), _world(True, True)
    tally, true = world.tally(), world.truth["harvest"].iloc[-1]
    rows = []
    for counts in tally.resample(tally.counts * (1 - _UNKNOWN), studies, generator):
        batch = np.vstack([counts, tally.resample(counts, replicates, generator)])
        batch = np.asfortranarray(batch)  # or each sparse product would copy it
        for anchor in ("release", "recapture"):
            totals = ratio(tally.totals(batch, anchor), true)
            lower, upper = np.nanquantile(totals[:, 1:], [0.025, 0.975], axis=1)
            for k, method in enumerate(_METHODS):
                held = lower[k] <= 1 <= upper[k]
                rows.append((method, anchor, totals[k, 0] - 1, held, upper[k] - lower[k]))
    table = pd.DataFrame(rows, columns=["method", "anchor", "bias", "coverage", "width"])
    summary = {"bias": "mean", "coverage": "mean", "width": "median"}
    return table.groupby(["method", "anchor"], sort=False, as_index=False).agg(summary)
