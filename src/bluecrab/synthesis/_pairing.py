"""What may be set against a tagging study: which exploitation rates, and which reporting rate."""

import numpy as np
import pandas as pd

from bluecrab import mortality, survey, survival
from bluecrab.errors import leave_out, one_of, quietly, warn
from bluecrab.synthesis._fishery import Fishery
from bluecrab.tables import Data

_RESULT = "Natural mortality from tags and exploitation rates"
_BASES = {
    "series": "the landings over the crabs in the survey series, as in the dredge chapter",
    "tows": "the landings over the crabs estimated from your tows, as in the dredge chapter",
    "model": "those of the stock model, so M checks the one that it assumes, and is no rival to it",
}


def same_stock(data: Data, study: str | None, table: str | None = None) -> bool:
    """Whether the tags of the ``study`` named are of the stock that a ``table`` describes.

    Both are in ``data``. With no table, it says whether the tags are the Chesapeake's.
    """
    other = data.stock_of(table) if table else "chesapeake"
    return study is not None and data.stock_of(f"recoveries_{study}") == other


def _computed(fishery: Fishery, study: str, basis: str) -> pd.DataFrame | None:
    """The rates of all crabs on one basis, in the years of the tags. None if they cannot serve."""
    tags = fishery.data.studies[study]
    if not (fishery.shares_stock(study, basis) and mortality.overlaps(tags, u := fishery.u(basis))):
        return None
    return u[u["year"].isin(tags.years)].dropna(axis=1, how="all").assign(u_from=basis)


def exploitation_for(
    data: Data, study: str | None, *, fishery: Fishery | None = None, u_from: str | None = None
) -> pd.DataFrame:
    """The exploitation rates that may be set against a study's tags.

    Survival and exploitation must be those of the same animals, so rates of the whole stock serve
    only on request. There are none if the folder states a fishing season shorter than the year,
    since the direct and joint estimates take fishing to last all year.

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
        crabs that each counts, and ``"model"`` is the stock model's rate. To choose one of those
        three is to say that the tagged animals are fished as hard as the whole stock. The default
        is the folder's setting, or else the file.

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
    u_from = data.settings.u_from if u_from is None else u_from
    if u_from is not None:
        one_of("u_from", u_from, ["file", *_BASES])
    if study is None or not mortality.has_yearly_periods(data.studies[study]):
        return data["exploitation"].head(0)
    pairing, why = data.pair(f"recoveries_{study}", "exploitation"), ""
    rates = pairing.table.assign(u_from="file") if fishery else pairing.table
    if u_from in _BASES:
        computed = _computed(fishery or Fishery(survey.Estimates(data)), study, u_from)
        if computed is None:
            why = f"u_from is {u_from}, which gives no rate for the {study} tags' stock and years."
        elif data.source(f"recoveries_{study}") == "published":
            why = "The papers' tags were on adult females, and u_from asks for rates of all crabs."
        else:
            rates = computed
    elif not mortality.overlaps(data.studies[study], rates):
        bases = (b for b in _BASES if fishery and _computed(fishery, study, b) is not None)
        if u_from is None and (basis := next(bases, None)):
            why = (
                f"Your landings give rates for the whole stock, which may not be those of the "
                f"{study} tags. Give the tagged animals' rates in exploitation.csv or, if they are "
                f'fished as hard as the rest, set u_from = "{basis}" under [parameters].'
            )
        elif data.source("exploitation") == "yours":
            why = (
                pairing.note
                or f"exploitation.csv has no year whose survival the {study} tags give."
            )
        rates = rates.head(0)
    elif pairing.note:
        warn(pairing.note)
    if len(rates) and (data.settings.fishing_starts or data.settings.fishing_ends not in (None, 1)):
        why = why or (
            "It takes fishing to last all year, and your fishing season is shorter. The estimate "
            "from a reporting_rate allows for the season."
        )
    if why:
        leave_out(_RESULT, why)
    elif u_from in _BASES:
        warn(f"As u_from asks, the rates set against the {study} tags are {_BASES[u_from]}.")
    return rates.head(0) if why else rates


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
        if survival.separable(study):
            return given
        leave_out("F and M from the reporting rate", "They need two cohorts and a recovery.")
        return None
    if (
        mortality.has_yearly_periods(study)
        and mortality.overlaps(study, u)
        and _are_the_papers(study, u)
    ):
        with quietly():  # the synthesis gives the joint estimate
            joint = mortality.joint(comparison, u)
        return joint.reporting_rate if joint else None
    return None


def season_for(data: Data, study: str) -> tuple[float, float] | None:
    """When fishing starts and ends, as shares of each period of a ``study``; None if not stated.

    Only the bundled tags in ``data`` have a default. The shares depend on when a study's periods
    begin, so tags of your own need them stated even if they are from the bay.
    """
    names, tags = ("fishing_starts", "fishing_ends"), f"recoveries_{study}"
    if data.settings.reporting_rate is not None:
        data.lacks("F and M from the reporting rate", *names, of=tags)
    starts, ends = (data.constant(name, tags) for name in names)
    return None if starts is None or ends is None else (starts, ends)
