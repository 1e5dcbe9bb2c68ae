"""What the ground's tests share: a simple part, its closed forms, and ways to write inputs."""

import csv
import json
import shlex
from datetime import date
from pathlib import Path

import numpy as np
import pytest

SCALE = {"min": -2, "max": 5}  # its load levels are 0.25 g apart
ON_SCALE = "--min -2 --max 5"
BASQUIN = {"model": "basquin", "amplitude": 100, "cycles": 1e5, "slope": 5}
GOODMAN = {"model": "goodman", "ultimate": 400}
PART = {"stress_per_unit": 50, "sn": BASQUIN}
PARIS = {"model": "paris", "units": "m, MPa sqrt(m)", "c": 1e-10, "n": 3}
CRACK = {"law": PARIS, "initial_mm": 1, "final_mm": 9}
KSI = 6.894757  # MPa


def covers(where, names):
    """Say which keys of a table, or which flags of a command, a test changes.

    test_completeness.py collects these, and fails if a key or a flag has no test.
    """

    def mark(test):
        test.covers = getattr(test, "covers", set()) | {(where, name) for name in names.split()}
        return test

    return mark


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ask(wingwear, line):
    """The JSON of a command line."""
    return wingwear.json(*shlex.split(line))


def refusal(wingwear, line):
    return wingwear.error(*shlex.split(line))


def near(expected, share=1e-6):
    """Damages are tiny, so no absolute difference is forgiven."""
    return pytest.approx(expected, rel=share, abs=0)


def basquin(amplitude):
    """The cycles to failure on BASQUIN."""
    return 1e5 * (100 / amplitude) ** 5


def zigzag(low, high, cycles):
    """Exactly so many cycles by any method of counting."""
    return np.array([low, high] * cycles + [low], float)


def cell(start, end):
    """The place in a half-cycle array, on SCALE, of a step between two loads."""
    return round(2 + 4 * (5 - start)), round(2 + 4 * (5 - end))


def describe(path="a.toml", **tables):
    """Write an aircraft file, or any other TOML file."""
    Path(path).write_text("".join(f"{key} = {_toml(value)}\n" for key, value in tables.items()))


def describe_parts(**parts):
    describe(channels={"nz": SCALE}, parts=parts)


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value) if isinstance(value, date) else json.dumps(value)


def save(path, columns):
    table = np.transpose([*columns.values()])
    np.savetxt(path, table, "%.12g", ",", header=",".join(columns), comments="")


def save_flight(path, loads, rate_hz=1, **columns):
    """A table with no sign of flight state, so that all of it is one flight."""
    save(path, {"time (s)": np.arange(len(loads)) / rate_hz, "nz (g)": loads, **columns})


def column(path, name, kind=float):
    with open(path, newline="") as stream:
        return np.array([kind(row[name]) for row in csv.DictReader(stream)])


def is_png(path):
    return Path(path).read_bytes().startswith(b"\x89PNG")


def only_flight(result):
    [flight] = result["flights"]
    return flight


def only_channel(result):
    [channel] = only_flight(result)["channels"].values()
    return channel


def kinds(result):
    return [each.kind for each in result.warnings]
