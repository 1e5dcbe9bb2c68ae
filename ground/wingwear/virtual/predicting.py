"""`predict`: a part's damage on flights that have no gauge."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

from wingwear import checks, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft
from wingwear.aircraft.part import Part
from wingwear.arrays import Flags
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.fleet.predicted import REVISION, Prediction
from wingwear.fleet.reading import Sources, aircraft_of
from wingwear.fleet.signals import read_signals
from wingwear.fleet.store import Store
from wingwear.flights import options as reading
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.logs.log import Log
from wingwear.logs.trace import Trace
from wingwear.materials.strength import Strength
from wingwear.progress import silently
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.virtual import prediction, windows
from wingwear.virtual.model import VirtualGauge
from wingwear.virtual.windows import Windows
from wingwear.warning import Kind, warnings_about

METHODS = "probabilistic", "direct"


@dataclass(frozen=True)
class PredictedFlight:
    flight: Flight
    windows: Windows
    is_outside: Flags  # of the training envelope, for each window
    prediction: Prediction


@result
class Predictions(Result):
    part: str
    method: str
    flights: Sequence[PredictedFlight]
    strength: Strength | None

    @property
    def damage(self) -> float:
        return sum(each.prediction.damage for each in self.flights)

    def _figures(self) -> dict[str, Any]:
        flights = [
            {
                "source": each.flight.source,
                "hours": each.prediction.hours,
                "damage": each.prediction.damage,
                "outside_seconds": each.windows.seconds[each.is_outside].round(3),
            }
            for each in self.flights
        ]
        return {"part": self.part, "method": self.method, "damage": self.damage, "flights": flights}

    def _summary(self) -> Iterator[Block]:
        rows = [["flight", "hours", "damage", "outside the envelope"]]
        for each in self.flights:
            figures = map(text.figure, (each.prediction.hours, each.prediction.damage))
            rows.append([each.windows.label, *figures, text.percent(each.prediction.outside)])
        is_direct = self.method == "direct"
        claim = (
            "with no allowance for the model's errors" if is_direct else f"for a {self.strength}"
        )
        yield from (TextTable(rows, "<>"), "")
        yield f"PREDICTED damage of {self.part}: {self.damage:.3g}, {claim}."


def predict(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    model: AnyPath,
    method: str = "probabilistic",
    store: AnyPath | None = None,
    seed: int = 1,
    **options: Unpack[Options],
) -> Predictions:
    """Predict a part's damage on flights without gauges. This is `wingwear virtual predict`.

    `sources`, `aircraft` and the options are those of `read`, and `model` is a file that `train`
    wrote. The `method` "probabilistic" allows for the model's errors, at the reliability of the
    part's tests. "direct" takes the predicted loads for true (Dekker 2018, sections 4.3 and 4.2).
    With a `store`, the flights and their predictions are added to it, for `assess` to use.

    Returns the `damage` of all the flights, as Miner's sum on the working curve.

    >>> trained = ww.virtual.train("gauged", "gauged.toml", parameters=["nz"], output="spar.json")
    >>> ww.virtual.predict("bare", "gauged.toml", model="spar.json").damage > 0
    True
    """
    checks.choice("method", method, METHODS)
    checks.whole("seed", seed, 0)
    reading.refuse(options, ["lowpass", "gate"], "on parameters, which are never filtered")
    aircraft, gauge = aircraft_of(sources, aircraft), VirtualGauge.load(checks.path("model", model))
    part = _part_of(gauge, model, aircraft, method)
    take = partial(windows.take_windows, parameters=gauge.parameters, channel=None)
    counted = partial(_finds_flights, parameter=gauge.parameters[0])
    found = read_signals(
        sources, aircraft, options, take, lambda each: replace(each, counted=counted)
    )
    warnings = warnings_about(str(model), gauge.notes())
    flights = []
    for flight, windowed in windows.usable(found, gauge.parameters, gauge.units):
        with found.surviving():
            flights.append(
                (flight, windowed, prediction.outside_envelope(gauge, windowed, warnings))
            )
    found.require(flights)
    every = [windowed for _, windowed, _ in flights]
    notes = list(prediction.part_notes(gauge, part, every))
    warnings += warnings_about(gauge.part, notes)
    warnings += part.strength.warnings(gauge.part) if part.strength else []
    progress = options.get("progress") or silently
    shown = progress(every, "Predicting", len(flights))
    if part.strength and method == "probabilistic":
        damages = prediction.Probabilistic(gauge, part, shown, seed).damages(part.strength)
    else:
        damages = prediction.direct(gauge, part, shown)
    is_outdated = any(kind is Kind.POOR_MODEL for kind, _ in notes)
    describe = partial(
        Prediction,
        gauge.part,
        part.digest(with_strength=True),
        method=method,
        revision=gauge.revision if is_outdated else REVISION,
    )
    predicted = [
        PredictedFlight(
            flight,
            windowed,
            outside,
            describe(damage, windowed.hours, outside=float(outside.mean())),
        )
        for (flight, windowed, outside), damage in zip(flights, damages, strict=True)
    ]
    if store is not None:
        _keep(predicted, store)
    return Predictions(
        gauge.part,
        method,
        predicted,
        part.strength,
        warnings=warnings + found.warnings,
        errors=found.errors,
    )


def _part_of(gauge: VirtualGauge, file: AnyPath, aircraft: Aircraft, method: str) -> Part:
    name, part = aircraft.part_in_flight(gauge.part)
    if part.digest(with_strength=False) != gauge.digest:
        raise InputError(
            f"{file}: it was trained for another channel or stress of {name}. Retrain it."
        )
    if method == "probabilistic" and not part.strength:
        raise InputError(f'{aircraft.source}: give {name} its tests, or use `method="direct"`.')
    return part


def _finds_flights(log: Log, parameter: str) -> Trace:
    """Count the log as `count` does. If it has no load to count, a parameter finds its flights."""
    try:
        return log.trace()
    except InputError:
        if log.selection.column or log.selection.unit or log.selection.offset:
            raise
        return log.column(parameter)


def _keep(predicted: list[PredictedFlight], path: AnyPath) -> None:
    with Store(path, create=True) as store:
        store.add(each.flight for each in predicted)
        store.note(each.prediction.entry(each.flight.id) for each in predicted)
