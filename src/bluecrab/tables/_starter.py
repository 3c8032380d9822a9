"""Start a data folder, or a description of one."""

from pathlib import Path

from bluecrab.bundle import PUBLISHED
from bluecrab.tables._cells import LAYOUT, File
from bluecrab.tables._columns import Schema
from bluecrab.tables._describe import draft_layout
from bluecrab.tables._folder import list_files
from bluecrab.tables._layout import is_layout
from bluecrab.tables._schema import BY_STUDY, GROUP_OF, SCHEMAS

_INTRODUCTION = """\
These files are templates, and are not read where they are. To use one, copy it to the folder
above, fill it in, and run bluecrab check on that folder. Replace "mystudy" with your study's name.
Columns marked optional may be deleted. The files of one group go together.
"""


def _description(schema: Schema) -> str:
    lines = [f"{schema.name} (group: {GROUP_OF[schema.name]})", schema.meaning]
    for column in filter(None, (*schema.columns, schema.rest)):
        lines.append(
            f"  {column.name}{' (optional)' * column.optional}: {column.meaning} [{column.allowed}]"
        )
    return "\n".join(lines)


def _contents(theirs: list[File]) -> dict[str, bytes]:
    published = list_files(PUBLISHED)
    # A copy beside the user's own table of that group would clash with it, or pass for theirs.
    taken = {GROUP_OF[file.table] for file in theirs}
    contents = {
        file.path.name: file.path.read_bytes()
        for file in published
        if GROUP_OF[file.table] not in taken
    }
    copied = {file.table for file in published} - {"periods"}
    blank = [schema for schema in SCHEMAS.values() if schema.name not in copied]
    for schema in blank:
        name = schema.name + "_mystudy" * (schema.name in BY_STUDY)
        header = ",".join(column.name for column in schema.columns)
        contents[f"templates/{name}.csv"] = f"{header}\n".encode()
    guide = "\n\n".join([_INTRODUCTION.strip(), *map(_description, blank)])
    return contents | {"templates/README.txt": f"{guide}\n".encode()}


def start_folder(folder: Path) -> list[str]:
    """Copy the published tables and write the templates. Returns a line on each file."""
    (folder / "templates").mkdir(parents=True, exist_ok=True)
    theirs = list_files(folder)
    lines = [f"kept     {file.path.name}" for file in theirs]
    lines = list(dict.fromkeys(lines))  # a workbook may hold several tables
    for name, content in _contents(theirs).items():
        try:
            with (folder / name).open("xb") as file:
                file.write(content)
            lines.append(f"created  {name}")
        except FileExistsError:
            lines.append(f"kept     {name}")
    return lines


def describe_folder(folder: Path) -> list[str]:
    """Write a draft bluecrab.toml, unless there is one. Returns the draft, and what to do next."""
    draft = draft_layout(folder)
    if kept := [path.name for path in folder.iterdir() if is_layout(path)]:
        return [draft, f"kept     {kept[0]}, as it was. The draft above is not saved."]
    with (folder / LAYOUT).open("x", encoding="utf-8") as file:
        file.write(draft)
    then = f'Check its guesses, settle each TO DO, then run: bluecrab check "{folder}"'
    return [draft, f"created  {LAYOUT}, as above.", then]
