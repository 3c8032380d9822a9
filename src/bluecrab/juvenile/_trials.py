"""Survival in the laboratory. Tables are laid out as ``lab_survival.csv``."""

from collections.abc import Hashable
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from bluecrab.errors import InputError
from bluecrab.frames import column_or, stacked
from bluecrab.numeric import Z95, Floats, Ints, binomial_limits, floats, positive, ratio


def _groups(trials: pd.DataFrame) -> dict[Hashable, pd.DataFrame]:
    """Each group's fates, with a row for each crab."""
    if not trials["died"].isin([0, 1]).all():
        raise InputError("died must be 1 or 0")
    positive("days", trials["days"], or_zero=True)
    count = positive("count", trials.get("count", 1), or_zero=True)
    if (count % 1).any():
        raise InputError("count must be a whole number of crabs")
    entry = positive("entry", column_or(trials, "entry", 0), or_zero=True)
    if ((entry > 0) & (entry >= trials["days"])).any():
        raise InputError("entry must be before days, as both count from the start of the trial")
    crabs = trials.assign(entry=entry).iloc[np.arange(len(trials)).repeat(count.astype(int))]
    return dict(list(crabs.groupby("group", sort=False)))


def _counts(trial: pd.DataFrame, day: Floats) -> tuple[Ints, Ints]:
    """The crabs at risk on each day, and the deaths. One that joins late is at risk from then."""
    joined = np.sort(trial["entry"].where(trial["entry"] > 0, -1))
    at_risk = np.searchsorted(joined, day) - np.searchsorted(np.sort(trial["days"]), day)
    return at_risk, trial.groupby("days")["died"].sum().reindex(day, fill_value=0).to_numpy(int)


def _curve(trial: pd.DataFrame) -> pd.DataFrame:
    first = trial["entry"].min()
    day = np.union1d(first, trial["days"])
    at_risk, deaths = _counts(trial, day)
    at_risk[0] = (trial["entry"] == first).sum()
    ordered = trial.sort_values("entry")
    if (ordered["entry"] > ordered["days"].cummax().shift()).any():
        raise InputError(
            f"group {trial['group'].iloc[0]} had no crabs for a time before some joined, so its "
            "survival over that time is unknown. Make the later crabs a group of their own"
        )
    S = np.cumprod((at_risk - deaths) / at_risk)  # Hewitt 2008, eq. 4.1
    # Greenwood's formula (eq. 4.2). Its last term is undefined if all die, but S² is then 0.
    se = S * np.sqrt(np.nancumsum(ratio(deaths, at_risk * (at_risk - deaths))))
    inside = (S > 0) & (S < 1)
    power = np.exp(Z95 * ratio(se, -S * np.log(np.where(inside, S, 1))))  # log-log limits
    # With no deaths yet, or no survivors, there is no variance; exact binomial limits stand in.
    # A curve cannot rise, so neither may its upper limit when it reaches zero.
    fewest = np.minimum.accumulate(at_risk)
    lower = np.select([inside, S == 1], [S**power, binomial_limits(fewest, fewest)[0]], 0)
    upper = np.where(inside, S ** (1 / power), 1)
    if S[-1] == 0:
        upper[S == 0] = upper[S > 0].min(initial=1) * binomial_limits(0, at_risk[S == 0][0])[1]
    counts = {"day": day, "at_risk": at_risk, "deaths": deaths}
    censored = trial["days"].value_counts().reindex(day, fill_value=0).to_numpy() - deaths
    limits = {"survival": S, "se": se, "lower": lower, "upper": upper}
    return pd.DataFrame({**counts, "censored": censored, **limits})


def kaplan_meier(trials: pd.DataFrame) -> pd.DataFrame:
    """Each group's survival curve, when some animals outlive the trial or leave it.

    S(t) = Π (1 - d / n) over the days up to t, where d of the n crabs at risk on a day die.
    Greenwood's variance is S(t)² Σ d / (n (n - d)).

    Parameters
    ----------
    trials
        A row for each crab, as in ``lab_survival.csv``: its ``group``, the ``days`` for which it
        was watched, and ``died``, which is 1 if it then died and 0 if it was censored. With a
        ``count`` column, a row stands for that many crabs. With an ``entry`` column, a crab that
        joined late is at risk only after that day (left truncation). If all of a group joined
        late, its curve starts at the first entry, and is the survival from then on.

    Returns
    -------
    pandas.DataFrame
        For each group, a row for day 0 and for every day with an event: the crabs ``at_risk``,
        the ``deaths``, those ``censored``, and ``survival`` with Greenwood's ``se``. The 95% limits
        ``lower`` and ``upper`` are formed on the scale of ln(-ln S).

    References
    ----------
    Hewitt (2008), equations 4.1 and 4.2.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import juvenile
    >>> fates = pd.DataFrame({"group": "A", "days": [1, 2, 3, 3], "died": [1, 0, 1, 0]})
    >>> juvenile.kaplan_meier(fates)["survival"].tolist()
    [1.0, 0.75, 0.75, 0.375]
    """
    curves = {group: _curve(trial) for group, trial in _groups(trials).items()}
    return stacked(curves, "group")


def _half_way(day: Floats, curve: Floats) -> float:
    """The day on which a curve falls below one half, or the middle of a step at one half."""
    reached, passed = day[curve <= 0.5 + 1e-9], day[curve < 0.5 - 1e-9]
    if not reached.size:
        return np.nan
    return float((reached[0] + passed[0]) / 2 if passed.size else reached[0])


def _median_limits(day: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    lower, upper = _half_way(day, low), _half_way(day, high)
    if lower != upper:
        return lower, upper
    # So many died between two checks that only the checks bound the median.
    gap = np.diff(day).min(initial=day[-1] or 1)
    return max(lower - gap, 0), upper + gap


def _median(curve: pd.DataFrame) -> dict[str, object]:
    day, S, se, low, high = floats(curve[["day", "survival", "se", "lower", "upper"]]).T
    median, factor = _half_way(day, S), np.exp(Z95 * ratio(se, S))
    inside = (S > 0) & (S < 1)  # elsewhere the band is binomial, and R has none
    lower, upper = _median_limits(day, S / factor, S * factor)
    log_log_lower, log_log_upper = _median_limits(day, *np.where(inside, [low, high], np.nan))
    prefix, days = ("more than ", day[-1]) if np.isnan(median) else ("", median)
    return {
        "crabs": curve["deaths"].sum() + curve["censored"].sum(),
        "deaths": curve["deaths"].sum(),
        "median_days": median,
        "median": f"{prefix}{days:g} {'day' if days == 1 else 'days'}",
        "lower": lower,
        "upper": upper,
        "log_log_lower": log_log_lower,
        "log_log_upper": log_log_upper,
    }


def median_survival(curves: pd.DataFrame) -> pd.DataFrame:
    """The day by which half of each group had died, with 95% limits, as R's ``survfit`` gives it.

    The median is the first day t on which survival S(t) ≤ 0.5.

    Parameters
    ----------
    curves
        The result of :func:`kaplan_meier`.

    Returns
    -------
    pandas.DataFrame
        A row for each group, with ``median_days``, and the ``median`` in words. A curve that sits
        at exactly one half gives the middle of that step. One that stays above has no median, and
        reads "more than N days".

        The limits are the days on which the curve's own limits fall to one half, and are blank if
        they never do. ``lower`` and ``upper`` are R's default, from the scale of ln S. Those from
        the band of :func:`kaplan_meier` are ``log_log_lower`` and ``log_log_upper``.
        Where R has one day for both limits, they are moved apart by the
        shortest gap in the record.

    References
    ----------
    Hewitt (2008), Table 4.4.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import juvenile
    >>> fates = pd.DataFrame({"group": "A", "days": [*range(1, 11)] * 3, "died": 1})
    >>> medians = juvenile.median_survival(juvenile.kaplan_meier(fates))
    >>> medians[["median_days", "lower", "upper"]].to_numpy().tolist()
    [[5.5, 4.0, 8.0]]
    """
    groups = curves.groupby("group", sort=False)
    return pd.DataFrame({"group": group, **_median(curve)} for group, curve in groups)


def log_rank(trials: pd.DataFrame) -> pd.DataFrame:
    """The log-rank test of each pair of groups, with P also multiplied by the number of pairs.

    χ² = (O - E)² / V, on one degree of freedom. O is one group's deaths, and E and V are their mean
    and variance if each day's deaths fell at random among the crabs at risk in both groups.

    ``trials`` is as for :func:`kaplan_meier`. A pair with no death while both groups were at risk
    has no test.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import juvenile
    >>> fates = pd.DataFrame({"group": ["A", "A", "B", "B"], "days": [1, 2, 3, 4], "died": 1})
    >>> juvenile.log_rank(fates)["chi_square"].round(2).tolist()
    [2.88]
    """
    groups, rows = _groups(trials), []
    for a, b in combinations(groups, 2):
        day = np.union1d(groups[a]["days"], groups[b]["days"])
        (n_a, d_a), (n_b, d_b) = _counts(groups[a], day), _counts(groups[b], day)
        n, d = n_a + n_b, d_a + d_b
        V = np.nansum(ratio(n_a / n * n_b / n * d * (n - d), n - 1))  # hypergeometric
        chi_square = float(ratio((d_a - d * n_a / n).sum() ** 2, V))
        rows.append((a, b, chi_square, float(stats.chi2.sf(chi_square, 1))))
    table = pd.DataFrame(rows, columns=["group", "against", "chi_square", "p_value"])
    return table.assign(p_bonferroni=(table["p_value"] * len(table)).clip(upper=1))
