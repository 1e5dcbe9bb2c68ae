"""`strength` and `working_strength`: what fatigue tests prove, at a stated reliability."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.materials.mean_stress import NoCorrection
from wingwear.materials.sn import Curve, Weibull
from wingwear.materials.specimens import Specimens
from wingwear.materials.static_strength import StaticStrength
from wingwear.materials.strength import Strength, Tests
from wingwear.materials.tolerance import CONFIDENCES, PROBABILITIES, Sample, Target, lower_limit
from wingwear.results import Block, Result, result
from wingwear.text import TextTable

_LIVES = np.logspace(3, 8, 6)  # at which the curves are tabulated


@result
class WorkingCurve(Result):
    strength: Strength

    @property
    def is_fitted(self) -> bool:
        """Whether the curve's shape came from the tests, and not from a part."""
        return self.strength.regression is not None

    @property
    def working_factor(self) -> float:
        return self.strength.factor

    def plot(self, path: AnyPath) -> None:
        from wingwear.report import strength_plots, style

        path = outputs.checked(path, outputs.PICTURES, self.inputs)
        style.save_as(strength_plots.curves(self.strength), path)

    def _sn(self) -> dict[str, Any]:
        curve = self.strength.curve
        return curve.model_dump(exclude_defaults=True) | {"model": curve.model}

    def _figures(self) -> dict[str, Any]:
        found = self.strength
        median, working = found.amplitudes_at(_LIVES, found.usual_mean)
        return found.to_json() | {
            "sn": self._sn() if self.is_fitted else None,
            "cycles": _LIVES,
            "median": median,
            "working": working,
            "curves": [
                each.level | {"median": each.median, "working": each.working}
                for each in found.lines_at(_LIVES)
            ],
        }

    def _summary(self) -> Iterator[Block]:
        found = self.strength
        for line in found.lines_at(_LIVES):
            rows = [
                [f"{cycles:,.0f}", *map(text.figure, amplitudes)]
                for cycles, *amplitudes in zip(_LIVES, line.median, line.working, strict=True)
            ]
            yield from [f"Amplitudes at {line.label}:"] if line.label else []
            yield from (TextTable([["cycles", "median, MPa", "working, MPa"], *rows], ">"), "")
        share = found.factor / found.median
        if self.is_fitted:
            yield f"The working curve is for a {found}."
            yield (
                f"It is at most {share:.3g} of the median, and less away from the tests, since "
                "they fix its slope only roughly."
            )
        else:
            yield f"The working curve is {share:.3g} of the median, for a {found}."
        deviation = text.figure(found.sample.deviation / np.log(10))
        yield f"Among the failures, the deviation of log10 strength is {deviation}."
        yield from self._about_the_fit() if self.is_fitted else []

    def _about_the_fit(self) -> Iterator[str]:
        curve, specimens = self.strength.curve, self.strength.specimens
        lives = specimens.cycles[~specimens.ran_out]
        yield (
            f"The failures span {lives.min():,.0f} to {lives.max():,.0f} cycles. Beyond them, the "
            "shape of the curve and its scatter are assumed."
        )
        if isinstance(curve, Weibull):
            yield (
                f"Past {text.figure(curve.knee_cycles or 0)} cycles it goes on as a straight line, "
                "since tests cannot show an endurance limit beyond their reach."
            )
        yield f"The median curve is: sn = {_as_toml(self._sn())}"


def strength(
    file: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    part: str | None = None,
    probability: float | None = None,
    confidence: float | None = None,
    method: str | None = None,
    model: str | None = None,
    earlier: Sequence[tuple[float, int]] = (),
    tensile: float | None = None,
    compressive: float | None = None,
    sheet: str | None = None,
    output: AnyPath | None = None,
) -> WorkingCurve:
    """Fit an S-N curve to fatigue tests, and lower it to a working curve. This is `strength`.

    `file` is a table of each specimen's stress amplitude in MPa and its cycles, and may have its
    mean stress or R, and whether it ran out. A `part` lends its mean stress correction, its static
    strength, its targets, and the shape of its curve if it has one.

    The working curve has a `probability` of failure (1e-6) at a `confidence` (0.95), by a `method`
    of `working_strength` (Dekker 2018, section 2.2.2). `model` is "basquin", "weibull", "table",
    or "constant-life" for tests at constant R. The last needs the static strengths `tensile` and
    `compressive`, in MPa.

    For the method "bayes", `earlier` has the deviation of log10 strength and the number of
    specimens of each earlier programme. `output` is a picture to write.

    Returns the `working_factor` on the curve's amplitudes in the middle of the tests. Away from
    them a fitted curve is lowered further, as `working` in `to_dict()` shows.

    >>> round(ww.reliability.strength("tests.csv").working_factor, 2)
    0.73
    """
    checks.number("probability", probability, *PROBABILITIES)
    checks.number("confidence", confidence, *CONFIDENCES)
    checks.positive(tensile=tensile, compressive=compressive)
    outputs.check_early(output, outputs.PICTURES)
    aircraft = as_aircraft(aircraft)
    chosen = aircraft.optional_part(part)
    asked = {
        "probability": probability,
        "confidence": confidence,
        "method": method,
        "model": model,
        "earlier": earlier,
    }
    keys = chosen.tests.model_dump(exclude_unset=True) if chosen and chosen.tests else {}
    tests = schema.check(
        Tests, keys | {key: value for key, value in asked.items() if value}, "the options"
    )
    shape = None if model else _own_shape(chosen)
    if shape or tests.model != "constant-life":
        unused = "unless a constant-life diagram is fitted"
        checks.not_given(unused, tensile=tensile, compressive=compressive)
    own = chosen.static if chosen else StaticStrength()
    static = StaticStrength(
        tensile=tensile or own.tensile, compressive=compressive or own.compressive
    )
    specimens = Specimens.read(checks.path("file", file), sheet)
    try:
        found = Strength.of(
            specimens, tests, shape, chosen.mean_stress if chosen else NoCorrection(), static
        )
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    inputs = [Path(file), *aircraft.files]
    curve = WorkingCurve(found, warnings=found.warnings(str(file)), inputs=inputs)
    if output is not None:
        curve.plot(output)
    return curve


def working_strength(
    strengths: ArrayLike, probability: float = 1e-6, confidence: float = 0.95, method: str = "exact"
) -> float:
    """Return the strength that all but `probability` of a lognormal population exceed.

    `strengths` are those of some specimens, in any unit, and the result is in the same one. It
    holds at the given `confidence` (Dekker 2018, chapter 3). The `method` is "exact",
    "wald-wolfowitz", "esdu", "agard" (which does not meet its confidence), "likelihood",
    "bootstrap" or "bayes" (with a stand-in for the prior). Too few specimens raise InputError.

    >>> round(ww.reliability.working_strength([310, 295, 322, 301, 288, 315]), 1)
    200.1
    """
    asked = {"probability": float(probability), "confidence": float(confidence), "method": method}
    target = schema.check(Target, asked, "working_strength")
    try:
        values = np.asarray(strengths, np.float64)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not len(values) or not (np.isfinite(values) & (values > 0)).all():
        raise InputError("strengths must be a sequence of numbers above 0.")
    return float(np.exp(lower_limit(Sample(np.log(values)), target)))


def _own_shape(part: Part | None) -> Curve | None:
    """Return the part's curve, unless that was itself fitted to tests."""
    return part.sn if part and not (part.strength and part.strength.regression) else None


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key != "model")
        return "{ " + ", ".join(f"{key} = {_as_toml(value[key])}" for key in keys) + " }"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return f'"{value}"' if isinstance(value, str) else f"{value:.5g}"
