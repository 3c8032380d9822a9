import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize
from support import WINTER, outside

from bluecrab import DataWarning, InputError, mortality, survival
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore:.*not mix")
U = pd.DataFrame({"year": [2002, 2003, 2004], "u": [0.748, 0.578, 0.628]})
STUDY = survival.Study(*WINTER, periods=range(2002, 2006))


@pytest.fixture(scope="module")
def paper():
    return survival.compare(STUDY, method="paper")


KENCHINGTON = {
    "PaulyL": lambda x: mortality.pauly_length(
        asymptotic_width_mm=10 * x["Linf"], k_per_year=x["K"], temperature_c=x["T"]
    ),
    "PaulyW": lambda x: mortality.pauly_weight(
        asymptotic_weight_g=x["Winf"], k_per_year=x["K"], temperature_c=x["T"]
    ),
    "HoenigO": lambda x: mortality.hoenig(max_age_years=x["tmax"]),
    "AlversonCarney": lambda x: mortality.alverson_carney(
        k_per_year=x["K"], max_age_years=x["tmax"]
    ),
    "JensenK1": lambda x: mortality.charnov_growth(k_per_year=x["K"], constant=1.5),
}


@pytest.mark.parametrize("method", KENCHINGTON)
def test_kenchington_2014_examples(method):
    table = pd.read_csv(outside("natural_mortality_examples.csv"), dtype={"published_M": str})
    rows = table[(table["method"] == method) & table["fsa_reproduces"]]
    assert len(rows) >= 2
    for _, row in rows.iterrows():
        half_unit = 0.5 * 10.0 ** -len(row["published_M"].partition(".")[2])
        assert KENCHINGTON[method](row) == pytest.approx(
            float(row["published_M"]), abs=half_unit * 1.0001
        )


def test_roffs_m_puts_the_peak_of_biomass_at_maturity():
    M, age = mortality.roff(k_per_year=0.8, age_at_maturity_years=1.5), np.linspace(0, 5, 5001)
    assert age[np.argmax(np.exp(-M * age) * (1 - np.exp(-0.8 * age)) ** 3)] == pytest.approx(1.5)


def test_later_methods_at_round_inputs():
    assert mortality.hamel_cope(max_age_years=6) == pytest.approx(0.9)
    assert mortality.then_longevity(max_age_years=10) == pytest.approx(0.5944, abs=1e-4)
    assert mortality.then_growth(asymptotic_width_mm=100, k_per_year=1) == pytest.approx(
        1.926, abs=1e-3
    )


def test_a_method_without_its_input_is_left_out_and_says_which():
    life = Data()["life_history"].query("parameter != 'temperature_c'")
    table = mortality.indirect(life).set_index("method")
    assert table.index[table["low"].isna()].tolist() == ["pauly_length", "pauly_weight"]
    assert table["missing"]["pauly_length"] == "temperature_c"


def test_hewitt_2007_direct_estimates(paper):
    table = mortality.direct(paper, U)
    assert table["S"].tolist() == pytest.approx([0.091, 0.097, 0.069], abs=5e-4)
    Z = -np.log(table["S"])
    assert table["M"].tolist() == pytest.approx(Z - U["u"] * Z / (1 - table["S"]))


def test_limits_of_m_come_from_those_of_s_and_may_be_negative(paper):
    known = mortality.direct(paper, U)
    for end, S in (("lower", known["S_upper"]), ("upper", known["S_lower"])):
        assert known[end].tolist() == pytest.approx(-np.log(S) * (1 - U["u"] / (1 - S)))
    assert known["lower"][0] < 0
    from_u = 1.959964 * 0.05 * -np.log(known["S"]) / (1 - known["S"])
    upper = mortality.direct(paper, U.assign(se=0.05))["upper"]
    assert upper.tolist() == pytest.approx(
        known["M"] + np.hypot(known["upper"] - known["M"], from_u)
    )


def test_no_survivors_give_no_m():
    study = survival.Study([400, 400], [[80, 0], [0, 90]], periods=[2002, 2003])
    with pytest.warns(DataWarning, match="Left out: Direct M"):
        assert mortality.direct(study, U).empty


def shares(M, reporting, u):
    F = [brentq(lambda F, u=x: F / (F + M) * (1 - np.exp(-F - M)) - u, 0, 99) for x in u[:3]]
    alive = np.exp(-np.cumsum([0, *(M + np.array(F))]))
    return np.triu(alive / alive[:, None] * reporting * np.array(u))


def test_joint_recovers_a_known_m_and_reporting_rate():
    u = [0.7, 0.3, 0.5, 0.6]
    study = survival.Study(
        [10**7] * 4, (10**7 * shares(0.6, 0.4, u)).round(), periods=range(2002, 2006)
    )
    fit = mortality.joint(study, pd.DataFrame({"year": range(2002, 2006), "u": u}))
    assert (fit.M, fit.reporting_rate) == pytest.approx((0.6, 0.4), abs=1e-4)


def test_joint_limits_are_where_an_independent_profile_crosses(paper):
    N, r = map(np.array, WINTER)

    def profile(M):
        def value(x):
            p = shares(M, 1, [*U["u"], 1]) * [x[0], x[0], x[0], x[1]]
            return -2 * (r[p > 0] @ np.log(p[p > 0]) + (N - r.sum(1)) @ np.log(1 - p.sum(1)))

        return minimize(value, [0.4, 0.2], method="Nelder-Mead").fun

    fit = mortality.joint(paper, U)
    assert fit.c_hat == pytest.approx(5.32, abs=0.005)
    rises = [(profile(M) - profile(fit.M)) / fit.c_hat for M in (fit.lower, fit.upper)]
    assert rises == pytest.approx([3.8415] * 2, abs=2e-3)
    loose = mortality.joint(paper, U, u_cv=0.2)
    assert loose.upper - loose.lower > fit.upper - fit.lower


def test_joint_refuses_what_it_cannot_fit():
    with pytest.raises(InputError, match="no u for a year"):
        mortality.joint(STUDY, U.assign(year=[1990, 1991, 1992]))
    with pytest.raises(InputError, match=r"not 1\.2"):
        mortality.joint(STUDY, U.assign(u=1.2))
    with pytest.raises(InputError, match="periods of one year"):
        mortality.joint(Data().studies["twice_yearly"], U)
