"""The library as a program meets it: results, errors, and what it leaves alone."""

import dataclasses
import json
import logging
import multiprocessing
import pickle
import time
from pathlib import Path

import numpy as np
import pytest
import rainflow

import wingwear as ww
from tests import sorties
from tests.ground.pinning import BASQUIN, PART, ask, basquin, describe, near
from tests.sorties import Sortie, write
from wingwear.flights import workers

ALPHA = "--aircraft alpha.toml"
SAME = {
    "flights fleet.db --name alpha": lambda: ww.read("fleet.db", name="alpha"),
    "count logs --lowpass 2": lambda: ww.count_flights(Path("logs"), lowpass=2),
    "inspect logs/0.bin": lambda: ww.inspect("logs/0.bin"),
    "spectrum logs --kind env": lambda: ww.read("logs").spectrum("env"),
    f"life logs {ALPHA}": lambda: ww.assess(ww.read("logs", "alpha.toml")),
    f"life fleet.db {ALPHA}": lambda: ww.assess(["fleet.db"], ww.Aircraft.load("alpha.toml")),
    f"crack rig.csv {ALPHA}": lambda: ww.cracks.grow("rig.csv", "alpha.toml"),
    f"omit rig.csv {ALPHA}": lambda: ww.sequences.omit("rig.csv", "alpha.toml"),
    "strength tests.csv": lambda: ww.reliability.strength("tests.csv"),
    f"spectral-life psd.csv {ALPHA}": lambda: ww.vibration.spectral_life("psd.csv", "alpha.toml"),
    "vibration fast.ulg --breakpoints 2": lambda: ww.vibration.analyse(
        ww.read("fast.ulg"), breakpoints=2
    ),
}


@pytest.mark.parametrize("line", SAME)
def test_a_result_is_its_commands_json_and_text(wingwear, workspace, line):
    result = SAME[line]()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert result.to_dict() == ask(wingwear, line)
    assert ww.with_flags(str(result)) + "\n" == wingwear(*line.split()).stdout
    assert result._repr_html_().startswith(("<p>", "<table>"))
    assert all(isinstance(each.kind, ww.Kind) for each in result.warnings)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.warnings = ()


@pytest.mark.parametrize("ending", [".bin", ".log", ".tlog", ".ulg", ".csv"])
def test_a_flights_signal_is_what_was_flown(tmp_path, ending):
    sortie = Sortie(sorties.gusts(1))
    [flight] = ww.read(write(tmp_path / f"a{ending}", sortie))
    signal = flight.signal("nz")
    assert signal.values == pytest.approx(sortie.loads, abs=1e-9)
    assert signal.time - signal.time[0] == pytest.approx(np.arange(1500) / 50, abs=1e-6)


def test_from_a_log_to_a_life_whose_truth_is_known(tmp_path, monkeypatch):
    """The loads are on the scale's levels, so the array loses nothing."""
    monkeypatch.chdir(tmp_path)
    loads = np.random.default_rng(1).integers(-4, 15, 1500) / 4
    limits = {"min": -2, "max": 5, "lower_limit": -1.5, "upper_limit": 3.8}
    describe(channels={"nz": limits}, parts={"spar": PART | {"scatter_factor": 4}})
    found = ww.assess(ww.read(write("a.bin", Sortie(loads)), "a.toml"))
    cycles = rainflow.count_cycles(loads)
    damage = sum(count / basquin(50 * size / 2) for size, count in cycles if size)
    assert found.parts["spar"].damage == near(damage)
    assert found.parts["spar"].life_used == near(4 * damage)
    assert found.verdict == "clear"


def test_a_signal_needs_its_log(workspace):
    with pytest.raises(ww.InputError, match="no signals"):
        ww.read("card/records")[0].signal("nz")
    [flight] = ww.read("logs/0.bin")
    write("logs/0.bin", Sortie(sorties.gusts(7)))
    with pytest.raises(ww.InputError, match="has changed"):
        flight.signal("BARO.Alt")
    Path("logs/0.bin").unlink()
    with pytest.raises(ww.InputError, match="no longer there"):
        flight.signal("BARO.Alt")


def test_a_notebook_shows_names_as_text(tmp_path):
    path = write(tmp_path / "<img src=x onerror=alert(1)>.csv", Sortie(sorties.gusts(1)))
    page = ww.read(path)._repr_html_()
    assert "<img" not in page
    assert "&lt;img" in page
    assert "<table>" in page


def test_errors_name_arguments_and_not_flags(workspace):
    with pytest.raises(ww.InputError, match="`rate=` cannot be applied"):
        ww.read("logs/0.bin", rate=10)
    with pytest.raises(TypeError, match="Did you mean lowpass"):
        ww.read("logs", low_pass=5)
    with pytest.raises(ww.OptionError, match="read already"):
        ww.assess(ww.read("logs"), imu=2)


def test_flights_can_be_pickled(workspace):
    flights = pickle.loads(pickle.dumps(ww.read("logs/0.bin")))
    assert len(flights[0].signal().values) == 1500


def test_the_hosts_child_processes_live_on(workspace, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    child = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(120,))
    child.start()
    try:
        assert len(ww.read("logs", processes=2)) == 5
        assert multiprocessing.active_children() == [child]
    finally:
        child.kill()
        child.join()


def test_the_hosts_logging_stays_as_it_is(workspace):
    asammdf = pytest.importorskip("asammdf")
    signal = asammdf.Signal(sorties.gusts(1), np.arange(1500) / 50, name="nz", unit="g")
    with asammdf.MDF() as file:
        file.append(signal)
        file.save("a.mf4")

    def state():
        loggers = [logging.getLogger(name) for name in (None, "asammdf", "matplotlib", "wingwear")]
        return logging.root.manager.disable, [(e.level, e.disabled, [*e.handlers]) for e in loggers]

    logging.disable(logging.DEBUG)
    try:
        before = state()
        ww.report.write(["logs", "a.mf4"])
        assert state() == before
    finally:
        logging.disable(logging.NOTSET)


def test_a_parts_digest_and_a_receipt_are_those_of_the_first_release(tmp_path, monkeypatch):
    """Stores hold both. That release printed these values."""
    monkeypatch.chdir(tmp_path)
    goodman = {"model": "goodman", "ultimate": 440}
    part = {"stress_per_unit": 70, "ground_load": 0, "sn": BASQUIN, "mean_stress": goodman}
    describe(name="a", channels={"nz": {"lowpass_hz": 4}}, parts={"spar": part})
    spar = ww.Aircraft.load("a.toml").parts["spar"]
    assert [spar.digest(False), spar.digest(True)] == ["27ec6ab2da9d99b0", "01f3ffbf378eb687"]
    Path("a.csv").write_bytes(b"nz\n1\n2\n0\n1\n")
    ww.count_flights("a.csv", "a.toml", store="a.db", rate=10, max=3)
    with ww.Store("a.db") as store:
        assert store.reads_of("085a13bad2471421293bfbd5a862225dbc93790c8dadb3e1afbc19009107431b")


def test_flights_in_a_list_remember_their_aircraft_and_their_files(workspace):
    flights = ww.read("logs", "alpha.toml")
    assert ww.assess(list(flights)).parts == ww.assess(flights).parts
    assert ww.assess([flights[:2], flights[2:]]).parts == ww.assess(flights).parts
    with pytest.raises(ww.InputError, match="it is an input too"):
        ww.sequences.build(ww.spectra.merge(list(flights))).to_csv("logs/3.csv")
    describe(channels={"nz": {"imu": 2}}, parts={"spar": PART})
    kinds = [each.kind for each in ww.assess(list(flights), "a.toml").warnings]
    assert ww.Kind.OTHER_SETTINGS in kinds
