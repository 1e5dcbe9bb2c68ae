"""Each rule by which a column becomes nz: its unit, sign, offset, tilt and axis."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import wingwear as ww
from tests import support
from tests.ground.pinning import in_an_empty_folder, save  # noqa: F401
from tests.sorties import G
from wingwear.logs import finding
from wingwear.logs.selection import Selection

GUSTS = support.gusts(2, 600, rms=0.2)
REST = support.gusts(5, 50, rms=0.005)


def parked(loads):
    return np.concatenate([REST, loads, REST])


def read(columns, **selection):
    """The name, the values and the kinds of note."""
    save("a.csv", {"time (s)": np.arange(len(next(iter(columns.values())))) / 10, **columns})
    with finding.opened(Path("a.csv"), Selection(**selection)) as log:
        found = log.trace()
        return found.name, found.series()[1], {kind for kind, _ in found.notes}


def assert_gives(loads, columns, *doubts, within=1e-6, **selection):
    name, values, kinds = read(columns, **selection)
    assert (name, values) == ("nz", pytest.approx(loads, abs=within))
    assert kinds - {ww.Kind.LOAD_COLUMN} == set(doubts)


@pytest.mark.parametrize("size", [1, G, 1000])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_unit_and_the_sign_put_level_flight_at_1_g(size, sign):
    assert_gives(GUSTS, {"AccZ": sign * size * GUSTS})


@pytest.mark.parametrize("median", [-0.3, 0, 3, 9])
@pytest.mark.parametrize("size", [-1, -G, 1000])
def test_the_rest_at_each_end_overrules_the_median(median, size):
    loads = parked(GUSTS - 1 + median)
    assert_gives(loads, {"AccZ": size * loads})


def test_a_flight_that_is_mostly_inverted_keeps_its_sign_and_is_warned_of():
    assert_gives(loads := parked(-GUSTS), {"AccZ": -G * loads}, ww.Kind.DOUBTFUL_UNIT)


def test_a_rest_at_one_end_serves_only_if_the_median_does_not():
    assert_gives(loads := np.append(REST, GUSTS + 2), {"AccZ": -G * loads})
    assert_gives(loads := np.append(-REST, GUSTS), {"AccZ": -G * loads})


@pytest.mark.parametrize("loads", [GUSTS, parked(GUSTS + 0.8)])
@pytest.mark.parametrize("taken_out", [0, 1])
def test_normac_gets_gravity_back_if_it_lacks_it(loads, taken_out):
    assert_gives(loads, {"NormAc": loads - taken_out})


def test_a_load_factor_near_0_g_is_warned_of():
    assert_gives(GUSTS - 1, {"nz": GUSTS - 1}, ww.Kind.DOUBTFUL_UNIT)


def test_a_vague_name_needs_values_near_1_g():
    assert (read({"value": GUSTS})[0], read({"value": GUSTS + 0.3})[0]) == ("nz", "value")


def test_a_unit_of_something_else_is_no_load_factor():
    assert read({"z (mm)": GUSTS})[0] == "z"


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"AccZ (g)": G * GUSTS}, "says it is in g"),
        ({"AccZ": GUSTS - 1}, "offset=1"),
        ({"AccZ": 2048 * GUSTS}, "gain="),
        ({"nz": 256 * GUSTS}, "no load factor in g"),
    ],
)
def test_what_is_in_doubt_is_refused(columns, cause):
    with pytest.raises(ww.InputError, match=cause):
        read(columns)


@pytest.mark.parametrize(("size", "unit"), [(G, "g"), (2048, "g"), (-1, "+g"), (2, "g")], ids=str)
def test_a_unit_that_is_told_is_obeyed_and_doubted(size, unit):
    loads = size * parked(GUSTS)
    assert_gives(loads, {"AccZ": loads}, ww.Kind.DOUBTFUL_UNIT, within=1e-4, unit=unit)


def axes(loads, rotation, names=("ax", "ay", "az")):
    vectors = rotation.apply(np.outer(loads, [0, 0, -G]))
    return dict(zip(names, vectors.T, strict=True))


def pitched(degrees):
    return Rotation.from_euler("y", degrees, degrees=True)


@pytest.mark.parametrize("seed", range(12))
def test_a_tilted_sensor_is_turned_upright(seed):
    random = np.random.default_rng(seed)
    turn = Rotation.from_euler("zyz", random.uniform([0, 12, 0], [360, 168, 360]), degrees=True)
    loads = parked(GUSTS) if seed % 2 else GUSTS
    names = [("ax", "ay", "az"), [f"accelerometer{a}" for a in "XYZ"], [f"{a}_acc" for a in "xyz"]]
    assert_gives(loads, axes(loads, turn, names[seed % 3]), ww.Kind.TILTED)


def test_a_taildragger_is_not_turned_by_its_rest():
    rest, flight = axes(REST, pitched(14)), axes(GUSTS, pitched(0))
    columns = {name: np.concatenate([rest[name], flight[name], rest[name]]) for name in rest}
    assert_gives(-columns["az"] / G, columns)


def test_a_sensor_that_was_moved_is_only_warned_of():
    rest, flight = axes(REST, pitched(0)), axes(GUSTS, pitched(35))
    columns = {name: np.concatenate([rest[name], flight[name], rest[name]]) for name in rest}
    assert_gives(-columns["az"] / G, columns, ww.Kind.TILTED)


def test_a_named_column_is_not_turned():
    loads = GUSTS * np.cos(np.radians(30))
    assert_gives(loads, axes(GUSTS, pitched(30)), ww.Kind.TILTED, column="az")


@pytest.mark.parametrize(("axis", "degrees"), [("z", 0), ("x", 90), ("-x", -90), ("-z", 180)])
def test_the_axis_that_points_down_through_the_wing(axis, degrees):
    assert_gives(GUSTS, axes(GUSTS, pitched(degrees)), axis=axis)


def test_an_axis_that_points_up_is_obeyed_and_doubted():
    assert_gives(-GUSTS, axes(GUSTS, pitched(90)), ww.Kind.DOUBTFUL_UNIT, axis="-x")


def test_an_axis_that_a_table_lacks_is_warned_of():
    assert_gives(GUSTS, {"az": -G * GUSTS}, ww.Kind.OTHER_SETTINGS, axis="x")
    assert_gives(GUSTS, {"nz": GUSTS}, axis="x")
