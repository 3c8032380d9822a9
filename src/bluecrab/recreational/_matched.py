"""The matched method: each return is set against the area and month in which it was caught."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from bluecrab.numeric import Bools, Floats, floats, ratio
from bluecrab.recreational._reporting import area_weights, reporting_rate
from bluecrab.recreational._season import Season
from bluecrab.recreational._tally import Choices, Tally, nearest_month


@dataclass(frozen=True)
class Matched:
    ratios: Floats  # areas × months
    harvests: Floats  # by area: the estimate, and then each replicate
    otherwise: Floats  # by area: the estimate under the other choice of empty_months
    curve: Floats  # by month, as recreational returns per commercial return
    in_season: Bools


def jeffreys(counts: Floats, replicates: int, rng: Generator) -> Floats:
    """What a Jeffreys draw adds to a gamma draw of each count, after a first row of zeros.

    A count of zero gets more, so that its upper limit is the exact Poisson one, 3.69.
    """
    added = rng.gamma(np.where(counts > 0, 0.5, 1), size=(replicates, *counts.shape))
    return np.concatenate([np.zeros_like(added, shape=(1, *counts.shape)), added])


def _redrawn(tally: Tally, counts: Floats, dispersion: float, n: int, rng: Generator) -> Floats:
    """The counts, and then ``n`` gamma draws of their expected values."""
    # High-reward tags are too scarce to come back in bunches.
    bunch = np.where(tally.outcomes["reward"] == "high", 1, dispersion)[seen := counts > 0]
    rows = np.tile(counts, (n + 1, 1))
    rows[1:, seen] = rng.gamma(counts[seen] / bunch, bunch, (n, seen.sum()))
    return rows


def _reporting(tally: Tally, rows: Floats, given: Floats, rng: Generator) -> Floats:
    """Each sector's reporting rate (columns), for each row of counts."""
    returned = tally.add_up(rows, "rewards", 2)
    weight = area_weights(returned[0, np.isnan(given)], tally.tags)
    sums = (returned * weight).sum(axis=-2)
    worth = np.nan_to_num(ratio((returned[0] * weight**2).sum(axis=1), sums[0]))  # of one return
    standard, high = np.moveaxis(sums + worth * jeffreys(sums[0], len(rows) - 1, rng), -1, 0)
    return np.where(np.isnan(given), reporting_rate(standard, 1, high, 1), given)


def matched(
    tally: Tally, counts: Floats, season: Season, choices: Choices, rng: Generator, filed: str
) -> Matched:
    """The estimate, and replicates that redraw the season, the reporting rates and the counts.

    ``filed`` names the method whose rule says in which area a return counts.
    """
    replicates = choices.replicates
    in_season = season.returns.any(axis=0) | tally.release_months
    noise = rng.multivariate_normal(np.zeros(12), season.covariance, replicates, method="eigh")
    g = np.exp(season.log + np.vstack([np.zeros(12), noise]))

    # Only standard tags go unreported, so an area's rate depends on its mix of rewards.
    origins = tally.add_up(counts, f"{filed} origins", len(tally.areas)).sum(axis=0)
    high_share = np.nan_to_num(ratio(tally.tags[:, 1], tally.tags.sum(axis=1)))
    high = ratio(origins @ high_share, origins.sum(axis=1))
    rows = _redrawn(tally, counts, season.dispersion, replicates, rng)
    reported = high + (1 - high) * _reporting(tally, rows, floats(choices.given), rng)[..., None]

    by_month = tally.add_up(counts, f"{filed} recapture", 12)
    returns = by_month.sum(axis=-1)  # sectors × areas
    drawn = tally.add_up(rows, f"{filed} areas", len(tally.areas))[:, :, 0]
    caught = (drawn + season.dispersion * jeffreys(returns, replicates, rng)) / reported
    anchor = ratio(g @ by_month[0].T, returns[0])  # g in the months of an area's returns
    own = ratio(caught[:, 1], caught[:, 0] * anchor)
    scale = np.where(tally.donor >= 0, own[:, tally.donor], np.nan)

    commercial, recreational = season.returns
    g[0, season.linked & (recreational == 0)] = 0  # as in eq. 6; the replicates allow for more
    g = np.where(in_season, g, np.nan)
    zero, nearest = np.nan_to_num(g), nearest_month(g)
    g, other = (nearest, zero) if choices.empty_months == "nearest" else (zero, nearest)
    return Matched(
        ratios=np.outer(scale[0], g[0]),
        harvests=scale * (g @ tally.commercial.T),
        otherwise=scale[0] * (tally.commercial @ other[0]),
        curve=g[0] * ratio(recreational.sum(), commercial @ g[0]),
        in_season=in_season,
    )
