"""Miner's sum over the real loads of flights, with the bounds that their records allow."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.flights import load_cycles
from wingwear.flights.flight import Flight
from wingwear.flights.load_cycles import Batch, Between, LoadCycles
from wingwear.flights.quality import measured_hours
from wingwear.life.felt import felt_batches, felt_cycles, felt_extremes
from wingwear.rainflow import unbinned
from wingwear.rainflow.scale import Scale
from wingwear.spectra import one_scale
from wingwear.spectra.session import Session, as_sparse
from wingwear_spec.levels import LEVELS

_TRACE = 1e-300  # added to each cycle's damage, so that a cell with harmless cycles is not empty


@dataclass(frozen=True)
class Damage:
    """The measured damage of a part's flights."""

    cells: Session  # its arrays hold each flight's damage, in the place of half cycles
    by_flight: Floats
    in_the_air: Floats  # each flight's, had it no ground-air-ground cycle
    linking: float  # of the cycles that span flights, which is in none of those
    bounds: tuple[float, float]
    extrapolated: float  # from cycles beyond the S-N data

    @property
    def total(self) -> float:
        return float(self.by_flight.sum()) + self.linking

    @classmethod
    def of(cls, part: Part, flights: list[Flight], show: Callable[[Batch], None]) -> "Damage":
        """All the flights must have the part's channel. Each batch of them is shown to `show`."""
        is_fine = any(flight.channels[part.channel].is_fine for flight in flights)
        sums = _Sums(part, _scale_for(part, flights), fold=is_fine)
        for batch in felt_batches(part, flights):
            sums.add(batch)
            show(batch)
        arrays = scipy.sparse.vstack(sums.blocks, "csr")
        sums.blocks.clear()  # a large fleet's take much memory
        linking = sums.linking()
        least, most = sums.bounds + linking[1:]
        by_flight = np.concatenate(sums.by_flight)
        unit, hours = flights[0].channels[part.channel].unit, measured_hours(flights, part.channel)
        return cls(
            cells=Session(part.channel, sums.scale, unit, flights, hours, arrays),
            by_flight=by_flight,
            in_the_air=np.concatenate(sums.in_the_air),
            linking=float(linking[0]),
            bounds=(float(least), float(most)),
            extrapolated=sums.extrapolated,
        )


def best_damage(part: Part, cycles: LoadCycles) -> Floats:
    """Return the damage of each row. A cell's means are taken at two points, by their spread."""
    amplitude, mean = _stresses(part, cycles.range.best, cycles.mean.best)
    if cycles.spread is None or not part.heeds_mean_stress:
        return cycles.half_cycles.best * part.half_cycle_damage(amplitude, mean)
    spread = part.stress_per_unit * cycles.spread
    lower, higher = (part.half_cycle_damage(amplitude, mean + each) for each in (-spread, spread))
    return cycles.half_cycles.best * (lower + higher) / 2


def total_damage(part: Part, flights: Sequence[Flight]) -> float:
    """Return the sum alone, without the cycles that span flights."""
    return summed_damage(part, felt_cycles(part, flights))


def summed_damage(part: Part, cycles: Iterable[LoadCycles]) -> float:
    return float(sum(best_damage(part, each).sum() for each in cycles))


def damage_bounds(part: Part, flights: Sequence[Flight]) -> Floats:
    """Return the least and the most damage of some flights, each by itself."""
    return sum((_bounds(part, each) for each in felt_cycles(part, flights)), np.zeros(2))


def _bounds(part: Part, cycles: LoadCycles) -> Floats:
    """Damage never falls as the amplitude rises."""
    half_cycles, amplitude = cycles.half_cycles, abs(part.stress_per_unit) / 2
    means = part.stress(cycles.mean.least), part.stress(cycles.mean.most)
    least = part.damage_bound(amplitude * cycles.range.least, means, upper=False)
    most = part.damage_bound(amplitude * cycles.range.most, means, upper=True)
    return np.array([half_cycles.least @ least, half_cycles.most @ most])


def _stresses(part: Part, size: Floats, mean: Floats) -> tuple[Floats, Floats]:
    return abs(part.stress_per_unit) / 2 * size, part.stress(mean)


class _Sums:
    def __init__(self, part: Part, scale: Scale, fold: bool) -> None:
        self.scale = scale
        self.blocks: list[scipy.sparse.csr_array] = []
        self.by_flight: list[Floats] = []
        self.in_the_air: list[Floats] = []
        self.bounds = np.zeros(2)
        self.extrapolated = 0.0
        self._part, self._fold = part, fold
        # The residues' damage and its bounds: with each flight by itself, and end to end so far.
        self._apart, self._linked = np.zeros(3), np.zeros(3)
        self._open: dict[str, Between] = {}  # what is still open of each aircraft's, end to end

    def add(self, batch: Batch) -> None:
        part, count = self._part, len(batch.flights)

        def damaged(rows: list[LoadCycles]) -> list[tuple[LoadCycles, Floats]]:
            return [(each, best_damage(part, each)) for each in rows]

        closed, opened = damaged(batch.closed), damaged(batch.open(part.ground_load))
        aloft = opened if part.ground_load is None else damaged(batch.open(None))
        common = sum_by_flight(closed, count)
        self.by_flight.append(common + sum_by_flight(opened, count))
        self.in_the_air.append(common + sum_by_flight(aloft, count))
        cells = np.zeros((count, LEVELS * LEVELS))
        traced = (
            (rows, damage + _TRACE * rows.half_cycles.best) for rows, damage in closed + opened
        )
        one_scale.add_to_cells(cells, traced, self.scale, self._fold)
        self.blocks.append(as_sparse(cells))
        for rows, damage in closed + opened:
            self.bounds += _bounds(part, rows)
            if part.sn.has_tested_span:
                is_beyond = part.is_extrapolated(*_stresses(part, rows.range.best, rows.mean.best))
                self.extrapolated += float(damage[is_beyond].sum())
        if part.ground_load is not None:
            self._apart += self._totals(opened[0][0])
            self._link(batch)

    def linking(self) -> Floats:
        """Return what counting each aircraft's flights end to end adds to damage and bounds."""
        linked = self._linked.copy()
        for points in self._open.values():
            linked += self._totals(load_cycles.counted(points, np.zeros(1, np.int64)))
        added = linked - self._apart
        return np.where(np.abs(added) > 1e-12 * linked, added, 0)

    def _link(self, batch: Batch) -> None:
        owner, points = batch.residues(self._part.ground_load)
        names = np.array([flight.aircraft for flight in batch.flights])
        for name in np.unique(names):
            ours = points.take(np.flatnonzero((names == name)[owner]))
            so_far = self._open.get(name, Between.exactly(np.zeros(0)))
            run = Between(*map(np.concatenate, zip(so_far, ours, strict=True)))
            closed, left = unbinned.closed_and_open(run.best)
            ends = run.take(closed[:, 0]), run.take(closed[:, 1])
            self._linked += self._totals(
                LoadCycles.between(closed[:, 0], np.full(len(closed), 2.0), *ends)
            )
            self._open[name] = run.take(left)

    def _totals(self, rows: LoadCycles) -> Floats:
        return np.array([best_damage(self._part, rows).sum(), *_bounds(self._part, rows)])


def sum_by_flight(cycles: list[tuple[LoadCycles, Floats]], flights: int) -> Floats:
    sums = (np.bincount(rows.owner, amounts, flights) for rows, amounts in cycles)
    return np.asarray(sum(sums, np.zeros(flights)))


def _scale_for(part: Part, flights: list[Flight]) -> Scale:
    if part.loaded_by == "flight":
        return cell_scale(flights, part.channel, part.ground_load)
    loads = part.from_the_ground(np.append(felt_extremes(part, flights), [0, 1]))
    return Scale(float(np.nanmin(loads)), float(np.nanmax(loads)))


def cell_scale(flights: Sequence[Flight], channel: str, ground_load: float | None) -> Scale:
    """Choose the cells in which envelopes are taken. They span the loads, whatever the scale.

    Flights that have only their arrays keep the cells of those.
    """
    scales = one_scale.scales_of(flights, channel)
    records = [flight.channels[channel] for flight in flights]
    if not any(each.is_fine for each in records):
        return one_scale.covering(scales, ground_load)
    loads = [load for each in records for load in (each.min, each.max)]
    loads += [] if ground_load is None else [ground_load]
    lowest, highest = np.fmin.reduce(loads), np.fmax.reduce(loads)
    return Scale(lowest, highest) if highest > lowest else one_scale.covering(scales)
