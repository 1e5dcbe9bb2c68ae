"""S-N curves: the cycles to failure at a stress amplitude."""

from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from wingwear.arrays import Flags, Floats
from wingwear.schema import NotNegative, Number, Positive, Section

DEFAULT_SLOPE = 5.0  # of the Basquin line that stands in where no material is given


class _Curve(Section):
    tested_cycles: tuple[Positive, Positive] | None = None  # the span of lives that tests support

    @abstractmethod
    def cycles_to_failure(self, amplitude: Floats, mean: Floats) -> Floats: ...

    @property
    def has_tested_span(self) -> bool:
        return bool(self.tested_cycles) or isinstance(self, Tabulated)

    def is_extrapolated(self, amplitude: Floats, mean: Floats) -> Flags:
        if not self.tested_cycles:
            return np.zeros(np.shape(amplitude), bool)
        shortest, longest = sorted(self.tested_cycles)
        cycles = self.cycles_to_failure(amplitude, mean)
        return (cycles < shortest) | (cycles > longest)


class Basquin(_Curve):
    """N = cycles (amplitude / S)**slope (Basquin 1910).

    Past `knee_cycles` it goes on with `slope_after_knee`, or without one is flat: the knee is then
    the endurance limit. An amplitude below `endurance_limit` does no damage.
    """

    model: Literal["basquin"] = "basquin"
    amplitude: Positive
    cycles: Positive
    slope: Annotated[Positive, Field(ge=1, le=100)]
    knee_cycles: Positive | None = None
    slope_after_knee: Annotated[Positive, Field(le=200)] | None = None
    endurance_limit: NotNegative = 0

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.slope_after_knee and not (self.knee_cycles and self.slope_after_knee >= self.slope):
            raise ValueError("slope_after_knee needs knee_cycles, and must be at least slope")
        if self.endurance_limit > self.amplitude or self.cycles > (self.knee_cycles or np.inf):
            raise ValueError("amplitude and cycles must lie above the knee and the endurance limit")
        return self

    def cycles_to_failure(self, amplitude: Floats, mean: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            cycles = self.cycles * (self.amplitude / amplitude) ** self.slope
            if knee := self.knee_cycles:
                flatter = knee * (cycles / knee) ** ((self.slope_after_knee or np.inf) / self.slope)
                cycles = np.where(cycles > knee, flatter, cycles)
        return np.where(amplitude < self.endurance_limit, np.inf, cycles)


class Weibull(_Curve):
    """S = limit + (ultimate - limit) / exp((log10 N / alpha)**beta) (Dekker 2018, eq. 2.1)."""

    model: Literal["weibull"] = "weibull"
    endurance_limit: NotNegative
    ultimate_amplitude: Positive
    alpha: Positive
    beta: Positive

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.ultimate_amplitude <= self.endurance_limit:
            raise ValueError("ultimate_amplitude must be above endurance_limit")
        return self

    def amplitude_at(self, cycles: Floats) -> Floats:
        decay = np.exp(-((np.log10(np.maximum(cycles, 1)) / self.alpha) ** self.beta))
        return np.asarray(
            self.endurance_limit + (self.ultimate_amplitude - self.endurance_limit) * decay
        )

    def cycles_to_failure(self, amplitude: Floats, mean: Floats) -> Floats:
        excess = np.maximum(amplitude - self.endurance_limit, 0)
        with np.errstate(divide="ignore", over="ignore"):
            decay = np.maximum(np.log((self.ultimate_amplitude - self.endurance_limit) / excess), 0)
            return np.asarray(10 ** (self.alpha * decay ** (1 / self.beta)))


class Points(Section):
    """One curve of a table, at one mean stress."""

    mean: Number = 0
    amplitudes: Annotated[tuple[Positive, ...], Field(min_length=2)]
    cycles: tuple[Positive, ...]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if len(self.amplitudes) != len(self.cycles):
            raise ValueError("there must be as many cycles as amplitudes")
        points = sorted(zip(self.amplitudes, self.cycles, strict=True))
        if not all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points)):
            raise ValueError("a higher amplitude must have fewer cycles")
        return self

    def log_cycles(self, amplitude: Floats) -> Floats:
        order = np.argsort(self.amplitudes)
        known = np.log(self.amplitudes)[order]
        at, share = _segment(known, np.log(np.maximum(amplitude, 1e-100)))
        logs = np.log(self.cycles)[order]
        return np.asarray(logs[at] + share * (logs[at + 1] - logs[at]))


class Tabulated(_Curve):
    """Straight lines between points in log-log, and log N linear in the mean between curves.

    Beyond the points and above the highest mean the lines go on. Below the lowest mean that curve
    stands, which gives no credit for compression.
    """

    model: Literal["table"] = "table"
    curves: Annotated[tuple[Points, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if not all(a.mean < b.mean for a, b in pairwise(self.curves)):
            raise ValueError("curves must be in rising order of mean")
        return self

    def cycles_to_failure(self, amplitude: Floats, mean: Floats) -> Floats:
        logs = np.array([curve.log_cycles(amplitude) for curve in self.curves])
        result = logs[0]
        if len(self.curves) > 1:
            at, share = _segment(np.array([curve.mean for curve in self.curves]), mean)
            lower, upper = (np.take_along_axis(logs, (at + up)[None], 0)[0] for up in (0, 1))
            result = lower + np.maximum(share, 0) * (upper - lower)
            result = np.where(
                share > 1, np.minimum(result, upper), result
            )  # should the lines cross
        return np.where(amplitude > 0, np.exp(np.clip(result, -700, 700)), np.inf)

    def is_extrapolated(self, amplitude: Floats, mean: Floats) -> Flags:
        means = [curve.mean for curve in self.curves]
        outside = np.zeros(np.shape(amplitude), bool)
        for at, curve in enumerate(self.curves):
            below, above = [-np.inf, *means][at], [*means, np.inf][at + 1]
            beyond = (amplitude < min(curve.amplitudes)) | (amplitude > max(curve.amplitudes))
            outside |= beyond & (mean > below) & (mean < above)
        outside |= ((mean < means[0]) | (mean > means[-1])) & (len(means) > 1)
        return outside | super().is_extrapolated(amplitude, mean)


Curve = Annotated[Basquin | Weibull | Tabulated, Field(discriminator="model")]


def _segment(known: Floats, values: Floats) -> tuple[np.ndarray, Floats]:
    """Find the segment of `known` for each value, and how far along it the value lies."""
    at = np.clip(np.searchsorted(known, values) - 1, 0, len(known) - 2)
    return at, (values - known[at]) / (known[at + 1] - known[at])
