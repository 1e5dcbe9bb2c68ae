"""The charts of spectra, and of where in them the damage lies."""

from typing import Literal

import numpy as np

from wingwear.life.reference import Reference
from wingwear.rainflow.scale import Scale
from wingwear.rainflow.views import Array, active_zone, cumulative, incremental, level_exceedances
from wingwear.report import colours
from wingwear.report.chart import Cells, Chart, ChartTrace, Dashes
from wingwear.spectra.extrapolation import Extrapolation
from wingwear.spectra.spectrum import Merged

NAMES = {"agg": "average hour", "wenv": "weighted envelope", "env": "envelope"}
_DASHES: tuple[Dashes, ...] = "solid", "dash", "dot"


def heat_map(
    title: str,
    cells: Array,
    scale: Scale,
    unit: str,
    label: str,
    palette: Literal["viridis", "magma"] = "viridis",
) -> Chart:
    chart = Chart(title, f"to, {unit}", [f"from, {unit}"])
    if cells.any():
        zone = active_zone(cells) or range(len(cells))
        shown = np.asarray(cells[np.ix_(zone, zone)], np.float64)
        chart.cells = Cells(shown, scale.loads[zone], label, palette)
    return chart


def range_spectra(spectra: list[Merged]) -> Chart:
    first = spectra[0]
    per = "an hour" if first.array_hours else "in all"
    chart = Chart(
        "Load spectra", f"range, {first.unit}", [f"half cycles of this range or more, {per}"]
    )
    chart.y_scale = "log" if first.hca.any() else "linear"
    for each, dashes, colour in zip(spectra, _DASHES, colours.COLOURS, strict=False):
        counts = cumulative(each.hca) / (each.array_hours or 1)
        ranges = np.flatnonzero(counts[1:]) + 1
        name, loads = NAMES.get(each.kind, each.kind), ranges * each.scale.step
        chart.traces.append(
            ChartTrace(loads, counts[ranges], name, "line and points", colour, dashes)
        )
    return chart


def exceedances(an_hour: Array, scale: Scale, unit: str, reference: Reference | None) -> Chart:
    counts = level_exceedances(an_hour)
    chart = Chart("How often each load is reached", "times an hour", [f"load, {unit}"])
    chart.x_scale = "log" if counts.any() else "linear"
    name = "flown" if reference else ""
    chart.traces.append(
        ChartTrace(counts[counts > 0], scale.loads[counts > 0], name, "line and points")
    )
    if reference:
        loads, rates = reference.exceedances()
        chart.traces.append(
            ChartTrace(rates, loads, "the reference", colour=colours.GREY, dashes="dash")
        )
    return chart


def damage_by_range(title: str, by_cell: Array, scale: Scale, unit: str) -> Chart:
    shares = 100 * incremental(by_cell) / (by_cell.sum() or 1)
    ranges = np.arange(np.flatnonzero(shares).max(initial=1) + 1)
    bars = ChartTrace(ranges * scale.step, shares[ranges], kind="bars", colour=colours.RED)
    return Chart(title, f"range, {unit}", ["share of the damage, %"], [bars])


def extrapolation_fit(extrapolation: Extrapolation, extrapolated: Merged, clones: int) -> Chart:
    session = extrapolation.session
    flown, extended = incremental(session.summed), incremental(extrapolated.hca) / clones
    ranges = np.arange(1, np.flatnonzero(extended)[-1] + 1)
    loads = ranges * session.scale.step
    flown, extended = (np.where(each > 0, each, np.nan)[ranges] for each in (flown, extended))
    return Chart(
        "Conservative extrapolation",
        f"range, {session.unit}",
        ["half cycles in these hours"],
        [
            ChartTrace(loads, flown, "flown", "points"),
            ChartTrace(loads, extended, f"mean of {clones} clones", colour=colours.RED),
            ChartTrace(
                loads, extrapolation.fitted[ranges], "fit", colour=colours.GREY, dashes="dash"
            ),
        ],
        y_scale="log",
        y_span=(0.2 / clones, 2 * float(np.nanmax(extended))),
    )
