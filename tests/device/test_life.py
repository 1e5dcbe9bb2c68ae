import math
import tomllib

import pytest

from tests import support
from wingwear.monitor.connection import Connection
from wingwear_hil import bench, playing

TABLES = (
    "[monitor]\nkeep_flights = 2\n" + support.PART + "earlier_hours = 0.01\nground_load = -0.5\n"
)


def sent(connection):
    """The third value from now, since the first may be from before the last record was added."""
    values = []
    while len(values) < 3:
        message = connection.receive(math.inf)
        if message.get_type() == "NAMED_VALUE_FLOAT" and message.name == "joiner":
            values.append(message.value)
    return values[-1]


def test_the_monitor_sends_the_grounds_life_used(wingwear, tmp_path, runtime):
    pilot, aircraft = support.Pilot(), support.aircraft(**tomllib.loads(TABLES))
    (tmp_path / "a.toml").write_text(TABLES)
    with (
        bench.MonitorProcess(tmp_path, aircraft, runtime) as monitor,
        Connection(monitor.port) as connection,
    ):
        for seed in range(5):
            playing.play(pilot.flight(support.gusts(seed)), connection)
        playing.play(pilot.flight(support.gusts(9, 1100, rms=1))[:1010], connection)  # still flying
        percent = sent(connection)
    ground = wingwear.json("life", tmp_path / "records", "--aircraft", tmp_path / "a.toml")
    assert ground["parts"]["joiner"]["flights"] == 6
    assert percent == pytest.approx(100 * ground["parts"]["joiner"]["life_used"], rel=0.02)


def test_a_part_that_the_monitor_cannot_follow_is_named_at_the_build(wingwear, tmp_path):
    (tmp_path / "a.toml").write_text(TABLES + "lowpass_hz = 3")
    built = wingwear.json(
        "firmware",
        "build",
        "--board",
        "linux",
        "--aircraft",
        tmp_path / "a.toml",
        "-o",
        tmp_path / "b",
    )
    assert "will not send its life used" in built["warnings"][0]
    assert "life.bin" not in built["files"]
