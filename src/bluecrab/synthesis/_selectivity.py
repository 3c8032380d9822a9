"""The recruits' selectivity, where a folder's tags, series and landings may be fitted together."""

from contextlib import suppress

import pandas as pd

from bluecrab import mortality, stock, survival
from bluecrab.errors import InputError, leave_out, quietly
from bluecrab.synthesis._fishery import model_fit
from bluecrab.synthesis._pairing import same_stock
from bluecrab.tables import Data


def _stock_for(data: Data, study: str) -> stock.Fit | None:
    yearly = mortality.has_yearly_periods(data.studies[study])
    return model_fit(data) if yearly and same_stock(data, study, "survey_series") else None


def selectivity(data: Data, study: str, models: survival.Comparison) -> pd.DataFrame:
    """Fit the stock model in ``data`` together with the ``models`` of a ``study`` of adults.

    The one row has the ``study`` and the fields of ``stock.Selectivity``. There is none without
    yearly tags and a stock model of the same stock. Nor is there if the two cannot give a
    selectivity, and a warning then says why.
    """
    try:
        rows = [stock.selectivity(fit, models)] if (fit := _stock_for(data, study)) else []
    except InputError as reason:
        leave_out("The recruits' selectivity", f"It cannot be given, because {reason}.")
        rows = []
    table = pd.DataFrame(rows, columns=stock.Selectivity._fields)
    return table.assign(study=study)[["study", *table]]


def selectivity_by_mortality(data: Data, study: str, models: survival.Comparison) -> pd.DataFrame:
    """The fit of :func:`selectivity` at a half, one, and one and a half times the assumed M.

    An M at which either the stock model or the selectivity is left out has no row.
    """
    rows = []
    if fit := _stock_for(data, study):
        for M in sorted({fit.M / 2, fit.M, 1.5 * fit.M}):
            with quietly(), suppress(InputError):
                refit = stock.assess(fit.series, M=M, catchability_ratio=fit.catchability_ratio)
                rows += [stock.selectivity(refit, models)] if refit else []
    return pd.DataFrame(rows, columns=stock.Selectivity._fields)
