import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bluecrab import DataWarning, InputError, figures, mortality
from bluecrab.tables import Data


def ranges(**traits):
    rows = [(name, *np.broadcast_to(ends, 2)) for name, ends in traits.items()]
    return mortality.indirect(pd.DataFrame(rows, columns=["parameter", "low", "high"]))


def stated(**M):
    return pd.DataFrame({"method": list(M), "low": M.values(), "high": M.values()})


@pytest.mark.parametrize("age", [15, (9, 25)])
def test_hamel_and_copes_prior_is_their_lognormal(age):
    row = mortality.priors(ranges(max_age_years=age)).set_index("basis").loc["hamel_cope"]
    lower, upper = stats.lognorm(0.31, scale=5.40 / 15).interval(0.95)
    assert row.tolist() == pytest.approx([0.36, 0.31, lower, upper])


def test_each_trait_has_one_vote():
    parts = mortality.prior_weights(mortality.indirect(Data()["life_history"])).set_index("method")
    # Four methods use longevity, six growth, two maturity and one weight.
    votes = {"hoenig": 1 / 4, "pauly_weight": 1 / 6, "roff": 1 / 6 + 1 / 2, "lorenzen": 1}
    assert (4 * parts["weight"][list(votes)]).to_dict() == pytest.approx(votes)
    assert parts["weight"].sum() == pytest.approx(1)
    assert parts["traits"]["alverson_carney"] == "longevity, growth"


def test_more_methods_on_one_input_neither_move_nor_narrow_the_prior():
    one = mortality.priors(stated(hamel_cope=1, lorenzen=4)).iloc[-1]
    three = mortality.priors(stated(hamel_cope=1, hoenig=1, then_longevity=1, lorenzen=4)).iloc[-1]
    for row in (one, three):
        assert (row["median"], row["log_sd"]) == pytest.approx((2, np.hypot(0.31, np.log(2))))


def test_the_combined_prior_has_the_moments_of_draws_from_its_mixture():
    table = mortality.indirect(Data()["life_history"]).set_index("method")
    users = [
        ["alverson_carney", "hoenig", "then_longevity", "hamel_cope"],
        [
            "charnov_growth",
            "alverson_carney",
            "pauly_length",
            "pauly_weight",
            "roff",
            "then_growth",
        ],
        ["charnov_maturity", "roff"],
        ["lorenzen"],
    ]
    rng = np.random.default_rng(1)
    drawn = table.loc[np.concatenate([rng.choice(names, 50_000) for names in users])]
    log_M = rng.normal(rng.uniform(np.log(drawn["low"]), np.log(drawn["high"])), 0.5)
    row = mortality.priors(table.reset_index(), method_sd=0.5).iloc[-1]
    found = np.log(row["median"]), row["log_sd"]
    assert found == pytest.approx((log_M.mean(), log_M.std()), abs=0.005)


@pytest.mark.parametrize(("trait", "bases"), [("k_per_year", ["combined"]), ("temperature_c", [])])
def test_a_prior_without_its_inputs_is_left_out(trait, bases):
    with pytest.warns(DataWarning, match="needs max_age_years"):
        assert mortality.priors(ranges(**{trait: 1}))["basis"].tolist() == bases


def test_a_bad_spread_is_named():
    with pytest.raises(InputError, match="method_sd"):
        mortality.priors(ranges(max_age_years=5), method_sd=0)


@pytest.mark.filterwarnings("ignore:.*not mix")
def test_the_figure_peaks_at_the_lognormals_mode():
    data = Data()
    table = mortality.priors(mortality.indirect(data["life_history"]))
    joint = mortality.joint(data.studies["winter"], data["exploitation"], mixing=True)
    figure = figures.mortality.priors(table, joint)
    M, height = figure.axes[0].lines[0].get_data()
    assert M[height.argmax()] == pytest.approx(5.40 / np.sqrt(24) * np.exp(-(0.31**2)), abs=0.01)
