"""Help a reader find things: links to the glossary, and the text that search quotes from."""

import json
import re
from functools import cache
from html import unescape
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

from bluecrab.bundle import BOOK
from bluecrab.chapters import notebook_of

_INLINE = re.compile(r'<a class="headerlink".*?</a>|</?(span|a|em|strong|code)\b[^>]*>')
_MARKUP = re.compile(r"<(svg|style|script)\b.*?</\1>|<[^>]*>|\\\(.*?\\\)|\\\[.*?\\\]", re.S)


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


def link_terms(app: Sphinx, tree: nodes.document) -> None:
    """Link each term to the glossary at its first use on a chapter's page."""
    page = app.env.docname
    if not notebook_of(page):
        return
    first, pattern = _glossary()
    links = (link for link in tree.findall(pending_xref) if link["reftype"] == "term")
    linked = {link["reftarget"].lower() for link in links}
    for text in list(filter(_is_prose, tree.findall(nodes.Text))):
        parts: list[nodes.Node] = []
        done = 0
        for found in pattern.finditer(text):
            term = first[" ".join(found[1].lower().replace("’", "'").split())]
            if term not in linked:
                linked.add(term)
                word = nodes.inline("", found[0], classes=["std-term"])
                target = {"refdomain": "std", "reftype": "term", "reftarget": term, "refdoc": page}
                link = pending_xref("", word, refexplicit=True, **target)
                parts += [nodes.Text(text[done : found.start()]), link]
                done = found.end()
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(text[done:])])


def write_excerpts(app: Sphinx, error: Exception | None) -> None:
    """Write every page's words as a script, since a page opened from disk may not fetch another."""
    if error is not None or app.builder.name != "html":
        return
    texts = {}
    for page in app.env.found_docs:
        html = Path(app.outdir, f"{page}.html").read_text("utf-8")
        article = html.partition('<article class="bd-article">')[2].partition("</article>")[0]
        words = _MARKUP.sub(" ", _INLINE.sub("", article))
        texts[f"{page}.html"] = " ".join(unescape(words).split())
    script = f"const PAGE_TEXTS = {json.dumps(texts, sort_keys=True)};\n"
    Path(app.outdir, "_static", "texts.js").write_text(script, encoding="utf-8")


def load_search(app: Sphinx, page: str, *_: object) -> None:
    if page == "search":
        app.add_js_file("texts.js")
        app.add_js_file("search.js", loading_method="defer")  # after the script that it changes
