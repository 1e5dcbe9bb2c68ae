"""Finds where a signal is stuck, so that a method can leave that time out as it does a gap."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wingwear.arrays import Flags, Floats
from wingwear.flights.signal import Signal
from wingwear.warning import Kind, Note
from wingwear_spec.conditioning import STUCK_AFTER_MS, STUCK_AFTER_SAMPLES


class Stuck:
    """The spans in which an unfiltered signal keeps one value for longer than a live sensor can."""

    def __init__(self, signal: Signal) -> None:
        self._name = signal.name
        firsts = np.flatnonzero(np.diff(signal.values, prepend=np.nan))
        lasts = np.append(firsts[1:], len(signal.values)) - 1
        is_long = lasts - firsts > STUCK_AFTER_SAMPLES
        starts, ends = signal.time[firsts[is_long]], signal.time[lasts[is_long]]
        has_lasted = 1000 * (ends - starts) >= STUCK_AFTER_MS
        self._starts, self._ends = starts[has_lasted], ends[has_lasted]

    def at(self, time: Floats) -> Flags:
        """The first sample of a span may be a true one, and so is not stuck."""
        begun, ended = (np.searchsorted(each, time) for each in (self._starts, self._ends))
        return np.asarray(begun > ended)

    def left_out_of(self, signal: Signal) -> Signal:
        is_live = ~self.at(signal.time)
        return replace(signal, time=signal.time[is_live], values=signal.values[is_live])

    def notes(self) -> Iterator[Note]:
        if seconds := (self._ends - self._starts).sum():
            message = f"{self._name} never changes for {seconds:.0f} s, as if it were stuck"
            yield Kind.SENSOR_FAULT, f"{message}, so that time is left out"
