"""The season, measured by comparing months within an area and never across areas."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special
from scipy.sparse.csgraph import connected_components

from bluecrab._estimators.numeric import Bools, Floats, Ints, floats

STEP = 1.5  # the prior SD of the change in ln g from one month to the next: a weak restraint


@dataclass(frozen=True)
class Season:
    """``log`` is ln g by month. The tags can compare two months only if they share a ``group``."""

    log: Floats
    covariance: Floats
    group: Ints
    dispersion: float

    @property
    def linked(self) -> Bools:
        """The months that the tags compare with another."""
        return np.bincount(self.group)[self.group] > 1


def _dispersion(recreational: Floats, returns: Floats, share: Floats, leverage: Floats) -> float:
    """Pearson's χ² over its expectation, where that is significantly above 1."""
    variance = returns * share * (1 - share)
    used = variance >= 0.5  # in thinner cells, a single return would swamp the sum
    chi2 = ((recreational - returns * share)[used] ** 2 / variance[used]).sum()
    df = (1 - leverage[used]).sum()
    return float(chi2 / df) if df >= 3 and special.chdtrc(df, chi2) < 0.05 else 1.0


def fit_season(commercial: Floats, recreational: Floats) -> Season:
    """Fit odds of a × g[month] that a return is recreational, with an a for each row.

    Both arrays are counts, with a row for each area and year, and a column for each month. A
    penalty on the steps in ln g keeps thin months finite, and is level where the tags are silent.
    """
    returns = commercial + recreational
    telling = commercial.any(axis=1) & recreational.any(axis=1) & ((returns > 0).sum(axis=1) > 1)
    if not telling.any():
        return Season(np.zeros(12), np.zeros((12, 12)), np.arange(12), 1.0)
    seen = returns[telling] > 0
    _, group = connected_components(seen.T @ seen)
    row, month = np.nonzero(seen)
    n, r = returns[telling][seen], recreational[telling][seen]
    design = np.hstack([np.eye(12)[month], np.eye(len(seen))[row]])
    steps = np.diff(np.eye(12), axis=0) / STEP
    penalty = np.zeros((design.shape[1],) * 2)
    penalty[:12, :12] = steps.T @ steps + 1  # the 1 fixes the scale of g, which is arbitrary

    def loss(beta: Floats) -> tuple[float, Floats]:
        odds = design @ beta
        value = n @ np.logaddexp(0, odds) - r @ odds + beta @ penalty @ beta / 2
        return float(value), design.T @ (n * special.expit(odds) - r) + penalty @ beta

    def information(beta: Floats, dispersion: float = 1) -> Floats:
        share = special.expit(design @ beta)
        return floats(design.T * (n * share * (1 - share) / dispersion) @ design + penalty)

    start = np.append(np.zeros(12), special.logit(np.bincount(row, r) / np.bincount(row, n)))
    beta = optimize.minimize(loss, start, jac=True, hess=information, method="trust-exact").x
    share, covariance = special.expit(design @ beta), np.linalg.inv(information(beta))
    leverage = n * share * (1 - share) * (design @ covariance * design).sum(axis=1)
    dispersion = _dispersion(r, n, share, leverage)
    covariance = np.linalg.inv(information(beta, dispersion))
    return Season(beta[:12], floats(covariance[:12, :12]), group.astype(np.int64), dispersion)
