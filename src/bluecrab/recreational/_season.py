"""The season, measured by comparing months within an area and never across areas."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import optimize, special
from scipy.sparse.csgraph import connected_components

from bluecrab.numeric import Bools, Floats, Ints, floats

STEP = 1.5  # the prior SD of the change in ln g from one month to the next: a weak restraint
_DIFFERS = 0.05  # the P value below which the years are said to have different seasons
_FEWEST_DF = 3  # from which scatter is estimated


@dataclass(frozen=True)
class Season:
    """``log`` is ln g by month. The tags can compare two months only if they share a ``group``."""

    returns: Floats  # sectors × months: all those that it was fitted to
    covariance: Floats
    log: Floats = field(default_factory=lambda: np.zeros(12))
    group: Ints = field(default_factory=lambda: np.arange(12))
    dispersion: float = 1.0
    misfit: tuple[float, ...] = (0, 0, 0, 0)  # -2 ln L, parameters, Pearson's χ², and its df
    p_value: float = 1.0  # the lesser P: of one season for all years, and of no scatter about it
    own_year: bool = False  # whether other years were set aside, because their seasons differed

    @property
    def linked(self) -> Bools:
        """The months that the tags compare with another."""
        return np.bincount(self.group)[self.group] > 1


def _pearson(recreational: Floats, returns: Floats, share: Floats, leverage: Floats) -> list[float]:
    """Pearson's χ², and its degrees of freedom."""
    variance = returns * share * (1 - share)
    used = variance >= 0.5  # in thinner cells, a single return would swamp the sum
    chi2 = ((recreational - returns * share)[used] ** 2 / variance[used]).sum()
    return [chi2, (1 - leverage[used]).sum()]


def fit_season(commercial: Floats, recreational: Floats) -> Season:
    """Fit odds of a × g[month] that a return is recreational, with an a for each row.

    Both arrays are counts, with a row for each area and year, and a column for each month. A
    penalty on the steps in ln g keeps thin months finite, and is level where the tags are silent.
    """
    returns = commercial + recreational
    by_month = floats([commercial.sum(axis=0), recreational.sum(axis=0)])
    telling = commercial.any(axis=1) & recreational.any(axis=1) & ((returns > 0).sum(axis=1) > 1)
    steps = np.diff(np.eye(12), axis=0) / STEP
    prior = steps.T @ steps + 1  # the 1 fixes the scale of g, which is arbitrary
    if not telling.any():
        return Season(by_month, floats(np.linalg.inv(prior)))
    seen = returns[telling] > 0
    _, group = connected_components(seen.T @ seen)
    row, month = np.nonzero(seen)
    n, r = returns[telling][seen], recreational[telling][seen]
    design = np.hstack([np.eye(12)[month], np.eye(len(seen))[row]])
    penalty = np.zeros((design.shape[1],) * 2)
    penalty[:12, :12] = prior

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
    chi2, df = _pearson(r, n, share, leverage)
    p = float(special.chdtrc(df, chi2)) if df >= _FEWEST_DF else 1.0
    dispersion = chi2 / df if p < 0.05 else 1.0
    covariance = floats(np.linalg.inv(information(beta, dispersion))[:12, :12])
    misfit = 2 * loss(beta)[0] - float(beta @ penalty @ beta), leverage.sum(), chi2, df
    return Season(by_month, covariance, beta[:12], group.astype(np.int64), dispersion, misfit, p)


def season_of_year(returns: Floats, years: Ints, year: int) -> Season:
    """The season of all years together, or that of ``year`` alone if the years' seasons differ.

    ``returns`` is sectors × rows × months, and ``years`` has each row's year. The test is scaled by
    the scatter left when each year has its own season, so a difference cannot pass for scatter.
    """
    pooled = fit_season(*returns)
    if year not in years or (years == year).all():
        return pooled
    apart = {each: fit_season(*returns[:, years == each]) for each in np.unique(years)}
    deviance, parameters, chi2, df = np.sum([fit.misfit for fit in apart.values()], axis=0)
    gain, extra = max(pooled.misfit[0] - deviance, 0), parameters - pooled.misfit[1]
    if extra < 0.5 or not apart[year].linked.any():  # the tags cannot compare the years
        return pooled
    if df >= _FEWEST_DF and chi2 > df:
        p_value = special.fdtrc(extra, df, gain / extra / (chi2 / df))
    else:
        p_value = special.chdtrc(extra, gain)
    own = replace(apart[year], own_year=True, p_value=min(p_value, apart[year].p_value))
    return own if p_value < _DIFFERS else pooled
