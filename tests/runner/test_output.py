"""A run loses nothing, and leaves nothing behind."""

import errno
import json
import os
import shutil
import signal
import subprocess
import time
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path

import psutil
import pytest
from support import BLUECRAB, PUBLISHED, snapshot, write

from bluecrab import InputError, cli
from bluecrab.results import RECORD
from bluecrab.runner import manifest, output, run as runner

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
EDITED = f"edited-{date.today()}"


def publish(tmp_path, **files):
    new = tmp_path / "-".join(files.values())
    write(new / "results", **files)
    return output.publish(new, tmp_path / "out")


def listed(folder):
    return {
        path.name: content for path, content in snapshot(folder).items() if path.suffix == ".csv"
    }


def test_stale_results_go_and_other_files_stay(tmp_path):
    publish(tmp_path, a="1", stale="2")
    write(tmp_path / "out/results", mine="3")
    publish(tmp_path, a="4")
    assert listed(tmp_path / "out") == {"a.csv": b"4\n", "mine.csv": b"3\n"}


def test_another_programs_file_is_not_overwritten(tmp_path):
    write(tmp_path / "out/results", a="theirs")
    with pytest.raises(InputError, match="did not write"):
        publish(tmp_path, a="1")
    assert listed(tmp_path / "out") == {"a.csv": b"theirs\n"}


def test_the_list_of_files_cannot_reach_outside_the_output(tmp_path):
    write(tmp_path / "out/results", mine="1")
    write(tmp_path, precious="1")
    names = ["results/../../precious.csv", str(tmp_path / "precious.csv")]
    (tmp_path / "out" / output.MANIFEST).write_text(json.dumps({"files": names}))
    publish(tmp_path, a="1")
    assert (tmp_path / "precious.csv").exists()


def test_a_locked_file_leaves_the_last_output_whole(tmp_path, monkeypatch):
    publish(tmp_path, a="1", b="2", c="3")
    write(tmp_path / "out/results", c="edited")
    before, replace = snapshot(tmp_path / "out"), Path.replace

    def locked(self, target):
        if self.name == "b.csv" and "new" in self.parts:
            raise PermissionError(13, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Close it in any other program"):
        publish(tmp_path, a="4", b="5")
    assert snapshot(tmp_path / "out") == before


def test_out_may_not_be_the_data_folder(tmp_path, capsys):
    assert cli.main(["run", "survival", "--data", str(tmp_path), "--out", str(tmp_path)]) == 2
    assert "among the inputs" in capsys.readouterr().err


def test_an_edited_file_is_kept_under_another_name_each_time(tmp_path):
    publish(tmp_path, a="1", stale="2", untouched="3")
    write(tmp_path / "out/results", a="my notes", stale="more notes")
    os.utime(tmp_path / "out/results/untouched.csv")
    said = publish(tmp_path, a="4")
    assert (
        f"a.csv was changed after bluecrab wrote it. That version is kept as a.{EDITED}" in said[0]
    )
    write(tmp_path / "out/results", a="second thoughts")
    publish(tmp_path, a="5")
    assert not publish(tmp_path, a="6")
    assert listed(tmp_path / "out") == {
        "a.csv": b"6\n",
        f"a.{EDITED}.csv": b"my notes\n",
        f"a.{EDITED}-2.csv": b"second thoughts\n",
        f"stale.{EDITED}.csv": b"more notes\n",
    }


@pytest.mark.parametrize(("copied", "kept"), [(False, {"a"}), (True, {"a", "b"})])
def test_an_edit_to_an_earlier_releases_output_is_seen_by_its_date(tmp_path, copied, kept):
    """Those releases listed no checksums. If copying lost the dates, any result may be edited."""
    out, finished = tmp_path / "out", datetime.now(UTC) - timedelta(days=300)
    write(out / "results", a="1", b="2")
    write(out / "html", index="3")
    (out / RECORD).write_text(json.dumps({"finished": finished.isoformat()}))
    names = ["results/a.csv", "results/b.csv", "results/run.json", "html/index.csv"]
    (out / manifest.MANIFEST).write_text(json.dumps({"format_version": 1, "files": names}))
    for path in [] if copied else snapshot(out):
        os.utime(out / path, (finished.timestamp(),) * 2)
    write(out / "results", a="my notes")
    publish(tmp_path, a="4")
    assert set(listed(out)) == {"a.csv", *(f"{name}.{EDITED}.csv" for name in kept)}
    assert listed(out)[f"a.{EDITED}.csv"] == b"my notes\n"


def as_if_killed(folder, monkeypatch, action):
    """A copy of the folder as it stands before and after each move that the action makes."""
    copies, replace = [], Path.replace

    def copy():
        copies.append(shutil.copytree(folder, f"{folder}-{len(copies)}"))

    def copying(self, target):
        copy()
        moved = replace(self, target)
        copy()
        return moved

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copying)
        action()
    return [Path(each) for each in copies]


def start_a_run(out):
    said = []
    with output.claim(out, None, [], said.append):
        return " ".join(said)


def test_a_kill_at_any_step_of_publishing_is_put_right_by_the_next_run(tmp_path, monkeypatch):
    publish(tmp_path, a="1", stale="2")
    before, again = snapshot(tmp_path / "out"), partial(publish, tmp_path, a="3", fresh="4")
    *unfinished, finished = as_if_killed(tmp_path / "out", monkeypatch, again)
    assert len(unfinished) == 9
    for out in unfinished:
        for killed_again in as_if_killed(out, monkeypatch, partial(start_a_run, out)):
            assert "Restoring" in start_a_run(killed_again)
            assert snapshot(killed_again) == before
        assert snapshot(out) == before
        assert sorted(os.listdir(out)) == [manifest.MANIFEST, "results"]
    assert not start_a_run(finished)
    assert snapshot(finished) == snapshot(tmp_path / "out")


def test_edits_made_before_and_after_a_kill_both_survive(tmp_path, monkeypatch):
    publish(tmp_path, a="1")
    write(tmp_path / "out/results", a="before the kill")
    out = as_if_killed(tmp_path / "out", monkeypatch, partial(publish, tmp_path, a="2"))[-2]
    write(out / "results", a="after the kill")
    assert "is kept as" in start_a_run(out)
    assert set(listed(out).values()) == {b"before the kill\n", b"after the kill\n"}


def test_an_old_leftover_does_not_undo_a_later_run(tmp_path):
    """Earlier releases left the hidden folder for good, and published over it."""
    hidden = tmp_path / "out/.bluecrab-0a1b2c3d"
    write(hidden / "old/results", a="1")
    write(hidden / "new/results", b="2")
    (hidden / "new" / manifest.MANIFEST).write_text('{"files": ["results/a.csv", "results/b.csv"]}')
    os.utime(hidden / "new" / manifest.MANIFEST, (1e9, 1e9))
    publish(tmp_path, a="3")
    start_a_run(tmp_path / "out")
    assert listed(tmp_path / "out") == {"a.csv": b"3\n"}


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """The message of a run that must be refused before any chapter starts."""
    monkeypatch.setattr(runner, "execute", lambda *_: pytest.fail("a chapter started"))

    def refused(*options):
        assert cli.main(["run", "survival", "--out", str(tmp_path / "out"), *options]) == 2
        return capsys.readouterr().err

    return refused


def test_a_second_run_on_a_folder_is_refused_at_once(tmp_path, refusal):
    with output.claim(tmp_path / "out", None, [], print):
        assert "another bluecrab run is writing to" in refusal()
        assert (tmp_path / "out").is_dir()
    assert not start_a_run(tmp_path / "out")


@pytest.mark.parametrize("folder", ["out", "out/results"])
def test_a_folder_that_cannot_be_written_is_refused_at_once(tmp_path, refusal, monkeypatch, folder):
    publish(tmp_path, a="1")
    mkdir = Path.mkdir

    def read_only(self, *arguments, **options):  # permissions would not stop the root user
        if self.parent == tmp_path / folder:
            raise OSError(errno.EROFS, "Read-only file system")
        mkdir(self, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", read_only)
    assert "cannot be written to (Read-only file system)" in refusal()


def test_a_file_in_the_way_is_found_at_once(tmp_path, refusal):
    (tmp_path / "out/notebooks").mkdir(parents=True)
    (tmp_path / "out/notebooks/survival.ipynb").write_text("mine")
    assert "did not write" in refusal()


def test_a_refused_run_leaves_no_folder(tmp_path, refusal):
    assert "has no results" in refusal("--since", str(tmp_path))
    assert not (tmp_path / "out").exists()


@posix
def test_a_hang_up_is_ignored_under_nohup_and_otherwise_changes_nothing(run, tmp_path, monkeypatch):
    execute, replace = runner.execute, Path.replace

    def hanging_up(action):
        return lambda *arguments: signal.raise_signal(signal.SIGHUP) or action(*arguments)

    previous = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    try:
        before = snapshot(tmp_path / "out")
        with monkeypatch.context() as patch:
            moves = iter([replace, replace, hanging_up(replace)])  # in the midst of the exchange
            patch.setattr(Path, "replace", lambda *both: next(moves, replace)(*both))
            assert run() == 130
        assert snapshot(tmp_path / "out") == before
        monkeypatch.setattr(runner, "execute", hanging_up(execute))
        assert run() == 130
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        assert run() == 0
    finally:
        signal.signal(signal.SIGHUP, previous)


def alive(process):
    """A zombie is dead, and only waits for the system to collect it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@posix
@pytest.mark.slow
@pytest.mark.parametrize(("how", "pause"), [("SIGINT", 0), ("SIGTERM", 3), ("SIGHUP", 1)])
def test_an_interrupted_run_changes_nothing_and_leaves_no_kernel(how, pause, tmp_path):
    publish(tmp_path, a="1")
    before, kernels = snapshot(tmp_path / "out"), []
    command = [*BLUECRAB, "build", "--out", tmp_path / "out", "-p", "simulated_studies", "100000"]
    # A background job inherits ignored signals; a user's terminal does not.
    heed = partial(signal.signal, signal.Signals[how], signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as run:
        while not kernels and run.poll() is None:
            kernels = psutil.Process(run.pid).children()
        time.sleep(pause)
        kernels += psutil.Process(run.pid).children()
        run.send_signal(signal.Signals[how])
        message = run.communicate(timeout=120)[1]
    assert (run.returncode, message.split(".")[0]) == (130, "Interrupted")
    assert "Traceback" not in message
    assert not [kernel for kernel in kernels if alive(kernel)]
    assert snapshot(tmp_path / "out") == before


def test_init_copies_the_tables_and_never_overwrites(tmp_path, capsys):
    write(tmp_path, exploitation="year,u / 2030,0.5")
    write(tmp_path / "templates", tows="mine")
    before = snapshot(tmp_path)
    assert cli.main(["init", str(tmp_path)]) == 0
    assert before.items() < snapshot(tmp_path).items()
    for name in (
        "survey_series",
        "landings",
        "recoveries_winter",
        "life_history",
        "winter_mortality",
    ):
        assert (tmp_path / f"{name}.csv").read_bytes() == (PUBLISHED / f"{name}.csv").read_bytes()
    assert (tmp_path / "templates/scrapes.csv").read_text().startswith("cohort,release_date,date")
    assert cli.main(["check", str(tmp_path)]) == 0
    assert "No problems found" in capsys.readouterr().out
