"""Whose flights they are. Every command asks here, so that all take the same flights."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.errors import InputError
from wingwear.fleet.candidates import CLOCK_ERROR_MS
from wingwear.fleet.folded import all_lines_of
from wingwear.flights import listing
from wingwear.flights.flight import Flight, utc_of
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record

if TYPE_CHECKING:
    from wingwear.aircraft.part import Part
    from wingwear.fleet.logbook import Logbook

_ALWAYS, _NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Owned:
    name: str  # that the aircraft's flights carry; empty if the flights of all are taken
    flights: list[Flight]
    warnings: list[DataWarning]
    others: dict[str, list[Flight]] = field(default_factory=dict)  # that are left out, by name


def flights_of(aircraft: Aircraft, logbook: "Logbook") -> Owned:
    """Take the flights that carry the aircraft's name, and those that carry none.

    An aircraft with no name takes them all. If every flight carries one other name, and the logbook
    knows of no aircraft but that one, it is taken to be that one.
    """
    flights = logbook.flights
    name, names = aircraft.name, {flight.aircraft for flight in flights}
    if not name:
        return Owned("", flights, list(at_one_time(f for f in flights if f.aircraft)))
    if len(names) == 1 and not names & {name, ""} and logbook.known_names() <= names | {""}:
        message = f"no flight is of {name}, so those of {min(names)} are taken for it"
        warning = DataWarning(Kind.WHOSE_FLIGHTS, aircraft.source, message)
        return Owned(min(names), flights, [warning, *at_one_time(flights)])
    own: list[Flight] = []
    others: dict[str, list[Flight]] = defaultdict(list)
    for flight in flights:
        (own if flight.aircraft in (name, "") else others[flight.aircraft]).append(flight)
    warnings = [*at_one_time(own, name), *(_on_others(name, *each) for each in others.items())]
    if "" in names and len(names) > 1:
        message = "flights that name no aircraft are taken to be its own"
        warnings.append(DataWarning(Kind.WHOSE_FLIGHTS, name, message))
    return Owned(name, own, warnings, dict(others))


def _on_others(name: str, other: str, flights: list[Flight]) -> DataWarning:
    message = (
        f"{listing.total(flights)}, of {other} are left out. If that was its own name once, put it "
        "in former_names. `wingwear assign` moves single flights"
    )
    return DataWarning(Kind.OTHER_AIRCRAFT, name, message)


def at_one_time(flights: Iterable[Flight], name: str = "") -> Iterator[DataWarning]:
    """Warn where one aircraft is in the air twice at once. Unnamed flights are of `name`."""
    latest: dict[str, tuple[int, Flight]] = {}  # the one that ends last so far, and when
    for flight in sorted(flights, key=attrgetter("header.utc_ms")):
        header, aircraft = flight.header, flight.aircraft or name
        if not header.utc_ms or header.flags & record.TOTAL:
            continue
        end_ms, before = latest.get(aircraft) or (0, flight)
        if header.utc_ms + CLOCK_ERROR_MS < end_ms:
            message = (
                f"{aircraft or 'the aircraft'} cannot have flown this ({flight.id}) and "
                f"{before.label} ({before.id}) at once. Both count. Assign or exclude one"
            )
            yield DataWarning(Kind.WHOSE_FLIGHTS, flight.label, message)
        if header.end_utc_ms > end_ms:
            latest[aircraft] = header.end_utc_ms, flight


def renamed(flights: list[Flight], former_names: dict[str, str]) -> list[Flight]:
    if not former_names:
        return flights
    return [
        f.with_standing(aircraft=former_names[f.aircraft]) if f.aircraft in former_names else f
        for f in flights
    ]


def aircraft_names(flights: Iterable[Flight]) -> list[str]:
    return sorted({flight.aircraft for flight in flights} - {""})


def home_of_parts(aircraft: Aircraft, owned: Owned) -> str:
    """Name the aircraft that the file's parts are on. A part cannot be on a whole fleet."""
    if owned.name or not aircraft.parts:
        return owned.name
    if len(names := aircraft_names(owned.flights)) > 1:
        known = text.some_of(names)
        raise InputError(f"{aircraft.source}: give it a name, as these flights are of {known}.")
    return max(names, default="")


def spans_of(flight: Flight) -> list[tuple[datetime, datetime]]:
    """Return the earliest and the latest time at which each of its flights may have taken off.

    A total without lines gives one span for all. An undated flight gives none.
    """
    if not ((start := flight.start) and (end := flight.end)):
        return []
    if not flight.has(record.TOTAL):
        return [(start, start)]
    lines = all_lines_of(flight)
    if lines and all(line.utc_ms for line in lines):
        return [(utc_of(line.utc_ms),) * 2 for line in lines]
    return [(start, end - timedelta(milliseconds=1))]


class Whereabouts:
    """Which aircraft a part was on, and when."""

    def __init__(self, part: "Part", home: str, former_names: dict[str, str]) -> None:
        self._home, self._stays = home, None
        if part.fitted or part.retired:
            places = [
                (each.time, None if each.removed else each.aircraft or home) for each in part.fitted
            ] or [(_ALWAYS, home)]
            self._stays = [
                (place and former_names.get(place, place), since, until)
                for (since, place), (until, _) in pairwise(
                    [*places, (part.retired_at or _NEVER, None)]
                )
                if place is not None
            ]

    @property
    def aircraft(self) -> set[str]:
        return {self._home} if self._stays is None else {name for name, _, _ in self._stays}

    @property
    def now(self) -> str | None:
        """The aircraft that it is on at the end, or None if it has been removed or retired."""
        if self._stays is None:
            return self._home
        return next((name for name, _, until in self._stays if until == _NEVER), None)

    def flew(self, flight: Flight) -> bool:
        """An undated flight counts if its aircraft ever carried the part.

        A folded total counts whole if the part may have been on any of its flights.
        """
        if self._stays is None:
            return (flight.aircraft or self._home) == self._home
        stays, spans = self._on_the_aircraft_of(flight), spans_of(flight) or [(_ALWAYS, _NEVER)]
        return any(
            since <= last and first < until for since, until in stays for first, last in spans
        )

    def surely_flew_all(self, flight: Flight) -> bool:
        if self._stays is None:
            return self.flew(flight)
        stays, spans = self._on_the_aircraft_of(flight), spans_of(flight)
        return bool(spans) and all(
            any(since <= first and last < until for since, until in stays) for first, last in spans
        )

    def _on_the_aircraft_of(self, flight: Flight) -> list[tuple[datetime, datetime]]:
        name = flight.aircraft or self._home
        return [(since, until) for place, since, until in self._stays or [] if place == name]


def on_new_flights(
    new: list[Flight], every: list[Flight], asked: str | None
) -> Iterator[DataWarning]:
    """Say where flights that have just been counted may have gone to the wrong aircraft.

    `every` has all that the store has now, and `asked` is a name that the user gave.
    """
    ids = {flight.id for flight in new}
    earlier = [flight for flight in every if flight.id not in ids]
    names = aircraft_names(earlier)
    if asked and names and asked not in names and new:
        hint = text.suggest(asked, names).rstrip(".?")
        yield DataWarning(Kind.WHOSE_FLIGHTS, asked, f"it is new to this store. {hint}")
    if len(names) > 1 and (unnamed := [flight for flight in new if not flight.aircraft]):
        message = "with no name, they count against every aircraft until they are assigned"
        yield DataWarning(Kind.WHOSE_FLIGHTS, text.some_of([f.label for f in unnamed]), message)
    yield from _on_new_autopilots(new, earlier)


def _on_new_autopilots(new: list[Flight], earlier: list[Flight]) -> Iterator[DataWarning]:
    autopilots = defaultdict(set)
    for flight in (each for each in earlier if each.aircraft and each.header.vehicle):
        autopilots[flight.aircraft].add(flight.header.vehicle)
    for flight in (each for each in new if each.header.vehicle and each.aircraft in autopilots):
        if flight.header.vehicle not in autopilots[flight.aircraft]:
            message = (
                f"it counts for {flight.aircraft}, which has never flown with this autopilot. "
                "Assign it if it is another's"
            )
            yield DataWarning(Kind.WHOSE_FLIGHTS, flight.label, message)
