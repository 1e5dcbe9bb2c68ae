"""What the page of one flight shows."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wingwear.errors import DamagedHistory
from wingwear.flights.entry import Action, Entry
from wingwear.flights.flight import Flight
from wingwear.flights.history import READINGS
from wingwear.flights.limits import LimitsOf
from wingwear.flights.quality import flight_notes
from wingwear.flights.timeline import Series, Timeline
from wingwear.life.timed_cycles import TimedCycle, timed_cycles
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.report import colours, spectrum_charts
from wingwear.report.aircraft_charts import limit_rules
from wingwear.report.aircraft_view import AircraftView, vn_diagram
from wingwear.report.chart import Chart, ChartTrace, Rule, Span
from wingwear.report.flight_rows import Row
from wingwear.warning import Kind
from wingwear_spec import record

AROUND_SECONDS = 15  # that are shown on either side of a moment
_CYCLES_MARKED = 5
_NOTED = (
    *(Action.TAG, Action.UNTAG, Action.ASSIGN, Action.MASS, Action.INSPECTED),
    *(Action.EXCLUDE, Action.EXCLUDE_FLOWN, Action.RESTORE),
)


class FlightView:
    def __init__(self, row: Row, aircraft: AircraftView) -> None:
        self.row, self.flight, self.aircraft = row, row.flight, aircraft
        self.channel = (
            aircraft.channel
            if aircraft.channel in row.flight.channels
            else next(iter(row.flight.channels))
        )
        self.record = self.flight.channels[self.channel]
        self.limits = LimitsOf(aircraft.assessment.aircraft).channel(self.channel, self.record)
        self.problem = ""  # with its signal

    @cached_property
    def timeline(self) -> Timeline | None:
        try:
            found = Timeline.of(self.flight)
        except DamagedHistory as error:
            self.problem = str(error)
            return None
        return found if found and found.channel == self.channel else None

    @cached_property
    def part_name(self) -> str:
        """The part that ranks its cycles: that on its channel with the most life used."""
        lives = self.aircraft.assessment.lives
        fitting = [n for n, life in lives.items() if life.part.channel == self.channel]
        fitting = [name for name in fitting if lives[name].part.loaded_by != "touchdowns"]
        return max(fitting, key=lambda name: lives[name].used, default="")

    @cached_property
    def cycles(self) -> list[TimedCycle]:
        life = self.aircraft.assessment.lives.get(self.part_name)
        part = life.part if life else None
        return timed_cycles(self.flight, self.channel, part, self.aircraft.severity.slope)

    @property
    def worst_cycles(self) -> list[TimedCycle]:
        return [each for each in self.cycles[:_CYCLES_MARKED] if each.share >= 0.005]

    @property
    def warnings(self) -> list[str]:
        found, labels = (
            self.aircraft.assessment,
            {f.label for f in (self.flight, *self.flight.records)},
        )
        own = [message for kind, message in flight_notes(self.flight) if kind is not Kind.CRASH]
        own += [each.text for each in found.logbook.warnings if each.subject in labels]
        return list(dict.fromkeys([*own, *filter(None, [self.problem])]))

    @property
    def entries(self) -> list[Entry]:
        """One entry is made for each of its records, so those that are alike are shown once."""
        about = self.aircraft.assessment.logbook.notes.about(self.flight.records, *_NOTED)
        return list({(each.made[:19], each.action, each.text): each for each in about}.values())

    def use_of(self, record: Flight) -> str:
        if self.row.is_excluded or any(each is record for each, _ in self.flight.standing.excluded):
            return "excluded"
        return "counted" if record.data == self.flight.data else "held against the limits"

    def history(self, pieces: int, span: Span | None = None) -> Chart | None:
        """Draw the signal, in more detail within `span`; or else the loads that have times."""
        if not (self.flight.seconds and self.flight.header.flights == 1):
            return None
        unit, timeline = self.record.unit, self.timeline
        chart = Chart("Load against time", "time after take-off", [f"{self.channel}, {unit}"])
        chart.x_scale, chart.rules = "duration", [*limit_rules(self.limits, unit), *self._events()]
        if timeline:
            chart.y_titles = [*chart.y_titles, *(f"{n},\n{READINGS[n]}" for n in timeline.readings)]
            chart.traces += _signals(timeline, pieces, span)
            chart.detail_link = self.aircraft.links.history(self.flight.id)
            whole = float(timeline.logged.seconds[0]), float(timeline.logged.seconds[-1])
        else:
            chart.traces += self._recorded_points()
            chart.caption = (
                "Its record holds no signal, but it has the times of the largest cycles."
            )
            whole = -0.02 * self.flight.seconds, 1.02 * self.flight.seconds
        if not chart.traces:
            return None
        chart.traces += self._marks()
        chart.x_span = span or whole
        chart.leave_room()
        return chart

    @cached_property
    def charts(self) -> list[Chart]:
        arrays = [
            spectrum_charts.heat_map(
                f"Half-cycle array of {name}", each.cycles.hca, each.scale, each.unit, "half cycles"
            )
            for name, each in self.flight.channels.items()
        ]
        return list(filter(None, [vn_diagram([self.flight], self.aircraft.assessment), *arrays]))

    def _events(self) -> Iterator[Rule]:
        flight = self.flight
        if not flight.has(record.WHOLE | record.BEGAN_IN_THE_AIR):
            yield Rule("x", 0, "take-off", colours.GREY)
        if flight.has(record.LANDED | record.CRASHED):
            label = "crash" if flight.has(record.CRASHED) else "touchdown"
            yield Rule("x", flight.header.duration_ms / 1000, label, colours.GREY)

    def _recorded_points(self) -> Iterator[ChartTrace]:
        points = {
            pair for each in self.cycles for pair in zip(each.seconds, each.loads, strict=True)
        }
        if points := points | set(self.record.exceedances):
            seconds, loads = np.transpose(sorted(points))
            yield ChartTrace(seconds, loads, "the largest peaks and valleys", "points")
        if self.flight.touchdown_g and self.channel == LOAD_FACTOR:
            at, load = np.array(
                [[self.flight.header.duration_ms / 1000], [self.flight.touchdown_g]]
            )
            yield ChartTrace(at, load, "the touchdown", "points", colours.GREY)

    def _marks(self) -> Iterator[ChartTrace]:
        if cycles := self.worst_cycles:
            ends = [sorted(zip(each.loads, each.seconds, strict=True)) for each in cycles]
            numbers: dict[tuple[float, float], list[str]] = {}  # cycles may share an extreme
            for number, (low, high) in enumerate(ends, 1):
                numbers.setdefault(low, [])
                numbers.setdefault(high, []).append(str(number))
            loads, seconds = np.transpose(list(numbers))
            labels = {at: ", ".join(each) for at, each in enumerate(numbers.values()) if each}
            yield ChartTrace(
                seconds, loads, "most damaging cycles", "points", colours.ORANGE, labels=labels
            )
        overloads = (self.row.past_load(self.channel, sign) for sign in (1, -1))
        peaks = zip(overloads, (self.row.highest, self.row.lowest), strict=True)
        past = {(each.seconds, load) for each, load in peaks if each and each.seconds is not None}
        if past:
            seconds, loads = np.transpose(sorted(past))
            yield ChartTrace(seconds, loads, "furthest past a limit", "points", colours.RED)


def _signals(timeline: Timeline, pieces: int, span: Span | None) -> Iterator[ChartTrace]:
    def line(series: Series, name: str, colour: str, panel: int = 0) -> ChartTrace:
        seconds, values = series.thinned(pieces, span)
        return ChartTrace(
            seconds.round(3), values, name, "line", colour, is_thin=not panel, panel=panel
        )

    if timeline.counted:
        yield line(timeline.logged, "as logged", colours.PALE_BLUE)
        yield line(timeline.counted, "as counted, after the filter", colours.BLUE)
    else:
        yield line(timeline.logged, "as logged", colours.BLUE)
    for panel, series in enumerate(timeline.readings.values(), 1):
        yield line(series, "", colours.GREY, panel)
