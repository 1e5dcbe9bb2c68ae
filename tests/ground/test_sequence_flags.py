"""The flags of `sequence` and `programme`, by counting again what they write."""

import csv
import struct
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rainflow

import wingwear as ww
from tests import plain
from tests.ground.pinning import (
    CRACK,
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
    refusal,
    save,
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


WAVEFORM = "--sample-rate 50 --max-rate 20"


@covers("sequence", "--ramps")
@covers("programme", "--ramps --sample-rate --max-rate")
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("form", ["", WAVEFORM])
def test_ramps_lead_from_and_to_zero(wingwear, command, form):
    save_flight("a.csv", np.add(LOADS, 0.5))
    ask(wingwear, f"{COMMANDS[command]} -o plain.csv")
    ask(wingwear, f"{COMMANDS[command]} --ramps {form} -o out.csv")
    loads = column("out.csv", "load")
    assert (loads[0], loads[-1]) == (0, 0)
    turning = plain.extremes(loads.tolist())
    assert turning == near(plain.extremes([0, *column("plain.csv", "load"), 0]))
    assert np.abs(np.diff(loads)).max() <= 20 / 50 if form else len(turning) == len(loads)


@pytest.mark.parametrize("command", COMMANDS)
def test_rpc_iii_holds_the_waveform_and_its_legend(wingwear, command):
    """The file is taken apart here by the format's own layout, and not by the library."""
    describe_parts(lug=PART | {"crack": CRACK})
    for name in "out.csv", "out.drv", "again.drv":
        ask(wingwear, f"{COMMANDS[command]} --aircraft a.toml {WAVEFORM} -o {name}")
    content = Path("out.drv").read_bytes()
    assert content == Path("again.drv").read_bytes()
    start = 512 * int(content[160:256].rstrip(b"\0"))
    header = {
        key.rstrip(b"\0").decode(): value.rstrip(b"\0").decode()
        for key, value in struct.iter_unpack("32s96s", content[:start])
    }
    assert [header[f"UNITS.CHAN_{at}"] for at in (1, 2)] == ["g", "MPa"]
    assert (float(header["DELTA_T"]), header["WINGWEAR.SEED"]) == (0.02, "1")
    groups = np.frombuffer(content[start:], "<i2").reshape(-1, 2, int(header["PTS_PER_GROUP"]))
    loads, expected = (
        groups[:, 0].ravel() * float(header["SCALE.CHAN_1"]),
        column("out.csv", "load"),
    )
    held = np.pad(expected, (0, len(loads) - len(expected)), "edge")
    assert loads == pytest.approx(held, abs=1e-4)
    lives = [ask(wingwear, f"crack out.{end} --aircraft a.toml")["hours"] for end in ("csv", "drv")]
    assert lives[0] == near(lives[1], 1e-3)
    assert len(ww.read(".")) == 1


def test_rpc_iii_needs_a_waveform(wingwear):
    assert "--sample-rate" in wingwear("sequence", "a.csv", "-o", "out.rsp", status=2).stderr


@pytest.mark.parametrize(
    ("command", "hours"), [("sequence a.csv --hours 2", 2), ("programme p.toml", 0.1)]
)
def test_a_sequence_carries_its_units_hours_and_seed(wingwear, command, hours):
    describe_parts(lug=PART | {"crack": CRACK})
    ask(wingwear, f"{command} --aircraft a.toml --seed 7 -o out.csv")
    ask(wingwear, "omit out.csv --aircraft a.toml --loss 30 -o short.csv")
    for name in "out.csv", "short.csv":
        assert all(each in list(pd.read_csv(name))[-1] for each in ("unit=g", "seed=7"))
        found = ask(wingwear, f"crack {name} --aircraft a.toml")
        assert found["hours"] == near(hours * found["passes"])
    assert any("shortened" in each for each in found["warnings"])
    told = ask(wingwear, "crack out.csv --aircraft a.toml --hours 9")
    assert told["hours"] == near(9 * told["passes"])
    assert any("--hours gives 9" in each for each in told["warnings"])


def test_readers_of_its_columns_pass_over_the_legend(wingwear):
    built(wingwear, "")
    loads = pd.read_csv("out.csv").load.tolist()
    assert sorted(loads) == sorted(LOADS)
    assert np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 1].tolist() == loads
    assert np.genfromtxt("out.csv", delimiter=",", names=True)["load"].tolist() == loads
    with open("out.csv") as stream:
        assert [float(row["load"]) for row in csv.DictReader(stream)] == loads


def test_the_legend_outlasts_a_spreadsheet_but_not_a_cut(wingwear):
    describe_parts(lug=PART | {"crack": CRACK})
    built(wingwear, "--hours 0.5")
    table = pd.read_csv("out.csv")
    table.to_excel("saved.xlsx", index=False)
    table.to_csv("saved.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    table[:99].to_csv("cut.csv", index=False)
    for name in "saved.xlsx", "saved.csv":
        found = ask(wingwear, f"crack {name} --aircraft a.toml")
        assert found["hours"] == near(0.5 * found["passes"])
    found = ask(wingwear, "crack cut.csv --aircraft a.toml")
    assert found["hours"] is None
    assert any("now has 99" in each for each in found["warnings"])


def test_a_sequence_that_does_not_suit_the_part_is_named(wingwear):
    built(wingwear, "")
    lug = PART | {"crack": CRACK}
    describe_parts(lug=lug | {"ground_load": -0.5}, pin=lug | {"channel": "spar"})
    found = ask(wingwear, "crack out.csv --aircraft a.toml --part lug")
    assert any("no ground-air-ground" in each for each in found["warnings"])
    assert "a sequence of nz" in refusal(wingwear, "crack out.csv --aircraft a.toml --part pin")


def test_a_shortened_sequence_keeps_its_columns_unit(wingwear):
    save("a.csv", {"stress (ksi)": [10, 0, 1, 0, 10, 0]})
    ask(wingwear, "omit a.csv -o short.csv")
    found = ask(wingwear, "crack short.csv --paris 1e-10 3 --initial 1 --final 9")
    assert found["peak_stress"] == near(68.94757)


def test_a_log_gives_a_crack_its_own_hours(wingwear):
    write("a.bin", Sortie(zigzag(1, 2, 180), rate_hz=10))
    describe_parts(lug=PART | {"crack": CRACK})
    found = ask(wingwear, "crack a.bin --aircraft a.toml")
    assert 3600 * found["hours"] / found["passes"] == near(ww.read("a.bin")[0].seconds)


@pytest.mark.parametrize(("own", "ground"), [({}, -0.7), ({"ground_load": -0.9}, -0.9)])
def test_a_programme_takes_the_parts_ground_load_unless_it_has_its_own(wingwear, own, ground):
    band = {"upper": [[1.1, 600], [2, 1]], "lower": [[0.9, 600], [0.2, 1]]}
    flights = {"a": {"count": 4, "phases": [{"spectrum": "g", "minutes": 6}]}}
    describe("p.toml", spectra={"g": [band]}, flights=flights, **own)
    describe_parts(lug=PART | {"ground_load": -0.7})
    found = ask(wingwear, "programme p.toml --aircraft a.toml -o out.csv")
    assert (column("out.csv", "load") == ground).sum() == 5
    assert len(found["warnings"]) == len(own)


def test_many_hours_of_a_short_flight_do_its_damage(wingwear):
    """Its largest cycles are lone half cycles, which must not be doubled."""
    save_flight("a.csv", [1, 4, -1, 3, 0, 2, 1])
    built(wingwear, "--kind agg --hours 1")
    made, flown = (
        sum(cycles * size**5 for size, cycles in rainflow.count_cycles(loads))
        for loads in (column("out.csv", "load"), [1, 4, -1, 3, 0, 2, 1])
    )
    assert made == near(600 * flown, 0.01)


@covers("sequence", "--unbinned")
@pytest.mark.parametrize(("kind", "times"), [("agg", 40), ("linked", 7.3)])
def test_unbinned_cycles_do_the_damage_of_the_real_loads(wingwear, kind, times):
    """These gusts span only two or three load levels."""
    loads = np.round(np.random.default_rng(1).normal(1, 0.08, 361), 3)
    save_flight("a.csv", loads)
    flags = f"--kind {kind} --hours {times / 10}"
    assert any("--unbinned" in each for each in built(wingwear, flags)["warnings"])
    found = built(wingwear, f"{flags} --unbinned")
    made, flown = (
        sum(cycles * size**5 for size, cycles in rainflow.count_cycles(each))
        for each in (column("out.csv", "load"), loads)
    )
    assert made == near(times * flown, 0.05)
    assert found["life_ratio"] == near(times * flown / made)
    assert set(column("out.csv", "load")) <= set(loads)
    assert not any("--unbinned" in each for each in found["warnings"])


@pytest.mark.parametrize("flags", ["--kind wenv", "--method markov", "--blocks 2"])
def test_unbinned_is_refused_where_load_levels_are_needed(wingwear, flags):
    line = f"sequence a.csv -o out.csv --unbinned {flags}"
    assert "no load levels" in wingwear(*line.split(), status=2).stderr


@pytest.mark.parametrize("flags", ["", "--unbinned"])
def test_a_sequence_has_its_parts_own_filter(wingwear, flags):
    time = np.arange(3000) / 100
    save("a.csv", {"time": time, "nz": 1 + np.sin(time) + 0.9 * np.sin(2 * np.pi * 25 * time)})
    describe_parts(lug=PART | {"lowpass_hz": 2})
    built(wingwear, f"--whole --aircraft a.toml {flags}")
    assert column("out.csv", "load").max() == pytest.approx(2, abs=0.05)
