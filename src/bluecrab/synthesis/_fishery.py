"""The exploitation rates that the dredge and stock chapters compute from a data folder."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bluecrab import dredge, stock, survey
from bluecrab._estimators.numeric import Z95
from bluecrab._estimators.source import mark, source_of
from bluecrab.errors import quietly
from bluecrab.tables import Data


def _with_se(rates: pd.DataFrame, lower: pd.Series, upper: pd.Series) -> pd.DataFrame:
    """``year, u, se`` for the years in which u is a share. The limits are taken as lognormal."""
    with np.errstate(divide="ignore", invalid="ignore"):
        se = rates["u"] * np.log(upper / lower) / (2 * Z95)
    table = rates[["year", "u"]].assign(se=se.where(np.isfinite(se)))
    return mark(table[table["u"] < 1].reset_index(drop=True), source_of(rates))


def model_u(fit: stock.Fit) -> pd.DataFrame:
    """The ``year, u, se`` of a fitted stock model."""
    rates = fit.of("u").reset_index().rename(columns={"estimate": "u"})
    return mark(_with_se(rates, rates["lower"], rates["upper"]), fit.source)


@dataclass(frozen=True)
class Fishery:
    """A folder's survey and landings, with the settings of the dredge and stock chapters.

    Nothing is computed until it is asked for. Warnings are left to those chapters.

    Parameters
    ----------
    estimates
        The folder and the settings of its survey.
    extend
        Whether the tows' new years are added to the survey series.
    mean_weight_g
        The weight of a landed crab, in grams.
    recreational_share
        The recreational catch over the commercial, in the stock model.
    M
        Natural mortality per year, as the stock model assumes it.
    catchability_ratio
        The juveniles' catchability over the adults', if the series is an index.
    """

    estimates: survey.Estimates
    _: KW_ONLY
    extend: bool | str = False
    mean_weight_g: float = dredge.MEAN_WEIGHT_G
    recreational_share: float = stock.RECREATIONAL_SHARE
    M: float = stock.BAY_M
    catchability_ratio: float | None = None

    @property
    def data(self) -> Data:
        """The data folder."""
        return self.estimates.data

    @cached_property
    def _series(self) -> pd.DataFrame:
        return survey.series(self.data, extend=self.extend, estimates=self.estimates)

    @cached_property
    def model(self) -> stock.Fit | None:
        """The stock chapter's fit, or None if these data cannot be fitted."""
        with quietly():
            landings = survey.landings(self.data)
            landed = dredge.crabs_landed(landings, mean_weight_g=self.mean_weight_g)
            series = stock.series(self._series, landed, recreational_share=self.recreational_share)
            return stock.assess(series, M=self.M, catchability_ratio=self.catchability_ratio)

    def shares_stock(self, study: str, basis: str) -> bool:
        """Whether the tags of ``study`` are of the stock that a ``basis`` of :meth:`u` rests on."""
        if basis == "tows" and self.data.get("tows") is None:
            return False
        table = "tows" if basis == "tows" else "survey_series"
        counted = self.data.stock_of(table, total_area_km2=self.estimates.total_area_km2)
        return counted == self.data.stock_of(f"recoveries_{study}")

    def u(self, basis: str) -> pd.DataFrame:
        """``year, u, se`` of all crabs, on the ``basis`` of the ``series``, ``tows`` or ``model``.

        It is empty if the folder does not give them. An index gives only the model's.
        """
        if basis == "model" and self.model:
            return model_u(self.model)
        if basis == "model" or (basis == "series" and self.catchability_ratio is not None):
            return pd.DataFrame(columns=["year", "u", "se"])
        with quietly():
            rates = survey.fishing(
                self.data,
                self.estimates.annual if basis == "tows" else self._series,
                mean_weight_g=self.mean_weight_g,
                of="tows" if basis == "tows" else "survey_series",
                total_area_km2=self.estimates.total_area_km2,
            )
        total = rates[rates["group"] == "total"]
        return _with_se(total, total["u_lower"], total["u_upper"])
