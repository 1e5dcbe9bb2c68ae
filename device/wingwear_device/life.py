"""Each part's life used, from the records on board and a table that the firmware build made."""

from wingwear_device import files
from wingwear_device.part import Part
from wingwear_spec import life_table, record
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.monitor import Monitor

_RECORDS_A_SECOND = const(2)  # few enough that samples never wait long behind them


class LifeMeter:
    def __init__(self, monitor: "Monitor", path: str) -> None:
        self._monitor = monitor
        self._path = path
        with open(path, "rb") as table:
            parts = files.size(path) // life_table.PART_BYTES
            self._parts = [Part(table, at * life_table.PART_BYTES) for at in range(parts)]
        self._second = self._folds = 0
        self._summed_to = self._summing_to = self._unread = 0  # flight numbers
        self._stored = self._zeros()
        self._flying = self._zeros()
        self._checkpoint = ""  # that `_flying` is of

    def poll(self) -> None:
        """Add up the records that are new, a few each second, and then send the sums."""
        monitor, storage = self._monitor, self._monitor.storage
        if self._second == monitor.annunciator.seconds or not storage.recovered:
            return
        self._second = monitor.annunciator.seconds
        if not self._catch_up():
            return
        checkpoint = storage.checkpoints[storage.slot ^ 1] if storage.checkpointed else ""
        if checkpoint != self._checkpoint:
            self._checkpoint, self._flying = checkpoint, self._zeros()
            if checkpoint:
                self._add(checkpoint, self._flying)
        for part, stored, flying in zip(self._parts, self._stored, self._flying):
            used, hours = stored[0] + flying[0], stored[1] + flying[1]
            used = part.used_before + used * (1 + part.earlier_hours / (hours or 1))
            monitor.annunciator.send_value(part.name, 100 * used)

    def _zeros(self) -> list[list[float]]:
        """Return a sum of life used and a sum of hours for each part."""
        return [[0.0, 0.0] for _ in self._parts]

    def _catch_up(self) -> bool:
        """Read records from the newest down, and say whether all have been added."""
        storage = self._monitor.storage
        if self._unread > self._summed_to and storage.folds != self._folds:
            self._start_again()  # flights have moved between files meanwhile
        self._folds = storage.folds
        if self._unread <= self._summed_to:
            self._summed_to = self._summing_to
            self._unread = self._summing_to = storage.next_number - 1
        for _ in range(_RECORDS_A_SECOND):
            if self._unread > self._summed_to:
                number = self._unread
                flights = self._add(record.file_name(number), self._stored)
                flights = flights or self._add(record.file_name(number, True), self._stored)
                self._unread = number - (flights or 1)
        if self._unread < self._summed_to and self._summed_to:
            self._start_again()  # a total has taken in flights that were added singly
            return False
        return self._unread <= self._summed_to

    def _start_again(self) -> None:
        self._stored = self._zeros()
        self._summed_to = self._summing_to = self._unread = 0

    def _add(self, name: str, sums: list[list[float]]) -> int:
        """Add one file's damage, and return the number of its flights."""
        storage = self._monitor.storage
        header = storage.header(name)
        if not header:
            if storage.is_newer(name):
                for each in sums:
                    each[0] = float("nan")  # no figure is better than too low a one
            return 0
        with storage.open(name) as stream, open(self._path, "rb") as table:
            record.read_header(stream)
            for _ in range(header.channels):
                tally = record.read_tally(stream, header.version)
                for part, each in zip(self._parts, sums):
                    was_on_board = not 0 < header.end_utc_ms // 1000 < part.fitted
                    if part.channel == tally.channel.name.encode() and was_on_board:
                        each[0] += part.used_by(header, tally, table)
                        each[1] += tally.covered_ms / 3_600_000
        return header.flights
