"""The tags with the stock model, and the exploitation rates that a folder can supply."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import brentq, least_squares
from scipy.special import xlogy
from support import WINTER

from bluecrab import DataWarning, InputError, mortality, stock, survey, survival, synthesis, tags
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
YEARS = np.arange(2031, 2046)


def models_of(data, name):
    return survival.compare(data.studies[name], method=tags.method_for(data, name))


def compare(data, name):
    return synthesis.selectivity(data, name, models_of(data, name))


@pytest.fixture(scope="module")
def bay():
    return compare(Data(), "winter").iloc[0]


def by_hand(M, held=()):
    """The bay's s, λ and rise above the separate fits, with the recruits as the unknowns.

    Each trial of ``held`` adds the further rise if s is held there.
    """
    table = Data()["survey_series"].set_index("year").loc[:2020]
    adults = (table["adult_female_millions"] + table["adult_male_millions"]).to_numpy()
    juveniles = table["juvenile_millions"].to_numpy()
    catch = Data()["landings"]["pounds"].to_numpy() * 453.59237 / 150e6 * 1.08
    released, returned = map(np.array, WINTER)
    deviance, c_hat = 15.9567, 15.9567 / 3  # of S(t)f(t)

    def project(x):
        N, R = [np.exp(x[0])], np.exp(x[2:33])
        for recruits, caught in zip(R[:-1], catch, strict=True):
            N.append((N[-1] + recruits) * np.exp(-M) - caught * np.exp(-M / 2))
        return np.clip(N, 1e-3, None), R

    def counts(x):
        N, R = project(x)
        return np.log(np.r_[adults / N, juveniles / R / np.exp(x[1])])

    def both(x):
        (N, R), (reporting, s) = project(x), np.exp(x[-2:])

        def uncaught(F, t):
            return catch[t] + np.exp(-M / 2) * (N[t] * np.expm1(-F) + R[t] * np.expm1(-s * F))

        F = np.array([brentq(uncaught, 0, 500, args=(t,)) for t in range(12, 16)])
        alive = np.exp(-np.cumsum([0, *(M + F[:3])]))
        p = np.triu(alive / alive[:, None] * reporting * np.exp(-M / 2) * (1 - np.exp(-F)))
        E = released[:, None] * np.c_[p, 1 - p.sum(1)]
        seen, E = np.c_[returned, released - returned.sum(1)][E > 0], E[E > 0]
        terms = 2 * (xlogy(seen, seen / E) - seen + E).clip(0) / c_hat
        return np.r_[counts(x) / np.sqrt(2 * alone.cost / 29), np.sign(seen - E) * np.sqrt(terms)]

    alone = least_squares(counts, np.log([300, 0.3, *(4 * juveniles)]))
    best = least_squares(both, [*alone.x, -0.7, -1])
    others = [least_squares(lambda x, s=s: both([*x, np.log(s)]), best.x[:-1]) for s in held]
    rises = [2 * (other.cost - best.cost) for other in others]
    return *np.exp(best.x[:-3:-1]), 2 * best.cost - 29 - deviance / c_hat, rises


def test_the_bays_selectivity_is_that_of_an_independent_calculation(bay):
    s, reporting, rise, at_limits = by_hand(0.9, [bay["lower"], bay["upper"]])
    assert [bay["estimate"], bay["reporting_rate"]] == pytest.approx([s, reporting], rel=1e-3)
    assert bay["p_value"] == pytest.approx(stats.chi2.sf(rise, 7 - 2), abs=1e-3)
    assert at_limits == pytest.approx([stats.t.ppf(0.975, 29) ** 2] * 2, abs=0.03)


def test_the_figures_that_the_lesson_quotes(bay):
    rates = bay[["estimate", "reporting_rate", "adult_u", "recruit_u", "u", "adult_S"]]
    assert rates.tolist() == pytest.approx([0.281, 0.465, 0.505, 0.229, 0.288, 0.084], abs=1e-3)
    series, models = survey.stock_model(Data()).series, models_of(Data(), "winter")
    low, middle, high = (stock.selectivity(stock.fit(series, M=M), models) for M in (0.4, 1.4, 1.6))
    assert min(low.p_value, middle.p_value) > 0.95
    assert 1 < middle.upper < 1.05
    # Semmler et al. (2021) measured 73% and 88%.
    assert [middle.reporting_rate, high.reporting_rate] == pytest.approx([0.73, 0.88], abs=0.02)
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


@pytest.mark.parametrize(("adult_u", "recruit_u"), [(0.3, 0.3), (0.55, 0.15), (0.2, 0.35)])
@pytest.mark.parametrize(("scale", "ratio"), [(1, None), (0.01, 0.5)])
def test_a_known_selectivity_is_found(tmp_path, adult_u, recruit_u, scale, ratio):
    lagoon(tmp_path, adult_u=adult_u, recruit_u=recruit_u, scale=scale)
    found = compare(with_settings(tmp_path, catchability_ratio=ratio, u_from=None), "lagoon").iloc[
        0
    ]
    adult_F, recruit_F = -np.log(1 - np.array([adult_u, recruit_u]) * np.exp(0.3))
    assert found["lower"] < recruit_F / adult_F < found["upper"]
    rates = found[["adult_u", "recruit_u", "reporting_rate"]].tolist()
    assert rates == pytest.approx([adult_u, recruit_u, 0.5], rel=0.1)


@pytest.mark.parametrize(("first", "last"), [(2036, 2045), (2031, 2038)])
def test_only_the_years_that_the_tags_share_with_the_model_are_used(tmp_path, first, last):
    data = lagoon(tmp_path, adult_u=0.55, recruit_u=0.15)
    series = survey.stock_model(data).series.query(f"{first} <= year <= {last}")
    found = stock.selectivity(stock.fit(series, M=0.6), models_of(data, "lagoon"))
    assert (found.first_year, found.last_year) == (max(first, 2035), min(last, 2039) - 1)
    assert found.adult_u == pytest.approx(0.55, rel=0.05)


def test_tags_of_other_years_give_no_selectivity():
    later = survival.Study(*WINTER, periods=range(2019, 2023))
    with pytest.warns(DataWarning, match="Left out: .*two cohorts of tags in the stock model's"):
        assert synthesis.selectivity(
            Data(), "winter", survival.compare(later, method="paper")
        ).empty


def test_tags_that_may_not_mix_give_no_selectivity():
    with pytest.warns(DataWarning, match="Left out: The recruits' selectivity.*mix"):
        assert compare(Data(None, {"tag_method": "pooled"}), "winter").empty


def test_an_m_that_leaves_no_room_for_the_tags_survival_has_no_row(tmp_path):
    data = lagoon(tmp_path, adult_u=0.15, recruit_u=0.15)  # a total mortality of 0.83
    table = synthesis.selectivity_by_mortality(data, "lagoon", models_of(data, "lagoon"))
    assert table["M"].max() == 0.6


def test_another_stocks_tags_never_meet_the_bays_model_or_its_rates(tmp_path):
    lagoon(tmp_path)
    for name in ("survey_series", "landings"):
        (tmp_path / f"{name}.csv").unlink()
    assert compare(with_settings(tmp_path), "lagoon").empty
    assert synthesis.exploitation_for(with_settings(tmp_path, u_from="series"), "lagoon").empty


def test_with_no_file_of_rates_direct_m_takes_the_surveys_only_on_request(tmp_path):
    lagoon(tmp_path, q=1)
    data = with_settings(tmp_path, u_from=None)
    with pytest.warns(DataWarning, match='Left out: .*set u_from = "series"'):
        assert synthesis.exploitation_for(data, "lagoon").empty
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


def test_returns_that_do_not_follow_the_models_rates_give_no_selectivity(tmp_path):
    lagoon(tmp_path)
    path = tmp_path / "recoveries_lagoon.csv"
    returns = pd.read_csv(path).astype("Int64")
    returns.assign(**{"2037": returns["2037"] // 3}).to_csv(path, index=False)
    with pytest.warns(DataWarning, match="Left out: .*reject one selectivity"):
        assert compare(with_settings(tmp_path), "lagoon").empty
