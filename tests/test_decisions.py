"""The choices that the chapters leave to the library, and the warnings that come with them."""

import numpy as np
import pandas as pd
import pytest
from support import WINTER, write

from bluecrab import (
    DataWarning,
    InputError,
    dredge,
    juvenile,
    mortality,
    survey,
    survival,
    synthesis,
)
from bluecrab.tables import Data


def stock(group, millions):
    years = 2031 + np.arange(len(millions))
    return pd.DataFrame({"year": years, "group": group, "abundance": 1e6 * np.array(millions)})


def test_a_reference_point_itself_is_on_its_upper_side():
    females = stock("female_age1plus", [9, 10, 20])
    table = dredge.status(females, threshold_millions=10, target_millions=20)
    assert [words.split()[0] for words in table["status"]] == ["below", "between", "at"]
    assert table["three_year_mean"].iloc[-1] == 13e6
    with pytest.raises(InputError, match="must not be above"):
        dredge.status(females, threshold_millions=21, target_millions=20)


def test_more_landed_than_counted_gives_no_rate(tmp_path):
    header = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions"
    series = f"{header} / 2031,10,4,3,3 / 2032,10,5,3,2"
    data = Data(write(tmp_path, survey_series=series, landings="year,crabs / 2031,5e6 / 2032,12e6"))
    with pytest.warns(DataWarning) as caught:
        table = survey.fishing(data, survey.series(data)).query("group == 'total'")
    assert "Left out: u and F (total) in 2032. More crabs" in str(caught[0].message)
    assert table["u"].tolist() == pytest.approx([0.5, np.nan], nan_ok=True)


def test_the_forecast_leaves_out_its_own_year_and_is_not_made_beyond_the_data():
    crabs = stock("total", [10, 20, 30, 24])
    rates = dredge.exploitation(
        crabs, crabs[["year", "group"]].assign(crabs=[5e6, 10e6, 15e6, 1e6])
    )
    ahead = dredge.landings_forecast(crabs, rates)
    assert ahead[["year", "crabs"]].iloc[0].tolist() == pytest.approx([2034, 12e6])
    with pytest.warns(DataWarning, match="Left out: The forecast .* beyond"):
        assert dredge.landings_forecast(stock("total", [10, 20, 30, 40]), rates).empty


def test_the_tows_replace_the_series_only_where_both_have_the_year():
    tows, series = stock("total", [1]), stock("total", [2, 3])
    both = survey.all_fishing(
        tows.assign(basis="tows", source="yours"), series.assign(basis="series", source="yours")
    )
    assert both[["basis", "abundance"]].to_numpy().tolist() == [["tows", 1e6], ["series", 3e6]]


def test_a_given_q_is_used_before_experiments_and_a_vessel_without_one_is_named():
    tows = pd.DataFrame({"year": [2031], "vessel": "A"})
    passes = tows.merge(pd.DataFrame({"experiment": "1", "pass": [1, 2, 3]}), how="cross")
    experiments = dredge.depletion(passes.assign(catch=0))
    given = pd.DataFrame({"vessel": ["A"], "first_year": 2031, "last_year": 2031, "q": 0.2})
    with pytest.warns(DataWarning, match="use catchability.csv"):
        assert dredge.choose_catchability(tows, given, experiments)["q"].tolist() == [0.2]
    with pytest.raises(InputError, match=r"vessel 'A' gives a q \(no crabs were caught"):
        dredge.choose_catchability(tows, None, experiments)


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_lambert_2006_survival_with_and_without_the_late_recaptures():
    study = survival.Study(*WINTER)
    full, early = (
        {"w": survival.compare(s, method="paper")} for s in (study, study.without_late())
    )
    assert survival.annual_survival(full)["estimate"].item() == pytest.approx(0.081, abs=5e-4)
    assert survival.late_effect(full, early)["recovered"].tolist() == [605, 603]


def test_missing_or_contradictory_m_is_left_out():
    study = survival.Study([1000, 1000], [[200, 100], [0, 200]], periods=[2030, 2031])
    u = pd.DataFrame({"year": [2030], "u": 0.7})  # more than the half that die
    with pytest.warns(DataWarning, match="Left out: Direct M in 2030.*conflict"):
        assert mortality.direct(study, u).empty
    with pytest.warns(DataWarning, match="No year has both"):
        assert mortality.direct(study, u.assign(year=1999)).empty
    assert mortality.direct(study, u.head(0)).empty
    assert synthesis.joint_fits(survival.compare(study), u.assign(year=1999)) == {}


def test_juvenile_loss_as_a_multiple_of_the_adults():
    days = {"release_date": "2030-07-01", "date": ["2030-07-02", "2030-07-03", "2030-07-04"]}
    tows = pd.DataFrame({"cohort": "A", **days, "area_m2": 20, "tagged": [8, 4, 2]})
    losses = juvenile.against_adults(juvenile.decay(tows), adult_mortality=np.log(2))
    assert losses["times_adult_rate"].item() == pytest.approx(365)
