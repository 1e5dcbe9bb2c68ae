"""From strain gauges to the stresses of a flight."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wingwear import checks, text
from wingwear.aircraft.mission import Mission
from wingwear.arrays import Floats
from wingwear.errors import InputError, OptionError
from wingwear.flights.conditions import conditions_at
from wingwear.flights.recording import Recording
from wingwear.flights.signal import Signal
from wingwear.flights.stuck import Stuck
from wingwear.materials.strain_life import Material
from wingwear.multiaxial.planes import History
from wingwear.warning import Kind, Note

_USUAL_ANGLES = 0.0, 45.0, 90.0
_LEAST_MICROSTRAIN = 10  # a strain in percent, in mm/m or in mV/V stays below this
_MOST_LACKING = 0.02  # of the samples, for gauges that are not logged together


@dataclass(frozen=True)
class Gauges:
    """The three gauges of a rosette, or one of normal and one of engineering shear strain."""

    names: Sequence[str]
    angles: tuple[float, float, float] | None  # of a rosette, in degrees

    @classmethod
    def of(
        cls,
        rosette: Sequence[str | int] | None,
        angles: Sequence[float] | None,
        normal: str | int | None,
        shear: str | int | None,
    ) -> "Gauges":
        normal, shear = checks.column("normal", normal), checks.column("shear", shear)
        names = checks.columns("rosette", rosette)
        if normal and shear and not names:
            checks.not_given("without `rosette=`", angles=angles)
            return cls((normal, shear), None)
        first, second, third = checks.so_many("angles", angles, 3) or _USUAL_ANGLES
        if normal or shear or len(names) != 3 or len(set(names)) != 3:
            raise OptionError(
                "give either the three gauges of `rosette=`, or `normal=` and `shear=`."
            )
        for angle in first, second, third:
            checks.number("angles", angle, -360, 360)
        return cls(tuple(names), (first, second, third))

    @property
    def assumption(self) -> str:
        if self.angles:
            places = (f"{name} at {at:g}" for name, at in zip(self.names, self.angles, strict=True))
            return f"The gauges are in microstrain: {', '.join(places)} degrees."
        normal, shear = self.names
        return (
            f"The gauges are in microstrain: {normal} along a shaft with no hoop stress, and "
            f"{shear} in engineering shear, which is twice what one gauge at 45 degrees reads."
        )

    def read(
        self, recording: Recording, material: Material, mission: Mission | None
    ) -> tuple[History, list[Note]]:
        signals = [recording.load(name) for name in self.names]
        if odd := [each for each in signals if each.unit not in ("", "microstrain")]:
            raise InputError(
                f"{recording.source}: {odd[0].name} is in {odd[0].unit}, "
                "and gauges must be in microstrain."
            )
        if len(time := signals[0].time) < 3:
            raise InputError(
                f"{recording.source}: it has no samples in flight. `whole=True` takes them all."
            )
        time, notes = self._while_all_work(time, recording)
        strains = 1e-6 * np.array(
            [each.values if np.array_equal(each.time, time) else each.at(time) for each in signals]
        )
        stresses = (
            material.from_rosette(strains, self.angles)
            if self.angles
            else material.from_shaft(*strains)
        )
        conditions = (
            conditions_at(time, mission, recording) if mission else np.zeros(len(time), np.int64)
        )
        return History(time, stresses, conditions), [*self._notes(signals), *notes]

    def _while_all_work(self, time: Floats, recording: Recording) -> tuple[Floats, list[Note]]:
        """Leave out the times at which a gauge is stuck. One that never moves may have no load."""
        unfiltered = (recording.load(name, filtered=False) for name in self.names)
        stuck = [Stuck(each) for each in unfiltered if np.ptp(each.values)]
        for each in stuck:
            time = time[~each.at(time)]
        if len(time) < 3:
            raise InputError(f"{recording.source}: its gauges never all work at once. Check them.")
        return time, [note for each in stuck for note in each.notes()]

    def _notes(self, signals: list[Signal]) -> Iterator[Note]:
        if max(np.abs(each.values).max() for each in signals) < _LEAST_MICROSTRAIN:
            message = (
                f"its gauges read under {_LEAST_MICROSTRAIN}, and are taken as microstrain. If "
                "they are in another unit, give `gain=`"
            )
            yield Kind.DOUBTFUL_UNIT, message
        for each in signals if self.angles else []:  # a shaft may well have no torsion
            if not np.ptp(each.values):
                yield Kind.SENSOR_FAULT, f"{each.name} does not vary, so it may be broken"
        fullest = max(signals, key=lambda each: len(each.time))
        for each in signals:
            lacking = len(fullest.time) - len(each.time)
            has_own_clock = lacking and not np.isin(each.time, fullest.time).all()
            if lacking > (_MOST_LACKING * len(fullest.time) if has_own_clock else 0):
                message = (
                    f"{each.name} has {text.plural(lacking, 'sample')} fewer than {fullest.name}, "
                    "so peaks may be lost"
                )
                yield Kind.MISSING_SAMPLES, message
