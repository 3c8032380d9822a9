"""The stock model of a data folder, with the facts that belong to its stock."""

from dataclasses import dataclass

import pandas as pd

from bluecrab import dredge, stock
from bluecrab.errors import leave_out, quietly
from bluecrab.frames import optional
from bluecrab.survey._estimates import joined, series
from bluecrab.tables import Data

_MODEL = "The stock model"


@dataclass(frozen=True)
class StockModel:
    """What :func:`stock_model` gives.

    ``counted`` is the survey's series, ``landings`` the rows that belong to it, and ``landed``
    those in crabs. ``series`` is the model's input, from :func:`bluecrab.stock.series`, and has no
    rows if the catch is not known. ``fit`` is None if the model is left out. ``source`` says
    whose data the model rests on, as ``Data.sources`` does.
    """

    counted: pd.DataFrame
    landings: pd.DataFrame
    landed: pd.DataFrame
    series: pd.DataFrame
    fit: stock.Fit | None
    source: str


def stock_model(data: Data) -> StockModel:
    """Fit the stock model to the series and landings in ``data``, by its settings.

    Another stock than the Chesapeake's needs ``stock_mortality`` and ``recreational_share``, and
    ``mean_weight_g`` if its landings are weighed.

    The result's ``fit`` is a :class:`bluecrab.stock.Fit`, and its ``series`` is the model's input.
    If the data cannot be fitted, or need a juvenile catchability whose lower limit is above 1,
    ``fit`` is None and a warning gives the reason.

    Examples
    --------
    >>> from bluecrab import survey
    >>> from bluecrab.tables import Data
    >>> round(survey.stock_model(Data()).fit.juvenile_catchability, 2)
    0.39
    """
    with quietly():  # the dredge chapter speaks of the series
        counted = series(data)
    pairing, fit = data.pair("survey_series", "landings"), None
    weighed = optional(pairing.table, "crabs").isna().any()
    needs = ["recreational_share", *(["mean_weight_g"] if weighed else [])]
    facts = {name: fact for name in needs if (fact := data.constant(name)) is not None}
    landings = pairing.table if len(facts) == len(needs) else pairing.table.iloc[:0]
    # A fact that is not in `facts` is then applied to no row.
    landed = dredge.crabs_landed(landings, mean_weight_g=facts.get("mean_weight_g", 1))
    table = stock.series(counted, landed, recreational_share=facts.get("recreational_share", 0))
    if pairing.table.empty and pairing.note:
        leave_out(_MODEL, f"It needs the catch, but {pairing.note}")
    elif not data.lacks(_MODEL, "stock_mortality", *needs):
        M, ratio = data.constant("stock_mortality"), data.settings.catchability_ratio
        fit = stock.assess(table, M=M, catchability_ratio=ratio)
    used = counted.loc[counted["year"].isin(table["year"]), "source"]
    return StockModel(counted, landings, landed, table, fit, joined(pairing.source, *used))
