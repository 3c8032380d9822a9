"""The Python reference explains every public function."""

import doctest
import inspect
import pkgutil
import re
import warnings
from importlib import import_module

import pytest
from bs4 import BeautifulSoup
from support import ROOT

from bluecrab.site import reference

PAGES = "\n".join(path.read_text("utf-8") for path in ROOT.glob("book/guide/api/*.md"))
MODULES = " ".join(re.findall(r"^% generated: api (.*)", PAGES, re.M)).split()
MODULES += ["bluecrab.figures"]
NAMES = [
    f"{module}.{name}"
    for module in MODULES
    for name in import_module(module).__all__
    if callable(getattr(import_module(module), name))
]


def documented(name):
    """Each public function and method of a module, with its docstring."""
    module = import_module(name)
    for each in module.__all__:
        member = getattr(module, each)
        if inspect.isfunction(member):
            yield each, member
        elif inspect.isclass(member):
            for method, function in inspect.getmembers(member, inspect.isfunction):
                if not method.startswith("_"):
                    yield f"{each}.{method}", function


@pytest.mark.parametrize("module", MODULES)
def test_every_argument_is_named(module):
    unnamed = [
        f"{name}: {argument}"
        for name, function in documented(module)
        for argument in inspect.signature(function).parameters
        # The page of figures explains ``ax`` once for all of them.
        if argument not in ("self", "ax")
        and not re.search(rf"\b{argument}\b", inspect.getdoc(function) or "")
    ]
    assert unnamed == []


@pytest.mark.parametrize("name", NAMES)
def test_every_name_has_an_example_that_runs_as_pasted(name):
    text = inspect.getdoc(pkgutil.resolve_name(name))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    with warnings.catch_warnings():
        outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted and not outcome.failed


def test_every_name_is_on_a_page_with_a_link_to_its_source(book):
    pages = [*book.glob("html/book/guide/api/*.html"), book / "html/book/guide/figures.html"]
    site = BeautifulSoup("".join(page.read_text("utf-8") for page in pages), "html.parser")
    assert [name for name in NAMES if not site.find(id=name).select(".viewcode-link")] == []


def test_every_module_with_public_names_has_a_page():
    names = {path.stem for path in (ROOT / "src/bluecrab").iterdir() if path.stem.isalpha()}
    modules = {f"bluecrab.{name}" for name in names - {"py", "cli", "errors", "audit"}}
    assert {name for name in modules if getattr(import_module(name), "__all__", [])} <= set(MODULES)


@pytest.mark.parametrize("path", reference.PAGES, ids=lambda path: path.name)
def test_the_guides_tables_are_current(path):
    page = path.read_text("utf-8")
    assert reference.renewed(page) == page, "run python -m bluecrab.site.reference"
    emptied = re.sub(r"^\| .* \| Meaning \| (Holds|Takes) \|\n", "", page, flags=re.M)
    assert emptied != page == reference.renewed(emptied)
