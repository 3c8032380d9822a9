"""The one likelihood behind every tag-return model.

A cell's probability is a product of rates, so its logarithm is linear in the log rates:
ln p = X θ + offset (Lambert et al. 2006, Table 1). The log-likelihood is then concave in θ,
and any maximum is the global one. The last axis of every array runs over data sets.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import xlogy

from bluecrab._numeric import Bools, Floats, Ints, floats


@dataclass(frozen=True)
class Batch:
    """What the likelihood needs of each data set."""

    totals: Floats  # X'r: how often each rate enters the recoveries
    never: Floats  # tags never recovered, by cohort
    offset: Floats | None

    def take(self, which: Ints | Bools) -> "Batch":
        offset = None if self.offset is None else self.offset[:, which]
        return Batch(self.totals[:, which], self.never[:, which], offset)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Independent multinomials, one for each cohort. Cells are in order of cohort."""

    matrix: Floats  # X: cells × parameters
    cohort: Ints  # each cell's position in ``released``
    released: Floats

    @cached_property
    def _member(self) -> Floats:
        return floats(self.cohort == np.arange(len(self.released))[:, None])

    @cached_property
    def _cells(self) -> list[slice]:
        edges = np.searchsorted(self.cohort, np.arange(len(self.released) + 1))
        return [slice(*pair) for pair in pairwise(edges)]

    @cached_property
    def _products(self) -> Floats | None:
        """Each cell's x x', which makes the information one matrix product if it is small."""
        cells, size = self.matrix.shape
        if cells * size**2 > 2e6:
            return None
        return floats(self.matrix.T[:, None] * self.matrix.T).reshape(size**2, cells)

    def never(self, counts: Floats) -> Floats:
        return self.released[:, None] - self._member @ counts

    def batch(self, counts: Floats, offset: Floats | None = None) -> Batch:
        return Batch(self.matrix.T @ counts, self.never(counts), offset)

    def probabilities(self, theta: Floats, offset: Floats | None = None) -> tuple[Floats, Floats]:
        """The probability of each cell, and of never being recovered."""
        log_p = self.matrix @ theta
        if offset is not None:
            log_p += offset
        p = np.exp(log_p, out=log_p)
        return p, 1 - self._member @ p

    def evaluate(self, theta: Floats, batch: Batch) -> tuple[Floats, Floats, Floats]:
        """ln L without its constants (NaN if θ is impossible), and the probabilities."""
        p, rest = self.probabilities(theta, batch.offset)
        with np.errstate(invalid="ignore", divide="ignore"):
            value = (batch.totals * theta).sum(0) + (batch.never * np.log(rest)).sum(0)
        return value, p, rest

    def derivatives(self, p: Floats, rest: Floats, batch: Batch) -> tuple[Floats, Floats]:
        """The score, and the observed information (minus the second derivatives)."""
        size = self.matrix.shape[1]
        weight = (batch.never / rest)[self.cohort] * p
        pull = np.stack([self.matrix[cells].T @ weight[cells] for cells in self._cells])
        if self._products is None:
            sets = zip(weight.T, pull.transpose(2, 0, 1), batch.never.T, strict=True)
            information = np.stack([self._information(*one) for one in sets], axis=-1)
        else:
            information = (self._products @ weight).reshape(size, size, -1)
            information += np.einsum("ipb,iqb->pqb", pull / batch.never[:, None], pull)
        return batch.totals - pull.sum(0), information

    def _information(self, weight: Floats, pull: Floats, never: Floats) -> Floats:
        """For one data set of a long study, most of whose cells expect next to no tags."""
        used = weight > 1e-12 * weight.max()
        rows = np.vstack([self.matrix[used], pull])
        rows *= np.sqrt(np.concatenate([weight[used], 1 / never]))[:, None]
        return rows.T @ rows

    def outcomes(
        self, counts: Floats, theta: Floats, offset: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Observed and expected tags: the cells, then each cohort's never-recovered."""
        p, rest = self.probabilities(theta, offset)
        tags = self.released[:, None]
        observed = np.vstack([counts, self.never(counts)])
        return observed, np.vstack([tags[self.cohort] * p, tags * rest])

    def saturated(self, counts: Floats) -> Floats:
        """-2 ln L of the model with a probability for every cell, less the constant."""
        observed = np.vstack([counts, self.never(counts)])
        tags = np.concatenate([self.released[self.cohort], self.released])[:, None]
        return floats(-2 * xlogy(observed, observed / tags).sum(0))

    def simulate(self, theta: Floats, replicates: int, rng: np.random.Generator) -> Floats:
        """Recoveries drawn at the rates θ: cells × replicates."""
        p, rest = self.probabilities(theta[:, None])
        counts = np.empty((len(self.cohort), replicates))
        for tags, cells, last in zip(self.released, self._cells, rest[:, 0], strict=True):
            shares = np.append(p[cells, 0], last)
            counts[cells] = rng.multinomial(int(tags), shares, size=replicates).T[:-1]
        return counts


def deviance(observed: Floats, expected: Floats) -> Floats:
    terms = xlogy(observed, observed) - xlogy(observed, np.maximum(expected, 1e-300))
    return floats(np.maximum(2 * terms.sum(0), 0))


def pearson_residuals(observed: Floats, expected: Floats) -> Floats:
    """The signed roots of the terms of χ² (Lambert et al. 2006, eq. 2)."""
    return (observed - expected) / np.sqrt(np.maximum(expected, 1e-300))
