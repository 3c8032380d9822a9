"""What the analyst should know of a run: each warning and note, with what it is about."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from nbformat import NotebookNode

from bluecrab import outputs
from bluecrab.chapters import reads, takes
from bluecrab.results import EXAMPLES
from bluecrab.tables import GROUP_OF, GROUPS, LAYOUT, Data, what_to_add


class Entry(NamedTuple):
    """Something ``left out``, a ``warning`` or a ``note``, with the files and results concerned."""

    kind: str
    text: str
    files: list[str]
    results: list[str]
    chapter: str = ""

    @property
    def line(self) -> str:
        """As the terminal shows it."""
        return f"{self.chapter}: {self.text}" if self.chapter else self.text


def _files(data: Data, groups: list[str]) -> list[str]:
    inputs = data.inputs()
    return list(
        inputs[(inputs["source"] == "yours") & inputs["group"].isin(groups)]["file"].unique()
    )


def _warnings(chapter: str, notebook: NotebookNode, data: Data) -> Iterator[Entry]:
    saved = [
        x
        for x in outputs.items(notebook, "saved")
        if x["file"].split("/")[0] not in (EXAMPLES, "ledger")
    ]
    for note in outputs.items(notebook, "note"):
        source = note.get("warns_of")
        # A warning about the bundled data is just part of the book, unless a parameter is set.
        if source == "yours" or (source and data.chosen and data.subject != "own"):
            groups = [GROUP_OF.get(name, "tag returns") for name in note["tables"]]
            files = _files(data, groups or reads(chapter) or list(GROUPS))
            alike = [x for x in saved if set(x["tables"]) & set(note["tables"])] or saved
            results = (
                [note["left_out"]] if note["left_out"] else [f"{x['file']}.csv" for x in alike]
            )
            where = chapter + " (simulated data)" * (source == "simulated")
            kind = "left out" if note["left_out"] else "warning"
            yield Entry(kind, note["text"], files, results, where)


def entries(executed: Mapping[str, NotebookNode], data: Data) -> list[Entry]:
    """What the ``executed`` chapters and the reading of ``data`` have to tell, each thing once."""
    told: dict[str, Entry] = {}
    for chapter, notebook in executed.items():
        for entry in _warnings(chapter, notebook, data):
            told.setdefault(entry.text, entry)
    if wanted := what_to_add(data, {name for chapter in executed for name in takes(chapter)}):
        told[wanted] = Entry("left out", wanted, [LAYOUT], ["the results that name these lines"])
    for note, group in data.notes_by_group().items():
        users = [f"the {name} chapter" for name in executed if group in (reads(name) or GROUPS)]
        told[note] = Entry("note", note, _files(data, [group]) or ["as named above"], users)
    return list(told.values())
