"""Records that are left out by mistake, or not yet entered, are not taken for zeros in silence."""

import pytest
from support import confirm, write

from bluecrab import InputError
from bluecrab.tables import Data

SURVEY = {
    "strata": "stratum,area_km2 / a,10",
    "catchability": "vessel,first_year,last_year,q / V,2030,2031,0.5",
}


def read(folder, layout="", **files):
    write(folder, **files)
    (folder / "bluecrab.toml").write_text(layout, encoding="utf-8")
    doubts = " ".join(Data(folder).doubts())
    (data := Data(confirm(folder))).check()
    return data, doubts


@pytest.mark.parametrize("both", [False, True])
def test_the_crabs_of_a_cruise_that_is_not_kept(tmp_path, both):
    rows = [f"2030,{leg},a,{station},V,100" for leg in ("spring", "fall") for station in (1, 2)]
    data, doubts = read(
        tmp_path,
        "".join(f'[tables.{t}]\nkeep.Leg = "fall"\n' for t in ["tows", "crabs"][: 1 + both]),
        tows="year,Leg,stratum,station,vessel,area_m2 / " + " / ".join(rows),
        crabs="year,Leg,station,width_mm,sex / 2030,spring,1,120,M / 2030,fall,1,90,F",
        **SURVEY,
    )
    assert ("crabs of every Leg are counted" in doubts) != both
    assert len(data["crabs"]) == 2 - both


def test_the_crabs_of_a_tow_that_is_not_kept_go_with_it(tmp_path):
    data, doubts = read(
        tmp_path,
        '[tables.tows]\nkeep.QC = "ok"',
        tows="year,stratum,station,vessel,area_m2,QC / 2030,a,6,V,100,ok / 2030,a,7,V,100,torn",
        crabs="year,station,width_mm,sex / 2030,6,120,M / 2030,7,90,F",
        **SURVEY,
    )
    assert list(data["crabs"]["station"]) == ["6"]
    assert "from row 3, are left out" in " ".join(data.notes())
    assert not doubts


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (["Crab; blue", "Blue crab"], "'Crab; blue' are not counted"),
        (["Blue crab (female)", "Blue crab"], "'Blue crab (female)' are not counted"),
        (["C. sapidus", "C. sapidus"], "every catch that year is 0"),
        (["Lesser blue crab", "Blue crab"], None),
    ],
)
def test_a_species_whose_name_changes(tmp_path, names, said):
    _, doubts = read(
        tmp_path,
        '[tables.tows]\ncounted.Taxon = "Blue crab"',
        tows="year,stratum,station,Taxon,catch / 2030,a,1,Blue crab,3 / 2030,a,2,Spot,5"
        f" / 2031,a,1,{names[0]},4 / 2031,a,2,{names[1]},2",
        strata=SURVEY["strata"],
    )
    assert said in doubts if said else not doubts


def test_a_row_for_each_length_is_summed(tmp_path):
    data, _ = read(
        tmp_path,
        '[tables.tows]\ncounted.Taxon = "crab"',
        tows="year,stratum,station,Taxon,LENGTH,catch / 2030,a,1,crab,40,3 / 2030,a,1,crab,90,2"
        " / 2030,a,2,fish,40,5",
        strata=SURVEY["strata"],
    )
    assert list(data["tows"]["catch"]) == [5, 0]


@pytest.mark.parametrize(("last", "short"), [(12, False), (11, True), (7, True)])
def test_landings_for_part_of_a_year(tmp_path, last, short):
    years = {2030: 12, 2031: 12, 2032: last}
    rows = [
        f"{y},{m},{900_000 + y + m}" for y, months in years.items() for m in range(1, months + 1)
    ]
    data, _ = read(tmp_path, landings="year,month,pounds / " + " / ".join(rows))
    assert ("2032 has no row for" in " ".join(data.notes())) == short
    assert list(data["landings"]["year"]) == [2030, 2031, 2032][: 3 - short]


def test_parts_in_different_units_are_refused_for_that_reason(tmp_path):
    with pytest.raises(InputError, match="over State: give them one unit"):
        read(tmp_path, landings="year,State,pounds,crabs / 2030,MD,3e6, / 2030,VA,,4e6")


@pytest.mark.parametrize("older", [0, 60])
def test_a_year_without_the_older_cohorts_returns(tmp_path, older):
    matrix = f"a,800,160,64,0 / b,800,,160,{older} / c,800,,,160"
    _, doubts = read(tmp_path, recoveries_x=f"cohort,released,2030,2031,2032 / {matrix}")
    assert ("older cohorts have been entered" in doubts) == (older == 0)


def test_tags_released_this_year_and_not_yet_back(tmp_path):
    rows = [f"{n},2030-02-01,{'2030-07-01' * (n < 40)}" for n in range(100)]
    rows += [f"{n},2031-02-01," for n in range(100, 200)]
    data, _ = read(tmp_path, tags_x="tag,release_date,recapture_date / " + " / ".join(rows))
    assert "a release and no recoveries at all" in " ".join(data.notes())
