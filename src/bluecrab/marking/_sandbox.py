"""The command that starts Python inside bubblewrap, where it sees only itself and the package."""

import shutil
import site
import subprocess
import sys
from itertools import product
from pathlib import Path

import bluecrab
from bluecrab.bundle import BOOK, PUBLISHED, ROOT, SIMULATED
from bluecrab.errors import InputError

_PACKAGE = Path(bluecrab.__file__).resolve().parent
_SCRATCH_BYTES = 200_000_000
_WALLS = (
    "--unshare-all --unshare-user --disable-userns --cap-drop ALL --new-session --die-with-parent "
    f"--proc /proc --dev /dev --size {_SCRATCH_BYTES} --tmpfs /dev/shm "
    f"--size {_SCRATCH_BYTES} --tmpfs /tmp --dir /tmp/lab --chdir /tmp/lab"
)
# These come last. Left writable, / and /dev would hold files of any size.
_SEALS = "--remount-ro /proc --remount-ro /dev --remount-ro /"
# For bubblewrap itself, and not set through its options, since a lab can read its variables too.
ENVIRONMENT = {
    "HOME": "/tmp",
    "LANG": "C.UTF-8",
    "PATH": f"{Path(sys.executable).parent}:/usr/local/bin:/usr/bin:/bin",
    "PYTHONPATH": str(_PACKAGE.parent),
    "PYTHONUSERBASE": site.getuserbase(),
    **{f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")},
}
_REFUSAL = (
    "No lab was run, because the labs cannot be confined here ({}). That needs Linux, bubblewrap "
    "0.8 or later (sudo apt install bubblewrap), and the right to make user namespaces: see 'For "
    "instructors' in the book. To mark without it, add --unconfined. The students' code can then "
    "read, change or send any file that you can"
)


def _visible() -> list[Path]:
    """Only the parts that a lab needs: a checkout, or Python's own folder, may hold anything."""
    python = str(Path(sys.executable).resolve().parents[1])
    prefixes = ["/", "/usr", "/usr/local", python, sys.base_prefix, sys.prefix]
    parts = ["bin", "lib", "lib64", "pyvenv.cfg"]
    paths = [Path(prefix, part) for prefix in prefixes for part in parts]
    paths += map(Path, ["/etc/ld.so.cache", "/etc/alternatives", "/usr/share/zoneinfo"])
    paths += [Path(site.getusersitepackages())] if site.ENABLE_USER_SITE else []
    paths += [_PACKAGE, PUBLISHED, SIMULATED, BOOK / "labs"]
    paths += [ROOT / "_toc.yml", *BOOK.glob("*.md"), BOOK / "guide"]  # to find the chapters
    return [path for path in dict.fromkeys(paths) if path.exists()]


def sandbox(*private: Path) -> list[str]:
    """The words to put before a command. Raises InputError if they would not confine it.

    ``private`` are the folders that a lab must not see.
    """
    if not (bwrap := shutil.which("bwrap")):
        raise InputError(_REFUSAL.format("bwrap was not found"))
    visible = _visible()
    for folder, path in product(private, visible):
        if folder.resolve().is_relative_to(path.resolve()):
            raise InputError(f"{folder} is in {path}, which every lab can read. Choose another")
    mounts = [word for path in visible for word in ("--ro-bind", str(path), str(path))]
    command = [bwrap, *_WALLS.split(), *mounts, *_SEALS.split()]
    trial = [*command, sys.executable, "-c", "import bluecrab.labs, ipykernel"]
    tried = subprocess.run(trial, env=ENVIRONMENT, input="", capture_output=True, errors="replace")
    if tried.returncode:
        raise InputError(_REFUSAL.format(tried.stderr.strip().rpartition("\n")[2]))
    return command
