"""The store: one SQLite file that keeps each record's bytes as they were received."""

import hashlib
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from wingwear.errors import InputError
from wingwear.flights.flight import Flight

MAGIC = b"SQLite format 3\0"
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


@dataclass(frozen=True)
class Entry:
    flight: str  # its id
    action: str  # exclude, restore, tag, untag, inspected or predicted
    text: str


class Store:
    def __init__(self, path: Path, create: bool = False) -> None:
        self.path = path
        if not create and not path.exists():
            raise InputError(f"{path}: there is no such store. `count --store` makes one.")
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

    def add(self, flights: Iterable[Flight], receipt: str | None = None) -> int:
        """Add all of some flights or none. Gives the number that were not there already."""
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

    def flights(self, receipt: str | None = None) -> list[Flight]:
        """Every record, or those under one receipt, in the order of adding."""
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
        """Note another store's entries, but none twice: it would undo what was noted here since."""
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
        """A transaction: whatever stops it, the store stays as it was."""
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
