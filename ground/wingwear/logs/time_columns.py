"""Decides which columns of a table give its times and its date, and in which unit.

Whatever is assumed is noted. Whatever is in doubt is refused, with the option that settles it.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs import meaning
from wingwear.logs.selection import Selection
from wingwear.logs.time_steps import (
    NEARLY_ALL,
    advances,
    is_shuffled,
    middle,
    steadiness,
    usual_step,
)
from wingwear.tables import names, units
from wingwear.tables.columns import LARGEST_VALUE, Columns
from wingwear.tables.units import DAY_S
from wingwear.warning import Kind, Note

_YEAR_2000_S = 946_684_800
_SPREADSHEET_ZERO_S = -25_569 * DAY_S  # the end of 1899, in Unix time
_SPREADSHEET_DAYS = 20_000, 80_000  # 1954 to 2119
_LARGEST_S = 1e11  # 3,000 years; anything larger is no time
_LATEST_UNIX_S = 3 * _YEAR_2000_S  # 2060; a larger number does not show its unit by its size
_LATEST_DATE_S = 5 * _YEAR_2000_S  # 2120
_LONGEST_UNIX_STEP_S = 60
_LONGEST_STEP_DAYS = 1e-4  # 9 s; times that step by more are not a spreadsheet's days

# A column with no unit is read in the one that gives a rate of 0.5 to 500 Hz. These are its steps.
_LEAST_STEP_MS = 2
_LEAST_STEP_US = 500
_MOST_STEP_MS = 2000
_MOST_STEP_US = 2e6
_MS_A_SECOND = 1000

# Shares of a column's steps.
_RISING_IF_VAGUE = 0.4  # that must rise, where the name does not prove a column to hold times
_AS_FINE = 0.98  # of the finest clock's ticks, with which another is as good

_FEWEST_TICKS = 10  # of a clock, to show the pace of a column beside it
_SAME_PACE = 0.3  # the share by which that pace may differ from the clock's
_SAME_RATE = 0.025  # in powers of 1000, which is 19 %: two steps so close differ only in unit
_TO_THE_RIGHT = 0.1  # of a column: of two times as near to a date, the one after it is taken

# Words beside a unit of time, or in its place, that tell where the times begin.
_ORIGIN = re.compile(
    r"(?<![a-z])(?:(?:since|from|after|of)(?![a-z]).*|"
    r"(?:utc|gmt|gps|unix|posix|epoch|local|boot|elapsed|rel(?:ative)?|abs(?:olute)?)(?![a-z]))",
    re.IGNORECASE,
)
_IN_BRACKETS = re.compile(r"[(\[]([^()]*)[)\]]$")
_OTHER_UNIT = re.compile(
    r"\b(?:ticks?|frames?|samples?|counts?|cycles?|steps?|weeks?|[cd]s)\b|"
    "centi|deci(?!mal)|tenth|hundredth",
    re.IGNORECASE,
)


class UnknownTimeUnit(InputError):
    """A table's times may be in more than one unit."""


class TimeColumn(NamedTuple):
    """A column whose values give seconds. If they are dates, those are seconds since 1970."""

    at: int  # its index
    seconds_per_unit: float = 1
    zero_s: float = 0

    def seconds(self, values: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            seconds = values * self.seconds_per_unit + self.zero_s
        return np.where(np.abs(seconds) < _LARGEST_S, seconds, np.nan)


class TimeColumns:
    def __init__(self, source: str, table: Columns, selection: Selection) -> None:
        self._source = source
        self._table = table
        self._columns = table.columns
        self._selection = selection
        self._labels = meaning.labels(table)

    @cached_property
    def main(self) -> int | None:
        """The column that times every signal which has no times of its own."""
        if self._selection.time_column:
            return meaning.index_of(self._source, self._table, self._selection.time_column)
        if self._usable:
            return self._finest(self._usable)
        if any(self._is_named(at) for at in self._candidates):
            return None
        first = self._columns[0]
        if len(self._columns) > 1 and names.NEUTRAL.fullmatch(first.key) and not first.rate_hz:
            values = self._table.start(0)
            return 0 if advances(values, NEARLY_ALL) and not meaning.is_counter(values) else None
        return None

    @cached_property
    def own(self) -> dict[int, int]:
        """The time column of each column, in a table that has one beside each signal."""
        if self._selection.time_column or len(leads := self._one_for_each_signal()) < 2:
            return {}
        everything = range(len(self._columns))
        if leads[-1] == everything[-1]:  # each follows its signal
            return {at: min(lead for lead in leads if lead >= at) for at in everything}
        return {at: max(t for t in leads if t <= max(at, leads[0])) for at in everything}

    @property
    def in_use(self) -> list[int]:
        """The columns that may give times or dates."""
        return self._candidates + ([] if self.main is None else [self.main])

    def of(self, at: int) -> int | None:
        """Return the column that gives a signal's times, if it has one."""
        column = self._columns[at]
        if self._selection.time_column:
            return self.main
        if column.rate_hz or column.time is not None:
            return None if column.rate_hz else column.time
        return self.own.get(at, self.main)

    def in_seconds(self, at: int, notes: list[Note]) -> TimeColumn:
        if self._columns[at].is_clock:
            return TimeColumn(at)
        unit = self._selection.time_unit or self._stated_unit(at)
        if not unit:
            unit = self._unit_by_origin(at) or self._unit_by_dates(at)
            unit = unit or self._unit_by_step(at, notes)
            rate_hz = 1 / (usual_step(self._known(at)) * units.SECONDS_PER_UNIT[unit])
            message = f"time is taken from {self._labels[at]} in {unit}, so {rate_hz:.3g} Hz"
            notes.append((Kind.TIME_UNIT, f"{message} (`time_unit=`)"))
        return self._in_unit(at, unit)

    def dates(self, time: TimeColumn, notes: list[Note]) -> list[TimeColumn]:
        """Return the columns whose sum is the date and time of each row, and note the choice."""
        found = [time] if self._has_dates(time) else self._other_dates(time)
        others = [self._labels[each.at] for each in found if each != time]
        if others or len(self._usable) > 1:
            date = f", and the date from {' and '.join(others)}" if others else ""
            message = f"its times are taken from {self._labels[time.at]}{date} (`time_column=`)"
            notes.append((Kind.TIME_COLUMN, message))
        for column in (each for each in self._columns if each.doubtful_date and not found):
            message = (
                f"{column.doubtful_date} may have the day or the month first, so its flights have "
                'no date. Give `date_order="dmy"` or `date_order="mdy"`'
            )
            notes.append((Kind.UNDATED, message))
        return found

    def signs_of_no_history(self, is_timed: bool) -> Iterator[str]:
        """Yield any sign that the rows are not the history in time that they are counted as."""
        if self.main is not None:
            times = self._table.start(self.main)
            if np.isnan(times).any() and not np.isnan(times[:-1]).any():
                yield "its last row has no time. If it is a total, delete it"
            return
        for at, (label, column) in enumerate(zip(self._labels, self._columns, strict=True)):
            if self._may_count_cycles(at):
                yield (
                    f"each row is counted as one sample, whatever {label} says. For cycles that "
                    "are counted already, use import-array"
                )
            elif names.is_a_time(column.name) and not is_timed:
                yield f"{label} stands still or is out of order, so it is not used for times"

    def _may_count_cycles(self, at: int) -> bool:
        key = self._columns[at].key
        if names.PERHAPS_CYCLE_COUNT.fullmatch(key) and len(self._columns) > 1:
            return meaning.counts_cycles(key, self._table.start(at))
        return bool(names.CYCLE_COUNT.fullmatch(key))

    @cached_property
    def _candidates(self) -> list[int]:
        return [
            at
            for at, column in enumerate(self._columns)
            if self._is_named(at) or names.PERHAPS_TIME.fullmatch(column.key)
        ]

    @cached_property
    def _usable(self) -> list[int]:
        """The candidates that advance, or else those that would if the rows were sorted."""
        timed = [at for at in self._candidates if not self._days(at)]
        # A name such as "cycle time" is no proof, so such a column must advance at most rows.
        moving = [
            at
            for at in timed
            if advances(self._known(at), 0 if self._is_named(at) else _RISING_IF_VAGUE)
        ]
        shuffled = (at for at in timed if self._is_named(at) and is_shuffled(self._known(at)))
        return moving or list(shuffled)

    def _is_named(self, at: int) -> bool:
        return self._columns[at].is_clock or names.is_a_time(self._columns[at].name)

    def _known(self, at: int) -> Floats:
        values = self._table.start(at)
        return values[np.abs(values) < LARGEST_VALUE]

    def _finest(self, candidates: list[int]) -> int:
        """Take the clock that ticks most often. Of several, take the steadiest and best named."""
        ticks = {at: np.count_nonzero(np.diff(self._known(at))) for at in candidates}
        real = [at for at in ticks if self._stated_unit(at) or not self._counts_rows(at)] or ticks
        fine = [at for at in real if ticks[at] >= _AS_FINE * max(ticks[each] for each in real)]
        is_steady = {at: steadiness(self._known(at)) > NEARLY_ALL for at in fine}
        return max(fine, key=lambda at: (is_steady[at], self._is_named(at)))

    def _counts_rows(self, at: int) -> bool:
        return not self._is_named(at) and meaning.is_counter(self._known(at))

    def _one_for_each_signal(self) -> list[int]:
        """Find time columns with signals between them, which are not readings of one clock."""
        times = [at for at in self._usable if advances(self._known(at), NEARLY_ALL)]
        times = [at for at in times if not self._counts_rows(at)]
        leads = [at for at in times if at + 1 not in times and self._columns[at].time is None]
        is_at_an_edge = 0 in self._candidates or len(self._columns) - 1 in leads
        are_apart = is_at_an_edge and any(self._differ(*pair) for pair in pairwise(leads))
        return leads if are_apart else []

    def _differ(self, first: int, second: int) -> bool:
        """Two columns of one name are two clocks, and so are two that run at different rates."""
        if len({self._columns[at].key.rstrip("0123456789") for at in (first, second)}) == 1:
            return True
        if self._columns[first].is_clock != self._columns[second].is_clock:
            return False
        thousands = np.log10(usual_step(self._known(first)) / usual_step(self._known(second))) / 3
        return bool(abs(thousands - round(thousands)) > _SAME_RATE)  # else only their units differ

    def _stated_unit(self, at: int) -> str:
        column = self._columns[at]
        unit = "s" if column.is_clock else self._written_unit(at) or units.canonical(column.name)
        return unit if unit in units.SECONDS_PER_UNIT else ""

    def _written_unit(self, at: int) -> str:
        """Return the unit in a heading, or its words for one that is not known.

        Other remarks in brackets, such as a time zone, give none.
        """
        column = self._columns[at]
        remark = column.unit or "".join(_IN_BRACKETS.findall(column.name))
        if not remark:
            return units.from_name(_ORIGIN.sub("", column.name).strip(" ,._-"))[1]
        remark = _ORIGIN.sub("", remark).strip(" ,._-")
        words = set(map(units.canonical, re.findall(r"[^\W\d_]+", remark)))
        known = words & units.SECONDS_PER_UNIT.keys()
        if _OTHER_UNIT.search(remark) or (known and re.search(r"\d", remark)) or " or " in remark:
            return remark
        return known.pop() if len(known) == 1 else ""

    def _in_unit(self, at: int, unit: str) -> TimeColumn:
        is_serial = unit == "days" and _is_serial_date(self._known(at))
        return TimeColumn(at, units.SECONDS_PER_UNIT[unit], _SPREADSHEET_ZERO_S if is_serial else 0)

    def _unit_by_origin(self, at: int) -> str:
        """Recognise Unix times, PX4's exports, and the days that a spreadsheet counts."""
        times = self._known(at)
        size, step = middle(times), usual_step(times)
        for unit in "s", "ms", "us", "ns":
            seconds = units.SECONDS_PER_UNIT[unit]
            is_unix = _YEAR_2000_S < size * seconds < _LATEST_UNIX_S
            if is_unix and step * seconds <= _LONGEST_UNIX_STEP_S:
                return unit
        if any(column.key.startswith(("accelerometerms2", "xyz")) for column in self._columns):
            return "us"
        is_part_of_a_day = size < 1 and any(map(self._days, self._candidates))
        is_in_days = step < _LONGEST_STEP_DAYS and (_is_serial_date(times) or is_part_of_a_day)
        return "days" if is_in_days else ""

    def _unit_by_dates(self, at: int) -> str:
        """Choose the unit in which a column keeps pace with a clock beside it."""
        times = self._table.start(at)
        for other in (each for each in self._usable if self._columns[each].is_clock):
            seconds = self._table.start(other)
            if self.own or len(seconds) != len(times):
                break
            both = np.isfinite(times) & np.isfinite(seconds)
            ticks = np.flatnonzero(both)[1:][np.diff(seconds[both]) > 0]
            if len(ticks) >= _FEWEST_TICKS:  # compared tick by tick, since either may start again
                pace = np.median(np.diff(times[ticks]) / np.maximum(np.diff(seconds[ticks]), 1e-9))
                paces = units.SECONDS_PER_UNIT.items()
                return next((unit for unit, size in paces if abs(pace * size - 1) < _SAME_PACE), "")
        return ""

    def _unit_by_step(self, at: int, notes: list[Note]) -> str:
        """Choose the only unit that gives a rate of 0.5 to 500 Hz, unless another is stated."""
        if written := self._written_unit(at):
            raise UnknownTimeUnit(
                f"{self._source}: its times are in {written!r}, which is no known unit of time. "
                "Say which it is with `time_unit=`, or give `rate=`."
            )
        step = usual_step(times := self._known(at))
        may_be_ms = _LEAST_STEP_MS <= step < _LEAST_STEP_US
        is_over_in_a_second = may_be_ms and np.ptp(times) < _MS_A_SECOND
        if is_over_in_a_second or _LEAST_STEP_US <= step <= _MOST_STEP_MS:
            choices = "seconds or ms" if is_over_in_a_second else "ms or microseconds"
            raise UnknownTimeUnit(
                f"{self._source}: its times step by {step:g}, which may be {choices}. "
                "Say which with `time_unit=`, or give `rate=`."
            )
        if step == 1:
            message = (
                f"{self._labels[at]} has no unit and steps by 1, so it is read in seconds, at "
                '1 Hz. If it is in ms, every rate is 1,000 times too low: give `time_unit="ms"`. '
                "If it numbers the rows, give `rate=`"
            )
            notes.append((Kind.LOW_RATE, message))
        if step < _LEAST_STEP_MS:
            return "s"
        return "ms" if may_be_ms else "us" if step <= _MOST_STEP_US else "ns"

    def _has_dates(self, column: TimeColumn) -> bool:
        seconds = column.seconds(self._known(column.at))
        return bool(((seconds > _YEAR_2000_S) & (seconds < _LATEST_DATE_S)).any())

    def _days(self, at: int) -> TimeColumn | None:
        """Return a column that holds dates with no time of day, if this is one."""
        if not len(values := self._known(at)):
            return None
        if self._columns[at].is_clock:
            return None if (values % DAY_S).any() else TimeColumn(at)
        is_serial = "dat" in self._columns[at].key and _is_serial_date(values)
        return self._in_unit(at, "days") if is_serial and not (values % 1).any() else None

    def _other_dates(self, time: TimeColumn) -> list[TimeColumn]:
        """Find a column of dates beside one of times of day, or else a second clock with dates."""
        if self.own:
            return []
        of_day = [TimeColumn(at) for at in self._usable if self._columns[at].is_clock]
        of_day += [time] if time.seconds_per_unit == DAY_S else []
        of_day = [each for each in of_day if not self._has_dates(each)]
        for day in filter(None, map(self._days, self._candidates)):
            if of_day and self._has_dates(day):
                return [day, min(of_day, key=lambda each: abs(each.at - day.at - _TO_THE_RIGHT))]
        return self._second_clock()

    def _second_clock(self) -> list[TimeColumn]:
        for at in (each for each in self._candidates if advances(self._known(each), 0)):
            unit = self._stated_unit(at) or self._unit_by_origin(at)
            if unit and not self._days(at) and self._has_dates(other := self._in_unit(at, unit)):
                return [other]
        return []


def _is_serial_date(values: Floats) -> bool:
    return _SPREADSHEET_DAYS[0] < middle(values) < _SPREADSHEET_DAYS[1]
