"""Recreational harvest by area and in total, with bootstrap intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import Seed, positive, ratio
from bluecrab._estimators.result import Result
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn
from bluecrab.recreational._analysis import Fit, analyse
from bluecrab.recreational._reporting import given_rates, rates_in_use
from bluecrab.recreational._returns import WINDOW_DAYS, first_returns, study_year
from bluecrab.recreational._tally import MATCHED, Tally, chosen


@dataclass(frozen=True, eq=False, repr=False)
class Harvest(Result):
    """The estimates for one ``year``, as :func:`harvest` returns them.

    ``by_area`` has a row for each method and area, and for the ``total``. ``by_month`` has the
    ratio and harvest behind them. ``season`` has the paper's seasonal ``ratio`` and, with the
    matched method, the ``fitted`` one. ``draws`` has the total of every bootstrap replicate, in a
    column for each method. ``ratios`` has the ratio of every month, fished or not.
    """

    year: int
    by_area: pd.DataFrame
    by_month: pd.DataFrame
    season: pd.DataFrame
    draws: pd.DataFrame
    ratios: pd.DataFrame = field(default_factory=pd.DataFrame)
    source: str = "yours"

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"Crabs taken for recreation in {self.year}.", self.totals

    @property
    def totals(self) -> pd.DataFrame:
        """The rows of ``by_area`` that sum the areas, one for each method."""
        return self.by_area.query("area == 'total'").drop(columns="area")


def _by_area(tally: Tally, method: str, fit: Fit) -> pd.DataFrame:
    commercial = tally.commercial.sum(axis=1)
    commercial = np.append(commercial, commercial[fit.included].sum())
    return pd.DataFrame(
        {
            "area": [*tally.areas, "total"],
            "method": method,
            "harvest": fit.harvest,
            "lower": fit.lower,
            "upper": fit.upper,
            "commercial": commercial,
            "percent_of_commercial": 100 * ratio(fit.harvest, commercial),
            "replicates_without_ratio": fit.gaps,
        }
    )


@sourced
def harvest(
    releases: pd.DataFrame,
    recaptures: pd.DataFrame,
    areas: pd.DataFrame,
    commercial: pd.DataFrame,
    *,
    methods: Sequence[str] = ("standard", "movement"),
    year: int | None = None,
    window_days: int = WINDOW_DAYS,
    commercial_reporting: float | None = None,
    recreational_reporting: float | None = None,
    empty_months: str = "zero",
    anchor: str = "release",
    replicates: int = 1000,
    rng: Seed = None,
) -> Harvest:
    """Recreational harvest by area and in total, by each of the ``methods``.

    Parameters
    ----------
    releases, recaptures, areas, commercial
        Laid out as the four recreational files.
    methods
        The paper's ``"standard"`` files a return by its area of release, and its ``"movement"``
        by its area of recapture. ``"matched"``, which the book recommends, also files it by its
        month of recapture, measures the season within areas, and corrects only standard tags
        for non-reporting.
    year
        Defaults to the latest with both releases and harvest. Other years feed only the
        seasonal curve.
    window_days
        Later recaptures count only toward the reporting rates.
    commercial_reporting, recreational_reporting
        A known rate, in place of the estimate from high-reward tags.
    empty_months
        The seasonal ratio of a month with no tags: ``"zero"``, or that of the ``"nearest"``.
    anchor
        The month whose seasonal ratio a recapture is set against: that of its ``"release"``,
        as in the paper's eq. 7, or of its ``"recapture"``. The matched method ignores it.
    replicates, rng
        For the paper's methods, the bootstrap redraws tags within releases, and repeats the whole
        calculation. In a replicate where an area has no ratio, the total leaves it out and the
        area's limits skip it; ``replicates_without_ratio`` counts these. The matched method
        redraws the counts, the season and the reporting rates, each from its own distribution.

    Warns
    -----
    DataWarning
        If the tags cannot show a season, which is then taken as level, or if they leave out
        an area or much of the year.
    """
    if empty_months not in ("zero", "nearest"):
        raise InputError(f"empty_months must be 'zero' or 'nearest', not {empty_months!r}")
    if anchor not in ("release", "recapture"):
        raise InputError(f"anchor must be 'release' or 'recapture', not {anchor!r}")
    positive("window_days", window_days)
    positive("replicates", replicates, or_zero=True)
    year = study_year(releases, commercial, year)
    given = given_rates(commercial_reporting, recreational_reporting)
    rates_in_use(releases, recaptures, year, given)  # names a rate that cannot be estimated
    if "sex" in releases and releases["sex"].str.lower().nunique() > 1:
        warn(
            "The releases are of more than one sex, and the ratios pool them. If only one is in "
            "commercial_harvest, keep only its releases, and give the reporting rates of all."
        )
    returns = first_returns(releases, recaptures)
    tally = Tally(releases, returns, areas, commercial, year=year, window_days=window_days)

    found = analyse(
        tally,
        tally.counts,
        chosen(methods),
        given=given,
        empty_months=empty_months,
        anchor=anchor,
        replicates=replicates,
        rng=np.random.default_rng(rng),
    )
    for caution in dict.fromkeys(text for texts in found.cautions.values() for text in texts):
        warn(caution)

    fits, months = found.fits, np.arange(1, 13)
    index = pd.MultiIndex.from_product([list(fits), list(tally.areas), list(months)])
    by_month = index.to_frame(index=False, name=["method", "area", "month"]).assign(
        ratio=np.ravel([fit.ratios for fit in fits.values()]),
        commercial=np.tile(tally.commercial.ravel(), len(fits)),
        harvest=lambda t: t["ratio"] * t["commercial"],
    )
    sampled = found.pooled.sampled[0]
    season = pd.DataFrame({"month": months, "ratio": found.pooled.season[0], "sampled": sampled})
    if MATCHED in fits:
        season = season.assign(fitted=found.curve, linked=found.season.linked)
    return Harvest(
        year=year,
        by_area=pd.concat([_by_area(tally, *pair) for pair in fits.items()], ignore_index=True),
        by_month=by_month[by_month["commercial"] > 0].reset_index(drop=True),
        season=season[tally.commercial.any(axis=0) | sampled].reset_index(drop=True),
        ratios=by_month[["method", "area", "month", "ratio"]],
        draws=pd.DataFrame({method: fit.draws for method, fit in fits.items()}),
    )
