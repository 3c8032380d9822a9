"""The truth behind the bundled examples."""

from collections.abc import Callable

import pandas as pd

from bluecrab.simulate._juvenile import field_releases, laboratory
from bluecrab.simulate._records import Records
from bluecrab.simulate._recreational import tag_study
from bluecrab.simulate._survey import survey
from bluecrab.tables import Data

_MAKERS: dict[str, Callable[[], Records]] = {
    "tows": survey,
    "scrapes": field_releases,
    "lab_survival": laboratory,
    "releases": tag_study,
}


def truth(data: Data, table: str) -> pd.DataFrame | None:
    """The known truth behind a simulated ``table`` of ``data``, or None if that table is real.

    The table is ``tows``, ``scrapes``, ``lab_survival`` or ``releases``.
    """
    return _MAKERS[table]().truth if data.source(table) == "simulated" else None
