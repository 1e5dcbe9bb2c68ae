"""Mean stress corrections: the fully reversed amplitude that does the same damage.

The forms are those of Dowling, Mechanical Behavior of Materials, chapter 9; Oding's is Augustin's.
A mean at or past the material's strength gives infinity.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from wingwear.arrays import Floats
from wingwear.schema import Positive, Section


def _over(amplitude: Floats, margin: Floats) -> Floats:
    spent = np.where(amplitude > 0, np.inf, 0.0)
    return np.divide(amplitude, margin, out=spent, where=margin > 0)


class NoCorrection(Section):
    model: Literal["none"] = "none"

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return amplitude


class Goodman(Section):
    """Sa / (1 - Sm / Su)."""

    model: Literal["goodman"] = "goodman"
    ultimate: Positive

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return _over(amplitude, 1 - mean / self.ultimate)


class Gerber(Section):
    """Sa / (1 - (Sm / Su)**2), for a tensile mean only."""

    model: Literal["gerber"] = "gerber"
    ultimate: Positive

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return _over(amplitude, 1 - (np.maximum(mean, 0) / self.ultimate) ** 2)


class Soderberg(Section):
    """Sa / (1 - Sm / Sy)."""

    model: Literal["soderberg"] = "soderberg"
    yield_strength: Positive

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return _over(amplitude, 1 - mean / self.yield_strength)


class Morrow(Section):
    """Sa / (1 - Sm / Sf), with the true fracture strength or the fatigue strength coefficient."""

    model: Literal["morrow"] = "morrow"
    fracture_strength: Positive

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return _over(amplitude, 1 - mean / self.fracture_strength)


class Walker(Section):
    """Smax**(1 - gamma) Sa**gamma. A cycle that stays in compression does no damage."""

    model: Literal["walker"] = "walker"
    gamma: Annotated[Positive, Field(le=1)]

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return np.asarray(
            np.maximum(amplitude + mean, 0) ** (1 - self.gamma) * amplitude**self.gamma
        )


class SmithWatsonTopper(Section):
    """sqrt(Smax Sa)."""

    model: Literal["smith-watson-topper", "swt"] = "smith-watson-topper"

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return np.sqrt(np.maximum(amplitude + mean, 0) * amplitude)


class Oding(Section):
    """sqrt(2 Sa (Sa + Sm)).

    Unlike the others it is a maximum stress at R = 0, as its curve must be.
    """

    model: Literal["oding"] = "oding"

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        return np.sqrt(2 * amplitude * np.maximum(amplitude + mean, 0))


Correction = Annotated[
    NoCorrection | Goodman | Gerber | Soderberg | Morrow | Walker | SmithWatsonTopper | Oding,
    Field(discriminator="model"),
]
