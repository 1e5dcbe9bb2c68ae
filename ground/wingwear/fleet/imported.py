"""A half-cycle array from a spreadsheet, as a flight."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from wingwear import checks
from wingwear.aircraft.aircraft import LOAD_KEYS, Aircraft, AnyAircraft, as_aircraft
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.reading import Counted
from wingwear.fleet.store import Store
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.packing import pack_cells
from wingwear.flights.sources import Contents
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.tables import array_terms, units
from wingwear.tables.half_cycles import ArrayTable, read_array
from wingwear.tables.legend import Legend
from wingwear.warning import DataWarning, Kind, Note, warnings_about
from wingwear_spec import record
from wingwear_spec.record import Channel, Header, Tally


def import_array(
    file: AnyPath,
    store: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    hours: float | None = None,
    flights: int | None = None,
    per_hour: bool = False,
    full_cycles: bool = False,
    min: float | None = None,
    max: float | None = None,
    sheet: str | None = None,
) -> Counted:
    """Add a 32 x 32 array from a table to a store. This is `wingwear import-array`.

    The array stands for `hours` of flying in so many `flights` (1), each of which gives a part one
    ground-air-ground cycle. With `per_hour`, its cells are for one of those hours. With
    `full_cycles`, they are whole cycles on one side of the diagonal, and not half cycles. `min` and
    `max` are its scale, if that is not the aircraft's.

    An array that `Spectrum.save` wrote says all this itself, and names its channel. Any other is of
    nz, and has the scale of the loads that label its levels, if any do. An option that contradicts
    the file is refused, but other `hours` or `flights` are taken, with a warning.

    >>> ww.fleet.import_array("array.csv", "new.db", hours=29, per_hour=True)[0].seconds / 3600
    29.0
    """
    checks.positive(hours=hours)
    checks.whole("flights", flights, 1, 10**7)
    checks.number("min", min)
    checks.number("max", max)
    told = Legend(
        min=min, max=max, hours=hours, flights=flights, per_hour=per_hour, full_cycles=full_cycles
    )
    flight, described, warnings = array_as_flight(
        checks.path("file", file), as_aircraft(aircraft), told, sheet
    )
    counted = _stored(flight, store, described)
    return replace(counted, warnings=[*warnings, *counted.warnings])


def array_as_flight(
    file: Path, described: Aircraft, told: Legend, sheet: str | None = None
) -> tuple[Flight, Aircraft, list[DataWarning]]:
    """Return the array as a flight, and the aircraft with the array's scale."""
    table = read_array(file, sheet)
    terms = array_terms.settle(table, told)
    described, channel = _with_channel(described, table, told)
    array = table.cells * (terms.hours if terms.per_hour else 1)
    half_cycles = array + array.T if terms.full_cycles else array
    flight = _as_flight(half_cycles, channel, terms.hours, terms.flights, described.name, str(file))
    notes = [*terms.notes, *_on_one_side(half_cycles, terms.flights)]
    return flight, described, warnings_about(str(file), notes)


def _on_one_side(half_cycles: Floats, flights: int) -> Iterator[Note]:
    """A load falls as often as it rises, but for once in each flight."""
    fewer, more = sorted([np.triu(half_cycles, 1).sum(), np.tril(half_cycles, -1).sum()])
    if not fewer and more > flights:
        message = (
            "its cells are all on one side of the diagonal, which half cycles cannot be. If they "
            "are whole cycles, its damage is twice this: import it with `full_cycles=True`"
        )
        yield Kind.DOUBTFUL_ROWS, message


def _stored(flight: Flight, store: AnyPath, described: Aircraft) -> Counted:
    """Add the flight to the store, which is made if it does not exist."""
    with Store(store, create=True) as opened:
        added = opened.add([flight])
    return Counted.of(
        Logbook.of(Contents([flight]), described), described, store=opened.path, added=added
    )


def _with_channel(aircraft: Aircraft, table: ArrayTable, told: Legend) -> tuple[Aircraft, Channel]:
    """Return the array's channel, on the array's scale, and the aircraft with that scale."""
    unit = table.legend.unit or ""
    name, section = aircraft.channel_section(table.legend.channel or _channel_in(aircraft, table))
    if name.casefold() != LOAD_FACTOR:
        own = array_terms.own_scale(table, told, None)
        keys = section | (asdict(own) if own else told.known)
        loads = {key: keys[key] for key in LOAD_KEYS if key in keys}
        largest = max(map(abs, loads.values()), default=1)
        return aircraft, aircraft.channel(name, unit or section.get("unit", ""), largest, loads)
    usual, factor = aircraft.settings.channels[0], units.G_PER_UNIT.get(unit, 1)
    ends = told.min, told.max
    if own := array_terms.own_scale(table, told, ChannelRecord(Tally(usual)).scale):
        ends = round(factor * own.min, usual.decimals), round(factor * own.max, usual.decimals)
    aircraft = aircraft.changed("channels", LOAD_FACTOR, min=ends[0], max=ends[1])
    return aircraft, aircraft.settings.channels[0]


def _channel_in(aircraft: Aircraft, table: ArrayTable) -> str:
    """Name the channel of an array that names none: nz, unless its unit is no acceleration."""
    if (unit := table.legend.unit or "g") in units.G_PER_UNIT:
        return LOAD_FACTOR
    alike = [channel.name for channel in aircraft.settings.channels if channel.unit == unit]
    alike += [
        name
        for name in aircraft.logged_channels
        if units.canonical(aircraft.channel_section(name)[1].get("unit", "")) == unit
    ]
    if len(alike) != 1:
        raise InputError(
            f"{table.source}: its loads are in {unit}, so it is no array of nz, and it names no "
            "channel. Export it again, or add (channel=NAME) to its first cell."
        )
    return alike[0]


def _as_flight(
    half_cycles: Floats, channel: Channel, hours: float, flights: int, aircraft: str, source: str
) -> Flight:
    """Fractions of a half cycle are rounded up, which errs on the safe side."""
    tally = Tally(channel)
    tally.half_cycles = pack_cells(np.ceil(half_cycles.round(6)).astype(np.int64).ravel())
    tally.covered_ms = math.ceil(hours * 3.6e6)
    header = Header()
    header.version, header.flights = 1, flights  # a version 1 record is an array and no more
    header.flags, header.number = record.FROM_LOG | record.WHOLE, 1
    header.origin = hashlib.sha256(tally.half_cycles).hexdigest()[:16]
    header.aircraft, header.duration_ms = aircraft, tally.covered_ms
    return Flight.encode(header, [tally], source)
