"""Lint the chapters' code with ruff and check its format. With --fix, rewrite the chapters."""

import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

ROOT = Path(__file__).resolve().parents[1]
OFF = "# fmt: off\n"


def main() -> int:
    fix = "--fix" in sys.argv
    pages = [p for p in (ROOT / "book").glob("*.md") if "{code-cell}" in p.read_text("utf-8")]
    pages = [page for page in pages if page.stem in sys.argv] or pages
    with tempfile.TemporaryDirectory() as folder:
        copies = {page: Path(folder, f"{page.stem}.ipynb") for page in pages}
        for page, copy in copies.items():
            notebook = jupytext.read(page)
            for cell in notebook.cells:
                if "parameters" in cell.metadata.get("tags", []):  # each stays on one line
                    cell.source = f"{OFF}{cell.source}"
            jupytext.write(notebook, copy)

        def ruff(*arguments: str) -> int:
            config = ["--config", str(ROOT / "pyproject.toml"), "--no-cache"]
            command = [sys.executable, "-m", "ruff", *arguments, *config, folder]
            return subprocess.run(command, cwd=ROOT, check=False).returncode

        # The page's code column is narrower than an editor.
        failed = ruff("format", "--line-length", "80", *([] if fix else ["--diff"]))
        failed |= ruff("check", "--output-format", "concise", *(["--fix"] if fix else []))
        if fix:
            for page, copy in copies.items():
                notebook = jupytext.read(page)
                for cell, fixed in zip(notebook.cells, jupytext.read(copy).cells, strict=True):
                    cell.source = fixed.source.removeprefix(OFF)
                jupytext.write(notebook, page)
    return failed


if __name__ == "__main__":
    raise SystemExit(main())
