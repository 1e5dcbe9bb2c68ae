"""`analyse`: each flight on its V-n diagram, with its derived gust velocities."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Unpack

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources, read
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.vn.flown import FlownLoads
from wingwear.vn.pratt import GustResponse
from wingwear.warning import DataWarning, Kind

_GUSTS = np.array([1, 2, 3, 5, 7.5, 10, 15])  # m/s, whose exceedances are counted
_MOST_ROWS = 30
_LEAST_COVERED = 0.99  # of a flight: a warning says if less of it has an airspeed


@result
class VnDiagram(Result):
    aircraft: Aircraft
    flights: Sequence[FlownLoads]

    def plot(self, path: AnyPath) -> None:
        from wingwear.report import chart_picture, style, vn_chart

        path = outputs.checked(path, outputs.PICTURES, self.inputs)
        style.save_as(
            chart_picture.draw(vn_chart.diagram(self.flights, self.aircraft), (7, 4.6)), path
        )

    def _gusts_an_hour(self) -> list[dict[str, float]] | None:
        known = [each.gusts for each in self.flights if each.gusts is not None]
        if not known:
            return None
        gusts = np.concatenate(known)
        hours = sum(each.hours for each in self.flights if each.gusts is not None)
        return [
            {
                "velocity": at,
                "up": (gusts >= at).sum() / hours,
                "down": (gusts <= -at).sum() / hours,
            }
            for at in _GUSTS.tolist()
        ]

    def _figures(self) -> dict[str, Any]:
        flights = [
            {
                "id": each.flight.id,
                "source": each.flight.source,
                "outline": {"speed": each.speeds, "lowest": each.lowest, "highest": each.highest},
                "strongest_gusts": each.strongest_gusts,
            }
            for each in self.flights
        ]
        return {"flights": flights, "gusts_an_hour": self._gusts_an_hour()}

    def _summary(self) -> Iterator[Block]:
        gusts = self._gusts_an_hour()
        rows = [["id", "flight", "fastest, m/s", "lowest, g", "at m/s", "highest, g", "at m/s"]]
        rows[0] += ["gust down, m/s", "gust up, m/s"] if gusts else []
        rows += (_row(each)[: len(rows[0])] for each in self.flights[-_MOST_ROWS:])
        yield TextTable(rows, "<<>")
        if hidden := len(self.flights[:-_MOST_ROWS]):
            yield f"And {hidden:,} earlier flights; the JSON lists them all."
        yield "Each airspeed is taken to be an equivalent airspeed."
        if gusts:
            rows = [
                [f"{g['velocity']:g}", text.amount(g["up"]), text.amount(g["down"])] for g in gusts
            ]
            yield ""
            yield TextTable([["gust, m/s or more", "up, an hour", "down, an hour"], *rows], ">")
            yield "Pratt's formula takes every peak for a gust, so a manoeuvre counts as one."


def analyse(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    output: AnyPath | None = None,
    **options: Unpack[Options],
) -> VnDiagram:
    """Set each flight's load factor against its airspeed. This is `wingwear vn`.

    `sources`, `aircraft` and the options are those of `read`. A flight needs its signals, with an
    airspeed. If the aircraft file has `mass_kg`, and the span and the area of its `[wing]`, each
    peak is also turned into a derived gust velocity in m/s (Pratt 1953). `output` is a picture of
    the V-n diagram to write, with the aircraft's limits, as `plot(path)` does.

    The loads are those that were counted, after any filter. So a brief peak may be lower here than
    in the verdict, which holds the unfiltered loads against the limits.

    >>> ww.vn.analyse("logs", "survey-1.toml").to_dict()["gusts_an_hour"] is None
    True
    """
    outputs.check_early(output, outputs.PICTURES)
    flights = read(sources, aircraft, **options).required()
    described = flights.aircraft
    flown = list(with_airspeed(flights, described, flights.logbook.masses_kg))
    if not flown:
        raise InputError(
            "no flight has an airspeed beside its load factor. Give logs that have one, or a store "
            "that kept their signals. In a table, head its column such as airspeed (kt)."
        )
    diagram = VnDiagram(
        described,
        flown,
        warnings=[
            *flights.warnings,
            *_on_true_airspeeds(flights.warnings),
            *_warnings(flown, len(flights), described),
        ],
        errors=flights.errors,
        inputs=flights.inputs,
    )
    if output is not None:
        diagram.plot(output)
    return diagram


def with_airspeed(
    flights: Iterable[Flight], aircraft: Aircraft, masses_kg: dict[str, float]
) -> Iterator[FlownLoads]:
    wing, usual_kg = aircraft.airframe.wing, aircraft.airframe.mass_kg
    for flight in flights:
        response = GustResponse.of(wing, masses_kg.get(flight.id, usual_kg))
        if flown := FlownLoads.of(flight, response, wing.stall_speed):
            yield flown


def _row(each: FlownLoads) -> list[str]:
    row = [each.flight.id, each.flight.short_label, f"{each.speeds[-1]:.1f}"]
    for loads, at in (each.lowest, each.lowest.argmin()), (each.highest, each.highest.argmax()):
        row += f"{loads[at]:.2f}", f"{each.speeds[at]:.0f}"
    return row + ([f"{abs(gust):.1f}" for gust in each.strongest_gusts or ()] or ["-", "-"])


def _on_true_airspeeds(of_reading: Iterable[DataWarning]) -> Iterator[DataWarning]:
    message = (
        "its true airspeed stands in for the equivalent one. At 2,000 m that makes its speeds 10 % "
        "too high, and its gusts 10 % too low. Give it an indicated airspeed, with its unit"
    )
    for each in (each for each in of_reading if each.kind is Kind.TRUE_AIRSPEED):
        yield DataWarning(Kind.ASSUMED, each.subject, message)


def _warnings(flown: list[FlownLoads], flights: int, aircraft: Aircraft) -> Iterator[DataWarning]:
    if without := flights - len(flown):
        message = f"it lacks {text.plural(without, 'flight')} with no airspeed or no signals"
        yield DataWarning(Kind.NO_AIRSPEED, "the diagram", message)
    for each in (each for each in flown if each.covered < _LEAST_COVERED):
        message = (
            f"{text.percent(1 - each.covered)} of it has no airspeed, and is not on the diagram"
        )
        yield DataWarning(Kind.NO_AIRSPEED, each.flight.label, message)
    if any(each.gusts is None for each in flown):
        message = "gust velocities need its mass_kg, and the span_m and area_m2 of its [wing]"
        yield DataWarning(Kind.NO_GUSTS, aircraft.source, message)
    dive_speed = aircraft.airframe.wing.dive_speed or np.inf
    for each in (each for each in flown if each.speeds[-1] > dive_speed):
        message = f"it reached {each.speeds[-1]:g} m/s, past the dive_speed of {dive_speed:g}"
        yield DataWarning(Kind.LIMIT_PASSED, each.flight.label, message)
