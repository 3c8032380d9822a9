"""A file that shows a sum, a row or a series to be wrong stops, with a line that puts it right."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from reading import CASES, checked, copied, doubts, laid_out, notes, problems
from support import outside, write

from bluecrab import InputError, juvenile, survey
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
ONE = "stratum,area_km2 / a,10"


def pasted(folder, complaints=1):
    """The data once the line in the folder's last complaint is pasted where it says."""
    *more, said = Data(folder).doubts() or problems(folder)
    assert len(more) == complaints - 1
    line, section = re.search(r"put (\S+ = .*?) under (\[\S+\])", said).groups()
    path = folder / "bluecrab.toml"
    lines = path.read_text().splitlines() if path.exists() else []
    if old := re.search(r"in place of the (\w+) there", said):
        lines = [x for x in lines if not x.startswith(old[1])]
    lines += [section] * (section not in lines)
    lines.insert(lines.index(section) + 1, line)
    path.write_text("\n".join(lines))
    return checked(folder)


def rows(header, records):
    return " / ".join([header, *(",".join(map(str, record)) for record in records)])


def index(folder, group="total"):
    table = survey.Estimates(Data(folder, {"adult_width_mm": 60})).index
    return table[table["group"] == group].set_index("year")["index"]


@pytest.mark.parametrize(
    ("case", "group", "right"),
    [
        ("invalid-hauls", "total", 11.643),
        ("total-on-each-length", "total", 13.818),
        ("haul-number-per-vessel", "total", 9.978),
        ("species-renamed", "total", 8.177),
        ("unit-per-row", "age1plus", 3.714),
        # At 150 g each, the strata's means are 86 / 5, 61 / 5 and 80 / 5.
        ("weighed-not-counted", "total", (420 * 86 + 260 * 61 + 720 * 80) / 5 / 1400),
    ],
)
def test_the_pasted_line_gives_the_right_index(case, group, right, tmp_path):
    pasted(copied(case, tmp_path))
    assert index(tmp_path, group).iloc[-1] == pytest.approx(right, abs=6e-4)


SPECIES = '[tables.tows] / counted = { Taxon = "crab" }'
LENGTHS = [(2030, "a", n, "crab", mm, 3 + n) for n in (1, 2, 3) for mm in (40, 50, 60)]
RENAMED = [(y, "a", n, "Spot", 1) for y in (2030, 2031) for n in range(10)]
RENAMED += [(y, "a", n, "crab" if y == 2030 or n < 4 else "5501", 2) for y, _, n, *_ in RENAMED]


@pytest.mark.parametrize(
    ("layout", "tows", "right"),
    [
        ("", "Result,catch / 2030,a,1,Aborted,0 / 2030,a,2,Aborted,0 / 2030,a,3,Fine,4", [4]),
        ("", "TowStatus,catch / 2030,a,1,1,3 / 2030,a,2,7,0 / 2030,a,3,1,4", [3, 4]),
        (SPECIES, "Ship,Taxon,catch / 2030,a,1,Tern,crab,3 / 2030,a,1,Gull,crab,5", [3, 5]),
        (SPECIES, "Country,Taxon,catch / 2030,a,1,45,crab,3 / 2030,a,1,46,crab,5", [3, 5]),
        (
            "",
            "vessel,catch / 2030,a,1,A,3 / 2030,a,2,A,4 / 2030,a,1,B,5 / 2030,a,2,B,6",
            [3, 4, 5, 6],
        ),
        (SPECIES, rows("Taxon,Size,catch", LENGTHS), [4, 5, 6]),
        (SPECIES, rows("Taxon,catch", RENAMED), [2] * 20),
        (
            SPECIES,
            "Taxon,catch,Biomass / 2030,a,1,crab,2,1 / 2030,a,2,crab,6,3 / 2030,a,3,crab,,9"
            " / 2030,a,4,fish,1,70",
            [2, 6, 18, 0],
        ),
    ],
    ids=[
        "aborted",
        "status",
        "two ships",
        "two countries",
        "vessel",
        "totals",
        "new code",
        "weighed",
    ],
)
def test_other_tows_of_the_same_kinds(layout, tows, right, tmp_path):
    layout += ' / codes.catch = { "" = 0 }' * bool(layout)
    write(tmp_path, tows=f"year,stratum,station,{tows}", strata=ONE)
    assert pasted(laid_out(tmp_path, layout))["tows"]["catch"].tolist() == right


@pytest.mark.parametrize(
    ("units", "right"), [(("cm", "mm", "in"), [120, 25, 127]), (("cm",) * 3, [120, 250, 50])]
)
def test_units_that_are_named_in_each_row(units, right, tmp_path):
    crabs = [(2030, 1, "F", width, unit) for width, unit in zip((12, 25, 5), units, strict=True)]
    write(
        tmp_path,
        tows="year,stratum,station / 2030,a,1",
        strata=ONE,
        crabs=rows("year,station,sex,CW,Size units", crabs),
    )
    laid_out(tmp_path, '[tables.crabs] / columns.width_mm = "CW"')
    data = pasted(tmp_path, complaints=2)  # the widths are also doubted as too small
    assert data["crabs"]["width_mm"].tolist() == pytest.approx(right)


def test_a_row_whose_unit_has_no_factor_is_refused(tmp_path):
    write(tmp_path, landings="year,kg,U / 2030,5e5,kg / 2031,400,t")
    laid_out(tmp_path, "tables.landings.multiply.kg = { U = { kg = 1 } }")
    (problem,) = problems(tmp_path)
    assert re.search("row 3, column kg: .* where U is 't'", problem)


def test_a_tows_total_given_as_the_count_of_each_width(tmp_path):
    crabs = [(2030, n, "F", mm, count) for _, _, n, _, mm, count in LENGTHS]
    tows = rows("year,stratum,station", [(2030, "a", n) for n in (1, 2, 3)])
    write(tmp_path, tows=tows, strata=ONE, crabs=rows("year,station,sex,width_mm,count", crabs))
    (doubt,) = doubts(tmp_path)
    assert "the same for every width" in doubt


def test_a_new_vessel_stops_an_index_until_it_is_left_out_or_calibrated(tmp_path):
    (doubt,) = doubts(CASES / "vessel-change")
    assert "2023: vessel changes for good from Heron to Osprey" in doubt
    assert set(pasted(copied("vessel-change", tmp_path))["tows"]["year"]) == {2023, 2024, 2025}
    laid_out(tmp_path, "tables.tows.multiply.catch = { vessel = { Heron = 1, Osprey = 0.4 } }")
    assert index(tmp_path)[2025] == pytest.approx(14.51 * 0.4, abs=0.005)


@pytest.mark.parametrize(
    ("gears", "factor", "stops"), [("AABB", 3, True), ("AABB", 1, False), ("ABAB", 3, False)]
)
def test_a_new_gear_is_doubted_if_it_stays_and_the_catch_steps(gears, factor, stops, tmp_path):
    tows = [
        (2030 + year, "a", gear, n * (factor if gear == "B" else 1))
        for year, gear in enumerate(gears)
        for n in range(4 + year % 2, 11)
    ]
    write(tmp_path, tows=rows("year,stratum,Gear code,catch", tows), strata=ONE)
    assert ("changes for good" in " ".join(doubts(tmp_path))) == stops


def test_years_before_the_species_was_counted(tmp_path):
    pasted(copied("not-yet-counted", tmp_path))
    assert index(tmp_path).index.tolist() == list(range(2016, 2022))


def test_years_after_it_was_counted_but_not_the_zeros_of_a_rare_one(tmp_path):
    def survey_of(catches):
        tows = [(2030, "a", n) for n in catches] + [(2031, "a", 0)] * 6
        return write(tmp_path, tows=rows("year,stratum,catch", tows), strata=ONE)

    assert doubts(survey_of([0, 0, 0, 0, 2, 0])) == []
    assert set(pasted(survey_of([3, 5, 0, 9, 2, 4]))["tows"]["year"]) == {2030}


def landed(data, unit):
    return data["landings"].set_index("year")[unit].to_dict()


def test_landings_of_two_sectors(tmp_path):
    data = pasted(copied("two-sectors-summed", tmp_path))
    assert landed(data, "pounds")[2021] == 2_373_735 + 2_597_057


def test_a_rounded_total_is_skipped():
    assert landed(checked(CASES / "rounded-total"), "pounds") == {2021: 51.5e6, 2022: 47.2e6}


def test_all_other_gears_are_a_part(tmp_path):
    write(tmp_path, landings="year,Gear,kg / 2030,Pots,5e5 / 2030,All other gears,5e5")
    assert landed(checked(tmp_path), "kg") == {2030: 1e6}


def test_a_withheld_amount_is_one_error_and_then_a_year_left_out(tmp_path):
    pounds = landed(pasted(copied("withheld", tmp_path)), "pounds")
    assert (2023 in pounds, pounds[2024]) == (False, 4_434_938 + 4_033_836)


@pytest.mark.parametrize(
    ("landings", "right"),
    [
        ("Category,kg / 2030,Landings,5e5 / 2030,Discards,2e5", {2030: 5e5}),
        ("Port,Unit,kg / 2030,A,kg,5e5 / 2030,B,t,200", {2030: 7e5}),
        ("Port,kg / 2030,A,conf. / 2030,B,2e5 / 2031,A,1e5 / 2031,B,2e5", {2031: 3e5}),
        (
            "State,kg / 2030,A,104e3 / 2030,B,2e5 / 2030,Gulf,305e3"
            " / 2031,A,4e5 / 2031,B,2e5 / 2031,Gulf,598e3",
            {2030: 304e3, 2031: 6e5},
        ),
        (
            rows("Month,kg", [(2030 + y, m, f"{y}e5") for y in (1, 2, 3) for m in (6, 7, 8)]),
            {2031: 1e5, 2032: 2e5, 2033: 3e5},
        ),
    ],
    ids=["discards", "units", "confidential", "unnamed total", "total on each month"],
)
def test_other_landings_of_the_same_kinds(landings, right, tmp_path):
    assert landed(pasted(write(tmp_path, landings=f"year,{landings}")), "kg") == right


@pytest.mark.parametrize(
    ("landings", "said"),
    [
        ("Basis,kg / 2030,live,5e5 / 2030,meat,1e5", "differ in Basis"),
        ("State,kg / 2030,A,2e5 / 2030,B,1e5 / 2030,Gulf of Maine total,4e5", "added to them"),
        ("State,kg / 2030,MD total,5e5 / 2030,Potomac,1e5", "more than the other rows"),
    ],
)
def test_sums_that_only_the_analyst_can_judge(landings, said, tmp_path):
    (doubt,) = doubts(write(tmp_path, landings=f"year,{landings}"))
    assert said in doubt


def test_a_season_of_landings_belongs_to_the_year_in_which_it_starts(tmp_path):
    assert landed(checked(CASES / "season-years"), "crabs")[2015] == 35_511_255
    assert "'2015/16' is read as 2015" in notes(CASES / "season-years")
    write(tmp_path, landings="year,kg / 1999-00,1e5 / 2000 – 2001,2e5")
    assert landed(checked(tmp_path), "kg") == {1999: 1e5, 2000: 2e5}
    assert "row 2" in problems(write(tmp_path, landings="year,kg / 2015/17,1e5"))[0]


def test_a_season_of_a_survey_must_be_confirmed_to_be_a_winter(tmp_path):
    write(tmp_path, survey_series="year,juvenile_millions,adult_millions / 2030/31,5,6")
    (doubt,) = doubts(tmp_path)
    assert "is read as 2031" in doubt


def alive(data, group, day):
    curves = juvenile.kaplan_meier(data["lab_survival"])
    return curves[(curves["group"] == group) & (curves["day"] <= day)]["survival"].iloc[-1]


def test_trials_that_are_read_as_they_stand():
    # Half of ten die by day 11, and then one each of 13, 18, 17 and 16.
    assert alive(checked(CASES / "late-entry"), "tagged", 26) == pytest.approx(5 / 13)
    assert alive(checked(CASES / "death-dates"), "treated", 40) == pytest.approx(6 / 25)


@pytest.mark.parametrize(
    ("case", "group", "day", "right"),
    [("row-per-check", "tagged", 28, 4 / 12), ("censored-column", "Warm", 30, 0.513)],
)
def test_trials_that_need_a_line(case, group, day, right, tmp_path):
    assert alive(pasted(copied(case, tmp_path)), group, day) == pytest.approx(right, abs=5e-4)


@pytest.mark.parametrize(
    ("layout", "trial", "right"),
    [
        ("", "days,died,Day added / a,2,1,0 / a,9,0,0 / a,9,0,5 / a,9,0,5", 1 / 2),
        ("", "days,died,Individual / a,9,1,x / a,9,0,y / a,4,1,x / a,4,0,y", 1 / 2),
        ('columns.died = "Survived"', "days,Survived / a,2,0 / a,9,1 / a,9,1 / a,9,1", 3 / 4),
    ],
)
def test_other_trials_of_the_same_kinds(layout, trial, right, tmp_path):
    laid_out(write(tmp_path, lab_survival=f"group,{trial}"), f"[tables.lab_survival] / {layout}")
    assert alive(pasted(tmp_path), "a", 9) == right


@pytest.mark.parametrize(
    ("trial", "said"),
    [
        ("days,died,entry / a,5,1,7", "row 2, column entry: '7' is not before days"),
        ("days,died,animal_id / a,5,1,x / a,9,0,x", "row 3, .* alive after its death"),
        ("start,end,died / a,2030-06-05,2030-06-01,1", "column end: .* before the start"),
        ("start,end,died / a,2030-06-05,,0", "column end: the blank must be a date"),
    ],
)
def test_trials_that_cannot_be(trial, said, tmp_path):
    (problem,) = problems(write(tmp_path, lab_survival=f"group,{trial}"))
    assert re.search(said, problem)


def test_dates_are_not_read_beside_days(tmp_path):
    write(tmp_path, lab_survival="group,days,died,start,End date / a,3,1,June,?")
    assert checked(tmp_path)["lab_survival"]["days"].item() == 3


def test_late_entry_in_the_log_rank_test_and_the_count_of_crabs():
    fates = pd.DataFrame(
        {"group": [*"aabb"], "entry": [0, 0, 0, 3], "days": [2, 6, 4, 6], "died": [1, 0, 1, 0]}
    )
    # Group a has 2 of the 3 at risk on day 2, and 1 of the 3 on day 4: O = E = 1.
    assert juvenile.log_rank(fates)["chi_square"].item() == pytest.approx(0)
    curves = juvenile.kaplan_meier(fates)
    assert curves.query("group == 'b'")["at_risk"].tolist() == [1, 2, 1]
    assert juvenile.median_survival(curves)["crabs"].tolist() == [2, 2]
    with pytest.raises(InputError, match="no crabs for a time"):
        juvenile.kaplan_meier(fates.assign(entry=[0, 0, 0, 5]))


def matrix(case, back):
    """The releases and recoveries of a case's animals, by pandas alone."""
    tags = pd.read_csv(CASES / case / "tags_bay.csv")
    tags = tags.drop_duplicates(tags.columns[0])
    cohort = tags["release_date"].str[:4]
    return cohort.groupby(cohort).size().tolist(), pd.crosstab(cohort, back(tags)).to_numpy()


def test_two_tags_on_one_crab_count_once(tmp_path):
    study = pasted(copied("double-tags", tmp_path)).studies["bay"]
    released, back = matrix("double-tags", lambda tags: tags["recapture_date"].str[:4])
    assert study.released.tolist() == released
    assert np.array_equal(study.recoveries, back)


@pytest.mark.parametrize("header", ["recapture_year", "Year returned"])
def test_a_recapture_is_placed_by_its_year(header, tmp_path):
    file = copied("recapture-without-date", tmp_path) / "tags_bay.csv"
    file.write_text(file.read_text().replace("recapture_year", header))
    study = (checked if header == "recapture_year" else pasted)(tmp_path).studies["bay"]
    released, back = matrix("recapture-without-date", lambda tags: tags["recapture_year"])
    assert study.released.tolist() == released
    assert np.array_equal(study.recoveries, back)


def test_a_recapture_that_cannot_be_placed_stops(tmp_path):
    file = copied("recapture-without-date", tmp_path) / "tags_bay.csv"
    laid_out(tmp_path, "tables.tags_bay.year_starts = 12")
    assert "not calendar years" in problems(tmp_path)[0]
    pd.read_csv(file).drop(columns="recapture_year").to_csv(file, index=False)
    (doubt,) = doubts(laid_out(tmp_path, ""))
    assert "recaptured ('N' and 'Y') is not used. It shows a recapture in row 11" in doubt


REAL = {
    "yellowtail_tows.csv yellowtail_strata.csv": """[tables.tows]
        file = "{}"
        columns.catch = "CATCH_NO_CAL"
        codes.catch."" = 0
        [tables.strata]
        file = "{}"
        columns.area_km2 = "stratum_area"
        multiply.area_km2 = 3.429904""",
    "pollock_stations.csv pollock_strata.csv": """[tables.tows]
        file = "{}"
        columns.catch = "cpue_kg_per_ha"
        unused = ["station"]
        [tables.strata]
        file = "{}" """,
    "pamlico_blue_crab_tows.csv": """[tables.tows]
        file = "{}"
        columns = {{ station = "Stationcode", catch = "Numbertotal_new" }}
        fixed.stratum = "Sound"
        [tables.strata]
        fixed = {{ stratum = "Sound", area_km2 = 1 }}""",
    "porcelain_crab_survival.csv": """[tables.lab_survival]
        file = "{}"
        columns = {{ group = "Region", days = "Duration", died = "Status" }}""",
    "sturgeon_tags.csv": """[tables.tags_sturgeon]
        file = "{}"
        columns = {{ tag = "TagNum", release_date = "RelDate", recapture_date = "RetDate" }}
        year_starts = 8""",
}


@pytest.mark.parametrize("names", REAL)
def test_real_tables_raise_no_doubt(names, tmp_path):
    for name in names.split():
        shutil.copy(outside(name), tmp_path)
    assert checked(laid_out(tmp_path, REAL[names].format(*names.split()))).doubts() == []


def test_the_yellowtails_new_vessel_raises_none_as_its_catches_are_calibrated(tmp_path):
    names = next(iter(REAL))
    tows = pd.read_csv(outside("yellowtail_tows.csv"), dtype=str)
    tows["SVVESSEL"] = np.where(tows["YEAR"] < "2009", "AL", "HB")
    tows.to_csv(tmp_path / "yellowtail_tows.csv", index=False)
    shutil.copy(outside("yellowtail_strata.csv"), tmp_path)
    assert checked(laid_out(tmp_path, REAL[names].format(*names.split()))).doubts() == []
