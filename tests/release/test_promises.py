"""What a release stored still opens, and its results keep their columns.

Each folder here was taken from the commit that it is named for: the columns of its results, its
ledger's ids, and the folder that its ``init`` made.
"""

from pathlib import Path

import pandas as pd
import pytest

from bluecrab.tables import Data

HERE = Path(__file__).parent


every_release = pytest.mark.parametrize("release", ["6759d52", "479c292"])


def lines(release, name):
    return (HERE / release / name).read_text(encoding="utf-8").splitlines()


@every_release
def test_every_result_file_keeps_its_columns(book, release):
    for name, columns in (line.split(maxsplit=1) for line in lines(release, "columns.txt")):
        assert set(columns.split(",")) <= set(pd.read_csv(book / "results" / name)), name


@every_release
def test_the_ledger_keeps_its_ids(book, release):
    released = " ".join(lines(release, "ledger_ids.txt")).split()
    assert set(released) <= set(pd.read_csv(book / "results/ledger.csv")["id"])


@every_release
@pytest.mark.parametrize("name", ["survey_series", "landings", "exploitation", "winter_mortality"])
def test_a_released_folder_opens_whole(release, name):
    folder = HERE / release / "folder"
    data, stored = Data(folder), pd.read_csv(folder / f"{name}.csv")
    data.check()
    assert list(data.studies) == ["winter", "summer", "twice_yearly"]
    stored = stored.drop(columns="reported_female_exploitation", errors="ignore")
    pd.testing.assert_frame_equal(data[name][stored.columns], stored, check_dtype=False)
