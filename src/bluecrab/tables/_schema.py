"""Every input table, declared once. The reader, the templates and the guide all use this."""

from dataclasses import replace
from math import inf

from bluecrab.dredge import CLASSES
from bluecrab.tables._columns import COUNTLESS, Column, Schema


def _label(name: str, meaning: str, optional: bool = False) -> Column:
    return Column(name, "label", meaning, optional)


def _count(name: str, meaning: str, optional: bool = False) -> Column:
    return Column(name, "whole", meaning, optional, high=COUNTLESS)


def _size(name: str, meaning: str, optional: bool = False) -> Column:
    return Column(name, "number", meaning, optional, open_low=True)


def _amount(name: str, meaning: str, optional: bool = False) -> Column:
    return Column(name, "number", meaning, optional)


def _choice(name: str, meaning: str, optional: bool = False, /, **spellings: str) -> Column:
    choices = {value.lower(): value for value in spellings}
    choices |= {word: value for value, words in spellings.items() for word in words.split()}
    return Column(name, "choice", meaning, optional, choices=choices)


def _flag(name: str, meaning: str, yes: str, no: str, optional: bool = False) -> Column:
    words = dict.fromkeys(yes.split(), "1") | dict.fromkeys(no.split(), "0")
    return Column(name, "flag", meaning, optional, choices=words)


def _millions(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, blank=True, high=1e5)


def _degrees(name: str, limit: float) -> Column:
    return Column(name, "number", "Decimal degrees", True, low=-limit, high=limit)


YEAR = Column("year", "whole", "A winter belongs to the year in which it ends", low=1800, high=2199)
_CALENDAR_YEAR = replace(YEAR, meaning="Calendar year")
_TOW = _label("tow", "Tells replicate tows at one station apart", True)
_SEX = _choice("sex", "U is unknown", M="male males", F="female females", U="unknown unsexed")
_VESSEL = _label("vessel", "The vessel's name")
_COHORT = _label("cohort", "The name of one release")
_GROUP = _label("group", "The trial or treatment")
_AREA = _label("area", "A code from areas")
_SE = Column("se", "rate", "Its standard error", True)
ONLY_DRAWN = "reported_female_exploitation"  # no estimate rests on it, so a copy may lack it
_DEAD, _ALIVE = "dead died death deceased d", "alive live living survived censored a l"
LIFE_HISTORY = ["age_at_maturity_years", "max_age_years", "k_per_year", "asymptotic_width_mm"]
LIFE_HISTORY += ["asymptotic_weight_g", "weight_g", "temperature_c"]

_SCHEMAS = [
    Schema(
        "tows",
        "A row for every tow, including those that caught nothing. Each needs area_m2, "
        "distance_m or all four coordinates; the first of these that it has is used. Without "
        "crabs.csv it also needs the four counts by sex and age, or catch.",
        (
            YEAR,
            _label("stratum", "A stratum from strata"),
            _label("station", "The station's name"),
            _TOW,
            _VESSEL,
            Column(
                "date", "date", "It must fall in that winter; needed for winter kill by month", True
            ),
            _size("area_m2", "Area swept", True),
            _size("distance_m", "Length of the tow", True),
            _degrees("start_lat", 90),
            _degrees("start_lon", 180),
            _degrees("end_lat", 90),
            _degrees("end_lon", 180),
            _amount("catch", "All live crabs", True),
            *(_count(name, "Live crabs", True) for name in CLASSES),
        ),
        key=("year", "stratum", "station", "tow"),
    ),
    Schema(
        "crabs",
        "A row for each crab, or for each set of crabs that are alike.",
        (
            YEAR,
            _label("station", "A station from tows"),
            _TOW,
            _size("width_mm", "Carapace width"),
            _SEX,
            replace(_count("count", "Crabs in this row; 1 if empty", True), assumed="1"),
            replace(_flag("dead", "1 if found dead; 0 if blank", _DEAD, _ALIVE, True), assumed="0"),
        ),
    ),
    Schema(
        "strata",
        "The area of each stratum.",
        (
            replace(YEAR, optional=True, meaning="Leave the column out if strata never change"),
            _label("stratum", "The stratum's name"),
            _size("area_km2", "Its area"),
        ),
        key=("year", "stratum"),
    ),
    Schema(
        "catchability",
        "The dredge's efficiency. If depletion.csv is there too, this table is the one used.",
        (
            _VESSEL,
            replace(YEAR, name="first_year", meaning="First year of this q"),
            replace(YEAR, name="last_year", meaning="Last year of this q"),
            Column("q", "rate", "Share of crabs in its path that it takes", high=1, open_low=True),
            replace(_SE, meaning="Its standard error; without one, q is taken as known"),
        ),
    ),
    Schema(
        "depletion",
        "A row for each pass of each depletion experiment.",
        (
            YEAR,
            _VESSEL,
            _label("liner", "The dredge's liner", True),
            _label("experiment", "The experiment's name"),
            Column("pass", "whole", "1, 2, 3 and so on, with none skipped", low=1, high=200),
            _count("catch", "Crabs caught"),
            replace(_size("effort", "Coverages of the plot; 1 if blank", True), assumed="1"),
        ),
        key=("year", "vessel", "experiment", "pass"),
    ),
    Schema(
        "landings",
        "Commercial landings. Each row has exactly one of the four amounts.",
        (
            _CALENDAR_YEAR,
            replace(_SEX, optional=True, meaning="Blank for the whole year's landings"),
            *(_amount(unit, "Amount landed", True) for unit in ("crabs", "pounds", "kg", "tonnes")),
            Column(ONLY_DRAWN, "rate", "The agency's own figure; it is only drawn", True, high=1),
        ),
        key=("year", "sex"),
    ),
    Schema(
        "survey_series",
        "Baywide abundance, as the agencies publish it. A year may leave some groups blank.",
        (
            YEAR,
            replace(_millions("total_millions", "All crabs"), open_low=True),
            _millions("juvenile_millions", "Age 0"),
            _millions("adult_female_millions", "Females of age 1 and over"),
            _millions("adult_male_millions", "Males of age 1 and over"),
        ),
        key=("year",),
    ),
    Schema(
        "winter_mortality",
        "Crabs found dead at the end of each winter. If any headers contain the word dead, "
        "those are the size classes, and of those only the ones marked percent, if any are. "
        "Otherwise every further column of numbers is one.",
        (YEAR, Column("temperature_c", "number", "January surface water", low=-5, high=40)),
        key=("year",),
        rest=Column("one for each size class", "percent", "Percent dead", blank=True, high=100),
    ),
    Schema(
        "recoveries",
        "A recovery matrix, with cohorts and periods in order of time. A cohort is released in "
        "the period of its first filled cell. A period labelled with a year belongs to that year. "
        "A column of totals is ignored, as are columns with no year when the periods have years.",
        (_COHORT, _count("released", "Tags released")),
        key=("cohort",),
        rest=replace(_count("one for each period", "Recovered; blank before release"), blank=True),
        missing="-1",  # as the R package fishmethods has it
    ),
    Schema(
        "periods",
        "The recovery periods, in order. Without this table each period is a year. Seasons call "
        "for the seasonal models, and seasons or unequal lengths make S a monthly rate. Periods "
        "of 11 to 13 months count as years.",
        (
            _label("period", "The period's label"),
            _label("season", "Its season", True),
            _size("months", "From its start to the next; else it follows from the dates", True),
            Column("start", "date", "Its first day; needed with tags", True),
            Column("end", "date", "Its last day; needed with tags", True),
        ),
        key=("period",),
    ),
    Schema(
        "tags",
        "A row for every tag released, in place of a recovery matrix. It needs a periods table.",
        (
            _label("tag", "The tag's number"),
            Column("release_date", "date", "Day of release"),
            Column("recapture_date", "date", "Blank if never recaptured", blank=True),
        ),
        key=("tag",),
    ),
    Schema(
        "covariates",
        "A value for each period, such as effort or temperature, for every study in the folder.",
        (_label("period", "The period's label, as the studies have it"),),
        key=("period",),
        rest=Column("one for each covariate", "number", "Its value", blank=True, low=-inf),
    ),
    Schema(
        "exploitation",
        "Exploitation rates of the tagged part of the stock.",
        (_CALENDAR_YEAR, Column("u", "rate", "Catch over abundance", high=1, open_high=True), _SE),
        key=("year",),
    ),
    Schema(
        "life_history",
        "The range of each input to the indirect methods. A method that lacks one is left out.",
        (
            _choice("parameter", "The unit is in the name", **dict.fromkeys(LIFE_HISTORY, "")),
            _size("low", "Lowest value"),
            _size("high", "Highest value"),
        ),
        key=("parameter",),
    ),
    Schema(
        "scrapes",
        "A row for every tow of the scrape, including those with no tagged crabs.",
        (
            _COHORT,
            Column("release_date", "date", "Day of release"),
            Column("date", "date", "Day of the tow"),
            _size("area_m2", "Area swept"),
            _count("tagged", "Tagged crabs caught"),
            replace(_count("released", "Size of the cohort, for emigration's share", True), low=1),
            _choice(
                "release_area",
                "Where the tow was; blank is inside",
                True,
                inside="in",
                outside="out",
            ),
        ),
    ),
    Schema(
        "emigration",
        "A row for each set of the seine and each origin.",
        (
            replace(_COHORT, meaning="A cohort from scrapes"),
            _label("tide", "The ebb's name or number; list them in order"),
            _choice("origin", "Tagged or not", hatchery="h tagged", wild="w untagged"),
            _size("minutes", "Length of the set"),
            _count("count", "Crabs caught"),
            _choice("light", "When the set was made", True, day="d", night="n"),
        ),
    ),
    Schema(
        "lab_survival",
        "A row for each crab.",
        (
            _GROUP,
            _amount("days", "Days to its death, or to when it was last seen alive"),
            _flag("died", "0 if censored", _DEAD, _ALIVE),
        ),
    ),
    Schema(
        "molts",
        "A row for each molt.",
        (
            replace(_GROUP, meaning="A group from lab_survival"),
            Column("molt", "whole", "1 for a crab's first molt, and so on", low=1, high=100),
            _size("width_before_mm", "Carapace width before"),
            _size("width_after_mm", "Carapace width after"),
            _amount("days", "Days since its last molt", True),
            _flag("tag_retained", "Blank if it had no tag", "retained kept", "lost shed", True),
        ),
    ),
    Schema(
        "releases",
        "A row for each release of tagged crabs.",
        (
            _label("release", "The release's name"),
            _AREA,
            Column("date", "date", "Day of release"),
            _count("standard_tags", "Tags with the standard reward"),
            _count("high_reward_tags", "Tags with the high reward"),
            _label("sex", "The sex of the crabs, to split the reporting rates", True),
            _amount("degree_days", "Degree-days in the 30 days after release, for molting", True),
            Column("molted", "rate", "The share expected to molt in those days", True, high=1),
        ),
        key=("release",),
    ),
    Schema(
        "recaptures",
        "A row for each report of a tag. Only a tag's first recapture is used.",
        (
            _label("tag", "The tag's number"),
            _label("release", "A release from releases"),
            Column("date", "date", "Day of recapture"),
            Column("area", "label", "Where; it may be unlisted, or blank if unknown", blank=True),
            _choice("sector", "Who caught it", commercial="c", recreational="r", unknown="u"),
            _choice("reward", "The kind of tag", standard="", high="highreward"),
        ),
        key=("release", "tag", "date"),
    ),
    Schema(
        "areas",
        "The harvest reporting areas.",
        (
            _label("area", "The area's code"),
            Column("name", "label", "Its name", blank=True),
            Column(
                "estimated_as", "label", "The area whose ratio it takes if untagged", blank=True
            ),
        ),
        key=("area",),
    ),
    Schema(
        "commercial_harvest",
        "Reported commercial harvest of the kind of crab that was tagged.",
        (
            _CALENDAR_YEAR,
            Column("month", "month", "Month"),
            _AREA,
            _amount("crabs", "Crabs landed"),
        ),
        key=("year", "month", "area"),
    ),
]
SCHEMAS = {schema.name: schema for schema in _SCHEMAS}

DNR_TOWS = Schema(
    "tows",
    "Maryland DNR's export, which is recognised by its headers. This layout is known only from a "
    "third party's description, and has not been tried on a file from DNR. -9 is a blank.",
    (
        replace(YEAR, name="YEAR"),
        _label("STRATUM", "A stratum from strata"),
        _label("SITE", "The station"),
        replace(_TOW, name="TOW"),
        replace(_VESSEL, name="VESSEL"),
        Column("DATE", "date", "Month/day/year, with 2 or 4 digits", True, month_first=True),
        _size("AREA", "Square metres swept; else it follows from the coordinates", True),
        *(
            Column(name, "whole", "382517 is 38° 25.17′", True, low=-most, high=most)
            for name, most in (("ALAT", 9e5), ("ALONG", 18e5), ("BLAT", 9e5), ("BLONG", 18e5))
        ),
        *(_count(sex + size, "By sex and size; 0 is age 0") for sex in "MF" for size in "012"),
        _count("T", "Their total; a disagreement is reported", True),
    ),
    key=("YEAR", "STRATUM", "SITE", "TOW"),
    missing="-9",
)

# Each group's needs, then its optional tables. A need is met by any one of its tables.
GROUPS: dict[str, tuple[list[tuple[str, ...]], list[str]]] = {
    "survey": ([("tows",), ("strata",), ("catchability", "depletion")], ["crabs"]),
    "landings": ([("landings",)], []),
    "series": ([("survey_series",)], []),
    "winter kill": ([("winter_mortality",)], []),
    "tag returns": ([("recoveries", "tags")], ["periods", "covariates"]),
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
BY_STUDY = ("recoveries", "periods", "tags")  # their files are named <table>_<study>
