"""Another stock gets none of the bay's constants, and a count that was not made is blank."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support import ROOT, confirm, write

from bluecrab import DataWarning, dredge, figures, survey
from bluecrab.tables import Data

CASES = ROOT / "tests" / "cases"
STRATA = pd.DataFrame({"stratum": ["A"], "area_km2": 100})


def case(name, **parameters):
    return survey.Estimates(Data(CASES / name, parameters))


def saying(line, name, folder):
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    (folder / "bluecrab.toml").write_text(line)
    return folder


def females(estimates):
    return estimates.abundance.set_index("group")["abundance"]["female_age1plus"]


def counted(crabs, width_m, km2=2030):
    """The stock that so many crabs stand for, in 60 tows of 200 m with a q of 0.3."""
    return pytest.approx(crabs / (60 * 200 * width_m * 0.3) * km2 * 1e6)


def test_without_the_gears_width_there_is_only_an_index():
    estimates = case("gear-width", adult_width_mm=60)
    with pytest.warns(DataWarning, match="Left out: Abundance.* set dredge_width_m"):
        assert estimates.abundance.empty
    assert estimates.index["index"][0] == pytest.approx(152 / 60)
    assert females(case("gear-width", adult_width_mm=60, dredge_width_m=4)) == counted(39, 4)


def test_without_the_adult_width_there_are_only_totals():
    estimates = case("size-cut", dredge_width_m=1.83)
    with pytest.warns(DataWarning, match="Left out: Results by age.* set adult_width_mm"):
        assert estimates.index["group"].tolist() == ["total"]
    assert estimates.abundance["abundance"].item() == counted(152, 1.83)
    assert females(case("size-cut", dredge_width_m=1.83, adult_width_mm=27)) == counted(39, 1.83)


def test_heavier_crabs_have_no_u_until_they_are_weighed_and_no_f_without_m():
    data = Data(CASES / "heavier-crabs")
    with pytest.warns(DataWarning, match="Left out: Exploitation.* set mean_weight_g"):
        assert survey.fishing(data, survey.series(data)).empty
    data = Data(CASES / "heavier-crabs", {"mean_weight_g": 500})
    with pytest.warns(DataWarning, match="Left out: Fishing mortality.* set natural_mortality"):
        rates = survey.fishing(data, survey.series(data)).query("group == 'total'")
    assert rates["u"].iloc[-1] == pytest.approx((1523134 + 652772) / 0.5 / 14.03e6)
    assert rates["F"].isna().all()
    assert len(figures.dredge.fishing(rates).axes) == 1


def test_an_area_like_the_bays_gets_no_verdict_until_it_is_said_to_be_the_bay(tmp_path):
    estimates = case("other-bay-same-area", dredge_width_m=1.83, adult_width_mm=60)
    with pytest.warns(DataWarning, match="Left out: A verdict"):
        assert survey.status(estimates.data, estimates.annual, of="tows")["status"].isna().all()
    assert any("add the line chesapeake = true" in note for note in estimates.data.notes())
    bay = survey.Estimates(Data(saying("chesapeake = true", "other-bay-same-area", tmp_path)))
    assert females(bay) == counted(39, 1.83, km2=8500)
    assert survey.status(bay.data, bay.annual, of="tows")["status"].item() == "below the threshold"


def test_an_index_of_the_bay_has_its_adult_width_and_leaves_its_settings_to_it(tmp_path):
    (saying("chesapeake = true", "gear-width", tmp_path) / "catchability.csv").unlink()
    data = Data(tmp_path, {"female_threshold_millions": 70})
    index = survey.Estimates(data).index.set_index("group")["index"]
    assert index["female_age1plus"] == pytest.approx(39 / 60)
    assert list(survey.reference_points(data).values()) == [70, 196]


@pytest.mark.parametrize("files", ["tows", "none"])
def test_another_stocks_reference_points_never_judge_the_bay(files, tmp_path):
    (tmp_path / "bluecrab.toml").write_text("chesapeake = false")
    write(tmp_path, exploitation="year,u / 2030,0.2")
    points = {"female_threshold_millions": 1, "female_target_millions": 2, "f_threshold": 0.1}
    data = Data(CASES / "own-tows-only" if files == "tows" else tmp_path, points)
    status = survey.status(data, survey.series(data)).set_index("year")["status"]
    assert status[1999] == "below the threshold"
    assert list(survey.fishing_points(data).values()) == [0.64, 1]


@pytest.mark.parametrize(
    ("adult", "percent_dead"), [(None, {"total": 25}), (27, {"age0": 0, "age1plus": 50})]
)
def test_another_stocks_dead_are_not_put_in_the_bays_sizes(adult, percent_dead, tmp_path):
    rows = "2026,1,20,F,0 / 2026,1,25,M,0 / 2026,2,40,F,1 / 2026,3,130,F,0"
    write(saying("", "unsexed", tmp_path), crabs=f"year,station,width_mm,sex,dead / {rows}")
    data = Data(tmp_path, {"adult_width_mm": adult})
    dead = survey.Estimates(data).winter_kill
    assert dead.set_index("size")["percent_dead"].to_dict() == percent_dead
    legends = figures.dredge.widths(data["crabs"], adult_width_mm=adult).findobj(
        lambda artist: "and under" in getattr(artist, "get_text", str)()
    )
    assert {text.get_text() for text in legends} == (
        {"Age 0 is 27 mm and under"} if adult else set()
    )


def test_unsexed_crabs_have_a_total_and_no_status():
    estimates = case("unsexed", adult_width_mm=60, female_threshold_millions=1)
    with pytest.warns(DataWarning, match="Left out: The counts by sex of .* in 2026"):
        found = estimates.abundance.set_index("group")["abundance"].to_dict()
    assert found == pytest.approx({"total": 10e6, "age0": 0, "age1plus": 10e6})
    assert survey.status(estimates.data, estimates.annual, of="tows").empty


def two_years(**second):
    """Two tows a year. The first year's 20 crabs are all adult females."""
    tows = pd.DataFrame({"year": [2030, 2030, 2031, 2031], "stratum": "A", "station": list("abab")})
    first = pd.DataFrame({"year": [2030], "width_mm": 130, "sex": "F", "count": 20})
    later = [pd.DataFrame(second).assign(year=2031)] if second else []
    return tows, pd.concat([first, *later], ignore_index=True).assign(station="a")


@pytest.mark.parametrize(
    ("widths", "counts", "adult_females", "all_females"),
    [
        ([130, 130], [0, 20], np.nan, np.nan),
        ([130, 130], [4, 16], np.nan, np.nan),
        ([130, 30], [10, 10], 5, np.nan),  # only the young were not sexed
    ],
)
def test_a_year_with_too_few_sexed_is_blank(widths, counts, adult_females, all_females):
    with pytest.warns(DataWarning, match="Left out: The counts by sex of .* in 2031"):
        catches = dredge.catches(*two_years(width_mm=widths, sex=["F", "U"], count=counts))
    index = dredge.index(catches, STRATA).pivot(index="year", columns="group", values="index")
    found = index[["total", "female_age1plus", "female"]].to_numpy()
    np.testing.assert_allclose(found, [[10, 10, 10], [10, adult_females, all_females]])


def test_a_few_unsexed_crabs_do_not_lose_the_count():
    catches = dredge.catches(*two_years(width_mm=130, sex=["F", "U"], count=[39, 1]))
    assert catches["female_age1plus"].tolist() == [20, 0, 39, 0]


def test_a_year_with_no_crabs_listed_is_blank_unless_its_catch_is_zero():
    tows, crabs = two_years()
    with pytest.warns(DataWarning, match="Left out: The estimates for 2031"):
        assert set(dredge.index(dredge.catches(tows, crabs), STRATA)["year"]) == {2030}
    catches = dredge.catches(tows.assign(catch=[20, 0, 0, 0]), crabs)
    assert catches["female_age1plus"].tolist() == [20, 0, 0, 0]


def test_a_year_that_is_confirmed_to_have_had_no_crabs_is_zero(tmp_path):
    tows, crabs = two_years()
    for name, table in {"tows": tows, "crabs": crabs, "strata": STRATA}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    confirm(tmp_path)
    index = survey.Estimates(Data(tmp_path, {"adult_width_mm": 60})).index
    assert index.query("group == 'total'")["index"].tolist() == [10, 0]


def test_only_the_bays_series_is_marked_at_2008():
    def upright(data, first=0):
        stock = survey.series(Data()).query("year >= @first")
        lines = figures.dredge.females(stock, events=survey.events(data)).axes[0].lines
        return [line.get_xdata()[0] for line in lines if len(set(line.get_xdata())) == 1]

    assert upright(Data()) == [2008]
    assert upright(Data(), first=2015) == []
    assert upright(Data(CASES / "own-series-bay-landings")) == []


def test_the_papers_threshold_judges_only_the_papers_years():
    rates = survey.fishing(Data(), survey.series(Data()))
    assert survey.judged_by_f(Data(), rates)["year"].tolist() == list(range(1990, 2000))
    assert set(survey.papers_points(Data(), rates)["years"]) == {10}
    chosen = Data(None, {"f_threshold": 0.8})
    another = Data(CASES / "own-series-bay-landings", {"f_threshold": 1.0})
    for data in (chosen, another):
        assert survey.judged_by_f(data, rates)["year"].max() == 2019
