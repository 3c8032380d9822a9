import subprocess
import sys

from support import SIMULATED, snapshot


def test_the_bundled_examples_are_what_the_simulators_write(tmp_path):
    subprocess.run([sys.executable, "-m", "bluecrab.simulate", tmp_path], check=True)
    assert snapshot(tmp_path) == snapshot(SIMULATED)
