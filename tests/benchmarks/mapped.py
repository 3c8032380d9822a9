"""Reading 15,000 tows through bluecrab.toml, against the same tows in the book's own layout."""

import time

import numpy as np
import pandas as pd
from timing import report

from bluecrab.tables import Data

TOWS = 15_000
LAYOUT = """
[tables.tows]
file = "hauls.csv"
keep = { Leg = "winter" }
counted = { Taxon = "C. sapidus" }
codes = { catch = { "" = 0 } }
fixed = { vessel = "Tern" }
multiply = { distance_m = 0.3048 }
[tables.tows.columns]
year = "Yr"
stratum = "Zone"
station = "Haul"
date = "Day"
distance_m = "Feet"
catch = "N"
"""


def write_both(own, mapped):
    rng = np.random.default_rng(1)
    year, feet = 2001 + np.arange(TOWS) % 10, rng.integers(250, 450, TOWS)
    days = pd.to_datetime(year.astype(str)) + pd.to_timedelta(rng.integers(0, 80, TOWS), "D")
    tows = pd.DataFrame({"year": year, "stratum": rng.choice(list("abc"), TOWS)})
    tows = tows.assign(station=np.arange(TOWS) // 10, date=days, distance_m=feet)
    tows["catch"] = rng.negative_binomial(1, 0.3, TOWS)
    hauls = tows.set_axis(["Yr", "Zone", "Haul", "Day", "Feet", "N"], axis=1).assign(Leg="winter")
    hauls["Taxon"] = np.where(hauls["N"] > 0, "C. sapidus", "Other")
    for folder in (own, mapped):
        folder.mkdir()
        (folder / "strata.csv").write_text("stratum,area_km2\na,10\nb,20\nc,30\n")
        (folder / "catchability.csv").write_text(
            "vessel,first_year,last_year,q\nTern,2001,2010,0.2"
        )
    tows.assign(distance_m=(feet * 0.3048).round(4), vessel="Tern").to_csv(
        own / "tows.csv", index=False
    )
    hauls.to_csv(mapped / "hauls.csv", index=False)
    (mapped / "bluecrab.toml").write_text(LAYOUT)


def seconds(folder):
    start = time.process_time()
    Data(folder)["tows"]
    return time.process_time() - start


def run(folder):
    own, mapped = folder / "own-layout", folder / "mapped"
    write_both(own, mapped)
    pd.testing.assert_frame_equal(Data(mapped)["tows"], Data(own)["tows"])
    pairs = [(seconds(mapped), seconds(own)) for _ in range(9)]
    report("15,000 mapped tows over the book's own layout", pairs, "s of CPU")
