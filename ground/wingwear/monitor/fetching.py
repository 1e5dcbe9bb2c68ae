"""Fetches what is new from a monitor, or from a copy of its folder."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from wingwear.errors import InputError
from wingwear.fleet import folded
from wingwear.fleet.store import Store
from wingwear.flights.flight import LARGEST_RECORD, Flight
from wingwear.monitor.ftp_client import Refused
from wingwear.progress import Progress, silently
from wingwear_spec import record


class RecordSource(Protocol):
    """Where a monitor's files are: an FTP client, or a folder."""

    def list(self) -> dict[str, int]: ...
    def read(self, name: str) -> bytes: ...


class Folder:
    """A monitor's memory card, or a copy of it. It may hold the checkpoints of a last flight."""

    def __init__(self, path: Path) -> None:
        self._path = path / "records" if (path / "records").is_dir() else path

    def list(self) -> dict[str, int]:
        files = sorted(path for path in self._path.iterdir() if not path.name.startswith("."))
        ours = (path for path in files if path.suffix.lower() in (".wwr", ".wwt"))
        sizes = {path.name: path.stat().st_size for path in ours}
        for total in [name for name in sizes if name.endswith("t")]:
            if record.file_name(record.number_in(total)) in sizes and not self._decoded(total):
                del sizes[total]  # the power went during a fold, and its sources are still here
        if checkpoint := self._latest_checkpoint():
            name, flight = checkpoint
            # The flight's own record is missing or torn if the power went as it was written.
            if not self._decoded(flight.header.file_name()):
                sizes.pop(flight.header.file_name(), None)
                sizes[name] = len(flight.data)
        return sizes

    def read(self, name: str) -> bytes:
        with (self._path / name).open("rb") as stream:
            return stream.read(LARGEST_RECORD)

    def _latest_checkpoint(self) -> tuple[str, Flight] | None:
        whole = [(name, flight) for name in record.CHECKPOINTS if (flight := self._decoded(name))]
        return max(whole, key=lambda c: (c[1].header.number, c[1].seconds), default=None)

    def _decoded(self, name: str) -> Flight | None:
        try:
            return Flight.decode(self.read(name), name)
        except (OSError, InputError):
            return None


@dataclass
class Fetched:
    flights: list[Flight] = field(default_factory=list)  # that the store did not have
    known: int = 0
    errors: list[str] = field(default_factory=list)


def fetch(
    records: RecordSource,
    place: str,
    store: Store | None,
    progress: Progress = silently,
    ignore: Collection[str] = (),
    origin: str = "",
) -> Fetched:
    """Check and store each record by itself, so that a download that is cut keeps what it got.

    Two monitors use the same file names, so a name is remembered only with its monitor's `origin`.
    """
    fetched = Fetched()
    sizes = {name: size for name, size in sorted(records.list().items()) if name not in ignore}
    receipts = {name: origin and f"{origin} {name} {size}" for name, size in sizes.items()}
    new = [n for n, receipt in receipts.items() if not (store and store.has_receipt(receipt))]
    fetched.known = len(receipts) - len(new)
    names = progress(new, "Downloading", len(new))
    for name, flight in _whole_records(records, names, place, fetched.errors):
        if store and not store.add_records([flight], receipts[name]):
            fetched.known += 1
        else:
            fetched.flights.append(flight)
    if store:
        fetched.flights = _unseen(fetched.flights, store)
    return fetched


def _whole_records(
    records: RecordSource, names: Iterable[str], place: str, errors: list[str]
) -> Iterator[tuple[str, Flight]]:
    """A record that is refused or damaged is an error of its own. A cut link ends the download."""
    for name in names:
        try:
            data = records.read(name)
        except Refused as error:
            errors.append(str(error))
            continue
        except InputError as error:
            errors.append(f"{error} What came before is stored.")
            return
        try:
            yield name, Flight.decode(data, f"{place}/{name}")
        except InputError as error:
            errors.append(str(error))


def _unseen(fetched: list[Flight], store: Store) -> list[Flight]:
    """Replace each new total by those of its flights that the store had in no other form."""
    unseen = [flight for flight in fetched if not flight.has(record.TOTAL)]
    stored = store.records() if len(unseen) < len(fetched) else []
    for total in reversed([flight for flight in fetched if flight.has(record.TOTAL)]):
        unseen[:0] = filter(None, [folded.new_in(total, stored)])
    return unseen
