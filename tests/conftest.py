import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect, sync_playwright
from support import bluecrab

from bluecrab import InputError
from bluecrab.pdf._browser import find_browsers

# Seeded, and never timed.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    """The output of `bluecrab build` with no options, run away from the checkout.

    The workers share one build. BLUECRAB_BOOK names a folder that keeps it between runs.
    """
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = Path(os.environ.get("BLUECRAB_BOOK", base / "book"))
    folder.mkdir(exist_ok=True)
    with FileLock(folder / "lock"):
        if not (folder / "log.txt").exists():
            done = bluecrab("build", cwd=folder)
            (folder / "log.txt").write_text(done.stdout + done.stderr, encoding="utf-8")
    return folder / "_build"


@pytest.fixture(scope="module")
def chromium():
    try:
        return find_browsers()[0]
    except InputError as error:
        (pytest.fail if os.environ.get("BLUECRAB_REQUIRE_BROWSER") else pytest.skip)(str(error))


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=30_000)  # as for other waits: a busy machine is slow to load a page
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that need a browser as slow, and print the PDF on one worker only."""
    for item in items:
        if {"browser", "chromium"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)
        if "pdf" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("pdf"))
