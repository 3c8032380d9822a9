"""Whether survival or recovery follows a value that is known for each period."""

from dataclasses import replace

import pandas as pd
from scipy.special import chdtrc

from bluecrab.errors import leave_out
from bluecrab.survival._design import Confounded, Structure
from bluecrab.survival._dispersion import LEVEL, Dispersion, excess_df
from bluecrab.survival._fit import Fit, reach
from bluecrab.survival._fitting import UNMIXED, fit
from bluecrab.survival._selection import Comparison, compared
from bluecrab.survival._study import Study, covariates_of


def compare_covariates(study: Study | Comparison, covariates: pd.DataFrame) -> Comparison:
    """A ``study``'s four models, and each covariate in turn on S and on f.

    For a covariate x, logit(rate) = a + b (x − mean of x). The other rate is either free in each
    period or constant. A model that the tags cannot fit is left out, with a warning. So are the
    models of f, if new tags do not mix.

    Parameters
    ----------
    study
        Tag returns, or the result of :func:`compare`, which brings its own ĉ and method.
    covariates
        A table with ``period``, and a column for each covariate.

    Returns
    -------
    Comparison
        Pass it to ``survival.effects`` for each slope b, with its limits.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import survival
    >>> study = survival.simulate([5000] * 5, S=[0.6, 0.5, 0.4, 0.5, 0.5], f=0.2, rng=1)
    >>> winters = pd.DataFrame({"period": study.periods, "cold": [-1, 0, 1, 0, 0]})
    >>> survival.compare_covariates(study, winters).selected.model
    'S(~cold)f(.)'
    """
    comparison = compared(study)
    fits, tags = dict(comparison.fits), comparison.study
    if not comparison.mixed:
        leave_out("The covariates' effects on recovery", "New tags have a rate of their own.")
    for name in covariates_of(tags, covariates):
        one = covariates[["period", name]]
        pairs: list[tuple[Structure, Structure]] = [(one, "time"), (one, "constant")]
        for survival, recovery in pairs + [(f, S) for S, f in pairs if comparison.mixed]:
            try:
                model = fit(tags, survival=survival, recovery=recovery, mixing=comparison.mixed)
                fits[model.model.removesuffix(UNMIXED)] = model
            except Confounded as error:
                leave_out(f"A model with {name}", f"{error}.")
    return replace(comparison, fits=fits, in_doubt=False)


def _inflation(comparison: Comparison, model: Fit) -> Dispersion:
    """ĉ, or the deviance for each df that the covariate leaves unexplained: whichever is wider.

    The second does not depend on ĉ, so a larger ĉ can never narrow a limit.
    """
    general = comparison.fits["S(t)f(t)"]
    df, left = general.parameters - model.parameters, model.deviance - general.deviance
    options = [Dispersion(comparison.c_hat, comparison.df, comparison.basis)]
    if left > df > 0:
        # Where the scatter is beyond chance, the periods are the sample, as in a regression.
        behind = df if chdtrc(df, left) < LEVEL else excess_df(left / df, df)
        options.append(Dispersion(left / df, behind, "scatter"))
    return max(options, key=lambda option: reach(option.c_hat, option.df))


def effects(comparison: Comparison) -> pd.DataFrame:
    """Each slope in a ``comparison`` of :func:`compare_covariates`: logits per unit of covariate.

    They are from the models that leave the other rate free, so that it cannot bias them. The
    limits allow for ĉ, and for scatter between periods that the covariate does not explain.
    ``c_hat`` is the inflation that this comes to.
    """
    tables = []
    for name, model in comparison.fits.items():
        if model._design.units and (name.startswith("S(t)") or name.endswith("f(t)")):
            c_hat, df, _ = _inflation(comparison, model)
            slopes = model.coefficients(c_hat=c_hat, df=df).tail(1)
            tables.append(slopes.assign(model=model.model, c_hat=c_hat))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
