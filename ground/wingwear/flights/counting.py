"""Counts an open log: chooses the channel for its signal, and records its flights."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from wingwear.aircraft.aircraft import LOAD_KEYS, Aircraft
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.flights.flight import Flight
from wingwear.flights.recorder import record_flights
from wingwear.flights.request import Request
from wingwear.logs.log import Log, OtherSystem
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.rainflow.scale import round_scale
from wingwear.warning import DataWarning, Kind, warnings_about
from wingwear_spec.levels import STEPS
from wingwear_spec.record import Channel
from wingwear_spec.settings import LARGEST_SCALE_COUNT

_COUNTS_A_LEVEL = 10  # with fewer, rounding to counts would blur the levels
_LARGEST_MEASUREMENT = 1e30  # a larger number is damage, or a mark for no reading
_NARROWEST_SCALE = 1e-24  # a narrower one would need more decimals than a record may have
_SAMPLES_KEPT = 1 << 22  # a longer signal is read again after its range has been found


@dataclass(frozen=True)
class LogCount:
    flights: list[Flight]
    warnings: list[DataWarning]
    trace: Trace  # if the log is kept in memory, its chunks can be read again
    channel: Channel


def count_log(log: Log, request: Request) -> LogCount:
    try:
        trace = _counted_trace(log, request)
    except OtherSystem as other:
        if "system_id" not in request.must_apply:
            raise
        log.applied |= request.must_apply  # any option may have suited it
        warning = DataWarning(
            Kind.NO_FLIGHT, log.source, f"{other.cause}, so no flight of it is taken"
        )
        return LogCount([], [warning], Trace(log.source, []), request.aircraft.settings.channels[0])
    trace = replace(trace, imu=request.selection.imu) if "imu" in log.applied else trace
    if log.file.keep:
        trace = replace(trace, chunks=list(trace.chunks))
    settings = request.aircraft_for(trace).settings
    channel = settings.channels[0]
    log.applied |= {"whole", "system_id"} if trace.system_id else {"whole"}
    if trace.name != LOAD_FACTOR:
        trace, extent = _with_extent(trace, lambda: request.counted(log), log.file.keep)
        channel = channel_for(trace, extent, request.aircraft, request.overrides)
    if channel.lowpass_millihertz and not trace.is_timed:
        raise InputError(
            f"{trace.source}: it has no times, so it cannot be filtered. Give `rate=`."
        )
    is_whole = request.whole or not log.applied.isdisjoint({"start", "end"})
    flights = record_flights(trace, channel, settings, is_whole)
    if not flights:
        if is_whole or not trace.has_flight_state:
            raise _no_numbers(trace)
        if all(kind is not Kind.NO_FLIGHT for kind, _ in trace.notes):
            message = "no flight was found; `whole=True` counts every sample"
            trace.notes.append((Kind.NO_FLIGHT, message))
    return LogCount(flights, warnings_about(trace.source, trace.notes), trace, channel)


def _counted_trace(log: Log, request: Request) -> Trace:
    trace, wanted = request.counted(log), request.selection.system_id
    if "system_id" in request.must_apply and trace.system_id not in (0, wanted):
        raise OtherSystem(log.source, [trace.system_id])
    return trace


def extent_of(arrays: Iterable[Floats]) -> tuple[float, float]:
    """Return the lowest and the highest value that could be a measurement."""
    lowest, highest = math.inf, -math.inf
    for values in arrays:
        finite = values[np.abs(values) < _LARGEST_MEASUREMENT]
        lowest, highest = finite.min(initial=lowest), finite.max(initial=highest)
    return float(lowest), float(highest)


def channel_for(
    trace: Trace, extent: tuple[float, float], aircraft: Aircraft, overrides: dict[str, float]
) -> Channel:
    """Make the channel of a signal that is not nz. If it has no scale, it gets one that fits."""
    lowest, highest = extent
    if lowest > highest:
        raise _no_numbers(trace)
    name, section = aircraft.channel_section(trace.name)
    keys = section | overrides
    unit = trace.unit or str(keys.get("unit", ""))
    if described := aircraft.other_unit(name, unit):
        raise InputError(
            f"{trace.source}: {name} is in {unit}, but {aircraft.source} has it in {described}. "
            f'Convert it with `gain=` and `unit="{described}"`, or correct the unit in that file.'
        )
    if "min" not in keys or "max" not in keys:
        fit = round_scale(lowest, highest)
        keys = {"min": fit.min, "max": fit.max, **keys}
        scale = f"{keys['min']:g} to {keys['max']:g} {unit}".rstrip()
        message = (
            f"{name} is no load factor, so it has the scale that fits it, {scale}. To merge files, "
            "give all the same `min=` and `max=`"
        )
        trace.notes.append((Kind.FITTED_SCALE, message))
    largest = max(abs(lowest), abs(highest), *(abs(keys[key]) for key in LOAD_KEYS if key in keys))
    narrowest = STEPS * _COUNTS_A_LEVEL * largest / LARGEST_SCALE_COUNT
    if not (math.isfinite(largest) and keys["max"] - keys["min"] > narrowest > _NARROWEST_SCALE):
        raise InputError(
            f"{trace.source}: {name} spans {lowest:g} to {highest:g}, and a scale of "
            f"{keys['min']:g} to {keys['max']:g} is too narrow beside that. Widen it with `min=` "
            "and `max=`, or bring the signal nearer zero with `offset=`."
        )
    channel = aircraft.channel(name, unit, largest, keys)
    if "decimals" in section and name in aircraft.logged_channels:
        message = (
            f"decimals in [channels.{name}] has no effect, being for sensors on board. A logged "
            "signal keeps as many as its range allows. Leave it out"
        )
        trace.notes.append((Kind.UNUSED_OPTION, message))
    return channel


def _with_extent(
    trace: Trace, read_again: Callable[[], Trace], is_in_memory: bool
) -> tuple[Trace, tuple[float, float]]:
    """Find a signal's extent, and return a trace that is still to be read."""
    if is_in_memory:
        return trace, extent_of(chunk.values for chunk in trace.chunks)
    first, trace = trace.peek(_SAMPLES_KEPT)
    if sum(len(chunk.values) for chunk in first) < _SAMPLES_KEPT:
        return trace, extent_of(chunk.values for chunk in first)
    extent = extent_of(chunk.values for chunk in trace.chunks)
    return read_again(), extent


def _no_numbers(trace: Trace) -> InputError:
    return InputError(f"{trace.source}: no sample of {trace.name} is a number. Check `column=`.")
