"""The likelihood and its maximum, against formulas and optimisers that share no code with it."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import brentq, minimize
from scipy.special import expit, xlogy
from support import WINTER, outside

from bluecrab import DataWarning, InputError, survival
from bluecrab.survival import _newton
from bluecrab.survival._design import cells, design
from bluecrab.survival._likelihood import information
from bluecrab.tables import Data

MODELS = [(s, f) for s in ("time", "constant") for f in ("time", "constant")]


def probabilities(S, f, shape):
    """Lambert et al. (2006), Table 1, cell by cell."""
    S, f, p = np.resize(S, shape[1]), np.resize(f, shape[1]), np.zeros(shape)
    for i in range(shape[0]):
        for j in range(i, shape[1]):
            p[i, j] = np.prod(S[i:j]) * f[j]
    return p


def neg2loglik(N, r, p):
    N, r, never = np.array(N), np.array(r), 1 - p.sum(1)
    if (never < 0).any():
        return 1e9
    return -2 * (xlogy(r, p).sum() + xlogy(N - r.sum(1), never).sum())


def least(function, size):
    return minimize(lambda x: function(expit(x)), np.full(size, -1.5), method="BFGS")


@st.composite
def studies(draw):
    """Small and sparse, so that empty cells and wholly recovered cohorts are common."""
    cohorts = draw(st.integers(1, 4))
    periods = cohorts + draw(st.integers(0, 2))
    r = np.zeros((cohorts, periods), int)
    for i in range(cohorts):
        r[i, i:] = [draw(st.integers(0, 30)) for _ in range(i, periods)]
    return np.maximum(r.sum(1) + [draw(st.integers(0, 300)) for _ in r], 1), r


def test_mallards_of_the_san_luis_valley(tmp_path):
    (tmp_path / "recoveries_mallard.inp").write_bytes(outside("mallard_adults.inp").read_bytes())
    study = Data(tmp_path).studies["mallard"]
    general = survival.fit(study)
    expected = [0.5791, 0.6110, 0.6239, 0.8417, 0.6385, 0.5357, 0.5898, 0.5594, 0.0433]
    assert general.estimates()["estimate"][:9].tolist() == pytest.approx(expected, abs=5e-5)
    assert general.neg2loglik == pytest.approx(8623.740, abs=5e-4)
    constant = survival.fit(study, survival="constant", recovery="constant")
    assert constant.estimates()["estimate"].tolist() == pytest.approx([0.6345, 0.0698], abs=5e-5)
    assert constant.neg2loglik == pytest.approx(8658.239, abs=5e-4)


def test_lambert_2006_winter_constant_model():
    fit = survival.fit(*WINTER, "constant", "constant")
    assert fit.neg2loglik == pytest.approx(2955.19, abs=0.005)
    assert fit.estimates()["estimate"].tolist() == pytest.approx([0.08, 0.24], abs=0.005)


@settings(max_examples=60)
@given(studies(), st.sampled_from(MODELS))
def test_no_optimiser_finds_a_better_fit(study, model):
    N, r = study
    fit = survival.fit(N, r, *model)
    n_S, n_f = (r.shape[1] if structure == "time" else 1 for structure in model)
    rival = least(
        lambda x: min(neg2loglik(N, r, probabilities(x[:n_S], x[n_S:], r.shape)), 1e9), n_S + n_f
    )
    assert fit.converged
    assert fit.neg2loglik <= rival.fun + 2e-3
    # The fitted counts must themselves give the likelihood that is claimed.
    table = fit.residuals()
    shares = table["expected"] / table.groupby("cohort")["observed"].transform("sum")
    assert fit.neg2loglik == pytest.approx(-2 * xlogy(table["observed"], shares).sum(), abs=1e-6)


@settings(max_examples=40)
@given(studies(), st.sampled_from(MODELS))
def test_every_estimate_has_an_interval_with_width(study, model):
    table = survival.fit(*study, *model).estimates()
    assert not table.isna().any(axis=None)
    assert (table["lower"] < table["upper"]).all()
    assert table["estimate"].between(table["lower"], table["upper"]).all()
    assert table[["lower", "upper"]].stack().between(0, 1).all()


@given(studies(), st.sampled_from(MODELS))
def test_analytic_derivatives_match_finite_differences(study, model):
    study = survival.Study(study[0] + 1, study[1])
    likelihood = design({"": study}, *model).likelihood
    batch = likelihood.batch(study.recoveries[cells(study)][:, None])
    theta = np.linspace(-2.5, -2, likelihood.matrix.shape[-1])[:, None]

    def at(point):
        point = likelihood.evaluate(point, batch)
        score, curvature = likelihood.derivatives(point, batch)
        return point.value[0], score[:, 0], information(curvature, len(theta))[..., 0]

    _, score, matrix = at(theta)
    for k, step in enumerate(1e-5 * np.eye(len(theta))):
        up, down = at(theta + step[:, None]), at(theta - step[:, None])
        assert score[k] == pytest.approx((up[0] - down[0]) / 2e-5, abs=1e-5)
        assert matrix[k] == pytest.approx((down[1] - up[1]) / 2e-5, abs=1e-5)


def long_study():
    p = probabilities(0.4, 0.2, (60, 60))
    return [3000] * 60, np.random.default_rng(1).binomial(3000, p)


@pytest.mark.parametrize("study", [WINTER, long_study()], ids=["winter", "60 years"])
def test_s_and_its_variance_are_brownies_formulas(study):
    N, r = map(np.array, study)
    R, C, T = r.sum(1), r.sum(0), np.array([r[: i + 1, i:].sum() for i in range(len(N))])
    own = 1 / R - 1 / N
    cv = np.sqrt(own[:-1] + own[1:] + 1 / (T - C)[:-1] - 1 / T[:-1])
    table = survival.fit(N, r).estimates(c_hat=4).query("parameter == 'S'")
    assert table["estimate"].tolist() == pytest.approx((R / N * (1 - C / T))[:-1] / (R / N)[1:])
    assert (table["se"] / table["estimate"]).tolist() == pytest.approx(2 * cv)


def test_products_count_once_and_are_not_reported():
    p = probabilities([0.5, 0.6, 0.7, 0.4], [0.1, 0.2, 0.15, 0.1], (2, 4))
    fit = survival.fit([10**6] * 2, (10**6 * p).round())
    table = fit.estimates()
    assert (table["parameter"] + table["period"]).tolist() == ["S1", "f1", "f2"]
    assert table["estimate"].tolist() == pytest.approx([0.5, 0.1, 0.2])
    assert (fit.parameters, fit.df) == (5, 2)  # S2 f3 and S2 S3 f4 are the other two


def test_a_boundary_gets_the_profile_limit():
    N, r = [400, 400], [[80, 0], [0, 90]]
    fit = survival.fit(N, r, "constant", "constant")

    def rise(S):
        best = least(lambda f: neg2loglik(N, r, probabilities(S, f, (2, 2))), 1)
        return best.fun - fit.neg2loglik - 3.841459

    row = fit.estimates().iloc[0]
    assert (row["estimate"], row["lower"], row["boundary"]) == (0, 0, True)
    assert row["upper"] == pytest.approx(brentq(rise, 1e-6, 0.5), rel=1e-4)


def test_non_mixing_agrees_with_an_independent_fit():
    fit = survival.fit(*WINTER, "constant", "constant", mixing=False)
    row = fit.estimates(interval="profile").iloc[0]
    assert fit.neg2loglik == pytest.approx(2943.74, abs=0.005)
    assert [row["estimate"], row["lower"], row["upper"]] == pytest.approx(
        [0.45, 0.18, 0.91], abs=0.005
    )


def test_seasons_of_unequal_length_give_monthly_rates():
    months = np.array([8, 4, 8, 4])
    p = probabilities(np.resize([0.9, 0.7], 4) ** months, [0.1, 0.3], (4, 4))
    study = survival.Study([10**8] * 4, (10**8 * p).round(), seasons=list("wsws"), months=months)
    fit = survival.fit(study, survival="season", recovery="season")
    assert fit.estimates()["estimate"].tolist() == pytest.approx([0.9, 0.7, 0.1, 0.3], rel=1e-5)
    assert fit.annual_survival()["estimate"].item() == pytest.approx(0.9**8 * 0.7**4, rel=1e-5)


def test_a_fit_that_does_not_converge_gives_no_number(monkeypatch):
    good = survival.fit(*WINTER)
    monkeypatch.setattr(_newton, "MAX_ITERATIONS", 1)
    with pytest.warns(DataWarning, match="Left out: .* did not converge"):
        fit, comparison = survival.fit(*WINTER), survival.compare(survival.Study(*WINTER))
        draws = good.bootstrap(20, rng=1)
    assert not fit.converged
    assert fit.estimates().empty and comparison.annual_survival(every_year=True).empty
    assert comparison.mean_survival().isna().all()
    assert draws.intervals().isna().all(axis=None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([10], [[11]]), "more of cohort 1 than were released"),
        (([10, 10], [[1, 1], [1, 1]]), "before its release"),
        (([10], [[-1]]), "recoveries must be zero or more, not -1"),
        (([10], [[0.5]]), "whole numbers"),
        (([10, 10], [[1, 1]]), "released has 2 entries"),
        (([10], [[1] + [0] * 200]), "at most 200"),
        (([10], [[1]], "sometimes"), "survival must be one of"),
        (([10], [[1]], "season"), "needs each period's season"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        survival.fit(*arguments)
