"""Warnings come heaviest first and briefly, and advise only what their reader can do."""

from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests import flying, sorties, support
from tests.ground.pinning import (
    covers,
    describe,
    in_an_empty_folder,  # noqa: F401
    save_flight,
)
from tests.sorties import Sortie, write
from wingwear_hil.autopilot import Autopilot

BUZZ = 1 + 0.5 * np.sin(np.arange(1500) * 1.3)


@covers("count", "--verbose")
def test_twenty_files_give_a_line_for_each_kind_with_the_overload_first(wingwear):
    Path("logs").mkdir()
    for at in range(20):
        loads = sorties.gusts(at)
        loads[700] = 4.5 if at == 17 else 1
        rows = (f"{k / 50},{-9.80665 * load:.5f}\n" for k, load in enumerate(loads))
        Path(f"logs/{at:02}.csv").write_text("t (s),AccZ\n" + "".join(rows))
    describe(channels={"nz": {"upper_limit": 3.8}})
    overload, caution, notes = wingwear("count", "logs", "--aircraft", "a.toml").stderr.splitlines()
    assert "17.csv: nz reached 4.5 g" in overload
    assert caution.endswith("The like holds for logs/01.csv, logs/02.csv and 17 more.")
    assert notes == "Notes on what was assumed: 20. --verbose shows them."
    lines = wingwear("count", "logs", "--aircraft", "a.toml", "--verbose").stderr.splitlines()
    assert (len(lines), lines[0]) == (41, overload)
    assert all("nz is taken from" in line for line in lines[21:])
    weights = [each.weight for each in ww.read("logs", "a.toml").warnings]
    assert weights == sorted(weights, reverse=True)


def said(source, kind):
    [text] = [each.text for each in ww.read(source).warnings if each.kind is kind]
    return text


def test_only_an_autopilot_is_told_to_log_faster():
    slow = Sortie(sorties.gusts(1, seconds=100, rate_hz=1), rate_hz=1, speed=40)
    Path("garmin.csv").write_bytes(sorties.garmin(slow))
    assert "50 Hz" in said(write("a.tlog", slow), ww.Kind.LOW_RATE)
    assert "a monitor on board" in said("garmin.csv", ww.Kind.LOW_RATE)


def test_only_a_flight_with_its_signal_is_told_to_be_filtered():
    support.OnBoard(Path()).hear(support.Pilot().flight(BUZZ))
    assert "`lowpass=5`" in said(write("a.bin", Sortie(BUZZ)), ww.Kind.VIBRATION)
    assert "later flights" in said("records", ww.Kind.VIBRATION)
    assert "wing" not in said("a.bin", ww.Kind.VIBRATION)


@pytest.mark.parametrize(("peak", "is_advised"), [(7, True), (30, False)])
def test_no_wider_scale_is_advised_for_an_impact(peak, is_advised):
    save_flight("a.csv", [1, 1.2, peak, 1, 0.9, 1], rate_hz=50)
    assert ("would fit" in said("a.csv", ww.Kind.CLIPPED)) == is_advised


@pytest.mark.parametrize("source", ["a.tlog", "records"])
def test_a_crash_is_called_one_and_calls_for_an_inspection_whatever_the_limits(source):
    plan, flown = flying.sortie(flying.crash, 5)
    frames = list(Autopilot(flown).frames())
    Path("a.tlog").write_bytes(support.tlog_of(frames))
    support.OnBoard(Path()).hear(frames)
    describe(channels={"nz": {"lower_limit": -2, "upper_limit": 4, "touchdown_limit": 100}})
    [flight] = flights = ww.read(source, "a.toml")
    assert flights.to_dict()["flights"][0]["crashed"]
    assert flight.touchdown_g == pytest.approx(plan.strikes[0][1], rel=0.15)
    found = ww.assess(flights)
    assert (found.verdict, "ended in a crash" in found.reasons[0]) == ("inspect", True)
    assert not any(each.kind is ww.Kind.CLIPPED for each in found.warnings)
    with ww.Store("a.db", create=True) as store:
        store.add(flights)
    ww.fleet.inspected("a.db", [flight.id], "rebuilt")
    assert ww.assess("a.db", "a.toml").verdict == "clear"


@pytest.mark.parametrize("rate_hz", [10, 16, 25])
@pytest.mark.parametrize(("vibration", "is_noticed"), [(0, False), (0.08, True), (0.5, True)])
def test_vibration_that_is_aliased_is_noticed_on_any_scale(rate_hz, vibration, is_noticed):
    time, random = np.arange(120 * rate_hz) / rate_hz, np.random.default_rng(1)
    gusts = np.interp(time, np.arange(240) / 2, random.normal(1, 0.05, 240))
    noise = random.normal(0, 0.003, len(time))
    motors = vibration * np.sin(2 * np.pi * np.cumsum(random.normal(83, 9, len(time))) / rate_hz)
    found = ww.read(support.flight_of(gusts + noise + motors, rate_hz))
    assert (ww.Kind.ALIASED in [each.kind for each in found.warnings]) == is_noticed
