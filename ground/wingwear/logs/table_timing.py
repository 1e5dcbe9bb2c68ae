"""Reads a table's columns in order of time, by its own times or by a rate."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.logs.log import LogFile, RateMeter
from wingwear.logs.table_clock import Clock
from wingwear.logs.table_rows import Rows
from wingwear.logs.time_columns import TimeColumn, TimeColumns
from wingwear.tables.columns import ROWS_AT_A_TIME, Columns
from wingwear.warning import Kind, Note

_DATES_FROM_S = 1e8  # no clock that counts from boot gets this far
_SAME_RATE = 0.01  # the share by which a given rate may differ from the table's, with no warning
_OUT_OF_ORDER = 0.2  # with this share of steps going back, the first row need not be the earliest


@dataclass(frozen=True)
class Timing:
    """How a signal is timed. It may have neither a column of times nor a rate."""

    column: TimeColumn | None = None
    rate_hz: float | None = None
    dates: list[TimeColumn] = field(default_factory=list)  # their sum is each row's date and time

    @property
    def is_timed(self) -> bool:
        return bool(self.column or self.rate_hz)


class Block(NamedTuple):
    """Some rows that follow each other in time."""

    rows: Integers  # their numbers in that order
    time_us: Integers
    columns: dict[int, Floats]

    def take(self, which: Integers | slice) -> "Block":
        columns = {at: values[which] for at, values in self.columns.items()}
        return Block(self.rows[which], self.time_us[which], columns)


class TimedTable:
    def __init__(self, file: LogFile, table: Columns, applied: set[str]) -> None:
        """The options that have an effect are added to `applied`."""
        self._file = file
        self._table = table
        self._applied = applied
        self._rates_hz: dict[int, float] = {}  # of the columns of times
        self.times = TimeColumns(file.source, table, file.selection)
        # In some formats each column has times of its own, and so a length of its own.
        self.has_rows = all(each.time is None and not each.rate_hz for each in table.columns)

    @cached_property
    def rows(self) -> Rows:
        rows = Rows(self._file, self._table, self.times.main, self.has_rows)
        self._applied |= {"imu"} if rows.has_instances else set()
        return rows

    def are_side_by_side(self, first: int, second: int) -> bool:
        """Tell whether two columns' values in one row are of one moment."""
        return first == second or (self.has_rows and self.times.of(first) == self.times.of(second))

    def timing(self, at: int, notes: list[Note]) -> Timing:
        told, time = self._file.selection, self.times.of(at)
        self._applied |= {"rate"} if told.rate else set()  # or else `doubts` says why it is not
        if self._told_rate_hz(at):
            return Timing(rate_hz=told.rate)
        if time is None:
            return Timing(rate_hz=self._table.columns[at].rate_hz)
        self._applied |= {"time_column"} if told.time_column else set()
        self._applied |= set() if self._table.columns[time].is_clock else {"time_unit"}
        column = self.times.in_seconds(time, notes)
        return Timing(column, dates=self.times.dates(column, notes))

    def doubts(self, at: int, timing: Timing) -> Iterator[Note]:
        for sign in self.times.signs_of_no_history(timing.is_timed):
            yield Kind.DOUBTFUL_ROWS, sign
        if not timing.is_timed:
            yield (
                Kind.NO_TIMES,
                "it has no times, so no duration and no rates per hour. Give `rate=`",
            )
        elif self._file.selection.rate and not self._told_rate_hz(at):
            message = "it keeps its own times. Name the file itself if `rate=` is to replace them"
            yield Kind.UNUSED_OPTION, message
        elif timing.rate_hz and abs(self._own_rate_hz(at) / timing.rate_hz - 1) > _SAME_RATE:
            own_hz = self._own_rate_hz(at)
            message = (
                f"its own times, at {own_hz:.3g} Hz, are replaced by `rate=`. If they are right, "
                "read it without that"
            )
            yield Kind.OTHER_SETTINGS, message

    def rate_hz(self, at: int) -> float:
        """Return a signal's usual rate, or NaN."""
        return self._told_rate_hz(at) or self._own_rate_hz(at)

    def _told_rate_hz(self, at: int) -> float | None:
        """A rate that is given for a folder is for the files in it that have no times."""
        has_times = self.times.of(at) is not None or self._table.columns[at].rate_hz
        return self._file.selection.rate if self._file.was_named or not has_times else None

    def _own_rate_hz(self, at: int) -> float:
        """Return the rate that the table itself gives a signal, or NaN."""
        if (time := self.times.of(at)) is None:
            return self._table.columns[at].rate_hz or np.nan
        if time not in self._rates_hz:
            self._rates_hz[time] = self._measured_rate_hz(time)
        return self._rates_hz[time]

    def _measured_rate_hz(self, time: int) -> float:
        meter = RateMeter()
        with contextlib.suppress(InputError):  # counting it will say what is in doubt
            column = self.times.in_seconds(time, [])
            [values] = self.rows.start([time])
            meter.add(self._clock(column, []).in_order(column.seconds(values))[1])
        return meter.rate_hz

    def blocks(self, indices: list[int], timing: Timing, notes: list[Note]) -> Iterator[Block]:
        """Yield the rows of some columns. The first of them is the signal."""
        time = timing.column
        clock = self._clock(time, notes) if time else None
        wanted = [*indices, *(each.at for each in [time, *timing.dates] if each)]
        wanted, before = list(dict.fromkeys(wanted)), 0
        for arrays in self.rows.read(wanted, notes):
            columns = dict(zip(wanted, arrays, strict=True))
            if time and self.times.own:  # a shorter signal's columns end in blank cells
                is_filled = np.isfinite(columns[time.at]) | np.isfinite(arrays[0])
                columns = {at: values[is_filled] for at, values in columns.items()}
            rows = before + np.arange(len(columns[indices[0]]))
            if time and clock:
                order, time_us = clock.in_order(time.seconds(columns[time.at]))
                columns = {at: values[order] for at, values in columns.items()}
            else:
                step_us = 1e6 / timing.rate_hz if timing.rate_hz else 0
                time_us = np.round(rows * step_us).astype(np.int64)
            for first in range(0, len(rows), ROWS_AT_A_TIME):
                yield Block(rows, time_us, columns).take(slice(first, first + ROWS_AT_A_TIME))
            before += len(rows)

    def within_span(self, blocks: Iterator[Block], timing: Timing) -> Iterator[Block]:
        """Keep the rows from the selection's start to its end."""
        told, source = self._file.selection, self._file.source
        zero_s = self._zero_s(timing.column) if timing.column else 0
        start_us, end_us = (
            default if each is None else round(1e6 * (each - zero_s * (each > _DATES_FROM_S)))
            for each, default in ((told.start, -np.inf), (told.end, np.inf))
        )
        earliest_us, latest_us, next_row = np.inf, -np.inf, None
        for block in blocks:
            earliest_us = min(earliest_us, block.time_us.min())
            latest_us = max(latest_us, block.time_us.max())
            part = block.take(
                np.flatnonzero((block.time_us >= start_us) & (block.time_us <= end_us))
            )
            if not len(part.rows):
                continue
            is_broken = np.ptp(part.rows) >= len(part.rows) or (np.diff(part.time_us) < 0).any()
            if is_broken or next_row not in (None, part.rows[0]):
                raise InputError(
                    f"{source}: its clock starts again, so `start=` and `end=` fit more than one "
                    "part of it. Save each part by itself."
                )
            next_row = part.rows[-1] + 1
            yield part
        if next_row is None:
            raise InputError(
                f"{source}: it has no row between `start=` and `end=`. Its times run from "
                f"{earliest_us / 1e6:g} to {latest_us / 1e6:g} s."
            )

    def _clock(self, column: TimeColumn, notes: list[Note]) -> Clock:
        return Clock(self._zero_s(column), self._table.columns[column.at].is_clock, notes)

    def _zero_s(self, column: TimeColumn) -> float:
        """An autopilot's time since boot is kept. A date or a time of day counts from its start."""
        if self.times.own:  # all signals must share one zero
            column = self.times.in_seconds(min(self.times.own.values()), [])
        seconds = column.seconds(self.rows.start([column.at])[0])
        if not len(seconds := seconds[np.isfinite(seconds)]):
            return 0
        is_shuffled = len(seconds) > 1 and np.mean(np.diff(seconds) < 0) > _OUT_OF_ORDER
        first = float(np.floor(seconds.min() if is_shuffled else seconds[0]))
        return first if self._table.columns[column.at].is_clock or first > _DATES_FROM_S else 0
