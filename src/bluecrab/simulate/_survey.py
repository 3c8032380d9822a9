"""A winter dredge survey: patchy crabs of two sizes, three strata and three vessels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bluecrab import dredge
from bluecrab.dredge import AGE0_MAX_MM, CLASSES, DREDGE_WIDTH_M
from bluecrab.numeric import Z95, Floats, Ints, Seed, floats
from bluecrab.simulate._records import EXAMPLE_SEED, Records, until_two

_STRATA = pd.DataFrame({"stratum": ["Upper", "Middle", "Lower"], "area_km2": [4300, 2200, 3312]})
_SHARE = floats(_STRATA["area_km2"] / _STRATA["area_km2"].sum())
_VESSELS = np.array(["Vessel A", "Vessel B", "Vessel C"])  # one works each stratum
_Q = floats([0.16, 0.24, 0.18])
_REFIT_Q = 0.25  # the first vessel's, after it changes its liner
_DENSITY = floats([[24, 24, 14, 3], [6, 6, 6, 5], [8, 8, 3, 22]]) / 1000  # strata × CLASSES, per m²
_PATCHINESS = 0.4  # the gamma shape of a station's density
_EXPERIMENTS = 8  # for each vessel and year
_U = 0.45


def _stations(
    years: Sequence[int], stations: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, Ints]:
    """Stations in proportion to area, each with its patch's density relative to its stratum."""
    one_year = np.repeat(np.arange(3), np.maximum(np.round(stations * _SHARE), 2).astype(np.int32))
    stratum = np.tile(one_year, len(years))
    columns = {
        "year": np.repeat(years, len(one_year)),
        "station": np.tile(np.arange(len(one_year)) + 1, len(years)),
        "patch": rng.gamma(_PATCHINESS, 1 / _PATCHINESS, len(stratum)),
    }
    return pd.DataFrame(columns), stratum


def _depletion(fleet: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Up to ten passes over each plot, stopping after two empty ones, as in the paper."""
    plots = fleet.merge(pd.DataFrame({"experiment": range(1, _EXPERIMENTS + 1)}), how="cross")
    mean = floats(plots.pop("q"))
    q = rng.beta(60 * mean, 60 * (1 - mean))  # the bottom differs from plot to plot
    left = rng.poisson(rng.gamma(3, 40, len(plots)))
    catch = np.zeros((len(plots), 10), int)
    for number in range(10):
        catch[:, number] = rng.binomial(left, q)
        left -= catch[:, number]
    passes = plots.merge(pd.DataFrame({"pass": range(1, 11)}), how="cross")
    return passes.assign(catch=catch.ravel())[until_two(catch == 0).ravel()].reset_index(drop=True)


def _crabs(tows: pd.DataFrame, live: Ints, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each crab. Dead ones are extra, and commoner when large and late in winter."""
    lateness = floats(tows["date"].dt.month % 12)[:, None]
    dead = rng.poisson(live * lateness * [0.004, 0.004, 0.03, 0.03])
    counts = np.stack([live, dead], axis=-1).astype(np.int32)  # np.repeat may have a 32-bit index
    cells = np.repeat(np.arange(counts.size), counts.ravel())
    row, kind, died = np.unravel_index(cells, counts.shape)
    young = rng.lognormal(np.log(28), 0.35, len(row)).clip(10, AGE0_MAX_MM)
    old = rng.normal(125, 25, len(row)).clip(AGE0_MAX_MM + 1, 200)
    crabs = tows.iloc[row][["year", "station", "tow"]].reset_index(drop=True)
    width = np.where(kind < 2, young, old).round().astype(int)
    return crabs.assign(width_mm=width, sex=np.where(kind % 2, "F", "M"), dead=died)


def survey(
    *, years: Sequence[int] = range(2101, 2106), stations: int = 1500, rng: Seed = EXAMPLE_SEED
) -> Records:
    """Tows, crabs, strata, depletion experiments and landings. The truth is abundance.

    The fishery takes 45% of the stock each year, and a fifth of the first year's stations have two
    tows.

    Parameters
    ----------
    years
        The years surveyed. The default is far in the future, so that nobody takes them for real.
    stations
        The number of stations in each year.
    rng
        A seed, or a random generator.

    Examples
    --------
    >>> from bluecrab import simulate
    >>> records = simulate.survey(years=[2101], stations=60, rng=1)
    >>> list(records.tables), list(records.truth)
    (['tows', 'crabs', 'strata', 'depletion', 'landings'], ['year', 'group', 'abundance'])
    """
    generator = np.random.default_rng(rng)
    strength: Floats = generator.lognormal(0, [0.4, 0.25], (len(years), 2)).repeat(2, axis=1)
    refit = years[len(years) // 2]
    fleet = pd.DataFrame({"year": years}).merge(pd.DataFrame({"vessel": _VESSELS}), how="cross")
    new = (fleet["vessel"] == _VESSELS[0]) & (fleet["year"] >= refit)
    q = np.where(new, _REFIT_Q, np.tile(_Q, len(years)))
    fleet = fleet.assign(liner=np.where(new, "nylon", "wire"), q=q)

    sites, stratum = _stations(years, stations, generator)
    day = pd.to_timedelta(generator.integers(-31, 85, len(sites)), unit="D")
    sites = sites.assign(
        place=stratum, date=pd.to_datetime(sites["year"].astype(str), format="%Y") + day, tow=1
    )
    again = sites[(sites["year"] == years[0]) & (sites["station"] % 5 == 0)].assign(tow=2)
    tows = pd.concat([sites, again]).sort_index(kind="stable").reset_index(drop=True)
    place, when = tows["place"].to_numpy(), pd.Index(years).get_indexer(pd.Index(tows["year"]))
    tows = tows.assign(
        stratum=_STRATA["stratum"].to_numpy()[place],
        vessel=_VESSELS[place],
        distance_m=generator.normal(90, 10, len(tows)).clip(40).round().astype(int),
    )
    exposure = floats(tows["patch"] * tows["distance_m"]) * DREDGE_WIDTH_M * q[3 * when + place]
    live = generator.poisson(exposure[:, None] * _DENSITY[place] * strength[when])

    true = pd.DataFrame(strength * (floats(_STRATA["area_km2"]) @ _DENSITY) * 1e6, columns=CLASSES)
    groups = dredge.catches(true.assign(year=years, area_m2=1)).drop(columns="area_m2")
    tables = {
        "tows": tows[["year", "stratum", "station", "tow", "vessel", "date", "distance_m"]],
        "crabs": _crabs(tows, live, generator),
        "strata": _STRATA.copy(),
        "depletion": _depletion(fleet, generator),
        "landings": groups[["year"]].assign(crabs=(_U * groups["total"]).round().astype(int)),
    }
    return Records(tables, groups.melt("year", var_name="group", value_name="abundance"))


def survey_coverage(*, surveys: int = 400, stations: int = 1500, rng: Seed = None) -> pd.DataFrame:
    """How often 95% intervals hold the true total, with and without the error of q.

    Each survey has its own eight experiments for each vessel. There is a row for the true q and
    one for each classical depletion estimator, with the mean relative ``bias`` of abundance.

    Parameters
    ----------
    surveys
        How many surveys to simulate.
    stations
        The number of stations in each.
    rng
        A seed, or a random generator.
    """
    generator = np.random.default_rng(rng)
    tows, place = _stations(range(surveys), stations, generator)
    area, density = 90 * DREDGE_WIDTH_M, _DENSITY.sum(axis=1)
    caught = generator.poisson(tows["patch"] * area * (_Q * density)[place])
    tows = tows.assign(stratum=place, vessel=place, area_m2=area, total=caught)
    strata, true = _STRATA.assign(stratum=range(3)), _STRATA["area_km2"] @ density * 1e6
    vessels = pd.DataFrame({"vessel": range(3), "q": _Q})
    fleet = pd.DataFrame({"year": range(surveys)}).merge(vessels, how="cross")
    passes = _depletion(fleet, generator)
    options = {"known": fleet} | {
        method: dredge.yearly_catchability(dredge.depletion(passes, method=method))
        for method in ("regression", "leslie", "removal")
    }
    rows = []
    for name, q in options.items():
        N = dredge.abundance(tows, strata, q.assign(first_year=q["year"], last_year=q["year"]))
        papers = (N["abundance"] - true).abs() <= Z95 * N["se_sampling"]
        ours = (N["lower"] <= true) & (true <= N["upper"])
        rows.append((name, N["abundance"].mean() / true - 1, papers.mean(), ours.mean()))
    return pd.DataFrame(
        rows, columns=["catchability", "bias", "sampling_only", "with_catchability"]
    )
