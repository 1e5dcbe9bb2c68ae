"""However a Blackbox, IGC, MATLAB or ROS file is spoilt, it is read or refused with a message."""

import contextlib

import numpy as np
import pytest
from scipy.io import savemat

import wingwear as ww
from tests import support
from tests.blackbox_writer import INAV_WING, log_of
from tests.made_files import BagWriter, igc_of

LOADS = support.gusts(1, 40, 0.3)
KINDS = "bbl", "igc", "mat", "mat4", "bag", "db3", "mcap"


def good_file(kind, path):
    if kind == "bbl":
        gps = dict.fromkeys(
            ["GPS_speed", "GPS_numSat", "GPS_coord[0]", "GPS_coord[1]"], 900 + LOADS
        )
        return log_of(LOADS) + log_of(LOADS, INAV_WING, given=gps)
    if kind == "igc":
        return igc_of({"TAS": ["100"] * 40, "ACZ": [f"{100 * load:04.0f}" for load in LOADS]})
    table = {"time": np.arange(40) / 10, "nz": LOADS}
    if kind == "mat":
        savemat(path, {"imu": table, "notes": np.array(["a", 2.0], object)}, appendmat=False)
    elif kind == "mat4":
        savemat(path, table, appendmat=False, format="4")
    else:
        bag = BagWriter(kind).imu(LOADS[:8])
        bag.add("/mavros/vfr_hud", 0, "mavros_msgs/VfrHud", 20, 20, 0, 0, 400, 0)
        path = bag.write(path)
    return path.read_bytes()


def spoilt(data, seed):
    random = np.random.default_rng(seed)
    at, size = random.integers(len(data)), random.integers(1, 200)
    changed = np.frombuffer(data, np.uint8).copy()
    places = random.choice(np.flatnonzero(changed), random.integers(1, 6)) + random.integers(-1, 1)
    changed[places] ^= (1 << random.integers(8, size=len(places))).astype(np.uint8)
    return [
        data[:at],
        data[:at] + random.bytes(3000),
        data[:at] + data[at + size :],
        data[:at] + random.bytes(size) + data[at + size :],
        changed.tobytes(),
        changed.tobytes(),
    ][seed % 6]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_a_spoilt_file_never_crashes_its_reader(tmp_path, kind):
    data = good_file(kind, tmp_path / "good")
    (tmp_path / "whole").write_bytes(data)
    assert ww.inspect(tmp_path / "whole").signals
    for seed in range(18 if kind in ("db3", "mcap") else 60):
        (tmp_path / "spoilt").write_bytes(spoilt(data, seed))
        with contextlib.suppress(ww.InputError):
            ww.inspect(tmp_path / "spoilt")
