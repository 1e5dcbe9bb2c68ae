"""Reads what a table says of flight, beside one of its signals."""

from functools import cache, cached_property

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.logs import flight_columns, meaning, trace
from wingwear.logs.flight_columns import FlightColumn, Role
from wingwear.logs.flight_evidence import HELD_US, FlightEvidence
from wingwear.logs.log import LogFile
from wingwear.logs.table_timing import Block, TimedTable, Timing
from wingwear.logs.trace import Evidence, EvidenceKind
from wingwear.tables.columns import Columns
from wingwear.warning import Kind, Note

Series = tuple[Integers, Floats]  # times in microseconds, and values
Landings = tuple[Integers, Integers]  # times in microseconds, and the landed state from each


class EvidenceReader:
    """Gives the evidence of flight for one pass through a signal."""

    def __init__(
        self,
        beside: list[FlightColumn],
        apart: dict[Role, Series],
        landings: Landings | None,
        tells_flight: bool,
    ) -> None:
        """The columns `beside` the signal share its rows. Those `apart` have their own times."""
        self.indices = [at for each in beside for at in each.indices]
        self.tells_flight = tells_flight
        self._beside, self._apart, self._landings = beside, apart, landings
        self._evidence = FlightEvidence()

    def of(self, block: Block) -> list[Evidence]:
        readings = {role: _at(series, block.time_us) for role, series in self._apart.items()}
        for each in self._beside:
            readings[each.role] = each.read(*(block.columns[at] for at in each.indices))
        found = self._evidence.of(block.time_us, readings)
        if self._landings:
            time_us, states = self._landings
            due = np.searchsorted(time_us, block.time_us[-1], side="right")
            before = np.searchsorted(np.maximum.accumulate(block.time_us), time_us[:due])
            found.append(trace.evidence(EvidenceKind.LANDED_STATE, before, states[:due]))
            self._landings = time_us[due:], states[due:]
        return found


class TableFlight:
    def __init__(
        self, file: LogFile, table: Columns, timed: TimedTable, avionics: str, applied: set[str]
    ) -> None:
        """The options that have an effect are added to `applied`."""
        self._file, self._table, self._timed = file, table, timed
        self._is_avionics = bool(avionics)
        self._applied = applied
        told = file.selection
        self._are_named = bool(told.speed_column or told.height_column or told.ground_column)
        found = flight_columns.candidates(file.source, table, told, avionics.startswith("Garmin"))
        self._candidates = [each for each in found if not each.is_vague or self._is_of_an_aircraft]
        self.indices = [at for each in self._candidates for at in each.indices]
        self._surveyed: dict[int, Floats] = {}
        self._series = cache(self._read_series)

    def evidence_reader(
        self, at: int, timing: Timing, landings: Landings | None, notes: list[Note]
    ) -> EvidenceReader:
        """Choose the columns that go with a signal. No flight can be found without times."""
        if not timing.is_timed:
            return EvidenceReader([], {}, None, tells_flight=False)
        self._survey_columns([at] if self._timed.has_rows and self._candidates else [])
        beside = [
            each for each in self._chosen if self._timed.are_side_by_side(at, each.indices[0])
        ]
        others = [each for each in self._chosen if each not in beside]
        apart = {each.role: self._series(each) for each in others}
        is_used = self._put_to_use(at, beside + others, notes)
        if not is_used:  # its airspeed is kept all the same
            airspeeds = [each for each in self._chosen if each.role is Role.AIRSPEED]
            notes += flight_columns.reading_notes(airspeeds, meaning.labels(self._table))
        return EvidenceReader(beside, apart, landings, tells_flight=is_used or landings is not None)

    def _put_to_use(self, at: int, columns: list[FlightColumn], notes: list[Note]) -> bool:
        """Tell whether these columns are to find the flights. If so, say which they are."""
        told = self._file.selection
        if not columns or told.whole or told.has_span:
            return False
        if not (self._are_named or self._is_avionics or self._are_plausible(at, columns, notes)):
            return False
        self._applied |= {flight_columns.OPTIONS[each.role] for each in columns}
        notes += flight_columns.choice_notes(columns, meaning.labels(self._table))
        return True

    @cached_property
    def _is_of_an_aircraft(self) -> bool:
        """A test rig's table has forces or strains, and no load factor."""
        return bool(meaning.loads_by_name(self._table, list(range(len(self._table.columns)))))

    @cached_property
    def _chosen(self) -> list[FlightColumn]:
        if self._are_named:
            return flight_columns.checked(self._file.source, self._candidates, self._survey)
        return flight_columns.best_of(self._candidates, self._survey, self._is_avionics)

    def _are_plausible(self, at: int, columns: list[FlightColumn], notes: list[Note]) -> bool:
        """A load that varies on the ground casts doubt on the columns, and rules out a guess."""
        if flight_columns.is_all_in_the_air(columns, self._survey):
            return False
        if not all(self._timed.are_side_by_side(at, each.indices[0]) for each in columns):
            return True
        self._survey_columns([at])
        if not flight_columns.varies_on_the_ground(columns, self._survey, self._surveyed[at]):
            return True
        if all(each.is_vague and not each.unit for each in columns):
            return False
        message = (
            "its load is not quiet where its speed or height says that it was on the ground, and "
            "those rows are not counted. `whole=True` counts every row"
        )
        notes.append((Kind.DOUBTFUL_ROWS, message))
        return True

    def _survey_columns(self, indices: list[int]) -> None:
        if new := [at for at in indices if at not in self._surveyed]:
            new += self.indices if self._timed.has_rows else []
            self._surveyed.update(zip(new, self._timed.rows.survey(new), strict=True))

    def _survey(self, column: FlightColumn) -> Floats:
        self._survey_columns(list(column.indices))
        return column.read(*(self._surveyed[at] for at in column.indices))

    def _read_series(self, column: FlightColumn) -> Series:
        indices = list(column.indices)
        blocks = list(self._timed.blocks(indices, self._timed.timing(indices[0], []), []))
        time_us = np.concatenate([block.time_us for block in blocks])
        values = np.concatenate([column.read(*(b.columns[at] for at in indices)) for b in blocks])
        known = np.flatnonzero(np.isfinite(values))
        order = known[np.argsort(time_us[known], kind="stable")]
        return time_us[order], values[order]


def _at(series: Series, time_us: Integers) -> Floats:
    """Return the latest value at each time, unless it is stale."""
    times, values = series
    latest = np.maximum(np.searchsorted(times, time_us, side="right") - 1, 0)
    return np.where(np.abs(time_us - times[latest]) <= HELD_US, values[latest], np.nan)
