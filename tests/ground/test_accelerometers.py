"""No accelerometer is trusted blindly: frozen, unhealthy, saturated, disputed or turned ones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests import sorties
from tests.ground.pinning import (
    PART,
    ask,
    covers,
    describe,
    in_an_empty_folder,  # noqa: F401
    kinds,
    only_channel,
    save_flight,
)
from tests.sorties import G, Sortie, write
from tests.support import OnBoard, Pilot
from wingwear_spec import record

LOADS = sorties.gusts(1)
LOADS[1000:1010] = 4  # 20 s after the take-off
LOADS[1000:1010] -= np.linspace(0, 0.9, 10)
LOGS = ["a.bin", "a.log", "a.tlog", "a.ulg"]


@dataclass(frozen=True, eq=False)
class Faulty(Sortie):
    """From 5 s after the take-off, the first accelerometer reads `fault` of the true load."""

    fault: object = None

    def acceleration(self, row, imu):
        x, y, z = super().acceleration(row, imu)
        has_failed = not imu and row["time_us"] > 1e6 * (self.take_off + 5)
        return x, y, -G * self.fault(-z / G) if has_failed else z


@pytest.mark.parametrize("name", LOGS)
def test_a_spare_takes_over_from_a_frozen_accelerometer(name):
    flights = ww.read(write(name, Faulty(LOADS, fault=lambda _: 0.8)))
    [flight] = flights
    assert set(kinds(flights)) == {ww.Kind.SPARE_IMU}
    assert flight.signal().values[300:] == pytest.approx(LOADS[300:], abs=0.0011)
    assert flight.touchdown_g == 2.2


def test_a_frozen_accelerometer_with_no_spare_uses_life_and_clears_nothing():
    path = write("a.log", Faulty(LOADS, fault=lambda _: 0.8))
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(each for each in lines if each.split(", ")[0:3:2] != ["IMU", "1"]))
    describe(channels={"nz": {"lower_limit": -2, "upper_limit": 4}}, parts={"spar": PART})
    found = ww.assess(ww.read(path, "a.toml"))
    assert (found.verdict, ww.Kind.SENSOR_FAULT in kinds(found)) == ("unknown", True)
    assert 3600 * found.to_dict()["parts"]["spar"]["unmeasured"]["hours"] == pytest.approx(
        26.5, abs=2
    )


@pytest.mark.parametrize(("healthy", "peak"), [((0, 1), 4), ((1, 1), 1.6), ((0, 0), 1.6)])
def test_the_autopilots_health_flags_are_read(healthy, peak):
    path = write("a.log", Faulty(LOADS, fault=lambda load: 0.8 + load / 5))
    lines = []
    for line in path.read_text().splitlines():
        cells = line.split(", ")
        if cells[0] == "FMT" and cells[3] == "IMU":
            line = line.replace("QBfff", "QBfffB") + ",AH"
        elif cells[0] == "IMU":
            line += f", {healthy[int(cells[2])] if int(cells[1]) > 30e6 else 1}"
        lines.append(line + "\n")
    path.write_text("".join(lines))
    flights = ww.read(path)
    assert flights[0].signal().values[300:].max() == peak
    assert (ww.Kind.SENSOR_FAULT in kinds(flights)) == (peak < 4)


@pytest.mark.parametrize("name", LOGS)
def test_a_spare_with_a_wider_range_takes_over_from_a_saturated_one(name):
    loads = sorties.sine(2.5, hertz=0.5)
    flights = ww.read(write(name, Faulty(loads, fault=lambda load: min(load, 2.5))))
    assert flights[0].signal().values[300:].max() == 3.5
    assert ww.Kind.SPARE_IMU in kinds(flights)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("full_scale", [2, 4, np.inf])
def test_a_signal_that_is_cut_off_is_called_saturated_and_no_other_is(seed, full_scale):
    save_flight("a.csv", sorties.gusts(seed, rms=1.6).clip(max=full_scale), rate_hz=50)
    assert (ww.Kind.SENSOR_FAULT in kinds(ww.read("a.csv"))) == (full_scale < np.inf)


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1.03, 0.02), (2.5, 0), (1, 0.3)])
def test_accelerometers_that_disagree_are_named(name, gain, offset):
    flown = Faulty(LOADS, fault=lambda load: 1 + offset + gain * (load - 1))
    warnings = ww.read(write(name, flown), min=-9, max=9).warnings
    assert any("disagree" in each.text for each in warnings) == (gain > 2 or offset > 0.1)


def test_the_monitor_asks_for_a_spare_and_goes_on_with_it(clock):
    board, pilot = OnBoard(Path()), Pilot()
    board.hear([*pilot.take_off(), *map(pilot.sample, LOADS[:500])]).said("COMMAND_LONG")
    clock.run(board, 6, lambda: [pilot.sample(0.8) for _ in range(50)])
    assert 116 in {each.param1 for each in board.said("COMMAND_LONG")}  # SCALED_IMU2
    pilot.imu = "SCALED_IMU2"
    [flight] = board.hear([*map(pilot.sample, LOADS[600:]), *pilot.land()]).flights()
    nz = flight.channels["nz"]
    assert (nz.max, nz.tally.faults, flight.touchdown_g) == (4, record.REPLACED, 2.5)
    assert ww.Kind.SENSOR_FAULT in kinds(ww.read("records"))


@covers("channels.nz", "axis")
@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize(("axis", "share"), [("x", -0.5), ("-x", 0.5), ("-y", 0.25)])
def test_the_axis_that_is_named_is_counted(wingwear, name, axis, share):
    """The sortie's x reads half of nz less 1 g, and its y a quarter."""
    write(name, Sortie(LOADS))
    describe(channels={"nz": {"axis": axis}})
    nz = only_channel(ask(wingwear, f"count {name} --aircraft a.toml"))
    expected = share * (LOADS - 1)
    assert [nz["min"], nz["max"]] == pytest.approx([expected.min(), expected.max()], abs=0.0011)


def tailsitter(pilot, loads):
    """Frames in which the wing's load is along x, and the thrust along z."""
    yield from (pilot.heartbeat(vehicle_type=20), pilot.state(1), pilot.state(2))
    for load in loads:
        pilot.time_us += 20_000
        if pilot.imu == "RAW_IMU":
            sample = pilot.mav.raw_imu_encode(pilot.time_us, round(-1000 * load), 0, -100, *[0] * 6)
        else:
            sample = pilot.mav.highres_imu_encode(pilot.time_us, -G * load, 0, -G / 10, *[0] * 11)
        yield pilot.frame(sample)
    yield pilot.heartbeat(state=7)


@pytest.mark.parametrize("imu", ["RAW_IMU", "HIGHRES_IMU"])
@pytest.mark.parametrize(
    ("autopilot", "keys", "peak"),
    [(12, {}, 4), (3, {}, 0.1), (3, {"axis": "x"}, 4), (12, {"axis": "-z"}, -0.1)],
)
def test_both_sides_take_a_px4_tailsitters_wing_along_x(imu, autopilot, keys, peak):
    frames = list(tailsitter(Pilot(autopilot=autopilot, imu=imu), LOADS))
    Path("a.tlog").write_bytes(b"".join(bytes(8) + frame for frame in frames[:-1]))
    describe(channels={"nz": keys})
    board = OnBoard(Path(), channels={"nz": keys}).hear(frames)
    for [flight] in ww.read("a.tlog", "a.toml"), board.flights():
        assert flight.channels["nz"].max == peak


def test_a_px4_tailsitters_log_is_known_by_its_parameter():
    path = write("a.ulg", Sortie(LOADS, system_id=20))
    path.write_bytes(
        path.read_bytes().replace(b"\x17\0P\x12int32_t MAV_SYS_ID", b"\x15\0P\x10int32_t MAV_TYPE")
    )
    assert ww.read(path)[0].channels["nz"].min == -1.5


@dataclass(frozen=True, eq=False)
class Tilted(Sortie):
    def acceleration(self, row, imu):
        return [np.cos(np.radians(35)) * each for each in super().acceleration(row, imu)]


def test_an_autopilot_that_is_tilted_is_named():
    assert ww.Kind.TILTED in kinds(ww.read(write("a.bin", Tilted(LOADS))))
    assert ww.Kind.TILTED not in kinds(ww.read(write("b.bin", Sortie(LOADS))))
