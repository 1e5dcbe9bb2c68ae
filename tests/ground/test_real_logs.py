"""Public logs against figures from pymavlink, pyulog and the `rainflow` package."""

import numpy as np
import pytest
from pymavlink import DFReader, mavutil
from pyulog import ULog

from tests.support import EXPECTED
from wingwear.logs import binary, finding, ulog_parts
from wingwear.logs.selection import Selection


@pytest.mark.parametrize("name", EXPECTED)
def test_log_counts_as_expected(wingwear, logs, name):
    expected = EXPECTED[name]
    if expected.get("refuse"):
        message = wingwear.error("count", logs / name)
        assert name in message
        assert "looked for" in message
        assert ("SDLOG_PROFILE" if name.endswith(".ulg") else "LOG_BITMASK") in message
        return
    [flight] = wingwear.json("count", logs / name, "--whole")["flights"]
    nz = flight["channels"]["nz"]
    assert [nz[key] for key in ("samples", "min", "max")] == [
        expected[key] for key in ("samples", "min", "max")
    ]
    cells = [[a + 1, b + 1, nz["hca"][a][b]] for a, b in np.argwhere(nz["hca"]).tolist()]
    assert cells == expected["cells"]
    if "airborne_seconds" in expected:
        flights = wingwear.json("count", logs / name)["flights"]
        shortest, longest = expected["airborne_seconds"]
        assert shortest <= sum(flight["seconds"] for flight in flights) <= longest


def test_the_touchdown_is_kept_apart(wingwear, logs):
    [flight] = wingwear.json("count", logs / "quad_v1161.ulg")["flights"]
    assert flight["touchdown"] == EXPECTED["quad_v1161.ulg"]["max"]
    assert flight["channels"]["nz"]["max"] < flight["touchdown"]


def test_the_vehicles_clock_is_used(wingwear, logs):
    [flight] = wingwear.json("count", logs / "quadplane360_cuav.tlog", "--whole")["flights"]
    assert flight["seconds"] == pytest.approx(589, abs=1)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("plane_2012_arduleader.tlog", "Below 5 Hz"),
        ("plane_f16_v1113.ulg", "vibration"),
        ("copter33_log171.bin", "ended in a crash"),
        ("plane_2018_cuav.tlog", "before a landing"),
        ("glider_parabolas.csv", "saturated"),
        ("ground_appended.ulg", "no flight was found"),
    ],
)
def test_warnings(wingwear, logs, name, words):
    assert any(words in warning for warning in wingwear.json("count", logs / name)["warnings"])


@pytest.mark.parametrize("name", ["copter32_dronekit.bin", "quad_dronekit_reboot.tlog"])
def test_the_size_of_a_window_changes_nothing(wingwear, logs, name, monkeypatch):
    expected = wingwear.json("count", logs / name, "--lowpass", 3)["flights"]
    monkeypatch.setattr(binary, "WINDOW", 97)
    assert wingwear.json("count", logs / name, "--lowpass", 3)["flights"] == expected


@pytest.mark.parametrize(
    ("name", "imu", "message", "condition"),
    [
        ("plane382_truncated_ground.bin", 2, "IMU2", None),
        ("copter462_truncated_ground.bin", 2, "IMU", "IMU.I == 1"),
        ("plane_2018_cuav.tlog", 2, "SCALED_IMU2", None),
    ],
)
def test_another_accelerometer_reads_as_in_pymavlink(logs, name, imu, message, condition):
    binary_log = name.endswith(".bin")
    log = (DFReader.DFReader_binary if binary_log else mavutil.mavlogfile)(str(logs / name))
    expected = []
    while found := log.recv_match(type=message, condition=condition):
        expected.append(found.AccZ / -9.80665 if binary_log else found.zacc / -1000)
    log.close()
    assert expected
    with finding.opened(logs / name, Selection(imu=imu)) as opened:
        _, values = opened.trace().series()
    assert values.tolist() == expected


@pytest.mark.parametrize(
    "name", ["quad_v1161.ulg", "ground_appended.ulg", "sitl_2016_truncated.ulg"]
)
def test_a_ulog_in_parts_reads_as_it_does_whole(wingwear, logs, monkeypatch, name):
    expected = [
        wingwear.json("count", logs / name, *whole)["flights"] for whole in ([], ["--whole"])
    ]
    monkeypatch.setattr(ulog_parts, "PART_BYTES", 400_000)
    assert expected == [
        wingwear.json("count", logs / name, *w)["flights"] for w in ([], ["--whole"])
    ]


def series(path, column):
    with finding.opened(path, Selection()) as log:
        return log.column(column).series()[1].tolist()


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("copter33_log171.bin", "ATT.Roll"),
        ("copter462_truncated_ground.bin", "GPS.Lat"),
        ("plane423_ground_noimu.bin", "ATT.Pitch"),
        ("copter311_nan.log", "IMU2.GyrX"),
        ("plane_2018_cuav.tlog", "VFR_HUD.alt"),
        ("plane_2018_cuav.tlog", "GLOBAL_POSITION_INT.hdg"),
        ("quad_dronekit_reboot.tlog", "RAW_IMU.xacc"),
    ],
)
def test_any_signal_reads_as_in_pymavlink(logs, name, column):
    readers = {
        "bin": DFReader.DFReader_binary,
        "log": DFReader.DFReader_text,
        "tlog": mavutil.mavlogfile,
    }
    log, (message, field) = readers[name.split(".")[1]](str(logs / name)), column.split(".")
    expected = [getattr(found, field) for found in iter(lambda: log.recv_match(type=message), None)]
    log.close()
    assert expected
    assert series(logs / name, column.lower()) == pytest.approx(expected, rel=1e-12)


def test_any_signal_reads_as_in_the_formats_own_library(logs):
    import nptdms

    expected = ULog(str(logs / "vtol_short_3imu.ulg")).get_dataset("sensor_accel", 2).data["z"]
    assert series(logs / "vtol_short_3imu.ulg", "sensor_accel[2].z") == expected.tolist()
    expected = nptdms.TdmsFile.read(logs / "nptdms_raw1.tdms")["Layer Data"]["Third Chan"][:]
    assert series(logs / "nptdms_raw1.tdms", "Third Chan") == expected.tolist()


@pytest.mark.parametrize(
    ("name", "signals", "signal", "unit", "rate_hz", "channel"),
    [
        ("glider_parabolas.csv", 4, "z", "", 50, "nz"),
        ("wafo_sea.dat", 1, "column 2", "", 4, "signal"),
        ("rfcnt_long_series.csv", 1, "column 1", "", None, "signal"),
        ("munich_bridge_strain.csv.zip", 1, "DMS_CN", "microstrain", 100, "DMS_CN"),
        ("nptdms_raw1.tdms", 7, "Third Chan", "Volts", 50_000, None),
        ("pyrpc3_test1.rsp", 5, "D_23magLo", "mm", 250, None),
        ("garmin_sr22_flight1.csv", None, "IAS", "kt", 1, "nz"),
        ("copter462_truncated_ground.bin", None, "IMU[1].AccZ", "m/s/s", 25, None),
        ("plane_2018_cuav.tlog", None, "VFR_HUD.airspeed", "m/s", 3, "nz"),
        ("plane_f16_v1113.ulg", None, "sensor_combined.accelerometer_m_s2[2]", "m/s2", 200, "nz"),
    ],
)
def test_inspect(wingwear, logs, name, signals, signal, unit, rate_hz, channel):
    result = wingwear.json("inspect", logs / name)
    [found] = [each for each in result["signals"] if each["name"] == signal]
    assert (found["unit"], found["rate_hz"]) == (unit, rate_hz and pytest.approx(rate_hz, rel=0.1))
    assert signals in (None, len(result["signals"]))
    assert [list(flight["channels"]) for flight in result["flights"]] == (
        [[channel]] if channel else []
    )
    assert wingwear.json("count", logs / name, "--column", signal, "--whole")["flights"]
