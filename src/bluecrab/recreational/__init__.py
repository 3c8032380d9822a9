"""Recreational harvest from tag returns (Semmler et al. 2021)."""

from bluecrab.recreational._comparisons import (
    other_landings,
    ratios_in,
    shares,
    unreported_rewards,
    verdicts as verdicts,
)
from bluecrab.recreational._exploitation import (
    exploitation,
    mean_exploitation,
    movement,
    movement_agreement,
    movement_by_year,
)
from bluecrab.recreational._harvest import Harvest, harvest
from bluecrab.recreational._matched import matched as matched
from bluecrab.recreational._molting import degree_days, molting
from bluecrab.recreational._reporting import reporting_by, reporting_rate, reporting_rates
from bluecrab.recreational._returns import (
    SECTORS as SECTORS,
    WINDOW_DAYS as WINDOW_DAYS,
    dated as dated,
    donors as donors,
)
from bluecrab.recreational._season import fit_season as fit_season
from bluecrab.recreational._tally import (
    MATCHED as MATCHED,
    METHODS as METHODS,
    Tally as Tally,
    total as total,
)

__all__ = [
    "Harvest",
    "degree_days",
    "exploitation",
    "harvest",
    "mean_exploitation",
    "molting",
    "movement",
    "movement_agreement",
    "movement_by_year",
    "other_landings",
    "ratios_in",
    "reporting_by",
    "reporting_rate",
    "reporting_rates",
    "shares",
    "unreported_rewards",
]
