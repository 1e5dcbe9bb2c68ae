"""A Blackbox log's load factor, against orangebox's decoding of the same log."""

import tempfile
from pathlib import Path

import numpy as np
import orangebox

import wingwear as ww
from tests import blackbox_writer as writer
from tests import support
from tests.benchmarks.measure import race, report
from tests.made_files import read_back

# As many fields as Betaflight logs for a quadcopter, for two minutes at 500 Hz.
FIELDS = [
    *writer.QUADCOPTER,
    *writer.several("axisP", 9),
    *writer.several("setpoint", 4, inter=(1, 8)),
    *writer.several("gyroADC", 3, inter=(3, 0)),
]
FRAMES = 60_000


def by_orangebox(path):
    parser = orangebox.Parser.load(str(path))
    at = parser.field_names.index("accSmooth[2]")
    return np.array([frame.data[at] for frame in parser.frames()]) / writer.ONE_G


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "flight.bbl")
        size = path.write_bytes(writer.log_of(support.gusts(1, FRAMES), FIELDS, step_us=2000))
        assert np.array_equal(read_back(path).values, by_orangebox(path))
        [theirs] = race(lambda: by_orangebox(path), rounds=2)
        decoding, counting = race(lambda: read_back(path), lambda: ww.read(path))
        speed = f"{size / decoding / 1e6:.0f} MB/s"
        report("Blackbox to load factors against orangebox", theirs / decoding, 50, detail=speed)
        report("Blackbox to counted flights against orangebox's decoding", theirs / counting, 50)
