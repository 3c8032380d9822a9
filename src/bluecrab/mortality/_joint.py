"""One M for all years, from tag returns and exploitation rates together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import baranov, survival
from bluecrab.errors import InputError, leave_out
from bluecrab.mortality._direct import annual_models, has_yearly_periods
from bluecrab.numeric import Floats, floats, positive
from bluecrab.summary import Result


@dataclass(frozen=True, eq=False, repr=False)
class Joint(Result):
    """The joint estimate, as :func:`joint` returns it.

    ``years`` are those with a u. ``profile`` has, for a range of ``M``, the ``rise`` in
    -2 ln L over ĉ, scaled for t where that is used; the limits are where it reaches 3.84.
    ``p_value`` tests the model against S(t)f(t), on ``df`` degrees of freedom. ``mixing`` says
    whether the model takes new tags to mix. If the tags put that in doubt, ``M_non_mixing`` is
    the estimate without it, if there is one. ``u_from`` repeats that column of u.

    If the estimate is left out, it and its limits are NaN, and the result is false in an ``if``.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import mortality, survival
    >>> tags = survival.Study([1000, 1000], [[200, 20], [0, 200]], periods=[2030, 2031])
    >>> fit = mortality.joint(tags, pd.DataFrame({"year": [2030, 2031], "u": 0.6}))
    >>> fit.years, bool(fit)
    ((2030, 2031), True)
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
    M_non_mixing: float = np.nan
    u_from: str = ""
    mixing: bool = True

    def __bool__(self) -> bool:
        return not np.isnan(self.M)

    @property
    def rejected(self) -> bool:
        """Whether the tags reject the model, at 5%."""
        return self.p_value < survival.LEVEL

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"One M per year, from tags and {len(self.years)} years of u.", self.table()

    def table(self) -> pd.DataFrame:
        """The estimate, its limits, the reporting rate, ĉ and the test of fit, as one row."""
        names = ["M", "lower", "upper", "reporting_rate", "c_hat", "p_value"]
        names += ["M_non_mixing", "u_from"] if self.u_from else ["M_non_mixing"]
        return pd.DataFrame([{name: getattr(self, name) for name in names}])


def _errors(rates: pd.DataFrame, u_cv: float) -> Floats:
    own = np.diag(np.nan_to_num(floats(rates["se"] / rates["u"]), posinf=0))
    cv = np.column_stack([u_cv * floats(rates["u"].notna()), own])
    return floats(np.sqrt(np.log1p(cv[:, cv.any(axis=0)] ** 2)))


def overlaps(study: survival.Study, exploitation: pd.DataFrame) -> bool:
    """Whether ``exploitation`` has a u for any year whose survival the ``study`` measures."""
    return has_yearly_periods(study) and bool(set(study.years[:-1]) & set(exploitation["year"]))


def _fault(fit: survival.Exploited) -> str:
    """Why a ``fit`` gives no M; empty if it gives one."""
    if np.isnan(fit.M):
        return "The fit did not converge."
    if fit.M == 0:
        return "The tags and the exploitation rates conflict: the catch leaves no deaths for M."
    if fit.reporting_rate == 1 and not fit.p_value >= survival.REJECTED:
        return "The tags and the exploitation rates conflict: more tags came back than were caught."
    if fit.p_value < survival.REJECTED:
        return (
            f"The tags reject one M and one reporting rate for all years (P = {fit.p_value:.1g}). "
            "The direct estimates, for each year, assume neither."
        )
    return "The tags show no survivor." if np.isinf(fit.M) else ""


def joint(
    study: survival.Study | survival.Comparison,
    exploitation: pd.DataFrame,
    *,
    u_cv: float = 0.0,
    mixing: bool | None = None,
    check: bool = True,
) -> Joint:
    """A constant M and reporting rate λ, with S = exp(-M - F) and f = λu in each year.

    F follows from the year's u and M by Baranov's equation. A year with no u has a free S and
    f. A limit beyond 20 is infinite. M is left out, with the reason, if the tags reject the model
    at 1%, or put M at 0 or beyond 20.

    Parameters
    ----------
    study
        Annual tag returns, or a comparison of their models, which brings its own ĉ.
    exploitation
        Columns ``year``, ``u`` and, if known, ``se``. A u with an ``se`` has a lognormal error
        of its own.
    u_cv
        The coefficient of variation of one lognormal error that multiplies every year's u, as
        an error in catchability does.
    mixing
        Whether new tags are recovered at the same rate as older ones. The default follows the
        comparison's test of that. Where mixing is only in doubt, the limits hold either way.
    check
        If false, no M is left out. Use it to study a misfit, and not to report an estimate.

    Returns
    -------
    Joint
        M per year with its 95% profile limits, the reporting rate, and a test of the model.

    References
    ----------
    The instantaneous-rates model of Hoenig et al. (1998), with u known in place of λ.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import mortality, survival
    >>> tags = survival.Study([1000, 1000], [[200, 20], [0, 200]], periods=[2030, 2031])
    >>> fit = mortality.joint(tags, pd.DataFrame({"year": [2030, 2031], "u": 0.6}))
    >>> print(f"{fit.M:.2f} {fit.reporting_rate:.2f}")
    0.77 0.33
    """
    comparison = annual_models(study)
    study = comparison.study
    if not overlaps(study, exploitation):
        raise InputError("exploitation has no u for a year whose survival the tags measure")
    given = exploitation.drop_duplicates("year", keep="last").set_index("year")
    rates = given.reindex(index=study.years, columns=["u", "se"]).astype(float)
    u = floats(rates["u"])
    baranov.checked_rate(u[np.isfinite(u)])  # names a u outside [0, 1)
    errors = _errors(rates, float(positive("u_cv", u_cv, or_zero=True)))

    mixed = comparison.mixed if mixing is None else mixing
    fit, unmixed = survival.given_exploitation(comparison, u, errors, mixing=mixed), np.nan
    if mixed and mixing is None and comparison.mixing and comparison.mixing.rejected:
        other = survival.given_exploitation(comparison, u, errors, mixing=False)
        unmixed = np.nan if _fault(other) else other.M
        fit = fit.widened(other) if comparison.in_doubt else fit
    why = "New tags do not mix with older ones." if mixed > comparison.mixed else _fault(fit)
    if why and check:
        leave_out("One M for all years", why)
        blanks: dict[str, Any] = dict.fromkeys(["M", "lower", "upper", "reporting_rate"], np.nan)
        fit, unmixed = fit._replace(**blanks, profile=fit.profile.head(0)), np.nan
    return Joint(
        **fit._asdict(),
        years=tuple(map(int, rates.dropna(subset="u").index)),
        M_non_mixing=unmixed if mixed else fit.M,
        mixing=mixed,
        u_from=str(given["u_from"].iloc[0]) if "u_from" in given else "",
    )
