from collections.abc import Mapping
from typing import Any

from bluecrab import survival, tags
from bluecrab.tables import Data


def check(data: Data, p: Mapping[str, Any]) -> None:
    survival.choose_groups(data.studies, p["tag_groups"], p["young_group"])
    returns, covariates, _ = tags.covariates_for(data, p["study"], rng=p["seed"])
    survival.covariates_of(survival.without_empty_end(returns)[0], covariates)
