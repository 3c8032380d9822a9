"""Each method's estimates, limits and cautions, from one row of counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from bluecrab.numeric import Z95, Bools, Floats, Ints, floats, ratio, root
from bluecrab.recreational import _cautions
from bluecrab.recreational._matched import Matched, matched
from bluecrab.recreational._season import fit_season, season_of_year
from bluecrab.recreational._tally import MATCHED, METHODS, Choices, Tally, total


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
    left_out: dict[str, str]  # each result that is blank, and why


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


def _either_choice(fit: Fit, factor: Floats) -> Fit:
    """Limits that hold wherever the truth lies between the estimate and ``factor`` times it.

    The truth can be near only one end, so a limit need reach only c standard errors beyond it,
    where Φ(c + gap / SE) - Φ(-c) = 0.95 (Imbens and Manski 2004, as in R's rbounds). No limit is
    moved inward, because a ratio of small counts leans high and has no coverage to spare.
    """

    def shortfall(c: Floats, gap: Floats) -> Floats:
        return floats(special.ndtr(c + gap) - special.ndtr(-c) - 0.95)

    gap = _gap(fit, factor)
    differs = gap > 1e-9
    power = root(shortfall, 1.6, 2, np.where(differs, gap, 0), tol=1e-6) / Z95
    lower = fit.harvest * factor * ratio(fit.lower, fit.harvest) ** power
    upper = fit.harvest * factor * ratio(fit.upper, fit.harvest) ** power
    lower, upper = np.where(differs, [lower, upper], np.nan)
    return replace(fit, lower=np.fmin(lower, fit.lower), upper=np.fmax(upper, fit.upper))


def _gap(fit: Fit, factor: Floats) -> Floats:
    """How many standard errors lie between each estimate and ``factor`` times it, in logarithms."""
    with np.errstate(divide="ignore"):
        return ratio(np.abs(np.log(factor)), np.log(ratio(fit.upper, fit.lower)) / (2 * Z95))


def _without(fit: Fit, what: slice) -> Fit:
    """The ``fit`` with ``what`` of its harvests blank, which must include the total."""
    blank = np.zeros_like(fit.harvest)
    blank[what] = np.nan
    ends = {name: getattr(fit, name) + blank for name in ("harvest", "lower", "upper")}
    return replace(fit, **ends, ratios=fit.ratios + blank[:-1, None], draws=fit.draws * np.nan)


def analyse(
    tally: Tally, counts: Floats, methods: Sequence[str], choices: Choices, rng: np.random.Generator
) -> Analysis:
    """Each of the ``methods`` on the ``counts`` of a ``tally``, with draws from ``rng``."""
    strata = tally.add_up(counts, "strata", 12)
    if choices.same_season:
        season = fit_season(*strata)
    else:
        season = season_of_year(strata, tally.years, tally.year)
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
    best = _matched_fit(tally, result)
    shared = list(_cautions.of_season(tally, season, result.in_season))
    if not choices.empty_months_known:
        otherwise = np.append(result.otherwise, total(result.otherwise, best.included))
        factor = ratio(otherwise, best.harvest)
        guess = choices.empty_months, factor[-1], _gap(best, factor)[-1]
        shared += _cautions.of_empty_months(tally, result.in_season, *guess)
        best = _either_choice(best, factor)
    fits, cautions, left_out = {}, {}, {}
    for name in methods:
        if name == MATCHED:
            fit = best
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
        fit = replace(fit, lower=fit.lower + blank, upper=fit.upper + blank)
        noted = [*shared, *_cautions.of_method(tally, counts, season, name)]
        parts = dict(_cautions.lacking(tally, counts, name, fit.included))
        cautions[name] = [text for text, _ in noted]
        as_printed = name != MATCHED and choices.lead in (None, name)  # the paper's, on request
        if name != MATCHED and not as_printed and any(breaks for _, breaks in noted):
            fit = _without(fit, slice(None))
            left_out[f"The harvest by the {name} method"] = (
                "It does not allow for what these tags show, as the matched method does. To have "
                f"it as the paper would compute it, set harvest_method to {name}."
            )
        elif not as_printed and sum(parts.values()) > _cautions.MISSING:
            fit = _without(fit, slice(-1, None))
            left_out[f"The total harvest by the {name} method"] = " ".join(
                [*parts, "Join such an area with a neighbour to get a total."]
            )
        else:
            cautions[name] += [f"{part} The total is of the other areas." for part in parts]
        fits[name] = fit
    curves = {"month": np.arange(1, 13), "ratio": pooled.season[0], "sampled": pooled.sampled[0]}
    if MATCHED in methods:
        curves |= {"fitted": result.curve, "linked": season.linked}
    shown = tally.commercial.any(axis=0) | pooled.sampled[0]
    return Analysis(fits, pd.DataFrame(curves)[shown].reset_index(drop=True), cautions, left_out)
