// On every page: fit formulas and tables to the screen, close the drawer, and land on a search.
"use strict";

const each = (selector, action) => document.querySelectorAll(selector).forEach(action);

// Do something to a box now, and whenever its size changes, as it does when a fold opens.
function onResize(box, action) {
  new ResizeObserver(() => requestAnimationFrame(action)).observe(box);
}

// MathJax cannot break lines. Put each part between \qquads on its own, and then shrink the rest.
function fitFormula(holder) {
  const formula = holder.querySelector("mjx-math");
  const share = () => formula.parentElement.clientWidth / formula.offsetWidth;
  holder.classList.remove("bc-broken");
  formula.style.fontSize = "";
  if (share() < 1) holder.classList.add("bc-broken");
  if (share() < 1) formula.style.fontSize = `${98 * share()}%`;
}

// Give each cell its column's header, with which book.css can stack the row on a phone.
function labelCells(table) {
  const headers = [...table.rows[0].cells].map((cell) => cell.textContent);
  for (const cell of table.querySelectorAll("td")) cell.dataset.label = headers[cell.cellIndex];
  table.classList.add("bc-stacks");
}

function cueScrolling(box) {
  const cue = () => {
    box.classList.toggle("bc-wide", box.scrollWidth > box.clientWidth + 1);
    box.classList.toggle("bc-more", box.scrollWidth > box.clientWidth + box.scrollLeft + 1);
  };
  onResize(box, cue);
  box.addEventListener("scroll", cue);
}

// Mark a word in the section that the address names, and go to the first that is in view.
function landOn(word) {
  const target = document.querySelector(":target");
  const section = target?.matches("dt") ? target.nextElementSibling : target;
  const pattern = new RegExp(word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/ /g, "\\s+"), "i");
  const texts = document.createTreeWalker(section ?? document.querySelector("article"), NodeFilter.SHOW_TEXT);
  const ranges = [];
  while (texts.nextNode()) {
    const text = texts.currentNode;
    const found = text.data.match(pattern);
    if (found && !text.parentElement.closest("svg, style, script, mjx-container, details.hide")) {
      const range = new Range();
      range.setStart(text, found.index);
      range.setEnd(text, found.index + found[0].length);
      ranges.push(range);
    }
  }
  const marks = ranges.map((range) => {
    const mark = Object.assign(document.createElement("span"), { className: "highlighted" });
    range.surroundContents(mark);
    return mark;
  });
  const first = marks.find((mark) => !mark.closest("details:not([open]), .toggle-hidden")) ?? marks[0];
  if (!first) return;
  for (let box = first; box; box = box.parentElement) {
    if (box.tagName === "DETAILS") box.open = true;
    if (box.matches(".toggle-hidden")) box.querySelector(".toggle-button").click();
  }
  first.scrollIntoView({ block: "center", behavior: "instant" });
}

// On a phone the theme shows its sidebars as dialogs, which a link within the page leaves open.
addEventListener("click", ({ target }) => target.closest("dialog a[href]")?.closest("dialog").close());

addEventListener("load", async () => {
  each(".bc-ledger table, .bc-counts table, table.table:has(code)", labelCells);
  each(".bc-scroll, .pst-scrollable-table-container", cueScrolling);
  await window.MathJax?.startup?.promise;  // typesetting moves the text
  each("article .math:has(mjx-math)", (holder) => onResize(holder.parentElement, () => fitFormula(holder)));
  const word = new URLSearchParams(location.search).get("find");
  if (word) landOn(word);
});
