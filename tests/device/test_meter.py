"""The device's kernels on both runtimes, against the ground's and the standard's count."""

from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from tests import plain, support
from tests.on_micropython import listen
from tests.on_micropython.count import count
from wingwear.flights.flight import Flight
from wingwear.flights.meter import to_counts
from wingwear.flights.recorder import record_flights
from wingwear.logs import trace
from wingwear_spec import fine, varint
from wingwear_spec.conditioning import BIAS
from wingwear_spec.record import ASKEW

UNIT_STEPS = {"min": -14, "max": 14}


def on_the_ground(case, cuts=()):
    loads = np.array(case["counts"], float) / 1000
    times = np.cumsum(case["steps"])
    parts = zip(np.split(times, cuts), np.split(loads, cuts), strict=True)
    chunks = [trace.chunk(time, time, part, []) for time, part in parts]
    settings = support.aircraft(channels={"nz": case["nz"]}).settings
    [flight] = record_flights(trace.Trace("", chunks), settings.channels[0], settings, True)
    return flight


def assert_same(record, ground):
    device = Flight.decode(bytes(record), "device")
    ours, theirs = (flight.channels["nz"].tally for flight in (device, ground))
    theirs.faults &= ~ASKEW  # which only the ground looks for
    each_its_own_way = dict.fromkeys(["fine_cells", "mean_shift", "groups"])
    assert vars(ours) | each_its_own_way == vars(theirs) | each_its_own_way
    assert device.seconds == ground.seconds


def case_of(counts, nz, reads=()):
    return {"counts": counts, "steps": [20_000] * len(counts), "nz": nz, "reads": list(reads)}


@given(
    st.lists(st.integers(-36, 36) | st.integers(0, 3), min_size=1, max_size=400),
    st.lists(st.integers(0, 400)),
)
def test_three_counters_agree_on_any_signal_and_chunking(halves, cuts):
    case = case_of([500 * half for half in halves], UNIT_STEPS, cuts)
    ground = on_the_ground(case, sorted(cuts))
    assert_same(count(case), ground)
    levels = plain.levels(case["counts"], -14_000, 14_000)
    assert np.array_equal(ground.channels["nz"].cycles.hca, plain.astm(levels))


def hard_cases():
    yield case_of([1000 * (17 - level) for level in plain.WORST_RESIDUE * 3], UNIT_STEPS)
    yield case_of([1000 * (17 - level) for level in plain.WORST_RESIDUE], UNIT_STEPS)
    for seed in range(60):
        random = np.random.default_rng(seed)
        size = int(random.integers(2, 1500))
        counts = random.normal(1000, random.choice([100, 1500, 600_000]), size).clip(-2e6, 2e6)
        steps = random.choice(
            [0, 5000, 20_000, 900_000, 2**30 - 1], size, p=[0.02, 0.5, 0.4, 0.07, 0.01]
        )
        yield {
            "counts": [None if random.random() < 0.02 else round(c) for c in counts],
            "steps": steps.tolist(),
            "nz": {"lowpass_hz": [0, 0.5, 8][seed % 3], "gate": [0, 0.25][seed % 2], "max": 3.3},
            "reads": random.integers(0, size, 5).tolist(),
        }


def test_device_and_ground_agree_with_filters_gaps_and_clipping(runtime):
    cases = list(hard_cases())
    records = (
        map(count, cases) if runtime == "cpython" else support.run_on_micropython("count", cases)
    )
    for case, record in zip(cases, records, strict=True):
        assert_same(record, on_the_ground(case, sorted(case["reads"])))
    assert len(on_the_ground(cases[1]).channels["nz"].tally.residue) == 63


def test_floats_become_exactly_the_nearest_milli_g(runtime):
    random = np.random.default_rng(3)
    near_ties = ((random.integers(-9000, 9000, 3000) + 0.5) * 9.80665e-3).astype(np.float32)
    any_bits = random.integers(0, 2**32, 3000, dtype=np.uint32).view(np.float32)
    values = np.r_[near_ties, any_bits, np.float32([0, np.nan, np.inf, 2047.99, 2048, 0.0049])]
    pilot = support.Pilot()
    samples = [pilot.mav.highres_imu_encode(0, 0, 0, z, *[0] * 11) for z in values.tolist()]
    given = {"stream": b"".join(map(pilot.frame, samples)).hex(), "message": 105, "rate_hz": 2000}
    run = listen.values if runtime == "cpython" else partial(support.run_on_micropython, "listen")
    got = [value - BIAS if value else None for value in run(given)]
    exact = [
        round(-Fraction(z) * 10**8 / 980665) if abs(z) < 2048 else None for z in values.tolist()
    ]
    assert got == exact
    on_ground = to_counts(trace.load_factor(values), 3)
    assert np.array_equal(np.array(got, float), on_ground, equal_nan=True)


@pytest.mark.parametrize(("imu", "message"), [("RAW_IMU", 27), ("HIGHRES_IMU", 105)])
def test_nothing_is_allocated_from_frame_to_count(micropython, imu, message):
    pilot = support.Pilot(imu=imu)
    stream = b""
    for load in support.gusts(2, 3000, rms=2):
        stream += pilot.sample(load) + pilot.frame(
            pilot.mav.vfr_hud_encode(9 * load, 0, 0, 0, 0, 0)
        )
    tables = {"channels": {"nz": {"lowpass_hz": 15, "gate": 0.05}}}
    given = {"stream": stream.hex(), "message": message, "tables": tables, "lock": True}
    assert micropython("listen", given) == {"locked": True, "samples": 3000}


def cells_by_the_rules(cycles):
    """The narrowest classes of mean at which the cycles fit, and the half cycles in each cell."""
    for shift in range(23):
        cells = Counter(fine.cell_of(one, other, 2, shift)[0] for one, other in cycles)
        if len(cells) <= fine.CELLS:
            return shift, {key: 2 * number for key, number in cells.items()}


@pytest.mark.parametrize("rms", [3, 40, 3000, 400_000])
def test_the_fine_cycles_are_the_standards_in_their_classes(runtime, rms):
    counts = np.random.default_rng(1).normal(1000, rms, 5000).round().astype(int).tolist()
    case = case_of(counts, {}, reads=[700, 4000])
    [record] = (
        [count(case)] if runtime == "cpython" else support.run_on_micropython("count", [case])
    )
    tally = Flight.decode(bytes(record), "device").channels["nz"].tally
    halves = Counter()
    for _, _, cycles, start, end in rainflow.extract_cycles(counts):
        halves[tuple(sorted([counts[start], counts[end]]))] += round(2 * cycles)
    exact = [*fine.exact_cycles(tally)] * 2 + [*pairwise(fine.open_loads(tally))]
    halves.subtract(tuple(sorted(each)) for each in exact)
    assert min(halves.values()) == 0
    rest = [pair for pair, number in halves.items() for _ in range(number // 2)]
    assert max(b - a for a, b in rest) <= min(abs(a - b) for a, b in fine.exact_cycles(tally))
    cells = {key: half_cycles for key, half_cycles, *_ in fine.cells_in(tally.fine_cells)}
    assert (tally.mean_shift, cells) == cells_by_the_rules(rest)
    for one, other in rest[:200]:
        size, width, mean, mean_width = fine.limits(fine.cell_of(one, other, 2, 7)[0], 7)
        assert size <= other - one < size + width
        assert mean <= (one + other) / 2 < mean + mean_width


def test_the_largest_cycles_and_the_residue_have_their_times():
    counts = [0, 5000, 1000, 3000, -2000, 0]
    tally = Flight.decode(bytes(count(case_of(counts, {}))), "device").channels["nz"].tally
    assert varint.unpack_signed(tally.largest_cycles) == [40, 1000, 60, 3000]
    assert varint.unpack_signed(tally.fine_residue) == [0, 0, 20, 5000, 80, -2000, 100, 0]
