"""The guide's reference tables, written from the schemas and the chapters' parameter cells."""

import inspect
import re
from collections.abc import Iterable, Sequence
from importlib import import_module

from bluecrab.chapters import CHAPTERS, takes
from bluecrab.tables import BY_STUDY, DNR_TOWS, GROUP_OF, GROUPS, PARAMETERS, SCHEMAS, Schema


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


def _is_main(member: object) -> bool:
    """Whether an analyst would call it: those functions have an example, and say what they give."""
    sections = re.findall(r"^(\w+)\n-+$", inspect.getdoc(member) or "", re.M)
    return "Examples" in sections and ("Returns" in sections or inspect.isclass(member))


def _autodoc(name: str, members: Iterable[str]) -> str:
    module = import_module(name)
    kinds = {each: inspect.isclass(getattr(module, each)) for each in members}
    return "\n".join(
        f".. autoclass:: {name}.{each}\n   :members:\n"
        if is_class
        else f".. autofunction:: {name}.{each}\n"
        for each, is_class in kinds.items()
    )


def api(*names: str) -> str:
    """The public members of these modules: the main functions, their results, and the helpers."""
    parts: dict[str, list[str]] = {"Main functions": [], "Results": [], "The chapters' helpers": []}
    for name in names:
        module = import_module(name)
        members = {each: getattr(module, each) for each in module.__all__}
        main = [each for each, member in members.items() if _is_main(member)]
        results = [e for e, member in members.items() if inspect.isclass(member) and e not in main]
        helpers = [e for e, m in members.items() if inspect.isfunction(m) and e not in main]
        for section, listed in zip(parts.values(), (main, results, helpers), strict=True):
            section += [_autodoc(name, listed)] if listed else []
    return "\n\n".join(
        f"## {title}\n\n```{{eval-rst}}\n{''.join(section)}```"
        for title, section in parts.items()
        if section
    )


def figures() -> str:
    package = import_module("bluecrab.figures")
    general = [name for name in package.__all__ if callable(getattr(package, name))]
    sections = {"For any table": _autodoc(package.__name__, general)}
    for name in (name for name in package.__all__ if name not in general):
        module = getattr(package, name)
        sections[name.capitalize()] = _autodoc(module.__name__, module.__all__)
    return "\n\n".join(
        f"## {title}\n\n```{{eval-rst}}\n{text}```" for title, text in sections.items()
    )
