"""Tells from their loads whether two records are of one flight.

A record of version 2 keeps its largest peaks and troughs with their times. Two recorders on one
flight catch most of the same ones. Where vibration hides them, the signals' slow parts decide.
"""

import math
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Flags, Floats
from wingwear.errors import DamagedHistory
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.load_cycles import varint_rows
from wingwear.flights.meter import Meter
from wingwear_spec import varint

# Comparing peaks. Two of them meet if they are near in time and alike in load.
_LEAST_TIME_TOLERANCE_MS = 100
_TIME_TOLERANCE_STEPS = 0.6  # of the slower recorder, if that is longer
_ALIKE_LOADS = 0.25  # of the wider of the two flights' ranges
_MOST_PEAKS, _FEW_PEAKS = 0.55, 0.3  # shares of those in the time that both cover
_ENOUGH_IF_EXACT = 3  # peaks that must meet, if they are equal and the records start together
_ENOUGH_TO_AGREE = 6  # if the shift between the records is roughly known, or the loads are copies
_ENOUGH_ANYWHERE = 10  # if it may be any
_ENOUGH_TO_DIFFER = 12  # peaks in the common time, before too few meetings tell anything
_ENOUGH_VARIETY = 4  # different loads among those that meet
_CALM_CYCLES_A_SECOND = 2  # with more, the largest peaks may be vibration
_LEAST_SAMPLES_A_CYCLE = 8  # with fewer, its peak may be missed

# Comparing the slow parts of two signals, by their correlation.
GRID_SECONDS, _SMOOTHING_SECONDS, _LEAST_COMMON_SECONDS = 0.25, 1.0, 20
_ALIKE_CORRELATION, _UNLIKE_CORRELATION = 0.75, 0.55
_CLOSE_CORRELATION = 0.95  # which is needed if the shift may be any
_CLEAR_SIGNAL = 0.85  # between a signal's even samples and its odd ones
_CLEAR_LEAD = 0.1  # by which the best shift must beat every other,
_WIDEST_PEAK_MS = 5000  # except those that are this near to it
_ALIKE_SIZES = 0.75  # the smaller standard deviation over the larger
_MOST_SAMPLES = 250_000


class Likeness(Enum):
    ALIKE = "Two recorders measured the same loads."
    UNLIKE = "They are of different flights."
    UNKNOWN = "The loads do not tell."


class Comparison(NamedTuple):
    likeness: Likeness
    shift_ms: int = 0  # by which the second record starts later than the first, if they are alike
    size_ratio: float = 1  # of their loads


class Peaks(NamedTuple):
    """A record's timed peaks and troughs."""

    time_ms: Floats
    load: Floats
    is_peak: Flags
    channel: ChannelRecord
    duration_ms: int

    @classmethod
    def of(cls, flight: Flight, name: str) -> "Peaks":
        return cls.of_each([flight], name)[0]

    @classmethod
    def of_each(cls, flights: Sequence[Flight], name: str) -> list["Peaks"]:
        """Decode the peaks of many records in one pass. All must have the channel."""
        closed_by, cycles = varint_rows(flights, name, "largest_cycles", 2)
        open_in, residues = varint_rows(flights, name, "fine_residue", 2)
        cycles, residues = varint.signed(cycles), varint.signed(residues)
        inner = 1 + np.flatnonzero(open_in[:-2] == open_in[2:])  # the ends are no true extremes
        owner = np.concatenate([closed_by, open_in[inner]])
        order = np.argsort(owner, kind="stable")
        time_ms, counts = np.concatenate([cycles, residues[inner]])[order].T.astype(np.float64)
        partners = cycles[:, 1].reshape(-1, 2)[:, ::-1].ravel()
        is_peak = counts > np.concatenate([partners, residues[inner + 1, 1]])[order]
        starts = np.searchsorted(owner[order], np.arange(len(flights) + 1)).tolist()
        found = []
        for flight, own in zip(flights, starmap(slice, pairwise(starts)), strict=True):
            channel, duration_ms = flight.channels[name], flight.header.duration_ms
            loads = counts[own] * channel.load(1)
            found.append(cls(time_ms[own], loads, is_peak[own], channel, duration_ms))
        return found

    @property
    def rounding(self) -> float:
        """How far a copy of one of its loads may be from it. An export may have fewer digits."""
        counts = np.round(self.load / self.channel.load(1))
        return self.channel.load(1) * (1.01 if (counts % 10).any() else 5.01)


class _Agreement(NamedTuple):
    shift_ms: int
    loads: Floats  # of the first record's peaks that the second has too,
    others: Floats  # and those of the second
    possible: int  # how many there could be, in the time that both cover
    chance: float  # the share of those that would meet a like peak at any shift

    def holds_for(self, least: int) -> bool:
        """Tell whether at least so many peaks meet, and well over what chance would give.

        A steady rig test would agree with any other, so the loads must vary.
        """
        is_varied = len(set(self.loads.tolist())) >= min(least, _ENOUGH_VARIETY)
        share = self.chance + _MOST_PEAKS * (1 - self.chance)
        return is_varied and len(self.loads) >= max(least, share * self.possible)


def shift_if_copies(one: Peaks, other: Peaks) -> int | None:
    """If two records share some of their very samples, return by how much the second starts later.

    Their clocks need not agree.
    """
    if not (len(one.load) and len(other.load)):
        return None
    found = _agreement(one, other, max(one.rounding, other.rounding), 0, np.inf)
    starts_alike = abs(found.shift_ms) <= _time_tolerance(one, other)
    is_exact = starts_alike and np.array_equal(found.loads, found.others)
    return (
        found.shift_ms
        if found.holds_for(_ENOUGH_IF_EXACT if is_exact else _ENOUGH_TO_AGREE)
        else None
    )


def by_peaks(one: Peaks, other: Peaks, shift_ms: int, slack_ms: float) -> Comparison:
    """Compare two records, of which the second is thought to start `shift_ms` later."""
    if not (len(one.load) and len(other.load)):
        return Comparison(Likeness.UNKNOWN)
    tolerance = _ALIKE_LOADS * max(np.ptp(one.load), np.ptp(other.load))
    found = _agreement(one, other, tolerance, shift_ms, slack_ms)
    if found.holds_for(_ENOUGH_TO_AGREE if slack_ms < np.inf else _ENOUGH_ANYWHERE):
        return Comparison(Likeness.ALIKE, found.shift_ms, found.others.std() / found.loads.std())
    is_clear = found.possible >= _ENOUGH_TO_DIFFER and can_differ(one.channel, other.channel)
    is_unlike = (
        is_clear and _are_calm(one, other) and len(found.loads) <= _FEW_PEAKS * found.possible
    )
    return Comparison(Likeness.UNLIKE if is_unlike else Likeness.UNKNOWN)


def by_signals(one: Floats, other: Floats, shift_ms: int, slack_ms: float) -> Comparison:
    """Correlate two flights' `slow_parts`. With no bound on the shift, they must agree closely."""
    shifts_ms, everywhere = _correlations(one[0], other[0])
    allowed = np.where(
        np.abs(shifts_ms - shift_ms) <= slack_ms + 1000 * GRID_SECONDS, everywhere, np.nan
    )
    if np.isnan(allowed).all():
        return Comparison(Likeness.UNKNOWN)
    best, size_ratio = int(np.nanargmax(allowed)), other[0].std() / one[0].std()
    least = _ALIKE_CORRELATION if slack_ms < np.inf else _CLOSE_CORRELATION
    # A steady rig test, or one circuit flown over and over, agrees with its like at many shifts.
    elsewhere = everywhere[np.abs(shifts_ms - shifts_ms[best]) > _WIDEST_PEAK_MS]
    is_unique = not (elsewhere >= allowed[best] - _CLEAR_LEAD).any()
    if allowed[best] >= least and is_unique and _ALIKE_SIZES < size_ratio < 1 / _ALIKE_SIZES:
        return Comparison(Likeness.ALIKE, int(shifts_ms[best]), size_ratio)
    # Where the even samples of a signal agree with the odd ones, its slow part is no noise.
    is_clear = all(_correlation(each[1], each[2]) >= _CLEAR_SIGNAL for each in (one, other))
    is_unlike = is_clear and allowed[best] < _UNLIKE_CORRELATION
    return Comparison(Likeness.UNLIKE if is_unlike else Likeness.UNKNOWN)


def lie_on(peaks: Peaks, signal: Floats, shift_ms: int) -> bool:
    """Tell whether the `slow_parts` of a flight that starts so much later follow some peaks.

    Two recorders may find the top of one long pull seconds apart, and still agree in this.
    """
    places = np.round((peaks.time_ms - shift_ms) / 1000 / GRID_SECONDS).astype(np.int64)
    is_covered = (places >= 0) & (places < signal.shape[1])
    if is_covered.sum() < _ENOUGH_TO_DIFFER:
        return False
    return _correlation(peaks.load[is_covered], signal[0, places[is_covered]]) >= _ALIKE_CORRELATION


def _agreement(
    one: Peaks, other: Peaks, tolerance: float, shift_ms: int, slack_ms: float
) -> _Agreement:
    """Find the shift at which most peaks of one record meet a like peak of the other."""
    lags, near_ms = one.time_ms[:, None] - other.time_ms, _time_tolerance(one, other)
    are_alike = (np.abs(one.load[:, None] - other.load) <= tolerance) & (
        one.is_peak[:, None] == other.is_peak
    )
    may_meet = are_alike & (np.abs(lags - shift_ms) <= slack_ms)
    if len(found := np.sort(lags[may_meet])):
        votes = np.searchsorted(found, found + 2 * near_ms, "right") - np.arange(len(found))
        first = votes.argmax()
        shift_ms = int(found[first + votes[first] // 2])
    meet = may_meet & (np.abs(lags - shift_ms) <= near_ms)
    met = np.flatnonzero(meet.any(axis=1))
    possible = min(
        np.count_nonzero((times >= 0) & (times <= span.duration_ms))
        for times, span in ((one.time_ms - shift_ms, other), (other.time_ms + shift_ms, one))
    )
    others = other.load[meet[met].argmax(axis=1)]
    alike_each = np.count_nonzero(are_alike) / len(one.load)
    expected = alike_each * 2 * near_ms / max(other.duration_ms, 1)
    return _Agreement(shift_ms, one.load[met], others, int(possible), -math.expm1(-expected))


def _time_tolerance(one: Peaks, other: Peaks) -> float:
    slowest_hz = np.fmin(one.channel.rate_hz, other.channel.rate_hz)
    return float(np.fmax(_LEAST_TIME_TOLERANCE_MS, 1000 * _TIME_TOLERANCE_STEPS / slowest_hz))


def can_differ(one: ChannelRecord, other: ChannelRecord) -> bool:
    """Tell whether unlike loads would prove two flights, and not a fault or another filter."""
    a, b = one.tally, other.tally
    filters = {(each.channel.lowpass_millihertz, each.channel.gate) for each in (a, b)}
    return len(filters) == 1 and not (a.faults or b.faults or a.stuck_ms or b.stuck_ms)


def _are_calm(*both: Peaks) -> bool:
    """Tell whether the peaks are flight loads, sampled fast enough to be caught."""
    return all(
        each.channel.half_cycles / 2
        <= each.channel.seconds
        * min(_CALM_CYCLES_A_SECOND, each.channel.rate_hz / _LEAST_SAMPLES_A_CYCLE)
        for each in both
    )


def slow_parts(flight: Flight, name: str) -> Floats | None:
    """Return a signal's moving mean on an even grid: of all its samples, the even and the odd."""
    try:
        history = flight.history.load() if flight.history else None
    except DamagedHistory:
        return None
    if not history or history.channel != name or flight.seconds < _LEAST_COMMON_SECONDS:
        return None
    meter = Meter(history, flight.header, flight.channels[name].tally.channel)
    time, loads = meter.loads(_MOST_SAMPLES)
    grid = np.arange(0, time[-1], GRID_SECONDS)
    parts = slice(None), slice(0, None, 2), slice(1, None, 2)
    return np.array([_moving_mean(time[each], loads[each], grid) for each in parts])


def _moving_mean(time: Floats, loads: Floats, grid: Floats) -> Floats:
    loads = loads - loads.mean()
    area = np.concatenate([[0], np.cumsum(np.diff(time) * (loads[1:] + loads[:-1]) / 2)])
    before, after = (
        np.interp(grid + side * _SMOOTHING_SECONDS / 2, time, area) for side in (-1, 1)
    )
    return np.asarray((after - before) / _SMOOTHING_SECONDS)


def _correlation(one: Floats, other: Floats) -> float:
    return float(np.corrcoef(one, other)[0, 1]) if np.ptp(one) and np.ptp(other) else np.nan


def _correlations(one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """Return each shift in ms, and the correlation of what then overlaps. Too little gives NaN."""
    size = len(one) + len(other) - 1

    def sums(a: Floats, b: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(a, 2 * size) * np.fft.rfft(b[::-1], 2 * size))[:size]

    ones, others = np.ones(len(one)), np.ones(len(other))
    count, a, b = np.round(sums(ones, others)), sums(one, others), sums(ones, other)
    variances = (sums(one**2, others) - a**2 / count) * (sums(ones, other**2) - b**2 / count)
    least = max(_LEAST_COMMON_SECONDS / GRID_SECONDS, min(len(one), len(other)) / 2)
    is_known = (count >= least) & (variances > 1e-12)
    spread = np.sqrt(np.where(is_known, variances, np.nan))
    shifts_ms = 1000 * GRID_SECONDS * np.arange(1 - len(other), len(one), dtype=np.float64)
    return shifts_ms, (sums(one, other) - a * b / count) / spread
