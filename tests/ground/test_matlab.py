import numpy as np
import pytest
from scipy.io import savemat

import wingwear as ww
from tests import support
from tests.made_files import G, read_back

LOADS, TIME = support.gusts(1, 500, 0.3), np.arange(500) / 50
SLOW = {"time": TIME[::10] + 0.5, "altitude": np.arange(50.0)}


def labels(names):
    return np.array(names.split(), object).reshape(-1, 1)


def message(*columns):
    return np.column_stack([np.arange(len(columns[0])) + 7, *columns])


@pytest.fixture
def saved(tmp_path):
    def save(variables, **how):
        savemat(tmp_path / "f.mat", variables, **how)
        return tmp_path / "f.mat"

    return save


@pytest.mark.parametrize("how", [{"format": "4"}, {"oned_as": "column"}, {"do_compression": True}])
def test_each_version_is_read(saved, how):
    read = read_back(saved({"t": TIME, "nz": LOADS, "mass": 10.0, "pilot": "someone"}, **how))
    assert np.array_equal(read.values, LOADS)
    assert np.allclose(read.time, TIME)


LAYOUTS = {
    "a matrix": {"data": np.column_stack([TIME, LOADS])},
    "a matrix on its side": {"data": np.array([TIME, LOADS])},
    "settings beside": {"time_ms": 1000 * TIME, "accel_z": -G * LOADS, "rotation": np.eye(3)},
    "nested structs": {"log": {"gps": SLOW, "imu": {"time": TIME, "az": G * LOADS}}},
    "two clocks of one length": {"a": {"t": 2 * TIME, "x": TIME**2}, "b": {"t": TIME, "nz": LOADS}},
    "vectors at two rates": {
        "t_gps": SLOW["time"],
        "alt": SLOW["altitude"],
        "t_imu": TIME,
        "nz": LOADS,
    },
    "a struct a sample": {"samples": np.rec.fromarrays([TIME, LOADS], names="time,nz")},
    "Mission Planner": {
        "BARO": message(1e6 * SLOW["time"], SLOW["altitude"]),
        "BARO_label": labels("LineNo TimeUS Alt"),
        "IMU_1": message(1e6 * TIME, 0 * TIME + 1, -G * LOADS[::-1]),
        "IMU_0": message(1e6 * TIME, 0 * TIME, -G * LOADS),
        "IMU_label": labels("LineNo TimeUS I AccZ"),
    },
    "Mission Planner with two IMUs in one matrix": {
        "IMU": message(
            np.repeat(1e6 * TIME, 2),
            np.tile([0, 1], 500),
            -G * np.column_stack([LOADS, LOADS[::-1]]).ravel(),
        ),
        "IMU_label": labels("LineNo TimeUS I AccZ"),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_load_is_found_with_its_own_times(saved, layout):
    path = saved(LAYOUTS[layout])
    read = read_back(path)
    assert np.allclose(read.values, LOADS)
    assert np.allclose(read.time, TIME)
    assert len(ww.inspect(path).flights) == 1


def test_a_column_is_named_by_its_path(saved):
    path = saved({"log": {"gps": SLOW, "imu": {"time": TIME, "acc": np.outer(LOADS, [0, 1, 2])}}})
    assert np.array_equal(read_back(path, column="log.gps.altitude").time, SLOW["time"])
    assert np.array_equal(read_back(path, column="acc[2]").values, 2 * LOADS)


@pytest.mark.parametrize(
    ("variables", "says"),
    [
        ({"gps": SLOW, "nz": LOADS}, "nz has 500 samples, but gps.time has 50"),
        ({"altitude": SLOW["altitude"], "nz": LOADS}, "differ in length"),
        ({"note": "text", "spectrum": 1j * LOADS}, "no vectors of real numbers"),
    ],
)
def test_what_is_no_table_is_refused(saved, variables, says):
    with pytest.raises(ww.InputError, match=says):
        read_back(saved(variables))
