import nbformat
import pytest
from support import write

from bluecrab import cli
from bluecrab.runner import output, run as runner


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a chapter that computes nothing, over the output of an earlier build."""

    def execute(chapters, chosen, work, *_):
        for chapter in chapters:
            empty = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# Empty")])
            nbformat.write(empty, work / f"{chapter}.ipynb")
        return dict.fromkeys(chapters, empty)

    monkeypatch.setattr(runner, "execute", execute)
    write(tmp_path / "built/html", index="1", dredge="2")
    write(tmp_path / "built/results", abundance="3")
    output.publish(tmp_path / "built", tmp_path / "out")
    return lambda *options: cli.main(["run", "survival", "--out", str(tmp_path / "out"), *options])
