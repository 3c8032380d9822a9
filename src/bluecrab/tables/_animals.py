"""Records of single animals, in a trial or a tagging study, brought to one row for each."""

import pandas as pd

from bluecrab.tables._headers import says, suggests, usual_headers
from bluecrab.tables._table import MATTERS, Table

_MOST_TAGS = 3  # on one animal; a label that more tags share is a batch's


def _doubt_names(table: Table, header: str, repeats: pd.Series, what: str) -> None:
    if repeats.mean() > MATTERS:
        why = (
            f"repeats, from {table.place(repeats.index[repeats][0])} on, but each row counts as "
            f"another animal. If the rows are one animal's {what}"
        )
        table.doubt_column(header, why, table.put("columns", "animal_id", header))


def _checks(trial: Table, names: pd.Series) -> pd.DataFrame:
    """Whether each row ``repeats`` an animal, does so ``after`` its death, or is its ``last``."""
    rows = trial.frame.assign(name=names.mask(names == "")).sort_values("days", kind="stable")
    animals = rows.groupby(["group", "name"])
    before = animals[["days", "died"]].shift()
    after = before["died"] == 1
    found = {
        "repeats": before["days"].notna(),
        "after": after,
        "clashes": (before["days"] == rows["days"]) | (after & (rows["died"] == 0)),
        "last": (rows["died"] == 1) | animals["days"].shift(-1).isna(),
    }
    return pd.DataFrame(found).sort_index()


def _entries(trial: Table) -> None:
    entry, days = trial.frame["entry"].fillna(0), trial.frame["days"]
    remedy = f'If it is not the day of joining the trial, put unused = ["{trial.header("entry")}"]'
    if len(entry) > 3 and (entry.diff().dropna() == 1).all():
        why = f"{trial.header('entry')} seems only to number the rows. {remedy}"
        trial.doubt("the days of entry", why)
    elif (late := (entry > 0) & (entry >= days)).any():
        why = f"is not before {trial.header('days')}, which counts from the trial's start. {remedy}"
        trial.reject(late, "entry", why)


def one_fate_each(trial: Table) -> None:
    """Give a trial its ``days``, and each animal one row: that of its death, or its last check."""
    frame = trial.frame
    if "days" not in frame:
        for name in ("start", "end"):
            frame[name] = frame.get(name, pd.Series(index=frame.index, dtype="datetime64[s]"))
            trial.complete(name, "must be a date, as there is no column days")
        trial.reject(frame["end"] < frame["start"], "end", "is before the start")
        frame.insert(1, "days", (frame.pop("end") - frame.pop("start")).dt.days.astype(float))
    if trial.bad:
        return
    if "animal_id" in frame:
        checks = _checks(trial, frame["animal_id"])
        why = "is checked twice on one day, or is alive after its death. Name each animal uniquely"
        trial.reject(checks["clashes"], "animal_id", why)
        trial.keep_rows(checks["last"] & ~checks["after"], "are an animal's other checks")
    else:
        for header in usual_headers("animal_id", trial.others.columns):
            checks = _checks(trial, trial.others[header])
            if checks["clashes"].sum() < 0.1 * checks["repeats"].sum():  # not numbered by tank
                _doubt_names(trial, header, checks["repeats"], "checks")
    if "entry" in frame:
        _entries(trial)


def _date_by_year(tags: Table, by_calendar: bool) -> None:
    """Date a recapture that has only its year, which is enough where periods are calendar years."""
    frame = tags.frame
    year = frame["recapture_year"].where(frame["recapture_date"].isna())
    if not by_calendar:
        why = "has no date, and the periods are not calendar years. Give any day in its period"
        tags.reject(year.notna(), "recapture_year", why)
    elif year.notna().any():
        last_days = pd.to_datetime(year.dropna().map("{:.0f}-12-31".format))
        frame["recapture_date"] = frame["recapture_date"].fillna(last_days)
        tags.note(f"{year.count()} recaptures have no date, and are placed by their year")


def _doubt_undated(tags: Table) -> None:
    """Doubt the tags with no date of recapture that another column treats like those with one."""
    dated = tags.frame["recapture_date"].notna()
    years = usual_headers("recapture_year", tags.others.columns)
    for header in dict.fromkeys([*years, *tags.others.columns]) if not dated.all() else ():
        cells = tags.others.loc[dated.index, header]
        at_large = cells[~dated].mode()[0]
        telling = says("no", at_large) or suggests("recapture", header)
        undated = ~dated & (cells != at_large) & cells.isin(cells[dated])
        if (
            telling
            and (cells[dated] == at_large).mean() < 0.1
            and (undated.sum() > MATTERS * dated.sum())
        ):
            why = (
                f"shows a recapture in {tags.places(cells.index[undated])}, but a tag with no date "
                "counts as never recaptured. Give each any day in the period of its recapture. Or, "
                "if you have only the year"
            )
            line = tags.put("columns", "recapture_year", [*years, "..."][0])
            return tags.doubt_column(header, why, line, cells.index[undated])


def one_recovery_each(tags: Table, *, by_calendar: bool) -> None:
    """Date every recapture, and give an animal with several tags one row: its first recapture."""
    if tags.bad:
        return
    frame = tags.frame
    if "recapture_year" in frame:
        _date_by_year(tags, by_calendar)
    if not tags.bad:
        _doubt_undated(tags)
    if "animal_id" in frame:
        rows = frame.sort_values("recapture_date", kind="stable")
        again = rows.duplicated(["animal_id", "release_date"]) & rows["animal_id"].notna()
        return tags.keep_rows(~again.sort_index(), "are an animal's other tags")
    for header in usual_headers("animal_id", tags.others.columns):
        names = tags.others.loc[frame.index, header]
        place = frame.groupby([names.mask(names == ""), "release_date"]).cumcount()
        if place.max() < _MOST_TAGS:
            _doubt_names(tags, header, place > 0, "tags")
