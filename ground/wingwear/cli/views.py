"""Flights and arrays, as JSON and as text."""

import math
from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from wingwear import text
from wingwear.arrays import Floats, Integers
from wingwear.cli import output
from wingwear.fleet.logbook import Logbook
from wingwear.flights import quality
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.quality import DataWarning
from wingwear.rainflow.scale import Scale
from wingwear.spectra import spectrum as spectra
from wingwear.spectra.session import Session
from wingwear.spectra.spectrum import Spectrum
from wingwear_spec import record

if TYPE_CHECKING:
    from wingwear.materials.strength import Strength

_ARRAYS_SHOWN = 3
_MARKS = {
    record.WHOLE: "whole",
    record.CUT_SHORT: "cut short",
    record.RESUMED: "resumed",
    record.REPLAYED: "replayed",
    record.TOTAL: "folded",
}


def show_flights(
    as_json: bool,
    flights: list[Flight],
    summary: str,
    warnings: list[DataWarning],
    errors: list[str],
    logbook: Logbook | None = None,
) -> None:
    """Flights just counted, with their arrays; or those of a `logbook`, with its notes."""
    tags = logbook.tags if logbook else {}

    def lines() -> Iterator[str]:
        if flights:
            yield from flight_table(flights, tags)
            yield ""
        if not logbook and len(flights) <= _ARRAYS_SHOWN:
            for flight in flights:
                for name, channel in flight.channels.items():
                    yield f"{flight.label}: half cycles of {name}"
                    yield from active_zone(channel.cycles.hca, channel.scale, channel.unit)
                    yield ""
        if flights or not errors:
            yield summary

    result = {
        "flights": [
            flight_json(f) | {"tags": sorted(tags.get(f.id, []))} for f in flights if as_json
        ]
    }
    if logbook:
        result["excluded"] = [
            {"id": f.id, "source": f.source, "reason": why} for f, why in logbook.excluded
        ]
    warnings = [*warnings, *(warning for flight in flights for warning in quality.warnings(flight))]
    output.finish(as_json, result, lines(), warnings, errors)


def total(flights: list[Flight]) -> str:
    count = sum(flight.header.flights for flight in flights)
    return f"{text.plural(count, 'flight')}, {text.duration(sum(f.seconds for f in flights))}"


def flight_json(flight: Flight) -> dict[str, Any]:
    header = flight.header
    return {
        "id": flight.id,
        "source": flight.source,
        "aircraft": header.aircraft or None,
        "number": header.number,
        "flights": header.flights,
        "start": flight.start and f"{flight.start:%Y-%m-%dT%H:%M:%SZ}",
        "seconds": flight.seconds,
        "landed": flight.has(record.LANDED),
        "cut_short": flight.has(record.CUT_SHORT),
        "replayed": flight.has(record.REPLAYED),
        "touchdown": flight.touchdown_g,
        "lost_frames": header.lost_frames,
        "channels": {name: _channel_json(channel) for name, channel in flight.channels.items()},
    }


def _channel_json(channel: ChannelRecord) -> dict[str, Any]:
    tally = channel.tally
    return {
        "unit": channel.unit,
        "scale": scale_json(channel.scale),
        "samples": tally.samples,
        "covered_seconds": channel.seconds,
        "min": output.number(channel.min),
        "max": output.number(channel.max),
        "missing": tally.missing,
        "gaps": tally.gaps,
        "clipped": tally.clipped,
        "exceedances": [{"seconds": time, "load": load} for time, load in channel.exceedances],
        "hca": channel.cycles.hca,
    }


def scale_json(scale: Scale) -> dict[str, float]:
    return {"min": scale.min, "max": scale.max}


def flight_table(flights: list[Flight], tags: dict[str, set[str]] | None = None) -> Iterator[str]:
    rows = [["id", "source", "no.", "aircraft", "start (UTC)", "time", "channel", "min", "max"]]
    rows[0] += ["Hz", "half cycles", "touchdown", ""]
    for flight in flights:
        start = f"{flight.start:%Y-%m-%d %H:%M}" if flight.start else "-"
        first = [
            flight.id,
            PurePath(flight.source).name,
            str(flight.header.number),
            flight.header.aircraft,
        ]
        first += [start, text.duration(flight.seconds)]
        last = [f"{flight.touchdown_g:.2f} g" if flight.touchdown_g is not None else ""]
        marks = [mark for flag, mark in _MARKS.items() if flight.has(flag)]
        last += [", ".join(marks + sorted((tags or {}).get(flight.id, [])))]
        for name, channel in flight.channels.items():
            loads = [f"{value:.5g}" for value in (channel.min, channel.max)]
            figures = [*(load.replace("nan", "-") for load in loads), rate(channel.rate_hz)]
            rows.append([*first, name, *figures, f"{channel.half_cycles:,}", *last])
            first, last = [""] * len(first), [""] * len(last)
    used = [at for at in range(len(rows[0])) if any(row[at] for row in rows[1:])]
    align = "".join("<<><<><>>>>><"[at] for at in used)
    return output.table([[row[at] for at in used] for row in rows], align)


def rate(hertz: float) -> str:
    return f"{hertz:,.0f}" if hertz >= 10 else f"{hertz:.2g}" if hertz > 0 else "-"


def active_zone(hca: Integers | Floats, scale: Scale, unit: str) -> Iterator[str]:
    """The smallest square of the array that holds every cycle."""
    if not (zone := spectra.active_zone(hca)):
        yield "  none: the load stayed within one level"
        return
    rows = [[unit, "from \\ to", *(str(index + 1) for index in zone)]]
    for index in zone:
        cells = [output.amount(hca[index, to]) if hca[index, to] else "." for to in zone]
        rows.append([_load(scale.loads[index], scale), f"LL {index + 1:2}", *cells])
    yield from output.table(rows, ">")


def session_of(
    logbook: Logbook, channel: str | None, ground_load: float | None = None
) -> tuple[Session, list[DataWarning]]:
    """With no channel named: nz, or failing that the only one that there is."""
    flights = logbook.require_flights().flights
    names = {name for flight in flights for name in flight.channels}
    session = Session.of(
        flights, channel or (names.pop() if len(names) == 1 else "nz"), ground_load
    )
    warnings = logbook.warnings + [
        warning for flight in session.flights for warning in quality.warnings(flight)
    ]
    if len(aircraft := sorted({flight.header.aircraft for flight in flights} - {""})) > 1:
        warnings.append(
            DataWarning("fleet", text.some_of(aircraft), "they are merged; --name picks one")
        )
    return session, warnings


def spectrum_json(spectrum: Spectrum) -> dict[str, Any]:
    hca, zone = spectrum.hca, spectra.active_zone(spectrum.hca)
    return {
        "kind": spectrum.kind,
        "unit": spectrum.unit,
        "scale": scale_json(spectrum.scale),
        "hours": spectrum.hours,
        "per_hour": spectrum.per_hour,
        "hca": hca,
        "fca": spectra.full_cycles(hca),
        "active_zone": [zone[0] + 1, zone[-1] + 1] if zone else None,
        "ils": spectra.incremental(hca),
        "cumulative": spectra.cumulative(hca),
        "exceedances_per_hour": spectra.level_exceedances(hca) / spectrum.array_hours
        if spectrum.array_hours
        else None,
    }


def envelope_setter(session: Session, shortest_hours: float) -> str:
    at, share = spectra.envelope_setter(session, spectra.RANGES**5.0, shortest_hours)
    flight = f"{session.flights[at].label} ({text.duration(session.flights[at].seconds)})"
    return f"{flight} sets {text.percent(share)} of the envelope, by damage at slope 5."


def spectrum_lines(spectrum: Spectrum) -> Iterator[str]:
    yield from active_zone(spectrum.hca, spectrum.scale, spectrum.unit)
    by_range = spectra.incremental(spectrum.hca)
    if not by_range.any():
        return
    rows = [["range, LL", spectrum.unit, "half cycles", "this or larger", "per hour", ""]]
    cumulative = spectra.cumulative(spectrum.hca)
    for levels in range(np.flatnonzero(by_range)[-1], 0, -1):
        per_hour = cumulative[levels] / spectrum.array_hours if spectrum.array_hours else np.nan
        row = [str(levels), _load(levels * spectrum.scale.step, spectrum.scale)]
        row += [output.amount(by_range[levels]), output.amount(cumulative[levels])]
        row += [output.amount(per_hour) if spectrum.array_hours else "-"]
        rows.append(
            [
                *row,
                "#"
                * round(1 + 4 * np.log10(cumulative[levels] / cumulative[cumulative > 0].min())),
            ]
        )
    yield ""
    yield from output.table(rows, ">>>>><")


def _load(load: float, scale: Scale) -> str:
    return f"{load:.{max(0, 1 - int(np.floor(np.log10(scale.step))))}f}"


def strength_json(found: "Strength") -> dict[str, Any]:
    target = found.target
    return {
        "probability": target.probability,
        "confidence": target.confidence,
        "method": target.method,
        "specimens": len(found.amplitudes),
        "log10_deviation": output.number(found.sample.deviation / math.log(10)),
        "working_factor": found.factor,
    }
