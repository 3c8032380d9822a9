"""Every page, opened from disk in headless Chromium with no network."""

from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect
from support import CHAPTERS, result

OPEN = """async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll("details").forEach(x => x.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(x => x.classList.remove("toggle-hidden"));
  document.body.offsetHeight;  // laying the page out starts the fonts loading
  await document.fonts.ready;
  for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
}"""
# Whatever reaches beyond a box that clips it, unless that is a table's and shows both its cues.
CUT = """() => {
  const all = selector => [...document.querySelectorAll(`article :is(${selector})`)];
  const cued = box => getComputedStyle(box, "::before").content.includes("scrolls sideways")
    && getComputedStyle(box).maskImage != "none";
  const cut = x => {
    if (x.matches("pre, p") && x.scrollWidth > x.clientWidth + 1) return true;
    const { left, right, width } = x.getBoundingClientRect();
    for (let box = x; width && box; box = box.parentElement) {
      if (getComputedStyle(box).overflowX == "visible" && box.tagName != "ARTICLE") continue;
      const edge = box.getBoundingClientRect();
      if (left < edge.left - 2 || right > edge.right + 2) return !(x.closest("table") && cued(box));
    }
  };
  const size = x => parseFloat(getComputedStyle(x).fontSize);
  const words = x => (x.matches("mjx-math") ? x.nextSibling : x).textContent.slice(0, 70);
  return [
    ...all("mjx-math, pre, tr, p, dt, figcaption, output").filter(cut).map(x => "cut: " + words(x)),
    ...all("mjx-math").filter(x => size(x) < 11).map(x => "too small: " + words(x)),
  ];
}"""
FAULTS = """() => {
  const all = selector => [...document.querySelectorAll(selector)];
  const prose = document.body.cloneNode(true);
  const unrendered = /\\$\\$|\\\\[a-z]{2,}\\{|\\$[A-Za-z\\\\]/g;
  const wide = x => x.scrollWidth > x.clientWidth + 1;
  prose.querySelectorAll("pre, code, script, mjx-container").forEach(x => x.remove());
  const shade = colour => colour.match(/[\\d.]+/g).map(Number);
  const behind = x => {
    const [, green, , alpha = 1] = shade(getComputedStyle(x).backgroundColor);
    return alpha > 0.5 ? green : x.parentElement ? behind(x.parentElement) : 255;
  };
  const faint = x => Math.abs(shade(getComputedStyle(x).color)[1] - behind(x)) < 100;
  return [
    ...all("article :is(p, td, th, figcaption)").filter(faint).map(x => "faint: " + x.innerText),
    ...all(".math:not(:has(mjx-container))").map(m => "maths: " + m.innerText),
    ...all("mjx-merror").map(m => "maths: " + m.title),
    ...(prose.textContent.match(unrendered) ?? []).map(x => "markup: " + x),
    ...all("img").filter(i => !i.naturalWidth || !i.alt).map(i => "image: " + i.src),
    ...all("html, article").filter(wide).map(x => "sideways scrolling: " + x.tagName),
  ];
}"""


def watched(browser, width=1280, theme="light"):
    """A tab, and the list to which its errors are added."""
    faults = []
    tab = browser.new_page(
        viewport={"width": width, "height": 800}, color_scheme=theme, offline=True
    )
    tab.on("console", lambda m: m.type == "error" and faults.append(f"console: {m.text}"))
    tab.on("pageerror", lambda error: faults.append(f"script: {error}"))
    tab.on(
        "request",
        lambda r: r.url.startswith(("file:", "data:")) or faults.append(f"network: {r.url}"),
    )
    return tab, faults


@cache
def text_of(path):
    return path.read_text(encoding="utf-8")


def broken(link):
    parts = urlsplit(link)
    target, anchor = Path(url2pathname(parts.path)), unquote(parts.fragment)
    if parts.scheme != "file":
        return False
    return not target.is_file() or bool(anchor and f'id="{anchor}"' not in text_of(target))


def inspect(tab, path):
    tab.goto(path.as_uri())
    links = tab.evaluate("[...document.links].map(a => a.href)")
    tab.evaluate(OPEN)
    faults = tab.evaluate(FAULTS) + tab.evaluate(CUT)
    return faults + [f"link: {link}" for link in set(links) if broken(link)]


@pytest.mark.parametrize(
    ("width", "theme"), [(1280, "light"), (1280, "dark"), (360, "light"), (360, "dark")]
)
def test_every_page(book, browser, width, theme):
    tab, faults = watched(browser, width, theme)
    pages = [*sorted(book.glob("html/book/**/*.html")), book / "html/search.html"]
    assert len(pages) > 20
    for path in [*pages, max(book.glob("html/_modules/*/**/*.html"))]:
        faults += [f"{path.name}: {fault}" for fault in inspect(tab, path)]
        assert tab.get_attribute("html", "data-theme") == theme
    assert not faults, "\n".join(faults)


def test_the_index_leads_to_the_front_page_and_search_finds_a_chapter(book, browser):
    tab, faults = watched(browser)
    tab.goto((book / "html/index.html").as_uri())
    tab.wait_for_url("**/intro.html")
    tab.goto((book / "html/search.html").as_uri() + "?q=Greenwood")
    tab.wait_for_selector("#search-results a[href*='juvenile.html']")
    assert faults == []


def test_a_citation_marks_its_reference(book, browser):
    tab, _ = watched(browser)
    tab.goto((book / "html/book/background.html").as_uri())
    tab.locator("article a[href^='references.html#']").first.click()
    colour = tab.locator(":target").evaluate("x => getComputedStyle(x).backgroundColor")
    assert colour != "rgba(0, 0, 0, 0)"


LESSON = """async () => {
  await window.MathJax?.startup?.promise;
  const top = x => x.getBoundingClientRect().top + scrollY;
  const end = top(document.querySelector("#exercises"));
  const tables = [...document.querySelectorAll("article table")].filter(x => top(x) < end);
  return [end / innerHeight, tables.length, Math.max(0, ...tables.map(x => x.offsetWidth))];
}"""


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_lesson_fits_one_class_and_its_tables_fit_a_phone(book, browser, chapter):
    tab = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
    tab.goto((book / f"html/book/{chapter}.html").as_uri())
    screens, tables, _ = tab.evaluate(LESSON)
    assert screens <= 14 and tables <= 6
    tab.set_viewport_size({"width": 390, "height": 844})
    assert tab.evaluate(LESSON)[2] <= tab.locator("article").bounding_box()["width"]
    tab.close()


def test_a_table_that_is_too_wide_says_so_and_fades_until_its_end(book, browser):
    tab, _ = watched(browser, 360)
    tab.goto((book / "html/book/dredge-further.html").as_uri())
    box = tab.locator(".bc-wide:visible").first
    assert "scrolls sideways" in box.evaluate("x => getComputedStyle(x, '::before').content")
    expect(box).not_to_have_css("mask-image", "none")
    box.evaluate("x => x.scrollLeft = x.scrollWidth")
    expect(box).to_have_css("mask-image", "none")


def test_the_ledger_filters_with_no_script(book, browser):
    tab = browser.new_page(java_script_enabled=False, offline=True)
    tab.goto((book / "html/book/ledger.html").as_uri())
    ledger, rows = result(book, "ledger"), tab.locator(".bc-entries:visible tbody tr")
    assert rows.count() == len(ledger)
    for name, value in (("paper", "lambert2006"), ("status", "differs"), ("kind", "estimate")):
        tab.check(f"#{name}-{value}")
        ledger = ledger[ledger[name] == value]
        assert rows.count() == len(ledger) > 0
        assert not tab.locator(".bc-no-match").is_visible()
    tab.check("#status-not_reproducible")  # such an entry has no kind
    assert rows.count() == 0
    assert tab.locator(".bc-no-match").is_visible()


def test_each_kind_of_fault_is_noticed(browser, tmp_path):
    (path := tmp_path / "bad.html").write_text(
        '<article><p class="math">x</p>$y$<img src="no.png"><a href="#no">a</a>'
        '<p style="width: 3000px; color: #eee">wide</p></article><script>fetch("http://localhost:1/")</script>'
    )
    tab, faults = watched(browser)
    kinds = {fault.split(":")[0] for fault in inspect(tab, path) + faults}
    assert kinds >= {
        "faint",
        "maths",
        "markup",
        "image",
        "link",
        "sideways scrolling",
        "console",
        "network",
    }
