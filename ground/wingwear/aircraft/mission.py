"""A typical mission: flight conditions and their durations (Okur 2015, table 3)."""

from fnmatch import fnmatch
from pathlib import PurePath
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from wingwear import text
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.quality import DataWarning
from wingwear.flights.recording import Recording
from wingwear.schema import Number, Positive, Section
from wingwear.tables import units

QUANTITIES = "height", "speed", "load_factor"
FRAME_SECONDS = 1.0
SHORTEST_SECONDS = 2.0  # of a condition in the logs, for it to count as covered
_THIN_SECONDS = 20
# Where logs keep each quantity, and what makes m or m/s of it. Several signals are a vector's
# parts.
_USUAL = {
    "height": {
        "vehicle_local_position.z": -1.0,
        "BARO.Alt": 1.0,
        "GLOBAL_POSITION_INT.relative_alt": 1e-3,
        "height": 1.0,
    },
    "speed": {
        "airspeed.true_airspeed_m_s": 1.0,
        "vehicle_local_position.vx vehicle_local_position.vy": 1.0,
        "ARSP.Airspeed": 1.0,
        "GPS.Spd": 1.0,
        "VFR_HUD.airspeed": 1.0,
        "speed": 1.0,
    },
    "load_factor": {"load_factor": 1.0},
}

Span = tuple[Number, Number] | None


class Condition(Section):
    """Each span holds its lower end and not its upper."""

    minutes: Positive
    height: Span = None
    speed: Span = None
    load_factor: Span = None
    logs: str = "*"  # a pattern, for a condition that was flown in files of its own

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if any((span := getattr(self, name)) and span[0] >= span[1] for name in QUANTITIES):
            raise ValueError("each span must go from low to high")
        return self


class Mission(Section):
    version: Literal[1] = 1
    height: str | None = None  # the signals, if they are not the usual ones
    speed: str | None = None
    load_factor: str | None = None
    conditions: Annotated[dict[str, Condition], Field(min_length=1)]
    sequence: Annotated[tuple[str, ...], Field(max_length=1000)] = ()  # as flown; else as listed

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for name in self.sequence:
            if name not in self.conditions:
                raise ValueError(f"{name} is no condition. {text.suggest(name, self.conditions)}")
        if self.sequence and (unflown := set(self.conditions) - set(self.sequence)):
            raise ValueError(f"the sequence lacks {text.some_of(sorted(unflown))}")
        return self

    def cut(self, recording: Recording, seconds: Floats) -> Integers:
        """The index of the first condition that each sample's second fits, or -1."""
        _, frames = np.unique(np.floor(seconds / FRAME_SECONDS), return_inverse=True)
        means = {
            name: np.bincount(frames, self._quantity(name, recording, seconds))
            / np.bincount(frames)
            for name in QUANTITIES
            if any(getattr(condition, name) for condition in self.conditions.values())
        }
        found = np.full(frames.max() + 1, -1)
        for index, condition in enumerate(self.conditions.values()):
            fits = (found < 0) & fnmatch(PurePath(recording.source).name, condition.logs)
            for name, values in means.items():
                low, high = getattr(condition, name) or (-np.inf, np.inf)
                fits &= (values >= low) & (values < high)
            found[fits] = index
        return found[frames]

    def weights(self, logged_seconds: Floats, warnings: list[DataWarning]) -> Floats:
        """What makes each condition's logged damage that of one mission.

        Names those that lack logs.
        """
        wanted = np.array([60 * condition.minutes for condition in self.conditions.values()])
        covered = logged_seconds >= SHORTEST_SECONDS
        if not covered.any():
            names = text.some_of(list(self.conditions), 10)
            raise InputError(
                f"no log covers any of the mission's conditions: {names}. Check their spans and "
                "units."
            )
        for name, seconds, share in zip(
            self.conditions, logged_seconds, wanted / wanted.sum(), strict=True
        ):
            if seconds < SHORTEST_SECONDS:
                message = (
                    f"no log covers it, so its {text.percent(share)} of the mission adds NO damage"
                )
                warnings.append(DataWarning(f"uncovered {name}", name, message))
            elif seconds < _THIN_SECONDS:
                warnings.append(
                    DataWarning("thin", name, f"only {seconds:.0f} s of the logs cover it")
                )
        return np.where(covered, wanted / np.maximum(logged_seconds, SHORTEST_SECONDS), 0)

    @property
    def seconds(self) -> float:
        return 60 * sum(condition.minutes for condition in self.conditions.values())

    def _quantity(self, name: str, recording: Recording, seconds: Floats) -> Floats:
        if column := getattr(self, name):
            return recording.series(column).at(seconds)
        known = {signal.casefold(): signal for signal in recording.units}
        for signals, factor in _USUAL[name].items():
            if all(signal in known for signal in signals.casefold().split()):
                parts = [recording.series(known[s]).at(seconds) for s in signals.casefold().split()]
                return np.asarray(factor * (parts[0] if len(parts) == 1 else np.hypot(*parts)))
        if name == "load_factor" and (usual := recording.series(None)).unit in units.G_PER_UNIT:
            return usual.at(seconds)
        raise InputError(
            f"{recording.source}: its {name} is not known. "
            f'Name the signal in the mission file, as {name} = "NAME".'
        )
