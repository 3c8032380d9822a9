"""How well a study's survival is known: by the kind of interval, and if new tags do not mix."""

from itertools import product

import pandas as pd

from bluecrab import mortality, survival, tags
from bluecrab.errors import leave_out, quietly
from bluecrab.frames import stacked
from bluecrab.numeric import Seed
from bluecrab.tables import Data

_FEW = 5  # more late recaptures than this are no oddity, and dropping them only biases S
RANGE = ["estimate", "lower", "upper"]


def intervals(comparison: survival.Comparison, replicates: int, rng: Seed) -> pd.DataFrame:
    """Five 95% intervals for each period's survival, from the models in ``comparison``.

    The first four are for one ``model``: S(t)f(.), or S(t)f(t) if the tags reject that. The
    bootstrap simulates ``replicates`` studies, and ``rng`` is its seed or Generator.
    """
    reported = comparison.by_period()
    fit = reported.selected
    wald = fit.estimates()
    draws = fit.bootstrap(replicates, rng=rng).intervals().set_axis(wald.index)
    tables = {
        "Wald": wald,
        "Profile": fit.estimates(interval="profile"),
        "Bootstrap": wald.assign(lower=draws["lower"], upper=draws["upper"]),
        "Profile, with ĉ": fit.estimates(interval="profile", c_hat=reported.c_hat, df=reported.df),
    }
    tables = {name: table.assign(model=fit.model) for name, table in tables.items()}
    tables["Model average, with ĉ"] = comparison.averaged().assign(model="all")
    table = stacked(tables, "interval").query("parameter == 'S'")
    return table[["period", "interval", *RANGE, "model"]].reset_index(drop=True)


def refitted(model: str, study: survival.Study, mixed: bool, c_hat: float) -> dict[str, object]:
    """An annual ``model`` refitted, with each of its rates averaged over the years."""
    S, f = ("time" if f"{rate}(t)" in model else "constant" for rate in "Sf")
    fit = survival.fit(study, survival=S, recovery=f, mixing=mixed)
    rates = fit.estimates(c_hat=c_hat, interval="profile" if S == f == "constant" else "wald")
    means = rates.groupby("parameter")[RANGE].mean().reindex(["S", "f", "f_new"])
    mean_S = means.iloc[0] if S == "constant" else fit.mean_survival(c_hat=c_hat)[RANGE]
    return {
        "model": "mixing" if mixed else "non-mixing",
        "rates": model.removesuffix(" non-mixing"),
        "parameters": fit.parameters,
        "neg2loglik": fit.neg2loglik,
        **dict(zip(["S", "lower", "upper"], mean_S, strict=True)),
        "f": means["estimate"]["f"],
        "f_new": means["estimate"]["f_new"],
        "boundary": rates["boundary"].any(),
    }


def can_test_mixing(study: survival.Study) -> bool:
    return mortality.has_yearly_periods(study) and len(study.periods) > 2  # S needs two later cells


def mixing(data: Data) -> pd.DataFrame:
    """Each study's selected model with and without mixing, and without a few late recaptures.

    The limits allow for ĉ only if ``data`` has the setting ``c_hat``. Rates that vary are averaged
    over the years. Those with mixing are blank if the tags reject it at 1%.
    """
    rows, c_hat = [], data.settings.c_hat
    for name, whole in data.studies.items():
        if not can_test_mixing(whole):
            continue
        with quietly():
            comparison = survival.compare(whole, c_hat=c_hat, method=tags.method_for(data, name))
        chosen, source = comparison.selected, data.sources(f"recoveries_{name}")
        versions = {"all": chosen.study, "no late": chosen.study.without_late()}
        late = (chosen.study.recoveries - versions["no late"].recoveries).sum()
        if not 0 < late <= _FEW:
            del versions["no late"]
        for (recaptures, study), mixed in product(versions.items(), (True, False)):
            row = refitted(chosen.model, study, mixed, c_hat or 1.0)
            if mixed and not comparison.mixed:
                row |= dict.fromkeys(["S", "lower", "upper", "f"], float("nan"))
            rows.append({"study": name, "recaptures": recaptures, **row, "source": source})
    if not rows:
        leave_out("Survival if new tags do not mix", "It needs three or more yearly periods.")
    return pd.DataFrame(rows)
