"""Designs that the paper did not have."""

import numpy as np
import pytest
from scipy.stats import t
from support import ROOT, WINTER, outside

from bluecrab import DataWarning, InputError, survival, synthesis
from bluecrab.tables import Data


def case(name):
    return next(iter(Data(ROOT / "tests" / "cases" / name).studies.values()))


@pytest.mark.parametrize("method", ["paper", "pooled"])
def test_empty_last_years_change_nothing(method):
    with pytest.warns(DataWarning, match="in 2006, 2007, so the study is taken to end with 2005"):
        comparison = survival.compare(case("empty-years"), method=method)
    assert comparison.c_hat == pytest.approx(5.32, abs=0.005)  # Lambert et al. (2006)
    assert comparison.selected.model == "S(.)f(.)"


def test_an_empty_year_in_the_middle_adds_no_degrees_of_freedom():
    counts = [[60, 20, 0, 6, 1], [0, 70, 0, 9, 5], [0] * 5, [0, 0, 0, 55, 30], [0, 0, 0, 0, 61]]
    without = np.delete(np.delete(counts, 2, 0), 2, 1)
    gap, plain = survival.fit([500, 500, 0, 500, 500], counts), survival.fit([500] * 4, without)
    assert (gap.df, plain.df) == (3, 3)
    assert gap.deviance == pytest.approx(plain.deviance)


def test_tags_in_threes_are_seen_in_a_long_study():
    comparison = survival.compare(case("long-overdispersed"))
    assert 2 < comparison.c_hat < 4.5
    assert survival.compare(comparison.study, method="paper").c_hat == 1
    _, _, lower, upper = comparison.mean_survival()
    assert lower < 0.08 < upper


def test_pooled_chi_square_by_hand():
    fit = survival.fit(*WINTER, "constant", "constant")
    cells = fit.residuals()
    # Each cohort's later cells expect two tags only when they are taken together.
    later = (cells["cohort"] != cells["period"]) & (cells["period"] != "never")
    pools = cells.groupby(["cohort", cells["period"].mask(later, "later")]).sum(numeric_only=True)
    chi_square = ((pools["observed"] - pools["expected"]) ** 2 / pools["expected"]).sum()
    assert fit._pooled == pytest.approx((chi_square, 11 - 4 - 2))


def test_a_short_study_gets_t_limits():
    with pytest.warns(DataWarning, match="may not mix"):
        comparison = survival.compare(survival.Study(*WINTER))
    S, se, _, upper = comparison.selected.mean_survival(c_hat=comparison.c_hat, df=comparison.df)
    reach = np.log(upper / (1 - upper) * (1 - S) / S) * S * (1 - S) / se
    assert reach == pytest.approx(t.ppf(0.975, 3 * (5.32 / 4.32) ** 2), abs=0.005)


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_the_papers_method_has_normal_limits_and_a_given_c_hat_overrides_both():
    winter = Data().studies["winter"]
    assert survival.compare(winter, method="paper").df == np.inf
    for study, method in ((winter, "paper"), (case("long-overdispersed"), "pooled")):
        assert survival.compare(study, c_hat=2, method=method).by_period().c_hat == 2
    with pytest.raises(InputError, match="method must be one of paper, pooled, not 'best'"):
        survival.compare(winter, method="best")


def test_an_empty_method_is_refused():
    with pytest.raises(InputError, match="method must be one of paper, pooled, not ''"):
        survival.compare(Data().studies["winter"], method="")


def test_quarters_make_two_years():
    fit = survival.fit(case("quarters"), survival="year")
    assert fit.parameters == 10
    assert fit.estimates().query("parameter == 'S'")["period"].tolist() == ["year 1", "year 2"]
    seasonal = survival.by_season({"q": survival.compare(case("quarters"))})
    assert seasonal["estimate"].tolist() == pytest.approx([0.8, 0.8, 0.5, 0.5], abs=0.01)


def test_mean_survival_has_the_variance_of_a_mean():
    fit = survival.fit(*WINTER)
    draws = survival.fit(*(100 * np.array(x) for x in WINTER)).bootstrap(4000, rng=1).estimates
    mean = fit.mean_survival()
    assert mean["estimate"] == pytest.approx(fit.annual_survival()["estimate"].mean())
    assert mean["se"] == pytest.approx(10 * draws.filter(like="S").mean(axis=1).std(), rel=0.04)


def test_one_year_with_no_survivors_leaves_the_mean_an_interval():
    fit = survival.fit([500] * 3, [[100, 0, 0], [0, 100, 20], [0, 0, 100]])
    estimate, _, lower, upper = fit.mean_survival()
    assert estimate == pytest.approx(0.1)
    assert 0.05 < lower < 0.1 < upper < 0.16


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_striped_bass_survival_varies(tmp_path):
    (tmp_path / "recoveries_x.csv").write_bytes(outside("striped_bass_recoveries.csv").read_bytes())
    data = Data(tmp_path, {"tag_method": "paper"})
    comparison = survival.compare(data.studies["x"], method="paper")
    years = comparison.annual_survival()["estimate"]
    assert [years.min(), years.max()] == pytest.approx([0.356, 0.744], abs=5e-4)
    known = synthesis.what_is_known(data, "x", comparison, data["exploitation"], {}).iloc[0]
    assert known["quantity"].startswith("Mean annual")
    assert known["estimate"] == pytest.approx(years.mean())
    assert set(synthesis.mixing(data)["rates"]) == {comparison.selected.model}
