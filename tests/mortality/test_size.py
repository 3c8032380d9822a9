import numpy as np
import pandas as pd
import pytest
from support import outside

from bluecrab import DataWarning, InputError, mortality
from bluecrab.tables import Data


@pytest.mark.parametrize(
    ("method", "column"),
    [(mortality.gislason, "Gislason"), (mortality.charnov_length, "Charnov2013")],
)
def test_three_fishes_match_kenchington_2014(method, column):
    fish = pd.read_csv(outside("natural_mortality_by_length.csv"))
    growth = {"asymptotic_width_mm": 10 * fish["Linf_cm"], "k_per_year": fish["K"]}
    assert method(width_mm=10 * fish["L_cm"], **growth).round(2).tolist() == fish[column].tolist()


def test_each_relation_by_hand_at_two_centimetres():
    table = mortality.by_size(Data()["life_history"], widths_mm=[20]).set_index("method")
    limit, K = (
        np.array([np.sqrt(17.6 * 23.5), 17.6, 23.5]),
        np.sqrt([0.47 * 1.09, 0.47**2, 1.09**2]),
    )
    expected = [
        [3 * (0.000842 * 20**2.422) ** -0.288] * 3,
        np.exp(0.55 - 1.61 * np.log(2) + 1.44 * np.log(limit) + np.log(K)),
        K * (limit / 2) ** 1.5,
    ]
    found = table.loc[["lorenzen", "gislason", "charnov_length"], ["M", "low", "high"]]
    assert found.to_numpy() == pytest.approx(np.array(expected))


def test_without_growth_only_lorenzen_is_given():
    life = Data()["life_history"].query("parameter != 'k_per_year'")
    with pytest.warns(DataWarning, match="needs k_per_year"):
        assert set(mortality.by_size(life)["method"]) == {"lorenzen"}


def test_a_bad_width_is_named():
    with pytest.raises(InputError, match="widths_mm"):
        mortality.by_size(Data()["life_history"], widths_mm=[20, 0])
