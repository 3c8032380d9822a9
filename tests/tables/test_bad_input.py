"""Bad input exits 2 before a notebook starts, and the message says where to look."""

import zipfile

import pytest
from support import write

from bluecrab import cli
from bluecrab.runner import run

TOWS = "year,stratum,station,vessel,area_m2,catch / 2030,a,1,V,100,3 / "
SURVEY = {
    "tows": TOWS + "2030,a,2,V,100,0",
    "strata": "stratum,area_km2 / a,10",
    "catchability": "vessel,first_year,last_year,q / V,2030,2030,0.2",
}
BACK = "tag,release,date,area,sector,reward / 1,r,2030-07-05,027,commercial,high / "
SPORT = {
    "releases": "release,area,date,standard_tags,high_reward_tags / r,027,2030-07-01,50,1",
    "recaptures": BACK + "2,r,2030-07-05,027,recreational,standard",
    "areas": "area,name,estimated_as / 027,Creek, / 031,Bay,",
    "commercial_harvest": "year,month,area,crabs / 2030,7,027,1000",
}
SCRAPES = "cohort,release_date,date,area_m2,tagged / "
PERIODS = "period,start,end / 2030,2030-01-01,2030-12-31"
RETURN = "tag,recapture_date / "
MANY = ",".join(map(str, range(201)))

CASES = {
    "a negative count": (
        SURVEY | {"tows": TOWS + "2030,a,2,V,100,-4"},
        "tows.csv, row 3, column catch: '-4'",
    ),
    "a blank count": (
        SURVEY | {"tows": TOWS + "2030,a,2,V,100,"},
        "tows.csv, row 3, column catch: the blank",
    ),
    "a zero area": (
        SURVEY | {"tows": TOWS + "2030,a,2,V,0,1"},
        "tows.csv, row 3, column area_m2: '0'",
    ),
    "a duplicate key": (
        SURVEY | {"tows": TOWS + "2030,a,1,V,90,1"},
        "row 3, column station: '1' repeats",
    ),
    "an unknown stratum": (
        SURVEY | {"tows": TOWS + "2030,z,2,V,90,1"},
        "row 3, column stratum: 'z' is not in strata.csv",
    ),
    "an unknown vessel": (
        SURVEY | {"tows": TOWS + "2030,a,2,W,90,1"},
        "row 3, column vessel: 'W' is not in catchability.csv",
    ),
    "a year with no q": (
        SURVEY | {"tows": TOWS + "2031,a,2,V,90,1"},
        "row 3, column vessel: 'V' has no q",
    ),
    "a q with no vessel": (
        SURVEY | {"tows": "year,stratum,area_m2,catch / 2030,a,100,3"},
        "tows.csv needs a column vessel",
    ),
    "a q with no area": (
        SURVEY | {"tows": "year,stratum,vessel,catch / 2030,a,V,3"},
        "the tow has no area, distance or four coordinates",
    ),
    "a crab with no tow": (
        SURVEY | {"crabs": "year,station,width_mm,sex / 2030,9,50,M"},
        "crabs.csv, row 2, column station: '9'",
    ),
    "a lost minus sign": (
        SURVEY
        | {
            "tows": "year,stratum,station,vessel,start_lat,start_lon,end_lat,end_lon,catch"
            " / 2030,a,1,V,38,-76,38,76,1"
        },
        "row 2, column end_lon: the tow's ends are more than 20 km apart",
    ),
    "data above the header": (
        {"exploitation": "2030,0.5 / year,u / 2031,0.4"},
        "row 1: this looks like part of the table",
    ),
    "two headers": (
        {"landings": "year,kg / 2030,5 / year,sex,kg / 2031,M,4"},
        "row 1: this looks like part of the table",
    ),
    "a cohort in the wrong year": (
        {"recoveries_x": "cohort,released,2030,2031,2032 / 2030,90,9,3,1 / 2031,80,,,8"},
        "row 3, column cohort: '2031' has its first count in the wrong year",
    ),
    "no amount": ({"landings": "year,kg / 2030, / 2031,5"}, "row 2, column kg: the row needs"),
    "half a group": ({"tows": SURVEY["tows"]}, "strata.csv is missing"),
    "no usable experiment": (
        {k: SURVEY[k] for k in ("tows", "strata")}
        | {"depletion": "year,vessel,experiment,pass,catch / 2030,V,1,1,0 / 2030,V,1,2,0"},
        "no experiment of vessel 'V' gives a q (no crabs were caught)",
    ),
    "more recoveries than releases": (
        {"recoveries_x": "cohort,released,2030 / a,10,11"},
        "recoveries_x.csv, row 2, column released: '10' is fewer than the 11",
    ),
    "a gap after release": (
        {"recoveries_x": "cohort,released,2030,2031 / a,10,1,"},
        "row 2, column 2031: the blank comes after release",
    ),
    "a skipped year": (
        {"recoveries_x": "cohort,released,2030,2032 / a,10,1,1"},
        "2032 does not follow 2030",
    ),
    "a tag back before release": (
        {
            "periods_x": PERIODS,
            "tags_x": "tag,release_date,recapture_date / 1,2030-05-01,2030-04-01",
        },
        "tags_x.csv, row 2, column recapture_date: '2030-04-01' is before",
    ),
    "a return of no tag": (
        {"tags_x": "tag,release_date / 1,2030-05-01", "returns_x": RETURN + "2,2030-06-01"},
        "returns_x.csv, row 2, column tag: '2' is not in tags_x.csv",
    ),
    "a return before release": (
        {"tags_x": "tag,release_date / 1,2030-05-01", "returns_x": RETURN + "1,2030-04-01"},
        "returns_x.csv, row 2, column recapture_date: '2030-04-01' is before",
    ),
    "a recapture before release": (
        SPORT | {"recaptures": BACK + "2,r,2030-06-05,027,recreational,standard"},
        "recaptures.csv, row 3, column date: '2030-06-05' is before",
    ),
    "too many recaptures": (
        SPORT | {"recaptures": BACK + "2,r,2030-07-05,027,recreational,high"},
        "releases.csv, row 2, column high_reward_tags: '1' is fewer than the 2",
    ),
    "an unknown release": (
        SPORT | {"recaptures": BACK + "2,q,2030-07-05,027,recreational,standard"},
        "row 3, column release: 'q' is not in releases.csv",
    ),
    "a lost leading zero": (
        SPORT | {"recaptures": BACK + "2,r,2030-07-05,27,recreational,standard"},
        "'27' is not in areas.csv, which has '027'. A spreadsheet may have dropped",
    ),
    "harvest with no tags": (
        SPORT | {"commercial_harvest": "year,month,area,crabs / 2030,7,031,5"},
        "areas.csv, row 3, column area: '031' has commercial harvest but no tags",
    ),
    "no reporting rate": (SPORT, "Give it as the parameter recreational_reporting"),
    "an ambiguous date": (
        {"scrapes": SCRAPES + "a,03/04/2027,05/04/2027,20,1"},
        "row 2, column release_date: '03/04/2027' could be day/month or month/day",
    ),
    "dates both ways round": (
        {"scrapes": SCRAPES + "a,13/04/2027,04/15/2027,20,1"},
        "in different orders",
    ),
    "an ambiguous number": (
        {"landings": "year;tonnes / 2030;21,500"},
        "row 2, column tonnes: '21,500' could hold a decimal mark",
    ),
    "an unquoted thousands comma": (
        {"landings": "year,tonnes / 2030,21,500"},
        "row 2: '500' is beyond the last column",
    ),
    "a u of one": ({"exploitation": "year,u / 2030,1"}, "exploitation.csv, row 2, column u: '1'"),
    "rows counted as Excel does": (
        {"exploitation": "Rates /  / Year,U / 2030,0.5 /  / 2031,high"},
        "row 6, column U: 'high'",
    ),
    "a total that is none": (
        {"lab_survival": "group,days,died / a,5,1 / a,3,1 / Total,9,1"},
        "row 4, column group: 'Total' seems to mark a row of totals",
    ),
    "a missing column": (
        {"exploitation": "year,uu / 2030,0.5"},
        "no column u; the nearest is 'uu'",
    ),
    "an unclosed quote": ({"exploitation": 'year,u / 2030,"0.5 / 2031,0.4'}, "quotation mark"),
    "an empty file": ({"exploitation": ""}, "exploitation.csv has no header row"),
    "a header alone": ({"exploitation": "year,u"}, "no rows below the header"),
    "too many periods": (
        {"recoveries_x": f"cohort,released,{MANY} / a,9{',0' * 201}"},
        "201 periods, and the limit is 200",
    ),
}


@pytest.fixture
def refusal(tmp_path, capsys, monkeypatch):
    def build(*options):
        monkeypatch.setattr(run, "execute", lambda *a: pytest.fail("a notebook was started"))
        out = tmp_path / "out"
        assert cli.main(["build", "--data", str(tmp_path), "--out", str(out), *options]) == 2
        assert not out.exists()
        return capsys.readouterr().err

    return build


@pytest.mark.parametrize("case", CASES)
def test_bad_tables(case, tmp_path, refusal):
    files, message = CASES[case]
    write(tmp_path, **files)
    assert message in refusal()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("recoveries_x.inp", b"5 1;\n4;\n/* open\n10 10;", "row 3: a comment is opened"),
        ("recoveries_x.inp", b"5 -1;\n4;\n10 10;", "row 1, column 2: '-1'"),
        ("recoveries_x.inp", b"5 1;\n40;\n10 10;", "row 2: its 40 recoveries"),
        ("landings.xlsx", b"year,kg\n2030,5", "not an .xlsx workbook"),
        ("landings.xls", b"", "Save it as .xlsx"),
        ("landings.csv", b"PK\x03\x04\x14\0", "is not plain text"),
        ("landings.csv", "year,kg\n2030,5".encode("utf-16-le"), "Save it as CSV UTF-8"),
    ],
)
def test_bad_files(name, content, message, tmp_path, refusal):
    (tmp_path / name).write_bytes(content)
    assert message in refusal()


def test_files_over_the_limit_packed_or_not(tmp_path, refusal):
    with (tmp_path / "exploitation.csv").open("wb") as file:
        file.truncate(201_000_000)
    with zipfile.ZipFile(
        tmp_path / "landings.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.write(tmp_path / "exploitation.csv", "xl/worksheets/sheet1.xml")
    assert refusal().count("holds 201 MB, and the limit is 200 MB") == 2


def test_one_table_saved_twice(tmp_path, refusal):
    write(tmp_path, landings="year,kg / 2030,5")
    (tmp_path / "landings.txt").write_text("year,kg\n2030,6")
    assert "landings.csv and landings.txt are one table" in refusal()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("natural_mortalty", "0.9", "the nearest is natural_mortality"),
        ("natural_mortality", "-1", "'-1' is not a number"),
        ("total_area_km2", "9,812", "'9,812' is not"),
        ("seed", "__import__('os')", "is not a whole number"),
        ("study", "spring", "'spring' is not among"),
        ("depletion_method", "magic", "one of regression, leslie, removal"),
    ],
)
def test_bad_parameters(name, value, message, refusal):
    assert message in refusal("-p", name, value)


def test_check_reports_every_problem_at_once(tmp_path, capsys):
    write(tmp_path, **SURVEY | {"tows": TOWS + "2030,z,2,V,0,-1"}, exploitation="year,u / 2030,2")
    write(tmp_path, landngs="year,kg / 2030,5")
    assert cli.main(["check", str(tmp_path)]) == 2
    output = capsys.readouterr()
    assert len(output.err.splitlines()) == 4 + 3  # with a doubt, and how to confirm it
    assert "landngs.csv is not recognised" in output.out
    assert "nearest known name is landings.csv" in output.out
