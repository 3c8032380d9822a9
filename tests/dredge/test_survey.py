"""From a folder to a status: the years that tows add, and the tables that must not meet."""

import shutil
import warnings

import numpy as np
import pytest
from support import PUBLISHED, ROOT, write

from bluecrab import DataWarning, InputError, dredge, figures, simulate, survey
from bluecrab.tables import Data, chief

CASES = ROOT / "tests" / "cases"
HEADER = "year,stratum,station,vessel,area_m2,male_age0,female_age0,male_age1plus,female_age1plus"
FEMALES = 9812e6 * 0.5 / 200 / 0.25  # every other tow of 200 m² has one


def folder(path, years=(2026, 2027), km2=9812, extend="yes", **more):
    rows = [f"{year},a,{k},V,200,1,1,{k % 2},{k % 2}" for year in years for k in range(80)]
    q = "vessel,first_year,last_year,q,se / V,1990,2040,0.25,0.05"
    tables = {"tows": " / ".join([HEADER, *rows]), "strata": f"stratum,area_km2 / a,{km2}"}
    (write(path, **tables | more, catchability=q) / "chesapeake.txt").touch()
    return Data(path, {"extend_series": extend})


def test_a_new_year_reaches_the_status_and_a_published_year_is_kept(tmp_path):
    data = folder(tmp_path)
    status = survey.status(data, survey.series(data)).set_index("year")
    published = Data()["survey_series"].set_index("year")["adult_female_millions"] * 1e6
    assert status["adult_females"][:-1].tolist() == pytest.approx(published.tolist())
    new = status.loc[2027]
    assert new["adult_females"] == pytest.approx(FEMALES)
    assert new["three_year_mean"] == pytest.approx((published[-2:].sum() + FEMALES) / 3)
    assert new["lower"] < 72.5e6 < FEMALES < new["upper"]
    assert new["status"] == "between the threshold and the target"
    assert status[["basis", "source", "in_doubt"]].tail(2).to_numpy().tolist() == [
        ["series", "published", False],
        ["tows", "yours", True],
    ]


def test_a_new_year_reaches_exploitation_and_the_figures_with_its_limits(tmp_path):
    shutil.copy(PUBLISHED / "landings.csv", tmp_path)
    with (tmp_path / "landings.csv").open("a") as landings:
        landings.write("2027,50000000,\n")
    data = folder(tmp_path)
    stock = survey.series(data)
    row = survey.fishing(data, stock).query("group == 'total' and year == 2027").iloc[0]
    assert row["u"] == pytest.approx(50e6 * 453.59237 / 150 / (6 * FEMALES))
    assert row["u_lower"] < row["u"] < row["u_upper"]
    assert (row["basis"], chief(row["source"])) == ("tows", "yours")
    (bar,) = figures.dredge.females(stock).axes[0].collections[0].get_segments()
    females = stock.query("year == 2027 and group == 'female_age1plus'")
    assert bar[:, 1] * 1e6 == pytest.approx(females[["lower", "upper"]].iloc[0].tolist())


@pytest.mark.parametrize(
    ("design", "extend", "message"),
    [
        ({}, "no", "have 2027, which the series lacks.*-p extend_series yes"),
        ({"km2": 100}, "yes", "adds nothing.*another stock"),
        ({"years": [2026]}, "yes", "has every year"),
    ],
)
def test_a_year_that_is_not_added_is_explained(design, extend, message, tmp_path):
    with pytest.warns(DataWarning, match=message):
        stock = survey.series(folder(tmp_path, extend=extend, **design))
    assert set(stock["basis"]) == {"series"}


def test_simulated_tows_never_join_the_series():
    with pytest.warns(DataWarning, match="You gave no tows"):
        assert survey.series(Data(None, {"extend_series": "yes"}))["year"].max() == 2026
    with pytest.raises(InputError, match="extend_series"):
        Data(None, {"extend_series": "maybe"})


def test_tows_with_no_sexes_add_only_a_total(tmp_path):
    rows = [f"2027,a,{k},V,200,{3 * (k % 2)}" for k in range(40)]
    data = folder(tmp_path, tows=" / ".join(["year,stratum,station,vessel,area_m2,catch", *rows]))
    with pytest.warns(DataWarning, match="Left out: The status in 2027"):
        stock = survey.series(data)
    assert stock.query("year == 2027")["abundance"].tolist() == pytest.approx([3 * FEMALES])


def test_another_bays_series_meets_neither_our_landings_nor_our_points():
    data = Data(CASES / "own-series-bay-landings")
    stock = survey.series(data)
    with warnings.catch_warnings(action="error"):  # it never had landings
        assert survey.fishing(data, stock).empty
    with pytest.warns(DataWarning, match="Left out: A verdict"):
        assert survey.status(data, stock)["status"].isna().all()
    assert survey.reference_points(data) == survey.fishing_points(data) == {}
    data = Data(CASES / "own-series-bay-landings", {"female_threshold_millions": 40})
    verdicts = survey.status(data, stock)["status"]
    assert verdicts[:2].tolist() == ["at or above the threshold", "below the threshold"]


def test_another_bays_own_landings_need_its_own_weight_and_then_its_own_m(tmp_path):
    shutil.copy(CASES / "own-series-bay-landings/survey_series.csv", tmp_path)
    write(tmp_path, landings="year,tonnes,crabs / 2014,6000, / 2015,,1000000")

    def rates(**parameters):
        data = Data(tmp_path, parameters)
        return survey.fishing(data, survey.series(data)).query("group == 'total'")

    with pytest.warns(DataWarning, match="Left out: Exploitation .* set mean_weight_g"):
        assert rates(natural_mortality=0)["year"].tolist() == [2015]
    with pytest.warns(DataWarning, match="Left out: Fishing mortality.* set natural_mortality"):
        no_m = rates(mean_weight_g=300)
    assert no_m["u"].iloc[0] == pytest.approx(6000e6 / 300 / 400e6)
    assert no_m[["F", "lower", "upper"]].isna().all(axis=None)
    with_m = rates(mean_weight_g=300, natural_mortality=0)
    assert with_m["F"].iloc[0] == pytest.approx(-np.log(0.95))


@pytest.mark.filterwarnings("ignore:.*no standard error")
def test_a_small_area_has_no_verdict_until_it_has_its_own_points(tmp_path):
    shutil.copytree(CASES / "small-area-bay-threshold", tmp_path, dirs_exist_ok=True)
    (tmp_path / "chesapeake.txt").touch()
    data = Data(tmp_path)
    stock = survey.from_tows(data)
    with pytest.warns(DataWarning, match="Left out: A verdict .* tows.csv"):
        assert survey.status(data, stock, of="tows")["status"].isna().all()
    data = Data(tmp_path, {"female_threshold_millions": 1, "female_target_millions": 2})
    assert survey.status(data, stock, of="tows")["status"].item() == "at or above the target"
    whole = survey.status(Data(tmp_path, {"total_area_km2": 9812}), stock, of="tows")
    assert whole["status"].item() == "below the threshold"


def test_a_year_is_used_for_the_groups_that_it_has(tmp_path):
    text = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions"
    stock = survey.series(Data(write(tmp_path, survey_series=f"{text} / 2030,9,5,2,2 / 2031,,,3,")))
    assert stock.query("year == 2031")["group"].tolist() == ["female_age1plus"]
    assert dredge.trends(stock).set_index("group")["S"].to_dict()["female_age1plus"] == 1


def test_the_simulated_survey_needs_no_64_bit_index(monkeypatch):
    repeat = np.repeat

    def narrow(values, counts, *args, **kwargs):
        assert np.ndim(counts) == 0 or np.can_cast(np.asarray(counts).dtype, np.int32)
        return repeat(values, counts, *args, **kwargs)

    monkeypatch.setattr(np, "repeat", narrow)
    assert len(simulate.survey(years=[2101], stations=60).tables["crabs"]) > 0


def test_a_last_year_with_no_females_is_named(tmp_path):
    text = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions"
    with pytest.warns(DataWarning, match="Left out: The status in 2031"):
        survey.series(Data(write(tmp_path, survey_series=f"{text} / 2030,9,5,2,2 / 2031,8,,,")))
