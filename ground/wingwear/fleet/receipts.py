"""A store's receipt for a file, by which it knows that it has counted that file already."""

import hashlib
import json
from dataclasses import asdict

from wingwear.flights.request import Request
from wingwear.logs import ulog2csv
from wingwear.logs.finding import File

# The first release digested these even where they were not given.
_ALWAYS_DIGESTED = frozenset(
    {"column", "unit", "offset", "rate", "time_column", "time_unit", "decimal", "sheet"}
)


def receipt_for(file: File, request: Request) -> str | None:
    """Digest a file's content, and all that could change its count. Stores keep these digests."""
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
    digest = hashlib.sha256(json.dumps(how, sort_keys=True).encode())
    try:
        for path in filter(None, [file.path, ulog2csv.land_detector_of(file.path)]):
            with path.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    except OSError:
        return None  # reading the file will say why
    return digest.hexdigest()
