"""The kernels that the chapters and the marking run in."""

import signal
import socket
import sys
import tempfile
import time
from contextlib import ExitStack, closing

import psutil
import pytest
from jupyter_client.provisioning import local_provisioner
from jupyter_core.utils import run_sync

from bluecrab import cli
from bluecrab.runner import kernels as module
from bluecrab.runner.kernels import START_S, Kernels

linux = pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked only on Linux")


@pytest.fixture(
    params=[pytest.param(True, marks=linux, id="forked"), pytest.param(False, id="new")]
)
def before_start(request, monkeypatch):
    """Passes each kernel's arguments through a function, just before the kernel starts."""
    monkeypatch.setattr(module, "_FORKS", request.param)
    fork, launch = Kernels.fork, local_provisioner.launch_kernel

    def call(function):
        monkeypatch.setattr(Kernels, "fork", lambda self, words: fork(self, function(words)))
        monkeypatch.setattr(
            local_provisioner,
            "launch_kernel",
            lambda words, **rest: launch(function(words), **rest),
        )

    return call


def test_no_other_program_can_take_a_port_from_a_starting_kernel(before_start, tmp_path):
    with closing(Kernels(tmp_path)) as kernels, ExitStack() as stack:
        manager = kernels.manager()

        def take_ports(arguments):
            for port in filter(None, manager.ports):
                stack.enter_context(socket.create_server(("127.0.0.1", port)))
            return arguments

        before_start(take_ports)
        run_sync(manager.start_kernel)()
        stack.callback(run_sync(manager.shutdown_kernel), now=True)
        client = manager.blocking_client()
        client.parent = manager
        client.start_channels()
        stack.callback(client.stop_channels)
        client.wait_for_ready(START_S)
        reply = client.execute_interactive("", user_expressions={"sum": "2 + 3"}, timeout=START_S)
        assert reply["content"]["user_expressions"]["sum"]["data"]["text/plain"] == "5"


def test_a_run_keeps_the_reason_why_a_kernel_could_not_start(
    before_start, tmp_path, monkeypatch, capfd
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        before_start(lambda arguments: [*arguments, f"--shell={taken.getsockname()[1]}"])
        assert cli.main(["run", "mortality", "--out", str(tmp_path / "out")]) == 1
    message = capfd.readouterr().err
    (log,) = tmp_path.glob("bluecrab-failed-*/kernels.log")
    assert "mortality stopped: its kernel did not start" in message
    assert str(log.parent) in message
    assert "Traceback" not in message
    assert "in use" in log.read_text(encoding="utf-8")


@linux
def test_a_kernel_may_end_by_itself_just_before_it_is_stopped(tmp_path):
    """A student's exit() does this, and their lab must still be marked."""
    with closing(Kernels(tmp_path)) as kernels:
        manager = kernels.manager()
        run_sync(manager.start_kernel)()
        kernel = manager.provisioner
        psutil.Process(kernel.pid).kill()
        while psutil.pid_exists(kernel.pid):
            time.sleep(0.01)
        run_sync(kernel.send_signal)(signal.SIGINT)
        run_sync(kernel.terminate)()
        run_sync(kernel.kill)()
        run_sync(manager.shutdown_kernel)(now=True)
        assert not manager.has_kernel
