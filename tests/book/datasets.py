"""Data folders that are as unlike the papers' as valid data can be."""

import numpy as np
import pandas as pd
from support import write

from bluecrab import simulate

HOSTILE = "=1+$x^$<script>alert(1)</script>{doc}`a`"
SERIES = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions / "


def different(folder):
    """Every group, in other years, for a long-lived and growing stock, with hostile names."""
    rng, years = np.random.default_rng(4), np.arange(2031, 2039)
    tables = {
        **simulate.survey(years=range(2035, 2039), stations=90, rng=2).tables,
        **simulate.field_releases(rng=2).tables,
        **simulate.laboratory(rng=2).tables,
        **simulate.tag_study(rng=2).tables,
    }
    grown = 40 * np.arange(1, 9)
    tables["survey_series"] = pd.DataFrame(
        {"year": years, "total_millions": 4 * grown + 600}
    ).assign(
        juvenile_millions=2 * grown + 600, adult_female_millions=grown, adult_male_millions=grown
    )
    tables["landings"] = pd.DataFrame({"year": years.repeat(2), "sex": ["M", "F"] * 8}).assign(
        tonnes=rng.integers(4000, 6000, 16)
    )
    tables["exploitation"] = pd.DataFrame({"year": years, "u": 0.2, "se": 0.02})
    i, j = np.indices((6, 8))
    counts = pd.DataFrame(rng.binomial(2000, 0.1 * 0.6 ** abs(j - i)), columns=years).where(j >= i)
    cohorts = pd.DataFrame({"cohort": [HOSTILE, *"bcdef"], "released": 2000})
    tables["recoveries_$r^$ &amp"] = cohorts.join(counts)
    for name in ("releases", "recaptures", "scrapes"):
        for column in tables[name].filter(like="date"):
            tables[name][column] += pd.DateOffset(years=20)
    tables["commercial_harvest"]["year"] += 20
    old = ["Vessel A", "Upper", "Aberdeen 2006-06", "June hatchery", "082", "Severn River"]
    for name, table in tables.items():
        table = table.replace(dict.fromkeys(old, HOSTILE)).replace(
            r" 200(\d)-", r" 202\1-", regex=True
        )
        table.to_csv(folder / f"{name}.csv", index=False)
    return write(
        folder,
        winter_mortality="year,temperature_c,$a^$ dead,<i>dead / 2031,1,1,2"
        " / 2032,3,2, / 2033,6,4,3",
        life_history="parameter,low,high / max_age_years,10,14 / k_per_year,0.2,0.3",
    )


def least(folder):
    """The least that each group can hold."""
    return write(
        folder,
        tows="year,stratum,station,vessel,area_m2,catch / 2040,a,1,V,100,3",
        strata="stratum,area_km2 / a,10",
        catchability="vessel,first_year,last_year,q / V,2040,2040,0.2",
        landings="year,crabs / 1950,5",
        survey_series=SERIES + "2040,3,1,1,1",
        winter_mortality="year,temperature_c,dead / 2040,3,1",
        recoveries_one="cohort,released,2040 / a,10,2",
        exploitation="year,u / 1950,0.5",
        life_history="parameter,low,high / temperature_c,10,10",
        scrapes="cohort,release_date,date,area_m2,tagged / a,2040-07-01,2040-07-01,20,1",
        lab_survival="group,days,died / a,1,1",
        releases="release,area,date,standard_tags,high_reward_tags / r,x,2040-07-01,5,5",
        recaptures="tag,release,date,area,sector,reward / "
        + " / ".join(
            f"{s}{r},r,2040-07-02,x,{s},{r}"
            for s in ("commercial", "recreational")
            for r in ("standard", "high")
        ),
        areas="area,name,estimated_as / x,,",
        commercial_harvest="year,month,area,crabs / 2040,7,x,100",
    )


def barren(folder):
    """Much effort and almost nothing caught, so that estimates lie on their boundaries."""
    least(folder)
    (folder / "recoveries_one.csv").unlink()
    return write(
        folder,
        tows="year,stratum,station,vessel,area_m2 / "
        + " / ".join(f"{y},a,{s},V,100" for y in (2040, 2041, 2042) for s in (1, 2)),
        crabs="year,station,width_mm,sex,dead / 2040,1,130,F,1",
        catchability="vessel,first_year,last_year,q,se / V,2040,2042,0.2,0",
        depletion="year,vessel,experiment,pass,catch / 2040,V,1,1,0 / 2040,V,1,2,0",
        landings="year,crabs / 2040,9e9 / 2041,0 / 2042,9e9 / 2043,0",
        survey_series=SERIES + " / ".join(f"{y},3,3,0,0" for y in range(2040, 2044)),
        winter_mortality="year,temperature_c,dead,also dead / 2040,3,0, / 2041,4,0, / 2042,5,0,",
        recoveries_early="cohort,released,2040,2041,2042 / a,400,80,0,0 / b,400,,90,0 / c,400,,,70",
        recoveries_none="cohort,released,2040,2041,2042 / a,10,0,0,0 / b,10,,0,0",
        recoveries_all="cohort,released,2040,2041 / a,10,4,6 / b,10,,10",
        exploitation="year,u / 2040,0 / 2041,0.99",
        life_history="parameter,low,high / max_age_years,5,5",
        scrapes="cohort,release_date,date,area_m2,tagged,released / "
        + " / ".join(
            f"{c},2040-07-01,2040-07-0{d},20,{n},50"
            for d in (1, 2, 3)
            for c, n in (("a", 0), ("b", 2), ("c", d))
        ),
        emigration="cohort,tide,origin,minutes,count / a,1,hatchery,30,0"
        " / a,1,wild,30,0 / b,1,hatchery,30,2",
        lab_survival="group,days,died / a,5,0 / b,0,0 / c,0,1",
        molts="group,molt,width_before_mm,width_after_mm / a,1,10,10",
        recaptures="tag,release,date,area,sector,reward / "
        + " / ".join(
            f"{s}{r},r,2040-12-02,,{s},{r}"
            for s in ("commercial", "recreational")
            for r in ("standard", "high")
        ),
    )


def seasonal(folder):
    """Tags alone, none in yearly periods."""
    return write(
        folder,
        recoveries_thirds="cohort,released,a,b,c,d / a,900,90,40,9,5"
        " / b,800,,150,30,14 / c,700,,,60,30",
        periods_thirds="period,season,months / a,wet,5 / b,dry,3 / c,cold,4 / d,wet,5",
        recoveries_weeks="cohort,released,1,2,3 / a,300,30,20,12 / b,300,,28,22",
        periods_weeks="period,months / 1,0.25 / 2,0.25 / 3,0.25",
    )
