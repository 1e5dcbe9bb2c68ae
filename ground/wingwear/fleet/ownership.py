"""Whose flights they are. Every command asks here, so that all take the same flights."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.flights.flight import Flight
from wingwear.warning import DataWarning, Kind


@dataclass(frozen=True)
class Owned:
    name: str  # that the aircraft's flights carry; empty if the flights of all are taken
    flights: list[Flight]
    warnings: list[DataWarning]


def flights_of(aircraft: Aircraft, flights: list[Flight]) -> Owned:
    """Take the flights that carry the aircraft's name, and those that carry none.

    An aircraft with no name takes them all. If every flight carries one other name, the aircraft is
    taken to be that one.
    """
    name, names = aircraft.name, {flight.aircraft for flight in flights}
    if not name:
        return Owned("", flights, [])
    if len(names) == 1 and not names & {name, ""}:
        message = f"no flight is of {name}, so those of {min(names)} are taken for it"
        return Owned(
            min(names), flights, [DataWarning(Kind.WHOSE_FLIGHTS, aircraft.source, message)]
        )
    message = "flights that name no aircraft are taken to be its own"
    warnings = (
        [DataWarning(Kind.WHOSE_FLIGHTS, name, message)] if "" in names and len(names) > 1 else []
    )
    return Owned(name, [flight for flight in flights if flight.aircraft in (name, "")], warnings)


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


def was_on_board(part: Part, flight: Flight, home: str) -> bool:
    """Tell whether a part flew. An undated flight counts if its aircraft ever carried the part."""
    aircraft = flight.aircraft or home
    if not (part.fitted or part.retired):
        return aircraft == home
    places = [(f.date, None if f.removed else f.aircraft or home) for f in part.fitted]
    places = (places or [(datetime.date.min, home)]) + [(part.retired or datetime.date.max, None)]
    if not (start := flight.start):
        return any(place == aircraft for _, place in places)
    return any(
        place == aircraft and since <= start.date() < until
        for (since, place), (until, _) in pairwise(places)
    )
