"""The one likelihood behind every tag-return model.

A design matrix, and then a link if there is one, turn the parameters θ into each state's ln S and
ln f. The log-likelihood is concave in those, so with no link any maximum is the global one.
It needs no cell's probability, only each state's chance of recovery then or later,
ρ = f + S ρ(next), so its cost grows with the periods and not with their square.
The last axis of every array runs over data sets.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from bluecrab.numeric import Bools, Floats, floats
from bluecrab.survival._chain import Chain

# From predictors × states to (ln S, ln f) × states, and the slope of each on each predictor.
Link: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
Curvature: TypeAlias = Callable[[Floats], Floats]


class Batch(NamedTuple):
    """What the likelihood needs of each data set."""

    totals: Floats  # how often each state's S and f enter the recoveries
    never: Floats  # tags never recovered, by cohort


class Point(NamedTuple):
    """The likelihood at one θ for each data set."""

    theta: Floats
    value: Floats  # ln L without its constants, or NaN if θ is impossible
    rates: Floats  # S and f, by state
    later: Floats  # by state, the chance of surviving it and then being recovered
    rest: Floats  # by cohort, the chance of never being recovered
    slopes: Floats  # the link's


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Independent multinomials, one for each cohort."""

    chain: Chain
    matrix: Floats  # predictors × states × parameters; with no link, they are ln S and ln f
    capped: Bools  # the parameters that are the logarithm of a probability, and so at most 0
    feeds: Floats  # (S, f) × states × parameters: nonzero where a rate vanishes with a parameter
    link: Link | None = None
    precision: Floats | None = None  # of a normal prior, for each parameter
    centre: Floats | float = 0.0  # of that prior, as a column

    @cached_property
    def _flat(self) -> Floats:
        flat = self.matrix.reshape(-1, self.matrix.shape[-1])
        if flat.size < 2000:
            return flat
        from scipy.sparse import csr_array  # slow to import, and only long studies need it

        return csr_array(flat)  # type: ignore[return-value]

    def _predictors(self, theta: Floats) -> Floats:
        product = self._flat @ theta.reshape(len(theta), -1)
        return product.reshape(*self.matrix.shape[:2], *theta.shape[1:])

    def _collect(self, by_rate: Floats, slopes: Floats) -> Floats:
        """Carry derivatives with respect to the log rates back to θ, by the chain rule."""
        if self.link:
            by_rate = np.einsum("rmkb,rk...b->mk...b", slopes, by_rate)
        product = self._flat.T @ by_rate.reshape(self._flat.shape[0], -1)
        return product.reshape(-1, *by_rate.shape[2:])

    def _linked(self, theta: Floats) -> tuple[Floats, Floats]:
        predictors = self._predictors(theta)
        return self.link(predictors) if self.link else (predictors, theta[:0])

    def log_rates(self, theta: Floats) -> Floats:
        return self._linked(theta)[0]

    def batch(self, counts: Floats) -> Batch:
        return Batch(self.chain.totals(counts), self.chain.never(counts))

    def unseen(self, batch: Batch) -> Bools:
        """The log rates that enter no recovery. They can only lower ln L, so their rate is 0."""
        seen = np.tensordot(self.feeds, batch.totals, axes=([0, 1], [0, 1]))
        return np.asarray((seen == 0) & (np.abs(self.feeds).sum(axis=(0, 1))[:, None] > 0))

    def diagonal(self, batch: Batch) -> Floats:
        """Roughly the information's diagonal: the tags that bear on each parameter."""
        tags = batch.totals
        if self.link:
            tags = np.broadcast_to(tags.sum(0), (len(self.matrix), *tags.shape[1:]))
        prior = 0 if self.precision is None else self.precision[:, None]
        return floats(1 + prior + (self._flat**2).T @ tags.reshape(-1, tags.shape[-1]))

    def evaluate(self, theta: Floats, batch: Batch) -> Point:
        with np.errstate(all="ignore"):
            log_rates, slopes = self._linked(theta)
            rates = np.exp(log_rates)
            ever, later = self.chain.backward(rates[0], rates[1].copy())
            rest = 1 - ever[self.chain.entry]
            value = np.einsum("rkb,rkb->b", batch.totals, log_rates)
            value += np.einsum("ib,ib->b", batch.never, np.log(rest))
        if self.precision is not None:
            value -= self.precision @ (theta - self.centre) ** 2 / 2
        return Point(theta, value, rates, later, rest, slopes)

    def derivatives(self, point: Point, batch: Batch) -> tuple[Floats, Curvature]:
        """The score, and a function that multiplies directions in θ by the information.

        The information is minus the second derivatives, but for the link's own curvature
        (Gauss and Newton's method), and so is never negative.
        """
        chain, (S, f) = self.chain, point.rates
        weight = batch.never / point.rest
        at_large = np.zeros_like(S)
        at_large[chain.entry] = weight
        chain.forward(S, at_large, np.zeros_like(S))
        expected = at_large * np.array([point.later, f])
        score = self._collect(batch.totals - expected, point.slopes)
        if self.precision is not None:
            score -= self.precision[:, None] * (point.theta - self.centre)

        def curvature(directions: Floats) -> Floats:
            """Parameters × directions × data sets. Each line is the derivative of one above."""
            moved = self._predictors(directions)
            if self.link:
                moved = np.einsum("rmkb,mkdb->rkdb", point.slopes, moved)
            own = moved[0] * point.later[:, None]
            d_ever, d_later = chain.backward(S, own + moved[1] * f[:, None])
            d_large = np.zeros_like(d_ever)
            d_large[chain.entry] = (weight / point.rest)[:, None] * d_ever[chain.entry]
            chain.forward(S, d_large, moved[0] * (at_large * S)[:, None])
            change = moved * expected[:, :, None]
            change[0] += d_large * point.later[:, None]
            change[0] += d_later * at_large[:, None]
            change[1] += d_large * f[:, None]
            product = self._collect(change, point.slopes)
            if self.precision is not None:
                product += self.precision[:, None, None] * directions
            return product

        return score, curvature

    def outcomes(self, counts: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return self.chain.outcomes(counts, self.log_rates(theta))

    def simulate(self, theta: Floats, replicates: int, rng: np.random.Generator) -> Floats:
        return self.chain.simulate(self.log_rates(theta[:, None]), replicates, rng)


def information(curvature: Curvature, size: int) -> Floats:
    """The whole matrix: parameters × parameters × data sets."""
    return curvature(floats(np.eye(size))[:, :, None])
