"""The states that a tag passes through, and the counts that they give rise to.

A state is one period of one kind of animal, and has an S and an f. A tag in it is recovered,
survives into the next state, or is lost. The last axis of every array runs over data sets.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from bluecrab.numeric import Floats, Ints, floats


@dataclass(frozen=True, eq=False)
class Chain:
    """Cohorts and their states. A cell is a cohort in a state, and cells are in order of cohort."""

    onward: Ints  # each state's successor, which is later in the list; one past the end if none
    entry: Ints  # each cohort's first state
    released: Floats

    @cached_property
    def paths(self) -> list[Ints]:
        ahead: dict[int, list[int]] = {len(self.onward): []}
        for state, following in reversed(list(enumerate(self.onward.tolist()))):
            ahead[state] = [state, *ahead[following]]
        return [np.array(ahead[state]) for state in self.entry]

    @cached_property
    def cohort(self) -> Ints:
        return np.repeat(np.arange(len(self.entry)), [len(path) for path in self.paths])

    @cached_property
    def state(self) -> Ints:
        return np.concatenate(self.paths)

    @cached_property
    def rows(self) -> list[slice]:
        """Each cohort's cells."""
        ends = np.cumsum([len(path) for path in self.paths])
        return [slice(end - len(path), end) for end, path in zip(ends, self.paths, strict=True)]

    @cached_property
    def _steps(self) -> list[tuple[int, int]]:
        return [step for step in enumerate(self.onward.tolist()) if step[1] < len(self.onward)]

    def backward(self, S: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Add to each state's value, in place, S times its successor's. Also returns that part."""
        later = np.zeros_like(values)
        for state, following in reversed(self._steps):
            values[state] += np.multiply(S[state], values[following], out=later[state])
        return values, later

    def forward(self, S: Floats, values: Floats, extra: Floats) -> tuple[Floats, Floats]:
        """Pass S times each state's value, and its ``extra``, to its successor. Both are in place.

        Returns the values, and what each state passed on.
        """
        for state, following in self._steps:
            extra[state] += S[state] * values[state]
            values[following] += extra[state]
        return values, extra

    def never(self, counts: Floats) -> Floats:
        return floats(self.released[:, None] - [counts[row].sum(0) for row in self.rows])

    def totals(self, counts: Floats) -> Floats:
        """The recovered tags that survived each state, and those recovered in it."""
        totals = np.zeros((2, len(self.onward), counts.shape[1]))
        for path, row in zip(self.paths, self.rows, strict=True):
            totals[1, path] += counts[row]
            totals[0, path[0]] += counts[row].sum(0)
        totals[0] -= totals[1]
        for state, following in self._steps:
            totals[0, following] += totals[0, state]
        return totals

    def log_cells(self, log_rates: Floats) -> Floats:
        """ln p of each cell: the S of the states before it, and its own f (Lambert's Table 1)."""
        log_S, log_f = log_rates
        log_p = log_f[self.state]
        for path, row in zip(self.paths, self.rows, strict=True):
            log_p[row][1:] += log_S[path[:-1]].cumsum(0)
        return floats(log_p)

    def outcomes(self, counts: Floats, log_rates: Floats) -> tuple[Floats, Floats]:
        """Observed and expected tags: the cells, then each cohort's never-recovered."""
        expected = self.released[self.cohort, None] * np.exp(self.log_cells(log_rates))
        return np.vstack([counts, self.never(counts)]), np.vstack([expected, self.never(expected)])

    def saturated(self, counts: Floats) -> Floats:
        """-2 ln L of the model with a probability for every cell, less the constant."""
        observed = np.vstack([counts, self.never(counts)])
        tags = np.concatenate([self.released[self.cohort], self.released])[:, None]
        return floats(-2 * xlogy(observed, observed / tags).sum(0))

    def simulate(self, log_rates: Floats, replicates: int, rng: np.random.Generator) -> Floats:
        """Recoveries drawn at one set of rates: cells × replicates."""
        p = np.exp(self.log_cells(log_rates))[:, 0]
        counts = np.empty((len(p), replicates))
        for tags, row in zip(self.released, self.rows, strict=True):
            shares = np.append(p[row], max(1 - p[row].sum(), 0))
            counts[row] = rng.multinomial(int(tags), shares, size=replicates).T[:-1]
        return counts


def deviance(observed: Floats, expected: Floats) -> Floats:
    terms = xlogy(observed, observed / np.maximum(expected, 1e-300))
    return floats(np.maximum(2 * terms.sum(0), 0))


def pearson_residuals(observed: Floats, expected: Floats) -> Floats:
    """The signed roots of the terms of χ² (Lambert et al. 2006, eq. 2)."""
    return (observed - expected) / np.sqrt(np.maximum(expected, 1e-300))


def pooled_chi_square(chain: Chain, observed: Floats, expected: Floats) -> tuple[float, int]:
    """χ² with each cohort's cells pooled, from the last, until they expect two tags.

    Also returns the number of pools that are free to vary.
    """
    chi_square, free = 0.0, 0
    for cohort, row in enumerate(chain.rows):
        order = [len(chain.cohort) + cohort, *range(row.stop - 1, row.start - 1, -1)]
        starts, held = [0], 0.0
        for place, tags in enumerate(expected[order].tolist(), 1):
            held += tags
            if held >= 2:
                starts, held = [*starts, place], 0.0
        # What is left over joins the last full pool.
        pools = (np.add.reduceat(x[order], starts[:-1] or [0]) for x in (observed, expected))
        residuals = pearson_residuals(*pools)
        chi_square, free = chi_square + float(residuals @ residuals), free + len(residuals) - 1
    return chi_square, free
