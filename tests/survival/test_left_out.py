"""A rate that the returns cannot measure has no number, and is in no mean."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, outside

from bluecrab import DataWarning, survival
from bluecrab.errors import quietly
from bluecrab.tables import Data


def unseen():
    return Data(ROOT / "tests" / "cases" / "newest-cohort-unseen").studies.popitem()[1]


@pytest.mark.parametrize("method", ["pooled", "paper"])
def test_the_year_before_a_last_cohort_with_no_returns_has_no_survival(method):
    with pytest.warns(DataWarning, match="Left out: Survival in 2034,"):
        comparison = survival.compare(unseen(), method=method)
    truth = [240 / 300, 90 / 300, 255 / 300, 105 / 300]  # each cohort against the next
    years = comparison.annual_survival(every_year=True)
    assert years["period"].tolist() == ["2030", "2031", "2032", "2033"]
    assert years["estimate"].tolist() == pytest.approx(truth, abs=0.003)
    assert comparison.mean_survival()["estimate"] == pytest.approx(np.mean(truth), abs=0.002)
    for table in (comparison.estimates(), comparison.averaged()):
        assert table.query("parameter == 'S' and period == '2034'").empty
    assert "S[2034]" not in comparison.selected.bootstrap(10, rng=1).estimates


def test_a_cohort_with_no_returns_measures_neither_year_beside_it():
    counts = [[100, 50, 25, 12, 6], [0, 100, 50, 25, 12], [0] * 5, [0, 0, 0, 100, 50]]
    fit = survival.fit([1000, 1000, 5, 1000, 1000], [*counts, [0, 0, 0, 0, 100]])
    years = fit.annual_survival()
    assert years["period"].tolist() == ["1", "4"]
    assert years["estimate"].tolist() == pytest.approx([0.5, 0.5], abs=0.01)


@pytest.mark.parametrize("counts", [[[100, 0], [0, 0]], [[0, 0], [0, 0]]])
def test_no_return_after_the_first_year_gives_no_survival(counts):
    with pytest.warns(DataWarning, match="Left out"):
        comparison = survival.compare(survival.Study([500, 500], counts))
        assert survival.annual_survival({"a": comparison}, every_year=True).empty
    assert comparison.mean_survival().isna().all()


def test_limits_from_nothing_to_everything_are_no_estimate():
    comparison = survival.compare(survival.Study([3, 3], [[2, 0], [0, 1]]))
    with pytest.warns(DataWarning, match="Left out: Survival in .* from 0 to 1"):
        assert comparison.annual_survival(every_year=True).empty


def barely_measured():
    """Expected returns, with a last cohort of ten tags to measure the fourth year's S of 0.98."""
    released = np.array([10**5] * 4 + [10])
    alive, f = np.cumprod([1, 0.6, 0.2, 0.4, 0.98]), [0.1, 0.3, 0.2, 0.01, 0.1]
    counts = released[:, None] * np.triu(alive / alive[:, None] * f)
    return survival.Study(released, counts.round())


@pytest.mark.parametrize("method", ["pooled", "paper"])
def test_a_year_with_limits_from_0_to_1_is_named_and_is_not_in_the_mean(method):
    comparison = survival.compare(barely_measured(), method=method)
    with pytest.warns(DataWarning, match="Left out: Survival in 4, .* from 0 to 1"):
        years = comparison.annual_survival()
    with pytest.warns(DataWarning, match="Left out: Survival in 4, .* from 0 to 1"):
        S, _, lower, upper = comparison.mean_survival()
    assert years["estimate"].tolist() == pytest.approx([0.6, 0.2, 0.4], abs=0.001)
    assert [S, lower, upper] == pytest.approx([0.4] * 3, abs=0.01)  # with the fourth, 0.545


def test_a_groups_mean_has_no_period_with_limits_from_0_to_1():
    other = survival.simulate([10**5] * 5, 0.7, [0.2, 0.1, 0.05, 0.2, 0.25], rng=1)
    with pytest.warns(DataWarning, match="Left out: Survival in 4 of a, .* from 0 to 1"):
        groups = survival.compare_groups({"a": barely_measured(), "b": other})
        table = survival.group_survival(groups)
    assert table["estimate"].tolist() == pytest.approx([0.4, 0.7], abs=0.01)


def test_a_zero_that_the_next_cohort_measures_stands():
    S, _, lower, upper = survival.fit([500, 500], [[100, 0], [0, 100]]).mean_survival()
    assert S == lower == 0 < upper < 0.05


def test_a_group_loses_only_its_own_year():
    whole = survival.simulate([3000] * 6, 0.5, 0.1, rng=1)
    groups = {"a": unseen()}
    groups["b"] = survival.Study(whole.released, whole.recoveries, periods=groups["a"].periods)
    with pytest.warns(DataWarning, match="Left out: Survival in 2034 of a,"):
        table = survival.group_survival(survival.compare_groups(groups))
    assert table["estimate"].tolist() == pytest.approx([0.575, 0.5], abs=0.02)


def test_the_sturgeon_have_no_survival_in_2020():
    tags = pd.read_csv(outside("sturgeon_tags.csv"), parse_dates=["RelDate", "RetDate"])
    out, back = (tags[x].dt.year + (tags[x].dt.month >= 8) for x in ("RelDate", "RetDate"))
    years = range(1999, 2022)
    counts = pd.crosstab(out, back).reindex(index=years, columns=years, fill_value=0)
    study = survival.Study(out.value_counts().reindex(years, fill_value=0), counts, periods=years)
    with quietly():
        S = survival.compare(study).annual_survival().set_index("period")["estimate"]
    closed_form = [0.757, 0.653, 0.590, 0.863, 0.538, 0.844]
    assert S["2006":"2011"].tolist() == pytest.approx(closed_form, abs=5e-4)
    assert "2020" not in S and S.min() > 0
