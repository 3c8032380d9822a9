"""The book's MyST as the plain Markdown that JupyterLab and VS Code show."""

import posixpath
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from pybtex.database import parse_file

from bluecrab.bundle import BOOK

INSTALL = (
    "This notebook needs the `bluecrab` package. In a copy of its repository, run "
    "`python -m pip install . jupyterlab`, and start `jupyter lab` from the same environment. "
    "In VS Code, choose that environment as the kernel."
)

_CITATION = re.compile(r"\{cite:([tp])\}`(.*?)`")
_BOX = re.compile(r"^(:::+|```+)\{([\w-]+)\} *(.*?)\n(?::\w+:.*?\n)*(.*?)^\1$", re.M | re.S)
_DEFINITION = re.compile(r"^(\S.*)\n: (.*(?:\n  .*)*)", re.M)
# Code and mathematics come first, so that x[i](y) in them is not taken for a link.
_LINK = re.compile(r"`[^`]*`|\$\$[^$]+\$\$|\$[^$]+\$|\[([^\[\]]*)\]\((?!\w+:)([\w./#-]+)\)")
_ROLE = re.compile(r"\{(term|ref|doc)\}`(?:([^`<]*?)\s*<)?([^`>]*)>?`")
_LABEL = re.compile(r"^\(([\w-]+)\)=\s*\n(?=#+ (.*)|)", re.M)
_EQUATION = re.compile(r"\$\$(.*?)\$\$(?: *\(([\w-]+)\))?", re.S)
_HTML_LINK = re.compile(r'<a href="(?!\w+:)[^"]*">(.*?)</a>', re.S)


@cache
def _bibliography() -> Any:
    files = [parse_file(path, "bibtex") for path in sorted(BOOK.rglob("*.bib"))]
    return {key: entry for file in files for key, entry in file.entries.items()}


def _unbraced(text: object) -> str:
    return re.sub("[{}]", "", str(text)).replace("--", "–")


def _authors(key: str) -> str:
    names = [_unbraced(" ".join(p.last_names)) for p in _bibliography()[key].persons["author"]]
    if len(names) > 2 or "others" in names:
        return f"{names[0]} et al."
    return " and ".join(names)


def _citation(match: re.Match[str]) -> str:
    works = [(_authors(key), _bibliography()[key].fields["year"]) for key in _keys(match[2])]
    if match[1] == "t":
        return ", ".join(f"{authors} ({year})" for authors, year in works)
    return f"({'; '.join(f'{authors} {year}' for authors, year in works)})"


def _keys(text: str) -> list[str]:
    return [key.strip() for key in text.split(",")]


def _reference(key: str) -> str:
    entry = _bibliography()[key]
    authors = "; ".join(map(str, entry.persons["author"]))
    names = ("journal", "school", "institution", "publisher", "volume", "pages", "note", "url")
    where = [entry.fields[name] for name in names if name in entry.fields]
    if "doi" in entry.fields:
        where.append(f"https://doi.org/{entry.fields['doi']}")
    title, year = entry.fields["title"], entry.fields["year"]
    return _unbraced(f"- {authors} ({year}). *{title}*. {', '.join(where)}")


def references(text: str) -> str:
    """A list of the works that the MyST ``text`` cites."""
    keys = {key for match in _CITATION.finditer(text) for key in _keys(match[2])}
    return "\n".join(sorted(map(_reference, keys)))


def _box(match: re.Match[str]) -> str:
    lines = [f"**{match[3] or match[2].capitalize()}**", "", *match[4].strip().splitlines()]
    return "\n".join(f"> {line}".rstrip() for line in lines)


@cache
def _pages() -> dict[str, str]:
    """The text of each page, by the name that a chapter's link gives it."""
    paths = [*BOOK.glob("*.md"), *BOOK.glob("guide/*.md")]
    return {p.relative_to(BOOK).with_suffix("").as_posix(): p.read_text("utf-8") for p in paths}


def page_title(page: str) -> str:
    """The title of a page, or "" for one that the build makes."""
    name = posixpath.normpath(page).removesuffix(".md")
    titles = re.findall(r"^# (.+)", _pages().get(name.removesuffix("-further"), ""), re.M)
    if name.endswith("-further"):
        titles = [title for title in titles if title.startswith("Going further")]
    return str(titles[0]) if titles else ""


def _link(match: re.Match[str]) -> str:
    """A notebook travels alone, so a link becomes the title of the page or section."""
    if match[2] is None:
        return match[0]
    text, (page, _, label) = match[1], match[2].partition("#")
    if page:
        title = page_title(page)
    else:
        title = dict(_LABEL.findall("\n".join(_pages().values()))).get(label, "")
    if not title or (page and "chapter" in text):
        return text
    if not text or text.casefold().split() == title.casefold().split():
        return f"“{title}” in the book"
    return f"{text} (the book's “{title}”)"


def _role(match: re.Match[str]) -> str:
    role, text, target = match.groups("")
    return (text or target) if role == "term" else f"[{text}]({'#' * (role == 'ref')}{target})"


def equations(text: str) -> list[str]:
    """The labels of the numbered equations in the MyST ``text``, in order."""
    return [label for _, label in _EQUATION.findall(text) if label]


def _with_equations(text: str, numbered: Sequence[str]) -> str:
    def display(match: re.Match[str]) -> str:
        if match[2] not in numbered:
            return f"$${match[1]}$$"
        return f"$$\n{match[1].strip()} \\tag{{{numbered.index(match[2]) + 1}}}\n$$"

    def reference(match: re.Match[str]) -> str:
        if match[1] in numbered:
            return f"({numbered.index(match[1]) + 1})"
        found = (pair for page in _pages().values() for pair in _EQUATION.findall(page))
        formula = next((formula for formula, label in found if label == match[1]), "")
        return f"${' '.join(formula.split()).rstrip('.,;')}$"

    return re.sub(r"\{eq\}`(.*?)`", reference, _EQUATION.sub(display, text))


def plain(text: str, numbered: Sequence[str] = ()) -> str:
    """MyST, with its boxes, definitions, citations, labels and links written out.

    ``numbered`` has the labels of the notebook's own equations. A reference to any other equation
    becomes its formula.
    """
    text = _LABEL.sub("", _with_equations(text, numbered) + "\n")
    text = _DEFINITION.sub(lambda m: f"**{m[1]}.** " + m[2].replace("\n  ", "\n"), text)
    text = _CITATION.sub(_citation, _BOX.sub(_box, text))
    # Editors differ on how to escape a dollar sign, but none reads code as mathematics.
    text = re.sub(r"\\(\$[\d,]*\d)", r"`\1`", _ROLE.sub(_role, text))
    return _HTML_LINK.sub(r"\1", _LINK.sub(_link, text)).strip()
