"""Tables that set several studies side by side. Each takes comparisons by the study's name."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from bluecrab.errors import leave_out, quietly
from bluecrab.frames import stacked
from bluecrab.survival._fit import ENDS, by_label
from bluecrab.survival._selection import Comparison, compare, comparison_of
from bluecrab.survival._study import year_runs


def by_study(
    comparisons: Mapping[str, Comparison], table: Callable[[Comparison], pd.DataFrame]
) -> pd.DataFrame:
    """A ``table`` of each of the ``comparisons``, stacked, with the name of its ``study``."""
    return stacked({name: table(one) for name, one in comparisons.items()}, "study")


def selected_estimates(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """The rates of the model that each of the ``comparisons`` selects, with the unit of its S.

    The limits allow for ĉ, and take that model to be right.
    """

    def rates(one: Comparison) -> pd.DataFrame:
        table = one.selected.estimates(c_hat=one.c_hat, df=one.df)
        return table.assign(S_is_per=one.selected.study.unit)

    return by_study(comparisons, rates)


def annual_survival(
    comparisons: Mapping[str, Comparison], *, every_year: bool = False
) -> pd.DataFrame:
    """:meth:`Comparison.annual_survival` of all ``comparisons``, with its ``every_year``."""
    table = by_study(comparisons, lambda one: one.annual_survival(every_year=every_year))
    if lacking := [name for name in comparisons if name not in set(table["study"])]:
        leave_out(
            f"Annual survival for {', '.join(lacking)}",
            "It needs periods that make up a year, with enough returns to measure each S.",
        )
    return table


def both_methods(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """ĉ, the selected model and mean annual survival of the ``comparisons``, by each method.

    Both rows treat mixing as the comparison does, so they differ only in ĉ and the choice of model.
    """

    def rows(one: Comparison) -> pd.DataFrame:
        each = (comparison_of(list(one.fits.values()), None, m) for m in ("paper", "pooled"))
        both = [replace(c, mixed=one.mixed, in_doubt=one.in_doubt) for c in each]
        labels = [(c.method, c.c_hat, c.basis, c.selected.model) for c in both]
        table = pd.DataFrame(labels, columns=["method", "estimated_c_hat", "basis", "model"])
        return table.join(pd.DataFrame([c.mean_survival() for c in both]))

    with quietly():  # what the other method leaves out is not missing from any result
        return by_study(comparisons, rows)


def by_season(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """Survival through each period of the first year, for those ``comparisons`` with seasons."""

    def through(one: Comparison) -> pd.DataFrame:
        first_year = year_runs(one.study)[0] if one.study.seasons else []
        return by_label(
            one._bounded({one.study.periods[k]: one._through([[k]]) for k in first_year})
        )

    return by_study(comparisons, through)


def mixing_tests(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """``Comparison.mixing`` of those ``comparisons`` that allow the test.

    ``if_mixed`` is the mean annual survival if new tags mix, and ``estimate`` if they do not.
    The first is blank where the comparison has given up mixing.
    """

    def row(one: Comparison) -> pd.DataFrame:
        columns = ["statistic", "df", "c_hat", "p_value"]
        if not (test := one.mixing):
            return pd.DataFrame(columns=[*columns, "if_mixed", *ENDS], dtype=float)
        values = {name: getattr(test, name) for name in columns}
        own = one.mean_survival()
        if_mixed, if_not = (own["estimate"], test.survival) if one.mixed else (float("nan"), own)
        return pd.DataFrame([{**values, "if_mixed": if_mixed, **if_not}])

    return by_study(comparisons, row)


def without_late(comparisons: Mapping[str, Comparison]) -> dict[str, Comparison]:
    """Each of the ``comparisons`` made again, after :meth:`Study.without_late`.

    Each assumes mixing if it did before, since the emptied cells would mislead the test.
    """

    def again(one: Comparison) -> Comparison:
        early = compare(one.study.without_late(), c_hat=one._given, method=one.method)
        return early.assuming(mixing=one.mixed)

    with quietly():
        return {name: again(one) for name, one in comparisons.items()}


def late_effect(full: Mapping[str, Comparison], without: Mapping[str, Comparison]) -> pd.DataFrame:
    """Tags recovered, ĉ and a constant annual S, in ``full`` and ``without`` the late tags."""

    def constant(one: Comparison) -> pd.DataFrame:
        fit = one.fits.get("S(season)f(season)") or one.fits["S(.)f(.)"]
        rates = fit.annual_survival(c_hat=one.c_hat, df=one.df).head(1).drop(columns="period")
        return rates.assign(recovered=int(fit.study.recoveries.sum()), c_hat=one.c_hat)

    versions = {"All recaptures": full, "Without the late ones": without}
    tables = {label: by_study(each, constant) for label, each in versions.items()}
    return pd.concat(tables, names=["recaptures"]).reset_index(0).sort_index(kind="stable")
