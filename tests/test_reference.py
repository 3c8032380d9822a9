"""The Python reference explains every public function."""

import inspect
import re
from importlib import import_module

import pytest
from support import ROOT

from bluecrab import figures
from bluecrab.site.reference import api

PAGES = "\n".join(path.read_text("utf-8") for path in ROOT.glob("book/guide/api/*.md"))
MODULES = " ".join(re.findall(r"^% generated: api (.*)", PAGES, re.M)).split()
DRAWING = ["bluecrab.figures"] + [
    module.__name__
    for name in figures.__all__
    if inspect.ismodule(module := getattr(figures, name))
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


@pytest.mark.parametrize("module", MODULES + DRAWING)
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


def test_the_main_functions_come_first_and_explain_their_arguments():
    main = []
    for module in MODULES:
        first = api(module).partition("## Main functions")[2].partition("\n## ")[0]
        main += re.findall(r"autofunction:: (.*)\.(\w+)", first)
    assert len(main) >= 40
    for module, name in main:
        function = getattr(import_module(module), name)
        assert "Parameters\n---" in inspect.getdoc(function), name


def test_every_module_with_public_names_has_a_page():
    names = {path.stem for path in (ROOT / "src/bluecrab").iterdir() if path.stem.isalpha()}
    public = {f"bluecrab.{name}" for name in names - {"py", "cli", "errors", "figures", "audit"}}
    assert {name for name in public if import_module(name).__all__} <= set(MODULES)
