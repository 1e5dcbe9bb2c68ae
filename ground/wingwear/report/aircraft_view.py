"""What the page of one aircraft shows."""

import contextlib
import hashlib
import json
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wingwear.aircraft.aircraft import without_keys
from wingwear.errors import DamagedHistory, InputError
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.limits import Limits, LimitsOf
from wingwear.life.assessment import Assessment
from wingwear.life.fleet import NO_NAME
from wingwear.life.overview import Moment
from wingwear.life.part_life import Life
from wingwear.report import aircraft_charts, spectrum_charts, vn_chart
from wingwear.report.chart import Chart
from wingwear.report.flight_rows import Row, row_of, rows_of
from wingwear.report.links import Links
from wingwear.spectra import spectrum
from wingwear.spectra.extrapolation import CLONES, Extrapolation
from wingwear.spectra.session import Session
from wingwear.vn.analysis import with_airspeed
from wingwear.warning import DataWarning, Kind, by_kind

_LATEST, _HARSHEST = 20, 10  # flights that a report lists, and that a V-n diagram draws
_AN_HOUR = "half cycles an hour"
_LISTED = 2000  # other flights, which a report folds away


class AircraftView:
    def __init__(self, assessment: Assessment, links: Links) -> None:
        self.assessment, self.links = assessment, links
        self.name, self.severity = assessment.name, assessment.severity
        self.title = assessment.name or NO_NAME
        self.channel, self.unit = self.severity.channel, self.severity.unit
        self.extremes = next(each for each in assessment.extremes if each.channel == self.channel)

    @property
    def limits(self) -> Limits:
        return self.extremes.limits

    @property
    def is_simulated(self) -> bool:
        return (self.name or self.severity.flights[0].aircraft).startswith("simulated")

    @cached_property
    def decimals(self) -> int:
        """Every load has as many, so that a column of them lines up."""
        largest = np.nan_to_num([abs(self.extremes.lowest), abs(self.extremes.highest), 0]).max()
        return 2 if self.unit == "g" else max(2 - math.floor(math.log10(largest or 1)), 0)

    @cached_property
    def days(self) -> list[str]:
        """The first and the last day of its flying, or the only one."""
        dated = [flight.start.date() for flight in self.severity.flights if flight.start]
        return list(dict.fromkeys(map(str, (min(dated), max(dated))))) if dated else []

    @cached_property
    def reasons(self) -> list[tuple[str, str]]:
        """Each reason for the verdict, with a link to its moment or its flight if it has one."""
        found = self.assessment
        moments = {
            str(each): self.links.flight(each.flight.id, each.overload.seconds)
            for each in found.inspections
        }
        moments |= {doubt: self.links.flight(f.id) for doubt, f in found.doubted_in.items()}
        return [(each, moments.get(each, "")) for each in found.reasons + found.nearly_spent()]

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.assessment)

    @cached_property
    def counted_rows(self) -> list[Row]:
        return [row for row in self.rows if not row.is_excluded]

    @cached_property
    def worst_rows(self) -> list[Row]:
        """Those that call for an inspection come first, and then those that wore it most."""
        return sorted(
            self.counted_rows, key=lambda row: (row.is_inspected or not row.overloads, -row.wear)
        )

    @cached_property
    def notable_rows(self) -> list[Row]:
        """The latest flights and the worst, with the latest first."""
        orders = {row.order for row in self.counted_rows[-_LATEST:] + self.worst_rows[:_HARSHEST]}
        return [self.rows[order] for order in sorted(orders, reverse=True)]

    @property
    def other_rows(self) -> list[Row]:
        notable = {row.order for row in self.notable_rows}
        return [row for row in reversed(self.counted_rows) if row.order not in notable][:_LISTED]

    @cached_property
    def warnings(self) -> list[list[DataWarning]]:
        """Those about other aircraft's records are left to their own pages."""
        theirs = (flight for those in self.assessment.left_out.values() for flight in those)
        labels = {each.label for flight in theirs for each in flight.standing.records}
        return by_kind(
            [
                w
                for w in self.assessment.warnings
                if w.kind is not Kind.KEPT_FILE and w.subject not in labels
            ]
        )

    def row_at(self, moment: Moment) -> Row:
        """The fleet's page needs one row of each aircraft, and so does not make them all."""
        return row_of(moment.flight, self.assessment, LimitsOf(self.assessment.aircraft))

    @property
    def unnamed(self) -> int:
        """How many of its flights name no aircraft."""
        return sum(not each.aircraft for each in self.assessment.flights) if self.name else 0

    @cached_property
    def charts(self) -> list[Chart]:
        """The array spans the loads themselves, so that no overload runs off its scale."""
        found, (cycles, scale) = self.assessment, self.severity.by_cell(0)
        hour = 2 * cycles / (self.severity.hours.sum() or 1)
        np.fill_diagonal(hour, 0)
        reference = found.usage.reference if found.usage else None
        exceedances = spectrum_charts.exceedances(hour, scale, self.unit, reference)
        exceedances.rules += aircraft_charts.limit_rules(self.limits, self.unit)
        exceedances.leave_room()
        charts = [
            aircraft_charts.life_used(found),
            aircraft_charts.loads_by_flight(
                self.counted_rows, self.limits, self.channel, self.unit, self.links
            ),
            exceedances,
            spectrum_charts.heat_map("Half-cycle array", hour, scale, self.unit, _AN_HOUR),
            self._vn_diagram(),
        ]
        return list(filter(None, charts))

    @cached_property
    def spectra(self) -> dict[str, list[Chart]]:
        """An engineer's charts of each channel."""
        lives = [life for life in self.assessment.lives.values() if life.measured]
        sessions = {
            life.part.channel: life.flights for life in lives if life.part.channel != self.channel
        }
        found = {self.channel: list(self._spectra(Session.of(self.severity.flights, self.channel)))}
        if not lives:
            title = f"Where damage would come from, at slope {self.severity.slope:g}"
            found[self.channel].append(
                spectrum_charts.damage_by_range(
                    title, *self.severity.by_cell(self.severity.slope), self.unit
                )
            )
        return found | {
            name: list(self._spectra(Session.of(f, name))) for name, f in sessions.items()
        }

    @staticmethod
    def damage_charts(life: Life) -> list[Chart]:
        assert life.measured
        cells = life.measured.cells
        scale, unit, by_cell = cells.scale, cells.unit, np.asarray(cells.summed, np.float64)
        by_cell[by_cell < 1e-200] = 0
        shares = 100 * (by_cell + by_cell.T) / 2 / (by_cell.sum() or 1)
        label = "share of the damage, %"
        return [
            spectrum_charts.damage_by_range("Damage by range", by_cell, scale, unit),
            spectrum_charts.heat_map("Damage by cell", shares, scale, unit, label, "magma"),
        ]

    @property
    def setups(self) -> list[ChannelRecord]:
        """One record for each way in which a channel was counted."""
        records = (each for flight in self.severity.flights for each in flight.channels.values())
        by_channel = {id(each.tally.channel): each for each in records}.values()
        return list(
            {tuple(vars(each.tally.channel).values()): each for each in by_channel}.values()
        )

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(f.data for f in self.severity.flights)).hexdigest()[:16]

    @property
    def file(self) -> str:
        aircraft = self.assessment.aircraft
        if aircraft.text or not aircraft.document.keys() - {"name"}:
            return aircraft.text
        return without_keys(
            json.dumps(aircraft.document, indent=1, default=str, ensure_ascii=False)
        )

    def _spectra(self, session: Session) -> Iterator[Chart]:
        shortest_hours = self.assessment.shortest_hours
        envelope = spectrum.envelope(session, shortest_hours)
        weighted = spectrum.weighted_envelope(session, shortest_hours)
        yield spectrum_charts.range_spectra([spectrum.aggregate(session), weighted, envelope])
        title = "Half-cycle array of the envelope"
        yield spectrum_charts.heat_map(title, envelope.hca, envelope.scale, envelope.unit, _AN_HOUR)
        with contextlib.suppress(InputError):  # too few flights
            found = Extrapolation.of(session)
            yield spectrum_charts.extrapolation_fit(found, found.spectrum(CLONES, 1), CLONES)

    def _vn_diagram(self) -> Chart | None:
        """Only the notable flights are drawn, since each needs its signals."""
        return vn_diagram([row.flight for row in self.notable_rows], self.assessment)


def vn_diagram(flights: list[Flight], assessment: Assessment) -> Chart | None:
    with contextlib.suppress(DamagedHistory):  # which `verify` names
        if flown := list(with_airspeed(flights, assessment.aircraft, assessment.logbook.masses_kg)):
            return vn_chart.diagram(flown, assessment.aircraft)
    return None
