"""What a tagging study would deliver, by simulation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import InputError
from bluecrab.numeric import Seed, floats, positive
from bluecrab.survival._design import cells, chain_of, design
from bluecrab.survival._newton import rates
from bluecrab.survival._resample import refits
from bluecrab.survival._study import Study


def simulate(
    released: ArrayLike,
    S: ArrayLike,
    f: ArrayLike,
    *,
    first: tuple[float, float] | None = None,
    rng: Seed = None,
) -> Study:
    """A study of independent tags, with a cohort in each period and an S and f for each or all.

    Parameters
    ----------
    released
        Tags released in each cohort.
    S, f
        The chances of surviving a period, and of being caught and reported in it.
    first
        The S and f of an animal's first period, if those differ, as they do for the young.
    rng
        A seed, or a NumPy Generator.

    Returns
    -------
    Study
        The releases, with simulated recoveries.

    Examples
    --------
    >>> from bluecrab import survival
    >>> survival.simulate([500, 500, 500], S=0.5, f=0.2, rng=1).recoveries.shape
    (3, 3)
    """
    periods = np.size(released)
    study = Study(released, np.zeros((periods, periods)))
    chain, states = chain_of({"": study}, mixing=False)
    for name, values in (("S", S), ("f", f)):
        if np.size(values) not in (1, periods):
            raise InputError(f"{name} must have one value, or one for each of {periods} periods")
    by_period = floats([np.resize(positive("S", S), periods), np.resize(positive("f", f), periods)])
    chances = by_period[:, [state.period for state in states], None]
    if first is not None:
        chances[:, chain.entry] = positive("first", first)[:, None, None]
    if (chances.sum(axis=0) > 1).any():
        raise InputError("S and f must not add up to more than 1, since a recovered animal is dead")
    counts = np.zeros((periods, periods))
    counts[cells(study)] = chain.simulate(np.log(chances), 1, np.random.default_rng(rng))[:, 0]
    return Study(released, counts)


def plan(
    tags: Sequence[int],
    years: Sequence[int],
    *,
    S: float,
    f: float,
    replicates: int = 2000,
    rng: Seed = None,
) -> pd.DataFrame:
    """The precision of S under S(.)f(.), for each number of tags a year and of years.

    Parameters
    ----------
    tags
        Numbers of tags to release each year. They are taken to be independent.
    years
        Lengths of study to try, in years.
    S, f
        The yearly chances of surviving, and of being caught and reported.
    replicates
        How many studies to simulate for each design.
    rng
        A seed, or a NumPy Generator.

    Returns
    -------
    DataFrame
        A row for each design: the ``mean`` of the estimates, their standard error (``se``) and
        coefficient of variation (``cv``), their central 95% (``lower`` and ``upper``), and the
        share that are exactly zero.

    Examples
    --------
    >>> from bluecrab import survival
    >>> survival.plan([500], [4], S=0.08, f=0.24, rng=1)["cv"].round(1).tolist()
    [0.2]
    """
    for name, rate in (("S", S), ("f", f)):
        if not 0 < rate < 1:
            raise InputError(f"{name} must be between 0 and 1, not {rate:g}")
    generator, rows = np.random.default_rng(rng), []
    for size, length in product(tags, years):
        if length < 2:
            raise InputError(f"years must be 2 or more for S to be estimated, not {length}")
        if f * (1 - S**length) / (1 - S) >= 1:
            raise InputError(f"S = {S:g} and f = {f:g} would recover more tags than are released")
        study = Study([size] * length, np.zeros((length, length)))
        likelihood = design({"": study}, "constant", "constant").likelihood
        chunks = refits(likelihood, floats(np.log([S, f])), replicates, generator)
        draws = np.concatenate([rates(solution.theta[0]) for _, solution in chunks])
        spread = (draws.std(), draws.std() / S, *np.quantile(draws, [0.025, 0.975]))
        rows.append((size, length, draws.mean(), *spread, (draws == 0).mean()))
    columns = ["tags", "years", "mean", "se", "cv", "lower", "upper", "share_zero"]
    return pd.DataFrame(rows, columns=columns)
