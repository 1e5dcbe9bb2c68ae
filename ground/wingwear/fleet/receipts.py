"""A store's receipt for a file, by which it knows that it has counted that file already."""

import hashlib
import json
from concurrent.futures import Executor, Future
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from wingwear.flights.request import Request
from wingwear.logs import binary, ulog2csv
from wingwear.logs.finding import File
from wingwear.version import __version__

# A file that another version has counted is read again. Raise the last number with any change,
# between releases, to what a reader or the flight detector makes of a file.
READER = f"{__version__}+3"

# The first release digested these even where they were not given.
_ALWAYS_DIGESTED = frozenset(
    {"column", "unit", "offset", "rate", "time_column", "time_unit", "decimal", "sheet"}
)


class Receipt(NamedTuple):
    """Both digests are empty if the file cannot be read. Stores keep them."""

    content: str = ""
    counting: str = ""  # of its content, and of all the settings that could change its count


def receipt_for(file: File, request: Request) -> Receipt:
    how = [
        request.aircraft.tables,
        request.aircraft.document.get("channels"),
        request.whole,
        request.overrides,
        {
            name: value
            for name, value in asdict(request.selection).items()
            if (value is not None or name in _ALWAYS_DIGESTED) and name != "whole"  # it is above
        },
    ]
    try:
        # Each file is digested in one call, during which other threads can run.
        contents = [
            hashlib.sha256(binary.mapped(path).data if path.stat().st_size else b"").digest()
            for path in _paths_of(file)
        ]
    except OSError:
        return Receipt()  # reading the file will say why
    counting = hashlib.sha256(json.dumps(how, sort_keys=True).encode() + b"".join(contents))
    return Receipt(contents[0].hex()[:16], counting.hexdigest())


def begin_receipt(file: File, request: Request, thread: Executor) -> Future[Receipt]:
    """Work out a receipt in another thread. A file that changes meanwhile gets none.

    Otherwise the receipt of a log that is still growing could cover more than was counted.
    """
    stamps = _stamps(file)

    def if_unchanged() -> Receipt:
        receipt = receipt_for(file, request)
        return receipt if _stamps(file) == stamps else Receipt()

    return thread.submit(if_unchanged)


def size_of(file: File) -> int:
    return sum(size for size, _ in _stamps(file))


def _paths_of(file: File) -> list[Path]:
    return list(filter(None, [file.path, ulog2csv.land_detector_of(file.path)]))


def _stamps(file: File) -> list[tuple[int, int]]:
    try:
        return [(each.st_size, each.st_mtime_ns) for each in map(Path.stat, _paths_of(file))]
    except OSError:
        return []
