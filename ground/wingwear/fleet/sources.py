"""Turns what a user names (logs, records, folders and stores) into flights."""

from dataclasses import dataclass, field
from pathlib import Path

from wingwear.aircraft import Aircraft
from wingwear.counting.flight import LARGEST_RECORD, Flight
from wingwear.counting.quality import Doubt
from wingwear.counting.recorder import record_flights
from wingwear.errors import InputError
from wingwear.fleet import store
from wingwear.readers import formats
from wingwear_spec import record


@dataclass(frozen=True)
class Request:
    """How to count a log."""

    aircraft: Aircraft
    whole: bool = False


@dataclass
class Reading:
    flights: list[Flight] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


def read(path: Path, request: Request) -> Reading:
    if path.is_dir():
        readings = [read(file, request) for file in sorted(path.iterdir())]
        flights = [flight for reading in readings for flight in reading.flights]
        return Reading(in_time_order(flights), [d for reading in readings for d in reading.doubts])
    with path.open("rb") as stream:
        start = stream.read(LARGEST_RECORD)
    if start.startswith(record.MAGIC):
        return Reading([Flight.decode(start, str(path))])
    if start.startswith(store.MAGIC):
        with store.Store(path) as opened:
            return Reading(in_time_order(opened.flights()))
    settings = request.aircraft.settings
    trace = formats.read(path, settings.imu)
    flights = record_flights(trace, settings.channels[0], settings, request.whole)
    if not flights:
        if request.whole:
            raise InputError(f"{path}: none of its samples is a number. Check the sensor.")
        trace.notes.append("no flight was found; --whole counts every sample")
    return Reading(flights, [Doubt(note, str(path), note) for note in trace.notes])


def in_time_order(flights: list[Flight]) -> list[Flight]:
    """A flight with no date stays behind the one that it followed."""
    keys: list[int] = []
    for flight in flights:
        keys.append(flight.header.utc_ms or (keys[-1] if keys else 0))
    return [flights[at] for at in sorted(range(len(flights)), key=keys.__getitem__)]
