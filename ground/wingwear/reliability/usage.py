"""Logs cut into the conditions of a design mission. A stay is one unbroken time in a condition."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.aircraft.mission import SHORTEST_SECONDS, Mission
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.signal import Signal
from wingwear.reliability.blocks import Blocks, Miner
from wingwear.reliability.design import Design, MeasuredCondition
from wingwear.warning import Kind, Note

FEWEST_TIMES = 5  # that a condition must have been measured


@dataclass(frozen=True)
class Usage:
    mission: Mission
    part: Part
    stays: list[list[tuple[float, Floats]]]  # in each condition: the seconds and loads of each
    seconds: Floats  # in each condition, and last in none
    damage: float  # of the flights as they were flown, on the working curve
    extrapolated: float  # the part of it from beyond the S-N data

    @classmethod
    def of(
        cls, flights: Iterable[tuple[Signal, Integers]], mission: Mission, part: Part
    ) -> "Usage":
        """Each flight is its loads, and the mission's condition at each of them."""
        stays: list[list[tuple[float, Floats]]] = [[] for _ in mission.conditions]
        seconds, damage = np.zeros(len(stays) + 1), np.zeros(2)
        for flight, conditions in (each for each in flights if len(each[0].values) > 1):
            step = float(np.median(np.diff(flight.time)))
            starts = np.flatnonzero(np.diff(conditions, prepend=-2))
            for start, loads in zip(starts, np.split(flight.values, starts[1:]), strict=True):
                seconds[conditions[start]] += step * len(loads)
                if conditions[start] >= 0 and step * (len(loads) + 0.5) >= SHORTEST_SECONDS:
                    stays[conditions[start]].append((step * len(loads), loads))
            damage += part.damage_of(flight.values)
        if not seconds.sum() > 0:
            raise InputError("the logs hold no flight. `whole=True` takes every sample.")
        return cls(mission, part, stays, seconds, *map(float, damage))

    @property
    def rate(self) -> float:
        return 3600 * self.damage / float(self.seconds.sum())

    @property
    def shares(self) -> dict[str, dict[str, float]]:
        """Each condition's share of the time, in the design mission and as flown."""
        planned = self.mission.conditions.items()
        return {
            name: {"design": 60 * condition.minutes / self.mission.seconds, "flown": float(flown)}
            for (name, condition), flown in zip(
                planned, self.seconds / self.seconds.sum(), strict=False
            )
        }

    def severity(self, design_rate: float) -> float:
        """Return its damage an hour over the design mission's."""
        return self.rate / design_rate if design_rate else math.nan

    def notes(self, design_rate: float) -> Iterator[Note]:
        if self.rate > 1.1 * design_rate:
            message = (
                "the flying is harsher than the design mission, whose shares may be too mild or "
                "whose conditions may miss brief cycles, so the limit does not cover it"
            )
            yield Kind.MISSION, message
        if (unfitted := self.seconds[-1] / self.seconds.sum()) > 0.01:
            yield (
                Kind.MISSION,
                f"{text.percent(unfitted)} of the flying fits none of the conditions",
            )
        if self.extrapolated > 0.01 * self.damage:
            share = text.percent(self.extrapolated / self.damage)
            yield (
                Kind.BEYOND_TEST_DATA,
                f"{share} of its damage comes from cycles beyond its S-N data",
            )

    def notes_on_the_sequence(self) -> Iterator[Note]:
        if self.mission.sequence and self.repeats > 2:
            message = (
                f"the logs change condition {self.repeats:.0f} times as often as the mission's "
                "sequence, so that lacks cycles. Lengthen it, or remove it"
            )
            yield Kind.MISSION, message

    @property
    def repeats(self) -> float:
        """How often the sequence would be flown in a mission, with stays as short as the logs'."""
        stays = sum(
            60 * condition.minutes / np.mean([seconds for seconds, _ in each])
            for condition, each in zip(self.mission.conditions.values(), self.stays, strict=True)
        )
        return float(stays) / len(self.mission.sequence or self.mission.conditions)

    def design(self) -> Design:
        names = list(self.mission.conditions)
        thin = [
            f"{n} ({len(s)})"
            for n, s in zip(names, self.stays, strict=True)
            if len(s) < FEWEST_TIMES
        ]
        if thin:
            raise InputError(
                f"each condition must be flown {FEWEST_TIMES} times, for {SHORTEST_SECONDS:g} s or "
                f"more, and these are not: {text.some_of(thin, 10)}. Add logs, or widen them."
            )
        miner, measurements = Miner(self.part), []
        for condition, stays in zip(self.mission.conditions.values(), self.stays, strict=True):
            seconds, loads = zip(*stays, strict=True)
            starts = np.cumsum([0, *map(len, loads[:-1])])
            measured = Blocks.of(np.concatenate(loads), starts, miner)
            measurements.append(
                MeasuredCondition(condition.minutes / 60, measured, np.array(seconds))
            )
        sequence = np.array([names.index(name) for name in self.mission.sequence or names])
        repeats = 1 if self.mission.sequence else max(self.repeats, 1)
        return Design(miner, measurements, sequence, self.part.ground_load, repeats)
