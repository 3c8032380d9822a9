"""From dredge tows to abundance and stock status (Sharov et al. 2003)."""

from bluecrab.dredge._abundance import (
    SAME_AREA as SAME_AREA,
    abundance,
    index,
    strata_by_year as strata_by_year,
)
from bluecrab.dredge._catchability import (
    anova as anova,
    balanced_anova as balanced_anova,
    catchability_rows as catchability_rows,
    period_catchability as period_catchability,
    yearly_catchability as yearly_catchability,
)
from bluecrab.dredge._depletion import depletion, leslie as leslie
from bluecrab.dredge._fishing import (
    GRAMS as GRAMS,
    MEAN_WEIGHT_G as MEAN_WEIGHT_G,
    NATURAL_MORTALITY as NATURAL_MORTALITY,
    crabs_landed,
    exploitation,
    forecast as forecast,
    landings_forecast as landings_forecast,
    landings_predictors as landings_predictors,
)
from bluecrab.dredge._status import (
    TARGET_MILLIONS as TARGET_MILLIONS,
    THRESHOLD_MILLIONS as THRESHOLD_MILLIONS,
    series_abundance as series_abundance,
    status,
    three_year_mean as three_year_mean,
)
from bluecrab.dredge._survey_q import (
    choose_catchability as choose_catchability,
    survey_catchability,
)
from bluecrab.dredge._surveys import annual as annual, year_to_year as year_to_year
from bluecrab.dredge._tows import (
    AGE0_MAX_MM as AGE0_MAX_MM,
    CLASSES as CLASSES,
    COORDINATES as COORDINATES,
    DREDGE_WIDTH_M as DREDGE_WIDTH_M,
    catches,
    replicate_correlation as replicate_correlation,
    row_counts as row_counts,
    swept_area as swept_area,
    tow_key as tow_key,
)
from bluecrab.dredge._trends import mann_kendall as mann_kendall, trends
from bluecrab.dredge._winter_kill import (
    temperature_effect as temperature_effect,
    winter_kill as winter_kill,
)

__all__ = [
    "abundance",
    "catches",
    "crabs_landed",
    "depletion",
    "exploitation",
    "index",
    "status",
    "survey_catchability",
    "trends",
]
