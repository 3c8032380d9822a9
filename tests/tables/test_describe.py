"""bluecrab describe drafts a layout, and the guide's walk through it is true."""

import re
import shutil
import tomllib

import pytest
from reading import copied, doubts, laid_out, problems, workbook
from support import ROOT, outside, snapshot, write

from bluecrab import survey, survival
from bluecrab.runner.preflight import review_folder
from bluecrab.tables import Data
from bluecrab.tables._starter import describe_folder, start_folder

GUIDE = (ROOT / "book/guide/your-files.md").read_text(encoding="utf-8")
SHOWN, CODES, YEAR, NAME, FACTS, *EXAMPLES = re.findall("```toml\n(.*?)```", GUIDE, re.S)


def settled(folder, draft):
    return laid_out(folder, re.sub("draft = true.*", "", draft))


def drafted(folder):
    describe_folder(folder)
    return (folder / "bluecrab.toml").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
def test_the_guides_walk_through_the_workbook(tmp_path):
    ours, edited = (copied(f"agency-workbook{x}", tmp_path / f"a{x}") for x in ("", "-edited"))
    draft = drafted(ours)
    assert SHOWN in draft
    assert draft.count("# TO DO") == 2
    for line in (CODES + YEAR + NAME + FACTS).splitlines():
        draft, found = re.subn(rf"^# {line.split(' = ')[0]} = .*", line, draft, flags=re.M)
        assert found == 1
    found, lines = review_folder(settled(ours, draft), {})
    assert found == []
    assert "\n".join(lines).endswith(re.findall("```text\n(.*?)\n```", GUIDE, re.S)[0])

    data = Data(ours)
    crabs = survey.from_tows(data).query("year == 2026").set_index("group")["abundance"] / 1e6
    rate = survival.fit(data.studies["study"], survival="constant", recovery="constant")
    figures = crabs["total"], crabs["female_age1plus"], rate.annual_survival()["estimate"].item()
    said = re.search(r"give (\S+) million crabs, of which (\S+) million .* of (\S+)\.", GUIDE)
    assert said.groups() == ("22.47", "5.09", "0.265")
    assert ("{:.2f} {:.2f} {:.3f}".format(*figures)) == " ".join(said.groups())

    theirs = Data(laid_out(edited, 'tables.crabs.columns.dead = "COND"'))
    for name in ("crabs", "strata", "catchability", "landings", "survey_series"):
        assert data[name].equals(theirs[name])
    assert data["tows"].drop(columns="date").equals(theirs["tows"])
    assert (data.studies["study"].recoveries == theirs.studies["females"].recoveries).all()


@pytest.mark.parametrize(
    ("example", "files", "table", "column", "right"),
    [
        (
            0,
            {"hauls": "YR,REGION,HAUL,COMMON,NUM / 2030,a,1,Spot,4 / 2030,a,2,Blue crab,3"},
            "tows",
            "catch",
            [0, 3],
        ),
        (
            1,
            {"trawls": "year,stratum,Leg,catch / 2030,a,fall, / 2030,a,May,7"},
            "tows",
            "catch",
            [0],
        ),
        (2, {"zones": "stratum,Size / a,500"}, "strata", "area_km2", [5]),
        (3, {"stations": "year,catch / 2030,4"}, "tows", "stratum", ["Sound"]),
    ],
)
def test_the_guides_other_layouts(example, files, table, column, right, tmp_path):
    write(tmp_path, tows="year,stratum,catch / 2030,a,1", strata="stratum,area_km2 / a,9", **files)
    assert Data(laid_out(tmp_path, EXAMPLES[example]))[table][column].tolist() == right


def test_the_guides_hauls_with_catches(tmp_path):
    haul = "SHIP,HAUL,SET_ON,stratum / X,1,2029-06-01,a / X,2,2030-06-01,a / Y,2,2030-06-01,a"
    catch = "SHIP,HAUL,SPECIES,NUMBER,FACTOR / X,1,Blue crab,9,1 / X,2,Blue crab,3,2 / Y,2,Spot,5,1"
    write(tmp_path, haul=haul, catch=catch, strata="stratum,area_km2 / a,9")
    index = survey.Estimates(Data(laid_out(tmp_path, EXAMPLES[4]))).index
    assert index[["year", "index"]].to_numpy().tolist() == [[2030, (3 * 2 + 0) / 2]]


def test_a_guess_is_never_applied_in_silence_and_a_layout_is_never_overwritten(tmp_path):
    assert 'columns.died = "Status"  # guess' in drafted(copied("own-headers", tmp_path))
    (doubt,) = doubts(tmp_path)
    assert "still a draft" in doubt
    before = snapshot(laid_out(tmp_path, 'name = "Mine"'))
    assert "is not saved" in describe_folder(tmp_path)[-1]
    assert snapshot(tmp_path) == before


def test_a_file_of_many_species_is_not_read_until_one_is_chosen(tmp_path):
    draft = drafted(copied("row-per-species", tmp_path))
    assert "repeats" in problems(tmp_path)[0]
    settled(tmp_path, draft.replace("# counted", "counted"))
    assert Data(tmp_path)["tows"]["catch"].tolist() == [6, 0, 3, 0, 2]


def test_units_needs_and_what_cannot_be_placed(tmp_path):
    write(
        tmp_path,
        regions="Region;Area (sq. nautical miles) / a;100",
        harvest="Year,Landed (1000 lbs) / 2030,5",
        staff="Who,Desk / x,1",
    )
    draft = drafted(tmp_path)
    assert set(tomllib.loads(draft)["tables"]) == {"strata", "landings"}
    assert "TO DO: the survey tables need tows" in draft
    assert "Not placed: staff.csv, which has the columns Who and Desk" in draft
    data = Data(settled(write(tmp_path, tows="year,stratum,catch / 2030,a,1"), draft))
    assert data["strata"]["area_km2"].item() == pytest.approx(100 * 1.852**2)
    assert data["landings"]["pounds"].item() == 5000


def test_the_facts_that_a_folder_needs_are_drafted_without_values(tmp_path):
    (copied("year-without-crabs", tmp_path) / "bluecrab.toml").unlink()
    draft = drafted(tmp_path)
    assert re.findall(r"^# (\w+) = \.\.\.", draft, re.M) == ["dredge_width_m", "adult_width_mm"]
    assert tomllib.loads(draft)["parameters"] == {}


def test_odd_names_and_yearly_sheets_make_a_valid_draft(tmp_path):
    header = ["Region", "Haul", "Number", 'a "b"\n\\c']
    sheets = {f"Hauls {year}": [header, ["a", 1, 3, "x"]] for year in (2030, 2031)}
    start_folder(workbook(tmp_path / "l'été #1.xlsx", sheets))
    (tmp_path / "broken.xlsx").write_bytes(b"PK")
    draft = drafted(write(tmp_path, strata="stratum,area_km2 / a,9", empty=""))
    assert list(tomllib.loads(draft)["tables"]) == ["tows"]
    assert "TO DO: broken.xlsx is damaged" in draft
    assert Data(settled(tmp_path, draft))["tows"]["year"].tolist() == [2030, 2031]


def test_the_draft_for_alaskas_scallops_needs_only_its_choices(tmp_path):
    for name in ("events", "catch", "beds"):
        shutil.copy(outside(f"scallop_{name}.csv"), tmp_path)
    draft = drafted(tmp_path).replace("# keep.", "keep.")
    draft = draft.replace('RACE_CODE = "..."', "RACE_CODE = 74120\nkeep.SCAL_SIZE_CLASS = [1, 2]")
    draft = draft.replace("columns.date", "multiply.distance_m = 1852\ncolumns.date")
    (doubt,) = Data(settled(tmp_path, draft)).doubts()  # an index cannot allow for shorter tows
    assert "2016: the tows are 0.8 times the size" in doubt
    q = "".join(f" / {vessel},2016,2018,0.83" for vessel in ("Pandalus", "Provider", "Solstice"))
    data = Data(write(tmp_path, catchability=f"vessel,first_year,last_year,q{q}"))
    assert (len(data["tows"]), len(data["strata"])) == (112 + 257 + 230, 21)
    assert set(data["crabs"]["year"]) == {2016, 2017, 2018}


def test_one_file_may_hold_a_series_and_its_landings(tmp_path):
    shutil.copy(outside("tanner_crab_series.csv"), tmp_path)
    tables = tomllib.loads(drafted(tmp_path))["tables"]
    assert tables["landings"]["columns"] == {"year": "Survey Year", "crabs": "Catch (Number)"}
    assert tables["survey_series"]["columns"]["adult_millions"] == "Post-recruit"
