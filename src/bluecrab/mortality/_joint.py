"""One M for all years, from tag returns and exploitation rates together."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bluecrab import baranov, survival
from bluecrab._estimators.numeric import Z95, Floats, floats, positive
from bluecrab._estimators.result import Result
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn
from bluecrab.mortality._direct import annual_models
from bluecrab.survival import (
    LARGEST,
    LEVEL,
    Design,
    Exploitation,
    Likelihood,
    chain_of,
    fit_design,
    hold,
    independent,
    reach,
)

_MOST_U = 0.999


@dataclass(frozen=True, eq=False, repr=False)
class Joint(Result):
    """The joint estimate, as :func:`joint` returns it.

    ``years`` are those with a u. ``profile`` has, for a range of ``M``, the ``rise`` in
    -2 ln L over ĉ, scaled for t where that is used; the limits are where it reaches 3.84.
    ``p_value`` tests the model against S(t)f(t), on ``df`` degrees of freedom.
    """

    M: float
    lower: float
    upper: float
    reporting_rate: float
    c_hat: float
    years: tuple[int, ...]
    profile: pd.DataFrame
    df: int = 0
    p_value: float = np.nan
    source: str = "yours"

    @property
    def rejected(self) -> bool:
        """Whether the tags reject the model, at 5%."""
        return self.p_value < LEVEL

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"One M per year, from tags and {len(self.years)} years of u.", self.table()

    @sourced
    def table(self) -> pd.DataFrame:
        """The estimate, its limits, the reporting rate, ĉ and the test of fit, as one row."""
        names = ["M", "lower", "upper", "reporting_rate", "c_hat", "p_value"]
        return pd.DataFrame([{name: getattr(self, name) for name in names}])


def _fit(study: survival.Study, u: Floats, errors: Floats, c_hat: float) -> survival.Fit:
    """``errors`` has a column for each standard normal error, with its effect on each ln u."""
    known, chain = np.isfinite(u), chain_of({"": study})[0]
    shared = np.column_stack([known, np.eye(len(u))[:, ~known]])
    half, size = shared.shape[1], 2 * shared.shape[1] + errors.shape[1]
    matrix = np.zeros((3, len(u), size))
    matrix[0, :, :half] = matrix[1, :, half : 2 * half] = shared
    matrix[2, :, 2 * half :] = errors
    rate = np.arange(size) < 2 * half
    # An error that all years share cannot take the largest u to 1. It is counted down from the
    # most that it can be, since the fit can hold a parameter at or below 0.
    capped, centre = rate.copy(), np.zeros(size)
    if errors.size and errors[known, 0].all():
        most = np.log(_MOST_U / max(u[known].max(), 1e-12)) / errors[known, 0].max()
        capped[2 * half], centre[2 * half], u = True, -most, u * np.exp(most * errors[:, 0])
    # The likelihood is later divided by ĉ, which must not weaken what is known of u.
    prior = np.where(rate, 0, c_hat), centre[:, None]
    likelihood = Likelihood(chain, matrix, capped, matrix[:2], Exploitation(u), *prior)
    layout = Design(likelihood, {"": study}, [], rate)
    fit = fit_design("the joint model", layout, np.where(rate, -1.0, centre.clip(max=0)))
    # Years with no u may show only products of their rates, and each error has its own datum.
    estimable = independent(chain.log_cells(matrix[:2, :, rate]))[0]
    return replace(fit, parameters=len(estimable))


def _errors(rates: pd.DataFrame, u_cv: float) -> Floats:
    own = np.diag(np.nan_to_num(floats(rates["se"] / rates["u"]), posinf=0))
    cv = np.column_stack([u_cv * floats(rates["u"].notna()), own])
    return floats(np.sqrt(np.log1p(cv[:, cv.any(axis=0)] ** 2)))


def overlaps(study: survival.Study, exploitation: pd.DataFrame) -> bool:
    """Whether there is a u for any year whose survival the tags measure."""
    return bool(set(study.years[:-1]) & set(exploitation["year"]))


@sourced
def joint(
    study: survival.Study | survival.Comparison,
    exploitation: pd.DataFrame,
    *,
    c_hat: float | None = None,
    u_cv: float = 0.0,
    use_se: bool = False,
    method: str | None = None,
) -> Joint:
    """A constant M and reporting rate λ, with S = exp(-M - F) and f = λu in each year.

    F follows from the year's u and M by Baranov's equation. A year with no u has a free S and
    f. An M or a limit beyond 20 is infinite. It warns if the tags reject the model.

    Parameters
    ----------
    study
        Annual tag returns, or a comparison of their models, which brings its own ĉ.
    exploitation
        Columns ``year`` and ``u``, and ``se`` if it is to be used.
    c_hat, method
        Set the ĉ that scales the profile, as in :func:`bluecrab.survival.compare`.
    u_cv
        The coefficient of variation of one lognormal error that multiplies every year's u, as
        an error in catchability does.
    use_se
        If true, each u with an ``se`` also has a lognormal error of its own.
    """
    comparison = annual_models(study, c_hat, method)
    study = comparison.study
    if not overlaps(study, exploitation):
        raise InputError("exploitation has no u for a year whose survival the tags measure")
    given = exploitation.drop_duplicates("year", keep="last").set_index("year")
    rates = given[["u", "se"] if use_se and "se" in given else ["u"]]
    rates = rates.reindex(index=study.years, columns=["u", "se"]).astype(float)
    u = floats(rates["u"])
    baranov._rate(u[np.isfinite(u)])  # names a u outside [0, 1)
    errors = _errors(rates, float(positive("u_cv", u_cv, or_zero=True)))

    fit = _fit(study, u, errors, comparison.c_hat)
    standard = (fit._theta - np.ravel(fit._design.likelihood.centre))[~fit._design.single]
    df, p_value = comparison.test(fit, float(standard @ standard))
    if p_value < LEVEL:
        warn(
            "The tags reject one M and one reporting rate with these u, so "
            "do not rely on the joint estimate. The direct estimates assume neither."
        )
    own = comparison.report(fit)
    if errors.size and own.c_hat != comparison.c_hat:
        fit = _fit(study, u, errors, own.c_hat)

    distance = reach(own.c_hat, own.df)
    with np.errstate(divide="ignore"):
        survivals = *fit._profile(np.array([0]), distance), fit._rates[:1]
        upper, lower, M = np.abs(np.log(survivals))[:, 0]
    shown = np.linspace(0, min(1.3 * upper, LARGEST), 50)
    held = np.append(-shown, fit._theta[0])
    likelihood, first = fit._design.likelihood, np.zeros(len(held), int)
    loglik = hold(likelihood, fit._counts, fit._theta[:, None], first, held).loglik
    rise = 2 * np.maximum(loglik[-1] - loglik[:-1], 0) * (Z95 / distance) ** 2
    return Joint(
        M=float(M) if M < LARGEST else np.inf,
        lower=float(lower),
        upper=float(upper) if upper < LARGEST else np.inf,
        reporting_rate=float(fit._rates[1 + np.isnan(u).sum()]),
        c_hat=own.c_hat,
        years=tuple(int(year) for year in rates.dropna(subset="u").index),
        profile=pd.DataFrame({"M": shown, "rise": rise}),
        df=df,
        p_value=p_value,
    )
