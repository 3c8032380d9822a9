"""Survival and mortality from tag returns: Brownie models and their extensions."""

from bluecrab.errors import quietly as quietly  # the chapters and their labs call it from here
from bluecrab.survival._covariates import compare_covariates, effects as effects
from bluecrab.survival._coverage import coverage as coverage
from bluecrab.survival._dispersion import LEVEL as LEVEL, REJECTED as REJECTED
from bluecrab.survival._exploited import (
    Exploited as Exploited,
    deviance_residuals as deviance_residuals,
    given_exploitation as given_exploitation,
    knowing_exploitation as knowing_exploitation,
)
from bluecrab.survival._fit import Bootstrap, Fit
from bluecrab.survival._fitting import fit
from bluecrab.survival._groups import (
    choose_groups as choose_groups,
    compare_groups,
    fit_groups as fit_groups,
    group_survival as group_survival,
)
from bluecrab.survival._instantaneous import (
    Instantaneous,
    by_reporting_rate as by_reporting_rate,
    instantaneous,
    separable as separable,
)
from bluecrab.survival._mixing import Mixing as Mixing
from bluecrab.survival._planning import plan, simulate
from bluecrab.survival._selection import (
    Comparison,
    compare,
    compared as compared,
)
from bluecrab.survival._several import (
    annual_survival as annual_survival,
    both_methods as both_methods,
    by_season as by_season,
    by_study as by_study,
    late_effect as late_effect,
    mixing_tests as mixing_tests,
    selected_estimates as selected_estimates,
    without_late as without_late,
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
    "compare",
    "compare_covariates",
    "compare_groups",
    "fit",
    "instantaneous",
    "plan",
    "simulate",
]
