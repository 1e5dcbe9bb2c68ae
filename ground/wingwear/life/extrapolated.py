"""What the larger cycles of longer flying would add to a part's damage (Rodzewicz 2023)."""

from typing import NamedTuple

import numpy as np

from wingwear.aircraft.part import Part
from wingwear.flights.flight import Flight
from wingwear.flights.load_cycles import Batch
from wingwear.flights.quality import measured_hours
from wingwear.life import damage, on_levels
from wingwear.rainflow.scale import Scale
from wingwear.spectra import one_scale, spectrum
from wingwear.spectra.extrapolation import CLONES, Dispersion
from wingwear.spectra.session import SHAPE
from wingwear_spec.levels import LEVELS

FEWEST_FLIGHTS = 3  # of two, neither can lie a deviation above their mean


class Extrapolated(NamedTuple):
    added_rate: float  # damage an hour, beyond that of the average hour
    hours: float  # that the extrapolated spectrum stands for
    lowest: float  # of the loads that it adds
    highest: float


class FlightSpread:
    """How the flights' arrays differ, gathered a batch at a time. Folded flights take no part.

    The loads span the middle half of its scale, as they do in the paper. So the result does not
    depend on the user's scale, and there is room for larger cycles.
    """

    def __init__(self, flights: list[Flight], channel: str) -> None:
        spanned = damage.cell_scale(flights, channel, None)
        is_fine = any(flight.channels[channel].is_fine for flight in flights)
        room = (spanned.max - spanned.min) / 2 * is_fine
        self._scale = Scale(spanned.min - room, spanned.max + room)
        self._sums, self._squares, self._envelope = np.zeros((3, LEVELS * LEVELS))
        self._channel, self._flights, self._hours = channel, 0, 0.0

    def see(self, batch: Batch) -> None:
        cells = np.zeros((len(batch.flights), LEVELS * LEVELS))
        counts = ((rows, rows.half_cycles.best) for rows in batch.all())
        one_scale.add_to_cells(cells, counts, self._scale, fold=True)
        is_single = [each.header.flights == 1 and not each.is_imported for each in batch.flights]
        cells = cells if all(is_single) else cells[is_single]
        self._sums += cells.sum(axis=0)
        self._squares += np.einsum("ij,ij->j", cells, cells)
        self._envelope = np.maximum(self._envelope, cells.max(axis=0, initial=0))
        self._flights += len(cells)
        self._hours += float(measured_hours(batch.flights, self._channel)[is_single].sum())

    def extrapolated(self, part: Part) -> Extrapolated | None:
        if self._flights < FEWEST_FLIGHTS:
            return None
        mean, deviation = spectrum.from_sums(self._sums, self._squares, self._flights)
        sums, excess = (
            np.triu(each.reshape(SHAPE).T, 1)
            for each in (self._sums, self._envelope - mean - deviation)
        )
        if not (dispersion := Dispersion.of_excess(excess, sums)):
            return None
        added, hours = dispersion.added(CLONES, seed=1), CLONES * self._hours
        loads = self._scale.loads[np.argwhere(added + sums)]
        rate = (added * on_levels.part_weights(part, self._scale)).sum() / hours
        return Extrapolated(float(rate), hours, float(loads.min()), float(loads.max()))
