"""A typical mission: flight conditions and their durations (Okur 2015, table 3)."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.schema import Number, Positive, Section
from wingwear.warning import DataWarning, Kind

QUANTITIES = "height", "speed", "load_factor"
SHORTEST_SECONDS = 2.0  # of a condition in the logs, for it to count as covered
_THIN_SECONDS = 20

Span = tuple[Number, Number] | None


class Condition(Section):
    """A flight condition. Each span includes its lower end, and not its upper end."""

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

    def weights(self, logged_seconds: Floats, warnings: list[DataWarning]) -> Floats:
        """Return the factor that turns each condition's logged damage into that of one mission.

        A condition that no log covers gets a factor of 0, and a warning.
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
                warnings.append(DataWarning(Kind.UNCOVERED_CONDITION, name, message))
            elif seconds < _THIN_SECONDS:
                warnings.append(
                    DataWarning(Kind.MISSION, name, f"only {seconds:.0f} s of the logs cover it")
                )
        return np.where(covered, wanted / np.maximum(logged_seconds, SHORTEST_SECONDS), 0)

    @property
    def seconds(self) -> float:
        return 60 * sum(condition.minutes for condition in self.conditions.values())
