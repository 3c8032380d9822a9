"""Set the studies against each other: tags, exploitation rates, the survey and the juveniles."""

# The first release had overlaps, published_precision and juvenile_ranges here.
from bluecrab.mortality import overlaps as overlaps
from bluecrab.synthesis._contradiction import Gap, against_stock
from bluecrab.synthesis._fishery import Fishery
from bluecrab.synthesis._joint import (
    fishing_by_mortality,
    joint_fits,
    joint_table,
    quoted_u as quoted_u,
    sensitivity,
)
from bluecrab.synthesis._pairing import exploitation_for, reporting_rate_for, same_stock, season_for
from bluecrab.synthesis._precision import published_precision as published_precision, what_is_known
from bluecrab.synthesis._size import juvenile_ranges as juvenile_ranges, loss_by_size
from bluecrab.synthesis._survival import intervals, mixing

__all__ = [
    "Fishery",
    "Gap",
    "against_stock",
    "exploitation_for",
    "fishing_by_mortality",
    "intervals",
    "joint_fits",
    "joint_table",
    "loss_by_size",
    "mixing",
    "reporting_rate_for",
    "same_stock",
    "season_for",
    "sensitivity",
    "what_is_known",
]
