import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, outside

from bluecrab import DataWarning, InputError, dredge, simulate, survey
from bluecrab.tables import Data

STRATA = pd.DataFrame({"stratum": ["a", "b"], "area_km2": [1.0, 3.0]})
Q = pd.DataFrame({"vessel": ["V"], "first_year": 2000, "last_year": 2199, "q": 0.5, "se": 0.05})
# Station 1 is towed twice. Station densities are 4, 0 | 2, 6, 10 crabs per 100 m², after q.
TOWS = pd.DataFrame(
    {"year": 2030, "stratum": list("aaabbb"), "station": list("112345"), "tow": list("121111")}
).assign(vessel="V", area_m2=100.0, catch=[1, 3, 0, 1, 3, 5])


def estimate(tows=TOWS, strata=STRATA, q=Q, **options):
    return dredge.abundance(dredge.catches(tows), strata, q, **options)


def test_noaa_pollock_biomass_and_variance_in_all_seven_years():
    hauls = pd.read_csv(outside("pollock_stations.csv"))
    official = pd.read_csv(outside("pollock_official_estimates.csv"))
    tows = hauls.assign(
        station=hauls["station"].fillna(hauls.index.to_series().astype(str)),
        vessel="V",
        area_m2=10_000,
        catch=hauls["cpue_kg_per_ha"] / 1000,
    )
    table = estimate(tows, pd.read_csv(outside("pollock_strata.csv")), Q.assign(q=1))
    assert table["year"].tolist() == list(range(2008, 2015))
    assert table["abundance"].tolist() == pytest.approx(official["biomass_mt"], rel=1e-6)
    assert (table["se_sampling"] ** 2).tolist() == pytest.approx(official["biomass_var"], rel=1e-6)


def test_a_survey_worked_by_hand():
    row = estimate().iloc[0]
    N, variance = 1e4 * 2 + 3e4 * 6, 1e8 * 8 / 2 + 9e8 * 16 / 3
    assert (row["abundance"], row["se_sampling"] ** 2) == pytest.approx((N, variance))
    assert row["se"] ** 2 == pytest.approx(variance + (0.1 * N) ** 2)
    assert (row["density"], row["relative_density"]) == pytest.approx((50, 25))
    assert estimate(total_area_km2=8)["abundance"].item() == pytest.approx(2 * N)


def test_separate_catchabilities_have_separate_errors():
    row = estimate(TOWS.assign(vessel=list("VVVWWW")), q=pd.concat([Q, Q.assign(vessel="W")])).iloc[
        0
    ]
    assert row["se"] ** 2 - row["se_sampling"] ** 2 == pytest.approx(2000**2 + 18_000**2)


def test_strata_may_change_by_year():
    tows = pd.concat([TOWS, TOWS.assign(year=2031)])
    strata = pd.concat([STRATA.assign(year=2030), STRATA.assign(year=2031, area_km2=[3, 1])])
    assert estimate(tows, strata)["abundance"].tolist() == pytest.approx([200_000, 120_000])


def test_a_lone_station_is_centred_on_the_surveys_mean():
    with pytest.warns(DataWarning, match="Stratum a has one station in 2030") as caught:
        row = estimate(TOWS.drop(2), STRATA.assign(area_km2=[1, 19])).iloc[0]
    assert (row["abundance"], len(caught)) == (pytest.approx(1_180_000), 1)
    # Its density is 4 crabs per 100 m², and the survey's is 5.9.
    assert row["se_sampling"] ** 2 == pytest.approx(1e8 * 1.9**2 + 361e8 * 16 / 3)
    assert row["lower"] < 1_180_000 < row["upper"]


def test_one_station_in_a_large_stratum_leaves_that_year_no_errors():
    tows = pd.concat([TOWS.drop(2), TOWS.assign(year=2031)])
    with pytest.warns(DataWarning, match="Left out: The standard errors and limits in 2030"):
        table = estimate(tows)
    assert table["abundance"].tolist() == pytest.approx([220_000, 200_000])
    assert table[["se_sampling", "se", "lower", "upper"]].count(axis=1).tolist() == [0, 4]


def test_a_q_with_no_error_leaves_only_the_error_of_sampling():
    given = dredge.choose_catchability(TOWS, Q.drop(columns="se"), None)
    with pytest.warns(DataWarning, match="Left out: The limits of abundance in 2030"):
        row = estimate(q=given).iloc[0]
    variance = 1e8 * 8 / 2 + 9e8 * 16 / 3
    assert (row["abundance"], row["se_sampling"] ** 2) == pytest.approx((200_000, variance))
    assert row[["se", "lower", "upper"]].isna().all()
    assert estimate(q=given.assign(se=0))["se"].item() ** 2 == pytest.approx(variance)


def test_a_year_whose_q_is_blank_has_no_abundance():
    q = pd.concat([Q.assign(last_year=2030), Q.assign(first_year=2031, q=np.nan, se=np.nan)])
    table = estimate(pd.concat([TOWS, TOWS.assign(year=2031)]), q=q)
    assert table.set_index("year")["abundance"].to_dict() == pytest.approx({2030: 200_000})


def test_a_survey_of_one_station_has_no_errors():
    with pytest.warns(DataWarning, match="Left out: The standard errors and limits"):
        row = estimate(TOWS.head(2), STRATA.head(1)).iloc[0]
    assert row["abundance"] == pytest.approx(40_000)
    assert row[["se_sampling", "se", "lower", "upper"]].isna().all()


@pytest.mark.parametrize(
    ("tows", "message"),
    [
        (TOWS.drop(columns="vessel"), "every tow needs its vessel"),
        (TOWS.drop(columns="area_m2"), "every tow needs its area_m2"),
        (TOWS.assign(stratum=list("aaabbz")), "stratum 'z'"),
        (TOWS.assign(vessel="Ghost"), "vessel 'Ghost'"),
        (TOWS.assign(area_m2=0), "swept area must be more than zero"),
    ],
)
def test_errors_name_the_value(tows, message):
    with pytest.raises(InputError, match=message):
        estimate(tows)


def test_swept_area_three_ways():
    ends = {"start_lat": 38.0, "start_lon": -76.0, "end_lat": [38.0, 38.0, 38.001, 38.0]}
    tows = pd.DataFrame(ends | {"end_lon": [-76, -76, -76, -76.001]}).assign(
        area_m2=[150, None, None, None], distance_m=[1, 100, None, None]
    )
    north = 1.83 * 111.195  # a thousandth of a degree, in metres
    expected = [150, 183, north, north * np.cos(np.radians(38))]
    assert dredge.swept_area(tows) == pytest.approx(expected, rel=1e-5)


def test_crabs_are_counted_by_age_and_sex_without_the_dead():
    crabs = pd.DataFrame(
        {"width_mm": [60, 60.1, 130, 130, 20], "sex": list("MFMMF"), "dead": [0, 0, 0, 1, 0]}
    ).assign(year=2030, station="2", tow="1", count=[1, 2, 4, 8, 16])
    table = dredge.catches(TOWS.drop(columns="catch"), crabs)
    assert table["total"].tolist() == [0, 0, 23, 0, 0, 0]
    groups = ["age0", "age1plus", "male_age1plus", "female_age1plus", "male", "female"]
    assert table.loc[2, groups].tolist() == [17, 6, 4, 2, 5, 18]
    dead = dredge.winter_kill(TOWS.assign(date="2030-03-01"), crabs).set_index(["month", "size"])
    assert dead["percent_dead"][3].tolist() == pytest.approx([0, 0, 100 * 8 / 12])
    with pytest.raises(InputError, match=r"'station': '9'.*no tow"):
        dredge.catches(TOWS, crabs.assign(station="9"))


def test_the_measured_crabs_are_raised_to_the_catch():
    crabs = pd.DataFrame({"station": list("3445"), "width_mm": [30, 30, 130, 130], "sex": "F"})
    tows = TOWS.drop(0).assign(catch=[12, 0, 1, 8, 6])
    with pytest.warns(DataWarning, match="In 3 of 5 tows.*no crabs measured .1 of them"):
        table = dredge.catches(tows, crabs.assign(year=2030))
    assert table["total"].tolist() == [12, 0, 1, 8, 6]
    # Nothing was measured in stratum a, so it takes the survey's 10 adults in 15 crabs.
    assert table["female_age1plus"].tolist() == pytest.approx([8, 0, 0, 4, 6])


def test_a_catch_that_counts_the_dead_does_not_revive_them():
    crabs = pd.DataFrame({"year": 2030, "station": "4", "width_mm": 90, "dead": [0, 0, 1]})
    assert dredge.catches(TOWS.loc[[4]], crabs.assign(sex="M"))["total"].item() == 2


def test_a_year_with_no_crabs_measured_has_a_total_and_no_groups():
    crabs = pd.DataFrame({"year": [2030], "station": "5", "width_mm": 90, "sex": "F"})
    tows = pd.concat([TOWS, TOWS.assign(year=2031)]).drop(0)
    with pytest.warns(DataWarning, match="None was measured in 2031"):
        table = dredge.abundance(dredge.catches(tows, crabs), STRATA, Q)
    later = table.query("year == 2031")
    assert later[["group", "abundance"]].to_numpy().tolist() == [["total", pytest.approx(210_000)]]
    assert len(table) == 8


def test_the_simulated_truth_is_recovered():
    records = simulate.survey(years=[2101], stations=40_000, rng=5)
    tables = records.tables
    true_q = Q.iloc[[0, 0, 0]].assign(
        vessel=["Vessel A", "Vessel B", "Vessel C"], q=[0.25, 0.24, 0.18]
    )
    table = dredge.abundance(
        dredge.catches(tables["tows"], tables["crabs"]), tables["strata"], true_q
    )
    both = table.merge(records.truth, on=["year", "group"])
    assert len(both) == 7
    assert ((both["abundance_x"] - both["abundance_y"]).abs() < 3.5 * both["se_sampling"]).all()


def test_ignoring_the_error_of_q_loses_coverage():
    table = simulate.survey_coverage(surveys=300, rng=2).set_index("catchability")
    assert table["sampling_only"]["known"] == pytest.approx(0.95, abs=0.04)
    assert table["with_catchability"]["regression"] > table["sampling_only"]["regression"] + 0.15


def test_limits_use_satterthwaites_t_when_q_has_degrees_of_freedom():
    row = estimate(q=Q.assign(df=4)).iloc[0]
    parts, df = np.array([1e8 * 8 / 2, 9e8 * 16 / 3, 20_000**2]), np.array([1, 2, 4])
    t = stats.t.ppf(0.975, parts.sum() ** 2 / (parts**2 / df).sum())
    limits = 200_000 * np.exp(np.array([-t, t]) * np.sqrt(np.log1p(parts.sum() / 200_000**2)))
    assert row[["lower", "upper"]].tolist() == pytest.approx(limits)


def test_no_interval_has_zero_width():
    known = Q.drop(columns="se")
    empty = estimate(TOWS.assign(catch=0), q=known).iloc[0]
    # A crab in stratum b stands for 3 km² / (3 × 100 m² × 0.5).
    assert (empty["lower"], empty["upper"]) == pytest.approx((0, 3.689 * 20_000), rel=1e-3)
    alike = estimate(TOWS.drop(1).assign(catch=4), q=known).iloc[0]
    assert alike["se"] ** 2 == pytest.approx(8 * 10_000**2 + 12 * 20_000**2)


def test_a_q_that_varies_by_year_leaves_a_steady_stock_steady(tmp_path):
    shutil.copytree(ROOT / "tests/cases/q-varies-by-year", tmp_path, dirs_exist_ok=True)
    table = survey.Estimates(data := Data(tmp_path)).both_methods
    papers, ours = (part for _, part in table.groupby("method", sort=False))
    assert papers["abundance"].tolist() == pytest.approx([0.53e6, 1.47e6], rel=0.01)
    assert ours["abundance"].tolist() == pytest.approx([1e6, 1e6], rel=0.005)
    assert ((ours["lower"] < 1e6) & (ours["upper"] > 1e6)).all()
    passes = data["depletion"]
    sparse = passes.assign(catch=passes["catch"].mask(passes["year"] == 2030, 4 // passes["pass"]))
    sparse.to_csv(tmp_path / "depletion.csv", index=False)
    assert set(survey.Estimates(Data(tmp_path)).both_methods["year"]) == {2031}


@pytest.mark.parametrize("method", ["regression", "leslie", "removal", "adjusted"])
def test_the_case_of_unequal_effort(method):
    passes = Data(ROOT / "tests/cases/unequal-effort")["depletion"]
    assert dredge.depletion(passes, method=method)["q"].item() == pytest.approx(0.3, abs=1e-4)


def test_replicate_tows_are_paired_within_their_stations():
    first, second = [0, 4, 9, 2], [1, 3, 5, 4]
    tows = pd.DataFrame({"station": list("abcdedcba"), "catch": [*first, 50, *second[::-1]]})
    tows = tows.assign(year=2030, stratum="s", vessel="V", area_m2=100.0)
    row, r = dredge.replicate_correlation(dredge.catches(tows)).iloc[0], np.corrcoef(first, second)
    assert row[["stations", "r", "worth"]].tolist() == pytest.approx(
        [4, r[0, 1], 2 / (1 + r[0, 1])]
    )
