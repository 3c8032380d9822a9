"""Choices that the chapters on tags make from a data folder."""

import numpy as np
import pandas as pd
from scipy.special import expit

from bluecrab import survival
from bluecrab.errors import one_of
from bluecrab.numeric import Seed
from bluecrab.tables import Data

__all__ = ["covariates_for", "groups_for", "method_for"]


def method_for(data: Data, study: str | None, given: str | None = None) -> str:
    """How to estimate overdispersion: the paper's way for its own tags, and pooled for yours.

    Parameters
    ----------
    data
        The data folder.
    study
        The name of one of its tagging studies, or None if it has none that suits.
    given
        The method that the user asked for, ``"paper"`` or ``"pooled"``, which then stands.
    """
    if study is None:
        return given or "pooled"
    one_of("study", study, data.studies)
    return given or survival.method_for(data.studies[study])


def groups_for(
    data: Data, names: str | None = None, young: str | None = None, *, rng: Seed = None
) -> tuple[dict[str, survival.Study], dict[str, str]]:
    """The groups in ``data``, and the group that each young one grows into.

    ``names`` and ``young`` are as in :func:`bluecrab.survival.choose_groups`. With no groups, eight
    years of a fish are simulated with ``rng``, a seed or Generator. Its adults have S = 0.6 and
    f = 0.1. In their first year, its young have S = 0.35 and f = 0.16.
    """
    groups, grows_into = survival.choose_groups(data.studies, names, young)
    if groups:
        return groups, grows_into
    generator, released = np.random.default_rng(rng), [600] * 8
    groups["adults"] = survival.simulate(released, 0.6, 0.1, rng=generator)
    groups["young"] = survival.simulate(released, 0.6, 0.1, first=(0.35, 0.16), rng=generator)
    return groups, {"young": "adults"}


def covariates_for(
    data: Data, study: str | None = None, method: str | None = None, *, rng: Seed = None
) -> tuple[survival.Study, pd.DataFrame, str]:
    """The tags to set against the covariates in ``data``, those covariates, and the method for ĉ.

    ``study`` names the tags, and ``method`` is as ``given`` in :func:`method_for`. With no
    covariates, twelve years are simulated with ``rng``, a seed or Generator. In them, the logit of
    survival falls by 0.4 for each unit of cold.
    """
    if (covariates := data.get("covariates")) is not None:
        name = data.annual_study(study) or next(iter(data.studies))
        return data.studies[name], covariates, method_for(data, name, method)
    generator = np.random.default_rng(rng)
    cold = generator.normal(size=12).round(1)
    returns = survival.simulate([800] * 12, expit(-0.4 * (cold - cold.mean())), 0.15, rng=generator)
    covariates = pd.DataFrame({"period": returns.periods, "cold": cold})
    return returns, mark(covariates, "simulated"), method or "pooled"
