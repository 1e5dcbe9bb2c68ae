"""One channel from sample to tally: its backlog, its conditioning and its accumulator."""

from wingwear_device.accumulator import Accumulator, words
from wingwear_device.backlog import START, Backlog
from wingwear_spec import conditioning
from wingwear_spec.record import Channel, Tally
from wingwear_spec.viper import const, ptr32

_BLOCK = const(168)  # samples: all that the default backlog releases at once
_conditioned = words(_BLOCK)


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
        self._accumulator = Accumulator()

    def begin(self, tally: Tally, elapsed_ms: int) -> None:
        conditioning.restore(self._state, tally, elapsed_ms)
        self._accumulator.restore(tally)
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
            self._count(self._state, self._accumulator, stop)
        backlog.drop_before(stop)

    def end(self, landed: bool) -> int:
        """Stop counting. At a landing, leave the held samples out and give their peak."""
        self.make_room()
        self.counting = False
        backlog = self.backlog
        peak = 0
        if landed:
            for at in range(START, backlog.end(), 2):
                peak = max(peak, backlog.words[at])
        else:
            self._count(self._state, self._accumulator, backlog.end())
        self.make_room()
        return peak and peak - conditioning.BIAS

    def progress(self) -> tuple[int, int]:
        """The samples and the milliseconds so far, held samples included."""
        self.make_room()
        state = self._state[:]
        self._count(state, None, self.backlog.end())
        return conditioning.samples(state), conditioning.elapsed_ms(state)

    def read(self) -> Tally:
        """The tally so far. Held samples are counted for it, and then taken out again."""
        self.make_room()
        state, same_state = self._state[:], self._state[:]
        ahead, back = self._accumulator.fork(False), self._accumulator.fork(True)
        self._count(state, ahead, self.backlog.end())
        try:
            tally = conditioning.tally(state, self.channel)
            ahead.add_cycles_to(tally)
        finally:
            self._count(same_state, back, self.backlog.end())
        tally.faults = self.faults
        return tally

    def _count(self, state: ptr32, accumulator: Accumulator | None, stop: int) -> None:
        start = START
        while start < stop:
            end = min(start + 2 * _BLOCK, stop)
            kept = conditioning.condition(state, self.backlog.words, start, end, _conditioned)
            if accumulator:
                accumulator.feed(_conditioned, kept)
            start = end
