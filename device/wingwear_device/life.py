"""Each part's life used, from the records on board and a table that the firmware build made."""

import struct

from wingwear_device import files
from wingwear_spec import levels, life_table, record, varint
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wingwear_device.monitor import Monitor

_RECORDS_A_SECOND = const(8)  # few enough that samples never wait long behind them


class LifeMeter:
    def __init__(self, monitor: "Monitor", path: str) -> None:
        self._monitor = monitor
        self._path = path
        self._parts = files.size(path) // life_table.PART_BYTES
        self._second = self._counted_to = self._unread = 0
        self._stored: list[float] = []

    def poll(self) -> None:
        """Add up the records, a few each second, and then send the sums."""
        monitor, storage = self._monitor, self._monitor.storage
        if self._second == monitor.annunciator.seconds or not storage.recovered:
            return
        self._second = monitor.annunciator.seconds
        if self._counted_to != storage.next_number or (self._unread and storage.untidy):
            self._counted_to = storage.next_number
            self._unread = storage.next_number - 1
            self._stored = [0.0] * (2 * self._parts)  # each part's life used, and its hours
        for _ in range(_RECORDS_A_SECOND):
            if self._unread:
                number = self._unread
                flights = self._add(record.file_name(number), self._stored)
                flights = flights or self._add(record.file_name(number, True), self._stored)
                self._unread = max(number - (flights or 1), 0)
        if self._unread:
            return
        sums = self._stored[:]
        if storage.checkpointed:
            self._add(record.CHECKPOINTS[storage.slot ^ 1], sums)
        with open(self._path, "rb") as table:
            for part in range(self._parts):
                table.seek(part * life_table.PART_BYTES)
                name, _, _, _, _, used, hours = struct.unpack(
                    life_table.HEAD, table.read(life_table.HEAD_BYTES)
                )
                used += sums[2 * part] * (1 + hours / (sums[2 * part + 1] or 1))
                monitor.annunciator.send_value(name, 100 * used)

    def _add(self, name: str, sums: list[float]) -> int:
        """Add one file's damage, and give the number of its flights."""
        storage = self._monitor.storage
        header = storage.header(name)
        if not header:
            return 0
        with storage.open(name) as stream, open(self._path, "rb") as table:
            record.read_header(stream)
            for _ in range(header.channels):
                tally = record.read_tally(stream)
                channel = tally.channel
                for part in range(self._parts):
                    table.seek(part * life_table.PART_BYTES)
                    head = struct.unpack(life_table.HEAD, table.read(life_table.HEAD_BYTES))
                    was_on_board = not 0 < header.end_utc_ms // 1000 < head[4]
                    if head[1].rstrip(b"\0") != channel.name.encode() or not was_on_board:
                        continue
                    if head[2:4] != (channel.minimum, channel.maximum):
                        sums[2 * part] = float("nan")  # no figure is better than too low a one
                    sums[2 * part + 1] += tally.covered_ms / 3_600_000
                    for cell, half_cycles in _cells(tally):
                        table.seek(part * life_table.PART_BYTES + life_table.HEAD_BYTES + 4 * cell)
                        sums[2 * part] += half_cycles * struct.unpack("<f", table.read(4))[0]
        return header.flights


def _cells(tally: record.Tally) -> "Iterator[tuple[int, int]]":
    for cell, cycles in varint.unpack_cells(tally.closed_cycles):
        yield cell, 2 * cycles
    for cell, half_cycles in varint.unpack_cells(tally.half_cycles):
        yield levels.cycle_cell(cell // levels.LEVELS + 1, cell % levels.LEVELS + 1), half_cycles
    for start, end in zip(tally.residue, tally.residue[1:]):
        yield levels.cycle_cell(start, end), 1
