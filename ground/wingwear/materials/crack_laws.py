"""Growth laws, as the aircraft file gives them. `crack_rate.rate` holds their equations."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from wingwear.arrays import Floats
from wingwear.materials import crack_rate
from wingwear.schema import NotNegative, Positive, Section

# The metres in each system's unit of growth, and the MPa sqrt(m) in its unit of K.
UNITS = {
    "m, MPa sqrt(m)": (1, 1),
    "mm, MPa sqrt(m)": (1e-3, 1),
    "mm, MPa sqrt(mm)": (1e-3, 1000**-0.5),
    "in, ksi sqrt(in)": (0.0254, 6.894757 * 0.0254**0.5),
}
_LIKELY_RATES = 3e-11, 3e-5  # m a cycle at 10 MPa sqrt(m): steels are near 1e-8, aluminium 1e-7
Exponent = Annotated[Positive, Field(le=20)]


class _Law(Section):
    units: Literal["m, MPa sqrt(m)", "mm, MPa sqrt(m)", "mm, MPa sqrt(mm)", "in, ksi sqrt(in)"]
    c: Positive
    n: Exponent
    toughness: Positive | None = None  # Kc
    threshold: NotNegative = 0  # of the range of K

    @model_validator(mode="after")
    def _is_possible(self, info: ValidationInfo) -> Self:
        if (info.context or {}).get("units_are_known"):
            return self
        if self.toughness and self.threshold >= self.toughness:
            raise ValueError("threshold must be below toughness")
        if self.toughness and not 1 < self.toughness * self.k_unit < 400:
            raise ValueError("no structural material has that toughness in those units")
        constants = self.constants()
        constants[crack_rate.THRESHOLD] = 0
        k = min(10, constants[crack_rate.TOUGHNESS] / 3)
        rate = crack_rate.rate(constants, k, 0.0) * (10 / k) ** self.n
        if not _LIKELY_RATES[0] < rate < _LIKELY_RATES[1]:
            raise ValueError(
                f"it grows {rate:.1e} m a cycle at 10 MPa sqrt(m), as no metal does. Check its "
                "units"
            )
        return self

    @property
    def k_unit(self) -> float:
        return float(UNITS[self.units][1])

    def constants(self) -> Floats:
        """Return the constants in m and MPa, in the order that the kernels expect."""
        constants = np.zeros(crack_rate.CONSTANTS)
        constants[[crack_rate.C, crack_rate.N]] = self._coefficient(self.c, self.n), self.n
        constants[crack_rate.TOUGHNESS] = (self.toughness or math.inf) * self.k_unit
        constants[crack_rate.THRESHOLD] = self.threshold * self.k_unit
        return constants

    def _coefficient(self, c: float, power_of_k: float) -> float:
        return float(c * UNITS[self.units][0] / self.k_unit**power_of_k)


class Paris(_Law):
    model: Literal["paris"] = "paris"


class Walker(_Law):
    model: Literal["walker"] = "walker"
    gamma: Annotated[Positive, Field(le=1)]

    def constants(self) -> Floats:
        constants = super().constants()
        constants[[crack_rate.LAW, crack_rate.P]] = crack_rate.WALKER, self.gamma
        return constants


class Forman(_Law):
    model: Literal["forman"] = "forman"
    toughness: Positive

    def constants(self) -> Floats:
        constants = super().constants()
        constants[[crack_rate.LAW, crack_rate.C]] = (
            crack_rate.FORMAN,
            self._coefficient(self.c, self.n - 1),
        )
        return constants


class Closure(_Law):
    """Augustin's. `fast_c` and `fast_n` give the branch near fracture, and need the toughness."""

    model: Literal["closure"] = "closure"
    fast_c: NotNegative = 0
    fast_n: Exponent = 1

    def constants(self) -> Floats:
        if self.fast_c and not self.toughness:
            raise ValueError("fast_c needs toughness")
        constants = super().constants()
        fast_c = self._coefficient(self.fast_c, self.fast_n - 1)
        constants[[crack_rate.LAW, crack_rate.P, crack_rate.Q]] = (
            crack_rate.CLOSURE,
            fast_c,
            self.fast_n,
        )
        return constants


class Nasgro(_Law):
    model: Literal["nasgro"] = "nasgro"
    toughness: Positive
    p: NotNegative
    q: NotNegative
    alpha: Annotated[Positive, Field(ge=1, le=3)] = (
        1.5  # the constraint: plane stress to plane strain
    )
    stress_over_flow: Annotated[Positive, Field(lt=1)] = 0.3

    def constants(self) -> Floats:
        constants = super().constants()
        alpha, ratio = self.alpha, self.stress_over_flow
        # Newman (1984), the first two coefficients of the opening function.
        a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi / 2 * ratio) ** (1 / alpha)
        a1 = (0.415 - 0.071 * alpha) * ratio
        places = [crack_rate.LAW, crack_rate.P, crack_rate.Q, crack_rate.A0, crack_rate.A1]
        constants[places] = crack_rate.NASGRO, self.p, self.q, a0, a1
        return constants


Law = Annotated[Paris | Walker | Forman | Closure | Nasgro, Field(discriminator="model")]
