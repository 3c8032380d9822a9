"""Pool the depletion experiments by vessel, year and liner."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from bluecrab.errors import InputError
from bluecrab.frames import optional
from bluecrab.numeric import Floats, Ints, floats, ratio


def _jackknife(experiments: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """In each group, the mean of its years' catch-weighted means, and the jackknife of that."""
    table = experiments.dropna(subset="q").assign(product=lambda t: t["catch"] * t["q"])
    year = table.groupby(list(dict.fromkeys([*by, "year"])))
    product, catch = year["product"].transform("sum"), year["catch"].transform("sum")
    yearly = product / catch  # Sharov et al. 2003, eq. 3
    share = 1 / year["q"].transform("size")
    group = table.assign(years=share, total=share * yearly).groupby(by)
    years, total = group["years"].transform("sum").round(), group["total"].transform("sum")
    # Leave out one experiment. If it was its year's only one, the year goes too.
    without = ratio(product - table["product"], catch - table["catch"])
    left_out = ratio(total - yearly + np.nan_to_num(without), years - np.isnan(without))
    group = table.assign(q=total / years, left_out=left_out).groupby(by)
    n, q = group.size(), group["q"].first()
    pooled = pd.DataFrame({"experiments": n, "q": q})
    pooled["se"] = group["left_out"].std() * (n - 1) / np.sqrt(n)
    pooled["q_jackknife"] = n * q - (n - 1) * group["left_out"].mean()
    return pooled.reset_index()


def _with_liner(experiments: pd.DataFrame) -> pd.DataFrame:
    liner = optional(experiments, "liner")
    return experiments.assign(liner=liner.astype(object).fillna(""))


def yearly_catchability(experiments: pd.DataFrame) -> pd.DataFrame:
    """The catch-weighted mean ``q`` of each vessel and year (eq. 3).

    ``experiments`` is from :func:`depletion`, and those with no q are not counted. ``se`` is the
    jackknife's, and ``q_jackknife`` is the mean less the jackknife's estimate of its bias. Both
    need two experiments.
    """
    return _jackknife(experiments, ["vessel", "year"])


def period_catchability(
    experiments: pd.DataFrame, *, years: tuple[int, int] | None = None
) -> pd.DataFrame:
    """The mean of the yearly q over each run of years in which a vessel kept one liner.

    This is how the paper's Table 3 follows from its Table 2. A period lasts until the vessel's next
    one starts. The result is laid out as ``catchability.csv``.

    Parameters
    ----------
    experiments
        From :func:`depletion`.
    years
        The survey's first and last years. Each vessel's periods are stretched to cover them.
    """
    table = _with_liner(experiments.dropna(subset="q")).sort_values(["vessel", "year"])
    labels = table[["vessel", "liner"]]
    starts = (labels != labels.shift()).any(axis=1)
    table = table.assign(first_year=table["year"].where(starts).ffill().astype(int))
    periods = _jackknife(table, ["vessel", "first_year", "liner"])
    vessel = periods["vessel"]
    last = vessel.map(table.groupby("vessel")["year"].max())
    following = periods.groupby("vessel")["first_year"].shift(-1) - 1
    first = periods["first_year"]
    if years is not None:
        first = first.where(vessel.duplicated(), first.clip(upper=years[0]))
        last = last.clip(lower=years[1])
    periods = periods.assign(first_year=first, last_year=following.fillna(last).astype(int))
    return periods[["vessel", "liner", "first_year", "last_year", "experiments", "q", "se"]]


def catchability_rows(tows: pd.DataFrame, catchability: pd.DataFrame) -> Ints:
    """The position in ``catchability`` of the q of each of the ``tows``, or -1 if it has none."""
    key = ["vessel", "year"]
    periods = catchability[["vessel", "first_year", "last_year"]].assign(
        row=np.arange(len(catchability))
    )
    pairs = tows[key].drop_duplicates().merge(periods).query("first_year <= year <= last_year")
    if (twice := pairs.duplicated(key)).any():
        raise InputError(f"catchability has two q for {pairs.loc[twice, key].iloc[0].to_dict()}")
    return tows[key].merge(pairs, on=key, how="left")["row"].fillna(-1).to_numpy(int)


def anova(experiments: pd.DataFrame) -> pd.DataFrame:
    """Test vessel, year, liner, catch and vessel × year as effects on q (eq. 4).

    ``experiments`` is from :func:`depletion`. Each main effect is adjusted for the other three,
    and the interaction for all four. A term that the others wholly determine has no degrees of
    freedom, and no test. There are no rows unless an experiment has a q.
    """
    table = _with_liner(experiments.dropna(subset="q"))
    if table.empty:
        return pd.DataFrame()
    q = floats(table["q"])

    def dummies(*names: str) -> Floats:
        level = table.groupby(list(names)).ngroup().to_numpy()
        return floats(level[:, None] == np.unique(level))

    def residual(*blocks: Floats) -> tuple[float, int]:
        matrix = np.hstack(blocks)
        effects, _, rank, _ = np.linalg.lstsq(matrix, q, rcond=1e-10)
        return float(((q - matrix @ effects) ** 2).sum()), len(q) - int(rank)

    main = {name: dummies(name) for name in ("vessel", "year", "liner")}
    main["catch"] = floats(table[["catch"]] / table["catch"].max())
    additive = residual(*main.values())
    error, error_df = full = residual(*main.values(), dummies("vessel", "year"))
    pairs = {t: (residual(*(b for n, b in main.items() if n != t)), additive) for t in main}
    pairs["vessel × year"] = additive, full
    rows = []
    for term, (less, more) in pairs.items():
        squares, df = max(less[0] - more[0], 0), less[1] - more[1]
        F = float(ratio(ratio(squares, df), ratio(error * (error > 1e-20), error_df)))
        rows.append((term, df, squares, F, float(fdtrc(df, error_df, F))))
    rows.append(("residual", error_df, error, np.nan, np.nan))
    return pd.DataFrame(rows, columns=["term", "df", "sum_of_squares", "f_ratio", "p_value"])


def _complete_block(cells: pd.DataFrame) -> pd.DataFrame:
    """The largest table of two or more years by two or more vessels that has no gap."""
    fleets = sorted({tuple(row.dropna().index) for _, row in cells.iterrows()})
    shared = [[vessel for vessel in a if vessel in b] for a in fleets for b in fleets]
    blocks = [cells[vessels].dropna() for vessels in shared if len(vessels) > 1]
    return max((b for b in blocks if len(b) > 1), key=np.size, default=pd.DataFrame())


def balanced_anova(yearly: pd.DataFrame) -> pd.DataFrame:
    """Test vessel and year, among vessels that all have a q in the same years.

    ``yearly`` has one ``q`` for each ``vessel`` and ``year``, as from :func:`yearly_catchability`.
    The largest such block is used, and ``levels`` lists it. The residual is the interaction.
    There are no rows unless two vessels share two years.
    """
    block = _complete_block(yearly.pivot(index="year", columns="vessel", values="q"))
    if block.empty:
        return pd.DataFrame()
    q = floats(block) - floats(block).mean()
    years, vessels = q.shape
    by_vessel, by_year = q.mean(axis=0), q.mean(axis=1, keepdims=True)
    effects = [np.broadcast_to(by_vessel, q.shape), np.broadcast_to(by_year, q.shape)]
    squares = floats([(part**2).sum() for part in (*effects, q - sum(effects))])
    df = np.array([vessels - 1, years - 1, (vessels - 1) * (years - 1)])
    error = squares[2] / df[2] if squares[2] > 1e-20 else 0
    F = np.append(ratio(squares[:2] / df[:2], error), np.nan)
    levels = [", ".join(map(str, names)) for names in (block.columns, block.index)]
    table = {"term": ["vessel", "year", "residual"], "df": df, "sum_of_squares": squares}
    return pd.DataFrame(table).assign(f_ratio=F, p_value=fdtrc(df, df[2], F), levels=[*levels, ""])
