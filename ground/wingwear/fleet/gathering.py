"""Reads every file in what a user names, and adds what it finds to a store as it goes."""

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from wingwear import text
from wingwear.errors import os_errors_explained
from wingwear.files import is_same_file, scratch_folder
from wingwear.fleet.receipts import receipt_for
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.fleet.store import Store
from wingwear.flights import workers
from wingwear.flights.entry import Entry
from wingwear.flights.flight import Flight, ReadWith
from wingwear.flights.options import Options, require_applied
from wingwear.flights.recording import LogSignals
from wingwear.flights.request import Request
from wingwear.flights.sources import Contents, Reader, in_time_order
from wingwear.logs import finding, ulog2csv
from wingwear.logs.finding import File
from wingwear.progress import silently
from wingwear_spec import record


class Intake:
    """Adds files' flights to a store, and skips the files that it has a receipt for."""

    def __init__(self, store: Store, request: Request, no_signals: bool) -> None:
        self.store = store
        self.added = 0  # records that the store did not have
        self.skipped = 0  # files
        self._request, self._no_signals = request, no_signals
        self._old = defaultdict(list)  # the version 1 records, which a log may upgrade
        for flight in store.version_1_records():
            self._old[flight.header.origin].append(flight)
        self._receipts: dict[File, str | None] = {}
        self._applied: set[str] = set()
        self._waiting: list[tuple[File, Contents]] = []

    def known(self, file: File) -> Contents | None:
        """Return what the store has from this file, if it has counted it in just this way."""
        receipt = self._receipts[file] = receipt_for(file, self._request)
        if not (receipt and self.store.has_receipt(receipt)):
            return None
        flights = self._with_old(self.store.records(receipt))
        logged = [flight for flight in flights if flight.has(record.FROM_LOG)]
        is_whole = any(f.history or (self._no_signals and f.header.version > 1) for f in logged)
        if logged and not is_whole:
            return None
        self.skipped += 1
        self._applied |= self._request.must_apply
        return Contents(flights, applied=set(self._request.must_apply))

    def take(self, file: File, contents: Contents) -> None:
        """Nothing is stored while an option may still be refused for having no effect."""
        self._applied |= contents.applied
        if contents.flights or not contents.errors:
            self._waiting.append((file, contents))
        while self._waiting and self._applied >= self._request.must_apply:
            file, contents = self._waiting.pop(0)
            self.store.adopt(contents.entries)  # first, so that no flight lacks its exclusion
            receipt = None if contents.errors else self._receipts[file]
            self.added += self.store.add_records(contents.flights, receipt, self._no_signals)
            # The signals are in the store now, and a large folder's would fill the memory.
            stored = {f.data: f.history for f in self.store.records(receipt)} if receipt else {}
            kept = [replace(f, history=stored.get(f.data, f.history)) for f in contents.flights]
            contents.flights = self._with_old(kept)

    def _with_old(self, flights: list[Flight]) -> list[Flight]:
        """Put the records that these upgrade before them, so that they show their earlier ids."""
        origins = dict.fromkeys(flight.header.origin for flight in flights)
        older = (old for origin in origins for old in self._old.get(origin, []))
        return [old for old in older if any(map(old.is_recount_of, flights))] + flights


def gather(
    paths: Sequence[Path],
    request: Request,
    options: Options,
    intake: Intake | None = None,
    visit: Callable[[LogSignals], None] | None = None,
) -> Contents:
    """The paths keep their order. The flights in a folder or a store are put in order of time."""
    contents = Contents(inputs=request.aircraft.files, overrides=request.overrides)
    with scratch_folder() as scratch:
        by_path = [_files_at(path, scratch, intake, contents) for path in paths]
        files = [file for found in by_path for file in found]
        processes = 1 if visit else options.get("processes") or 1
        with closing(
            _read_each(files, Reader(request, _read_store, visit), processes, intake)
        ) as each:
            progress = (len(files) > 1 and options.get("progress")) or silently
            results = iter(list(progress(each, "Reading", len(files))))
    for found in by_path:
        of_one_path = Contents()
        for _ in found:
            of_one_path.extend(next(results))
        contents.extend(replace(of_one_path, flights=in_time_order(of_one_path.flights)))
    require_applied(text.some_of(list(map(str, paths))), request.must_apply - contents.applied)
    return contents


def _files_at(path: Path, scratch: Path, intake: Intake | None, contents: Contents) -> list[File]:
    """Find the files to read, and note them among the inputs."""
    with os_errors_explained():
        files = finding.find_files(path, scratch)
    if intake:  # a store may lie in the folder whose logs it takes
        files = [f for f in files if f.was_named or not is_same_file(f.path, intake.store.path)]
    paths = [finding.as_input(path), *(file.path for file in files)]
    beside = filter(None, map(ulog2csv.land_detector_of, paths))
    contents.inputs += [each.absolute() for each in [*paths, *beside]]
    return files


def _read_each(
    files: list[File], reader: Reader, processes: int, intake: Intake | None
) -> Generator[Contents, None, None]:
    known = [intake.known(file) if intake else None for file in files]
    new = [file for file, had in zip(files, known, strict=True) if not had]
    with closing(workers.map_files(reader.read, new, processes)) as fresh:
        for file, had in zip(files, known, strict=True):
            contents = had or next(fresh)
            if intake and not had:
                intake.take(file, contents)
            yield contents


def _read_store(file: File, request: Request) -> tuple[list[Flight], list[Entry]]:
    with Store(file.path) as store:
        is_temporary = str(file.path) != file.source  # it came out of an archive or a pipe
        read_with = None if is_temporary else ReadWith(request.aircraft, file.path.absolute())
        flights, entries = store.records(read_with=read_with), store.entries()
    if is_temporary:
        flights = [replace(each, history=each.history and each.history.load()) for each in flights]
    return recounted(flights, Wanted(request.aircraft, request.overrides)), entries
