"""A store's SQLite file: its tables, its transactions, and its upgrade from version 1."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from wingwear.errors import InputError

VERSION = 2
_APPLICATION_ID = int.from_bytes(b"WWST")
_BUSY_SECONDS = 30
_VERSION_1 = [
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
_VERSION_2 = [
    # The load history of a log's flight. Its records, with whatever settings, share one.
    "CREATE TABLE histories (id INTEGER PRIMARY KEY, sha256 BLOB NOT NULL UNIQUE, "
    "bytes BLOB NOT NULL)",
    "ALTER TABLE records ADD COLUMN history INTEGER REFERENCES histories",
    # A cache of records that were counted again from their histories. It may be emptied.
    """CREATE TABLE recounts (
        id INTEGER PRIMARY KEY,
        record INTEGER NOT NULL REFERENCES records,
        settings TEXT NOT NULL,
        bytes BLOB NOT NULL,
        UNIQUE (record, settings) ON CONFLICT REPLACE
    )""",
]


class Database:
    """Reading never changes a version 1 file. The first change upgrades it, in one transaction."""

    def __init__(self, path: Path, create: bool = False) -> None:
        self.path = path
        if not create and not path.exists():
            raise InputError(
                f"{path}: there is no such store. Check the path, or count some logs into it first."
            )
        with self._explained():
            self._connection = sqlite3.connect(path, _BUSY_SECONDS, isolation_level=None)
        try:
            self._check(create)
        except InputError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    @property
    def version(self) -> int:
        return int(self.query("PRAGMA user_version")[0][0])

    def query(self, statement: str, *parameters: object) -> list[Any]:
        with self._explained():
            return self._connection.execute(statement, parameters).fetchall()

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Open a transaction. Whatever stops it, the store stays as it was."""
        with self._explained(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            if (
                version := self.version
            ) < VERSION:  # asked only now that no other process can write
                for statement in (_VERSION_1 if version < 1 else []) + _VERSION_2:
                    self._connection.execute(statement)
                self._connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                self._connection.execute(f"PRAGMA user_version = {VERSION}")
            yield self._connection

    def _check(self, create: bool) -> None:
        if create and not self.query("SELECT 1 FROM sqlite_master"):
            with self.writing():
                pass
        if self.query("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError(f"{self.path}: it is not a wingwear store. Name another file.")
        if (version := self.version) > VERSION:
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
