"""Sum the rows that are parts of one record, such as a year's landings in each state."""

import re

import pandas as pd

from bluecrab.tables._headers import suggests
from bluecrab.tables._strays import TOTAL
from bluecrab.tables._table import Table, fold
from bluecrab.tables._values import looks_numeric
from bluecrab.text import listing

_DRAFTS = re.compile("prelim|provisional|final|revised|corrected|original", re.I)
_WHOLE = re.compile(r"all( .*)?|(bay|state|coast)-?wide|combined|annual|overall", re.I)
_LARGE_PART = 0.05  # of a year's landings


def _telling(table: Table, record: pd.Series) -> list[str]:
    """The unused columns that name a part, and that differ within some record."""
    found = []
    for header, cells in table.others.items():
        name, texts = str(header), cells.unique()
        words = any(text and not looks_numeric(text) for text in texts)
        versions = suggests("version", name) or any(map(_DRAFTS.match, texts))
        names_part = (words or suggests("part", name)) and not versions
        if names_part and (cells.groupby(record).nunique() > 1).any():
            found.append(name)
    return found


def _doubt_totals(table: Table, share: pd.Series, record: pd.Series, part: pd.Series) -> None:
    halves = ((share - 0.5).abs() < 1e-4) & (share.groupby(record).transform("size") > 2)
    remedy = "If it is their total, delete it, or leave it out with keep"
    for row in share.index[halves]:
        why = f"{table.place(row)} ({part[row]}) equals the sum of the rows that it is added to"
        table.doubt(f"the part {part[row]}", f"{why}. {remedy}", [row])
    for row in share.index[(part == "") & share.between(0.25, 1, "left") & ~halves]:
        why = f"{table.place(row)} names no part, but is added to rows that do"
        table.doubt("the unnamed part", f"{why}. {remedy}", [row])


def _drop_short_years(table: Table, share: pd.Series, record: pd.Series, part: pd.Series) -> None:
    """Leave out the landings of a year that lacks months or other parts that most years have."""
    shares = share.groupby([record, part]).sum().unstack()[part.unique()]
    lacking = shares.isna() & (shares.count() >= len(shares) / 2)
    missed = (lacking * shares[shares.count(axis=1) > 1].mean()).sum(axis=1)  # small parts add up
    years = table.frame["year"].groupby(record).first()
    for short in missed.index[missed > _LARGE_PART]:
        table.frame = table.frame[table.frame["year"] != years[short]]
        absent = f"{listing(table.summed_over)} {listing(lacking.columns[lacking.loc[short]])}"
        table.note(
            f"{years[short]:.0f} has no row for {absent}, which other years have, so its landings "
            "and exploitation rate are left out. Add the rows, with 0 if none were landed"
        )
    if table.frame.empty:
        table.problem("has no year with all of its parts")


def sum_parts(table: Table) -> None:
    """Sum rows that share the table's key, where a column tells them apart. Others are repeats."""
    key = [name for name in table.schema.key if name in table.frame]
    tallies = [c.name for c in table.schema.columns if c.tally and c.name in table.frame]
    if table.damaged or not tallies or not table.frame.duplicated(key).any():
        return
    # The rows of one haul agree in all but their counts; any that do not are left as repeats.
    alike = [name for name in table.frame if name not in tallies] if table.rules.counted else key
    record = table.frame.groupby(alike, dropna=False).ngroup()
    if not (telling := _telling(table, record)):
        return
    labels = table.others[telling]
    whole = labels.map(lambda x: bool(TOTAL.fullmatch(x) or _WHOLE.fullmatch(x))).any(axis=1)
    whole &= ~whole.groupby(record).transform("all")
    if whole.any():
        table.note(f"{table.places(whole.index[whole])} skipped as totals")
    frame, record = table.frame[~whole], record[~whole]
    part = labels[~whole].agg(", ".join, axis=1)
    part = part.groupby(part.map(fold)).transform("first")
    twice = pd.concat([record, part], axis=1).duplicated()
    why = f"the row repeats an earlier one's {' and '.join([*map(table.header, key), *telling])}"
    table.fail(frame.index[twice], key[-1], why)
    amount = frame[tallies].sum(axis=1, min_count=1)
    why = "the blank would leave the sum short. Give the amount, or 0, or delete the row"
    table.fail(frame.index[amount.isna()], tallies[0], why)
    share = amount / amount.groupby(record).transform("sum")
    _doubt_totals(table, share, record, part)
    sums = frame[tallies].groupby(record).transform("sum", min_count=1)
    table.frame = frame.assign(**{name: sums[name] for name in tallies})[~record.duplicated()]
    table.summed_over = telling
    table.note(
        f"{len(frame):,} rows are summed over {listing(telling)}, to give {len(table.frame):,}"
    )
    if table.schema.name == "landings":
        _drop_short_years(table, share, record, part)
