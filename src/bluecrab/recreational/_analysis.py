"""Each method's estimates, limits and cautions, from one row of counts."""

from calendar import month_name
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from bluecrab._estimators.numeric import Z95, Bools, Floats, Ints
from bluecrab.recreational._matched import Matched, matched
from bluecrab.recreational._season import Season, fit_season
from bluecrab.recreational._tally import MATCHED, METHODS, Choices, Tally, total

# Shares of the commercial harvest, or of the returns, past which a guess deserves a warning.
_UNLINKED, _UNTAGGED, _UNPLACED = 0.2, 0.25, 0.1
_GAPS = 0.005  # the share of replicates that may lack a ratio without moving a 95% limit much


@dataclass(frozen=True)
class Fit:
    """One method. The last entry of ``harvest`` and of its limits is the total."""

    ratios: Floats
    harvest: Floats
    lower: Floats
    upper: Floats
    included: Bools  # the areas in the total
    gaps: Ints  # replicates with no ratio
    draws: Floats  # of the total


@dataclass(frozen=True)
class Analysis:
    fits: dict[str, Fit]
    season: pd.DataFrame
    cautions: dict[str, list[str]]  # by method


def _percentiles(tally: Tally, ratios: Floats, harvests: Floats) -> Fit:
    """``harvests`` is the data's harvest by area, and then each replicate's."""
    fished = tally.commercial.any(axis=1)
    included = np.isfinite(harvests[0]) & fished
    harvests = np.where(fished, harvests, 0)
    values = np.column_stack([harvests, total(harvests, included)])
    point, draws = values[0], values[1:]
    gaps = np.isnan(draws[:, :-1])
    limits = np.where(np.isnan(point), np.nan, pd.DataFrame(draws).quantile([0.025, 0.975]))
    lacking = np.append(gaps.sum(axis=0), gaps[:, included].any(axis=1).sum())
    return Fit(ratios, point, limits[0], limits[1], included, lacking, draws[:, -1])


def _matched_fit(tally: Tally, result: Matched) -> Fit:
    fit = _percentiles(tally, result.ratios, result.harvests)
    lower, upper = np.minimum(fit.lower, fit.harvest), fit.upper.copy()
    one_ratio = len(set(tally.donor[fit.included])) < 2
    if one_ratio or not fit.harvest[-1] > 0 or not len(fit.draws):
        return replace(fit, lower=lower)
    # Each area's draws lean high, and a sum would gather the leans. Keep only their spread.
    spread = np.log(fit.draws) - np.log(fit.draws).mean()
    sd = np.ptp(np.quantile(spread, special.ndtr([-1, 1]))) / 2  # a thin area's tail cannot sway it
    lower[-1], upper[-1] = fit.harvest[-1] * np.exp(np.array([-Z95, Z95]) * sd)
    return replace(fit, lower=lower, upper=upper, draws=fit.harvest[-1] * np.exp(spread))


def _months(chosen: Bools) -> str:
    return ", ".join(month_name[int(month) + 1] for month in np.flatnonzero(chosen))


def _season_cautions(
    tally: Tally, season: Season, in_season: Bools, empty_months: str
) -> Iterator[str]:
    landed = tally.commercial.sum(axis=0) / max(tally.commercial.sum(), 1)
    used = in_season & (landed > 0)
    main = season.group == np.bincount(season.group, landed * used).argmax()
    if not season.linked.any() and used.sum() > 1:
        yield (
            "These tags cannot show a season: no area has returns of both sectors and in two "
            "months. The season is taken as level, and the limits leave out any error in that."
        )
    elif landed[used & ~main].sum() > _UNLINKED:
        yield (
            f"These tags cannot show a season between {_months(used & main)} and "
            f"{_months(used & ~main)}: no area has returns in both. It is taken as level "
            "between them. Tag one area in both to measure it."
        )
    if season.dispersion > 1:
        yield (
            f"Returns vary {season.dispersion:.1f} times as much as chance allows, as when a few "
            "crabbers return tags in bunches. The matched limits are widened for that, though "
            "they may still be narrow. The standard and movement limits are not."
        )
    if (share := landed[~in_season].sum()) > _UNTAGGED:
        guess = "zero" if empty_months == "zero" else "that of the nearest month with tags"
        yield (
            f"No tags were out in {_months(~in_season & (landed > 0))}, with {share:.0%} of the "
            f"commercial harvest. The ratio then is taken as {guess}, and the limits leave out "
            "any error in that: see the parameter empty_months."
        )


def _cautions(tally: Tally, counts: Floats, method: str, fit: Fit) -> Iterator[str]:
    fished = tally.commercial.any(axis=1)
    if (left_out := fished & ~fit.included).any():
        share = tally.commercial[left_out].sum() / tally.commercial.sum()
        season = "" if method == MATCHED else ", or none in a month with a ratio above zero"
        yield (
            f"The {method} method has no ratio for {', '.join(tally.areas[left_out])}: no "
            f"commercial recaptures{season}. Its total leaves out {share:.1%} of the commercial "
            "harvest."
        )
    if method != MATCHED and fit.gaps[-1] > _GAPS * len(fit.draws):
        yield (
            f"In {fit.gaps[-1]:,} replicates of the paper's methods some area had no ratio, and "
            "the total leaves it out. Few commercial returns mean a high ratio, so their upper "
            "limits are probably too low."
        )
    sport = tally.add_up(counts, f"{MATCHED} recapture", 12)[1].any(axis=1)
    if (closed := sport & ~fished).any():
        yield (
            f"Recreational crabbers returned tags from {', '.join(tally.areas[closed])}, where "
            "there is no commercial harvest to scale. The total leaves out what they took there."
        )
    unplaced, placed = tally.add_up(counts, "placed", 2)[:, 0].T
    if method != "standard" and (unplaced > _UNPLACED * (unplaced + placed)).any():
        yield (
            f"{unplaced[0]:.0f} commercial and {unplaced[1]:.0f} recreational returns give no "
            "area. The movement method leaves them out, and the matched method files them where "
            "they were released. Either may be biased by that."
        )


def analyse(
    tally: Tally, counts: Floats, methods: Sequence[str], choices: Choices, rng: np.random.Generator
) -> Analysis:
    """Each of the ``methods`` on the ``counts`` of a ``tally``, with draws from ``rng``."""
    season = fit_season(*tally.add_up(counts, "strata", 12))
    months_seen = tally.add_up(counts, "season", 12).any(axis=(0, 1))
    level = bool(tally.confounded or (not season.linked.any() and months_seen.sum() > 1))
    pooled = tally.estimate(counts[None], choices, level)
    harvests = {name: [tally.harvest(pooled.ratios[name])] for name in METHODS if name in methods}
    for left in range(choices.replicates if harvests else 0, 0, -500):  # in chunks, to bound memory
        again = tally.estimate(tally.resample(counts, min(500, left), rng), choices, level)
        for name, rows in harvests.items():
            rows.append(tally.harvest(again.ratios[name]))

    # A stream of its own, so that the matched limits do not depend on the other methods asked for.
    inputs = tally, counts, season, choices, rng.spawn(1)[0]
    result = matched(*inputs, filed=MATCHED)
    shared = list(_season_cautions(tally, season, result.in_season, choices.empty_months))
    fits, cautions = {}, {}
    for name in methods:
        if name == MATCHED:
            fit = _matched_fit(tally, result)
        else:
            fit = _percentiles(tally, pooled.ratios[name][0], np.vstack(harvests[name]))
            # Resampling cannot draw a return where there was none, so take the counts' own limits.
            if (stuck := fit.lower == fit.upper).any():
                other = _matched_fit(tally, matched(*inputs, filed=name))
                lower = np.where(stuck, np.minimum(fit.lower, other.lower), fit.lower)
                upper = np.where(stuck, np.maximum(fit.upper, other.upper), fit.upper)
                fit = replace(fit, lower=lower, upper=upper)
        # What is still a point has no commercial harvest in season, and so was never measured.
        blank = np.where(fit.lower < fit.upper, 0, np.nan)
        fits[name] = replace(fit, lower=fit.lower + blank, upper=fit.upper + blank)
        cautions[name] = [*shared, *_cautions(tally, counts, name, fit)]
        if name != MATCHED and tally.confounded and season.linked.any():
            cautions[name].append(
                "No area was tagged twice, so the paper's curve cannot show a season: it would "
                "compare areas. The standard and movement methods take the season as level."
            )
    curves = {"month": np.arange(1, 13), "ratio": pooled.season[0], "sampled": pooled.sampled[0]}
    if MATCHED in methods:
        curves |= {"fitted": result.curve, "linked": season.linked}
    shown = tally.commercial.any(axis=0) | pooled.sampled[0]
    return Analysis(fits, pd.DataFrame(curves)[shown].reset_index(drop=True), cautions)
