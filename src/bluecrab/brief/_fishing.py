"""Word what is known of deaths. Where methods disagree, give their range and say so."""

from collections.abc import Iterator
from math import isnan

from bluecrab.brief._page import Answer
from bluecrab.brief._standing import Standing, each_row, mortality_share
from bluecrab.brief._words import TENDENCY, amount, between, label, likely, percent, probably
from bluecrab.frames import optional
from bluecrab.prose import listing, year_span

_METHODS = {
    "survey": "divides the commercial landings by the survey's count",
    "model": "comes from a model that follows the stock from one survey to the next. It allows for "
    "the juveniles that the survey misses, which lowers the share, and for the recreational catch, "
    "which raises it",
    "given": "was supplied by the analyst",
}


def _share_caught(stock: Standing) -> list[str]:
    latest = stock.latest_fishing
    if latest.empty:
        counts = any(survey.unit == "animals" for survey in stock.surveys)
        needs = "the landings" if counts else "a count of the stock and the landings"
        return [f"These data cannot tell. That needs {needs}, for the year of a survey."]
    year = latest["year"].iloc[0]
    if latest["u"].min() >= 1:
        return [
            f"These data cannot tell. In {year} more were landed than the survey counted, so "
            "either the count is too low or the landings are too high."
        ]
    shares = [percent(rate) if rate < 1 else "all" for rate in latest["u"]]
    methods = ", depending on the method" if len(set(shares)) > 1 else ""
    said = [f"In {year} the fishery took {between(shares)} of the whole stock{methods}."]
    if stock.surveys and (age := stock.surveys[0].leading[0].now.year - year) > 1:
        said.append(f"The figures for fishing end there, {age} years before the latest survey.")
    ranks = ["The lower figure", "The higher"] if methods else ["This figure", "A like figure"]
    said += [f"{rank} {_METHODS[how]}." for rank, how in zip(ranks, latest["method"], strict=False)]
    if stock.fishing_trend is not None:
        since = stock.fishing["year"].min()
        said.append(f"Since {since} the share caught {TENDENCY[stock.fishing_trend]}.")
    return [
        *said,
        "Official limits on fishing are worked out in their own way, so this brief cannot say "
        "whether there is overfishing.",
    ]


def _tagged(stock: Standing) -> str:
    published = stock.data.source(f"recoveries_{stock.study}") == "published"
    return "adult females" if published else "the tagged animals"


def _other_deaths(stock: Standing) -> Iterator[str]:
    if harvest := stock.recreational:
        taken = amount(harvest.harvest) + probably(harvest.lower, harvest.upper)
        yield f"In {harvest.year} recreational fishers took {taken}."
    if stock.study and (survival := stock.survival):
        years = list(filter(None, stock.data.studies[stock.study].years))
        when = f" from {year_span(years)}" if len(set(years)) > 1 else ""
        when = when if survival.period == "all" else f" in {label(survival.period)}"
        yield (
            f"Tagging{when} found that {percent(survival.estimate)} of {_tagged(stock)} survived "
            f"a year{probably(survival.lower, survival.upper, share=True)}."
        )


def _natural_deaths(stock: Standing) -> Iterator[str]:
    if not (readings := stock.natural_mortality):
        return
    shares = between(percent(mortality_share(max(M, 0))) for M in readings)
    yield f"Even with no fishing, natural causes would kill {shares} in a year."
    yield "That is estimated from the tags."


def how_hard(stock: Standing) -> Answer:
    """The share of the ``stock`` that is caught, beside the other causes of death."""
    from bluecrab.figures import brief as charts  # only a build needs Matplotlib

    first, *rest = _share_caught(stock)
    chart = charts.fishing(stock.fishing) if stock.fishing["year"].nunique() > 1 else None
    paragraphs = [" ".join(each) for each in (rest, _other_deaths(stock), _natural_deaths(stock))]
    return Answer("How hard is it fished?", first, paragraphs, chart=chart)


def doubts(stock: Standing) -> Iterator[str]:
    """A paragraph for each reason to be unsure of the figures on deaths in the ``stock``."""
    latest = stock.latest_fishing
    # Limits allow only for chance, and would lend a false precision where methods disagree.
    if latest["u"].min() < 1:
        rate, *rivals = each_row(latest)
        if rivals and percent(rate.u) != percent(rivals[0].u):
            yield "The share that is caught is not settled, since the two methods differ."
        elif not isnan(rate.lower):
            shares = likely(rate.lower, min(rate.upper, 1), share=True)
            yield (
                f"The share caught in {rate.year} was probably {shares}, if the assumptions below "
                "are right."
            )


def assumptions(stock: Standing) -> Iterator[str]:
    """Sentences on what the figures for fishing take as known about the ``stock``."""
    methods, settings = set(stock.fishing["method"]), stock.settings
    weighed = optional(stock.data["landings"], "crabs").isna().any()
    assumed = {}
    if methods & {"survey", "model"} and weighed:
        assumed["mean_weight_g"] = f"a landed animal weighs {amount(settings['mean_weight_g'])} g"
    if "model" in methods:
        share = settings["recreational_share"]
        assumed["recreational_share"] = f"recreational fishing adds {percent(share)} to the catch"
    if assumed:
        yield f"The figures for fishing assume that {listing(assumed.values())}."
    if "model" in methods:
        dying = percent(mortality_share(settings["stock_mortality"]))
        yield f"The model cannot estimate natural deaths, so it takes them to be {dying} a year."
