"""The verdict on an aircraft, and its reasons. The first of the four that applies is given."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from wingwear import text
from wingwear.aircraft.part import Part
from wingwear.flights.flight import Flight
from wingwear.flights.limits import Limits, LimitsOf, Overload
from wingwear.flights.quality import missing_seconds
from wingwear.life.part_life import Life
from wingwear.life.part_notes import stress_span
from wingwear.life.usage import Usage
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.warning import Kind, Note

Verdict = Literal["replace", "inspect", "unknown", "clear"]
VERDICTS: tuple[Verdict, ...] = "replace", "inspect", "unknown"

# With any of these, a flight may have passed a limit unseen.
_BLIND = {
    Kind.SENSOR_FAULT: "had a faulty sensor",
    Kind.LOW_RATE: "was sampled too slowly to catch its peaks",
    Kind.CUT_SHORT: "was not recorded to its end",
    Kind.NO_LANDING: "was not recorded to its end",
    Kind.NO_TAKEOFF: "was not recorded from its start",
    Kind.GAP: "has gaps that could hide a load",
}
_HARMLESS_GAP_SECONDS = 1


@dataclass(frozen=True)
class Inspection:
    flight: Flight
    overload: Overload

    def __str__(self) -> str:
        return f"Inspect after {self.flight.label} ({self.flight.id}): {self.overload.told}."

    def to_json(self) -> dict[str, Any]:
        flight = {"id": self.flight.id, "source": self.flight.source}
        return flight | {"reason": self.overload.reason, "seconds": self.overload.seconds}


@dataclass(frozen=True)
class Extremes:
    """The furthest loads on one channel, and the limits that its latest flight was held against."""

    channel: str
    unit: str
    limits: Limits
    lowest: float
    highest: float
    touchdown: float | None  # the hardest, for nz

    @classmethod
    def of(cls, flights: Sequence[Flight], limits: LimitsOf) -> "list[Extremes]":
        by_channel = defaultdict(list)
        flights = [*(each for flight in flights for each in flight.standing.witnesses), *flights]
        for flight in flights:
            for name, record in flight.channels.items():
                by_channel[name].append(record)
        touchdown = max(flight.header.touchdown for flight in flights) / 1000 or None
        return [
            cls(
                channel=name,
                unit=records[-1].unit,
                limits=limits.channel(name, records[-1]),
                lowest=float(np.fmin.reduce([each.min for each in records])),
                highest=float(np.fmax.reduce([each.max for each in records])),
                touchdown=touchdown if name == LOAD_FACTOR else None,
            )
            for name, records in by_channel.items()
        ]

    def to_json(self) -> dict[str, Any]:
        limits = {
            f"{name}_limit": None if limit.stand_in else limit.load
            for name, limit in self.limits._asdict().items()
        }
        return {
            "unit": self.unit,
            "lowest": self.lowest,
            "highest": self.highest,
            "touchdown": self.touchdown,
        } | limits

    def __str__(self) -> str:
        lower, upper, touchdown = (
            "none" if each.stand_in else f"{each.load:g}" for each in self.limits
        )
        against = "no limits" if lower == upper else f"limits of {lower} and {upper}"
        told = f"{self.channel} went from {self.lowest:g} to {self.highest:g} {self.unit}".strip()
        if np.isnan(self.highest):
            told = f"The extremes of {self.channel} are not known"
        told += f", against {against}."
        if self.touchdown:
            against = "no limit of its own" if touchdown == "none" else f"a limit of {touchdown}"
            told += f" The hardest touchdown was {self.touchdown:g} g, against {against}."
        return told


def spent_airframe(usage: Usage | None) -> Iterator[str]:
    if usage and (used := usage.life_used or 0) >= 1:
        yield f"Retire the airframe: it has used {text.percent(used)} of its declared life."


def spent_parts(lives: dict[str, Life]) -> Iterator[str]:
    for name, life in lives.items():
        if life.used >= 1 and not life.part.retired:
            yield spent(name, life.part, life.used)


def spent(name: str, part: Part, used: float) -> str:
    is_bound = part.derivation and part.derivation.is_upper_bound
    but = " That is at the highest stress that it may have. Its real one may clear it."
    told = f"Replace {name}: it has used {text.life_share(used)} of its safe life."
    return told + but * bool(is_bound)


def overstressed_parts(lives: dict[str, Life]) -> Iterator[str]:
    for name, life in lives.items():
        if not life.part.retired and (passed := life.part.overstress(*stress_span(life))):
            yield f"Inspect {name}: {passed}."


def doubts_of_parts(lives: dict[str, Life]) -> Iterator[str]:
    for name, life in lives.items():
        most = (life.used_interval or (0, life.bounds[1] * life.part.life_factor))[1]
        if life.used < 1 <= most and not life.part.retired:
            share = text.percent(most, 2) if most < 10 else "many times the whole"
            yield f"At worst, {name} may have used {share} of its safe life."


def doubtful_flights(
    flights: Sequence[Flight], noted: list[tuple[Flight, Note]]
) -> dict[str, list[Flight]]:
    """Find those of the flights that could have passed a limit unseen, by the cause of that."""
    doubtful: dict[str, dict[int, Flight]] = defaultdict(dict)
    open_ones = set(map(id, flights))
    for flight, (kind, _) in noted:
        uncovered = max(missing_seconds(each, flight) for each in flight.channels.values())
        is_harmless = kind is Kind.GAP and uncovered <= _HARMLESS_GAP_SECONDS
        if kind in _BLIND and id(flight) in open_ones and not is_harmless:
            doubtful[_BLIND[kind]][id(flight)] = flight
    for flight in flights:
        if flight.is_imported:
            doubtful["is an imported array, whose highest loads are not known"][id(flight)] = flight
    return {cause: list(those.values()) for cause, those in doubtful.items()}


def doubts_of_flights(doubtful: dict[str, list[Flight]]) -> Iterator[tuple[str, Flight]]:
    """Yield a reason for each cause, with the flight that it names."""
    for cause, (*others, last) in doubtful.items():
        more = f" That goes for {len(others):,} more too." if others else ""
        yield f"{last.label} ({last.id}) {cause}.{more}", last
