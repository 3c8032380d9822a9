"""A real change, or a wrong model, must not pass for overdispersion."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize
from scipy.special import xlogy
from scipy.stats import f as f_distribution, norm
from support import ROOT, WINTER
from worlds._tags import follow

from bluecrab import DataWarning, InputError, survival, synthesis, tags
from bluecrab.errors import quietly
from bluecrab.tables import Data


def case(name):
    return Data(ROOT / "tests" / "cases" / name)


def test_a_doubling_of_survival_is_seen():
    comparison = survival.compare(case("chat-hides-change").studies["crab"])
    assert (comparison.c_hat, comparison.selected.model) == (1, "S(t)f(t)")
    years = comparison.annual_survival().set_index("period")
    # The returns of neighbouring cohorts stand at about 19 to 196, and then at 24 to 118.
    assert years.loc[["2031", "2035"], "estimate"].tolist() == pytest.approx([0.1, 0.2], abs=0.005)
    assert years.loc["2031", "upper"] < 0.2 and years.loc["2035", "lower"] > 0.1


def test_a_change_in_fishing_does_not_widen_the_limits_of_a_model_that_allows_for_it():
    F = np.array([2.0, 1.3, 1.9, 1.4])
    S, f = np.exp(-F - 0.8), 0.39 * F / (F + 0.8) * (1 - np.exp(-F - 0.8))
    counts = np.diag(1000 * f) + np.diag(1000 * S[:-1] * f[1:], 1)
    counts[0, 2] = counts[1, 3] = 2
    comparison = survival.compare(survival.Study([1000] * 4, counts.round()))
    assert comparison.c_hat > 1.5  # four years cannot tell the change from clusters
    assert survival.instantaneous(comparison, 0.39).c_hat == 1


def test_an_earlier_result_returns_with_its_c_hat_and_the_papers_method():
    study = case("chat-hides-change").studies["crab"]
    old = survival.compare(study, c_hat=4.12, method="paper")
    constant = survival.fit(study, survival="constant", recovery="constant").estimates(c_hat=4.12)
    row = old.annual_survival(every_year=True).squeeze()
    assert (row["period"], row["estimate"]) == ("all", pytest.approx(0.125, abs=5e-4))
    assert row["se"] == pytest.approx(constant["se"][0])


def test_each_year_follows_the_row_for_all_and_has_wider_limits():
    study = survival.simulate([800] * 5, 0.5, 0.15, rng=3)
    comparisons = {"a": survival.compare(study)}
    assert survival.annual_survival(comparisons)["period"].tolist() == ["all"]
    table = survival.annual_survival(comparisons, every_year=True)
    assert table["period"].tolist() == ["all", "1", "2", "3", "4"]
    assert table["estimate"].tolist() == pytest.approx([0.5] * 5, abs=0.06)
    width = table["upper"] - table["lower"]
    assert (width[1:] > width[0]).all()


def test_averaged_limits_are_where_the_weighted_tails_come_to_one_in_forty():
    # With this many tags each model's interval is nearly symmetric, as the published rule has it.
    study = survival.Study([20000] * 3, [[4000, 2130, 1000], [0, 4000, 1900], [0, 0, 4000]])
    comparison = survival.compare(study, c_hat=2, method="pooled")
    weights = comparison.table["weight"].to_numpy()
    assert weights.max() < 0.9
    rows = [fit.estimates(c_hat=2).iloc[0] for fit in comparison.fits.values()]
    S, se = (np.array([row[name] for row in rows]) for name in ("estimate", "se"))
    limits = [brentq(lambda x, p=p: weights @ norm.cdf(x, S, se) - p, 0, 1) for p in (0.025, 0.975)]
    year = comparison.annual_survival(every_year=True).set_index("period").loc["1"]
    assert year["estimate"] == pytest.approx(comparison.selected.estimates()["estimate"][0])
    assert [year["lower"], year["upper"]] == pytest.approx(limits, abs=3e-4)


@pytest.mark.parametrize(
    ("released", "counts"),
    [
        ([500], [[60, 25, 11, 4]]),
        ([500] * 3, [[100, 0, 0], [0, 100, 20], [0, 0, 100]]),
        ([500, 0, 500], [[60, 25, 11], [0, 0, 0], [0, 0, 64]]),
        ([500] * 2, [[100, 0], [0, 100]]),
    ],
)
def test_averages_hold_with_one_cohort_a_gap_or_no_survivors(released, counts):
    comparison = survival.compare(survival.Study(released, counts))
    table = comparison.annual_survival(every_year=True)
    assert len(table) and table.notna().all(axis=None)
    assert (table["lower"] <= table["estimate"]).all()
    assert (table["estimate"] < table["upper"]).all() and (table["upper"] <= 1).all()


def test_tags_that_do_not_mix_get_the_model_that_fits():
    study = case("non-mixing").studies["bass"]
    with pytest.warns(DataWarning, match="New tags do not mix"):
        comparison = survival.compare(study)
        paper = survival.compare(study, method="paper")
    test = comparison.mixing

    def neg2loglik(x):
        i, j = np.indices((6, 6))
        p = np.where(j > i, x[0] ** (j - i) * x[1], (j == i) * x[-1])
        r = study.recoveries
        return -2 * (xlogy(r, p).sum() + (1000 - r.sum(1)) @ np.log(1 - p.sum(1)))

    mixed, apart = (
        minimize(neg2loglik, start, method="Nelder-Mead") for start in ([0.7, 0.1], [0.7, 0.1, 0.1])
    )
    assert test.statistic == pytest.approx(mixed.fun - apart.fun, abs=0.01)
    assert test.survival["estimate"] == pytest.approx(apart.x[0], abs=1e-3)
    assert test.p_value == pytest.approx(f_distribution.sf(16.0, 1, 21 - 3), rel=0.01)
    assert not comparison.mixed
    assert comparison.mean_survival()["estimate"] == pytest.approx(apart.x[0], abs=1e-3)
    for one in (paper, comparison.assuming(mixing=True)):
        assert one.mean_survival()["estimate"] == pytest.approx(mixed.x[0], abs=1e-3)


def test_the_estimate_that_assumes_mixing_is_in_no_table_once_it_is_rejected():
    studies = case("non-mixing").studies
    with quietly():
        comparisons = {"bass": survival.compare(studies["bass"])}
    tables = [survival.annual_survival(comparisons, every_year=True)]
    tables += [survival.both_methods(comparisons), survival.mixing_tests(comparisons)]
    tables.append(comparisons["bass"].estimates().query("parameter == 'S'"))
    for table in tables:
        assert table["estimate"].to_numpy() == pytest.approx(0.64, abs=0.015)  # and not 0.72
    assert tables[2]["if_mixed"].isna().all()
    assert synthesis.mixing(case("non-mixing")).query("model == 'mixing'")["S"].isna().all()


def test_limits_hold_either_way_if_mixing_is_in_doubt():
    with pytest.warns(DataWarning, match="whether they mix or not"):
        comparison = survival.compare(survival.Study(*WINTER))  # P = 0.016
    S, _, lower, upper = comparison.mean_survival()
    assert pytest.approx(0.081, abs=5e-4) == S  # Lambert et al. (2006)
    assert lower < 0.04 and upper > 0.45
    assert (comparison.by_period().annual_survival()["upper"] > 0.45).all()


def test_a_slope_allows_for_tags_that_do_not_mix():
    x = np.array([-1, 0.5, 1, -0.5, 0, 1.5, -1.5, 0])
    S = 1 / (1 + np.exp(0.4 * x))
    study = follow(np.random.default_rng(1), [10**6] * 8, S, 0.15, first=(S, 0.08))
    table = pd.DataFrame({"period": study.periods, "x": x})
    with pytest.warns(DataWarning, match="New tags do not mix|Left out: .* effects on recovery"):
        slopes = survival.effects(survival.compare_covariates(survival.compare(study), table))
    assert slopes["estimate"].tolist() == pytest.approx([-0.4], abs=0.02)


def test_the_pooled_method_selects_no_model_that_the_general_one_rejects():
    # With 40 years, a constant S can win on QAIC and yet fail its test at 1%.
    rng, passed_over = np.random.default_rng(1), 0
    for _ in range(5):
        study = follow(rng, [1000] * 40, 0.5 + 0.03 * rng.normal(size=40), 0.2)
        with quietly():
            comparison = survival.compare(study, c_hat=1, method="pooled")
            paper = survival.compare(study, c_hat=1, method="paper")
        assert not comparison.test(comparison.selected)[1] < 0.01
        passed_over += paper.selected.model != comparison.selected.model
    assert passed_over


def test_m_has_its_other_estimate_if_tags_do_not_mix():
    with quietly():
        comparison = survival.compare(case("non-mixing").studies["bass"])
    fit = survival.given_exploitation(comparison, np.full(6, 0.2), np.zeros((6, 0)), mixing=False)
    Z = -np.log(0.637)
    assert pytest.approx(Z * (1 - 0.2 / (1 - 0.637)), abs=0.002) == fit.M  # Hewitt et al., eq. 1


def test_instantaneous_rates_recover_the_truth_if_new_tags_are_fished_less():
    M, F = 0.2, np.array([0.15, 0.3])  # in a tag's first year, and later
    S, f = np.exp(-M - F), 0.5 * F / (F + M) * (1 - np.exp(-M - F))
    study = follow(np.random.default_rng(1), [10**8] * 5, S[1], f[1], first=(S[0], f[0]))
    with quietly():
        comparison = survival.compare(study)
    fit = survival.instantaneous(comparison, 0.5)
    assert fit.estimates["estimate"].tolist() == pytest.approx([0.2, *[0.3] * 5, 0.5], rel=0.005)


def test_of_the_papers_studies_only_the_winter_tags_reject_mixing_and_only_with_the_late_two():
    with quietly():
        comparisons = {
            name: survival.compare(study, method="paper") for name, study in Data().studies.items()
        }
    table = survival.mixing_tests(comparisons).set_index("study")
    assert table.index[table["p_value"] < 0.05].tolist() == ["winter"]
    # The chapter quotes these.
    assert table.loc["winter", "p_value"] == pytest.approx(0.016, abs=5e-4)
    assert table.loc[["winter", "twice_yearly"], "estimate"].round(2).tolist() == [0.45, 0.10]
    assert not survival.without_late(comparisons)["winter"].mixing.rejected


def test_the_same_counts_give_the_same_limits_whoever_s_they_are():
    with quietly():
        bundled, typed = map(survival.compare, (Data().studies["winter"], survival.Study(*WINTER)))
    assert bundled.method == typed.method == "pooled"
    pd.testing.assert_series_equal(bundled.mean_survival(), typed.mean_survival())


def test_tags_that_never_come_back_late_say_little_of_survival_without_mixing():
    summer = survival.compare(Data().studies["summer"], method="paper")
    _, _, lower, upper = summer.mixing.survival
    # Mixing is not rejected, so the limits without it must take in the estimate with it.
    assert lower < summer.mean_survival()["estimate"] < upper


def test_a_study_of_two_years_cannot_test_mixing():
    comparison = survival.compare(survival.Study([500] * 2, [[100, 20], [0, 100]]))
    assert comparison.mixing is None
    assert survival.mixing_tests({"a": comparison}).empty


def test_groups_that_do_not_mix_get_the_models_that_fit():
    study = case("non-mixing").studies["bass"]
    with pytest.warns(DataWarning, match="New tags do not mix"):
        table = survival.group_survival(survival.compare_groups({"a": study, "b": study}))
    assert table["estimate"].tolist() == pytest.approx([0.64] * 2, abs=0.005)


def test_identical_sexes_are_not_declared_different():
    comparison = survival.compare_groups(case("identical-sexes").studies)
    assert comparison.selected.model == "S(.)f(t)"
    assert survival.group_survival(comparison)["estimate"].tolist() == pytest.approx(
        [0.6] * 2, 0.01
    )


def test_every_model_with_survival_by_group_has_a_twin_without():
    models = set(survival.compare_groups(case("identical-sexes").studies).fits)
    assert {m.replace("S(g*t)", "S(t)").replace("S(g)", "S(.)") for m in models} <= models


@pytest.mark.slow
@pytest.mark.parametrize(("male_S", "least", "most"), [(0.6, 0, 0.1), (0.5, 0.9, 1)])
def test_sexes_are_declared_different_when_they_are_and_seldom_otherwise(male_S, least, most):
    rng, f = np.random.default_rng(1), [0.08, 0.12, 0.1, 0.14, 0.09, 0.11]
    with quietly():
        chosen = [
            survival.compare_groups(
                {"f": follow(rng, [600] * 6, 0.6, f), "m": follow(rng, [600] * 6, male_S, f)}
            ).selected.model
            for _ in range(100)
        ]
    assert least <= np.mean([model.startswith("S(g") for model in chosen]) <= most


@pytest.mark.slow
def test_clustered_tags_seldom_raise_a_false_alarm_of_poor_mixing():
    rng = np.random.default_rng(1)
    with quietly():
        studies = (follow(rng, [900] * 6, 0.6, 0.1, together=3) for _ in range(200))
        assert np.mean([survival.compare(study).mixing.rejected for study in studies]) < 0.1


def test_a_larger_c_hat_never_narrows_a_slopes_limits():
    data = case("chat-given-slope")
    plain = survival.compare(data.studies["fish"])

    def limits(comparison):
        table = survival.effects(survival.compare_covariates(comparison, data["covariates"]))
        return table[["lower", "upper"]].to_numpy()

    given = np.array(
        [limits(survival.compare(plain.study, c_hat=c)) for c in (1, 2, 3, 3.8, 4, 6, 20)]
    )
    assert (np.diff(given[..., 1] - given[..., 0], axis=0) >= 0).all()
    assert limits(plain)[0] == pytest.approx([-0.522, 0.150], abs=5e-4)
    assert given[2, 0] == pytest.approx(limits(plain)[0])


@pytest.mark.parametrize("season", [(0, 0), (1, 1), (0.25, 0.75)])
def test_a_fishing_season_gives_the_true_m(season):
    (start, end), M, F = season, 0.8, np.array([2.0, 1.5, 1.8])
    Z = F + M * (end - start)
    caught = np.exp(-M * start) * F / Z * (1 - np.exp(-Z))
    study = follow(np.random.default_rng(1), [10**9] * 3, np.exp(-F - M), 0.39 * caught)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        fit = survival.instantaneous(survival.compare(study, c_hat=1), 0.39, season=season)
        curve = survival.by_reporting_rate(study, [0.39], season=season)
    assert fit.estimates["estimate"].tolist() == pytest.approx([M, *F], rel=1e-3)
    assert curve["M"].item() == pytest.approx(M, rel=1e-3)


@pytest.mark.parametrize("season", [(0.6, 0.4), (-0.1, 1), (0, 12), (np.nan, 1)])
def test_an_impossible_season_is_named(season):
    with quietly(), pytest.raises(InputError, match="season must be when fishing starts"):
        survival.instantaneous(survival.Study(*WINTER), 0.4, season=season)


def test_a_folders_groups_and_covariates_are_used_and_are_otherwise_simulated():
    groups, young = tags.groups_for(case("identical-sexes"))
    assert (sorted(groups), young) == (["females", "males"], {})
    groups, young = tags.groups_for(Data(), rng=1)
    rates = survival.fit_groups(groups, young=young).estimates()["estimate"]
    assert rates.tolist() == pytest.approx([0.6, 0.35, 0.1, 0.16], rel=0.1)

    name, returns, covariates = tags.covariates_for(case("chat-given-slope"))
    assert (returns.released[0], list(covariates)[:2], name) == (1500, ["period", "x"], "fish")
    name, returns, covariates = tags.covariates_for(Data(), rng=1)
    assert name is None
    slope = survival.fit(returns, survival=covariates).coefficients().iloc[-1]
    assert slope["lower"] < -0.4 < slope["upper"] < 0


def test_the_method_is_the_papers_only_for_its_own_tags():
    assert tags.method_for(Data(), "winter") == "paper"
    assert tags.method_for(Data(None, {"tag_method": "pooled"}), "winter") == "pooled"
    assert tags.method_for(case("non-mixing"), "bass") == "pooled"
    assert tags.method_for(Data(), None) == "pooled"


@pytest.mark.parametrize("choose", [tags.method_for, synthesis.exploitation_for])
def test_a_mistyped_study_is_refused_with_the_names_that_there_are(choose):
    with pytest.raises(InputError, match=r"study must be one of .*winter.*, not 'wintr'"):
        choose(Data(), "wintr")
