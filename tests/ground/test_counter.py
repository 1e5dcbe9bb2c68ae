import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from tests import plain
from wingwear import InputError, Scale, count
from wingwear.rainflow.counter import Counter
from wingwear.rainflow.views import incremental

UNIT_STEPS = Scale(-14, 14)  # a load of x is LL 17 - x
NAN = float("nan")

signals = st.lists(st.integers(-17, 18) | st.integers(0, 2), max_size=400)


@pytest.mark.parametrize(
    ("signal", "cycles_by_range"),
    [
        ([-2, 1, -3, 5, -1, 3, -4, 4, -2], {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),  # ASTM E1049
        ([], {}),
        ([3], {}),
        ([3, 3, 3], {}),
        ([1, 4], {3: 0.5}),
        ([1, 2, 6], {5: 0.5}),
        ([0, 2, 2, 0], {2: 1}),
        ([2, -2, 2, -2, 2], {4: 2}),
        ([1, 7, 2, 5], {6: 0.5, 5: 0.5, 3: 0.5}),
        ([0, 5, NAN, 1, 4, 0], {3: 1, 5: 1}),
    ],
)
def test_shapes_that_other_counters_get_wrong(signal, cycles_by_range):
    ranges = incremental(count(signal, UNIT_STEPS).hca)
    assert {size: n / 2 for size, n in enumerate(ranges) if n} == cycles_by_range


@given(signals, st.lists(st.integers(0, 400)))
def test_equals_the_standard_however_it_is_cut(signal, cuts):
    counter = Counter(UNIT_STEPS)
    for chunk in np.split(np.array(signal, float), sorted(cuts)):
        counter.feed(chunk)
    levels = plain.levels(signal, -14, 14)
    hca, residue = plain.four_point(levels)
    cycles = counter.cycles()
    assert np.array_equal(cycles.hca, plain.astm(levels))
    assert np.array_equal(cycles.hca, hca)
    assert list(cycles.residue) == residue
    assert cycles.hca.sum() == max(len(plain.extremes(levels)) - 1, 0)


@pytest.mark.parametrize("seed", range(12))
def test_long_signals_that_pass_through_every_stage(seed):
    random = np.random.default_rng(seed)
    noise = lfilter([1], [1, -[0, 0.9, -0.9][seed % 3]], random.normal(size=13_000))
    signal = np.round(noise / noise.std() * [0.4, 2, 6, 15][seed % 4] * 2) / 2  # half are ties
    signal[random.integers(0, len(signal), 3 * (seed % 2))] = NAN
    cycles = count(signal, UNIT_STEPS)
    levels = plain.levels(signal, -14, 14)
    assert np.array_equal(cycles.hca, plain.astm(levels))
    assert list(cycles.residue) == plain.four_point(levels)[1]
    assert (cycles.min, cycles.max) == (np.nanmin(signal), np.nanmax(signal))
    assert cycles.clipped == np.sum((signal >= 16.5) | (signal < -15.5))
    assert (cycles.samples, cycles.missing) == (len(levels), len(signal) - len(levels))


@given(signals, signals, signals)
def test_linking_equals_counting_the_joined_signal(first, second, third):
    linked = count(first, UNIT_STEPS) + count(second, UNIT_STEPS) + count(third, UNIT_STEPS)
    assert np.array_equal(linked.hca, plain.astm(plain.levels(first + second + third, -14, 14)))
    assert linked.samples == len(first + second + third)


def test_the_worst_residue():
    signal = [17 - level for level in plain.WORST_RESIDUE]
    cycles = count(signal, UNIT_STEPS)
    assert len(cycles.residue) == 63
    assert np.array_equal((cycles + cycles).hca, plain.astm(plain.WORST_RESIDUE * 2))


def test_different_scales_are_never_linked():
    with pytest.raises(InputError, match="-3 to 5 and -3 to 6"):
        count([1], Scale(-3, 5)) + count([1], Scale(-3, 6))


@pytest.mark.parametrize(
    "samples",
    [
        (0, 4, 1),
        np.array([0, 9, 4, 9, 1], np.int8)[::2],
        np.array([[0], [4], [1]], ">f4"),
        np.frombuffer(np.array([0.0, 4, 1]).tobytes()),
        np.ma.array([0, 9, 4, 1], mask=[0, 1, 0, 0]),
        pd.read_csv(io.StringIO("x\n0\n4\n1")).x,
        [0, None, 4, np.inf, 1],
    ],
)
def test_any_array_like(samples):
    assert count(samples, UNIT_STEPS).residue == (17, 13, 16)


@pytest.mark.parametrize("samples", [np.ones((3, 3)), ["1", "2"], [1j], [[1], [1, 2]]])
def test_what_is_not_a_signal_is_refused(samples):
    with pytest.raises(InputError, match="samples must"):
        count(samples, UNIT_STEPS)


@pytest.mark.parametrize("ends", [(5, -3), (1, 1), (0, NAN), (0, np.inf)])
def test_an_impossible_scale_is_refused(ends):
    with pytest.raises(InputError, match="above its min"):
        Scale(*ends)
