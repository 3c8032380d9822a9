"""Turn executed notebooks into the HTML book."""

import gc
import io
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from jupyter_book.sphinx import build_sphinx

from bluecrab._publishing.contents import BOOK, FURTHER, NOTEBOOKS
from bluecrab.runner.execute import RunFailed
from bluecrab.tables import ROOT


@contextmanager
def _no_collection() -> Iterator[None]:
    """Sphinx keeps nearly all that it makes, so looking for garbage only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def render(work: Path, html: Path) -> None:
    """Render the notebooks in ``work`` without running them again. Any warning is a failure."""
    source = work / "source"
    shutil.copytree(
        BOOK,
        source / "book",
        ignore=shutil.ignore_patterns("*.ipynb", ".*"),
        copy_function=shutil.copyfile,
    )
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(ROOT / name, source / name)
    for chapter in NOTEBOOKS:
        # Both pages are made from the whole notebook, which is also what each offers to download.
        for page in (source / "book" / f"{name}.md" for name in (chapter, chapter + FURTHER)):
            if page.exists():
                page.unlink()
                shutil.copyfile(work / f"{chapter}.ipynb", page.with_suffix(".ipynb"))
    log = io.StringIO()
    with redirect_stdout(log), redirect_stderr(log), _no_collection():
        outcome = build_sphinx(
            source,
            work / "sphinx" / "html",
            noconfig=True,
            path_config=source / "_config.yml",
            confoverrides={
                "nb_execution_mode": "off",
                "latex_individualpages": False,
                "external_toc_path": (source / "_toc.yml").as_posix(),
            },
            quiet=True,
            warningiserror=True,
            keep_going=True,
        )
    if isinstance(outcome, KeyboardInterrupt):
        raise outcome
    if outcome:
        messages = re.sub(r"\x1b\[[\d;]*m", "", log.getvalue()).replace(f"{source}/", "")
        raise RunFailed(f"the book did not render cleanly:\n{messages.strip()}")
    shutil.move(work / "sphinx" / "html", html)
