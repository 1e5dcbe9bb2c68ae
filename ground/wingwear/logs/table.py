"""A table as a log: its signals, their times, and whatever it says of flight."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs import identity, load_factor, meaning, table_axes, trace
from wingwear.logs.log import Log, LogFile, SignalInfo
from wingwear.logs.selection import Selection
from wingwear.logs.table_clock import Calendar
from wingwear.logs.table_flight import EvidenceReader, Landings, TableFlight
from wingwear.logs.table_timing import Block, TimedTable, Timing
from wingwear.logs.trace import Chunk, Trace
from wingwear.tables import names, units
from wingwear.tables.columns import LARGEST_VALUE, Columns
from wingwear.warning import Kind, Note

__all__ = ["QUANTITIES", "Landings", "TableLog"]

# A table may be the export of an autopilot's log, and keep its names.
QUANTITIES = {
    "height": {
        "height": 1.0,
        "BARO.Alt": 1.0,
        "GLOBAL_POSITION_INT.relative_alt": 1e-3,
        "vehicle_local_position.z": -1.0,
    },
    "speed": {
        "speed": 1.0,
        "ARSP.Airspeed": 1.0,
        "GPS.Spd": 1.0,
        "VFR_HUD.airspeed": 1.0,
        "airspeed.true_airspeed_m_s": 1.0,
        "vehicle_local_position.vx vehicle_local_position.vy": 1.0,
    },
    "load_factor": {"load_factor": 1.0},
}
_GARMIN = "Garmin flight data log"
_DYNON = "Dynon SkyView log"
# The avionics of light aircraft, by the keys of some columns that each writes.
_AVIONICS = {
    ("normac", "lcltime", "gndspd"): _GARMIN,
    ("normalacceleration", "utcoffset", "gpsgroundspeed"): _GARMIN,
    ("verticalaccel", "sessiontime", "indicatedairspeed"): _DYNON,
}
_LIGHT_AIRCRAFT_TAKEOFF_SPEED = 25  # m/s: above any taxiing, and below the stall

Weights = dict[int, float]  # a signal is the sum of some columns, each times its weight


class TableLog(Log):
    def __init__(
        self,
        file: LogFile,
        columns: Columns,
        landings: Callable[[], Landings | None] = lambda: None,
        utc_offset_s: float = 0,
        vehicle: str = "",
        system_id: int = 0,
    ) -> None:
        """`landings` reads the land detector's states, where another file holds them.

        `vehicle` and `system_id` are what the file says outside its columns.
        """
        super().__init__(file)
        self._table = columns
        self._timed = TimedTable(file, columns, self.applied)
        self._landings = cache(landings)
        self._utc_offset_s = utc_offset_s
        self._labels = meaning.labels(columns)
        self._axes = table_axes.find_axes(self._labels)
        keys = {column.key for column in columns.columns}
        self._avionics = next((name for k, name in _AVIONICS.items() if keys.issuperset(k)), "")
        self.format = self._avionics or columns.format
        self._vehicle = identity.of_dynon(self.source) if self._avionics == _DYNON else vehicle
        self._system_id = system_id

    def signals(self) -> list[SignalInfo]:
        columns, timed = self._table.columns, self._timed
        indices = self._signal_columns
        counts = np.zeros(len(columns), np.int64)
        for group in filter(None, [indices] if timed.has_rows else [[at] for at in indices]):
            for arrays in timed.rows.stream(group, []):
                counts[group] += [np.isfinite(values).sum() for values in arrays]
        return [
            SignalInfo(self._labels[at], columns[at].unit, int(counts[at]), timed.rate_hz(at))
            for at in indices
            if counts[at]
        ]

    def column(self, name: str) -> Trace:
        return self._logged(meaning.index_of(self.source, self._table, name))

    def load_factor(self) -> Trace:
        return self._selected(Selection(axis=self.selection.axis))

    def trace(self) -> Trace:
        self.applied |= {"column", "unit", "gain", "offset"}
        return self._selected(self.selection)

    def accelerometer(self) -> dict[str, Trace]:
        """Axes whose headings have no unit are in the one in which they feel 1 g, if any."""
        load_factors = table_axes.find_load_factors(self._labels)
        traces: dict[str, Trace] = {}
        for axes in filter(None, [self._axes, load_factors]):
            logged = list(map(self._logged, axes.columns))
            felt = ""
            may_be_places = axes is self._axes and self._has_a_load_factor
            if not (axes.unit or may_be_places or any(each.unit for each in logged)):
                felt = table_axes.unit_under_vibration(self._vectors(axes, self.selection))
            traces = {
                axis: replace(each, unit=axes.unit or each.unit or felt)
                for axis, each in zip("xyz", logged, strict=True)
            }
            if traces["z"].unit:
                break
        return traces

    @cached_property
    def _signal_columns(self) -> list[int]:
        times = self._timed.times
        found = meaning.signal_columns(self._table, times.main)
        return [at for at in found if times.own.get(at) != at]

    @cached_property
    def _flight(self) -> TableFlight:
        return TableFlight(self.file, self._table, self._timed, self._avionics, self.applied)

    def _selected(self, selection: Selection) -> Trace:
        """Take the column that is named, or else the one that holds the load."""
        if selection.column:
            at = meaning.index_of(self.source, self._table, selection.column)
        elif selection.axis and self._axes and not self._has_a_load_factor:
            return self._along_axis(self._axes, selection)
        else:
            at = meaning.load_column(self.source, self._table, self._signal_columns)
        self._refuse_unless_it_has_numbers(at)
        if selection.raw:
            return load_factor.as_described(self._logged(at), selection)
        if nz := self._as_load_factor(at, selection):
            return nz
        other = load_factor.as_described(self._logged(at), selection)
        if other.name == trace.LOAD_FACTOR:
            raise InputError(
                f"{self.source}: nz is in {other.unit!r}, which is no acceleration. "
                'Give `unit="g"`.'
            )
        return replace(other, name="signal") if other.name.startswith("column ") else other

    def _refuse_unless_it_has_numbers(self, at: int) -> None:
        """Its flights would otherwise pass for none. A Garmin logs no load while it starts up."""
        is_all_seen = self._timed.rows.is_small and self._avionics != _GARMIN
        if is_all_seen and not np.isfinite(self._start([at])[at]).any():
            raise InputError(
                f"{self.source}: no sample of {self._labels[at]} is a number. Check `column=`, and "
                "that its cells hold no units or words."
            )

    @property
    def _has_a_load_factor(self) -> bool:
        return any(names.NZ.fullmatch(column.key) for column in self._table.columns)

    def _as_load_factor(self, at: int, selection: Selection) -> Trace | None:
        weights, notes = self._upright(at, selection)
        logged, name = self._logged(at, weights), self._table.columns[at].name
        if self._avionics == _GARMIN and names.key(name) == "normalacceleration":
            name = "NormAc"  # its short name, which may have gravity taken out
        values = _summed(self._start(list(weights)), weights)
        nz = load_factor.as_load_factor(replace(logged, notes=notes), name, values, selection)
        if not nz:
            return None
        if selection.axis and not (selection.column or self._has_a_load_factor):
            message = f"it has no three axes to choose {selection.axis} from, so {name} is read"
            notes.append((Kind.OTHER_SETTINGS, message))
        logged.notes[:0] = notes
        return replace(nz, notes=logged.notes)

    def _along_axis(self, axes: table_axes.Axes, selection: Selection) -> Trace:
        """The axis points down through the wing, so it reads -1 g in level flight."""
        axis = selection.axis or "z"
        at = axes.columns["xyz".index(axis[-1])]
        logged = self._logged(at)
        unit, sign = units.signed(selection.unit)
        stated = logged.unit if logged.unit in units.G_PER_UNIT else axes.unit
        unit = unit or stated or table_axes.unit_of(self._vectors(axes, selection))
        sign = sign or (1 if axis.startswith("-") else -1)
        told = replace(selection, unit=f"{'-' if sign < 0 else '+'}{unit}")
        values = self._start([at])[at]
        if unit and (nz := load_factor.as_load_factor(logged, logged.name, values, told)):
            return nz
        raise InputError(
            f"{self.source}: the unit of {logged.name} is not known to be an acceleration. "
            "Give `unit=` g, mg or m/s2, and `gain=` for raw counts."
        )

    def _upright(self, at: int, selection: Selection) -> tuple[Weights, list[Note]]:
        """Turn a tilted accelerometer upright, unless the user has said how to read its z."""
        axes = self._axes
        if not axes or at != axes.columns[2]:
            return {at: 1}, []
        if not (tilt := table_axes.tilt_of(self._vectors(axes, selection))):
            return {at: 1}, []
        seen = f"its accelerometer is tilted by {tilt.degrees:.0f} degrees"
        is_told = selection.column or selection.offset or units.signed(selection.unit)[1]
        if is_told or not tilt.is_sure:
            message = f"{seen}, so {self._labels[at]} may show too little of the wing's load"
            return {at: 1}, [(Kind.TILTED, message)]
        message = f"{seen}, so its three axes are turned upright"
        return dict(zip(axes.columns, tilt.up, strict=True)), [(Kind.TILTED, message)]

    def _vectors(self, axes: table_axes.Axes, selection: Selection) -> Floats:
        """Return a row of x, y and z for each sample that has all three."""
        z = axes.columns[2]
        if self._timed.times.own and not all(
            self._timed.are_side_by_side(z, c) for c in axes.columns
        ):
            return np.zeros((0, 3))
        vectors = np.column_stack(list(self._start(axes.columns).values()))
        is_known = (np.abs(vectors) < LARGEST_VALUE).all(axis=1)
        return np.asarray(vectors[is_known] * (selection.gain or 1))

    def _start(self, indices: list[int]) -> dict[int, Floats]:
        """Return enough of some columns to judge them by."""
        self._expect(indices)
        return dict(zip(indices, self._timed.rows.start(indices), strict=True))

    def _expect(self, indices: list[int]) -> None:
        """Let all the columns that go with these be parsed in one pass."""
        if self._timed.has_rows:
            self._timed.rows.expect([*indices, *self._timed.times.in_use, *self._flight.indices])

    def _logged(self, at: int, weights: Weights | None = None) -> Trace:
        """Return a column, or a sum of columns that goes by its name."""
        weights, notes = weights or {at: 1}, list[Note]()
        self._expect(list(weights))
        timing = self._timed.timing(at, notes)
        notes += self._timed.doubts(at, timing)
        if self.selection.has_span and timing.is_timed:
            self.applied |= {"start", "end"}
        landings = self._landings() if timing.column and not self.selection.has_span else None
        evidence = self._flight.evidence_reader(at, timing, landings, notes)
        return Trace(
            self.source,
            self._chunks(weights, timing, evidence, notes),
            system_id=self._system_id or self._timed.rows.system_id,
            vehicle=self._vehicle,
            has_flight_state=evidence.tells_flight,
            notes=notes,
            name=self._labels[at],
            unit=units.canonical(self._table.columns[at].unit),
            is_timed=timing.is_timed,
            takeoff_speed=_LIGHT_AIRCRAFT_TAKEOFF_SPEED if self._avionics else None,
        )

    def _chunks(
        self, weights: Weights, timing: Timing, evidence: EvidenceReader, notes: list[Note]
    ) -> Iterator[Chunk]:
        blocks = self._timed.blocks([*weights, *evidence.indices], timing, notes)
        if self.selection.has_span and timing.is_timed:
            blocks = self._timed.within_span(blocks, timing)
        calendar, share_rows = Calendar(), self._timed.has_rows and not self._timed.times.own
        for block in blocks:
            found = evidence.of(block)
            if timing.dates:
                found.append(calendar.evidence(block.time_us, self._utc_s(block, timing)))
            values = _summed(block.columns, weights)
            chunk = trace.chunk(np.arange(len(values)), block.time_us, values, found)
            positions = block.rows if share_rows else np.maximum.accumulate(block.time_us)
            yield replace(chunk, positions=positions)

    def _utc_s(self, block: Block, timing: Timing) -> Floats:
        """A date and a time of day that stand apart are local, if the table gives their offset."""
        parts = [each.seconds(block.columns[each.at]) for each in timing.dates]
        return parts[0] if len(parts) == 1 else parts[0] + parts[1] - self._utc_offset_s


def _summed(columns: dict[int, Floats], weights: Weights) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(sum(weight * columns[at] for at, weight in weights.items()))
