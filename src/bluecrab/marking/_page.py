"""One page of the students' words, plots and code, question by question. All text is escaped."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import escape

from nbformat import NotebookNode

from bluecrab.labs import HandedIn, Task, page_title, plain
from bluecrab.marking._run import Outcome
from bluecrab.templates import render


def document(title: str, style: str, parts: list[str]) -> str:
    return render("parts", title=title, style=style, parts=parts)


def image(alt: str, png: str) -> str:
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{escape(png)}">'


_STYLE = """
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 48rem; margin: auto; padding: 1rem; }
h2, h3 { margin-top: 2.5rem; }
h4 { margin: 0; overflow-wrap: anywhere; }
h4 span, summary, .none { color: #555; font-weight: normal; }
article { border-top: 1px solid #ccc; padding: 0.7rem 0; break-inside: avoid; }
blockquote { margin: 0 0 1rem; padding: 0.3rem 1rem; background: #f1f4f7; }
.text, pre { white-space: pre-wrap; overflow-wrap: anywhere; margin: 0.4rem 0; }
img { max-width: min(100%, 26rem); }
"""
_ABOUT = """<p>Each question that asks for words, a plot or a function is followed by every
student's answer. Text is shown as it was typed. The scores are in marks.csv.</p>"""


@dataclass(frozen=True)
class Marked:
    """A lab that has been run. ``results`` has the word for each exercise in ``marks.csv``."""

    name: str
    work: HandedIn
    outcome: Outcome
    results: dict[int, str]


def _text(text: str) -> str:
    return f'<p class="text">{escape(text)}</p>'


def _prose(cells: Iterable[NotebookNode]) -> str:
    texts = (plain(cell.source) for cell in cells if cell.cell_type == "markdown")
    return "".join(f"<p>{escape(part)}</p>" for text in texts for part in text.split("\n\n"))


def _answer(marked: Marked, task: Task) -> Iterator[str]:
    number = task.exercise.number
    about = f"seed {marked.work.seed}" + f", {marked.results[number]}" * bool(task.answers)
    yield f"<article><h4>{escape(marked.name)} <span>({about})</span></h4>"
    if words := marked.work.own_text(number, code=False):
        yield _text(words)
    elif task.explain:
        yield '<p class="none">No written answer.</p>'
    plots = marked.outcome.plots.get(number, [])
    yield from (image("A plot", plot) for plot in plots)
    if task.plot and not plots:
        yield '<p class="none">No plot.</p>'
    if code := marked.work.own_text(number, code=True):
        unfolded = " open" * bool(task.cases)
        yield f"<details{unfolded}><summary>Code</summary><pre>{escape(code)}</pre></details>"
    yield "</article>"


def _question(task: Task, labs: list[Marked]) -> Iterator[str]:
    exercise = task.exercise
    if not (task.explain or task.plot or task.cases):  # only those who wrote something unasked
        labs = [marked for marked in labs if marked.work.own_text(exercise.number, code=False)]
    if labs:
        yield f"<h3>{escape(exercise.heading)}</h3><blockquote>{_prose(exercise.statement)}"
        yield f"<details><summary>The book's answer</summary>{_prose(exercise.solution)}"
        yield f"<pre>{escape(task.solution)}</pre></details></blockquote>"
    for marked in labs:
        yield from _answer(marked, task)


def answers_page(labs: list[Marked]) -> str:
    parts = []
    for lab in dict.fromkeys(marked.work.lab for marked in labs):
        parts.append(f"<h2>{escape(page_title(lab.chapter))} (edition {lab.edition})</h2>")
        for task in lab.tasks.values():
            parts += _question(task, [marked for marked in labs if marked.work.lab is lab])
    body = parts or ["<p>None of the files is a lab.</p>"]
    return document("The students’ answers", _STYLE, [_ABOUT, *body])
