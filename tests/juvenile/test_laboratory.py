import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, outside

from bluecrab import InputError, audit, juvenile

# Their expected values are from R's survival 3.5.3, by default and with conf.type = "log-log".
MEDIAN = ["median_days", "lower", "upper", "log_log_lower", "log_log_upper"]


def curve(days, died):
    return juvenile.kaplan_meier(pd.DataFrame({"group": "A", "days": days, "died": died}))


def test_porcelain_crabs_match_rs_survival_package():
    names = {"Region": "group", "Duration": "days", "Status": "died"}
    trials = pd.read_csv(outside("porcelain_crab_survival.csv")).rename(columns=names)
    curves = juvenile.kaplan_meier(trials)
    at = curves.query("day <= 242").groupby("group")[["survival", "se"]].last()
    assert at.round(4).to_numpy().tolist() == [[0.6750, 0.0428], [0.4786, 0.0422]]
    assert juvenile.log_rank(trials)["chi_square"].item() == pytest.approx(4.6729, abs=5e-5)
    medians = juvenile.median_survival(curves).set_index("group")[MEDIAN]
    assert medians.loc["North"].tolist() == [269.5, 249, 290, 249, 273]
    assert medians.loc["South"].tolist() == [242, 242, 266, 242, 266]


def test_a_censored_curve_by_hand():
    row = curve([2, 3, 5, 6, 6], [1, 0, 1, 0, 0]).set_index("day").loc[5]
    assert (row["at_risk"], row["survival"]) == pytest.approx((3, 8 / 15))
    assert row["se"] == pytest.approx(8 / 15 * np.sqrt(1 / 20 + 1 / 6))


@pytest.mark.parametrize(
    ("days", "died", "words"),
    [
        ([1, 21, 21], [1, 0, 0], "more than 21 days"),
        ([1, 2, 6, 7], [1, 1, 1, 1], "4 days"),
        ([1, 2, 3], [1, 1, 1], "2 days"),
        ([1], [1], "1 day"),
    ],
)
def test_medians(days, died, words):
    assert juvenile.median_survival(curve(days, died))["median"].item() == words


@pytest.mark.parametrize(
    ("days", "died", "expected"),
    [
        ([1, 2, 6, 7], 1, [4, 1, np.nan, 1, np.nan]),
        ([2, 3, 5, 6, 6, 9, 9, 12], [1, 0, 1, 1, 0, 1, 1, 0], [9, 5, np.nan, 2, np.nan]),
        ([3] * 5, 1, [3, np.nan, np.nan, np.nan, np.nan]),
    ],
)
def test_the_medians_limits_match_survfit(days, died, expected):
    found = juvenile.median_survival(curve(days, died))[MEDIAN].iloc[0]
    assert found.tolist() == pytest.approx(expected, nan_ok=True)


def test_deaths_with_no_ties_have_both_pairs_of_limits():
    found = juvenile.median_survival(curve(range(1, 21), 1))
    assert found[MEDIAN].iloc[0].tolist() == [10.5, 7, 16, 5, 15]


def test_a_median_between_two_checks_has_limits_that_are_apart():
    found = juvenile.median_survival(curve(np.repeat([2, 4, 6], [2, 36, 2]), 1))
    assert found[MEDIAN].iloc[0].tolist() == [4, 2, 6, 2, 6]  # R gives 4 for all five


def test_a_curve_that_reaches_zero_is_clean():
    table = curve([1, 2, 2, 4], 1)
    assert not table.isna().any(axis=None)
    assert table["survival"].iloc[-1] == 0
    assert (table["lower"] < table["upper"]).all()


def test_groups_with_no_deaths_have_no_test():
    trials = pd.DataFrame({"group": list("AABB"), "days": 5, "died": 0})
    assert np.isnan(juvenile.log_rank(trials)["p_value"].item())


@pytest.mark.parametrize(("k", "n"), [(40, 43), (22, 22), (0, 5)])
def test_exact_limits_match_scipy(k, n):
    row = juvenile.proportion(k, n).iloc[0]
    assert (row["lower"], row["upper"]) == pytest.approx(stats.binomtest(k, n).proportion_ci())


def test_molts():
    molts = pd.DataFrame({"group": "A", "molt": [1, 1, 2, 2], "days": [2, 3, 8, 10]}).assign(
        width_before_mm=[10, 20, 30, 40],
        width_after_mm=[14, 26, 36, 44],
        tag_retained=[1, 0, 1, None],
    )
    assert juvenile.tag_retention(molts)["estimate"].tolist() == [0.5, 1]
    row = juvenile.growth(molts).iloc[0]
    assert (row["median_percent"], row["slope"]) == pytest.approx((25, -1))
    assert np.isnan(row["lower"])  # these four lie exactly on a line
    assert juvenile.intermolt(molts)["median_days"].item() == 9


@pytest.mark.parametrize(("alive", "days"), [(13, 17), (6, 1)])
def test_the_ledgers_median_follows_from_the_deaths(alive, days):
    points = audit.juvenile.known_points()
    points.loc[points["trial"] == "July wild", "alive"] = alive
    values = audit.juvenile.values(points)
    assert values["hewitt2008.median.wild"] == days


def test_a_row_with_a_count_stands_for_that_many_crabs():
    fates = pd.read_csv(ROOT / "tests" / "cases" / "lab-counts" / "lab_survival.csv")
    curves = juvenile.kaplan_meier(fates)
    last = curves.groupby("group").last()
    assert last["survival"].tolist() == pytest.approx([36 / 40, 6 / 40])
    assert last["se"].tolist() == pytest.approx(np.sqrt([0.9 * 0.1 / 40, 0.15 * 0.85 / 40]))
    assert juvenile.median_survival(curves)["median"].tolist() == ["more than 14 days", "5 days"]
    # The log-rank sum by hand: at risk in A, at risk in all, and deaths in all, on days 2, 5 and 9.
    mine, n, d = np.array([[40, 80, 13], [39, 67, 16], [37, 51, 9]]).T
    variance = np.sum(d * mine / n * (1 - mine / n) * (n - d) / (n - 1))
    chi_square = (4 - np.sum(d * mine / n)) ** 2 / variance
    assert juvenile.log_rank(fates)["chi_square"].item() == pytest.approx(chi_square)


@pytest.mark.parametrize("count", [1.5, -1, np.nan])
def test_a_count_that_is_not_a_number_of_crabs_is_refused(count):
    fates = pd.DataFrame({"group": "A", "days": [1, 2], "died": 1, "count": [3, count]})
    with pytest.raises(InputError, match="count must be"):
        juvenile.kaplan_meier(fates)
