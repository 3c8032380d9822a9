from collections.abc import Mapping
from typing import Any

from bluecrab.tables import Data


def check(data: Data, p: Mapping[str, Any]) -> None:
    data.annual_study(p["study"])
