"""Finds the flights in a trace, with the monitor's own detector, and keeps the history of each."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wingwear import text
from wingwear.arrays import Flags, Floats, Integers
from wingwear.flights.clock import Dates, steps_of
from wingwear.flights.detection import Detection, Event
from wingwear.flights.flight import Flight
from wingwear.flights.meter import biased_counts, count_history
from wingwear.flights.samples import BLOCK, MARGIN_US, NO_PAIRS, FlightSamples, Samples
from wingwear.logs import trace as traces
from wingwear.logs.trace import LOAD_FACTOR, Chunk, Evidence, EvidenceKind, Trace
from wingwear.warning import Kind, Note
from wingwear_spec import detector, evidence, record
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import BIAS
from wingwear_spec.record import Channel, Header
from wingwear_spec.settings import Settings

_READING_MS = 500  # between the airspeeds, and the heights, that are kept; peaks of speed are too
_READINGS = {"airspeed": EvidenceKind.AIRSPEED, "height": EvidenceKind.HEIGHT}
_NOTHING = Chunk(NO_PAIRS[:, 0], NO_PAIRS[:, 0], np.zeros(0), np.zeros(0, traces.EVIDENCE))
_LEAST_TAXI_SECONDS = 5  # that are worth a note
_UPRIGHT_MILLI_G = 900  # a sensor that rests below this is tilted by more than 25 degrees
_ASKEW_MILLI_G = 500  # and one that averages less than this, by more than 60


def record_flights(trace: Trace, channel: Channel, settings: Settings, whole: bool) -> list[Flight]:
    recorder = _Recorder(trace, channel, settings, whole or not trace.has_flight_state)
    if not whole and not trace.has_flight_state:
        message = "nothing in it tells flight from ground, so all of it is one flight"
        trace.notes.append((Kind.NO_FLIGHT_STATE, message))
    for chunk in trace.chunks:
        recorder.feed(chunk)
    return recorder.finish()


def _milli_g(load_factor: Floats) -> Integers:
    return biased_counts(load_factor, decimals=3)


def _peaks_between(readings: Integers, is_kept: Flags) -> Integers:
    """Find the highest reading between each two that are kept, where it is above them both."""
    kept, span = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1
    highest = np.lexsort((-readings, span))[kept]
    following = np.append(kept[1:], kept[-1])
    return np.asarray(highest[readings[highest] > np.maximum(readings[kept], readings[following])])


def _resting_milli_g(flown: FlightSamples) -> float:
    """Return the load factor before the take-off, or NaN if that was not logged."""
    return float(np.median(flown.before[:, 0])) - BIAS if len(flown.before) else np.nan


def _is_askew(flown: FlightSamples) -> bool:
    """Tell whether a load factor averages far below 1 g, unless it is seen to rest at 1 g."""
    if _resting_milli_g(flown) >= _UPRIGHT_MILLI_G or not len(counts := flown.first_counts()):
        return False
    return bool(counts.mean() - BIAS < _ASKEW_MILLI_G)


class _Recorder:
    def __init__(self, trace: Trace, channel: Channel, settings: Settings, whole: bool) -> None:
        self._trace = trace
        self._channel = channel
        self._settings = settings
        self._detection = None if whole else Detection(trace, settings.takeoff_speed)
        self._open = FlightSamples(NO_PAIRS) if whole else None
        self._closed: list[FlightSamples] = []
        self._ground = NO_PAIRS  # the latest samples since the last landing
        self._readings: dict[str, list[Integers]] = {name: [NO_PAIRS] for name in _READINGS}
        self._digest = hashlib.sha256()
        self._last_time_us: int | None = None
        self._elapsed_us = self._run = 0
        self._dates = Dates()
        self._decided = 0  # samples that have gone to a flight or to the ground,
        self._undecided = self._samples_of(_NOTHING)  # and those that may still go to either

    def feed(self, chunk: Chunk, is_last: bool = False) -> None:
        samples = self._undecided.followed_by(self._samples_of(chunk))
        start, stop = 0, len(samples.pairs)
        if self._detection:
            new = len(self._undecided.pairs)
            for event in self._detection.events(samples.pairs, new, chunk.evidence, is_last):
                self._keep(samples.part(start, event.sample))
                self._take_off_or_land(event)
                start = event.sample
            stop = stop if is_last else max(stop - self._detection.undecided, start)
        self._keep(samples.part(start, stop))
        self._undecided = samples.part(stop)

    def finish(self) -> list[Flight]:
        self.feed(_NOTHING, is_last=True)
        if self._open and self._detection:
            self._open.header.overruled_ms = self._detection.overruled_ms
        self._close()
        boot_utc_ms = self._dates.finish(self._run)
        readings = {name: np.concatenate(rows) for name, rows in self._readings.items()}
        flights: list[Flight] = []
        for flown in self._closed:
            header = self._header(flown.header, len(flights) + 1)
            header.date(boot_utc_ms.get(flown.run, 0))
            history = flown.history(self._channel, readings)
            if self._should_read_1_g and _is_askew(flown):
                history = replace(history, faults=history.faults | record.ASKEW)
            if flight := count_history(history, header, self._channel, self._trace.source):
                flights.append(replace(flight, first_sample=flown.first))
        self._trace.notes.extend([*self._notes_on_taxiing(bool(flights)), *self._notes_on_tilt()])
        return flights

    def _samples_of(self, chunk: Chunk) -> Samples:
        """Also note what a chunk says of the date, the airspeed and the height."""
        steps = steps_of(chunk.time_us, self._last_time_us)
        counts = biased_counts(chunk.values, self._channel.decimals)
        first = counts if chunk.first_values is None else _milli_g(chunk.first_values)
        self._digest.update(first.astype("<i4").data)

        # The vehicle's clock and its jumps, before the first sample and after each.
        jumped = steps == JUMP
        elapsed_us = np.cumsum(np.concatenate([[self._elapsed_us], np.where(jumped, 0, steps)]))
        runs = np.cumsum(np.concatenate([[self._run], jumped]))
        self._dates.hear(chunk, self._last_time_us, runs)
        self._keep_readings(chunk.evidence, elapsed_us)
        self._elapsed_us, self._run = int(elapsed_us[-1]), int(runs[-1])
        if len(steps):
            self._last_time_us = int(chunk.time_us[-1])
        other_imu = chunk.other_imu
        return Samples(
            pairs=np.column_stack([counts, steps]),
            time_us=chunk.time_us,
            elapsed_us=elapsed_us[1:],
            runs=runs[1:],
            other_imu=np.zeros_like(counts) if other_imu is None else _milli_g(other_imu),
            faults=np.zeros(len(counts), np.uint8) if chunk.faults is None else chunk.faults,
        )

    def _header(self, header: Header, number: int) -> Header:
        header.flags |= record.FROM_LOG | (0 if self._detection else record.WHOLE)
        header.origin, header.number = self._digest.hexdigest()[:16], number
        header.aircraft, header.system_id = self._settings.aircraft, self._trace.system_id
        header.imu, header.vehicle = self._trace.imu, self._trace.vehicle
        if self._channel.name == LOAD_FACTOR and self._detection:
            header.hold_ms = self._settings.touchdown_ms
        return header

    def _take_off_or_land(self, event: Event) -> None:
        if event.what & detector.LANDING and (flown := self._open):
            flown.header.flags |= event.landing_flags
            flown.header.contacts, flown.header.overruled_ms = 1, event.overruled_ms
            flown.ground_samples = event.ground_samples
            self._close()
        if event.what & detector.TAKEOFF:
            self._open, self._ground = FlightSamples(self._ground), NO_PAIRS
            self._open.header.flags = event.takeoff_flags

    def _close(self) -> None:
        if self._open and self._open.samples:
            self._open.compress()
            self._closed.append(self._open)
        self._open = None

    def _keep(self, samples: Samples) -> None:
        if len(samples.pairs) and self._open:
            self._open.feed(samples, self._decided)
        elif len(samples.pairs):
            self._keep_ground(samples)
        self._decided += len(samples.pairs)

    def _keep_ground(self, samples: Samples) -> None:
        if self._closed:
            last = self._closed[-1]
            soon = np.searchsorted(samples.elapsed_us, last.ended_us + MARGIN_US)
            last.after = np.concatenate([last.after, samples.pairs[:soon]])[:BLOCK]
        ground = np.concatenate([self._ground, samples.pairs])[-BLOCK:]
        elapsed = np.cumsum(ground[:, 1])
        self._ground = ground[np.searchsorted(elapsed, elapsed[-1] - MARGIN_US) :]

    def _keep_readings(self, heard: Evidence, elapsed_us: Integers) -> None:
        for name, kind in _READINGS.items():
            rows = traces.of_kind(heard, kind)
            time_us = elapsed_us[rows["after"]]
            is_due = np.diff(time_us // (1000 * _READING_MS), prepend=-1) > 0
            if kind is EvidenceKind.AIRSPEED and len(rows):
                is_due[_peaks_between(rows["first"], is_due)] = True
            self._readings[name].append(np.column_stack([rows["first"][is_due], time_us[is_due]]))

    def _notes_on_taxiing(self, has_flights: bool) -> Iterator[Note]:
        if not self._detection:
            return
        seconds = self._detection.taxi_seconds
        said = f"the autopilot said that it flew for {text.duration(seconds)}"
        if evidence.is_surface_vehicle(self._trace.vehicle_type):
            yield Kind.NO_FLIGHT, "it is the log of a rover or a boat, so it has no flight"
        elif seconds >= _LEAST_TAXI_SECONDS and has_flights:
            yield Kind.TAXIED, f"{said} in which it was on the ground, and was overruled"
        elif seconds >= _LEAST_TAXI_SECONDS:
            message = (
                f"{said}, and was overruled, since it was disarmed or neither climbed nor reached "
                "its take-off speed. If it did fly, lower takeoff_speed in the aircraft file's "
                "[flight] table, or count every sample with `whole=True`"
            )
            yield Kind.NO_FLIGHT, message

    @property
    def _should_read_1_g(self) -> bool:
        """A tailsitter's wing carries nothing while it stands or hovers."""
        trace = self._trace
        stands_on_its_tail = evidence.wing_axis(trace.vehicle_type, evidence.PX4) != "z"
        return trace.name == LOAD_FACTOR and not stands_on_its_tail

    def _notes_on_tilt(self) -> Iterator[Note]:
        """An aircraft may rest at any angle, so its flight must show the tilt too."""
        if not (self._trace.autopilot and self._should_read_1_g):
            return
        for flown in self._closed:
            if not (rest := _resting_milli_g(flown)) < _UPRIGHT_MILLI_G:
                continue
            if len(counts := flown.first_counts()) and np.median(counts) - BIAS < _UPRIGHT_MILLI_G:
                message = (
                    f"nz reads {rest / 1000:.2f} g at rest, and too little in flight, so the "
                    "accelerometer is tilted or its axis is not the wing's. Name the right axis in "
                    "the aircraft file's [channels.nz], and set the autopilot's orientation"
                )
                yield Kind.TILTED, message
                return
