"""Reads every file in what a user names, and adds what it finds to a store as it goes."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from wingwear import text
from wingwear.errors import os_errors_explained
from wingwear.files import is_same_file, scratch_folder
from wingwear.fleet.receipts import receipt_for
from wingwear.fleet.store import Store
from wingwear.flights import workers
from wingwear.flights.entry import Entry
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options, require_applied
from wingwear.flights.recording import LogSignals
from wingwear.flights.request import Request
from wingwear.flights.sources import Contents, Reader, in_time_order
from wingwear.logs import finding, ulog2csv
from wingwear.logs.finding import File
from wingwear.progress import silently


class Intake:
    """Adds files' flights to a store, and skips the files that it has a receipt for."""

    def __init__(self, store: Store, request: Request) -> None:
        self.store = store
        self.added = 0  # records that the store did not have
        self.skipped = 0  # files
        self._request = request
        self._receipts: dict[File, str | None] = {}
        self._applied: set[str] = set()
        self._waiting: list[tuple[File, Contents]] = []

    def known(self, file: File) -> Contents | None:
        """Return what the store has from this file, if it has counted it in just this way."""
        receipt = self._receipts[file] = receipt_for(file, self._request)
        if not (receipt and self.store.has_receipt(receipt)):
            return None
        self.skipped += 1
        self._applied |= self._request.must_apply
        return Contents(self.store.records(receipt), applied=set(self._request.must_apply))

    def take(self, file: File, contents: Contents) -> None:
        """Nothing is stored while an option may still be refused for having no effect."""
        self._applied |= contents.applied
        if contents.flights or not contents.errors:
            self._waiting.append((file, contents))
        while self._waiting and self._applied >= self._request.must_apply:
            file, contents = self._waiting.pop(0)
            self.store.adopt(contents.entries)  # first, so that no flight lacks its exclusion
            receipt = None if contents.errors else self._receipts[file]
            self.added += self.store.add_records(contents.flights, receipt)


def gather(
    paths: Sequence[Path],
    request: Request,
    options: Options,
    intake: Intake | None = None,
    visit: Callable[[LogSignals], None] | None = None,
) -> Contents:
    """The paths keep their order. The flights in a folder or a store are put in order of time."""
    contents = Contents(inputs=request.aircraft.files)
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


def _read_store(path: Path) -> tuple[list[Flight], list[Entry]]:
    with Store(path) as store:
        return store.records(), store.entries()
