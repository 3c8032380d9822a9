"""An M that the tags reject, or that rests on a fact of the bay, is not given."""

import numpy as np
import pytest
from support import ROOT, write

from bluecrab import DataWarning, InputError, mortality, survival, synthesis
from bluecrab.runner.checks import check
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
CASES = ROOT / "tests" / "cases"


def case(name, **parameters):
    data = Data(CASES / name, parameters)
    return survival.compare(data.studies["fish"]), synthesis.exploitation_for(data, "fish")


def test_an_m_that_steps_has_yearly_estimates_and_no_joint_one():
    models, u = case("joint-rejected")
    with pytest.warns(DataWarning, match="Left out: One M for all years. The tags reject") as said:
        fits = synthesis.joint_fits(models, u)
    assert (fits, len(said)) == ({}, 1)
    joint = mortality.joint(models, u)
    assert joint.table()[["M", "lower", "upper", "reporting_rate"]].isna().all(axis=None)
    study = Data(CASES / "joint-rejected"), "fish", models, u
    assert not synthesis.what_is_known(*study, fits)["quantity"].str.startswith("M,").any()
    assert synthesis.sensitivity(*study)["M"].isna().all()
    S = np.repeat([230 / 360, 103 / 360], [4, 3])
    M = -np.log(S) * (1 - 0.2 / (1 - S))
    # The returns are rounded to whole tags.
    assert mortality.direct(models, u)["M"].tolist() == pytest.approx(M, abs=0.01)


def test_a_catch_that_is_more_than_the_deaths_gives_no_m():
    models, u = case("negative-M")  # 70% survive, and 50% are caught
    with pytest.warns(DataWarning, match="Left out: Direct M in 2031.*2035.*conflict"):
        assert mortality.direct(models, u).empty
    with pytest.warns(DataWarning, match="Left out: One M.*conflict"):
        assert synthesis.joint_fits(models, u) == {}


def test_only_the_year_in_conflict_is_left_out():
    models, u = case("negative-M")
    table = mortality.direct(models, u.assign(u=[0.2, 0.2, 0.5, 0.2, 0.2, 0.2]))
    assert table["year"].tolist() == [2031, 2032, 2034, 2035]
    assert table["M"].tolist() == pytest.approx([-np.log(0.7) / 3] * 4, abs=0.003)


def test_more_returns_than_were_caught_give_no_m():
    models, u = case("negative-M")  # 10% of the new tags come back
    with pytest.warns(DataWarning, match="a larger share of the new tags came back"):
        assert mortality.direct(models, u.assign(u=0.05)).empty
    with pytest.warns(DataWarning, match="more tags came back than were caught"):
        assert not mortality.joint(models, u.assign(u=0.05))
    # With every tag reported, the two are equal, and M stands.
    M = -np.log(0.7) * (1 - 0.1 / 0.3)
    assert pytest.approx(M, abs=0.003) == mortality.joint(models, u.assign(u=0.1)).M


@pytest.mark.parametrize(("name", "rate"), [("joint-rejected", 0.6), ("negative-M", 0.2)])
def test_a_reporting_rate_does_not_rescue_them(name, rate):
    models, _ = case(name)
    with pytest.warns(DataWarning, match="Left out: F and M from the reporting rate"):
        fit = survival.instantaneous(models, rate)
    assert fit.estimates[["estimate", "se", "lower", "upper"]].isna().all(axis=None)
    assert survival.by_reporting_rate(models, [rate]).empty
    with pytest.raises(InputError, match="left out"):
        fit.bootstrap(10)


def test_the_papers_tags_have_no_m_if_they_do_not_mix():
    models, u = survival.compare(Data().studies["winter"], method="paper"), Data()["exploitation"]
    assert models.mixing.survival["estimate"] + u["u"].min() > 1
    assert mortality.direct(models, u)["M_non_mixing"].isna().all()
    assert np.isnan(mortality.joint(models, u).M_non_mixing)


@pytest.mark.parametrize("bay", ["true", "false"])
def test_your_own_tags_need_their_fishing_season_even_in_the_bay(tmp_path, bay):
    write(tmp_path, recoveries_mine="cohort,released,2031,2032 / 2031,1000,158,58 / 2032,1000,,158")
    (tmp_path / "bluecrab.toml").write_text(f"chesapeake = {bay}")
    given = {"reporting_rate": 0.5, "fishing_starts": 0}
    with pytest.warns(DataWarning, match="Left out: F and M.*set fishing_ends"):
        assert synthesis.season_for(Data(tmp_path, given), "mine") is None
    assert synthesis.season_for(Data(tmp_path, given | {"fishing_ends": 0.5}), "mine") == (0, 0.5)
    assert synthesis.season_for(Data(), "winter") == (0, 1)


def test_a_short_season_is_not_taken_for_the_whole_year():
    with pytest.warns(DataWarning, match="takes fishing to last all year"):
        assert case("joint-rejected", fishing_starts=0, fishing_ends=0.25)[1].empty
    assert len(case("joint-rejected", fishing_starts=0, fishing_ends=1)[1]) == 8


def test_a_season_that_ends_before_it_starts_is_refused():
    with pytest.raises(InputError, match="must not be after fishing_ends"):
        check("mortality", Data(None, {"fishing_starts": 0.6, "fishing_ends": 0.4}))


def test_another_animal_does_not_get_the_blue_crabs_weight():
    life = Data()["life_history"]
    row = mortality.indirect(life, blue_crab=False).set_index("method").loc["pauly_weight"]
    assert (np.isnan(row["low"]), row["missing"]) == (True, "asymptotic_weight_g")
    assert "lorenzen" not in set(mortality.by_size(life, blue_crab=False)["method"])


def test_another_stocks_f_is_at_its_own_m(tmp_path):
    header = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions"
    series = f"{header} / 2031,100,50,25,25 / 2032,120,60,30,30"
    write(tmp_path, survey_series=series, landings="year,crabs / 2031,30000000 / 2032,30000000")
    table = synthesis.fishing_by_mortality(Data(tmp_path, {"stock_mortality": 0.3}))
    assert (set(table["M"]), set(table["source"])) == ({0.3}, {"yours"})
    assert synthesis.fishing_by_mortality(Data(tmp_path)).empty
