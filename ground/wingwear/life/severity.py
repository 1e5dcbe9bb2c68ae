"""How hard each flight was, which needs no material."""

from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.load_cycles import Batch, LoadCycles, batches
from wingwear.flights.quality import measured_hours
from wingwear.life import damage
from wingwear.life.unmeasured import timed_and_untimed
from wingwear.rainflow.scale import Scale
from wingwear.spectra import one_scale
from wingwear.spectra.session import SHAPE, having, total_hours
from wingwear_spec.levels import LEVELS


class RangeSums:
    """Each record's damage on a Basquin line, taken from batches that are decoded anyway."""

    def __init__(self, slope: float) -> None:
        self.slope = slope
        self._sums: dict[tuple[ChannelRecord, float], float] = {}  # with the flight's mass ratio

    def see(self, batch: Batch) -> None:
        sums = damage.sum_by_flight(_damaged(batch, self.slope), len(batch.flights))
        ratios = (flight.standing.mass_ratio for flight in batch.flights)
        self._sums.update(zip(zip(batch.records, ratios, strict=True), sums.tolist(), strict=True))

    def of(self, flights: list[Flight], channel: str) -> Floats:
        keys = [(flight.channels[channel], flight.standing.mass_ratio) for flight in flights]
        unseen = [f for f, key in zip(flights, keys, strict=True) if key not in self._sums]
        for batch in batches(unseen, channel):
            self.see(batch)
        return np.array([self._sums[key] for key in keys])


@dataclass(frozen=True)
class Severity:
    channel: str
    unit: str
    flights: list[Flight]  # that have the channel
    hours: Floats  # that each of those was measured for
    slope: float
    relative: Floats  # each flight's damage an hour, over that of all
    equivalent_range: float  # that does the same damage at one cycle a second (IEC 61400-13)

    @classmethod
    def of(cls, flights: list[Flight], channel: str, range_sums: RangeSums) -> "Severity":
        flights, _ = timed_and_untimed(having(flights, channel))
        one_scale.scales_of(flights, channel)  # which refuses different units
        sums, slope = range_sums.of(flights, channel), range_sums.slope
        hours = measured_hours(flights, channel)
        rate = sums.sum() / total_hours(flights, hours, has_cycles=sums > 0)
        relative = np.divide(sums, hours * rate, out=np.zeros(len(sums)), where=hours * rate > 0)
        unit = flights[0].channels[channel].unit
        return cls(
            channel, unit, flights, hours, slope, relative, float((rate / 3600) ** (1 / slope))
        )

    def by_cell(self, slope: float) -> tuple[Floats, Scale]:
        """Return the damage in each cell of an array that spans the loads, and that array's scale.

        At a slope of 0 it is half the number of half cycles.
        """
        scale, total = damage.cell_scale(self.flights, self.channel, None), np.zeros(SHAPE)
        for batch in batches(self.flights, self.channel):
            cells = np.zeros((len(batch.flights), LEVELS * LEVELS))
            one_scale.add_to_cells(cells, _damaged(batch, slope), scale)
            total += cells.sum(axis=0).reshape(SHAPE)
        return total, scale


def _damaged(batch: Batch, slope: float) -> list[tuple[LoadCycles, Floats]]:
    """Give each row its damage on a Basquin line, but for a constant factor."""
    return [(rows, rows.half_cycles.best / 2 * rows.range.best**slope) for rows in batch.all()]
