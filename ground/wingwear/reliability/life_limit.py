"""`service_life`: a part's service life limit for a design mission."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain
from typing import Any, Unpack

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import AnyAircraft
from wingwear.aircraft.mission import Mission
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.fleet.reading import Sources, aircraft_of
from wingwear.fleet.signals import by_channel, read_signals
from wingwear.flights.conditions import conditions_at
from wingwear.flights.options import Options
from wingwear.flights.quality import stuck_seconds
from wingwear.flights.recording import Recording
from wingwear.flights.signal import Signal
from wingwear.flights.stuck import Stuck
from wingwear.life.part_notes import unstated_notes
from wingwear.materials.strength import Strength
from wingwear.materials.tolerance import PROBABILITIES
from wingwear.progress import silently
from wingwear.reliability.design import ENDLESS_HOURS, Risk, probabilities_down_to
from wingwear.reliability.usage import Usage, with_its_filter
from wingwear.results import Block, Result, as_json, result
from wingwear.text import TextTable
from wingwear.warning import Kind, Note, warnings_about


@dataclass(frozen=True)
class Limit:
    life_hours: float | None
    probability: float | None  # of failure within that life
    next_hour: float | None  # of failure in the hour after it

    @classmethod
    def of(
        cls, risk: Risk, probability: float, per_hour: float | None, hours: float | None
    ) -> "Limit":
        life = hours or (risk.life_for_next_hour(per_hour) if per_hour else risk.life(probability))
        if not 0 < life < ENDLESS_HOURS:  # no life is safe enough, or no load does damage
            return cls(None if life else 0, None, None)
        return cls(life, as_json(risk.probability(life)), as_json(risk.next_hour(life)))


@result
class ServiceLife(Result):
    part: str
    strength: Strength
    simulation: Limit
    analytical: Limit
    shares: dict[str, dict[str, float]]
    stays: dict[str, int]
    usage_severity: float

    def _figures(self) -> dict[str, Any]:
        return {
            "part": self.part,
            "reliability": self.strength.to_json(),
            "simulation": asdict(self.simulation),
            "analytical": asdict(self.analytical),
            "shares": self.shares,
            "stays": self.stays,
            "usage_severity": self.usage_severity,
        }

    def _summary(self) -> Iterator[Block]:
        rows = [["method", "hours", "probability in that life", "in the next hour"]]
        for method, limit in ("simulation", self.simulation), ("analytical", self.analytical):
            figures = (math.nan if value is None else value for value in vars(limit).values())
            rows.append([method, *map(text.figure, figures)])
        shares = [
            [name, f"{self.stays[name]:,}", *map(text.percent, each.values())]
            for name, each in self.shares.items()
        ]
        yield from (f"{self.part}, for a {self.strength}:", TextTable(rows, "<>"))
        yield "Use the simulation's. The analytical life leaves out the scatter of loads."
        yield "No scatter factor is applied, and the life counts from when the part was new."
        yield from ("", TextTable([["condition", "stays", "design", "flown"], *shares], "<>"))
        times = text.figure(self.usage_severity)
        yield f"The flying does {times} times the design mission's damage an hour."


def service_life(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    mission: AnyPath,
    part: str | None = None,
    per_hour: float | None = None,
    hours: float | None = None,
    flown: Sources | None = None,
    seed: int = 1,
    **options: Unpack[Options],
) -> ServiceLife:
    """Give a part's service life for a design mission, at a stated reliability.

    This is `wingwear service-life`, and the method is that of Dekker (2018, chapter 2). `sources`,
    `aircraft` and the options are those of `read`. The logs give the loads in each condition of the
    `mission` file, and the part's `tests` give its strength and the reliability that is wanted.

    `per_hour` asks instead for the life at which the next hour has that probability of failure, and
    `hours` for the probabilities at that life. The flying in `flown`, or else in the sources, is
    compared with the mission.

    Returns a limit by `simulation`, and an `analytical` one that leaves out the scatter of loads.
    Each has `life_hours`, the `probability` of failure within it, and that in the `next_hour`.
    `stays` counts the measurements of each condition, and `usage_severity` is the flying's damage
    an hour over the mission's.

    >>> found = ww.reliability.service_life("logs", "tested.toml", mission="mission.toml")
    >>> found.simulation.life_hours < found.analytical.life_hours
    True
    """
    checks.number("per_hour", per_hour, *PROBABILITIES)
    checks.positive(hours=hours)
    checks.whole("seed", seed, 0)
    if hours:
        checks.not_given("when `hours=` is given", per_hour=per_hour)
    aircraft = aircraft_of(sources, aircraft)
    name, chosen = aircraft.part_in_flight(part)
    if not (strength := chosen.strength):
        raise InputError(
            f"{aircraft.source}: a reliability needs the scatter of {name}. Give it tests."
        )
    if chosen.sum_at_failure < 1:
        raise InputError(
            f"{aircraft.source}: a reliability holds only if {name} fails at a Miner's sum of 1. "
            "Set its miner_limit to 1, if tests under a spectrum bear that out."
        )
    typical = schema.load(Mission, checks.path("mission", mission))
    take = partial(_loads_by_condition, channel=chosen.channel, mission=typical)
    readings = [
        read_signals(
            each, aircraft, with_its_filter(chosen, options), take, by_channel(chosen.channel)
        )
        for each in ([sources, flown] if flown else [sources])
    ]
    usages = [Usage.of((taken for _, taken in each.taken), typical, chosen) for each in readings]
    measured, usage, design = usages[0], usages[-1], usages[0].design()
    grid = probabilities_down_to(min(strength.target.probability, per_hour or 1))
    random, progress = np.random.default_rng(seed), options.get("progress") or silently
    risks = design.simulated(strength, grid, random, progress), design.analytical(strength, grid)
    limits = [Limit.of(risk, strength.target.probability, per_hour, hours) for risk in risks]
    design_rate = float(design.average_rates(np.log([strength.factor]))[0])
    notes = [*usage.notes_against(design_rate), *usage.notes(), *measured.notes()]
    notes += [*measured.notes_on(design), *unstated_notes(chosen), *_unknown(limits, grid)]
    warnings = [*strength.warnings(name), *chain(*(each.warnings for each in readings))]
    return ServiceLife(
        part=name,
        strength=strength,
        simulation=limits[0],
        analytical=limits[1],
        shares=usage.shares,
        stays=measured.counts,
        usage_severity=usage.severity(design_rate),
        warnings=list(dict.fromkeys(warnings + warnings_about(name, notes))),
        errors=list(dict.fromkeys(chain(*(each.errors for each in readings)))),
    )


def _loads_by_condition(
    recording: Recording, channel: str, mission: Mission
) -> tuple[Signal, Integers]:
    loads = recording.channel(channel)
    if stuck_seconds(recording.flight.main_channel):
        loads = Stuck(recording.counted(filtered=False)).left_out_of(loads)
    return loads, conditions_at(loads.time, mission, recording)


def _unknown(limits: list[Limit], probabilities: Floats) -> Iterator[Note]:
    if any(None in vars(limit).values() for limit in limits):
        message = (
            f"a figure is unknown where the probability is not from {probabilities[-1]:.0e} to "
            "0.1, or no load passes the endurance limit"
        )
        yield Kind.UNKNOWN_FIGURE, message
