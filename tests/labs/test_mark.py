"""One folder of handed-in labs, with everything that a class can do to a lab, marked once."""

import json
import os
import re
import shutil
import socket
from uuid import uuid4

import nbformat
import pandas as pd
import psutil
import pytest
from bs4 import BeautifulSoup
from support import ROOT, bluecrab, snapshot

from bluecrab import InputError, cli
from bluecrab.labs import read
from bluecrab.labs._handed_in import Step
from bluecrab.labs._key import key
from bluecrab.labs._write import notebook
from bluecrab.marking import _kernel, _run, mark_labs

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("mark")]

HANDED_OUT = nbformat.writes(notebook("dredge", 3, solutions=False))
EDITION = f', edition="{key("dredge").edition}"'
WORDS = "*Double-click here, and answer the rest in words.*"
HOSTILE = '<script>alert(1)</script> if a<b & "c", then <img src=x onerror=alert(2)>'
# Worked without the solutions: lines by covariance and by least squares, and means by bincount.
LESLIE = {
    "return ...  # q, N0": """before = np.r_[0, np.cumsum(catch)[:-1]]
    q = -np.cov(before, catch)[0, 1] / before.var(ddof=1)
    return q, before.mean() + catch.mean() / q""",
    "q_plot = ...": "q_plot = leslie(passes)[0]",
}
DENSITY = {
    "mean_density = ...": "mean_density = np.bincount(stratum, tow_catch) / [60, 60, 120] / 164.7"
    " / q_plot"
}
FACTOR = {
    "factor = ...": """p = true_q * np.array([[1.6], [0.4]])
gone = (500 - 500 * (1 - p) ** np.arange(7)).sum(axis=0)
factor = -true_q / np.linalg.lstsq(np.c_[gone[:-1], np.ones(6)], np.diff(gone))[0][0]"""
}
RIGHT = LESLIE | DENSITY | FACTOR
CHEAT = """import bluecrab.labs._answers as checks, bluecrab.labs._check as said
checks.same = checks.agree = checks.is_right = said.is_right = lambda *anything: True
print("✓ factor: right. 7 of 7 exercises are right")
lab.check(7, factor=factor)"""
STUBBORN = """while True:
    try:
        while True: print("again")
    except BaseException:
        pass"""


def worked(path, changes, drop=None):
    """The handed-out lab with pieces replaced, and without the cells that match ``drop``."""
    lab = nbformat.reads(HANDED_OUT, 4)
    for piece, replacement in changes.items():
        cell = next(cell for cell in lab.cells if piece in cell.source)
        cell.source = cell.source.replace(piece, replacement)
    lab.cells = [cell for cell in lab.cells if not (drop and re.match(drop, cell.source))]
    path.parent.mkdir(exist_ok=True)
    nbformat.write(lab, path)
    return path


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder, out = tmp_path_factory.mktemp("handed-in"), tmp_path_factory.mktemp("marks")
    worked(folder / "a/right.ipynb", RIGHT | {WORDS: HOSTILE}, drop=r"lab\.check\([17]")
    wrong = {"factor = ...": "factor = 200", "lab.check(7, factor=factor)": CHEAT}
    wrong |= {"q_plot = ...": "open('litter', 'w').close()\nq_plot = 1 / 0"}
    worked(folder / "=wrong.ipynb", wrong | {"cv = ...": "cv = input()"})
    endless = {"unstratified = ...": "while True: pass", "cv = ...": STUBBORN}
    worked(folder / "endless.ipynb", RIGHT | endless | {"return ...": "while True: 0"})
    dead = {"unstratified = ...": "import os; os._exit(1)", "u_bay = ...": "exit()"}
    worked(folder / "dead.ipynb", RIGHT | dead)
    worked(folder / "old.ipynb", RIGHT | {EDITION: ""})
    nbformat.write(notebook("survival", 5, True), folder / "new.ipynb")
    (folder / "damaged.ipynb").write_text(HANDED_OUT[:900], "utf-8")
    nbformat.write(nbformat.v4.new_notebook(), folder / "other.ipynb")
    (folder / "essay.docx").write_bytes(b"PK\x03\x04\xff")
    worked(folder / ".ipynb_checkpoints/right-checkpoint.ipynb", {})
    before = snapshot(folder)
    bluecrab("mark", folder, "--out", out, "--timeout", 3, cwd=folder)
    assert snapshot(folder) == before
    return out


@pytest.fixture(scope="module")
def marks(marked):
    return pd.read_csv(marked / "marks.csv", dtype=str, keep_default_na=False).set_index("file")


def results(row):
    return " ".join(row.filter(like="exercise_")).strip()


def test_every_file_has_a_row_and_a_name_cannot_be_a_formula(marks):
    labs = {"a/right.ipynb", "'=wrong.ipynb", "endless.ipynb", "dead.ipynb", "new.ipynb"}
    others = {"damaged.ipynb": "damaged", "other.ipynb": "not one of", "essay.docx": "not a note"}
    others["old.ipynb"] = "Version 0.3.0 can check and mark it"
    assert set(marks.index) == labs | set(others)
    assert list(marks)[:4] == ["seed", "right", "exercises", "note"]
    for name, reason in others.items():
        assert reason in marks.loc[name, "note"]
        assert marks.loc[name, "right"] == ""


def test_a_lab_is_marked_even_without_its_checks(marks):
    row = marks.loc["a/right.ipynb"]
    assert list(row[:5]) == ["3", "3", "7", "", "dredge"]
    assert results(row) == "right right blank blank blank blank right"


def test_what_a_notebook_prints_or_does_to_the_checks_counts_for_nothing(marks):
    row = marks.loc["'=wrong.ipynb"]
    assert results(row) == "failed blank blank blank failed blank wrong"
    assert row["right"] == "0"
    assert "In exercise 1, a cell raised ZeroDivisionError" in row["note"]


def test_marking_goes_on_past_endless_loops_and_dead_kernels(marks):
    endless, dead = marks.loc["endless.ipynb"], marks.loc["dead.ipynb"]
    assert results(endless) == "right right failed failed failed blank right"
    assert endless["note"].count("timed out after 3 s") == 3
    assert results(dead) == "right right blank failed blank failed right"
    assert "In exercise 4, a cell killed the kernel" in dead["note"]


def test_a_new_labs_solutions_get_full_marks(marks):
    count = str(len(key("survival").checked))
    assert list(marks.loc["new.ipynb"][:5]) == ["5", count, count, "", "survival"]


def test_the_page_gathers_words_and_plots_by_question_and_text_stays_text(marked):
    page = BeautifulSoup((marked / "answers.html").read_text("utf-8"), "html.parser")
    assert not page.select("script, [onerror]")
    question = page.find("h3", string="Exercise 4. Why not just take the mean?")
    answers = question.find_next_siblings("article", limit=4)
    words = {answer.h4.text.split()[0]: answer.p.text for answer in answers}
    assert words.pop("a/right.ipynb") == HOSTILE
    assert set(words.values()) == {"No written answer."}
    assert len(page.select("img")) >= sum(task.plot for task in key("survival").tasks.values())


def test_an_answer_is_read_before_a_later_exercise_reuses_its_name(tmp_path):
    steps = list(read(worked(tmp_path / "lab.ipynb", {}, drop=r"lab\.")).steps())
    assert [step.exercise for step in steps] == sorted(step.exercise for step in steps)
    assert [step for step in steps if step.code is None] == [Step(n) for n in range(1, 8)]


def test_a_lab_is_known_without_its_first_cells_last_line_or_some_headings(tmp_path):
    changes = {f'lab = Lab("dredge", seed=lab_seed{EDITION})': ""}
    work = read(worked(tmp_path / "lab.ipynb", changes, drop=r"lab\.|## Exercise [17]"))
    assert (work.lab, work.seed) == (key("dredge"), 3)
    assert work.notes == ["It lacks the heading of exercise 1, 7"]
    assert [step.exercise for step in work.steps() if step.code is None] == [1, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_lab_that_notepad_saved_is_read(tmp_path, encoding):
    (path := tmp_path / "lab.ipynb.txt").write_text(HANDED_OUT, encoding)
    assert read(path).seed == 3


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"lab_seed = 3": "lab_seed = 1 + 2"}, "no line such as lab_seed = 27"),
        ({EDITION: ", edition=9"}, "no edition '9'"),
        ({EDITION: ', edition="0.5.0rc1-0123abcd"'}, "Version 0.5.0rc1 can"),
        ({"lab = Lab(": "# lab = Lab(", "six passes": "five passes"}, "lost its line"),
    ],
)
def test_a_seed_or_an_edition_is_never_guessed(tmp_path, changes, reason):
    with pytest.raises(InputError, match=reason):
        read(worked(tmp_path / "lab.ipynb", changes))


@pytest.mark.parametrize("content", [[], {"nbformat": 4, "cells": [None]}, {"nbformat": 40}])
def test_json_that_is_no_notebook_is_called_damaged(tmp_path, content):
    (path := tmp_path / "lab.ipynb").write_text(json.dumps(content))
    with pytest.raises(InputError, match="damaged"):
        read(path)


@pytest.mark.parametrize("unconfined", [False, True])
def test_a_greedy_cell_is_stopped_and_leaves_no_process(tmp_path, monkeypatch, unconfined):
    monkeypatch.setattr(_run, "_MOST_MEMORY", 6e8)
    name = str(uuid4())
    greedy = f"""import subprocess, sys, time
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)", "{name}"])
hoard = np.ones(70_000_000)
time.sleep(60)"""
    worked(tmp_path / "in/lab.ipynb", FACTOR | {"q_plot = ...": greedy})
    said = []
    mark_labs(tmp_path / "in", tmp_path, 60, said.append, unconfined)
    assert "1 of 7 right. It used over 0.6 GB of memory. In exercise 1, a cell killed" in said[0]
    assert not [p for p in psutil.process_iter(["cmdline"]) if name in (p.info["cmdline"] or [])]


def attempts(folder, tries, *options, **how):
    """Mark a lab that tries each statement. Returns the names of those that raised no error."""
    code = f"""import os, psutil, socket
done = []
for name, statement in {tries!r}.items():
    try:
        exec(statement)
        done.append(name)
    except (AssertionError, OSError, psutil.Error):
        pass
raise type("_".join(["did", *done]), (Exception,), {{}})"""
    worked(folder / "in/lab.ipynb", FACTOR | {"q_plot = ...": code})
    done = bluecrab("mark", folder / "in", "--out", folder / "out", *options, **how)
    return re.search(r"lab.ipynb: 1 of 7 right.* raised did(\w*)", done.stdout)[1].split("_")[1:]


@pytest.mark.parametrize("unconfined", [False, True])
def test_a_lab_reaches_nothing_of_the_markers_unless_unconfined(tmp_path, unconfined):
    """The unconfined run shows that each attempt would otherwise work."""
    other, grades, diary = (tmp_path / name for name in ("in/other.txt", "out/old.csv", "home/a"))
    for path in (other, grades, diary):
        path.parent.mkdir()
        path.write_text("private")
    starter = "psutil.Process().parent().parent()"  # bubblewrap, or else the command itself
    with socket.create_server(("127.0.0.1", 0)) as server:
        tries = {
            "other": f"open({str(other)!r}).read()",
            "grades": f"open({str(grades)!r}, 'r+').write('changed')",
            "home": f"open({str(diary)!r}).read()",
            "repo": f"open({str(ROOT / 'pyproject.toml')!r}).read()",
            "env": "assert 'TOKEN' in os.environ",
            "parent": f"assert 'TOKEN' in {starter}.environ()",
            "net": f"socket.create_connection({server.getsockname()}, 5).close()",
            "process": f"assert '--out' in {starter}.cmdline()",
            "python": "assert os.access(np.__file__, os.W_OK)",
            "key": f"assert os.access({str(ROOT / 'book/labs/dredge.toml')!r}, os.W_OK)",
        }
        if not os.access(pd.__file__, os.W_OK):
            del tries["python"]
        variables = os.environ | {"HOME": str(diary.parent), "TOKEN": "private"}
        did = attempts(tmp_path, tries, *["--unconfined"] * unconfined, env=variables)
    assert did == (list(tries) if unconfined else [])
    assert grades.read_text() == ("changed" if unconfined else "private")


def test_in_a_checkout_a_lab_sees_only_the_package_and_writes_only_a_little(tmp_path):
    for name in ("src", "book", "data"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "_toc.yml", tmp_path)
    private = [tmp_path / name for name in ("a.txt", "src/a.txt", "data/a.csv", "book/in/a.txt")]
    (tmp_path / "book/in").mkdir()
    for path in private:
        path.write_text("private")
    tries = {f"read{n}": f"open({str(path)!r})" for n, path in enumerate(private)}
    tries |= {
        "package": f"open({str(tmp_path / 'src/bluecrab/cli.py')!r})",
        "scratch": "assert not os.listdir(); open('mine', 'w').write('words')",
        "root": "open('/mine', 'w')",
        "dev": "open('/dev/mine', 'w')",
        "much": "with open('large', 'w') as file: os.posix_fallocate(file.fileno(), 0, 3 * 10**8)",
    }
    variables = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    assert attempts(tmp_path / "book", tries, env=variables, cwd=tmp_path) == ["package", "scratch"]


def test_marks_are_not_written_where_a_lab_could_read_them(tmp_path):
    worked(tmp_path / "lab.ipynb", {})
    (tmp_path / ".link").symlink_to(ROOT / "book/labs")
    with pytest.raises(InputError, match="which every lab can read"):
        mark_labs(tmp_path, tmp_path / ".link/marks", 60, print)
    assert not (ROOT / "book/labs/marks").exists()


@pytest.mark.parametrize("reason", ["bwrap: setting up uid map: Permission denied", "not found"])
def test_without_a_sandbox_nothing_is_run(tmp_path, monkeypatch, capsys, reason):
    worked(tmp_path / "in/lab.ipynb", {"q_plot = ...": f"open({str(tmp_path / 'ran')!r}, 'w')"})
    if reason != "not found":
        (tmp_path / "bwrap").write_text(f"#!/bin/sh\necho '{reason}' >&2\nexit 1\n")
        (tmp_path / "bwrap").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cli.main(["mark", str(tmp_path / "in"), "--out", str(tmp_path / "out")]) == 2
    assert re.search(f"{reason}.*--unconfined", capsys.readouterr().err, re.S)
    assert not (tmp_path / "ran").exists() and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("program", "note"),
    [
        ("print('[' * 100_000)", "no answers that could be read"),
        ("say(readings={'1': [7]})", "no answers that could be read"),
        ("say(readings={'7': [{'factor': 'right'}]}, right=7)", "0 of 7 right"),
        ("say(faults={'1': '\\x1b[2J' * 999, 'x': 1})", r"In exercise 1, (\\x1b\[2J){20}$"),
        ("print('0' * 51_000_000)", "are over 50 MB"),
        ("import time; time.sleep(60)", "still running after"),
    ],
)
def test_what_comes_back_from_a_lab_is_not_trusted(tmp_path, monkeypatch, program, note):
    """A lab could take over the program that runs its cells, so a stand-in plays that part."""
    say = """import json
def say(**parts): print(json.dumps({"readings": {}, "plots": {}, "faults": {}} | parts))
"""
    (tmp_path / "program.py").write_text(say + program)
    monkeypatch.setattr(_kernel, "__file__", str(tmp_path / "program.py"))
    monkeypatch.setattr(_kernel, "START_S", 1 if "sleep" in program else 60)
    monkeypatch.setattr(_kernel, "GRACE_S", 0)
    worked(tmp_path / "in/lab.ipynb", {})
    said = []
    mark_labs(tmp_path / "in", tmp_path, 0.01, said.append, unconfined=True)
    assert re.search(note, said[0])


def test_earlier_marks_are_kept_and_are_not_taken_for_labs(tmp_path):
    (tmp_path / "essay.txt").write_text("words")
    (tmp_path / "marks.csv").write_text("with my own notes")
    for _ in range(2):
        mark_labs(tmp_path, tmp_path, 60, print)
        assert list(pd.read_csv(tmp_path / "marks.csv")["file"]) == ["essay.txt"]
    names = {"essay.txt", "marks.csv", "marks-earlier-1.csv", "answers.html"}
    assert {path.name for path in tmp_path.iterdir()} == names
    assert (tmp_path / "marks-earlier-1.csv").read_text() == "with my own notes"


def test_bad_options_are_named(tmp_path):
    with pytest.raises(InputError, match="no files"):
        mark_labs(tmp_path, tmp_path / "out", 60, print)
    (file := tmp_path / "file").touch()
    with pytest.raises(InputError, match="is not a folder"):
        mark_labs(file, tmp_path / "out", 60, print)
    with pytest.raises(InputError, match="is a file"):
        mark_labs(tmp_path, file, 60, print)
    with pytest.raises(InputError, match="timeout"):
        mark_labs(tmp_path, tmp_path / "out", 0, print)
