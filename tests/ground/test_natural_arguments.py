"""Numbers for columns, arrays for tuples, and objects where a path is needed."""

import numpy as np
import pandas as pd
import pytest

import wingwear as ww
from wingwear.multiaxial.gauges import Gauges

TIME = np.arange(1001) / 200
TABLE = pd.DataFrame({"time": TIME, "a": 9 * TIME, "stress": 60 + 40 * np.sin(40 * np.pi * TIME)})


@pytest.fixture
def table(tmp_path):
    TABLE.to_csv(tmp_path / "a.csv", index=False)
    return tmp_path / "a.csv"


def test_a_column_may_be_given_by_its_number(table):
    [flight] = ww.read(table, column=3, time_column=np.int64(1))
    assert flight.signal().values == pytest.approx(TABLE["stress"].to_numpy(), abs=0.01)
    [axis] = ww.vibration.analyse(table, axes=[3], lowest=15, breakpoints=2).axes.values()
    assert axis.measured[0].statistics.rms == pytest.approx(40 / np.sqrt(2), rel=0.05)
    assert Gauges.of(None, None, 2, 3).names == ("2", "3")
    with pytest.raises(ww.OptionError, match="number from 1"):
        ww.read(table, column=0)


def test_an_array_may_stand_for_a_tuple(table):
    life = ww.cracks.grow(table, paris=np.array([1e-10, 3]), initial=1, final=20, column=3)
    growth = 1e-10 * (np.ptp(TABLE["stress"]) * np.sqrt(np.pi)) ** 3
    assert life.cycles == pytest.approx(2 * (0.001**-0.5 - 0.02**-0.5) / growth, rel=0.02)
    gauges = Gauges.of(np.array([*"abc"]), np.array([0, 60, 120]), None, None)
    assert gauges == Gauges(("a", "b", "c"), (0, 60, 120))
    with pytest.raises(ww.OptionError, match="2 numbers"):
        ww.cracks.grow(table, paris=[1e-10])


@pytest.mark.parametrize(
    "call",
    [
        ww.cracks.grow,
        ww.sequences.omit,
        ww.sequences.programme,
        ww.reliability.strength,
        lambda table: ww.vibration.spectral_life(table, None),
    ],
)
def test_a_table_in_memory_is_refused_with_the_remedy(call):
    with pytest.raises(ww.OptionError, match=r"`file=` must be the path.*to_csv"):
        call(TABLE)


def test_a_table_in_the_place_of_a_source_is_refused_with_the_remedy():
    with pytest.raises(ww.InputError, match=r"`sources=` must be the path of a file.*to_csv"):
        ww.read(pd.DataFrame({"time": [0, 1], "nz": [1, 2]}))
