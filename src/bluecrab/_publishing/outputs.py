"""Pieces of HTML: paragraphs, notes, captions and whole pages. All text is escaped."""

import re
from collections import Counter
from collections.abc import Iterable
from html import escape

from bluecrab._estimators.source import is_known
from bluecrab._publishing.words import SOURCES

# These classes stop MathJax from reading a $ in someone's label as mathematics.
PLAIN = "tex2jax_ignore mathjax_ignore"
_LABEL = re.compile(r"(^|<strong>)(Figure|Table)( \d+)?\.(</strong>|(?= |$))")


def show(html: str, text: str) -> None:
    from IPython.display import display  # a script that only draws need not load it

    display({"text/html": html, "text/plain": text}, raw=True)


def paragraph(text: str, style: str = "bc-prose") -> str:
    return f'<p class="{style} {PLAIN}">{escape(text)}</p>'


def image(alt: str, png_in_base64: str) -> str:
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{escape(png_in_base64)}">'


def document(title: str, style: str, parts: Iterable[str]) -> str:
    """A page that stands alone as one file. It can run no script, and can fetch nothing."""
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"<title>{escape(title)}</title><style>{style}</style></head>\n"
        f"<body>\n<h1>{escape(title)}</h1>\n" + "\n".join(parts) + "\n</body></html>\n"
    )


def caption(label: str, text: str, source: str | None, what_if: bool = False) -> tuple[str, str]:
    """A caption in HTML and in plain text. It ends with whose data are shown, if that is known."""
    if source and is_known(source):
        whose = " and ".join(dict.fromkeys(SOURCES[word] for word in source.split()))
        text = f"{text} {'This is a what-if. ' * what_if}Data: {whose}.".strip()
    return f"<strong>{label}.</strong> {escape(text)}", f"{label}. {text}"


def numbered(output: str, counts: Counter[str], cell_caption: str = "") -> str:
    """Give an output's label the page's next number, and its cell's caption if it has none."""

    def label(found: re.Match[str]) -> str:
        start, kind, had_caption, end = found.groups()
        counts[kind] += 1
        text = "" if had_caption else escape(cell_caption) if start else cell_caption
        return f"{start}{kind} {counts[kind]}.{end} {text}".rstrip()

    return _LABEL.sub(label, output, count=1)
