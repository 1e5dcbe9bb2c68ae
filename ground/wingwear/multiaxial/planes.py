"""Searches the planes through a point of the surface for the one with most damage."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.aircraft.mission import Mission
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.quality import DataWarning
from wingwear.flights.recording import Recording
from wingwear.materials.strain_life import Material
from wingwear.multiaxial import criteria, invariants

INCLINATIONS = 90, 45  # to the surface. Without the second, equal stresses both ways do no damage


@dataclass(frozen=True)
class Gauges:
    columns: tuple[str, ...]  # three of a rosette, or a normal and a shear gauge
    angles: tuple[float, float, float] = (0, 45, 90)

    def stresses(self, recording: Recording, material: Material) -> tuple[Floats, Floats]:
        """The times in flight, and the stresses at them."""
        gauges = [recording.series(column) for column in self.columns]
        if odd := [gauge for gauge in gauges if gauge.unit not in ("", "microstrain")]:
            raise InputError(
                f"{recording.source}: {odd[0].name} is in {odd[0].unit}, and gauges must be in "
                "microstrain."
            )
        seconds = gauges[0].seconds
        strains = 1e-6 * np.array(
            [g.values if np.array_equal(g.seconds, seconds) else g.at(seconds) for g in gauges]
        )
        flying = recording.in_flight(seconds)
        if flying.sum() < 3:
            raise InputError(
                f"{recording.source}: it has no samples in flight. --whole takes them all."
            )
        if np.abs(strains).max() < 1e-7:
            recording.note(
                "strain", "its gauges read under 0.1: they are taken as microstrain, not strain"
            )
        if len(gauges) == 2:
            return seconds[flying], material.from_shaft(*strains[:, flying])
        return seconds[flying], material.from_rosette(strains[:, flying], self.angles)


@dataclass(frozen=True)
class Search:
    angles: Floats  # of each plane's normal from the first gauge, in degrees
    damage: dict[str, Floats]  # in one mission, by criterion: a row for each inclination
    sines: float | None
    dang_van: float | None
    nonproportionality: float
    mission_hours: float
    path: Floats  # some of the stresses, to draw

    def critical(self, criterion: str) -> tuple[float, int, float]:
        """The plane's angle and inclination, and its damage. Of equals, the first."""
        damage = self.damage[criterion]
        row, column = np.argwhere(damage >= damage.max() * (1 - 1e-9))[0]
        return float(self.angles[column]), INCLINATIONS[row], float(damage.max())


def on_planes(
    material: Material, stresses: Floats, angles: Floats, cut: Integers, conditions: int
) -> dict[str, Floats]:
    """Each criterion's damage by inclination, angle and condition (Okur eqs. 3.36 and 3.37)."""
    x, y, xy = stresses
    found: dict[str, Floats] = defaultdict(
        lambda: np.zeros((len(INCLINATIONS), len(angles), conditions))
    )
    for at, turn in enumerate(np.radians(2 * angles)):
        normal = (x + y) / 2 + (x - y) / 2 * np.cos(turn) + xy * np.sin(turn)
        shear = xy * np.cos(turn) - (x - y) / 2 * np.sin(turn)
        for row, (slip, stress) in enumerate([(shear, normal), (normal / 2, normal / 2)]):
            strain = (
                (1 + material.poisson) * stress - material.poisson * (x + y)
            ) / material.modulus
            for name, places, damages in criteria.on_plane(
                material, slip, stress, strain, opens=not row
            ):
                found[name][row, at] = _by_condition(cut[places], damages, conditions)
    return found


def search(
    recordings: Iterable[Recording],
    gauges: Gauges,
    material: Material,
    step: float,
    mission: Mission | None,
    warnings: list[DataWarning],
) -> Search:
    """With no mission, the logs together are one."""
    angles, conditions = np.arange(0, 180, step), len(mission.conditions) if mission else 1
    damage: dict[str, Floats] = defaultdict(lambda: np.zeros(1))
    logged, sines, histories = np.zeros(conditions), np.zeros(conditions), []
    for recording in recordings:
        seconds, stresses = gauges.stresses(recording, material)
        cut = mission.cut(recording, seconds) if mission else np.zeros(len(seconds), np.int64)
        logged += _by_condition(cut, np.full(len(cut), np.median(np.diff(seconds))), conditions)
        for name, found in on_planes(material, stresses, angles, cut, conditions).items():
            damage[name] = damage[name] + found
        if material.sines is not None:
            places, damages = invariants.sines(material, material.sines, stresses)
            sines += _by_condition(cut[places], damages, conditions)
        histories.append(stresses)
    if not histories:
        raise InputError("the sources hold no logs. Check the paths.")
    stresses = np.hstack(histories)
    weights = mission.weights(logged, warnings) if mission else np.ones(1)
    spread = invariants.nonproportionality(stresses)
    if (peak := invariants.von_mises(stresses).max()) > material.yield_strength:
        warnings.append(
            DataWarning(
                "yield",
                "the gauges",
                f"they imply {text.figure(peak)} MPa, past yield, and stresses are taken as "
                "elastic",
            )
        )
    if spread > invariants.PROPORTIONAL:
        warnings.append(
            DataWarning(
                "proportional",
                "the loading",
                "it is not proportional, so do not rely on sines, morrow or manson-halford",
            )
        )
    return Search(
        angles,
        {name: by_condition @ weights for name, by_condition in damage.items()},
        None if material.sines is None else float(sines @ weights),
        material.dang_van and invariants.dang_van(*material.dang_van, stresses),
        spread,
        (mission.seconds if mission else logged.sum()) / 3600,
        stresses[:, :: stresses.shape[1] // 4000 + 1],
    )


def _by_condition(cut: Integers, amounts: Floats, conditions: int) -> Floats:
    return np.bincount(cut + 1, amounts, conditions + 1)[1:].astype(np.float64)
