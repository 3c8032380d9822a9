"""Natural mortality, from tags and catch or from life history (Hewitt et al. 2007)."""

from bluecrab.mortality._direct import direct, has_yearly_periods as has_yearly_periods
from bluecrab.mortality._indirect import (
    alverson_carney as alverson_carney,
    charnov_growth as charnov_growth,
    charnov_maturity as charnov_maturity,
    hamel_cope as hamel_cope,
    hoenig as hoenig,
    indirect,
    lorenzen as lorenzen,
    overlap as overlap,
    pauly_length as pauly_length,
    pauly_weight as pauly_weight,
    roff as roff,
    rule_of_thumb as rule_of_thumb,
    then_growth as then_growth,
    then_longevity as then_longevity,
    weight_at_width as weight_at_width,
)
from bluecrab.mortality._joint import Joint, joint, overlaps as overlaps
from bluecrab.mortality._prior import prior_weights as prior_weights, priors
from bluecrab.mortality._size import (
    by_size as by_size,
    charnov_length as charnov_length,
    gislason as gislason,
)

__all__ = ["Joint", "direct", "indirect", "joint", "priors"]
