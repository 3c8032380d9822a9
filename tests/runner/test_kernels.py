"""The kernels that the chapters and the marking run in."""

import signal
import sys
import time
from contextlib import closing

import psutil
import pytest
from jupyter_core.utils import run_sync

from bluecrab.runner.kernels import Kernels


@pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked only on Linux")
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
