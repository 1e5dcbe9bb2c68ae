"""No flight counts twice, and none is lost: from any records to the flights that they tell of.

Nothing is deleted from a store, so this is done on every reading. docs/logbook.md gives the rules.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import starmap

from wingwear.fleet import folded
from wingwear.fleet.combining import Combined, Combiner, left_out
from wingwear.fleet.matching import match
from wingwear.fleet.notes_in_force import NotesInForce
from wingwear.flights.entry import Entry
from wingwear.flights.flight import Flight
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record

_HEADER, _CHECKSUM = slice(100), slice(-4, None)  # of a record's bytes; the first is a rough span


@dataclass
class Distinct:
    flights: list[Flight] = field(default_factory=list)  # in the order of their records
    exclusions: dict[int, Entry] = field(default_factory=dict)  # by those flights' Python ids
    set_aside: list[Flight] = field(default_factory=list)  # records that a total stands for
    doubts: list[tuple[Flight, Flight]] = field(default_factory=list)  # each may be one flight
    warnings: list[DataWarning] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def add(self, flight: Flight, exclusion: Entry | None) -> None:
        self.flights.append(flight)
        if exclusion:
            self.exclusions[id(flight)] = exclusion


def distinct(
    records: list[Flight], notes: NotesInForce, names_of: Callable[[Flight], set[str]]
) -> Distinct:
    """`names_of` gives the aircraft that a record may be of."""
    found = Distinct()
    records = _without_copies(records, found.warnings)
    totals = folded.unfold(records)
    found.set_aside = totals.checkpoints + totals.known
    # What becomes of each record, by its Python id. Any other is a flight by itself.
    outcomes: dict[int, Combined | None] = dict.fromkeys(map(id, found.set_aside))
    singles = [f for f in records if not (f.header.flags & record.TOTAL or id(f) in outcomes)]
    matches, combiner = match(singles, notes.replacements_among(singles), names_of), Combiner(notes)
    for group in matches.groups:
        outcomes |= dict.fromkeys(id(each.record) for each in group)
        outcomes |= {id(each.base): each for each in combiner.flights_in(group)}
    for each in records:
        if id(each) not in outcomes:
            found.add(totals.remainders.get(id(each), each), notes.exclusion_of(each))
        elif combined := outcomes[id(each)]:
            found.add(combined.flight, combined.exclusion)
    found.doubts = _of_flights(matches.doubts + combiner.doubts, found)
    found.warnings += [*totals.warnings, *combiner.warnings, *starmap(_doubt, found.doubts)]
    found.errors = combiner.errors
    return found


def _without_copies(records: list[Flight], warnings: list[DataWarning]) -> list[Flight]:
    """Keep one of each set of equal records: the first, with the signals that any of them has.

    Only a copy of a log is worth a warning. A store is meant to repeat what it was given.
    """
    kept: dict[tuple[bytes, str], Flight] = {}
    for each in records:
        # The checksum at its end tells records apart sooner than all their bytes would.
        key = each.data[_HEADER] + each.data[_CHECKSUM], each.signals_digest
        if (first := kept.setdefault(key, each)) is each:
            continue
        if each.recording and first.recording and each.source != first.source:
            warnings.append(left_out(each, first))
        richer = max(first, each, key=lambda f: (bool(f.recording), bool(f.history)))
        kept[key] = replace(richer, added=min(first.added, each.added))
    return list(kept.values())


def _of_flights(pairs: list[tuple[Flight, Flight]], found: Distinct) -> list[tuple[Flight, Flight]]:
    """Turn pairs of records into pairs of flights. A doubt ends when one of them is excluded."""
    counted = (f for f in found.flights if id(f) not in found.exclusions) if pairs else ()
    flights = {id(each): flight for flight in counted for each in flight.records}
    both = ((flights.get(id(one)), flights.get(id(other))) for one, other in pairs)
    return list({(id(a), id(b)): (a, b) for a, b in both if a and b and a is not b}.values())


def _doubt(one: Flight, other: Flight) -> DataWarning:
    message = (
        f"it cannot be told whether this ({other.id}) and {one.label} ({one.id}) are one flight, "
        "recorded twice or read in two ways. Both count. If they are one, exclude one"
    )
    return DataWarning(Kind.POSSIBLE_DUPLICATE, other.label, message)
