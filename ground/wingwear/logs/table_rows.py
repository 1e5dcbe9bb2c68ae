"""The rows of a table that belong to one sensor. Those of a small table are parsed only once."""

from collections.abc import Iterator

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs import meaning
from wingwear.logs.log import LogFile
from wingwear.logs.time_columns import steadiness
from wingwear.tables import names
from wingwear.tables.columns import Columns
from wingwear.warning import Kind, Note

_SMALL_BYTES = 20 << 20  # such a table is held whole, which takes up to 200 MB
_MOST_INSTANCES = 8
_STRIDE = 100  # rows, of which a survey of a large table keeps one


class Rows:
    def __init__(self, file: LogFile, table: Columns, time: int | None) -> None:
        self._table = table
        self.is_small = file.path.stat().st_size <= _SMALL_BYTES
        self._kept: dict[int, Floats] = {}
        self._notes: list[Note] = []
        self._instance: tuple[int, float] | None = None  # a column, and the value that is wanted
        columns = range(len(table.columns))
        if (at := next((at for at in columns if self._is_instance(at, time)), None)) is not None:
            self._choose_instance(file, at)

    @property
    def has_instances(self) -> bool:
        return self._instance is not None

    def read(self, indices: list[int], notes: list[Note]) -> Iterator[list[Floats]]:
        """Yield some columns: whole if the table is small, and otherwise many rows at a time."""
        if self.is_small:
            self.expect(indices)
        if self.is_small and len({len(self._kept[at]) for at in indices}) == 1:
            yield [self._kept[at] for at in indices]
        else:  # its format knows whether columns of different lengths belong together
            yield from self.stream(indices, notes)
        notes += self._notes

    def stream(self, indices: list[int], notes: list[Note]) -> Iterator[list[Floats]]:
        """Yield some columns, many rows at a time, and keep nothing."""
        if not self._instance:
            yield from self._table.read(indices, notes)
            return
        at, wanted = self._instance
        for *arrays, instances in self._table.read([*indices, at], notes):
            yield [each[instances == wanted] for each in arrays]

    def expect(self, indices: list[int]) -> None:
        """Parse these columns in one pass, if they can be kept."""
        if self.is_small and (new := sorted(set(indices) - self._kept.keys())):
            self._kept.update(zip(new, _joined(self.stream(new, self._notes), new), strict=True))

    def start(self, indices: list[int]) -> list[Floats]:
        """Return enough of some columns to judge them by, which is all of a small table."""
        if self.is_small:
            return next(self.read(indices, []))
        if not self._instance:
            return [self._table.start(at) for at in indices]
        at, wanted = self._instance
        return [self._table.start(each)[self._table.start(at) == wanted] for each in indices]

    def survey(self, indices: list[int]) -> list[Floats]:
        """Return some columns from end to end, though only some rows of a large table."""
        if self.is_small:
            return self.start(indices)
        blocks = (list(map(_thinned, block)) for block in self.stream(indices, []))
        return _joined(blocks, indices)

    def _is_instance(self, at: int, time: int | None) -> bool:
        """Sensors cover the same times, or else they take turns at a steady rate."""
        if not names.INSTANCE.fullmatch(self._table.columns[at].key):
            return False
        values = self._table.start(at)
        known = np.isfinite(values)
        distinct, counts = np.unique(values[known], return_counts=True)
        if not 1 < len(distinct) <= _MOST_INSTANCES or (distinct % 1).any() or counts.min() < 2:
            return False
        changes = np.diff(values[known]) != 0
        if time is None or len(times := self._table.start(time)) != len(values):
            return bool(changes.mean() > 0.9)
        if np.mean(np.diff(times[known])[changes] <= 0) > 0.4:
            return True
        first = times[(values == distinct[0]) & np.isfinite(times)]
        return bool(changes.mean() > 0.3 and steadiness(first) > 0.8)

    def _choose_instance(self, file: LogFile, at: int) -> None:
        values, label = self._table.start(at), meaning.labels(self._table)[at]
        instances, imu = np.unique(values[np.isfinite(values)]), file.selection.imu
        sensors = text.plural(len(instances), "sensor")
        if imu > len(instances):
            raise InputError(
                f"{file.source}: {label} tells {sensors} apart, so it has no number {imu}. "
                "Give a lower `imu=`."
            )
        self._instance = at, instances[imu - 1]
        message = f"of its {sensors}, that with {label} = {instances[imu - 1]:.0f} is read (`imu=`)"
        self._notes.append((Kind.LOAD_COLUMN, message))


def _thinned(values: Floats) -> Floats:
    """Take the first number in each stride, since a slow column may be blank in most rows."""
    strides = np.append(values, np.full(-len(values) % _STRIDE, np.nan)).reshape(-1, _STRIDE)
    return np.asarray(strides[np.arange(len(strides)), np.isfinite(strides).argmax(axis=1)])


def _joined(blocks: Iterator[list[Floats]], indices: list[int]) -> list[Floats]:
    empty = [np.zeros(0)] * len(indices)
    return [np.concatenate(parts) for parts in zip(empty, *blocks, strict=True)]
