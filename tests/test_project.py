"""The rules that hold the project together."""

import ast
import re
import shutil
import subprocess
import symtable
import sys
import tomllib
from fnmatch import fnmatch
from importlib.metadata import packages_distributions

import jupytext
import pytest
from support import CHAPTERS, ROOT

import bluecrab
from bluecrab.chapters import NOTEBOOKS, takes
from bluecrab.tables import PARAMETERS

# Each module's room. A module may import from its own room and from those before it.
ROOMS = {
    "Shared": "__init__ errors numeric frames text summary bundle",
    "Estimators": "baranov survival mortality dredge juvenile recreational stock",
    "Tables": "tables",
    "Analyses": "survey tags synthesis what_if simulate",
    "Publishing": "words prose templates outputs figures pages ledger audit chapters results "
    "processes brief labs marking site pdf runner cli __main__",
}
RANK = {name: k for k, names in enumerate(ROOMS.values()) for name in names.split()}
ESTIMATORS = ROOMS["Estimators"].split()
PACKAGE = ROOT / "src/bluecrab"


def imports(code):
    """The parts of each dotted name that is imported from the package, less the first."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            for alias in node.names:
                parts = ".".join(filter(None, [getattr(node, "module", ""), alias.name])).split(".")
                if parts[0] == "bluecrab" and parts[1:] and parts[1] not in bluecrab.__all__:
                    yield parts[1:]


def trespasses(own, code):
    return [
        ".".join(parts)
        for parts in imports(code)
        if RANK[parts[0]] > RANK[own]
        or (parts[0] != own and any(part.startswith("_") for part in parts[1:]))
    ]


def test_each_module_keeps_to_its_room_and_out_of_other_packages_private_modules():
    found = {
        str(path.relative_to(PACKAGE)): trespasses(
            path.relative_to(PACKAGE).parts[0].removesuffix(".py"), path.read_text("utf-8")
        )
        for path in PACKAGE.rglob("*.py")
    }
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "code",
    [
        "from bluecrab import tables",
        "import bluecrab.figures",
        "from bluecrab.survival._fit import Fit",
        "from bluecrab.survival import _fit",
    ],
)
def test_a_trespass_is_noticed(code):
    assert trespasses("mortality", code)


def test_estimators_load_neither_jupyter_nor_matplotlib():
    code = f"import sys; from bluecrab import {','.join(ESTIMATORS)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "bluecrab.survival" in loaded
    assert not {"matplotlib", "IPython", "nbformat", "papermill"} & set(loaded)


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    sources = [path.read_text("utf-8") for path in PACKAGE.rglob("*.py")]
    sources += [cell.source for chapter in NOTEBOOKS for cell in code_cells(chapter)]
    nodes = [node for code in sources for node in ast.walk(ast.parse(code))]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules = {name.split(".")[0] for name in names} - {"bluecrab", *sys.stdlib_module_names}
    owners = packages_distributions()
    libraries = {owners[module][0].lower().replace("_", "-") for module in modules}
    assert "pandas" in libraries
    assert libraries - declared == set()


def tags(cell):
    return cell.metadata.get("tags", [])


def code_cells(chapter):
    return [c for c in jupytext.read(ROOT / f"book/{chapter}.md").cells if c.cell_type == "code"]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_hidden_cells_are_few_and_only_word_sentences(chapter):
    cells = code_cells(chapter)
    hidden = [c.source for c in cells if {"remove-input", "hide-input"} & {*tags(c)}]
    worded = [c.source for c in cells if "remove-input" in tags(c)]
    lines = [len(cell.source.splitlines()) for cell in cells]
    assert sum(len(source.splitlines()) for source in worded) <= sum(lines) / 3
    modules = "|".join([*ESTIMATORS, *ROOMS["Analyses"].split(), "figures", "audit", "np"])
    illustration = r"figures\.\w+\.\w+\(\)"  # it takes no data
    settings = r"\w+\.(Estimates|Fishery)\("  # these gather the parameters, and compute nothing
    for source in hidden:
        code = re.sub(rf"#.*|{illustration}|{settings}", "", source)
        assert not re.search(rf"\b({modules})\.\w+[.(]|page\.(show|table|figure)", code), source


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_leaves_its_parameters_to_the_one_table(chapter):
    first, *rest = code_cells(chapter)
    assert "parameters" in first.metadata["tags"]
    values = dict(re.findall(r"^(\w+) = (\S+)", first.source, re.M))
    assert values == dict.fromkeys(["data_dir", "out_dir", *takes(chapter)], "None")
    for name, comment in re.findall(r"^(\w+) = None  # (.*)", first.source, re.M)[2:]:
        each = PARAMETERS[name]
        bay = f"; the bay's is {each.bay:g}" if each.about else ""
        default = "" if each.default is None else f"; {each.default} by default"
        assert comment == each.column.meaning + bay + default
    # A variable of that name would set the parameter, if the folded cell were run again.
    code = "\n".join(cell.source for cell in rest)
    names = symtable.symtable(code, chapter, "exec").get_identifiers()
    assert not set(names) & set(takes(chapter))


def test_every_parameter_is_taken_by_a_chapter():
    assert {name for chapter in CHAPTERS for name in takes(chapter)} == set(PARAMETERS)


def test_git_ignores_every_folder_that_the_docs_tell_people_to_make():
    pages = [ROOT / "README.md", *ROOT.glob("book/**/*.md")]
    text = "\n".join(page.read_text("utf-8") for page in pages)
    commands = " ".join(re.findall(r"(?:^|`)(?:bluecrab|papermill) [^`#\n]*", text, re.M))
    named = r"(?:init|describe|check|labs|mark|--data|--out|--since|_dir) ([a-z][\w-]*)"
    folders = set(re.findall(named, commands)) - {"bluecrab", "papermill"}
    assert {"my-data", "marks", "results"} <= folders
    patterns = [line.strip("/") for line in (ROOT / ".gitignore").read_text("utf-8").splitlines()]
    assert [name for name in folders if not any(fnmatch(name, p) for p in patterns)] == []


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_replaces_an_environment_that_cannot_serve_and_keeps_one_that_can(tmp_path):
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / ".venv").mkdir()
    command = ["make", "-B", ".venv/.book", f"PYTHON={sys.executable}", "INSTALL=true"]
    for kept in (False, True):
        (tmp_path / ".venv/earlier").touch()
        subprocess.run(command, cwd=tmp_path, check=True)
        assert (tmp_path / ".venv/earlier").exists() == kept
