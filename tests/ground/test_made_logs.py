"""Every reader against made-up flights whose truth is known. None of this needs the real logs."""

from dataclasses import replace

import pytest

from tests import plain, sorties
from tests.sorties import Sortie, gusts, write
from wingwear.logs import binary, ulog_parts

AUTOPILOT_LOGS = ["a.bin", "a.log", "a.tlog", "a.ulg"]
FORMATS = [*AUTOPILOT_LOGS, "a.csv"]
SORTIE = Sortie(gusts(1, 20), system_id=7)


def assert_is(flight, sortie):
    nz, loads = flight["channels"]["nz"], sortie.loads
    assert (nz["samples"], nz["min"], nz["max"]) == (len(loads), min(loads), max(loads))
    assert nz["hca"] == plain.array_of_nz(loads).tolist()
    assert (flight["seconds"], flight["touchdown"]) == (sortie.seconds, sortie.touchdown)
    assert flight["landed"]


@pytest.mark.parametrize("is_plane", [False, True], ids=["copter", "plane"])
@pytest.mark.parametrize("name", FORMATS)
def test_only_the_loads_in_the_air_are_counted(wingwear, tmp_path, name, is_plane):
    sortie = replace(SORTIE, is_plane=is_plane)
    [flight] = wingwear.json("count", write(tmp_path / name, sortie))["flights"]
    assert_is(flight, sortie)
    assert flight["start"] == "2026-03-14T09:00:25Z"


@pytest.mark.parametrize("name", FORMATS)
def test_two_flights_in_one_log(wingwear, tmp_path, name):
    second = Sortie(gusts(2, 15), clock=300, touchdown=1.6, system_id=7)
    flights = wingwear.json("count", write(tmp_path / name, SORTIE, second))["flights"]
    for flight, sortie in zip(flights, [SORTIE, second], strict=True):
        assert_is(flight, sortie)


@pytest.mark.parametrize("name", ["a.bin", "a.log", "a.tlog"])
def test_each_boot_in_a_log_has_its_own_date(wingwear, tmp_path, name):
    second = Sortie(gusts(2, 15), boot=sorties.on_day(1), system_id=7)
    flights = wingwear.json("count", write(tmp_path / name, SORTIE, second))["flights"]
    assert [f["start"] for f in flights] == ["2026-03-14T09:00:25Z", "2026-03-15T09:00:25Z"]
    assert_is(flights[1], second)


@pytest.mark.parametrize("name", AUTOPILOT_LOGS)
def test_the_second_accelerometer(wingwear, tmp_path, name):
    log = write(tmp_path / name, replace(SORTIE, second_imu=2))
    [flight] = wingwear.json("count", log, "--imu", 2)["flights"]
    assert flight["channels"]["nz"]["hca"] == plain.array_of_nz(2 * SORTIE.loads - 1).tolist()


@pytest.mark.parametrize("name", AUTOPILOT_LOGS)
def test_an_accelerometer_that_is_not_there_is_refused(wingwear, tmp_path, name):
    assert "accelerometer" in wingwear.error("count", write(tmp_path / name, SORTIE), "--imu", 3)


@pytest.mark.parametrize("name", FORMATS)
def test_a_dropout_is_a_gap_and_covers_no_time(wingwear, tmp_path, name):
    result = wingwear.json("count", write(tmp_path / name, replace(SORTIE, dropout=(5, 9))))
    nz = result["flights"][0]["channels"]["nz"]
    assert (nz["gaps"], nz["covered_seconds"]) == (1, pytest.approx(SORTIE.seconds - 4.02))
    assert any("4.0 s are not covered" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("name", "column", "unit", "rate_hz"),
    [
        ("a.bin", "STRN.Spar", "", 50),
        ("a.log", "STRN.Spar", "", 50),
        ("a.tlog", "NAMED_VALUE_FLOAT.spar", "", 50),
        ("a.ulg", "strain.spar", "", 50),
        ("a.csv", "spar", "microstrain", 50),
    ],
)
def test_another_signal_is_listed_and_counted(wingwear, tmp_path, name, column, unit, rate_hz):
    log = write(tmp_path / name, SORTIE)
    [listed] = [each for each in wingwear.json("inspect", log)["signals"] if each["name"] == column]
    assert (listed["unit"], listed["rate_hz"]) == (unit, pytest.approx(rate_hz, rel=1e-3))
    [flight] = wingwear.json("count", log, "--column", column.lower())["flights"]
    spar = flight["channels"][column]  # a gauge keeps the touchdown, which it measures truly
    assert spar["max"] == pytest.approx(400 * (max(*SORTIE.loads, SORTIE.touchdown) - 1), abs=0.01)
    assert flight["seconds"] == pytest.approx(SORTIE.seconds + 3, abs=0.03)


@pytest.mark.parametrize(
    ("name", "signal", "unit"),
    [
        ("a.bin", "IMU[1].AccZ", "m/s/s"),
        ("a.log", "BARO.Alt", "m"),
        ("a.tlog", "VFR_HUD.airspeed", "m/s"),
        ("a.ulg", "sensor_combined.accelerometer_m_s2[2]", "m/s2"),
    ],
)
def test_a_signals_unit_is_the_logs_own(wingwear, tmp_path, name, signal, unit):
    signals = wingwear.json("inspect", write(tmp_path / name, SORTIE))["signals"]
    assert {each["name"]: each["unit"] for each in signals}[signal] == unit


@pytest.mark.parametrize("name", ["a.bin", "a.tlog", "a.ulg"])
def test_the_size_of_the_pieces_that_are_read_changes_nothing(
    wingwear, tmp_path, monkeypatch, name
):
    monkeypatch.setattr(binary, "WINDOW", 97)
    monkeypatch.setattr(ulog_parts, "PART_BYTES", 20_000)
    [flight] = wingwear.json("count", write(tmp_path / name, SORTIE))["flights"]
    assert_is(flight, SORTIE)


@pytest.mark.parametrize("name", FORMATS)
def test_a_log_that_ends_in_the_air_is_counted_to_its_end(wingwear, tmp_path, name):
    log = write(tmp_path / name, SORTIE)
    log.write_bytes(log.read_bytes()[: log.stat().st_size // 2])
    result = wingwear.json("count", log)
    [flight] = result["flights"]
    nz = flight["channels"]["nz"]
    assert (flight["landed"], nz["hca"]) == (
        False,
        plain.array_of_nz(SORTIE.loads[: nz["samples"]]).tolist(),
    )
    assert 500 < nz["samples"] < 650
    assert any("before a landing" in warning for warning in result["warnings"])


def test_a_plane_that_never_reaches_its_take_off_speed(wingwear, tmp_path):
    result = wingwear.json(
        "count",
        write(tmp_path / "a.bin", replace(SORTIE, is_plane=True, speed=3, has_height=False)),
    )
    assert result["flights"] == []
    assert ["takeoff_speed" in w for w in result["warnings"]] == [True]


def test_a_garmin_log(wingwear, tmp_path):
    sortie = Sortie(gusts(1, 200, rate_hz=1), rate_hz=1, speed=60)
    (tmp_path / "a.csv").write_bytes(sorties.garmin(sortie))
    result = wingwear.json("count", tmp_path / "a.csv")
    [flight] = result["flights"]
    assert flight["start"] == "2026-03-14T09:00:25Z"
    assert flight["seconds"] == pytest.approx(sortie.seconds, abs=3)
    assert flight["channels"]["nz"]["min"] == min(sortie.loads)
    assert any("Below 5 Hz" in warning for warning in result["warnings"])


def test_an_export_of_ulog2csv_takes_its_flights_from_the_file_beside_it(wingwear, tmp_path):
    sorties.ulog2csv(tmp_path, SORTIE)
    (tmp_path / "a_battery_status_0.csv").write_text("timestamp,a,b\n1,2,3\n")
    [flight] = wingwear.json("count", tmp_path)["flights"]
    assert_is(flight, SORTIE)


@pytest.mark.parametrize("name", FORMATS)
def test_the_monitor_counts_each_format_as_the_ground_does(wingwear, tmp_path, runtime, name):
    log = write(tmp_path / name, replace(SORTIE, is_plane=True))
    [flight] = wingwear.json("replay", log, "--runtime", runtime)["flights"]
    assert_is(flight, SORTIE)
