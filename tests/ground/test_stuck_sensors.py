"""Time for which a sensor was stuck is no calm flying, in any method."""

import numpy as np
import pandas as pd
import pytest

import wingwear as ww
from tests import support
from tests.fleets import SPAR
from tests.ground.test_multiaxial import STEEL
from tests.sorties import Sortie, gusts, write
from wingwear.flights.signal import Signal
from wingwear.flights.stuck import Stuck

TIME = np.arange(8000) / 200
SINE = np.sin(2 * np.pi * 10 * TIME + 0.3)
DIES = np.where(TIME < 10, SINE, 0.123)


def faults(result):
    return " ".join(each.text for each in result.warnings if each.kind is ww.Kind.SENSOR_FAULT)


def hours_by_findley(found):
    return found.search.mission_hours / found.to_dict()["criteria"]["findley"]["damage"]


def table(path, **columns):
    pd.DataFrame({"time (s)": TIME, **columns}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(("seconds", "left_out"), [(9, 0), (12, 12)])
def test_a_value_that_stays_for_ten_seconds_is_stuck(seconds, left_out):
    signal = Signal(
        "x",
        "g",
        TIME,
        np.where(np.isin(np.arange(8000), range(1000, 1001 + 200 * seconds)), 2, SINE),
    )
    assert len(Stuck(signal).left_out_of(signal).time) == len(TIME) - 200 * left_out


def test_a_gauge_that_dies_in_the_air_leaves_its_time_unmeasured(tmp_path):
    sortie = Sortie(gusts(1, 30))
    sortie.columns["spar"][np.flatnonzero(sortie.columns["flying"])[500:]] = 3.7
    aircraft = support.aircraft(parts={"a": SPAR | {"channel": "spar", "stress_per_unit": 0.07}})
    found = ww.assess(write(tmp_path / "a.csv", sortie), aircraft, column="spar")
    seconds = 3600 * found.lives["a"].unmeasured_hours["stuck"]
    assert seconds == pytest.approx(found.flights[0].seconds - 10, abs=0.1)
    assert "stuck" in faults(found)


def test_a_stuck_axis_does_not_thin_out_its_vibration(tmp_path):
    found = ww.vibration.analyse(table(tmp_path / "a.csv", x=DIES), axes=["x"], unit="g")
    assert found.to_dict()["axes"]["x"]["conditions"][0]["rms"] == pytest.approx(0.5**0.5, rel=0.03)
    assert "x never changes for 30 s" in faults(found)


def test_a_stuck_gauge_does_not_lengthen_a_multiaxial_life(tmp_path):
    (aircraft := tmp_path / "a.toml").write_text(STEEL)
    whole, stuck = (
        ww.multiaxial.analyse(
            table(tmp_path / "a.csv", e=2000 * SINE, g=2000 * shear),
            aircraft,
            normal="e",
            shear="g",
        )
        for shear in (SINE, DIES)
    )
    assert hours_by_findley(stuck) == pytest.approx(hours_by_findley(whole), rel=0.05)
    assert "g never changes for 30 s" in faults(stuck)
