"""Public logs against figures from pymavlink, pyulog and the `rainflow` package."""

import numpy as np
import pytest
from pymavlink import DFReader, mavutil

from tests.support import EXPECTED
from wingwear.logs import binary, finding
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
