"""Direct and joint M where fishing changes, or new tags do not mix."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from support import ROOT

from bluecrab import mortality, survival, synthesis
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
CASES = ROOT / "tests" / "cases"


@pytest.fixture(scope="module")
def bass():
    data = Data(CASES / "non-mixing")
    return survival.compare(data.studies["bass"]), data["exploitation"]


def test_direct_m_is_the_estimate_that_holds_if_tags_do_not_mix(bass):
    table = mortality.direct(*bass)
    # From its second year on, a cohort's returns go 59, 38, 24, 15, 10.
    S = (38 + 24 + 15 + 10) / (59 + 38 + 24 + 15)
    M = -np.log(S) * (1 - 0.2 / (1 - S))
    assert table["M"].tolist() == pytest.approx([M] * 5, abs=0.005)


def test_joint_m_is_the_estimate_that_holds_if_tags_do_not_mix(bass):
    fits = synthesis.joint_fits(*bass)
    assert (fits[0].M, fits[0].M_non_mixing) == pytest.approx((0.2, 0.2), abs=0.005)
    assert not any(fit.mixing for fit in fits.values())
    assert not mortality.joint(*bass, mixing=True)


def test_the_papers_method_takes_tags_to_mix(bass):
    models = survival.compare(bass[0].study, method="paper")
    assert mortality.direct(models, bass[1])["M"].mean() == pytest.approx(0.09, abs=0.005)


def test_limits_hold_either_way_where_mixing_is_in_doubt():
    models = survival.compare(Data().studies["winter"], method="pooled")
    u = Data()["exploitation"].assign(u=0.35)
    assert models.in_doubt
    default, mixed, unmixed = (mortality.joint(models, u, mixing=m) for m in (None, True, False))
    assert default.M == mixed.M
    assert default.lower == unmixed.lower < mixed.lower
    assert default.upper == max(mixed.upper, unmixed.upper)


def test_tags_that_mix_get_no_second_estimate():
    data = Data(CASES / "u-changes")
    study, u = data.studies["winter"], data["exploitation"]
    assert mortality.direct(study, u)["M_non_mixing"].isna().all()
    assert np.isnan(mortality.joint(study, u).M_non_mixing)


def test_a_cut_in_fishing_is_not_read_as_a_change_in_natural_mortality():
    study = Data(CASES / "chat-hides-change").studies["crab"]
    # At M = 0.8, these rates give the fall in returns that the early and the late cohorts show.
    u = [(1 + 0.8 / np.log(S)) * (1 - S) for S in np.repeat([17 / 178, 24 / 118], 3)]
    rates = pd.DataFrame({"year": study.years, "u": u})
    table, joint = mortality.direct(study, rates), mortality.joint(study, rates)
    # Brownie's closed form, from each cohort's returns R, each year's C, and T still to come.
    R, C = study.recoveries.sum(axis=1), study.recoveries.sum(axis=0)
    T, back = np.cumsum(R) - np.cumsum(C) + C, R / study.released
    S = (back * (1 - C / T))[:-1] / back[1:]
    assert table["M"].tolist() == pytest.approx(-np.log(S) * (1 - u[:-1] / (1 - S)), abs=1e-4)
    assert ((table["lower"] < 0.8) & (table["upper"] > 0.8)).all()
    assert (joint.M, joint.rejected) == (pytest.approx(0.8, abs=0.03), False)


def expected_returns(released, u, M):
    F = [brentq(lambda F, x=x: F / (F + M) * (1 - np.exp(-F - M)) - x, 0, 9) for x in u[:-1]]
    alive = np.exp(-np.cumsum([0, *(M + np.array(F))]))
    return np.triu(alive / alive[:, None] * 0.37 * u * released[:, None]).round()


def test_limits_allow_for_a_change_in_fishing_that_the_tags_cannot_prove():
    u, M = np.array([0.6, 0.6, 0.5, 0.5]), 0.8
    study = survival.Study(
        [700] * 4, expected_returns(np.full(4, 700), u, M), periods=range(2031, 2035)
    )
    rates = pd.DataFrame({"year": study.years, "u": u})
    pooled, paper = (
        mortality.direct(survival.compare(study, c_hat=1, method=method), rates).iloc[1]
        for method in ("pooled", "paper")
    )
    assert pooled["model"] == "S(t)f(.)"
    assert pooled["M"] == pytest.approx(paper["M"])
    assert paper["M"] > M  # the fall in f is read as deaths, so the lower limit must give way
    assert pooled["lower"] < paper["lower"] - 0.01


def test_a_known_change_in_fishing_is_not_taken_for_overdispersion():
    u, M, released = np.array([0.748, 0.578, 0.628, 0.6]), 0.8, np.array([219, 537, 985, 647])
    study = survival.Study(released, expected_returns(released, u, M), periods=range(2031, 2035))
    rates = pd.DataFrame({"year": study.years, "u": u})
    assert set(mortality.direct(study, rates)["c_hat"]) == {1}
