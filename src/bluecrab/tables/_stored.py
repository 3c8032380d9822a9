"""Checked tables kept on disk for the length of a run, so that its folder is parsed once."""

import pickle
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bluecrab.tables._groups import Content


def store(value: object, path: Path) -> None:
    with path.open("xb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)


def load(path: Path) -> Any:
    """Unpickling can run code, so the ``path`` must be in a run's own private scratch folder."""
    with path.open("rb") as file:
        return pickle.load(file)


class Stored(Mapping[str, Content]):
    """A group's tables, of which none is held in memory: each use loads its own copy."""

    def __init__(self, content: Mapping[str, Content], folder: Path) -> None:
        folder.mkdir()
        self._paths = {name: folder / str(number) for number, name in enumerate(content)}
        for name, path in self._paths.items():
            store(content[name], path)

    def __getitem__(self, name: str) -> Content:
        content: Content = load(self._paths[name])
        return content

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)
