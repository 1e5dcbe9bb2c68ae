"""`make bench-arm`: the kernels as Cortex-M0+ code under qemu, checked and then counted.

Then a Pico's whole bundle runs there, to find the least heap that a 32-bit board needs.
The figures are instructions, not cycles: on a real core loads, stores and branches take longer.
"""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.arm import on_target, streams, whole_bundle
from tests.benchmarks.arm.emulator import Emulator
from tests.benchmarks.measure import report


def check(target):
    if target.call("allocates", 29) or not target.call("allocates", 30):
        sys.exit("The target must have 31-bit small ints, and a heap lock that holds.")
    checks = list(streams.checks())
    problems = []
    for name, given, is_exercised in checks:
        expected, got = on_target.outcome(given), target.call("outcome", given)
        if not is_exercised(expected):
            problems.append(f"{name}: the stream misses its purpose; CPython gives {expected}")
        problems += [
            f"{name}: {field} is {got[field]} on ARM and {value} on CPython"
            for field, value in expected.items()
            if got[field] != value
        ]
    if problems:
        sys.exit("\n".join(problems))
    print(f"ARM agrees with CPython on {len(checks)} streams, and allocates nothing to count them.")


def instructions_a_tick(target):
    """From two loops of known length, so that the cost of calling them cancels."""
    turns = 5_000_000
    return 2 * turns / (target.call("spin_ticks", 2 * turns) - target.call("spin_ticks", turns))


def measure(target):
    scale = instructions_a_tick(target) / streams.SAMPLES

    def show(what, ticks, unit="a sample", detail=""):
        report(what, scale * ticks, unit=unit, detail=detail)

    print("Instructions on Cortex-M0+:")
    flight, noise = streams.flight(), streams.white_noise()
    for name, loads, tables in (
        ("flight", flight, streams.DEFAULTS),
        ("flight, filter and gate", flight, streams.FILTER_AND_GATE),
        ("white noise", noise, streams.DEFAULTS),
        ("white noise, filter and gate", noise, streams.FILTER_AND_GATE),
    ):
        counts = [round(1000 * load) for load in loads]
        if tables is streams.DEFAULTS:
            show(f"Accumulator, {name}", target.call("accumulator_ticks", counts, tables))
        ticks, in_all = target.call("meter_ticks", counts, tables)
        detail = f"{scale * in_all:.0f} with the backlog's upkeep"
        show(f"Conditioning and both counts, {name}", ticks, detail=detail)

    for imu in streams.IMUS:
        sent = streams.full_length(imu, flight)
        size = len(sent[0])
        for name, options in (
            ("full reads", {}),
            ("one frame a read", {"read_bytes": size}),
        ):
            ticks, samples = target.call("chain_ticks", streams.given(imu, sent, **options))
            if samples != len(sent):
                sys.exit(f"{imu}: the target counted {samples} of {len(sent)} samples.")
            show(f"Frame to count, {imu} of {size} bytes, {name}", ticks, "a frame")


def run():
    with tempfile.TemporaryDirectory() as folder:
        target = Emulator(Path(folder))
        check(target)
        measure(target)
        whole_bundle.measure(target)
