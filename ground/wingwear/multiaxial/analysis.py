"""`analyse`: from strain gauges to the critical plane and the life."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft
from wingwear.aircraft.mission import Mission
from wingwear.errors import InputError, OptionError
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources, aircraft_of
from wingwear.fleet.signals import read_signals
from wingwear.flights import options as reading
from wingwear.flights.conditions import conditions_at
from wingwear.flights.options import Options
from wingwear.flights.recording import Recording
from wingwear.life.part_life import hours_to_do
from wingwear.materials.strain_life import Material
from wingwear.multiaxial import invariants, planes
from wingwear.multiaxial.planes import History, Search
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import DataWarning, Kind

_ANGLES = 0.0, 45.0, 90.0


@result
class Multiaxial(Result):
    search: Search
    aircraft: Aircraft

    @property
    def damage(self) -> dict[str, float]:
        return {name: damage for name, (_, _, damage) in self._critical().items()}

    @property
    def proportional(self) -> bool:
        return self.search.nonproportionality <= invariants.PROPORTIONAL

    def to_html(self, path: AnyPath, command: str = "") -> None:
        from wingwear.report.multiaxial import write_multiaxial

        write_multiaxial(self, outputs.checked(path, outputs.PAGES, self.inputs), command)

    def table(self) -> TextTable:
        rows = [
            [
                "criterion",
                "plane",
                "to the surface",
                "damage a mission",
                "life, missions",
                "life, h",
            ]
        ]
        for name, (angle, inclination, damage) in self._critical().items():
            plane = ["-", "-"] if angle is None else [f"{angle:g} deg", f"{inclination} deg"]
            missions = hours_to_do(1, damage)
            figures = damage, missions, missions * self.search.mission_hours
            rows.append([name, *plane, *map(text.figure, figures)])
        return TextTable(rows, "<>")

    def _critical(self) -> dict[str, tuple[float | None, int | None, float]]:
        """Sines' criterion has no plane."""
        search = self.search
        sines = {} if search.sines is None else {"sines": (None, None, search.sines)}
        return {**{name: search.critical(name) for name in search.damage}, **sines}

    def _figures(self) -> dict[str, Any]:
        search = self.search
        criteria = {
            name: {
                "angle": angle,
                "inclination": inclination,
                "damage": damage,
                "missions": hours_to_do(1, damage),
                "by_angle": search.damage[name].max(axis=0) if name in search.damage else None,
            }
            for name, (angle, inclination, damage) in self._critical().items()
        }
        return {
            "criteria": criteria,
            "angles": search.angles,
            "mission_hours": search.mission_hours,
            "proportional": self.proportional,
            "nonproportionality": search.nonproportionality,
            "dang_van": search.dang_van,
        }

    def _summary(self) -> Iterator[Block]:
        search = self.search
        yield from (self.table(), "")
        hours = text.figure(search.mission_hours)
        yield f"A mission lasts {hours} h. Lives have no scatter factor."
        yield f"The loading is {'' if self.proportional else 'not '}proportional."
        if search.dang_van:
            yield f"Dang Van's safety factor is {text.figure(search.dang_van)}."


def analyse(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    rosette: tuple[str, str, str] | None = None,
    angles: tuple[float, float, float] | None = None,
    normal: str | None = None,
    shear: str | None = None,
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

    Returns the `damage` of one mission by each criterion, and whether the loading is
    `proportional`.

    >>> found = ww.multiaxial.analyse("gauges.csv", "steel.toml", normal="axial", shear="torsion")
    >>> found.proportional, found.damage["fatemi-socie"] > 0
    (False, True)
    """
    gauges = _gauges(rosette, angles, normal, shear)
    checks.number("step", step, 0.5, 45)
    reading.refuse(options, ["column", "imu"], "on gauges that are picked by name")
    outputs.check_early(output, outputs.PAGES)
    aircraft = aircraft_of(sources, aircraft)
    constants = aircraft.material(material)
    typical = None if mission is None else schema.load(Mission, mission)
    take = partial(
        _history, gauges=gauges, angles=angles or _ANGLES, material=constants, mission=typical
    )
    flights = read_signals(
        sources, aircraft, options, take, lambda each: each.counting_raw(gauges[0])
    )
    histories, warnings = [], list(flights.warnings)
    for source, of_a_log in flights.by_log():
        histories.append(History(*map(np.hstack, zip(*of_a_log, strict=True))))
        if np.abs(histories[-1].stresses).max() < 1e-7 * constants.modulus:
            message = "its gauges read under 0.1: they are taken as microstrain, not strain"
            warnings.append(DataWarning(Kind.DOUBTFUL_UNIT, source, message))
    found = Multiaxial(
        planes.search(histories, constants, step, typical, warnings),
        aircraft,
        warnings=warnings,
        errors=flights.errors,
        inputs=[*flights.inputs, *([] if mission is None else [Path(mission)])],
    )
    if output is not None:
        found.to_html(output, command)
    return found


def _gauges(
    rosette: Sequence[str] | None,
    angles: Sequence[float] | None,
    normal: str | None,
    shear: str | None,
) -> Sequence[str]:
    if normal and shear and not rosette:
        checks.not_given("without `rosette=`", angles=angles)
        return normal, shear
    if normal or shear or not rosette or len(rosette) != 3 or len(angles or _ANGLES) != 3:
        raise OptionError("give either the three gauges of `rosette=`, or `normal=` and `shear=`.")
    for angle in angles or ():
        checks.number("angles", angle, -360, 360)
    return rosette


def _history(
    recording: Recording,
    gauges: Sequence[str],
    angles: tuple[float, float, float],
    material: Material,
    mission: Mission | None,
) -> History:
    signals = [recording.load(name) for name in gauges]
    if odd := [each for each in signals if each.unit not in ("", "microstrain")]:
        raise InputError(
            f"{recording.source}: {odd[0].name} is in {odd[0].unit}, "
            "and gauges must be in microstrain."
        )
    if len(time := signals[0].time) < 3:
        raise InputError(
            f"{recording.source}: it has no samples in flight. `whole=True` takes them all."
        )
    strains = 1e-6 * np.array(
        [each.values if np.array_equal(each.time, time) else each.at(time) for each in signals]
    )
    stresses = (
        material.from_shaft(*strains)
        if len(gauges) == 2
        else material.from_rosette(strains, angles)
    )
    conditions = (
        conditions_at(time, mission, recording) if mission else np.zeros(len(time), np.int64)
    )
    return History(time, stresses, conditions)
