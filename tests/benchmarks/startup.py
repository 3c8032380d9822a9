"""``bluecrab --help``, against importing pandas."""

import os
import subprocess
import sys

from timing import BLUECRAB, report


def seconds(*command):
    before = sum(os.times()[2:4])  # the children's user and system time
    subprocess.run(command, capture_output=True, check=True)
    return sum(os.times()[2:4]) - before


def run(folder):
    pandas = sys.executable, "-c", "import pandas"
    pairs = [(seconds(*BLUECRAB, "--help"), seconds(*pandas)) for _ in range(5)]
    report("bluecrab --help over importing pandas", pairs, "s of CPU")
