from collections.abc import Mapping
from typing import Any

from bluecrab import recreational
from bluecrab.errors import InputError
from bluecrab.tables import Data


def check(data: Data, p: Mapping[str, Any]) -> None:
    tables = (data[name] for name in ("releases", "recaptures", "areas", "commercial_harvest"))
    rates = {name: p[name] for name in ("commercial_reporting", "recreational_reporting")}
    try:
        result = recreational.harvest(*tables, year=p["harvest_year"], replicates=0, **rates)
        recreational.shares(result, total_commercial=p["total_commercial"])
        recreational.molting(data["releases"], median=p["molt_median"], sd=p["molt_sd"])
    except InputError as error:
        raise InputError(*(f"the recreational files: {x}" for x in error.problems)) from None
