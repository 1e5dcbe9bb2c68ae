"""Adds the flights of files to a store as they are read, and notes those that cannot be read."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from wingwear.fleet.receipts import READER, Receipt, begin_receipt, size_of
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.fleet.store import Store
from wingwear.fleet.unread import Unread, UnreadFiles
from wingwear.flights.entry import Action, Entry
from wingwear.flights.flight import Flight
from wingwear.flights.request import Request
from wingwear.flights.sources import Contents
from wingwear.logs.finding import File
from wingwear_spec import record


class Intake:
    """Each file is one transaction. A file that the store has a receipt for is skipped."""

    def __init__(self, store: Store, request: Request, no_signals: bool) -> None:
        self.store = store
        self.was_empty = store.is_empty
        self.added = 0  # records that the store did not have
        self.skipped = 0  # files
        self._request, self._no_signals = request, no_signals
        self._unread = UnreadFiles(store.entries())
        self._sizes = store.sizes_read()
        self._digester = ThreadPoolExecutor(1)
        self._receipts: dict[File, Future[Receipt]] = {}
        self._applied: set[str] = set()
        self._waiting: list[tuple[File, Contents]] = []

    def close(self) -> None:
        self._digester.shutdown(cancel_futures=True)

    def known(self, file: File) -> Contents | None:
        """Return what the store has from this file, if it has counted it in just this way."""
        self._receipts[file] = begin_receipt(file, self._request, self._digester)
        if size_of(file) not in self._sizes:
            return None  # it is surely new, so it is digested while it is read
        receipt = self._receipts[file].result()
        if (rows := self.store.reads_of(receipt.counting).get(READER)) is None:
            return None
        records = self.store.records_in(rows)
        logged = [each for each in records if each.has(record.FROM_LOG) and each.header.version > 1]
        lacks_signals = logged and not (self._no_signals or all(each.history for each in logged))
        if lacks_signals or len(records) < len(rows):
            return None
        self.store.note(self._unread.was_read(self._described(file, receipt), []))
        self.skipped += 1
        self._applied |= self._request.must_apply
        records = recounted(records, Wanted(self._request.aircraft, self._request.overrides))
        return Contents(records, applied=set(self._request.must_apply))

    def take(self, file: File, contents: Contents) -> None:
        """Nothing is stored while an option may still be refused for having no effect."""
        self._applied |= contents.applied
        self._waiting.append((file, contents))
        while self._waiting and self._applied >= self._request.must_apply:
            self._store(*self._waiting.pop(0))

    def _store(self, file: File, contents: Contents) -> None:
        if file.is_a_slip:
            return
        with self.store.writing():
            self.store.adopt(contents.entries)
            added, rows = self.store.add_records(contents.flights, self._no_signals)
            receipt, stored = self._receipts[file].result(), self.store.records_in(rows)
            if contents.errors:
                entries = self._unread.failed(self._described(file, receipt, contents.errors))
            else:
                new = stored if added else []
                was_open = self._unread.open
                entries = self._unread.was_read(self._described(file, receipt), new)
                contents.warnings += [
                    each.on_its_copy()
                    for each in was_open
                    if each not in self._unread.open and each.digest not in ("", receipt.content)
                ]
                entries += self._replacing(receipt, rows, contents.flights)
            if receipt.counting and not contents.errors:
                self.store.note_read(receipt.counting, READER, rows, size_of(file))
            self.store.note(entries)
        self.added += added
        # The signals are in the store now, and a large folder's would fill the memory.
        histories = {each.data: each.history for each in stored}
        contents.flights = [
            replace(each, history=histories.get(each.data) or each.history)
            for each in contents.flights
        ]

    def _described(self, file: File, receipt: Receipt, errors: Sequence[str] = ()) -> Unread:
        return Unread(file.source, " ".join(errors), self._request.aircraft.name, receipt.content)

    def _replacing(self, receipt: Receipt, rows: list[int], records: list[Flight]) -> list[Entry]:
        """Let a log's new records take the place of those that earlier readers made of it."""
        if READER in (reads := self.store.reads_of(receipt.counting)):
            return []
        earlier = self.store.records_in({row for each in reads.values() for row in each} - {*rows})
        return [
            Entry(new.short_digest, Action.REPLACES, old.short_digest)
            for old in earlier
            for new in records
            if old.has(record.FROM_LOG) and new.has(record.FROM_LOG)
            if len(earlier) == len(records) == 1 or old.overlaps_in_its_log(new)
        ]
