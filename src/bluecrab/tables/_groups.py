"""Read a group's tables together, and check them against each other."""

from typing import TypeAlias

import pandas as pd

from bluecrab.errors import InputError, refuse
from bluecrab.survival import Study
from bluecrab.tables._cells import LAYOUT, File, squash
from bluecrab.tables._checks import CHECKS
from bluecrab.tables._columns import Schema
from bluecrab.tables._reader import read_table
from bluecrab.tables._review import review_group
from bluecrab.tables._schema import DNR_TOWS, GROUP_OF, GROUPS, SCHEMAS
from bluecrab.tables._studies import period_label, read_studies
from bluecrab.tables._table import Report, Table
from bluecrab.text import listing

Content: TypeAlias = pd.DataFrame | Study


def layouts(file: File) -> list[Schema]:
    """The layouts that a file may have. DNR's has its own headers, so it takes no mapping."""
    rules = file.rules
    plain = rules.columns or rules.fixed or rules.codes or rules.multiply or rules.counted
    return [SCHEMAS[file.table], *([DNR_TOWS] if file.table == "tows" and not plain else [])]


def in_group(files: list[File], group: str) -> list[File]:
    return [file for file in files if GROUP_OF[file.table] == group]


def lacking(group: str, have: set[str]) -> list[tuple[str, ...]]:
    """The needs of a group that these tables leave unmet."""
    if have == {"depletion"}:  # the experiments alone give q
        return []
    return [need for need in GROUPS[group][0] if not have & set(need)]


def _missing(group: str, files: list[File]) -> list[str]:
    ending = f"_{files[0].study or '<study>'}" if group == "tag returns" else ""
    return [
        f"{' or '.join(f'{name}{ending}.csv' for name in need)} is missing. The {group} group "
        f"comes wholly from one folder, and this one has {'; '.join(f.name for f in files)}. "
        f"If the table is there under another name, say so in {LAYOUT}"
        for need in lacking(group, {file.table for file in files})
    ]


def _read_studies(files: list[File], report: Report) -> dict[str, Study]:
    studies: dict[str, Study] = {}
    for name in dict.fromkeys(file.study for file in files):
        mine = [file for file in files if file.study == name]
        paths = {file.table: file for file in mine}
        with report.collecting():
            refuse(_missing("tag returns", mine))
            if "recoveries" in paths and "tags" in paths:
                both = f"{paths['recoveries'].name} and {paths['tags'].name}"
                raise InputError(f"{both} are one study. Keep one")
            for title, study in read_studies(paths, report).items():
                if studies.setdefault(f"recoveries_{title}", study) is not study:
                    raise InputError(f"two files give a study named {title}. Rename one")
    return studies


def _match_periods(covariates: Table, studies: dict[str, Study]) -> None:
    periods = covariates.frame["period"].map(period_label, na_action="ignore")
    covariates.frame["period"] = periods
    known = [period for study in studies.values() for period in study.periods]
    if known and not set(map(squash, periods.dropna())) & set(map(squash, known)):
        covariates.note(
            f"its periods ({listing(periods.dropna(), 5)}) match none of the studies' "
            f"({listing(dict.fromkeys(known), 5)}), so no covariate can be used. Label them alike"
        )


def _finished(table: Table) -> pd.DataFrame:
    frame = table.clean()
    if table.schema.name == "tows" and "station" not in frame:  # each is a station of its own
        return frame.assign(station=(frame.index + 1).astype(str))
    if table.schema.name == "lab_survival" and "count" in frame:  # a row for each crab
        rows = frame.index.repeat(frame.pop("count").fillna(1).astype(int))
        return frame.loc[rows].reset_index(drop=True)
    return frame


def read_group(
    group: str, files: list[File], report: Report, *, reviewed: bool = True
) -> dict[str, Content]:
    """A group's tables by name, and its studies as ``recoveries_<study>``; none after a problem."""
    by_study = [file for file in files if file.study]
    studies = _read_studies(by_study, report)
    files = [file for file in files if not file.study]
    tables = {}
    for file in files:
        with report.collecting():
            tables[file.table] = read_table(file, layouts(file), report)
    report.problems += (missing := _missing(group, files) if not by_study else [])
    if "covariates" in tables:
        _match_periods(tables["covariates"], studies)
    if group in CHECKS and not missing and len(tables) == len(files):
        CHECKS[group](tables)
    if report.problems:
        return {}
    if reviewed:
        review_group(tables)
    return {**studies, **{name: _finished(table) for name, table in tables.items()}}
