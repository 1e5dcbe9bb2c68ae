"""Nothing on the link can stop the monitor."""

import random

import pytest

from tests import plain, support
from tests.support import Pilot
from wingwear.monitor.connection import Connection
from wingwear_hil import bench, playing


def hostile_bytes(seed):
    """Random bytes, and sound frames around random payloads, which get past the checksum."""
    dice, pilot = random.Random(seed), Pilot()
    yield pilot.heartbeat()
    for _ in range(1500):
        message = dice.choice([0, 2, 27, 27, 27, 74, 105, 110, 110, 245, 251, 350])
        payload = bytearray(dice.randbytes(dice.choice([1, 9, 30, 70, 255])))
        if message == 110 and len(payload) > 8:
            payload[1:3], payload[6] = b"\1\xbf", dice.randrange(18)
        head = bytes([len(payload), 0, 0, dice.randrange(256), 1, 1]) + message.to_bytes(
            3, "little"
        )
        crc = support.mavlink.x25crc(
            head + payload + bytes([support.mavlink.mavlink_map[message].crc_extra])
        )
        yield b"\xfd" + head + payload + crc.crc.to_bytes(2, "little")
        yield bytes(
            dice.choices([0xFD, 0xFE, 0, 1, 27, dice.randrange(256)], k=dice.randrange(1, 40))
        )
    yield bytes(300) + pilot.heartbeat(state=7)


@pytest.mark.parametrize("seed", range(3))
def test_random_bytes_neither_crash_nor_hang_it(wingwear, tmp_path, runtime, seed):
    loads = support.gusts(1)
    with bench.MonitorProcess(tmp_path, support.aircraft(**support.gauges(2)), runtime) as monitor:
        with Connection(monitor.port) as connection:
            playing.play([*hostile_bytes(seed), *Pilot().flight(loads)], connection)
        assert wingwear.json("status", monitor.port)["last_error"] is None
        last = wingwear.json("download", monitor.port, "--store", tmp_path / "a.db")["flights"][-1]
    assert last["channels"]["nz"]["hca"] == plain.array_of_nz(loads).tolist()
