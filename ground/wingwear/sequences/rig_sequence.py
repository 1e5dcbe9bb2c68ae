"""`build` and `from_flights`: a random load sequence that has a spectrum's cycles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from wingwear import checks, text
from wingwear.aircraft.aircraft import AnyAircraft
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.errors import OptionError
from wingwear.files import AnyPath, tabular
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources, aircraft_of, read
from wingwear.flights.options import Options
from wingwear.life import on_levels
from wingwear.materials.sn import DEFAULT_SLOPE
from wingwear.rainflow import views
from wingwear.rainflow.scale import Scale
from wingwear.results import Block, Result, result
from wingwear.sequences import rig
from wingwear.sequences.from_spectrum import METHODS, Built, from_spectrum
from wingwear.spectra.kinds import Recipe
from wingwear.spectra.merging import Spectrum, spectrum_of
from wingwear.text import TextTable
from wingwear.warning import DataWarning, Kind


@dataclass(frozen=True)
class _Form:
    """How the rig takes the sequence."""

    force_per_unit: float | None
    blocks: int | None
    sample_rate: float | None
    max_rate: float | None

    def __post_init__(self) -> None:
        checks.number("force_per_unit", self.force_per_unit)
        checks.whole("blocks", self.blocks, 1, 10_000)
        checks.positive(sample_rate=self.sample_rate, max_rate=self.max_rate)
        if bool(self.sample_rate) != bool(self.max_rate) or (self.blocks and self.sample_rate):
            raise OptionError("`sample_rate=` and `max_rate=` go together, and not with `blocks=`.")

    def columns(self, built: Built, scale: Scale, part: Part | None) -> dict[str, np.ndarray]:
        def named(levels: np.ndarray, loads: Floats, suffix: str = "") -> dict[str, np.ndarray]:
            columns = {"level": levels} | rig.load_columns(loads, part, self.force_per_unit)
            return {name + suffix: values for name, values in columns.items()}

        if self.blocks:
            block, high, low, cycles = rig.block_programme(built.recount, self.blocks).T
            ends = named(high, scale.loads[high - 1], "_high") | named(
                low, scale.loads[low - 1], "_low"
            )
            return {"block": block, "cycles": cycles} | ends
        loads = scale.loads[built.levels - 1]
        if not (self.sample_rate and self.max_rate):
            return named(built.levels, loads)
        loads = rig.waveform(loads, self.sample_rate, self.max_rate)
        nearest = np.rint((scale.loads[0] - loads) / scale.step).astype(int) + 1
        return {"time": np.arange(len(loads)) / self.sample_rate} | named(nearest, loads)


@result
class RigSequence(Result):
    spectrum: Spectrum
    built: Built
    part: Part | None
    columns: dict[str, np.ndarray]
    file: Path | None = None

    @property
    def hours(self) -> float:
        return self.built.hours

    @property
    def life_ratio(self) -> float:
        """The life under the sequence, over that under the spectrum."""
        scale = self.spectrum.scale
        weights = (
            on_levels.part_weights(self.part, scale)
            if self.part
            else on_levels.range_weights(scale, DEFAULT_SLOPE)
        )
        done = float((self.built.recount * weights).sum())
        return float((self.built.target * weights).sum()) / done if done else 1.0

    def to_csv(self, path: AnyPath) -> None:
        tabular.write_columns(outputs.checked(path, outputs.TABLES, self.inputs), self.columns)

    def _figures(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "hours": self.hours,
            "points": len(self.built.levels),
            "life_ratio": self.life_ratio,
            "target": self.built.target,
            "recount": self.built.recount,
            "added_by_rounding": self.built.rounding,
            "added_to_join": self.built.joining,
        }

    def _summary(self) -> Iterator[Block]:
        built = self.built
        by_range = views.incremental(built.target), views.incremental(built.recount)
        rows = [
            [str(levels), *(text.amount(each[levels]) for each in by_range)]
            for levels in range(len(views.active_zone(built.recount)) - 1, 0, -1)
        ]
        yield from (TextTable([["range, LL", "half cycles wanted", "recounted"], *rows], ">"), "")
        yield (
            f"{f'Wrote {self.file}: ' if self.file else ''}{len(built.levels):,} extremes, for "
            f"{text.figure(built.hours)} h of the spectrum ({self.spectrum.kind})."
        )
        yield (
            f"Half cycles added: {text.amount(built.rounding)} by rounding up, {built.joining:,} "
            "to join them."
        )
        curve = (
            "on the S-N curve of the part" if self.part else f"at an S-N slope of {DEFAULT_SLOPE:g}"
        )
        yield f"Life under it is {self.life_ratio:.3f} of the spectrum's, {curve}."


def build(
    spectrum: Spectrum,
    hours: float | None = None,
    seed: int = 1,
    *,
    method: str = "exact",
    part: str | None = None,
    force_per_unit: float | None = None,
    blocks: int | None = None,
    sample_rate: float | None = None,
    max_rate: float | None = None,
) -> RigSequence:
    """Build a random sequence of peaks and valleys, for a test rig, that has a spectrum's cycles.

    It stands for `hours` of flying, or for the spectrum's own. The same `seed` gives the same
    sequence. By the `method` "exact" its rainflow count is the spectrum's, rounded up. "markov" is
    the harsher walk of Rodzewicz and Kubica (2025, section 5).

    `part` names a part of the aircraft that the flights were read with, and may be left out if it
    has only one. The part adds a column of stress in MPa, and its ground-air-ground cycles.
    `force_per_unit` adds a column of force. `blocks` gives so many blocks of constant amplitude
    instead (Gassner 1939). `sample_rate` in Hz gives a waveform instead, whose load changes by at
    most `max_rate` a second.

    Returns its `columns` as arrays by name, which `to_csv(path)` writes, its `hours`, and its
    `life_ratio`: the life under it over the life under the spectrum.

    >>> spectrum = ww.read("logs", "survey-1.toml").spectrum("wenv")
    >>> sequence = ww.sequences.build(spectrum, hours=2, seed=1)
    >>> list(sequence.columns), sequence.hours
    (['level', 'load', 'stress'], 2)
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError("a sequence is built from a spectrum, such as `flights.spectrum()`.")
    _check(hours, seed, method)
    form = _Form(force_per_unit, blocks, sample_rate, max_rate)
    aircraft, channel = spectrum.aircraft, spectrum.session.channel
    warnings = list(spectrum.warnings)
    chosen = None
    if not part and len(aircraft.parts_on(channel)) > 1:
        message = "it has several parts, so no stress and no ground cycle is added. Give `part=`"
        warnings.append(DataWarning(Kind.NO_PART, aircraft.source, message))
    elif (name := aircraft.part_name(part, channel)) is not None:
        chosen = aircraft.parts[name]
        spectrum = spectrum.with_ground_load(chosen.ground_load)
    built = from_spectrum(spectrum, hours, seed, method)
    columns = form.columns(built, spectrum.scale, chosen)
    return RigSequence(
        spectrum,
        built,
        chosen,
        columns,
        warnings=warnings,
        errors=spectrum.errors,
        inputs=spectrum.inputs,
    )


def from_flights(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    output: AnyPath | None = None,
    kind: str = "linked",
    channel: str | None = None,
    min_seconds: float | None = None,
    deviations: float | None = None,
    clones: int | None = None,
    hours: float | None = None,
    seed: int = 1,
    method: str = "exact",
    part: str | None = None,
    force_per_unit: float | None = None,
    blocks: int | None = None,
    sample_rate: float | None = None,
    max_rate: float | None = None,
    **options: Unpack[Options],
) -> RigSequence:
    """Merge flights as `spectra.merge` does, and then `build`. This is `wingwear sequence`.

    It takes the arguments of both, and writes the sequence to `output` if that is given.

    >>> ww.sequences.from_flights("logs", kind="wenv", hours=2, output="test.csv").hours
    2
    """
    recipe = Recipe.of(kind, min_seconds, deviations, clones, seed)
    _check(hours, seed, method)
    form = _Form(force_per_unit, blocks, sample_rate, max_rate)
    outputs.check_early(output, outputs.TABLES)
    aircraft, ground_load = aircraft_of(sources, aircraft), None
    if (part := aircraft.part_name(part, channel)) is not None:
        channel, ground_load = aircraft.parts[part].channel, aircraft.parts[part].ground_load
    spectrum = spectrum_of(read(sources, aircraft, **options), recipe, channel, ground_load)
    sequence = build(spectrum, hours, seed, method=method, part=part, **vars(form))
    if output is None:
        return sequence
    sequence.to_csv(output)
    return replace(sequence, file=Path(output))


def _check(hours: float | None, seed: int, method: str) -> None:
    checks.positive(hours=hours)
    checks.whole("seed", seed, 0)
    checks.choice("method", method, METHODS)
