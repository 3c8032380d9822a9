"""How often each kind of 95% interval for S holds the truth."""

import numpy as np
import pandas as pd

from bluecrab.numeric import Z95, Floats, Seed, logit_limits
from bluecrab.survival._fit import Fit
from bluecrab.survival._likelihood import Likelihood, information
from bluecrab.survival._newton import maximise, rates, slopes_at
from bluecrab.survival._profile import hold
from bluecrab.survival._resample import refits


def _wald(likelihood: Likelihood, counts: Floats, theta: Floats) -> tuple[Floats, Floats]:
    matrix = information(slopes_at(likelihood, counts, theta)[1], len(theta)).T
    estimate = rates(theta)
    free = ((estimate > 0) & (estimate < 1)).T
    covariance = np.linalg.pinv(matrix * free[:, None] * free[:, :, None], hermitian=True)
    variance = np.maximum(np.diagonal(covariance, axis1=1, axis2=2).T, 0)
    return logit_limits(estimate, estimate * np.sqrt(variance))


def _percentile(
    likelihood: Likelihood, theta: Floats, replicates: int, rng: np.random.Generator
) -> Floats:
    """Lower and upper percentile limits for each fit, a few fits to a batch."""
    limits, group = [], max(4096 // replicates // max(len(theta) // 8, 1) ** 2, 1)
    for start in range(0, theta.shape[1], group):
        part = theta[:, start : start + group]
        counts = np.hstack([likelihood.simulate(one, replicates, rng) for one in part.T])
        draws = rates(maximise(likelihood, counts, part.repeat(replicates, axis=1)).theta)
        limits.append(np.quantile(draws.reshape(*part.shape, -1), [0.025, 0.975], axis=-1))
    return np.concatenate(limits, axis=-1)


def coverage(
    truth: Fit, *, studies: int = 1000, replicates: int = 200, rng: Seed = None
) -> pd.DataFrame:
    """The share of simulated studies whose Wald, profile and bootstrap intervals hold each S.

    That many ``studies`` are simulated from the fit ``truth``, with its releases and no
    overdispersion. Each has its own bootstrap of ``replicates``, and ``rng`` is a seed or a
    Generator. An estimate on a boundary has no Wald interval, and that counts as a miss.
    """
    generator = np.random.default_rng(rng)
    layout, true = truth._design, truth._theta
    likelihood, value = layout.likelihood, rates(true)[:, None]
    columns = [k for k, term in enumerate(layout.terms) if term[0] == "S" and layout.single[k]]
    hits = np.zeros((4, len(columns)))
    for counts, solution in refits(likelihood, true, studies, generator):
        theta, n = solution.theta, counts.shape[1]
        wald = _wald(likelihood, counts, theta)
        percentile = _percentile(likelihood, theta, replicates, generator)
        for row, (lower, upper) in ((0, wald), (2, percentile)):
            hits[row] += ((lower <= value) & (value <= upper))[columns].sum(1)
        for place, k in enumerate(columns):
            # The profile interval holds the truth just when the likelihood ratio accepts it.
            held = hold(likelihood, counts, theta, np.full(n, k), np.full(n, true[k]))
            hits[1, place] += (2 * (solution.loglik - held.loglik) <= Z95**2).sum()
        hits[3] += np.isin(rates(theta[columns]), (0, 1)).sum(1)
    table = pd.DataFrame(hits.T / studies, columns=["wald", "profile", "bootstrap", "on_boundary"])
    labels = {"model": truth.model, "period": [layout.terms[k][1] for k in columns]}
    return pd.DataFrame({**labels, "truth": value[columns, 0]}).join(table)
