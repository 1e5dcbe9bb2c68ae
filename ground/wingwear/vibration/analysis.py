"""The vibration of one axis: measured in each flight condition, and summed over a mission."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import signal

from wingwear import text
from wingwear.aircraft.mission import Mission
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.flights.quality import DataWarning
from wingwear.flights.recording import Recording, Signal
from wingwear.logs.trace import STANDARD_GRAVITY
from wingwear.vibration import response, shaker
from wingwear.vibration.spectral import Oscillators, Psd
from wingwear.vibration.statistics import Statistics

USABLE_SHARE = 0.4  # of the sample rate
_SAMPLES_A_CYCLE = 25  # the oscillators get this many, so that they lose under 1 % of a peak
_PIECE = 1 << 18  # samples, so that the memory for those does not grow with the log
_FEWEST_SAMPLES = 64


@dataclass(frozen=True)
class Plan:
    columns: tuple[str, ...] = ()
    lowest_hz: float = 5
    highest_hz: float | None = None  # what the first log supports, if none
    highpass_hz: float | None = None  # half the lowest frequency, if none
    points: int = 60
    q: float = 10
    exponent: float = 4
    mission: Mission | None = None
    life_hours: float = 1000
    test_hours: float | None = None
    breakpoints: int = 10


@dataclass(frozen=True)
class Measured:
    """One log's part of one condition."""

    source: str
    condition: str
    seconds: float
    statistics: Statistics
    psd: Psd
    damage: Floats  # from the signal
    spectral_damage: Floats  # from its PSD
    shock: Floats
    extreme: Floats


@dataclass(frozen=True)
class Axis:
    unit: str
    oscillators: Oscillators
    measured: list[Measured]
    damage: Floats  # of the whole life
    spectral_damage: Floats
    shock: Floats
    extreme: Floats
    equivalent: Psd
    durations: shaker.Durations
    test_hours: float
    profile: Psd

    @property
    def is_valid(self) -> bool:
        return self.durations.allow(self.test_hours)


def analyse(
    recordings: Iterable[Recording], plan: Plan, warnings: list[DataWarning]
) -> dict[str, Axis]:
    measured: dict[tuple[str, str], list[Measured]] = defaultdict(list)
    oscillators = None
    for recording in recordings:
        for axis, series in recording.accelerations(plan.columns).items():
            rate, stretches = recording.stretches(series)
            oscillators = _oscillators(plan, rate, recording.source, oscillators)
            measured[axis, series.unit] += _measure(recording, rate, stretches, plan, oscillators)
    if not oscillators or len({axis for axis, _ in measured}) < len(measured):
        raise InputError(
            "the sources hold no signal, or one in differing units. Check them with `inspect`."
        )
    axes = {
        axis: _combine(axis, unit, found, plan, oscillators, warnings)
        for (axis, unit), found in measured.items()
    }
    warnings[:] = dict.fromkeys(warnings)
    return axes


def _oscillators(plan: Plan, rate: float, source: str, chosen: Oscillators | None) -> Oscillators:
    usable = USABLE_SHARE * rate
    highest = chosen.hertz[-1] if chosen else plan.highest_hz or usable
    if highest > 1.02 * usable or highest < 1.5 * plan.lowest_hz:
        raise InputError(
            f"{source}: at {rate:.0f} samples a second it supports frequencies up to "
            f"{usable:.3g} Hz, and not "
            f"{plan.lowest_hz:g} to {highest:.3g}. Change --lowest and --highest, or log faster."
        )
    if (plan.highpass_hz or 0) > plan.lowest_hz:
        raise InputError("--highpass must not be above --lowest.")
    return chosen or Oscillators(
        np.geomspace(plan.lowest_hz, highest, plan.points), plan.q, plan.exponent
    )


def _measure(
    recording: Recording, rate: float, stretches: list[Signal], plan: Plan, oscillators: Oscillators
) -> list[Measured]:
    highpass = signal.butter(
        4, plan.highpass_hz or plan.lowest_hz / 2, "highpass", fs=rate, output="sos"
    )
    values = np.concatenate(
        [
            signal.sosfiltfilt(
                highpass,
                s.values - s.values.mean(),
                padtype="even",
                padlen=min(len(s.values) - 1, round(rate)),
            )
            for s in stretches
        ]
    )
    names, cut = ["as logged"], np.zeros(len(values), np.int64)
    if plan.mission:
        seconds = np.concatenate([stretch.seconds for stretch in stretches])
        names, cut = list(plan.mission.conditions), plan.mission.cut(recording, seconds)
    if not values.std() > 1e-12 * np.abs(stretches[0].values).max():
        raise InputError(f"{recording.source}: {stretches[0].name} does not vary. Check --column.")
    to_si = STANDARD_GRAVITY if stretches[0].unit == "g" else 1
    found = []
    for index, name in enumerate(names):
        if len(part := values[cut == index]) >= _FEWEST_SAMPLES:
            window = min(len(part), 2 ** math.ceil(math.log2(2 * rate * plan.q / plan.lowest_hz)))
            psd = Psd(
                *(column[1:] for column in signal.welch(part, rate, nperseg=window, detrend=False))
            )
            damage, shock = _responses(part, rate, oscillators)
            seconds_flown, in_si = len(part) / rate, to_si**plan.exponent
            damages = damage * in_si, oscillators.damage_rate(psd) * seconds_flown * in_si
            found.append(
                Measured(
                    recording.source,
                    name,
                    seconds_flown,
                    Statistics.of(part),
                    psd,
                    *damages,
                    shock,
                    oscillators.extreme_response(psd),
                )
            )
    return found


def _responses(values: Floats, rate: float, oscillators: Oscillators) -> tuple[Floats, Floats]:
    factor = math.ceil(_SAMPLES_A_CYCLE * oscillators.hertz[-1] / rate)
    # A longer filter than scipy's usual one, to stay flat up to the highest usable frequency.
    taps = signal.firwin(40 * factor + 1, 1 / factor, window=("kaiser", 7)) if factor > 1 else [1.0]
    damage, shock = np.zeros((2, len(oscillators.hertz)))
    for piece in np.array_split(values, len(values) // _PIECE + 1):
        fine = signal.resample_poly(piece, factor, 1, window=taps)
        bank = fine, rate * factor, oscillators.hertz, oscillators.q
        damage += response.damage_spectrum(*bank, oscillators.exponent)
        shock = np.maximum(shock, response.shock_response(*bank))
    return damage, shock


def _combine(
    name: str,
    unit: str,
    measured: list[Measured],
    plan: Plan,
    oscillators: Oscillators,
    warnings: list[DataWarning],
) -> Axis:
    life_seconds = 3600 * plan.life_hours
    weights = {"as logged": life_seconds / max(sum(each.seconds for each in measured), 1e-9)}
    if mission := plan.mission:
        logged = [sum(m.seconds for m in measured if m.condition == c) for c in mission.conditions]
        each_mission = mission.weights(np.array(logged), warnings)
        weights = dict(
            zip(mission.conditions, each_mission * life_seconds / mission.seconds, strict=True)
        )
    if not measured:
        raise InputError(f"{name} has under {_FEWEST_SAMPLES} samples. Give a longer log.")
    damage = np.sum([weights[each.condition] * each.damage for each in measured], axis=0)
    spectral = np.sum([weights[each.condition] * each.spectral_damage for each in measured], axis=0)
    shock, extreme = (
        np.max([getattr(each, kind) for each in measured], axis=0) for kind in ("shock", "extreme")
    )
    in_si = (STANDARD_GRAVITY if unit == "g" else 1) ** plan.exponent
    equivalent = shaker.equivalent_psd(oscillators, damage / in_si / life_seconds)
    envelope = shaker.covering(oscillators, damage / in_si / life_seconds, plan.breakpoints)
    durations = shaker.Durations.of(oscillators, envelope, plan.life_hours, extreme, shock)
    test_hours = plan.test_hours or durations.shortest_hours
    profile = shaker.shortened(envelope, plan.life_hours, test_hours, plan.exponent)
    axis = Axis(
        unit,
        oscillators,
        measured,
        damage,
        spectral,
        shock,
        extreme,
        equivalent,
        durations,
        test_hours,
        profile,
    )
    warnings += _warnings(name, axis)
    return axis


def _warnings(name: str, axis: Axis) -> Iterable[DataWarning]:
    for each in axis.measured:
        subject, found = f"{each.source}, {name}, {each.condition}", each.statistics
        consequence = "so trust the damage from the signal, and not that from its PSD"
        if not found.is_stationary:
            yield DataWarning(
                "stationary",
                subject,
                f"it is not stationary ({found.runs} runs, {found.reversals} reversals), "
                f"{consequence}",
            )
        if not found.is_gaussian:
            shape = f"skewness {found.skewness:.2f}, kurtosis {found.kurtosis:.1f}"
            yield DataWarning("gaussian", subject, f"it is not Gaussian ({shape}), {consequence}")
    shortest, longest = map(
        text.figure, (axis.durations.shortest_hours, axis.durations.longest_hours)
    )
    if axis.unit != "g":
        yield DataWarning(
            "unit",
            name,
            "it is not known to be an acceleration, so it gets no shaker profile; see --unit",
        )
    elif axis.durations.shortest_hours > axis.durations.longest_hours:
        message = (
            f"no duration is valid at every frequency: under {shortest} h the test passes the "
            "shock spectrum, and "
            f"over {longest} h it is milder than the harshest condition. More --breakpoints may "
            "help"
        )
        yield DataWarning("duration", name, message)
    elif not axis.is_valid:
        yield DataWarning(
            "duration",
            name,
            f"a test of {axis.test_hours:g} h is not valid: it must last {shortest} to {longest} h",
        )
