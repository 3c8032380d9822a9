"""A large survey's crabs are counted in pieces, which must change no count."""

import pandas as pd

from bluecrab import dredge, frames


def test_counts_do_not_depend_on_the_pieces(monkeypatch):
    monkeypatch.setattr(frames.pieces, "__defaults__", (2,))
    tows = pd.DataFrame({"year": 2030, "station": ["a", "b", "c"], "area_m2": 100})
    crabs = pd.DataFrame({"year": 2030, "station": list("abaab"), "sex": list("FFMFM")})
    crabs = crabs.assign(width_mm=[30, 140, 130, 150, 40], dead=[0, 0, 1, 0, 0])
    assert len(frames.pieces(crabs)) == 3
    counts = dredge.catches(tows, crabs)[["total", "female_age1plus"]]
    assert counts.to_numpy().tolist() == [[2, 1], [2, 1], [0, 0]]
    dead = dredge.winter_kill(tows, crabs)[["size", "crabs", "dead"]]
    assert dead.to_numpy().tolist() == [["small", 2, 0], ["large", 3, 1]]
