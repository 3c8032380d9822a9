"""M from tags and catch, on designs that the paper did not have."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize
from scipy.special import xlogy
from scipy.stats import chi2
from support import ROOT, WINTER

from bluecrab import DataWarning, mortality, survival, synthesis
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore:These tags leave fewer", "ignore:.*not mix")
STUDY = survival.Study(*WINTER, periods=range(2002, 2006))
U = pd.DataFrame({"year": [2002, 2003, 2004], "u": [0.748, 0.578, 0.628]})


def papers(study, c_hat=None):
    return survival.compare(study, c_hat=c_hat, method="paper")


def test_a_changing_u_is_a_changing_f():
    data = Data(ROOT / "tests" / "cases" / "u-changes")
    table = mortality.direct(data.studies["winter"], data["exploitation"])
    assert table["M"].tolist() == pytest.approx([0.81, 0.81, 0.80], abs=0.005)
    assert set(table["model"]) == {"S(t)f(t)"}
    paper = mortality.direct(papers(data.studies["winter"]), data["exploitation"])
    assert paper["M"].tolist() == pytest.approx([0.60, 0.99, 1.27], abs=0.005)


def neg2loglik(M, reporting, last_f, u, counts=WINTER[1]):
    N, r = np.array(WINTER[0]), np.array(counts)
    F = [brentq(lambda F, u=x: F / (F + M) * (1 - np.exp(-F - M)) - u, 0, 999) for x in u]
    alive = np.exp(-np.cumsum([0, *(M + np.array(F))]))
    p = np.triu(alive / alive[:, None] * [*(reporting * u), last_f])
    return -2 * (xlogy(r, p).sum() + (N - r.sum(1)) @ np.log(1 - p.sum(1)))


def least(function, start):
    return minimize(function, start, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-9})


def test_an_uncertain_u_is_optimised():
    fit, sd = mortality.joint(papers(STUDY), U, u_cv=0.2), np.sqrt(np.log(1.04))

    def penalised(x):
        return neg2loglik(*x[:3], U["u"] * np.exp(sd * x[3])) / fit.c_hat + x[3] ** 2

    best = least(penalised, [0.8, 0.4, 0.2, -0.1]).x
    assert (fit.M, fit.reporting_rate) == pytest.approx(best[:2], abs=2e-4)
    assert round(fit.M, 3) == 0.859


def test_each_u_can_have_an_error_of_its_own():
    fit = mortality.joint(papers(STUDY, 2), U.assign(se=[0, 0.0578, 0]))

    def penalised(x):
        error = np.exp([0, np.sqrt(np.log(1.01)) * x[3], 0])
        return neg2loglik(*x[:3], U["u"] * error) / 2 + x[3] ** 2

    assert pytest.approx(least(penalised, [0.8, 0.4, 0.2, 0.1]).x[0], abs=2e-4) == fit.M


def test_the_joint_model_is_tested_against_the_general_one():
    fit = mortality.joint(papers(STUDY, 2), U)
    best = least(lambda x: neg2loglik(*x, U["u"]), [0.8, 0.4, 0.2])
    rise = best.fun - survival.fit(STUDY).neg2loglik
    assert (fit.df, fit.p_value) == pytest.approx((7 - 3, chi2.sf(rise / 2, 4)), rel=1e-4)


def test_tags_that_contradict_u_give_no_joint_m():
    data = Data(ROOT / "tests" / "cases" / "u-changes")
    study, u = data.studies["winter"], data["exploitation"]
    assert pytest.approx(0.8, abs=0.02) == synthesis.joint_fits(survival.compare(study), u)[0].M
    with pytest.warns(DataWarning, match="reject one M"):
        assert not mortality.joint(study, u.assign(u=0.5))


def test_an_error_that_pushes_u_to_one_still_gives_the_profile_limit():
    counts = [[62, 0, 0, 0], [0, 120, 12, 0], [0, 0, 230, 20], [0, 0, 0, 140]]
    study = survival.Study(WINTER[0], counts, periods=range(2002, 2006))
    u, sd = np.array([0.92, 0.71, 0.77]), np.sqrt(np.log(1.01))
    fit = mortality.joint(papers(study, 1), U.assign(u=u), u_cv=0.1)

    def profile(M):
        def penalised(x):
            error = min(x[2], np.log(0.999 / u[0]) / sd)
            return neg2loglik(M, *x[:2], u * np.exp(sd * error), counts) + x[2] ** 2

        return least(penalised, [0.3, 0.2, 0.1]).fun

    assert profile(fit.lower) - profile(fit.M) == pytest.approx(3.8415, abs=0.05)


def test_overdispersion_that_no_model_of_survival_can_measure_is_no_misfit():
    # Simulated with M = 0.8 and a reporting rate of 0.37. Tags go in threes, so the true ĉ is 3.
    by_years_at_large = [
        [50, 35, 43, 47, 64, 35, 48, 56, 55, 40, 58, 48],
        [0, 6, 4, 3, 0, 4, 4, 5, 1, 5, 10],
        [1, 1, 1, 0, 0, 0, 1, 0, 0, 1],
    ]
    counts = 3 * sum(np.diag(sets, k) for k, sets in enumerate(by_years_at_large))
    models = survival.compare(survival.Study([600] * 12, counts, periods=range(2001, 2013)))
    u = pd.DataFrame({"year": models.study.years, "u": [0.748, 0.578, 0.628, 0.6] * 3})
    assert models.c_hat == 1
    joint, alone = mortality.joint(models, u), survival.instantaneous(models, 0.37)
    assert joint.lower < 0.8 < joint.upper
    assert alone.estimates["lower"][0] < 0.8 < alone.estimates["upper"][0]
    assert min(joint.c_hat, alone.c_hat) > 2


def test_a_short_study_keeps_its_test_of_fit():
    counts = [[200, 20, 2], [0, 130, 20], [0, 0, 200]]
    study = survival.Study([1000] * 3, counts, periods=[2002, 2003, 2004])
    with pytest.warns(DataWarning, match="reject one M"):
        assert not mortality.joint(study, U.assign(u=0.6))
