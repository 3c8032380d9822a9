"""The catch-survey model of a stock (Collie and Sissenwine 1983), and checks on its fit."""

from bluecrab.stock._assess import assess as assess
from bluecrab.stock._checks import (
    correlation as correlation,
    hindcast as hindcast,
    mohns_rho as mohns_rho,
    profile,
    retrospective,
    skill as skill,
)
from bluecrab.stock._fit import BAY_M as BAY_M, Fit, fit
from bluecrab.stock._selectivity import Selectivity as Selectivity, selectivity as selectivity
from bluecrab.stock._series import (
    RECREATIONAL_SHARE as RECREATIONAL_SHARE,
    exploitation_rates as exploitation_rates,
    series,
)

__all__ = ["Fit", "fit", "profile", "retrospective", "series"]
