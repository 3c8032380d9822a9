"""Finding a browser that can print. Scripts stand in for those that fail."""

import os
import shutil
import sys

import pytest
from pypdf import PdfWriter

from bluecrab.pdf import _browser as browser
from bluecrab.processes import RunFailed

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are POSIX scripts")

NO_SANDBOX = "sys.exit('[1:FATAL:zygote_host_impl_linux.cc] No usable sandbox!\\n#0 0x5')"
PRINTS = "shutil.copy(sample, pdf)"
# Like a snap, it sees only the unhidden folders in the home folder.
CONFINED = f"{PRINTS} if re.match(re.escape(os.environ['HOME']) + '/[^.]', pdf) else None"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Installs the given browsers and no others, and gives a printer."""
    for name in ("home", "bin", "html/_static", "html/_images"):
        (tmp_path / name).mkdir(parents=True)
    sample = PdfWriter()
    sample.add_blank_page(10, 10)
    sample.add_named_destination("p0", 0)
    sample.add_metadata({"/Title": "A book"})
    sample.write(tmp_path / "sample.pdf")
    which = shutil.which
    monkeypatch.setattr(shutil, "which", lambda p: None if p.startswith("/App") else which(p))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "local"))

    def install(scripts):
        for place, script in scripts.items():
            (path := tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(
                f"#!{sys.executable}\nimport os, re, shutil, sys, time\n"
                f"sample = {str(tmp_path / 'sample.pdf')!r}\n"
                "(pdf,) = [a[15:] for a in sys.argv if a.startswith('--print-to-pdf=')]\n"
                f"{script}"
            )
            path.chmod(0o755)
        return browser.Printer(tmp_path / "html")

    return install


@pytest.mark.parametrize(
    "scripts",
    [
        {"bin/chromium": NO_SANDBOX, "bin/google-chrome": PRINTS},
        {"bin/chromium": "open(pdf, 'w').write('not a PDF')", "bin/microsoft-edge": PRINTS},
        {"bin/chromium": CONFINED},
        {"home/Applications/Chromium.app/Contents/MacOS/Chromium": PRINTS},
        {"local/Google/Chrome/Application/chrome.exe": PRINTS},
    ],
)
def test_a_browser_that_can_print_is_found_and_leaves_nothing_at_home(machine, scripts, tmp_path):
    assert machine(scripts).print("<p>").metadata.title == "A book"
    assert not list((tmp_path / "home").glob("bluecrab*"))


@pytest.mark.slow
def test_if_none_can_print_each_gives_its_reason(machine, monkeypatch):
    monkeypatch.setattr(browser, "_PATIENCE_S", 2)
    printer = machine({"bin/chromium": NO_SANDBOX, "bin/chrome": "time.sleep(60)"})
    with pytest.raises(RunFailed, match=r"chromium: .*No usable sandbox!\n.*chrome: .*after 2 s"):
        printer.print("<p>")
