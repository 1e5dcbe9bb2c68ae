"""The flights that a command works on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, overload

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.fleet import ownership
from wingwear.fleet.logbook import Logbook
from wingwear.flights import listing
from wingwear.flights.entry import Entry
from wingwear.flights.flight import Flight
from wingwear.flights.quality import flight_warnings
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.results import Block, Result, result
from wingwear.warning import DataWarning, Kind

if TYPE_CHECKING:
    from wingwear.spectra.merging import Spectrum


@result
class Flights(Result, Sequence[Flight]):
    """A sequence of `Flight`, as `read` returns it. Each flight is in it once.

    It can be sliced, and given to any function in the place of its sources. So can a list of some
    of its flights, but a list knows nothing of the `errors`, or of the flights that are not in it.

    >>> flights = ww.read("logs")
    >>> len(flights), flights[-1].source, len(flights[:2])
    (5, 'logs/4.log', 2)
    """

    flights: Sequence[Flight]
    logbook: Logbook  # it has other aircraft's flights too, which a part that has moved needs
    aircraft: Aircraft

    @classmethod
    def of(cls, logbook: Logbook, aircraft: Aircraft, **more: Any) -> Self:
        owned = ownership.flights_of(aircraft, logbook)
        warnings = logbook.warnings + owned.warnings + flight_warnings(owned.flights, aircraft)
        warnings += [each.warning() for each in logbook.unread_of(owned.name)]
        return cls(
            tuple(owned.flights),
            logbook,
            aircraft,
            **more,
            warnings=warnings,
            errors=logbook.errors,
            inputs=[*logbook.contents.inputs, *aircraft.files],
        )

    def __len__(self) -> int:
        return len(self.flights)

    def __iter__(self) -> Iterator[Flight]:
        return iter(self.flights)

    @overload
    def __getitem__(self, index: int) -> Flight: ...
    @overload
    def __getitem__(self, index: slice) -> "Flights": ...
    def __getitem__(self, index: int | slice) -> "Flight | Flights":
        if not isinstance(index, slice):
            return self.flights[index]
        chosen = list(self.flights[index])
        kept = set(map(id, chosen))
        logbook = self.logbook.where(lambda flight: id(flight) in kept)
        return Flights.of(replace(logbook, flights=chosen), self.aircraft)

    def spectrum(self, kind: str = "sum", **options: Any) -> "Spectrum":
        """Merge the flights into a load spectrum. `spectra.merge` gives the kinds and the options.

        >>> ww.read("logs").spectrum("wenv").per_hour
        True
        """
        from wingwear.spectra.merging import merge

        return merge(self, kind=kind, **options)

    def required(self) -> Self:
        if not self.flights:
            raise self.logbook.no_flight()
        return self

    def to_store(self) -> tuple[list[Flight], list[Entry]]:
        """Return the records that these flights stand on, and the entries about those records."""
        logbook, names = self.logbook, {"", *(f.aircraft for f in self.flights), self.aircraft.name}
        flights = [*self.flights, *logbook.flown] if logbook.unchosen else logbook.every_flight()
        return logbook.behind(f for f in flights if f.aircraft in names or not self.aircraft.name)

    def _figures(self) -> dict[str, Any]:
        return {
            "flights": listing.flights_json(self.flights, self.logbook.tags),
            "excluded": [
                {"id": flight.id, "source": flight.source, "reason": reason}
                for flight, reason in self.logbook.excluded
            ],
            "unread": [each.to_json() for each in self.logbook.unread_of(self.aircraft.name)],
        }

    def _summary(self) -> Iterator[Block]:
        if self.flights:
            yield from (listing.flight_table(self.flights, self.logbook.tags), "")
        if self.flights or not self.errors:
            yield listing.total(self.flights)


def default_channel(flights: Sequence[Flight]) -> tuple[str, list[DataWarning]]:
    """Choose nz if any flight has it, and otherwise the first flight's first channel."""
    names = list(dict.fromkeys(name for flight in flights for name in flight.channels))
    if LOAD_FACTOR in names or len(names) == 1:
        return LOAD_FACTOR if LOAD_FACTOR in names else names[0], []
    message = f"no flight has nz, so this channel is taken, and not {text.some_of(names[1:])}"
    return names[0], [DataWarning(Kind.CHOSEN_CHANNEL, names[0], message)]
