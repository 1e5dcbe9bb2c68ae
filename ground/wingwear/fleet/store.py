"""The store: one SQLite file that keeps each record's bytes as they were received."""

import hashlib
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Self, Unpack

from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.fleet.flights import Flights
from wingwear.fleet.logbook import Logbook
from wingwear.flights.entry import Entry
from wingwear.flights.flight import Flight, ReadWith
from wingwear.flights.options import Options, require_applied
from wingwear.flights.request import Request
from wingwear.flights.sources import as_recorded, in_time_order

VERSION = 1
_APPLICATION_ID = int.from_bytes(b"WWST")
_BUSY_SECONDS = 30
_TABLES = [
    """CREATE TABLE records (
        id INTEGER PRIMARY KEY,
        sha256 BLOB NOT NULL UNIQUE,
        source TEXT NOT NULL,
        added TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
        bytes BLOB NOT NULL
    )""",
    # What has been read already: a monitor's file by name and size, or a log by its content.
    "CREATE TABLE receipts (receipt TEXT NOT NULL, record INTEGER REFERENCES records)",
    "CREATE INDEX receipts_by_receipt ON receipts (receipt)",
    # What people have noted of flights. A later entry undoes an earlier one; none is removed.
    """CREATE TABLE entries (
        id INTEGER PRIMARY KEY,
        made TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
        flight TEXT NOT NULL,
        action TEXT NOT NULL,
        text TEXT NOT NULL
    )""",
]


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
        self.path = path = Path(path)
        if not create and not path.exists():
            raise InputError(
                f"{path}: there is no such store. Check the path, or count some logs into it first."
            )
        with self._explained():
            self._database = sqlite3.connect(path, _BUSY_SECONDS, isolation_level=None)
        try:
            self._check(create)
        except InputError:
            self._database.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def __fspath__(self) -> str:
        return str(self.path)

    def add(self, flights: Flight | Iterable[Flight]) -> int:
        """Add flights, and return how many records were new. Either all are added, or none.

        What `read` returns is added with its logbook entries, and with every record of each flight.

        >>> with ww.Store("new.db", create=True) as store:
        ...     store.add(ww.read("logs")), store.add(ww.read("logs/0.bin"))
        (5, 0)
        """
        if isinstance(flights, Flights):
            records, entries = flights.to_store()
            self.adopt(entries)  # first, so that no flight arrives without its exclusion
            return self.add_records(records)
        listed = [flights] if isinstance(flights, Flight) else list(flights)
        if not all(isinstance(each, Flight) for each in listed):
            raise TypeError("a store takes flights. Give it what `read` returns.")
        return self.add_records(listed)

    def flights(self, aircraft: AnyAircraft = None, **options: Unpack[Options]) -> Flights:
        """Return its flights, each once. This is `read` of the store, and takes the same options.

        >>> with ww.Store("fleet.db") as store:
        ...     len(store.flights(name="alpha", since="2026-03-16"))
        3
        """
        request = Request.of(as_aircraft(aircraft), options)
        read_with = ReadWith(request.aircraft, self.path.absolute())
        records = [replace(each, read_with=read_with) for each in in_time_order(self.records())]
        contents = as_recorded(records, self.entries(), str(self.path), request)
        require_applied(str(self.path), request.must_apply - contents.applied)
        contents.inputs += [self.path.absolute(), *request.aircraft.files]
        return Flights.of(Logbook.of(contents).chosen(options), request.aircraft)

    def add_records(self, flights: Iterable[Flight], receipt: str | None = None) -> int:
        """Add all of some records or none, and return how many were new."""
        added = 0
        with self.writing() as database:
            records: list[int | None] = []
            for flight in flights:
                digest = hashlib.sha256(flight.data).digest()
                added += database.execute(
                    "INSERT OR IGNORE INTO records (sha256, source, bytes) VALUES (?, ?, ?)",
                    (digest, flight.source.encode(errors="replace").decode(), flight.data),
                ).rowcount
                records += database.execute(
                    "SELECT id FROM records WHERE sha256 = ?", (digest,)
                ).fetchone()
            if receipt and not self.has_receipt(receipt):
                rows = [(receipt, record) for record in records or [None]]
                database.executemany("INSERT INTO receipts VALUES (?, ?)", rows)
        return added

    def has_receipt(self, receipt: str) -> bool:
        return bool(self.query("SELECT 1 FROM receipts WHERE receipt = ?", receipt))

    def records(self, receipt: str | None = None) -> list[Flight]:
        """Return every record, or those under one receipt, in the order of adding."""
        query = "SELECT id, source, bytes FROM records"
        if receipt is None:
            rows = self.query(f"{query} ORDER BY id")
        else:
            ids = "SELECT record FROM receipts WHERE receipt = ?"
            rows = self.query(f"{query} WHERE id IN ({ids}) ORDER BY id", receipt)
        flights = []
        for row_id, source, data in rows:
            try:
                flights.append(Flight.decode(bytes(data), source))
            except InputError as error:
                raise InputError(f"{self.path}, record {row_id}, from {error}") from None
        return flights

    def note(self, entries: Iterable[Entry]) -> None:
        rows = [(e.flight, e.action, e.text.encode(errors="replace").decode()) for e in entries]
        with self.writing() as database:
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
            for row in self.query("SELECT flight, action, text FROM entries ORDER BY id")
        ]

    def query(self, statement: str, *parameters: object) -> list[sqlite3.Row]:
        with self._explained():
            return self._database.execute(statement, parameters).fetchall()

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Open a transaction. Whatever stops it, the store stays as it was."""
        with self._explained(), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield self._database

    def _check(self, create: bool) -> None:
        if create and not self.query("SELECT 1 FROM sqlite_master"):
            with self.writing() as database:
                if not self.query("SELECT 1 FROM sqlite_master"):  # another process may have won
                    for table in _TABLES:
                        database.execute(table)
                    database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                    database.execute(f"PRAGMA user_version = {VERSION}")
        if self.query("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError(f"{self.path}: it is not a wingwear store. Name another file.")
        if (version := self.query("PRAGMA user_version")[0][0]) > VERSION:
            raise InputError(
                f"{self.path}: it has store format {version}; upgrade wingwear to read it."
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
                remedy = "It is not a wingwear store; name another file"
            elif isinstance(error, sqlite3.OperationalError):
                remedy = "Check that its folder exists, can be written and has room"
            else:
                remedy = "Restore it from a copy, or count its sources into a new store"
            raise InputError(f"{self.path}: the store cannot be used: {error}. {remedy}.") from None
