"""A table as a log: its signals, their times, and whatever it says of flight."""

import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.logs import load_factor, meaning, trace
from wingwear.logs.log import Log, LogFile, RateMeter, SignalInfo
from wingwear.logs.selection import Selection
from wingwear.logs.trace import Chunk, Evidence, EvidenceKind, Trace
from wingwear.tables import units
from wingwear.tables.columns import Columns
from wingwear.warning import Kind, Note
from wingwear_spec import clock, evidence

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
# The names that tables give the three axes of an accelerometer, best first, with their unit if
# the header has none. The first few are those of exports of logs.
_AXES = {
    r"(sensor_combined\.)?accelerometer_m_s2\[[012]\]": "m/s2",
    r"IMU\.Acc[XYZ]": "m/s2",
    r"HIGHRES_IMU\.[xyz]acc": "m/s2",
    r"(RAW|SCALED)_IMU\.[xyz]acc": "mg",
    r"(?i)(a|acc|accel|acceleration)?[ _]?[xyz]": "",
}
QUANTITIES = {
    "height": {"height": 1.0},
    "speed": {"speed": 1.0},
    "load_factor": {"load_factor": 1.0},
}

# The columns that are kept with a flight as its airspeed and its height, by their keys. Only a
# Garmin's are known to be in other units than m/s and m.
_READINGS = {"airspeed": (EvidenceKind.AIRSPEED, 1.0), "height": (EvidenceKind.HEIGHT, 1.0)}
_GARMIN_READINGS = {"ias": (EvidenceKind.AIRSPEED, _KNOT), "altb": (EvidenceKind.HEIGHT, 0.3048)}

Landings = tuple[Integers, Integers]  # times in microseconds, and the landed state from each


class _Clock:
    """Turns a column's times into microseconds, chunk after chunk."""

    def __init__(self, seconds_per_unit: float, is_clock: bool, notes: list[Note]) -> None:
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


class TableLog(Log):
    def __init__(
        self,
        file: LogFile,
        columns: Columns,
        landings: Callable[[], Landings | None] = lambda: None,
        utc_offset_s: float = 0,
    ) -> None:
        """`landings` reads the land detector's states, where another file holds them."""
        super().__init__(file)
        self._table = columns
        self._landings = cache(landings)
        self._utc_offset_s = utc_offset_s
        self._labels = meaning.labels(columns)
        self._keys = [column.key for column in columns.columns]
        # In some formats each column has times of its own, and so a length of its own.
        self._has_rows = all(each.time is None and not each.rate_hz for each in columns.columns)
        self._is_garmin = {"normac", "lcltime", "gndspd"} <= set(self._keys)
        self.format = "Garmin flight data log" if self._is_garmin else columns.format

    def signals(self) -> list[SignalInfo]:
        columns = self._table.columns
        indices = meaning.signal_columns(self._table, self._time)
        counts = np.zeros(len(columns), np.int64)
        for group in filter(None, [indices] if self._has_rows else [[at] for at in indices]):
            for arrays in self._table.read(group, []):
                counts[group] += [np.isfinite(values).sum() for values in arrays]
        return [
            SignalInfo(self._labels[at], columns[at].unit, int(counts[at]), self._rate_hz(at))
            for at in indices
            if counts[at]
        ]

    def column(self, name: str) -> Trace:
        return self._logged(meaning.index_of(self.source, self._table, name))

    def load_factor(self) -> Trace:
        return self._selected(Selection())

    def trace(self) -> Trace:
        self.applied |= {"column", "unit", "offset"}
        return self._selected(self.selection)

    def accelerometer(self) -> dict[str, Trace]:
        for pattern, unit in _AXES.items():
            found = [label for label in self._labels if re.fullmatch(pattern, label)][:3]
            if len(found) == 3:
                axes = zip("xyz", map(self.column, sorted(found, key=str.lower)), strict=True)
                return {axis: replace(each, unit=unit or each.unit) for axis, each in axes}
        return {}

    @cached_property
    def _time(self) -> int | None:
        return meaning.time_column(self.source, self._table, self.selection)

    def _selected(self, selection: Selection) -> Trace:
        """Take the column that is named, or else the one that holds the load."""
        if selection.column:
            at = meaning.index_of(self.source, self._table, selection.column)
        else:
            at = meaning.load_column(self.source, self._table, self._time)
        choices: list[Note] = []
        logged = self._logged(at)
        if selection.raw:
            return load_factor.as_described(logged, selection)
        name, start = self._table.columns[at].name, self._table.start(at)
        if nz := load_factor.as_load_factor(replace(logged, notes=choices), name, start, selection):
            logged.notes[:0] = choices
            return replace(nz, notes=logged.notes)
        other = load_factor.as_described(logged, selection)
        if other.name == trace.LOAD_FACTOR:
            raise InputError(
                f"{self.source}: nz is in {other.unit!r}, which is no acceleration. "
                'Give `unit="g"`.'
            )
        return replace(other, name="signal") if other.name.startswith("column ") else other

    def _timing(self, at: int) -> tuple[int | None, float | None]:
        """Return the column of a signal's times, or else its rate. It may have neither."""
        column, selection = self._table.columns[at], self.selection
        if selection.rate:
            self.applied.add("rate")
            return None, selection.rate
        if selection.time_column:
            self.applied.add("time_column")
            return self._time, None
        if column.rate_hz:
            return None, column.rate_hz
        return self._time if column.time is None else column.time, None

    def _clock(self, time: int, notes: list[Note]) -> _Clock:
        is_clock = self._table.columns[time].is_clock
        if not is_clock:
            self.applied.add("time_unit")
        per_unit = meaning.seconds_per_unit(self.source, self._table, time, self.selection, notes)
        return _Clock(per_unit, is_clock, notes)

    def _rate_hz(self, at: int) -> float:
        time, rate_hz = self._timing(at)
        meter = RateMeter()
        if time is not None:
            with contextlib.suppress(InputError):  # counting it will say what is in doubt
                meter.add(self._clock(time, []).microseconds(self._table.start(time)))
        return rate_hz or meter.rate_hz

    def _logged(self, at: int) -> Trace:
        signs = meaning.signs_of_no_history(self._table, self._time, self.selection)
        notes = [(Kind.DOUBTFUL_ROWS, sign) for sign in signs]
        time, rate_hz = self._timing(at)
        if time is None and not rate_hz:
            message = "it has no times, so no duration and no rates per hour. Give `rate=`"
            notes.append((Kind.NO_TIMES, message))
        timer = None if time is None else self._clock(time, notes)
        landings = self._landings() if timer else None
        return Trace(
            self.source,
            self._chunks(at, time, timer, rate_hz, landings, notes),
            has_flight_state=landings is not None or bool(self._state_columns(time is not None)),
            notes=notes,
            name=self._labels[at],
            unit=units.canonical(self._table.columns[at].unit),
            is_timed=bool(timer or rate_hz),
            takeoff_speed=_LIGHT_AIRCRAFT_TAKEOFF_SPEED if self._is_garmin else None,
        )

    def _state_columns(self, is_timed: bool) -> dict[str, int]:
        wanted = ["ias", "gndspd"] if self._is_garmin and is_timed else list(_SAYS_FLYING)
        found = {name: self._keys.index(name) for name in wanted if name in self._keys}
        if self._is_garmin:
            return found
        # A column of words that we cannot read would say that it never flew.
        return {n: at for n, at in found.items() if np.isfinite(self._table.start(at)).any()}

    def _readings(self) -> dict[str, tuple[EvidenceKind, float]]:
        if self._is_garmin:
            return {key: each for key, each in _GARMIN_READINGS.items() if key in self._keys}
        in_si = {each.key for each in self._table.columns if each.unit in ("", "m", "m/s")}
        return {key: each for key, each in _READINGS.items() if key in in_si and self._has_rows}

    def _chunks(
        self,
        at: int,
        time: int | None,
        timer: _Clock | None,
        rate_hz: float | None,
        landings: Landings | None,
        notes: list[Note],
    ) -> Iterator[Chunk]:
        extras = self._state_columns(time is not None)
        if self._is_garmin and "lcldate" in self._keys:
            extras["date"] = self._keys.index("lcldate")
        readings = self._readings()
        extras |= {key: self._keys.index(key) for key in readings}
        indices = [at, at if time is None else time, *extras.values()]
        rows_before = 0
        for values, times, *rest in self._table.read(indices, notes):
            if not len(values):
                continue
            rows, extra = np.arange(len(values)), dict(zip(extras, rest, strict=True))
            found = _evidence(rows, extra)
            found += [trace.readings(kind, rows, k * extra[n]) for n, (kind, k) in readings.items()]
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
            chunk = trace.chunk(rows, time_us, values, found)
            positions = (
                rows_before + rows if self._has_rows else np.maximum.accumulate(chunk.time_us)
            )
            yield replace(chunk, positions=positions)
            rows_before += len(values)

    def _dates(
        self, rows: Integers, time_us: Integers, times: Floats, timer: _Clock, days: Floats | None
    ) -> Evidence:
        """Make evidence of the date at the start, at the end, and after each jump of the clock."""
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
            states = np.where(flying, evidence.IN_AIR, evidence.ON_GROUND)
            return [trace.evidence(EvidenceKind.LANDED_STATE, rows[known], states)]
    return []
