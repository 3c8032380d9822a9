"""The joint estimate of M under other exploitation rates, and what it means for F."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext

import pandas as pd

from bluecrab import dredge, mortality, survival
from bluecrab.errors import quietly
from bluecrab.stock import BAY_M
from bluecrab.tables import printed, quoted


def joint_fits(
    tags: survival.Study | survival.Comparison,
    u: pd.DataFrame,
    u_cvs: Iterable[float] = (0.0, 0.1, 0.2),
) -> dict[float, mortality.Joint]:
    """:func:`~bluecrab.mortality.joint` for each CV of u.

    There are none if tags and rates share no year, or if the first is left out: an error that is
    only supposed cannot rescue it.

    Parameters
    ----------
    tags
        Annual tag returns, or a comparison of their models.
    u
        Columns ``year`` and ``u``. Standard errors in a column ``se`` are used.
    u_cvs
        Coefficients of variation, as fractions, of an error that every year's u shares.
    """
    comparison = survival.assess(tags) if isinstance(tags, survival.Study) else tags
    study = comparison.study
    if not (mortality.has_yearly_periods(study) and mortality.overlaps(study, u)):
        return {}
    fits: dict[float, mortality.Joint] = {}
    for cv in u_cvs:
        with quietly() if fits else nullcontext():
            fit = mortality.joint(comparison, u, u_cv=cv, use_se=True)
        if fit:
            fits[cv] = fit
        elif not fits:
            break
    return fits


def joint_table(fits: Mapping[float, mortality.Joint], study: str) -> pd.DataFrame:
    """A row for each of the ``fits`` of :func:`joint_fits`, under the name of its ``study``."""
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
        return mark(u.assign(**u.filter(["u", "se"]) * factor), source_of(u))

    yield "As given", u
    if chesapeake:
        yield "u from Lambert et al.", quoted_u()
        reported = printed("landings").rename(columns={"reported_female_exploitation": "u"})
        yield "u from Maryland DNR", mark(reported, "published")
    # Abundance is catch per area over q, so u = C/N is proportional to q.
    yield "Catchability 20% lower", times(0.8)
    yield "Catchability 20% higher", times(1.2)
    if chesapeake:
        shares = printed("semmler_table3").set_index("method").T["movement"] / 100
        for share in shares[["percent_of_total", "percent_of_male"]].astype(float):
            rates = mark(times(1 + share), f"{source_of(u)} published")
            yield f"Recreational catch of {share:.1%}", rates


def sensitivity(
    study: survival.Study | survival.Comparison,
    u: pd.DataFrame,
    c_hat: float | None,
    *,
    chesapeake: bool = True,
) -> pd.DataFrame:
    """The joint M with other exploitation rates.

    It is NaN if they reach 1, miss the years, or conflict with the tags.

    Parameters
    ----------
    study
        Annual tag returns, or a comparison of their models.
    u
        The rates to vary, with columns ``year``, ``u`` and, if known, ``se``.
    c_hat
        The variance inflation. None takes the comparison's, or estimates it.
    chesapeake
        Whether the tags are the Chesapeake's. If not, its published rates are not tried.
    """
    comparison, rows = mortality.annual_models(study, c_hat, None), []
    for scenario, rates in _alternatives(u, chesapeake):
        mine = rates[rates["year"].isin(comparison.study.years)]
        row: dict[str, object] = {"scenario": scenario}
        if mortality.overlaps(comparison.study, mine) and mine["u"].max() < 1:
            with quietly():  # each scenario's test of fit is in its row
                fit = mortality.joint(comparison, mine, use_se=True)
            row |= main_figures(fit)
        rows.append(row | {"source": source_of(comparison, rates)})
    return pd.DataFrame(rows)


def fishing_by_mortality(
    rates: pd.DataFrame,
    joint: mortality.Joint | None = None,
    *,
    assumed: Iterable[float | None] = (dredge.NATURAL_MORTALITY, BAY_M),
) -> pd.DataFrame:
    """The yearly F behind each total u, at each ``assumed`` M and at the ``joint`` estimate.

    ``rates`` is the result of :func:`bluecrab.survey.fishing`. The default values of M are the
    bay's, 0.375 and 0.9. One that is None is passed over.
    """
    sources = {M: source_of(rates) for M in assumed if M is not None}
    if joint:
        sources.setdefault(joint.M, source_of(rates, joint))
    if rates.empty or not sources:
        return pd.DataFrame()
    total = rates[rates["group"] == "total"]
    stock, landed = total.drop(columns="crabs"), total[["year", "group", "crabs"]]
    table = pd.concat(
        dredge.exploitation(stock, landed, M=M).assign(M=M, source=source)
        for M, source in sources.items()
    )
    kept = table[["year", "M", "u", "F", "source"]]
    return kept if (kept["F"] > 0).any() else kept.head(0)
