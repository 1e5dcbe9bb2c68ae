"""The flying that an aircraft's own is set against, to give equivalent hours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.airframe import UsageKeys
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.fleet.filters import Filter
from wingwear.fleet.imported import array_as_flight
from wingwear.fleet.reading import open_logbook
from wingwear.flights import listing
from wingwear.flights.flight import Flight
from wingwear.flights.limits import LimitsOf
from wingwear.flights.load_cycles import Batch, batches
from wingwear.flights.options import Options
from wingwear.flights.quality import flight_notes, measured_hours
from wingwear.life import glider_spectrum
from wingwear.life.damage import sum_by_flight
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.rainflow.views import level_exceedances
from wingwear.spectra import spectrum
from wingwear.spectra.session import Session, having, total_hours
from wingwear.tables import half_cycles
from wingwear.tables.legend import Legend
from wingwear.warning import DataWarning, Kind

SLOPES = 5.0, 10.0  # about those of notched metal, and of a laminate
_ENOUGH_HOURS = 1
# With any of these a reference is harsher than the flying that it stands for, which flatters.
_FLATTERING = Kind.VIBRATION, Kind.ALIASED, Kind.CRASH, Kind.LIMIT_PASSED, Kind.NO_LANDING

Index = Callable[[Batch, float], Floats]  # of the wear in each flight, at one slope


@dataclass(frozen=True)
class Reference:
    title: str
    slopes: tuple[float, ...]
    index: Index
    rates: Floats  # its own index an hour, at each slope
    exceedances: Callable[[], tuple[Floats, Floats]]  # loads, and the times an hour for each
    warnings: list[DataWarning]
    inputs: list[Path]
    doubts: tuple[str, ...] = ()  # each is a reason why the aircraft cannot be cleared by it

    @classmethod
    def of(cls, keys: UsageKeys, aircraft: Aircraft, channel: str, own: Filter) -> "Reference":
        """Its flights are counted with the `own` filter and gate of the aircraft's flights."""
        assert keys.reference
        if keys.reference.casefold() == glider_spectrum.NAME:
            return _published(keys, aircraft, channel)
        try:
            flights, warnings, inputs = _read(keys, aircraft, own)
            flights = having(flights, channel)
            hours = measured_hours(flights, channel)
            hours_in_all = total_hours(flights, hours, has_cycles=np.ones(len(hours), bool))
        except InputError as error:
            raise InputError(f"{aircraft.source}: usage.reference: {error}") from None
        slopes, index = keys.slopes or SLOPES, partial(_range_sums, ground_load=keys.ground_load)
        rates = indices(flights, channel, index, slopes).sum(axis=1) / hours_in_all
        if not rates.all():
            raise InputError(f"{aircraft.source}: usage.reference holds no cycles. Name another.")
        title = f"{keys.reference} ({listing.total(flights)})"
        warnings += _on_flights(flights, aircraft, hours_in_all)
        exceedances, doubts = (
            partial(_exceedances, flights, channel),
            _unfiltered(flights, channel, own),
        )
        return cls(title, slopes, index, rates, exceedances, warnings, inputs, doubts)


def indices(flights: list[Flight], channel: str, index: Index, slopes: tuple[float, ...]) -> Floats:
    """Return a row for each slope, with a figure for each flight."""
    rows = [[index(batch, slope) for slope in slopes] for batch in batches(flights, channel)]
    return np.concatenate([np.zeros((len(slopes), 0)), *rows], axis=1)


def _range_sums(batch: Batch, slope: float, ground_load: float | None) -> Floats:
    every = batch.all(ground_load)
    weighted = [(rows, rows.half_cycles.best * rows.range.best**slope) for rows in every]
    return sum_by_flight(weighted, len(batch.flights))


def _published(keys: UsageKeys, aircraft: Aircraft, channel: str) -> Reference:
    for key in keys.model_fields_set & {"tag", "until", "ground_load"}:
        raise InputError(f"{aircraft.source}: usage.{key} has no effect on {keys.reference}.")
    if channel != LOAD_FACTOR:
        raise InputError(f"{aircraft.source}: {keys.reference} is of nz, which no flight has.")
    slopes = keys.slopes or glider_spectrum.SLOPES
    flattery = 1 / (1 - max(map(glider_spectrum.share_below_0_g, slopes)))
    message = (
        f"it is {glider_spectrum.SOURCE}. It seems to hold loads on the ground, so the true "
        f"equivalent hours may be {flattery:.1f} times these. For anything but a glider it is a "
        "yardstick, and no basis for a life"
    )
    return Reference(
        title=glider_spectrum.TITLE,
        slopes=slopes,
        index=glider_spectrum.index,
        rates=np.array(list(map(glider_spectrum.index_an_hour, slopes))),
        exceedances=glider_spectrum.exceedances,
        warnings=[DataWarning(Kind.REFERENCE, glider_spectrum.NAME, message)],
        inputs=[],
    )


def _read(
    keys: UsageKeys, aircraft: Aircraft, own: Filter
) -> tuple[list[Flight], list[DataWarning], list[Path]]:
    """Take the flights of any aircraft, since a reference may well be another's."""
    path = aircraft.folder / str(keys.reference)
    if not path.exists():
        raise InputError(
            f"there is no {path}. Name logs, a store or an array, or {glider_spectrum.NAME}."
        )
    if half_cycles.is_an_array(path):
        flight, _, warnings = array_as_flight(path, aircraft, Legend())
        return [flight], warnings, [path]
    chosen = Options(
        lowpass=own.lowpass_hz or None,
        gate=own.gate or None,
        tags=[keys.tag] if keys.tag else None,
        until=keys.until,
    )
    logbook, _ = open_logbook(path, aircraft, chosen)
    if logbook.errors or not logbook.flights:
        raise logbook.no_flight()
    return logbook.weighed(aircraft.airframe).flights, [], logbook.contents.inputs


def _on_flights(flights: list[Flight], aircraft: Aircraft, hours: float) -> Iterator[DataWarning]:
    limits = LimitsOf(aircraft)
    for flight in flights:
        for kind, message in flight_notes(flight, limits):
            if kind in _FLATTERING:
                told = f"it may be too harsh, since in {flight.label}, {message}"
                yield DataWarning(Kind.REFERENCE, "the reference", told)
    if hours < _ENOUGH_HOURS:
        told = f"it has only {text.duration(3600 * hours)} of flying, which may not be typical"
        yield DataWarning(Kind.REFERENCE, "the reference", told)


def _unfiltered(flights: list[Flight], channel: str, own: Filter) -> tuple[str, ...]:
    """A record with no signal cannot be given another filter, so its vibration would flatter."""
    counted = (each for each in flights if not (each.is_imported or each.history))
    if not any(
        own.removes_more_than(Filter.of(f.channels[channel].tally.channel)) for f in counted
    ):
        return ()
    return (f"Its flights have {own}, which the reference lacks. So it may have worn more.",)


def _exceedances(flights: list[Flight], channel: str) -> tuple[Floats, Floats]:
    hour = spectrum.aggregate(Session.of(flights, channel))
    counts = level_exceedances(hour.hca)
    return hour.scale.loads[counts > 0], counts[counts > 0]
