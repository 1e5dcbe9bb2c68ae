"""What a logbook's entries come to, once each has undone any earlier one.

An exclusion or an inspection is of a record, so it covers only what was known when it was made.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from wingwear.fleet.candidates import Pair
from wingwear.fleet.predicted import Prediction
from wingwear.flights.entry import Action, Entry
from wingwear.flights.filling import Placed
from wingwear.flights.flight import TO_THE_SECOND, Flight
from wingwear.logs.trace import LOAD_FACTOR
from wingwear_spec import record

_OF_EXCLUDING = Action.EXCLUDE, Action.EXCLUDE_FLOWN, Action.RESTORE
_OF_NO_RECORD = Action.DESCRIBED, Action.SIGNED_OFF, Action.UNREAD, Action.MENDED, Action.DISMISS
_AGREEMENT = 0.02  # of their range, by which two recorders may differ on one load


class NotesInForce:
    def __init__(self, entries: Iterable[Entry]) -> None:
        """Entries apply in order of time, whichever store each came from."""
        self.entries = sorted(set(entries), key=lambda entry: (entry.made, entry))
        self._by_subject: dict[str, list[Entry]] = defaultdict(list)
        self._replacements: set[tuple[str, str]] = set()
        for entry in self.entries:
            if entry.action is Action.REPLACES:
                self._replacements.add((entry.subject, entry.text))
            elif entry.action not in _OF_NO_RECORD:
                self._by_subject[entry.subject].append(entry)
        self._actions = {entry.action for entry in self.entries}

    def mention(self, flight: Flight) -> bool:
        """Tell quickly whether any entry is about a record of this flight."""
        return bool(self._by_subject) and any(
            f.record_id in self._by_subject for f in flight.records
        )

    def about(self, records: Iterable[Flight], *actions: Action) -> list[Entry]:
        """Return the entries about any of these records, in order of time."""
        if self._actions.isdisjoint(actions):
            return []
        ids = {each.record_id for each in records}
        found = [e for each in ids for e in self._by_subject.get(each, ()) if e.action in actions]
        return sorted(found, key=lambda entry: (entry.made, entry)) if len(ids) > 1 else found

    def replaces(self, new: Flight, old: Flight) -> bool:
        """Tell whether a later reader made one record of the file that the other came from."""
        known = self._replacements
        return bool(known) and (new.short_digest, old.short_digest) in known

    def replacements_among(self, records: list[Flight]) -> list[Pair]:
        if not self._replacements:
            return []
        places = {each.short_digest: at for at, each in enumerate(records)}
        pairs = sorted(self._replacements)
        return [(places[new], places[old]) for new, old in pairs if {new, old} <= places.keys()]

    def exclusion_of(self, record: Flight) -> Entry | None:
        """Return the entry that excludes a record which has no others beside it."""
        return self.exclusion(Placed(record, 0), []) if self.mention(record) else None

    def exclusion(self, one: Placed, group: list[Placed]) -> Entry | None:
        """Return the entry that excludes a record, if one does. `group` has its flight's records.

        A record inherits the entries about the one that it upgrades or replaces.
        """
        if self._actions.isdisjoint(_OF_EXCLUDING):
            return None
        flight = one.record
        older = [each for each in group if self._descends(flight, each.record)]
        ancestors = [max(older, key=one.overlap_ms).record] if older else []
        entries = self.about([flight, *ancestors], *_OF_EXCLUDING)
        others = [each.record for each in group if each.overlap_ms(one) > 0]
        entries += self._of_version_1([flight, *ancestors], others, *_OF_EXCLUDING)
        latest = max(entries, key=lambda entry: (entry.made, entry), default=None)
        return latest if latest and latest.action is not Action.RESTORE else None

    def inspection(self, flight: Flight) -> Entry | None:
        """Return the latest inspection, unless it has been outdated.

        That is so if a record has since shown a higher load, or if the flight has been moved from
        the aircraft that was inspected to another.
        """
        witnesses, records = [flight, *flight.standing.witnesses], flight.trusted_records()
        entries = self.about(records, Action.INSPECTED)
        if not entries or self._has_moved_since(flight, entries[-1].made):
            return None
        known = [
            each
            for each in records
            if self.about([each], Action.INSPECTED)
            or any(self._of_version_1([each], flight.records, Action.INSPECTED))
        ]
        return entries[-1] if all(_is_covered(each, known) for each in witnesses) else None

    def tags(self, flight: Flight) -> set[str]:
        latest = {e.text: e.action for e in self.about(flight.records, Action.TAG, Action.UNTAG)}
        return {tag for tag, action in latest.items() if action is Action.TAG}

    def assignment(self, flight: Flight) -> str:
        """Return the name of the aircraft that a flight was last assigned to, if any."""
        entries = self.about(flight.records, Action.ASSIGN)
        return entries[-1].text if entries else ""

    def mass_kg(self, flight: Flight) -> float | None:
        entries = self.about(flight.records, Action.MASS)
        return float(entries[-1].text) if entries else None

    def predictions(self, flight: Flight) -> list[Prediction]:
        return list(map(Prediction.of, self.about(flight.records, Action.PREDICTED)))

    def _has_moved_since(self, flight: Flight, time: str) -> bool:
        moves = self.about(flight.records, Action.ASSIGN)
        then = [flight.header.aircraft, *(each.text for each in moves if each.made < time)][-1]
        return bool(moves and then) and moves[-1].text != then

    def _descends(self, new: Flight, old: Flight) -> bool:
        is_upgrade = new.header.version > old.header.version and new.is_recount_of(old)
        return is_upgrade or self.replaces(new, old)

    def _of_version_1(
        self, records: list[Flight], others: Iterable[Flight], *actions: Action
    ) -> Iterator[Entry]:
        """Version 1 noted one record for its whole flight. That covers those stored by then."""
        added = min(each.added for each in records)[TO_THE_SECOND]
        for other in others:
            for entry in self.about([other], *actions):
                was_known = added <= other.added[TO_THE_SECOND] or added < entry.made[TO_THE_SECOND]
                if entry.is_version_1 and was_known:
                    yield entry


def _is_covered(flight: Flight, known: list[Flight]) -> bool:
    """Tell whether an inspection of the `known` records covers the loads of this one.

    A total's extremes say nothing of its other flights, so it needs an inspection of its own.
    """
    if flight.has(record.TOTAL):
        return any(each.record_id == flight.id for each in known)
    if flight.has(record.CRASHED) and not any(each.has(record.CRASHED) for each in known):
        return False
    return all(_is_within(flight, name, known) for name in flight.channels)


def _is_within(flight: Flight, name: str, known: list[Flight]) -> bool:
    if not (seen := [each.channels[name] for each in known if name in each.channels]):
        return False
    lowest = np.fmin.reduce([each.min for each in seen])
    highest = np.fmax.reduce([each.max for each in seen])
    channel, margin = flight.channels[name], _AGREEMENT * (highest - lowest)
    # The first release counted some touchdowns among the loads of the flight.
    hardest = max(highest, *(each.header.touchdown / 1000 for each in known))
    has_harder_landing = name == LOAD_FACTOR and flight.header.touchdown / 1000 > hardest + margin
    return not (
        has_harder_landing or channel.min < lowest - margin or channel.max > highest + margin
    )
