"""The kernels that the chapters run in."""

import json
import socket
import tempfile

import pytest
from jupyter_client.manager import AsyncKernelManager

from bluecrab import cli


@pytest.fixture
def take_a_port(monkeypatch, tmp_path):
    """Have another program hold a port of each of the first kernels to start."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    start, left = AsyncKernelManager.start_kernel, []
    with socket.create_server(("127.0.0.1", 0)) as taken:

        async def clash(self, **options):
            if left:
                options["extra_arguments"] = [f"--shell={taken.getsockname()[1]}", left.pop()]
            await start(self, **options)

        monkeypatch.setattr(AsyncKernelManager, "start_kernel", clash)
        yield lambda times: left.extend(["--quiet"] * times)


@pytest.mark.slow
def test_a_kernel_that_loses_its_port_is_started_again_and_is_this_python(
    take_a_port, tmp_path, monkeypatch
):
    (stale := tmp_path / "kernels/python3").mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Stale", "language": "python"}
    (stale / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    take_a_port(1)
    assert cli.main(["run", "mortality", "--out", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out/results/direct_mortality.csv").exists()


def test_a_run_keeps_the_reason_why_a_kernel_could_not_start(take_a_port, tmp_path, capfd):
    take_a_port(2)
    assert cli.main(["run", "mortality", "--out", str(tmp_path / "out")]) == 1
    message = capfd.readouterr().err
    (log,) = tmp_path.glob("bluecrab-failed-*/kernels.log")
    assert "mortality stopped: Kernel died" in message
    assert str(log.parent) in message
    assert "Traceback" not in message
    assert "in use" in log.read_text(encoding="utf-8")
