"""Applies the settings that are given now to flights that were counted with others.

A setting that is not given stays as it was counted. Only a flight with a history can change.
"""

import copy
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wingwear.aircraft.aircraft import LOAD_KEYS, Aircraft
from wingwear.errors import DamagedHistory, InputError
from wingwear.fleet.database import Database
from wingwear.fleet.stored_history import StoredHistory, remember
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.history import History
from wingwear.flights.meter import count_history
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.version import __version__
from wingwear_spec import record
from wingwear_spec.record import Channel
from wingwear_spec.settings import LARGEST_SCALE_COUNT

if TYPE_CHECKING:
    from wingwear.aircraft.part import Part

_KEYS = *LOAD_KEYS, "lowpass_hz"


class Wanted:
    """The keys of an aircraft file's channels, with some overruled in all of them or in `only`."""

    def __init__(
        self,
        aircraft: Aircraft,
        overrides: dict[str, float],
        only: str | None = None,
        defaults: dict[str, float] | None = None,
    ) -> None:
        """A key that is not given has its default, or else stays as it was counted."""
        self._defaults = defaults or {}
        self._aircraft, self._overrides, self._only = aircraft, overrides, only
        self._sets_hold = "touchdown_seconds" in aircraft.tables.get("flight", {})
        self._channels: dict[int, tuple[Channel, Channel]] = {}  # by the id of the one as counted

    @classmethod
    def by(cls, part: "Part", aircraft: Aircraft, overrides: dict[str, float]) -> "Wanted":
        own_filter = {} if part.lowpass_hz is None else {"lowpass_hz": part.lowpass_hz}
        return cls(aircraft, own_filter | overrides, part.channel)

    def keys(self, name: str) -> dict[str, Any]:
        section = self._aircraft.channel_section(name)[1]
        overrides = self._overrides if self._only in (None, name) else {}
        return {key: value for key, value in (section | overrides).items() if key in _KEYS}

    def channel(self, counted: ChannelRecord) -> Channel:
        """Return the channel as it is wanted. That is the very same object if nothing differs."""
        was = counted.tally.channel
        if id(was) not in self._channels:
            keys = _keys_of(counted) | self._defaults | self.keys(was.name)
            finest = LARGEST_SCALE_COUNT / 10**was.decimals / 2  # which keeps its decimals
            largest = max(finest, *(abs(keys[key]) for key in LOAD_KEYS if key in keys))
            wanted = self._aircraft.channel(was.name, was.unit, largest, keys)
            self._channels[id(was)] = was, was if wanted == was else wanted
        return self._channels[id(was)][1]

    def hold_ms(self, flight: Flight) -> int:
        has_touchdown = flight.main_name == LOAD_FACTOR and not flight.has(record.WHOLE)
        applies = self._sets_hold and has_touchdown
        return self._aircraft.settings.touchdown_ms if applies else flight.header.hold_ms


def recounted(
    flights: Iterable[Flight], wanted: Wanted, errors: list[str] | None = None
) -> list[Flight]:
    """A flight that is now all touchdown is left out, as it would be from its log.

    With a list for `errors`, a flight whose history is damaged stays as it was counted.
    """

    def recount(flight: Flight) -> Flight | None:
        try:
            return recounter.recount(flight, wanted)
        except DamagedHistory as error:
            if errors is None:
                raise
            errors.append(str(error))
            return replace(flight, history=None)

    with ExitStack() as stack:
        recounter = _Recounter(stack)
        found = [recount(each) if each.history else each for each in flights]
        recounter.save()
    return [each for each in found if each]


class _Recounter:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._databases: dict[Path, Database] = {}
        self._new: dict[Path, list[tuple[int, str, bytes]]] = defaultdict(list)

    def recount(self, flight: Flight, wanted: Wanted) -> Flight | None:
        counted = flight.main_channel
        channel, hold_ms = wanted.channel(counted), wanted.hold_ms(flight)
        if channel is counted.tally.channel and hold_ms == flight.header.hold_ms:
            return flight
        if isinstance(flight.history, StoredHistory):
            again = self._from_store(flight, flight.history, channel, hold_ms)
        else:
            assert flight.history
            again = _counted(flight, flight.history.load(), channel, hold_ms)
        if not again:
            return None
        channels = flight.channels | again.channels
        return replace(flight, header=again.header, channels=channels)

    def save(self) -> None:
        for path, recounts in self._new.items():
            remember(self._databases[path], recounts)

    def _from_store(
        self, flight: Flight, stored: StoredHistory, channel: Channel, hold_ms: int
    ) -> Flight | None:
        if stored.store not in self._databases:
            self._databases[stored.store] = self._stack.enter_context(Database(stored.store))
        database = self._databases[stored.store]
        settings = repr([__version__, hold_ms, *(value for _, value in record.fields(channel, 1))])
        if cached := stored.recount_in(database, settings):
            with suppress(InputError):  # a damaged one is made again
                return Flight.decode(cached, flight.source)
        if again := _counted(flight, stored.read_from(database), channel, hold_ms):
            self._new[stored.store].append((stored.record, settings, again.data))
        return again


def _counted(flight: Flight, history: History, channel: Channel, hold_ms: int) -> Flight | None:
    header = copy.copy(flight.header)
    header.hold_ms = hold_ms
    return count_history(history, header, channel, flight.source)


def _keys_of(counted: ChannelRecord) -> dict[str, Any]:
    """Describe how a channel was counted. Limits that were not set follow the scale."""
    was = counted.tally.channel
    counts = {"min": was.minimum, "max": was.maximum, "gate": was.gate}
    counts |= {"lower_limit": was.lower_limit} if was.lower_limit != was.minimum else {}
    counts |= {"upper_limit": was.upper_limit} if was.upper_limit != was.maximum else {}
    keys = {key: counted.load(count) for key, count in counts.items()}
    return keys | {"lowpass_hz": was.lowpass_millihertz / 1000}


def as_felt_by(
    part: "Part",
    flights: list[Flight],
    aircraft: Aircraft,
    overrides: dict[str, float],
    errors: list[str] | None = None,
) -> list[Flight]:
    """Count flights again with the part's own filter, if it has one."""
    if part.lowpass_hz is None:
        return flights
    return recounted(flights, Wanted.by(part, aircraft, overrides), errors)
