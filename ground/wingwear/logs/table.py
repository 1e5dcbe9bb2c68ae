"""A table as a log: its signal, its times, and whatever it says of flight."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.logs import meaning, trace
from wingwear.logs.log import RateMeter, Selection, SignalInfo
from wingwear.logs.trace import Chunk, Evidence, EvidenceKind, Trace
from wingwear.tables import units
from wingwear.tables.columns import Columns
from wingwear_spec import clock, detector

_DAY = 86_400
_KNOT = 1852 / 3600  # m/s
_LIGHT_AIRCRAFT_TAKEOFF_SPEED = 25  # m/s: above any taxiing, and below the stall
_SAYS_FLYING = {
    "landed": False,
    "onground": False,
    "airborne": True,
    "inair": True,
    "isflying": True,
    "flying": True,
}


class _Clock:
    """Turns a column's times into microseconds, chunk after chunk."""

    def __init__(self, seconds_per_unit: float, is_clock: bool, notes: list[str]) -> None:
        self.zero_s: float | None = None  # what the column read at our time zero
        self._seconds_per_unit = seconds_per_unit
        self._is_clock = is_clock
        self._notes = notes
        self._last = np.nan

    def microseconds(self, times: Floats) -> Integers:
        with np.errstate(over="ignore", invalid="ignore"):
            seconds = np.concatenate([[self._last], times * self._seconds_per_unit])
        seconds[~(np.abs(seconds) < 1e11)] = np.nan
        known = np.flatnonzero(np.isfinite(seconds))
        if not len(known):
            return np.zeros(len(times), np.int64)
        if self._is_clock:  # times of day begin again at midnight
            steps = np.diff(seconds[known], prepend=seconds[known[0]])
            passed = (steps < -_DAY / 2) & (seconds[known] < _DAY)
            seconds[known] += _DAY * np.cumsum(np.where(passed, np.round(-steps / _DAY), 0))
        seconds = np.interp(np.arange(len(seconds)), known, seconds[known])  # rows with no time
        self._last = seconds[-1]
        if self.zero_s is None:  # an autopilot's time since boot is kept; a date is not
            self.zero_s = float(np.floor(seconds[0])) if self._is_clock or seconds[0] > 1e8 else 0.0
        time_us = np.round((seconds[1:] - self.zero_s) * 1e6).astype(np.int64)
        return trace.mended(time_us, self._notes)


class TableLog:
    def __init__(
        self,
        source: str,
        columns: Columns,
        land_detector: Callable[[], "TableLog | None"] = lambda: None,
        utc_offset_s: float = 0,
    ) -> None:
        self._source = source
        self._columns = columns
        self._land_detector = land_detector
        self._utc_offset_s = utc_offset_s
        self._keys = [meaning.key(column) for column in columns.columns]
        self._is_garmin = {"normac", "lcltime", "gndspd"} <= set(self._keys)
        self.format = "Garmin flight data log" if self._is_garmin else columns.format

    def trace(self, selection: Selection) -> Trace:
        source, table = self._source, self._columns
        notes: list[str] = []
        time = meaning.time_column(source, table, selection)
        at = meaning.load_column(source, table, selection, time)
        notes += meaning.warnings(table, time, selection)
        column = table.columns[at]
        name, unit = meaning.labels(table)[at], units.canonical(selection.unit or column.unit)
        conversion = (
            None if selection.raw else meaning.load_factor(source, table, at, selection, notes)
        )
        if conversion:
            name, unit = trace.LOAD_FACTOR, "g"
        elif name == trace.LOAD_FACTOR and not selection.raw:
            raise InputError(
                f"{source}: nz is in {unit!r}, which is no acceleration. Give --unit g."
            )
        else:
            conversion = meaning.Conversion(1, selection.offset or 0)
            name = "signal" if name.startswith("column ") and not selection.raw else name
        rate_hz = selection.rate or (None if selection.time_column else column.rate_hz)
        time = (
            None
            if rate_hz
            else column.time
            if column.time is not None and not selection.time_column
            else time
        )
        if time is None and not rate_hz:
            notes.append("it has no times, so no duration and no rates per hour. Give --rate")
        timer = None
        if time is not None:
            per_unit = meaning.seconds_per_unit(source, table, time, selection, notes)
            timer = _Clock(per_unit, table.columns[time].is_clock, notes)
        landings = self._landings() if timer else None
        has_state = landings is not None or bool(self._state_columns(time is not None))
        chunks = self._chunks(at, time, timer, rate_hz, conversion, landings, notes)
        result = Trace(
            source, chunks, 0, 0, 0, has_state, notes, name, unit, bool(timer or rate_hz)
        )
        return (
            replace(result, takeoff_speed=_LIGHT_AIRCRAFT_TAKEOFF_SPEED)
            if self._is_garmin
            else result
        )

    def signals(self, selection: Selection) -> list[SignalInfo]:
        table = self._columns
        time = meaning.time_column(self._source, table, selection)
        columns = table.columns
        signals = []
        indices = [at for at, c in enumerate(columns) if time != at != c.time and not c.is_clock]
        counts = np.zeros(len(columns), np.int64)
        together = (
            [indices]
            if all(c.time is None and not c.rate_hz for c in columns)
            else [[at] for at in indices]
        )
        for group in filter(None, together):
            for arrays in table.read(group, []):
                counts[group] += [np.isfinite(values).sum() for values in arrays]
        rates: dict[int | None, float] = {None: np.nan}
        for at in (at for at in indices if counts[at]):
            own_time = time if columns[at].time is None else columns[at].time
            if own_time not in rates:
                rates[own_time] = self._rate_hz(own_time, selection)
            rate_hz = selection.rate or columns[at].rate_hz or rates[own_time]
            signals.append(
                SignalInfo(meaning.labels(table)[at], columns[at].unit, int(counts[at]), rate_hz)
            )
        return signals

    def _rate_hz(self, time: int | None, selection: Selection) -> float:
        meter = RateMeter()
        try:
            if time is not None:
                per_unit = meaning.seconds_per_unit(
                    self._source, self._columns, time, selection, []
                )
                meter.add(_Clock(per_unit, False, []).microseconds(self._columns.start(time)))
        except InputError:
            pass  # `count` says what is in doubt
        return meter.signal("", "").rate_hz

    def _state_columns(self, is_timed: bool) -> dict[str, int]:
        wanted = ["ias", "gndspd"] if self._is_garmin and is_timed else list(_SAYS_FLYING)
        found = {name: self._keys.index(name) for name in wanted if name in self._keys}
        if self._is_garmin:
            return found
        # A column of words that we cannot read would say that it never flew.
        return {n: at for n, at in found.items() if np.isfinite(self._columns.start(at)).any()}

    def _landings(self) -> tuple[Integers, Integers] | None:
        """The times and states in the land detector's file that ulog2csv writes beside this one."""
        if not (other := self._land_detector()):
            return None
        seconds, landed = other.trace(Selection("landed", time_unit="us", raw=True)).series()
        states = np.where(landed[np.isfinite(landed)], detector.ON_GROUND, detector.IN_AIR)
        return np.round(seconds[np.isfinite(landed)] * 1e6).astype(np.int64), states

    def _chunks(
        self,
        at: int,
        time: int | None,
        timer: _Clock | None,
        rate_hz: float | None,
        conversion: meaning.Conversion,
        landings: tuple[Integers, Integers] | None,
        notes: list[str],
    ) -> Iterator[Chunk]:
        extras = self._state_columns(time is not None)
        if self._is_garmin and "lcldate" in self._keys:
            extras["date"] = self._keys.index("lcldate")
        indices = [at, at if time is None else time, *extras.values()]
        rows_before = 0
        for values, times, *rest in self._columns.read(indices, notes):
            if not len(values):
                continue
            rows, extra = np.arange(len(values)), dict(zip(extras, rest, strict=True))
            found = _evidence(rows, extra)
            if timer:
                time_us = timer.microseconds(times)
                found.append(self._dates(rows, time_us, times, timer, extra.get("date")))
            else:
                time_us = np.round((rows_before + rows) * (1e6 / rate_hz if rate_hz else 0))
            if landings is not None:
                due = np.searchsorted(landings[0], time_us[-1], side="right")
                before = np.searchsorted(np.maximum.accumulate(time_us), landings[0][:due])
                found.append(trace.evidence(EvidenceKind.LANDED_STATE, before, landings[1][:due]))
                landings = landings[0][due:], landings[1][due:]
            rows_before += len(values)
            with np.errstate(over="ignore", invalid="ignore"):
                loads = values * conversion.factor + conversion.offset
            yield trace.chunk(rows, time_us, loads, found)

    def _dates(
        self, rows: Integers, time_us: Integers, times: Floats, timer: _Clock, days: Floats | None
    ) -> Evidence:
        """Evidence of the date at the start, at the end, and after each jump of the clock."""
        steps = np.diff(time_us, prepend=-clock.JUMP - 1, append=-1)
        chosen = (steps < 0) | (steps >= clock.JUMP)
        chosen = chosen[:-1] | chosen[1:]
        utc_s = (timer.zero_s or 0) + time_us / 1e6
        if days is not None:
            utc_s, chosen = days + times - self._utc_offset_s, np.isfinite(days + times)
        return trace.dates(
            rows[chosen] + 1, np.round(1000 * utc_s[chosen]), time_us[chosen] // 1000
        )


def _evidence(rows: Integers, columns: dict[str, Floats]) -> list[Evidence]:
    if "gndspd" in columns:
        groundspeed = _KNOT * columns["gndspd"]
        return [trace.speeds(rows, _KNOT * columns.get("ias", np.nan * groundspeed), groundspeed)]
    for name, flags in columns.items():
        if name in _SAYS_FLYING:
            known = np.isfinite(flags)
            flying = (flags[known] != 0) == _SAYS_FLYING[name]
            states = np.where(flying, detector.IN_AIR, detector.ON_GROUND)
            return [trace.evidence(EvidenceKind.LANDED_STATE, rows[known], states)]
    return []
