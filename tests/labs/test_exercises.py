"""Every exercise, worked rightly, wrongly and not at all. ``-k dredge`` tests one chapter's."""

import re
import tomllib
from itertools import pairwise

import numpy as np
import pytest
from support import CHAPTERS, ROOT

from bluecrab.labs import Lab
from bluecrab.labs._answers import same
from bluecrab.labs._exercises import draws
from bluecrab.labs._key import key, run
from bluecrab.labs._write import notebook

pytestmark = pytest.mark.slow

SEED = 27
NUMBER = r"(-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[+-]?\d+)?|nan)(%?)"


@pytest.fixture(params=CHAPTERS)
def lab(request):
    return key(request.param)


@pytest.fixture
def verdicts(capsys):
    def said(lab, task, variables, seed=SEED):
        answers = {name: variables[name] for name in task.answers}
        Lab(lab.chapter, seed, lab.edition).check(task.exercise.number, **answers)
        return capsys.readouterr().out

    return said


def values(task, solved):
    """The answers that are numbers, and not functions."""
    names = [name for name in task.answers if not callable(solved[name])]
    return {name: np.asarray(solved[name], float) for name in names}


def test_labels_and_keys_follow_the_chapters_order(lab):
    page = (ROOT / f"book/{lab.chapter}.md").read_text(encoding="utf-8")
    notes = tomllib.loads((ROOT / f"book/labs/{lab.chapter}.toml").read_text(encoding="utf-8"))
    labels = [f"{lab.chapter}-{number}" for number in lab.tasks]
    assert re.findall(r"\{exercise.*\n:label: (.*)", page) == labels
    assert list(notes) == ["about", "imports", "reminder", *labels]
    assert all(used < number for number, task in lab.tasks.items() for used in task.uses)


def test_a_lab_builds_a_method_plots_and_asks_for_a_judgement(lab):
    tasks = lab.tasks.values()
    assert len(tasks) >= 5
    assert all(task.answers or task.plot or task.explain for task in tasks)
    assert any(task.uses for task in tasks), "no exercise builds on another"
    assert any(task.explain for task in tasks)
    assert any(task.plot for task in tasks), "no exercise asks for a plot"
    for task in tasks:
        assert task.plot == any(map(draws, task.exercise.solution)), task.exercise.heading
    cases = [lab.solve(task, SEED)["cases"] for task in tasks if task.cases]
    assert min(map(len, cases), default=0) >= 3, "a function must be tried on three inputs"
    names = [name for task in tasks for name in task.answers]
    assert len(names) == len(set(names)), "two exercises give an answer the same name"


def test_the_instructors_copy_passes_every_check_and_shows_its_plots(lab):
    cells = [cell for cell in notebook(lab.chapter, SEED, True).cells if cell.cell_type == "code"]
    said = "".join(output.get("text", "") for cell in cells for output in cell.outputs)
    count = len(lab.checked)
    assert said.endswith(f"{count} of {count} exercises are right, with seed {SEED}.\n"), said
    assert all("image/png" in cell.outputs[0].data for cell in cells if draws(cell))


def test_an_unanswered_lab_runs_to_the_end_and_says_what_is_left(lab, capsys):
    variables = {}
    for cell in notebook(lab.chapter, SEED, False).cells:
        if cell.cell_type == "code":
            exec(cell.source.replace("plt.show()", "plt.close()"), variables)
    said = capsys.readouterr().out
    assert f"0 of {len(lab.checked)} exercises are right" in said
    assert said.count("(not answered)") == len(lab.checked)
    assert not {"✓", "✗"} & set(said)


def test_a_students_lab_has_no_solution_and_no_myst(lab):
    cells = notebook(lab.chapter, SEED, False).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "pip install" in cells[0].source
    assert not re.findall(r":::|```\{|\{[a-z:]+\}`|\]\((?!https)|\)=$|\$\$ *\(", prose, re.M)
    text = "\n".join(cell.source for cell in cells)
    for task in lab.tasks.values():
        assert not any(cell.source in text for cell in task.exercise.solution)


def test_each_likely_mistake_fails_and_gets_its_own_hint(lab, verdicts):
    for task in lab.checked.values():
        assert task.hint and task.mistakes, task.exercise.heading
        for piece, slip, hint in task.mistakes:
            assert piece in task.solution
            slipped = lab.solve(task, SEED, (piece, slip))
            assert f"not yet. {hint}" in verdicts(lab, task, slipped), slip


def test_a_wrong_answer_is_sent_back_to_an_earlier_one_that_is_wrong(lab, capsys):
    last = {number: values(task, lab.solve(task, SEED)) for number, task in lab.checked.items()}
    later = max(n for n in last if last[n] and lab.earlier(lab.tasks[n]) & last.keys())
    first = min(lab.earlier(lab.tasks[later]) & last.keys())
    checks = Lab(lab.chapter, SEED, lab.edition)
    for number, sent_back in [(later, False), (first, False), (later, True)]:
        checks.check(number, **dict.fromkeys(lab.tasks[number].answers, 1234.5))
        assert (f"builds on exercise {first}," in capsys.readouterr().out) == sent_back


def test_each_other_right_way_passes(lab, verdicts):
    for task in lab.checked.values():
        for way in [("", ""), *task.also]:
            assert way[0] in task.solution
            said = verdicts(lab, task, lab.solve(task, SEED, way))
            assert said.count("✓") == len(task.answers), way


def test_every_answer_fails_if_it_is_a_third_too_large(lab, verdicts):
    def inflated(right):
        if callable(right):
            return lambda *case: inflated(right(*case))
        return np.asarray(right, float) * 4 / 3

    for task in lab.checked.values():
        solved = lab.solve(task, SEED)
        said = verdicts(lab, task, {name: inflated(solved[name]) for name in task.answers})
        assert said.count("✗") == len(task.answers), said


def test_every_seed_has_answers_and_most_are_not_a_neighbours(lab):
    own = 0
    for task in lab.checked.values():
        answers = [values(task, lab.solve(task, seed)) for seed in range(12)]
        for name, first in answers[0].items():
            finite = [np.isfinite(answer[name]).all() for answer in answers]
            assert all(finite) or all(same(a[name], first, 0) for a in answers), (name, finite)
        copied = [
            all(same(mine[name], theirs[name], task.tolerance) for name in mine)
            for mine, theirs in pairwise(answers)
        ]
        own += np.mean(copied) < 0.25
    assert own > len(lab.checked) / 2


@pytest.mark.parametrize("seed", [1, SEED])
def test_every_printed_answer_passes_its_own_check(lab, seed, verdicts):
    for task in lab.checked.values():
        solved = {}
        text = run(lab.script(task, seed), solved).replace("−", "-")
        found = re.findall(NUMBER, text)
        printed = np.array([float(n.replace(",", "")) / (100 if p else 1) for n, p in found])
        for name, exact in values(task, solved).items():
            if exact.size <= 8:  # nobody types in a longer one
                assert len(printed), f"the solution does not print {name}"
                gaps = np.nan_to_num(np.abs(exact[..., None] - printed), nan=np.inf)
                solved[name] = np.where(np.isnan(exact), np.nan, printed[gaps.argmin(-1)])
        assert "✗" not in verdicts(lab, task, solved, seed), text
