"""The q to apply to each year's tows: the year's own where it has one, and else a borrowed one."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import floats, t95
from bluecrab._estimators.source import sourced
from bluecrab.dredge._abundance import catchability_rows
from bluecrab.dredge._catchability import period_catchability, yearly_catchability
from bluecrab.dredge._tows import column_or
from bluecrab.errors import InputError, warn

_KEY = ["vessel", "year"]
_REMEDY = "Add experiments, or give its q in catchability.csv"
_HALF_WEIGHT = 50  # the catch at which counting error is about as large as the spread of plots
_SPARSE_PLOT = 40  # below this mean catch, stopping at empty passes makes q too high


def _correlation(yearly: pd.DataFrame) -> pd.Series:
    """How far each period shares its good and bad years with others; fully, if none can say."""
    pairs = yearly.pivot(index="year", columns="period", values="q").corr(min_periods=3)
    return pairs.mask(np.eye(len(pairs), dtype=bool)).mean().clip(lower=0).fillna(1)


def _for_another_year(yearly: pd.DataFrame) -> pd.DataFrame:
    """Each liner period's mean q, with its error as a prediction of a year not measured."""
    period = yearly.assign(noise=yearly["se"] ** 2).groupby("period")
    years, scatter, noise = period.size(), period["q"].var(), period["noise"].mean()
    between_years = (scatter - noise.fillna(0)).clip(lower=0)
    experiments = period["experiments"].sum()
    variance = (scatter / years + between_years).fillna(noise)
    # Measurement noise is not shared, so all of the covariance belongs to the years themselves.
    common = _correlation(yearly) * scatter * (1 + 1 / years)
    columns = {"experiments": experiments, "q": period["q"].mean(), "se": variance**0.5}
    return pd.DataFrame(columns).assign(
        df=years.where(years > 1, experiments) - 1,
        shared=(common / variance).clip(upper=1).fillna(1),
        borrowed=True,
        years=years,
    )


def _warn(rows: pd.DataFrame, message: str) -> None:
    for vessel, years in rows.groupby("vessel")["year"]:
        warn(f"The q of {vessel!r} in {', '.join(map(str, years.unique()))} {message}")


def _warn_of_experiments(experiments: pd.DataFrame) -> None:
    mean_catch = experiments.groupby(_KEY, as_index=False)["catch"].mean()
    _warn(
        mean_catch[mean_catch["catch"] < _SPARSE_PLOT],
        f"rests on plots that averaged under {_SPARSE_PLOT} crabs. Such experiments tend to "
        "make q too high, and abundance too low.",
    )
    _warn(
        experiments[experiments["q"] < -3 * column_or(experiments, "se_counting", np.inf)],
        "includes an experiment whose catches rise by more than chance allows, which lowers it. "
        "If the dredge left that plot, delete the experiment.",
    )


def require_q(vessels: Iterable[str], measured: Iterable[str], experiments: pd.DataFrame) -> None:
    """Raise an error that names each vessel which was not ``measured``, and why."""
    flags = experiments.reindex(columns=["vessel", "flag"], fill_value="")
    problems = []
    for vessel in sorted(set(vessels) - set(measured)):
        why = "; ".join(filter(None, flags.loc[flags["vessel"] == vessel, "flag"].unique()))
        problems.append(
            f"depletion.csv: no experiment of vessel {vessel!r} gives a q "
            f"({why or 'it has none'}). {_REMEDY}"
        )
    if problems:
        raise InputError(*problems)


def _yearly(experiments: pd.DataFrame) -> pd.DataFrame:
    """Each vessel and year's mean q. With no spread to measure, its error is that of counting."""
    weight = experiments["catch"] / (experiments["catch"] + _HALF_WEIGHT)
    groups = [experiments[name] for name in _KEY]
    squares = (weight * column_or(experiments, "se_counting", 0)) ** 2
    least = squares.groupby(groups).sum() ** 0.5 / weight.groupby(groups).sum()
    yearly = yearly_catchability(experiments.assign(catch=weight)).drop(columns="q_jackknife")
    return yearly.assign(se=yearly["se"].where(yearly["se"] > 1e-9, floats(least)))


@sourced
def survey_catchability(experiments: pd.DataFrame, tows: pd.DataFrame) -> pd.DataFrame:
    """A q for each vessel and year of ``tows``, from that year's own experiments where it can be.

    Parameters
    ----------
    experiments
        From :func:`depletion`, best with ``method="adjusted"``. One that caught c crabs has the
        weight c / (c + 50), so sparse plots count for less and rich ones count alike.
    tows
        Any table with a ``vessel`` and a ``year``.

    Returns
    -------
    DataFrame
        Laid out as ``catchability.csv``, with the ``df`` of each ``se`` and 95% limits.
        A year with fewer than
        two experiments, or whose mean is not positive, has ``borrowed`` the mean of its liner's
        years. Its ``se`` then includes the variance between years, and ``shared`` is the part of
        its variance that is common to the vessels that borrow.
    """
    needed = tows[_KEY].drop_duplicates().sort_values(_KEY)
    usable = experiments.dropna(subset="q")
    require_q(needed["vessel"], usable["vessel"], experiments)
    periods = period_catchability(usable, years=(needed["year"].min(), needed["year"].max()))
    yearly = _yearly(usable)
    yearly["period"] = catchability_rows(yearly, periods)
    needed["period"] = catchability_rows(needed, periods)

    own = needed.merge(yearly.query("experiments > 1 and q > 0"))
    own = own.assign(df=own["experiments"] - 1, shared=0.0, borrowed=False)
    lent = needed.join(_for_another_year(yearly), on="period")
    table = pd.concat([own, lent]).drop_duplicates(_KEY).sort_values(_KEY, ignore_index=True)
    if problems := [
        f"depletion.csv: the catches of vessel {vessel!r} do not fall on the whole, so it has no "
        f"q for {year}. {_REMEDY}"
        for vessel, year in table.loc[table["q"] <= 0, _KEY].to_numpy()
    ]:
        raise InputError(*problems)
    _warn(
        table[table["years"] > 1],
        "is the mean of the liner's years, for want of two experiments of its own that show a "
        "fall. The interval allows for a change of q between years, but only roughly.",
    )
    _warn(
        table[table["years"] == 1],
        "rests on one experiment, or on another year alone, which cannot show how much q changes "
        "between plots or years. The interval may be too narrow.",
    )
    _warn_of_experiments(experiments.merge(needed[_KEY]))

    reach = t95(table["df"].replace(0, np.inf)) * table["se"]
    table = table.join(periods["liner"], on="period").assign(
        first_year=table["year"],
        last_year=table["year"],
        lower=(table["q"] - reach).clip(lower=0),
        upper=(table["q"] + reach).clip(upper=1),
    )
    return table[[*periods.columns, "df", "lower", "upper", "borrowed", "shared"]]
