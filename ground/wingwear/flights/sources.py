"""Turns what a user names (logs, tables, records, folders and stores) into flights."""

import hashlib
import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

from wingwear.errors import InputError
from wingwear.fleet import store as stores
from wingwear.fleet.store import Entry, Store
from wingwear.flights.flight import LARGEST_RECORD, Flight
from wingwear.flights.quality import DataWarning, warnings_about
from wingwear.flights.request import Request, count_log
from wingwear.logs import files, formats
from wingwear.logs.files import File
from wingwear_spec import record

_WORTH_A_POOL = 64 << 20  # bytes: a process takes a second to start
_BYTES_A_FILE = 200_000  # what opening one costs, in the same terms

Progress = Callable[[Iterable["Contents"], int], Iterable["Contents"]]


@dataclass
class Contents:
    flights: list[Flight] = field(default_factory=list)
    warnings: list[DataWarning] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    added: int = 0  # flights that the store did not have
    skipped: int = 0  # files that the store had counted already

    def extend(self, other: "Contents") -> None:
        self.flights += other.flights
        self.warnings += other.warnings
        self.errors += other.errors
        self.entries += other.entries
        self.added += other.added
        self.skipped += other.skipped


def read(
    paths: Iterable[Path],
    request: Request,
    store: Store | None = None,
    progress: Progress = lambda readings, _: readings,
) -> Contents:
    """A bad file does not stop the rest. Each file's flights go into the store as they come."""
    result = Contents()
    with files.scratch_folder() as scratch:
        by_path = [files.find_files(path, scratch) for path in paths]
        if store:
            by_path = [
                [f for f in found if f.was_named or not _is_same(f.path, store.path)]
                for found in by_path
            ]
        everything = [file for found in by_path for file in found]
        readings = iter(progress(_readings(everything, request, store), len(everything)))
        for found in by_path:
            of_one_path = Contents()
            for _ in found:
                of_one_path.extend(next(readings))
            of_one_path.flights = in_time_order(of_one_path.flights)
            result.extend(of_one_path)
        next(readings, None)
    return result


def in_time_order(flights: list[Flight]) -> list[Flight]:
    """A flight with no date stays behind the one that it followed, and a recount behind it."""
    keys: list[int] = []
    undated: dict[tuple[str, int], int] = {}
    for header in (flight.header for flight in flights):
        after = keys[-1] if keys else 0
        keys.append(header.utc_ms or undated.setdefault((header.origin, header.number), after))
    return [flights[at] for at in sorted(range(len(flights)), key=keys.__getitem__)]


def _readings(found: list[File], request: Request, store: Store | None) -> Iterator[Contents]:
    receipts = [_receipt(file, request) if store else None for file in found]
    known = [bool(store and receipt and store.has_receipt(receipt)) for receipt in receipts]
    fresh = _map(
        partial(_read_file, request=request),
        [f for f, had in zip(found, known, strict=True) if not had],
    )
    for receipt, had in zip(receipts, known, strict=True):
        if store and had:
            yield Contents(store.flights(receipt), skipped=1)
            continue
        reading = next(fresh)
        if store and (reading.flights or not reading.errors):
            store.adopt(reading.entries)  # first, so that no flight arrives without its exclusion
            reading.added = store.add(reading.flights, None if reading.errors else receipt)
        yield reading


def _receipt(file: File, request: Request) -> str | None:
    """Names a file by its content, and by all that could change its count."""
    how = [
        request.aircraft.tables,
        request.aircraft.document.get("channels"),
        request.whole,
        request.overrides,
        asdict(request.selection),
    ]
    digest = hashlib.sha256(json.dumps(how, sort_keys=True).encode())
    try:
        for path in filter(None, [file.path, formats.land_detector_of(file.path)]):
            with path.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    except OSError:
        return None  # reading it will say why
    return digest.hexdigest()


def _map(job: Callable[[File], Contents], found: list[File]) -> Iterator[Contents]:
    workers = min(
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1,
        len(found),
        16,
    )
    work = sum(file.path.stat().st_size + _BYTES_A_FILE for file in found if file.path.is_file())
    if workers < 2 or work < _WORTH_A_POOL:
        yield from map(job, found)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield from pool.map(job, found)
    except BrokenExecutor:
        raise InputError(
            "a counting process was killed, perhaps for lack of memory. What was counted is "
            "stored; run the command again to go on."
        ) from None
    finally:
        for process in multiprocessing.active_children():  # else Ctrl-C would wait for them
            process.terminate()
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _read_file(outer: File, request: Request) -> Contents:
    result = Contents()
    notes: list[str] = []
    with files.scratch_folder() as scratch:
        try:
            found = files.unpacked(outer, scratch, notes)
        except (InputError, OSError) as error:
            return Contents(errors=[_explained(outer, error)])
        result.warnings += warnings_about(outer.source, notes)
        for file in found:
            try:
                result.extend(_read_one(file, request, scratch))
            except (InputError, OSError) as error:
                if isinstance(error, formats.Unrecognised) and not file.must_be_readable:
                    result.warnings.append(
                        DataWarning("no log", file.source, "it is no log, and was passed over")
                    )
                elif file.was_named or not file.source.endswith(record.CHECKPOINTS):
                    result.errors.append(_explained(file, error))
    return result


def _read_one(file: File, request: Request, scratch: Path) -> Contents:
    with file.path.open("rb") as stream:
        start = stream.read(LARGEST_RECORD)
    if start.startswith(record.MAGIC):
        return _as_recorded([Flight.decode(start, file.source)], [], file, request)
    if start.startswith(stores.MAGIC):
        with Store(file.path) as store:
            return _as_recorded(store.flights(), store.entries(), file, request)
    log = formats.open_log(file.source, file.path, request.selection, scratch)
    return Contents(*count_log(log, request))


def _as_recorded(
    flights: list[Flight], entries: list[Entry], file: File, request: Request
) -> Contents:
    wanted = request.aircraft.settings.channels[0]
    setups = (f.channels[wanted.name].tally.channel for f in flights if wanted.name in f.channels)
    is_filtered = wanted.lowpass_millihertz or wanted.gate
    differs = is_filtered and any(
        (setup.lowpass_millihertz, setup.gate) != (wanted.lowpass_millihertz, wanted.gate)
        for setup in setups
    )
    note = "records keep their own scale, filter and gate; for others, count the logs again"
    warnings = [DataWarning("recorded", file.source, note)] if differs or request.overrides else []
    return Contents(flights, warnings, entries=entries)


def _explained(file: File, error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{file.source}: {error.strerror or error}. Check the path and its permissions."
    return str(error)


def _is_same(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.samefile(other)
