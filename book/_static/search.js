// The search page. It lists the best section of each page in PAGES, which texts.js defines.
"use strict";

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// A pattern for words as they were typed. A long one may be the start of a word, as in "deplet".
function pattern(words) {
  const spelled = words.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/['’]/g, "['’]");
  const end = words.length > 3 ? "" : "s?(?![\\p{L}\\p{N}])";
  return new RegExp(`(?<![\\p{L}\\p{N}])${spelled}${end}`, "giu");
}

const count = (text, wanted) => text.match(wanted)?.length ?? 0;

function weight({ address, lesson }) {
  if (/^book\/guide\/(api|figures)/.test(address)) return 0.2;
  return lesson ? 1 : address.startsWith("book/guide/") ? 0.4 : 0.6;
}

// A page's best section and its score, or nothing if no section has every word.
function match(page, words) {
  const typed = words.join(" ");
  const phrase = pattern(typed);
  const patterns = words.map(pattern);
  const isName = /\w[._]\w/.test(typed);  // of a file or a function, whose own section comes first
  const ends = (heading, name) => isName && `.${heading}`.endsWith(`.${name}`);
  const found = page.sections
    .filter(({ heading, text }) => patterns.every((word) => count(`${heading} ${text}`, word)))
    .map((section) => {
      const { heading, defines, text } = section;
      const teaches = count(defines, phrase) ? 4 : count(heading, phrase) ? 3 : 0;
      const named = ends(heading, typed) + ends(heading.toLowerCase(), typed.toLowerCase());
      return { section, uses: count(text, phrase), bonus: 1000 * named + teaches };
    })
    .sort((a, b) => b.bonus - a.bonus || b.uses - a.uses);
  if (!found.length) return [];
  const uses = found.reduce((sum, each) => sum + each.uses, 0);
  const score = weight(page) * (found[0].bonus + Math.log2(1.1 + uses));
  return { page, score, section: found[0].section, patterns: [phrase, ...patterns] };
}

function listItem({ page, section: { anchor, heading, text }, patterns }) {
  const hits = patterns.flatMap((each) => [...text.matchAll(each)]);
  const hit = hits.find(({ index }) => text[index - 1] !== ".") ?? hits[0];  // prose before a call in code
  const [word, at] = hit ? [hit[0], hit.index] : ["", 0];
  const atHeading = !hit || count(heading, patterns[0]);
  const link = element("a", {
    href: `${page.address}${atHeading ? "" : `?find=${encodeURIComponent(word)}`}#${anchor}`,
    textContent: [...new Set([page.sections[0].heading, heading])].join(" › "),
  });
  const excerpt = element("p", { className: "context" });
  excerpt.append(
    at > 100 ? text.slice(at - 100, at).replace(/^\S*\s/, "… ") : text.slice(0, at),
    element("span", { className: "highlighted", textContent: word }),
    text.slice(at + word.length, at + 160).replace(/\s\S*$/, " …"),
  );
  const item = element("li");
  item.append(link, excerpt);
  return item;
}

{
  const typed = new URLSearchParams(location.search).get("q") ?? "";
  const field = document.querySelector(".bd-search-container input");
  field.value = typed;
  field.focus();
  const words = typed.match(/[\p{L}\p{N}](\S*[\p{L}\p{N}])?/gu);
  if (typed) {
    const found = words ? PAGES.flatMap((page) => match(page, words)) : [];
    document.querySelector("ul.search").append(...found.sort((a, b) => b.score - a.score).map(listItem));
    document.querySelector("#search-results p").textContent = found.length
      ? `Found on ${found.length} ${found.length > 1 ? "pages" : "page"}.`
      : `No page has “${typed}”.`;
  }
}
