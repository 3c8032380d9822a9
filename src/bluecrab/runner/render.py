"""Turn executed notebooks into the HTML book.

Sphinx works in a process of its own while the chapters run. It reads the pages of plain text
first, and then each notebook as soon as it has been executed. Any warning is a failure.
"""

import gc
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any

from bluecrab._publishing.contents import BOOK, NOTEBOOKS, notebook_of
from bluecrab.runner.processes import RunFailed, environment, uncoloured
from bluecrab.tables import ROOT

if TYPE_CHECKING:  # only the renderer's own process loads Sphinx
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment


@contextmanager
def rendering(
    work: Path, repository: str = ""
) -> Iterator[Callable[[Path, Mapping[str, Any]], None]]:
    """Start to render the notebooks that will be executed into the folder ``work``.

    This gives a function to call once they have all run. It takes the folder for the HTML, and
    the ``opening`` of the front page, under that key. ``repository`` is where the package can be
    installed from.
    """
    log = work / "sphinx.log"
    with log.open("wb") as file:
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, repository],
            stdin=subprocess.PIPE,
            stdout=file,
            stderr=file,
            cwd=work,
            env=environment(work) | {"PYTHONIOENCODING": "utf-8", "MPLBACKEND": "agg"},
            start_new_session=True,
        )

    def finish(html: Path, facts: Mapping[str, Any]) -> None:
        (work / "facts.json").write_text(json.dumps(facts), encoding="utf-8")
        (work / "facts.done").touch()
        while process.poll() is None:  # a plain wait cannot be interrupted on Windows
            time.sleep(0.02)
        if process.returncode:
            said = uncoloured(log.read_text("utf-8", errors="replace"))
            said = said.replace(f"{work / 'source'}{os.sep}", "").strip()
            raise RunFailed(f"the book did not render cleanly:\n{said}")
        shutil.move(work / "sphinx" / "html", html)

    try:
        yield finish
    finally:
        process.kill()
        process.communicate()


def _when_done(name: str) -> Path:
    path = Path(name)
    while not path.with_suffix(".done").exists():
        time.sleep(0.05)
    return path


def _text_first(app: "Sphinx", env: "BuildEnvironment", pages: list[str]) -> None:
    pages.sort(key=lambda page: [None, *NOTEBOOKS].index(notebook_of(page)))


def _fetch(app: "Sphinx", page: str, source: list[str]) -> None:
    # Both of a chapter's pages are made from the whole notebook, which each offers to download.
    if name := notebook_of(page):
        path = shutil.copyfile(_when_done(f"{name}.ipynb"), app.env.doc2path(page))
        source[0] = Path(path).read_text("utf-8")


def _last_facts(app: "Sphinx", env: "BuildEnvironment") -> None:
    app.config.bluecrab_run = json.loads(_when_done("facts.json").read_text("utf-8"))
    app.parallel = 2  # for writing only, since an extension forbids reading in parallel


def setup(app: "Sphinx") -> dict[str, bool]:
    app.add_config_value("bluecrab_run", None, "", dict)  # None under plain Jupyter Book
    if app.config.bluecrab_run is not None:
        app.connect("env-before-read-docs", _text_first)
        app.connect("source-read", _fetch, priority=100)
        app.connect("env-updated", _last_facts, priority=100)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _end_with_the_runner() -> None:
    os.read(0, 1)  # the runner writes nothing, so this returns only when it has gone
    os._exit(1)


def _render(work: Path, repository: str) -> bool:
    from jupyter_book.sphinx import build_sphinx

    source, unwanted = work / "source", shutil.ignore_patterns("*.ipynb", ".*")
    shutil.copytree(BOOK, source / "book", ignore=unwanted, copy_function=shutil.copyfile)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(ROOT / name, source / name)
    for page in list(source.glob("book/*.md")):
        if notebook_of(page.stem):
            page.rename(page.with_suffix(".ipynb"))  # it holds the place of the executed notebook
    return not build_sphinx(
        source,
        work / "sphinx" / "html",
        noconfig=True,
        path_config=source / "_config.yml",
        confoverrides={
            "bluecrab_run": {},
            **({"bluecrab_repository": repository} if repository else {}),
            "nb_execution_mode": "off",
            "latex_individualpages": False,
            "external_toc_path": (source / "_toc.yml").as_posix(),
        },
        quiet=True,
        warningiserror=True,
        keep_going=True,
    )


if __name__ == "__main__":
    gc.disable()  # Sphinx keeps nearly all that it makes, so looking for garbage only costs time
    Thread(target=_end_with_the_runner, daemon=True).start()
    clean = _render(Path.cwd(), sys.argv[1])
    sys.stderr.flush()
    os._exit(0 if clean else 1)
