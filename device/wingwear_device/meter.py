"""One channel from sample to tally: its backlog, its conditioning and its two counts."""

from wingwear_device.accumulator import Accumulator, words
from wingwear_device.backlog import START, Backlog
from wingwear_device.fine_counter import BLOCK, FineCounter
from wingwear_spec import conditioning
from wingwear_spec.record import Channel, Tally
from wingwear_spec.viper import ptr32

_conditioned = words(BLOCK)
_times = words(BLOCK)


class _Counts:
    """The cycles of one channel, both on its load levels and with no scale."""

    def __init__(self) -> None:
        self.on_levels = Accumulator()
        self.unscaled = FineCounter()


class Meter:
    def __init__(self, channel: Channel, hold_ms: int = 0, rate_hz: int = 0) -> None:
        """The latest `hold_ms` of samples stay uncounted, at up to twice `rate_hz`."""
        self.channel = channel
        self.backlog = Backlog(16 + 2 * hold_ms * rate_hz // 1000)
        self.counting = False
        self.overrun = False
        self.faults = 0
        self._hold_us = 1000 * hold_ms
        self._state = words(conditioning.STATE_WORDS)
        self._counts = _Counts()
        self._with_held = _Counts() if hold_ms else None  # a copy, into which `read` counts

    def begin(self, tally: Tally, elapsed_ms: int) -> None:
        conditioning.restore(self._state, tally, elapsed_ms)
        self._counts.on_levels.restore(tally)
        self._counts.unscaled.restore(tally)
        self.faults = tally.faults
        self.overrun = False

    def make_room(self) -> None:
        """Count what is older than the hold; on the ground, throw it all away."""
        backlog = self.backlog
        stop = backlog.end()
        if self.counting:
            full = stop == len(backlog.words)
            stop = backlog.start_of_last(self._hold_us)
            if full and stop == START:
                self.overrun = True
                stop += 16
            self._count(self._state, self._counts, stop)
        backlog.drop_before(stop)

    def end(self, landed: bool) -> tuple[int, int]:
        """Stop counting. At a landing, leave the held samples out, and return their extremes."""
        self.make_room()
        self.counting = False
        backlog = self.backlog
        lowest = highest = 0
        if landed:
            for at in range(START, backlog.end(), 2):
                if value := backlog.words[at]:
                    lowest, highest = min(lowest or value, value), max(highest, value)
        else:
            self._count(self._state, self._counts, backlog.end())
        self.make_room()
        return lowest and lowest - conditioning.BIAS, highest and highest - conditioning.BIAS

    def progress(self) -> tuple[int, int]:
        """The samples and the milliseconds so far, held samples included."""
        self.make_room()
        state = self._state[:]
        self._count(state, None, self.backlog.end())
        return conditioning.samples(state), conditioning.elapsed_ms(state)

    def read(self) -> Tally:
        """Return the tally so far, with the held samples in it."""
        self.make_room()
        state, counts = self._state[:], self._with_held or self._counts
        if self._with_held:
            counts.on_levels.copy_from(self._counts.on_levels)
            counts.unscaled.copy_from(self._counts.unscaled)
            self._count(state, counts, self.backlog.end())
        tally = conditioning.tally(state, self.channel)
        counts.on_levels.add_cycles_to(tally)
        counts.unscaled.add_cycles_to(tally)
        tally.faults = self.faults
        return tally

    def _count(self, state: ptr32, counts: _Counts | None, stop: int) -> None:
        start = START
        while start < stop:
            end = min(start + 2 * BLOCK, stop)
            kept = conditioning.condition(
                state, self.backlog.words, start, end, _conditioned, _times
            )
            if counts:
                counts.on_levels.feed(_conditioned, kept)
                counts.unscaled.feed(_conditioned, _times, kept)
            start = end
