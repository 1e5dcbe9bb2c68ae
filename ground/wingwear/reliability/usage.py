"""Logs cut into the regimes of a design mission."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.fatigue.part import Part
from wingwear.recordings.mission import SHORTEST_SECONDS, Mission
from wingwear.recordings.recording import Recording
from wingwear.reliability.blocks import Blocks, Miner
from wingwear.reliability.service_life import Design, Regime

FEWEST_TIMES = 5  # that a regime must have been measured


@dataclass(frozen=True)
class Usage:
    mission: Mission
    part: Part
    stays: list[list[tuple[float, Floats]]]  # in each condition: the seconds and loads of each
    seconds: Floats  # in each condition, and last in none
    damage: float  # of the flights as they were flown, on the working curve

    @classmethod
    def of(cls, logs: Iterable[Recording], mission: Mission, part: Part) -> "Usage":
        stays: list[list[tuple[float, Floats]]] = [[] for _ in mission.conditions]
        seconds, damage = np.zeros(len(stays) + 1), 0.0
        for log in logs:
            for flight in (f for f in log.loads(part.channel) if len(f.values) > 1):
                conditions = mission.cut(log, flight.seconds)
                step = float(np.median(np.diff(flight.seconds)))
                starts = np.flatnonzero(np.diff(conditions, prepend=-2))
                for start, loads in zip(starts, np.split(flight.values, starts[1:]), strict=True):
                    seconds[conditions[start]] += step * len(loads)
                    if conditions[start] >= 0 and step * (len(loads) + 0.5) >= SHORTEST_SECONDS:
                        stays[conditions[start]].append((step * len(loads), loads))
                damage += part.damage_of(flight.values)
        if not seconds.sum() > 0:
            raise InputError("the logs hold no flight. --whole takes every sample.")
        return cls(mission, part, stays, seconds, damage)

    @property
    def rate(self) -> float:
        return 3600 * self.damage / float(self.seconds.sum())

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
        miner, regimes = Miner(self.part), []
        for condition, stays in zip(self.mission.conditions.values(), self.stays, strict=True):
            seconds, loads = zip(*stays, strict=True)
            starts = np.cumsum([0, *map(len, loads[:-1])])
            measured = Blocks.of(np.concatenate(loads), starts, miner)
            regimes.append(Regime(condition.minutes / 60, measured, np.array(seconds)))
        sequence = np.array([names.index(name) for name in self.mission.sequence or names])
        return Design(miner, regimes, sequence, self.part.ground_load)
