"""A run loses nothing, and leaves nothing behind."""

import json
import os
import signal
import subprocess
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from support import BLUECRAB, PUBLISHED, bluecrab, snapshot, write

from bluecrab import InputError, cli
from bluecrab.runner import output


def publish(tmp_path, **files):
    new = tmp_path / "-".join(files.values())
    write(new / "results", **files)
    output.publish(new, tmp_path / "out")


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


def alive(process):
    """A zombie is dead, and only waits for the system to collect it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("pause", [0, 3], ids=["as kernels start", "as they run"])
def test_an_interrupted_run_changes_nothing_and_leaves_no_kernel(how, pause, tmp_path):
    publish(tmp_path, a="1")
    before, kernels = snapshot(tmp_path / "out"), []
    command = [*BLUECRAB, "build", "--out", tmp_path / "out", "-p", "simulated_studies", "100000"]
    # A background job inherits an ignored Ctrl-C; a user's terminal does not.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as run:
        while not kernels and run.poll() is None:
            kernels = psutil.Process(run.pid).children()
        time.sleep(pause)
        kernels += psutil.Process(run.pid).children()
        run.send_signal(how)
        message = run.communicate(timeout=120)[1]
    assert (run.returncode, message.split(".")[0]) == (130, "Interrupted")
    assert "Traceback" not in message
    assert not [kernel for kernel in kernels if alive(kernel)]
    assert snapshot(tmp_path / "out") == before


def test_init_copies_the_tables_and_never_overwrites(tmp_path):
    write(tmp_path, exploitation="year,u / 2030,0.5")
    write(tmp_path / "templates", tows="mine")
    before = snapshot(tmp_path)
    bluecrab("init", tmp_path)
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
    assert "No problems found" in bluecrab("check", tmp_path).stdout
