"""MyST written out as plain Markdown."""

import re

import jupytext
import nbformat
import pytest
from support import CHAPTERS, ROOT

from bluecrab.labs import _plain, plain
from bluecrab.site.downloads import write_plain

PAGE = """# The crab

$$
Z = F + M.
$$ (crab-z)

# Going further: molts

(crab-why)=
## Why
"""


@pytest.mark.parametrize(
    ("myst", "markdown"),
    [
        ("{cite:t}`sharov2003` dredged", "Sharov et al. (2003) dredged"),
        ("so {cite:p}`hewitt2007,hewitt2008`", "so (Hewitt et al. 2007; Hewitt 2008)"),
        (":::{important}\nMind.\n:::", "> **Important**\n>\n> Mind."),
        ("Leslie\n: One\n  line.", "**Leslie.** One\nline."),
        ("see [the crab](crab.md)", "see “The crab” in the book"),
        ("see [more](crab-further)", "see more (the book's “Going further: molts”)"),
        ("[see](#crab-why) and [](#crab-why)", "see (the book's “Why”) and “Why” in the book"),
        ("{ref}`crab-why`, {term}`ages <age>`", "“Why” in the book, ages"),
        ("[a page](made-by-the-build)", "a page"),
        ("(crab-why)=\n## Why", "## Why"),
        ("`p[i](x)` and $E[x](y)$", "`p[i](x)` and $E[x](y)$"),
        ("$$\nu = C/N\n$$ (own)\n\nBy {eq}`own`", "$$\nu = C/N \\tag{2}\n$$\n\nBy (2)"),
        ("by equation {eq}`crab-z`.", "by equation $Z = F + M$."),
        ('<a href="../_static/brief.html">the brief</a>', "the brief"),
        ("[a site](https://example.org)", "[a site](https://example.org)"),
        (r"\$50 in place of \$5", "`$50` in place of `$5`"),
    ],
)
def test_what_jupyterlab_cannot_show_is_written_out(myst, markdown, monkeypatch):
    monkeypatch.setattr(_plain, "_pages", lambda: {"crab": PAGE})
    assert plain(myst, ["first", "own"]) == markdown


def test_a_download_keeps_all_of_the_code_and_is_made_plain_only_once(tmp_path):
    chapter, path = jupytext.read(ROOT / "book/survival.md"), tmp_path / "survival.ipynb"
    nbformat.write(chapter, path)
    write_plain(path, path)
    once = path.read_bytes()
    write_plain(path, path)
    assert path.read_bytes() == once
    before, after = (
        {cell.source for cell in notebook.cells if cell.cell_type == "code"}
        for notebook in (chapter, nbformat.read(path, 4))
    )
    assert before == after


def test_a_download_folds_its_plumbing_but_not_its_parameters(tmp_path):
    tags = [["parameters", "hide-input"], ["hide-input"], ["remove-input"], []]
    cells = [nbformat.v4.new_code_cell("1", metadata={"tags": each}) for each in tags]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path := tmp_path / "chapter.ipynb")
    write_plain(path, path)
    folded = ["jupyter" in cell.metadata for cell in nbformat.read(path, 4).cells[1:]]
    assert folded == [False, True, True, False]


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_solution_of_a_download_runs_straight_after_its_own_data(name, tmp_path):
    chapter, path = jupytext.read(ROOT / f"book/{name}.md"), tmp_path / "chapter.ipynb"
    nbformat.write(chapter, path)
    write_plain(path, path)

    def code_after(heading, cells):
        start = next(k for k, cell in enumerate(cells) if heading in cell.source)
        return [cell.source for cell in cells[start:] if cell.cell_type == "code"]

    solutions = code_after("## Solutions", nbformat.read(path, 4).cells)
    assert solutions == code_after("{exercise", chapter.cells)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_download_has_no_myst_left(name, tmp_path):
    nbformat.write(jupytext.read(ROOT / f"book/{name}.md"), path := tmp_path / "chapter.ipynb")
    write_plain(path, path)
    cells = nbformat.read(path, 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    myst = r"^[:%].*|```\{.*|\{[a-z:]+\}`.*|(?:\]\(|href=\")(?!https?:).*|^\(.*\)=$|\$\$ *\(.*"
    assert not re.findall(myst, text, re.M)
