"""Survival and mortality from tag returns: Brownie models and their extensions."""

from bluecrab.survival._covariates import compare_covariates, effects
from bluecrab.survival._coverage import coverage
from bluecrab.survival._design import (
    Design as Design,
    chain_of as chain_of,
    independent as independent,
)
from bluecrab.survival._dispersion import LEVEL as LEVEL, quietly as quietly
from bluecrab.survival._exploited import given_exploitation as given_exploitation
from bluecrab.survival._fit import Bootstrap, Fit, reach as reach
from bluecrab.survival._fitting import fit, fit_design as fit_design
from bluecrab.survival._groups import choose_groups, compare_groups, fit_groups
from bluecrab.survival._instantaneous import (
    LARGEST as LARGEST,
    Instantaneous,
    by_reporting_rate,
    instantaneous,
    separable as separable,
)
from bluecrab.survival._likelihood import Likelihood as Likelihood
from bluecrab.survival._links import Exploitation as Exploitation
from bluecrab.survival._planning import plan, simulate
from bluecrab.survival._profile import hold as hold
from bluecrab.survival._selection import (
    Comparison,
    assess,
    compare,
    compared as compared,
    method_for as method_for,
)
from bluecrab.survival._several import (
    annual_survival,
    both_methods,
    by_season,
    by_study,
    late_effect,
    selected_estimates,
)
from bluecrab.survival._study import (
    MAX_PERIODS as MAX_PERIODS,
    Study,
    covariates_of as covariates_of,
    without_empty_end as without_empty_end,
    year_in as year_in,
)

__all__ = [
    "Bootstrap",
    "Comparison",
    "Fit",
    "Instantaneous",
    "Study",
    "annual_survival",
    "assess",
    "both_methods",
    "by_reporting_rate",
    "by_season",
    "by_study",
    "choose_groups",
    "compare",
    "compare_covariates",
    "compare_groups",
    "coverage",
    "effects",
    "fit",
    "fit_groups",
    "instantaneous",
    "late_effect",
    "plan",
    "selected_estimates",
    "simulate",
]
