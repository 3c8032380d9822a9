"""The tags against the stock model, and the exploitation rates that a folder can supply."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, least_squares, minimize
from scipy.special import xlogy
from support import WINTER

from bluecrab import DataWarning, InputError, mortality, survival, synthesis, tags
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
YEARS = np.arange(2031, 2046)


def compare(data, name):
    models = survival.compare(data.studies[name], method=tags.method_for(data, name))
    return synthesis.against_stock(data, name, models, synthesis.exploitation_for(data, name))


@pytest.fixture(scope="module")
def bay():
    with pytest.warns(DataWarning, match="The tags and the stock model disagree"):
        return compare(Data(), "winter")


def stock_by_hand(M):
    """The bay's u and S for 2002 to 2005, by a general least-squares routine."""
    table = Data()["survey_series"].merge(Data()["landings"]).set_index("year")
    adults = table["adult_female_millions"] + table["adult_male_millions"]
    juveniles, catch = table["juvenile_millions"], table["pounds"] * 453.59237 / 150e6 * 1.08

    def project(x):
        N, R = [np.exp(x[0])], np.exp(x[2:])
        for recruits, caught in zip(R, catch, strict=True):
            N.append((N[-1] + recruits) * np.exp(-M) - caught * np.exp(-M / 2))
        return np.array(N), R

    def residuals(x):
        N, R = project(x)
        return np.log(np.r_[adults / N[:-1].clip(1e-3), juveniles / R / np.exp(x[1])])

    N, R = project(least_squares(residuals, np.log([300, 0.3, *(4 * juveniles)])).x)
    return (catch / (N[:-1] + R)).loc[2002:2005], (N[1:] / (N[:-1] + R))[12:15]


def joint_by_hand(u):
    released, returned = map(np.array, WINTER)

    def deviance(x):
        M, reporting = x
        F = [brentq(lambda F, u=x: F / (F + M) * (1 - np.exp(-F - M)) - u, 0, 99) for x in u[:3]]
        alive = np.exp(-np.cumsum([0, *(M + np.array(F))]))
        p = np.triu(alive / alive[:, None] * reporting * u)
        return -xlogy(returned, p).sum() - (released - returned.sum(1)) @ np.log(1 - p.sum(1))

    return minimize(deviance, [1.5, 0.7], method="Nelder-Mead", bounds=[(0.1, 5), (0.1, 1)]).x


def test_the_bays_gap_is_that_of_an_independent_calculation(bay):
    u, S = stock_by_hand(0.9)
    rows = bay.table.set_index("basis")
    assert rows.loc["stock_model", ["u", "S"]].tolist() == pytest.approx(
        [u.iloc[:3].mean(), S.mean()], abs=5e-4
    )
    found = rows.loc["tags_with_model_u", ["M", "reporting_rate"]].tolist()
    assert found == pytest.approx(joint_by_hand(u.to_numpy()), abs=2e-3)
    assert rows["u"]["tags_with_given_u"] == pytest.approx((0.748 + 0.578 + 0.628) / 3)
    assert not rows["agree"].any()


def test_the_two_meet_only_if_every_tag_is_reported(bay):
    rows = bay.by_mortality.set_index("assumed_M")
    found = rows.loc[1.5, ["M", "reporting_rate"]].tolist()
    assert found == pytest.approx(joint_by_hand(stock_by_hand(1.5)[0].to_numpy()), abs=0.02)
    assert rows.query("agree").index.min() == 1.5
    assert (rows.query("agree")["u"] < bay.tags["returned"].item()).all()
    assert rows["M"].isna().equals(rows["p_value"] < 0.01)
    assert set(bay.by_mortality.query("agree")["reporting_rate"].dropna().round(3)) == {1}


def test_the_figures_that_the_lesson_quotes(bay):
    assert bay.table["M"].round(2).tolist() == [0.77, 0.9, 1.71]
    assert bay.table["u"].round(3).tolist() == [0.651, 0.285, 0.285]
    assert bay.non_mixing["lower"].item() < 0.9 < bay.non_mixing["upper"].item()
    females = Data()["landings"].set_index("year")["reported_female_exploitation"]
    assert round(females.loc[2002:2004].mean(), 2) == 0.4
    assert round(bay.by_age["u"][0], 2) == 0.59
    returned = np.array(WINTER[1])
    assert (np.trace(returned[:3]), np.trace(returned, 1)) == (430, 26)


def lagoon(folder, *, adult_u=0.3, recruit_u=0.3, M=0.6, q=0.5, scale=1):
    """A stock whose adults are tagged. Counts have slight errors, and tags are as expected."""
    rng = np.random.default_rng(3)
    recruits = 200 * rng.lognormal(0, 0.4, len(YEARS))
    u = np.array([adult_u, recruit_u])
    S = np.exp(-M) - u * np.exp(-M / 2)
    adults = [100.0]
    for R in recruits[:-1]:
        adults.append(S @ [adults[-1], R])
    counted = scale * np.array([adults, q * recruits]) * rng.lognormal(0, 0.02, (2, len(YEARS)))
    series = {
        "year": YEARS,
        "total_millions": counted.sum(axis=0),
        "juvenile_millions": counted[1],
        "adult_female_millions": counted[0] / 2,
        "adult_male_millions": counted[0] / 2,
    }
    pd.DataFrame(series).to_csv(folder / "survey_series.csv", index=False)
    landed = (1e6 * u @ [adults, recruits]).round()
    pd.DataFrame({"year": YEARS, "crabs": landed}).to_csv(folder / "landings.csv", index=False)
    age = np.arange(5) - np.arange(5)[:, None]
    returned = pd.DataFrame((2000 * 0.5 * adult_u * S[0] ** age).round(), columns=YEARS[4:9])
    returned = returned.where(age >= 0).astype("Int64")
    labels = pd.DataFrame({"cohort": YEARS[4:9], "released": 2000})
    labels.join(returned).to_csv(folder / "recoveries_lagoon.csv", index=False)
    return with_settings(folder)


def with_settings(folder, **more):
    return Data(folder, {"stock_mortality": 0.6, "recreational_share": 0, "u_from": "model"} | more)


def test_tags_and_a_model_of_the_same_crabs_agree(tmp_path):
    gap = compare(lagoon(tmp_path), "lagoon")
    assert gap.table["agree"].all()
    assert gap.table["M"].iloc[-1] == pytest.approx(0.6, abs=0.05)


def test_adults_that_are_fished_harder_open_a_gap_and_are_found(tmp_path):
    gap = compare(lagoon(tmp_path, adult_u=0.55, recruit_u=0.15), "lagoon")
    assert not gap.table["agree"].any()
    # The lagoon is fished at mid-year, and Baranov's equation spreads the catch over the year.
    assert gap.by_age["u"].tolist() == pytest.approx([0.55, 0.15], abs=0.06)


def test_another_stocks_tags_never_meet_the_bays_model_or_its_rates(tmp_path):
    lagoon(tmp_path)
    for name in ("survey_series", "landings"):
        (tmp_path / f"{name}.csv").unlink()
    assert compare(with_settings(tmp_path), "lagoon").table.empty
    assert synthesis.exploitation_for(with_settings(tmp_path, u_from="series"), "lagoon").empty


def test_with_no_file_of_rates_direct_m_takes_the_surveys_only_on_request(tmp_path):
    lagoon(tmp_path, q=1)
    data = with_settings(tmp_path, u_from=None)
    with pytest.warns(DataWarning, match='Left out: .*set u_from = "series"'):
        assert synthesis.exploitation_for(data, "lagoon").empty
    assert compare(data, "lagoon").table.empty
    with pytest.warns(DataWarning, match="landings over the crabs in the survey series"):
        rates = synthesis.exploitation_for(with_settings(tmp_path, u_from="series"), "lagoon")
    assert rates["u"].tolist() == pytest.approx([0.3] * 5, rel=0.05)
    direct = mortality.direct(data.studies["lagoon"], rates)
    assert direct["M"].tolist() == pytest.approx([0.6] * 4, abs=0.05)
    assert set(direct["u_from"]) == {"series"}


@pytest.mark.parametrize(("scale", "ratio"), [(1, None), (0.01, 0.5), (100, 0.5)])
def test_the_models_rates_serve_on_request_and_for_an_index(tmp_path, scale, ratio):
    lagoon(tmp_path, scale=scale)
    data = with_settings(tmp_path, catchability_ratio=ratio)
    with pytest.warns(DataWarning, match="checks the one that it assumes"):
        rates = synthesis.exploitation_for(data, "lagoon")
    assert rates["u"].tolist() == pytest.approx([0.3] * 5, rel=0.1)
    assert set(rates["u_from"]) == {"model"}


def test_tows_supply_the_rate_with_its_error(tmp_path):
    files = {
        "strata": "stratum,area_km2\nA,100",
        "catchability": "vessel,first_year,last_year,q,se\nTern,2035,2035,0.5,0.05",
        "tows": "year,stratum,vessel,area_m2,catch\n"
        + "\n".join(f"2035,A,Tern,100,{catch}" for catch in (4, 6, 5, 5)),
        "landings": "year,crabs\n2035,3000000",
        "recoveries_lagoon": "cohort,released,2035,2036\n2035,1000,150,50\n2036,1000,,150",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    rates = synthesis.exploitation_for(Data(tmp_path, {"u_from": "tows"}), "lagoon")
    # Five crabs in 100 m², at a catchability of a half, are 10 million in 100 km².
    assert rates[["year", "u", "u_from"]].iloc[0].tolist() == [2035, pytest.approx(0.3), "tows"]
    assert rates["se"].item() > 0


def test_a_file_of_rates_comes_first_and_an_unknown_source_is_refused():
    rates = synthesis.exploitation_for(Data(), "winter")
    assert (rates["u"].tolist(), set(rates["u_from"])) == ([0.748, 0.578, 0.628], {"file"})
    with pytest.warns(DataWarning, match="tags were on adult females"):
        assert synthesis.exploitation_for(Data(None, {"u_from": "series"}), "winter").empty
    with pytest.raises(InputError, match="u_from"):
        Data(None, {"u_from": "survey"})


def test_returns_that_do_not_follow_the_models_rates_are_a_gap_of_their_own(tmp_path):
    lagoon(tmp_path)
    path = tmp_path / "recoveries_lagoon.csv"
    returns = pd.read_csv(path).astype("Int64")
    returns.assign(**{"2037": returns["2037"] // 3}).to_csv(path, index=False)
    with pytest.warns(DataWarning, match="do not follow the model's exploitation rates"):
        compare(with_settings(tmp_path), "lagoon")
