"""Damage against the `rainflow` package's, from a log, from a store and from the monitor."""

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

import wingwear as ww
from tests import sorties, support
from tests.ground.pinning import near
from tests.on_micropython.count import count
from wingwear.flights.flight import Flight

SLOPES = 3, 5, 10


def part(slope, stress=70, goodman=False, **more):
    curve = {"model": "basquin", "amplitude": 100, "cycles": 1e5, "slope": slope}
    correction = {"model": "goodman", "ultimate": 440} if goodman else {"model": "none"}
    return {
        "stress_per_unit": stress,
        "sn": curve | more.pop("sn", {}),
        "mean_stress": correction,
        **more,
    }


def parts_for(loads):
    """Stresses reach 90 % of the ultimate strength, unless 70 MPa for each g is less."""
    stress = min(70, 400 / float(np.abs(loads).max()))
    return {f"{m}{g}": part(m, stress, g) for m in SLOPES for g in (False, True)}


def cycles_of(loads, ground_load=None):
    loads = [*loads, loads[-1]] if ground_load is None else [ground_load, *loads, ground_load]
    return np.array([(0, 0, 0), *(row[:3] for row in rainflow.extract_cycles(loads))]).T


def miner(cycles, keys):
    size, mean, counts = cycles
    amplitude, stress = size / 2 * abs(keys["stress_per_unit"]), mean * keys["stress_per_unit"]
    amplitude = amplitude / (
        1 - np.maximum(stress, 0) / keys["mean_stress"].get("ultimate", np.inf)
    )
    harms = amplitude >= keys["sn"].get("endurance_limit", 0)
    return counts @ (harms * (amplitude / 100) ** keys["sn"]["slope"]) / 1e5


def assert_within(share, sources, loads):
    parts, cycles = parts_for(loads), cycles_of(loads)
    for name, life in ww.assess(sources, support.aircraft(parts=parts)).lives.items():
        true = miner(cycles, parts[name])
        assert life.damage - life.unmeasured_damage == near(true, share), name
        assert life.bounds[0] * (1 - 1e-9) <= true <= life.bounds[1] * (1 + 1e-9)


def on_board(loads, runtime="cpython", **nz):
    case = {"counts": np.round(1000 * np.array(loads)).astype(int).tolist(), "nz": nz, "reads": []}
    case["steps"] = [20_000] * len(loads)
    [data] = [count(case)] if runtime == "cpython" else support.run_on_micropython("count", [case])
    return Flight.decode(bytes(data), "monitor")


def vibration_on_manoeuvres():
    time = np.arange(60_000) / 200
    noise = np.random.default_rng(1).normal(0, 0.3, len(time))
    return np.round(1 + 3 * np.maximum(np.sin(time / 9), 0) ** 8 + noise, 3)


SIGNALS = {f"{rms} g rms": sorties.gusts(2, 900, rms) for rms in (0.02, 0.1, 0.5, 1.5, 3)}
SIGNALS["vibration on manoeuvres"] = vibration_on_manoeuvres()
SIGNALS["one amplitude"] = np.tile([0.2, 2.345], 3000)
SIGNALS["a ring-down"] = np.round(1 + np.linspace(3, 0.01, 3000) * np.tile([1, -1], 1500), 3)
SIGNALS["a build-up"] = SIGNALS["a ring-down"][::-1]


@pytest.mark.parametrize("name", SIGNALS)
def test_a_log_and_its_store_are_within_a_percent(name, tmp_path):
    flight = support.flight_of(SIGNALS[name], hold_ms=0)
    assert_within(0.01, flight, SIGNALS[name])
    assert_within(0.01, support.stored(tmp_path / "a.db", flight), SIGNALS[name])


@pytest.mark.parametrize("name", SIGNALS)
def test_the_monitor_on_micropython_is_within_five_percent(name, micropython):
    assert_within(0.05, on_board(SIGNALS[name], "micropython"), SIGNALS[name])


@pytest.mark.parametrize("name", support.EXPECTED)
def test_real_flights_are_within_a_percent_in_a_store_and_five_on_the_monitor(
    name, logs, micropython, tmp_path
):
    for flight in ww.read(logs / name):
        if "nz" not in flight.channels or not flight.seconds:
            continue
        loads = flight.open_recording().counted().values
        assert_within(0.01, support.stored(tmp_path / f"{flight.id}.db", flight), loads)
        assert_within(0.05, on_board(loads, "micropython"), loads)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    rms=st.sampled_from([0.01, 0.05, 0.3, 1.2, 3]),
    samples=st.sampled_from([3, 40, 2500]),
    kind=st.sampled_from(["log", "monitor", "version 1"]),
    scale=st.sampled_from([(-3, 5), (0.5, 1.5), (-20, 20)]),
    slope=st.sampled_from(SLOPES),
    sign=st.sampled_from([1, -1]),
    goodman=st.booleans(),
    endurance_limit=st.sampled_from([0, 15]),
    ground_load=st.sampled_from([None, -0.5, 0, 1.1]),
)
def test_the_bounds_hold_the_exact_damage(
    seed, rms, samples, kind, scale, slope, sign, goodman, endurance_limit, ground_load
):
    loads, nz = support.gusts(seed, samples, rms), {"min": scale[0], "max": scale[1]}
    flight = support.flight_of(loads, tables={"channels": {"nz": nz}})
    flight = {"log": flight, "version 1": support.as_version_1(flight)}.get(kind) or on_board(
        loads, **nz
    )
    keys = part(slope, sign * 20, goodman, sn={"endurance_limit": endurance_limit})
    keys |= {} if ground_load is None else {"ground_load": ground_load}
    low, high = ww.assess(flight, support.aircraft(parts={"a": keys})).parts["a"].damage_bounds
    assert low * (1 - 1e-9) <= miner(cycles_of(loads, ground_load), keys) <= high * (1 + 1e-9)


@pytest.mark.parametrize("kind", ["log", "monitor"])
def test_no_figure_of_a_life_depends_on_the_scale(kind):
    def life(low, high):
        nz, signals = (
            {"min": low, "max": high},
            [sorties.gusts(n, rms=0.1 + n / 3) for n in range(6)],
        )
        flights = [
            support.flight_of(each, tables={"channels": {"nz": nz}})
            if kind == "log"
            else on_board(each, **nz)
            for each in signals
        ]
        for number, each in enumerate(flights):
            each.header.number = number
        return ww.assess(flights, support.aircraft(parts={"a": part(5, ground_load=-0.5)})).parts[
            "a"
        ]

    assert life(-3, 5) == life(0.9, 1.1) == life(-40, 40)


def test_flights_on_several_scales_and_of_both_versions_are_assessed_together():
    signals = [sorties.gusts(seed, 30 + 10 * seed, rms=0.8) for seed in range(3)]
    narrow, wide = ({"channels": {"nz": {"min": -end, "max": end}}} for end in (2, 9))
    flights = [
        support.as_version_1(support.flight_of(signals[0], tables=narrow)),
        support.flight_of(signals[1], tables=wide),
        on_board(signals[2]),
    ]
    found = ww.assess(flights, support.aircraft(parts={"a": part(5)})).parts["a"]
    true = sum(miner(cycles_of(each), part(5)) for each in signals)
    assert found.flights == 3
    assert found.damage_bounds[0] < true < found.damage_bounds[1]
    spectrum = ww.spectra.merge(flights)
    assert spectrum.scale == ww.Scale(-9, 9)
    assert ww.Kind.COMMON_SCALE in [each.kind for each in spectrum.warnings]


def test_a_scale_that_is_chosen_later_gives_a_monitors_array_on_that_scale():
    loads = np.random.default_rng(1).integers(-8, 21, 300) / 4  # all on the new levels
    spectrum = ww.spectra.merge(on_board(loads), min=-2, max=5)
    assert spectrum.hca.tolist() == ww.count(loads, ww.Scale(-2, 5)).hca.tolist()


@pytest.mark.parametrize("version", [1, 2])
def test_a_ground_load_off_the_scale_is_not_clipped_in_a_life_or_a_sequence(version):
    tables = {"channels": {"nz": {"min": 0.3, "max": 1.7}}}
    flight = support.flight_of([1, 1.5, 1], tables=tables)
    flight = support.as_version_1(flight) if version == 1 else flight
    aircraft = support.aircraft(parts={"a": part(5, ground_load=-0.5)}, **tables)
    assert ww.assess(flight, aircraft).parts["a"].damage == near(0.7**5 / 1e5)
    loads = ww.sequences.from_flights(flight, aircraft).columns["load"]
    assert (loads.min(), loads.max()) == pytest.approx((-0.5, 1.5), abs=0.06)


def test_folded_flights_keep_their_fine_cycles_and_the_known_ones_come_out_again(tmp_path):
    pilot, board = support.Pilot(), support.OnBoard(tmp_path, monitor={"keep_flights": 1})
    signals = [sorties.gusts(seed, 60, rms=0.04 * (seed + 1)) for seed in range(5)]
    for at, loads in enumerate(signals):
        board.hear(pilot.flight(loads))
        if at == 1:
            ww.monitor.download(tmp_path, tmp_path / "a.db")
    ww.monitor.download(tmp_path, tmp_path / "a.db")
    true = sum(miner(cycles_of(each), part(5, goodman=True)) for each in signals)
    for source in board.folder, tmp_path / "a.db":
        found = ww.assess(source, support.aircraft(parts={"a": part(5, goodman=True)})).parts["a"]
        assert (found.flights, found.damage) == (5, near(true, 0.03))
        assert found.damage_bounds[0] < true < found.damage_bounds[1]
