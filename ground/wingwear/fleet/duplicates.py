"""No flight counts twice: finds the records that tell of one flight, and keeps the best.

docs/store.md gives the rules in words. Nothing is deleted, so the choice is made on every reading.
"""

import copy
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from wingwear.fleet.folded import unfold
from wingwear.flights.flight import Flight
from wingwear.flights.quality import is_slow
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record

_TOLERANCE_MS = 2000
_LANDING_TOLERANCE_MS = 3000  # a telemetry link learns of a landing later than the log does
_LONGEST_TOUCHDOWN_SECONDS = 25
_MONITOR_HEAD_START = 1.1


@dataclass(frozen=True)
class Distinct:
    flights: list[Flight]  # in the order given, each with the channels that it is counted for
    warnings: list[DataWarning]


def distinct(flights: list[Flight]) -> Distinct:
    flights, copies = _without_copies(_upgraded(flights))
    if not any(flight.has(record.TOTAL) for flight in flights):
        found = _without_duplicates(flights)
        return Distinct(found.flights, copies + found.warnings)
    # A total is reduced by its own monitor's records, even by those that a log would displace.
    own = _without_duplicates(
        [f for f in flights if not f.has(record.TOTAL | record.FROM_LOG)], same_origin=True
    )
    usable = {id(flight) for flight in own.flights}
    flights = unfold(
        [f for f in flights if f.has(record.TOTAL | record.FROM_LOG) or id(f) in usable]
    )
    found = _without_duplicates(flights)
    return _without_folded_logs(found.flights, copies + own.warnings + found.warnings, flights)


def _upgraded(flights: list[Flight]) -> list[Flight]:
    """Let a log that is counted again take the place of its poorer records."""
    logged = [flight for flight in flights if flight.header.flags & record.FROM_LOG]
    if len(set(map(_richness, logged))) < 2:
        return flights
    by_log = defaultdict(list)
    for flight in logged:
        by_log[flight.header.origin].append(flight)
    outcomes = {
        id(flight): outcome for records in by_log.values() for flight, outcome in _upgrades(records)
    }
    return [kept for flight in flights if (kept := outcomes.get(id(flight), flight))]


def _upgrades(records: list[Flight]) -> Iterator[tuple[Flight, Flight | None]]:
    """Pair a log's poorer records with None, and its richer ones with their earlier id and name."""
    id_owners: dict[str, tuple[object, ...]] = {}  # of a flight that is now two, the first has it
    for flight in records if len(set(map(_richness, records))) > 1 else []:
        alike = [each for each in records if each.is_recount_of(flight)]
        first = min(alike, key=lambda each: (each.header.version, -each.seconds))
        if _richness(flight) < max(map(_richness, alike)):
            yield flight, None
        elif _richness(first) < _richness(flight):
            header = copy.copy(flight.header)
            header.aircraft = first.aircraft or flight.aircraft
            inherits = id_owners.setdefault(first.id, flight.log_identity) == flight.log_identity
            yield flight, replace(flight, header=header, earlier_id=first.id if inherits else "")


def _richness(flight: Flight) -> tuple[int, bool]:
    """Version 2 is richer than version 1, and a record with a history than one without."""
    return flight.header.version, flight.history is not None


def _without_copies(flights: list[Flight]) -> tuple[list[Flight], list[DataWarning]]:
    """Keep one of each set of equal records: the first, unless a later one has its log at hand.

    Only a copy of a log is worth a warning. A store is meant to repeat what it was given.
    """
    kept: dict[tuple[bytes, str], Flight] = {}
    warnings = []
    for flight in flights:
        first = kept.setdefault(key := (flight.data, flight.signals_digest), flight)
        if flight.recording and not first.recording:
            kept[key] = flight
        elif flight.recording and flight.source != first.source:
            warnings.append(_left_out(flight, first))
    return list(kept.values()), warnings


def _without_folded_logs(
    flights: list[Flight], warnings: list[DataWarning], known: list[Flight]
) -> Distinct:
    """Leave out a log's flight that falls within folded flights, and is none of the known ones."""
    totals = [flight for flight in flights if flight.has(record.TOTAL) and flight.header.utc_ms]
    singles = [flight for flight in known if not flight.has(record.TOTAL | record.FROM_LOG)]
    kept = []
    for flight in flights:
        covering = [
            total for total in totals if flight.has(record.FROM_LOG) and _covers(total, flight)
        ]
        if covering and not any(same_flight(flight, single) for single in singles):
            warnings.append(_left_out(flight, covering[0]))
        else:
            kept.append(flight)
    return Distinct(kept, warnings)


def _covers(total: Flight, flight: Flight) -> bool:
    a, b = total.header, flight.header
    middle_ms = b.utc_ms + b.duration_ms // 2
    return (
        a.utc_ms <= middle_ms <= a.end_utc_ms
        and not (_differ(a.aircraft, b.aircraft) or _differ(a.system_id, b.system_id))
        and flight.channels.keys() <= total.channels.keys()
    )


def _without_duplicates(flights: list[Flight], same_origin: bool = False) -> Distinct:
    """Go from the best record to the worst. A worse one lends the channels that the best lacks."""
    kept: dict[int, Flight] = {}
    warnings = []
    index = _Index(set(map(_kind, flights)))
    places: dict[int, int] = {}
    for position in sorted(range(len(flights)), key=lambda at: _merit(flights[at]), reverse=True):
        flight = flights[position]
        if flight.has(record.TOTAL):
            kept[position] = flight
            continue
        if not (duplicates := index.duplicates_of(flight, same_origin)):
            kept[position], places[id(flight)] = flight, position
            index.add(flight)
            continue
        best = kept[place := places[id(duplicates[0])]]
        counted = {name for each in duplicates for name in kept[places[id(each)]].channels}
        if counted & flight.channels.keys():
            warnings.append(_left_out(flight, best))
        if lent := {name: each for name, each in flight.channels.items() if name not in counted}:
            kept[place] = replace(best, channels=best.channels | lent)
    counted_flights = [kept[position] for position in sorted(kept)]
    return Distinct(counted_flights, warnings + list(_perhaps_recounted(counted_flights)))


class _Index:
    """Finds the other records of a flight without comparing every pair."""

    def __init__(self, kinds: set[int]) -> None:
        self._kinds = kinds
        self._flights: dict[Hashable, list[Flight]] = defaultdict(list)

    def add(self, flight: Flight) -> None:
        for key in _keys(flight):
            self._flights[key].append(flight)

    def duplicates_of(self, flight: Flight, same_origin: bool) -> list[Flight]:
        return [
            other
            for key in _keys_to_try(flight, self._kinds)
            for other in self._flights.get(key, ())
            if same_flight(flight, other)
            and (other.header.origin == flight.header.origin or not same_origin)
        ]


def _perhaps_recounted(flights: list[Flight]) -> Iterator[DataWarning]:
    """An undated file that is read again with another unit or IMU has other samples.

    So has a logger's next file of the same name and length. Both count, since neither is proved.
    """
    first: dict[Hashable, Flight] = {}
    for flight in flights:
        header = flight.header
        if flight.has(record.FROM_LOG) and not header.utc_ms:
            lengths = tuple((name, c.tally.samples) for name, c in flight.channels.items())
            key = flight.source, header.aircraft, header.number, lengths
            if (other := first.setdefault(key, flight)) is not flight:
                message = (
                    f"{other.id} and {flight.id} have this name and one length, and both count. "
                    "If they are one flight read in two ways, exclude one"
                )
                yield DataWarning(Kind.POSSIBLE_DUPLICATE, flight.label, message)


def _merit(flight: Flight) -> tuple[bool, bool, float, bool, int]:
    """Rank the records of a flight. If two are equally good, the one that came first is used."""
    channel = next(iter(flight.channels.values()))
    coverage = channel.seconds * (0.5 if is_slow(channel) else 1)
    if not flight.has(record.FROM_LOG):
        coverage *= _MONITOR_HEAD_START
    if flight.is_checkpoint:
        coverage -= _LONGEST_TOUCHDOWN_SECONDS  # which it may hold, and its finished record not
    airborne_only, flown = not flight.has(record.WHOLE), not flight.has(record.REPLAYED)
    return airborne_only, flown, coverage, bool(flight.header.aircraft), flight.header.flights


def same_flight(one: Flight, other: Flight) -> bool:
    a, b = one.header, other.header
    overlap = a.clock_ms <= b.clock_ms + b.duration_ms and b.clock_ms <= a.clock_ms + a.duration_ms
    if a.origin == b.origin:
        return _same_within_an_origin(one, other, overlap)
    if _differ(a.aircraft, b.aircraft) or _differ(a.system_id, b.system_id):
        return False
    if a.utc_ms and b.utc_ms:
        return overlap and abs(_boot_ms(one) - _boot_ms(other)) <= _TOLERANCE_MS
    return (
        _may_be_undated_duplicates(_kind(one), _kind(other))
        and abs(a.clock_ms - b.clock_ms) <= _TOLERANCE_MS
        and abs(a.clock_ms + a.duration_ms - b.clock_ms - b.duration_ms) <= _LANDING_TOLERANCE_MS
    )


def _same_within_an_origin(one: Flight, other: Flight, overlap: bool) -> bool:
    """Compare two records of one monitor, or of logs whose counted samples are the same."""
    a, b = one.header, other.header
    if not one.has(record.FROM_LOG):
        return (a.number, a.clock_ms) == (b.number, b.clock_ms)
    if _differ(one.signals_digest, other.signals_digest):
        return False  # two rig tests may hold one gauge still, and differ in another
    whole = one.has(record.WHOLE) or other.has(record.WHOLE)
    if not whole and a.utc_ms and b.utc_ms and abs(_boot_ms(one) - _boot_ms(other)) > _TOLERANCE_MS:
        return False  # the autopilot rebooted, and its clock came to the same time again
    return whole or a.clock_ms == b.clock_ms or (a.number == b.number and overlap)


def _differ(one: object, other: object) -> bool:
    return bool(one and other and one != other)


def _boot_ms(flight: Flight) -> int:
    return flight.header.utc_ms - flight.header.clock_ms


def _kind(flight: Flight) -> int:
    return flight.header.flags & (record.FROM_LOG | record.REPLAYED)


def _may_be_undated_duplicates(kind: int, other: int) -> bool:
    """Two logs, or two monitors, that agree only in their times are likelier two flights."""
    return kind != other or kind == record.REPLAYED


def _keys(flight: Flight) -> Iterator[Hashable]:
    """Yield the keys that a record is filed under: its origin, its boot, and its start."""
    header = flight.header
    yield header.origin if flight.has(record.FROM_LOG) else (header.origin, header.number)
    if header.utc_ms:
        yield _boot_ms(flight) // _TOLERANCE_MS
    yield _kind(flight), bool(header.utc_ms), header.clock_ms // _TOLERANCE_MS


def _keys_to_try(flight: Flight, kinds: set[int]) -> list[Hashable]:
    header, keys = flight.header, [next(_keys(flight))]
    if header.utc_ms:
        boot = _boot_ms(flight) // _TOLERANCE_MS
        keys += boot - 1, boot, boot + 1
    start = header.clock_ms // _TOLERANCE_MS
    for kind in kinds:
        if _may_be_undated_duplicates(_kind(flight), kind):
            for is_dated in (False,) if header.utc_ms else (False, True):
                keys += [(kind, is_dated, start + nearby) for nearby in (-1, 0, 1)]
    return keys


def _left_out(flight: Flight, duplicate: Flight) -> DataWarning:
    message = (
        f"it is the same flight as {duplicate.label} ({duplicate.id}), and only that is counted"
    )
    shared = flight.channels.keys() & duplicate.channels.keys()
    is_retimed = (
        flight.header.origin == duplicate.header.origin
        and flight.has(record.WHOLE)
        and duplicate.has(record.WHOLE)
        and flight.seconds not in (0, duplicate.seconds)
    )
    if is_retimed:
        message += f". That one lasts {duplicate.seconds:g} s, and this one {flight.seconds:g} s"
    if is_retimed or any(
        flight.channels[n].tally.channel != duplicate.channels[n].tally.channel for n in shared
    ):
        remedy = (
            "give them when reading" if duplicate.history and not is_retimed else "use a new store"
        )
        message += f". Their settings differ: to use these instead, {remedy}"
    return DataWarning(Kind.DUPLICATE, flight.label, message)
