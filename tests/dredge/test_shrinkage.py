"""Each year's q, shrunk toward its liner's mean, and the changes that come from q alone."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT
from worlds import dredge as worlds

from bluecrab import DataWarning, dredge, survey
from bluecrab.tables import Data


def plots(means, spread):
    """Two plots a year, whose mean has a standard error of `spread`."""
    q = np.add.outer(means, [-spread, spread]).ravel()
    return pd.DataFrame({"year": 2031 + np.arange(len(q)) // 2, "q": q, "vessel": "V", "catch": 99})


def test_the_shrinkage_worked_by_hand():
    own = np.array([0.1, 0.15, 0.2, 0.25, 0.3])
    table = dredge.survey_catchability(experiments := plots(own, 0.05), experiments)
    noise, gap = 0.05**2, own - 0.2
    variances = np.array([[own.var(ddof=1)], [own.var(ddof=1) + 0.1**2]])
    chances = [[0.95], [0.05]] * stats.norm.pdf(gap, scale=variances**0.5)
    chances /= chances.sum(0)
    pulls = 2 / 4 * noise / variances
    pull = (chances * pulls).sum(0)
    doubt = pull**2 + (chances * (pulls - pull) ** 2).sum(0)
    assert table["q"].tolist() == pytest.approx(own - pull * gap)
    assert (table["se"] ** 2).tolist() == pytest.approx(noise * (1 - 0.8 * pull) + doubt * gap**2)
    assert table["q_unshrunk"].tolist() == pytest.approx(own)
    assert set(table["df"]) == {5}


def test_nothing_is_shrunk_across_liners_or_with_three_years():
    own = [0.1, 0.15, 0.2, 0.3, 0.35, 0.4]
    experiments = plots(own, 0.05).assign(liner=np.repeat(["wire", "nylon"], 6))
    assert dredge.survey_catchability(experiments, experiments)["q"].tolist() == pytest.approx(own)


def test_a_clear_jump_in_q_is_kept():
    experiments = plots([0.19, 0.21] * 10 + [0.1], 0.02)
    last = dredge.survey_catchability(experiments, experiments).iloc[-1]
    assert last["lower"] < 0.1 < last["q"] < 0.12


def test_a_change_that_comes_from_q_alone_is_named_and_the_old_numbers_remain():
    folder = ROOT / "tests/cases/yearly-q"
    with pytest.warns(DataWarning, match="In 2032.* only because the estimate of q"):
        old = survey.from_tows(Data(folder, {"catchability_method": "unshrunk"}))["abundance"] / 1e6
    assert old.round(1).tolist() == [16.3, 5.6, 4.7, 7.4]
    with pytest.warns(DataWarning, match="In 2032.* only because the estimate of q"):
        new = survey.from_tows(Data(folder))
    assert 6.6 < new["abundance"][0] / 1e6 < 14
    assert ((new["lower"] < 6.6e6) & (new["upper"] > 6.6e6)).all()
    changes = dredge.year_to_year(new)
    assert changes["catch_rate_ratio"].tolist() == pytest.approx([1, 1, 1])
    assert (changes["abundance_ratio"] * changes["q_ratio"]).tolist() == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    ("catch", "q", "only_q"),
    [(1, 0.5, True), (1, 2, True), (2, 1, False), (2, 2, False), (0.5, 2, False), (1, 1.05, False)],
)
def test_only_a_change_that_the_catches_lack_is_put_down_to_q(catch, q, only_q):
    table = pd.DataFrame({"year": [1, 2], "group": "total", "relative_density": [1, catch]})
    crabs = table["relative_density"] / [1, q]
    table = table.assign(abundance=crabs, density=crabs, se_sampling=0.05 * crabs, area_share=1)
    assert dredge.year_to_year(table)["only_q"].item() == only_q


@pytest.mark.slow
def test_over_a_long_series_shrinking_halves_the_error_and_the_limits_hold():
    design = worlds.NOISY | {"years": 20, "stations": 300, "yearly_cv": 0.15}
    rows = worlds.abundance(np.random.default_rng(1), 60, **design)
    squared = np.log(rows["estimate"] / rows["truth"]) ** 2
    error = squared.groupby(rows["method"]).mean() ** 0.5
    assert error[worlds.ADJUSTED] < 0.25 < 0.35 < error[worlds.UNSHRUNK]
    ours = rows[rows["method"] == worlds.ADJUSTED]
    assert 0.9 < ours["truth"].between(ours["lower"], ours["upper"]).mean() < 0.98
