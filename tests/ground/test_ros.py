import contextlib
import gzip
import shutil
import sqlite3
import sys

import numpy as np
import pytest

import wingwear as ww
from tests import support
from tests.made_files import BagWriter, G, read_back
from wingwear.logs.trace import EvidenceKind

LOADS = support.gusts(1, 200, 0.3)


def sortie(kind):
    """MAVROS's topics for 40 s, with a flight from 10 to 30 s."""
    seconds = np.arange(2000) / 50
    loads = np.where((seconds > 11) & (seconds < 29), support.gusts(1, 2000, 0.2), 1)
    bag = BagWriter(kind).imu(loads, "/mavros/imu/data")
    for now in seconds[::10]:
        flies, height = 10 <= now < 30, np.interp(now, [10, 20, 30], [0, 20, 0])
        bag.add("/mavros/state", now, "mavros_msgs/State", True, 5 < now < 35, False, True, "", 4)
        bag.add("/mavros/extended_state", now, "mavros_msgs/ExtendedState", 0, 1 + flies)
        bag.add("/mavros/vfr_hud", now, "mavros_msgs/VfrHud", 12 * flies, 9 * flies, 0, 0, 400, 0)
        bag.add("/mavros/global_position/rel_alt", now, "std_msgs/Float64", height)
    return bag


def assert_is_the_sortie(flights):
    [flight] = flights
    assert (flight.header.utc_ms - support.UTC_MS) / 1000 == pytest.approx(10, abs=1.5)
    assert flight.header.duration_ms / 1000 == pytest.approx(20, abs=4)


@pytest.mark.parametrize("kind", ["bag", "db3", "mcap"])
def test_a_bag_gives_its_flight_whatever_it_is_called(tmp_path, kind):
    path = sortie(kind).write(tmp_path / "sortie")
    (packed := tmp_path / "a #1?.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert_is_the_sortie(ww.read(packed).flights)
    read = read_back(path)
    assert np.allclose(np.diff(read.time), 0.02)  # the stamps, and not the times of recording
    assert np.allclose(read.values[600:1400], support.gusts(1, 2000, 0.2)[600:1400])
    assert read.evidence["first"][read.evidence["kind"] == EvidenceKind.HEIGHT].max() == 200
    assert read.evidence["first"][read.evidence["kind"] == EvidenceKind.AIRSPEED].max() == 120


def test_a_bag_that_is_split_into_files_is_one_log(tmp_path):
    """As ROS 2 Humble writes it, with no definitions of its messages."""
    first = sortie("db3").write(folder := tmp_path / "logs" / "sortie")
    second = shutil.copy(first, folder / "sortie_1.db3")
    for path, side in (first, ">="), (second, "<"):
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.execute(f"DELETE FROM messages WHERE timestamp {side} 1767225620e9")
            database.execute("DELETE FROM message_definitions")
            database.execute("UPDATE topics SET type_description_hash = ''")
    index = folder / "metadata.yaml"
    index.write_text(
        index.read_text().replace(f"- {first.name}", f"- {first.name}\n  - sortie_1.db3")
    )
    assert_is_the_sortie(ww.inspect(folder).flights)
    assert [flight.source for flight in ww.read(folder.parent).flights] == [str(folder)]
    assert_is_the_sortie(ww.read(shutil.make_archive(tmp_path / "a", "zip", folder.parent)).flights)


def test_any_number_is_a_signal(tmp_path):
    [flight] = ww.read(path := sortie("bag").write(tmp_path / "f.bag")).flights
    signals = {signal.name: signal for signal in ww.inspect(path).signals}
    assert signals["/mavros/imu/data.linear_acceleration.z"].unit == "m/s2"
    assert (signals["/mavros/state.armed"].samples, signals["/mavros/state.armed"].rate_hz) == (
        200,
        5,
    )
    assert not [name for name in signals if "IN_AIR" in name]
    assert flight.signal("/mavros/global_position/rel_alt.data").values.max() == 20
    with pytest.raises(ww.InputError, match=r"Did you mean /mavros/vfr_hud\.airspeed"):
        read_back(path, column="/mavros/vfr_hud.airsped")


def test_the_autopilots_imu_comes_first(tmp_path):
    bag = (
        BagWriter("bag")
        .imu(np.tile(LOADS, 2), "/camera/imu", axis=1)
        .imu(LOADS, "/mavros/imu/data")
    )
    read = read_back(path := bag.write(tmp_path / "f.bag"))
    assert np.allclose(read.values, LOADS)
    assert "2 is /camera/imu" in read.notes
    assert not read.trace.has_flight_state
    assert np.allclose(read_back(path, imu=2, axis="y").values, np.tile(LOADS, 2))
    with pytest.raises(ww.InputError, match="/camera/imu lies near 0 g"):
        read_back(path, imu=2)
    with pytest.raises(ww.InputError, match="no IMU 3"):
        read_back(path, imu=3)


def test_an_imu_that_logs_g_is_refused_and_the_remedy_works(tmp_path):
    path = BagWriter("bag").imu(LOADS / G).write(tmp_path / "f.bag")
    with pytest.raises(ww.InputError, match=r'column="/imu\.linear_acceleration\.z"'):
        read_back(path)
    assert np.allclose(read_back(path, column="/imu.linear_acceleration.z", unit="g").values, LOADS)


def test_each_vehicle_has_its_own_state(tmp_path):
    bag = BagWriter("bag").imu(LOADS, "/uav1/mavros/imu/data").imu(LOADS, "/uav2/mavros/imu/data")
    bag.add("/uav1/mavros/hil/state", 1, "std_msgs/Float64", 0)
    bag.add("/uav1/mavros/extended_state", 1, "mavros_msgs/ExtendedState", 0, 2)
    first, second = (
        read_back(path, imu=n) for path in [bag.write(tmp_path / "f.bag")] for n in (1, 2)
    )
    assert (first.trace.has_flight_state, second.trace.has_flight_state) == (True, False)
    assert "2 vehicles" in second.notes


@pytest.mark.parametrize("step_ns", [0, 20_000_000])
def test_stamps_that_are_not_dates_still_give_the_time_and_the_date(tmp_path, step_ns):
    path = (
        BagWriter("bag")
        .imu(LOADS, stamps_ns=range(0, 200 * step_ns, step_ns) if step_ns else [0] * 200)
        .write(tmp_path / "f.bag")
    )
    [flight] = ww.read(path).flights
    assert flight.header.utc_ms == pytest.approx(support.UTC_MS, abs=20)
    assert flight.header.duration_ms == pytest.approx(3980, abs=20)
    assert ("do not advance" in read_back(path).notes) == (not step_ns)


@pytest.mark.parametrize(("kind", "remedy"), [("bag", "rosbag reindex"), ("mcap", "mcap recover")])
def test_a_cut_bag_is_refused_with_what_mends_it(tmp_path, kind, remedy):
    path = BagWriter(kind).imu(LOADS).write(tmp_path / "f")
    path.write_bytes(path.read_bytes()[:30_000])
    with pytest.raises(ww.InputError, match=remedy):
        read_back(path)


def test_a_missing_extra_gives_the_command(tmp_path, monkeypatch):
    path = BagWriter("bag").imu(LOADS).write(tmp_path / "f.bag")
    monkeypatch.setitem(sys.modules, "rosbags.highlevel", None)
    with pytest.raises(ww.InputError, match=r"pip install '\.\[ros\]'"):
        read_back(path)
