import tracemalloc

import numpy as np
import pytest
from support import WINTER

from bluecrab import InputError, survival
from bluecrab.survival._design import cells
from bluecrab.survival._newton import rates
from bluecrab.survival._resample import refits


@pytest.mark.parametrize(
    ("study", "boundary"),
    [(WINTER, 0), (([30, 30, 30], [[4, 4, 3], [0, 5, 4], [0, 0, 4]]), 1)],
)
def test_batched_and_single_fits_agree_on_boundaries_too(study, boundary):
    fit = survival.fit(*study, recovery="constant")
    counts, solution = next(refits(fit._design.likelihood, fit._theta, 2000, 1))
    batched = rates(solution.theta).T
    edges = np.flatnonzero((batched == boundary).any(1))
    assert len(edges) >= 3
    for k in [*range(20), *edges[:10]]:
        matrix = np.zeros_like(fit.study.recoveries)
        matrix[cells(fit.study)] = counts[:, k]
        single = survival.fit(study[0], matrix, recovery="constant")
        assert batched[k] == pytest.approx(single.estimates()["estimate"].to_numpy(), abs=1e-6)


def test_bootstrap_keeps_zeros_as_often_as_they_should_occur():
    fit = survival.fit(*WINTER, survival="time", recovery="constant")
    draws = fit.bootstrap(50_000, rng=1).estimates
    assert list(draws) == ["S[1]", "S[2]", "S[3]", "f[all]"]
    assert len(draws) == 50_000
    # The first S is zero just when none of the first 219 tags comes back late.
    S1, S2, S3, f = fit.estimates()["estimate"]
    chance = (1 - S1 * f * (1 + S2 + S2 * S3)) ** 219
    assert (draws["S[1]"] == 0).mean() == pytest.approx(chance, abs=4 * (chance / 50_000) ** 0.5)


def test_bootstrap_spread_matches_the_curvature_in_a_large_study():
    fit = survival.fit(*(100 * np.array(x) for x in WINTER), recovery="constant")
    se = fit.bootstrap(5000, rng=1).intervals()["se"]
    assert se.to_numpy() == pytest.approx(fit.estimates()["se"].to_numpy(), rel=0.05)


def test_a_seed_and_a_generator_repeat():
    fit = survival.fit(*WINTER)
    first = fit.bootstrap(50, rng=7).estimates
    assert first.equals(fit.bootstrap(50, rng=np.random.default_rng(7)).estimates)
    assert not first.equals(fit.bootstrap(50, rng=8).estimates)
    with pytest.raises(InputError, match="replicates"):
        fit.bootstrap(0)


@pytest.mark.slow
def test_a_million_replicates_need_little_more_memory_than_their_result():
    fit = survival.fit(survival.Study(*WINTER), recovery="constant")
    tracemalloc.start()
    result = fit.bootstrap(1_000_000, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.converged.all()
    assert peak < 2.5 * result.estimates.to_numpy().nbytes


def test_simulated_statistics_average_their_df_in_a_large_study():
    fit = survival.fit(
        [5000] * 3, [[1000, 520, 240], [0, 990, 510], [0, 0, 1020]], "constant", "constant"
    )
    table = fit.goodness_of_fit(10_000, rng=1)
    assert table["simulated_mean"].tolist() == pytest.approx([4, 4], abs=0.12)
    assert table["p_value"][1] == pytest.approx(fit.p_value, abs=0.02)


def test_all_three_intervals_reach_95_percent_in_a_large_study():
    truth = survival.fit([5000] * 2, [[1000, 500], [0, 1000]], "constant", "constant")
    row = survival.coverage(truth, studies=1000, rng=1).iloc[0]
    assert row[["wald", "profile", "bootstrap"]].tolist() == pytest.approx([0.95] * 3, abs=0.025)


def test_the_planner_matches_the_expected_information():
    N, S, f = 20_000, 0.5, 0.2
    p = np.array([f, S * f, 1 - f - S * f, f, 1 - f])
    slopes = np.array([[0, f, -f, 0, 0], [1, S, -1 - S, 1, -1]])
    se = np.linalg.inv(N * (slopes / p) @ slopes.T)[0, 0] ** 0.5
    row = survival.plan([N], [2], S=S, f=f, replicates=5000, rng=1).iloc[0]
    assert (row["mean"], row["se"]) == pytest.approx((S, se), rel=0.04)
