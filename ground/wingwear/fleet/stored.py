"""Reads all that a store holds. A damaged row is named, and the rest serve."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby, islice
from typing import NamedTuple

from wingwear import text
from wingwear.fleet.database import Database, Row, checksum, stamp
from wingwear.fleet.schema import VERSION
from wingwear.fleet.stored_history import StoredHistory
from wingwear.fleet.unread import Unread
from wingwear.flights.entry import Action, Entry
from wingwear.flights.flight import PREAMBLE, ChannelRecord, Flight, ReadWith, decode_all, is_whole
from wingwear_spec.record import Header, RecordError

_Decoded = tuple[Header, dict[str, ChannelRecord]]
_RECORDS_AT_A_TIME = 500
_TICK = timedelta(microseconds=1)
_REMEDIES = {
    "records": "Count its log or download it again, or restore the store from a copy",
    "entries": "It may have been an exclusion or an inspection. Note that again, or restore the "
    "store from a copy",
}


class Stored(NamedTuple):
    records: list[Flight]  # in the order of storing
    entries: list[Entry]  # in order of time
    damage: list[Unread]

    @classmethod
    def of(cls, database: Database, read_with: ReadWith | None = None) -> "Stored":
        with database.reading():
            records, entries = database.rows("records"), database.rows("entries")
            is_version_1 = database.version == 1
            faults = database.faults() if is_version_1 else []
        noted = as_entries(entries.whole, entries.damaged)
        read_with = read_with and read_with._replace(entries=noted)
        flights = decoded(database, records.whole, records.damaged, read_with)
        if is_version_1 and not records.damaged:
            faults += _orphans(noted, flights)
        damage = [
            *_damage(database, "records", records.damaged, records.lost),
            *_damage(database, "entries", entries.damaged, entries.lost),
        ]
        if faults:
            cause = f"it is damaged: {faults[0]}. Restore it from a copy"
            damage.append(_unread(database, faults[0], cause))
        return cls(flights, noted, damage)

    @property
    def open_damage(self) -> list[Unread]:
        """The damage that nobody has dismissed."""
        dismissed = {entry.subject for entry in self.entries if entry.action is Action.DISMISS}
        return [each for each in self.damage if each.id not in dismissed]

    def errors(self) -> list[str]:
        return [
            f"{each.error} `wingwear dismiss {each.id}` closes this." for each in self.open_damage
        ]


def decoded(
    database: Database, rows: list[Row], damaged: list[Row], read_with: ReadWith | None = None
) -> list[Flight]:
    """Decode rows of `records`. Any that cannot be is added to `damaged`."""
    whole: list[Row] = []
    for row in rows:
        is_sound = (
            type(row[1]) is type(row[2]) is str and type(row[3]) is bytes and is_whole(row[3])
        )
        (whole if is_sound else damaged).append(row)
    path = database.path.absolute()
    return [
        Flight(
            source,
            header,
            channels,
            data,
            read_with=read_with,
            history=kept and StoredHistory(path, at, kept),
            added=added,
        )
        for _, alike in groupby(whole, key=lambda row: row[3][PREAMBLE])
        for (at, source, added, data, _, kept), (header, channels) in _in_batches(
            alike, _RECORDS_AT_A_TIME, damaged
        )
    ]


def _in_batches(
    rows: Iterator[Row], size: int, damaged: list[Row]
) -> Iterator[tuple[Row, _Decoded]]:
    """Decode records of one version. A batch that fails is tried again, a record at a time."""
    while batch := list(islice(rows, size)):
        try:
            yield from zip(batch, decode_all([row[3] for row in batch]), strict=True)
        except (RecordError, UnicodeError):
            if len(batch) > 1:
                yield from _in_batches(iter(batch), 1, damaged)
            else:
                damaged += batch


def as_entries(rows: list[Row], damaged: list[Row]) -> list[Entry]:
    """Decode rows of `entries`. Any that cannot be is added to `damaged`.

    Version 1 timed its entries to the second, so each is put just after the one before.
    """
    entries, latest = [], datetime.min.replace(tzinfo=UTC)
    for row in rows:
        _, subject, action, note, made, version = row
        try:
            if not version:
                latest = max(datetime.fromisoformat(made), latest + _TICK)
                made = stamp(latest)
            if not type(subject) is type(note) is str:
                raise TypeError
            entries.append(Entry(subject, Action(action), note, made, version != VERSION))
        except (TypeError, ValueError):
            damaged.append(row)
    return sorted(entries, key=lambda entry: entry.made)


def _orphans(entries: list[Entry], records: list[Flight]) -> list[str]:
    """Version 1 has no checksums on its entries, but each must name one of its records."""
    ids = {each.record_id for each in records} if entries else set()
    return [f"an entry names no record: {e.subject}" for e in entries if e.subject not in ids]


def _damage(database: Database, table: str, rows: list[Row], lost: int) -> Iterator[Unread]:
    noun, remedy = "record" if table == "records" else "entry", _REMEDIES[table]
    for row in rows:
        origin = f", from {row[1]!s:.200}," if table == "records" else ""
        yield _unread(
            database,
            f"{noun} {row[0]} {checksum(row)}",
            f"its {noun} {row[0]}{origin} is damaged, and is left out. {remedy}",
        )
    if lost:
        cause = f"it is damaged, and has lost {text.plural(lost, 'row')} of its {table}. {remedy}"
        yield _unread(database, f"{lost} {table}", cause)


def _unread(database: Database, place: str, cause: str) -> Unread:
    return Unread(f"the store's {place}", f"{database.path}: {cause}.")
