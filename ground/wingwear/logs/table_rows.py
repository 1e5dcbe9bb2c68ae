"""The rows of a table that belong to one sensor of one vehicle. A small table is parsed once."""

from collections.abc import Iterator

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs import meaning
from wingwear.logs.log import LogFile, OtherSystem, several_vehicles
from wingwear.logs.time_steps import steadiness
from wingwear.tables import names
from wingwear.tables.columns import Columns
from wingwear.warning import Kind, Note

_SMALL_BYTES = 20 << 20  # such a table is held whole, which takes up to 200 MB
_MOST_INSTANCES = 8
_STRIDE = 100  # rows, of which a survey of a large table keeps one


class Rows:
    def __init__(self, file: LogFile, table: Columns, time: int | None, has_rows: bool) -> None:
        self._table = table
        self.is_small = file.path.stat().st_size <= _SMALL_BYTES
        self._kept: dict[int, Floats] = {}
        self._notes: list[Note] = []
        self._wanted: dict[int, float] = {}  # the value that some columns must have
        self.has_instances = False
        self.system_id = 0
        columns = range(len(table.columns))
        ids = [at for at in columns if names.SYSTEM_ID.fullmatch(table.columns[at].key)]
        if ids and has_rows:
            self._choose_system(file, ids[0])
        if (at := next((at for at in columns if self._is_instance(at, time)), None)) is not None:
            self._choose_instance(file, at)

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
        if not self._wanted:
            yield from self._table.read(indices, notes)
            return
        for arrays in self._table.read([*indices, *self._wanted], notes):
            yield self._ours(arrays)

    def expect(self, indices: list[int]) -> None:
        """Parse these columns in one pass, if they can be kept."""
        if self.is_small and (new := sorted(set(indices) - self._kept.keys())):
            self._kept.update(zip(new, _joined(self.stream(new, self._notes), new), strict=True))

    def start(self, indices: list[int]) -> list[Floats]:
        """Return enough of some columns to judge them by, which is all of a small table."""
        if self.is_small:
            return next(self.read(indices, []))
        arrays = [self._table.start(at) for at in [*indices, *self._wanted]]
        return self._ours(arrays) if self._wanted else arrays

    def survey(self, indices: list[int]) -> list[Floats]:
        """Return some columns from end to end, though only some rows of a large table."""
        if self.is_small:
            return self.start(indices)
        blocks = (list(map(_thinned, block)) for block in self.stream(indices, []))
        return _joined(blocks, indices)

    def _ours(self, arrays: list[Floats]) -> list[Floats]:
        """Keep the wanted rows of some columns. Those that tell which they are come last."""
        count = len(self._wanted)
        are_ours = (np.transpose(arrays[-count:]) == list(self._wanted.values())).all(axis=1)
        return [each[are_ours] for each in arrays[:-count]]

    def _choose_system(self, file: LogFile, at: int) -> None:
        """Take the MAVLink system that is wanted, or else the one with most rows."""
        rows = np.zeros(256, np.int64)
        for [values] in self._table.read([at], []):
            known = values[np.isfinite(values)]
            if not np.isin(known, range(len(rows))).all():  # they are ids of some other kind
                return
            rows += np.bincount(known.astype(np.int64), minlength=len(rows))
        rows[0] = 0  # which stands for a system that is not yet known
        if not (systems := np.flatnonzero(rows).tolist()):
            return
        wanted = file.selection.system_id
        self.system_id = wanted if wanted in systems else int(rows.argmax())
        if len(systems) == 1:
            return
        if wanted not in (0, *systems):
            raise OtherSystem(file.source, systems)
        self._wanted[at] = self.system_id
        if not wanted:
            others = (each for each in systems if each != self.system_id)
            self._notes.append(several_vehicles(self.system_id, others))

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
        self._wanted[at], self.has_instances = instances[imu - 1], True
        message = f"of its {sensors}, that with {label} = {instances[imu - 1]:.0f} is read (`imu=`)"
        self._notes.append((Kind.LOAD_COLUMN, message))


def _thinned(values: Floats) -> Floats:
    """Take the first number in each stride, since a slow column may be blank in most rows."""
    strides = np.append(values, np.full(-len(values) % _STRIDE, np.nan)).reshape(-1, _STRIDE)
    return np.asarray(strides[np.arange(len(strides)), np.isfinite(strides).argmax(axis=1)])


def _joined(blocks: Iterator[list[Floats]], indices: list[int]) -> list[Floats]:
    empty = [np.zeros(0)] * len(indices)
    return [np.concatenate(parts) for parts in zip(empty, *blocks, strict=True)]
