"""What users stored must open whole in every later release. Never change a sample: add one."""

import shutil
import sqlite3
import zlib
from contextlib import closing

import numpy as np
import pytest
import rainflow

import wingwear as ww
from tests import support
from wingwear import schema
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.mission import Mission

# The history of ASTM E1049, figure 6, as nz = 1 + x / 2, and its half cycles by the standard.
HALF_CYCLES = [(-2, 1), (1, -3), (-3, 5), (5, -4), (-4, 4), (4, -2), (-1, 3), (3, -1)]


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(support.ROOT / "tests/samples/v1", tmp_path / "v1"))


@pytest.mark.parametrize("source", ["record.wwr", "store.db"])
def test_a_flight_of_version_1(wingwear, source):
    expected = np.zeros((32, 32), int)
    for start, end in HALF_CYCLES:
        expected[18 - 2 * start, 18 - 2 * end] += 1  # 1 g is LL 19, and a level is 0.25 g
    assert wingwear.json("spectrum", source)["hca"] == expected.tolist()
    flight = wingwear.json("count", source)["flights"][0]
    nz = flight["channels"]["nz"]
    assert (flight["seconds"], nz["samples"], nz["min"], nz["max"]) == (8, 9, -1, 3.5)


def test_a_store_and_an_aircraft_file_of_version_1(wingwear):
    found = wingwear.json("life", "store.db", "--aircraft", "aircraft.toml")
    damage = 0.01 + sum(0.5 * (abs(a - b) * 12.5 / 100) ** 5 / 1e5 for a, b in HALF_CYCLES)
    assert found["parts"]["joiner"]["life_used"] == pytest.approx(4 * damage, rel=1e-9)
    assert found["parts"]["cap"]["predicted"] == {"flights": 1, "hours": 0.5, "damage": 0.002}
    assert any("a bench test" in warning for warning in found["warnings"])
    assert wingwear.json("spectrum", "store.db", "--tag", "survey")["hours"] == 8 / 3600


def test_the_monitors_settings_of_version_1(tmp_path):
    settings = Aircraft.load(tmp_path / "v1/aircraft.toml").settings
    assert (settings.takeoff_speed, settings.touchdown_ms, settings.rate_hz) == (6, 2000, 40)
    assert (settings.weights, settings.channels[1].lowpass_millihertz) == ([{"left": -1}], 8000)


def test_a_model_of_version_1(wingwear, tmp_path):
    """It gives 1,000 times nz, so each second of this log is one cycle of 100 MPa."""
    rows = "".join(f"{at / 2},{2 * (at % 2)}\n" for at in range(201))
    (log := tmp_path / "log.csv").write_text("time,nz\n" + rows)
    options = "--model", "model.json", "--aircraft", "aircraft.toml", "--method", "direct"
    found = wingwear.json("virtual", "predict", log, *options)
    assert found["damage"] == pytest.approx(100 / 1e5, rel=0.02)


def test_a_mission_and_a_programme_of_version_1(wingwear, tmp_path):
    assert schema.load(Mission, tmp_path / "v1/mission.toml").seconds == 1800
    assert wingwear.json("programme", "programme.toml", "-o", "rig.csv")["hours"] == 1


@pytest.mark.parametrize(
    "command",
    [
        "count record.wwr",
        "count record.wwr --store store.db",
        "count record.wwr --aircraft aircraft.toml",
        "programme -o rig.csv programme.toml",
        "vibration record.wwr --mission mission.toml",
        "virtual predict record.wwr --model model.json",
    ],
)
def test_a_newer_version_is_refused_by_name_and_left_untouched(wingwear, tmp_path, command):
    path = tmp_path / "v1" / command.split()[-1]
    data = path.read_bytes()
    if path.suffix == ".db":
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA user_version = 3")
    elif path.suffix == ".wwr":
        body = data[:4] + b"\3" + data[5:-4]
        path.write_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
    else:
        path.write_bytes(data.replace(b"version = 1", b"version = 3").replace(b'n": 1', b'n": 2'))
    before = path.read_bytes()
    message = wingwear.error(*command.split())
    assert (path.name in message, "upgrade" in message, path.read_bytes()) == (True, True, before)


@pytest.mark.parametrize("source", ["record.wwr", "total.wwt", "store.db"])
def test_a_flight_of_version_2(wingwear, monkeypatch, source):
    """The same history, 20 times over. The store is of a log, and has its signal."""
    monkeypatch.chdir(shutil.copytree(support.SAMPLES / "v2", "v2"))
    loads = 1 + np.tile([-2, 1, -3, 5, -1, 3, -4, 4], 20) / 2
    damage = sum(
        count * (size / 2 * 50 / 100) ** 5 / 1e5 for size, count in rainflow.count_cycles(loads)
    )
    found = wingwear.json("life", source, "--aircraft", "aircraft.toml")
    assert found["parts"]["joiner"]["damage"] == pytest.approx(damage, rel=0.02)
    assert found["loads"]["nz"]["touchdown_limit"] == 6
    if source == "store.db":
        assert ww.read(source)[0].signal().values.tolist() == loads.tolist()


def test_a_fleets_store_and_a_whole_aircraft_file_of_version_2(monkeypatch):
    """Its one flight has 100 cycles from 1 to 3 g. It has every kind of entry of that version."""
    monkeypatch.chdir(shutil.copytree(support.SAMPLES / "v2", "v2"))
    for aircraft in None, "whole.toml":
        found = ww.assess("fleet.db", aircraft)
        [flight], figures = found.flights, found.to_dict()
        # It flew at 14 kg, of which 12 bend a wing of 3 m through 1,000 mm3.
        high = 3 * 12 * 9.80665 * 3 / 8 / 6.894757
        cycles = 10 ** (8.3 - 3.3 * np.log10(high * (2 / 3) ** 0.66 - 8.5))
        assert found.parts["spar"].damage == pytest.approx(100 / cycles, rel=1e-3)
        assert (found.name, found.verdict, found.logbook.tags) == (
            "alpha",
            "clear",
            {flight.id: {"hills"}},
        )
        assert figures["next_inspections"][0]["last_done"] == "2026-03-20"
        assert figures["usage"]["life_used"] == pytest.approx((10 + 20 / 3600) / 1000)
    [kept] = ww.fleet.describe("fleet.db").to_dict()["aircraft"]
    assert [each["version"] for each in kept["versions"]] == [1, 2]


def test_a_merged_store_of_version_2(monkeypatch):
    """Its limit went from 6 to 3.8 g, and another store brought the 6 again. Its nz lacks 1 g."""
    monkeypatch.chdir(shutil.copytree(support.SAMPLES / "v2", "v2"))
    found = ww.assess("merged.db")
    assert (found.verdict, found.to_dict()["loads"]["nz"]["upper_limit"]) == ("unknown", 3.8)
    assert ww.Kind.SENSOR_FAULT in {each.kind for each in found.warnings}
