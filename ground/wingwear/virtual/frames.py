"""Flights as one-second frames: what the parameters did in each, and what the load did."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from wingwear import text
from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.flights.flight import Flight
from wingwear.flights.recording import Recording, Signal

FEATURES_OF_A_PARAMETER = 4
FEWEST_FRAMES = 5
_INSTANTS = np.linspace(0, 1, 11)  # at which a parameter is read in a frame
_LONGEST_SILENCE = 3.0  # seconds from a frame's middle to the nearest sample


@dataclass(frozen=True)
class Frames:
    source: str
    number: int  # of the flight in its log, from 0
    seconds: Floats  # at which each frame begins
    features: Floats  # for each parameter: its lowest, mean, highest and change
    is_heard: Flags  # every parameter has a sample near
    units: tuple[str, ...]
    rates: tuple[float, ...]  # of each parameter's samples, in Hz
    load: Signal | None = None
    record: Flight | None = None

    @property
    def label(self) -> str:
        return f"{self.source}, flight {self.number + 1}"

    @property
    def hours(self) -> float:
        return len(self.seconds) / 3600

    def frozen_seconds(self) -> Floats:
        """For each frame and parameter, the length of the run without change that it lies in."""
        lowest, _, highest, _ = (self.features[:, at::FEATURES_OF_A_PARAMETER] for at in range(4))
        runs = np.cumsum(lowest != highest, axis=0).T
        return np.column_stack([np.bincount(run)[run] - 1.0 for run in runs])

    def stretches(self, length: int) -> Iterator["Frames"]:
        for part in np.array_split(
            np.arange(len(self.seconds)), max(len(self.seconds) // length, 1)
        ):
            arrays = self.seconds[part], self.features[part], self.is_heard[part]
            yield Frames(self.source, self.number, *arrays, self.units, self.rates, self.load)


def read(
    logs: Iterable[Recording],
    parameters: tuple[str, ...],
    channel: str | None,
    units: tuple[str, ...] | None = None,
    with_records: bool = False,
) -> list[Frames]:
    """Each distinct flight's frames. With a `channel`, they keep its load to learn from."""
    found: dict[int, Frames] = {}
    for log in logs:
        flights = _frames(log, parameters, channel)
        records = log.records() if with_records else []
        for flight in flights:
            units = units or flight.units
            for name, unit, wanted in zip(parameters, flight.units, units, strict=True):
                if unit and wanted and unit != wanted:
                    raise InputError(f"{log.source}: {name} is in {unit}. Give it in {wanted}.")
            if (key := hash(flight.features.tobytes())) in found:
                log.note("twice", f"it repeats {found[key].label}, and is left out")
            else:
                found[key] = replace(flight, record=records[flight.number] if records else None)
    if not found:
        raise InputError("the logs hold no flight. --whole takes every sample.")
    return list(found.values())


def _frames(log: Recording, parameters: tuple[str, ...], channel: str | None) -> list[Frames]:
    signals = [log.series(name) for name in parameters]
    found = []
    # The signal that lasts longest sets a flight's span, so that one which stops early is noticed.
    longest = max(signals, key=lambda signal: float(np.ptp(signal.seconds)))
    for number, flight in enumerate(log.loads(channel) if channel else log.by_flight(longest)):
        if (np.diff(flight.seconds) < 0).any():
            raise InputError(f"{log.source}: its clock runs backwards. Split it at the reboot.")
        if len(flight.seconds) < 2 or np.ptp(flight.seconds) < FEWEST_FRAMES:
            log.note("unframed", f"its flight {number + 1} has too few samples, and is left out")
            continue
        seconds = np.arange(flight.seconds[0], flight.seconds[-1] - 0.5)
        if len(seconds) > 100 * len(flight.seconds):
            raise InputError(f"{log.source}: its samples are minutes apart. Check --time-unit.")
        features, is_heard = [], np.ones(len(seconds), bool)
        for signal in signals:
            values = signal.at(seconds[:, None] + _INSTANTS)
            features += [values.min(1), values.mean(1), values.max(1), values[:, -1] - values[:, 0]]
            reach = seconds + 0.5 + np.array([[-_LONGEST_SILENCE], [_LONGEST_SILENCE]])
            is_heard &= np.not_equal(*np.searchsorted(np.sort(signal.seconds), reach))
            if is_heard.mean() < 0.9:
                raise InputError(
                    f"{log.source}: with {signal.name}, {text.percent(1 - is_heard.mean())} of "
                    f"flight {number + 1} lacks a parameter. Leave the flight or the parameter out."
                )
        units = tuple(signal.unit for signal in signals)
        during = ((s.seconds >= seconds[0]) & (s.seconds < seconds[-1] + 1) for s in signals)
        rates = tuple(float(inside.sum() / len(seconds)) for inside in during)
        load = flight if channel else None
        found.append(
            Frames(
                log.source, number, seconds, np.column_stack(features), is_heard, units, rates, load
            )
        )
    return found
