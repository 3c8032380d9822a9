"""The book's main estimates side by side, with the data that would most improve each."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from bluecrab import mortality, recreational, survival
from bluecrab.numeric import Z95
from bluecrab.synthesis._pairing import rests_on, same_stock
from bluecrab.synthesis._survival import RANGE, can_test_mixing, refitted
from bluecrab.tables import Data, printed, quoted


def _published() -> Iterable[tuple[str, float, float, float, str]]:
    """Two inputs whose precision follows from print: a quantity, its range and what would help."""
    q, se = printed("sharov_table2")[["q", "se"]].median()
    yield "A vessel's q in one year", q, q - Z95 * se, q + Z95 * se, "More depletion experiments"
    text = quoted("semmler2021")
    counts = np.array([int(text[f"{name}_2015"]) for name in recreational.COUNTS])
    rate = float(recreational.reporting_rate(*counts))
    # The variance of the logarithm of a ratio of two binomial shares.
    factor = np.exp(Z95 * np.sqrt(np.dot([1, -1, 1, -1], 1 / counts)))
    limits = rate / factor, rate * factor
    yield "Tag reporting, Maryland 2015", rate, *limits, "More high-reward tags"


def what_is_known(
    data: Data,
    name: str,
    comparison: survival.Comparison,
    u: pd.DataFrame,
    fits: Mapping[float, mortality.Joint],
) -> pd.DataFrame:
    """The main estimates of one study, with limits, and the data that we judge would help most.

    ``name`` is the study's in ``data``. Survival is from the selected model of its ``comparison``,
    averaged over the years if it varies. ``fits`` are its joint estimates with the rates ``u``.
    Only the Chesapeake has the rows that come from print.
    """
    study, chesapeake, rows = comparison.study, same_stock(data, name), []
    source = data.sources(f"recoveries_{name}")
    varies = len(comparison.annual_survival()) > 1
    what = "Mean annual survival" if varies else "Annual survival"
    if (mean := comparison.mean_survival()[RANGE]).notna().all():
        case = "if tags mix" if comparison.mixed else "with new tags that do not mix"
        rows.append((f"{what}, {case}", *mean, "More years of tagging", source))
    if comparison.mixed and can_test_mixing(study):
        given = comparison.c_hat if comparison.basis == "given" else 1.0
        unmixed = refitted(comparison.selected.model, study, False, given)
        ends = [unmixed[name] for name in ("S", "lower", "upper")]
        remedy = "Releases away from the fishery, to test mixing"
        rows.append((f"{what}, if they do not", *ends, remedy, source))
    tagged = "adult females" if chesapeake else "the tagged animals"
    for cv, quantity, remedy in (
        (0.0, "M, with u known", "More years with both tags and u"),
        (0.2, "M, with a CV of 20% in u", f"A u for {tagged}, with its SE"),
    ):
        if fit := fits.get(cv):
            rows.append((quantity, fit.M, fit.lower, fit.upper, remedy, rests_on(data, name, u)))
    rows += [(*row, "published") for row in _published() if chesapeake]
    return pd.DataFrame(rows, columns=["quantity", *RANGE, "would_help_most", "source"])
