"""Instantaneous rates, groups and covariates, against outside answers and independent fits."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit, xlogy
from scipy.stats import t
from support import WINTER, outside

from bluecrab import DataWarning, InputError, survival
from bluecrab.survival import _newton
from bluecrab.tables import Data


def read(name, folder):
    path = outside(name)
    (folder / f"recoveries_x{path.suffix}").write_bytes(path.read_bytes())
    return list(Data(folder).studies.values())


def shares(S, f):
    alive = np.cumprod([1, *S[:-1]])
    return np.triu(alive / alive[:, None] * f)


def neg2loglik(study, p):
    r = study.recoveries
    return -2 * (xlogy(r, p).sum() + (study.released - r.sum(1)) @ np.log(1 - p.sum(1)))


def least(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 20_000}
    return minimize(function, start, method="Nelder-Mead", options=options)


def standard_errors(function, x):
    steps = 1e-4 * np.eye(len(x))
    corners = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
    second = [
        [sum(sign * function(x + i * a + j * b) for i, j, sign in corners) for a in steps]
        for b in steps
    ]
    return np.sqrt(np.diag(np.linalg.inv(np.array(second) / 4e-8 / 2)))


def fished(M, F, reporting, years=1):
    S = np.exp(-(M + np.array(F)) * years)
    return shares(S, reporting * np.array(F) / (M + np.array(F)) * (1 - S))


def test_hoenig_1998_trout(tmp_path):
    (trout,) = read("trout_recoveries.csv", tmp_path)
    fit = survival.instantaneous(survival.compare(trout, c_hat=1, method="paper"), 0.18)
    expected = [0.1575, 0.5545, 0.6965, 0.4314]
    assert fit.estimates["estimate"].tolist() == pytest.approx(expected, abs=1e-4)
    assert fit.estimates["se"].tolist() == pytest.approx([0.082, 0.075, 0.091, 0.075], abs=5e-4)
    assert fit.neg2loglik / 2 == pytest.approx(1077.837, abs=5e-4)


def test_unequal_periods_give_yearly_rates():
    months, F = np.array([8, 4, 8, 4]), [0.3, 1.5, 0.5, 2]
    counts = (1e8 * fished(0.7, F, 0.4, months / 12)).round()
    fit = survival.instantaneous(survival.Study([1e8] * 4, counts, months=months), 0.4)
    assert fit.estimates["estimate"].tolist() == pytest.approx([0.7, *F], rel=1e-5)


@pytest.mark.parametrize("row", [0, 2])
@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_limits_of_m_and_f_are_where_an_independent_profile_crosses(row):
    study = survival.Study(*WINTER)
    fit = survival.instantaneous(survival.compare(study, c_hat=2, method="paper"), 0.5)
    best = fit.estimates["estimate"].to_numpy()

    def value(x):
        return neg2loglik(study, fished(x[0], x[1:], 0.5))

    assert fit.estimates["se"].tolist() == pytest.approx(
        2**0.5 * standard_errors(value, best), 1e-4
    )
    for limit in fit.estimates.loc[row, ["lower", "upper"]]:
        held = least(lambda x, at=limit: value(np.insert(x, row, at)), np.delete(best, row))
        assert (held.fun - fit.neg2loglik) / 2 == pytest.approx(3.8415, abs=2e-3)


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_the_bootstrap_of_f_and_m_has_their_standard_errors():
    comparison = survival.compare(survival.Study(*WINTER), c_hat=1, method="paper")
    fit = survival.instantaneous(comparison, 0.5)
    draws = fit.bootstrap(2000, rng=1).estimates
    assert list(draws)[:2] == ["M[all]", "F[1]"]
    assert draws.std().tolist() == pytest.approx(fit.estimates["se"].tolist(), rel=0.12)


def test_more_reporting_moves_deaths_from_f_to_m():
    study = survival.Study([1e6] * 3, (1e6 * fished(0.6, [0.9] * 3, 0.5)).round())
    table = survival.by_reporting_rate(study, [0.5, 1])
    assert table[["M", "F"]].to_numpy() == pytest.approx(
        np.array([[0.6, 0.9], [1.05, 0.45]]), abs=1e-3
    )


@pytest.mark.parametrize(
    ("counts", "rate", "words"),
    [
        ([[100, 60], [0, 100]], 0.2, "no deaths for M"),
        ([[100, 0], [0, 100]], 0.5, "no survivor"),
        ([[100, 20], [0, 400]], 0.3, "reporting rate"),
    ],
)
def test_rates_on_a_boundary_are_left_out(counts, rate, words):
    with pytest.warns(DataWarning) as said:
        table = survival.instantaneous(survival.Study([1000] * 2, counts), rate).estimates
    assert any(words in str(one.message) for one in said)
    assert table.iloc[-1][["estimate", "se", "lower", "upper"]].isna().all()
    assert not np.isinf(table["estimate"]).any()


def test_a_closed_season_has_an_f_of_zero_with_an_upper_limit():
    counts = (2000 * fished(0.3, [0.5, 1e-12, 0.5], 0.5)).round()
    row = survival.instantaneous(survival.Study([2000] * 3, counts), 0.5).estimates.iloc[2]
    assert row["estimate"] == row["lower"] == 0 < row["upper"] < 0.01


@pytest.mark.parametrize("rate", [0, -0.2, 1.01, np.nan])
@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_an_impossible_reporting_rate_is_named(rate):
    with pytest.raises(InputError, match="reporting_rate must be above 0 and at most 1"):
        survival.instantaneous(survival.Study(*WINTER), rate)


def test_one_cohort_cannot_tell_f_from_m():
    with pytest.raises(InputError, match="two cohorts"):
        survival.instantaneous(survival.Study([500], [[50, 20, 8]]), 0.5)


def test_two_ages_of_mallards(tmp_path):
    adults, young = sorted(read("mallard_two_ages.inp", tmp_path), key=lambda s: s.released[0])
    fit = survival.fit_groups({"adults": adults, "young": young}, young={"young": "adults"})
    rates = fit.estimates()
    assert (rates["parameter"] + " " + rates["group"]).tolist()[:2] == ["S adults", "S young"]
    assert rates["estimate"].tolist() == pytest.approx([0.6494, 0.5366, 0.0681, 0.1030], abs=5e-5)
    assert fit.neg2loglik == pytest.approx(20755.73, abs=0.005)


A = survival.Study([500] * 3, [[60, 25, 11], [0, 55, 31], [0, 0, 64]])
B = survival.Study([400] * 3, [[90, 20, 6], [0, 84, 17], [0, 0, 71]])


def test_groups_apart_are_separate_fits_and_groups_together_are_their_sum():
    apart = survival.fit_groups({"a": A, "b": B}, "group*time", "group*time")
    assert apart.neg2loglik == pytest.approx(sum(survival.fit(s).neg2loglik for s in (A, B)))
    assert (apart.parameters, apart.df) == (10, 2)
    assert apart.residuals().groupby("group")["observed"].sum().tolist() == [1500, 1200]
    shared = survival.fit_groups({"a": A, "b": B}, "time", "time").estimates()
    summed = survival.fit(A.released + B.released, A.recoveries + B.recoveries).estimates()
    pd.testing.assert_frame_equal(shared.drop(columns="group"), summed)


def test_a_shared_s_with_f_apart_agrees_with_an_independent_fit():
    def value(x):
        return sum(neg2loglik(s, shares([x[0]] * 3, f)) for s, f in ((A, x[1]), (B, x[2])))

    best = least(value, [0.4, 0.1, 0.2]).x
    table = survival.fit_groups({"a": A, "b": B}, "constant", "group").estimates()
    assert table["estimate"].tolist() == pytest.approx(best, rel=1e-5)
    assert table["se"].tolist() == pytest.approx(standard_errors(value, best), rel=1e-4)


def test_qaicc_counts_the_tags_of_every_group():
    row = survival.compare_groups({"a": A, "b": B}, c_hat=2).table.iloc[0]
    assert row["qaicc"] == pytest.approx(row["neg2loglik"] / 2 + 20 + 2 * 10 * 11 / (2700 - 11))


@pytest.mark.parametrize(
    ("names", "young", "message"),
    [
        ("a,winter", None, "'a' and 'winter' have different periods: only one has 4"),
        ("a,z", None, "no study is named 'z'"),
        ("a", None, "two studies or more"),
        ("a,b", "z", "young names 'z'"),
        (None, "b", "say which group 'b' grows into"),
        (None, "a>b,b>c", "itself young"),
    ],
)
def test_bad_groups_are_named(names, young, message):
    with pytest.raises(InputError, match=message):
        survival.choose_groups(
            {"a": A, "b": B, "c": A, "winter": survival.Study(*WINTER)}, names, young
        )


def test_groups_are_by_default_the_studies_with_the_same_periods():
    groups, young = survival.choose_groups(
        {"w": survival.Study(*WINTER), "a": A, "b": B}, None, "b"
    )
    assert (list(groups), young) == (["a", "b"], {"b": "a"})
    assert survival.choose_groups(Data().studies) == ({}, {})


X = np.array([3.0, 7, 4, 9, 5, 8])
COLD = pd.DataFrame({"period": range(1, 7), "cold": X})


@pytest.mark.parametrize("months", [None, [8, 4] * 3])
def test_covariates_agree_with_an_independent_fit(months):
    drawn = survival.simulate([900] * 6, expit(1 - 0.25 * X), expit(-2.5 + 0.1 * X), rng=4)
    study = survival.Study(drawn.released, drawn.recoveries, months=months)

    def value(b):
        S = expit(b[0] + b[1] * (X - 6)) ** np.array(months or 1)
        return neg2loglik(study, shares(S, expit(b[2] + b[3] * (X - 6))))

    best = least(value, [0, 0, -2, 0])
    fit = survival.fit(study, survival=COLD.iloc[::-1], recovery=COLD)
    assert (fit.model, fit.neg2loglik) == ("S(~cold)f(~cold)", pytest.approx(best.fun))
    table = fit.coefficients()
    assert table["estimate"].tolist() == pytest.approx(best.x, abs=1e-4)
    assert table["se"].tolist() == pytest.approx(standard_errors(value, best.x), rel=1e-3)
    fitted = fit.estimates().query("parameter == 'S'")["estimate"]
    assert fitted.tolist() == pytest.approx(expit(best.x[0] + best.x[1] * (X - 6)), abs=1e-4)


def test_groups_share_a_slope_and_keep_their_intercepts():
    def exact(intercept):
        return survival.Study(
            [1e8] * 6, (1e8 * shares(expit(intercept - (X - 6) / 5), 0.1)).round()
        )

    fit = survival.fit_groups({"a": exact(0.5), "b": exact(-1)}, COLD, "constant")
    assert fit.coefficients()["estimate"].tolist() == pytest.approx([0.5, -1, -0.2], abs=1e-4)


def test_scatter_that_a_covariate_leaves_widens_its_limits():
    study = survival.simulate([5000] * 6, [0.6, 0.2, 0.3, 0.4, 0.6, 0.4], 0.2, rng=1)
    comparison = survival.compare_covariates(survival.compare(study, method="paper"), COLD)
    row, model = survival.effects(comparison).iloc[0], comparison.fits["S(~cold)f(t)"]
    scatter = (model.neg2loglik - survival.fit(study).neg2loglik) / 3
    assert row["se"] == pytest.approx(model.coefficients()["se"][1] * np.sqrt(scatter))
    assert (row["upper"] - row["estimate"]) / row["se"] == pytest.approx(t.ppf(0.975, 3))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (COLD.drop(1), "'cold' has no number for 2"),
        (COLD.assign(cold=[1, 2, np.nan, 1, 1, 1]), "'cold' has no number for 3"),
        (COLD.assign(cold=2), "'cold' is the same in every period"),
        (COLD.assign(period=1), "the period 1 twice"),
        (COLD[["cold"]], "a column period"),
        (COLD.assign(twice=2 * X), "cannot show the effect of twice on S"),
    ],
)
def test_bad_covariates_are_named(table, message):
    with pytest.raises(InputError, match=message):
        survival.fit(A, survival=table)


def test_simulated_young_have_their_own_first_period():
    study = survival.simulate([10**8] * 3, S=0.6, f=0.1, first=(0.3, 0.2), rng=1)
    assert study.recoveries[0] / 1e8 == pytest.approx([0.2, 0.03, 0.018], rel=0.005)


@pytest.mark.parametrize("S", [0.08, 0.8])
def test_conjugate_gradients_find_what_elimination_does(S, monkeypatch):
    fit = survival.fit(survival.simulate([300] * 25, S, 0.15, rng=2))
    iterated = fit.bootstrap(30, rng=1).estimates
    monkeypatch.setattr(_newton, "_SMALL", 100)
    assert iterated.to_numpy() == pytest.approx(fit.bootstrap(30, rng=1).estimates, abs=1e-5)
