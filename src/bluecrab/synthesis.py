"""The tables of the synthesis chapter, assembled from the other modules' estimators."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from bluecrab import mortality, survival
from bluecrab._numeric import DAYS_PER_YEAR, Z95, Seed
from bluecrab.audit.recreational import known_reporting
from bluecrab.audit.survival import quoted_u
from bluecrab.mortality._joint import overlaps as overlaps
from bluecrab.tables import printed
from bluecrab.tables._printed import quoted

__all__: list[str] = []

_FEW = 5  # more late recaptures than this are no oddity, and dropping them only biases S
_RANGE = ["estimate", "lower", "upper"]


def intervals(comparison: survival.Comparison, replicates: int, rng: Seed) -> pd.DataFrame:
    """Five intervals for each period's S. The first four are for the model S(t)f(.)."""
    study = comparison.selected.study
    fit = survival.fit(study, survival="time", recovery="constant")
    wald = fit.estimates()
    draws = fit.bootstrap(replicates, rng=rng).intervals().reset_index(drop=True)
    tables = {
        "Wald": wald,
        "Profile": fit.estimates(interval="profile"),
        "Bootstrap": wald.assign(**{name: draws[name] for name in draws.columns}),
        "Profile, with ĉ": fit.estimates(interval="profile", c_hat=comparison.c_hat),
        "Model average, with ĉ": comparison.averaged(),
    }
    table = pd.concat(tables, names=["interval"]).reset_index("interval").query("parameter == 'S'")
    return table[["period", "interval", *_RANGE]].reset_index(drop=True)


def mixing(studies: Mapping[str, survival.Study]) -> pd.DataFrame:
    """Constant-rate fits with and without mixing, and with and without a few late recaptures."""
    rows = []
    for name, study in studies.items():
        if not study.annual or len(study.periods) < 3:  # S needs two periods after the first
            continue
        versions = {"all": study, "no late": study.without_late()}
        late = (study.recoveries - versions["no late"].recoveries).sum()
        if not 0 < late <= _FEW:
            del versions["no late"]
        for recaptures, version in versions.items():
            for mixed in (True, False):
                fit = survival.fit(version, survival="constant", recovery="constant", mixing=mixed)
                rates = fit.estimates(interval="profile").set_index("parameter")
                values = rates["estimate"].reindex(["f", "f_new"])
                S = rates.reindex(["S"]).iloc[0][_RANGE]
                model = "mixing" if mixed else "non-mixing"
                rows.append(
                    (name, recaptures, model, fit.neg2loglik, *S, *values, rates["boundary"].any())
                )
    columns = ["study", "recaptures", "model", "neg2loglik", "S", "lower", "upper", "f", "f_new"]
    return pd.DataFrame(rows, columns=[*columns, "boundary"])


def _alternatives(u: pd.DataFrame) -> dict[str, pd.DataFrame]:
    share = printed("semmler_table3").set_index("method").T["movement"] / 100
    # Abundance is catch per area over q, so u = C/N is proportional to q.
    factors = {
        "Catchability 20% lower": 0.8,
        "Catchability 20% higher": 1.2,
        **{
            f"Recreational catch of {share[name]:.1%}": 1 + float(share[name])
            for name in ("percent_of_total", "percent_of_male")
        },
    }
    return {
        "As given": u,
        "u from Lambert et al.": quoted_u(),
        "u from Maryland DNR": printed("landings").rename(
            columns={"reported_female_exploitation": "u"}
        ),
        **{name: u.assign(u=u["u"] * factor) for name, factor in factors.items()},
    }


def sensitivity(study: survival.Study, u: pd.DataFrame, c_hat: float) -> pd.DataFrame:
    """The joint M with other u. It is NaN if they reach 1, or miss the study's years."""
    rows = []
    for scenario, rates in _alternatives(u).items():
        mine = rates[rates["year"].isin(study.years)]
        row: dict[str, object] = {"scenario": scenario}
        if overlaps(study, mine) and mine["u"].max() < 1:
            fit = mortality.joint(study, mine, c_hat=c_hat)
            row |= {name: getattr(fit, name) for name in ("M", "lower", "upper", "reporting_rate")}
        rows.append(row)
    return pd.DataFrame(rows)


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
