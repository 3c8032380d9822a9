"""Arrange the site's pages as a book on paper: numbered chapters, and solutions at the back.

The guide to the software is left out. Ids and links are rewritten to hold in one document.
"""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from bluecrab.chapters import CHAPTERS, FURTHER

_FRONT, _GUIDE = "book/intro.html", "book/guide/"
_SCREEN_ONLY = """a.headerlink, script, fieldset, .toctree-wrapper, .bc-slider, .bc-screen,
.bc-ledger > details, .tag_hide-input > details"""
_MOST_ROWS = 40  # of a folded table that is still printed
_LABEL = re.compile(r"(Figure|Table) \d+\.")


@dataclass
class Chapter:
    """A page, and its "Going further". ``part`` is its caption in the sidebar."""

    articles: list[Tag]
    part: str = ""
    number: str = ""

    @property
    def heading(self) -> Tag:
        return self.articles[0].select("h1")[0]

    @property
    def prefix(self) -> str:
        return f"{self.number}. " if self.number else ""

    def select(self, selector: str) -> list[Tag]:
        return [found for article in self.articles for found in article.select(selector)]


def _tag(name: str, *content: str | Tag, **attributes: str) -> Tag:
    """A new element. Text in its ``content`` stays text."""
    tag = Tag(name=name, attrs={key.rstrip("_"): value for key, value in attributes.items()})
    tag.extend(content)
    return tag


def _beside(page: str, address: object) -> str:
    """A link's target, from the top of the site."""
    path = unquote(urlsplit(str(address)).path)
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path)) if path else page


def _pages(html: Path) -> Iterator[tuple[str, BeautifulSoup]]:
    """Each page before the guide, with its name, in reading order."""
    name = _FRONT
    while not name.startswith(_GUIDE):
        page = BeautifulSoup((html / name).read_text("utf-8"), "html.parser")
        yield name, page
        if (following := page.select_one("link[rel=next]")) is None:
            return
        name = _beside(name, following["href"])


def _unfold(article: Tag) -> None:
    """Open what is folded, but leave long tables and most of the ledger to the site."""
    for fold in article.select("details"):
        fold["open"] = ""
        rows = len(fold.select("tbody tr"))
        if fold.get("data-status") in ("reproduced", "not_reproducible"):
            note = f"{fold.select('summary')[0].get_text()}. These are listed on the book's site."
        elif rows > _MOST_ROWS and not fold.has_attr("data-status"):
            note = f"Its {rows} rows are on the book's site."
        else:
            continue
        fold.replace_with(_tag("p", note, class_="bc-elsewhere"))


def _article(name: str, page: BeautifulSoup, prefixes: Mapping[str, str]) -> Tag:
    (article,) = page.select("article.bd-article")
    for unwanted in article.select(_SCREEN_ONLY):
        unwanted.decompose()
    for element in article.select("[id]"):
        element["id"] = f"{prefixes[name]}-{element['id']}"
    article.attrs = {"class": "bc-page", "id": prefixes[name]}
    for image in article.select("img"):
        if not urlsplit(str(image["src"])).scheme:
            image["src"] = _beside(name, image["src"])
    for link in article.select("a[href]"):
        address, target = urlsplit(str(link["href"])), _beside(name, link["href"])
        if address.scheme:
            continue
        if target in prefixes:
            anchor = "-".join(filter(None, [prefixes[target], unquote(address.fragment)]))
            link["href"] = f"#{anchor}"
            if FURTHER in target and target != name:
                number = _tag("span", class_="bc-n")
                link.append(_tag("span", "(p. ", number, ")", class_="bc-where"))
            continue
        if target.startswith(_GUIDE) and not link.select("code"):
            link.insert_after(" (in the site's guide)")
        link.unwrap()
    _unfold(article)
    return article


def _part(page: BeautifulSoup) -> str:
    listing = page.select_one("nav.bd-links ul.current")
    caption = listing.find_previous_sibling() if listing else None
    return caption.get_text() if isinstance(caption, Tag) and caption.name == "p" else ""


def _solutions(chapters: list[Chapter]) -> Chapter:
    """Move every solution to one last chapter, and leave in its exercise a link to it."""
    back = _tag("article", _tag("h1", "Solutions"), class_="bc-page", id="solutions")
    for chapter in chapters:
        if not (solutions := chapter.select("div.solution")):
            continue
        title = _tag("h2", f"Chapter {chapter.prefix}{chapter.heading.get_text()}")
        section = _tag("section", title, id=f"solutions-{chapter.number}")
        pairs = zip(chapter.select("div.exercise"), solutions, strict=True)
        for number, (exercise, solution) in enumerate(pairs, 1):
            solution["id"] = anchor = f"solution-{chapter.number}-{number}"
            for box in (exercise, solution):
                label = box.select(".admonition-title")[0].find(string=re.compile(r"Exercise \d"))
                if label is not None:
                    label.replace_with(label.replace("Exercise ", f"Exercise {chapter.number}.", 1))
            page = _tag("span", class_="bc-n")
            see = _tag("a", "Solution on page ", page, class_="bc-see", href=f"#{anchor}")
            exercise.select(".admonition-title")[0].append(see)
            section.append(solution)
        back.append(section)
    return Chapter([back], part="At the back", number="S")


def _number(chapter: Chapter, equations: dict[str, str]) -> None:
    """Put the chapter's number in its figures', tables' and equations'."""
    counts: Counter[str] = Counter()
    for label in chapter.select("figcaption > strong, .bc-caption > strong"):
        if found := _LABEL.fullmatch(label.get_text()):
            counts[found[1]] += 1
            label.string = f"{found[1]} {chapter.number}.{counts[found[1]]}."
    for count, equation in enumerate(chapter.select("div.math:has(> .eqno)"), 1):
        equations[f"#{equation['id']}"] = f"({chapter.number}.{count})"
        equation.select(".eqno")[0].string = f"({chapter.number}.{count})"


def arrange(html: Path) -> tuple[list[Chapter], list[str]]:
    """The chapters of the site in ``html``, from its front page on, and its style sheets."""
    pages = dict(_pages(html))
    prefixes = {name: f"p{number}" for number, name in enumerate(pages)}
    by_name: dict[str, Chapter] = {}
    for name, page in pages.items():
        stem = Path(name).stem.removesuffix(FURTHER)
        by_name.setdefault(stem, Chapter([], _part(page)))
        by_name[stem].articles.append(_article(name, page, prefixes))
    chapters = list(by_name.values())
    last = max(list(by_name).index(name) for name in CHAPTERS if name in by_name)
    # The front page has no number, and whatever follows the last study is an appendix.
    for chapter, number in zip(chapters[1:], [*range(1, last + 1), *ascii_uppercase], strict=False):
        chapter.number = str(number)
    chapters.append(_solutions(chapters))
    equations: dict[str, str] = {}
    for chapter in chapters[1:]:
        _number(chapter, equations)
    for link in (link for chapter in chapters for link in chapter.select("a[href]")):
        if link["href"] in equations and re.fullmatch(r"\(\d+\)", link.get_text()):
            link.string = equations[str(link["href"])]
    styles = pages[_FRONT].select("link[rel=stylesheet]")
    return chapters, [_beside(_FRONT, link["href"]) for link in styles]
