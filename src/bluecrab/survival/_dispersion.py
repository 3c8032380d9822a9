"""Estimate the variance inflation factor ĉ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from bluecrab.survival._fit import Fit

LEVEL = 0.05  # of the tests by which a model is put in doubt
REJECTED = 0.01  # and of those by which its estimate is not the result
ENOUGH = 3  # degrees of freedom, below which a simpler model is asked for ĉ
_MISFIT = 6.0  # a simpler model with a larger ĉ than this is wrong, not overdispersed


class Dispersion(NamedTuple):
    c_hat: float
    df: float  # for Student's t
    basis: str


def paper(general: Fit) -> Dispersion:
    """The deviance over its degrees of freedom, and at least 1 (Lambert et al. 2006)."""
    c_hat = max(general.deviance / general.df, 1.0) if general.df > 0 else 1.0
    return Dispersion(c_hat, np.inf, f"deviance of {general.model}")


def ratio_test(simple: Fit, general: Fit, c_hat: float, df: float, penalty: float = 0.0) -> float:
    """P of the likelihood-ratio test, which is an F test if ĉ has only ``df`` behind it."""
    saved = general.parameters - simple.parameters
    statistic = max(simple.deviance - general.deviance, 0) / c_hat + penalty
    if saved < 1:
        return np.nan
    return float(chdtrc(saved, statistic) if np.isinf(df) else fdtrc(saved, df, statistic / saved))


def _from(source: Fit, general: Fit) -> Dispersion:
    chi_square, df = source._pooled
    c_hat, basis = max(chi_square / df, 1.0) if df > 0 else 1.0, f"pooled χ² of {source.model}"
    # Pooling hides a misfit in the sparse cells. The larger of two estimates is too large on
    # average, so the paper's is taken only where its deviance is more than chance.
    theirs = paper(general)
    if theirs.c_hat > c_hat and chdtrc(general.df, general.deviance) < LEVEL:
        c_hat, df, basis = theirs.c_hat, general.df, theirs.basis
    return Dispersion(c_hat, excess_df(c_hat, df), basis)


def _can_stand_in(simple: Fit, general: Fit) -> bool:
    """Whether a simpler model's misfit may be read as overdispersion, and not as a real change."""
    chi_square, df = simple._pooled
    own = _from(general, general)
    rejected = general._pooled[1] > 0 and ratio_test(simple, general, own.c_hat, own.df) < REJECTED
    return df >= ENOUGH and chi_square <= _MISFIT * df and not rejected


def pooled(fits: Sequence[Fit]) -> Dispersion:
    """Pooled χ² over its df, or the paper's ĉ if larger beyond chance. The general model is first.

    In a short-lived animal, pooling leaves the general model with hardly any degrees of freedom.
    Only then is the next model asked, since a model that supplies ĉ can never be seen to misfit.
    """
    source = general = fits[0]
    if general._pooled[1] < ENOUGH:
        source = next((fit for fit in fits[1:] if _can_stand_in(fit, general)), general)
    return _from(source, general)


def last_resort(found: Dispersion, fit: Fit, general: Fit) -> Dispersion:
    """The ĉ that was ``found``, or that of a ``fit`` if it is larger and no model could supply one.

    ĉ is then the general model's, on two degrees of freedom at most. It is often 1 by chance, and
    a test that took that as known would read overdispersion as misfit. This is only for a long
    study, in which most cells expect under one tag. In a short one, it would leave nothing to test.
    """
    chi_square, df = fit._pooled
    sparse = np.median(general._expected[: len(general._counts)]) < 1
    unknown = general._pooled[1] < ENOUGH and found.basis == f"pooled χ² of {general.model}"
    believable = df >= ENOUGH and found.c_hat * df < chi_square <= _MISFIT * df
    return _from(fit, general) if sparse and unknown and believable else found


def excess_df(c_hat: float, df: float) -> float:
    """Satterthwaite's df: of the variance 1 + (ĉ - 1), only the excess is estimated."""
    return df * (c_hat / (c_hat - 1)) ** 2 if c_hat > 1 else np.inf
