"""What there is to know about a harvest estimate, and what rules one out."""

from calendar import month_name
from collections.abc import Iterator

import numpy as np

from bluecrab.numeric import Bools, Floats, floats
from bluecrab.recreational._season import Season
from bluecrab.recreational._tally import MATCHED, Tally

# Shares of the commercial harvest, or of the returns, past which a guess matters.
_UNLINKED, _UNTAGGED, _UNPLACED = 0.2, 0.25, 0.1
MISSING = 0.05  # the share of the fishery that a total may lack
_BIAS = 2 / 3  # in standard errors: a bias that would cut the coverage of 95% limits to 90%

# Something to know, and whether it breaks the paper's methods. The matched limits allow for it.
Caution = tuple[str, bool]


def _months(chosen: Bools) -> str:
    return ", ".join(month_name[int(month) + 1] for month in np.flatnonzero(chosen))


def _landed(tally: Tally) -> Floats:
    """Each month's share of the commercial harvest."""
    return floats(tally.commercial.sum(axis=0) / max(tally.commercial.sum(), 1))


def of_season(tally: Tally, season: Season, in_season: Bools) -> Iterator[Caution]:
    landed = _landed(tally)
    used = in_season & (landed > 0)
    main = season.group == np.bincount(season.group, landed * used).argmax()
    if landed[used & ~main].sum() > _UNLINKED:
        unseen = (
            f"These tags cannot show a season between {_months(used & main)} and "
            f"{_months(used & ~main)}: no area has returns of both sectors that link them. It is "
            "taken as level, and the matched limits allow for a change. Tag one area in both."
        )
        yield unseen, True
    if season.own_year:
        differs = (
            "The recreational season differs between years by more than chance allows, so the "
            f"matched method takes it from the tags of {tally.year} alone."
        )
        yield differs, season.p_value < 0.01
    if season.dispersion > 1:
        scatter = (
            f"Returns vary {season.dispersion:.1f} times as much as chance allows, and the matched "
            "limits are widened to allow for that. A few crabbers may return tags in bunches, or "
            "the season may differ between areas."
        )
        yield scatter, season.p_value < 0.01


def of_empty_months(
    tally: Tally, in_season: Bools, choice: str, factor: float, gap: float
) -> Iterator[Caution]:
    """The other ``choice`` multiplies the total by ``factor``, or ``gap`` standard errors."""
    landed = _landed(tally)
    if (share := landed[~in_season].sum()) > _UNTAGGED or gap > _BIAS:
        guess = "zero" if choice == "zero" else "that of the nearest month with tags"
        change = f" Its other choice changes the total by {factor - 1:+.0%}." * bool(factor >= 0)
        untagged = (
            f"No tags were out in {_months(~in_season & (landed > 0))}, with {share:.0%} of the "
            f"commercial harvest. The recreational ratio in those months is taken as {guess}, "
            f"which is set by the parameter empty_months.{change} The matched limits allow for "
            "both choices. If you know yours to be right, set empty_months_known."
        )
        yield untagged, gap > _BIAS


def of_method(tally: Tally, counts: Floats, season: Season, method: str) -> Iterator[Caution]:
    if method != MATCHED and tally.confounded and season.linked.any():
        level = (
            "No area was tagged twice, so the paper's curve cannot show a season: it would "
            "compare areas. The standard and movement methods take the season as level."
        )
        yield level, False
    unplaced, placed = tally.add_up(counts, "placed", 2)[:, 0].T
    if method != "standard" and (unplaced > _UNPLACED * (unplaced + placed)).any():
        nowhere = (
            f"{unplaced[0]:.0f} commercial and {unplaced[1]:.0f} recreational returns give no "
            "area. The movement method drops them, and the matched method files them where they "
            "were released."
        )
        yield nowhere, True


def lacking(
    tally: Tally, counts: Floats, method: str, included: Bools
) -> Iterator[tuple[str, float]]:
    """Each part of the fishery that a ``method``'s total lacks, and its share of the whole."""
    fished = tally.commercial.any(axis=1)
    if (left_out := fished & ~included).any():
        share = tally.commercial[left_out].sum() / tally.commercial.sum()
        season = "" if method == MATCHED else ", or none in a month with a ratio above zero"
        no_ratio = (
            f"The {method} method has no ratio for {', '.join(tally.areas[left_out])}, with "
            f"{share:.1%} of the commercial harvest: no commercial recaptures{season}."
        )
        yield no_ratio, share
    sport = tally.add_up(counts, f"{MATCHED} recapture", 12)[1].sum(axis=1)
    if (closed := (sport > 0) & ~fished).any():
        share = sport[closed].sum() / sport.sum()
        unscaled = (
            f"Recreational crabbers returned {share:.0%} of their tags from "
            f"{', '.join(tally.areas[closed])}, where there is no commercial harvest to scale."
        )
        yield unscaled, share
