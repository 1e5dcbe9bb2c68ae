"""A session: the arrays of many flights on one channel, side by side."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from wingwear import text
from wingwear.arrays import Flags, Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.quality import measured_hours
from wingwear.rainflow import cycles
from wingwear.rainflow.counter import count
from wingwear.rainflow.scale import Scale
from wingwear.spectra import one_scale
from wingwear_spec.levels import LEVELS

SHAPE = LEVELS, LEVELS
_FLIGHTS_AT_A_TIME = 256


@dataclass(frozen=True)
class Session:
    channel: str
    scale: Scale
    unit: str
    flights: list[Flight]
    hours: Floats  # for which each flight's loads were measured
    arrays: "scipy.sparse.csr_array"  # a row for each flight: its half-cycle array, flattened
    ground_load: float | None = None  # at which each flight begins and ends
    ground: bytes = b""  # its load level

    @classmethod
    def of(
        cls,
        flights: Sequence[Flight],
        channel: str,
        ground_load: float | None = None,
        scale: Scale | None = None,
    ) -> "Session":
        """With `ground_load`, each flight begins and ends there: a ground-air-ground cycle.

        Without a `scale`, it takes one that holds the flights' own scales and the ground load.
        """
        flights = having(flights, channel)
        scales = one_scale.scales_of(flights, channel)
        scale = scale or one_scale.covering(scales, ground_load)
        flights = flights if scales == [scale] else one_scale.on_scale(flights, channel, scale)
        records = [flight.channels[channel] for flight in flights]
        ground = b"" if ground_load is None else bytes(count([ground_load], scale).residue)
        blocks = []
        for first in range(0, len(flights), _FLIGHTS_AT_A_TIME):
            some = slice(first, first + _FLIGHTS_AT_A_TIME)
            block = np.zeros((len(flights[some]), LEVELS * LEVELS), np.int64)
            for row, record, flight in zip(block, records[some], flights[some], strict=True):
                record.add_to(row, residue=not ground)
                if ground:
                    row += _from_the_ground(record, ground, flight.header.flights).ravel()
            blocks.append(as_sparse(block))
        hours = measured_hours(flights, channel)
        arrays = scipy.sparse.vstack(blocks, "csr")
        return cls(channel, scale, records[0].unit, flights, hours, arrays, ground_load, ground)

    @cached_property
    def records(self) -> list[ChannelRecord]:
        return [flight.channels[self.channel] for flight in self.flights]

    @cached_property
    def summed(self) -> Integers:
        return np.asarray(self.arrays.sum(axis=0)).reshape(SHAPE)

    @cached_property
    def linked(self) -> Integers:
        """The array of each aircraft's flights, counted end to end."""
        by_aircraft: dict[str, list[bytes]] = defaultdict(list)
        hca = np.zeros(LEVELS * LEVELS, np.int64)
        for flight, record in zip(self.flights, self.records, strict=True):
            record.add_to(hca, residue=False)
            if record.tally.residue:
                by_aircraft[flight.aircraft] += [
                    self.ground,
                    record.tally.residue,
                    self.ground,
                ]
            elif self.ground:
                hca += _from_the_ground(record, self.ground, flight.header.flights).ravel()
        return hca.reshape(SHAPE) + sum(cycles.array_of(each) for each in by_aircraft.values())

    def total_hours(self) -> float:
        return total_hours(self.flights, self.hours, has_cycles=np.diff(self.arrays.indptr) > 0)


def total_hours(flights: Sequence[Flight], hours: Floats, has_cycles: Flags) -> float:
    """Return the hours to divide by. A flight with no times would make every rate wrong."""
    untimed = (hours == 0) & has_cycles
    if untimed.any() or not hours.any():
        label = flights[int(untimed.argmax())].label
        raise InputError(f"{label}: it has no duration, so no rates per hour. Give `rate=`.")
    return float(hours.sum())


def as_sparse(block: Integers | Floats) -> "scipy.sparse.csr_array":
    """This is several times as fast as scipy's own conversion."""
    cells, width = np.flatnonzero(block != 0), block.shape[1]
    rows = np.searchsorted(cells, width * np.arange(len(block) + 1))
    return scipy.sparse.csr_array(
        (block.ravel()[cells], (cells % width).astype(np.int32), rows.astype(np.int32)), block.shape
    )


def having(flights: Sequence[Flight], channel: str) -> list[Flight]:
    """Return the flights that have a channel. There must be some."""
    if not (found := [flight for flight in flights if channel in flight.channels]):
        known = {name for flight in flights for name in flight.channels}
        hint = text.suggest(channel, sorted(known)) if known else "Check the sources."
        raise InputError(f"no flight has the channel {channel}. {hint}")
    return found


def _from_the_ground(record: ChannelRecord, ground: bytes, flights: int) -> Integers:
    """Count a flight's residue from the ground load and back to it.

    Folded flights have none, so each is given a cycle to the highest load of them all.
    """
    if record.tally.residue:
        return cycles.array_of([ground, record.tally.residue, ground])
    active = np.flatnonzero(record.cycles.hca.any(axis=0) | record.cycles.hca.any(axis=1))
    return flights * cycles.array_of([ground, bytes((active[:1] + 1).tolist()), ground])
