"""The tables that a run uses: the user's where a group is there, and else the bundled ones."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from bluecrab.errors import InputError, leave_out
from bluecrab.survival import Study
from bluecrab.tables import _stocks as stocks
from bluecrab.tables._between import BETWEEN
from bluecrab.tables._cells import LAYOUT, File, checksum, legible, require_known, squash
from bluecrab.tables._confirmed import how_to_confirm
from bluecrab.tables._folder import survey_folder
from bluecrab.tables._groups import in_group
from bluecrab.tables._layout import Layout
from bluecrab.tables._parameters import PARAMETERS, checked_parameters
from bluecrab.tables._schema import BY_STUDY, GROUP_OF, GROUPS
from bluecrab.tables._sources import BUNDLED, Group, bundled_group, chief, users_group
from bluecrab.tables._stocks import Pairing, Stock
from bluecrab.tables._stored import Stored, load, store
from bluecrab.tables._table import Report
from bluecrab.tables._workbook import forget_workbooks
from bluecrab.text import listing

_STUDY = "recoveries_"
_SURVEYS = ("tows", "survey_series")


def _group_name(name: str) -> str:
    if name.startswith(_STUDY):
        return GROUP_OF["recoveries"]
    require_known("table", name, GROUP_OF.keys() - set(BY_STUDY))
    return GROUP_OF[name]


class Data:
    """The checked tables of a data folder, with the bundled tables for the groups that it lacks.

    The folder is read when a table is first used. Bad input raises :class:`bluecrab.InputError`
    for its own group. One of its :meth:`doubts` does so for every table, until it is confirmed.
    ``data["tows"]`` is a table, by the book's name for it.

    Parameters
    ----------
    folder
        Your data folder. Without one, every table is a bundled one. If it has a
        ``bluecrab.toml``, its files are read as that says.
    parameters
        Values by name, as ``-p`` takes them. They win over those in ``bluecrab.toml``.

    Attributes
    ----------
    name, animal, stages
        What ``bluecrab.toml`` calls the stock, its animals and their two stages, if it says.
    settings
        Every parameter as an attribute, such as ``settings.seed``: as it was set, or else its
        default. A fact about a stock is None unless it was set; see :meth:`constant`.

    Examples
    --------
    >>> from bluecrab.tables import Data
    >>> data = Data()
    >>> list(data["exploitation"]["year"]), data.source("exploitation")
    ([2002, 2003, 2004], 'published')
    >>> list(data.studies)
    ['winter', 'summer', 'twice_yearly']
    """

    def __init__(
        self,
        folder: str | PathLike[str] | None = None,
        parameters: Mapping[str, object] | None = None,
    ) -> None:
        self._listing = Report()
        self._reports = {"": self._listing}  # and one for each of the user's groups
        self._theirs: dict[str, Group] = {}
        self._groups: dict[str, Group] = {}  # those that were asked for
        self._doubts: dict[str, list[str]] | None = None  # None until the folder is read
        self._files: list[File] = []
        self._layout = Layout()
        if folder is not None:
            self._files, self._layout = survey_folder(Path(folder).expanduser(), self._listing)
        self._set(parameters)

    def _set(self, parameters: Mapping[str, object] | None) -> None:
        self.name, self.animal = self._layout.name, self._layout.animal
        self.stages = self._layout.stages
        given = self._layout.parameters | checked_parameters(parameters or {}, "parameter")
        self.chosen = {name: value for name, value in given.items() if value is not None}
        defaults = {name: parameter.default for name, parameter in PARAMETERS.items()}
        self.settings = SimpleNamespace(**defaults | self.chosen)

    def hand_over(self, scratch: Path) -> None:
        """Move the checked tables into a run's new ``scratch`` folder, for its kernels to load.

        :meta private:
        """
        self._stop_if_doubted()
        scratch.mkdir(mode=0o700)
        for name, group in self._theirs.items():
            self._theirs[name] = replace(group, content=Stored(group.content, scratch / name))
        self._groups |= {name: self._theirs[name] for name in self._groups.keys() & self._theirs}
        store(
            (self._files, self._layout, self._reports, self._theirs, self.chosen), scratch / "data"
        )

    @classmethod
    def handed_over(cls, scratch: Path, parameters: Mapping[str, object]) -> "Data":
        """The tables that :meth:`hand_over` put in ``scratch``, with these ``parameters``.

        :meta private:
        """
        data = cls()
        data._files, data._layout, data._reports, data._theirs, chosen = load(scratch / "data")
        data._listing = data._reports[""]
        data._set(parameters)
        data._doubts = {} if data.chosen == chosen else None  # some doubts depend on parameters
        return data

    @classmethod
    def _drafted(cls, folder: Path, draft: str) -> "Data":
        """The tables as a ``draft`` of bluecrab.toml would read them, whatever is in doubt."""
        data = cls()
        data._files, data._layout = survey_folder(folder, Report(), draft)
        data._reviewed().clear()
        return data

    def _reviewed(self) -> dict[str, list[str]]:
        """The doubts that are not confirmed. The first call reads all of the user's groups."""
        if self._doubts is not None:
            return self._doubts
        self._doubts = {}  # so that the checks below can use the tables
        for group in GROUPS:
            if group not in self._reports and (files := in_group(self._files, group)):
                report = self._reports[group] = Report(confirmed=self._listing.confirmed)
                faults = Report()
                with faults.collecting():
                    self._theirs[group] = users_group(group, files, report)
                report.problems = faults.problems
        forget_workbooks()
        for check in BETWEEN if self._theirs else ():
            with suppress(InputError):  # a fault in a file is for those that ask for its group
                check(self, self._listing)
        self._groups.clear()
        named: set[str] = set()
        for report in self._reports.values():
            for message, names in report.doubts.items():
                if not named.issuperset(names):  # one mistake may show in two ways
                    self._doubts[legible(message)] = names
                    named.update(names)
        return self._doubts

    def _stop_if_doubted(self) -> None:
        if doubts := self._reviewed():
            problems = [x for report in self._reports.values() for x in report.problems]
            raise InputError(*problems, *doubts, *how_to_confirm(doubts, self._listing.confirmed))

    def _read(self, group: str) -> Group:
        if group in self._reports:
            self._reports[group].refuse()
        bundled = filter(None, (bundled_group(group, source) for source in BUNDLED))
        return self._groups.setdefault(group, self._theirs.get(group) or next(bundled))

    def _group_of(self, name: str) -> Group:
        self._stop_if_doubted()
        self._listing.refuse()
        return self._read(_group_name(name))

    def check(self, groups: Iterable[str] | None = None) -> None:
        """Read the named ``groups``, or else all, and raise one error that lists every problem."""
        self._stop_if_doubted()
        found = Report(list(self._listing.problems))
        for group in GROUPS if groups is None else groups:
            require_known("group", group, GROUPS)
            with found.collecting():
                self._read(group)
        found.refuse()

    def get(self, name: str) -> pd.DataFrame | None:
        """The table of this ``name``, or None if it is an optional one that its group lacks."""
        content = self._group_of(name).content
        if not isinstance(table := content.get(name), pd.DataFrame):
            return None
        return table if isinstance(content, Stored) else table.copy()

    def __getitem__(self, name: str) -> pd.DataFrame:
        if (table := self.get(name)) is None:
            raise InputError(f"there is no table {name}.csv")
        return table

    @property
    def studies(self) -> dict[str, Study]:
        """Every tagging study by name. Annual ones come first, and the largest first of those."""
        content = self._group_of("recoveries_").content.items()
        studies = [(n.removeprefix("recoveries_"), s) for n, s in content if isinstance(s, Study)]
        return dict(sorted(studies, key=lambda pair: (not pair[1].annual, -pair[1].released.sum())))

    def annual_study(self, name: str | None = None) -> str | None:
        """The study to set against exploitation rates: ``name``, else winter, else the largest.

        It is None if no study has periods of one year.

        :meta private:
        """
        annual = [n for n, study in self.studies.items() if study.annual and not study.seasons]
        if name is None:
            return "winter" if "winter" in annual else next(iter(annual), None)
        for candidate in annual:
            if squash(candidate) == squash(name):
                return candidate
        choices = ", ".join(annual) or "none"
        raise InputError(f"study {name!r} is not among the studies with yearly periods: {choices}")

    def sources(self, *names: str) -> str:
        """The sources of the tables with these ``names``, such as ``published yours``.

        A table that is absent is ``yours``.

        :meta private:
        """
        return " ".join(sorted({self._group_of(n).sources.get(n, "yours") for n in names}))

    def source(self, *names: str) -> str:
        """One word for the tables with these ``names``: published, simulated or yours.

        A study is named as ``recoveries_<study>``.
        """
        return chief(self.sources(*names))

    def _bundled_years(self, name: str) -> pd.Index:
        """The years of the published table that this one extends; none if it extends none."""
        group = self._group_of(name)
        originals = bundled_group(_group_name(name), "published")
        if originals and name in group.content:
            theirs = stocks.figures(name, group.content[name])
            for original in originals.content.items():
                if stocks.extends(theirs, bundled := stocks.figures(*original)):
                    return bundled.index
        return pd.Index([])

    def stock_of(self, name: str) -> Stock:
        """Whose crabs the table ``name`` describes: ``chesapeake``, ``simulated`` or ``own``.

        The Chesapeake's constants, such as its reference points, are not for your own stock.
        ``chesapeake = true`` or ``false`` in ``bluecrab.toml`` settles the matter. Otherwise a
        table of yours is the Chesapeake's if it repeats most of a published table's figures in the
        years that both have, or if your folder holds a file named ``chesapeake.txt``. Tows are the
        Chesapeake's if their coordinates or that file say so, and they stand for about its area,
        by their strata or by the parameter ``total_area_km2``. The area alone is never enough.
        """
        if (source := self.source(name)) != "yours":
            return "simulated" if source == "simulated" else "chesapeake"
        if name == "tows":
            ours = self._tows_of_the_bay()
        elif self._layout.chesapeake is not None:
            ours = self._layout.chesapeake
        else:
            ours = self._layout.marked or not self._bundled_years(name).empty
        return "chesapeake" if ours else "own"

    @cached_property
    def own_tables(self) -> list[str]:
        """The user's tables that could tell of a stock, with the weightiest first.

        :meta private:
        """
        self._stop_if_doubted()
        names = []
        for name in ("survey_series", "tows", "landings", _STUDY, "exploitation", "releases"):
            with suppress(InputError):  # a fault in a file is for the chapters that read it
                theirs = _group_name(name) in self._theirs
                sources = self._group_of(name).sources if theirs else {}
                its = [_STUDY + n for n in self.studies] if sources and name == _STUDY else [name]
                names += [each for each in its if sources.get(each) == "yours"]
        return names

    @property
    def subject(self) -> Stock:
        """The stock that the folder is about, which is that of its weightiest table, or the bay.

        :meta private:
        """
        if self._layout.chesapeake is False:
            return "own"
        return self.stock_of(self.own_tables[0]) if self.own_tables else "chesapeake"

    def constant(self, name: str, of: str | None = None) -> Any:
        """A fact about a stock, such as ``mean_weight_g``, or None if it is not known.

        The bay's value serves only the bay and the simulated examples. If the folder has another
        stock, a value that is set is for that stock alone.

        Parameters
        ----------
        name
            The parameter.
        of
            The table whose stock is meant, if not the one that the parameter is mostly about.

        Examples
        --------
        >>> from bluecrab.tables import Data
        >>> Data().constant("mean_weight_g"), Data(None, {"f_max": 0.5}).constant("f_max")
        (150.0, 0.5)
        """
        parameter, given = PARAMETERS[name], getattr(self.settings, name)
        of = of or parameter.about
        if of == _STUDY:
            of += self.annual_study(self.settings.study) or next(iter(self.studies))
        said = self._layout.chesapeake
        # An index of the bay, or a part of it, is a stock of its own, but has the bay's crab.
        same_crab = name == "adult_width_mm" and (self._layout.marked if said is None else said)
        # A season is in shares of a study's periods, so the bay's suits only the bundled tags.
        own_periods = parameter.about == _STUDY and self.source(of) == "yours"
        if own_periods or self.stock_of(of) == "own":
            return parameter.bay if given is None and same_crab else given
        rivals = (self.stock_of(rival) == "own" for rival in _SURVEYS if rival in self.own_tables)
        for_another = of in _SURVEYS and (any(rivals) if said is None else not said)
        return parameter.bay if given is None or for_another else given

    def lacks(self, result: str, *names: str, of: str | None = None) -> bool:
        """Whether a ``result`` must be left out for want of a :meth:`constant`. If so, it warns.

        ``names`` are the constants that it needs, and ``of`` is the table that it rests on.

        :meta private:
        """
        if missing := [name for name in names if self.constant(name, of) is None]:
            leave_out(result, f"For your stock, set {listing(missing)} in {LAYOUT}.")
        return bool(missing)

    @property
    def has_widths(self) -> bool:
        """Whether the survey has a table of crabs, and they were measured.

        :meta private:
        """
        crabs = self._group_of("crabs").content.get("crabs")
        return isinstance(crabs, pd.DataFrame) and "width_mm" in crabs

    @property
    def _tows_give_numbers(self) -> bool:
        """Whether there are tows and a q for them. Without one, they give only an index."""
        tables = self._group_of("tows").content
        return "tows" in tables and bool(tables.keys() & {"catchability", "depletion"})

    def _tows_of_the_bay(self) -> bool:
        said = self._layout.chesapeake
        if said is False or not self._tows_give_numbers:
            return False  # an index is never set against the bay's landings or reference points
        whole = stocks.bay_sized(self["tows"], self["strata"], self.settings.total_area_km2)
        inside = stocks.in_the_bay(self["tows"])
        if said and (not whole or inside is False):
            self._listing.ask(stocks.NOT_THE_BAY, ["tows: of the whole Chesapeake"])
        if said or self._layout.marked:
            return bool(said) or whole
        ours = whole and inside is not False and self.stock_of("survey_series") != "own"
        if ours and inside is None:
            self._listing.notes.append(stocks.BY_AREA_ALONE)
        return ours and bool(inside)

    def _landings(self, simulated: bool) -> Group:
        """Simulated records take the simulated landings, and real ones never do."""
        group = self._group_of("landings")
        if simulated != (group.sources["landings"] == "simulated"):
            kind = "simulated" if simulated else "published"
            group = self._groups[f"{kind} landings"] = bundled_group("landings", kind) or group
        return group

    def pair(self, name: str, other: str) -> Pairing:
        """The rows of the yearly table ``other`` that may be set against the table ``name``.

        Tables of one stock (see :meth:`stock_of`) meet in every year. A table of your own stock
        never meets a bundled one, and meets an extension of one only in the years that you added.

        :meta private:

        Parameters
        ----------
        name, other
            The book's names for two tables. A study is named as ``recoveries_<study>``.

        Returns
        -------
        Pairing
            The rows of ``other``, their source, and the reason for any that are left out.

        Examples
        --------
        >>> pairing = Data().pair("recoveries_winter", "exploitation")
        >>> len(pairing.table), pairing.source, pairing.note
        (3, 'published', '')
        """
        first, second = self.stock_of(name), self.stock_of(other)
        group = self._group_of(other)
        if other == "landings" and "simulated" in (first, second):
            group = self._landings(simulated=first == "simulated")
            second = "simulated" if first == "simulated" else "chesapeake"
        table = group.content.get(other)
        if not isinstance(table, pd.DataFrame) or "year" not in table:
            raise InputError(f"there is no table {other}.csv with a column year")
        sources = {self.source(name), group.sources[other]}
        source = " ".join(sorted(sources))
        if first == second:
            kept = table
        elif sources != {"yours"}:
            kept = table.iloc[:0]
        else:
            kept = table[~table["year"].isin(self._bundled_years(name))]
            kept = kept[~kept["year"].isin(self._bundled_years(other))]
        whose: dict[str, Stock] = {name: first, other: second}
        note = stocks.why_apart(whose, wholly=kept.empty) if len(kept) < len(table) else ""
        return Pairing(kept.reset_index(drop=True), source, note)

    def why_not_extend(self) -> str:
        """Why the tows' estimates may not be added to the series in use; empty if they may.

        :meta private:
        """
        tows, series = self.stock_of("tows"), self.stock_of("survey_series")
        return "" if tows == series else stocks.why_apart({"tows": tows, "survey_series": series})

    def doubts(self) -> list[str]:
        """What looks wrong and would change an answer, less what ``bluecrab.toml`` confirms.

        While there is any, using a table raises an error that lists them.
        """
        return list(self._reviewed())

    def notes(self) -> list[str]:
        """What was done with unusual input, in the groups that were asked for or are at fault."""
        return list(self.notes_by_group())

    def notes_by_group(self) -> dict[str, str]:
        """Each of the :meth:`notes`, with its group of tables. A note on the folder has none.

        :meta private:
        """
        return {
            legible(note): group
            for group, report in self._reports.items()
            if group in ("", *self._groups) or report.problems or report.doubts
            for note in report.notes
        }

    def file_of(self, name: str) -> str:
        """The file that the table of this ``name`` is read from, as a message names it.

        :meta private:
        """
        return next((file.name for file in self._files if file.title == name), f"{name}.csv")

    def skipped(self) -> list[str]:
        """The folder's files and sheets that are not used. :meth:`notes` says why.

        :meta private:
        """
        return [legible(name) for report in self._reports.values() for name in report.skipped]

    def inputs(self) -> pd.DataFrame:
        """Each file read so far: its group, origin, source, SHA-256, sheet and table."""
        rows = [
            (
                GROUP_OF[file.table],
                legible(file.path.name),
                "bundled" if group.bundled else "your folder",
                group.sources.get(file.content, "yours"),
                checksum(file.path),
                ", ".join(file.sheets),
                file.title,
            )
            for group in self._groups.values()
            for file in group.files
        ]
        if path := self._layout.path:
            rows.append(("layout", LAYOUT, "your folder", "yours", checksum(path), "", ""))
        columns = ["group", "file", "from", "source", "sha256", "sheet", "table"]
        return pd.DataFrame(rows, columns=columns)
