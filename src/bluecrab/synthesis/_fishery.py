"""The exploitation rates that the dredge and stock chapters compute from a data folder."""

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
    return table[table["u"] < 1].reset_index(drop=True)


def model_u(fit: stock.Fit) -> pd.DataFrame:
    """The ``year, u, se`` of a fitted stock model."""
    rates = fit.of("u").reset_index().rename(columns={"estimate": "u"})
    return _with_se(rates, rates["lower"], rates["upper"])


def model_fit(data: Data) -> stock.Fit | None:
    """The stock chapter's fit, or None if it has none. Its warnings are left to that chapter."""
    with quietly():
        return survey.stock_model(data).fit


def series_rates(data: Data) -> pd.DataFrame:
    """The dredge chapter's rates for the survey series. An index is no count, and gives no rows."""
    with quietly():
        rates = survey.fishing(data, survey.series(data))
    return rates if data.settings.catchability_ratio is None else rates.head(0)


def stock_u(data: Data, basis: str) -> pd.DataFrame:
    """``year, u, se`` of all crabs, on the ``basis`` of the ``series``, ``tows`` or ``model``.

    It is empty if ``data`` do not give them.
    """
    if basis == "model":
        fit = model_fit(data)
        return model_u(fit) if fit else pd.DataFrame(columns=["year", "u", "se"])
    with quietly():
        if basis == "tows":
            rates = survey.fishing(data, survey.Estimates(data).annual, of="tows")
        else:
            rates = series_rates(data)
    total = rates.query("group == 'total'")
    return _with_se(total, total["u_lower"], total["u_upper"])
