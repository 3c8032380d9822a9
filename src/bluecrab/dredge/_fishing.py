"""Exploitation, and a forecast of the landings."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab import baranov
from bluecrab.dredge._surveys import annual
from bluecrab.errors import InputError, leave_out
from bluecrab.frames import group_sums, optional
from bluecrab.numeric import Floats, fit_line, floats, positive, ratio, t95

GRAMS = {"pounds": 453.59237, "kg": 1e3, "tonnes": 1e6}
MEAN_WEIGHT_G, NATURAL_MORTALITY = 150.0, 0.375  # as Sharov et al. (2003) assume


def crabs_landed(
    landings: pd.DataFrame, *, mean_weight_g: float | None = MEAN_WEIGHT_G
) -> pd.DataFrame:
    """Put landings into ``year, group, crabs``, for the total and any sex that is listed.

    Parameters
    ----------
    landings
        Laid out as ``landings.csv``. A year that lists one sex alone has no total.
    mean_weight_g
        The weight of a landed crab, in grams. With None, only landings in crabs are kept.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> landings = pd.DataFrame({"year": [2030], "tonnes": 3})
    >>> dredge.crabs_landed(landings, mean_weight_g=150)["crabs"].tolist()
    [20000.0]
    """
    given = landings.reindex(columns=["crabs", *GRAMS]).astype(float)
    weight = (given[list(GRAMS)] * pd.Series(GRAMS)).sum(axis=1, min_count=1)
    each = np.nan if mean_weight_g is None else float(positive("mean_weight_g", mean_weight_g))
    crabs = given["crabs"].fillna(weight / each)
    sex = optional(landings, "sex").astype(object).fillna("all")
    by_sex = group_sums(crabs, [landings["year"], sex])
    unsexed = by_sex.unstack(fill_value=0).get("U", 0)
    wide = by_sex.unstack().reindex(columns=["all", "M", "F"])
    total = wide["all"].fillna(wide["M"] + wide["F"] + unsexed)
    groups = pd.concat({"total": total, "male": wide["M"], "female": wide["F"]}, names=["group"])
    return pd.DataFrame({"crabs": groups.dropna()}).swaplevel().reset_index()


def exploitation(
    abundance: pd.DataFrame, landed: pd.DataFrame, *, M: float | None = NATURAL_MORTALITY
) -> pd.DataFrame:
    """The share of the stock that was landed, u, and the fishing mortality F that takes it.

    u is the crabs landed over the abundance, and F solves u = F (1 - e^-(F + M)) / (F + M).

    Parameters
    ----------
    abundance
        From :func:`abundance` or :func:`bluecrab.survey.series`. Only surveys of the whole area are
        used, in the season with most years.
    landed
        From :func:`crabs_landed`.
    M
        Natural mortality, per year. With None, F and its limits are blank.

    Returns
    -------
    DataFrame
        A row for each year and group in both tables. The group ``age1plus`` sets all landings
        against the older crabs alone. Where u is 1 or more, no F can produce it, and F is NaN.
        ``lower`` and ``upper`` are limits for F, and ``u_lower`` and ``u_upper`` for u, from the
        limits of abundance if it has them. The upper limit of a share under 1 stops at 1, except
        for ``age1plus``, which is no share.

    References
    ----------
    Sharov et al. (2003), equations 14 and 15.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> year = pd.DataFrame({"year": [1999], "group": "total"})
    >>> rates = dredge.exploitation(year.assign(abundance=100), year.assign(crabs=70))
    >>> rates[["u", "F"]].round(1).to_numpy().tolist()
    [[0.7, 1.6]]
    """
    catch = pd.concat([landed, landed.query("group == 'total'").assign(group="age1plus")])
    stock = annual(abundance).reindex(columns=["year", "group", "abundance", "lower", "upper"])
    table = stock.merge(catch)
    landings = table["crabs"]
    u, least, most = (ratio(landings, table[name]) for name in ("abundance", "upper", "lower"))
    most = np.where((table["lower"] == 0) & (landings > 0), np.inf, most)

    def F(share: Floats) -> Floats:
        possible = (share < 1) & (M is not None)
        rate = baranov.fishing_mortality(np.where(possible, share, 0), M or 0)
        return np.where(possible, rate, np.nan)

    is_share = (u < 1) & (table["group"] != "age1plus")
    return table[["year", "group", "crabs", "abundance"]].assign(
        u=u,
        F=F(u),
        lower=F(least),
        upper=np.where((most >= 1) & np.isfinite(F(least)), np.inf, F(most)),
        u_lower=least,
        u_upper=np.where(is_share, np.minimum(most, 1), most),
    )


def forecast(abundance: ArrayLike, landed: ArrayLike, at: ArrayLike) -> pd.DataFrame:
    """Regress the crabs ``landed`` on ``abundance``, and predict ``at`` other abundances.

    All three are in crabs. The limits are 95% limits for one new year.
    """
    line, x = fit_line(abundance, landed), np.atleast_1d(floats(at))
    if not np.isfinite(line.slope_se):
        raise InputError("a forecast needs three or more years, not all of one abundance")
    centre = line.intercept + line.slope * x
    variance = line.residual_variance * (1 + 1 / line.n) + (line.slope_se * (x - line.x_mean)) ** 2
    reach = t95(line.n - 2) * np.sqrt(variance)
    # Landings cannot be negative, unless the line itself has been taken too far.
    lower = np.where(centre > 0, np.maximum(centre - reach, 0), centre - reach)
    table = pd.DataFrame({"abundance": x, "crabs": centre, "lower": lower, "upper": centre + reach})
    return table.assign(r_squared=float(line.r_squared))


def landings_forecast(abundance: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """:func:`forecast` the landings for the latest year of ``abundance``.

    It is fitted to the earlier years of ``rates``, which is from :func:`exploitation`. There are no
    rows unless three of them differ in abundance, and the latest year's lies within their range.
    """
    totals = abundance[abundance["group"] == "total"]
    past = rates[(rates["group"] == "total") & (rates["year"] < totals["year"].max())]
    if past["abundance"].nunique() < 3:
        if len(rates):
            leave_out("The forecast of landings", "It needs three earlier years with landings.")
        return pd.DataFrame()
    latest = totals.iloc[-1]
    if not past["abundance"].min() <= latest["abundance"] <= past["abundance"].max():
        why = "That year's abundance is beyond those of the years with landings."
        leave_out(f"The forecast of landings for {latest['year']}", why)
        return pd.DataFrame()
    ahead = forecast(past["abundance"], past["crabs"], latest["abundance"])
    return ahead.assign(year=latest["year"])


def landings_predictors(abundance: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """How closely the landings in ``rates``, from :func:`exploitation`, follow each measure.

    The measures are the paper's: all crabs, age 1+, and the relative density of all crabs if
    ``abundance`` has it. Each needs three years.
    """
    landed = rates.loc[rates["group"] == "total", ["year", "crabs"]]
    table = abundance.merge(landed, on="year")
    measures = {
        "Abundance of all crabs": ("total", "abundance"),
        "Abundance of age 1+": ("age1plus", "abundance"),
        "Relative density of all crabs": ("total", "relative_density"),
    }
    rows = []
    for name, (group, column) in measures.items():
        part = table[table["group"] == group]
        if column in part and len(part) > 2:
            line = fit_line(part[column], part["crabs"])
            rows.append((name, len(part), float(line.r_squared), float(line.p_value)))
    return pd.DataFrame(rows, columns=["predictor", "years", "r_squared", "p_value"])
