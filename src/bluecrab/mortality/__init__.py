"""Natural mortality, from tags and catch or from life history (Hewitt et al. 2007)."""

from bluecrab.mortality._direct import (
    annual_models as annual_models,
    direct,
    has_yearly_periods as has_yearly_periods,
    yearly,
)
from bluecrab.mortality._indirect import (
    alverson_carney,
    charnov_growth,
    charnov_maturity,
    hamel_cope,
    hoenig,
    indirect,
    lorenzen,
    overlap,
    pauly_length,
    pauly_weight,
    roff,
    rule_of_thumb,
    then_growth,
    then_longevity,
    weight_at_width,
)
from bluecrab.mortality._joint import Joint, joint, overlaps as overlaps
from bluecrab.mortality._prior import prior_weights, priors
from bluecrab.mortality._size import by_size, charnov_length, gislason

__all__ = [
    "Joint",
    "alverson_carney",
    "by_size",
    "charnov_growth",
    "charnov_length",
    "charnov_maturity",
    "direct",
    "gislason",
    "hamel_cope",
    "hoenig",
    "indirect",
    "joint",
    "lorenzen",
    "overlap",
    "pauly_length",
    "pauly_weight",
    "prior_weights",
    "priors",
    "roff",
    "rule_of_thumb",
    "then_growth",
    "then_longevity",
    "weight_at_width",
    "yearly",
]
