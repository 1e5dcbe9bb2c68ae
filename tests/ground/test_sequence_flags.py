"""The flags of `sequence` and `programme`, by counting again what they write."""

from itertools import pairwise

import numpy as np
import pytest
import rainflow

from tests.ground.pinning import (
    ON_SCALE,
    PART,
    ask,
    cell,
    column,
    covers,
    describe,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    near,
    save_flight,
    zigzag,
)
from tests.sorties import Sortie, write

LOADS = [0, 3, 1, 2, 0.5, 2.5] * 12 + [0]  # in 72 s, 12 cycles each of 1, 2 and 3 g
COMMANDS = {"sequence": "sequence a.csv", "programme": "programme p.toml"}


@pytest.fixture(autouse=True)
def _inputs(in_an_empty_folder):  # noqa: F811
    save_flight("a.csv", LOADS)
    plan({"upper": [[1.1, 600], [2.6, 1]], "lower": [[0.9, 600], [-0.6, 1]]})


def plan(band):
    flights = {"survey": {"count": 1, "phases": [{"spectrum": "gusts", "minutes": 6}]}}
    describe("p.toml", spectra={"gusts": [band]}, flights=flights)


def built(wingwear, flags):
    return ask(wingwear, f"sequence a.csv {ON_SCALE} -o out.csv {flags}")


@covers("sequence", "--hours --output")
@pytest.mark.parametrize(("flags", "cycles"), [("", 12), ("--hours 0.1", 60)])
def test_a_sequence_holds_the_cycles_of_its_hours(wingwear, flags, cycles):
    built(wingwear, flags)
    found = dict(rainflow.count_cycles(column("out.csv", "load")))
    assert found == pytest.approx({1: cycles, 2: cycles, 3: cycles}, abs=0.5 if flags else 0)


@covers("sequence", "--method")
def test_a_markov_walk_takes_each_half_cycle_as_a_step(wingwear):
    found, steps = built(wingwear, "--method markov"), np.zeros((32, 32))
    for start, end in pairwise(column("out.csv", "load")):
        steps[cell(start, end)] += 1
    assert (steps >= found["target"]).all()
    assert steps.sum() == 72 + found["added_to_join"]


@covers("sequence", "--blocks")
@pytest.mark.parametrize("blocks", [2, 3])
def test_blocks_go_from_low_to_high_and_back(wingwear, blocks):
    built(wingwear, f"--blocks {blocks}")
    ranges = column("out.csv", "load_high") - column("out.csv", "load_low")
    assert ranges.tolist() == [1, 2, 3, 3, 2, 1] * blocks
    assert set(column("out.csv", "cycles")) == {12 / 2 / blocks}


@covers("sequence", "--sample-rate --max-rate")
@pytest.mark.parametrize(("sample_rate", "max_rate"), [(100, 10), (250, 40)])
def test_a_waveform_is_sampled_and_just_keeps_to_its_rate(wingwear, sample_rate, max_rate):
    built(wingwear, f"--sample-rate {sample_rate} --max-rate {max_rate}")
    loads = column("out.csv", "load")
    assert column("out.csv", "time") == near(np.arange(len(loads)) / sample_rate)
    assert 0.97 * max_rate < np.abs(np.diff(loads)).max() * sample_rate <= max_rate
    assert rainflow.count_cycles(loads) == [(1, 12), (2, 12), (3, 12)]


@covers("sequence", "--aircraft --part --force-per-unit")
@covers("programme", "--aircraft --part --force-per-unit --output")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_rig_gets_the_stress_of_the_part_and_its_force(wingwear, command):
    describe_parts(lug=PART, pin=PART | {"stress_per_unit": 30, "stress_at_zero": 7})
    flags = "--aircraft a.toml --part pin --force-per-unit 2.5 -o out.csv"
    ask(wingwear, f"{COMMANDS[command]} {flags}")
    loads = column("out.csv", "load")
    assert len(loads) > 70
    assert column("out.csv", "stress") == near(7 + 30 * loads)
    assert column("out.csv", "force") == near(2.5 * loads)


@covers("sequence", "--seed")
@covers("programme", "--seed")
@pytest.mark.parametrize("command", COMMANDS)
def test_the_seed_changes_the_order_of_the_loads_and_nothing_else(wingwear, command):
    def loads(seed):
        ask(wingwear, f"{COMMANDS[command]} --seed {seed} -o out.csv")
        return column("out.csv", "load").tolist()

    first, again, other = map(loads, (4, 4, 5))
    assert first == again != other
    assert sorted(first) == sorted(other)


def test_a_programme_measures_with_the_aircrafts_accelerometer(wingwear):
    """The second accelerometer of one log reads as the first of the other."""
    peaks = []
    for imu, peak in (1, 3), (2, 2):
        write("a.bin", Sortie(zigzag(1, peak, 20), rate_hz=10, second_imu=2))
        describe(channels={"nz": {"imu": imu}})
        plan({"source": "a.bin"})
        ask(wingwear, "programme p.toml --aircraft a.toml -o out.csv")
        peaks.append(column("out.csv", "load").max())
    assert peaks[0] == peaks[1]
