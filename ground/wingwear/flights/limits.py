"""The one rule for whether a flight passed a limit."""

from collections.abc import Iterator
from typing import NamedTuple

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.logs.trace import LOAD_FACTOR
from wingwear_spec.record import CRASHED, Channel

CRASH, TOUCHDOWN = "crash", "touchdown"
_VIOLENT_G = 8  # a touchdown that is this hard may be a crash
_KEYS = {"lower_limit", "upper_limit"}


class Limit(NamedTuple):
    load: float
    stand_in: str = ""  # what serves as the limit, if nobody has set one

    def __str__(self) -> str:
        if self.stand_in:
            return f"{self.load:g}, {self.stand_in}, which stands in for a limit"
        return f"its limit of {self.load:g}"


class Limits(NamedTuple):
    lower: Limit
    upper: Limit
    touchdown: Limit

    @property
    def are_set(self) -> bool:
        return not (self.lower.stand_in or self.upper.stand_in)


class Overload(NamedTuple):
    limit: str  # CRASH, TOUCHDOWN or a `load_limit`
    reason: str
    seconds: float | None  # after the take-off, if a record tells

    @property
    def told(self) -> str:
        when = "" if self.seconds is None else f", {text.duration(self.seconds)} after take-off"
        return self.reason + when


def load_limit(channel: str, sign: int) -> str:
    """Name the upper limit of a channel, or with a sign of -1 its lower one."""
    return f"{'upper' if sign > 0 else 'lower'} {channel}"


class LimitsOf:
    """An aircraft's limits: those in its file now, or else those that a flight was counted with."""

    def __init__(self, aircraft: Aircraft) -> None:
        self._aircraft = aircraft
        self._known: dict[int, tuple[Channel, Limits]] = {}  # by the id of the channel as counted

    def channel(self, name: str, record: ChannelRecord) -> Limits:
        was = record.tally.channel
        if id(was) not in self._known:
            keys = self._aircraft.channel_section(name)[1]
            lower, upper = (
                Limit(keys[key])
                if key in keys
                else Limit(record.load(limit), "the end of its scale" * (limit == end))
                for key, limit, end in (
                    ("lower_limit", was.lower_limit, was.minimum),
                    ("upper_limit", was.upper_limit, was.maximum),
                )
            )
            touchdown = Limit(upper.load, upper.stand_in or "the upper limit for flight")
            if "touchdown_limit" in keys:
                touchdown = Limit(keys["touchdown_limit"])
            self._known[id(was)] = was, Limits(lower, upper, touchdown)
        return self._known[id(was)][1]

    def passed(self, flight: Flight) -> list[Overload]:
        """List each limit that any record of the flight passed. A crash passes them all."""
        loads = self.loads_past(flight)
        if crash := describe_crash(flight):
            end = flight.seconds_at(flight, flight.header.duration_ms)
            return [Overload(CRASH, crash, end), *loads]
        return loads

    def loads_past(self, flight: Flight) -> list[Overload]:
        """Find the furthest load past each limit, whichever record of the flight has it."""
        furthest: dict[str, tuple[float, Overload]] = {}
        for each in flight, *flight.standing.witnesses:
            for limit, load, told, ms in self._loads_past(each, flight.standing.mass_ratio):
                if limit not in furthest or load > furthest[limit][0]:
                    found = Overload(limit, told + _by(each, flight), flight.seconds_at(each, ms))
                    furthest[limit] = load, found
        return [found for _, found in furthest.values()]

    def are_set(self, flight: Flight) -> bool:
        """Tell whether any of its channels has both limits. Another aircraft's do not serve."""
        for each in flight, *flight.standing.witnesses:
            for name, record in each.channels.items():
                if self.channel(name, record).are_set and (
                    not flight.standing.was_moved
                    or self._aircraft.channel_section(name)[1].keys() >= _KEYS
                ):
                    return True
        return False

    def channels(self) -> list[str]:
        """Name the channels that have a limit in the aircraft's file."""
        sections = self._aircraft.document.get("channels", {})
        return [name for name, keys in sections.items() if keys.keys() & _KEYS]

    def _loads_past(
        self, flight: Flight, mass_ratio: float
    ) -> Iterator[tuple[str, float, str, int | None]]:
        """A heavier aircraft reaches its limit load sooner. A lighter one is allowed no more."""
        for name, record in flight.channels.items():
            lower, upper, touchdown = self.channel(name, record)
            ratio = mass_ratio if mass_ratio > 1 and name == LOAD_FACTOR else 1
            if ratio * record.max > upper.load:
                told = _reached(name, record.max, record, ratio, upper)
                yield load_limit(name, 1), record.max, told, record.furthest_ms(1)
            if ratio * record.min < lower.load:
                told = _reached(name, record.min, record, ratio, lower)
                yield load_limit(name, -1), -record.min, told, record.furthest_ms(-1)
            landed_g = flight.header.touchdown / 1000
            if (
                name == LOAD_FACTOR
                and ratio * landed_g > touchdown.load
                and not flight.has(CRASHED)
            ):
                perhaps = "; so hard a landing may be a crash" * (landed_g >= _VIOLENT_G)
                reached = f"{landed_g:g} g{_at_its_mass(landed_g, ratio)}"
                told = f"the touchdown reached {reached}, past {touchdown}{perhaps}"
                yield TOUCHDOWN, landed_g, told, flight.header.duration_ms


def _reached(name: str, load: float, record: ChannelRecord, ratio: float, limit: Limit) -> str:
    return f"{name} reached {load:g} {record.unit}{_at_its_mass(load, ratio)}, past {limit}"


def _at_its_mass(load: float, ratio: float) -> str:
    return f", which at this flight's mass is as {ratio * load:.3g} g" * (ratio > 1)


def describe_crash(flight: Flight) -> str:
    """Return nothing unless one of its records shows a crash."""
    for each in flight, *flight.standing.witnesses:
        if each.header.flags & CRASHED:
            lowest, highest = each.header.touchdown_lowest / 1000, each.header.touchdown / 1000
            loads = f", with loads of {lowest:g} to {highest:g} g" if highest else ""
            return f"it ended in a crash{loads}{_by(each, flight)}"
    return ""


def _by(record: Flight, flight: Flight) -> str:
    """Name the record that shows a load, unless the flight is counted from it."""
    return "" if record is flight else f", by its record {record.source} ({flight.name_of(record)})"
