"""A history that stays in its store until it is needed, and the cache of its recounts."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wingwear.errors import InputError
from wingwear.fleet.database import Database
from wingwear.flights.history import History

_RECOUNTS_KEPT = 4  # for each record


class StoredHistory(NamedTuple):
    store: Path
    record: int  # its id in the store

    def load(self) -> History:
        with Database(self.store) as database:
            return self.read_from(database)

    def read_from(self, database: Database) -> History:
        query = "SELECT h.bytes FROM histories h JOIN records r ON r.history = h.id WHERE r.id = ?"
        rows = database.query(query, self.record)
        try:
            return History.from_bytes(bytes(rows[0][0]) if rows else b"")
        except ValueError:
            raise InputError(
                f"{self.store}: the signals of record {self.record} are damaged. Restore the store "
                "from a copy, or count its logs into a new one."
            ) from None

    def recount_in(self, database: Database, settings: str) -> bytes | None:
        query = "SELECT bytes FROM recounts WHERE record = ? AND settings = ?"
        rows = database.query(query, self.record, settings)
        return bytes(rows[0][0]) if rows else None


def remember(database: Database, recounts: Iterable[tuple[int, str, bytes]]) -> None:
    """Cache records by their id and their settings, unless the store is busy or read-only."""
    database.query("PRAGMA busy_timeout = 100")
    with suppress(InputError), database.writing() as connection:
        for record, settings, data in recounts:
            connection.execute(
                "INSERT INTO recounts (record, settings, bytes) VALUES (?, ?, ?)",
                (record, settings, data),
            )
            connection.execute(
                "DELETE FROM recounts WHERE id IN "
                "(SELECT id FROM recounts WHERE record = ? ORDER BY id DESC LIMIT -1 OFFSET ?)",
                (record, _RECOUNTS_KEPT),
            )
