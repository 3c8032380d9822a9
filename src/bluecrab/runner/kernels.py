"""Start kernels of this interpreter, and leave none behind."""

import asyncio
import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from threading import Lock
from typing import IO, Any
from uuid import uuid4

import psutil
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

from bluecrab.runner.processes import environment, kill_children

START_S = 300  # for a kernel to start and load the package
_LAUNCH = [sys.executable, "-m", "ipykernel_launcher"]
_FORKS = sys.platform == "linux"


class _ThisPython(KernelSpecManager):
    """Always this interpreter, whatever stale kernels the user has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        arguments = ["-f", "{connection_file}", "--HistoryManager.enabled=False"]
        return KernelSpec(argv=_LAUNCH + arguments, language="python", display_name="Python 3")


class _Manager(AsyncKernelManager):
    options: dict[str, Any]

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**options | self.options, stdout=DEVNULL)

    def write_connection_file(self, **_: Any) -> None:
        """Leave this to the kernel, which then picks its ports and binds them in one step.

        If they were picked here, another program could take one while the kernel was still
        starting, and the kernel would die (jupyter_client issue 487).
        """


class _Launched(LocalProvisioner):
    """A kernel in a new process, which writes down its ports once it holds them."""

    async def start(self, cmd: list[str], **kwargs: Any) -> None:
        await super().launch_kernel(cmd, **kwargs)

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        await self.start(cmd, **kwargs)
        manager: Any = self.parent
        deadline = time.monotonic() + START_S
        while await self.poll() is None and time.monotonic() < deadline:
            with suppress(OSError, json.JSONDecodeError):  # the file is not yet whole
                manager.load_connection_file()
                return manager.get_connection_info()
            await asyncio.sleep(0.01)
        raise RuntimeError("its kernel did not start")


class _Forked(_Launched):
    """A kernel that is the forker's child, and so has no exit status to give."""

    kernels: "Kernels"

    async def start(self, cmd: list[str], **kwargs: Any) -> None:
        self.pid = self.pgid = self.kernels.fork(cmd[len(_LAUNCH) :])
        self.process = psutil.Process(self.pid)

    async def poll(self) -> int | None:
        with suppress(psutil.Error):
            process: Any = self.process
            if process and process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    async def send_signal(self, signum: int) -> None:
        with suppress(psutil.NoSuchProcess):  # it may have ended since it was last polled
            await super().send_signal(signum)

    async def wait(self) -> int:
        while await self.poll() is None:
            await asyncio.sleep(0.01)
        self.process = None
        return 0


class Kernels:
    """Kernels that work in one folder. They are forked on Linux, where that is safe.

    What they print outside any notebook, such as why one could not start, goes to ``log``.
    """

    def __init__(self, work: Path, log: IO[bytes] | int = DEVNULL) -> None:
        self._work, self._others = work, set(psutil.Process().children())
        self._options = {"cwd": str(work), "env": environment(work), "stderr": log}
        self._lock, self._forker = Lock(), None
        if _FORKS:
            self._forker = subprocess.Popen(  # type: ignore[call-overload]
                [sys.executable, "-m", "bluecrab.runner.forker"],
                stdin=PIPE,
                stdout=PIPE,
                bufsize=0,
                start_new_session=True,
                **self._options,
            )

    def fork(self, arguments: list[str]) -> int:
        assert self._forker
        with self._lock, suppress(OSError, ValueError):
            self._forker.stdin.write(json.dumps(arguments).encode() + b"\n")
            return int(self._forker.stdout.readline())
        raise RuntimeError("no kernel could be started")

    def manager(self) -> AsyncKernelManager:
        """For one new kernel, which starts when papermill asks for it."""
        manager = _Manager(
            kernel_spec_manager=_ThisPython(),
            kernel_name="python3",
            connection_file=str(self._work / f"kernel-{uuid4()}.json"),
            cache_ports=False,
        )
        manager.options = self._options
        if self._forker:
            forked = manager.provisioner = _Forked(kernel_spec=manager.kernel_spec, parent=manager)
            forked.kernels = self
        else:
            manager.provisioner = _Launched(kernel_spec=manager.kernel_spec, parent=manager)
        return manager

    def kill(self) -> list[psutil.Process]:
        """Kill every process that has been started since these kernels were first asked for."""
        return kill_children(self._others)

    def close(self) -> None:
        doomed = self.kill()
        if self._forker:
            self._forker.communicate()
        psutil.wait_procs(doomed, timeout=1)
