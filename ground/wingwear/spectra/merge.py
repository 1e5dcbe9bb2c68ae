"""Sums and links the arrays of flights."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.arrays import Floats, Integers
from wingwear.counting import cycles
from wingwear.counting.flight import Flight
from wingwear.counting.scale import Scale
from wingwear.errors import InputError
from wingwear_spec.levels import LEVELS


@dataclass(frozen=True)
class Spectrum:
    scale: Scale
    unit: str
    hours: float  # that samples covered
    hca: Integers | Floats


def merge(flights: list[Flight], channel: str, linked: bool) -> Spectrum:
    flights = [flight for flight in flights if channel in flight.channels]
    if not flights:
        raise InputError(f"there is no flight with the channel {channel}, so no spectrum.")
    scales = {flight.channels[channel].scale: flight.label for flight in flights}
    if len(scales) > 1:
        told = text.some_of([f"{scale} ({label})" for scale, label in scales.items()])
        raise InputError(f"the flights are on different scales: {told}. Count them on one scale.")
    records = [flight.channels[channel] for flight in flights]
    hca = np.zeros((LEVELS, LEVELS), np.int64)
    residues = defaultdict(list)
    for flight, record in zip(flights, records, strict=True):
        hca += record.cycles.closed if linked else record.cycles.hca
        residues[flight.header.aircraft].append(record.tally.residue)
    if linked:
        for of_one_aircraft in residues.values():
            closed, residue = cycles.link(of_one_aircraft)
            hca += cycles.Cycles(records[0].scale, closed, residue, 0, 0, 0, 0, 0).hca
    return Spectrum(records[0].scale, records[0].unit, sum(r.seconds for r in records) / 3600, hca)


def incremental_spectrum(hca: Integers | Floats) -> Integers | Floats:
    """The half cycles of each range, the index being the range in levels (0 to 31)."""
    return np.array([hca.trace(step) + hca.trace(-step) for step in range(LEVELS)])
