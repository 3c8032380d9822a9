import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from bluecrab import juvenile, simulate

START = pd.Timestamp("2030-07-01")


def scrapes(days, tagged, cohort="A", area=20.0):
    dates = START + pd.to_timedelta(days, unit="D")
    return pd.DataFrame(
        {"cohort": cohort, "release_date": START, "date": dates, "area_m2": area, "tagged": tagged}
    )


def test_both_estimators_recover_a_known_rate():
    days = np.repeat([1, 3, 6, 10], 300)
    table = juvenile.decay(
        scrapes(days, np.random.default_rng(1).poisson(50 * np.exp(-0.2 * days)))
    )
    assert table["rate_per_day"].tolist() == pytest.approx([0.2, 0.2], abs=0.005)
    row = table.iloc[1]
    assert row["percent_per_day"] == pytest.approx(100 * (1 - np.exp(-row["rate_per_day"])))
    assert row["half_life_lower"] == pytest.approx(np.log(2) / row["upper"])
    assert row["per_year_upper"] == pytest.approx(365 * row["upper"])


def test_each_estimator_matches_its_library_counterpart():
    days, area = np.repeat([1, 2, 5, 8, 12], 2), np.tile([20.0, 35.0], 5)
    tagged = np.array([9, 30, 2, 11, 0, 0, 3, 1, 0, 2])
    log_mean, counts = (
        row for _, row in juvenile.decay(scrapes(days, tagged, area=area)).iterrows()
    )
    glm = sm.GLM(tagged, sm.add_constant(days), sm.families.Poisson(), offset=np.log(area))
    glm = glm.fit(scale="X2", use_t=True, tol=1e-12)
    assert (counts["rate_per_day"], counts["se"]) == pytest.approx((-glm.params[1], glm.bse[1]))
    assert (counts["upper"], counts["lower"]) == pytest.approx(-glm.conf_int()[1])
    density = (tagged / area).reshape(5, 2).mean(1)
    line = stats.linregress([1, 2, 8, 12], np.log(density[density > 0]))
    assert (log_mean["rate_per_day"], log_mean["se"]) == pytest.approx((-line.slope, line.stderr))
    assert (log_mean["days_left_out"], counts["days_left_out"]) == (1, 0)


def test_a_thin_cohort_gets_a_reason_and_does_not_stop_the_others():
    cohorts = {"good": [8, 4, 2], "short": [8, 4], "sparse": [8, 1, 0], "none": [0, 0, 0]}
    tows = pd.concat(scrapes(range(len(y)), y, name) for name, y in cohorts.items())
    table = juvenile.decay(tows).set_index(["cohort", "method"])
    assert table["rate_per_day"]["good"].tolist() == pytest.approx([np.log(2)] * 2)
    assert (table["rate_per_day"].isna() == (table["reason"] != "")).all()
    assert table["rate_per_day"].count() == 3
    assert table["reason"]["sparse", "log_mean"] == "fewer than three days with tagged crabs"


def test_dropping_empty_days_flattens_the_log_mean():
    table = simulate.decay_bias([0.2], cohorts=1000, rng=3).query("sampling == 'every day'")
    bias = table.set_index("method")["bias"]
    assert bias["log_mean"] < -0.1
    assert abs(bias["counts"]) < 0.05


SEINE = pd.DataFrame(
    {"cohort": "A", "tide": list("1122"), "origin": ["hatchery", "wild"] * 2}
).assign(minutes=[30, 60, 30, 60], count=[10, 8, 0, 2])


def test_emigration_rates_have_exact_poisson_limits():
    table = juvenile.emigration_rates(SEINE)
    assert table["per_hour"].tolist() == [20, 8, 0, 2]
    assert stats.poisson.cdf(10, table["upper"][0] / 2) == pytest.approx(0.025)
    assert stats.poisson.sf(9, table["lower"][0] / 2) == pytest.approx(0.025)
    assert table["lower"][2] == 0
    assert juvenile.origin_ratio(SEINE)["ratio"].item() == pytest.approx(2)


def test_emigrations_share_of_the_loss():
    tows = scrapes([1, 2, 3], [8, 4, 2]).assign(released=800)
    row = juvenile.emigration_share(SEINE, tows, juvenile.decay(tows)).iloc[0]
    assert (row["lost"], row["share_counted"]) == pytest.approx((700, 10 / 700))
