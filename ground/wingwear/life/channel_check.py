"""Whether an aircraft's flights have the channels that its limits are for, and in their units."""

from collections.abc import Iterator
from typing import NamedTuple, Self

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.flights.flight import Flight
from wingwear.flights.limits import LimitsOf
from wingwear.flights.quality import unit_warnings
from wingwear.warning import DataWarning, Kind


class ChannelCheck(NamedTuple):
    doubts: list[str]  # each is a reason why the aircraft cannot be cleared
    warnings: list[DataWarning]

    @classmethod
    def of(cls, flights: list[Flight], aircraft: Aircraft) -> Self:
        limits, warnings = LimitsOf(aircraft), unit_warnings(flights, aircraft)
        doubts = [*_without_limits(flights, limits), *map(str, warnings)]
        for name in limits.channels():
            lacking = sum(not _has_channel(flight, name) for flight in flights)
            if lacking == len(flights):
                doubts.append(f"{name} has a limit, but was counted on no flight.")
            elif lacking:
                message = f"its limits were not checked on {text.plural(lacking, 'flight')}"
                warnings.append(DataWarning(Kind.UNCHECKED_LIMIT, name, f"{message} without it"))
        return cls(doubts, [*warnings, *_on_others_accelerometers(flights, aircraft)])


def _on_others_accelerometers(flights: list[Flight], aircraft: Aircraft) -> Iterator[DataWarning]:
    for flight in (each for each in flights if each.standing.was_moved):
        if flight.header.imu not in (0, aircraft.settings.imu):
            message = (
                f"it was counted for another aircraft, from accelerometer {flight.header.imu}. "
                "Count its log again for this one"
            )
            yield DataWarning(Kind.OTHER_SETTINGS, flight.label, message)


def _without_limits(flights: list[Flight], limits: LimitsOf) -> Iterator[str]:
    if not (unset := [flight for flight in flights if not limits.are_set(flight)]):
        return
    names = text.some_of(sorted({flight.main_name for flight in unset}))
    doubt = f"Nobody has set both lower_limit and upper_limit for {names}"
    if all(flight.standing.was_moved for flight in unset):
        doubt += f" of this aircraft, and {unset[0].label} was counted for another"
    yield f"{doubt}, so no load can be called safe."


def _has_channel(flight: Flight, name: str) -> bool:
    """A file's section applies to a signal in any letter case."""
    return name in flight.channels or any(
        counted.casefold() == name.casefold()
        for each in (flight, *flight.standing.witnesses)
        for counted in each.channels
    )
