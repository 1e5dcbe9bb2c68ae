"""A session: the arrays of many flights on one channel, side by side."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from wingwear import text
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.rainflow import cycles
from wingwear.rainflow.counter import count
from wingwear.rainflow.scale import Scale
from wingwear_spec.levels import LEVELS

SHAPE = LEVELS, LEVELS
_FLIGHTS_AT_A_TIME = 256


@dataclass(frozen=True)
class Session:
    channel: str
    scale: Scale
    unit: str
    flights: list[Flight]
    hours: Floats  # that each flight's samples covered
    arrays: sparse.csr_array  # a row for each flight: its half-cycle array, flattened
    ground_load: float | None = None  # at which each flight begins and ends
    ground: bytes = b""  # its load level

    @classmethod
    def of(cls, flights: list[Flight], channel: str, ground_load: float | None = None) -> "Session":
        """With `ground_load`, each flight begins and ends there: a ground-air-ground cycle."""
        records = _records(flights, channel)
        flights = [flight for flight in flights if channel in flight.channels]
        scale = records[0].scale
        ground = b"" if ground_load is None else bytes(count([ground_load], scale).residue)
        blocks = []
        for first in range(0, len(records), _FLIGHTS_AT_A_TIME):
            some = records[first : first + _FLIGHTS_AT_A_TIME]
            block = np.zeros((len(some), LEVELS * LEVELS), np.int64)
            for row, record, flight in (
                zip(block, some, flights[first : first + len(some)], strict=True) if ground else ()
            ):
                row += _from_the_ground(record, ground, flight.header.flights).ravel()
            for row, record in zip(block, some, strict=True):
                record.add_to(row, residue=not ground)
            blocks.append(_sparse(block))
        hours = np.array([record.seconds / 3600 for record in records])
        return cls(
            channel,
            scale,
            records[0].unit,
            flights,
            hours,
            sparse.vstack(blocks, "csr"),
            ground_load,
            ground,
        )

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
                by_aircraft[flight.header.aircraft] += [
                    self.ground,
                    record.tally.residue,
                    self.ground,
                ]
            elif self.ground:
                hca += _from_the_ground(record, self.ground, flight.header.flights).ravel()
        return hca.reshape(SHAPE) + sum(cycles.array_of(each) for each in by_aircraft.values())

    def total_hours(self) -> float:
        """Return the hours to divide by. A flight with no times would make every rate wrong."""
        untimed = (self.hours == 0) & (np.diff(self.arrays.indptr) > 0)
        if untimed.any() or not self.hours.any():
            label = self.flights[int(untimed.argmax())].label
            raise InputError(f"{label}: it has no duration, so no rates per hour. Give `rate=`.")
        return float(self.hours.sum())


def _sparse(block: Integers) -> sparse.csr_array:
    """This is several times as fast as scipy's own conversion."""
    cells, width = np.flatnonzero(block != 0), block.shape[1]
    rows = np.searchsorted(cells, width * np.arange(len(block) + 1))
    return sparse.csr_array((block.ravel()[cells], cells % width, rows), block.shape)


def _records(flights: list[Flight], channel: str) -> list[ChannelRecord]:
    having = [flight for flight in flights if channel in flight.channels]
    if not having:
        known = {name for flight in flights for name in flight.channels}
        hint = text.suggest(channel, sorted(known)) if known else "Check the sources."
        raise InputError(f"no flight has the channel {channel}. {hint}")
    records = [flight.channels[channel] for flight in having]
    setups = {
        (c.minimum, c.maximum, c.decimals, c.unit): at
        for at, c in enumerate(record.tally.channel for record in records)
    }
    scales = {
        f"{records[at].scale} {records[at].unit}".strip(): having[at].label
        for at in setups.values()
    }
    if len(scales) > 1:
        told = text.some_of([f"{scale} ({label})" for scale, label in scales.items()])
        raise InputError(
            f"the flights are on different scales: {told}. Count them again with one `min=` and "
            "`max=`, or assess each scale's flights apart."
        )
    return records


def _from_the_ground(record: ChannelRecord, ground: bytes, flights: int) -> Integers:
    """Count a flight's residue from the ground load and back to it.

    Folded flights have none, so each is given a cycle to the highest load of them all.
    """
    if record.tally.residue:
        return cycles.array_of([ground, record.tally.residue, ground])
    active = np.flatnonzero(record.cycles.hca.any(axis=0) | record.cycles.hca.any(axis=1))
    return flights * cycles.array_of([ground, bytes((active[:1] + 1).tolist()), ground])
