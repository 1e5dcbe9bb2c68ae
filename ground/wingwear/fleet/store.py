"""The store: one file that keeps each record as it was received, and the signals of logs."""

import hashlib
import sqlite3
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Self, Unpack

from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.fleet.database import Database
from wingwear.fleet.flights import Flights
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.fleet.stored_history import StoredHistory
from wingwear.flights.entry import Entry
from wingwear.flights.flight import Flight, ReadWith
from wingwear.flights.options import Options, require_applied
from wingwear.flights.request import Request
from wingwear.flights.sources import as_recorded, in_time_order


class Store:
    """A file that keeps the flights of an aircraft or a fleet, and what people have noted of them.

    With `create`, a store is made if the file does not exist. Use it in a `with` block, which
    closes it. Any function that takes the path of a store takes a Store as well.

    >>> with ww.Store("new.db", create=True) as store:
    ...     added = store.add(ww.read("logs"))
    ...     len(store.flights())
    5
    """

    def __init__(self, path: AnyPath, create: bool = False) -> None:
        self.path = Path(path)
        self._database = Database(self.path, create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def __fspath__(self) -> str:
        return str(self.path)

    def add(self, flights: Flight | Iterable[Flight], *, no_signals: bool = False) -> int:
        """Add flights, and return how many records were new. Either all are added, or none.

        What `read` returns is added with its logbook entries, and with every record of each flight.
        A log's flight is kept with its signal, so that settings which are chosen later apply to it.
        With `no_signals` only its cycles are kept, in a few kilobytes.

        >>> with ww.Store("new.db", create=True) as store:
        ...     store.add(ww.read("logs")), store.add(ww.read("logs/0.bin"))
        (5, 0)
        """
        if isinstance(flights, Flights):
            records, entries = flights.to_store()
            self.adopt(entries)  # first, so that no flight arrives without its exclusion
            return self.add_records(records, no_signals=no_signals)
        listed = [flights] if isinstance(flights, Flight) else list(flights)
        if not all(isinstance(each, Flight) for each in listed):
            raise TypeError("a store takes flights. Give it what `read` returns.")
        return self.add_records(listed, no_signals=no_signals)

    def flights(self, aircraft: AnyAircraft = None, **options: Unpack[Options]) -> Flights:
        """Return its flights, each once. This is `read` of the store, and takes the same options.

        >>> with ww.Store("fleet.db") as store:
        ...     len(store.flights(name="alpha", since="2026-03-16"))
        3
        """
        request = Request.of(as_aircraft(aircraft), options)
        records = self.records(read_with=ReadWith(request.aircraft, self.path.absolute()))
        records = recounted(in_time_order(records), Wanted(request.aircraft, request.overrides))
        contents = as_recorded(records, self.entries(), str(self.path), request)
        require_applied(str(self.path), request.must_apply - contents.applied)
        contents.overrides = request.overrides
        contents.inputs += [self.path.absolute(), *request.aircraft.files]
        return Flights.of(Logbook.of(contents).chosen(options), request.aircraft)

    def add_records(
        self, flights: Iterable[Flight], receipt: str | None = None, no_signals: bool = False
    ) -> int:
        """Add all of some records or none, and return how many were new."""
        added = 0
        with self._database.writing() as database:
            records: set[int | None] = set()
            for flight in flights:
                digest = hashlib.sha256(flight.data).digest()
                added += database.execute(
                    "INSERT OR IGNORE INTO records (sha256, source, bytes) VALUES (?, ?, ?)",
                    (digest, flight.source.encode(errors="replace").decode(), flight.data),
                ).rowcount
                query = "SELECT id, history FROM records WHERE sha256 = ?"
                record, history = database.execute(query, (digest,)).fetchone()
                records.add(record)
                if flight.history and not (history or no_signals):
                    _add_history(database, record, flight.history.load().to_bytes())
            if receipt:
                known = database.execute(
                    "SELECT record FROM receipts WHERE receipt = ?", (receipt,)
                )
                new = (records or {None}) - {record for (record,) in known}
                database.executemany(
                    "INSERT INTO receipts VALUES (?, ?)", [(receipt, r) for r in new]
                )
        return added

    def has_receipt(self, receipt: str) -> bool:
        return bool(self._database.query("SELECT 1 FROM receipts WHERE receipt = ?", receipt))

    def records(
        self, receipt: str | None = None, read_with: ReadWith | None = None
    ) -> list[Flight]:
        """Return every record, or those under one receipt, in the order of adding."""
        if receipt is None:
            return self._records("", read_with=read_with)
        return self._records("WHERE id IN (SELECT record FROM receipts WHERE receipt = ?)", receipt)

    def version_1_records(self) -> list[Flight]:
        return self._records("WHERE substr(bytes, 5, 1) = x'01'")

    def _records(self, where: str, *values: str, read_with: ReadWith | None = None) -> list[Flight]:
        history = "history" if self._database.version > 1 else "NULL"
        query = f"SELECT id, source, bytes, {history} FROM records {where} ORDER BY id"
        flights, path = [], self.path.absolute()
        for record, source, data, has_history in self._database.query(query, *values):
            stored = StoredHistory(path, record) if has_history else None
            try:
                flights.append(
                    Flight.decode(bytes(data), source, history=stored, read_with=read_with)
                )
            except InputError as error:
                raise InputError(f"{self.path}, record {record}, from {error}") from None
        return flights

    def note(self, entries: Iterable[Entry]) -> None:
        rows = [(e.flight, e.action, e.text.encode(errors="replace").decode()) for e in entries]
        with self._database.writing() as database:
            database.executemany(
                "INSERT INTO entries (flight, action, text) VALUES (?, ?, ?)", rows
            )

    def adopt(self, entries: list[Entry]) -> None:
        """Copy another store's entries. None is copied twice, which would undo later ones here."""
        known = Counter(self.entries() if entries else [])
        new = []
        for entry in entries:
            known[entry] -= 1
            if known[entry] < 0:
                new.append(entry)
        if new:
            self.note(new)

    def entries(self) -> list[Entry]:
        return [
            Entry(*row)
            for row in self._database.query("SELECT flight, action, text FROM entries ORDER BY id")
        ]


def _add_history(database: sqlite3.Connection, record: int, data: bytes) -> None:
    digest = hashlib.sha256(data).digest()
    database.execute(
        "INSERT OR IGNORE INTO histories (sha256, bytes) VALUES (?, ?)", (digest, data)
    )
    database.execute(
        "UPDATE records SET history = (SELECT id FROM histories WHERE sha256 = ?) WHERE id = ?",
        (digest, record),
    )
