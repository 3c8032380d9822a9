// On the search page: put chapters above Python names, quote each match, and link to the word itself.
"use strict";

Scorer.score = ([page, , , pythonName, score]) => {
  if (pythonName || /^book\/guide\/(api|figures)/.test(page)) return score - 1000;
  if (page.endsWith("-further")) return score - 0.5;  // a lesson wins a tie
  return page.startsWith("book/guide/") ? score - 100 : score;
};

function excerpt(text, words) {
  const lower = text.toLowerCase();
  const word = words.find((each) => lower.includes(each));
  if (!word) return [null, ""];
  const at = lower.indexOf(word);
  const paragraph = Object.assign(document.createElement("p"), { className: "context" });
  const mark = Object.assign(document.createElement("span"), { className: "highlighted" });
  mark.textContent = text.slice(at, at + word.length);
  const before = text.slice(Math.max(at - 100, 0), at).replace(/^\S*\s/, "");
  const after = text.slice(at + word.length, at + 140).replace(/\s\S*$/, "");
  paragraph.append(`… ${before}`, mark, `${after} …`);
  return [paragraph, word];
}

new MutationObserver(() => {
  const typed = document.querySelector("input[name=q]:focus")?.value
    || new URLSearchParams(location.search).get("q") || "";
  const words = typed.toLowerCase().split(/\s+/).filter((word) => word && ![...stopwords].includes(word));
  // The whole phrase is best, then a word, and then its stem, which is what the index matched.
  const wanted = [typed.toLowerCase().trim(), ...words, ...words.map((word) => new Stemmer().stemWord(word))];
  for (const link of document.querySelectorAll("ul.search li > a:not([data-quoted])")) {
    link.dataset.quoted = "";
    const [page, anchor] = link.getAttribute("href").split("#");
    if (anchor) continue;  // a heading or a Python name, which is already the place to land
    const [paragraph, word] = excerpt(PAGE_TEXTS[page] ?? "", wanted);
    if (!paragraph) continue;
    link.parentElement.append(paragraph);
    link.href = `${page}?find=${encodeURIComponent(word)}`;
  }
}).observe(document.documentElement, { childList: true, subtree: true });
