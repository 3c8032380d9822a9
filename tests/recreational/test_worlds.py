"""The simulated worlds run the estimator that users run."""

import warnings

import numpy as np
import pandas as pd
import pytest
from worlds import recreational as worlds

from bluecrab import recreational


@pytest.mark.parametrize("name", worlds.BOTH)
def test_endless_tags_give_the_truth(name):
    bay = worlds.BOTH[name][0]
    tally, _, truth = worlds.setting(bay)
    found = worlds.analysed(bay, 1e4 * tally.counts, np.random.default_rng(1), ["matched"], 0)
    assert found.fits["matched"].harvest == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("season", [worlds.STEP, worlds.DRIFT, worlds.PULSE])
def test_endless_tags_see_a_season_that_is_not_last_years(season):
    bay = worlds.Bay(season)
    tally, _, truth = worlds.setting(bay)
    found = worlds.analysed(bay, 1e4 * tally.counts, np.random.default_rng(1), ["matched"], 0)
    assert found.fits["matched"].harvest == pytest.approx(truth, rel=0.02)


def test_the_worlds_analyse_a_study_as_harvest_does():
    tally, (releases, areas, landed), _ = worlds.setting(worlds.PAPER)
    (counts,) = worlds.studies(worlds.PAPER, np.random.default_rng(1), 1)
    back = tally.outcomes.loc[tally.outcomes.index.repeat(counts.astype(int))]
    back = back.merge(releases[["release", "date"]]).rename_axis("tag").reset_index()

    def a_day_that_fits(row):
        days = range(1, 61) if row.soon else range(61, 101)
        dates = (row.date + pd.Timedelta(days=day) for day in days)
        return next(date for date in dates if date.month == row.month)

    back["date"] = [a_day_that_fits(row) for row in back.itertuples()]
    with warnings.catch_warnings(action="error"):
        result = recreational.harvest(releases, back, areas, landed, methods="matched", rng=1)
    found = worlds.analysed(worlds.PAPER, counts, np.random.default_rng(1), ["matched"], 1000)
    fit = found.fits["matched"]
    total = result.totals[["harvest", "lower", "upper"]].iloc[0].tolist()
    assert total == pytest.approx([fit.harvest[-1], fit.lower[-1], fit.upper[-1]], rel=0.03)
