// On every page: land on the word that was searched for, and say when a table scrolls sideways.
"use strict";

async function landOn(word) {
  const article = document.querySelector("article.bd-article");
  await window.MathJax?.startup?.promise;  // typesetting moves the text
  const pattern = word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/ /g, "\\s+");
  const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  const places = [];
  while (texts.nextNode()) {
    const text = texts.currentNode;
    const found = text.data.match(new RegExp(pattern, "i"));
    if (found && !text.parentElement.closest("svg, style, script, mjx-container")) {
      places.push([text, found.index, found.index + found[0].length]);
    }
  }
  const marks = places.map(([text, start, end]) => {
    if (text.parentElement.matches(".highlighted")) return text.parentElement;
    const range = new Range();
    range.setStart(text, start);
    range.setEnd(text, end);
    const mark = Object.assign(document.createElement("span"), { className: "highlighted" });
    range.surroundContents(mark);
    return mark;
  });
  const first = marks.find((mark) => !mark.closest("details:not([open]), .toggle-hidden")) ?? marks[0];
  if (!first) return;
  for (let box = first; box; box = box.parentElement) {
    if (box.tagName === "DETAILS") box.open = true;
    box.classList.remove("toggle-hidden");
  }
  first.scrollIntoView({ block: "center", behavior: "instant" });
}

{
  const word = new URLSearchParams(location.search).get("find");
  if (word) localStorage.removeItem("sphinx_highlight_terms");  // or Sphinx marks the stems too
  addEventListener("load", () => {
    if (word) landOn(word);
    const watch = new ResizeObserver((changes) => changes.forEach(({ target }) => {
      target.classList.toggle("bc-wide", target.scrollWidth > target.clientWidth + 1);
    }));
    document.querySelectorAll(".bc-scroll, .pst-scrollable-table-container").forEach((box) => watch.observe(box));
  });
}
