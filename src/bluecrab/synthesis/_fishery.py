"""The exploitation rates that the dredge and stock chapters compute from a data folder."""

from copy import copy
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np
import pandas as pd

from bluecrab import stock, survey
from bluecrab.errors import quietly
from bluecrab.numeric import Z95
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
    """A folder's survey and landings, as the dredge and stock chapters use them.

    Nothing is computed until it is asked for, and warnings are left to those chapters. A setting
    that is None is the folder's.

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
    extend: bool | str | None = None
    mean_weight_g: float | None = None
    recreational_share: float | None = None
    M: float | None = None
    catchability_ratio: float | None = None

    @cached_property
    def data(self) -> Data:
        """The data folder, with these settings in place of its own."""
        names = {"extend": "extend_series", "M": "stock_mortality"}
        given = {names.get(k, k): v for k, v in vars(self).items() if v is not None}
        data = copy(self.estimates.data)
        data.settings = SimpleNamespace(
            **{k: given.get(k, v) for k, v in vars(data.settings).items()}
        )
        return data

    @cached_property
    def model(self) -> stock.Fit | None:
        """The stock chapter's fit, or None if it has none."""
        with quietly():
            return survey.stock_model(self.data, self.estimates).fit

    def shares_stock(self, study: str, basis: str) -> bool:
        """Whether the tags of ``study`` are of the stock that a ``basis`` of :meth:`u` rests on."""
        if basis == "tows" and self.data.get("tows") is None:
            return False
        table = "tows" if basis == "tows" else "survey_series"
        counted = self.data.stock_of(table)
        return counted == self.data.stock_of(f"recoveries_{study}")

    def fishing(self, basis: str = "series") -> pd.DataFrame:
        """:func:`bluecrab.survey.fishing` on the ``basis`` of the ``series`` or the ``tows``.

        A series that is an index is no count of crabs, and gives no rows.
        """
        data = self.data
        with quietly():
            if basis == "tows":
                return survey.fishing(data, self.estimates.annual, of="tows")
            rates = survey.fishing(data, survey.series(data, estimates=self.estimates))
        return rates if data.settings.catchability_ratio is None else rates.head(0)

    def u(self, basis: str) -> pd.DataFrame:
        """``year, u, se`` of all crabs, on the ``basis`` of the ``series``, ``tows`` or ``model``.

        It is empty if the folder does not give them. An index gives only the model's.
        """
        if basis == "model":
            return model_u(self.model) if self.model else pd.DataFrame(columns=["year", "u", "se"])
        total = self.fishing(basis).query("group == 'total'")
        return _with_se(total, total["u_lower"], total["u_upper"])
