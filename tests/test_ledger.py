import numpy as np
import pandas as pd
import pytest
from support import CHAPTERS

from bluecrab import ledger, survival
from bluecrab.audit.survival import _seasonal
from bluecrab.tables import Data


def status(printed, value, expect="reproduced", pinned="", published=True, step=""):
    entry = {"id": "x", "paper": "p", "location": "l", "quantity": "q", "note": "", "inputs": "t"}
    entry |= {"printed": printed, "expect": expect, "pinned": pinned, "step": step}
    table = pd.DataFrame([entry])
    values = {} if value is None else {"x": value}
    return ledger.judge(table, values, lambda name: published)["status"].item()


@pytest.mark.parametrize(
    ("printed", "value", "wanted"),
    [
        ("0.080", 0.0804, "reproduced"),
        ("0.080", 0.0806, "failed"),
        ("0.08", 0.0806, "reproduced"),
        ("128", 128.6, "failed"),
        ("-2.33", 2.33, "failed"),
        ("<0.0001", 0.00009, "reproduced"),
        ("<0.0001", 0.00011, "failed"),
        ("0.08", np.nan, "failed"),
        ("0.08", None, "failed"),
    ],
)
def test_the_tolerance_is_half_a_printed_unit(printed, value, wanted):
    assert status(printed, value) == wanted


@pytest.mark.parametrize(
    ("value", "wanted"), [(3.9, "reproduced"), (2.1, "reproduced"), (4, "failed"), (2, "failed")]
)
def test_a_round_figure_holds_within_one_step(value, wanted):
    assert status("3", value, step="1") == wanted


def test_a_difference_must_match_its_pin_and_must_differ():
    assert status("1.54", 1.131, "differs", "1.131") == "differs"
    assert status("1.54", 1.2, "differs", "1.131") == "failed"
    assert status("1.54", 1.54, "differs", "1.540") == "failed"


def test_the_users_inputs_get_no_verdict():
    assert status("0.08", 5.0, published=False) == "replaced"


def test_rounding_is_carried_through_a_formula():
    carried = ledger.carry(lambda a, b: a * b, "2.0", "3")
    assert (carried.value, carried.slack) == pytest.approx((6, 2.05 * 3.5 - 6))
    assert status("7.1", carried) == "reproduced"
    assert status("7.3", carried) == "failed"


def test_a_value_with_no_entry_is_an_error():
    with pytest.raises(KeyError, match="stray"):
        ledger.judge(ledger.entries("juvenile"), {"stray": 1.0}, lambda name: True)


def test_entries_are_unique_and_every_exception_has_its_reason():
    entries = pd.concat(ledger.entries(chapter) for chapter in CHAPTERS[:5])
    assert entries["id"].is_unique
    assert set(entries["expect"]) == {"reproduced", "differs", "not_reproducible"}
    assert (entries.loc[entries["expect"] != "reproduced", "note"] != "").all()
    assert ((entries["pinned"] != "") == (entries["expect"] == "differs")).all()


def test_111_is_offered_only_where_it_gives_the_printed_digit():
    study = Data().studies["twice_yearly"]
    counts = study.recoveries.copy()
    counts[-1, -1] = 111
    study = survival.Study(**{**vars(study), "recoveries": counts})
    fitted = (survival.compare(s, method="paper") for s in (study, study.without_late()))
    refitted = dict(_seasonal(*fitted))
    entries = ledger.entries("survival")
    offered = entries[entries["note"].str.contains("111")]
    assert len(offered) > 5
    for row in offered.itertuples():
        value = refitted[row.id.removeprefix("lambert.")]
        assert value == pytest.approx(float(row.printed), abs=ledger.half_unit(row.printed)), row.id
