"""The sections of the aircraft file that are about the whole airframe, and not about one part."""

import datetime
import math
import re
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from wingwear.schema import NotNegative, Number, Positive, Section

AN_ID = re.compile(r"[0-9a-f]*(\.\d*)?", re.IGNORECASE)  # of a flight or a record, or its start
Slope = Annotated[Number, Field(ge=1, le=30)]
_LIGHTEST_SHARE = 0.25  # of its usual mass; no aircraft flies with less


class Wing(Section):
    """The `[wing]` section. Speeds are equivalent airspeeds, in m/s."""

    span_m: Positive | None = None
    area_m2: Positive | None = None
    mass_kg: NotNegative = 0  # with all that it carries, which relieves its root
    lift_slope: Annotated[Number, Field(ge=1, le=7)] | None = None  # for each radian
    stall_speed: Positive | None = None
    cruise_speed: Positive | None = None
    dive_speed: Positive | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        speeds = [each for each in (self.stall_speed, self.cruise_speed, self.dive_speed) if each]
        if speeds != sorted(speeds):
            raise ValueError("stall_speed, cruise_speed and dive_speed must rise in that order")
        if self.span_m and self.area_m2 and not 1 <= self.span_m**2 / self.area_m2 <= 60:
            raise ValueError("no wing has that span for its area. They are in m and in m2")
        return self

    @property
    def slope(self) -> float | None:
        """The lift slope as it is given, or else by Prandtl's lifting line for an elliptic wing."""
        if self.lift_slope or not (self.span_m and self.area_m2):
            return self.lift_slope
        aspect_ratio = self.span_m**2 / self.area_m2
        return 2 * math.pi * aspect_ratio / (aspect_ratio + 2)


class UsageKeys(Section):
    """The `[usage]` section, which gives a life with no stress and no material."""

    reference: str | None = None  # any source of flights, an array, or a published spectrum's name
    tag: str | None = None  # these two choose among the reference's flights
    until: datetime.date | None = None
    slopes: Annotated[tuple[Slope, ...], Field(min_length=1, max_length=5)] | None = None
    ground_load: Number | None = None
    life_hours: Positive | None = None  # declared for flying like the reference's
    earlier_hours: NotNegative = 0  # before the first record, which count as the reference's

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        given = self.model_fields_set & {"tag", "until", "slopes", "ground_load"}
        if given and not self.reference:
            raise ValueError(f"{min(given)} has no effect without a reference")
        return self


class Schedule(Section):
    """An `[inspections.NAME]` section. It falls due at whichever interval ends first."""

    every_hours: Positive | None = None
    every_equivalent_hours: Positive | None = None
    every_flights: Annotated[int, Field(ge=1, strict=True)] | None = None
    every_days: Annotated[int, Field(ge=1, le=36_500, strict=True)] | None = None
    crack: str | None = None  # the part whose crack sets an interval in hours
    last_done: datetime.date | None = None  # if no store has its sign-off
    earlier_hours: NotNegative = 0  # since it was last done, and before the first record

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if not self.model_fields_set - {"last_done", "earlier_hours"}:
            raise ValueError(
                "it needs every_hours, every_equivalent_hours, every_flights, every_days or crack"
            )
        return self


class Airframe(Section):
    mass_kg: Annotated[Number, Field(ge=0.01, le=100_000)] | None = None
    wing: Wing = Wing()
    usage: UsageKeys | None = None
    inspections: dict[str, Schedule] = Field(default_factory=dict)

    def can_weigh(self, kg: float) -> bool:
        """Tell whether a flight could have this mass. A slip of its unit would hide its damage."""
        return kg > max(self.wing.mass_kg, _LIGHTEST_SHARE * (self.mass_kg or 0))

    def mass_ratios(self, kg: float) -> tuple[float, float]:
        """Return the least and the most that the wing's load at this mass is, over the usual one.

        The wing's own mass relieves its root, so the load depends on where the difference lies:
        everywhere alike, or in the fuselage alone.
        """
        assert self.mass_kg
        in_fuselage = (kg - self.wing.mass_kg) / (self.mass_kg - self.wing.mass_kg)
        return min(kg / self.mass_kg, in_fuselage), max(kg / self.mass_kg, in_fuselage)

    @field_validator("inspections")
    @classmethod
    def _have_names(cls, schedules: dict[str, Schedule]) -> dict[str, Schedule]:
        for name in filter(AN_ID.fullmatch, schedules):
            raise ValueError(f"{name!r} could be a flight's id. Name it such as {name}-check")
        return schedules

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.mass_kg and self.wing.mass_kg >= self.mass_kg:
            raise ValueError("wing.mass_kg must be less than the whole aircraft's mass_kg")
        for name, each in self.inspections.items():
            if each.every_equivalent_hours and not (self.usage and self.usage.reference):
                raise ValueError(
                    f"inspections.{name}: every_equivalent_hours needs a reference in [usage]"
                )
        return self
