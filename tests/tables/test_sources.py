"""Which data a run uses, and what it calls them."""

import shutil

from support import PUBLISHED, SIMULATED, confirm, write

from bluecrab.tables import Data


def copy(source, folder, *names):
    for name in names:
        shutil.copy(source / f"{name}.csv", folder)


def test_a_copy_keeps_its_source_until_a_value_changes(tmp_path):
    copy(PUBLISHED, tmp_path, "exploitation", "recoveries_winter", "recoveries_summer")
    path = tmp_path / "recoveries_summer.csv"
    path.write_text(path.read_text().replace(",57,", ",58,"))
    data = Data(tmp_path)
    assert data.source("exploitation", "recoveries_winter") == "published"
    assert data.source("exploitation", "recoveries_summer") == "yours"
    assert list(data.studies) == ["winter", "summer"]  # the group is not topped up


def test_a_companion_is_never_borrowed_from_the_example(tmp_path):
    write(tmp_path, lab_survival="group,days,died / a,1,1")
    data = Data(tmp_path)
    assert data.get("molts") is None
    assert (data.source("lab_survival"), data.source("scrapes")) == ("yours", "simulated")


def test_simulated_and_real_records_never_meet(tmp_path):
    write(tmp_path, landings="year,crabs / 2101,5e6")
    pairing = Data(tmp_path).pair("tows", "landings")
    assert (pairing.source, len(pairing.table)) == ("simulated", 5)
    copy(SIMULATED, tmp_path, "landings", "strata", "depletion")
    write(
        tmp_path,
        tows="year,stratum,station,vessel,area_m2,catch / "
        + " / ".join(f"2101,{s},1,Vessel A,9,1" for s in ("Upper", "Middle", "Lower")),
    )
    assert any("depletion.csv: it is a copy of the simulated" in x for x in Data(tmp_path).doubts())
    data = Data(confirm(tmp_path))
    assert data.pair("tows", "landings").table.empty
    assert data.pair("survey_series", "landings").table["year"].max() == 2019
