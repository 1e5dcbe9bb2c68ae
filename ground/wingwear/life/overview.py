"""What can be said of some flying with nothing known of the aircraft."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from wingwear import text
from wingwear.flights.flight import Flight
from wingwear.life.severity import RangeSums, Severity
from wingwear.results import Block
from wingwear.text import TextTable

# How hard an hour was, by the most that it may wear an airframe, in average hours.
_WORDS = {"gentle": 0.5, "ordinary": 2.0, "hard": 10.0, "very hard": np.inf}
_SHOWN = 3


class Moment(NamedTuple):
    """When a load came."""

    load: float
    flight: Flight
    seconds: float | None  # after the take-off, if its record tells
    time: datetime | None

    @classmethod
    def of(cls, load: float, flight: Flight, record: Flight, ms: int | None) -> "Moment":
        if ms is None or (seconds := flight.seconds_at(record, ms)) is None:
            return cls(load, flight, None, None)
        return cls(load, flight, seconds, record.start and record.start + timedelta(0, ms / 1000))

    def to_json(self) -> dict[str, Any]:
        time = self.time and f"{self.time:%Y-%m-%dT%H:%M:%SZ}"
        return {"load": self.load, "id": self.flight.id, "seconds": self.seconds, "time": time}

    def row(self, what: str, unit: str) -> list[str]:
        return [
            what,
            f"{text.figure(self.load)} {unit}".strip(),
            f"{self.time:%Y-%m-%d %H:%M:%S}" if self.time else "no date",
            "" if self.seconds is None else text.duration(self.seconds),
            f"{self.flight.short_label} ({self.flight.id})",
        ]


class Ranked(NamedTuple):
    """A flight or an aircraft, against the average hour of the fleet."""

    name: str
    hours: float
    times_average: float

    @property
    def word(self) -> str:
        return word_for(self.times_average)


def word_for(times_average: float) -> str:
    return next(word for word, most in _WORDS.items() if times_average <= most)


class Ranking:
    """A whole fleet's flying, at the loads as measured. It is worked out once for all aircraft."""

    def __init__(self, flights: list[Flight], slope: float) -> None:
        self.sums = RangeSums(slope)
        self.flights = flights
        self._known: dict[tuple[str, str], tuple[Severity, list[Ranked]]] = {}

    def like(self, own: Severity) -> tuple[Severity, list[Ranked]]:
        """Rank the flights that have the same channel, in the same unit."""
        if (own.channel, own.unit) not in self._known:
            having = (each for each in self.flights if own.channel in each.channels)
            alike = [each for each in having if each.channels[own.channel].unit == own.unit]
            fleet = Severity.of(alike, own.channel, self.sums)
            self._known[own.channel, own.unit] = fleet, _ranked(fleet)
        return self._known[own.channel, own.unit]


@dataclass(frozen=True)
class Overview:
    flights: list[Flight]
    severity: Severity  # of the aircraft's own flights
    highest: Moment | None
    lowest: Moment | None
    aircraft: list[Ranked]  # of the whole fleet, the hardest flown first
    against_the_fleet: float  # the aircraft's average hour, in the fleet's

    @classmethod
    def of(cls, flights: list[Flight], severity: Severity, ranking: Ranking | None) -> "Overview":
        """With no `ranking` of a fleet, the flights are set against each other."""
        fleet, ranked = ranking.like(severity) if ranking else (severity, _ranked(severity))
        ratio = severity.equivalent_range / (fleet.equivalent_range or 1)
        highest, lowest = (furthest(flights, severity.channel, sign) for sign in (1, -1))
        return cls(flights, severity, highest, lowest, ranked, ratio**severity.slope)

    @property
    def hours(self) -> float:
        return sum(flight.seconds for flight in self.flights) / 3600

    @property
    def count(self) -> int:
        return sum(each.header.flights for each in self.flights)

    @property
    def landings(self) -> int:
        """A flight that was not recorded to its end has landed all the same."""
        return sum(each.landings for each in self.flights)

    def hardest_landings(self, most: int = _SHOWN) -> list[Moment]:
        pairs = ((f, each) for f in self.flights for each in (f, *f.standing.witnesses))
        hardest = heapq.nlargest(8 * most, pairs, key=lambda pair: pair[1].header.touchdown)
        by_flight: dict[int, Moment] = {}
        for flight, record in hardest:
            if load := record.touchdown_g:
                moment = Moment.of(load, flight, record, record.header.duration_ms)
                by_flight.setdefault(id(flight), moment)
        return list(by_flight.values())[:most]

    @property
    def times_average(self) -> list[float]:
        """How many of the fleet's average hours an hour of each flight of `severity` is worth."""
        return list((self.severity.relative * self.against_the_fleet).tolist())

    def to_json(self) -> dict[str, Any]:
        times = self.times_average
        return {
            "hours": self.hours,
            "flights": self.count,
            "landings": self.landings,
            "highest": self.highest and self.highest.to_json(),
            "lowest": self.lowest and self.lowest.to_json(),
            "hardest_landings": [each.to_json() for each in self.hardest_landings(10)],
            "ranked_flights": {
                self.severity.flights[at].id: word_for(times[at]) for at in self._hardest_first()
            },
            "ranked_aircraft": [each._asdict() | {"word": each.word} for each in self.aircraft],
        }

    def moments(self) -> TextTable:
        unit = self.severity.unit
        rows = [["", "load", "time (UTC)", "after take-off", "flight"]]
        rows += [self.highest.row("Highest", unit)] if self.highest else []
        rows += [self.lowest.row("Lowest", unit)] if self.lowest else []
        for at, each in enumerate(self.hardest_landings()):
            rows.append(each.row("" if at else "Hardest landings", "g"))
        return TextTable(rows, "<><><")

    def ranking(self) -> Iterator[Block]:
        """Set the flights, and the aircraft, against the fleet's own flying."""
        flights, times = self.severity.flights, self.times_average
        whose = "the fleet's" if self.aircraft[1:] else "its own"
        if len(flights) == 1 and not self.aircraft[1:]:
            return
        words = list(map(word_for, times))
        counts = [f"{words.count(word):,} {word}" for word in _WORDS if word in words]
        yield f"Against {whose} average hour, its flights were: {', '.join(counts)}."
        for at in (at for at in self._hardest_first()[:_SHOWN] if words[at].endswith("hard")):
            yield (
                f"- {flights[at].short_label} ({flights[at].id}) was {words[at]}: an hour of it "
                f"wears as much as {text.figure(times[at], 2)} average hours."
            )
        if self.aircraft[1:]:
            rows = [
                [name or "unnamed", text.figure(hours), text.figure(ratio, 2), word_for(ratio)]
                for name, hours, ratio in self.aircraft
            ]
            yield ""
            yield TextTable(
                [["aircraft", "hours", "wear, in average hours", "flying"], *rows], "<>><"
            )

    def _hardest_first(self) -> list[int]:
        return list(np.argsort(-self.severity.relative, kind="stable").tolist())


def furthest(flights: list[Flight], channel: str, sign: int) -> Moment | None:
    """Find the highest load, or with a sign of -1 the lowest, in any record of the flights."""
    best, found = -np.inf, None
    for flight in flights:
        for record in flight, *flight.standing.witnesses:
            each = record.channels.get(channel)
            if each and (reach := each.max if sign > 0 else -each.min) > best:
                best, found = reach, (flight, record, each)
    if not found:
        return None
    flight, record, each = found
    return Moment.of(sign * best, flight, record, each.furthest_ms(sign))


def _ranked(fleet: Severity) -> list[Ranked]:
    places = defaultdict(list)
    for at, flight in enumerate(fleet.flights):
        places[flight.aircraft].append(at)
    ranked = []
    for name, ours in places.items():
        hours, wear = fleet.hours[ours].sum(), fleet.relative[ours] @ fleet.hours[ours]
        ranked.append(Ranked(name, float(hours), float(wear / (hours or 1))))
    return sorted(ranked, key=lambda each: -each.times_average)
