"""Yearly rates of loss against the width of a crab."""

import numpy as np
import pandas as pd

from bluecrab import juvenile, mortality
from bluecrab.errors import quietly
from bluecrab.numeric import DAYS_PER_YEAR
from bluecrab.tables import Data, quoted

_ADULT_WIDTH_MM = 143.9  # the mean of the tagged females (Lambert et al. 2006, Results)


def juvenile_ranges() -> pd.DataFrame:
    """The dissertation's decay, per year, taking its "percent a day" as 100 times the slope."""
    q = quoted("hewitt2008")
    return pd.DataFrame(
        {
            "what": f"Released juveniles, {cove.title()}",
            "width_mm": (float(q["smallest_released_mm"]) + float(q[f"{cove}_largest_mm"])) / 2,
            "rate": np.nan,
            "lower": float(q[f"{cove}_decay_low"]) / 100 * DAYS_PER_YEAR,
            "upper": float(q[f"{cove}_decay_high"]) / 100 * DAYS_PER_YEAR,
        }
        for cove in ("timberneck", "aberdeen")
    )


def _is_the_example(scrapes: pd.DataFrame) -> bool:
    """Whether every row is from the book's simulated scrapes, judged by their values."""
    example = Data()["scrapes"]
    shared = [name for name in example if name in scrapes]
    rows, simulated = (
        set(map(tuple, t[shared].astype(str).to_numpy())) for t in (scrapes, example)
    )
    return rows <= simulated


def loss_by_size(
    scrapes: pd.DataFrame | None,
    joint: mortality.Joint | None = None,
    *,
    width_mm: float | None = 20.0,
) -> pd.DataFrame:
    """Yearly loss against width: the dissertation's, your own cohorts', and the adults' M.

    Parameters
    ----------
    scrapes
        Catches of released juveniles, or None. The book's simulated example is left out.
    joint
        The joint estimate of M for adults, if it is to be included.
    width_mm
        The carapace width at which to place the cohorts of ``scrapes``, in millimetres. The
        default is that of the dissertation's crabs. With None, the cohorts are left out.
    """
    parts = [with_source(juvenile_ranges())]
    if scrapes is not None and width_mm is not None and not _is_the_example(scrapes):
        with quietly():  # the juvenile chapter says which cohorts have no rate
            rates = juvenile.decay(scrapes, methods=["daily_counts"]).query("rate_per_day > 0")
        rates = rates[["rate_per_year", "per_year_lower", "per_year_upper"]]
        apart = np.linspace(0.94, 1.06, len(rates))  # so that the cohorts do not hide each other
        labels = {"what": "Your cohorts", "source": source_of(scrapes)}
        rates = rates.set_axis(["rate", "lower", "upper"], axis=1)
        parts.append(rates.assign(**labels, width_mm=width_mm * apart))
    if joint:
        adult = with_source(joint.table()).rename(columns={"M": "rate"})
        what = "Joint M, at the width of Lambert's crabs"
        parts.append(adult.assign(what=what, width_mm=_ADULT_WIDTH_MM))
    return pd.concat(parts)[["what", "width_mm", "rate", "lower", "upper", "source"]]
