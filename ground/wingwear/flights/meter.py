"""Counts a flight's history with some settings, as the monitor counts its samples on board.

It shares the conditioning with the monitor, but works on whole arrays.
"""

import copy
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.flights.clock import steps_of
from wingwear.flights.flight import Flight
from wingwear.flights.grouping import Grouper
from wingwear.flights.history import History
from wingwear.flights.packing import pack_closed
from wingwear.flights.signal_faults import flat_tops, frozen_ms
from wingwear.jit import kernel, small_kernel
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.rainflow.counter import Counter
from wingwear.rainflow.scale import Scale
from wingwear_spec import conditioning, record
from wingwear_spec.conditioning import BIAS, MISSING
from wingwear_spec.record import Channel, Header, Tally

_condition = small_kernel(conditioning.condition)


def count_history(history: History, header: Header, channel: Channel, source: str) -> Flight | None:
    """Make a flight's record. It is None if the flight is a hop, which is all touchdown.

    The header says whose flight it is, and for how long a touchdown is held out of the count.
    """
    meter = Meter(history, header, channel)
    counter = Counter(Scale(channel.minimum + BIAS, channel.maximum + BIAS))
    grouper = Grouper(meter.extent)
    for values, times_ms in meter.conditioned():
        counter.feed(values)
        grouper.feed(values, times_ms)
    if not (tally := conditioning.tally(meter.state, channel)).samples:
        return None
    tally.faults = history.faults
    touchdown = meter.held[meter.held[:, 0] != MISSING, 0] - BIAS
    if meter.flat_tops & {tally.lowest, tally.highest} or flat_tops(np.append(1000, touchdown)):
        tally.faults |= record.SATURATED
    tally.stuck_ms = max(tally.stuck_ms, min(meter.frozen_ms, tally.covered_ms))
    if tally.stuck_ms and channel.name != LOAD_FACTOR and not header.flags & record.WHOLE:
        tally.faults |= record.STUCK  # a gauge may rest on a rig, but not in the air
    cycles = counter.cycles()
    tally.clipped, tally.residue = cycles.clipped, bytes(cycles.residue)
    tally.closed_cycles = pack_closed(cycles)
    grouper.add_cycles_to(tally)
    header = copy.copy(header)
    header.duration_ms = conditioning.elapsed_ms(meter.state)
    header.touchdown = header.touchdown_lowest = 0
    if len(touchdown):
        header.add_touchdown(int(touchdown.min()), int(touchdown.max()), 0)
    header.date(0)
    return replace(Flight.encode(header, [tally], source), history=history)


class Meter:
    """Takes a history through the filter and the gate, and holds its touchdown back."""

    def __init__(self, history: History, header: Header, channel: Channel) -> None:
        self.state = _new_state(channel)
        self.held = np.empty((0, 2), np.int64)
        self._history, self._decimals = history, channel.decimals
        self.flat_tops: set[int] = set()  # the counts at which the sensor may have saturated
        self.frozen_ms = 0
        self._is_in_the_air = not header.flags & record.WHOLE
        holds = bool(header.flags & record.LANDED and header.hold_ms)
        self._hold_us = header.least_touchdown_us() if holds else 0
        self._contact = history.contact if holds else sys.maxsize
        lowest, highest = self._in_own_counts(np.array(history.extent)).tolist()
        self.extent = lowest, highest

    def conditioned(self) -> Iterator[tuple[Integers, Integers]]:
        """Yield biased counts, and their times in ms after the take-off."""
        counted = 0
        for block in self._history.blocks():
            block[:, 0] = self._in_own_counts(block[:, 0])
            pairs = np.concatenate([self.held, block])
            elapsed = np.cumsum(pairs[:, 1])
            old_enough = int(np.searchsorted(elapsed, elapsed[-1] - self._hold_us, side="right"))
            old_enough = min(old_enough, self._contact - counted)
            self.held, counted = pairs[old_enough:], counted + old_enough
            if self._history.channel == LOAD_FACTOR:
                self.flat_tops |= flat_tops(pairs[:old_enough, 0] - BIAS)
                self.frozen_ms += frozen_ms(pairs, old_enough) if self._is_in_the_air else 0
            yield _conditioned(self.state, pairs[:old_enough])

    def loads(self, most: float = np.inf) -> tuple[Floats, Floats]:
        """Return the seconds after the take-off and the loads, stopping soon after `most`."""
        blocks: list[tuple[Integers, Integers]] = []
        for block in self.conditioned():
            blocks.append(block)
            if sum(len(values) for values, _ in blocks) >= most:
                break
        values, times_ms = map(np.concatenate, zip(*blocks, strict=True))
        return times_ms / 1000, (values - BIAS) / 10.0**self._decimals

    def _in_own_counts(self, biased: Integers) -> Integers:
        """A scale that is much wider than the first one needs coarser counts."""
        if self._decimals == self._history.decimals:
            return biased
        return biased_counts(_unbiased(biased), self._decimals - self._history.decimals)


def conditioned(values: Floats, time_us: Integers, channel: Channel) -> Floats:
    """Round, filter and gate one flight's samples, just as counting does. NaN stays NaN."""
    pairs = np.column_stack([biased_counts(values, channel.decimals), steps_of(time_us)])
    counts, _ = _conditioned(_new_state(channel), pairs)
    loads = np.full(len(pairs), np.nan)
    loads[pairs[:, 0] != MISSING] = (counts - BIAS) / 10.0**channel.decimals
    return loads


def to_counts(values: Floats, decimals: int) -> Floats:
    """Round to whole counts, a half away from zero. What cannot be a measurement becomes NaN."""
    return _unbiased(biased_counts(values, decimals))


def _unbiased(biased: Integers) -> Floats:
    return np.where(biased == MISSING, np.nan, biased - BIAS)


def biased_counts(values: Floats, decimals: int) -> Integers:
    """Return samples as the conditioning takes them."""
    biased = np.empty(len(values), np.int64)
    _round(np.require(values, np.float64, ["C", "A", "W"]), 10.0**decimals, biased)
    return biased


@kernel
def _round(values: Floats, factor: float, biased: Integers) -> None:
    for at in range(len(values)):
        count = np.trunc(values[at] * factor + np.copysign(0.5, values[at]))
        biased[at] = np.int64(count) + BIAS if abs(count) < BIAS else MISSING


def _conditioned(state: Integers, pairs: Integers) -> tuple[Integers, Integers]:
    values, times_ms = np.empty(len(pairs), np.int64), np.empty(len(pairs), np.int64)
    kept = _condition(state, pairs.ravel(), 0, pairs.size, values, times_ms)
    return values[:kept], times_ms[:kept]


def _new_state(channel: Channel) -> Integers:
    state = np.zeros(conditioning.STATE_WORDS, np.int64)
    conditioning.restore(state, Tally(channel), 0)
    return state
