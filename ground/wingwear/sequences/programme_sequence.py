"""`programme`: a sequence of whole flights, from a programme file."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft, as_aircraft
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.fleet.flights import Flights
from wingwear.fleet.reading import read
from wingwear.results import Block, result
from wingwear.sequences import flight_by_flight
from wingwear.sequences.flight_by_flight import Exceedances, Programme
from wingwear.sequences.rig import ForARig, Form
from wingwear.sequences.spectrum_notes import level_notes, mass_notes
from wingwear.spectra.kinds import Recipe
from wingwear.spectra.merging import Spectrum, spectrum_of
from wingwear.tables.legend import SequenceLegend
from wingwear.warning import Kind, Note, warnings_about


@result
class ProgrammeSequence(ForARig):
    plan: Programme
    flights: int
    points: int  # peaks and valleys

    def _figures(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "hours": self.plan.hours,
            "flights": self.flights,
            "points": self.points,
        }

    def _summary(self) -> Iterator[Block]:
        flying = f"{text.plural(self.flights, 'flight')} and {text.figure(self.plan.hours)} h"
        yield (
            f"{f'Wrote {self.file}: ' if self.file else ''}{self.points:,} extremes for "
            f"{flying}, paired by {self.plan.pairing.upper()}."
        )


def programme(
    file: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    output: AnyPath | None = None,
    seed: int = 1,
    part: str | None = None,
    force_per_unit: float | None = None,
    sample_rate: float | None = None,
    max_rate: float | None = None,
    ramps: bool = False,
) -> ProgrammeSequence:
    """Build a flight-by-flight sequence from exceedance spectra. This is `wingwear programme`.

    `file` describes the types of flight, their phases and the spectra of each band of height, as
    docs/sequences.md shows. The method is Augustin's. Each flight ends at the file's
    `ground_load`, or else at the part's. The other arguments are those of `from_flights`.

    Returns its `columns` as arrays by name, which `to_csv(path)` and `to_rpc(path)` write.

    >>> list(ww.sequences.programme("programme.toml", "survey-1.toml").columns)
    ['flight', 'type', 'load', 'stress']
    """
    checks.whole("seed", seed, 0)
    form = Form(force_per_unit, None, sample_rate, max_rate, ramps)
    form.check_output(output)
    file = checks.path("file", file)
    plan, described = schema.load(Programme, file), as_aircraft(aircraft)
    chosen = described.optional_part(part)
    notes = [*_on_the_ground_load(plan, chosen), *_on_uneven_branches(plan)]
    if chosen and plan.ground_load is None:
        plan = plan.model_copy(update={"ground_load": chosen.ground_load})
    if plan.ground_deviation and plan.ground_load is None:
        raise InputError(f"{file}: ground_deviation needs a ground_load. Give one, or remove it.")
    if plan.is_measured and chosen:
        described.part_in_flight(part)  # which refuses a part that is loaded by touchdowns
    spectra: list[Spectrum] = []

    @cache
    def flights_in(source: str) -> Flights:
        return read(file.parent / source, described)

    def measure(band: Exceedances) -> Exceedances:
        flights = read(flights_in(str(band.source)), tags=[band.tag] if band.tag else None)
        found = spectrum_of(flights, Recipe("agg"), chosen.channel if chosen else None)
        aloft = chosen and chosen.model_copy(update={"ground_load": None})
        spectra.append(found.for_part(aloft) if aloft else found)
        return Exceedances.measured(spectra[-1])

    built = flight_by_flight.build(plan, measure, np.random.default_rng(seed))
    loads, places = form.shaped(built.loads)
    flights = built.flights[places]
    columns = {"flight": flights + 1, "type": np.array(built.types)[flights]}
    warnings = [each for spectrum in spectra for each in spectrum.warnings]
    for spectrum in spectra:
        notes += level_notes(spectrum, chosen, "Give the channel a scale that just holds them")
        notes += mass_notes(spectrum, chosen)
    return ProgrammeSequence(
        form.times(len(loads)) | columns | form.load_columns(loads, chosen),
        form,
        _legend(plan, seed, described, chosen, spectra),
        plan,
        len(built.types),
        len(built.loads),
        warnings=list(dict.fromkeys(warnings + warnings_about(str(file), notes))),
        errors=list(dict.fromkeys(each for spectrum in spectra for each in spectrum.errors)),
        inputs=[
            file,
            *described.files,
            *(each for spectrum in spectra for each in spectrum.inputs),
        ],
    ).written_to(output)


def _on_the_ground_load(plan: Programme, part: Part | None) -> Iterator[Note]:
    own = part and part.ground_load
    if plan.ground_load is None and own is None and (not part or "ground_load" in part.unstated):
        message = "no ground_load is given, so its flights have no ground-air-ground cycles"
        yield Kind.NO_GROUND_LOAD, message
    elif None not in (own, plan.ground_load) and own != plan.ground_load:
        message = f"its ground_load of {plan.ground_load:g} overrules the part's, of {own:g}"
        yield Kind.OTHER_SETTINGS, message


def _on_uneven_branches(plan: Programme) -> Iterator[Note]:
    for name, bands in plan.spectra.items():
        if any(band.starts_unevenly for band in bands):
            message = (
                f"the branches of {name} start at different rates, so the rarer is continued "
                "inwards, to midway between their first loads. Start both at one rate"
            )
            yield Kind.ASSUMED, message


def _legend(
    plan: Programme, seed: int, aircraft: Aircraft, part: Part | None, measured: list[Spectrum]
) -> SequenceLegend:
    """With no part and no measured spectrum, nothing says what its loads are."""
    channel, unit = (measured[0].session.channel, measured[0].unit) if measured else (None, None)
    if part and not measured:
        channel, unit = part.channel, aircraft.unit_of(part.channel)
    return SequenceLegend(
        channel=channel,
        unit=unit or None,
        hours=plan.hours,
        seed=int(seed),
        ground_load=plan.ground_load,
    )
