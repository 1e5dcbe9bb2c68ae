"""Geometry factors Y of cracks, where K = Y S sqrt(pi a).

The formulas are from Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook.
"""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from wingwear.arrays import Floats
from wingwear.schema import NotNegative, Positive, Section

_WIDEST = 0.95  # of the room that a crack has; the formulas run to infinity beyond
_LONGEST_MM = 10_000.0


class WidePlate(Section):
    """A through crack of length 2a."""

    model: Literal["wide-plate"] = "wide-plate"

    def span_mm(self) -> tuple[float, float]:
        return 0, _LONGEST_MM

    def factor(self, length_mm: Floats) -> Floats:
        return np.ones_like(length_mm)


class CentreCrack(Section):
    """A crack of length 2a in the middle of a strip, by Feddersen's secant formula."""

    model: Literal["centre-crack", "center-crack"] = "centre-crack"
    width_mm: Positive

    def span_mm(self) -> tuple[float, float]:
        return 0, _WIDEST * self.width_mm / 2

    def factor(self, length_mm: Floats) -> Floats:
        return np.cos(np.pi * length_mm / self.width_mm) ** -0.5


class EdgeCrack(Section):
    """A crack of length a at the edge of a strip under tension, by Tada's formula."""

    model: Literal["edge-crack"] = "edge-crack"
    width_mm: Positive

    def span_mm(self) -> tuple[float, float]:
        return 0, _WIDEST * self.width_mm

    def factor(self, length_mm: Floats) -> Floats:
        share = length_mm / self.width_mm
        angle = np.pi * share / 2
        series = 0.752 + 2.02 * share + 0.37 * (1 - np.sin(angle)) ** 3
        return np.asarray(np.sqrt(np.tan(angle) / angle) * series / np.cos(angle))


class Hole(Section):
    """One or two through cracks, of length a from the edge of an open hole in a wide plate."""

    model: Literal["hole"] = "hole"
    diameter_mm: Positive
    cracks: Literal[1, 2] = 1

    def span_mm(self) -> tuple[float, float]:
        return 0, _LONGEST_MM

    def factor(self, length_mm: Floats) -> Floats:
        s = length_mm / (self.diameter_mm / 2 + length_mm)
        if self.cracks == 2:
            return 0.5 * (3 - s) * (1 + 1.243 * (1 - s) ** 3)
        return (1 + 0.2 * (1 - s) + 0.3 * (1 - s) ** 6) * (
            2.243 - 2.64 * s + 1.352 * s**2 - 0.248 * s**3
        )


class FactorTable(Section):
    """Straight lines between the user's own factors, which are never extrapolated."""

    model: Literal["table"] = "table"
    lengths_mm: Annotated[tuple[NotNegative, ...], Field(min_length=2)]
    factors: tuple[Positive, ...]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if len(self.factors) != len(self.lengths_mm) or any(
            a >= b for a, b in pairwise(self.lengths_mm)
        ):
            raise ValueError("lengths_mm must rise, and have a factor each")
        return self

    def span_mm(self) -> tuple[float, float]:
        return self.lengths_mm[0], self.lengths_mm[-1]

    def factor(self, length_mm: Floats) -> Floats:
        return np.interp(length_mm, self.lengths_mm, self.factors)


Geometry = Annotated[
    WidePlate | CentreCrack | EdgeCrack | Hole | FactorTable, Field(discriminator="model")
]
