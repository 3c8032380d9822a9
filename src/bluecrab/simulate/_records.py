"""What the simulators share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab.numeric import Bools
from bluecrab.summary import Result

EXAMPLE_SEED = 1  # makes the files in data/simulated


@dataclass(frozen=True, eq=False, repr=False)
class Records(Result):
    """Simulated ``tables``, named as their input files are, and the ``truth`` behind them."""

    tables: Mapping[str, pd.DataFrame]
    truth: pd.DataFrame

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"Simulated {', '.join(self.tables)}, with this truth.", self.truth


def until_two(poor: Bools) -> Bools:
    """In each row, the occasions up to and including the first two poor ones in a row."""
    stopped = np.cumsum(poor[:, 1:] & poor[:, :-1], axis=1) > 0
    return np.column_stack([np.ones((len(poor), 2), bool), ~stopped[:, :-1]])
