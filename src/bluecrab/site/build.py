"""Turn executed notebooks into the HTML book, with Jupyter Book. Any warning is a failure."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from bluecrab.bundle import BOOK, ROOT
from bluecrab.chapters import notebook_of
from bluecrab.processes import RunFailed, environment

_JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]


def build_site(work: Path, html: Path, title: str | None, options: Mapping[str, Any]) -> None:
    """Make the site ``html`` from the notebooks in ``work``, with these ``options`` of Sphinx.

    A ``title`` takes the place of the book's own.
    """
    source, unwanted = work / "source", shutil.ignore_patterns("*.ipynb", ".*")
    shutil.copytree(BOOK, source / "book", ignore=unwanted, copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "_toc.yml", source / "_toc.yml")
    for page in list(source.glob("book/*.md")):
        # Both of a chapter's pages are made from the whole notebook, which each offers to download.
        if name := notebook_of(page.stem):
            shutil.copyfile(work / f"{name}.ipynb", page.with_suffix(".ipynb"))
            page.unlink()
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    config["title"] = title or config["title"]
    config["execute"]["execute_notebooks"] = "off"
    config["sphinx"]["config"] |= options
    (source / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    done = subprocess.run(
        [*_JUPYTER_BOOK, "build", "source", "--quiet", "--warningiserror", "--keep-going"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=work,
        env=environment(work) | {"PYTHONIOENCODING": "utf-8", "MPLBACKEND": "agg"},
    )
    if done.returncode:
        said = done.stderr.partition("Traceback")[0].strip() or done.stderr
        said = re.sub(
            rf"\x1b\[[\d;]*m|{re.escape(f'{source}{os.sep}')}", "", said
        )  # colours, paths
        raise RunFailed(f"the book did not render cleanly:\n{said}")
    shutil.move(source / "_build" / "html", html)
