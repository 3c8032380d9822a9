"""Refit a model to data simulated from it, in chunks that keep memory bounded."""

from collections.abc import Iterator

import numpy as np

from bluecrab.errors import InputError
from bluecrab.numeric import Floats, Seed
from bluecrab.survival._likelihood import Likelihood
from bluecrab.survival._newton import Solution, batch_size, maximise


def refits(
    likelihood: Likelihood, theta: Floats, replicates: int, rng: Seed
) -> Iterator[tuple[Floats, Solution]]:
    """Chunks of recoveries simulated at θ, each with its fits."""
    if not isinstance(replicates, int | np.integer) or replicates < 1:
        raise InputError(f"replicates must be a whole number of 1 or more, not {replicates!r}")
    generator = np.random.default_rng(rng)
    chunk = batch_size(likelihood)
    # Once glibc has freed a block this large, it reuses smaller ones. Otherwise it hands each
    # Newton step's arrays back to the system, and fetching them again doubles the time.
    np.empty(2_000_000)
    for done in range(0, replicates, chunk):
        counts = likelihood.simulate(theta, min(chunk, replicates - done), generator)
        yield counts, maximise(likelihood, counts, theta[:, None])
