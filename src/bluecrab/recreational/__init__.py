"""Recreational harvest from tag returns (Semmler et al. 2021)."""

from bluecrab.recreational._analysis import analyse as analyse
from bluecrab.recreational._comparisons import (
    GUIDELINE_PERCENT as GUIDELINE_PERCENT,
    other_landings as other_landings,
    ratios_in as ratios_in,
    shares as shares,
    unreported_rewards as unreported_rewards,
    verdicts as verdicts,
)
from bluecrab.recreational._exploitation import (
    exploitation,
    mean_exploitation as mean_exploitation,
    movement as movement,
    movement_agreement as movement_agreement,
    movement_by_year as movement_by_year,
)
from bluecrab.recreational._harvest import Harvest, harvest
from bluecrab.recreational._molting import (
    MOLTS_PER_MONTH as MOLTS_PER_MONTH,
    degree_days as degree_days,
    molting as molting,
)
from bluecrab.recreational._reporting import (
    COUNTS as COUNTS,
    reporting_by as reporting_by,
    reporting_rate as reporting_rate,
    reporting_rates,
)
from bluecrab.recreational._returns import SECTORS as SECTORS, donors as donors
from bluecrab.recreational._tally import Choices as Choices, Tally as Tally

__all__ = ["Harvest", "exploitation", "harvest", "reporting_rates"]
