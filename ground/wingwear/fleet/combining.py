"""Makes one flight of the records that tell of it: the best, filled in from the others.

The records come as a group on one time axis, which may hold several flights. Three records have a
role in each flight, and are often the same one:

- the leader marks when the flight was, so that the group's other records can be sorted to it;
- the base is the one that it is counted from;
- the one that was stored first gives it its id.

A table here is the record of a whole file, in which nothing told flight from ground.
"""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wingwear import text
from wingwear.errors import DamagedHistory
from wingwear.fleet import whole_files
from wingwear.fleet.choosing import (
    ALIKE_RATES,
    best,
    covered_seconds,
    fillers,
    gaps_ms,
    milder_counts,
    rate_of,
    richness,
    tells_length_of,
)
from wingwear.fleet.notes_in_force import NotesInForce
from wingwear.flights.entry import Action, Entry
from wingwear.flights.filling import GAP_MS, LANDING_MS, Placed, filled, flight_in
from wingwear.flights.flight import ChannelRecord, Flight, Standing
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record


class Combined(NamedTuple):
    flight: Flight
    base: Flight  # the record that it is counted from
    exclusion: Entry | None = None  # if all its records are excluded


class Combiner:
    """Combines one group after another, and gathers what the user must be told of them."""

    def __init__(self, notes: NotesInForce) -> None:
        self.warnings: list[DataWarning] = []
        self.errors: list[str] = []
        self.doubts: list[tuple[Flight, Flight]] = []  # that both count, and may be one flight
        self._notes = notes

    def flights_in(self, group: list[Placed]) -> Iterator[Combined]:
        """Yield a group's flights. There is one, unless a long record ties several together."""
        current = [one for one in group if not any(self._outdates(each, one) for each in group)]
        excluded = [(e, entry) for e in current if (entry := self._notes.exclusion(e, group))]
        usable = _without(current, *(each for each, _ in excluded))
        leaders = _one_for_each_flight(usable, [each for each, _ in excluded])
        tables = [each for each in usable if whole_files.holds_other_flying(each, leaders)]
        for table in tables:
            self.doubts.append((leaders[0].record, table.record))
            yield Combined(table.record, table.record)
        for leader in leaders:
            members = [e for e in _without(group, *tables) if _leader_of(e, leaders) is leader]
            yield self._flight(leader, members, _without(usable, *tables), excluded, leaders)

    def _outdates(self, new: Placed, old: Placed) -> bool:
        """Tell whether one record is a later or a richer count of the same samples as another."""
        a, b = new.record, old.record
        if self._notes.replaces(a, b):
            return True
        if a.header.origin != b.header.origin or self._notes.replaces(b, a):
            return False
        if not a.has(record.FROM_LOG):  # a checkpoint gives way to a later one, or to the record
            return b.is_checkpoint and (not a.is_checkpoint or a.seconds > b.seconds)
        if a.is_imported:  # it was imported again, with another scale or other hours
            return not a.was_stored_by_version_1 and a.added > b.added
        if a.has(record.WHOLE) != b.has(record.WHOLE):
            return b.has(record.WHOLE) and a.channels.keys() == b.channels.keys()
        return richness(a) > richness(b) and a.is_recount_of(b)

    def _flight(
        self,
        leader: Placed,
        members: list[Placed],
        usable: list[Placed],
        excluded: list[tuple[Placed, Entry]],
        leaders: list[Placed],
    ) -> Combined:
        """Make the leader's flight of its `members`. The other lists are of the whole group."""
        excluded = [(each, entry) for each, entry in excluded if _is_among(each, members)]
        if not (own := _among(usable, members)):
            flight = replace(leader.record, standing=_standing(members))
            return Combined(flight, leader.record, next(e for r, e in excluded if r is leader))
        tables = [each for each in usable if not tells_length_of(each, leader)]
        choices = _apart_from(_without(own, *tables), _without(leaders, leader))
        choices += self._cut_from(tables, leader, choices)
        milder = milder_counts(choices)
        choices = _without(choices, *milder)
        base = best(choices)
        whole = self._filled(base, choices)
        flown = [each for each, entry in excluded if entry.action is Action.EXCLUDE_FLOWN]
        standing = _standing(members)._replace(
            witnesses=_witnesses(_without(own, base, *tables), tables, leader, leaders),
            excluded=tuple((each.record, entry.text) for each, entry in excluded),
            missed_seconds=_missed_seconds(whole, choices + flown),
        )
        flight = replace(_with_other_channels(whole, own), standing=standing)
        if not _is_among(base, own):  # it was cut from a table, and is no record itself
            base = leader
        unused = _without(members, base, *(each for each, _ in excluded))
        self.warnings += _on_unused(unused, milder, base.record, flight)
        return Combined(flight, base.record)

    def _cut_from(self, tables: list[Placed], flight: Placed, own: list[Placed]) -> list[Placed]:
        """Cut the flight out of each table that is better sampled, or has what it may miss."""
        span_ms, rate_hz = whole_files.span_of(flight), max(map(rate_of, own))
        is_partial = gaps_ms(flight) > GAP_MS or np.isinf(span_ms).any()
        found = []
        for each in tables:
            is_alike = each.record.history and each.record.main_name == flight.record.main_name
            try:
                if is_alike and (is_partial or ALIKE_RATES * rate_of(each) > rate_hz):
                    found.append(flight_in(each, flight, span_ms))
            except DamagedHistory as error:
                self.errors.append(str(error))
        return list(filter(None, found))

    def _filled(self, base: Placed, records: list[Placed]) -> Placed:
        """Fill what the base misses from the other records, the best sampled first."""
        whole = base
        for other in sorted(fillers(base, records), key=rate_of, reverse=True):
            has_gaps = whole.record.history and gaps_ms(whole) > GAP_MS
            if has_gaps or whole.missed_before(other) or whole.missed_after(other):
                before = whole.record.main_channel.seconds
                try:
                    whole = filled(whole, other)
                except DamagedHistory as error:
                    self.errors.append(str(error))
                if (added := whole.record.main_channel.seconds - before) > 0:
                    message = (
                        f"{text.duration(added)} that it misses is taken from {other.record.source}"
                    )
                    self.warnings.append(DataWarning(Kind.FILLED, base.record.label, message))
        return whole


def _one_for_each_flight(usable: list[Placed], excluded: list[Placed]) -> list[Placed]:
    """Choose a leader for each flight of a group, in order of time.

    The records are tried from the best down. One leads a new flight if it shares no flying with any
    leader so far, and a landing lies between it and each of them.
    """

    def merit(each: Placed) -> tuple[bool, bool, bool, float, float]:
        flight = each.record
        kind = (
            LOAD_FACTOR in flight.channels,
            not flight.has(record.WHOLE),
            flight.has(record.LANDED),
        )
        return *kind, rate_of(each), flight.seconds

    leaders: list[Placed] = []
    for one in sorted(usable, key=merit, reverse=True) + sorted(excluded, key=merit, reverse=True):
        if all(_are_two_flights(each, one) for each in leaders):
            leaders.append(one)
    return sorted(leaders, key=lambda each: each.start_ms)


def _are_two_flights(one: Placed, other: Placed) -> bool:
    earlier = min(one, other, key=lambda each: each.start_ms)
    return earlier.record.has(record.LANDED) and not _share_flying(one, other)


def _share_flying(one: Placed, other: Placed) -> bool:
    """Tell whether they overlap by more than two recorders may differ on a landing."""
    shorter_ms = min(one.record.header.duration_ms, other.record.header.duration_ms)
    return one.overlap_ms(other) >= min(LANDING_MS, shorter_ms / 2)


def _leader_of(one: Placed, leaders: list[Placed]) -> Placed:
    """Return the leader of a record's flight. One that spans several goes with the first."""
    sharing = (each for each in leaders if _share_flying(one, each))
    itself = (each for each in leaders if each is one)
    return next(itself, None) or next(sharing, None) or max(leaders, key=one.overlap_ms)


def _standing(members: list[Placed]) -> Standing:
    """Give a flight its id, its aircraft and its records.

    Its id is that of the record that was stored first, or of the best of several such. All that
    the first release stored count as first, since it printed the best one's id.
    """

    def stored(each: Placed) -> str:
        return "" if each.record.was_stored_by_version_1 else each.record.added

    earliest = min(map(stored, members))
    first = best([each for each in members if stored(each) == earliest])
    records = [each.record for each in sorted(members, key=lambda e: (e is not first, stored(e)))]
    name = next((each.aircraft for each in records if each.aircraft), "")
    return Standing(first.record.record_id, name, tuple(records))


def _with_other_channels(base: Placed, records: list[Placed]) -> Flight:
    """Take each other channel from the record that covers most of it."""
    channels = {base.record.main_name: base.record.main_channel}
    for each in sorted(records, key=covered_seconds, reverse=True):
        is_short = each.missed_before(base) or each.missed_after(base)
        for name, channel in each.record.channels.items():
            if name not in channels:
                channels[name] = _with_a_gap(channel) if is_short else channel
    return replace(base.record, channels=channels)


def _with_a_gap(channel: ChannelRecord) -> ChannelRecord:
    """Mark a channel that covers only some of its flight, so that the rest is unmeasured."""
    tally = copy.copy(channel.tally)
    tally.gaps += 1
    return ChannelRecord(tally, channel.is_fine)


def _witnesses(
    others: list[Placed], tables: list[Placed], flight: Placed, every: list[Placed]
) -> tuple[Flight, ...]:
    """List the other records whose loads are held against the limits in this flight."""
    trimmed = (whole_files.as_witness(each, flight, every) for each in tables)
    return *(each.record for each in others), *trimmed


def _missed_seconds(flight: Placed, records: list[Placed]) -> float:
    """Return for how long other records show the flight to have gone on, beyond its count."""
    spans = [each for each in records if tells_length_of(each, flight)]
    return (max(map(flight.missed_before, spans)) + max(map(flight.missed_after, spans))) / 1000


def _without(records: list[Placed], *others: Placed) -> list[Placed]:
    return [each for each in records if not _is_among(each, others)]


def _among(records: list[Placed], others: list[Placed]) -> list[Placed]:
    return [each for each in records if _is_among(each, others)]


def _is_among(one: Placed, others: Iterable[Placed]) -> bool:
    """Records are told apart by identity here, since two may be equal."""
    return any(one is other for other in others)


def _apart_from(records: list[Placed], others: list[Placed]) -> list[Placed]:
    """Leave out the records that reach into other flights, unless they all do."""
    return [one for one in records if not any(_share_flying(one, e) for e in others)] or records


def _is_worth_a_word(other: Flight, base: Flight) -> bool:
    """Tell whether to note a duplicate: not if it only lends a channel, or was counted again."""
    is_upgraded = richness(base) > richness(other) and base.is_recount_of(other)
    return not is_upgraded and not other.channels.keys().isdisjoint(base.channels)


def _on_unused(
    records: list[Placed], milder: list[Placed], base: Flight, flight: Flight
) -> Iterator[DataWarning]:
    for each in records:
        if _is_among(each, milder):
            yield _on_two_counts(each.record, flight)
        elif _is_worth_a_word(each.record, base):
            yield left_out(each.record, flight)


def _on_two_counts(milder: Flight, flight: Flight) -> DataWarning:
    used = next((each for each in flight.records if each.data == flight.data), flight)
    message = (
        "it was counted in two ways that give different loads, and the harsher one is used. If "
        f"that is the wrong one, exclude {flight.name_of(used)}"
    )
    return DataWarning(Kind.COUNTED_TWICE, milder.label, message)


def left_out(other: Flight, counted: Flight) -> DataWarning:
    """Note that a record repeats a flight, and say what to do if their settings differ."""
    message = f"it is the same flight as {counted.label} ({counted.id}), which counts once"
    shared = other.channels.keys() & counted.channels.keys()
    is_retimed = (
        other.header.origin == counted.header.origin
        and other.has(record.WHOLE)
        and counted.has(record.WHOLE)
        and other.seconds not in (0, counted.seconds)
    )
    if is_retimed:
        message += f". That one lasts {counted.seconds:g} s, and this one {other.seconds:g} s"
    if is_retimed or any(
        other.channels[n].tally.channel != counted.channels[n].tally.channel for n in shared
    ):
        remedy = (
            "give them when reading" if counted.history and not is_retimed else "use a new store"
        )
        message += f". Their settings differ: to use these instead, {remedy}"
    return DataWarning(Kind.DUPLICATE, other.label, message)
