"""Every lab, worked right, wrongly and not at all."""

import re
import subprocess
import sys
import tomllib

import nbformat
import numpy as np
import pytest
from support import ROOT, bluecrab, snapshot

from bluecrab import InputError, dredge
from bluecrab._publishing.contents import CHAPTERS
from bluecrab.labs import Lab, write_labs
from bluecrab.labs._exercises import code_of
from bluecrab.labs._key import key

SEED = 27
TASKS = [(chapter, number) for chapter in CHAPTERS for number in key(chapter).tasks]


def verdicts(capsys, chapter, number, variables, seed=SEED):
    names = key(chapter).tasks[number].answers
    Lab(chapter, seed).check(number, **{name: variables[name] for name in names})
    return capsys.readouterr().out


def code(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def printed(cells):
    return "".join(output.get("text", "") for cell in cells for output in cell.outputs)


@pytest.fixture(scope="module")
def labs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labs")
    bluecrab("labs", folder / "student", "--seed", SEED)
    bluecrab("labs", folder / "key", "--seed", SEED, "--solutions")
    return folder


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_check_passes_its_solution(labs, chapter):
    cells, count = code(labs / "key" / f"{chapter}.ipynb"), len(key(chapter).tasks)
    assert count >= 5
    assert printed(cells[-1:]) == f"{count} of {count} exercises are right, with seed {SEED}.\n"


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_an_unanswered_lab_runs_to_the_end_and_says_what_is_left(labs, chapter, capsys):
    variables, count = {}, len(key(chapter).tasks)
    for cell in code(labs / "student" / f"{chapter}.ipynb"):
        exec(cell.source, variables)
    said = capsys.readouterr().out
    assert f"0 of {count} exercises are right" in said
    assert said.count("(not answered)") == count
    assert not {"✓", "✗"} & set(said)


def test_a_lab_runs_in_a_kernel_from_any_folder(labs, tmp_path):
    command = [sys.executable, "-m", "papermill", labs / "student/mortality.ipynb", "ran.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert "Left: Exercise 1. A pencil check" in printed(code(tmp_path / "ran.ipynb"))


@pytest.mark.parametrize(("chapter", "number"), TASKS)
def test_each_likely_mistake_fails_and_gets_its_own_hint(chapter, number, capsys):
    task = key(chapter).tasks[number]
    assert task.mistakes
    for piece, slip, hint in task.mistakes:
        assert piece in task.solution
        slipped = key(chapter).solve(task, SEED, (piece, slip))
        assert f"not yet. {hint}" in verdicts(capsys, chapter, number, slipped), slip


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_each_lab_has_an_estimator_to_write_and_tries_it_on_several_inputs(chapter):
    solved = [key(chapter).solve(task, SEED) for task in key(chapter).tasks.values() if task.cases]
    assert solved
    assert all(len(variables["cases"]) >= 3 for variables in solved)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_neighbours_answers_do_not_pass(chapter, capsys):
    said = [
        verdicts(capsys, chapter, number, key(chapter).solve(task, SEED), seed=SEED + 1)
        for number, task in key(chapter).tasks.items()
        if "lab_seed" in code_of(task.exercise.statement)
    ]
    assert "✗" in "".join(said)


@pytest.mark.parametrize(("chapter", "number"), TASKS)
def test_every_answer_fails_if_it_is_a_third_too_large(chapter, number, capsys):
    def inflated(right):
        if callable(right):
            return lambda *case: inflated(right(*case))
        return np.asarray(right, float) * 4 / 3

    task = key(chapter).tasks[number]
    solved = key(chapter).solve(task, SEED)
    said = verdicts(capsys, chapter, number, {n: inflated(solved[n]) for n in task.answers})
    assert said.count("✗") == len(task.answers)


def test_the_instructors_script_marks_a_lab_that_has_an_error(labs, tmp_path):
    page = (ROOT / "book/instructors.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"```python\n(.*?)```", page, re.S)
    lab = nbformat.read(labs / "student/dredge.ipynb", 4)
    for cell in lab.cells:
        cell.source = cell.source.replace("worth = ...", "worth = 125")
        cell.source = cell.source.replace("millions = ...", "millions = 1 / 0")
    (tmp_path / "handed-in").mkdir()
    nbformat.write(lab, tmp_path / "handed-in/a.ipynb")
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert re.search(rf"a.ipynb: 1 of \d+ exercises are right, with seed {SEED}", said)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_labels_and_keys_follow_the_chapters_order(chapter):
    page = (ROOT / f"book/{chapter}.md").read_text(encoding="utf-8")
    notes = tomllib.loads((ROOT / f"book/labs/{chapter}.toml").read_text(encoding="utf-8"))
    labels = [f"{chapter}-{number}" for number in key(chapter).tasks]
    assert re.findall(r"\{exercise.*\n:label: (.*)", page) == labels
    assert list(notes) == ["about", "imports", "reminder", *labels]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_students_lab_has_no_solution_and_no_myst(labs, chapter):
    cells = nbformat.read(labs / "student" / f"{chapter}.ipynb", 4).cells
    text = "\n".join(cell.source for cell in cells)
    assert "pip install" in cells[0].source
    assert not re.search(r":::|```\{|\{[a-z:]+\}`|\]\((?!https)", text)
    for task in key(chapter).tasks.values():
        assert not any(cell.source in text for cell in task.exercise.solution)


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
def test_what_is_said_of_a_number_does_not_give_it_away(answer, said, capsys):
    verdict = verdicts(capsys, "dredge", 3, {"worth": answer})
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
    assert re.search(said, verdicts(capsys, "dredge", 6, {"leslie": function, "left": ...}))


def test_progress_follows_the_last_check(capsys):
    lab = Lab("dredge")
    lab.check(3, worth=125)
    lab.progress()
    assert "1 of " in capsys.readouterr().out
    lab.check(3, worth=1)
    lab.progress()
    assert "Two tows or two stations? (not yet right)" in capsys.readouterr().out


def test_a_students_work_is_never_overwritten(labs, tmp_path):
    (tmp_path / "dredge.ipynb").write_text("my work")
    lines = write_labs(tmp_path, seed=SEED)
    assert [line.split()[0] for line in lines] == ["Kept", *["Wrote"] * (len(CHAPTERS) - 1)]
    assert (tmp_path / "dredge.ipynb").read_text() == "my work"
    before = snapshot(tmp_path)
    write_labs(tmp_path, seed=2, solutions=True)
    assert snapshot(tmp_path) == before
    same_seed = labs / "student/survival.ipynb"
    assert (tmp_path / "survival.ipynb").read_bytes() == same_seed.read_bytes()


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
        Lab("dredge").check(80)
