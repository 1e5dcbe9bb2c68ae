"""What the monitor says on the link, and in its status."""

import json

import pytest

from tests import support
from tests.support import OnBoard, Pilot
from wingwear.monitor.connection import Connection
from wingwear_hil import bench, playing
from wingwear_spec import record


def a_second(pilot, *loads, rate=50):
    def frames():
        state = [pilot.state(2) for _ in range(5)]
        state += [pilot.frame(pilot.mav.vfr_hud_encode(0, 0, 0, 0, 0, 0)) for _ in range(4)]
        state += [pilot.frame(pilot.mav.system_time_encode(0, 1))]
        return state + [
            pilot.sample(x, 10**6 // rate) for x in (*loads, *[1] * (rate - len(loads)))
        ]

    return frames


@pytest.fixture
def flying(tmp_path, clock):
    pilot = Pilot()
    return pilot, OnBoard(tmp_path, channels={"nz": {"upper_limit": 3.8}}).hear(pilot.take_off())


def test_a_heartbeat_and_the_peak_each_second(flying, clock):
    pilot, board = flying
    clock.run(board, 1, a_second(pilot, 2.75))
    board.said("")
    clock.run(board, 3, a_second(pilot))
    said = bytes(board.wire.outgoing)
    assert [(m.type, m.autopilot) for m in board.said("HEARTBEAT")] == [(0, 8)] * 3
    board.wire.outgoing += said
    assert [(m.name, m.value) for m in board.said("NAMED_VALUE_FLOAT")] == [("NZ_PEAK", 2.75)] * 3


def test_warnings_of_a_limit_are_few_and_tell_the_worst(flying, clock):
    pilot, board = flying
    for peak in 3.9, 4.0, 4.6, 4.1, *[1] * 25:
        clock.run(board, 1, a_second(pilot, peak))
    assert [(m.severity, m.text) for m in board.said("STATUSTEXT")] == [
        (4, "wingwear: nz past limit: 3.9 g"),
        (4, "wingwear: nz past limit: 4.6 g"),
    ]


def test_a_lost_input_is_told_checkpointed_and_at_last_closed(flying, clock):
    pilot, board = flying
    clock.run(board, 12, a_second(pilot))
    clock.run(board, 25)
    assert [m.text for m in board.said("STATUSTEXT")] == ["wingwear: nz input lost"] * 3
    clock.run(board, 280)
    [flight] = board.flights()
    assert (flight.channels["nz"].tally.samples, flight.has(record.LANDED)) == (600, False)


def test_status(wingwear, tmp_path, runtime):
    pilot = Pilot(4)
    with bench.MonitorProcess(tmp_path, support.aircraft(**support.gauges(1)), runtime) as monitor:
        assert "NOT HEARD" in wingwear("status", monitor.port).stdout
        with Connection(monitor.port) as connection:
            playing.play(pilot.flight([2, 0]), connection)
            for _ in range(2):  # until the monitor has closed a second that held these samples
                playing.play([pilot.sample(1.25)], connection)
                while connection.receive(float("inf")).get_type() != "HEARTBEAT":
                    pass
        status = wingwear.json("status", monitor.port)
    assert (status["aircraft"], status["autopilot"], status["flights"]) == ("survey-1", 4, 1)
    assert [channel["value"] for channel in status["channels"].values()] == [1.25, None]
    assert status["free_bytes"] > 0
    assert status["last_error"] is None


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: json.dumps({**t, "channels": {"nz": {"mx": 5}}}), "nz.mx is not a known"),
        (lambda t: json.dumps({**t, "flight": {"takeoff_speed": -4}}), "takeoff_speed must be"),
        (lambda t: json.dumps(t)[:-9], "bad settings.json"),
        (lambda t: "[1]", "must be a table"),
        (lambda t: json.dumps({"monitor": {"uart": 7}}), "UART(7) doesn't exist"),
    ],
)
def test_bad_settings_are_told_and_flights_still_count(
    wingwear, tmp_path, micropython, change, words
):
    monitor = bench.MonitorProcess(tmp_path, support.aircraft(), "micropython")
    settings = tmp_path / "settings.json"
    settings.write_text(change(json.loads(settings.read_text())))
    with Connection(monitor.port) as connection, monitor:
        while (message := connection.receive(float("inf"))).get_type() != "STATUSTEXT":
            pass
        assert (message.severity, message.text[:27]) == (3, "wingwear: bad settings.json")
        playing.play(Pilot().flight([2, 0]), connection)
        status = wingwear.json("status", monitor.port)
    assert words in status["last_error"]
    assert status["flights"] == 1
