"""Tables in text, among them Garmin's flight data logs and the exports of pyulog's ulog2csv."""

import math
from functools import partial

from wingwear.files import lines
from wingwear.logs import table, ulog2csv
from wingwear.logs.log import Format, LogFile
from wingwear.logs.table import TableLog
from wingwear.tables import cells
from wingwear.tables.delimited import Delimited


def open_text(file: LogFile, format: str = "table") -> TableLog:
    columns = Delimited(file.source, file.path, file.selection.decimal, format, file.keep)
    log = TableLog(file, columns, partial(ulog2csv.landings, file.path), _utc_offset_s(columns))
    log.applied.add("decimal")
    return log


def _utc_offset_s(columns: Delimited) -> float:
    """A Garmin's times are local, and a column gives their offset."""
    headers = [column.header for column in columns.columns]
    zone = columns.first_cell(headers.index("UTCOfst")) if "UTCOfst" in headers else ""
    behind_s = cells.seconds(f"00:00:00{zone.strip()}")
    return -behind_s if math.isfinite(behind_s) else 0


FORMAT = Format(
    recognises=lambda start: bool(lines.decoded(start)),
    open=open_text,
    endings=(".csv", ".tsv", ".dat"),
    quantities=table.QUANTITIES,
)
