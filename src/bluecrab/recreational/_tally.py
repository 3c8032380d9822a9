"""The harvest estimator, on counts of tags by outcome.

Tags with the same release, reward, sector, place and month are alike. Counting them once lets
the estimate, its bootstrap and simulated studies share one calculation: each is a row of counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from bluecrab.errors import InputError
from bluecrab.numeric import Bools, Floats, Ints, floats, ratio
from bluecrab.recreational._reporting import reporting_rate
from bluecrab.recreational._returns import SECTORS, TAGS, WINDOW_DAYS, dated, donors

METHODS = {"standard": "origin", "movement": "area"}  # where each method files a recapture
MATCHED = "matched"
PLACES = METHODS | {MATCHED: "best"}
_OUTCOME = ["release", "reward", "sector", "origin", "area", "year", "release_month", "month"]


@dataclass(frozen=True)
class Choices:
    """How to analyse a tally. :func:`bluecrab.recreational.harvest` explains each choice."""

    given: tuple[float, ...] = (np.nan, np.nan)  # reporting rates by sector; NaN estimates one
    empty_months: str = "zero"
    anchor: str = "release"
    replicates: int = 0
    empty_months_known: bool = False
    same_season: bool = False
    lead: str | None = None


@dataclass(frozen=True)
class Estimate:
    """Arrays with a first axis for each row of counts."""

    season: Floats  # by month
    sampled: Bools  # the months whose seasonal ratio comes from tags
    ratios: dict[str, Floats]  # by method: areas × months


def with_best_area(returns: pd.DataFrame) -> pd.DataFrame:
    """Add the ``best`` guess of where each was caught: as reported, or else where released."""
    return returns.assign(best=returns["area"].astype(object).fillna(returns["origin"]))


def chosen(methods: Sequence[str]) -> list[str]:
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    if not names or not set(names) <= set(PLACES):
        raise InputError(f"methods must be 'standard', 'movement' or 'matched', not {names}")
    return names


def nearest_month(values: Floats) -> Floats:
    """Fill each row's NaN months from the nearest month with a value, the earlier on a tie."""
    distance = np.abs(np.arange(12) - np.arange(12)[:, None])
    source = np.where(np.isnan(values)[:, None, :], 99, distance).argmin(axis=-1)
    return np.take_along_axis(values, source, axis=1)


class Tally:
    """One study's outcomes. ``returns`` may have a ``weight`` column of expected counts."""

    def __init__(
        self,
        releases: pd.DataFrame,
        returns: pd.DataFrame,
        areas: pd.DataFrame,
        commercial: pd.DataFrame,
        *,
        year: int,
        window_days: int = WINDOW_DAYS,
    ) -> None:
        releases, self.areas = dated(releases), pd.Index(areas["area"])
        for name, table in (("releases", releases), ("commercial", commercial)):
            for area in table.loc[~table["area"].isin(self.areas), "area"].head(1):
                raise InputError(f"{name} has area {area!r}, which is not in areas")
        current = releases[(releases["year"] == year) & (releases["tags"] > 0)]
        by_area = current.groupby("area")[["standard_tags", "high_reward_tags"]].sum()
        self.tags = floats(by_area.reindex(self.areas, fill_value=0))  # areas × rewards
        self.release_months = np.isin(np.arange(1, 13), current["month"])
        landed = commercial[commercial["year"] == year]
        self.commercial = np.zeros((len(self.areas), 12))
        place = self._place(landed["area"]), landed["month"].to_numpy(int) - 1
        np.add.at(self.commercial, place, landed["crabs"])
        self.donor = self._place(pd.Series(donors(areas, set(current["area"]))))
        for area in self.areas[(self.donor < 0) & self.commercial.any(axis=1)]:
            raise InputError(
                f"area {area!r} has harvest in {year}, but no tags and no estimated_as"
            )

        # The seasonal curve comes from the areas that were tagged at more than one time.
        times = releases.drop_duplicates(["area", "year", "month"])["area"].value_counts()
        self.seasonal_areas = list(times.index[times > 1] if times.max() > 1 else times.index)
        # With one release an area, months differ in their areas, and eq. 6 would compare those.
        self.confounded = times.max() == 1 and releases["month"].nunique() > 1
        known = returns[returns["sector"].isin(SECTORS)].assign(
            soon=returns["days"] <= window_days, weight=returns.get("weight", 1.0)
        )
        outcomes = known.groupby([*_OUTCOME, "soon"], dropna=False)["weight"].sum().reset_index()
        self.outcomes, self.counts = with_best_area(outcomes), floats(outcomes["weight"])
        released = releases.set_index(releases["release"].astype(str))
        self.batches = [
            (int(released[TAGS[str(reward)]].loc[str(release)]), np.asarray(part.index))
            for (release, reward), part in outcomes.groupby(["release", "reward"])
        ]
        if any(self.counts[rows].sum() > n + 1e-6 for n, rows in self.batches):
            raise InputError("recaptures has more tags of one release than were released")
        strata = self.outcomes.groupby(["year", "best"]).size().index.get_level_values("year")
        self.year, self.years = year, np.array(strata if len(strata) else [year])  # by stratum
        self._sums = self._summers(self.outcomes, year)

    def _place(self, areas: pd.Series) -> Ints:
        return np.asarray(self.areas.get_indexer(pd.Index(areas, dtype=object)))

    def _summers(self, outcomes: pd.DataFrame, year: int) -> dict[str, sparse.csr_array]:
        """Matrices that add outcomes up by sector, and then by what each step needs."""
        sector = (outcomes["sector"] == SECTORS[1]).to_numpy(int)

        def summer(keep: pd.Series, slot: pd.Series, slots: int) -> sparse.csr_array:
            where = np.flatnonzero(keep), (sector * slots + slot.to_numpy(int))[keep.to_numpy()]
            return sparse.csr_array((np.ones(keep.sum()), where), (len(outcomes), 2 * slots))

        current, soon = outcomes["year"] == year, outcomes["soon"]
        seasonal = soon & outcomes["origin"].isin(self.seasonal_areas)
        high = (outcomes["reward"] == "high").astype(int)
        origin = pd.Series(self._place(outcomes["origin"]))
        sums = {
            "reward": summer(current, high, 2),
            "season": summer(seasonal, outcomes["month"] - 1, 12),
        }
        for method, column in PLACES.items():
            place = self._place(outcomes[column])
            keep = current & soon & (place >= 0)
            for anchor, month in (("release", "release_month"), ("recapture", "month")):
                slot = outcomes[month] - 1 + 12 * place
                sums[f"{method} {anchor}"] = summer(keep, slot, 12 * len(self.areas))
            sums[f"{method} areas"] = summer(keep, pd.Series(place), len(self.areas))
            slot = origin + len(self.areas) * place
            sums[f"{method} origins"] = summer(keep, slot, len(self.areas) ** 2)
        stratum = outcomes.groupby(["year", "best"]).ngroup()
        sums["strata"] = summer(soon, outcomes["month"] - 1 + 12 * stratum, 12 * len(self.years))
        sums["rewards"] = summer(current, high + 2 * origin, 2 * len(self.areas))
        sums["placed"] = summer(current & soon, outcomes["area"].notna(), 2)
        return sums

    def add_up(self, counts: Floats, name: str, width: int) -> Floats:
        """The last axis of ``counts``, added up as sectors × any number of rows × ``width``."""
        return floats(counts @ self._sums[name]).reshape(*counts.shape[:-1], 2, -1, width)

    def resample(self, counts: Floats, replicates: int, rng: np.random.Generator) -> Floats:
        """Redraw the tags of each release and reward, with those never returned among them."""
        drawn = np.zeros((replicates, len(counts)))
        for tags, rows in self.batches:
            seen = rows[counts[rows] > 0]
            drawn[:, seen] = rng.multinomial(tags, [*counts[seen] / tags, 0], replicates)[:, :-1]
        return drawn

    def estimate(self, counts: Floats, choices: Choices, level: bool = False) -> Estimate:
        """Each area's ratio of recreational to commercial harvest, by month.

        With ``level``, every month that has returns gets the ratio of them all.
        """

        def by_sector(name: str, *shape: int) -> Floats:
            return self.add_up(counts, name, 1).reshape(len(counts), 2, *shape).swapaxes(0, 1)

        standard, high = by_sector("reward", 2).T
        rates = reporting_rate(standard, self.tags[:, 0].sum(), high, self.tags[:, 1].sum())
        rates = np.where(np.isnan(choices.given), np.where(rates > 0, rates, np.nan), choices.given)
        # Eq. 4, the right way up: each sector's returns are divided by its reporting rate.
        correction = (rates[:, 0] / rates[:, 1])[:, None]

        commercial, recreational = by_sector("season", 12)
        measured = ratio(recreational, commercial)  # eq. 6
        if level:
            overall = ratio(recreational.sum(-1), commercial.sum(-1))[:, None]
            measured = np.where(commercial + recreational > 0, overall, np.nan)
        filled = nearest_month(measured)
        sampled = np.isfinite(measured)
        in_season = sampled | self.release_months | (choices.empty_months == "nearest")
        season = np.where(in_season, filled, 0)

        ratios = {}
        for method in METHODS:
            commercial, recreational = by_sector(f"{method} {choices.anchor}", len(self.areas), 12)
            # Eq. 7, which has one month in this sum if the area's tags were released together.
            own = ratio(recreational.sum(-1), (commercial * filled[:, None]).sum(-1))
            own[(recreational.sum(-1) == 0) & (commercial.sum(-1) > 0)] = 0
            scale = np.where(self.donor >= 0, own[:, self.donor], np.nan) * correction
            ratios[method] = scale[..., None] * season[:, None]
        return Estimate(season, sampled & (not level), ratios)

    def harvest(self, ratios: Floats) -> Floats:
        """Eq. 3 by area, and NaN for an area with no ratio."""
        return floats((ratios * self.commercial).sum(-1))

    def totals(self, counts: Floats, anchor: str) -> Floats:
        """The paper's methods × rows of ``counts``. The first row settles which areas count."""
        ratios = self.estimate(counts, Choices(anchor=anchor)).ratios
        by_area = [self.harvest(ratios[method]) for method in METHODS]
        return np.array([total(areas, np.isfinite(areas[0])) for areas in by_area])


def total(by_area: Floats, included: Bools) -> Floats:
    """The sum of ``by_area`` over the ``included`` areas that have a ratio; NaN if none has."""
    part = by_area[..., included]
    return np.where(np.isfinite(part).any(-1), np.nansum(part, axis=-1), np.nan)
