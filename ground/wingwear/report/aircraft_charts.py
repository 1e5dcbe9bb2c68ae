"""The charts of an aircraft's flying over time."""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.fleet import sign_offs
from wingwear.flights.flight import Flight
from wingwear.flights.limits import Limits
from wingwear.life.assessment import Assessment
from wingwear.life.due import YEARS_AHEAD, Calendar
from wingwear.report import colours
from wingwear.report.chart import Chart, ChartTrace, Rule
from wingwear.report.flight_rows import Row, brief_name
from wingwear.report.links import Links

_MOST_POINTS, _FURTHEST = 1000, 200
_DAY = np.timedelta64(86_400, "s")
_COLOURS = colours.BLUE, colours.GREEN, colours.ORANGE, colours.PURPLE, colours.GREY


class _Wear(NamedTuple):
    """How a part, or the airframe, has used its life."""

    name: str
    flights: list[Flight]
    by_flight: Floats  # shares of the life
    used: float  # which has what no one flight accounts for, too
    hours_left: float  # by the spectrum to plan by


def limit_rules(limits: Limits, unit: str) -> list[Rule]:
    real = (each for each in (limits.lower, limits.upper) if not each.stand_in)
    return [Rule("y", each.load, f"limit {each.load:g} {unit}".strip()) for each in real]


def life_used(assessment: Assessment) -> Chart | None:
    """Against the calendar, with a projection. If no flight has a date, against the hours."""
    if not (wears := list(_wears(assessment))):
        return None
    calendar = Calendar(assessment.flown, None)
    is_dated = all(any(flight.start for flight in wear.flights) for wear in wears)
    chart = Chart("Life used", "date" if is_dated else "recorded hours", ["life used, %"])
    chart.x_scale, chart.y_from_zero = "date" if is_dated else "linear", True
    for wear, colour in zip(wears, cycle(_COLOURS)):
        x, used = _so_far(wear, is_dated)
        kind = "line and points" if len(x) < 40 else "line"
        chart.traces.append(ChartTrace(x, 100 * used, wear.name, kind, colour))  # type: ignore[arg-type]
        if is_dated and calendar.hours_a_day and 0 < wear.hours_left < np.inf:
            chart.traces.append(_projection(wear, x[-1], calendar.hours_a_day, colour))
    if max(trace.y.max() for trace in chart.traces) > 30:
        chart.rules.append(Rule("y", 100, "end of life"))
    chart.leave_room()
    chart.caption = "A line starts at the life that earlier, undated and unmeasured flying used."
    if any(trace.dashes == "dash" for trace in chart.traces):
        rate = text.figure(7 * calendar.hours_a_day, 2)
        chart.caption += f" From today it is projected at {rate} h a week, by the hours to plan by."
    return chart


def _wears(assessment: Assessment) -> Iterator[_Wear]:
    for name, life in assessment.lives.items():
        if life.measured and not life.part.retired:
            shares, left = life.sample[0] * life.part.life_factor, life.hours_left(life.plan_by)
            yield _Wear(name, life.flights, shares, life.used, left)
    if (usage := assessment.usage) and usage.keys.life_hours:
        shares = usage.by_flight[usage.by_slope.argmax()] / usage.keys.life_hours
        used, left = usage.life_used or 0, usage.hours_left or 0
        yield _Wear("the airframe", usage.flown.flights, shares, used, left)


def _so_far(wear: _Wear, is_dated: bool) -> tuple[np.ndarray, Floats]:
    x: np.ndarray = np.cumsum([0, *(flight.seconds / 3600 for flight in wear.flights)])
    shares = wear.by_flight
    if is_dated:
        starts, ends = np.array([(f.header.utc_ms, f.header.end_utc_ms) for f in wear.flights]).T
        ends = np.maximum(starts, ends)
        order = np.flatnonzero(starts)[np.argsort(ends[starts > 0], kind="stable")]
        x, shares = _times(np.append(starts[order].min(), ends[order])), shares[order]
    used = wear.used - shares.sum() + np.cumsum(np.append(0, shares))
    shown = np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).astype(int))
    return x[shown], np.minimum(used[shown], text.MANY_LIVES)


def _projection(wear: _Wear, last: np.datetime64, hours_a_day: float, colour: str) -> ChartTrace:
    """As with the date of an inspection, the flying is taken to go on from today."""
    days_left = wear.hours_left / hours_a_day
    days = days_left if days_left <= 365 * YEARS_AHEAD else 365
    today = max(last, np.datetime64(sign_offs.now().date(), "s"))
    times = np.array([last, today, today + days * _DAY])
    used = wear.used + (1 - wear.used) * np.array([0, 0, days / days_left])
    labels = {2: str(times[2].astype("datetime64[M]"))} if days == days_left else {}
    hints = [f"{wear.name}, projected"] * len(times)
    return ChartTrace(times, 100 * used, "", "line", colour, "dash", labels=labels, hints=hints)


def loads_by_flight(
    rows: list[Row], limits: Limits, channel: str, unit: str, links: Links
) -> Chart:
    """Of very many flights, it draws those with the furthest loads, and some of the rest."""
    is_dated = all(row.flight.start for row in rows)
    chart = Chart(
        "The furthest loads of each flight", "date" if is_dated else "flight", [f"load, {unit}"]
    )
    chart.x_scale, chart.rules = "date" if is_dated else "count", limit_rules(limits, unit)
    x = _times([row.flight.header.utc_ms for row in rows]) if is_dated else np.arange(len(rows)) + 1
    for sign in 1, -1:
        chart.traces += _furthest_loads(rows, x, channel, sign, links)
    chart.leave_room()
    return chart


def _furthest_loads(
    rows: list[Row], x: np.ndarray, channel: str, sign: int, links: Links
) -> Iterator[ChartTrace]:
    """Draw the highest loads, or with a sign of -1 the lowest. The very furthest is named."""
    loads = np.array([row.highest if sign > 0 else row.lowest for row in rows])
    order = np.argsort(-sign * loads, kind="stable")
    shown = np.union1d(order[:_FURTHEST], np.arange(0, len(rows), len(rows) // _MOST_POINTS + 1))
    is_past = np.array([bool(rows[at].past_load(channel, sign)) for at in shown])
    usual = ("highest", colours.BLUE) if sign > 0 else ("lowest", colours.GREEN)
    for places, (name, colour) in (shown[~is_past], usual), (shown[is_past], ("", colours.RED)):
        flights = {at: rows[at].flight for at in places.tolist()}
        yield ChartTrace(
            x[places],
            loads[places],
            name,
            "points",
            colour,
            is_thin=len(places) > _FURTHEST,
            labels={list(flights).index(order[0]): brief_name(rows[order[0]].flight)}
            if order[0] in flights
            else {},
            hints=[flight.short_label for flight in flights.values()],
            links=[links.peak(flight, channel, sign) for flight in flights.values()],
        )


def _times(utc_ms: list[int] | np.ndarray) -> np.ndarray:
    return (np.array(utc_ms, np.int64) // 1000).astype("datetime64[s]")
