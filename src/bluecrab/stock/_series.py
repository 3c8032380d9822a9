"""The model's input, from the survey and the landings, and its u beside the survey's."""

import numpy as np
import pandas as pd

from bluecrab.numeric import positive
from bluecrab.stock._fit import Fit

RECREATIONAL_SHARE = 0.08  # of the commercial catch


def series(
    abundance: pd.DataFrame, landed: pd.DataFrame, *, recreational_share: float = RECREATIONAL_SHARE
) -> pd.DataFrame:
    """Put each winter's counts beside the catch of the season that follows.

    Parameters
    ----------
    abundance
        ``year, group, abundance`` in crabs, as :func:`bluecrab.survey.series` gives it.
        The groups ``age0`` and ``age1plus`` are used.
    landed
        ``year, group, crabs``, as :func:`bluecrab.dredge.crabs_landed` gives it.
    recreational_share
        The recreational catch over the commercial.

    Returns
    -------
    DataFrame
        ``year, juveniles, adults, catch``, from the first year that has all three. The catch is
        the commercial and the recreational together. The survey that follows the last catch has a
        row, with a blank catch, and a missed survey has blank counts.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import stock
    >>> counts = pd.DataFrame({"year": 2001, "group": ["age0", "age1plus"], "abundance": [60, 40]})
    >>> landed = pd.DataFrame({"year": [2001], "group": "total", "crabs": 20})
    >>> stock.series(counts, landed, recreational_share=0.25)["catch"].tolist()
    [25.0]
    """
    share = float(positive("recreational_share", recreational_share, or_zero=True))
    commercial = landed[landed["group"] == "total"].set_index("year")["crabs"].dropna().sort_index()
    counts = abundance.pivot(index="year", columns="group", values="abundance")
    years = commercial.index.union(commercial.index + 1)
    counts = counts.reindex(index=years, columns=["age0", "age1plus"])
    table = counts.set_axis(["juveniles", "adults"], axis=1).assign(catch=commercial * (1 + share))
    whole, surveyed = table.notna().all(axis=1), counts.notna().all(axis=1)
    return table[whole.cummax() & surveyed[::-1].cummax()].reset_index()


def exploitation_rates(fit: Fit, survey_u: pd.DataFrame, landings: pd.DataFrame) -> pd.DataFrame:
    """u by year, going one step at a time from that of Sharov et al. to that of the ``fit``.

    ``survey_u`` is from :func:`bluecrab.dredge.exploitation`, and gives the column ``sharov``.
    ``with_recreation`` adds the recreational catch, ``with_all_juveniles`` also adds the juveniles
    that the survey misses, and ``model`` uses the fitted stock. ``reported`` is the agency's, where
    ``landings`` has it. The first two are blank for an index, which is no count of crabs. A
    step is blank where it would take more crabs than there were.
    """
    table = fit.series.dropna(subset="catch").set_index("year")
    total = survey_u[survey_u["group"] == "total"].set_index("year")[["u", "abundance"]]
    if fit.catchability_ratio is not None:
        total = total * np.nan
    crabs = (
        table["juveniles"] / fit.juvenile_catchability + table["adults"] / fit.adult_catchability
    )
    reported = landings.reindex(columns=["year", "reported_female_exploitation"]).astype(float)
    rates = {
        "sharov": total["u"].where(total["u"] < 1),
        "with_recreation": (table["catch"] / total["abundance"]).where(lambda u: u < 1),
        "with_all_juveniles": (table["catch"] / crabs).where(lambda u: u < np.exp(-fit.M / 2)),
        "model": fit.of("u")["estimate"],
        "reported": reported.groupby("year")["reported_female_exploitation"].first(),
    }
    return pd.DataFrame(rates, index=table.index).reset_index()
