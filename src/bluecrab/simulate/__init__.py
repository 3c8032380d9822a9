"""Seeded records with a known truth, for the papers that do not print theirs.

The designs follow the papers. The true values are round numbers of the book's own, and are not
tuned to any printed result.
"""

from bluecrab.simulate._intervals import intervals as intervals
from bluecrab.simulate._juvenile import (
    decay_bias as decay_bias,
    field_releases,
    invented_names as invented_names,
    laboratory,
    true_rates as true_rates,
)
from bluecrab.simulate._records import Records as Records
from bluecrab.simulate._recreational import (
    harvest_bias as harvest_bias,
    harvest_coverage as harvest_coverage,
    tag_study,
    widened as widened,
)
from bluecrab.simulate._survey import survey, survey_coverage as survey_coverage
from bluecrab.simulate._truth import truth as truth

__all__ = ["field_releases", "laboratory", "survey", "tag_study"]
