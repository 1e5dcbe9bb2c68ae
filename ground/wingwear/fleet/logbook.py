"""The flights that count, with what people have noted of them."""

import datetime
from collections import defaultdict
from dataclasses import dataclass, field, replace

from wingwear import text
from wingwear.errors import InputError
from wingwear.fleet import predicted
from wingwear.fleet.duplicates import distinct, same_flight
from wingwear.fleet.predicted import Prediction
from wingwear.fleet.store import Entry
from wingwear.flights.flight import Flight
from wingwear.flights.quality import DataWarning
from wingwear.flights.sources import Contents


@dataclass(frozen=True)
class Logbook:
    flights: list[Flight]
    warnings: list[DataWarning] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    excluded: list[tuple[Flight, str]] = field(default_factory=list)  # with the reason
    tags: dict[str, set[str]] = field(default_factory=dict)  # by flight id
    inspected: dict[str, str] = field(default_factory=dict)
    predictions: dict[tuple[str, str], Prediction] = field(default_factory=dict)  # by id and part

    @classmethod
    def of(cls, reading: Contents) -> "Logbook":
        found = distinct(reading.flights)
        reasons: dict[str, str] = {}
        tags: dict[str, set[str]] = defaultdict(set)
        inspected, predictions = {}, {}
        for entry in _on_counted_flights(reading, found.flights):
            if entry.action == "exclude":
                reasons[entry.flight] = entry.text
            elif entry.action == "restore":
                reasons.pop(entry.flight, None)
            elif entry.action == "inspected":
                inspected[entry.flight] = entry.text
            elif entry.action == predicted.ACTION:
                prediction = Prediction.of(entry)
                predictions[entry.flight, prediction.part] = prediction
            else:
                (set.add if entry.action == "tag" else set.discard)(tags[entry.flight], entry.text)
        flights = [f for f in found.flights if not reasons or f.id not in reasons]
        excluded = [(f, reasons[f.id]) for f in found.flights if reasons and f.id in reasons]
        warnings = reading.warnings + found.warnings
        warnings += [
            DataWarning("excluded", f.label, f"it is excluded: {reason}") for f, reason in excluded
        ]
        return cls(flights, warnings, reading.errors, excluded, dict(tags), inspected, predictions)

    def chosen(
        self,
        name: str | None = None,
        since: datetime.date | None = None,
        until: datetime.date | None = None,
        tags: tuple[str, ...] = (),
    ) -> "Logbook":
        """The flights of an aircraft, between two dates in UTC (both included), with all of some
        tags.
        """
        flights = [f for f in self.flights if name is None or f.header.aircraft == name]
        flights = [f for f in flights if not tags or self.tags.get(f.id, set()) >= set(tags)]
        warnings = list(self.warnings)
        if since or until:
            first, last = since or datetime.date.min, until or datetime.date.max
            warnings += [
                DataWarning("undated", f.label, "it has no date, and is left out")
                for f in flights
                if not f.start
            ]
            flights = [f for f in flights if f.start and first <= f.start.date() <= last]
        return replace(self, flights=flights, warnings=warnings)

    def require_flights(self) -> "Logbook":
        if not self.flights:
            causes = [str(warning) for warning in self.warnings if "no flight" in warning.text][:3]
            hint = "`wingwear flights` lists what the sources hold."
            raise InputError(" ".join(self.errors[:5] or ["no flight is selected.", *causes, hint]))
        return self


def find_flight(flights: list[Flight], wanted: str, source: str) -> Flight:
    """By its id, or the start of it."""
    found = [flight for flight in flights if wanted and flight.id.startswith(wanted.lower())]
    if len(found) != 1:
        raise InputError(
            f"{source}: {text.plural(len(found), 'flight')} there have an id that begins "
            f"{wanted!r}. "
            "`wingwear flights` shows the ids."
        )
    return found[0]


def _on_counted_flights(reading: Contents, counted: list[Flight]) -> list[Entry]:
    """An entry follows its flight, when another record of it comes to count instead."""
    if not reading.entries:
        return []
    noted = {entry.flight for entry in reading.entries} - {flight.id for flight in counted}
    replacements = {
        old.id: new.id
        for old in (flight for flight in reading.flights if flight.id in noted)
        for new in counted
        if same_flight(old, new)
    }
    return [
        replace(entry, flight=replacements.get(entry.flight, entry.flight))
        for entry in reading.entries
    ]
