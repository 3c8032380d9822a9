from collections.abc import Mapping
from typing import Any

from bluecrab import dredge, survey
from bluecrab.tables import Data


def check(data: Data, p: Mapping[str, Any]) -> None:
    points = p["female_threshold_millions"], p["female_target_millions"]
    survey.status(data, dredge.series_abundance(data["survey_series"]), *points)
    for name in ("tows", "survey_series"):
        if data.get(name) is not None:  # so that the record lists the landings
            data.pair(name, "landings", total_area_km2=p["total_area_km2"])
    estimates = survey.Estimates(
        data,
        depletion_method=p["depletion_method"],
        catchability_method=p["catchability_method"],
    )
    if len(estimates.catchability) and p["season"] is not None:
        dredge.annual(estimates.abundance, season=p["season"])
