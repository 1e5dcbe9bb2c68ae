import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from tests import plain, support
from wingwear_spec import conditioning
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import BIAS
from wingwear_spec.record import Tally


def condition(counts, steps=20_000, **nz):
    channel = support.aircraft(channels={"nz": nz}).settings.channels[0]
    state = [0] * conditioning.STATE_WORDS
    conditioning.restore(state, Tally(channel), 0)
    steps = np.broadcast_to(steps, len(counts)).tolist()
    values = [0 if count is None else int(count) + BIAS for count in counts]
    pairs = [word for pair in zip(values, steps, strict=True) for word in pair]
    output = [0] * len(counts)
    kept = conditioning.condition(state, pairs, 0, len(pairs), output, [0] * len(counts))
    assert all(0 <= word <= JUMP for word in state)
    return np.array(output[:kept]) - BIAS, conditioning.tally(state, channel)


@pytest.mark.parametrize(("rate", "cutoff"), [(50, 5), (200, 5), (1000, 0.5), (400, 40)])
def test_low_pass_is_within_a_percent_of_two_floating_point_stages(rate, cutoff):
    signal = np.r_[0, 1000 * support.gusts(1, 3000, rms=2)].round()
    # A stage's power gain is share**2 / (share**2 + 2 (1 - share) (1 - cos w)), and must be 0.707.
    k = 2 * (1 - np.cos(2 * np.pi * cutoff / rate)) / (np.sqrt(2) - 1)
    share = (np.sqrt(k * k + 4 * k) - k) / 2
    expected = lfilter([share**2], np.convolve([1, share - 1], [1, share - 1]), signal)
    filtered, _ = condition(signal, 1_000_000 // rate, lowpass_hz=cutoff)
    assert filtered == pytest.approx(expected, abs=1 + 0.01 * np.abs(expected).max())


@pytest.mark.parametrize(("hertz", "gain"), [(0.5, 0.996), (5, 0.707), (50, 0.024)])
def test_low_pass_gain(hertz, gain):
    signal = 4000 * np.sin(2 * np.pi * hertz * np.arange(6000) / 1000)
    filtered, _ = condition(signal, 1000, lowpass_hz=5)
    assert filtered[2000:].max() / 4000 == pytest.approx(gain, abs=0.004)


@pytest.mark.parametrize("rate", [10, 25, 50, 100, 400])
@pytest.mark.parametrize("share_of_the_rate", [0.051, 0.101, 0.188, 0.303, 0.47])
def test_the_gain_at_the_cut_off_is_as_documented_at_any_rate(rate, share_of_the_rate):
    signal = 4000 * np.sin(2 * np.pi * share_of_the_rate * np.arange(2000))
    filtered, _ = condition(signal, 1_000_000 // rate, lowpass_hz=share_of_the_rate * rate)
    assert filtered[1000:].std() / signal[1000:].std() == pytest.approx(0.707, abs=0.008)


@pytest.mark.parametrize(("samples", "stuck_ms"), [(450, 0), (501, 10_000), (3001, 60_000)])
def test_a_value_that_stays_for_ten_seconds_is_stuck_from_its_start(samples, stuck_ms):
    _, tally = condition([900, 1100] * 50 + [1042] * samples + [900, 1100] * 50)
    assert (tally.stuck_ms, tally.lowest_ms, tally.highest_ms) == (stuck_ms, 0, 20)


@given(
    st.lists(st.tuples(st.integers(1 - BIAS, BIAS - 1), st.integers(0, 500_000)), min_size=1),
    st.sampled_from([0.5, 7, 500]),
)
def test_low_pass_never_invents_a_peak(samples, cutoff):
    counts, steps = zip(*samples, strict=True)
    filtered, _ = condition(counts, steps, lowpass_hz=cutoff)
    assert min(counts) <= filtered.min() <= filtered.max() <= max(counts)


@given(st.lists(st.integers(-300, 300), min_size=1), st.integers(1, 400))
def test_gate_keeps_just_the_reversals_that_reach_it(counts, gate):
    gated, _ = condition(counts, gate=gate / 1000)
    assert plain.extremes(gated.tolist()) == plain.extremes(plain.gated(counts, gate))


def test_gate_keeps_true_peaks():
    gated, tally = condition([0, 500, 450, 900, 850, 100, 150, 0], gate=0.1)
    assert plain.extremes(gated.tolist()) == [0, 900, 0]
    assert (tally.lowest, tally.highest) == (0, 900)


@pytest.mark.parametrize(
    ("odd_step", "gaps", "covered_ms"),
    [(100_000, 0, 4060), (2_000_000, 1, 3960), (JUMP, 1, 3960)],
)
def test_a_gap_is_counted_and_covers_no_time(odd_step, gaps, covered_ms):
    _, tally = condition([1000] * 200, [20_000] * 100 + [odd_step] + [20_000] * 99)
    assert (tally.gaps, tally.covered_ms) == (gaps, covered_ms)


def test_a_slower_rate_soon_stops_being_gaps():
    _, tally = condition([1000] * 200, [5000] * 100 + [1_000_000] * 100)
    assert 1 <= tally.gaps <= 8


def test_a_run_of_missing_samples_is_a_gap():
    _, tally = condition([1000] * 100 + [None] * 50 + [1000] * 100)
    assert (tally.samples, tally.missing, tally.gaps, tally.covered_ms) == (200, 50, 1, 3960)


def test_the_eight_largest_exceedances_are_kept_with_their_times():
    signal = np.full(1200, 1000)
    peaks = [4100, 4900, -2100, 4300, 4400, 4050, 4600, -2950, 4800, 4200, 4700]
    signal[50::100][:11] = peaks
    signal[151] = 4500  # part of the same exceedance
    _, tally = condition(signal, lower_limit=-2, upper_limit=4)
    expected = [(1000 + 2000 * at, peaks[at]) for at in (1, 3, 4, 6, 7, 8, 9, 10)]
    assert tally.exceedances == [number for pair in expected for number in pair]
