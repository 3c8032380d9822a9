"""What a reader does in a browser: read on a phone, open a solution, and search."""

import re

import pytest
from playwright.sync_api import expect
from test_browser import CUT, OPEN


@pytest.fixture(scope="module")
def phone(browser):
    return browser.new_page(viewport={"width": 360, "height": 740}, has_touch=True, offline=True)


def visit(tab, book, page, query=""):
    tab.goto((book / f"html/{page}.html").as_uri() + query)


def test_each_kind_of_cut_is_noticed(book, phone):
    visit(phone, book, "book/mortality")
    phone.evaluate(OPEN)
    phone.add_style_tag(
        content="""pre { white-space: pre !important; } table { min-width: 600px; }
        .bc-more { mask-image: none; } mjx-math { font-size: 30px !important; }
        mjx-mstyle { display: inline-block !important; }"""
    )
    faults = "\n".join(phone.evaluate(CUT))
    assert all(start in faults for start in ("cut: Z=", "cut: S_hat", "cut: Quantity"))


def test_a_long_formula_is_broken_only_where_it_does_not_fit(book, browser):
    tab = browser.new_page(viewport={"width": 360, "height": 740}, offline=True)
    visit(tab, book, "book/mortality")
    formula = tab.locator("div.bc-broken mjx-math", has=tab.locator("mjx-mstyle")).first
    first, last = (formula.locator("> mjx-mi").nth(k).bounding_box() for k in (0, -1))
    assert last["y"] > first["y"] + 2 * first["height"]
    tab.set_viewport_size({"width": 1440, "height": 900})
    expect(tab.locator("div.bc-broken")).to_have_count(0)
    tab.close()


@pytest.mark.parametrize("page", ["ledger", "guide/parameters", "guide/inputs"])
def test_rows_of_words_are_stacked_on_a_phone(book, phone, page):
    visit(phone, book, f"book/{page}")
    phone.evaluate(OPEN)
    assert phone.locator(".bc-wide").count() == 0
    header = "Tolerance" if page == "ledger" else "Meaning"
    cell = phone.locator(f"td[data-label={header}]").first
    assert header in cell.evaluate("x => getComputedStyle(x, '::before').content")


def test_the_words_of_a_solutions_title_open_it(book, phone):
    visit(phone, book, "book/mortality")
    phone.evaluate("MathJax.startup.promise")
    solutions = phone.locator(".solution")
    assert solutions.locator(".admonition-title a").count() == 0
    for number, solution in enumerate(solutions.all(), 1):
        title = solution.locator(".admonition-title")
        assert f"Solution to Exercise {number}" in title.inner_text()
        title.tap(position={"x": 170, "y": 18})
        expect(solution).not_to_have_class(re.compile("toggle-hidden"))
        assert phone.locator(".solution:not(.toggle-hidden)").count() == number
    assert "#" not in phone.url


def test_a_heading_in_contents_closes_the_drawer(book, phone):
    visit(phone, book, "book/mortality")
    phone.locator(".secondary-toggle").tap()
    phone.locator("dialog[open] a[href='#exercises']").tap()
    expect(phone.locator("dialog[open]")).to_have_count(0)
    expect(phone.locator("#exercises > h2")).to_be_in_viewport()


def found(tab, book, words):
    visit(tab, book, "search", f"?q={words}")
    return [link.get_attribute("href") for link in tab.locator("ul.search a").all()]


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("Leslie", r"book/dredge\.html"),
        ("overdispersion", r"book/survival\.html"),
        ("depletion", r"book/dredge\.html"),
        ("Baranov's", r"book/mortality\.html"),
        ("tows.csv", r"book/guide/inputs\.html#tows-csv$"),
        ("recaptures.csv", r"book/guide/inputs\.html#recaptures-csv$"),
        ("survival.fit", r"book/guide/api/survival\.html#bluecrab\.survival\.fit$"),
        ("survival.Fit", r"book/guide/api/survival\.html#bluecrab\.survival\.Fit$"),
        ("stock.fit()", r"book/guide/api/stock\.html#bluecrab\.stock\.fit$"),
    ],
)
def test_a_search_starts_with_the_place_that_explains_it(book, phone, words, first):
    links = found(phone, book, words)
    assert re.match(first, links[0])
    assert not any("_modules" in link for link in links)


@pytest.mark.parametrize("word", ["stocking", "survivalism", "estimableness", "(*"])
def test_a_word_that_the_book_lacks_has_no_match(book, phone, word):
    assert found(phone, book, word) == []
    assert phone.locator("#search-results").inner_text().strip() == f"No page has “{word}”."


def test_folded_code_is_not_searched(book, phone):
    assert "save_all" in (book / "html/book/dredge-further.html").read_text("utf-8")
    links = found(phone, book, "save_all")
    assert links and all("guide/" in link for link in links)


def test_a_search_from_a_page_quotes_the_word_and_lands_on_it(book, phone):
    visit(phone, book, "book/glossary")
    phone.locator(".search-button").tap()
    phone.keyboard.type("Patuxent\n")
    result = phone.locator("ul.search li:has(a[href*='recreational'])").first
    assert "Patuxent" in result.locator("p.context").inner_text()
    result.locator("a").tap()
    expect(phone.locator("article .highlighted:visible").first).to_be_in_viewport()
    expect(phone.locator("article .highlighted").first).to_have_text("Patuxent")


def test_only_a_whole_source_is_offered(book, phone):
    offered = phone.locator("a.btn-download-source-button")
    for page in ("guide/api/dredge", "guide/figures", "ledger", "references"):
        visit(phone, book, f"book/{page}")
        assert offered.count() == 0
    visit(phone, book, "book/guide/inputs")
    assert offered.get_attribute("href").endswith("_sources/book/guide/inputs.md")
    sources = {path.name: path.read_text("utf-8") for path in book.glob("html/_sources/**/*.md")}
    assert "| Column | Meaning |" in sources["inputs.md"]
    assert not any("% generated" in text for text in sources.values())


def test_the_ledger_has_one_word_for_each_verdict(book, phone):
    visit(phone, book, "book/ledger")
    choices = phone.locator("label:has([name=status])").all_text_contents()
    verdicts = {choice.strip() for choice in choices} - {"all"}
    headers = phone.locator(".bc-counts th").all_text_contents()
    assert verdicts == {"agrees", "differs", "cannot be checked"}
    assert headers[0] == "Paper" and {header.lower() for header in headers[1:4]} == verdicts
    assert verdicts <= set(phone.locator("article em").all_text_contents())
    miles = phone.locator("tr", has_text="Code of the Miles River").first
    assert miles.locator("td").all_text_contents()[1:3] == ["068", "060"]


def test_the_mortality_slider_says_when_m_is_negative(book, phone):
    visit(phone, book, "book/mortality")
    slider, said = phone.get_by_role("slider"), phone.locator(".bc-slider output")
    assert "negative" not in said.inner_text()
    slider.press("End")
    assert re.search("M is −.*negative M is impossible", said.inner_text())
