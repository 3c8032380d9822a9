"""The loss of released juveniles, in the field and the laboratory (Hewitt 2008, chapter 4)."""

from bluecrab.juvenile._contrasts import night_ratio, outside_ratio
from bluecrab.juvenile._decay import against_adults, daily_density, decay
from bluecrab.juvenile._emigration import (
    TIDE_HOURS as TIDE_HOURS,
    emigration_rates,
    emigration_share,
    origin_ratio,
)
from bluecrab.juvenile._molts import growth, intermolt, proportion, tag_retention
from bluecrab.juvenile._trials import kaplan_meier, log_rank, median_survival

__all__ = [
    "against_adults",
    "daily_density",
    "decay",
    "emigration_rates",
    "emigration_share",
    "growth",
    "intermolt",
    "kaplan_meier",
    "log_rank",
    "median_survival",
    "night_ratio",
    "origin_ratio",
    "outside_ratio",
    "proportion",
    "tag_retention",
]
