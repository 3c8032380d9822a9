"""A user's tags never meet the Chesapeake's exploitation rates by accident."""

import shutil

import numpy as np
import pytest
from support import ROOT, write

from bluecrab import mortality, survival, synthesis
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore:These tags leave fewer")
CASES = ROOT / "tests" / "cases"


@pytest.fixture
def lake(tmp_path):
    return shutil.copytree(CASES / "own-tags-bay-exploitation", tmp_path / "lake")


def test_own_tags_get_no_direct_or_joint_m_from_the_bundled_u(lake):
    data = Data(lake)
    u = synthesis.exploitation_for(data, "lake")  # with no word of a file that they never had
    assert mortality.direct(data.studies["lake"], u).empty
    assert synthesis.joint_fits(survival.compare(data.studies["lake"]), u) == {}
    assert not synthesis.same_stock(data, "lake", "survey_series")


def test_own_tags_and_own_u_meet_but_take_no_chesapeake_scenario(lake):
    data = Data(write(lake, exploitation="year,u / 2002,0.15 / 2003,0.15 / 2004,0.15"))
    u, comparison = synthesis.exploitation_for(data, "lake"), survival.compare(data.studies["lake"])
    assert mortality.direct(comparison, u)["year"].tolist() == [2002, 2003, 2004]
    table = synthesis.sensitivity(data, "lake", comparison, u)
    assert table["scenario"].str.split().str[0].tolist() == ["As", "Catchability", "Catchability"]
    assert set(" ".join(table["source"]).split()) == {"yours"}


def test_tags_declared_the_chesapeakes_meet_its_u_and_name_both_sources(lake):
    (lake / "chesapeake.txt").touch()
    data = Data(lake)
    u, comparison = synthesis.exploitation_for(data, "lake"), survival.compare(data.studies["lake"])
    assert len(u) == 3
    given = synthesis.sensitivity(data, "lake", comparison, u).iloc[0]
    assert set(given["source"].split()) == {"published", "yours"}


def test_another_bays_series_gets_no_fishing_mortality():
    data = Data(CASES / "own-series-bay-landings", {"natural_mortality": 0.3})
    assert synthesis.fishing_by_mortality(data).empty
    assert not synthesis.same_stock(data, "winter", "survey_series")


@pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
def test_a_reporting_rate_is_borrowed_only_for_the_papers_tags_and_rates(tmp_path):
    def borrowed(rates):
        rates.to_csv(tmp_path / "exploitation.csv", index=False)
        data = Data(tmp_path)
        u = synthesis.exploitation_for(data, "winter")
        assert len(u) == 3
        return synthesis.reporting_rate_for(data, "winter", models, u)

    (tmp_path / "chesapeake.txt").touch()
    models, u = survival.compare(Data().studies["winter"], method="paper"), Data()["exploitation"]
    assert borrowed(u) == pytest.approx(0.39, abs=0.005)
    assert borrowed(u.assign(u=u["u"] * 0.9)) is None


def test_simulated_cohorts_stay_out_of_the_losses_and_real_ones_stay_in(tmp_path):
    assert len(synthesis.loss_by_size(Data())) == 2  # the dissertation's coves
    days = (f"A,2030-07-01,2030-07-0{day},100,{n}" for day, n in ((2, 80), (3, 40), (4, 20)))
    write(tmp_path, scrapes=" / ".join(["cohort,release_date,date,area_m2,tagged", *days]))
    mine = synthesis.loss_by_size(Data(tmp_path, {"juvenile_width_mm": 20})).iloc[2]
    assert (mine["rate"], mine["source"]) == (pytest.approx(365 * np.log(2), rel=0.001), "yours")
