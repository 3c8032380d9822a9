import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import quad

from bluecrab import InputError, baranov

rates = st.floats(0.01, 5)


@given(rates, rates)
def test_u_is_the_integral_of_the_catch_rate(F, M):
    caught = quad(lambda t: F * np.exp(-(F + M) * t), 0, 1)[0]
    assert baranov.exploitation(F, M) == pytest.approx(caught)


@given(rates, rates)
def test_each_solver_inverts_the_equation(F, M):
    u = F / (F + M) * (1 - np.exp(-F - M))
    assert baranov.fishing_mortality(u, M) == pytest.approx(F)
    assert baranov.partition(np.exp(-F - M), u) == pytest.approx((F, M))


@given(st.floats(0, 0.999))
def test_without_natural_deaths_f_has_a_closed_form(u):
    assert baranov.fishing_mortality(u, 0) == pytest.approx(-np.log1p(-u), abs=1e-9)


def test_arrays_broadcast():
    F = baranov.fishing_mortality([[0.0], [0.5]], [0, 0.375, 0.9])
    assert F.shape == (2, 3)
    assert F[0].tolist() == [0, 0, 0]
    assert F[1, 0] == pytest.approx(np.log(2))


@pytest.mark.parametrize("u", [-0.1, 1, 1.25, np.nan])
@pytest.mark.parametrize(
    "call",
    [
        lambda u: baranov.fishing_mortality(u, 0.375),
        lambda u: baranov.partition(0.1, u),
    ],
)
def test_a_bad_u_is_named(call, u):
    with pytest.raises(InputError, match=f"u must .* not {u:g}"):
        call([0.3, u])


def test_partition_at_the_edges():
    assert baranov.partition(0, 0.5) == (np.inf, np.inf)
    assert baranov.partition(0.5, 0.75)[1] == pytest.approx(-np.log(2) / 2)
    assert baranov.partition(1, 0) == (0, 0)
