"""The book's promise about its intervals: in the stored trials, and in a few fresh studies."""

import pandas as pd
import pytest
from scipy.stats import binom

from worlds import block, names, scores, stored, worlds

FRESH = 10**6  # the number of a block of studies that no stored table has used
ESTIMATES = sorted({(name, world.estimate) for name in names() for world in worlds(name)})


@pytest.mark.parametrize("name", names())
def test_every_world_is_stored_with_its_default_and_excuse(name):
    found = {
        title: rows.query("default")[["method", "excuse"]].fillna("").to_numpy().tolist()
        for title, rows in stored(name).items()
    }
    declared = {world.title: [[world.default, world.excuse]] for world in worlds(name)}
    assert found == declared, f"run python -m worlds {name} --new"


@pytest.mark.parametrize("name", names())
def test_each_default_covers_or_is_excused(name):
    rows = pd.concat(stored(name).values()).query("default")
    excused = (
        (rows["excuse"] == "assumption")
        | ((rows["excuse"] == "withheld") & (rows["withheld"] >= 0.8))
        | ((rows["excuse"] == "near") & (rows["coverage"] >= 0.9))
    )
    failed = rows[~(rows["coverage"].between(0.93, 0.97) | excused)]
    assert failed.empty, failed[["estimate", "world", "coverage", "withheld"]].to_string()


def fresh(name, estimate, excuses, most):
    """New studies by the default method, in the first worlds that have one of these excuses."""
    found = [w for w in worlds(name) if w.estimate == estimate and w.excuse in excuses][:most]
    parts = [block(w, FRESH).loc[lambda rows, w=w: rows["method"] == w.default] for w in found]
    return pd.concat(parts, ignore_index=True) if parts else None


@pytest.mark.slow
@pytest.mark.parametrize(("name", "estimate"), ESTIMATES)
def test_fresh_studies_find_the_truth(name, estimate):
    """So few studies catch gross faults only: a bias, or limits far too narrow or too wide."""
    if (rows := fresh(name, estimate, ["", "near"], most=3)) is not None:
        found = scores(rows)
        assert found["withheld"] < 0.5
        assert found["coverage"] >= binom.ppf(0.001, len(rows), 0.92) / len(rows)
        # A fifth of a 95% interval should hold the truth about 30% of the time.
        fifth = rows[["lower", "upper"]].add(4 * rows["estimate"], axis=0) / 5
        assert scores(rows.assign(**fifth))["coverage"] < 0.7
    if (rows := fresh(name, estimate, ["withheld"], most=1)) is not None:
        assert scores(rows)["withheld"] >= 0.5
