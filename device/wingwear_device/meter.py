"""One channel from sample to tally: its backlog, its conditioning and its two counts."""

from wingwear_device.accumulator import Accumulator, words
from wingwear_device.backlog import START, Backlog
from wingwear_device.fine_counter import BLOCK, FineCounter
from wingwear_spec import conditioning
from wingwear_spec.record import Channel, Tally
from wingwear_spec.viper import ptr32

_conditioned = words(BLOCK)
_times = words(BLOCK)


class Counts:
    """The cycles of one channel, both on its load levels and with no scale."""

    def __init__(self) -> None:
        self.on_levels = Accumulator()
        self.unscaled = FineCounter()

    def copy_from(self, other: "Counts") -> None:
        self.on_levels.copy_from(other.on_levels)
        self.unscaled.copy_from(other.unscaled)


class Meter:
    """Counts every sample from `begin` to `end`."""

    def __init__(self, channel: Channel, capacity: int = 16) -> None:
        self.channel = channel
        self.backlog = Backlog(capacity)
        self.counting = False
        self.faults = 0
        self._state = words(conditioning.STATE_WORDS)
        self._counts = Counts()

    def begin(self, tally: Tally, elapsed_ms: int) -> None:
        conditioning.restore(self._state, tally, elapsed_ms)
        self._counts.on_levels.restore(tally)
        self._counts.unscaled.restore(tally)
        self.faults = tally.faults

    def make_room(self) -> None:
        """Count the backlog; on the ground, throw it away."""
        if self.counting:
            self._count(self._state, self._counts, START, self.backlog.end())
        self.backlog.drop_before(self.backlog.end())

    def end(self) -> None:
        self.make_room()
        self.counting = False

    def read(self) -> Tally:
        """Return the tally so far."""
        self.make_room()
        return self._tally(self._state, self._counts)

    def _tally(self, state: ptr32, counts: Counts) -> Tally:
        tally = conditioning.tally(state, self.channel)
        counts.on_levels.add_cycles_to(tally)
        counts.unscaled.add_cycles_to(tally)
        tally.faults = self.faults
        return tally

    def _count(self, state: ptr32, counts: Counts | None, start: int, stop: int) -> None:
        while start < stop:
            end = min(start + 2 * BLOCK, stop)
            kept = conditioning.condition(
                state, self.backlog.words, start, end, _conditioned, _times
            )
            if counts:
                counts.on_levels.feed(_conditioned, kept)
                counts.unscaled.feed(_conditioned, _times, kept)
            start = end
