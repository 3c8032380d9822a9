import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from support import ROOT

from bluecrab import DataWarning, InputError, audit, juvenile, simulate
from bluecrab.tables import Data

START = pd.Timestamp("2030-07-01")
METHODS = ["log_mean", "counts", "daily_counts"]


def scrapes(days, tagged, cohort="A", area=20.0):
    dates = START + pd.to_timedelta(days, unit="D")
    return pd.DataFrame(
        {"cohort": cohort, "release_date": START, "date": dates, "area_m2": area, "tagged": tagged}
    )


def test_the_estimators_recover_a_known_rate():
    days = np.repeat([1, 3, 6, 10], 300)
    table = juvenile.decay(
        scrapes(days, np.random.default_rng(1).poisson(50 * np.exp(-0.2 * days))), methods=METHODS
    )
    assert table["rate_per_day"].tolist() == pytest.approx([0.2] * 3, abs=0.005)
    row = table.iloc[1]
    assert row["percent_per_day"] == pytest.approx(100 * (1 - np.exp(-row["rate_per_day"])))
    assert row["half_life_lower"] == pytest.approx(np.log(2) / row["upper"])
    assert row["per_year_upper"] == pytest.approx(365 * row["upper"])


def test_each_estimator_matches_its_library_counterpart():
    days, area = np.repeat([1, 2, 5, 8, 12], 2), np.tile([20.0, 35.0], 5)
    tagged = np.array([9, 30, 2, 11, 0, 0, 3, 1, 0, 2])
    table = juvenile.decay(scrapes(days, tagged, area=area), methods=["log_mean", "counts"])
    log_mean, counts = table.iloc[0], table.iloc[1]
    glm = sm.GLM(tagged, sm.add_constant(days), sm.families.Poisson(), offset=np.log(area))
    glm = glm.fit(scale="X2", use_t=True, tol=1e-12)
    assert (counts["rate_per_day"], counts["se"]) == pytest.approx((-glm.params[1], glm.bse[1]))
    assert (counts["upper"], counts["lower"]) == pytest.approx(-glm.conf_int()[1])
    density = (tagged / area).reshape(5, 2).mean(1)
    line = stats.linregress([1, 2, 8, 12], np.log(density[density > 0]))
    assert (log_mean["rate_per_day"], log_mean["se"]) == pytest.approx((-line.slope, line.stderr))
    assert (log_mean["days_left_out"], counts["days_left_out"]) == (1, 0)


def test_the_case_fast_decay_has_at_least_poissons_error():
    tows = Data(ROOT / "tests" / "cases" / "fast-decay")["scrapes"]
    table = juvenile.decay(tows, methods=["counts", "daily_counts"])
    assert table[["rate_per_day", "se"]].round(3).to_numpy().tolist() == [[0.730, 0.302]] * 2


def test_daily_counts_match_a_sandwich_built_on_statsmodels():
    days, area = np.array([0, 1, 3, 4, 8, 13]), np.array([40.0, 90, 60, 200, 50, 120])
    totals = np.array([50, 44, 52, 60, 21, 6])
    X = sm.add_constant(days)
    glm = sm.GLM(totals, X, sm.families.Poisson(), offset=np.log(area)).fit(tol=1e-12)
    mu, bread = glm.fittedvalues, glm.cov_params()
    sigma2 = (glm.pearson_chi2 - 4) / (mu @ (1 - glm.get_hat_matrix_diag()))
    extra = (bread @ (X.T * sigma2 * mu**2) @ X @ bread)[1, 1]
    reach = np.sqrt(stats.norm.ppf(0.975) ** 2 * bread[1, 1] + stats.t.ppf(0.975, 4) ** 2 * extra)
    # However a day's catch is split among its tows, the answer is the same.
    tows = scrapes([*days, *days], [*(totals - 3), *[3] * 6], area=[*(area - 10), *[10] * 6])
    row = juvenile.decay(tows, methods=["daily_counts"]).iloc[0]
    assert extra > bread[1, 1]
    assert row["se"] == pytest.approx(np.sqrt(bread[1, 1] + extra))
    assert (row["lower"], row["upper"]) == pytest.approx(-glm.params[1] + np.array([-reach, reach]))


def test_a_rate_that_changes_is_left_out():
    days, totals = np.array([1, 2, 4, 7, 10, 15, 20]), np.array([200, 150, 85, 47, 28, 17, 15])
    with pytest.warns(DataWarning, match="Left out: The rate of cohort A.*constant"):
        rates = juvenile.decay(scrapes(days, totals), methods=METHODS).set_index("method")
    assert rates.drop("log_mean").filter(regex="^rate|lower|upper").isna().all(axis=None)
    slope = np.polyfit(days, np.log(totals), 1)[0]
    assert rates["rate_per_day"]["log_mean"] == pytest.approx(-slope)
    row = rates.loc["daily_counts"]
    glm = sm.GLM(totals, sm.add_constant(days), sm.families.Poisson()).fit(tol=1e-12)
    score = glm.score_test(exog_extra=days[:, None] ** 2.0)[0].item()
    dispersion = max((glm.pearson_chi2 - score) / 4, 1)
    assert row["constant_rate_p"] == pytest.approx(stats.f.sf(score / dispersion, 1, 4))


def test_counts_that_lie_on_a_line_still_have_an_error():
    table = juvenile.decay(scrapes([1, 2, 3], [8, 4, 2]), methods=METHODS)
    assert (table["upper"] - table["lower"] > 1).all()
    assert table["se"][0] == pytest.approx(np.sqrt(1 / 8 + 1 / 2) / 2)  # the slope is (y₃ - y₁)/2


def test_an_unknown_method_is_named():
    with pytest.raises(InputError, match="not 'daily'"):
        juvenile.decay(scrapes([1, 2, 3], [8, 4, 2]), methods=["daily"])


def test_a_thin_cohort_gets_a_reason_and_does_not_stop_the_others():
    cohorts = {"good": [8, 4, 2], "short": [8, 4], "sparse": [8, 1, 0], "none": [0, 0, 0]}
    tows = pd.concat(scrapes(range(len(y)), y, name) for name, y in cohorts.items())
    table = juvenile.decay(tows, methods=METHODS).set_index(["cohort", "method"])
    assert table["rate_per_day"]["good"].tolist() == pytest.approx([np.log(2)] * 3)
    assert (table["rate_per_day"].isna() == (table["reason"] != "")).all()
    assert table["rate_per_day"].count() == 5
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


def share(counts, days=(1, 2, 3), tagged=(8, 4, 2), released=800):
    tows = scrapes(days, tagged).assign(released=released)
    seine = pd.DataFrame({"cohort": "A", "tide": range(len(counts)), "count": counts})
    seine = seine.assign(origin="hatchery", minutes=30)
    return juvenile.emigration_share(seine, tows).iloc[0]


def test_the_case_early_emigration_is_70_percent_of_the_loss_and_none_of_the_decay():
    data = Data(ROOT / "tests" / "cases" / "early-emigration")
    row = juvenile.emigration_share(data["emigration"], data["scrapes"]).iloc[0]
    assert row["lost"] == pytest.approx(300 + 700 * (1 - np.exp(-0.2)), abs=0.5)
    assert row[["share_counted", "share_projected"]].tolist() == pytest.approx([0.70] * 2, abs=5e-3)
    assert (row["left_early"], row["share_of_decay"]) == (300, 0)


def test_only_ebbs_between_the_first_tow_and_the_last_are_part_of_the_decay():
    # Two ebbs pass in the first day, and six in three days. Half of the rest go each day.
    row = share([150, 10, 20, 8, 0, 0, 99])
    assert (row["left_early"], row["counted"], row["lost"]) == pytest.approx((160, 188, 720))
    assert row["share_of_decay"] == pytest.approx(28 / 560)
    assert share([150, 0], days=[0, 1, 2])["left_early"] == 0


def test_steady_emigration_is_projected_to_its_true_share():
    days, ebb = np.array([0, 5, 10, 20]), 12.42 / 24
    left = 1e6 * np.exp(-0.1 * ebb * np.arange(5))
    row = share(np.round(-0.3 * np.diff(left)), days, np.round(1e4 * np.exp(-0.1 * days)), 1e6)
    assert row["share_of_decay"] == pytest.approx(0.3, rel=0.03)


def test_no_share_passes_one():
    with pytest.warns(DataWarning, match="outnumber the fitted loss"):
        row = share([0, 0, 300], tagged=[100, 99, 98])
    assert row[["share_counted", "share_projected", "share_of_decay"]].isna().all()
    with pytest.warns(DataWarning, match="than were released"):
        assert np.isnan(share([900, 0])["share_counted"])
    assert np.isnan(share([300, 0], tagged=[98, 99, 100])["share_counted"])


def test_one_tide_a_day_puts_fewer_ebbs_before_the_first_tow():
    seine = pd.DataFrame({"cohort": "A", "tide": list("abcd"), "origin": "hatchery", "minutes": 30})
    tows = scrapes([2, 3, 4], [8, 4, 2]).assign(released=800)
    tables = seine.assign(count=[8, 4, 2, 1]), tows
    early = [juvenile.emigration_share(*tables, tide_hours=h)["left_early"][0] for h in (12, 24)]
    assert early == [15, 12]


def zoned(days, outside, tagged, area=20.0):
    where = np.where(outside, "outside", "inside")
    return scrapes(days, tagged, area=area).assign(release_area=where)


def test_tows_outside_the_release_area_stay_out_of_the_decay():
    tows = zoned([1, 2, 3, 0, 3, 9], [0, 0, 0, 1, 1, 1], [8, 4, 2, 0, 5, 0]).assign(released=800)
    tows.loc[0, "release_area"] = None  # a blank is inside
    rates = juvenile.decay(tows, methods=METHODS)
    assert rates["rate_per_day"].tolist() == pytest.approx([np.log(2)] * 3)
    row = juvenile.emigration_share(SEINE, tows).iloc[0]
    assert row["lost"] == pytest.approx(10 + 790 * 7 / 8)
    with pytest.warns(DataWarning, match="cohort B. It has no tow inside"):
        juvenile.decay(pd.concat([tows, tows.tail(1).assign(cohort="B")]))
    with pytest.raises(InputError, match="no tow inside"):
        juvenile.decay(tows.tail(2))
    with pytest.raises(InputError, match="inside or outside, not 'out'"):
        juvenile.decay(tows.assign(release_area="out"))


def test_the_outside_ratio_is_a_poisson_regression_with_a_term_for_each_day():
    days, outside = np.array([1, 1, 1, 4, 4, 4, 9, 9, 9]), np.array([0, 0, 1, 0, 1, 1, 0, 1, 1])
    tagged, area = [30, 41, 4, 12, 1, 2, 3, 0, 1], np.array([20.0, 30, 20, 20, 10, 40, 20, 20, 50])
    X = np.column_stack([outside, pd.get_dummies(days, dtype=float)])
    glm = sm.GLM(tagged, X, sm.families.Poisson(), offset=np.log(area)).fit(tol=1e-12)
    row = juvenile.outside_ratio(zoned(days, outside, tagged, area)).iloc[0]
    assert row["ratio"] == pytest.approx(np.exp(glm.params[0]))
    assert (row["tows_outside"], row["tagged_outside"], row["tagged_inside"]) == (5, 8, 86)


@pytest.mark.parametrize("found", [0, 3, 20])
def test_one_days_outside_ratio_has_wilsons_limits(found):
    row = juvenile.outside_ratio(zoned([1, 1], [0, 1], [20 - found, found], [40.0, 20])).iloc[0]
    share = np.array([found / 20, *stats.binomtest(found, 20).proportion_ci(method="wilson")])
    with np.errstate(divide="ignore"):
        assert row[["ratio", "lower", "upper"]].tolist() == pytest.approx(2 * share / (1 - share))


def test_tows_on_different_days_give_no_ratio():
    assert np.isnan(juvenile.outside_ratio(zoned([1, 9], [0, 1], [20, 1]))["ratio"].item())
    assert juvenile.outside_ratio(scrapes([1, 2], [3, 1])).empty


def test_the_simulated_ratio_is_recovered_and_leaves_the_decay_alone():
    tows = simulate.field_releases(outside=0.1).tables["scrapes"]
    pooled = juvenile.outside_ratio(tows.assign(cohort="all")).iloc[0]
    assert pooled["lower"] < 0.1 < pooled["upper"] < 0.3
    pd.testing.assert_frame_equal(
        juvenile.decay(tows), juvenile.decay(simulate.field_releases().tables["scrapes"])
    )


def test_a_flight_on_the_first_ebb_is_not_taken_for_an_effect_of_night():
    seine = pd.DataFrame({"tide": list("zabcc"), "light": ["night", "day", "night", "day", None]})
    seine = seine.assign(cohort="A", origin="hatchery", minutes=[60, 30, 60, 30, 30])
    table = juvenile.night_ratio(seine.assign(count=[190, 5, 10, 5, 99])).set_index("ebbs")
    assert table["ratio"].to_dict() == pytest.approx({"all": 10, "after the first": 1})
    assert table.loc["all", ["day_per_hour", "night_per_hour"]].tolist() == [10, 100]
    assert juvenile.night_ratio(SEINE).empty


def test_catches_that_rise_are_not_passed_off_as_a_loss():
    rates = juvenile.decay(scrapes([1, 2, 3], [2, 4, 8]))
    with pytest.warns(DataWarning, match="cohort A did not fall"):
        assert juvenile.against_adults(rates)["method"].tolist() == ["daily_counts"]


def test_only_simulated_cohorts_get_invented_names(tmp_path):
    invented = simulate.invented_names(Data(), "scrapes")
    assert set(invented) == set(Data()["scrapes"]["cohort"])
    assert invented["Aberdeen 2006-07"] == "Osprey, July"
    assert len(set(invented.values())) == 7
    own = scrapes([1, 2, 3], [8, 4, 2]).assign(cohort="Aberdeen 2006-07")
    own.to_csv(tmp_path / "scrapes.csv", index=False)
    assert simulate.invented_names(Data(tmp_path), "scrapes") == {}
    assert simulate.true_rates(Data(tmp_path)) is None
    assert (
        simulate.true_rates(Data()).set_index("cohort")["rate_per_day"]["Heron, December"] == 0.02
    )
    groups = simulate.invented_names(Data(tmp_path), "lab_survival")
    assert set(groups) == set(Data()["lab_survival"]["group"])


def test_the_lesson_quotes_what_the_reported_losses_leave_after_a_month():
    left = 100 * np.exp(-30 * audit.juvenile.reported_losses().set_index("crabs"))
    assert left.loc["Timberneck cove"].tolist() == pytest.approx([100 * 0.97**30, 100 * 0.9**30])
    assert left.loc["Adults"].min() > 90
    assert left.loc["Aberdeen cove"].max() < 1
