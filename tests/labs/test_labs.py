"""What a check says, and which labs it will check."""

import re
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from nbformat.v4 import new_code_cell
from scipy.stats import multinomial
from support import CHAPTERS, bluecrab, snapshot

from bluecrab import InputError, dredge
from bluecrab.labs import Exercise, Lab, _key, write_labs

pytestmark = pytest.mark.slow


@pytest.fixture
def pairs(monkeypatch):
    """A lab of one exercise, whose answer is 200 / 1.6 for every seed."""
    exercise = Exercise(1, "Pairs", solution=[new_code_cell("worth = 100 * 2 / (1 + 0.6)")])
    task = _key.Task(exercise, {"worth": "in tows"}, hint="Find what one pair is worth.")
    monkeypatch.setattr(_key, "key", lambda chapter: _key.Key(chapter, "", "", "", {1: task}))


def verdicts(capsys, chapter, number, **answers):
    Lab(chapter, 27, "current").check(number, **answers)
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (125, "✓"),  # 200 / 1.6
        (125.4, "✓"),
        (np.array([125.0]), "✓"),
        (126.5, "close"),
        (140, "what one pair is worth"),
        (0, "what one pair is worth"),
        (-125, "sign"),
        (12_500, "percentage"),
        (0.125, "units"),
        (np.nan, "not finite"),
        ([125, 125], "1 number"),
        ("many", "only numbers"),
        ({"worth": 125}, "only numbers"),
        (None, "None"),
    ],
)
def test_what_is_said_of_a_number_does_not_give_it_away(answer, said, capsys, pairs):
    verdict = verdicts(capsys, "dredge", 1, worth=answer)
    assert said in verdict
    assert "125" not in verdict


def by_normal_equations(catch):
    before = np.concatenate([[0], np.cumsum(catch)[:-1]])
    q = -np.cov(before, catch)[0, 1] / before.var(ddof=1)
    result = [q, before.mean() + catch.mean() / q]
    catch[:] = 0  # which must not spoil the comparison
    return result


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (by_normal_equations, "✓ leslie"),
        (lambda catch: (0.5, 128), "same for every input.*\n.*passes 1 of 4"),
        (lambda catch: dredge.leslie(catch), "write the steps yourself"),
        (dredge.leslie, "write the steps yourself"),
        (lambda catch: catch[3], r"catch=array\(\[64, 32, 16\]\), it raised IndexError"),
        (lambda catch: None, "must `return`"),
        (0.5, "should be a function"),
    ],
)
def test_what_is_said_of_a_function(function, said, capsys):
    assert re.search(said, verdicts(capsys, "dredge", 1, leslie=function))


def test_progress_follows_the_last_check(capsys, pairs):
    lab = Lab("dredge", edition="current")
    lab.check(1, worth=125)
    lab.progress()
    assert "1 of " in capsys.readouterr().out
    lab.check(1, worth=1)
    lab.progress()
    assert "Pairs (not yet right)" in capsys.readouterr().out


@pytest.mark.parametrize("constant", [True, False])
def test_a_likelihood_is_right_with_its_constant_or_without(constant, capsys):
    def neg2loglik(S, f, N, r):
        total = 0
        for i, row in enumerate(r):
            counts, p = [*row[i:], N[i] - row.sum()], f * S ** np.arange(len(row) - i)
            p = [*p, 1 - p.sum()]
            total += multinomial.logpmf(counts, N[i], p) if constant else counts @ np.log(p)
        return -2 * total

    assert "✓ neg2loglik" in verdicts(capsys, "survival", 3, neg2loglik=neg2loglik)


@pytest.mark.parametrize(
    ("edition", "release"),
    [({}, "0.3.0"), ({"edition": 1}, "0.3.0"), ({"edition": "0.4.1-0123abcd"}, "0.4.1")],
)
def test_a_lab_with_other_exercises_is_told_which_version_can_check_it(edition, release):
    with pytest.raises(InputError, match=f"Version {release} can check and mark it"):
        Lab("dredge", seed=3, **edition)


def test_another_versions_lab_is_checked_until_its_exercises_change(monkeypatch):
    lab = deepcopy(_key.key("dredge"))
    monkeypatch.setattr(_key, "key", lambda chapter: lab)
    exercise = lab.tasks[1].exercise
    for cell in (*exercise.statement, exercise.solution[1]):  # words, data and the solution's code
        monkeypatch.setitem(_key._NUMBERED, "2", lab.digest)
        editions = {2: "0.3.0", f"0.9.0-{lab.digest}": "0.9.0"}
        exercise.solution[0].source += " A better explanation."
        for edition in editions:
            Lab("dredge", 3, edition)
        cell.source += "\n2"
        for edition, release in editions.items():
            with pytest.raises(InputError, match=f"Version {release} can"):
                Lab("dredge", 3, edition)


def test_a_students_work_is_never_overwritten(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    assert "jupyter lab" in bluecrab("labs", first, "--seed", 27).stdout
    second.mkdir()
    (second / "dredge.ipynb").write_text("my work")
    lines = write_labs(second, seed=27)
    assert [line.split()[0] for line in lines] == ["Kept", *["Wrote"] * (len(CHAPTERS) - 1)]
    before = snapshot(second)
    assert before == snapshot(first) | {Path("dredge.ipynb"): b"my work"}
    write_labs(second, seed=2, solutions=True)
    assert snapshot(second) == before


def test_bad_input_is_named(tmp_path):
    (file := tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file"):
        write_labs(file)
    with pytest.raises(InputError, match="seed"):
        write_labs(tmp_path / "new", seed=-1)
    assert not (tmp_path / "new").exists()
    with pytest.raises(InputError, match="chapter must be one of dredge"):
        Lab("dregde")
    with pytest.raises(InputError, match=r"from 1 to \d+, not 80"):
        Lab("dredge", edition="current").check(80)
    with pytest.raises(InputError, match="no edition '99'"):
        Lab("dredge", edition=99)
