"""Finds the flights in a trace, with the monitor's own detector, and keeps the history of each."""

import hashlib
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wingwear.arrays import Flags, Integers
from wingwear.flights.clock import Dates, steps_of
from wingwear.flights.flight import Flight
from wingwear.flights.history import Block, History, pack
from wingwear.flights.meter import biased_counts, count_history
from wingwear.jit import kernel
from wingwear.logs.trace import LOAD_FACTOR, Chunk, Evidence, EvidenceKind, Trace
from wingwear.warning import Kind
from wingwear_spec import detector, record
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import MISSING
from wingwear_spec.record import Channel, Header
from wingwear_spec.settings import Settings

_MARGIN_US = 10_000_000  # of the time on the ground that is kept before and after a flight
_BLOCK = 1 << 18  # samples that are compressed together
_OTHER_IMU_SAMPLES = 30_000
_READING_MS = 500  # between the airspeeds, and the heights, that are kept
_READINGS = {"airspeed": EvidenceKind.AIRSPEED, "height": EvidenceKind.HEIGHT}
_NO_PAIRS = np.zeros((0, 2), np.int64)

_hear = kernel(detector.hear)


@kernel
def _hear_all(state: Integers, now_ms: Integers, evidence: Evidence) -> tuple[Flags, bool]:
    """Tell which evidence is a take-off or a landing, and whether the autopilot was overruled."""
    changes = np.zeros(len(evidence), np.bool_)
    overruled = False
    for at in range(len(evidence)):
        row, before = evidence[at], state[detector.AIRBORNE]
        _hear(state, now_ms[at], row["kind"], row["first"], row["second"])
        airborne = state[detector.AIRBORNE]
        changes[at] = airborne != before
        overruled |= state[detector.REPORT] == detector.IN_AIR and airborne == 0
    return changes, overruled


def record_flights(trace: Trace, channel: Channel, settings: Settings, whole: bool) -> list[Flight]:
    recorder = _Recorder(trace, channel, settings, whole or not trace.has_flight_state)
    if not whole and not trace.has_flight_state:
        message = "nothing in it tells flight from ground, so all of it is one flight"
        trace.notes.append((Kind.NO_FLIGHT_STATE, message))
    for chunk in trace.chunks:
        recorder.feed(chunk)
    return recorder.finish()


class _Take:
    """The samples of one flight as they come, with a margin of the ground on either side."""

    def __init__(self, before: Integers) -> None:
        self.header = Header()
        self.run = -1  # how many times the clock had jumped at the first sample
        self.first = 0  # that sample's index in the trace,
        self.began_us = self.ended_us = (
            0  # and the times of it and the last, on a clock with no jumps
        )
        self.after = _NO_PAIRS
        self._before = before
        self._blocks: list[Block] = []
        self._waiting: list[Integers] = []
        self._other_imu = np.zeros(0, np.int64)
        self._samples = 0
        self._extent = JUMP, 0

    def feed(self, pairs: Integers, other_imu: Integers | None) -> None:
        if other_imu is not None and len(self._other_imu) == self._samples:
            wanted = other_imu[: _OTHER_IMU_SAMPLES - self._samples]
            self._other_imu = np.concatenate([self._other_imu, wanted])
        self._samples += len(pairs)
        lowest = pairs[:, 0].min(where=pairs[:, 0] != MISSING, initial=self._extent[0])
        self._extent = int(lowest), int(pairs[:, 0].max(initial=self._extent[1]))
        self._waiting.append(pairs)
        if sum(map(len, self._waiting)) >= _BLOCK:
            self.compress()

    def compress(self) -> None:
        pairs, self._waiting = np.concatenate([_NO_PAIRS, *self._waiting]), []
        self._blocks += [Block.of(pairs[at : at + _BLOCK]) for at in range(0, len(pairs), _BLOCK)]

    def history(self, channel: Channel, readings: dict[str, Integers]) -> History:
        """`readings` has rows of values and times in microseconds, for the whole trace."""
        ours = {}
        for name, rows in readings.items():
            span = self.began_us - _MARGIN_US, self.ended_us + _MARGIN_US
            values, time_us = rows[slice(*np.searchsorted(rows[:, 1], span))].T
            if len(values):
                ours[name] = Block.of(np.column_stack([values, (time_us - self.began_us) // 1000]))
        return History(
            channel=channel.name,
            decimals=channel.decimals,
            extent=self._extent if self._extent[1] else (1, 1),
            airborne=self._blocks,
            before=Block.of(self._before),
            after=Block.of(self.after),
            other_imu=pack(self._other_imu),
            readings=ours,
        )


class _Recorder:
    def __init__(self, trace: Trace, channel: Channel, settings: Settings, whole: bool) -> None:
        self._trace = trace
        self._channel = channel
        self._settings = settings
        self._whole = whole
        self._detector = np.zeros(detector.STATE_WORDS, np.int64)
        detector.reset(self._detector, settings.takeoff_speed)
        _hear(self._detector, 0, detector.HEARTBEAT, 256 * trace.vehicle_type + trace.autopilot, 0)
        self._open = _Take(_NO_PAIRS) if whole else None
        self._closed: list[_Take] = []
        self._ground = _NO_PAIRS  # the latest samples since the last landing
        self._readings: dict[str, list[Integers]] = {name: [_NO_PAIRS] for name in _READINGS}
        self._digest = hashlib.sha256()
        self._last_time_us: int | None = None
        self._now_us = self._run = self._samples = 0
        self._dates = Dates()
        self._overruled = False

    def feed(self, chunk: Chunk) -> None:
        steps = steps_of(chunk.time_us, self._last_time_us)
        pairs = np.column_stack([biased_counts(chunk.values, self._channel.decimals), steps])
        other_imu = None if chunk.other_imu is None else biased_counts(chunk.other_imu, 3)
        self._digest.update(pairs[:, 0].astype("<i4").data)

        # The vehicle's clock and its jumps, before the first sample and after each.
        jumped = steps == JUMP
        now_us = np.cumsum(np.concatenate([[self._now_us], np.where(jumped, 0, steps)]))
        runs = np.cumsum(np.concatenate([[self._run], jumped]))
        self._dates.hear(chunk, self._last_time_us, runs)
        self._keep_readings(chunk.evidence, now_us)

        changes = self._changes(chunk, now_us)
        for at, (start, stop) in enumerate(pairwise([0, *changes, len(pairs)])):
            if at:
                self._take_off_or_land()
            if start < stop and (take := self._open):
                if take.run < 0:
                    take.run, take.first = int(runs[start + 1]), self._samples + start
                    take.began_us = int(now_us[start + 1])
                    take.header.clock_ms = int(chunk.time_us[start]) // 1000
                take.feed(pairs[start:stop], None if other_imu is None else other_imu[start:stop])
                take.ended_us = int(now_us[stop])
            elif start < stop:
                self._keep_ground(pairs[start:stop], now_us[start + 1 : stop + 1])
        self._now_us, self._run = int(now_us[-1]), int(runs[-1])
        self._samples += len(pairs)
        if len(pairs):
            self._last_time_us = int(chunk.time_us[-1])

    def finish(self) -> list[Flight]:
        self._close()
        boot_utc_ms = self._dates.finish(self._run)
        readings = {name: np.concatenate(rows) for name, rows in self._readings.items()}
        flights: list[Flight] = []
        for take in self._closed:
            header = self._header(take.header, len(flights) + 1)
            header.date(boot_utc_ms.get(take.run, 0))
            history = take.history(self._channel, readings)
            if flight := count_history(history, header, self._channel, self._trace.source):
                flights.append(replace(flight, first_sample=take.first))
        if self._overruled and not flights:
            message = (
                "the autopilot reported flying, but never at the take-off speed. If it did fly, "
                "lower takeoff_speed in the aircraft file's [flight] table"
            )
            self._trace.notes.append((Kind.NO_FLIGHT, message))
        return flights

    def _header(self, header: Header, number: int) -> Header:
        header.flags |= record.FROM_LOG | (record.WHOLE if self._whole else 0)
        header.origin, header.number = self._digest.hexdigest()[:16], number
        header.aircraft, header.system_id = self._settings.aircraft, self._trace.system_id
        header.imu = self._trace.imu
        if self._channel.name == LOAD_FACTOR and not self._whole:
            header.hold_ms = self._settings.touchdown_ms
        return header

    def _changes(self, chunk: Chunk, now_us: Integers) -> list[int]:
        """Let the detector hear the evidence. Returns where each take-off or landing is."""
        if self._whole:
            return []
        evidence = chunk.evidence[chunk.evidence["kind"] < EvidenceKind.BOOT_UTC]
        now_ms = now_us[evidence["after"]] // 1000 & JUMP
        changes, overruled = _hear_all(self._detector, now_ms, evidence)
        self._overruled |= overruled
        return list(map(int, evidence["after"][changes]))

    def _take_off_or_land(self) -> None:
        if self._open:
            self._open.header.flags |= record.LANDED
            self._open.header.contacts = 1
            self._close()
        else:
            self._open, self._ground = _Take(self._ground), _NO_PAIRS

    def _close(self) -> None:
        if self._open and self._open.run >= 0:
            self._open.compress()
            self._closed.append(self._open)
        self._open = None

    def _keep_ground(self, pairs: Integers, now_us: Integers) -> None:
        if self._closed:
            last = self._closed[-1]
            soon = pairs[: np.searchsorted(now_us, last.ended_us + _MARGIN_US)]
            last.after = np.concatenate([last.after, soon])[:_BLOCK]
        ground = np.concatenate([self._ground, pairs])[-_BLOCK:]
        elapsed = np.cumsum(ground[:, 1])
        self._ground = ground[np.searchsorted(elapsed, elapsed[-1] - _MARGIN_US) :]

    def _keep_readings(self, evidence: Evidence, now_us: Integers) -> None:
        for name, kind in _READINGS.items():
            rows = evidence[evidence["kind"] == kind]
            time_us = now_us[rows["after"]]
            is_due = np.diff(time_us // (1000 * _READING_MS), prepend=-1) > 0
            self._readings[name].append(np.column_stack([rows["first"], time_us])[is_due])
