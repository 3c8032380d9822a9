"""Print an HTML document to PDF, with the first of the machine's browsers that can."""

import io
import os
import shutil
import subprocess
from pathlib import Path

from pypdf import PdfReader
from pypdf.errors import PyPdfError

from bluecrab.errors import InputError
from bluecrab.processes import RunFailed, scratch

_ON_THE_PATH = [
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    *("microsoft-edge", "microsoft-edge-stable", "msedge"),
]
# The installers of macOS and Windows leave a browser off the path.
_MACOS = ["Google Chrome", "Chromium", "Microsoft Edge"]
_WINDOWS = [
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
]
_FLAGS = [
    *("--headless", "--disable-gpu", "--no-first-run", "--disable-quic", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--no-pdf-header-footer"),
    "--virtual-time-budget=60000",  # wait for the mathematics; idle time is skipped
]
_PATIENCE_S = 600
UNFINISHED = "unfinished"  # a document's title, until its script has readied it


class _Stuck(RunFailed):
    """The browser ran out of time, so it is not worth trying again."""


def find_browsers() -> list[str]:
    """The path of each Chromium, Chrome and Edge."""
    places = list(_ON_THE_PATH)
    for folder in ("/Applications", os.path.expanduser("~/Applications")):
        places += [f"{folder}/{name}.app/Contents/MacOS/{name}" for name in _MACOS]
    for name in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        places += [str(Path(os.environ[name], exe)) for exe in _WINDOWS if name in os.environ]
    found = {os.path.realpath(path): path for path in filter(None, map(shutil.which, places))}
    if not found:
        raise InputError(
            "--pdf needs Chromium or Chrome (Edge will do too), and none was found. Install one, "
            "or leave out --pdf"
        )
    return list(found.values())


def _print(browser: str, document: str, html: Path, desk: Path) -> PdfReader:
    for name in ("_static", "_images"):
        shutil.copytree(html / name, desk / name)
    source, pdf = desk / "book.html", desk / "book.pdf"
    source.write_text(document, encoding="utf-8")
    command = [browser, *_FLAGS, f"--user-data-dir={desk / 'profile'}", f"--print-to-pdf={pdf}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # its sandbox will not start for root
        command.append("--no-sandbox")
    try:
        done = subprocess.run(
            [*command, source.as_uri()], capture_output=True, timeout=_PATIENCE_S, check=False
        )
    except subprocess.TimeoutExpired:
        raise _Stuck(f"it had not finished after {_PATIENCE_S} s") from None
    if not pdf.exists():
        said = done.stderr.decode(errors="replace").strip().splitlines()
        # After a fatal error come many lines of stack.
        why = next((line for line in said if "FATAL" in line), said[-1] if said else "")
        raise RunFailed(f"it wrote no file. {why[:300]}".strip())
    printed = PdfReader(io.BytesIO(pdf.read_bytes()))
    if printed.metadata is None or printed.metadata.title == UNFINISHED:
        raise RunFailed("it printed the book before the mathematics was typeset")
    if not printed.named_destinations:
        raise RunFailed("it printed some other page, such as an error message")
    return printed


class Printer:
    """Prints documents whose styles and images are those of the site in ``html``."""

    def __init__(self, html: Path) -> None:
        self._html = html
        # Ubuntu's Chromium is a snap, which sees only the unhidden folders in the user's home.
        parents = (None, os.path.expanduser("~"))
        self._ways = [(browser, parent) for browser in find_browsers() for parent in parents]

    def print(self, document: str) -> PdfReader:
        """A way that has failed is not tried again."""
        reasons: dict[str, str] = {}
        while self._ways:
            browser, parent = self._ways[0]
            try:
                with scratch(parent) as desk:
                    return _print(browser, document, self._html, desk)
            except (RunFailed, OSError, PyPdfError) as error:
                reasons.setdefault(browser, f"{browser}: {error}")
                del self._ways[0]
                if isinstance(error, _Stuck):
                    self._ways = [way for way in self._ways if way[0] != browser]
        raise RunFailed("\n  ".join(["no browser could print the book.", *reasons.values()]))
