"""Help a reader find things: links to the glossary, and the text that search reads."""

import json
import re
from functools import cache
from html import unescape
from itertools import groupby
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

from bluecrab.bundle import BOOK
from bluecrab.chapters import CHAPTERS, notebook_of

# These have other senses in the lessons, so only a use in italics, which defines one, is linked.
_AMBIGUOUS = {"boundary", "coverage", "prior", "threshold"}

_UNSEARCHED = re.compile(r'<(svg|style|script|details(?= class="admonition hide))\b.*?</\1>', re.S)
_INLINE = re.compile(r'<a class="headerlink".*?</a>|</?(span|a|em|strong|code)\b[^>]*>')
_MARKUP = re.compile(r"<[^>]*>|\\\(.*?\\\)|\\\[.*?\\\]", re.S)
# The start of a section, a term of the glossary or a Python name: its anchor, and its heading.
_SECTION = re.compile(
    r'<(?:section|dt)[^>]* id="(?!solution-content)([^"]+)">(.*?)</(?:h\d|dt)>', re.S
)


@cache
def _glossary() -> tuple[dict[str, str], re.Pattern[str]]:
    """The first term of its entry for each term, and a pattern for any term or its plural."""
    text = (BOOK / "glossary.md").read_text("utf-8").lower()
    entries = [terms.splitlines() for terms in re.findall(r"\n\n((?:\w.*\n)+)  ", text)]
    first = {term: terms[0] for terms in entries for term in terms}
    longest_first = sorted(first, key=len, reverse=True)
    spelled = (re.escape(term).replace(r"\ ", r"\s").replace("'", "['’]") for term in longest_first)
    return first, re.compile(rf"(?<![\w-])({'|'.join(spelled)})s?(?![\w-])", re.I)


def _is_prose(text: nodes.Text) -> bool:
    parent = text.parent
    while isinstance(parent, nodes.emphasis | nodes.strong):
        parent = parent.parent
    return isinstance(parent, nodes.paragraph) and not isinstance(parent.parent, nodes.entry)


def _join_lines(tree: nodes.document) -> None:
    """Make one text of a paragraph's lines, or "stock" would be linked in "stock assessment"."""
    for paragraph in tree.findall(nodes.paragraph):
        runs = groupby(paragraph.children, lambda node: isinstance(node, nodes.Text))
        joined: list[nodes.Node] = []
        for is_text, run in runs:
            joined += [nodes.Text("".join(map(str, run)))] if is_text else run
        paragraph[:] = joined


def link_terms(app: Sphinx, tree: nodes.document) -> None:
    """Link each term to the glossary at its first use on a chapter's page."""
    page = app.env.docname
    if not notebook_of(page):
        return
    _join_lines(tree)
    first, pattern = _glossary()
    links = (link for link in tree.findall(pending_xref) if link["reftype"] == "term")
    linked = {link["reftarget"].lower() for link in links}
    for text in list(filter(_is_prose, tree.findall(nodes.Text))):
        parts: list[nodes.Node] = []
        done, defining = 0, isinstance(text.parent, nodes.emphasis)
        for found in pattern.finditer(text):
            term = first[" ".join(found[1].lower().replace("’", "'").split())]
            if term not in linked and (term not in _AMBIGUOUS or defining):
                linked.add(term)
                word = nodes.inline("", found[0], classes=["std-term"])
                target = {"refdomain": "std", "reftype": "term", "reftarget": term, "refdoc": page}
                link = pending_xref("", word, refexplicit=True, **target)
                parts += [nodes.Text(text[done : found.start()]), link]
                done = found.end()
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(text[done:])])


def _words(html: str) -> str:
    html = re.sub(r"\\\(([^\\{}]*)\\\)", r"\1", html)  # a plain symbol can be quoted as it is
    return " ".join(unescape(_MARKUP.sub(" ", _INLINE.sub("", html))).split())


def _sections(html: str) -> list[dict[str, str]]:
    """A page's sections, without the code that is folded away. Italics mark what one defines."""
    article = html.partition('<article class="bd-article">')[2].partition("</article>")[0]
    parts = _SECTION.split(_UNSEARCHED.sub("", article))
    return [
        {
            "anchor": anchor,
            "heading": anchor if anchor.startswith("bluecrab.") else _words(heading),
            "defines": _words(", ".join(re.findall("<em>(.*?)</em>", body, re.S))),
            "text": _words(body),
        }
        for anchor, heading, body in zip(parts[1::3], parts[2::3], parts[3::3], strict=True)
    ]


def write_texts(app: Sphinx, error: Exception | None) -> None:
    """Write every page's words as a script, since a page opened from disk may not fetch another."""
    if error is not None or app.builder.name != "html":
        return
    pages = [
        {
            "address": f"{page}.html",
            "lesson": page.removeprefix("book/") in CHAPTERS,
            "sections": _sections(Path(app.outdir, f"{page}.html").read_text("utf-8")),
        }
        for page in sorted(app.env.found_docs)
    ]
    Path(app.outdir, "_static", "texts.js").write_text(
        f"const PAGES = {json.dumps(pages)};\n", "utf-8"
    )
