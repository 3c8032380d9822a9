"""The book's MyST as the plain Markdown that JupyterLab and VS Code show."""

import posixpath
import re
from functools import cache
from typing import Any

from pybtex.database import parse_file

from bluecrab._publishing.contents import BOOK

INSTALL = (
    "This notebook needs the `bluecrab` package. In a copy of its repository, run "
    "`python -m pip install . jupyterlab`, and start `jupyter lab` from the same environment. "
    "In VS Code, choose that environment as the kernel."
)

_CITATION = re.compile(r"\{cite:([tp])\}`(.*?)`")
_BOX = re.compile(r"^(:::+|```+)\{([\w-]+)\} *(.*?)\n(?::\w+:.*?\n)*(.*?)^\1$", re.M | re.S)
_DEFINITION = re.compile(r"^(\S.*)\n: (.*(?:\n  .*)*)", re.M)
_LINK = re.compile(r"\[([^\[\]]+)\]\((?!\w+:)([\w./#-]+)\)")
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


def page_title(page: str) -> str:
    """The title of a page, named as a chapter's link names it."""
    text = (BOOK / f"{page.removesuffix('.md')}.md").read_text(encoding="utf-8")
    return str(re.findall(r"^# (.+)", text, re.M)[0])


def _link(match: re.Match[str]) -> str:
    """A notebook travels alone and the book has no web address, so a link becomes a name."""
    text, page = match[1], posixpath.normpath(match[2].partition("#")[0])
    if page == "." or "chapter" in text:
        return text
    title = page_title(page)
    if text.casefold().split() == title.casefold().split():
        return f"“{title}” in the book"
    return f"{text} (the book's “{title}”)"


def plain(text: str) -> str:
    """MyST, with its boxes, definitions, citations and links written out."""
    text = _DEFINITION.sub(lambda m: f"**{m[1]}.** " + m[2].replace("\n  ", "\n"), text)
    text = _BOX.sub(_box, text)
    text = _CITATION.sub(_citation, text)
    text = _HTML_LINK.sub(r"\1", _LINK.sub(_link, text))
    # Editors differ on how to escape a dollar sign, but none reads code as mathematics.
    return re.sub(r"\\(\$[\d,]*\d)", r"`\1`", text).strip()
