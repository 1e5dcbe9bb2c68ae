"""`spectral_life`: a part's life from the PSD of its stress."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wingwear import checks, text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.files import AnyPath
from wingwear.life.part_life import hours_to_do
from wingwear.life.part_notes import static_notes
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.materials.strength import Strength
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.vibration import spectral
from wingwear.vibration.interpolation import INTERPOLATIONS
from wingwear.vibration.psd_files import CurveFile, StressPsd, stress_psd
from wingwear.warning import Kind, Note, warnings_about

_USUAL_METHOD = "dirlik"  # by which the warnings are judged
_LONGEST_HOURS = 1e6  # over which a peak is expected, however long the life


@result
class SpectralLife(Result):
    rms: float  # MPa
    irregularity: float
    life_hours: dict[str, float]  # by method
    scatter_factor: float
    mean: float  # MPa
    psd: StressPsd
    strength: Strength | None  # of the part's tests, if it has any

    @property
    def safe_life_hours(self) -> dict[str, float]:
        return {method: hours / self.scatter_factor for method, hours in self.life_hours.items()}

    def _figures(self) -> dict[str, Any]:
        return {
            "rms": self.rms,
            "irregularity": self.irregularity,
            "life_hours": self.life_hours,
            "safe_life_hours": self.safe_life_hours,
            "mean": self.mean,
            "interpolation": "linear" if self.psd.given.is_measured else "log-log",
            "reliability": self.strength and self.strength.to_json(),
        }

    def _summary(self) -> Iterator[Block]:
        given = self.psd.given
        rows = "measured rows, joined linearly" if given.is_measured else "breakpoints, in log-log"
        yield (
            f"The PSD has {text.figure(given.rms)} {self.psd.quantity.value} rms from "
            f"{given.hertz[0]:g} to {given.hertz[-1]:g} Hz, in {len(given.hertz):,} {rows}."
        )
        yield (
            f"The stress is {text.figure(self.rms)} MPa rms about a mean of {self.mean:g} MPa, "
            f"with an irregularity of {self.irregularity:.2f}."
        )
        lives = [
            [method, text.figure(hours), text.figure(self.safe_life_hours[method])]
            for method, hours in self.life_hours.items()
        ]
        yield from ("", TextTable([["method", "life, h", "safe life, h"], *lives], "<>"), "")
        if self.strength:
            yield f"Both lives are on the working curve, for a {self.strength}."
        yield "The stress is taken as stationary and Gaussian, and the PSD as one-sided."
        yield "No other load uses life: no manoeuvre, no landing, and no other frequency."


def spectral_life(
    file: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    part: str | None = None,
    response: AnyPath | None = None,
    mean: float | None = None,
    modulus: float | None = None,
    interpolation: str | None = None,
    column: str | int | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    response_column: str | int | None = None,
    response_unit: str | None = None,
    response_sheet: str | None = None,
) -> SpectralLife:
    """Give a part's life under a stationary Gaussian stress. This is `wingwear spectral-life`.

    `file` is a table of frequency and a one-sided PSD, whose headings state their units. A PSD of
    acceleration needs `response`, a table of frequency and the stress for each unit of it. Strain
    needs the `modulus` in MPa. `mean` is the steady stress in MPa, which is the part's
    `stress_at_zero` unless given.

    `interpolation` is "linear" for a measured PSD and "log-log" for breakpoints. Unless it is
    given, the rows decide. `column`, `unit` and `sheet` say what the file leaves open, as do
    `response_column`, `response_unit` and `response_sheet`. `decimal` is the decimal mark of both.

    Returns the `rms` stress in MPa, and `life_hours` before the scatter factor, by the methods
    "narrow-band" (Miles 1954), "lalanne", "dirlik" (1985) and "tovo-benasciutti" (2005).
    `safe_life_hours` has them after it.

    >>> life = ww.vibration.spectral_life("psd.csv", "survey-1.toml")
    >>> life.life_hours["narrow-band"] < life.life_hours["dirlik"]
    True
    """
    checks.number("mean", mean)
    checks.number("modulus", modulus, 500, 1.2e6)
    checks.choice("interpolation", interpolation, INTERPOLATIONS)
    checks.choice("decimal", decimal, [".", ","])
    file, gains = checks.path("file", file), None
    if response is None:
        checks.not_given(
            "without `response=`",
            response_column=response_column,
            response_unit=response_unit,
            response_sheet=response_sheet,
        )
    else:
        gains = CurveFile(
            checks.path("response", response),
            response_sheet,
            checks.column("response_column", response_column),
            response_unit,
            decimal,
        )
    name, chosen = as_aircraft(aircraft).required_part(part)
    curve = CurveFile(file, sheet, checks.column("column", column), unit, decimal)
    psd = stress_psd(curve, gains, modulus, interpolation)
    moments = spectral.Moments.of(psd.hertz, psd.density)
    loading = _Loading(chosen, moments, chosen.stress_at_zero if mean is None else mean)
    notes = [*_mean_notes(loading, is_given=mean is not None), *_life_notes(loading)]
    notes += _peak_notes(loading)
    of_the_tests = chosen.strength.warnings(name) if chosen.strength else []
    return SpectralLife(
        rms=loading.rms,
        irregularity=float(moments.irregularity[0]),
        life_hours={method: loading.life_hours(method) for method in spectral.METHODS},
        scatter_factor=chosen.life_factor,
        mean=loading.mean,
        psd=psd,
        strength=chosen.strength,
        warnings=[*psd.warnings, *of_the_tests, *warnings_about(name, notes)],
    )


@dataclass(frozen=True)
class _Loading:
    """A part under a Gaussian stress."""

    part: Part
    moments: spectral.Moments
    mean: float

    @property
    def rms(self) -> float:
        return float(np.sqrt(self.moments.m0[0]))

    def life_hours(self, method: str = _USUAL_METHOD) -> float:
        rate = spectral.damage_rate(self.moments, method, self._damage)
        return hours_to_do(1, 3600 * float(rate))

    @property
    def share_beyond_data(self) -> float:
        def beyond(amplitudes: Floats) -> Floats:
            means = np.full_like(amplitudes, self.mean)
            return self._damage(amplitudes) * self.part.is_extrapolated(amplitudes, means)

        rate = spectral.damage_rate(self.moments, _USUAL_METHOD, beyond)
        return 3600 * float(rate) * self.life_hours()

    def _damage(self, amplitudes: Floats) -> Floats:
        return 1 / self.part.cycles_to_failure(self.mean + amplitudes, self.mean - amplitudes)


def _mean_notes(loading: _Loading, is_given: bool) -> Iterator[Note]:
    part, mean = loading.part, loading.mean
    if mean and not part.heeds_mean_stress:
        message = f"it has no mean_stress, so its mean of {mean:g} MPa does not change its life"
        yield Kind.NO_MEAN_STRESS, message
    if is_given and part.stress_at_zero not in (0, mean):
        message = (
            f"`mean=` stands in the place of its stress_at_zero of {part.stress_at_zero:g} MPa, "
            "and is not added to it"
        )
        yield Kind.ASSUMED_MEAN, message
    if not is_given and part.channel == LOAD_FACTOR:
        in_flight = replace(loading, mean=float(part.stress(np.ones(1))[0]))
        if in_flight.life_hours() < 0.95 * loading.life_hours():
            message = (
                f"its mean is taken as its stress_at_zero. In level flight it is "
                f"{in_flight.mean:g} MPa, which gives {text.figure(in_flight.life_hours())} h by "
                "Dirlik's method; see `mean=`"
            )
            yield Kind.ASSUMED_MEAN, message


def _life_notes(loading: _Loading) -> Iterator[Note]:
    part, hours = loading.part, loading.life_hours()
    if not math.isfinite(hours):
        yield Kind.NO_DAMAGE, "no cycle does damage, so no life can be given"
        return
    if part.scatter_factor == 1 and not part.strength:
        message = "it has no scatter_factor, so half of such parts fail before this life"
        yield Kind.NO_SCATTER_FACTOR, message
    if (share := loading.share_beyond_data) > 0.01:
        message = f"{text.percent(share)} of its damage comes from cycles beyond its S-N data"
        yield Kind.BEYOND_TEST_DATA, message


def _peak_notes(loading: _Loading) -> Iterator[Note]:
    """Hold the largest stress that is expected in its safe life against its static strengths."""
    hours = min(loading.life_hours() / loading.part.life_factor, _LONGEST_HOURS)
    cycles = loading.moments.crossings * 3600 * hours
    reach = loading.rms * float(spectral.expected_peak(cycles)[0])
    for kind, message in static_notes(loading.part, loading.mean - reach, loading.mean + reach):
        yield kind, f"at the peaks that are expected in its safe life, {message}"
