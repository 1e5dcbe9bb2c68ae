"""The table of an aircraft's flights, which can be sorted and filtered."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from wingwear.errors import OptionError
from wingwear.flights import listing
from wingwear.flights.flight import Flight
from wingwear.flights.limits import CRASH, TOUCHDOWN, LimitsOf, Overload, load_limit
from wingwear.life.assessment import Assessment
from wingwear.life.overview import word_for

ROWS_A_PAGE = 50
_LONGEST_NAME = 26


class Row(NamedTuple):
    order: int  # among the flights, in time
    flight: Flight
    lowest: float
    highest: float
    times_average: float  # the wear of an hour of it, in the fleet's average hours
    overloads: list[Overload]
    is_inspected: bool
    is_excluded: bool
    notes: list[str]

    @property
    def word(self) -> str:
        """A mild word would mislead beside an overload, such as one on landing."""
        is_unranked = math.isnan(self.times_average) or (self.overloads and self.times_average < 2)
        return "" if is_unranked else word_for(self.times_average)

    @property
    def wear(self) -> float:
        return 0 if math.isnan(self.times_average) else self.times_average * self.flight.seconds

    def past_load(self, channel: str, sign: int) -> Overload | None:
        """Return how it passed a channel's upper limit, or with a sign of -1 its lower one."""
        return self._past(load_limit(channel, sign))

    @property
    def past_on_landing(self) -> Overload | None:
        return self._past(TOUCHDOWN, CRASH)

    def _past(self, *limits: str) -> Overload | None:
        return next((each for each in self.overloads if each.limit in limits), None)

    def mentions(self, words: str) -> bool:
        flight = self.flight
        day = f"{flight.start:%Y-%m-%d}" if flight.start else ""
        told = " ".join([flight.id, flight.source, day, self.word, *self.notes]).casefold()
        return all(word in told for word in words.casefold().split())


_ORDERS: dict[str, Callable[[Row], Any]] = {
    "start": lambda row: row.order,
    "source": lambda row: row.flight.short_label.casefold(),
    "time": lambda row: row.flight.seconds,
    "lowest": lambda row: _or_least(-row.lowest),
    "highest": lambda row: _or_least(row.highest),
    "touchdown": lambda row: row.flight.header.touchdown,
    "wear": lambda row: _or_least(row.times_average),
}
FILTERS: dict[str, Callable[[Row], bool]] = {
    "all": lambda row: not row.is_excluded,
    "past a limit": lambda row: bool(row.overloads) and not row.is_excluded,
    "hard": lambda row: row.word.endswith("hard"),
    "with no name": lambda row: not row.flight.aircraft and not row.is_excluded,
    "excluded": lambda row: row.is_excluded,
}


class Choice(NamedTuple):
    """Which rows are shown. The latest or the harshest come first, unless `reverse` is set."""

    sort: str = "start"
    reverse: str = ""
    show: str = "all"
    search: str = ""
    page: int = 1

    @classmethod
    def of(cls, query: Mapping[str, str]) -> "Choice":
        page = query.get("page", "1")
        told = {key: query[key] for key in cls._fields if key in query and key != "page"}
        choice = cls(**told, page=int(page) if page.isdecimal() and len(page) < 9 else 0)
        if choice.sort not in _ORDERS or choice.show not in FILTERS or not choice.page:
            raise OptionError("the flights cannot be sorted or filtered in that way.")
        return choice

    def matching(self, rows: list[Row]) -> list[Row]:
        found = filter(FILTERS[self.show], rows)
        found = filter(lambda row: row.mentions(self.search), found) if self.search else found
        is_falling = bool(self.reverse) == (self.sort == "source")
        return sorted(found, key=_ORDERS[self.sort], reverse=is_falling)

    def changed(self, **keys: object) -> dict[str, object]:
        """Return the query for another choice, without the keys that are at their defaults."""
        told = self._asdict() | {"page": 1} | keys
        return {key: value for key, value in told.items() if value != self._field_defaults[key]}


def rows_of(assessment: Assessment) -> list[Row]:
    """List its own flights in order of time, and then those that are excluded."""
    limits, own = LimitsOf(assessment.aircraft), assessment.overview.flights
    times = dict(
        zip(map(id, assessment.severity.flights), assessment.overview.times_average, strict=True)
    )
    names = {"", assessment.name, *(flight.aircraft for flight in own)}
    excluded = [flight for flight, _ in assessment.logbook.excluded if flight.aircraft in names]
    return [
        row_of(flight, assessment, limits)._replace(
            order=order,
            times_average=times.get(id(flight), math.nan),
            is_excluded=order >= len(own),
        )
        for order, flight in enumerate(own + excluded)
    ]


def row_of(flight: Flight, assessment: Assessment, limits: LimitsOf) -> Row:
    """Make the row of one flight, without its place or its rank among the others."""
    logbook, channel = assessment.logbook, assessment.severity.channel
    records = (flight, *flight.standing.witnesses)
    counted = [each.channels[channel] for each in records if channel in each.channels]
    mass = logbook.masses_kg.get(flight.id)
    return Row(
        order=0,
        flight=flight,
        lowest=min((each.min for each in counted), default=math.nan),
        highest=max((each.max for each in counted), default=math.nan),
        times_average=math.nan,
        overloads=limits.passed(flight),
        is_inspected=flight.id in logbook.inspected,
        is_excluded=False,
        notes=[
            *["no name"] * bool(assessment.name and not flight.aircraft),
            *listing.marks(flight),
            *([f"{mass:g} kg"] if mass else []),
            *sorted(logbook.tags.get(flight.id, ())),
        ],
    )


def _or_least(value: float) -> float:
    return -math.inf if math.isnan(value) else value


def brief_name(flight: Flight) -> str:
    """Name a flight in a chart, where there is little room."""
    name = flight.short_label.removesuffix(", flight 1")
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
