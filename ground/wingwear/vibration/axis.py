"""The vibration of one axis: measured in each flight condition, and summed over a mission."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import signal

from wingwear import checks, text
from wingwear.aircraft.mission import Mission
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.signal import Signal
from wingwear.tables.units import STANDARD_GRAVITY
from wingwear.vibration import response, shaker
from wingwear.vibration.resampling import EvenSignal
from wingwear.vibration.spectral import Oscillators, Psd
from wingwear.vibration.statistics import Statistics
from wingwear.warning import DataWarning, Kind

USABLE_SHARE = 0.4  # of the sample rate
_SAMPLES_A_CYCLE = 25  # the oscillators get this many, so that they lose under 1 % of a peak
_PIECE = 1 << 18  # samples, so that the memory for those does not grow with the log
_FEWEST_SAMPLES = 64
_FREQUENCIES = 60
_ALL = "as logged"  # the one condition, if there is no mission


@dataclass(frozen=True)
class Plan:
    lowest_hz: float
    highest_hz: float | None  # what the first log supports, if none
    highpass_hz: float | None  # half the lowest frequency, if none
    q: float
    exponent: float
    mission: Mission | None
    life_hours: float
    test_hours: float | None
    breakpoints: int

    def __post_init__(self) -> None:
        checks.positive(lowest=self.lowest_hz, highest=self.highest_hz, highpass=self.highpass_hz)
        checks.positive(life_hours=self.life_hours, test_hours=self.test_hours)
        checks.number("q", self.q, 1, 100)
        checks.number("exponent", self.exponent, 2, 14)
        checks.whole("breakpoints", self.breakpoints, 2, 60)
        if (self.highpass_hz or 0) > self.lowest_hz:
            raise InputError("`highpass=` must not be above `lowest=`.")


@dataclass(frozen=True)
class Measured:
    """What one log holds of one flight condition."""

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


def oscillators_for(
    plan: Plan, rate: float, source: str, chosen: Oscillators | None
) -> Oscillators:
    usable = USABLE_SHARE * rate
    highest = chosen.hertz[-1] if chosen else plan.highest_hz or usable
    if highest > 1.02 * usable or highest < 1.5 * plan.lowest_hz:
        raise InputError(
            f"{source}: at {rate:.0f} samples a second it supports frequencies up to "
            f"{usable:.3g} Hz, and not "
            f"{plan.lowest_hz:g} to {highest:.3g}. Change `lowest=` and `highest=`, or log faster."
        )
    return chosen or Oscillators(
        np.geomspace(plan.lowest_hz, highest, _FREQUENCIES), plan.q, plan.exponent
    )


def measure(
    source: str,
    logged: Signal,
    even: EvenSignal,
    conditions: Integers,
    plan: Plan,
    oscillators: Oscillators,
) -> list[Measured]:
    """Measure one log's signal in each condition. `conditions` has that of each logged sample."""
    rate = even.rate
    highpass = signal.butter(
        4, plan.highpass_hz or plan.lowest_hz / 2, "highpass", fs=rate, output="sos"
    )
    values = np.concatenate(
        [
            signal.sosfiltfilt(
                highpass, run - run.mean(), padtype="even", padlen=min(len(run) - 1, round(rate))
            )
            for run in even.runs
        ]
    )
    if not values.std() > 1e-12 * np.abs(even.runs[0]).max():
        raise InputError(f"{source}: {logged.name} does not vary. Check `column=`.")
    in_si = (STANDARD_GRAVITY if logged.unit == "g" else 1) ** plan.exponent
    found = []
    for index, name in enumerate(plan.mission.conditions if plan.mission else [_ALL]):
        if len(part := values[conditions[even.origins] == index]) >= _FEWEST_SAMPLES:
            window = min(len(part), 2 ** math.ceil(math.log2(2 * rate * plan.q / plan.lowest_hz)))
            hertz, density = signal.welch(part, rate, nperseg=window, detrend=False)
            psd, seconds = Psd(hertz[1:], density[1:]), len(part) / rate
            damage, shock = _responses(part, rate, oscillators)
            found.append(
                Measured(
                    source=source,
                    condition=name,
                    seconds=seconds,
                    statistics=Statistics.of(part),
                    psd=psd,
                    damage=damage * in_si,
                    spectral_damage=oscillators.damage_rate(psd) * seconds * in_si,
                    shock=shock,
                    extreme=oscillators.extreme_response(psd),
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


def combine(
    name: str,
    unit: str,
    measured: list[Measured],
    plan: Plan,
    oscillators: Oscillators,
    warnings: list[DataWarning],
) -> Axis:
    life_seconds = 3600 * plan.life_hours
    weights = {_ALL: life_seconds / max(sum(each.seconds for each in measured), 1e-9)}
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
                Kind.NOT_STATIONARY,
                subject,
                f"it is not stationary ({found.runs} runs, {found.reversals} reversals), "
                f"{consequence}",
            )
        if not found.is_gaussian:
            shape = f"skewness {found.skewness:.2f}, kurtosis {found.kurtosis:.1f}"
            yield DataWarning(
                Kind.NOT_GAUSSIAN, subject, f"it is not Gaussian ({shape}), {consequence}"
            )
    shortest, longest = map(
        text.figure, (axis.durations.shortest_hours, axis.durations.longest_hours)
    )
    if axis.unit != "g":
        yield DataWarning(
            Kind.DOUBTFUL_UNIT,
            name,
            "it is not known to be an acceleration, so it gets no shaker profile; see `unit=`",
        )
    elif axis.durations.shortest_hours > axis.durations.longest_hours:
        message = (
            f"no duration is valid at every frequency: under {shortest} h the test passes the "
            "shock spectrum, and "
            f"over {longest} h it is milder than the harshest condition. More `breakpoints=` may "
            "help"
        )
        yield DataWarning(Kind.TEST_DURATION, name, message)
    elif not axis.is_valid:
        yield DataWarning(
            Kind.TEST_DURATION,
            name,
            f"a test of {axis.test_hours:g} h is not valid: it must last {shortest} to {longest} h",
        )
