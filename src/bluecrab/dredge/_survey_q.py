"""The q to apply to each year's tows, from its own experiments and those of other years."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from bluecrab.dredge._catchability import (
    catchability_rows,
    period_catchability,
    yearly_catchability,
)
from bluecrab.dredge._surveys import named
from bluecrab.errors import InputError, leave_out, one_of, refuse, warn
from bluecrab.frames import column_or, optional
from bluecrab.numeric import floats, t95

_KEY = ["vessel", "year"]
_REMEDY = "Add experiments, or give its q in catchability.csv"
_HALF_WEIGHT = 50  # the catch at which counting error is about as large as the spread of plots
_SPARSE_PLOT = 20  # below this mean catch, q is about a tenth too high, or more
_LEAST_YEARS, _LEAST_DF = 4, 3  # to shrink with; the factor (m - 3) / (m - 1) needs four years
_ODD_YEARS, _ODD_CV = 0.05, 0.5  # the share of years in which q jumps, and the size of a jump


def _correlation(yearly: pd.DataFrame) -> pd.Series:
    """How far each period shares its good and bad years with others; fully, if none can say."""
    pairs = yearly.pivot(index="year", columns="period", values="q").corr(min_periods=3)
    return pairs.mask(np.eye(len(pairs), dtype=bool)).mean().clip(lower=0).fillna(1)


def _for_another_year(yearly: pd.DataFrame) -> pd.DataFrame:
    """Each liner period's mean q, with its error as a prediction of a year not measured."""
    period = yearly.assign(noise=yearly["se"] ** 2).groupby("period")
    years, scatter, noise = period.size(), period["q"].var(), period["noise"].mean()
    between_years = (scatter - noise.fillna(0)).clip(lower=0)
    variance = scatter / years + between_years  # one year cannot show it
    # Measurement noise is not shared, so all of the covariance belongs to the years themselves.
    common = _correlation(yearly) * scatter * (1 + 1 / years)
    means = period.agg({"experiments": "sum", "q": "mean", "catch": "mean"})
    shared = (common / variance).clip(upper=1).fillna(1)
    return means.assign(se=variance**0.5, df=years - 1, shared=shared, borrowed=True)


def _warn(rows: pd.DataFrame, message: str) -> None:
    for vessel, years in rows.groupby("vessel"):
        warn(f"The q of {vessel!r} in {named(years[['year']])} {message}")


def _require_q(vessels: Iterable[str], measured: Iterable[str], experiments: pd.DataFrame) -> None:
    """Raise an error that names the ``vessels`` not ``measured``, with their experiments' flags."""
    flags = experiments.reindex(columns=["vessel", "flag"], fill_value="")
    problems = []
    for vessel in sorted(set(vessels) - set(measured)):
        why = "; ".join(filter(None, flags.loc[flags["vessel"] == vessel, "flag"].unique()))
        problems.append(
            f"depletion.csv: no experiment of vessel {vessel!r} gives a q "
            f"({why or 'it has none'}). {_REMEDY}"
        )
    refuse(problems)


def _yearly(experiments: pd.DataFrame) -> pd.DataFrame:
    """Each vessel and year's mean q. With no spread to measure, its error is that of counting."""
    weight = experiments["catch"] / (experiments["catch"] + _HALF_WEIGHT)
    groups = [experiments[name] for name in _KEY]
    squares = (weight * column_or(experiments, "se_counting", 0)) ** 2
    least = squares.groupby(groups).sum() ** 0.5 / weight.groupby(groups).sum()
    yearly = yearly_catchability(experiments.assign(catch=weight)).drop(columns="q_jackknife")
    return yearly.assign(
        se=yearly["se"].where(yearly["se"] > 1e-9, floats(least)),
        df=yearly["experiments"] - 1,
        weight=floats(weight.groupby(groups).sum()),
        catch=floats(experiments["catch"].groupby(groups).mean()),
    )


def _shrunk(yearly: pd.DataFrame) -> pd.DataFrame:
    """Move each year's q toward its period's mean, by the share of its variance that is noise."""

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(yearly["period"]).transform("sum")

    q, weight = yearly["q"], yearly["weight"]
    years, df = total(q.notna()), total(yearly["df"])
    # A few plots say little of their own scatter, so it is pooled over the period.
    noise = total(yearly["df"] * yearly["se"] ** 2 * weight) / df / weight
    scatter = q.groupby(yearly["period"]).transform("var")
    usual = noise + (scatter - total(noise) / years).clip(lower=0)
    mean = total(q / usual) / total(1 / usual)
    gap = q - mean

    # A year far from the rest may be a real jump in q, which shrinking must not erase.
    odd = usual + (_ODD_CV * mean) ** 2
    log_ratio = (np.log(usual / odd) + gap**2 * (1 / usual - 1 / odd)) / 2
    jumped = expit(logit(_ODD_YEARS) + log_ratio)
    spare = (years - 3).where(years >= _LEAST_YEARS)
    if_usual, if_odd = (spare / (years - 1) * noise / variance for variance in (usual, odd))
    pull = (1 - jumped) * if_usual + jumped * if_odd
    # The pull is itself uncertain, both as an estimate and because the year may be of either kind.
    doubt = 2 * pull**2 / spare + jumped * (1 - jumped) * (if_usual - if_odd) ** 2
    variance = noise * (1 - pull * (years - 1) / years) + doubt * gap**2
    shrunk = yearly.assign(q=q - pull * gap, se=variance**0.5, df=df)
    return yearly.mask(pull.notna() & (df >= _LEAST_DF), shrunk, axis=0)


def survey_catchability(
    experiments: pd.DataFrame, tows: pd.DataFrame, *, shrink: bool = True
) -> pd.DataFrame:
    """A q for each vessel and year of ``tows``, with its error.

    A year's mean q is moved toward the mean Q of the m years with its liner, to q - B (q - Q).
    B is (m - 3) / (m - 1) times the share of that year's variance that is noise, and is less for a
    year that looks like a real jump.

    Parameters
    ----------
    experiments
        From :func:`depletion`. One that caught c crabs has the weight c / (c + 50), so
        sparse plots count for less and rich ones count alike.
    tows
        Any table with a ``vessel`` and a ``year``.
    shrink
        Whether to move each year's q toward the mean of the years in which the vessel kept the same
        liner, as far as their differences look like noise. It needs four such years.

    Returns
    -------
    DataFrame
        Laid out as ``catchability.csv``, with the ``df`` of each ``se``, 95% limits, and
        ``q_unshrunk``, the mean of the year's own experiments. A year that has no positive q with
        an error has ``borrowed`` the mean of its liner's years. Its ``se`` then includes the
        variance between years, and ``shared`` is the part common to the vessels that borrow.
        It is blank if there is only one such year. A q from plots that averaged under 20 crabs is
        blank.

    References
    ----------
    The shrinkage is empirical Bayes, of the kind that Morris and Lysy (2012) review. The chapter's
    "Going further" gives the formulas.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> q = [0.05, 0.15, 0.15, 0.25, 0.15, 0.25, 0.25, 0.35]
    >>> plots = pd.DataFrame({"year": sorted([2031, 2032, 2033, 2034] * 2), "q": q})
    >>> plots = plots.assign(vessel="A", catch=100)
    >>> table = dredge.survey_catchability(plots, plots)
    >>> table["q_unshrunk"].round(2).tolist(), table["q"].round(2).tolist()
    ([0.1, 0.2, 0.2, 0.3], [0.11, 0.2, 0.2, 0.29])
    """
    needed = tows[_KEY].drop_duplicates().sort_values(_KEY)
    usable = experiments.dropna(subset="q")
    _require_q(needed["vessel"], usable["vessel"], experiments)
    periods = period_catchability(usable, years=(needed["year"].min(), needed["year"].max()))
    yearly = _yearly(usable)
    yearly["period"] = catchability_rows(yearly, periods)
    needed["period"] = catchability_rows(needed, periods)

    own = needed.merge((_shrunk(yearly) if shrink else yearly).query("df > 0 and q > 0"))
    own = own.assign(shared=0.0, borrowed=False)
    lent = needed.join(_for_another_year(yearly), on="period")
    table = pd.concat([own, lent]).drop_duplicates(_KEY).sort_values(_KEY, ignore_index=True)
    refuse(
        f"depletion.csv: the catches of vessel {vessel!r} do not fall on the whole, so it has no "
        f"q for {year}. {_REMEDY}"
        for vessel, year in table.loc[table["q"] <= 0, _KEY].to_numpy()
    )
    sparse = table["catch"] < _SPARSE_PLOT
    for vessel, years in table[sparse].groupby("vessel"):
        leave_out(
            f"The q of {vessel!r}, and abundance, in {named(years[['year']])}",
            f"Its plots averaged under {_SPARSE_PLOT} crabs, too few to measure q. {_REMEDY}.",
        )
    table["q_unshrunk"] = table[_KEY].merge(yearly, how="left")["q"]
    table.loc[sparse, ["q", "se", "q_unshrunk"]] = np.nan
    _warn(
        table[table["borrowed"] & table["se"].notna()],
        "is the mean of the liner's years, for want of two experiments of its own that show a "
        "fall. Its standard error allows for a change of q between years.",
    )
    used = experiments.merge(table.loc[~sparse, _KEY])
    _warn(
        used[used["q"] < -3 * column_or(used, "se_counting", np.inf)],
        "includes an experiment whose catches rise by more than chance allows. It is averaged "
        "with the rest, and widens the limits. If the dredge left that plot, delete it.",
    )

    reach = t95(table["df"].clip(lower=1)) * table["se"]
    table = table.join(periods["liner"], on="period").assign(
        first_year=table["year"],
        last_year=table["year"],
        lower=(table["q"] - reach).clip(lower=0),
        upper=(table["q"] + reach).clip(upper=1),
    )
    return table[[*periods.columns, "df", "lower", "upper", "borrowed", "shared", "q_unshrunk"]]


def choose_catchability(
    tows: pd.DataFrame,
    given: pd.DataFrame | None,
    experiments: pd.DataFrame | None,
    *,
    method: str = "yearly",
) -> pd.DataFrame:
    """The q to apply to a survey's tows, laid out as ``catchability.csv``.

    Parameters
    ----------
    tows
        Any table with a ``vessel`` and a ``year``.
    given
        A table like ``catchability.csv``, or None. If there is one, it is used.
    experiments
        From :func:`depletion`, or None.
    method
        ``"yearly"`` is :func:`survey_catchability`, and ``"unshrunk"`` is the same without
        shrinking. ``"liner"`` is the paper's :func:`period_catchability`.
    """
    one_of("method", method, ["yearly", "unshrunk", "liner"])
    if given is not None:
        table = given.assign(se=optional(given, "se"))
        table = table if method == "liner" else table.assign(df=np.inf)
        if experiments is not None:
            warn("The tows use catchability.csv, and not the depletion experiments.")
    elif experiments is None:
        raise InputError("the tows need either a catchability table or depletion experiments")
    else:
        if (experiments["flag"] == "catches do not fall").any():
            warn("This method of depletion has no q for experiments whose catches do not fall.")
        if method != "liner":
            table = survey_catchability(experiments, tows, shrink=method == "yearly")
        else:
            _require_q(tows["vessel"], experiments.dropna(subset="q")["vessel"], experiments)
            table = period_catchability(experiments, years=(tows["year"].min(), tows["year"].max()))
    return table
