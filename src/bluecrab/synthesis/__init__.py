"""Set the studies against each other: tags, exploitation rates, the survey and the juveniles."""

from bluecrab.synthesis._joint import (
    fishing_by_mortality as fishing_by_mortality,
    joint_fits as joint_fits,
    joint_table as joint_table,
    quoted_u as quoted_u,
    sensitivity as sensitivity,
)
from bluecrab.synthesis._pairing import (
    exploitation_for,
    reporting_rate_for as reporting_rate_for,
    same_stock as same_stock,
    season_for as season_for,
)
from bluecrab.synthesis._precision import what_is_known as what_is_known
from bluecrab.synthesis._selectivity import (
    selectivity as selectivity,
    selectivity_by_mortality as selectivity_by_mortality,
)
from bluecrab.synthesis._size import loss_by_size as loss_by_size
from bluecrab.synthesis._survival import intervals as intervals, mixing as mixing

__all__ = ["exploitation_for"]
