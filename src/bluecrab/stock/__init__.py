"""The catch-survey model of a stock (Collie and Sissenwine 1983), and checks on its fit."""

from bluecrab.stock._assess import assess
from bluecrab.stock._checks import correlation, hindcast, mohns_rho, profile, retrospective, skill
from bluecrab.stock._fit import BAY_M as BAY_M, Fit, fit
from bluecrab.stock._series import (
    RECREATIONAL_SHARE as RECREATIONAL_SHARE,
    exploitation_rates,
    series,
)

__all__ = [
    "Fit",
    "assess",
    "correlation",
    "exploitation_rates",
    "fit",
    "hindcast",
    "mohns_rho",
    "profile",
    "retrospective",
    "series",
    "skill",
]
