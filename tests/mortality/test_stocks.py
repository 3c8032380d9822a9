"""A user's tags never meet the Chesapeake's exploitation rates by accident."""

import shutil

import pandas as pd
import pytest
from support import ROOT, write

from bluecrab import DataWarning, dredge, mortality, source_of, survival, synthesis
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore:These tags leave fewer")
CASES = ROOT / "tests" / "cases"


@pytest.fixture
def lake(tmp_path):
    return shutil.copytree(CASES / "own-tags-bay-exploitation", tmp_path / "lake")


def test_own_tags_get_no_direct_or_joint_m_from_the_bundled_u(lake):
    data = Data(lake)
    u = synthesis.exploitation_for(data, "lake")  # with no word of a file that they never had
    assert mortality.yearly(data.studies["lake"], u).empty
    assert synthesis.joint_fits(data.studies["lake"], u) == {}
    assert not synthesis.same_stock(data, "lake", "survey_series")


def test_own_tags_and_own_u_meet_but_take_no_chesapeake_scenario(lake):
    data = Data(write(lake, exploitation="year,u / 2002,0.15 / 2003,0.15 / 2004,0.15"))
    u, comparison = synthesis.exploitation_for(data, "lake"), survival.assess(data.studies["lake"])
    assert mortality.direct(comparison, u)["year"].tolist() == [2002, 2003, 2004]
    table = synthesis.sensitivity(
        comparison, u, None, chesapeake=synthesis.same_stock(data, "lake")
    )
    assert table["scenario"].str.split().str[0].tolist() == ["As", "Catchability", "Catchability"]
    assert source_of(table) == "yours"


def test_tags_declared_the_chesapeakes_meet_its_u_and_name_both_sources(lake):
    (lake / "chesapeake.txt").touch()
    data = Data(lake)
    table = mortality.direct(data.studies["lake"], synthesis.exploitation_for(data, "lake"))
    assert (len(table), source_of(table)) == (3, "published yours")


def test_another_bays_series_gets_no_fishing_mortality():
    data = Data(CASES / "own-series-bay-landings")
    stock = dredge.series_abundance(data["survey_series"])
    with pytest.warns(DataWarning, match="landings"):
        rates = dredge.fishing(stock, data.landings_for("survey_series")[0])
    assert synthesis.fishing_by_mortality(rates).empty
    assert not synthesis.same_stock(data, "winter", "survey_series")


def merged(table, key):
    """The table after a merge with one of the user's own, which drops its mark."""
    notes = pd.DataFrame({key: table[key].unique(), "note": "checked"})
    return table.merge(notes, on=key)


@pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
def test_the_borrowed_reporting_rate_follows_the_values_and_not_their_mark():
    data = Data()
    models, u = survival.assess(data.studies["winter"]), data["exploitation"]
    borrowed = synthesis.reporting_rate_for(models, merged(u, "year"), None)
    assert borrowed == pytest.approx(0.39, abs=0.005)
    assert borrowed == synthesis.reporting_rate_for(models, u, None)
    assert synthesis.reporting_rate_for(models, u.assign(u=u["u"] * 0.9), None) is None


def test_simulated_cohorts_stay_out_of_the_losses_after_a_merge_and_real_ones_stay_in():
    scrapes = Data()["scrapes"]
    assert len(synthesis.loss_by_size(merged(scrapes, "cohort"))) == 2  # the dissertation's coves
    mine = scrapes.assign(tagged=scrapes["tagged"] * 2)
    rates = [synthesis.loss_by_size(t)["rate"].dropna() for t in (mine, merged(mine, "cohort"))]
    assert len(rates[0]) > 0
    assert rates[0].tolist() == rates[1].tolist()
