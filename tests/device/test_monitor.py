"""The monitor in this process, hearing frames that pymavlink encodes."""

import numpy as np
import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from tests import plain, support
from tests.support import OnBoard, Pilot
from wingwear_device import frames
from wingwear_spec import record

LOADS = support.gusts(1)
HCA = plain.array_of_nz(LOADS)


def only_flight(board):
    [flight] = board.flights()
    assert np.array_equal(flight.channels["nz"].cycles.hca, HCA)
    assert flight.channels["nz"].tally.samples == len(LOADS)
    return flight


def test_layouts_are_pymavlinks():
    ids = [
        getattr(frames, name) for name in dir(frames) if hasattr(mavlink, f"MAVLINK_MSG_ID_{name}")
    ]
    assert len(ids) == len(frames._LAYOUTS) // 3
    for message in ids:
        layout = mavlink.mavlink_map[message]
        assert getattr(frames, layout.msgname) == message
        assert frames._layout(message) == layout.crc_extra | layout.unpacker.size << 8


@pytest.mark.parametrize("imu", ["RAW_IMU", "SCALED_IMU", "HIGHRES_IMU"])
@pytest.mark.parametrize("framing", [{"version": 1}, {"version": 2}, {"signed": True}])
def test_a_flight_in_every_kind_of_frame(tmp_path, imu, framing):
    flight = only_flight(OnBoard(tmp_path).hear(Pilot(imu=imu, **framing).flight(LOADS)))
    assert (flight.seconds, flight.header.clock_ms, flight.touchdown_g) == (9.98, 5040, 2.5)
    assert (flight.header.flags, flight.header.lost_frames) == (record.LANDED, 0)


def test_a_stream_that_comes_byte_by_byte(tmp_path):
    board = OnBoard(tmp_path)
    for byte in b"".join(Pilot().flight(LOADS)):
        board.hear([bytes([byte])])
    only_flight(board)


def test_other_senders_and_other_imus_are_ignored(tmp_path):
    pilot, station, gimbal, other = Pilot(7), Pilot(255, 190, 8), Pilot(7, 154, 8), Pilot(8)
    stream = [other.heartbeat(), station.heartbeat(6), gimbal.heartbeat(26), *pilot.take_off()]
    for load in LOADS:
        stream += [pilot.sample(load), gimbal.sample(4), other.heartbeat(), other.state(1)]
        stream += [other.sample(-2), pilot.frame(pilot.mav.scaled_imu_encode(1, *[-4000] * 9))]
        stream += [pilot.frame(pilot.mav.raw_imu_encode(1, *[-4000] * 9, id=1))]
        stream += [pilot.frame(pilot.mav.attitude_encode(1, *[0.5] * 6))]
    flight = only_flight(OnBoard(tmp_path, monitor={"system_id": 7}).hear(stream + pilot.land()))
    assert (flight.header.system_id, flight.header.lost_frames) == (7, 0)


def test_the_second_accelerometer_can_be_chosen(tmp_path):
    board = OnBoard(tmp_path, channels={"nz": {"imu": 2}})
    only_flight(board.hear(Pilot(imu="SCALED_IMU2").flight(LOADS)))


def test_lost_frames_are_counted(tmp_path):
    stream = Pilot().flight(LOADS)
    del stream[100:130]
    [flight] = OnBoard(tmp_path).hear(stream).flights()
    assert (flight.header.lost_frames, flight.channels["nz"].tally.gaps) == (30, 1)


def test_a_clock_that_wraps_at_32_bits_leaves_no_gap(tmp_path):
    pilot = Pilot()
    pilot.time_us = 2**32 - 5_000_000
    stream = pilot.take_off()
    for load in LOADS:
        pilot.time_us = (pilot.time_us + 20_000) % 2**32
        stream.append(pilot.sample(load, step_us=0))
    assert only_flight(OnBoard(tmp_path).hear(stream + pilot.land())).channels["nz"].seconds == 9.98


def test_each_flight_has_its_record_and_numbers_go_on_after_a_restart(tmp_path):
    pilot = Pilot()
    OnBoard(tmp_path).hear(pilot.flight(LOADS) + pilot.flight(LOADS))
    flights = OnBoard(tmp_path).hear(pilot.flight(LOADS)).flights()
    assert [flight.header.number for flight in flights] == [1, 2, 3]
    assert len({flight.header.origin for flight in flights}) == 1


def test_a_hop_leaves_no_record(tmp_path):
    board = OnBoard(tmp_path, monitor={"checkpoint_seconds": 1}).hear(Pilot().flight([]))
    assert not list(board.folder.iterdir())


def test_the_date_comes_from_system_time(tmp_path):
    pilot = Pilot()
    date = pilot.frame(pilot.mav.system_time_encode(1_767_225_600_000_000, 3040))
    stream = [*pilot.take_off(), date, *map(pilot.sample, LOADS), *pilot.land()]
    assert f"{only_flight(OnBoard(tmp_path).hear(stream)).start:%F %T}" == "2026-01-01 00:00:02"


def test_samples_too_fast_to_hold_are_counted_and_the_record_says_so(tmp_path):
    board = OnBoard(tmp_path, monitor={"rate_hz": 5}).hear(Pilot().flight(LOADS))
    [flight] = board.flights()
    assert flight.has(record.OVERRUN)
    assert flight.channels["nz"].tally.samples > len(LOADS)
