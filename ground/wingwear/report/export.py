"""Writes a spectrum as a table, a workbook or a picture."""

from pathlib import Path

from wingwear.files import tabular
from wingwear.rainflow.views import Array, cumulative, full_cycles, incremental, level_exceedances
from wingwear.spectra.merging import Spectrum
from wingwear.tables.legend import ABOUT, CORNER, FULL_CYCLES, HALF_CYCLES, Legend
from wingwear_spec.levels import LEVELS


def write_spectrum(spectrum: Spectrum, path: Path) -> None:
    """The file's ending says what to write."""
    ending = path.suffix.lower()
    if ending == ".csv":
        tabular.write_csv(path, _array_rows(spectrum.hca, spectrum))
    elif ending == ".xlsx":
        tabular.write_workbook(path, _sheets(spectrum))
    else:
        from wingwear.report import chart_picture, spectrum_charts, style

        style.save_as(chart_picture.draw(spectrum_charts.range_spectra([spectrum])), path)


def _sheets(of: Spectrum) -> dict[str, list[tabular.Row]]:
    counts = zip(incremental(of.hca).tolist(), cumulative(of.hca).tolist(), strict=True)
    ranges = [
        (levels, levels * of.scale.step, *each) for levels, each in enumerate(counts) if levels
    ]
    reached = zip(
        range(1, LEVELS + 1),
        of.scale.loads.tolist(),
        level_exceedances(of.hca).tolist(),
        strict=True,
    )
    about = {
        "channel": of.session.channel,
        "kind": of.kind,
        "hours": of.hours,
        "per hour": of.per_hour,
        "min": of.scale.min,
        "max": of.scale.max,
        "flights": sum(flight.header.flights for flight in of.session.flights),
        "aircraft": ", ".join(sorted({flight.aircraft for flight in of.session.flights})),
    }
    return {
        HALF_CYCLES: _array_rows(of.hca, of),
        FULL_CYCLES: _array_rows(full_cycles(of.hca), of, are_full=True),
        "ranges": [("range, LL", f"range, {of.unit}", "half cycles", "this or larger"), *ranges],
        "exceedances": [("LL", f"load, {of.unit}", "times reached"), *reached],
        ABOUT: list(about.items()),
    }


def _legend(of: Spectrum, are_full: bool) -> Legend:
    """Two kinds stand for more or fewer flights than were flown."""
    flights = sum(flight.header.flights for flight in of.session.flights)
    if of.kind == "mean-sd":
        flights = round(flights / len(of.session.flights))
    elif of.kind == "extrapolated":
        flights *= of.recipe.clones
    return Legend(
        channel=of.session.channel,
        unit=of.unit or None,
        min=of.scale.min,
        max=of.scale.max,
        hours=of.hours or None,
        flights=flights,
        per_hour=of.per_hour,
        full_cycles=are_full,
    )


def _array_rows(cells: Array, of: Spectrum, are_full: bool = False) -> list[tabular.Row]:
    labelled = zip(
        range(1, LEVELS + 1), of.scale.loads.round(9).tolist(), cells.tolist(), strict=True
    )
    headings = [
        _legend(of, are_full).as_heading(CORNER),
        f"load {of.unit}".strip(),
        *(f"to {level}" for level in range(1, LEVELS + 1)),
    ]
    return [headings, *([level, load, *row] for level, load, row in labelled)]
