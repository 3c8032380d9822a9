"""What may be set against a tagging study: which exploitation rates, and which reporting rate."""

import numpy as np
import pandas as pd

from bluecrab import mortality, survival
from bluecrab.errors import warn
from bluecrab.tables import Data


def same_stock(data: Data, study: str | None, table: str | None = None) -> bool:
    """Whether the tags of the ``study`` named are of the stock that a ``table`` describes.

    Both are in ``data``. With no table, it says whether the tags are the Chesapeake's.
    """
    other = data.stock_of(table) if table else "chesapeake"
    return study is not None and data.stock_of(f"recoveries_{study}") == other


def exploitation_for(data: Data, study: str | None) -> pd.DataFrame:
    """The exploitation rates in ``data`` that may be set against the ``study`` named.

    It warns if any are held back because they describe another stock.
    """
    if study is None:
        return data["exploitation"].head(0)
    pairing = data.pair(f"recoveries_{study}", "exploitation")
    if pairing.note:
        warn(pairing.note)
    return pairing.table


def _are_the_papers(study: survival.Study, u: pd.DataFrame) -> bool:
    """Whether these are the papers' tags and rates, judged by their values."""
    bundled = Data()
    rates = [table.sort_values("year")[["year", "u"]] for table in (u, bundled["exploitation"])]
    return np.array_equal(*rates) and any(
        np.array_equal(study.released, theirs.released)
        and np.array_equal(study.recoveries, theirs.recoveries)
        for theirs in bundled.studies.values()
    )


def reporting_rate_for(
    comparison: survival.Comparison, u: pd.DataFrame, given: float | None
) -> float | None:
    """The reporting rate with which to tell F from M, or None if there is none to use.

    Parameters
    ----------
    comparison
        The models of a tagging study.
    u
        Exploitation rates, with columns ``year`` and ``u``.
    given
        The share of caught tags that are reported, if it is known. The papers measured none, so
        for their own tags and rates it defaults to the estimate of the joint model.
    """
    study = comparison.study
    if given is not None:
        return given if survival.separable(study) else None
    if mortality.overlaps(study, u) and _are_the_papers(study, u):
        return mortality.joint(comparison, u).reporting_rate
    return None
