"""Choices that the chapters on tags make from a data folder."""

import numpy as np
import pandas as pd
from scipy.special import expit

from bluecrab import survival
from bluecrab.errors import one_of
from bluecrab.numeric import Seed
from bluecrab.tables import Data

__all__: list[str] = []


def method_for(data: Data, study: str | None) -> str:
    """The ``method`` with which to compare the models of a ``study`` in ``data``.

    It is the setting ``tag_method``. Without that, it is the paper's for the paper's own tags, so
    that its numbers are reproduced, and pooled for any others, or if ``study`` is None.
    """
    if study is not None:
        one_of("study", study, data.studies)
    published = study is not None and data.source(f"recoveries_{study}") == "published"
    return data.settings.tag_method or ("paper" if published else "pooled")


def groups_for(data: Data, *, rng: Seed = None) -> tuple[dict[str, survival.Study], dict[str, str]]:
    """The groups in ``data``, and the group that each young one grows into.

    The settings ``tag_groups`` and ``young_group`` choose them. With no groups, eight years of a
    fish are simulated with ``rng``, a seed or Generator. Its adults have S = 0.6 and f = 0.1. In
    their first year, its young have S = 0.35 and f = 0.16.
    """
    names, young = data.settings.tag_groups, data.settings.young_group
    groups, grows_into = survival.choose_groups(data.studies, names, young)
    if groups:
        return groups, grows_into
    generator, released = np.random.default_rng(rng), [600] * 8
    groups["adults"] = survival.simulate(released, 0.6, 0.1, rng=generator)
    groups["young"] = survival.simulate(released, 0.6, 0.1, first=(0.35, 0.16), rng=generator)
    return groups, {"young": "adults"}


def covariates_for(
    data: Data, *, rng: Seed = None
) -> tuple[str | None, survival.Study, pd.DataFrame]:
    """The name of the study to set against the covariates in ``data``, its tags, and those.

    The setting ``study`` chooses the tags. With no covariates, twelve years are simulated with
    ``rng``, a seed or Generator, and have no name. In them, the logit of survival falls by 0.4 for
    each unit of cold.
    """
    if (covariates := data.get("covariates")) is not None:
        name = data.annual_study(data.settings.study) or next(iter(data.studies))
        return name, data.studies[name], covariates
    generator = np.random.default_rng(rng)
    cold = generator.normal(size=12).round(1)
    returns = survival.simulate([800] * 12, expit(-0.4 * (cold - cold.mean())), 0.15, rng=generator)
    return None, returns, pd.DataFrame({"period": returns.periods, "cold": cold})
