"""The share of standard tags that each sector reports."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import InputError, refuse, warn
from bluecrab.numeric import Floats, binomial_limits, floats, positive, ratio
from bluecrab.recreational._returns import SECTORS, dated, first_returns

COUNTS = ["standard_returned", "standard_tags", "high_returned", "high_reward_tags"]


def reporting_rate(
    standard_returned: ArrayLike,
    standard_released: ArrayLike,
    high_returned: ArrayLike,
    high_released: ArrayLike,
) -> Floats:
    """The share of standard tags that are reported once caught.

    Parameters
    ----------
    standard_returned, standard_released
        The numbers of standard tags that came back, and that went out.
    high_returned, high_released
        The same for high-reward tags, all of which are taken to be reported once caught.

    Returns
    -------
    float or numpy.ndarray
        The return rate of standard tags over that of high-reward tags. It is NaN if no
        high-reward tag came back.

    References
    ----------
    Semmler et al. (2021), equation 5.

    Examples
    --------
    >>> print(f"{reporting_rate(786, 3085, 47, 163):.3f}")
    0.884
    """
    standard = ratio(standard_returned, standard_released)
    return ratio(standard, ratio(high_returned, high_released))[()]


def _counted(releases: pd.DataFrame, returns: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The tags of each reward that went out and that came back, summed ``by`` some columns."""
    table = releases.copy()
    for reward in ("standard", "high"):
        back = returns.loc[returns["reward"] == reward, "release"].value_counts()
        table[f"{reward}_returned"] = table["release"].map(back).fillna(0).astype(int)
    return table.groupby(by)[COUNTS].sum()


def reporting_rates(releases: pd.DataFrame, recaptures: pd.DataFrame) -> pd.DataFrame:
    """The reporting ``rate`` of each sector in each year of release, with any ``flag``.

    λ = (r_s / N_s) / (r_h / N_h), where the sector returned r of the N standard (s) and high-reward
    (h) tags released. Every high-reward tag that is caught is taken to be reported. ``releases``
    and ``recaptures`` are as for :func:`harvest`.

    References
    ----------
    Semmler et al. (2021), equation 5.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import recreational
    >>> out = {"release": ["A"], "area": "creek", "date": "2030-07-01"}
    >>> releases = pd.DataFrame(out).assign(standard_tags=100, high_reward_tags=10)
    >>> back = pd.DataFrame({"tag": range(10), "reward": ["standard"] * 8 + ["high"] * 2})
    >>> back = back.assign(release="A", date="2030-07-09", area="creek", sector="commercial")
    >>> recreational.reporting_rates(releases, back)["rate"].round(2).tolist()
    [0.4, nan]
    """
    out, back = dated(releases), first_returns(releases, recaptures)
    sectors = {name: _counted(out, back[back["sector"] == name], ["year"]) for name in SECTORS}
    table = pd.concat(sectors, names=["sector"]).swaplevel().sort_index()
    rate = reporting_rate(*floats(table).T)
    flags = {
        "no high-reward tag was returned": floats(table["high_returned"]) == 0,
        "no standard tag was returned": floats(table["standard_returned"]) == 0,
        "above 1": rate > 1,
    }
    flag = np.select(list(flags.values()), list(flags), "")
    return table.assign(rate=np.where(rate > 0, rate, np.nan), flag=flag).reset_index()


def reporting_by(releases: pd.DataFrame, recaptures: pd.DataFrame, column: str) -> pd.DataFrame:
    """The reporting ``rate`` of all sectors together, by year and a ``column`` of the releases.

    ``releases`` and ``recaptures`` are as for :func:`harvest`. The column may be ``area`` or
    ``sex``; without it there are no rows. Groups have few high-reward returns, so the rate is held
    to at most 1, and its limits are exact: given all of a group's returns, the standard ones are
    about binomial. It is blank if the returns reject every rate up to 1.
    """
    out = dated(releases)
    out[column] = out.get(column, np.nan)
    table = _counted(out, first_returns(releases, recaptures), ["year", column]).reset_index()
    standard, standard_tags, high, high_tags = floats(table[COUNTS]).T
    least, most = binomial_limits(standard, standard + high)
    rate = reporting_rate(standard, standard_tags, high, high_tags)
    lower, upper = (reporting_rate(p, standard_tags, 1 - p, high_tags) for p in (least, most))
    limited = np.isfinite(rate) & (lower < 1)  # no rate up to 1 fits the others
    return table.assign(
        rate=np.where(limited, np.minimum(rate, 1), np.nan),
        lower=np.where(limited, lower, np.nan),
        upper=np.where(limited, np.minimum(upper, 1), np.nan),
    )


def area_weights(returned: Floats, tags: Floats) -> Floats:
    """Mantel-Haenszel weights for eq. 5, which compare the two rewards within each area.

    ``tags`` is areas × rewards, and ``returned`` has that for each sector. The weighted standard
    returns over the weighted high-reward ones are eq. 5 itself if all areas have one mix.
    """
    weight = np.nan_to_num(ratio(tags[:, ::-1], tags.sum(axis=1, keepdims=True)))
    if (returned * weight).sum(axis=1).all():
        return weight
    return ratio(np.ones_like(tags), tags.sum(axis=0))  # too few areas have both: pool them


def given_rates(commercial: float | None, recreational: float | None) -> Floats:
    """The rates set by the caller, in the order of SECTORS, and NaN for the others."""
    pairs = zip(SECTORS, (commercial, recreational), strict=True)
    return floats([np.nan if r is None else float(positive(f"{s}_reporting", r)) for s, r in pairs])


def rates_in_use(
    releases: pd.DataFrame, recaptures: pd.DataFrame, year: int, given: Floats
) -> Floats:
    """The year's two rates, each given or else estimated."""
    table = reporting_rates(releases, recaptures)
    table = table[table["year"] == year]
    if table.empty:
        raise InputError(f"there are no releases in {year}")
    rates = np.where(np.isnan(given), table["rate"], given)
    refuse(
        f"the {sector} reporting rate of {year} cannot be estimated, because {flag} by that "
        f"sector. Give it as the parameter {sector}_reporting"
        for sector, flag in table.loc[np.isnan(rates), ["sector", "flag"]].to_numpy()
    )
    for row in table[np.isnan(given) & (rates > 1)].itertuples():
        warn(
            f"The {row.sector} reporting rate of {year} is estimated above 1, from "
            f"{row.high_returned} high-reward returns. It is not capped, which keeps the harvest "
            "unbiased, and the harvest's limits allow for its error."
        )
    return rates
