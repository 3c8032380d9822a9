from collections.abc import Mapping
from typing import Any

from bluecrab import dredge, survey
from bluecrab.tables import Data


def check(data: Data, p: Mapping[str, Any]) -> None:
    points, area = (
        (p["female_threshold_millions"], p["female_target_millions"]),
        p["total_area_km2"],
    )
    survey.status(data, dredge.series_abundance(data["survey_series"]), *points)
    for name in ("tows", "survey_series"):
        data.pair(name, "landings", total_area_km2=area)  # so that the record lists them
    if data.get("catchability") is None:
        experiments = dredge.depletion(data["depletion"], method=p["depletion_method"])
        dredge.choose_catchability(data["tows"], None, experiments, method=p["catchability_method"])
