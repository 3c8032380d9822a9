"""The guide's reference tables, written from the schemas and the chapters' parameter cells.

Run this module to renew the tables in the guide's pages.
"""

import inspect
import re
from collections.abc import Iterable, Sequence
from importlib import import_module

from bluecrab.bundle import BOOK
from bluecrab.chapters import CHAPTERS, takes
from bluecrab.tables import BY_STUDY, DNR_TOWS, GROUP_OF, GROUPS, PARAMETERS, SCHEMAS, Schema

PAGES = [BOOK / "guide" / name for name in ("inputs.md", "parameters.md")]


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _file(name: str) -> str:
    return f"`{name}{'_<study>' * (name in BY_STUDY)}.csv`"


def _section(title: str, schema: Schema) -> str:
    rows = [
        (f"[`{c.name}`]" if c.optional else f"`{c.name}`", c.meaning, c.allowed)
        for c in schema.columns
    ]
    if schema.rest:
        rows.append((schema.rest.name, schema.rest.meaning, schema.rest.allowed))
    key = f" No two rows may share their {', '.join(schema.key)}." if schema.key else ""
    table = _markdown(["Column", "Meaning", "Holds"], rows)
    return f"### {title}\n\nGroup: {GROUP_OF[schema.name]}. {schema.meaning}{key}\n\n{table}"


def groups() -> str:
    rows = [
        (
            group,
            ", ".join(" or ".join(map(_file, n)) for n in needs),
            ", ".join(map(_file, optional)),
        )
        for group, (needs, optional) in GROUPS.items()
    ]
    return _markdown(["Group", "Needs", "May also have"], rows)


def tables() -> str:
    sections = [_section(_file(name), schema) for name, schema in SCHEMAS.items()]
    sections.insert(1, _section("`tows.csv` from Maryland DNR", DNR_TOWS))
    return "\n\n".join(sections)


def _parameter(name: str) -> tuple[str, ...]:
    each = PARAMETERS[name]
    default = f"`{each.bay}`, for the bay only" if each.about else f"`{each.default}`"
    return f"`{name}`", default, each.column.meaning, each.column.allowed


def parameters() -> str:
    sections = []
    for chapter in CHAPTERS:
        rows = [_parameter(name) for name in takes(chapter)]
        table = _markdown(["Name", "Default", "Meaning", "Takes"], rows) if rows else "None."
        sections.append(f"## {chapter.capitalize()}\n\n{table}")
    return "\n\n".join(sections)


def renewed(page: str) -> str:
    """The text of a ``page``, with today's tables between each pair of its marks."""
    writers = {write.__name__: write for write in (groups, tables, parameters)}
    return re.sub(
        r"(<!-- (\w+): written by [^\n]*-->\n).*?(?=<!-- end -->)",
        lambda found: f"{found[1]}\n{writers[found[2]]()}\n\n",
        page,
        flags=re.S,
    )


def api(*modules: str) -> str:
    """The functions and classes that these ``modules`` list in ``__all__``."""
    lines = []
    for name in modules:
        module = import_module(name)
        for each in module.__all__:
            if inspect.isclass(member := getattr(module, each)):
                lines.append(f".. autoclass:: {name}.{each}\n   :members:\n")
            elif inspect.isfunction(member):
                lines.append(f".. autofunction:: {name}.{each}\n")
    return "\n".join(["```{eval-rst}", *lines, "```"])


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(renewed(path.read_text("utf-8")), "utf-8", newline="\n")
