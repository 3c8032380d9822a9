"""The joint estimate of M under other exploitation rates, and what it means for F."""

from collections.abc import Iterator, Mapping

import pandas as pd

from bluecrab import dredge, mortality, survival
from bluecrab.errors import quietly
from bluecrab.synthesis._fishery import series_rates
from bluecrab.synthesis._pairing import rests_on, same_stock
from bluecrab.tables import Data, printed, quoted


def joint_fits(models: survival.Comparison, u: pd.DataFrame) -> dict[float, mortality.Joint]:
    """The joint estimate, by the CV of an error that every year's ``u`` shares: 0, 0.1 and 0.2.

    There are none if the tags of the ``models`` share no year with the rates, or if the first is
    left out: an error that is only supposed cannot rescue it.
    """
    if not (mortality.overlaps(models.study, u) and (known := mortality.joint(models, u))):
        return {}
    with quietly():
        fits = {cv: mortality.joint(models, u, u_cv=cv) for cv in (0.1, 0.2)}
    return {0.0: known} | {cv: fit for cv, fit in fits.items() if fit}


def joint_table(fits: Mapping[float, mortality.Joint], study: str) -> pd.DataFrame:
    """A row for each of the ``fits`` of ``joint_fits``, under the name of its ``study``."""
    return pd.DataFrame(
        {"study": study, "u_cv": cv, **fit.table().iloc[0].to_dict()} for cv, fit in fits.items()
    )


def main_figures(fit: mortality.Joint) -> dict[str, float]:
    """A ``fit``'s M with its limits, its reporting rate and its test, for a row of a table."""
    names = "M", "lower", "upper", "reporting_rate", "p_value"
    return {name: getattr(fit, name) for name in names}


def quoted_u() -> pd.DataFrame:
    """The females' exploitation rates that Lambert et al. (2006) quote in their Discussion."""
    text, years = quoted("lambert2006"), [2002, 2003]
    return pd.DataFrame({"year": years, "u": [float(text[f"u_{year}"]) for year in years]})


def _alternatives(u: pd.DataFrame, chesapeake: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    def times(factor: float) -> pd.DataFrame:
        return u.assign(**u.filter(["u", "se"]) * factor)

    yield "As given", u
    if chesapeake:
        yield "u from Lambert et al.", quoted_u().assign(source="published")
        reported = printed("landings").rename(columns={"reported_female_exploitation": "u"})
        yield "u from Maryland DNR", reported.assign(source="published")
    # Abundance is catch per area over q, so u = C/N is proportional to q.
    yield "Catchability 20% lower", times(0.8)
    yield "Catchability 20% higher", times(1.2)
    if chesapeake:
        shares = printed("semmler_table3").set_index("method").T["movement"] / 100
        for share in shares[["percent_of_total", "percent_of_male"]].astype(float):
            rates = times(1 + share).assign(source=u["source"] + " published")
            yield f"Recreational catch of {share:.1%}", rates


def sensitivity(
    data: Data, study: str, models: survival.Comparison, u: pd.DataFrame
) -> pd.DataFrame:
    """The joint M from the ``models`` of a ``study`` in ``data``, with other rates than ``u``.

    It is NaN if they reach 1, miss the years, or conflict with the tags. The Chesapeake's
    published rates are tried only with its own tags.
    """
    rows = []
    for scenario, rates in _alternatives(u, same_stock(data, study)):
        mine = rates[rates["year"].isin(models.study.years)]
        row: dict[str, object] = {"scenario": scenario}
        if mortality.overlaps(models.study, mine) and mine["u"].max() < 1:
            with quietly():  # each scenario's test of fit is in its row
                row |= main_figures(mortality.joint(models, mine))
        rows.append(row | {"source": rests_on(data, study, rates)})
    return pd.DataFrame(rows)


def fishing_by_mortality(
    data: Data, joint: mortality.Joint | None = None, source: str = ""
) -> pd.DataFrame:
    """The yearly F of the series in ``data``, at each M that is assumed for it and at the joint M.

    ``source`` is what the ``joint`` estimate rests on.
    """
    assumed = data.constant("natural_mortality"), data.constant("stock_mortality")
    sources = {M: "" for M in assumed if M is not None}
    if joint:
        sources.setdefault(joint.M, source)
    if (rates := series_rates(data)).empty or not sources:
        return pd.DataFrame(columns=["source"])
    total, own = rates[rates["group"] == "total"], " ".join(rates["source"].unique())
    stock, landed = total.drop(columns="crabs"), total[["year", "group", "crabs"]]
    table = pd.concat(
        dredge.exploitation(stock, landed, M=M).assign(M=M, source=f"{own} {more}".strip())
        for M, more in sources.items()
    )
    kept = table[["year", "M", "u", "F", "source"]]
    return kept if (kept["F"] > 0).any() else kept.head(0)
