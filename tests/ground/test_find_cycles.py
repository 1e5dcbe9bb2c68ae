"""Unbinned cycles against the `rainflow` package, and the algebra of `Cycles`."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

import wingwear as ww
from tests import sorties
from wingwear.rainflow import unbinned

SCALE = ww.Scale(-3, 5)
with_ties = st.lists(st.integers(-4, 4), min_size=3, max_size=60)
any_loads = st.lists(st.floats(-1e6, 1e6, width=32), min_size=3, max_size=60)


@given(with_ties | any_loads)
def test_the_rows_are_those_of_the_rainflow_package(loads):
    theirs = [row for row in rainflow.extract_cycles(loads) if row[0]]
    assert ww.find_cycles(loads).tolist() == theirs


def test_a_long_signal_with_its_times():
    loads, time = sorties.gusts(1, 600), 7 + np.arange(30_000) / 50
    theirs = pd.DataFrame(rainflow.extract_cycles(loads), columns=[*"rmcse"])
    ours = pd.DataFrame(ww.find_cycles(pd.Series(loads), time))
    assert list(ours) == ["range", "mean", "count", "start", "end"]
    assert ours.to_numpy()[:, :3].tolist() == theirs.to_numpy()[:, :3].tolist()
    assert (ours.start.tolist(), ours.end.tolist()) == (list(time[theirs.s]), list(time[theirs.e]))


def test_what_is_no_number_is_passed_over_and_keeps_its_place_in_time():
    masked = np.ma.masked_equal([0, np.nan, 2, 99, np.inf, -1], 99)
    assert ww.find_cycles(masked).tolist() == [(2, 1, 0.5, 0, 2), (3, 0.5, 0.5, 2, 5)]


@pytest.mark.parametrize("loads", [[], [1], [1, 1, 1], [np.nan]])
def test_a_signal_that_never_changes_has_no_cycle(loads):
    assert len(ww.find_cycles(loads)) == 0


def test_two_samples_are_half_a_cycle():
    assert ww.find_cycles([1, 3]).tolist() == [(2, 2, 0.5, 0, 1)]


@pytest.mark.parametrize("arguments", [([1, 2], [0]), ([[1, 2], [3, 4]],), (["a", "b"],)])
def test_what_is_no_signal_is_refused(arguments):
    with pytest.raises(ww.InputError):
        ww.find_cycles(*arguments)


@given(st.lists(with_ties, min_size=1, max_size=5))
def test_the_sum_of_counts_is_the_count_of_the_signals_end_to_end(pieces):
    linked, whole = sum(ww.count(each, SCALE) for each in pieces), np.concatenate(pieces)
    assert linked == ww.count(whole, SCALE)
    assert hash(linked) == hash(ww.count(whole, SCALE))


def test_counts_differ_by_their_cycles_their_samples_or_their_scale():
    one = ww.count([1, 3, 0], SCALE)
    others = [([1, 3, -1], SCALE), ([1, 3, 3, 0], SCALE), ([1, 3, 0], ww.Scale(-3, 5.01))]
    assert all(one != ww.count(*other) for other in others)
    assert one != "cycles"
    assert ww.count([], SCALE) == ww.count([], SCALE)


ASTM = np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])


def by_range(signal, method):
    counted, found = unbinned.METHODS[method](signal), Counter()
    for size, cycles in zip(
        np.abs(signal[counted.first] - signal[counted.second]), counted.cycles, strict=True
    ):
        found[size] += cycles
    return found


def test_the_standards_examples():
    assert by_range(ASTM, "rainflow") == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert by_range(ASTM, "range-pair") == {3: 1, 4: 1, 6: 1, 8: 1}
    assert by_range(ASTM, "range") == {3: 0.5, 4: 1, 6: 1, 7: 0.5, 8: 1}


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=100))
def test_unbinned_rainflow_equals_the_rainflow_package(signal):
    expected = {size: n for size, n in rainflow.count_cycles(signal + signal[-1:]) if size}
    assert by_range(np.array(signal, float), "rainflow") == expected
