"""What may be set against a tagging study: which exploitation rates, and which reporting rate."""

import numpy as np
import pandas as pd

from bluecrab import mortality, survey, survival
from bluecrab.errors import one_of, warn
from bluecrab.synthesis._fishery import Fishery
from bluecrab.tables import Data

# The model is last, because its rates rest on an assumed M.
_BASES = {
    "series": "the landings over the crabs in the survey series, as in the dredge chapter",
    "tows": "the landings over the crabs estimated from your tows, as in the dredge chapter",
    "model": "those of the stock model",
}


def same_stock(data: Data, study: str | None, table: str | None = None) -> bool:
    """Whether the tags of the ``study`` named are of the stock that a ``table`` describes.

    Both are in ``data``. With no table, it says whether the tags are the Chesapeake's.
    """
    other = data.stock_of(table) if table else "chesapeake"
    return study is not None and data.stock_of(f"recoveries_{study}") == other


def _computed(fishery: Fishery, study: str, basis: str) -> pd.DataFrame | None:
    """The rates on one basis, with a warning that says what they are. None if they cannot serve."""
    if not fishery.shares_stock(study, basis):
        return None
    tags = fishery.data.studies[study]
    if not mortality.overlaps(tags, rates := fishery.u(basis)):
        return None
    settings = f"A landed crab is taken to weigh {fishery.mean_weight_g:g} g (mean_weight_g)."
    if basis == "model":
        settings += (
            f" The model assumes a natural mortality of {fishery.M:g} (stock_mortality), so the "
            "result checks that assumption and is not independent of it."
        )
    warn(
        f"The exploitation rates set against the {study} tags are {_BASES[basis]}. {settings} "
        "These rates are of all crabs, so if the tagged ones are fished harder, M is too high. "
        "To use other rates, give an exploitation.csv for this stock."
    )
    return rates[rates["year"].isin(tags.years)].dropna(axis=1, how="all").assign(u_from=basis)


def exploitation_for(
    data: Data, study: str | None, *, fishery: Fishery | None = None, u_from: str | None = None
) -> pd.DataFrame:
    """The exploitation rates that may be set against a study's tags.

    Survival and exploitation must come from the same population. It warns if rates are held back
    for that reason, and if those that it gives were computed and not read from a file.

    Parameters
    ----------
    data
        The data folder.
    study
        The name of one of its tagging studies. With None, or one whose periods are not years, the
        table is empty.
    fishery
        The folder's survey and landings, if rates may be computed from them.
    u_from
        ``"file"`` is ``exploitation.csv``. ``"series"`` and ``"tows"`` are the landings over the
        crabs that each counts, and ``"model"`` is the stock model's rate. The default is the first
        of these that has a year whose survival the tags measure.

    Returns
    -------
    DataFrame
        ``year``, ``u`` and, if known, ``se``. With a ``fishery``, ``u_from`` says which they are.

    Examples
    --------
    >>> exploitation_for(Data(), "winter")["u"].tolist()
    [0.748, 0.578, 0.628]
    """
    if study is not None:
        one_of("study", study, data.studies)
    if u_from is not None:
        one_of("u_from", u_from, ["file", *_BASES])
    if study is None or not mortality.has_yearly_periods(data.studies[study]):
        return data["exploitation"].head(0)
    pairing = data.pair(f"recoveries_{study}", "exploitation")
    serves = mortality.overlaps(data.studies[study], pairing.table)
    if u_from in _BASES or (fishery and u_from is None and not serves):
        fishery = fishery or Fishery(survey.Estimates(data))
        for basis in [u_from] if u_from else _BASES:
            if (rates := _computed(fishery, study, basis)) is not None:
                return rates
        if u_from:
            warn(
                f"u_from is {u_from}, but that gives no rate for the {study} tags' stock and years."
            )
            return pairing.table.head(0)
    if pairing.note:
        warn(pairing.note)
    return pairing.table.assign(u_from="file") if fishery else pairing.table


def _are_the_papers(study: survival.Study, u: pd.DataFrame) -> bool:
    """Whether these are the papers' tags and rates, judged by their values."""
    bundled = Data()
    rates = u.sort_values("year")[["year", "u"]]
    return np.array_equal(rates, bundled["exploitation"][["year", "u"]]) and any(
        np.array_equal(study.released, theirs.released)
        and np.array_equal(study.recoveries, theirs.recoveries)
        for theirs in bundled.studies.values()
    )


def reporting_rate_for(
    comparison: survival.Comparison, u: pd.DataFrame, given: float | None
) -> float | None:
    """The reporting rate with which to tell F from M, or None if there is none to use.

    Parameters
    ----------
    comparison
        The models of a tagging study.
    u
        Exploitation rates, with columns ``year`` and ``u``.
    given
        The share of caught tags that are reported, if it is known. The papers measured none, so
        for their own tags and rates it defaults to the estimate of the joint model.
    """
    study = comparison.study
    if given is not None:
        return given if survival.separable(study) else None
    if (
        mortality.has_yearly_periods(study)
        and mortality.overlaps(study, u)
        and _are_the_papers(study, u)
    ):
        return mortality.joint(comparison, u, mixing=True).reporting_rate
    return None
