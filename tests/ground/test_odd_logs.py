"""Autopilot logs that are not as usual: other messages, short rows, two clocks and new topics."""

import re
import struct

import pytest

import wingwear as ww
from tests import sorties
from tests.ground.pinning import in_an_empty_folder  # noqa: F401
from tests.sorties import Sortie, write

SORTIE = Sortie(sorties.gusts(1), touchdown=4)


def changed(name, change):
    path = write(name, SORTIE)
    path.write_bytes(change(path.read_bytes()))
    return ww.read(path)


def assert_is_the_sortie(flights):
    [flight] = flights
    assert flight.signal().values == pytest.approx(SORTIE.loads, abs=0.0011)
    assert (flight.touchdown_g, flight.start.timestamp()) == (4, SORTIE.boot.timestamp() + 25)


@pytest.mark.parametrize("name", ["a.bin", "a.log"])
def test_acc_messages_serve_where_there_are_no_imu_messages(name):
    assert_is_the_sortie(changed(name, lambda data: data.replace(b"IMU", b"ACC")))


def test_rows_that_are_all_shorter_than_their_format_are_read():
    longer = b"QBfffII, TimeUS,I,AccX,AccY,AccZ,ErrG,ErrA"
    flights = changed("a.log", lambda data: data.replace(b"QBfff, TimeUS,I,AccX,AccY,AccZ", longer))
    assert_is_the_sortie(flights)
    assert ww.Kind.DAMAGED_FILE not in {each.kind for each in flights.warnings}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"IMU", b"IMX", "has IMX.AccZ"),
        (b"QBfff, TimeUS,I", b"QBfff, Count,I", "no times"),
        (b"IMU", b"ISBD", "ISBD.AccZ"),
    ],
)
def test_a_log_with_accelerations_of_another_kind_is_not_said_to_have_none(old, new, words):
    [error] = changed("a.log", lambda data: data.replace(old, new)).errors
    assert words in error
    assert not re.search("no acceleration|fly again", error)


def rewritten(data, change):
    """Give `change` the kind and the payload of each message of a ULog. It returns the payload."""
    parts, at = [data[:16]], 16
    while at < len(data):
        size, kind = struct.unpack_from("<Hc", data, at)
        payload = change(kind, data[at + 3 : at + 3 + size])
        parts.append(sorties.ulog_message(kind, payload))
        at += 3 + size
    return b"".join(parts)


@pytest.mark.parametrize("offset_s", [1000, 1_700_000_000])
def test_topics_on_another_clock_are_moved_to_that_of_the_samples(offset_s):
    def on_two_clocks(kind, payload):
        if kind == b"D" and payload[0] in (2, 4):  # the land detector and the local position
            time_us = struct.unpack_from("<Q", payload, 2)[0] + 1_000_000 * offset_s
            return payload[:2] + struct.pack("<Q", time_us) + payload[10:]
        return payload

    flights = changed("a.ulg", lambda data: rewritten(data, on_two_clocks))
    [flight] = flights
    assert (flight.seconds, flight.touchdown_g) == (pytest.approx(SORTIE.seconds, abs=0.2), 4)
    assert ww.Kind.TWO_CLOCKS in {each.kind for each in flights.warnings}


def test_vehicle_gnss_gives_the_date():
    """The receiver's own report is nested in it, as in PX4's msg/VehicleGnss.msg."""
    old = b"vehicle_gps_position:uint64_t timestamp;uint64_t time_utc_usec;float vel_m_s;"
    nested = b"sensor_gnss:uint64_t time_utc_usec;float ground_speed;"

    def renamed(kind, payload):
        if payload == old:
            return b"vehicle_gnss:uint64_t timestamp;sensor_gnss receiver;"
        return (
            payload.replace(b"vehicle_gps_position", b"vehicle_gnss") if kind == b"A" else payload
        )

    def change(data):
        data = rewritten(data, renamed)
        return data[:59] + sorties.ulog_message(b"F", nested) + data[59:]

    assert_is_the_sortie(changed("a.ulg", change))


def test_vehicle_imu_serves_where_there_is_no_sensor_combined():
    assert_is_the_sortie(changed("a.ulg", lambda data: data.replace(b"r_combined", b"r_unwanted")))
