"""What agencies usually call their columns and tables, for drafts and for doubts."""

import re
from collections.abc import Iterable

from bluecrab.tables._cells import squash
from bluecrab.tables._units import names_unit, words_of

_ID = "(id|no|nr|num|number|code|name)?"
_ADULT = "(adult|mature|spawningage|age1plus)"
_NUMBER = "(n|no|num|number|count|catch)"
_KIND = "sex|size|length|lngt|width|^cw|categ|class|grade|stage"
_WHEN_WHERE = (
    "month|week|day|quarter|period|area|zone|region|district|division|^[lsc]fa$|county|state"
    "|(?<!re|ex|im)port|gear|fleet"
)

# Patterns for a header without its case, punctuation and unit, with the likeliest first.
_ALIASES = {
    "year": "(survey|sample|cruise|calendar|est)?(year|yr) winter",
    "season": "(survey)?season (cruise|leg)" + _ID,
    "stratum": f"strat(um|a)?{_ID} (region|zone){_ID} (bed|bank|reef)[a-z]{{0,4}}",
    "station": f"(sta|stn|station|site){_ID} (haul|set|event|sample){_ID}",
    "tow": f"(tow|rep|replicate){_ID}",
    "vessel": f"(sv)?(vessel|boat|ship){_ID} platform{_ID}",
    "gear": "gear(type|code|name)? (net|trawl|dredge)type",
    "date": "(sample|tow|haul|survey|catch|recap|recapture)?date(time)? date(set|towed|sampled)",
    "area_m2": "(swept|tow)?area(swept|towed)?",
    "distance_m": "(tow|haul)?dist(ance)?(towed|fished)? towlength.*",
    "start_lat": "(start|beg|begin|decdegbeg)?lat(itude)?(start|dd)?",
    "start_lon": "(start|beg|begin|decdegbeg)?lon(g|gitude)?(start|dd)?",
    "end_lat": "(decdeg)?endlat(itude)? lat(itude)?end",
    "end_lon": "(decdeg)?endlon(g|gitude)? lon(g|gitude)?end",
    "catch": f"(total|exp)?{_NUMBER}(no|num|number|total|caught|ofcrabs|crabs).* "
    f"(total)?{_NUMBER} (total)?crabs abundance cpue.*",
    "width_mm": "cw (carapace)?width size length lngtclass",
    "sex": f"(sex|gender){_ID}",
    "count": f"{_NUMBER}(of)?(crabs|animals|caught|atlength)? .*noatlngt freq(uency)? qty quantity",
    "raise_by": "(sub)?(sampl(e|ing))?(rais(e|ing)|exp(ansion)?|scal(e|ing)|weighting)?"
    "(fac(t|tor)?|mult(iplier)?) (sub)?sampl(e|ing)ratio raising expansion rf",
    "dead": "cond(ition)?(code)? (live|alive)(or)?dead mortality fate alive live status",
    "area_km2": "(stratum|strata|region|zone|total)?(area|size) hectares acres",
    "first_year": "(from|first|start)(year|yr)?",
    "last_year": "(to|last|end)(year|yr)?",
    "q": "(gear|dredge)?(efficiency|catchability)",
    "se": "(q|u)?(se|stderr|stderror|standarderror)",
    "experiment": f"(exp|expt|experiment|plot){_ID}",
    "pass": f"(pass|coverage|removal){_ID}",
    "effort": "coverages? effort.+",
    "crabs": "(number|count)(of)?(crabs|landed)? (catch|harvest|landings)(in)?(numbers?|no|n)",
    "total_millions": "(total|all)(crabs|abundance)?",
    "juvenile_millions": "(juveniles?|recruits?|age0|yoy).*",
    "adult_female_millions": f"{_ADULT}?females?.*",
    "adult_male_millions": f"{_ADULT}?males?.*",
    "adult_millions": f"{_ADULT}s?(crabs|abundance)? postrecruits?",
    "temperature_c": "(water|jan|january)?temp(erature)?c?",
    "cohort": f"(cohort|release|batch){_ID} releaseyear",
    "released": f"{_NUMBER}?(tags)?(released|tagged|marked) releases",
    "tag": f"tag{_ID}",
    "release_date": "(rel|release|released|tag|tagging)date date(released|tagged)",
    "recapture_date": "(recap|recapture|recovery|return)date date(recaptured|recovered|returned)",
    "u": "exploitation(rate|fraction)?",
    "tagged": f"{_NUMBER}?(tagged|recaptures|recaps|marked)(crabs)?",
    "release_area": "(inside|inout|zone|location)",
    "minutes": "duration soak(time)? minutes",
    "group": "tank treatment trial region",
    "days": "(survival)?(time|duration|days?)",
    "start": "(start|begin|stock|stocking|entry)date date(in|started|stocked|added)",
    "end": "(end|stop|death|exit|last)date date(out|ended|died|ofdeath|lastseen)",
    "entry": "(days?|time|age)?(of|at)?(entry|entered|enter|enroll?(ed|ment)|joined|added|start)"
    "(days?|time|age)? dayin t0 tstart",
    "animal_id": f"(crab|animal|fish|lobster|individual|indiv|ind|specimen|subject|pittag){_ID} id",
    "recapture_year": "(recap|recapture|recovery|return|ret)(year|yr) "
    "(year|yr)(of)?(recap|recaptured?|recovered|recovery|returned|caught)",
    "died": "status event dead death fate",
    "sector": "(fisher|fishery|harvester)(type)?",
}
# What a column that the book does not read may hold, by a pattern found in its squashed header.
_CLUES = {
    "species": "species|^spp?(code|name)?$|svspp|taxon|^common(name)?$|scientific|sciname|nmfsname"
    "|^racecode$|aphia|^(itis|tsn)",
    "quality": "valid|^qa|^qc|(?<!water)quality|exclu|includ|flag|^use(?!r)|usable|reject|abort"
    "|^bad|^good|perform|satisf|^foul(ed)?(haul|tow|set)|^opcode$"
    "|^(haul|tow|set|gear|station)(val$|status|ok|cond|success|result|outcome)",
    "share sampled": "^(frac(tion)?|prop(ortion)?|percent|pct)(sub)?(sampled?|measured)$"
    "|^(sub)?sampl(e|ed|ing)(frac(tion)?|prop(ortion)?|percent|pct)$",
    "recapture": "recap|recov|return|caught|fate|status|harvest|report",
    "not died": "^(is|right)?cens|^(is|still)?(alive|live|living|surviv(ed|or|al))(yn|atend)?$",
    "not dead": "^(is)?(alive|live|living)(yn|flag)?$",
    "not tag_retained": "lost|loss|shed",
    "unit": "^units?$|^uom$",
    "unit of": "(units?|uom|code)(ofmeasure(ment)?)?$|(measured|recorded)in$",
    "weight": "weight|wt|wgt|biomass|kg$|lbs?$|pounds|grams",
    "calibrated": "cal$|calib|standardi[sz]ed|adjusted|converted",
    # What rows may be summed over without a doubt.
    "part of a catch": f"{_KIND}|gender|len|catid|matur|^age(?!nc)|shell|egg|ovig|basket|subsample",
    "part of landings": f"{_WHEN_WHERE}|{_KIND}|date|season|prov|country|nation|juris|harbo|water"
    "|river|trib|bay|basin|coast|shore|site|loc|rect|noaa|method|metier|vessel|boat|dealer|licen"
    "|trip|market|product",
    "part": f"{_WHEN_WHERE}|{_KIND}|code",  # even if it holds only numbers
    "fleet": "vessel|ship|boat|country|nation|agency|cruise",
    "version": "status|version|edition|source|revis|prelim|note|remark|comment|updat|enter"
    "|confiden|unit|value|dollar",
}
# What a cell may say, by a pattern for the whole of its squashed text.
_WORDS = {
    "no": "|n|no|0|f|false|na|none",
    "good": "v|valid|good|ok|satisfactory|success(ful)?|accept(ed)?|normal",
    "bad": "invalid|bad|void|abort(ed)?|foul(ed)?|fail(ed)?|reject(ed)?|unsatisfactory|torn(net)?",
    "commercial": "c|comm?|commercial.*|landings?|landed|retained|kept",
    "not commercial": "rec|.*(recreation|angl(er|ing)|discard|subsistence|personaluse|noncomm).*"
    "|sport(s|fish.*)?|released|aquaculture|farmed",
}
_TITLES = {
    "tows": "tow stations station hauls haul sets effort events",
    "crabs": "bio biological lengths widths specimens measurements catch catches",
    "strata": "stratum regions zones areas beds",
    "catchability": "gear efficiency",
    "landings": "harvest catch",
    "survey_series": "abundance index series",
    "winter_mortality": "winter kill",
    "recoveries": "matrix",
    "tags": "tag tagging releases",
    "returns": "recaptures recoveries",
    "lab_survival": "lab laboratory survival trial",
}


def usual_headers(name: str, headers: Iterable[str]) -> list[str]:
    """The headers that usually stand for the book's column ``name``, with the likeliest first."""
    keys = {
        header: (
            squash(header),
            "".join(w for w in words_of(re.sub(r"[(\[].*", "", header)) if not names_unit(w)),
        )
        for header in headers
    }
    patterns = [re.escape(squash(name)), *_ALIASES.get(name, "").split()]
    found = [h for p in patterns for h in keys if any(re.fullmatch(p, key) for key in keys[h])]
    return list(dict.fromkeys(found))


def suggests(clue: str, header: str) -> bool:
    """Whether a header is usually that of a species, a quality, a unit or another such ``clue``."""
    return bool(re.search(_CLUES[clue], squash(header)))


def subject_of(clue: str, header: str) -> str | None:
    """The rest of a header that has this ``clue``, as ``depth`` is of DepthUnits."""
    return re.sub(_CLUES[clue], "", squash(header)) if suggests(clue, header) else None


def says(meaning: str, cell: str) -> bool:
    """Whether a cell is one of the usual words for this ``meaning``."""
    return bool(re.fullmatch(_WORDS[meaning], squash(cell)))


def usual_title(table: str, word: str) -> bool:
    """Whether a word in the name of a file or a sheet usually stands for this table."""
    return word == table or word in _TITLES.get(table, "").split()
