"""A part of an aircraft: how load becomes stress in it, its material, and where it has been."""

import datetime
import hashlib
import json
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from wingwear import schema
from wingwear.aircraft.crack import Crack
from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.materials.mean_stress import Correction, NoCorrection
from wingwear.materials.sn import Curve, Tabulated
from wingwear.materials.specimens import Specimens
from wingwear.materials.strength import Strength, Tests
from wingwear.rainflow import unbinned
from wingwear.rainflow.scale import Scale
from wingwear.schema import NotNegative, Number, Section

_SOONEST_FAILURE = 0.5  # cycles: a half cycle can do no more than break the part


class Fitting(Section):
    """From this date (UTC) the part is on this aircraft. With `removed`, it is on none."""

    date: datetime.date
    aircraft: str | None = None  # the file's own, if none
    removed: bool = False


class _Material(Section):
    """The keys of a part that its tests need. The curve may be left to them."""

    tests: Tests
    sn: Curve | None = None
    mean_stress: Correction = NoCorrection()


class Part(Section):
    """A `[parts.NAME]` section. docs/aircraft-file.md describes its keys. Stresses are in MPa."""

    channel: str = "nz"
    stress_per_unit: Number  # MPa
    stress_at_zero: Number = 0
    scatter_factor: Annotated[Number, Field(ge=1)] = 1
    sn: Curve
    mean_stress: Correction = NoCorrection()
    ground_load: Number | None = None
    earlier_hours: NotNegative = 0
    earlier_damage: NotNegative | None = None
    fitted: tuple[Fitting, ...] = ()
    retired: datetime.date | None = None
    crack: Crack | None = None
    tests: Tests | None = None
    _strength: Strength | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if not self.stress_per_unit:
            raise ValueError("stress_per_unit must not be 0")
        has_means = isinstance(self.sn, Tabulated) and (
            len(self.sn.curves) > 1 or self.sn.curves[0].mean
        )
        if has_means and self.mean_stress.model != "none":
            raise ValueError(
                "its curves hold the effect of mean stress already; remove mean_stress"
            )
        strength = getattr(self.mean_stress, "ultimate", np.inf)
        if getattr(self.sn, "amplitude", 0) > strength and getattr(self.sn, "cycles", 0) >= 100:
            raise ValueError("its S-N amplitude is above its ultimate strength. Both are in MPa")
        dates = [fitting.date for fitting in self.fitted] + ([self.retired] if self.retired else [])
        if not all(earlier < later for earlier, later in pairwise(dates)):
            raise ValueError("the dates of fitted, and then retired, must be in order")
        return self

    @property
    def strength(self) -> Strength | None:
        """What its tests show, if it names any. Its damage is then that on their working curve."""
        return self._strength

    @property
    def working_factor(self) -> float:
        return self._strength.factor if self._strength else 1.0

    def digest(self, with_strength: bool) -> str:
        """Return a digest of whatever turns its loads into amplitudes, and those into damage.

        Stores and virtual gauges keep this, so it must never change for a part that has not.
        """
        keys = ["channel", "stress_per_unit", "stress_at_zero", "mean_stress"]
        keys += ["sn", "ground_load"] if with_strength else []
        told = self.model_dump(include=set(keys), exclude_defaults=True)
        told |= {"correction": self.mean_stress.model}
        told |= {"factor": self.working_factor} if with_strength else {}
        rounded = json.loads(json.dumps(told), parse_float=lambda x: f"{float(x):.5g}")
        return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]

    def stress(self, load: Floats) -> Floats:
        return self.stress_at_zero + self.stress_per_unit * load

    def cycles_to_failure(self, one: Floats, other: Floats) -> Floats:
        """Return the life of cycles between two stresses, on the working curve."""
        amplitude, mean = self.curve_entry(one, other)
        return self.median_cycles(amplitude / self.working_factor, mean)

    def median_cycles(self, amplitude: Floats, mean: Floats) -> Floats:
        return np.maximum(self.sn.cycles_to_failure(amplitude, mean), _SOONEST_FAILURE)

    def from_the_ground(self, loads: Floats) -> Floats:
        """Begin and end each row of loads, which is one flight, at the ground load, if any."""
        ends = [(0, 0)] * (loads.ndim - 1) + [(1, 1)]
        return (
            loads
            if self.ground_load is None
            else np.pad(loads, ends, constant_values=self.ground_load)
        )

    def damage_of(self, loads: Floats) -> tuple[float, float]:
        """Return Miner's sum of one flight's samples, and how much of it is beyond the S-N data."""
        loads = self.from_the_ground(loads)
        ranges, stress = unbinned.rainflow(loads), self.stress(loads)
        ends = stress[ranges.first], stress[ranges.second]
        damages = ranges.cycles / self.cycles_to_failure(*ends)
        return float(damages.sum()), float(damages[self._is_extrapolated(*ends)].sum())

    def n_array(self, scale: Scale, widening: float = 0) -> Floats:
        """Return each cell's cycles to failure, with its range widened by so many load levels."""
        high, low = _ends(scale, widening)
        return self.cycles_to_failure(self.stress(high), self.stress(low))

    def extrapolated_cells(self, scale: Scale) -> Flags:
        high, low = _ends(scale, 0)
        return self._is_extrapolated(self.stress(high), self.stress(low))

    def _is_extrapolated(self, one: Floats, other: Floats) -> Flags:
        amplitude, mean = self.curve_entry(one, other)
        return self.sn.is_extrapolated(amplitude / self.working_factor, mean)

    def curve_entry(self, one: Floats, other: Floats) -> tuple[Floats, Floats]:
        """Return the amplitude and the mean at which the S-N curve is read for two stresses."""
        mean = (one + other) / 2
        return np.minimum(self.mean_stress.equivalent(np.abs(one - other) / 2, mean), 1e30), mean


def read_part(table: object, name: str, source: str, folder: Path) -> Part:
    """Check a part's section of the aircraft file, and fit its tests, whose file is in `folder`."""
    where = source, "parts", name
    if not (isinstance(table, dict) and "tests" in table):
        return schema.check(Part, table, *where)
    if isinstance(table["tests"], str):
        table = {**table, "tests": {"file": table["tests"]}}
    material = {key: table[key] for key in _Material.model_fields if key in table}
    given = schema.check(_Material, material, *where)
    path = given.tests.file and folder / given.tests.file
    specimens = Specimens.read(path) if path else Specimens.none()
    try:
        strength = Strength.of(specimens, given.tests, given.sn, given.mean_stress)
    except InputError as error:
        raise InputError(f"{source}: parts.{name}.tests: {error}") from None
    part = schema.check(Part, {**table, "sn": strength.curve}, *where)
    part._strength = strength
    return part


def _ends(scale: Scale, widening: float) -> tuple[Floats, Floats]:
    high = np.maximum.outer(scale.loads, scale.loads) + widening * scale.step / 2
    low = np.minimum.outer(scale.loads, scale.loads) - widening * scale.step / 2
    return np.where(high - low > 1e-9 * scale.step, high, low), low
