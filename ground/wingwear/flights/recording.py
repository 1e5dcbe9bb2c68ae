"""A log's signals while it flew, evenly sampled."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from wingwear import text
from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.flights.flight import Flight
from wingwear.flights.quality import DataWarning
from wingwear.flights.request import Request, count_log
from wingwear.logs import files, formats
from wingwear.logs.log import Log
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.tables import units

# The three axes of an accelerometer, in the order of preference, with a unit if logs give none.
_TRIADS = {
    r"sensor_combined\.accelerometer_m_s2\[[012]\]": "m/s2",
    r"IMU\.Acc[XYZ]": "m/s2",
    r"HIGHRES_IMU\.[xyz]acc": "m/s2",
    r"(RAW|SCALED)_IMU\.[xyz]acc": "mg",
    r"accelerometer_m_s2\[[012]\]": "m/s2",
    r"(?i)(a|acc|accel|acceleration)?[ _]?[xyz]": "",
}
_GAP_STEPS = 4
_SHORTEST_STRETCH = 32  # samples


@dataclass(frozen=True)
class Signal:
    name: str
    unit: str
    seconds: Floats  # on the vehicle's clock
    values: Floats

    def at(self, seconds: Floats) -> Floats:
        order = np.argsort(self.seconds, kind="stable")
        return np.interp(seconds, self.seconds[order], self.values[order])


class Recording:
    def __init__(
        self, source: str, log: Log, request: Request, warnings: list[DataWarning]
    ) -> None:
        self.source = source
        self._log = log
        self._request = request
        self._warnings = warnings

    @cached_property
    def units(self) -> dict[str, str]:
        """Of each signal, by its name."""
        return {s.name: s.unit for s in self._log.signals(self._request.selection)}

    def note(self, kind: str, message: str) -> None:
        self._warnings.append(DataWarning(kind, self.source, message))

    def series(self, column: str | None) -> Signal:
        """A signal as the log has it; with no name, the load factor or a table's only signal."""
        selection = replace(self._request.selection, column=column, raw=bool(column))
        trace = self._log.trace(
            selection
            if column in (None, self._request.selection.column)
            else replace(selection, unit=None)
        )
        seconds, values = trace.series()
        finite = np.isfinite(values)
        if not trace.is_timed or finite.sum() < 2:
            raise InputError(
                f"{self.source}: {trace.name} has no times or no numbers. Give --rate, or check "
                "--column."
            )
        return Signal(trace.name, units.canonical(trace.unit), seconds[finite], values[finite])

    def accelerations(self, columns: tuple[str, ...]) -> dict[str, Signal]:
        """The named signals, or else an accelerometer's axes. Accelerations come in g."""
        told = units.canonical((self._request.selection.unit or "").lstrip("+-"))
        found = {
            column: replace(s, unit=told or s.unit)
            for column in columns
            for s in [self.series(column)]
        }
        for pattern, unit in _TRIADS.items():
            names = [name for name in self.units if re.fullmatch(pattern, name)][:3]
            if not found and len(names) == 3 and (told or unit or self.units[names[0]]):
                triad = zip("xyz", map(self.series, sorted(names, key=str.lower)), strict=True)
                found = {axis: replace(s, unit=told or unit or s.unit) for axis, s in triad}
        if not found:
            found = {(only := self.series(None)).name: only}
        return {
            axis: replace(s, unit="g", values=s.values * units.G_PER_UNIT[s.unit])
            if s.unit in units.G_PER_UNIT
            else s
            for axis, s in found.items()
        }

    def loads(self, channel: str) -> list[Signal]:
        """A channel's samples in each flight, in the order of `records`. Some may be empty."""
        series = self.series(None if channel == LOAD_FACTOR else channel)
        if channel == LOAD_FACTOR != series.name:
            raise InputError(f"{self.source}: it has no load factor. Give --column and --unit.")
        return self.by_flight(series)

    def by_flight(self, series: Signal) -> list[Signal]:
        inside = [(series.seconds >= a) & (series.seconds <= b) for a, b in self._flights]
        return [replace(series, seconds=series.seconds[i], values=series.values[i]) for i in inside]

    def records(self) -> list[Flight]:
        """Its flights, as `wingwear count` gives them."""
        return count_log(self._log, self._request)[0]

    def in_flight(self, seconds: Floats) -> Flags:
        flying = np.zeros(len(seconds), bool)
        for start, end in self._flights:
            flying |= (seconds >= start) & (seconds <= end)
        return flying

    def stretches(self, series: Signal) -> tuple[float, list[Signal]]:
        """The sample rate, and the parts of the flight between gaps, each evenly sampled."""
        flying = self.in_flight(series.seconds)
        seconds, values = series.seconds[flying], series.values[flying]
        steps = np.diff(seconds)
        if not (steps > 0).any():
            raise InputError(f"{self.source}: it has no samples in flight. --whole takes them all.")
        is_gap = (steps < 0) | (steps > _GAP_STEPS * np.median(steps[steps > 0]))
        usual = np.median(steps[~is_gap]) or steps[~is_gap].mean()
        slots = np.round(steps[~is_gap] / usual)
        # A sensor that keeps time is often logged late, or not at all. Its samples are then kept
        # as they are, since interpolating them would dull the highest frequencies.
        keeps_time = slots.all() and np.mean(np.abs(steps[~is_gap] / usual - slots) < 0.25) > 0.95
        step = float(steps[~is_gap].sum() / slots.sum() if keeps_time else steps[~is_gap].mean())
        parts = []
        for part in np.split(np.arange(len(seconds)), np.flatnonzero(is_gap) + 1):
            places = (seconds[part] - seconds[part[0]]) / step
            if keeps_time:
                places = np.cumsum(
                    np.round(np.diff(seconds[part], prepend=seconds[part[0]]) / usual)
                )
            elif (np.diff(places) == 0).mean() > 0.1 if len(part) > 1 else False:  # a coarse clock
                places = np.arange(len(part), dtype=float)
            places, first = np.unique(places, return_index=True)
            if len(places) >= _SHORTEST_STRETCH:
                even = np.arange(int(places[-1] + 1e-6) + 1)
                resampled = (
                    values[part]
                    if keeps_time and len(even) == len(part)
                    else CubicSpline(places, values[part][first])(even)
                )
                parts.append(
                    replace(series, seconds=seconds[part[0]] + even * step, values=resampled)
                )
        if not parts:
            raise InputError(
                f"{self.source}: {series.name} has no {_SHORTEST_STRETCH} samples in a row. Give "
                "a longer log."
            )
        if is_gap.any():
            self.note(
                "gaps", f"{text.plural(int(is_gap.sum()), 'gap')} in its samples are closed up"
            )
        return 1 / step, parts

    @cached_property
    def _flights(self) -> list[tuple[float, float]]:
        selection = replace(self._request.selection, column=None, unit=None)
        try:
            has_state = not self._request.whole and self._log.trace(selection).has_flight_state
        except InputError:  # it has no load factor, as a rig's table has not
            has_state = False
        if not has_state:
            return [(-np.inf, np.inf)]
        flights, _ = count_log(self._log, Request(self._request.aircraft, selection=selection))
        return [(f.header.clock_ms / 1000, f.header.clock_ms / 1000 + f.seconds) for f in flights]


def recordings(
    paths: Iterable[Path], request: Request, warnings: list[DataWarning]
) -> Iterator[Recording]:
    """Each lasts until the next is asked for."""
    for path in paths:
        with files.scratch_folder() as scratch:
            for file in (
                f
                for outer in files.find_files(path, scratch)
                for f in files.unpacked(outer, scratch, [])
            ):
                try:
                    log = formats.open_log(file.source, file.path, request.selection, scratch)
                except formats.Unrecognised:
                    if file.must_be_readable:
                        raise
                else:
                    yield Recording(file.source, log, request, warnings)
