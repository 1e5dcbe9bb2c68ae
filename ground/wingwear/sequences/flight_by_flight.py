"""Flight-by-flight sequences from exceedance spectra, after Augustin."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from wingwear import text
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.rainflow import unbinned
from wingwear.rainflow.views import level_exceedances
from wingwear.schema import NotNegative, Number, Positive, Section
from wingwear.sequences.exact import MOST_POINTS
from wingwear.spectra.spectrum import Merged

Branch = tuple[tuple[Number, Positive], ...]  # (load, times exceeded an hour), going outwards


class Exceedances(Section):
    """A spectrum, or one height band of it. It is given as two branches, or as a `source`."""

    up_to: Number | None = None  # the top of the band
    upper: Branch = ()
    lower: Branch = ()
    source: str | None = None
    tag: str | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if bool(self.upper) != bool(self.lower) or bool(self.upper) == bool(self.source):
            raise ValueError("it needs either upper and lower, or a source")
        if self.tag and not self.source:
            raise ValueError("a tag picks among the flights of a source, and it has none")
        for branch, outwards in (self.upper, 1), (self.lower, -1):
            if not all((b[0] - a[0]) * outwards > 0 and b[1] <= a[1] for a, b in pairwise(branch)):
                raise ValueError("each branch must go outwards in load, and be exceeded ever less")
        if self.upper and self.upper[0][0] <= self.lower[0][0]:
            raise ValueError("the upper branch must begin above the lower")
        return self

    @classmethod
    def measured(cls, hour: Merged) -> "Exceedances":
        """Make the branches of an array for one hour. Its loads are levels, so they are steps."""
        reached, loads = level_exceedances(hour.hca), hour.scale.loads
        if not reached.any():
            raise InputError("the flights of a source hold no cycles. Check the source.")
        middle = int(reached.argmax()) + 1
        return cls.model_construct(
            upper=_steps(loads[:middle][::-1], reached[:middle][::-1]),
            lower=_steps(loads[middle:], reached[middle:]),
        )

    @property
    def starts_unevenly(self) -> bool:
        """Whether one branch has extremes for which the other gives no partners."""
        return bool(self.upper) and self.upper[0][1] != self.lower[0][1]

    def evened(self) -> "Exceedances":
        """Continue the branch that starts at the lower rate inwards, to the rate of the other.

        It gets there midway between their first loads, so no load that it gives comes more often.
        """
        if not self.starts_unevenly:
            return self
        (high, upper_rate), (low, lower_rate) = self.upper[0], self.lower[0]
        start = (high + low) / 2, max(upper_rate, lower_rate)
        branch = "upper" if upper_rate < lower_rate else "lower"
        return self.model_copy(update={branch: (start, *getattr(self, branch))})

    def extremes(self, hours: float) -> tuple[Floats, Floats]:
        """Return the peaks and the valleys of so many hours, the largest first."""
        count = hours * max(self.upper[0][1], self.lower[0][1])
        if not count <= MOST_POINTS / 2:
            raise InputError(f"that would be over {MOST_POINTS:,} points. Give fewer flights.")
        rarity = -np.log((np.arange(round(count)) + 0.5) / hours)
        peaks, valleys = (
            np.interp(rarity, [-math.log(rate) for _, rate in branch], [load for load, _ in branch])
            for branch in (self.upper, self.lower)
        )
        return peaks, valleys


def _steps(loads: Floats, rates: Floats) -> Branch:
    """Going outwards, hold each load from its own rate of exceedance down to that of the next."""
    return tuple(
        (float(load), float(rate))
        for load, own, following in zip(loads, rates, [*rates[1:], 0], strict=True)
        for rate in (own, following)
        if own and rate
    )


class Phase(Section):
    spectrum: str
    minutes: Positive
    heights: tuple[Number, Number] = (0, 0)  # at its start and its end


class FlightType(Section):
    count: Annotated[int, Field(ge=1, le=100_000, strict=True)]
    phases: Annotated[tuple[Phase, ...], Field(min_length=1)]

    @property
    def minutes(self) -> float:
        return sum(phase.minutes for phase in self.phases)


class Programme(Section):
    version: Literal[1] = 1
    pairing: Literal["ee", "rpte", "ulce"] = "ulce"
    ground_load: Number | None = None
    ground_deviation: NotNegative = 0  # of each flight's lowest load on the ground
    spectra: dict[str, tuple[Exceedances, ...]]  # each a list of bands, from the lowest
    flights: Annotated[dict[str, FlightType], Field(min_length=1)]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for name, bands in self.spectra.items():
            tops = [math.inf if band.up_to is None else band.up_to for band in bands]
            if not bands or not all(low < high for low, high in pairwise(tops)):
                raise ValueError(f"the bands of {name} must have rising up_to; the last needs none")
        for phase in (phase for flight in self.flights.values() for phase in flight.phases):
            if phase.spectrum not in self.spectra:
                raise ValueError(
                    f"there is no spectrum {phase.spectrum}. "
                    f"{text.suggest(phase.spectrum, self.spectra)}"
                )
            top = self.spectra[phase.spectrum][-1].up_to
            if top is not None and max(phase.heights) > top:
                raise ValueError(f"a phase goes above the highest band of {phase.spectrum}")
        return self

    @property
    def hours(self) -> float:
        return sum(each.count * each.minutes for each in self.flights.values()) / 60

    @property
    def is_measured(self) -> bool:
        """Whether any of its spectra comes from flights."""
        return any(band.source for bands in self.spectra.values() for band in bands)


@dataclass(frozen=True)
class FlightSequence:
    loads: Floats  # extremes
    flights: Integers  # each point's flight, from 0
    types: list[str]  # each flight's


def build(
    programme: Programme, measure: Callable[[Exceedances], Exceedances], random: np.random.Generator
) -> FlightSequence:
    """Build the programme. `measure` returns the spectrum of a band that names a source."""
    types = [name for name, flight in programme.flights.items() for _ in range(flight.count)]
    types = [types[at] for at in random.permutation(len(types))]
    legs = [
        _Leg(flight, phase.spectrum, band, share * phase.minutes / 60)
        for flight, name in enumerate(types)
        for phase in programme.flights[name].phases
        for band, share in _bands_crossed(phase, programme.spectra[phase.spectrum])
    ]
    pieces = _dealt(programme, legs, measure, random)
    if programme.ground_load is not None:
        lows = programme.ground_load - np.abs(
            random.normal(0, programme.ground_deviation, len(types))
        )
        pieces = [(0, np.array([programme.ground_load])), *pieces, *enumerate(lows[:, None])]
        pieces.sort(key=lambda piece: piece[0])
    loads = np.concatenate([piece for _, piece in pieces])
    flights = np.repeat([flight for flight, _ in pieces], [len(piece) for _, piece in pieces])
    turning = unbinned.extremes(loads)
    if len(turning) < 2:
        raise InputError("the flights are too short to hold a cycle. Give more of them.")
    return FlightSequence(loads[turning], flights[turning], types)


class _Leg(NamedTuple):
    """The part of one flight's phase that lies in one band of height."""

    flight: int
    spectrum: str
    band: int
    hours: float


def _dealt(
    programme: Programme,
    legs: list[_Leg],
    measure: Callable[[Exceedances], Exceedances],
    random: np.random.Generator,
) -> list[tuple[int, Floats]]:
    """Deal each band's extremes over its legs by their hours.

    Returns each leg's flight and loads.
    """
    by_band = defaultdict(list)
    for at, leg in enumerate(legs):
        by_band[leg.spectrum, leg.band].append(at)
    points: dict[int, Floats] = {}
    for (name, index), its_legs in by_band.items():
        band = programme.spectra[name][index]
        elapsed = np.cumsum([legs[at].hours for at in its_legs])
        peaks, valleys = (measure(band) if band.source else band.evened()).extremes(elapsed[-1])
        pairs = _paired(peaks, valleys, programme.pairing, random)
        dealt = np.split(pairs, np.round(elapsed[:-1] / elapsed[-1] * len(pairs)).astype(int))
        points.update(zip(its_legs, (share.ravel() for share in dealt), strict=True))
    return [(leg.flight, points[at]) for at, leg in enumerate(legs)]


def _bands_crossed(phase: Phase, bands: tuple[Exceedances, ...]) -> Iterator[tuple[int, float]]:
    """Yield the bands in the order flown, each with its share of a steady climb or descent."""
    start, end = phase.heights
    tops = np.array([math.inf if band.up_to is None else band.up_to for band in bands])
    if start == end:
        yield int(np.searchsorted(tops, start)), 1.0
        return
    low, high = sorted(phase.heights)
    shares = np.diff(np.clip(tops, low, high), prepend=low) / (high - low)
    yield from (
        (int(at), float(shares[at])) for at in np.flatnonzero(shares)[:: 1 if end > start else -1]
    )


def _paired(peaks: Floats, valleys: Floats, pairing: str, random: np.random.Generator) -> Floats:
    """Pair the extremes, in rows of two.

    EE pairs those that are exceeded equally often, ULCE any peak with any valley, and RPTE any two.
    """
    if pairing == "ee":
        return random.permutation(np.column_stack([peaks, valleys]))
    if pairing == "ulce":
        return np.column_stack([random.permutation(peaks), random.permutation(valleys)])
    return random.permutation(np.concatenate([peaks, valleys])).reshape(-1, 2)
