"""From dredge tows to abundance and stock status (Sharov et al. 2003)."""

from bluecrab.dredge._abundance import abundance, catchability_rows as catchability_rows, index
from bluecrab.dredge._assessment import (
    TARGET_MILLIONS as TARGET_MILLIONS,
    THRESHOLD_MILLIONS as THRESHOLD_MILLIONS,
    both_methods,
    choose_catchability,
    landings_forecast,
    status,
    trends,
)
from bluecrab.dredge._catchability import (
    anova,
    balanced_anova,
    period_catchability,
    yearly_catchability,
)
from bluecrab.dredge._depletion import depletion, leslie
from bluecrab.dredge._status import (
    GRAMS as GRAMS,
    MEAN_WEIGHT_G as MEAN_WEIGHT_G,
    NATURAL_MORTALITY as NATURAL_MORTALITY,
    Trend,
    crabs_landed,
    exploitation,
    forecast,
    landings_predictors,
    mann_kendall,
    series_abundance,
    three_year_mean,
    years_above,
)
from bluecrab.dredge._stratified import strata_by_year as strata_by_year
from bluecrab.dredge._survey_q import survey_catchability
from bluecrab.dredge._surveys import annual, year_to_year
from bluecrab.dredge._tows import (
    AGE0_MAX_MM as AGE0_MAX_MM,
    CLASSES as CLASSES,
    COORDINATES as COORDINATES,
    DREDGE_WIDTH_M as DREDGE_WIDTH_M,
    catches,
    replicate_correlation,
    swept_area,
    tow_key as tow_key,
)
from bluecrab.dredge._winter_kill import temperature_effect, winter_kill

__all__ = [
    "Trend",
    "abundance",
    "annual",
    "anova",
    "balanced_anova",
    "both_methods",
    "catches",
    "choose_catchability",
    "crabs_landed",
    "depletion",
    "exploitation",
    "forecast",
    "index",
    "landings_forecast",
    "landings_predictors",
    "leslie",
    "mann_kendall",
    "period_catchability",
    "replicate_correlation",
    "series_abundance",
    "status",
    "survey_catchability",
    "swept_area",
    "temperature_effect",
    "three_year_mean",
    "trends",
    "winter_kill",
    "year_to_year",
    "yearly_catchability",
    "years_above",
]
