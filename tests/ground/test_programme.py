"""A flight-by-flight programme has the exceedances of its spectra."""

import numpy as np
import pandas as pd
import pytest

from tests import support

PROGRAMME = """
pairing = "{pairing}"
ground_load = -1
[[spectra.gusts]]
up_to = 1000
upper = [[1.1, 600], [2.1, 6]]
lower = [[0.9, 600], [-0.1, 6]]
[[spectra.gusts]]
upper = [[1.01, 60], [1.02, 1]]
lower = [[0.99, 60], [0.98, 1]]
[flights.low]
count = 30
phases = [{{spectrum = "gusts", minutes = 20}}]
[flights."=high"]
count = 10
phases = [{{spectrum = "gusts", minutes = 24, heights = [0, 4000]}}]
"""


def flights_of(wingwear, tmp_path, content):
    (tmp_path / "p.toml").write_text(content)
    wingwear("programme", tmp_path / "p.toml", "-o", tmp_path / "p.csv")
    return pd.read_csv(tmp_path / "p.csv")


def test_flight_by_flight(wingwear, tmp_path):
    tables = {
        p: flights_of(wingwear, tmp_path, PROGRAMME.format(pairing=p))
        for p in ("ee", "ulce", "rpte")
    }
    table = tables["ulce"]
    assert table.groupby("type").flight.nunique().to_dict() == {"low": 30, "'=high": 10}
    assert (table.groupby("flight").load.last() == -1).all()
    assert (table.load > 1.6).sum() == 60 * 11  # the low band has 10 h, and a quarter of 4 h
    assert ((table.load > 1) & (table.load < 1.03)).sum() == 60 * 3
    climb = table[(table.type == "'=high") & (table.load > 1)].groupby("flight").load
    assert (climb.first() > 1.09).all()
    assert (climb.last() < 1.03).all()
    steps = {pairing: (np.abs(np.diff(t.load)) ** 3).sum() for pairing, t in tables.items()}
    assert steps["ee"] > steps["ulce"] > steps["rpte"]


def test_a_measured_spectrum_keeps_its_exceedances(wingwear, tmp_path):
    store = support.stored(tmp_path / "a.db", *support.survey_flights(3, minutes=4))
    measured = wingwear.json("spectrum", store, "--kind", "agg")["exceedances_per_hour"]
    content = '[[spectra.ours]]\nsource = "a.db"\n[flights.a]\ncount = 20\n'
    content += 'phases = [{spectrum = "ours", minutes = 30}]'
    loads = flights_of(wingwear, tmp_path, content).load
    for level in 13, 14, 15:
        assert (loads > 5 - (level - 2.5) * 8 / 28).sum() == pytest.approx(
            10 * measured[level - 1], abs=1
        )
