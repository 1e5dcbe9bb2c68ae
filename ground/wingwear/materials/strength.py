"""The S-N-P curve of some tests, and its working curve (Dekker 2018, 2.2.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.materials import fit, tolerance
from wingwear.materials.mean_stress import Correction
from wingwear.materials.sn import Curve, Tabulated
from wingwear.materials.specimens import Specimens
from wingwear.materials.tolerance import Sample, Target
from wingwear.warning import DataWarning, Kind

_WIDEST = 3.0  # in natural logarithms: no specimen is 20 times stronger or weaker than its curve


class Tests(Target):
    """The `tests` key of a part: the file of its fatigue tests, and the reliability wanted."""

    file: str | None = None  # beside the aircraft file
    model: Literal["basquin", "weibull", "table"] = "basquin"  # to fit, if the part has no `sn`


@dataclass(frozen=True)
class Strength:
    """Strength is a lognormal factor on the amplitudes of `curve`, the same at every life."""

    curve: Curve
    sample: Sample
    target: Target
    factor: float  # of the working curve
    specimens: Specimens
    amplitudes: Floats  # the specimens', after the mean stress correction

    @classmethod
    def of(
        cls, specimens: Specimens, tests: Tests, given: Curve | None, correction: Correction
    ) -> "Strength":
        """Fit the specimens. If a curve is given, they set only its level and its scatter."""
        amplitudes = correction.equivalent(specimens.amplitudes, specimens.means)
        if not (np.isfinite(amplitudes) & (amplitudes > 0)).all():
            raise InputError("a specimen's mean stress is beyond its correction. Check the units.")
        has_means = (given.model if given else tests.model) == "table"
        if specimens.means.any() and correction.model == "none" and not has_means:
            raise InputError(
                "the specimens have a mean stress. Give a part with a mean_stress correction, or "
                "use the model table."
            )
        failed = ~specimens.ran_out
        curve, fitted = (given, 0) if given else _fit(tests, specimens, amplitudes)
        logs = log_strengths(curve, amplitudes, specimens.means, specimens.cycles)
        if (np.abs(logs) > 0.99 * _WIDEST).any():
            raise InputError("a specimen is 20 times off the S-N curve. Check the units.")
        sample = Sample(logs[failed], logs[~failed], fitted)
        factor = float(np.exp(tolerance.lower_limit(sample, tests)))
        if factor < np.exp(-_WIDEST):
            raise InputError(
                f"these specimens prove less than 5 % of their strength for a {tests}. Test more, "
                "or use the method bayes."
            )
        return cls(curve, sample, tests, factor, specimens, amplitudes)

    @property
    def median(self) -> float:
        """The factor on `curve` that gives the median strength of the failures."""
        return float(np.exp(self.sample.mean))

    def amplitudes_at(self, cycles: Floats) -> Floats:
        """Read `curve` at these lives, and at the specimens' lowest mean stress."""
        near = np.full(len(cycles), np.median(self.amplitudes) if len(self.amplitudes) else 100)
        means = np.full(len(cycles), min(self.specimens.means, default=0))
        return np.asarray(near / np.exp(log_strengths(self.curve, near, means, cycles, 20)))

    def __str__(self) -> str:
        specimens = text.plural(len(self.amplitudes), "specimen")
        caveat = ", which does NOT meet its confidence" if self.target.method == "agard" else ""
        return f"{self.target} ({specimens}, {self.target.method}{caveat})"

    def to_json(self) -> dict[str, Any]:
        return {
            "probability": self.target.probability,
            "confidence": self.target.confidence,
            "method": self.target.method,
            "specimens": len(self.amplitudes),
            "log10_deviation": self.sample.deviation / math.log(10),
            "working_factor": self.factor,
        }

    def warnings(self, subject: str) -> list[DataWarning]:
        return [DataWarning(Kind.SPECIMENS, subject, message) for message in self._cautions()]

    def _cautions(self) -> Iterator[str]:
        yield from self.specimens.notes
        if self.target.method == "agard":
            yield "agard takes the scatter as known, so 95 % is really 40 to 65 %; use exact"
        if self.target.method == "bayes" and not self.target.earlier:
            yield "the prior is a stand-in, log-uniform from 0.01 to 0.1; give earlier programmes"
        if (self.sample.runouts > self.sample.mean + 3 * self.sample.deviation).any():
            yield (
                "run-outs lie far above the curve, and count as scatter. If they show an endurance "
                "limit, give a part whose sn has it"
            )
        if not len(self.amplitudes):
            yield "with no specimen, the S-N curve is taken to be the true median"


def log_strengths(
    curve: Curve, amplitudes: Floats, means: Floats, cycles: Floats, widest: float = _WIDEST
) -> Floats:
    """Find, by bisection, the logarithm of the factor that puts the curve through each point."""
    logs = np.zeros(len(amplitudes))
    for halvings in range(1, 50):
        lives = curve.cycles_to_failure(amplitudes * np.exp(-logs), means)
        logs += np.where(lives < cycles, 1, -1) * widest / 2**halvings
    return logs


def _fit(tests: Tests, specimens: Specimens, amplitudes: Floats) -> tuple[Curve, int]:
    """Fit a curve to the failures. Returns it, and how many parameters its shape took."""
    failed = ~specimens.ran_out
    points = amplitudes[failed], specimens.cycles[failed]
    if tests.model == "table":
        table: Tabulated = fit.tabulated(*points, specimens.means[failed])
        return table, 2 * len(table.curves) - 1
    return (fit.weibull(*points), 3) if tests.model == "weibull" else (fit.basquin(*points), 1)
