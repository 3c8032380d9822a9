import numpy as np
import pytest
from support import WINTER

from bluecrab import survival

STUDY = survival.Study(*WINTER)


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_lambert_2006_winter_selection():
    comparison = survival.compare(STUDY, method="paper")
    assert comparison.c_hat == pytest.approx(5.32, abs=0.005)
    assert comparison.table["parameters"].tolist() == [7, 5, 4, 2]
    assert comparison.selected.model == "S(.)f(.)"


def test_the_rule_prefers_a_simpler_model_within_two():
    study = survival.Study([1000] * 2, [[200, 100], [0, 235]])
    comparison = survival.compare(study, method="paper")
    delta = comparison.table.set_index("model")["delta"]
    assert 0 < delta["S(.)f(.)"] < 2
    assert comparison.selected.model == "S(.)f(.)"
    clear = survival.compare(survival.Study([1000] * 2, [[200, 100], [0, 300]]), method="paper")
    assert clear.selected.parameters == 3


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_model_average_has_the_unconditional_variance():
    comparison = survival.compare(STUDY, c_hat=2, method="paper")
    qaic = np.array([f.neg2loglik / 2 + 2 * f.parameters for f in comparison.fits.values()])
    w = np.exp((qaic.min() - qaic) / 2)
    w /= w.sum()
    S, se = np.array(
        [f.estimates(c_hat=2).loc[0, ["estimate", "se"]] for f in comparison.fits.values()], float
    ).T
    row = comparison.averaged().iloc[0]
    assert row["estimate"] == pytest.approx(w @ S)
    assert row["se"] ** 2 == pytest.approx(w @ (se**2 + S**2) - (w @ S) ** 2)


def test_late_recaptures_are_the_two_of_the_fourth_year():
    assert np.argwhere(STUDY.recoveries != STUDY.without_late().recoveries).tolist() == [[0, 3]]
