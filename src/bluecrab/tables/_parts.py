"""Get each record's amount from its rows, such as a year's landings from those of each state."""

import re
from functools import cache
from itertools import combinations, product

import pandas as pd

from bluecrab.tables._cells import LAYOUT, pick, squash
from bluecrab.tables._confirmed import toml_value
from bluecrab.tables._doubts import mixture
from bluecrab.tables._headers import suggests
from bluecrab.tables._strays import TOTAL
from bluecrab.tables._table import MATTERS, Table, fold
from bluecrab.tables._values import looks_numeric, roughly
from bluecrab.text import listing, ranges

_DRAFTS = re.compile("prelim|provisional|final|revised|corrected|original", re.I)
_WHOLE = re.compile(r"all( (?!other).*)?|(bay|state|coast)-?wide|combined|annual|overall", re.I)
_WORDY = re.compile(r"(?!.*other).*(\b((sub)?totals?|all|sum|combined|whole|entire)|wide)\b", re.I)
_LARGE_PART = 0.05  # of a year's landings


def _telling(table: Table, record: pd.Series) -> list[str]:
    """The unused columns that name a part, and that differ within some record."""
    found = []
    for header, cells in table.others.items():
        name, texts = str(header), cells.unique()
        words = any(text and not looks_numeric(text) for text in texts)
        versions = suggests("version", name) or any(map(_DRAFTS.match, texts))
        names_part = (words or suggests("part", name) or suggests("fleet", name)) and not versions
        if names_part and (cells.groupby(record).nunique() > 1).any():
            found.append(name)
    return found


def count_weighed(table: Table) -> None:
    """Give a count to a catch that was only weighed, by the mean weight of those counted."""
    frame, name = table.frame, "catch" if table.schema.name == "tows" else "count"
    given = frame.pop("catch_weight") if "catch_weight" in frame else None
    if name not in frame or table.damaged or table.schema.name not in ("tows", "crabs"):
        return
    count = frame[name].fillna(1 if "width_mm" in frame else 0)
    headers = [x for x in table.others.columns if suggests("weight", x) and given is None]
    weights = {x: table.others[x].map(cache(roughly)) for x in headers if (count == 0).any()}
    for header, weight in (weights if given is None else {"": given}).items():
        both = pd.DataFrame({"count": count, "weight": weight})[(count > 0) & (weight > 0)]
        years = both.reindex(frame.index).groupby(frame.get("year", count * 0)).transform("sum")
        each = (years["weight"] / years["count"]).fillna(
            both["weight"].mean() / both["count"].mean()
        )
        missed = (weight / each).where((count == 0) & (weight > 0))
        if given is not None:
            frame[name] = missed.fillna(frame[name])
            table.note(f"{missed.count():,} counts come from weights, by their year's mean weight")
        elif (
            both.corr("spearman").to_numpy()[0, 1] > 0.5
            and (rows := table.matters(missed.fillna(0), count)).size
        ):
            why = (
                f"has a weight where {table.header(name)} has no count ({table.places(rows)}). "
                "To estimate those counts from the mean weight of the rest"
            )
            line = table.put("columns", "catch_weight", header)
            return table.doubt_column(header, why, line, rows)


def _tallies(table: Table) -> list[str]:
    return [c.name for c in table.schema.columns if c.tally and c.name in table.frame]


def read_once(table: Table) -> None:
    """Drop the rows that only repeat an amount which ``once_per`` says is a total."""
    if table.rules.once_per:
        known, where = [*table.others, *table.headers.values()], f"{LAYOUT} (once_per)"
        headers = [pick("column", x, list(map(str, known)), where) for x in table.rules.once_per]
        rows = pd.concat([table.frame, table.others.filter(headers)], axis=1)
        table.keep_rows(~rows.duplicated(), "repeat a total")
        table.others = table.others.loc[table.frame.index]


def repeats_total(amount: pd.Series, by: list[pd.Series]) -> bool:
    """Whether the rows of nearly every set have the same amount, and it is not just 1 or 2."""
    sets = amount.groupby(by).agg(["size", "min", "max"]).query("size > 1")
    alike = sets["min"] == sets["max"]
    return bool(alike.mean() > 0.9 and sets["min"][alike & (sets["min"] > 2)].nunique() > 2)


def _doubt_sums(table: Table, amount: pd.Series, record: pd.Series, labels: pd.DataFrame) -> None:
    """Doubt a sum of repeated totals, or one over a column that is not known to name parts."""
    landings = table.schema.summed
    key = "year" if landings else next(x for x in ("station", "tow", "pass") if x in table.frame)
    own = list(table.rules.columns.get(key, [table.header(key)]))
    for within in (list(x) for size in range(3) for x in combinations(labels.columns, size)):
        if repeats_total(amount, [record, *(labels[x] for x in within)]):
            why = (
                f"the rows of each {listing([*own, *within])} have the same amount, and are added. "
                f"If it is their total, put once_per = {toml_value(own + within)} {table.section}"
            )
            return table.doubt("the repeated totals", why)
    clue = "part of landings" if landings else "part of a catch"
    safe = [x for x in labels.columns if suggests(clue, x) or suggests("species", x)]
    chosen = [*table.rules.counted, *table.rules.once_per, *(table.rules.keep if landings else ())]
    safe += [x for x in labels.columns if squash(x) in map(squash, chosen)]
    if not labels[labels.columns.intersection(safe)].assign(_record=record).duplicated().any():
        return
    others = sorted(labels.columns.difference(safe), key=lambda x: labels[x].nunique())
    if others and not any(mixture(table, header) for header in others):
        header = others[0]
        if landings:
            remedy = "If only some are commercial landings, " + table.put("keep", header, "...")
        else:
            remedy = "If they are different hauls, " + table.put("columns", key, [header, *own])
        held = listing(labels[header].unique(), 6)
        why = f"rows of one {listing(own)} that differ in {header} ({held}) are added. {remedy}"
        table.doubt(f"the sum over {header}", why)


def _totals(table: Table, amount: pd.Series, record: pd.Series, labels: pd.DataFrame) -> pd.Series:
    """The rows that are named as totals. A long name must be borne out by the amount."""
    whole = labels.map(lambda x: bool(TOTAL.fullmatch(x) or _WHOLE.fullmatch(x))).any(axis=1)
    whole &= ~whole.groupby(record).transform("all")
    parts = amount.mask(whole).groupby(record).transform("sum")
    worded = labels.map(lambda x: bool(_WORDY.match(x))).any(axis=1) & ~whole
    worded &= ~worded.groupby(record).transform("all")
    whole |= worded & ((2 * amount - parts).abs() < MATTERS * amount)
    unsure = (whole & (amount > parts * (1 + MATTERS))) | (worded & ~whole & (amount > parts / 2))
    for row in amount.index[unsure & (not table.damaged)]:
        why = (
            f"{table.place(row)} is named like a total, but is more than the other rows come to. "
            f"It is {'skipped' if whole[row] else 'added to them'}. Add the parts that are "
            "missing. If it is a part itself, rename it"
        )
        table.doubt("the large total", why, [row])
    return whole


def _doubt_totals(table: Table, share: pd.Series, record: pd.Series, part: pd.Series) -> None:
    off = (share - 0.5).abs().where(share.groupby(record).transform("size") > 2)
    # A rounded total is near half of the sum every time, and a part seldom more than once.
    always = (off.groupby(part).transform("max") < 0.005) & off.notna()
    halves = (off < 1e-4) | (always & (off.groupby(part).transform("count") > 1))
    remedy = "If it is their total, delete it, or leave it out with keep"
    for name, rows in part[halves].groupby(part):
        why = f"{table.place(rows.index[0])} ({name}) equals the sum of the rows it is added to"
        line = table.put("keep", table.summed_over[0], list(part[part != name].unique()))
        how = remedy if table.summed_over[1:] else f"If it is their total, {line}"
        table.doubt(f"the part {name}", f"{why}. {how}", rows.index)
    for row in share.index[(part == "") & share.between(0.25, 1, "left") & ~halves]:
        why = f"{table.place(row)} names no part, but is added to rows that do"
        table.doubt("the unnamed part", f"{why}. {remedy}", [row])


def doubt_unfinished(landings: Table, parts: pd.DataFrame) -> None:
    """Doubt a latest year with 0 for large ``parts``, which are columns beside the table's rows.

    An export or a pivot table writes 0 for the months that are still to come.
    """
    years = parts.groupby(landings.frame["year"]).sum(min_count=1)
    past = years.iloc[:-1]
    unfished = (years.tail(1) == 0).any() & ((past > 0).mean() > 0.75)
    if past.loc[:, unfished].sum().sum() > _LARGE_PART * past.sum().sum():
        last = int(years.index[-1])
        why = (
            f"nothing is landed for {listing(years.columns[unfished])}, unlike in other years. If "
            "the year is not complete, leave its rows out until it is"
        )
        landings.report.doubt(f"{landings.title}: the parts that are 0", landings.file, why, [last])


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


def refuse_shared_names(tows: Table) -> None:
    """Refuse, once, the hauls whose numbers start again with each vessel, country or the like."""
    rows = tows.frame.filter(tows.schema.key)
    if "station" not in rows or tows.damaged or not (again := rows.duplicated()).any():
        return
    columns = {x: tows.others[x] for x in tows.others.columns if suggests("fleet", x)}
    columns |= {tows.header("vessel"): tows.frame["vessel"]} if "vessel" in tows.frame else {}
    for header, cells in columns.items():
        if not rows.assign(by=cells).duplicated().any():
            own = tows.rules.columns.get("station", [tows.header("station")])
            line = tows.put("columns", "station", [header, *own])
            why = f"repeats with another {header}. If such rows are different hauls, {line}"
            tows.reject(rows.index == rows.index[again][0], "station", why)
            return tows.bad.update(product(rows.index[again], rows.columns))


def _drop_withheld(table: Table, tallies: list[str]) -> None:
    """Leave out the landings of a year in which a code says that an amount is not known."""
    if any("" in table.rules.codes.get(name, {}).values() for name in tallies):
        year = table.frame["year"]
        if (short := year[table.frame[tallies].isna().all(axis=1)]).size:
            table.frame = table.frame[~year.isin(short)]
            table.others = table.others.loc[table.frame.index]
            table.note(f"an amount is not known in {ranges(short)}, whose landings are left out")
        if table.frame.empty:
            table.problem("has no year with all of its parts")


def sum_parts(table: Table) -> None:
    """Sum rows that share the table's key, where a column tells them apart. Others are repeats."""
    key = [name for name in table.schema.key if name in table.frame]
    if not (tallies := _tallies(table)) or table.damaged - {*tallies}:
        return
    if table.schema.name == "landings" and not table.damaged:
        _drop_withheld(table, tallies)
    if not table.has_key or not table.frame.duplicated(key).any():
        return
    # The rows of one haul agree in all but their counts; any that do not are left as repeats.
    alike = (
        [name for name in table.frame if name not in tallies] if not table.schema.summed else key
    )
    record = table.frame.groupby(alike, dropna=False).ngroup()
    if not (telling := _telling(table, record)):
        return
    labels, amount = table.others[telling], table.frame[tallies].sum(axis=1, min_count=1)
    whole = _totals(table, amount, record, labels)
    if whole.any():
        table.note(f"{table.places(whole.index[whole])} skipped as totals")
    frame, record, amount = table.frame[~whole], record[~whole], amount[~whole]
    table.summed_over = telling
    part = labels[~whole].agg(", ".join, axis=1)
    part = part.groupby(part.map(fold)).transform("first")
    twice = pd.concat([record, part], axis=1).duplicated()
    why = f"the row repeats an earlier one's {' and '.join([*map(table.header, key), *telling])}"
    table.fail(frame.index[twice], key[-1], why)
    why = "the blank would leave the sum short. Give the amount, or 0, or delete the row"
    table.fail(frame.index[amount.isna() & (not table.damaged)], tallies[0], why)
    share = amount / amount.groupby(record).transform("sum")
    if not table.bad:
        _doubt_sums(table, amount, record, labels[~whole])
        _doubt_totals(table, share, record, part)
    sums = frame[tallies].groupby(record).transform("sum", min_count=1)
    table.frame = frame.assign(**{name: sums[name] for name in tallies})[~record.duplicated()]
    table.note(
        f"{len(frame):,} rows are summed over {listing(telling)}, to give {len(table.frame):,}"
    )
    if table.schema.name == "landings" and not table.damaged:
        parts = amount.groupby([record, part]).sum().unstack()[part.unique()]
        doubt_unfinished(
            table, parts.reindex(record[table.frame.index]).set_axis(table.frame.index)
        )
        _drop_short_years(table, share, record, part)
