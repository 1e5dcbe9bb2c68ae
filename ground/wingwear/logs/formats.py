"""Recognises a file by its content, and hands it to its reader."""

import re
from functools import partial
from pathlib import Path

from wingwear.errors import InputError
from wingwear.files import archives, lines
from wingwear.logs import binary, dataflash, dataflash_text, tlog, ulog
from wingwear.logs.ardupilot import DataFlash
from wingwear.logs.log import Log, Selection
from wingwear.logs.table import TableLog
from wingwear.tables import arrays, cells, workbook
from wingwear.tables.delimited import Delimited
from wingwear.tables.layout import NotATable

START_BYTES = 1 << 16
_ARRAYS = {
    b"\x93NUMPY": arrays.npy,
    b"TDSm": arrays.tdms,
    b"MDF     ": arrays.mdf,
    b"UnFinMF ": arrays.mdf,
    b"FORMAT\0": arrays.rpc,
}
_EXPORT = re.compile(r"(.*)_(sensor_combined|vehicle_acceleration)_0(\.csv)", re.IGNORECASE)


class Unrecognised(InputError):
    pass


def start_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(START_BYTES)


def open_log(source: str, path: Path, selection: Selection, scratch: Path) -> Log:
    """`scratch` is a folder that lasts as long as the log is in use."""
    start = start_of(path)
    if ulog.recognises(start):
        return ulog.Ulog(source, path)
    if start.startswith(b"PK") and archives.is_npz(source):
        return TableLog(source, arrays.npz(source, path))
    if start.startswith(b"PK"):
        sheet = scratch / f"sheet-{len(list(scratch.iterdir()))}"
        workbook.write_sheet(source, path, selection.sheet, sheet)
        return _table(source, sheet, selection, "Excel workbook")
    for magic, reader in _ARRAYS.items():
        if start.startswith(magic):
            return TableLog(source, reader(source, path))
    if dataflash.recognises(start):
        return DataFlash(
            source, "ArduPilot DataFlash log", partial(dataflash.batches, binary.mapped(path))
        )
    if content := lines.decoded(start):
        if dataflash_text.recognises(content):
            return DataFlash(
                source,
                "ArduPilot DataFlash text log",
                partial(dataflash_text.batches, source, path),
            )
        return _table(source, path, selection, "table")
    if tlog.recognises(start):
        return tlog.Tlog(source, binary.mapped(path))
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: it is an old or a locked Excel file. Save it as .xlsx or CSV.")
    cause = "its format is not recognised" if start.strip() else "it is empty"
    raise Unrecognised(f"{source}: {cause}. Give an autopilot's log, a table, a record or a store.")


def land_detector_of(path: Path) -> Path | None:
    """The file that ulog2csv writes beside an export of accelerations."""
    match = _EXPORT.fullmatch(path.name)
    other = path.with_name(f"{match[1]}_vehicle_land_detected_0{match[3]}") if match else None
    return other if other and other.is_file() else None


def is_other_export(path: Path, exports: dict[str, str]) -> bool:
    """Whether ulog2csv wrote this file beside the one that holds a log's accelerations."""
    return any(
        path.name != chosen and re.fullmatch(rf"{re.escape(prefix)}_[a-z_0-9]+_\d+\.csv", path.name)
        for prefix, chosen in exports.items()
    )


def exports_among(paths: list[Path]) -> dict[str, str]:
    """For each log that ulog2csv exported, the name of the best file of accelerations."""
    matches = sorted(
        filter(None, (_EXPORT.fullmatch(path.name) for path in paths)),
        key=lambda m: m[2],
        reverse=True,
    )
    return {match[1]: match[0] for match in matches}


def _table(source: str, path: Path, selection: Selection, format: str) -> TableLog:
    try:
        columns = Delimited(source, path, selection.decimal, format)
    except NotATable as error:
        raise Unrecognised(str(error)) from None

    def land_detector() -> TableLog | None:
        other = land_detector_of(path)
        return TableLog(str(other), Delimited(str(other), other, None)) if other else None

    headers = [column.header for column in columns.columns]
    zone = columns.first_cell(headers.index("UTCOfst")) if "UTCOfst" in headers else ""
    behind_s = cells.seconds(f"00:00:00{zone.strip()}")
    return TableLog(source, columns, land_detector, -behind_s if behind_s == behind_s else 0)
