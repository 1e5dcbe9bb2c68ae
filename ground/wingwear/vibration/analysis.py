"""`analyse`: from logs to a shaker test that does a whole life's damage."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft
from wingwear.aircraft.mission import Mission
from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.files import AnyPath, tabular
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources, aircraft_of
from wingwear.fleet.signals import FlightSignals, read_signals
from wingwear.flights import options as reading
from wingwear.flights.conditions import conditions_at, left_out_of_mission
from wingwear.flights.options import Options
from wingwear.flights.recording import Recording
from wingwear.flights.signal import Signal
from wingwear.flights.stuck import Stuck
from wingwear.logs.log import Log
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.results import Block, Result, result
from wingwear.tables import units
from wingwear.tables.names import is_another_axis
from wingwear.text import TextTable
from wingwear.vibration import axis as one_axis
from wingwear.vibration.axis import Axis, Measured, Plan
from wingwear.vibration.axis_notes import fault_of, warnings_of
from wingwear.vibration.resampling import EvenSignal, evenly
from wingwear.vibration.spectral import Psd
from wingwear.warning import DataWarning, Kind, Note, warnings_about

_MOST_FILLED = 0.02  # of the samples

# For each axis of one flight: its signal, and the mission's condition at each sample.
_Axes = dict[str, tuple[Signal, Integers]]


@result
class Vibration(Result):
    axes: dict[str, Axis]
    plan: Plan

    def to_html(self, path: AnyPath, command: str = "") -> None:
        from wingwear.report.vibration import write_vibration

        write_vibration(self, outputs.checked(path, outputs.PAGES, self.inputs), command)

    def to_csv(self, path: AnyPath) -> None:
        """Write the profile for a shaker's controller."""
        rows = [
            [
                name,
                f"{hertz:.5g}",
                f"{density:.5g}",
                f"{axis.test_hours:.5g}",
                "yes" if axis.is_valid else "NO",
            ]
            for name, axis in self.axes.items()
            for hertz, density in zip(axis.profile.hertz, axis.profile.density, strict=True)
            if axis.unit == "g"
        ]
        headings = ["axis", "frequency (Hz)", "psd (g2/Hz)", "duration (h)", "valid"]
        tabular.write_csv(outputs.checked(path, outputs.TABLES, self.inputs), [headings, *rows])

    def _figures(self) -> dict[str, Any]:
        return {
            "axes": {name: _axis_json(axis) for name, axis in self.axes.items()},
            "test_factor": self.plan.test_factor,
            "peak_rule": self.plan.peak_rule,
        }

    @property
    def headline(self) -> str:
        factor = "" if self.plan.test_factor == 1 else f"{self.plan.test_factor:g} times "
        return (
            f"Each axis has its own shaker test, which does {factor}the damage of "
            f"{self.plan.life_hours:,g} flight hours. These are not lives."
        )

    @property
    def assumptions(self) -> list[str]:
        plan, first = self.plan, next(iter(self.axes.values()))
        lowest, highest = map(text.figure, first.oscillators.hertz[[0, -1]])
        lines = [
            f"The part is taken to have one resonance, from {lowest} to {highest} Hz, with "
            f"Q = {plan.q:g} and a fatigue exponent of {plan.exponent:g}.",
            f"The whole life is judged from {text.figure(first.seconds)} s of logs.",
        ]
        if plan.allowed_peak:
            lines.append(f"The part is taken to stand a response of {plan.allowed_peak:g} g.")
        if plan.peak_rule == "okur":
            lines.append("Durations are judged by three deviations, which the real peaks pass.")
        if plan.test_factor == 1:
            lines.append("The tests have no factor for the scatter of flights or of parts.")
        return lines

    def _summary(self) -> Iterator[Block]:
        figures = "rms", "kurtosis", "peak response", "test rms", "test peak", "test hours"
        rows = [["axis", "unit", *figures, "valid"]]
        for name, axis in self.axes.items():
            harshest = max((each.statistics for each in axis.measured), key=lambda each: each.rms)
            in_flight = harshest.rms, harshest.kurtosis, axis.shock.max()
            in_test = axis.profile.rms, axis.test_peak.max(), axis.test_hours
            valid = "yes" if axis.is_valid else f"no, {fault_of(axis)}"
            rows.append([name, axis.unit, *map(text.figure, in_flight + in_test), valid])
        yield from (self.headline, "", TextTable(rows, "<<>>>>>><"), "")
        yield from self.assumptions


def analyse(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    axes: Sequence[str | int] = (),
    mission: AnyPath | None = None,
    lowest: float = 5.0,
    highest: float | None = None,
    highpass: float | None = None,
    q: float = 10.0,
    exponent: float = 4.0,
    life_hours: float = 1000.0,
    test_hours: float | None = None,
    test_factor: float = 1.0,
    peak_rule: str = "expected",
    allowed_peak: float | None = None,
    breakpoints: int = 10,
    profile: AnyPath | None = None,
    output: AnyPath | None = None,
    command: str = "",
    **options: Unpack[Options],
) -> Vibration:
    """Derive a shaker test that does the damage of a life's vibration. This is `vibration`.

    The method is that of Okur (2015, chapter 3). `sources`, `aircraft` and the options are those of
    `read`, but no filter or gate is applied. `axes` names the signals, which are the
    accelerometer's three unless given. A `mission` file weights the logs by flight condition.

    The part has a resonance of gain `q` between `lowest` and `highest` Hz, and an S-N slope of
    `exponent`. Manoeuvres below `highpass` Hz are taken out. The test does `test_factor`
    times the damage of `life_hours` of flying, and has a profile of so many `breakpoints`.
    `profile` is a table to write of it, and `output` a page of plots.

    A duration is valid if the test's peaks reach those of the life's vibration, and stay below the
    logs' shock spectrum or any higher `allowed_peak` in g. A peak is the largest that is "expected"
    in the duration, or with a `peak_rule` of "okur" three standard deviations. The test lasts
    `test_hours`, or the shortest valid time, or if there is none one that errs on the harsh side.

    Returns its `axes` by name. Each has its `test_hours`, and `is_valid` says if that duration is.

    >>> found = ww.vibration.analyse("fast.ulg", life_hours=500, breakpoints=2)
    >>> list(found.axes), found.axes["z"].test_hours > 0
    (['x', 'y', 'z'], True)
    """
    outputs.check_early(output, outputs.PAGES)
    outputs.check_early(profile, outputs.TABLES)
    reading.refuse(options, ["lowpass", "gate"], "on vibration, which it would take out")
    names = checks.columns("axes", axes) + checks.columns("column", options.get("column"))
    if names:
        reading.refuse(options, ["imu"], "on signals that are picked by name")
    typical = None if mission is None else schema.load(Mission, checks.path("mission", mission))
    plan = Plan(
        lowest_hz=lowest,
        highest_hz=highest,
        highpass_hz=highpass,
        q=q,
        exponent=exponent,
        mission=typical,
        life_hours=life_hours,
        test_hours=test_hours,
        breakpoints=breakpoints,
        test_factor=test_factor,
        peak_rule=peak_rule,
        allowed_peak=allowed_peak,
    )
    aircraft = aircraft_of(sources, aircraft)
    flights = read_signals(
        sources,
        aircraft,
        options,
        take=partial(_axes_of, names=names, mission=typical),
        adapt=lambda request: replace(request, counted=partial(_finds_flights, names=names)),
    )
    warnings = [each for each in flights.warnings if each.kind is not Kind.VIBRATION]
    warnings += _unfiltered(aircraft, names)
    analysed = _analysed(flights, plan, warnings)
    if all(axis.unit != "g" for axis in analysed.values()):
        checks.not_given("on a signal that is no acceleration", allowed_peak=allowed_peak)
    for name, axis in analysed.items():
        warnings += warnings_of(name, axis, plan)
    found = Vibration(
        analysed,
        plan,
        warnings=list(dict.fromkeys(warnings)),
        errors=flights.errors,
        inputs=[*flights.inputs, *([] if mission is None else [Path(mission)])],
    )
    if profile is not None:
        found.to_csv(profile)
    if output is not None:
        found.to_html(output, command)
    return found


def _finds_flights(log: Log, names: list[str]) -> Trace:
    """Find flights by the load factor, without their touchdowns, if the log tells of flight."""
    first = log.column(names[0]) if names else log.accelerometer().get("z")
    if not (first and (names or first.unit or log.selection.unit)):
        return _only_signal(log)
    with contextlib.suppress(InputError):
        if (nz := log.load_factor()).has_flight_state and nz.name == LOAD_FACTOR:
            return nz
    return first


def _only_signal(log: Log) -> Trace:
    """Return the one signal that is analysed, and name any axes that are then left out."""
    only = log.trace()
    found = (each.name for each in log.signals() if each.name != only.name)
    if others := [name for name in found if is_another_axis(name)]:
        message = (
            f"only {only.name} is analysed, and there is no test for {text.some_of(others)}. "
            "Name each axis in `axes=`, and give their `unit=`"
        )
        only.notes.append((Kind.LEFT_OUT, message))
    return only


def _axes_of(recording: Recording, names: list[str], mission: Mission | None) -> _Axes:
    signals = {
        name: recording.load(name, filtered=False) for name in names
    } or recording.accelerometer()
    if not signals:
        signals = {(only := recording.counted(filtered=False)).name: only}
    return {
        axis: (
            _in_g(signal),
            conditions_at(signal.time, mission, recording)
            if mission
            else np.zeros(len(signal.time), np.int8),
        )
        for axis, signal in signals.items()
    }


def _in_g(signal: Signal) -> Signal:
    if signal.unit not in units.G_PER_UNIT:
        return signal
    return replace(signal, unit="g", values=signal.values * units.G_PER_UNIT[signal.unit])


def _analysed(
    flights: FlightSignals[_Axes], plan: Plan, warnings: list[DataWarning]
) -> dict[str, Axis]:
    """The first log sets the frequencies, unless the plan does."""
    measured: dict[tuple[str, str], list[Measured]] = defaultdict(list)
    oscillators = None
    for source, of_a_log in flights.by_log():
        with flights.surviving():
            new = {}
            for axis in of_a_log[0]:
                signal, conditions = _joined([each[axis] for each in of_a_log])
                if np.ptp(signal.values):  # an axis that never moves just has no vibration
                    stuck = Stuck(signal)
                    signal, conditions = (
                        stuck.left_out_of(signal),
                        conditions[~stuck.at(signal.time)],
                    )
                    warnings += warnings_about(source, stuck.notes())
                even = evenly(source, signal)
                oscillators = one_axis.oscillators_for(plan, even.rate, source, oscillators)
                new[axis, signal.unit] = one_axis.measure(
                    source, signal, even, conditions, plan, oscillators
                )
                warnings += warnings_about(source, _dropouts(signal, even, len(of_a_log)))
            warnings += left_out_of_mission(source, signal.time, conditions)
            for key, each in new.items():
                measured[key] += each
    flights.require(measured)
    if not oscillators or len({axis for axis, _ in measured}) < len(measured):
        raise InputError(
            "the sources give one signal in differing units. Check them with `inspect`."
        )
    return {
        axis: one_axis.combine(axis, unit, found, plan, oscillators, warnings)
        for (axis, unit), found in measured.items()
    }


def _dropouts(signal: Signal, even: EvenSignal, flights: int) -> Iterator[Note]:
    if (holes := even.holes - (flights - 1)) > 0:
        yield Kind.DROPOUT, f"it is joined across {text.plural(holes, 'run')} of missing samples"
    if (share := 1 - len(signal.time) / len(even.origins)) > _MOST_FILLED:
        filled = f"{text.whole_percent(share)} of its samples are missing and are filled in"
        yield Kind.DROPOUT, f"{filled}, which may change its highest frequencies"


def _joined(flights: list[tuple[Signal, Integers]]) -> tuple[Signal, Integers]:
    signals, conditions = zip(*flights, strict=True)
    time, values = (
        np.concatenate([getattr(each, key) for each in signals]) for key in ("time", "values")
    )
    return replace(signals[0], time=time, values=values), np.concatenate(conditions)


def _unfiltered(aircraft: Aircraft, names: list[str]) -> Iterator[DataWarning]:
    for name, keys in map(aircraft.channel_section, names or [LOAD_FACTOR]):
        if keys.get("lowpass_hz") or keys.get("gate"):
            message = f"{name} is read without its filter and gate, which would hide vibration"
            yield DataWarning(Kind.UNFILTERED, aircraft.source, message)


def _axis_json(axis: Axis) -> dict[str, Any]:
    conditions = [
        {
            "source": each.source,
            "condition": each.condition,
            "seconds": each.seconds,
            **vars(each.statistics),
        }
        | {
            "stationary": each.statistics.is_stationary,
            "gaussian": each.statistics.is_gaussian,
            "psd": _psd_json(each.psd),
        }
        for each in axis.measured
    ]
    return {
        "unit": axis.unit,
        "conditions": conditions,
        "hertz": axis.oscillators.hertz,
        "damage": axis.damage,
        "damage_from_psd": axis.spectral_damage,
        "shock": axis.shock,
        "extreme": axis.extreme,
        "equivalent_psd": axis.equivalent.density,
        "profile": _psd_json(axis.profile),
        "test_hours": axis.test_hours,
        "test_peak": axis.test_peak,
        "test_damage": axis.test_damage,
        "exaggeration": axis.exaggeration,
        "valid": axis.is_valid,
        **vars(axis.durations),
    }


def _psd_json(psd: Psd) -> dict[str, Any]:
    return {"hertz": psd.hertz, "density": psd.density}
