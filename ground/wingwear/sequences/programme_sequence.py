"""`programme`: a sequence of whole flights, from a programme file."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.files import AnyPath, tabular
from wingwear.files import output as outputs
from wingwear.fleet.flights import Flights
from wingwear.fleet.reading import read
from wingwear.results import Block, Result, result
from wingwear.sequences import flight_by_flight, rig
from wingwear.sequences.flight_by_flight import Exceedances, Programme
from wingwear.spectra.kinds import Recipe
from wingwear.spectra.merging import Spectrum, spectrum_of


@result
class ProgrammeSequence(Result):
    plan: Programme
    flights: int
    columns: dict[str, np.ndarray]
    file: Path | None

    def to_csv(self, path: AnyPath) -> None:
        tabular.write_columns(outputs.checked(path, outputs.TABLES, self.inputs), self.columns)

    def _figures(self) -> dict[str, Any]:
        points = len(self.columns["load"])
        return {
            "file": self.file,
            "hours": self.plan.hours,
            "flights": self.flights,
            "points": points,
        }

    def _summary(self) -> Iterator[Block]:
        flying = f"{text.plural(self.flights, 'flight')} and {text.figure(self.plan.hours)} h"
        yield (
            f"{f'Wrote {self.file}: ' if self.file else ''}{len(self.columns['load']):,} extremes "
            "for "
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
) -> ProgrammeSequence:
    """Build a flight-by-flight sequence from exceedance spectra. This is `wingwear programme`.

    `file` describes the types of flight, their phases and the spectra of each band of height, as
    docs/sequences.md shows. The method is Augustin's. The other arguments are those of `build`.

    Returns its `columns` as arrays by name, which `to_csv(path)` writes.

    >>> list(ww.sequences.programme("programme.toml", "survey-1.toml").columns)
    ['flight', 'type', 'load', 'stress']
    """
    checks.whole("seed", seed, 0)
    checks.number("force_per_unit", force_per_unit)
    outputs.check_early(output, outputs.TABLES)
    plan, described = schema.load(Programme, file := Path(file)), as_aircraft(aircraft)
    chosen = described.optional_part(part)
    spectra: list[Spectrum] = []

    @cache
    def flights_in(source: str) -> Flights:
        return read(file.parent / source, described)

    def measure(band: Exceedances) -> Exceedances:
        flights = read(flights_in(str(band.source)), tags=[band.tag] if band.tag else None)
        spectra.append(spectrum_of(flights, Recipe("agg"), chosen.channel if chosen else None))
        return Exceedances.measured(spectra[-1])

    built = flight_by_flight.build(plan, measure, np.random.default_rng(seed))
    columns = {"flight": built.flights + 1, "type": np.array(built.types)[built.flights]}
    sequence = ProgrammeSequence(
        plan,
        len(built.types),
        columns | rig.load_columns(built.loads, chosen, force_per_unit),
        None if output is None else Path(output),
        warnings=list(dict.fromkeys(each for spectrum in spectra for each in spectrum.warnings)),
        errors=list(dict.fromkeys(each for spectrum in spectra for each in spectrum.errors)),
        inputs=[
            file,
            *described.files,
            *(each for spectrum in spectra for each in spectrum.inputs),
        ],
    )
    if output is not None:
        sequence.to_csv(output)
    return sequence
