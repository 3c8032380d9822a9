"""A command that is told to stop does so, even if a library swallows the KeyboardInterrupt."""

import signal
from contextlib import suppress

import pytest
from support import snapshot

from bluecrab import cli
from bluecrab.labs import write_labs
from bluecrab.runner import book
from bluecrab.runner.mark import _folder


@pytest.fixture
def lose_a_signal(monkeypatch):
    """Have a signal come as a function starts, and be swallowed as NumPy's C code may do."""

    def lose(module, name):
        function = getattr(module, name)

        def careless(*arguments):
            monkeypatch.setattr(module, name, function)
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGTERM)
            return function(*arguments)

        monkeypatch.setattr(module, name, careless)

    return lose


def test_no_chapter_runs_on(lose_a_signal, tmp_path, capsys):
    lose_a_signal(book, "_check")
    assert cli.main(["run", "mortality", "--out", str(tmp_path / "out")]) == 130
    assert "[1/1]" not in capsys.readouterr().out
    assert not (tmp_path / "out").exists()


def test_nothing_is_published_and_the_next_run_is_not_stopped(lose_a_signal, run, tmp_path):
    before = snapshot(tmp_path / "out")
    lose_a_signal(book, "_write_tables")
    assert run() == 130
    assert snapshot(tmp_path / "out") == before
    assert run() == 0
    assert snapshot(tmp_path / "out") != before


def test_no_lab_is_marked(lose_a_signal, tmp_path):
    write_labs(tmp_path / "labs")
    lose_a_signal(_folder, "read")
    assert cli.main(["mark", str(tmp_path / "labs"), "--out", str(tmp_path / "out")]) == 130
    assert not (tmp_path / "out/marks.csv").exists()
