"""Brings the arrays of flights onto one scale, so that they can be merged."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.load_cycles import Batch, LoadCycles
from wingwear.flights.packing import pack_cells
from wingwear.jit import small_kernel
from wingwear.rainflow.counter import count
from wingwear.rainflow.scale import Scale, round_scale
from wingwear_spec.levels import LEVELS


def scales_of(flights: Sequence[Flight], channel: str) -> list[Scale]:
    """List the scales that the flights are on. They must all have the channel in one unit."""
    kinds = {id(flight.channels[channel].tally.channel): flight for flight in flights}.values()
    units = {flight.channels[channel].unit: flight.label for flight in kinds}
    if len(units) > 1:
        told = text.some_of([f"{unit or 'no unit'} ({label})" for unit, label in units.items()])
        raise InputError(
            f"{channel} is in different units: {told}. Count some of them again, with the `gain=` "
            "that converts them and the new `unit=`."
        )
    return list(dict.fromkeys(flight.channels[channel].scale for flight in kinds))


def covering(scales: Sequence[Scale], load: float | None = None) -> Scale:
    """Return the narrowest scale that holds all of these, and has a level near the load too."""
    widest = Scale(min(each.min for each in scales), max(each.max for each in scales))
    if load is None or widest.loads[-1] <= load <= widest.loads[0]:
        return widest
    return round_scale(min(widest.min, load), max(widest.max, load))


def on_scale(flights: Sequence[Flight], channel: str, scale: Scale) -> list[Flight]:
    """A flight with a history is counted again. Any other has its cycles sorted into new levels."""
    wanted = Wanted(Aircraft.load(), {"min": scale.min, "max": scale.max}, channel)
    return [
        flight if flight.channels[channel].scale == scale else _sorted_again(flight, channel, scale)
        for flight in recounted(flights, wanted)
    ]


def add_to_cells(
    cells: Floats, cycles: Iterable[tuple[LoadCycles, Floats]], scale: Scale, fold: bool = False
) -> None:
    """Add an amount for each row of cycles to its flight's flattened half-cycle array.

    With `fold`, falling half cycles go into the cells of the rising ones.
    """
    for rows, amounts in cycles:
        direction = np.ones(len(amounts)) if fold else rows.direction
        _add(
            cells,
            rows.owner,
            rows.range.best,
            rows.mean.best,
            direction,
            amounts,
            scale.loads[0],
            scale.step,
        )


@small_kernel
def _add(
    cells: Floats,
    owner: Integers,
    size: Floats,
    mean: Floats,
    direction: Floats,
    amounts: Floats,
    top: float,
    step: float,
) -> None:
    for row in range(len(owner)):
        middle, half = (top - mean[row]) / step + 0.5, size[row] / step / 2
        high = int(min(max(middle - half, 0), LEVELS - 1))
        low = int(min(max(middle + half, 0), LEVELS - 1))
        cells[owner[row], low * LEVELS + high] += amounts[row] * (1 + direction[row]) / 2
        cells[owner[row], high * LEVELS + low] += amounts[row] * (1 - direction[row]) / 2


def _sorted_again(flight: Flight, channel: str, scale: Scale) -> Flight:
    batch = Batch([flight.with_standing(mass_ratio=1)], channel)
    cells = np.zeros((1, LEVELS * LEVELS))
    add_to_cells(cells, ((each, each.half_cycles.best) for each in batch.closed), scale)
    residue = count(batch.residues(None)[1].best, scale)
    hca = np.ceil(cells.reshape(LEVELS, LEVELS)).astype(np.int64) + residue.closed
    np.fill_diagonal(hca, 0)
    record = flight.channels[channel]
    tally = copy.copy(record.tally)
    tally.channel = copy.copy(tally.channel)
    per_unit = 10**tally.channel.decimals
    tally.channel.minimum, tally.channel.maximum = (
        round(scale.min * per_unit),
        round(scale.max * per_unit),
    )
    tally.residue, tally.closed_cycles = bytes(residue.residue), b""
    tally.half_cycles = pack_cells(hca.ravel())
    return replace(
        flight, channels=flight.channels | {channel: ChannelRecord(tally, record.is_fine)}
    )
