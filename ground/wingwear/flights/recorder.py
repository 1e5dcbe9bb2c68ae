"""From a trace to the records of its flights: the ground's twin of the monitor's recorder.

It shares the detector and the conditioning with the monitor, and differs in working on arrays.
"""

import hashlib

import numpy as np

from wingwear.arrays import Flags, Floats, Integers
from wingwear.flights.flight import Flight, pack_closed
from wingwear.jit import kernel
from wingwear.logs.trace import LOAD_FACTOR, Chunk, Evidence, EvidenceKind, Trace
from wingwear.rainflow.counter import Counter
from wingwear.rainflow.scale import Scale
from wingwear_spec import conditioning, detector, record
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import BIAS, MISSING
from wingwear_spec.record import Channel, Header, Tally
from wingwear_spec.settings import Settings

_condition = kernel(conditioning.condition)
_hear = kernel(detector.hear)


@kernel
def _hear_all(state: Integers, now_ms: Integers, evidence: Evidence) -> tuple[Flags, bool]:
    """Which evidence changes the detector's mind, and whether it ever doubted the autopilot."""
    changes = np.zeros(len(evidence), np.bool_)
    doubted = False
    for at in range(len(evidence)):
        row, before = evidence[at], state[detector.AIRBORNE]
        _hear(state, now_ms[at], row["kind"], row["first"], row["second"])
        airborne = state[detector.AIRBORNE]
        changes[at] = airborne != before
        doubted |= state[detector.REPORT] == detector.IN_AIR and airborne == 0
    return changes, doubted


def record_flights(trace: Trace, channel: Channel, settings: Settings, whole: bool) -> list[Flight]:
    recorder = _Recorder(trace, channel, settings, whole or not trace.has_flight_state)
    if not whole and not trace.has_flight_state:
        trace.notes.append("nothing in it tells flight from ground, so all of it is one flight")
    for chunk in trace.chunks:
        recorder.feed(chunk)
    return recorder.finish()


def to_counts(values: Floats, decimals: int) -> Floats:
    """Round to whole counts, a half away from zero. What cannot be a measurement becomes NaN."""
    with np.errstate(over="ignore", invalid="ignore"):
        counts: Floats = np.trunc(values * 10.0**decimals + np.copysign(0.5, values))
    counts[~(np.abs(counts) < BIAS)] = np.nan
    return counts


class _OpenFlight:
    """A flight between take-off and landing. Holds its latest samples back, as the monitor does."""

    def __init__(self, channel: Channel, hold_us: int) -> None:
        self.header = Header()
        self.era = -1  # how many times the clock had jumped at the first sample
        self._channel = channel
        self._hold_us = hold_us
        self._held = np.empty((0, 2), np.int64)
        self._counter = Counter(Scale(channel.minimum + BIAS, channel.maximum + BIAS))
        self._state = np.zeros(conditioning.STATE_WORDS, np.int64)
        conditioning.restore(self._state, Tally(channel), 0)

    def feed(self, pairs: Integers) -> None:
        pairs = np.concatenate([self._held, pairs])
        elapsed = np.cumsum(pairs[:, 1])
        old_enough = np.searchsorted(elapsed, elapsed[-1] - self._hold_us, side="right")
        self._count(pairs[:old_enough])
        self._held = pairs[old_enough:]

    def close(self, landed: bool) -> Tally:
        if landed:
            self.header.flags |= record.LANDED
            peak = int(self._held[:, 0].max(initial=MISSING))
            self.header.touchdown = peak and peak - BIAS
        else:
            self._count(self._held)
        self.header.duration_ms = conditioning.elapsed_ms(self._state)
        tally = conditioning.tally(self._state, self._channel)
        cycles = self._counter.cycles()
        tally.clipped = cycles.clipped
        tally.residue = bytes(cycles.residue)
        tally.closed_cycles = pack_closed(cycles)
        return tally

    def _count(self, pairs: Integers) -> None:
        conditioned = np.empty(len(pairs), np.int64)
        kept = _condition(self._state, pairs.ravel(), 0, pairs.size, conditioned)
        self._counter.feed(conditioned[:kept])


class _Recorder:
    def __init__(self, trace: Trace, channel: Channel, settings: Settings, whole: bool) -> None:
        self._trace = trace
        self._channel = channel
        self._aircraft = settings.aircraft
        self._whole = whole
        self._hold_us = 1000 * settings.touchdown_ms if channel.name == LOAD_FACTOR else 0
        self._detector = np.zeros(detector.STATE_WORDS, np.int64)
        detector.reset(self._detector, settings.takeoff_speed)
        _hear(self._detector, 0, detector.HEARTBEAT, 256 * trace.vehicle_type + trace.autopilot, 0)
        self._open = _OpenFlight(channel, 0) if whole else None
        self._closed: list[tuple[_OpenFlight, Tally]] = []
        self._digest = hashlib.sha256()
        self._last_time_us: int | None = None
        self._now_us = self._era = 0
        self._boot_utc_ms: dict[int, int] = {}  # by era
        self._doubted = False

    def feed(self, chunk: Chunk) -> None:
        counts = to_counts(chunk.values, self._channel.decimals)
        pairs = np.empty((len(counts), 2), np.int64)
        pairs[:, 0] = np.nan_to_num(counts + BIAS, nan=MISSING)
        pairs[:, 1] = steps = self._steps(chunk.time_us)
        self._digest.update(pairs[:, 0].astype("<i4").data)

        # The vehicle's clock and its jumps, before the first sample and after each.
        jumped = steps == JUMP
        now_us = np.cumsum(np.concatenate([[self._now_us], np.where(jumped, 0, steps)]))
        era = np.cumsum(np.concatenate([[self._era], jumped]))
        self._now_us, self._era = int(now_us[-1]), int(era[-1])

        start = 0
        for stop in [*self._changes(chunk, now_us, era), None]:
            if self._open and len(pairs[start:stop]):
                if self._open.era < 0:
                    self._open.era = int(era[start + 1])
                    self._open.header.clock_ms = int(chunk.time_us[start]) // 1000
                self._open.feed(pairs[start:stop])
            if stop is not None:
                if self._open:
                    self._close(landed=True)
                else:
                    self._open = _OpenFlight(self._channel, self._hold_us)
                start = stop

    def finish(self) -> list[Flight]:
        self._close(landed=False)
        if self._doubted and not self._closed:
            self._trace.notes.append(
                "the autopilot reported flying, but never at the take-off speed. If it did fly, "
                "lower takeoff_speed in the aircraft file's [flight] table"
            )
        flights = []
        for number, (flight, tally) in enumerate(self._closed, start=1):
            header = flight.header
            header.flags |= record.FROM_LOG | (record.WHOLE if self._whole else 0)
            header.origin = self._digest.hexdigest()[:16]
            header.number = number
            header.aircraft = self._aircraft
            header.system_id = self._trace.system_id
            header.date(self._boot_utc_ms.get(flight.era, 0))
            flights.append(Flight.encode(header, [tally], self._trace.source))
        return flights

    def _steps(self, time_us: Integers) -> Integers:
        if not len(time_us):
            return time_us
        last = time_us[0] - JUMP if self._last_time_us is None else self._last_time_us
        self._last_time_us = int(time_us[-1])
        steps = np.diff(time_us, prepend=last)
        steps[(steps < 0) & (steps > -(2**32))] += 2**32  # as the monitor, which sees 32 bits
        return np.where((steps < 0) | (steps > JUMP), JUMP, steps)

    def _changes(self, chunk: Chunk, now_us: Integers, era: Integers) -> list[int]:
        """Let the detector hear the evidence. Gives the samples before each take-off or landing."""
        evidence = chunk.evidence
        dates = evidence[evidence["kind"] == EvidenceKind.BOOT_UTC]
        boots = dates["first"].tolist()
        self._boot_utc_ms.update(zip(era[dates["after"]].tolist(), boots, strict=True))
        if self._whole:
            return []
        evidence = evidence[evidence["kind"] != EvidenceKind.BOOT_UTC]
        now_ms = now_us[evidence["after"]] // 1000 & JUMP
        changes, doubted = _hear_all(self._detector, now_ms, evidence)
        self._doubted |= doubted
        return list(evidence["after"][changes])

    def _close(self, landed: bool) -> None:
        if self._open:
            tally = self._open.close(landed)
            if tally.samples:
                self._closed.append((self._open, tally))
        self._open = None
