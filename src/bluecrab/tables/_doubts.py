"""What a careful colleague would query in any table that can be read.

A doubt stops the run until it is confirmed. It names the place, the cause and the remedy.
"""

from itertools import chain

import numpy as np
import pandas as pd

from bluecrab.tables._cells import squash
from bluecrab.tables._columns import Column
from bluecrab.tables._headers import says, subject_of, suggests, usual_headers
from bluecrab.tables._table import MATTERS, SETS, Rows, Table
from bluecrab.tables._units import factors, has_unit
from bluecrab.tables._values import NUMERIC, looks_numeric

_Found = tuple[str, str, Rows]  # a cause, its remedy, and the rows at fault if it is not all
_FEWEST_ALIKE = 8  # different rows that must all be repeated before chance is ruled out
_MOST_KINDS = 12  # different values, in a column of codes
_MISSING = (99, 999, 9999, 99999, 999999, 99.9, 999.9, -99, -999, -9999, 888, 8888, 9998)
_DEAD, _ALIVE = {"d", "dead"}, {"l", "a", "live", "alive"}
_IF_LACKING = {  # what is assumed of an optional column that is absent
    "dead": "may mark dead crabs, which are now counted as alive",
    "count": "may give the crabs in each row, and each row now counts as one",
    "raise_by": "may raise each row to the whole catch, and no row is now raised",
    "season": "may tell the cruises of one year apart, which are now pooled",
    "effort": "may give the effort of each pass, which is now taken to be equal",
    "release_area": "may mark tows outside the release area, which now count as inside",
    "entry": "may give the day on which each crab joined, and all now count from day 0",
    "se": "may be the standard error, and the value is now taken as known exactly",
}


def mixture(table: Table, header: str) -> _Found | None:
    """What kinds of row an unused column shows to be read as one, and how to choose among them."""
    cells = table.others[header]
    counts = (cells if table.summed_over else cells.loc[table.frame.index]).value_counts()
    if len(set(map(squash, counts.index))) < 2:
        return None
    texts = list(counts.index) if len(counts) <= _MOST_KINDS else []

    def saying(meaning: str) -> list[str]:
        return [text for text in texts if says(meaning, text)]

    key, chosen, rows = "keep", ["..."], None
    one_species = table.rules.counted or any(suggests("species", x) for x in table.rules.keep)
    if suggests("species", header) and not one_species:
        why = "has several species, which are now read as one"
        key = "counted" if table.schema.name == "tows" else key
    elif suggests("quality", header) or (
        table.schema.name == "tows" and (saying("bad") or {"V", "I"} <= set(texts))
    ):
        why = "may mark rows to leave out, and all are now read"
        sound = [text for text in texts if text not in saying("bad")]
        chosen = saying("good") or (sound if saying("bad") else texts[:1]) or chosen
        if not table.summed_over:
            rows = table.frame.index.difference(cells.index[cells.isin(chosen)])
    elif table.schema.summed and (
        others := saying("not commercial") or ["R"] * ({*texts} == {"C", "R"})
    ):
        why = "has other catches than commercial landings, and all are now read as those"
        chosen = saying("commercial") or [text for text in texts if text not in others] or chosen
    elif suggests("unit", header):
        why = "has several units, which are now read as one"
    else:
        return None
    return why, table.put(key, header, chosen if chosen[1:] else chosen[0]), rows


def _units(table: Table, header: str) -> _Found | None:
    """A column that is in the units which this unused one gives, and the factors for them."""
    subject = subject_of("unit of", header)
    for column in table.schema.columns if subject is not None else ():
        name, own = column.name, table.header(column.name)
        if name not in table.frame or name in table.rules.multiply_by or not has_unit(column):
            continue
        if subject and subject not in squash(own) and not usual_headers(name, [subject]):
            continue
        codes = table.others[header].unique()
        named = {code: factors(code, column) for code in codes}
        if all(len(named[code]) == 1 for code in codes if code) and any(codes):
            needed = {code: float(f"{[*named[code], 1][0]:.7g}") for code in codes}
            now = table.rules.multiply.get(name) or [*factors(own, column), 1][0]
            if np.allclose(list(needed.values()), now, rtol=0.01):
                continue
            why = f"gives the unit of {own}, and some rows are now read in another"
        else:
            usual = table.frame[name].where(table.frame[name] > 0).groupby(table.others[header])
            powers = np.log10(usual.median().max() / usual.median().dropna()).round()
            if table.summed_over or len(codes) > _MOST_KINDS or not powers.any():
                continue
            needed = {code: 10 ** int(power) for code, power in powers.items()}
            why = f"may give each row's unit, as {own} differs tenfold with it. Check these factors"
        return why, table.put("multiply", name, {header: needed}), None
    return None


def _meaning(table: Table, header: str) -> _Found | None:
    """Why an unused column may change the answer, and how to use it."""
    cells = table.others[header].loc[table.frame.index]
    distinct = {text.casefold() for text in cells.unique()}
    for column in table.schema.columns:
        if column.name in table.frame or column.name not in _IF_LACKING:
            continue
        fits = bool(usual_headers(column.name, [header])) and bool(distinct - {"", "1"})
        if column.name == "dead":
            by_codes = distinct & _DEAD and distinct & _ALIVE and len(distinct) <= 3
            fits = bool(by_codes or (fits and len(distinct) > 1))
        elif column.name == "entry":
            fits = fits and len(distinct) > 1 and all(map(looks_numeric, distinct - {""}))
        elif column.name == "season":
            undated = table.schema.name == "tows" and "date" not in table.frame
            fits = fits and undated and cells.groupby(table.frame["year"]).nunique().max() > 1
        if fits:
            return _IF_LACKING[column.name], table.put("columns", column.name, header), None
    raised = table.schema.name != "crabs" or "raise_by" in table.frame
    share = suggests("share sampled", header.replace("%", " percent"))
    if share and not raised and distinct - {"", "1", "100"}:
        why = "may be the share of the catch that was sampled, and no row is now raised"
        return why, "add a column raise_by with the catch over the sample, as 4 for a quarter", None
    return mixture(table, header)


def _unused_columns(table: Table) -> None:
    rules = table.rules
    units = [header for header, _ in rules.multiply_by.values()]
    settled = set(map(squash, [*rules.keep, *rules.counted, *rules.unused, *units]))
    headers = [header for header in table.others.columns if squash(header) not in settled]
    for header in table.others.columns:
        if found := _units(table, header) or (header in headers and _meaning(table, header)):
            table.doubt_column(header, f"{found[0]}. To use it", *found[1:])
    if unused := [header for header in headers if header not in table.summed_over]:
        table.note(f"these columns are not used: {', '.join(unused)}")


def far_from_rest(values: pd.Series, factor: float, by: pd.Series | None = None) -> pd.Series:
    """How many times the usual value each one is, where that is beyond ``factor`` either way."""
    values = values[values > 0]
    groups = values.groupby(np.zeros(len(values)) if by is None else by)
    times = values / groups.transform("quantile", 0.5, interpolation="higher")
    return times[~times.between(1 / factor, factor)]


def _unusual_values(table: Table, column: Column) -> None:
    cells = table.frame[column.name].dropna()
    low, high = column.usual
    if (outside := cells[(cells != 0) & ~cells.between(low, high)]).size:
        usual = f"from {low:,.10g} to {high:,.10g}" if low > -np.inf else f"below {high:,.10g}"
        why = f"is not likely, since {column.name} is usually {usual}. Check its unit"
        table.query(outside.index, column.name, why)
    nines = cells[cells.isin(_MISSING)]
    others = cells.drop(nines.index).abs()
    if (codes := nines[nines.abs() > 5 * others.max()]).size and len(others) > 2:
        why = (
            "is far beyond the rest, and may be a code for a missing value. If so, give the true "
            "value, or delete the row"
        )
        table.query(codes.index, column.name, why)
    if column.spread and (far := far_from_rest(cells, column.spread)).size:
        why = f"is {far.iloc[0]:.2g} times the usual value in this column. Check its unit"
        table.query(far.index, column.name, why)


def _pasted_twice(table: Table, rows: pd.Series) -> None:
    """Doubt the runs of rows that repeat an earlier run."""
    codes = rows.factorize()[0].astype(np.int32)  # a survey may have millions of rows
    order = np.argsort(codes, kind="stable").astype(np.int32)
    gap = np.zeros_like(order)  # from each row back to the last that was the same, or else 0
    gap[order[1:]] = np.diff(order) * (np.diff(codes[order]) == 0)
    run = np.cumsum(np.diff(gap, prepend=gap[:1]) != 0, dtype=np.int32)
    pasted = pd.Series(
        (np.bincount(run) >= _FEWEST_ALIKE)[run] & (gap >= _FEWEST_ALIKE), rows.index
    )
    if not pasted.any():
        return
    again = table.matters(pasted.astype(int), pd.Series(1, rows.index))
    for start in again[:1]:
        place = np.argmax(rows.index == start)
        first = rows.index[place - gap[place]]
        why = (
            f"the rows from {table.place(start)} on repeat those from {table.place(first)} "
            "on, and are counted twice. Delete the duplicates if they are not separate records"
        )
        table.doubt("the repeated rows", why, again)


def _doubled_rows(table: Table) -> None:
    """In a table with no key, alike rows are ordinary. It is not ordinary that all have a twin."""
    rows = pd.util.hash_pandas_object(table.frame, index=False)
    by = next((table.frame[name] for name in SETS if name in table.frame), None)
    for part in chain([rows], () if by is None else (part for _, part in rows.groupby(by))):
        counts = part.value_counts()
        if len(counts) >= _FEWEST_ALIKE and (times := np.gcd.reduce(counts)) > 1:
            often = "twice" if times == 2 else f"{times} times"
            why = (
                f"every row appears {often}, as happens after a join, and each is counted "
                f"{often}. Delete the duplicates if they are not separate records"
            )
            table.doubt("the repeated rows", why, part.index)
    _pasted_twice(table, rows)


def _blank_as_ditto(table: Table, column: Column) -> None:
    """Someone who writes out the value that a blank stands for may mean another by a blank."""
    cells = table.frame[column.name]
    assumed = column.assumed if column.kind == "choice" else float(column.assumed)
    after_other = cells.isna() & cells.ffill().notna() & (cells.ffill() != assumed)
    if (cells == assumed).any() and after_other.mean() > MATTERS:
        why = (
            f"is read as {column.assumed}, though other rows have that written out. If a blank "
            "means unknown, or the same as above, fill it in"
        )
        table.query(cells.index[after_other], column.name, why)


def review(table: Table) -> None:
    """Query unused columns, unlikely values, doubled rows and blanks with two meanings."""
    _unused_columns(table)
    declared = {column.name: column for column in table.schema.columns}
    for name in table.frame.columns:
        column = declared.get(name) or table.schema.rest
        if column and column.kind in NUMERIC:
            _unusual_values(table, column if name in declared else column.named(name))
        if column and column.assumed:
            _blank_as_ditto(table, column)
    if not table.has_key:
        _doubled_rows(table)
