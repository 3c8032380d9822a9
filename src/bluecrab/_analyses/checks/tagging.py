from collections.abc import Mapping
from typing import Any

from bluecrab import survival
from bluecrab.survival import covariates_of, without_empty_end
from bluecrab.tables import Data


def check(data: Data, p: Mapping[str, Any]) -> None:
    survival.choose_groups(data.studies, p["tag_groups"], p["young_group"])
    if (covariates := data.get("covariates")) is not None:
        name = data.annual_study(p["study"]) or next(iter(data.studies))
        covariates_of(without_empty_end(data.studies[name])[0], covariates)
