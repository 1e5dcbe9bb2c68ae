"""The aircraft of a logbook, and the file that applies to each. Every command asks here."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from wingwear.aircraft.aircraft import Aircraft
from wingwear.fleet.kept_files import KeptFile
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.ownership import aircraft_names
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.flights.flight import Flight
from wingwear.warning import DataWarning

_NO_FILTER = {"lowpass_hz": 0.0, "gate": 0.0}


class Roster:
    """A file that is given overrules those that a store keeps. One with no name serves them all."""

    def __init__(self, logbook: Logbook, given: Aircraft, folder: Path | None = None) -> None:
        """`folder` is the store's, if the logbook's inputs do not tell."""
        self._logbook, self._given, self._kept = logbook, given, logbook.kept_files
        inputs = logbook.contents.inputs
        self._folder = folder or (inputs[0].parent if inputs else Path())
        self.described = sorted(self._kept.versions.keys() - {""})
        flown = {each.aircraft for each in (*logbook.flights, *logbook.unchosen, *logbook.flown)}
        flown |= logbook.unread_names()
        # Any aircraft may have flown the flights that name none.
        could_have = self.described if "" in flown or not flown else []
        self.names = sorted({*flown, *could_have} - {""})

    @property
    def only(self) -> str | None:
        """The name of its one aircraft, which may be empty. It is None if there are several."""
        return None if self.names[1:] else "".join(self.names)

    def file_of(self, name: str | None) -> KeptFile | None:
        if name is None or self._given.is_described:
            return None
        return self._kept.latest(name) or self._kept.latest("")

    def aircraft(self, name: str) -> Aircraft:
        found = file.aircraft(self._folder) if (file := self.file_of(name)) else self._given
        return found.named(name) if name and not found.name else found

    def warnings_of(self, name: str) -> list[DataWarning]:
        return list(file.warnings()) if (file := self.file_of(name)) else []

    def with_parts_on(self, name: str) -> Iterator[Aircraft]:
        """Yield the other aircraft whose kept files have a part that was fitted to this one."""
        for other in self.described:
            # Few files have fitted parts, and a large fleet's would take long to parse.
            if other != name and (file := self._kept.latest(other)) and "fitted" in file.text:
                aircraft = file.aircraft(self._folder)
                if name in {self._logbook.former_names.get(n, n) for n in aircraft.hosts}:
                    yield aircraft

    def as_described(self, name: str | None) -> tuple[Logbook, Aircraft]:
        """Count each flight by its own aircraft's file.

        Also returns the aircraft that is meant: the one of this `name`, or else the only one.
        """
        logbook = self._without_others_filters()
        if self._given.is_described or not self._kept.versions:
            return logbook.with_warnings(self._kept.differs_from(self._given)), self._given
        by_name: dict[str, list[Flight]] = defaultdict(list)
        for flight in logbook.flights:
            by_name[flight.aircraft or self.only or ""].append(flight)
        logbook = replace(logbook, as_counted=logbook.as_counted or logbook.flights)
        for each, flights in by_name.items():
            if self.file_of(each):
                logbook = _recounted(logbook, flights, self.aircraft(each))
        if (meant := name or self.only) is None or not self.file_of(meant):
            return logbook, self._given
        aircraft = self.aircraft(meant)
        return as_felt_on(logbook.with_warnings(self.warnings_of(meant)), aircraft), aircraft

    def _without_others_filters(self) -> Logbook:
        """A flight that was counted for another aircraft does not keep that one's filter."""
        logbook = self._logbook
        moved = [flight for flight in logbook.flights if flight.standing.was_moved]
        for name in aircraft_names(moved):
            own = [flight for flight in moved if flight.aircraft == name]
            logbook = _recounted(logbook, own, self.aircraft(name), _NO_FILTER)
        return logbook


def as_felt_on(logbook: Logbook, aircraft: Aircraft) -> Logbook:
    """Apply an aircraft's file to the flights with no name, and to those that its parts flew."""
    hosts = {"", *(logbook.former_names.get(name, name) for name in aircraft.hosts)} - {
        aircraft.name
    }
    shared = [flight for flight in logbook.as_counted if flight.aircraft in hosts]
    return _recounted(logbook, shared, aircraft) if shared else logbook


def _recounted(
    logbook: Logbook,
    some: list[Flight],
    aircraft: Aircraft,
    defaults: dict[str, float] | None = None,
) -> Logbook:
    """A flight is known again by the bytes of its record, which a recount leaves as they are."""
    errors, wanted = (
        list(logbook.errors),
        Wanted(aircraft, logbook.contents.overrides, defaults=defaults),
    )
    again: dict[int, Flight | None] = dict.fromkeys(id(each.data) for each in some)
    again.update((id(each.data), each) for each in recounted(some, wanted, errors))
    flights = (again.get(id(each.data), each) for each in logbook.flights)
    return replace(logbook, flights=list(filter(None, flights)), errors=list(dict.fromkeys(errors)))
