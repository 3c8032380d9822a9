"""Word what the survey shows: how many there are, which way it is going, and how surely."""

from collections.abc import Iterator
from math import isnan
from typing import Any

import pandas as pd

from bluecrab.brief._page import Answer
from bluecrab.brief._standing import FEMALES, History, Standing, Survey, each_row
from bluecrab.brief._words import TENDENCY, amount, label, likely, percent, probably
from bluecrab.prose import counted, year_span
from bluecrab.results import GROUPS

_MOST_SEASONS = 4
_JUST = 0.15  # a count within this fraction of a reference point is "just" above or below it
_MEANING = {
    "threshold": "the lowest level that managers accept",
    "target": "the level that managers aim for",
}


def _season(history: History) -> str:
    """A season's name as it reads within a sentence: FALL is fall, but Leg A stays as it is."""
    return label(history.season.lower() if history.season.isalpha() else history.season)


def _when(history: History, year: int) -> str:
    return f"{_season(history)} {year}".strip()


def _size(history: History, value: float) -> str:
    group = "in all" if history.group == "total" else GROUPS.get(history.group, history.group)
    return f"{amount(value)} {group}"


def _measure(survey: Survey, history: History) -> str:
    """What a history's figures are, as the subject of a sentence."""
    group = GROUPS.get(history.group, history.group)
    of = "" if history.group == "total" else f" of {group}"
    season = f"{_season(history)} " if history.season else ""
    if survey.unit == "animals":
        return f"the {season}count{of or ' of the whole stock'}"
    return f"the {season}{'catch per tow' if survey.unit == 'per tow' else 'survey index'}{of}"


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _count(survey: Survey, history: History) -> str:
    now = history.now
    if survey.unit != "animals":
        return _sentence(f"{_measure(survey, history)} was {amount(now.estimate)} in {now.year}")
    size = _size(history, now.estimate)
    return f"The survey of {_when(history, now.year)} estimates that there are {size}."


def _status(survey: Survey, history: History) -> str:
    if not survey.verdict(history):
        return ""
    sides = []
    for name, level in survey.points.items():
        just = "just " if abs(history.now.estimate / level - 1) < _JUST else ""
        side = f"{just}{'above' if history.now.estimate > level else 'below'}"
        side = "exactly at" if history.now.estimate == level else side
        sides.append(f"{side} the {name} of {amount(level)} ({_MEANING[name]})")
    return f"That is {', and '.join(sides)}."


def _no_status(survey: Survey) -> str:
    if survey.unit != "animals":
        return (
            "Such a figure is an index. It should rise and fall with the stock, but it is not a "
            "count of the stock, so it cannot be judged against a threshold or a target."
        )
    if survey.leading[0].group != FEMALES:
        return "Adult females were not counted apart, so there is no verdict on its status."
    if survey.leading[0].now.area_share < 1:
        return "Without a survey of the whole area, there is no verdict on its status."
    return "No threshold or target was given for this stock, so there is no verdict on its status."


def _partial(history: History) -> str:
    last = each_row(history.rows)[-1]
    if not last.area_share < 1:
        return ""
    share = percent(min(last.area_share, 0.99))
    reached = f"The survey of {_when(history, last.year)} reached only {share} of the area"
    if last.year == history.now.year:
        return f"{reached}, and the figure is for that part alone."
    return f"{reached}. It cannot be compared with other years, and is left out here."


def _by_tows(tows: History, verdict: Any) -> str:
    found = _size(tows, tows.now.estimate) + probably(tows.now.lower, tows.now.upper)
    said = f"The tows of {_when(tows, tows.now.year)} give {found}."
    if not verdict:
        return said
    doubt = ", but the range leaves that in doubt" if verdict.in_doubt else ""
    return f"{said} That is {verdict.status}{doubt}."


def _newer_tows(stock: Standing) -> str:
    if not (tows := stock.second_count):
        return ""
    history = tows.leading[0]
    if history.now.year <= stock.surveys[0].leading[0].now.year:
        return ""
    newer = "There are newer tows, which the yearly figures do not yet include."
    return f"{newer} {_by_tows(history, tows.verdict(history))}"


def _way(change: float) -> str:
    if abs(change) < 0.005:
        return "unchanged"
    return f"{'up' if change > 0 else 'down'} {percent(abs(change))}"


def _other_groups(survey: Survey) -> pd.DataFrame | None:
    """The rest of the latest survey, with each group's change."""
    lead = survey.leading[0]
    sexed = FEMALES in set(survey.figures["group"])
    groups = ["male_age1plus" if sexed else "age1plus", "age0", "total"]
    rows = []
    for history in (survey.history(group, lead.season) for group in groups if group != lead.group):
        if len(history.rows) and history.now.year == lead.now.year:
            known = lead.before and not isnan(history.change)
            same_years = known and history.before.year == lead.before.year
            change = _way(history.change) if same_years else "not known"
            rows.append((GROUPS[history.group].capitalize(), amount(history.now.estimate), change))
    since = f"Since {lead.before.year}" if lead.before else ""
    table = pd.DataFrame(rows, columns=["The same survey", f"In {lead.now.year}", since])
    return table.drop(columns="", errors="ignore") if rows and len(survey.leading) == 1 else None


def _sum(survey: Survey) -> str:
    """Supplied figures may not add up, and a reader who tries would wonder."""
    total = survey.history("total", survey.leading[0].season)
    if total.rows.empty or len(survey.leading) > 1:
        return ""
    added, given = survey.sum_of_groups, total.now.estimate
    said = f"As supplied, adults and juveniles add up to {amount(added)}, not {amount(given)}."
    return said if abs(added - given) > 0.005 * given else ""


def how_many(stock: Standing) -> Answer:
    """The size and status of the ``stock``."""
    question = "How many are there?"
    if not stock.surveys:
        return Answer(question, "These data cannot tell, because they have no survey of the stock.")
    survey = stock.surveys[0]
    leading = survey.leading[:_MOST_SEASONS]
    counts = [part for each in leading for part in (_count(survey, each), _status(survey, each))]
    if not any(survey.verdict(each) for each in leading):
        counts.append(_no_status(survey))
    else:
        counts.append("This comparison is what is meant by the stock's status.")
    if survey.unit != "animals":
        counts.insert(0, "These data cannot tell how many there are.")
    if unshown := len(survey.leading) - len(leading):
        counts.append(f"The result files have {counted(unshown, 'more season')}.")
    details = [*map(_partial, leading), _newer_tows(stock)]
    paragraphs = [" ".join(filter(None, counts[1:])), *details]
    return Answer(
        question, counts[0], paragraphs, table=_other_groups(survey), caption=_sum(survey)
    )


def _step(survey: Survey, history: History) -> str:
    now, before, measure = history.now, history.before, _measure(survey, history)
    if not before:
        return f"With no earlier survey, these data cannot tell which way {measure} is going."
    if isnan(history.change):
        way = f"up from none in {before.year}" if now.estimate else f"zero, as in {before.year}"
    else:
        way = f"{_way(history.change)} from {amount(before.estimate)} in {before.year}"
    return _sentence(f"{measure} is {way}")


def _course(survey: Survey, history: History) -> Iterator[str]:
    if history.run >= 3 and abs(history.change) > 0:
        way = "risen" if history.change > 0 else "fallen"
        yield f"It has now {way} in {history.run} surveys running."
    years = year_span(history.comparable["year"])
    if history.trend is None:
        yield "There are too few years to show a longer trend." if history.before else ""
        return
    gap = history.against_mean
    side = f"{percent(abs(gap))} {'above' if gap > 0 else 'below'}" if abs(gap) >= 0.05 else "near"
    yield f"Over the whole record, {years}, it {TENDENCY[history.trend]}."
    yield f"It is now {side} its average for those years."
    total = survey.history("total", history.season)
    if history.group != "total" and total.trend is not None:
        against = total.trend * total.change < 0
        latest = f", though it {'rose' if total.change > 0 else 'fell'} in {total.now.year}"
        whole = "In the long run the whole stock, with males and juveniles,"
        also = " also" if total.trend == history.trend else ""
        yield f"{whole}{also} {TENDENCY[total.trend]}{latest if against else ''}."


def which_way(stock: Standing) -> Answer:
    """The latest change in the ``stock``, and its longer trend."""
    from bluecrab.figures import brief as charts  # only a build needs Matplotlib

    question = "Which way is it going?"
    if not stock.surveys:
        return Answer(question, "These data cannot tell. That needs surveys from several years.")
    survey = stock.surveys[0]
    leading, paragraphs = survey.leading[:_MOST_SEASONS], []
    for history in leading:
        sentences = [_step(survey, history)]
        from_tows = survey.of == "tows" or history.now.basis == "tows"
        if survey.unit == "animals" and from_tows and stock.only_catchability(history.now.year):
            sentences = [
                "The tows caught about as much as before. The count differs only because of a new "
                "estimate of how much the gear misses."
            ]
        paragraphs.append([*sentences, *_course(survey, history)])
    first = paragraphs[0].pop(0)
    title = _sentence(_measure(survey, History(leading[0].group, "", leading[0].rows)))[:-1]
    histories = {_season(each): each.comparable for each in leading}
    chart = charts.survey(histories, title, survey.points) if leading[0].before else None
    return Answer(question, first, [" ".join(each) for each in paragraphs], chart=chart)


def _chance(history: History) -> str:
    if not history.before or history.now.estimate == history.before.estimate:
        return ""
    way = "rise" if history.now.estimate > history.before.estimate else "fall"
    clear = history.limits_overlap is False
    return (
        f"The {way} since {history.before.year} {'is unlikely to' if clear else 'may'} be chance."
    )


def _sampling(survey: Survey, history: History) -> Iterator[str]:
    now, measure = history.now, _measure(survey, history)
    if isnan(now.lower):
        yield f"We cannot say how exact {measure} is, because no margin of error was supplied."
    else:
        yield _sentence(f"{measure} is probably {likely(now.lower, now.upper)}")
    if (verdict := survey.verdict(history)) and verdict.in_doubt:
        yield "The range takes in the threshold or the target, so the status is in doubt."
    yield _chance(history)
    if history.before and (now.basis == "tows") != (history.before.basis == "tows"):
        yield (
            f"The figures for {history.before.year} and {now.year} were made differently: one is "
            "from the table of yearly figures, and one was worked out here from the tows. That may "
            "explain some of the change."
        )


def sampling(stock: Standing) -> list[str]:
    """Sentences on how exact the leading figures of the ``stock`` are."""
    if not stock.surveys:
        return ["With no survey, we cannot say how the stock stands."]
    survey, tows = stock.surveys[0], stock.second_count
    said = [text for each in survey.leading[:_MOST_SEASONS] for text in _sampling(survey, each)]
    if tows and (history := tows.leading[0]).now.year <= survey.leading[0].now.year:
        check = _by_tows(history, tows.verdict(history))
        if history.now.year < survey.leading[0].now.year:
            return [*said, check]
        how = "No margin of error was supplied with the count, so we recalculated it from the tows."
        return [how, check, _chance(history)]
    return said


def in_short(stock: Standing) -> list[str]:
    """The few sentences that say how the ``stock`` stands."""
    if not stock.surveys:
        return ["These data have no survey, so they cannot tell how the stock stands."]
    survey = stock.surveys[0]
    history = survey.leading[0]
    said = [_count(survey, history), _status(survey, history) or _no_status(survey)]
    said += [_step(survey, history) if history.before else "", _partial(history)]
    return list(filter(None, [*said, _newer_tows(stock)]))
