"""Yearly rates of loss against the width of a crab."""

import numpy as np
import pandas as pd

from bluecrab import juvenile, mortality
from bluecrab.errors import quietly
from bluecrab.numeric import DAYS_PER_YEAR
from bluecrab.tables import Data, quoted

_ADULT_WIDTH_MM = 143.9  # the mean of the tagged females (Lambert et al. 2006, Results)


def _dissertation() -> pd.DataFrame:
    """The dissertation's decay, per year, taking its "percent a day" as 100 times the slope."""
    q = quoted("hewitt2008")
    return pd.DataFrame(
        {
            "what": f"Released juveniles, {cove.title()}",
            "width_mm": (float(q["smallest_released_mm"]) + float(q[f"{cove}_largest_mm"])) / 2,
            "rate": np.nan,
            "lower": float(q[f"{cove}_decay_low"]) / 100 * DAYS_PER_YEAR,
            "upper": float(q[f"{cove}_decay_high"]) / 100 * DAYS_PER_YEAR,
            "source": "published",
        }
        for cove in ("timberneck", "aberdeen")
    )


def loss_by_size(
    data: Data, joint: mortality.Joint | None = None, source: str = ""
) -> pd.DataFrame:
    """Yearly loss against width: the dissertation's, your own cohorts', and the adults' M.

    The cohorts in ``data`` are placed at ``juvenile_width_mm``. They are left out if that is not
    known, or if they are simulated. ``source`` is what the adults' ``joint`` estimate rests on.
    """
    parts, width_mm = [_dissertation()], data.constant("juvenile_width_mm")
    if width_mm is not None and data.source("scrapes") != "simulated":
        scrapes = data["scrapes"]
        with quietly():  # the juvenile chapter says which cohorts have no rate
            rates = juvenile.decay(scrapes, methods=["daily_counts"]).query("rate_per_day > 0")
        rates = rates[["rate_per_year", "per_year_lower", "per_year_upper"]]
        apart = np.linspace(0.94, 1.06, len(rates))  # so that the cohorts do not hide each other
        labels = {"what": "Your cohorts", "source": data.sources("scrapes")}
        rates = rates.set_axis(["rate", "lower", "upper"], axis=1)
        parts.append(rates.assign(**labels, width_mm=width_mm * apart))
    if joint:
        adult = joint.table().rename(columns={"M": "rate"})
        what = "Joint M, at the width of Lambert's crabs"
        parts.append(adult.assign(what=what, width_mm=_ADULT_WIDTH_MM, source=source))
    return pd.concat(parts)[["what", "width_mm", "rate", "lower", "upper", "source"]]
