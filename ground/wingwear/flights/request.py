"""How a log is to be counted, and the settings that follow for the signal that it gives."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from wingwear.aircraft.aircraft import LOAD_KEYS, Aircraft
from wingwear.errors import InputError
from wingwear.flights.flight import Flight
from wingwear.flights.quality import DataWarning, round_scale
from wingwear.flights.recorder import record_flights
from wingwear.logs.log import Log, Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear_spec.record import Channel
from wingwear_spec.settings import LARGEST_SCALE_COUNT

_COUNTS_A_LEVEL = 10  # fewer, and rounding to counts would blur the levels


@dataclass(frozen=True)
class Request:
    aircraft: Aircraft
    whole: bool = False
    selection: Selection = field(default_factory=Selection)
    overrides: dict[str, float] = field(default_factory=dict)  # keys of a [channels] table

    def aircraft_for(self, trace: Trace) -> Aircraft:
        """With the options applied to nz, and the take-off speed that the format suggests."""
        aircraft = self.aircraft
        if "takeoff_speed" not in aircraft.tables.get("flight", {}):
            aircraft = aircraft.changed("flight", takeoff_speed=trace.takeoff_speed)
        if trace.name == LOAD_FACTOR:
            aircraft = aircraft.changed("channels", LOAD_FACTOR, **self.overrides)
        return aircraft


def count_log(log: Log, request: Request) -> tuple[list[Flight], list[DataWarning]]:
    trace = log.trace(request.selection)
    settings = request.aircraft_for(trace).settings
    channel = settings.channels[0]
    if trace.name != LOAD_FACTOR:
        channel = _other_channel(log.trace(request.selection), request, trace.notes)
    if channel.lowpass_millihertz and not trace.is_timed:
        raise InputError(f"{trace.source}: it has no times, so it cannot be filtered. Give --rate.")
    flights = record_flights(trace, channel, settings, request.whole)
    if not flights:
        if request.whole or not trace.has_flight_state:
            raise _no_numbers(trace)
        trace.notes.append("no flight was found; --whole counts every sample")
    return flights, warnings_of(trace)


def warnings_of(trace: Trace) -> list[DataWarning]:
    """A reader's notes, each once. Notes that differ only in their figures are of one kind."""
    notes = dict.fromkeys(trace.notes)
    return [DataWarning(re.sub(r"[-\d.,]+", "", note), trace.source, note) for note in notes]


def _other_channel(trace: Trace, request: Request, notes: list[str]) -> Channel:
    """The aircraft's channel of the signal's name, with a scale that fits if it has none."""
    lowest, highest = math.inf, -math.inf
    for chunk in trace.chunks:
        finite = chunk.values[np.abs(chunk.values) < 1e30]
        lowest, highest = finite.min(initial=lowest), finite.max(initial=highest)
    if lowest > highest:
        raise _no_numbers(trace)
    tables = request.aircraft.document.get("channels", {})
    name = next((name for name in tables if name.casefold() == trace.name.casefold()), trace.name)
    table = {**tables.get(name, {}), **request.overrides}
    unit = trace.unit or table.get("unit", "")
    if "min" not in table or "max" not in table:
        fit = round_scale(float(lowest), float(highest))
        table = {"min": fit.min, "max": fit.max, **table}
        notes.append(
            f"{name} is no load factor, so it has the scale that fits it, {table['min']:g} to "
            f"{table['max']:g} {unit}".rstrip()
            + ". To merge files, give all the same --min and --max"
        )
    largest = max(
        abs(lowest), abs(highest), *(abs(table[key]) for key in LOAD_KEYS if key in table)
    )
    if not (
        math.isfinite(largest)
        and table["max"] - table["min"]
        > 28 * _COUNTS_A_LEVEL * largest / LARGEST_SCALE_COUNT
        > 1e-24
    ):
        raise InputError(
            f"{trace.source}: {name} spans {lowest:g} to {highest:g}, and a scale of "
            f"{table['min']:g} to {table['max']:g} is too narrow beside that. Widen it with --min "
            "and --max, or bring the signal nearer zero with --offset."
        )
    return request.aircraft.channel(name, unit, largest, table)


def _no_numbers(trace: Trace) -> InputError:
    return InputError(f"{trace.source}: no sample of {trace.name} is a number. Check --column.")
