"""Where and when crabs move: two catch rates, compared only within one day or one release."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from bluecrab.juvenile._decay import inflation, is_second
from bluecrab.juvenile._emigration import seine_totals
from bluecrab.numeric import Z95, Bools, Floats, floats, positive, ratio, t95

_FAR = 25.0  # a log ratio that stands for infinity
_RATIO = ["ratio", "lower", "upper"]


def _rate_ratio(stratum: pd.Series, first: Bools, count: Floats, effort: Floats) -> list[float]:
    """The catch rate of the ``first`` kind of sample over the other's, with 95% score limits.

    Each stratum has its own density, which drops out: given a stratum's total, the number in
    samples of the first kind is binomial, with odds of the ratio times the ratio of efforts.
    """
    code = pd.factorize(stratum)[0]
    total, mine, theirs = (np.bincount(code, x) for x in (count, effort * first, effort * ~first))
    telling = (total > 0) & (mine > 0) & (theirs > 0)
    if not telling.any():
        return [np.nan] * 3
    used = telling[code]
    seen, n = count[used & first].sum(), total[telling]
    offset = np.log(ratio(mine, theirs)[telling])

    def score(log_ratio: float, target: float) -> float:
        p, q = expit(log_ratio + offset), expit(-log_ratio - offset)
        return float((seen - n @ p) / np.sqrt(n @ (p * q)) - target)

    def solve(target: float) -> float:
        if target >= 0 and seen == 0:
            return -np.inf
        if target <= 0 and seen == n.sum():
            return np.inf
        return float(brentq(score, -_FAR, _FAR, args=(target,)))

    best = solve(0)
    weight = effort * np.exp(np.clip(best, -_FAR, _FAR) * first)
    share = weight / np.bincount(code, weight)[code]  # of its stratum's expected catch
    apart = floats(first - np.bincount(code, share * first)[code])
    df = int(used.sum() - telling.sum() - 1)
    y, mu, part, x = floats(np.array([count, total[code] * share, share, apart]))[:, None, used]
    widening = inflation(y, mu, part, x, df)[0]
    reach = float(np.hypot(Z95, t95(df) * np.sqrt(widening))) if df and widening > 0 else Z95
    return [float(np.exp(end)) for end in (best, solve(reach), solve(-reach))]


def outside_ratio(scrapes: pd.DataFrame) -> pd.DataFrame:
    """Tagged crabs per m² outside the release area over those inside, with 95% limits.

    There is a row for each cohort of ``scrapes`` with a tow whose ``release_area`` is ``outside``.
    The tows and crabs are all counted, but the ratio rests on the days with tows of both kinds.

    Examples
    --------
    >>> where = {"release_area": ["inside", "outside"], "area_m2": [40, 20], "tagged": [20, 1]}
    >>> tows = pd.DataFrame({"cohort": "A", "date": "2030-07-02", **where})
    >>> outside_ratio(tows)["ratio"].round(3).tolist()
    [0.1]
    """
    rows = []
    for cohort, tows in scrapes.groupby("cohort", sort=False):
        out = is_second(tows, "release_area", "inside", "outside")
        if out.any():
            tagged = positive("tagged", tows["tagged"], or_zero=True)
            sums = [int(x.sum()) for x in (~out, tagged[~out], out, tagged[out])]
            area = positive("area_m2", tows["area_m2"])
            rows.append([cohort, *sums, *_rate_ratio(tows["date"], out, tagged, area)])
    counts = ["tows_inside", "tagged_inside", "tows_outside", "tagged_outside"]
    return pd.DataFrame(rows, columns=["cohort", *counts, *_RATIO])


def night_ratio(emigration: pd.DataFrame) -> pd.DataFrame:
    """Crabs leaving per hour by night over those by day, for each origin, with 95% limits.

    Ebbs are compared within a cohort, and an ebb's sets are one sample. A flight from the release
    would pass for an effect of light, so each ratio is given for ``all`` the ``ebbs`` and for those
    ``after the first``. The table ``emigration`` has a row for each set of the seine and origin.
    Sets with no ``light`` are left out.
    """
    sets = emigration.reindex(columns=["cohort", "tide", "origin", "light", "minutes", "count"])
    sets["later"] = sets["tide"] != sets.groupby("cohort")["tide"].transform("first")
    samples = seine_totals(sets, ["origin", "cohort", "tide", "light", "later"])
    rows = []
    for origin, every in samples.groupby("origin"):
        for name, ebbs in {"all": every, "after the first": every[every["later"]]}.items():
            night = is_second(ebbs, "light", "day", "night")
            count, hours = floats(ebbs["count"]), floats(ebbs["minutes"]) / 60
            rates = [float(ratio(count[x].sum(), hours[x].sum())) for x in (~night, night)]
            rows.append([origin, name, *rates, *_rate_ratio(ebbs["cohort"], night, count, hours)])
    return pd.DataFrame(rows, columns=["origin", "ebbs", "day_per_hour", "night_per_hour", *_RATIO])
