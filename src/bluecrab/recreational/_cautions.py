"""What an analyst should be told about a harvest estimate."""

from calendar import month_name
from collections.abc import Iterator

import numpy as np

from bluecrab._estimators.numeric import Bools, Floats, floats
from bluecrab.recreational._season import Season
from bluecrab.recreational._tally import MATCHED, Tally

# Shares of the commercial harvest, or of the returns, past which a guess deserves a warning.
_UNLINKED, _UNTAGGED, _UNPLACED = 0.2, 0.25, 0.1
_GAPS = 0.005  # the share of replicates that may lack a ratio without moving a 95% limit much
_BIAS = 2 / 3  # in standard errors: a bias that would cut the coverage of 95% limits to 90%


def _months(chosen: Bools) -> str:
    return ", ".join(month_name[int(month) + 1] for month in np.flatnonzero(chosen))


def _landed(tally: Tally) -> Floats:
    """Each month's share of the commercial harvest."""
    return floats(tally.commercial.sum(axis=0) / max(tally.commercial.sum(), 1))


def of_season(tally: Tally, season: Season, in_season: Bools) -> Iterator[str]:
    landed = _landed(tally)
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
    if season.own_year:
        yield (
            "The recreational season differs between years by more than chance allows, so the "
            f"matched method takes it from the tags of {tally.year} alone. The standard and "
            "movement methods pool the years, and may be biased by that."
        )
    if season.dispersion > 1:
        yield (
            f"Returns vary {season.dispersion:.1f} times as much as chance allows. A few crabbers "
            "may return tags in bunches, or the season may differ between areas. The matched "
            "limits are widened for bunches, and the standard and movement limits are not. If "
            "some areas have a season of their own, analyse them separately."
        )


def of_empty_months(
    tally: Tally, in_season: Bools, choice: str, factor: float, gap: float
) -> Iterator[str]:
    """The other ``choice`` multiplies the total by ``factor``, or ``gap`` standard errors."""
    landed = _landed(tally)
    if (share := landed[~in_season].sum()) > _UNTAGGED or gap > _BIAS:
        guess = "zero" if choice == "zero" else "that of the nearest month with tags"
        change = f" Its other choice changes the total by {factor - 1:+.0%}." * bool(factor >= 0)
        yield (
            f"No tags were out in {_months(~in_season & (landed > 0))}, with {share:.0%} of the "
            f"commercial harvest. The recreational ratio in those months is taken as {guess}, "
            f"which is set by the parameter empty_months.{change} The matched limits allow for "
            "both choices, and the standard and movement limits do not."
        )


def of_papers_methods(tally: Tally, season: Season, gaps: int, replicates: int) -> Iterator[str]:
    if gaps > _GAPS * replicates:
        yield (
            "The upper limits of the standard and movement methods are probably too low, because "
            f"some areas have very few commercial returns. In {gaps:,} of the {replicates:,} "
            "simulated repeats behind those limits, an area had no ratio and was left out."
        )
    if tally.confounded and season.linked.any():
        yield (
            "No area was tagged twice, so the paper's curve cannot show a season: it would "
            "compare areas. The standard and movement methods take the season as level."
        )


def of_areas(tally: Tally, counts: Floats, method: str, included: Bools) -> Iterator[str]:
    fished = tally.commercial.any(axis=1)
    if (left_out := fished & ~included).any():
        share = tally.commercial[left_out].sum() / tally.commercial.sum()
        season = "" if method == MATCHED else ", or none in a month with a ratio above zero"
        yield (
            f"The {method} method has no ratio for {', '.join(tally.areas[left_out])}: no "
            f"commercial recaptures{season}. Its total leaves out {share:.1%} of the commercial "
            "harvest."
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
