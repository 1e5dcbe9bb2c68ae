"""`analyse`: from strain gauges to the critical plane and the life."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft
from wingwear.aircraft.mission import Mission
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources, aircraft_of
from wingwear.fleet.signals import read_signals
from wingwear.flights import options as reading
from wingwear.flights.conditions import left_out_of_mission
from wingwear.flights.options import Options
from wingwear.life.part_life import hours_to_do
from wingwear.materials.strain_life import Material
from wingwear.multiaxial import planes, validity
from wingwear.multiaxial.gauges import Gauges
from wingwear.multiaxial.planes import History, Search
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import warnings_about


@result
class Multiaxial(Result):
    search: Search
    aircraft: Aircraft
    material: Material
    gauges: Gauges

    @property
    def damage(self) -> dict[str, float]:
        return {name: self.search.worst(name) for name in self.search.criteria}

    @property
    def governing(self) -> str:
        """The criterion with the shortest life.

        One that does not apply may govern, since what it leaves out would only add to its damage.
        """
        return max(self.search.criteria, key=self.search.worst)

    @property
    def proportional(self) -> bool:
        return self.search.loading.is_proportional

    def doubts(self, criterion: str) -> list[str]:
        return validity.doubts(criterion, self.search.loading, self.material)

    def to_html(self, path: AnyPath, command: str = "") -> None:
        from wingwear.report.multiaxial import write_multiaxial

        write_multiaxial(self, outputs.checked(path, outputs.PAGES, self.inputs), command)

    @property
    def headline(self) -> str:
        if not (damage := self.damage[self.governing]):
            return "No criterion finds damage."
        hours = text.figure(hours_to_do(self.search.mission_hours, damage))
        doubts = " or to ".join(self.doubts(self.governing))
        doubt = f" Even that may be too long, since it does not apply to {doubts}." * bool(doubts)
        return f"The shortest life is {hours} h, by {self.governing}.{doubt}"

    @property
    def remarks(self) -> Iterator[str]:
        search = self.search
        if (factor := search.dang_van) is not None:
            doubts = " or to ".join(self.doubts("dang-van"))
            yield (
                f"Dang Van's safety factor for an endless life is {text.figure(factor)}."
                + f" It does not apply to {doubts}." * bool(doubts)
            )
        yield (
            f"A mission lasts {text.figure(search.mission_hours)} h. The loading is "
            f"{'' if self.proportional else 'not '}proportional."
        )

    @property
    def assumptions(self) -> list[str]:
        return [self.gauges.assumption, *validity.assumptions(self.material)]

    def table(self) -> TextTable:
        figures = "damage a mission", "life, missions", "life, h"
        rows = [["criterion", "plane", "to the surface", *figures, "does not apply to"]]
        for name, damage in self.damage.items():
            angle, inclination = self._plane(name)
            plane = ["-", "-"] if angle is None else [f"{angle:g} deg", f"{inclination} deg"]
            missions = hours_to_do(1, damage)
            lives = map(text.figure, (damage, missions, missions * self.search.mission_hours))
            mark = " (governs)" if damage and name == self.governing else ""
            rows.append([name + mark, *plane, *lives, "; ".join(self.doubts(name))])
        return TextTable(rows, "<>>>>><")

    def _plane(self, criterion: str) -> tuple[float, int] | tuple[None, None]:
        has_plane = criterion in self.search.damage
        return self.search.critical(criterion)[:2] if has_plane else (None, None)

    def _figures(self) -> dict[str, Any]:
        search = self.search
        criteria = {
            name: {
                **dict(zip(("angle", "inclination"), self._plane(name), strict=True)),
                "damage": damage,
                "missions": hours_to_do(1, damage),
                "by_angle": search.damage[name].max(axis=0) if name in search.damage else None,
                "applies": not self.doubts(name),
                "does_not_apply_to": self.doubts(name),
            }
            for name, damage in self.damage.items()
        }
        return {
            "criteria": criteria,
            "governing": self.governing,
            "angles": search.angles,
            "mission_hours": search.mission_hours,
            "proportional": self.proportional,
            "nonproportionality": search.loading.nonproportionality,
            "dang_van": search.dang_van,
        }

    def _summary(self) -> Iterator[Block]:
        yield from (self.headline, "", self.table(), "")
        yield from (*self.remarks, *self.assumptions)


def analyse(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    rosette: Sequence[str | int] | None = None,
    angles: Sequence[float] | None = None,
    normal: str | int | None = None,
    shear: str | int | None = None,
    material: str | None = None,
    step: float = 4.0,
    mission: AnyPath | None = None,
    output: AnyPath | None = None,
    command: str = "",
    **options: Unpack[Options],
) -> Multiaxial:
    """Find the critical plane and the life from strain gauges. This is `wingwear multiaxial`.

    The method is that of Okur (2015, section 3.2). `sources`, `aircraft` and the options are those
    of `read`. The gauges are in microstrain: either the three of a `rosette`, at `angles` of 0, 45
    and 90 degrees unless given, or one of `normal` strain and one of engineering `shear` strain.

    `material` names a `[materials]` section of the aircraft file, if it has several. Planes are
    tried every `step` degrees. A `mission` file weights the logs by flight condition, and without
    one the logs together are one mission. `output` is a page of plots to write.

    Returns the `damage` of one mission by each criterion, the `governing` one, which has the
    shortest life, and whether the loading is `proportional`.

    >>> found = ww.multiaxial.analyse("gauges.csv", "steel.toml", normal="axial", shear="torsion")
    >>> found.proportional, found.damage["fatemi-socie"] > 0
    (False, True)
    """
    gauges = Gauges.of(rosette, angles, normal, shear)
    checks.number("step", step, 0.5, 45)
    reading.refuse(options, ["column", "imu"], "on gauges that are picked by name")
    outputs.check_early(output, outputs.PAGES)
    aircraft = aircraft_of(sources, aircraft)
    constants = aircraft.material(material)
    typical = None if mission is None else schema.load(Mission, checks.path("mission", mission))
    take = partial(gauges.read, material=constants, mission=typical)
    flights = read_signals(
        sources, aircraft, options, take, lambda each: each.counting_raw(gauges.names[0])
    )
    histories, warnings = [], list(flights.warnings)
    for source, of_a_log in flights.by_log():
        flown, notes = zip(*of_a_log, strict=True)
        histories.append(history := History(*map(np.hstack, zip(*flown, strict=True))))
        warnings += warnings_about(source, (note for each in notes for note in each))
        warnings += left_out_of_mission(source, history.time, history.conditions)
    search = planes.search(histories, constants, step, typical, warnings)
    warnings += validity.warnings_of(search, constants)
    found = Multiaxial(
        search,
        aircraft,
        constants,
        gauges,
        warnings=warnings,
        errors=flights.errors,
        inputs=[*flights.inputs, *([] if mission is None else [Path(mission)])],
    )
    if output is not None:
        found.to_html(output, command)
    return found
