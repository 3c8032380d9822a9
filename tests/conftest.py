import pytest
from hypothesis import HealthCheck, settings
from support import bluecrab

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
    """The output of `bluecrab build` with no options, run away from the checkout."""
    folder = tmp_path_factory.mktemp("book")
    done = bluecrab("build", cwd=folder)
    (folder / "log.txt").write_text(done.stdout + done.stderr, encoding="utf-8")
    return folder / "_build"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep the tests that share a build on one worker, so that it is made once."""
    for item in items:
        if "book" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("book"))
