"""Turns a table's times into microseconds, and puts its rows in their order."""

import numpy as np

from wingwear import text
from wingwear.arrays import Floats, Integers
from wingwear.logs import trace
from wingwear.logs.trace import EVIDENCE, Evidence
from wingwear.tables.units import DAY_S
from wingwear.warning import Kind, Note

_SHUFFLED = 0.05  # with this share of steps going back, none is a restart or a wrong time
_INTERLEAVED = 5  # rows that fall among others so often are from another run of the clock
_APART_US = 10_000_000  # and so are rows that end this long before the others begin
_ROWS_A_PIECE = 20  # many late rows must also be in pieces no longer than this, on average
_NEWEST_FIRST = 0.9  # the share of the steps that do not rise, in a table that runs backwards
_FEWEST_SPREAD = 10  # rows; fewer do not show that a clock is slower than they are
_SHARED_TICKS = 0.4  # the share of the rows that repeat a time, under such a clock
_LONGEST_TICK = 1.5  # times the usual one; a longer step has a gap in it
_HOUR_S = 3600
_LONGEST_GAP_S = 600  # across the hour, in minutes and seconds; a longer one is a restart


class Clock:
    """Takes a table's times chunk after chunk. `zero_s` is what they read at our time zero."""

    def __init__(self, zero_s: float, is_time_of_day: bool, notes: list[Note]) -> None:
        self._zero_s = zero_s
        self._is_time_of_day = is_time_of_day
        self._notes = notes
        self._last_s = np.nan
        self._last_in_hour_s = np.nan  # as the table has it, if it has only minutes and seconds
        self._hours = 0  # that such times have passed

    def in_order(self, seconds: Floats) -> tuple[Integers | slice, Integers]:
        """Return the order in which to take some rows, and their times in that order."""
        time_us = self._microseconds(seconds)
        is_shuffled = bool(np.sum(np.diff(time_us) < 0) > max(_SHUFFLED * len(time_us), 1))
        if not is_shuffled:
            time_us = trace.mended(time_us, self._notes)
        order = self._order(time_us, is_shuffled) if (np.diff(time_us) < 0).any() else slice(None)
        return order, self._spread(time_us[order])

    def _microseconds(self, seconds: Floats) -> Integers:
        if self._is_time_of_day:
            seconds = self._with_hours(seconds)
        seconds = np.concatenate([[self._last_s], seconds])
        known = np.flatnonzero(np.isfinite(seconds))
        if not len(known):
            return np.zeros(len(seconds) - 1, np.int64)
        if self._is_time_of_day:  # which begins again at midnight
            steps = np.diff(seconds[known], prepend=seconds[known[0]])
            passed = (steps < -DAY_S / 2) & (seconds[known] < DAY_S)
            seconds[known] += DAY_S * np.cumsum(np.where(passed, np.round(-steps / DAY_S), 0))
        if len(known) < len(seconds):
            seconds = np.interp(np.arange(len(seconds)), known, seconds[known])
        self._last_s = seconds[-1]
        return np.round((seconds[1:] - self._zero_s) * 1e6).astype(np.int64)

    def _with_hours(self, seconds: Floats) -> Floats:
        """A spreadsheet saves times as minutes and seconds, which begin again on the hour."""
        known = np.flatnonzero(np.isfinite(seconds))
        if not len(known) or seconds[known].max() > _HOUR_S:
            return seconds
        steps = np.diff(seconds[known], prepend=self._last_in_hour_s)
        forwards, backwards = (sign * steps < _LONGEST_GAP_S - _HOUR_S for sign in (1, -1))
        hours = self._hours + np.cumsum(forwards) - np.cumsum(backwards)
        self._last_in_hour_s, self._hours = seconds[known[-1]], int(hours[-1])
        seconds = seconds.copy()
        seconds[known] += _HOUR_S * hours
        return seconds

    def _order(self, time_us: Integers, is_shuffled: bool) -> Integers:
        """Sort the rows within each run of the clock, so that two recordings are never mixed."""
        restarts = [] if is_shuffled else _restarts(time_us)
        runs = np.searchsorted(restarts, np.arange(len(time_us)), side="right")
        if restarts:
            times = text.plural(len(restarts), "time")
            message = f"its clock starts again {times}, and the parts are read one after another"
            self._notes.append((Kind.TIME_COLUMN, message))
        if np.count_nonzero(np.diff(time_us) < 0) > len(restarts):
            message = "its rows are not in order of time, so they were sorted"
            self._notes.append((Kind.DOUBTFUL_ROWS, message))
        if np.mean(np.diff(time_us) <= 0) > _NEWEST_FIRST:  # and so too where times are equal
            return np.lexsort((-np.arange(len(time_us)), time_us, runs))
        return np.lexsort((time_us, runs))

    def _spread(self, time_us: Integers) -> Integers:
        """Space out the rows that share each tick of a clock that is slower than they are."""
        if len(time_us) < _FEWEST_SPREAD or np.mean(np.diff(time_us) == 0) < _SHARED_TICKS:
            return time_us
        firsts = np.flatnonzero(np.diff(time_us, prepend=time_us[0] - 1))
        steps, counts = np.diff(time_us[firsts]), np.diff(firsts, append=len(time_us))
        if len(steps) < 2 or (tick := np.median(steps)) <= 0:
            return time_us
        usual = np.median(counts)
        is_whole = np.pad((steps[1:] > 0) & (steps[1:] < _LONGEST_TICK * tick), 1)
        spacing = np.where(is_whole, np.append(steps, 0) / counts, tick / np.maximum(counts, usual))
        within = np.arange(len(time_us)) - np.repeat(firsts, counts)
        within[: counts[0]] += int(max(usual - counts[0], 0))  # it began partway through a tick
        message = (
            f"about {usual:.0f} rows share each time, so they are spaced evenly. If they are of "
            "different sensors, save each sensor's rows by themselves"
        )
        self._notes.append((Kind.DOUBTFUL_ROWS, message))
        return np.asarray(time_us + np.round(within * np.repeat(spacing, counts)), np.int64)


def _restarts(time_us: Integers) -> list[int]:
    """Find the rows at which the clock began again. Rows that are merely late fit into a hole."""
    order = np.argsort(time_us, kind="stable")
    rank, in_order = np.argsort(order), time_us[order]
    firsts = (np.flatnonzero(np.diff(time_us) < 0) + 1).tolist()
    found: list[int] = []
    latest, since = time_us[0], 0
    for first, end in zip(firsts, [*firsts[1:], len(time_us)], strict=True):
        latest, since = max(latest, time_us[since:first].max()), first
        late = rank[first:end][time_us[first:end] < latest]
        pieces = 1 + np.count_nonzero(np.diff(late) > 1)
        is_apart = in_order[late[-1] + 1] - in_order[late[-1]] > _APART_US
        if is_apart or pieces >= max(_INTERLEAVED, len(late) / _ROWS_A_PIECE):
            found.append(first)
            latest = time_us[first]
    return found


class Calendar:
    """Makes evidence of the date, at the rows where its seconds change or the clock jumps."""

    def __init__(self) -> None:
        self._last = np.array([np.nan, np.nan])  # the whole seconds of UTC, and of the clock

    def evidence(self, time_us: Integers, utc_s: Floats) -> Evidence:
        rows = np.flatnonzero(np.isfinite(utc_s))
        if not len(rows):
            return np.zeros(0, EVIDENCE)
        both = np.column_stack([np.floor(utc_s[rows]), time_us[rows] / 1e6])
        steps = np.diff(both, axis=0, prepend=[self._last])
        self._last = both[-1]
        rows = rows[(steps[:, 0] != 0) | (steps[:, 1] < 0)]
        return trace.dates(rows + 1, np.round(1000 * utc_s[rows]), time_us[rows] // 1000)
