"""The V-n diagram."""

from collections.abc import Iterator, Sequence

import numpy as np

from wingwear.aircraft.aircraft import Aircraft
from wingwear.arrays import Floats
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.report import colours
from wingwear.report.chart import Chart, ChartTrace, Dashes, Rule
from wingwear.report.flight_rows import brief_name
from wingwear.vn.flown import FlownLoads
from wingwear.vn.pratt import CRUISE_GUST, DIVE_GUST, GustResponse

_COLOURS = colours.BLUE, colours.GREEN, colours.ORANGE  # of the flights that are named


def diagram(flights: Sequence[FlownLoads], aircraft: Aircraft) -> Chart:
    """Each flight is the band of the loads that it had at each speed. The harshest are named."""
    wing, keys = aircraft.airframe.wing, aircraft.channel_section(LOAD_FACTOR)[1]
    harshest = sorted(flights, key=lambda each: each.lowest.min() - each.highest.max())
    fastest = max(wing.dive_speed or 0, *(each.speeds[-1] for each in flights))
    chart = Chart("V-n diagram", "airspeed, m/s", ["load factor, g"], x_span=(0, 1.1 * fastest))
    for at, each in reversed(list(enumerate(harshest))):
        is_named = at < len(_COLOURS)
        speeds, lowest, highest = _band(each)
        chart.traces.append(
            ChartTrace(
                speeds,
                highest,
                brief_name(each.flight) if is_named and flights[1:] else "",
                "band",
                _COLOURS[at] if is_named else colours.GREY,
                is_thin=not is_named,
                lower=lowest,
            )
        )
    limits = [keys[key] for key in ("lower_limit", "upper_limit") if key in keys]
    chart.rules += [Rule("y", limit, f"limit {limit:g} g") for limit in limits]
    chart.rules += [Rule("x", wing.dive_speed, "dive speed")] if wing.dive_speed else []
    top = keys.get("upper_limit", max(each.highest.max() for each in flights))
    chart.leave_room()
    chart.traces += _stall_and_gusts(aircraft, top)
    return chart


def _band(flown: FlownLoads) -> tuple[Floats, Floats, Floats]:
    """A flight at one steady speed is given a little width, so that it can be seen."""
    if len(flown.speeds) > 1:
        return flown.speeds, flown.lowest, flown.highest
    return flown.speeds * [0.98, 1], flown.lowest.repeat(2), flown.highest.repeat(2)


def _stall_and_gusts(aircraft: Aircraft, highest: float) -> Iterator[ChartTrace]:
    wing = aircraft.airframe.wing
    if wing.stall_speed:
        loads = np.linspace(0, 1, 50) ** 2 * highest
        yield ChartTrace(wing.stall_speed * np.sqrt(loads), loads, "stall", colour=colours.GREY)
    response = GustResponse.of(wing, aircraft.airframe.mass_kg)
    gusts: list[tuple[float | None, float, Dashes]] = [
        (wing.cruise_speed, CRUISE_GUST, "dash"),
        (wing.dive_speed, DIVE_GUST, "dot"),
    ]
    for speed, gust, dashes in gusts:
        if response and speed:
            loads = 1 + gust * speed * response.load_factor * np.array([1, 0, -1])
            name = f"gust {gust:.1f} m/s"
            yield ChartTrace(speed * np.array([1, 0, 1]), loads, name, "line", colours.GREY, dashes)
