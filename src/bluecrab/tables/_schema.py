"""Every input table, declared once. The reader, the templates and the guide all use this."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import Any

from bluecrab.dredge import CLASSES
from bluecrab.tables._columns import COUNTLESS, Column, Kind, Schema

SCHEMAS: dict[str, Schema] = {}


def _table(name: str, meaning: str, *columns: Column, **options: Any) -> None:
    SCHEMAS[name] = Schema(name, meaning, columns, **options)


def _kind(kind: Kind, **shared: Any) -> Callable[..., Column]:
    return lambda name, meaning, **options: Column(name, kind, meaning, **shared | options)


_label = _kind("label")
_date = _kind("date")
_year = _kind("whole", low=1800, high=2199)
_count = _kind("whole", high=COUNTLESS)
_amount = _kind("number")
_size = _kind("number", open_low=True)
_share = _kind("rate", high=1)
_caught = _kind("whole", high=COUNTLESS, tally=True)
_landed = _kind("number", tally=True)
_STAGES = ["total", "juvenile", "adult_female", "adult_male", "adult"]
_ANY_STAGE = " ".join(f"{stage}_millions" for stage in _STAGES)
_millions = _kind("number", blank=True, high=1e5, spread=100, unless=_ANY_STAGE)


def _choice(name: str, meaning: str, optional: bool = False, **spellings: str) -> Column:
    choices = {value.lower(): value for value in spellings}
    choices |= {word: value for value, words in spellings.items() for word in words.split()}
    return Column(name, "choice", meaning, optional, choices=choices)


def _flag(name: str, meaning: str, yes: str, no: str, **options: Any) -> Column:
    words = dict.fromkeys(yes.split(), "1") | dict.fromkeys(no.split(), "0")
    return Column(name, "flag", meaning, choices=words, **options)


_WINTER = _year("year", "A winter belongs to the year in which it ends", season="ends")
_YEAR = _year("year", "Calendar year")
_TOW = _label("tow", "Tells replicate tows at one station apart", optional=True)
_SEX = _choice("sex", "U is unknown", M="male males", F="female females", U="unknown unsexed")
_VESSEL = _label("vessel", "The vessel's name")
_COHORT = _label("cohort", "The name of one release")
_SEASON = _label("season", "The cruise, if a year has several; each is kept apart", optional=True)
_TAG = _label("tag", "The tag's number")
_AREA = _label("area", "A code from areas")
_WHERE = _choice("release_area", "Of the tow; blank is inside", True, inside="in", outside="out")
_WEIGHT = _landed("catch_weight", "Any unit; estimates a count that is 0 or blank", optional=True)
_DEAD, _ALIVE = "dead died death deceased d", "alive live living survived censored a l"
ONLY_DRAWN = "reported_female_exploitation"  # no estimate rests on it, so a copy may lack it
LIFE_HISTORY = ["age_at_maturity_years", "max_age_years", "k_per_year", "asymptotic_width_mm"]
LIFE_HISTORY += ["asymptotic_weight_g", "weight_g", "temperature_c"]

_table(
    "tows",
    "A row for every tow, including those that caught nothing. It needs catch, or the four counts "
    "by sex and age, or a table of crabs. That is enough for an index. For numbers of crabs, each "
    "tow also needs its vessel and one of area_m2, distance_m and all four coordinates; the first "
    "of these that it has is used.",
    replace(_WINTER, unless="date", meaning=f"{_WINTER.meaning}; not needed with date"),
    _SEASON,
    _label("stratum", "A stratum from strata"),
    _label("station", "The station's name; without it, each row is a station", optional=True),
    _TOW,
    replace(_VESSEL, optional=True),
    _date("date", "Day of the tow; needed for winter kill by month", optional=True),
    _size("area_m2", "Area swept", optional=True, usual=(1, 1e6)),
    _size("distance_m", "Length of the tow", optional=True, usual=(5, 2e4)),
    _amount("start_lat", "Decimal degrees", optional=True, low=-90, high=90),
    _amount("start_lon", "Decimal degrees", optional=True, low=-180, high=180),
    _amount("end_lat", "Decimal degrees", optional=True, low=-90, high=90),
    _amount("end_lon", "Decimal degrees", optional=True, low=-180, high=180),
    _landed("catch", "All live crabs; those in crabs are raised to it", optional=True),
    _WEIGHT,
    *(_caught(name, "Live crabs", optional=True) for name in CLASSES),
    key=("year", "season", "stratum", "station", "tow"),
)
_table(
    "crabs",
    "A row for each crab, for each set of crabs that are alike, or for each tow's catch. A tow "
    "with no row caught none.",
    replace(_WINTER, unless="station", meaning="Needed if a station's name recurs in other years"),
    replace(_SEASON, meaning="Needed if a station is towed in two seasons"),
    _label("station", "A station from tows"),
    _TOW,
    _size("width_mm", "Carapace width; not needed with count", usual=(-inf, 300), unless="count"),
    replace(_SEX, optional=True),
    _landed("count", "Crabs in this row; 1 if empty", optional=True, assumed="1", high=COUNTLESS),
    _size("raise_by", "Raises the row to the catch", optional=True, assumed="1", usual=(1, 1e6)),
    _WEIGHT,
    _flag("dead", "1 if found dead; 0 if blank", _DEAD, _ALIVE, optional=True, assumed="0"),
)
_table(
    "strata",
    "The area of each stratum.",
    _year("year", "The first year of this design, if the strata change", optional=True),
    _label("stratum", "The stratum's name"),
    _size("area_km2", "Its area", usual=(0.01, 5e5), spread=1000),
    key=("year", "stratum"),
)
_table(
    "catchability",
    "The dredge's efficiency. If depletion.csv is there too, this table is the one used.",
    _VESSEL,
    _year("first_year", "First year of this q"),
    _year("last_year", "Last year of this q"),
    _share("q", "Share of crabs in its path that it takes", open_low=True, usual=(0.01, 1)),
    Column("se", "rate", "Its standard error; without one, abundance has no limits", optional=True),
)
_table(
    "depletion",
    "A row for each pass of each depletion experiment.",
    _WINTER,
    _VESSEL,
    _label("liner", "The dredge's liner", optional=True),
    _label("experiment", "The experiment's name"),
    _count("pass", "1, 2, 3 and so on, with none skipped", low=1, high=200),
    _caught("catch", "Crabs caught"),
    _size("effort", "Coverages of the plot; 1 if blank", optional=True, assumed="1", spread=20),
    key=("year", "vessel", "experiment", "pass"),
)
_table(
    "landings",
    "Commercial landings. Each row has exactly one of the four amounts. Rows for states, months "
    "or gears are summed, if another column tells them apart. The latest year may be blank.",
    _year("year", "Calendar year; the season 2015/16 is 2015", season="starts"),
    replace(_SEX, optional=True, meaning="Blank for the whole year's landings"),
    *(_landed(x, "Amount landed", optional=True) for x in ("crabs", "pounds", "kg", "tonnes")),
    _share(ONLY_DRAWN, "The agency's own figure; it is only drawn", optional=True),
    key=("year", "sex"),
    summed=True,
)
_table(
    "survey_series",
    "Yearly abundance, as the agencies publish it. Any one group is enough, and a year may "
    "leave some blank. The stock model needs juveniles and adults. An index takes the same "
    "columns, with the parameter catchability_ratio.",
    _WINTER,
    _millions("total_millions", "All crabs", open_low=True),
    _millions("juvenile_millions", "Age 0"),
    _millions("adult_female_millions", "Females of age 1 and over"),
    _millions("adult_male_millions", "Males of age 1 and over"),
    _millions("adult_millions", "Age 1 and over, of both sexes", optional=True),
    *(_amount(f"{x}_se", f"Standard error of {x}_millions", optional=True) for x in _STAGES),
    key=("year",),
)
_table(
    "winter_mortality",
    "Crabs found dead at the end of each winter. If any headers contain the word dead, "
    "those are the size classes, and of those only the ones marked percent, if any are. "
    "Otherwise every further column of numbers is one.",
    _WINTER,
    _amount("temperature_c", "January surface water", low=-5, high=40, usual=(-3, 27)),
    key=("year",),
    rest=Column("one for each size class", "percent", "Percent dead", blank=True, high=100),
)
_table(
    "recoveries",
    "A recovery matrix, with cohorts and periods in order of time. A cohort is released in "
    "the period of its first filled cell. A period labelled with a year belongs to that year. "
    "A column of totals is ignored, as are columns with no year when the periods have years.",
    _COHORT,
    _count("released", "Tags released"),
    key=("cohort",),
    rest=_count("one for each period", "Recovered; blank before release", blank=True),
    missing="-1",  # as the R package fishmethods has it
)
_table(
    "periods",
    "The recovery periods, in order. Without this table each period is a year. Seasons call "
    "for the seasonal models, and seasons or unequal lengths make S a monthly rate. Periods "
    "of 11 to 13 months count as years.",
    _label("period", "The period's label"),
    _label("season", "Its season", optional=True),
    _size(
        "months", "From its start to the next; else by the dates", optional=True, usual=(0.2, 25)
    ),
    _date("start", "Its first day; needed with tags", optional=True),
    _date("end", "Its last day; needed with tags", optional=True),
    key=("period",),
)
_table(
    "tags",
    "A row for every tag released, in place of a recovery matrix. Without a periods table, "
    "the periods are calendar years. A tag may be used again once it has been recovered.",
    _TAG,
    _date("release_date", "Day of release"),
    _date("recapture_date", "Blank if never recaptured; not needed with returns", blank=True),
    _year("recapture_year", "Places a recapture that has no date", optional=True),
    _label("animal_id", "Names the crab, if it has a row for each of its tags", optional=True),
    key=("tag", "release_date"),
)
_table(
    "returns",
    "A row for each report of a tag, if they are kept apart from the releases. A tag's first "
    "report is the one used.",
    _label("tag", "A tag from tags"),
    _date("recapture_date", "Day of recapture"),
)
_table(
    "covariates",
    "A value for each period, such as effort or temperature, for every study in the folder.",
    _label("period", "The period's label, as the studies have it"),
    key=("period",),
    rest=_amount("one for each covariate", "Its value", blank=True, low=-inf),
)
_table(
    "exploitation",
    "Exploitation rates of the tagged part of the stock.",
    replace(_YEAR, season="starts"),
    _share("u", "Catch over abundance", open_high=True),
    Column("se", "rate", "Its standard error", optional=True),
    key=("year",),
)
_table(
    "life_history",
    "The range of each input to the indirect methods. A method that lacks one is left out.",
    _choice("parameter", "The unit is in the name", False, **dict.fromkeys(LIFE_HISTORY, "")),
    _size("low", "Lowest value"),
    _size("high", "Highest value"),
    key=("parameter",),
)
_table(
    "scrapes",
    "A row for every tow of the scrape, including those with no tagged crabs.",
    _COHORT,
    _date("release_date", "Day of release"),
    _date("date", "Day of the tow"),
    _size("area_m2", "Area swept", usual=(0.5, 1e5), spread=8),
    _caught("tagged", "Tagged crabs caught"),
    _count("released", "Size of the cohort, for emigration's share", optional=True, low=1),
    replace(_WHERE, assumed="inside"),
)
_table(
    "emigration",
    "A row for each set of the seine and each origin.",
    _label("cohort", "A cohort from scrapes"),
    _label("tide", "The ebb's name or number; list them in order"),
    _choice("origin", "Tagged or not", hatchery="h tagged", wild="w untagged"),
    _size("minutes", "Length of the set", usual=(1, 780), spread=20),
    _caught("count", "Crabs caught"),
    _choice("light", "When the set was made", optional=True, day="d", night="n"),
)
_table(
    "lab_survival",
    "A row for each crab, or for each set of crabs with the same fate on the same day.",
    _label("group", "The trial or treatment"),
    _amount("days", "Days to its death, or to when last seen alive", usual=(0, 1500), unless="end"),
    _date("start", "With end, replaces days", optional=True, instead_of="days", also="start date"),
    _date("end", "Of death, or last seen", optional=True, instead_of="days", also="end date"),
    _amount("entry", "The day on which it joined the trial; 0 if blank", optional=True),
    _label("animal_id", "Names the crab, if it has a row for each check", optional=True),
    _flag("died", "0 if censored", _DEAD, _ALIVE),
    _caught("count", "Crabs in this row; 1 if empty", optional=True, assumed="1"),
)
_table(
    "molts",
    "A row for each molt.",
    _label("group", "A group from lab_survival"),
    _count("molt", "1 for a crab's first molt, and so on", low=1, high=100),
    _size("width_before_mm", "Carapace width before", usual=(2, 300)),
    _size("width_after_mm", "Carapace width after"),
    _amount("days", "Days since its last molt", optional=True, usual=(0, 400)),
    _flag("tag_retained", "Blank if it had no tag", "retained kept", "lost shed", optional=True),
)
_table(
    "releases",
    "A row for each release of tagged crabs.",
    _label("release", "The release's name"),
    _AREA,
    _date("date", "Day of release"),
    _count("standard_tags", "Tags with the standard reward"),
    _count("high_reward_tags", "Tags with the high reward"),
    _label("sex", "The sex of the crabs, to split the reporting rates", optional=True),
    _amount(
        "degree_days", "In the 30 days after release, for molting", optional=True, usual=(0, 1000)
    ),
    _share("molted", "The share expected to molt in those days", optional=True),
    key=("release",),
)
_table(
    "recaptures",
    "A row for each report of a tag. Only a tag's first recapture is used.",
    _TAG,
    _label("release", "A release from releases"),
    _date("date", "Day of recapture"),
    _label("area", "Where; it may be unlisted, or blank if unknown", blank=True),
    _choice("sector", "Who caught it", commercial="c", recreational="r", unknown="u"),
    _choice("reward", "The kind of tag", standard="", high="highreward"),
    key=("release", "tag", "date"),
)
_table(
    "areas",
    "The harvest reporting areas.",
    _label("area", "The area's code"),
    _label("name", "Its name", blank=True),
    _label("estimated_as", "The area whose ratio it takes if untagged", blank=True),
    key=("area",),
)
_table(
    "commercial_harvest",
    "Reported commercial harvest of the kind of crab that was tagged.",
    _YEAR,
    Column("month", "month", "Month"),
    _AREA,
    _landed("crabs", "Crabs landed"),
    key=("year", "month", "area"),
    summed=True,
)

DNR_TOWS = Schema(
    "tows",
    "Maryland DNR's export, which is recognised by its headers. This layout is known only from a "
    "third party's description, and has not been tried on a file from DNR. -9 is a blank.",
    (
        replace(_WINTER, name="YEAR"),
        _label("STRATUM", "A stratum from strata"),
        _label("SITE", "The station"),
        replace(_TOW, name="TOW"),
        replace(_VESSEL, name="VESSEL"),
        _date("DATE", "Month/day/year, with 2 or 4 digits", optional=True, month_first=True),
        _size("AREA", "Square metres swept; else it follows from the coordinates", optional=True),
        *(
            _count(name, "382517 is 38° 25.17′", optional=True, low=-most, high=most)
            for name, most in (("ALAT", 9e5), ("ALONG", 18e5), ("BLAT", 9e5), ("BLONG", 18e5))
        ),
        *(_count(sex + size, "By sex and size; 0 is age 0") for sex in "MF" for size in "012"),
        _count("T", "Their total; a disagreement is reported", optional=True),
    ),
    key=("YEAR", "STRATUM", "SITE", "TOW"),
    missing="-9",
)

# Each group's needs, then its optional tables. A need is met by any one of its tables.
GROUPS: dict[str, tuple[list[tuple[str, ...]], list[str]]] = {
    "survey": ([("tows",), ("strata",)], ["catchability", "depletion", "crabs"]),
    "landings": ([("landings",)], []),
    "series": ([("survey_series",)], []),
    "winter kill": ([("winter_mortality",)], []),
    "tag returns": ([("recoveries", "tags")], ["periods", "returns", "covariates"]),
    "exploitation": ([("exploitation",)], []),
    "life history": ([("life_history",)], []),
    "field decay": ([("scrapes",)], ["emigration"]),
    "laboratory": ([("lab_survival",)], ["molts"]),
    "recreational": ([("releases",), ("recaptures",), ("areas",), ("commercial_harvest",)], []),
}
GROUP_OF = {
    name: group
    for group, (needs, optional) in GROUPS.items()
    for names in (*needs, optional)
    for name in names
}
BY_STUDY = ("recoveries", "periods", "tags", "returns")  # their files are named <table>_<study>
