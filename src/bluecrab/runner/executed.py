"""Read what an executed notebook has to tell, and make it fit to share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbformat.v4 import new_output

from bluecrab._publishing.handoff import data_warnings, revealed
from bluecrab.outputs import paragraph
from bluecrab.tables import Value


@dataclass
class Executed:
    saved: dict[str, dict[str, list[str]]] = field(default_factory=dict)  # each file's column kinds
    warnings: dict[str, str] = field(default_factory=dict)  # each with the source of its data
    stray: list[str] = field(default_factory=list)  # whatever else went to standard error


def _read(output: NotebookNode, found: Executed) -> list[NotebookNode]:
    """Record what an output tells, and give what is shown in its place: a note for a warning."""
    if output.get("name") != "stderr":
        for kind, content in revealed(output.get("data", {}).get("text/html", "")):
            found.saved |= content if kind == "saved" else {}
        return [output]
    warnings, rest = data_warnings(output.text)
    new = {text: source for text, source in warnings.items() if text not in found.warnings}
    found.warnings |= new
    found.stray += [rest] if rest else []
    return [
        new_output("display_data", {"text/html": paragraph(text, "bc-note"), "text/plain": text})
        for text in new
    ]


def tidy(notebook: NotebookNode, chosen: Mapping[str, Value], has_data: bool) -> Executed:
    """Remove paths and timings from a notebook that papermill ran, and return what it tells."""
    del notebook.metadata["papermill"]
    notebook.metadata.pop("jupytext", None)
    lines = [f"{name} = {value!r}" for name, value in chosen.items()]
    lines += ["# This run had a data folder. Set data_dir above to repeat it."] * has_data
    found = Executed()
    for cell in list(notebook.cells):
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = "\n".join(["# Set for this run", *lines])
            cell.metadata["tags"].append("hide-input")
            if not lines:
                notebook.cells.remove(cell)
        if "outputs" in cell:
            cell.outputs = [shown for output in cell.outputs for shown in _read(output, found)]
    return found
