"""The tables of the synthesis chapter, assembled from the other modules' estimators."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from bluecrab import dredge, juvenile, mortality, survival
from bluecrab._estimators.numeric import DAYS_PER_YEAR, Z95, Seed
from bluecrab._estimators.source import mark, published, source_of, sourced, with_source
from bluecrab.audit.recreational import known_reporting
from bluecrab.audit.survival import quoted_u
from bluecrab.errors import warn
from bluecrab.mortality import annual_models, overlaps as overlaps
from bluecrab.survival import quietly, separable
from bluecrab.tables import Data, printed, quoted

__all__ = [
    "exploitation_for",
    "fishing_by_mortality",
    "intervals",
    "joint_fits",
    "joint_table",
    "loss_by_size",
    "mixing",
    "reporting_rate_for",
    "same_stock",
    "sensitivity",
    "what_is_known",
]

_FEW = 5  # more late recaptures than this are no oddity, and dropping them only biases S
_RANGE = ["estimate", "lower", "upper"]


def exploitation_for(data: Data, study: str | None) -> pd.DataFrame:
    """The u that may be set against a study's tags, with a warning if any is held back."""
    if study is None:
        return data["exploitation"].head(0)
    pairing = data.pair(f"recoveries_{study}", "exploitation")
    if pairing.note:
        warn(pairing.note)
    return pairing.table


def reporting_rate_for(
    comparison: survival.Comparison, u: pd.DataFrame, given: float | None
) -> float | None:
    """The λ that is ``given``. The papers give none, so theirs is the joint model's estimate."""
    if given is not None:
        return given if separable(comparison.study) else None
    if source_of(comparison, u) == "published" and overlaps(comparison.study, u):
        return mortality.joint(comparison, u).reporting_rate
    return None


def same_stock(data: Data, study: str | None, table: str | None = None) -> bool:
    """Whether a study's tags are of the stock that ``table`` describes, or the Chesapeake's."""
    other = data.stock_of(table) if table else "chesapeake"
    return study is not None and data.stock_of(f"recoveries_{study}") == other


@sourced
def intervals(comparison: survival.Comparison, replicates: int, rng: Seed) -> pd.DataFrame:
    """Five intervals for each period's S. The first four are for one ``model``.

    That is S(t)f(.), or S(t)f(t) if the tags reject it.
    """
    reported = comparison.by_period()
    fit, inflation = reported.selected, {"c_hat": reported.c_hat, "df": reported.df}
    wald = fit.estimates()
    draws = fit.bootstrap(replicates, rng=rng).intervals().set_axis(wald.index)
    tables = {
        "Wald": wald,
        "Profile": fit.estimates(interval="profile"),
        "Bootstrap": wald.assign(**{name: draws[name] for name in draws.columns}),
        "Profile, with ĉ": fit.estimates(interval="profile", **inflation),
    }
    tables = {name: table.assign(model=fit.model) for name, table in tables.items()}
    tables["Model average, with ĉ"] = comparison.averaged().assign(model="all")
    table = pd.concat(tables, names=["interval"]).reset_index("interval").query("parameter == 'S'")
    return table[["period", "interval", *_RANGE, "model"]].reset_index(drop=True)


def _mixing_row(model: str, study: survival.Study, mixed: bool, c_hat: float) -> dict[str, object]:
    """An annual ``model`` refitted, with each of its rates averaged over the years."""
    S, f = ("time" if f"{rate}(t)" in model else "constant" for rate in "Sf")
    fit = survival.fit(study, survival=S, recovery=f, mixing=mixed)
    constant = S == f == "constant"
    rates = fit.estimates(c_hat=c_hat, interval="profile" if constant else "wald")
    means = rates.groupby("parameter")[_RANGE].mean().reindex(["S", "f", "f_new"])
    mean_S = means.iloc[0] if S == "constant" else fit.mean_survival(c_hat=c_hat)[_RANGE]
    return {
        "model": "mixing" if mixed else "non-mixing",
        "rates": model,
        "parameters": fit.parameters,
        "neg2loglik": fit.neg2loglik,
        **dict(zip(["S", "lower", "upper"], mean_S, strict=True)),
        "f": means["estimate"]["f"],
        "f_new": means["estimate"]["f_new"],
        "boundary": rates["boundary"].any(),
    }


def _can_test_mixing(study: survival.Study) -> bool:
    return study.annual and not study.seasons and len(study.periods) > 2  # S needs two later cells


def mixing(
    studies: Mapping[str, survival.Study], *, c_hat: float | None = None, method: str | None = None
) -> pd.DataFrame:
    """Each study's selected model with and without mixing, and without a few late recaptures.

    ``c_hat`` and ``method`` select the model, as in :func:`~bluecrab.survival.assess`. The limits
    allow for ĉ only if it is given. Rates that vary are averaged over the years.
    """
    rows = []
    for name, whole in studies.items():
        if not _can_test_mixing(whole):
            continue
        chosen = survival.assess(whole, c_hat=c_hat, method=method).selected
        versions = {"all": chosen.study, "no late": chosen.study.without_late()}
        late = (chosen.study.recoveries - versions["no late"].recoveries).sum()
        if not 0 < late <= _FEW:
            del versions["no late"]
        for (recaptures, study), mixed in product(versions.items(), (True, False)):
            row = _mixing_row(chosen.model, study, mixed, c_hat or 1.0)
            rows.append({"study": name, "recaptures": recaptures, **row, "source": study.source})
    if not rows:
        warn("The non-mixing model needs a study with three or more yearly periods.")
    return pd.DataFrame(rows)


@sourced
def joint_fits(
    tags: survival.Study | survival.Comparison,
    u: pd.DataFrame,
    u_cvs: Iterable[float] = (0.0, 0.1, 0.2),
) -> dict[float, mortality.Joint]:
    """:func:`~bluecrab.mortality.joint` for each CV of u; none, with a warning, if it cannot be.

    The standard errors in ``u`` are used, if it has any.
    """
    comparison = survival.assess(tags) if isinstance(tags, survival.Study) else tags
    study = comparison.study
    if not study.annual or study.seasons or not overlaps(study, u):
        warn(
            "The joint estimate needs a study with yearly periods, and a u for one of its years "
            "before the last."
        )
        return {}
    fits = {cv: mortality.joint(comparison, u, u_cv=cv, use_se=True) for cv in u_cvs}
    first = next(iter(fits.values()))
    if first.reporting_rate == 1:
        warn("The reporting rate is on its boundary of 1: more tags came back than these u allow.")
    if first.M == 0:
        warn(
            "M is on its boundary of 0: more crabs survive than these u allow. The tags and u "
            "contradict each other, so do not rely on the interval."
        )
    return fits


@sourced
def joint_table(fits: Mapping[float, mortality.Joint], study: str) -> pd.DataFrame:
    """A row for each of :func:`joint_fits`, under the name of its ``study``."""
    rows = [
        {"study": study, "u_cv": cv, **fit.table().iloc[0].to_dict()} for cv, fit in fits.items()
    ]
    return pd.DataFrame(rows)


def _alternatives(u: pd.DataFrame, chesapeake: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    def times(factor: float) -> pd.DataFrame:
        return mark(u.assign(**u.filter(["u", "se"]) * factor), source_of(u))

    yield "As given", u
    if chesapeake:
        yield "u from Lambert et al.", quoted_u()
        landings = mark(printed("landings"), "published")
        yield "u from Maryland DNR", landings.rename(columns={"reported_female_exploitation": "u"})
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
    """The joint M with other u. It is NaN if they reach 1, or miss the study's years.

    A comparison brings its own ĉ, if ``c_hat`` is None. Unless the tags are the ``chesapeake``'s,
    the scenarios that rest on its published figures are left out.
    """
    comparison, rows = annual_models(study, c_hat, None), []
    for scenario, rates in _alternatives(u, chesapeake):
        mine = rates[rates["year"].isin(comparison.study.years)]
        row: dict[str, object] = {"scenario": scenario}
        if overlaps(comparison.study, mine) and mine["u"].max() < 1:
            with quietly():  # each scenario's test of fit is in its row
                fit = mortality.joint(comparison, mine, use_se=True)
            names = "M", "lower", "upper", "reporting_rate", "p_value"
            row |= {name: getattr(fit, name) for name in names}
        rows.append(row | {"source": source_of(comparison, rates)})
    return pd.DataFrame(rows)


def fishing_by_mortality(rates: pd.DataFrame, joint: mortality.Joint | None = None) -> pd.DataFrame:
    """The F behind each total u in ``rates``, if M is 0.375, 0.9, or the ``joint`` estimate."""
    sources = dict.fromkeys([0.375, 0.9], source_of(rates))
    if joint and np.isfinite(joint.M):
        sources.setdefault(joint.M, source_of(rates, joint))
    total = rates[rates["group"] == "total"]
    stock, landed = total.drop(columns="crabs"), total[["year", "group", "crabs"]]
    table = pd.concat(
        dredge.exploitation(stock, landed, M=M).assign(M=M, source=source)
        for M, source in sources.items()
    )
    kept = table[["year", "M", "u", "F", "source"]]
    return kept if (kept["F"] > 0).any() else kept.head(0)


@published
def juvenile_ranges() -> pd.DataFrame:
    """The dissertation's decay, per year, taking its "percent a day" as 100 times the slope."""
    q = quoted("hewitt2008")
    rows = [
        {
            "what": f"Released juveniles, {cove.title()}",
            "width_mm": (float(q["smallest_released_mm"]) + float(q[f"{cove}_largest_mm"])) / 2,
            "rate": np.nan,
            "lower": float(q[f"{cove}_decay_low"]) / 100 * DAYS_PER_YEAR,
            "upper": float(q[f"{cove}_decay_high"]) / 100 * DAYS_PER_YEAR,
        }
        for cove in ("timberneck", "aberdeen")
    ]
    return pd.DataFrame(rows)


def loss_by_size(
    scrapes: pd.DataFrame, joint: mortality.Joint | None = None, *, width_mm: float = 20.0
) -> pd.DataFrame:
    """Yearly loss against width: the dissertation's, any real cohorts', and the ``joint`` M."""
    parts = [with_source(juvenile_ranges())]
    if source_of(scrapes) != "simulated":
        rates = juvenile.decay(scrapes, methods=["daily_counts"]).query("rate_per_day > 0")
        rates = rates[["rate_per_year", "per_year_lower", "per_year_upper"]]
        apart = np.linspace(0.94, 1.06, len(rates))  # so that the cohorts do not hide each other
        labels = {"what": "Your cohorts, at an assumed width", "source": source_of(scrapes)}
        rates = rates.set_axis(["rate", "lower", "upper"], axis=1)
        parts.append(rates.assign(**labels, width_mm=width_mm * apart))
    if joint:
        adult = with_source(joint.table()).rename(columns={"M": "rate"})
        parts.append(adult.assign(what="Joint M, at the width of Lambert's crabs", width_mm=143.9))
    return pd.concat(parts)[["what", "width_mm", "rate", "lower", "upper", "source"]]


def published_precision() -> Iterable[tuple[str, float, float, float, str]]:
    """Two inputs whose precision follows from print: a quantity, its range and what would help."""
    q = printed("sharov_table2")[["q", "se"]].median()
    yield (
        "A vessel's q in one year",
        q["q"],
        q["q"] - Z95 * q["se"],
        q["q"] + Z95 * q["se"],
        "More depletion experiments",
    )
    row = known_reporting().iloc[-1]
    # The variance of the logarithm of a ratio of two binomial shares.
    counts = row[["standard_returned", "standard_tags", "high_returned", "high_reward_tags"]]
    factor = np.exp(Z95 * np.sqrt(np.dot([1, -1, 1, -1], 1 / counts.to_numpy(float))))
    rate = row["rate"]
    yield (
        "Tag reporting, Maryland 2015",
        rate,
        rate / factor,
        rate * factor,
        "More high-reward tags",
    )


def what_is_known(
    comparison: survival.Comparison, fits: Mapping[float, mortality.Joint]
) -> pd.DataFrame:
    """The main estimates of one study, with limits, and the data that we judge would help most.

    Survival is that of the selected model, averaged over the years if it varies.
    """
    study, rows = comparison.study, []
    varies = len(comparison.annual_survival()) > 1
    what = "Mean annual survival" if varies else "Annual survival"
    if (mean := comparison.mean_survival()[_RANGE]).notna().all():
        rows.append((f"{what}, if tags mix", *mean, "More years of tagging", study.source))
    if _can_test_mixing(study):
        given = comparison.c_hat if comparison.basis == "given" else 1.0
        unmixed = _mixing_row(comparison.selected.model, study, False, given)
        ends = [unmixed[name] for name in ("S", "lower", "upper")]
        remedy = "Releases away from the fishery, to test mixing"
        rows.append((f"{what}, if they do not", *ends, remedy, study.source))
    for cv, quantity, remedy in (
        (0.0, "M, with u known", "More years with both tags and u"),
        (0.2, "M, with a CV of 20% in u", "A u for adult females, with its SE"),
    ):
        if fit := fits.get(cv):
            remedy = "None, until the model fits: the tags reject it" if fit.rejected else remedy
            rows.append((quantity, fit.M, fit.lower, fit.upper, remedy, fit.source))
    rows += [(*row, "published") for row in published_precision()]
    return pd.DataFrame(rows, columns=["quantity", *_RANGE, "would_help_most", "source"])
