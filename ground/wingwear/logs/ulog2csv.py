"""The files that pyulog's ulog2csv writes of one log: a table for each topic, side by side."""

import re
from pathlib import Path

import numpy as np

from wingwear.logs.log import LogFile
from wingwear.logs.selection import Selection
from wingwear.logs.table import Landings, TableLog
from wingwear.tables.delimited import Delimited
from wingwear_spec import evidence

_EXPORT = re.compile(r"(.*)_(sensor_combined|vehicle_acceleration)_0(\.csv)", re.IGNORECASE)


def land_detector_of(path: Path) -> Path | None:
    """Find the land detector's file beside an export of accelerations."""
    match = _EXPORT.fullmatch(path.name)
    other = path.with_name(f"{match[1]}_vehicle_land_detected_0{match[3]}") if match else None
    return other if other and other.is_file() else None


def is_other_export(path: Path, exports: dict[str, str]) -> bool:
    """Tell whether this file was written beside the one that holds a log's accelerations."""
    return any(
        path.name != chosen and re.fullmatch(rf"{re.escape(prefix)}_[a-z_0-9]+_\d+\.csv", path.name)
        for prefix, chosen in exports.items()
    )


def exports_among(paths: list[Path]) -> dict[str, str]:
    """Name the best file of accelerations for each log that was exported."""
    matches = sorted(
        filter(None, (_EXPORT.fullmatch(path.name) for path in paths)),
        key=lambda m: m[2],
        reverse=True,
    )
    return {match[1]: match[0] for match in matches}


def landings(path: Path) -> Landings | None:
    """Read the land detector's states that go with an export of accelerations."""
    if not (other := land_detector_of(path)):
        return None
    file = LogFile(str(other), other, Selection(time_unit="us"), other.parent)
    seconds, landed = TableLog(file, Delimited(str(other), other, None)).column("landed").series()
    known = np.isfinite(landed)
    states = np.where(landed[known], evidence.ON_GROUND, evidence.IN_AIR)
    return np.round(seconds[known] * 1e6).astype(np.int64), states
