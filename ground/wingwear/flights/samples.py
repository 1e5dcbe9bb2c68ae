"""Gathers the samples of one flight as they come, and makes its history of them."""

from typing import NamedTuple

import numpy as np

from wingwear.arrays import Bytes, Integers
from wingwear.flights.history import Block, History, pack, unpack
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import MISSING
from wingwear_spec.record import Channel, Header

MARGIN_US = 10_000_000  # of the time on the ground that is kept before and after a flight
BLOCK = 1 << 18  # samples that are compressed together
NO_PAIRS = np.zeros((0, 2), np.int64)
_OTHER_IMU_SAMPLES = 30_000
_OTHER_IMU_SHARE = 0.99  # of those samples, that another accelerometer must have to be kept


class Samples(NamedTuple):
    """Samples in a row. Each field has an item for each of them."""

    pairs: Integers  # its biased count, and the step that leads up to it
    time_us: Integers  # on the vehicle's clock
    elapsed_us: Integers  # on a clock with no jumps
    runs: Integers  # how many times the vehicle's clock has jumped
    other_imu: Integers  # another accelerometer's biased count, or MISSING
    faults: Bytes

    def part(self, start: int, stop: int | None = None) -> "Samples":
        return Samples._make(field[start:stop] for field in self)

    def followed_by(self, later: "Samples") -> "Samples":
        return Samples._make(np.append(self[at], later[at], axis=0) for at in range(len(self)))


class FlightSamples:
    """The samples of one flight, with a margin of the ground on either side."""

    def __init__(self, before: Integers) -> None:
        self.header = Header()
        self.before, self.after = before, NO_PAIRS
        self.samples = 0
        self.ground_samples = 0  # how many of the last ones followed the contact
        self.first = self.run = 0  # the first one's index in the trace, and its run of the clock
        self.began_us = self.ended_us = 0  # on a clock with no jumps
        self._blocks: list[Block] = []
        self._waiting: list[Integers] = []
        self._other_imu = np.zeros(0, np.int64)
        self._extent = JUMP, 0
        self._first_faults: dict[int, int] = {}  # the index at which each set of faults first came

    def feed(self, samples: Samples, index: int) -> None:
        """`index` is that of the first of them in the trace."""
        pairs = samples.pairs
        if not self.samples:
            self.first, self.run = index, int(samples.runs[0])
            self.began_us = int(samples.elapsed_us[0])
            self.header.clock_ms = int(samples.time_us[0]) // 1000
        self.ended_us = int(samples.elapsed_us[-1])
        if (room := _OTHER_IMU_SAMPLES - self.samples) > 0:
            self._other_imu = np.concatenate([self._other_imu, samples.other_imu[:room]])
        if samples.faults.any():
            for faults, at in zip(*np.unique(samples.faults, return_index=True), strict=True):
                self._first_faults.setdefault(int(faults), self.samples + int(at))
        self.samples += len(pairs)
        lowest = pairs[:, 0].min(where=pairs[:, 0] != MISSING, initial=self._extent[0])
        self._extent = int(lowest), int(pairs[:, 0].max(initial=self._extent[1]))
        self._waiting.append(pairs)
        if sum(map(len, self._waiting)) >= BLOCK:
            self.compress()

    def compress(self) -> None:
        pairs, self._waiting = np.concatenate([NO_PAIRS, *self._waiting]), []
        self._blocks += [Block.of(pairs[at : at + BLOCK]) for at in range(0, len(pairs), BLOCK)]

    def first_counts(self) -> Integers:
        """Return the biased counts at the start of a flight that has been closed."""
        counts = unpack(self._blocks[0].values) if self._blocks else NO_PAIRS[:, 0]
        return np.asarray(counts[counts != MISSING])

    def history(self, channel: Channel, readings: dict[str, Integers]) -> History:
        """`readings` has rows of values and times in microseconds, for the whole trace."""
        ours = {}
        for name, rows in readings.items():
            span = self.began_us - MARGIN_US, self.ended_us + MARGIN_US
            values, time_us = rows[slice(*np.searchsorted(rows[:, 1], span))].T
            if len(values):
                ours[name] = Block.of(np.column_stack([values, (time_us - self.began_us) // 1000]))
        contact, faults = self.samples - self.ground_samples, 0
        for bits, first in self._first_faults.items():
            faults |= bits if first < contact else 0
        has_other_imu = np.mean(self._other_imu != MISSING) > _OTHER_IMU_SHARE
        return History(
            channel=channel.name,
            decimals=channel.decimals,
            extent=self._extent if self._extent[1] else (1, 1),
            airborne=self._blocks,
            before=Block.of(self.before),
            after=Block.of(self.after),
            other_imu=pack(self._other_imu if has_other_imu else self._other_imu[:0]),
            readings=ours,
            contact=contact,
            faults=faults,
        )
