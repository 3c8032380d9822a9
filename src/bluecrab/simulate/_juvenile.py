"""Released cohorts and laboratory trials, on the design of Hewitt (2008, chapter 4)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bluecrab import juvenile
from bluecrab.numeric import Floats, Ints, Seed, floats, positive
from bluecrab.simulate._records import EXAMPLE_SEED, Records, until_two
from bluecrab.tables import Data, printed

_DAYS = np.array([1, 2, 4, 6, 9, 12, 16, 20, 25])
_RATE_BY_MONTH = {6: 0.2, 7: 0.2, 8: 0.2, 9: 0.1, 12: 0.02}
_COVES = {"Timberneck": "Heron", "Aberdeen": "Osprey"}
_CAUGHT_PER_TOW = 2.5e-4  # a tow sweeps 20 m² of 2 ha, and takes a quarter of the crabs there
_PATCHINESS = 2.0  # the gamma shape of a tow's density
# Each trial's name, crabs, days, daily hazard and tagged crabs.
_TRIALS = [
    ("June hatchery", 46, 12, 0.15, 46),
    ("July hatchery", 41, 33, 0.08, 41),
    ("July wild", 14, 17, 0.01, 0),
    ("August hatchery", 32, 21, 0.01, 16),
    ("August wild", 20, 21, 0.01, 10),
]


def _scrapes(
    first_catch: Floats, rate: Floats, days: Ints, rng: np.random.Generator
) -> pd.DataFrame:
    """Ten to twelve tows a day. ``sampled`` marks the days before the study would have stopped."""
    made = np.arange(12) < rng.integers(10, 13, (*days.shape, 1))
    mean = (first_catch[:, None] * np.exp(-rate[:, None] * days))[..., None]
    tagged = rng.poisson(mean * rng.gamma(_PATCHINESS, 1 / _PATCHINESS, made.shape)) * made
    cohort, visit, _ = np.nonzero(made)
    return pd.DataFrame({"cohort": cohort, "area_m2": 20, "tagged": tagged[made]}).assign(
        after=pd.to_timedelta(days[cohort, visit], unit="D"),
        sampled=until_two(tagged.sum(-1) < 2)[cohort, visit],
    )


def field_releases(*, outside: float | None = None, rng: Seed = EXAMPLE_SEED) -> Records:
    """Scrapes of the study's seven cohorts, and seine counts for those of its second cove.

    The true rate depends only on the month of release. The winter cohort is sampled at four
    times the intervals. The truth is each cohort's ``rate_per_day``. Light has no effect.
    Given ``outside``, the density beyond the release area over that within it, the first cove
    also has five tows a day there. ``rng`` is a seed or a generator.

    Examples
    --------
    >>> from bluecrab import simulate
    >>> list(simulate.field_releases(rng=1).tables)
    ['scrapes', 'emigration']
    """
    generator = np.random.default_rng(rng)
    design = printed("hewitt_tables41_42")
    date = pd.to_datetime(design["release_date"])
    design = design.assign(
        cohort=design["cove"] + " " + date.dt.to_period("M").astype(str),
        release_date=date,
        rate_per_day=date.dt.month.map(_RATE_BY_MONTH),
    )
    days = np.where(date.dt.month == 12, 4, 1)[:, None] * _DAYS
    first_catch = floats(design["released"]) * _CAUGHT_PER_TOW
    tows = _scrapes(first_catch, floats(design["rate_per_day"]), days, generator).query("sampled")
    tows = design.merge(tows.rename(columns={"cohort": "row"}), left_index=True, right_on="row")
    tows = tows.assign(date=tows["release_date"] + tows["after"]).reset_index(drop=True)

    # Four half-hour sets on each of four ebbs. Hatchery crabs leave mostly on the first.
    sets = pd.MultiIndex.from_product([range(1, 5), range(4), ["hatchery", "wild"]])
    seine = design.query("cove == 'Aberdeen'").merge(
        sets.to_frame(index=False, name=["tide", "set", "origin"]), how="cross"
    )
    leaving = seine["released"] * np.where(seine["tide"] == 1, 0.003, 0.0003)
    count = generator.poisson(np.where(seine["origin"] == "hatchery", leaving, 3))
    # Ebbs alternate between night and day. Only the July release met a daytime ebb first.
    by_day = (seine["tide"] % 2 == 1) == (seine["release_date"].dt.month == 7)
    seine = seine.assign(minutes=30, count=count, light=np.where(by_day, "day", "night"))
    columns = ["cohort", "release_date", "date", "area_m2", "tagged", "released"]
    if outside is not None:
        beyond = tows.query("cove == 'Timberneck'").groupby(["cohort", "date"]).head(5)
        left = beyond["released"] * np.exp(-beyond["rate_per_day"] * beyond["after"].dt.days)
        mean = positive("outside", outside, or_zero=True) * _CAUGHT_PER_TOW * floats(left)
        tagged = generator.poisson(generator.gamma(_PATCHINESS, mean / _PATCHINESS))
        beyond = beyond.assign(tagged=tagged, release_area="outside")
        tows = pd.concat([tows.assign(release_area="inside"), beyond], ignore_index=True)
        columns.append("release_area")
    tables = {
        "scrapes": tows[columns],
        "emigration": seine[["cohort", "tide", "origin", "minutes", "count", "light"]],
    }
    return Records(tables, design[["cohort", "rate_per_day"]])


def invented_names(data: Data, table: str) -> dict[str, str]:
    """Made-up names for the cohorts of ``scrapes`` or the groups of ``lab_survival``.

    The bundled records are filed under the real coves and trials, but do not have their rates.
    There are no names if that ``table`` of ``data`` is real.
    """
    if data.source(table) != "simulated":
        return {}
    if table == "lab_survival":
        return {trial[0]: f"Group {letter}" for trial, letter in zip(_TRIALS, "ABCDE", strict=True)}
    released = data[table].groupby("cohort")["release_date"].first().items()
    return {str(name): f"{_COVES[str(name).split()[0]]}, {date:%B}" for name, date in released}


def true_rates(data: Data) -> pd.DataFrame | None:
    """The true rates of the cohorts of ``data``, under their invented names; None if real."""
    names = invented_names(data, "scrapes")
    return field_releases().truth.replace(names) if names else None


def laboratory(*, rng: Seed = EXAMPLE_SEED) -> Records:
    """Fates and molts in trials of the study's sizes. The truth is each ``hazard_per_day``.

    A crab grows by 25% at a molt, whatever its size, and one tag in ten goes at the first molt.
    ``rng`` is a seed or a generator.

    Examples
    --------
    >>> from bluecrab import simulate
    >>> list(simulate.laboratory(rng=1).tables)
    ['lab_survival', 'molts']
    """
    generator = np.random.default_rng(rng)
    fates, molts = [], []
    for group, crabs, length, hazard, tagged in _TRIALS:
        for crab, life in enumerate(np.ceil(generator.exponential(1 / hazard, crabs))):
            fates.append((group, int(min(life, length)), int(life <= length)))
            width, has_tag = round(generator.uniform(11, 30), 1), crab < tagged
            waits = 1 + generator.poisson([2, 7, 9, 11])
            for molt, wait in enumerate(waits[waits.cumsum() < min(life, length)], 1):
                after = round(width * generator.normal(1.25, 0.04), 1)
                kept = has_tag and (molt > 1 or generator.random() > 0.1)
                molts.append((group, molt, width, after, wait, int(kept) if has_tag else None))
                width, has_tag = after, kept
    columns = ["group", "molt", "width_before_mm", "width_after_mm", "days", "tag_retained"]
    tables = {
        "lab_survival": pd.DataFrame(fates, columns=["group", "days", "died"]),
        "molts": pd.DataFrame(molts, columns=columns).astype({"tag_retained": "Int64"}),
    }
    truth = [(trial[0], trial[3]) for trial in _TRIALS]
    return Records(tables, pd.DataFrame(truth, columns=["group", "hazard_per_day"]))


def decay_bias(
    rates: Sequence[float] = (0.05, 0.1, 0.2, 0.4),
    *,
    first_catch: float = 1.5,
    cohorts: int = 1000,
    rng: Seed = None,
) -> pd.DataFrame:
    """``log_mean`` and ``counts`` on simulated cohorts, sampled as planned or stopped early.

    There are ``cohorts`` cohorts at each of the true ``rates`` per day, seeded by ``rng``.
    ``first_catch`` is the mean crabs in a tow at release. ``bias`` is relative to the true rate;
    it and ``coverage`` are over the cohorts that gave a rate, and ``no_rate`` is the rest.
    """
    generator = np.random.default_rng(rng)
    rate = np.repeat(rates, cohorts)
    days = np.tile(_DAYS, (len(rate), 1))
    tows = _scrapes(np.full(len(rate), first_catch), rate, days, generator)
    start = pd.Timestamp("2101-07-01")
    tows = tows.assign(release_date=start, date=start + tows["after"])
    designs = {"every day": tows, "stopped early": tows[tows["sampled"]]}
    fits = pd.concat(
        juvenile.decay(table, methods=["log_mean", "counts"]).assign(sampling=name)
        for name, table in designs.items()
    )
    true = rate[fits["cohort"].to_numpy()]
    found = fits["rate_per_day"].notna()
    scores = fits.assign(
        true_rate=true,
        bias=fits["rate_per_day"] / true - 1,
        coverage=((fits["lower"] <= true) & (true <= fits["upper"])).astype(float).where(found),
        no_rate=~found,
    )
    by = ["true_rate", "method", "sampling"]
    return scores.groupby(by, as_index=False)[["bias", "coverage", "no_rate"]].mean()
