"""The guide's reference tables, written from the schemas and the chapters' parameter cells."""

from collections.abc import Iterable, Sequence
from importlib import import_module

from bluecrab._publishing.contents import CHAPTERS
from bluecrab.runner.parameters import RULES, defaults
from bluecrab.tables import BY_STUDY, DNR_TOWS, GROUP_OF, GROUPS, SCHEMAS, Schema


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


def parameters() -> str:
    sections = []
    for chapter in CHAPTERS:
        rows = [
            (f"`{name}`", f"`{value}`", RULES[name].meaning, RULES[name].allowed)
            for name, value in defaults(chapter).items()
        ]
        table = _markdown(["Name", "Default", "Meaning", "Takes"], rows) if rows else "None."
        sections.append(f"## {chapter.capitalize()}\n\n{table}")
    return "\n\n".join(sections)


def figures() -> str:
    modules = {"For any table": "bluecrab.figures"}
    for name in import_module("bluecrab.figures").__all__:
        if name not in ("curves", "forest"):
            modules[name.capitalize()] = f"bluecrab.figures.{name}"
    return "\n\n".join(
        f"## {title}\n\n```{{eval-rst}}\n.. automodule:: {module}\n   :members:\n```"
        for title, module in modules.items()
    )
