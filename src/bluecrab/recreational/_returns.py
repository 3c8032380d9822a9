"""Join each tag's first recapture to its release."""

import pandas as pd

from bluecrab.errors import InputError

SECTORS = ["commercial", "recreational"]
TAGS = {"standard": "standard_tags", "high": "high_reward_tags"}  # each reward's column of releases
WINDOW_DAYS = 60


def dated(releases: pd.DataFrame) -> pd.DataFrame:
    """The releases, with their ``year``, ``month`` and ``tags``."""
    date = pd.to_datetime(releases["date"])
    tags = releases["standard_tags"] + releases["high_reward_tags"]
    table = releases.assign(date=date, year=date.dt.year, month=date.dt.month, tags=tags)
    return table.reset_index(drop=True)


def first_returns(releases: pd.DataFrame, recaptures: pd.DataFrame) -> pd.DataFrame:
    """First recaptures, with the release's ``origin``, ``year`` and ``release_month``."""
    names = {"area": "origin", "date": "released", "month": "release_month"}
    origins = dated(releases)[["release", "year", *names]].rename(columns=names)
    for name in recaptures.loc[~recaptures["release"].isin(releases["release"]), "release"].head(1):
        raise InputError(f"recaptures has release {name!r}, which is not in releases")
    table = (
        recaptures[["tag", "release", "area", "sector", "reward"]]
        .assign(date=pd.to_datetime(recaptures["date"]))
        .sort_values("date", kind="stable")
        .drop_duplicates(["release", "tag"])
        .merge(origins, on="release", validate="m:1")
    )
    days = (table["date"] - table["released"]).dt.days
    for tag in table.loc[~(days >= 0), "tag"].head(1):
        raise InputError(f"recaptures has tag {tag!r} not dated on or after its release")
    return table.assign(days=days, month=table["date"].dt.month)


def study_year(releases: pd.DataFrame, commercial: pd.DataFrame, year: int | None) -> int:
    """``year``, or else the latest year that has both releases and commercial harvest."""
    shared = set(dated(releases)["year"]) & set(commercial["year"])
    if year is None and shared:
        return int(max(shared))
    if year is None or year not in shared:
        which = "any one year" if year is None else year
        raise InputError(f"there are not both releases and commercial harvest in {which}")
    return year


def donors(areas: pd.DataFrame, tagged: set[str]) -> dict[str, str | None]:
    """For each area, the tagged area whose ratio it takes: itself, one it borrows, or None."""
    like = areas.reindex(columns=["area", "estimated_as"]).dropna().set_index("area")
    found: dict[str, str | None] = {}
    for area in areas["area"]:
        donor = area
        for _ in range(len(like)):  # a longer chain than this is a loop
            donor = donor if donor in tagged else like["estimated_as"].get(donor)
        found[area] = donor if donor in tagged else None
    return found
