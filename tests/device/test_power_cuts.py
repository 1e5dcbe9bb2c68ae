"""Cuts the power at every write and erase of real file systems, and at random in a process."""

import random
import time
from functools import cache

import numpy as np
import pytest

import wingwear as ww
from tests import plain, support
from tests.support import OnBoard, Pilot
from wingwear.flights.flight import Flight
from wingwear.monitor.connection import Connection
from wingwear_device.storage import Storage
from wingwear_hil import bench, playing
from wingwear_spec import record

CHECKPOINT_SAMPLES = 500  # 10 s at 50 Hz
LANDING = [2.5] + [1] * 149


@cache
def loads_of(flight):
    return support.gusts(flight, 1200, rms=1.5).tolist()


@cache
def hca_of(flight, samples):
    """Of a flight's first samples. A checkpoint may reach into its touchdown."""
    return plain.array_of_nz((loads_of(flight) + LANDING)[:samples])


CHECKPOINTED = 38 * 13  # the samples in the whole ticks of the first 10 s


def assert_nothing_lost(files, landed, samples_heard):
    """`landed` flights were finished, and the monitor had heard this much of the next."""
    assert all(name.endswith((".wwr", ".wwt")) for name in files)
    flights = [Flight.decode(data, name) for name, data in files.items()]
    count = sum(flight.header.flights for flight in flights)
    assert count == sum(flight.header.flights for flight in (ww.read(flights) if flights else []))
    assert count in (landed, landed + 1)
    kept = sum(flight.channels["nz"].tally.samples for flight in flights) - 1200 * landed
    assert min(samples_heard, 1200) - kept <= CHECKPOINT_SAMPLES
    expected = sum(hca_of(flight, 1200) for flight in range(landed)) + hca_of(landed, kept)
    found = sum((f.channels["nz"].cycles.hca for f in flights), np.zeros_like(expected))
    assert np.array_equal(found, expected)
    if kept not in (0, 1200):
        assert max(flights, key=lambda flight: flight.header.number).has(record.CUT_SHORT)


def cut_at_every_step(micropython, kind, twice):
    pilot = Pilot()
    frames = [frame for flight in range(4) for frame in pilot.flight(loads_of(flight))]
    each = len(frames) // 4
    given = {"kind": kind, "twice": twice, "frames": [frame.hex() for frame in frames]}
    given["tables"] = {"monitor": {"keep_flights": 2}}
    result = micropython("power_cuts", given, timeout=900)
    for progress, files in result["outcomes"]:
        landed, frames_heard = divmod(max(progress - 1, 0), each)
        files = {name: bytes.fromhex(data) for name, data in files.items()}
        assert_nothing_lost(files, landed, frames_heard - 3)
    assert any(name.endswith(".wwt") for name in files)  # so folding was cut too
    return result["cuts"]


@pytest.mark.parametrize("twice", [False, pytest.param(True, marks=pytest.mark.long)])
@pytest.mark.parametrize("kind", ["littlefs", "fat"])
def test_a_cut_at_every_write_and_erase_and_again_in_recovery(micropython, kind, twice):
    cuts = cut_at_every_step(micropython, kind, twice)
    print(f"{cuts} cuts on {kind}")
    assert cuts > (100 if twice else 20)


def kill_at_random(folder, runtime, seed):
    dice = random.Random(seed)
    pilot = Pilot()
    frames = [frame for flight in range(3) for frame in pilot.flight(loads_of(flight))]
    each = len(frames) // 3
    # Half of the kills are aimed at a checkpoint or a landing, where files are being written.
    aimed = dice.randrange(3) * each + dice.choice([503, 1003, each - 1])
    heard = aimed if dice.random() < 0.5 else dice.randrange(len(frames))
    aircraft = support.aircraft(monitor={"keep_flights": 1})
    with (
        bench.MonitorProcess(folder, aircraft, runtime) as monitor,
        Connection(monitor.port) as connection,
    ):
        playing.wait_for(connection)
        playing.play(frames[:heard], connection, playing.PTY_WINDOW)
        connection.write(b"".join(frames[heard : heard + 2]))
        deadline = time.perf_counter() + dice.uniform(0, 0.002)
        while time.perf_counter() < deadline:
            pass
        monitor.kill()
        monitor.start()
        playing.play([pilot.heartbeat(state=7), pilot.heartbeat(), pilot.state(1)], connection)
    OnBoard(folder, monitor={"keep_flights": 1}).hear([])  # since that kill may have cut a fold
    files = {path.name: path.read_bytes() for path in (folder / "records").iterdir()}
    assert_nothing_lost(files, heard // each, heard % each - 4)


@pytest.mark.parametrize("seed", range(4))
def test_a_few_kills(tmp_path, runtime, seed):
    kill_at_random(tmp_path, runtime, seed)


@pytest.mark.long
def test_a_thousand_kills(tmp_path_factory, micropython):
    for seed in range(1000):
        kill_at_random(tmp_path_factory.mktemp("kill"), "micropython", seed)


def interrupted(tmp_path, **tables):
    pilot = Pilot()
    OnBoard(tmp_path, **tables).hear([*pilot.take_off(), *map(pilot.sample, loads_of(0)[:700])])
    return pilot


def test_a_restart_in_the_air_goes_on_counting(tmp_path):
    pilot = interrupted(tmp_path)
    rest = [pilot.heartbeat(), pilot.state(2), *map(pilot.sample, loads_of(0)[700:]), *pilot.land()]
    [flight] = OnBoard(tmp_path).hear(rest).flights()
    expected = plain.array_of_nz(loads_of(0)[:CHECKPOINTED] + loads_of(0)[700:])
    assert np.array_equal(flight.channels["nz"].cycles.hca, expected)
    assert flight.header.flags == record.RESUMED | record.LANDED


def test_a_restart_with_other_settings_keeps_both_parts(tmp_path):
    pilot = interrupted(tmp_path, channels={"nz": {"max": 6}})
    rest = [pilot.heartbeat(), pilot.state(2), *map(pilot.sample, loads_of(0)), *pilot.land()]
    flights = OnBoard(tmp_path).hear(rest).flights()
    assert [(f.channels["nz"].scale.max, f.has(record.CUT_SHORT)) for f in flights] == [
        (6, True),
        (5, False),
    ]


def test_with_no_autopilot_the_interrupted_flight_is_soon_kept(tmp_path, clock):
    interrupted(tmp_path)
    board = OnBoard(tmp_path)
    clock.run(board, 21)
    [flight] = board.flights()
    assert (flight.has(record.CUT_SHORT), flight.channels["nz"].tally.samples) == (
        True,
        CHECKPOINTED,
    )


def test_a_card_taken_out_gives_its_checkpoint_and_that_never_counts_twice(wingwear, tmp_path):
    pilot, store = interrupted(tmp_path), tmp_path / "a.db"
    [flight] = wingwear.json("download", tmp_path, "--store", store)["flights"]
    assert flight["cut_short"]
    OnBoard(tmp_path).hear([pilot.heartbeat(), pilot.state(2), pilot.sample(3), *pilot.land()])
    wingwear("download", tmp_path, "--store", store)
    [flight] = wingwear.json("flights", store)["flights"]
    assert not flight["cut_short"]


def test_a_flight_that_cannot_be_stored_is_not_lost(tmp_path, clock):
    pilot, board = Pilot(), OnBoard(tmp_path)
    board.folder.rmdir()
    board.hear(pilot.flight(loads_of(0)))
    clock.run(board, 2)
    assert "No such file" in "".join(text.text for text in board.said("STATUSTEXT"))
    board.folder.mkdir()
    clock.run(board, 21)
    [flight] = board.flights()
    assert np.array_equal(flight.channels["nz"].cycles.hca, hca_of(0, 1200))


def fail(*_):
    raise OSError("the card is not ready")


def test_a_flight_that_begins_before_the_records_are_known_replaces_none(tmp_path, monkeypatch):
    OnBoard(tmp_path).hear(Pilot().flight(loads_of(1)))
    pilot = interrupted(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("wingwear_device.files.listed", fail)
        board = OnBoard(tmp_path).hear(pilot.take_off())
    flights = board.hear([*map(pilot.sample, loads_of(2)), *pilot.land()]).flights()
    assert len({flight.header.origin for flight in flights}) == 1
    for flight, expected in zip(flights, [(1, 1200), (0, CHECKPOINTED), (2, 1200)], strict=True):
        assert np.array_equal(flight.channels["nz"].cycles.hca, hca_of(*expected))


@pytest.mark.parametrize(("bad_for", "kept"), [(0, [CHECKPOINTED, 1200]), (1200, [1200])])
def test_a_checkpoint_that_cannot_be_read_does_not_stop_the_counting(
    tmp_path, monkeypatch, bad_for, kept
):
    pilot = interrupted(tmp_path)
    board = OnBoard(tmp_path)
    takeoff, samples = [pilot.heartbeat(), pilot.state(2)], [*map(pilot.sample, loads_of(1))]
    with monkeypatch.context() as patch:
        patch.setattr(Storage, "open", fail)
        board.hear(takeoff + samples[:bad_for])
    flights = board.hear(samples[bad_for:] + pilot.land()).flights()
    assert [flight.channels["nz"].tally.samples for flight in flights] == kept
