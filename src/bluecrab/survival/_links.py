"""Links from a model's predictors to each state's ln S and ln f.

Each takes predictors × states × data sets. It returns the two log rates, and the slope of each on
each predictor.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from bluecrab.numeric import Bools, Floats

_LOG_CEILING, _SHARPNESS = -1e-4, 1000  # a u of 0.99 is moved by under 1e-7


@dataclass(frozen=True, eq=False)
class Logit:
    """The ``rows`` that follow covariates are logits. The others are already logarithms."""

    rows: Bools
    power: Floats  # (S, f) × states: a monthly S is raised to its period's months

    def __call__(self, predictors: Floats) -> tuple[Floats, Floats]:
        log_rates, slopes = predictors.copy(), np.zeros((2, *predictors.shape))
        slopes[0, 0] = slopes[1, 1] = 1
        for row in np.flatnonzero(self.rows):
            power = self.power[row, :, None]
            log_rates[row] = power * log_expit(predictors[row])
            slopes[row, row] = power * np.exp(log_expit(-predictors[row]))
        return log_rates, slopes


def _baranov(M: Floats, F: Floats) -> tuple[Floats, Floats]:
    """ln S and ln u over one period, with their slopes on -M and on ln F."""
    Z = F + M
    dead = -np.expm1(-Z)
    # u = F (1 - e^-Z) / Z (Hoenig et al. 1998, with fishing all through the period).
    log_rates = np.array([-Z, np.log(F * dead / Z)])
    on_Z = np.where(Z > 1e-6, (1 - dead) / dead - 1 / Z, -0.5)
    return log_rates, np.array([[np.ones_like(Z), -F], [-on_Z, 1 + F * on_Z]])


@dataclass(frozen=True, eq=False)
class Fishing:
    """From -M over each period and ln F per year, when the reporting rate is known."""

    years: Floats  # each period's length
    reporting_rate: float
    season: tuple[float, float]  # when fishing starts and ends, as shares of a period

    def __call__(self, predictors: Floats) -> tuple[Floats, Floats]:
        (start, end), M = self.season, -predictors[0]
        F = self.years[:, None] * np.exp(predictors[1])
        log_rates, slopes = _baranov((end - start) * M, F)
        # Natural deaths out of season lower S. Those before it also leave fewer to catch.
        closed = np.array([1 - (end - start), start])[:, None, None]
        log_rates -= closed * M
        slopes[:, 0] = (end - start) * slopes[:, 0] + closed
        log_rates[1] += np.log(self.reporting_rate)
        return log_rates, slopes


@dataclass(frozen=True, eq=False)
class Exploitation:
    """:class:`Fishing` with u as data, which fixes F. It takes -M, ln λ and the error in ln u.

    In a year with no u, the first two are ln S and ln f.
    """

    u: Floats

    def __call__(self, predictors: Floats) -> tuple[Floats, Floats]:
        known = np.isfinite(self.u)
        M = -predictors[0, known]
        log_u = np.log(np.maximum(self.u[known, None], 1e-12)) + predictors[2, known]
        # No F catches every animal. The ceiling is rounded, since a fit would stick at a wall.
        room = _SHARPNESS * (_LOG_CEILING - log_u)
        log_u, on_error = log_u + log_expit(room) / _SHARPNESS, expit(room)
        # ln u is concave in ln F, so Newton's method climbs to the root from F = u.
        F = np.exp(log_u)
        for _ in range(50):
            (_, caught), (_, (on_M, on_F)) = _baranov(M, F)
            F *= np.exp(step := (log_u - caught) / on_F)
            if not (np.abs(step) > 1e-8).any():
                break
        log_rates, slopes = predictors[:2].copy(), np.zeros((2, *predictors.shape))
        log_rates[0, known] -= F
        log_rates[1, known] += log_u
        slopes[0, 0] = slopes[1, 1] = 1
        slopes[0, 0, known] += F * on_M / on_F
        slopes[:, 2, known] = -F / on_F * on_error, on_error
        return log_rates, slopes
