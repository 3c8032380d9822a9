"""From a data folder to the state of its stock, by the rule on which tables may meet.

Every chapter that needs the series, its status or its exploitation asks here, so all agree.
"""

from bluecrab.survey._estimates import Estimates, counts as counts, from_tows, series
from bluecrab.survey._status import (
    all_fishing as all_fishing,
    events as events,
    fishing,
    fishing_points as fishing_points,
    judged_by_f as judged_by_f,
    papers_points as papers_points,
    reference_points as reference_points,
    status,
)
from bluecrab.survey._stock import StockModel as StockModel, stock_model

__all__ = ["Estimates", "fishing", "from_tows", "series", "status", "stock_model"]
