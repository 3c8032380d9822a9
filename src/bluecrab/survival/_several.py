"""Tables that set several studies side by side. Each takes comparisons by the study's name."""

from collections.abc import Callable, Mapping

import pandas as pd

from bluecrab._estimators.source import source_of
from bluecrab.errors import warn
from bluecrab.survival._dispersion import quietly
from bluecrab.survival._selection import Comparison
from bluecrab.survival._study import year_runs


def by_study(
    comparisons: Mapping[str, Comparison], table: Callable[[Comparison], pd.DataFrame]
) -> pd.DataFrame:
    """A ``table`` of each comparison, stacked, with the columns ``study`` and ``source``."""
    parts = {name: table(one).assign(source=source_of(one)) for name, one in comparisons.items()}
    return pd.concat(parts, names=["study"]).reset_index("study").reset_index(drop=True)


def selected_estimates(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """The rates of each study's selected model, allowing for ĉ, with the unit of its S."""

    def rates(one: Comparison) -> pd.DataFrame:
        table = one.selected.estimates(c_hat=one.c_hat, df=one.df)
        return table.assign(S_is_per=one.selected.study.unit)

    return by_study(comparisons, rates)


def annual_survival(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """:meth:`Fit.annual_survival` under each study's selected model, allowing for its ĉ."""
    table = by_study(comparisons, Comparison.annual_survival)
    if lacking := [name for name in comparisons if name not in set(table["study"])]:
        warn(
            f"There is no annual survival for {', '.join(lacking)}. It needs a run of "
            "periods that makes up a year, each with an S of its own."
        )
    return table


def both_methods(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """ĉ, the selected model and its mean annual survival, by the paper's method and the pooled."""

    def rows(one: Comparison) -> pd.DataFrame:
        with quietly():
            both = [one.using("paper"), one.using("pooled")]
        labels = [(c.method, c.c_hat, c.basis, c.selected.model) for c in both]
        table = pd.DataFrame(labels, columns=["method", "estimated_c_hat", "basis", "model"])
        return table.join(pd.DataFrame([c.mean_survival() for c in both]))

    return by_study(comparisons, rows)


def by_season(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """Survival through each period of the first year, under the selected seasonal models."""

    def through(one: Comparison) -> pd.DataFrame:
        fit = one.selected
        first_year = [fit.study.periods[k] for k in year_runs(fit.study)[0] if fit.study.seasons]
        rows = {
            period: fit.survival_over([period], c_hat=one.c_hat, df=one.df) for period in first_year
        }
        return pd.DataFrame(rows).T.rename_axis("period").reset_index()

    return by_study(comparisons, through)


def late_effect(full: Mapping[str, Comparison], without: Mapping[str, Comparison]) -> pd.DataFrame:
    """Tags recovered, ĉ and a constant annual S, with the late recaptures and ``without`` them."""

    def constant(one: Comparison) -> pd.DataFrame:
        fit = one.fits.get("S(season)f(season)") or one.fits["S(.)f(.)"]
        rates = fit.annual_survival(c_hat=one.c_hat, df=one.df).head(1).drop(columns="period")
        return rates.assign(recovered=int(fit.study.recoveries.sum()), c_hat=one.c_hat)

    versions = {"All recaptures": full, "Without the late ones": without}
    tables = {label: by_study(each, constant) for label, each in versions.items()}
    return pd.concat(tables, names=["recaptures"]).reset_index(0).sort_index(kind="stable")
