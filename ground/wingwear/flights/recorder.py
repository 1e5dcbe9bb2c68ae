"""Finds the flights in a trace, and makes the record of each, as the monitor does on board.

It shares the detector and the conditioning with the monitor, but works on whole arrays.
"""

import hashlib

import numpy as np

from wingwear.arrays import Flags, Floats, Integers
from wingwear.flights.clock import Dates, steps_of
from wingwear.flights.flight import Flight, pack_closed
from wingwear.jit import kernel
from wingwear.logs.trace import LOAD_FACTOR, Chunk, Evidence, EvidenceKind, Trace
from wingwear.rainflow.counter import Counter
from wingwear.rainflow.scale import Scale
from wingwear.warning import Kind
from wingwear_spec import conditioning, detector, record
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import BIAS, MISSING
from wingwear_spec.record import Channel, Header, Tally
from wingwear_spec.settings import Settings

_condition = kernel(conditioning.condition)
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
    return [flight for flight, _ in record_spans(trace, channel, settings, whole)]


def record_spans(
    trace: Trace, channel: Channel, settings: Settings, whole: bool
) -> list[tuple[Flight, range]]:
    """Return each flight, and which of the trace's samples were counted for it."""
    recorder = _Recorder(trace, channel, settings, whole or not trace.has_flight_state)
    if not whole and not trace.has_flight_state:
        message = "nothing in it tells flight from ground, so all of it is one flight"
        trace.notes.append((Kind.NO_FLIGHT_STATE, message))
    for chunk in trace.chunks:
        recorder.feed(chunk)
    return recorder.finish()


def conditioned(values: Floats, time_us: Integers, channel: Channel) -> Floats:
    """Round, filter and gate one flight's samples, just as counting does. NaN stays NaN."""
    pairs = _pairs(values, steps_of(time_us), channel)
    counts = np.empty(len(pairs), np.int64)
    kept = _condition(_new_state(channel), pairs.ravel(), 0, pairs.size, counts)
    loads = np.full(len(pairs), np.nan)
    loads[pairs[:, 0] != MISSING] = (counts[:kept] - BIAS) / 10.0**channel.decimals
    return loads


def to_counts(values: Floats, decimals: int) -> Floats:
    """Round to whole counts, a half away from zero. What cannot be a measurement becomes NaN."""
    with np.errstate(over="ignore", invalid="ignore"):
        counts: Floats = np.trunc(values * 10.0**decimals + np.copysign(0.5, values))
    counts[~(np.abs(counts) < BIAS)] = np.nan
    return counts


def _pairs(values: Floats, steps: Integers, channel: Channel) -> Integers:
    """Lay samples out as the conditioning takes them: a biased count and a step for each."""
    pairs = np.empty((len(values), 2), np.int64)
    pairs[:, 0] = np.nan_to_num(to_counts(values, channel.decimals) + BIAS, nan=MISSING)
    pairs[:, 1] = steps
    return pairs


def _new_state(channel: Channel) -> Integers:
    state = np.zeros(conditioning.STATE_WORDS, np.int64)
    conditioning.restore(state, Tally(channel), 0)
    return state


class _OpenFlight:
    """A flight between take-off and landing. Holds its latest samples back, as the monitor does."""

    def __init__(self, channel: Channel, hold_us: int) -> None:
        self.header = Header()
        self.run = -1  # how many times the clock had jumped at the first sample
        self.span = range(0)  # of the samples that have been counted
        self._channel = channel
        self._hold_us = hold_us
        self._held = np.empty((0, 2), np.int64)
        self._counter = Counter(Scale(channel.minimum + BIAS, channel.maximum + BIAS))
        self._state = _new_state(channel)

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
        counts = np.empty(len(pairs), np.int64)
        kept = _condition(self._state, pairs.ravel(), 0, pairs.size, counts)
        self._counter.feed(counts[:kept])
        self.span = range(self.span.start, self.span.stop + len(pairs))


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
        self._now_us = self._run = self._samples = 0
        self._dates = Dates()
        self._overruled = False

    def feed(self, chunk: Chunk) -> None:
        steps = steps_of(chunk.time_us, self._last_time_us)
        pairs = _pairs(chunk.values, steps, self._channel)
        self._digest.update(pairs[:, 0].astype("<i4").data)

        # The vehicle's clock and its jumps, before the first sample and after each.
        jumped = steps == JUMP
        now_us = np.cumsum(np.concatenate([[self._now_us], np.where(jumped, 0, steps)]))
        runs = np.cumsum(np.concatenate([[self._run], jumped]))
        self._dates.hear(chunk, self._last_time_us, runs)

        start = 0
        for stop in [*self._changes(chunk, now_us), None]:
            if self._open and len(pairs[start:stop]):
                if self._open.run < 0:
                    self._open.run = int(runs[start + 1])
                    self._open.span = range(self._samples + start, self._samples + start)
                    self._open.header.clock_ms = int(chunk.time_us[start]) // 1000
                self._open.feed(pairs[start:stop])
            if stop is not None:
                if self._open:
                    self._close(landed=True)
                else:
                    self._open = _OpenFlight(self._channel, self._hold_us)
                start = stop
        self._now_us, self._run = int(now_us[-1]), int(runs[-1])
        self._samples += len(pairs)
        if len(pairs):
            self._last_time_us = int(chunk.time_us[-1])

    def finish(self) -> list[tuple[Flight, range]]:
        self._close(landed=False)
        if self._overruled and not self._closed:
            message = (
                "the autopilot reported flying, but never at the take-off speed. If it did fly, "
                "lower takeoff_speed in the aircraft file's [flight] table"
            )
            self._trace.notes.append((Kind.NO_FLIGHT, message))
        boot_utc_ms = self._dates.finish(self._run)
        flights = []
        for number, (flight, tally) in enumerate(self._closed, start=1):
            header = flight.header
            header.flags |= record.FROM_LOG | (record.WHOLE if self._whole else 0)
            header.origin = self._digest.hexdigest()[:16]
            header.number = number
            header.aircraft = self._aircraft
            header.system_id = self._trace.system_id
            header.date(boot_utc_ms.get(flight.run, 0))
            flights.append((Flight.encode(header, [tally], self._trace.source), flight.span))
        return flights

    def _changes(self, chunk: Chunk, now_us: Integers) -> list[int]:
        """Let the detector hear the evidence. Returns where each take-off or landing is."""
        if self._whole:
            return []
        evidence = chunk.evidence[chunk.evidence["kind"] != EvidenceKind.BOOT_UTC]
        now_ms = now_us[evidence["after"]] // 1000 & JUMP
        changes, overruled = _hear_all(self._detector, now_ms, evidence)
        self._overruled |= overruled
        return list(evidence["after"][changes])

    def _close(self, landed: bool) -> None:
        if self._open:
            tally = self._open.close(landed)
            if tally.samples:
                self._closed.append((self._open, tally))
        self._open = None
