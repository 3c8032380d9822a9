"""Seeded records with a known truth, for the papers that do not print theirs.

The designs follow the papers. The true values are round numbers of the book's own, and are not
tuned to any printed result.
"""

from bluecrab.simulate._intervals import intervals
from bluecrab.simulate._juvenile import (
    decay_bias,
    field_releases,
    invented_names as invented_names,
    laboratory,
    true_rates as true_rates,
)
from bluecrab.simulate._records import Records
from bluecrab.simulate._recreational import harvest_bias, harvest_coverage, tag_study, widened
from bluecrab.simulate._survey import survey, survey_coverage
from bluecrab.simulate._truth import truth

__all__ = [
    "Records",
    "decay_bias",
    "field_releases",
    "harvest_bias",
    "harvest_coverage",
    "intervals",
    "laboratory",
    "survey",
    "survey_coverage",
    "tag_study",
    "truth",
    "widened",
]
