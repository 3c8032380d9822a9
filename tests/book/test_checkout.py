"""What happens to someone who works on a copy of the project."""

import os
import shutil

import pandas as pd
import pytest
from support import QUICK, ROOT, bluecrab, jupyter

pytestmark = pytest.mark.slow


@pytest.fixture
def checkout(tmp_path):
    for name in ("src", "book", "data"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("_config.yml", "_toc.yml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def inside(checkout):
    return {
        "cwd": checkout,
        "env": os.environ | {"PYTHONPATH": str(checkout / "src"), "TMPDIR": str(checkout)},
    }


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_one_changed_count_fails_the_ledger(checkout):
    edit(checkout / "data/published/recoveries_winter.csv", ",125,", ",126,")
    done = bluecrab("run", "survival", status=1, **inside(checkout))
    assert "ledger entries failed" in done.stderr
    assert not (checkout / "_build").exists()
    (kept,) = checkout.glob("bluecrab-failed-*/ledger.csv")
    assert pd.read_csv(kept, index_col="id")["status"]["lambert.winter.c_hat"] == "failed"


def test_a_failing_cell_fails_the_run(checkout):
    edit(checkout / "book/survival.md", "[*S, *f])", "[*f, *S])")
    assert "AssertionError" in bluecrab("run", "survival", status=1, **inside(checkout)).stderr


def test_a_broken_reference_fails_the_build(checkout):
    edit(checkout / "book/intro.md", "(ledger.md)", "(nowhere.md)")
    assert "nowhere.md" in bluecrab("build", *QUICK, status=1, **inside(checkout)).stderr
    assert not (checkout / "_build").exists()


def test_plain_jupyter_book_builds_without_a_warning(checkout):
    program = "from jupyter_book.cli.main import main; main()"
    jupyter("-c", program, "build", ".", "-W", "-q", **inside(checkout))
    front = (checkout / "_build/html/book/intro.html").read_text(encoding="utf-8")
    assert "81 million adult females" in front
    assert "bc-figure" in front
    further = (checkout / "_build/html/book/dredge-further.html").read_text(encoding="utf-8")
    assert "<strong>Figure 1.</strong>" in further
    for page in checkout.glob("_build/html/book/*.html"):
        assert "DataWarning" not in page.read_text(encoding="utf-8"), page.name


def test_a_new_chapter_needs_only_its_page_and_a_line_in_the_contents(checkout):
    """Its first cell is as JupyterLab saves one that is collapsed, and edited."""
    header = (checkout / "book/mortality.md").read_text(encoding="utf-8").split("# Natural")[0]
    page = """# Extra

```{code-cell} ipython3
---
jupyter:
  source_hidden: true
tags: [parameters]
---
from pathlib import Path

data_dir = Path("my-data")
out_dir = None  # Where to write
seed = None
```

```{code-cell} ipython3
from bluecrab.pages import Page

page = Page("extra", data_dir, out_dir, globals())
page.about("exploitation")
page.save_all(extra=page.data["exploitation"].head(page.data.settings.seed))
```
"""
    (checkout / "book/extra.md").write_text(header + page, encoding="utf-8")
    edit(checkout / "_toc.yml", "book/background\n", "book/background\n      - file: book/extra\n")
    refused = bluecrab("run", "extra", "-p", "seed", "0.5", status=2, **inside(checkout))
    assert "a whole number, at least 0" in refused.stderr
    bluecrab("run", "extra", "-p", "seed", "1", **inside(checkout))
    written = (checkout / "_build/results/extra.csv").read_text(encoding="utf-8")
    assert written == "year,u,source\n2002,0.748,published\n"
