"""Recreational harvest by area and in total, with bootstrap intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab.errors import leave_out, one_of, warn
from bluecrab.numeric import Seed, positive, ratio
from bluecrab.recreational._analysis import Fit, analyse
from bluecrab.recreational._reporting import given_rates, rates_in_use
from bluecrab.recreational._returns import WINDOW_DAYS, first_returns, study_year
from bluecrab.recreational._tally import MATCHED, Choices, Tally, chosen
from bluecrab.summary import Result


@dataclass(frozen=True, eq=False, repr=False)
class Harvest(Result):
    """The estimates for one ``year``, as :func:`harvest` returns them.

    ``by_area`` has a row for each method and area, and for the ``total``. ``by_month`` has the
    ratio and harvest behind them. ``season`` has the paper's seasonal ``ratio`` and, with the
    matched method, the ``fitted`` one. ``draws`` has the total of every bootstrap replicate, in a
    column for each method. ``ratios`` has the ratio of every month, fished or not.

    Examples
    --------
    >>> from bluecrab import recreational
    >>> from bluecrab.tables import Data
    >>> names = ["releases", "recaptures", "areas", "commercial_harvest"]
    >>> tables = [Data()[name] for name in names]  # the simulated example
    >>> result = recreational.harvest(*tables, rng=1)
    >>> result.year, result.draws.shape
    (2015, (1000, 1))
    """

    year: int
    by_area: pd.DataFrame
    by_month: pd.DataFrame
    season: pd.DataFrame
    draws: pd.DataFrame
    ratios: pd.DataFrame

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"Crabs taken for recreation in {self.year}.", self.totals

    @property
    def totals(self) -> pd.DataFrame:
        """The rows of ``by_area`` that sum the areas, one for each method."""
        return self.by_area.query("area == 'total'").drop(columns="area")


def _by_area(tally: Tally, method: str, fit: Fit) -> pd.DataFrame:
    commercial = tally.commercial.sum(axis=1)
    commercial = np.append(commercial, commercial[fit.included].sum())
    return pd.DataFrame({"area": [*tally.areas, "total"], "method": method}).assign(
        harvest=fit.harvest,
        lower=fit.lower,
        upper=fit.upper,
        commercial=commercial,
        percent_of_commercial=100 * ratio(fit.harvest, commercial),
        replicates_without_ratio=fit.gaps,
    )


def harvest(
    releases: pd.DataFrame,
    recaptures: pd.DataFrame,
    areas: pd.DataFrame,
    commercial: pd.DataFrame,
    *,
    methods: Sequence[str] = (MATCHED,),
    lead: str | None = None,
    year: int | None = None,
    window_days: int = WINDOW_DAYS,
    commercial_reporting: float | None = None,
    recreational_reporting: float | None = None,
    empty_months: str = "zero",
    empty_months_known: bool = False,
    same_season: bool = False,
    anchor: str = "release",
    replicates: int = 1000,
    rng: Seed = None,
) -> Harvest:
    """Recreational harvest by area and in total, by each of the ``methods``.

    In each area, H_R = H_C × (r_R / λ_R) / (r_C / λ_C). H is the harvest, r the tags returned and λ
    the reporting rate, of the recreational (R) and commercial (C) sectors. A seasonal curve carries
    this ratio from the months of the area's tags to the others, and the months are summed.

    Parameters
    ----------
    releases, recaptures, areas, commercial
        Laid out as ``releases.csv``, ``recaptures.csv``, ``areas.csv`` and
        ``commercial_harvest.csv``, whose harvest is in crabs by area and month.
    methods
        The paper's ``"standard"`` files a return by its area of release, and its ``"movement"``
        by its area of recapture. The book's ``"matched"`` also files it by its month of recapture,
        measures the season within areas, and corrects only standard tags for non-reporting.
    lead
        The method whose result you want, if the others are only for comparison. Any other of the
        paper's methods is then left out where the tags break its assumptions.
    year
        Defaults to the latest with both releases and harvest. Other years feed only the
        seasonal curve.
    window_days
        Recaptures made more than this many days after release count only toward the reporting
        rates.
    commercial_reporting, recreational_reporting
        A known share of standard tags reported, in place of the estimate from high-reward tags.
    empty_months
        The seasonal ratio of a month with no tags: ``"zero"``, or that of the ``"nearest"``.
    empty_months_known
        Whether you know that choice to be right, as when the recreational fishery was closed.
        Otherwise the matched method's limits allow for both choices.
    same_season
        Whether you know the season to have had one shape in every year. Otherwise the matched
        method tests that, and uses the season of ``year`` alone if the years differ.
    anchor
        The month whose seasonal ratio a recapture is set against: that of its ``"release"``,
        as in the paper's eq. 7, or of its ``"recapture"``. The matched method ignores it.
    replicates, rng
        The number of replicates behind the limits (0 gives none), and a seed or a generator.
        For the paper's methods, the bootstrap redraws tags within releases, and repeats the whole
        calculation. In a replicate where an area has no ratio, the total leaves it out and the
        area's limits skip it; ``replicates_without_ratio`` counts these. The matched method
        redraws the counts, the season and the reporting rates, each from its own distribution.

    Returns
    -------
    Harvest
        The harvest in crabs, with 95% limits. Its ``totals`` has a row for each method. A total
        that lacks over 5% of the fishery is blank, unless you asked for the paper's method.

    Warns
    -----
    DataWarning
        If the tags cannot show a season, which is then taken as level; if the season differs
        between years; or if the tags leave out an area, or months that matter to the total.

    References
    ----------
    Semmler et al. (2021), equations 3 to 7.

    Examples
    --------
    >>> from bluecrab import recreational
    >>> from bluecrab.tables import Data
    >>> names = ["releases", "recaptures", "areas", "commercial_harvest"]
    >>> tables = [Data()[name] for name in names]  # the simulated example
    >>> recreational.harvest(*tables, rng=1).totals["method"].tolist()
    ['matched']

    The paper's two methods:

    >>> paper = recreational.harvest(*tables, methods=["standard", "movement"], rng=1)
    >>> standard, movement = paper.totals["harvest"]
    >>> movement > standard
    True
    """
    one_of("empty_months", empty_months, ["zero", "nearest"])
    one_of("anchor", anchor, ["release", "recapture"])
    positive("window_days", window_days)
    positive("replicates", replicates, or_zero=True)
    year = study_year(releases, commercial, year)
    given = given_rates(commercial_reporting, recreational_reporting)
    rates_in_use(releases, recaptures, year, given)  # names a rate that cannot be estimated
    returns = first_returns(releases, recaptures)
    tally = Tally(releases, returns, areas, commercial, year=year, window_days=window_days)

    choices = Choices(
        tuple(given), empty_months, anchor, replicates, empty_months_known, same_season, lead
    )
    found = analyse(tally, tally.counts, chosen(methods), choices, np.random.default_rng(rng))
    for caution in dict.fromkeys(text for texts in found.cautions.values() for text in texts):
        warn(caution)
    for result, why in found.left_out.items():
        leave_out(result, why)

    fits = found.fits
    index = pd.MultiIndex.from_product([list(fits), list(tally.areas), range(1, 13)])
    by_month = index.to_frame(index=False, name=["method", "area", "month"]).assign(
        ratio=np.ravel([fit.ratios for fit in fits.values()]),
        commercial=np.tile(tally.commercial.ravel(), len(fits)),
        harvest=lambda t: t["ratio"] * t["commercial"],
    )
    return Harvest(
        year=year,
        by_area=pd.concat([_by_area(tally, *pair) for pair in fits.items()], ignore_index=True),
        by_month=by_month[by_month["commercial"] > 0].reset_index(drop=True),
        season=found.season,
        ratios=by_month[["method", "area", "month", "ratio"]],
        draws=pd.DataFrame({method: fit.draws for method, fit in fits.items()}),
    )
