"""The model's input, from the survey and the landings, and its u beside the survey's."""

import pandas as pd

from bluecrab._estimators.numeric import positive
from bluecrab._estimators.source import mark, source_of
from bluecrab.stock._fit import Fit


def series(
    abundance: pd.DataFrame, landed: pd.DataFrame, *, recreational_share: float = 0.08
) -> pd.DataFrame:
    """``year, juveniles, adults, catch`` in crabs, for the years that have all three.

    ``abundance`` and ``landed`` are as :func:`bluecrab.dredge.series_abundance` and
    :func:`bluecrab.dredge.crabs_landed` give them. The catch is the commercial landings, and
    ``recreational_share`` of them again.
    """
    share = float(positive("recreational_share", recreational_share, or_zero=True))
    counts = abundance.pivot(index="year", columns="group", values="abundance")
    counts = counts.reindex(columns=["age0", "age1plus"]).set_axis(["juveniles", "adults"], axis=1)
    commercial = landed[landed["group"] == "total"].set_index("year")["crabs"]
    table = counts.assign(catch=commercial * (1 + share)).dropna().reset_index()
    return mark(table, source_of(abundance[abundance["year"].isin(table["year"])], landed))


def exploitation_rates(fit: Fit, survey_u: pd.DataFrame, landings: pd.DataFrame) -> pd.DataFrame:
    """u by year, going one step at a time from that of Sharov et al. to the model's.

    ``survey_u`` is from :func:`bluecrab.dredge.exploitation`. ``with_recreation`` adds the
    recreational catch, ``with_all_juveniles`` also adds the juveniles that the survey misses, and
    ``model`` uses the fitted stock. ``reported`` is the agency's, where ``landings`` has it.
    """
    table = fit.series.set_index("year")
    total = survey_u[survey_u["group"] == "total"].set_index("year")
    crabs = (
        table["juveniles"] / fit.juvenile_catchability + table["adults"] / fit.adult_catchability
    )
    reported = landings.reindex(columns=["year", "reported_female_exploitation"]).astype(float)
    rates = {
        "sharov": total["u"],
        "with_recreation": table["catch"] / total["abundance"],
        "with_all_juveniles": table["catch"] / crabs,
        "model": fit.of("u")["estimate"],
        "reported": reported.groupby("year")["reported_female_exploitation"].first(),
    }
    return mark(pd.DataFrame(rates, index=table.index).reset_index(), fit.source)
