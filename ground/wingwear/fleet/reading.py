"""`read` and `count_flights`: from any sources to their flights."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from wingwear import checks, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft, as_aircraft
from wingwear.errors import OptionError
from wingwear.files import AnyPath
from wingwear.fleet.flights import Flights
from wingwear.fleet.gathering import gather
from wingwear.fleet.intake import Intake
from wingwear.fleet.kept_files import KeptFiles
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.ownership import on_new_flights
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.fleet.roster import Roster
from wingwear.fleet.store import Store
from wingwear.flights import listing
from wingwear.flights import options as reading
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.flights.request import Request
from wingwear.flights.sources import Contents
from wingwear.results import Block, result
from wingwear.warning import DataWarning, Kind

Source = AnyPath | Flight | Flights
Sources = Source | Iterable[Source]


def read(sources: Sources, aircraft: AnyAircraft = None, **options: Unpack[Options]) -> Flights:
    """Find the flights in logs, tables, records, archives, folders or stores. This is `flights`.

    `sources` is one path or several. Each flight is rainflow-counted with the settings of the
    `aircraft`, and is returned once, however many records tell of it. A file that cannot be read is
    listed in the result's `errors`, and stops nothing else. An aircraft with a name takes only the
    flights that carry its name, or none. With no `aircraft`, a store's flights are counted by the
    files that it keeps.

    Every function that reads sources takes the options below. An option that no file has a use for
    is refused. If only some files have one, the others are named in a warning.

    How to read a file:

    - `column`: the signal to count, by name or number. The default is the load factor.
    - `unit`: its unit, such as "g", "mg" or "m/s2". A + or a - in front fixes its sign.
    - `gain`: a factor that turns raw counts into that unit.
    - `offset`: a number to add to it, which is 1 for a load factor with gravity taken out.
    - `rate`: a table's samples a second, in the place of its own times.
    - `time_column`, `time_unit`: a table's column of times, and their unit, such as "ms".
    - `date_order`: "dmy" or "mdy", for a table with dates such as 04/03/2026.
    - `speed_column`, `height_column`, `ground_column`: the columns of a table that tell flight from
      ground. The last is 0 in the air. A unit may follow a name, as in "V (kt)".
    - `start`, `end`: the span of a table that is its one flight, in seconds on its own time axis.
    - `decimal`, `sheet`: a table's decimal mark, and a workbook's sheet.
    - `imu`: which accelerometer of an autopilot, or instance in a table, from 1 to 3.
    - `system_id`: which MAVLink system.

    How to count, where the aircraft file is to be overruled. All but `whole` apply to the flights
    in a store too, if they were counted from logs:

    - `whole`: take every sample as one flight, whether it was in the air or not.
    - `min`, `max`: the scale, in the signal's unit.
    - `lowpass`: the cut-off of a filter, in Hz.
    - `gate`: the smallest reversal that counts, in the signal's unit.

    Which flights to take:

    - `name`: only those that carry this aircraft name.
    - `since`, `until`: the first and the last day in UTC, as a date or as "2026-03-14".
    - `tags`: only those that have all of these tags.

    How to work:

    - `processes`: the most processes to read with. The default is 1. With more, a script must keep
      its own work under `if __name__ == "__main__":`.
    - `progress`: a function such as `rich.progress.track`, which is given items, a description and
      their number, and returns the items.

    >>> flights = ww.read("logs", "survey-1.toml", lowpass=5, since="2026-03-17")
    >>> [flight.source for flight in flights]
    ['logs/3.csv', 'logs/4.log']
    """
    return Flights.of(*open_logbook(sources, aircraft, options))


def open_logbook(
    sources: Sources, aircraft: AnyAircraft, options: Options, with_others: bool = False
) -> tuple[Logbook, Aircraft]:
    """Read the sources, unless that has been done. No flight is yet left out for whose it is.

    The option `name` leaves out the flights of other names. With `with_others` it does not if a
    store keeps the file of that name, since an assessment then needs them, as it does with
    `aircraft`.
    """
    listed = as_list(sources)
    wanted = aircraft_of(listed, aircraft)
    if paths := paths_of(listed):
        logbook = Logbook.of(gather(paths, Request.of(wanted, options), options), wanted)
    else:
        logbook = _of_flights(listed, wanted, options)
    roster = Roster(logbook, wanted)
    logbook, meant = roster.as_described(options.get("name"))
    if with_others and meant is not wanted and meant.name in roster.names:
        options = {**options, "name": None}
    return logbook.chosen(options), meant


def _of_flights(listed: list[Source], wanted: Aircraft, options: Options) -> Logbook:
    """Make the logbook of flights that are read already, with the settings that are wanted now."""
    reading.refuse(options, reading.FOR_A_FILE, "on flights that are read already")
    if len(listed) == 1 and isinstance(listed[0], Flights):
        logbook = listed[0].logbook.known_to(wanted)
    else:
        logbook = Logbook.of(_joined(listed), wanted)
    overrides, read_with = Request.of(wanted, options).overrides, _read_with(listed)
    if overrides or any(each is not wanted for each in read_with):
        flights = recounted(logbook.flights, Wanted(wanted, overrides))
        contents = replace(logbook.contents, overrides=logbook.contents.overrides | overrides)
        logbook = replace(logbook, flights=flights, contents=contents)
    if keys := sorted({key for each in read_with for key in wanted.reads_otherwise_than(each)}):
        message = (
            f"the flights were read with another {' and '.join(keys)}. Give it to `read` as well"
        )
        logbook = logbook.with_warnings([DataWarning(Kind.OTHER_SETTINGS, wanted.source, message)])
    return logbook


def paths_of(sources: Sources) -> list[Path] | None:
    """Return the paths, or None if the sources are flights. An iterator is used up by this."""
    listed = as_list(sources)
    paths = [
        checks.path("sources", each) for each in listed if not isinstance(each, Flight | Flights)
    ]
    if 0 < len(paths) < len(listed):
        raise OptionError("the sources are partly paths and partly flights. Read the paths first.")
    return paths or None


def as_list(sources: Sources) -> list[Source]:
    is_one = isinstance(sources, str | os.PathLike | Flight | Flights)
    if not is_one and (hasattr(sources, "to_csv") or not isinstance(sources, Iterable)):
        checks.path("sources", sources)  # a table would pass for a list of its headings
    return [sources] if is_one else list(sources)  # type: ignore[list-item, arg-type]


@result
class Counted(Flights):
    store: Path | None = None
    added: int = 0
    skipped: int = 0

    def _figures(self) -> dict[str, Any]:
        return {"flights": listing.flights_json(self.flights, self.logbook.tags)}

    def _summary(self) -> Iterator[Block]:
        if not self.store:
            yield from listing.with_arrays(self.flights, self.logbook.tags)
        elif self.flights:
            yield from (listing.flight_table(self.flights, self.logbook.tags), "")
        line = listing.total(self.flights)
        line += f"; {self.added} new in {self.store}" if self.store else ""
        if self.skipped:
            line += f", which had counted {text.plural(self.skipped, 'file')} already"
        if self.flights or not self.errors:
            yield line


def count_flights(
    sources: AnyPath | Iterable[AnyPath],
    aircraft: AnyAircraft = None,
    *,
    store: AnyPath | None = None,
    no_signals: bool = False,
    relative_to: AnyPath | None = None,
    **options: Unpack[Options],
) -> Counted:
    """Read flights as `read` does, and add them to a store as they come. This is `count`.

    The store is made if it does not exist. A file that it has counted in the same way before is not
    read again, so a folder can be counted after each day's flying. Returns the flights, with the
    number of records that were `added`.

    The store keeps each flight's signal, so that settings which are chosen later apply to it. With
    `no_signals` it keeps only the cycles.

    It also keeps the aircraft's file. With no `aircraft`, the flights are counted for the aircraft
    of this `name`, or else for the only one that the store knows. Sources are named by their paths
    from the folder `relative_to`, if that is given.

    >>> [ww.count_flights("logs", store="new.db").added for _ in range(2)]
    [5, 0]
    """
    reading.refuse(options, reading.FOR_CHOOSING - {"name"}, "on what is counted")
    name, given = options.get("name"), as_aircraft(aircraft)
    if store is None or aircraft is not None:
        checks.not_given("unless `store=` is given, and no `aircraft=`", name=name)
    request = Request.of(given, options)
    gathered = partial(gather, relative_to=Path(relative_to) if relative_to else None)
    if not (paths := paths_of(sources)):
        raise OptionError("there is no file to count. Give the path of a log or a folder.")
    if store is None:
        checks.not_given("without `store=`", no_signals=no_signals or None)
        return Counted.of(Logbook.of(gathered(paths, request, options), given), given)
    with Store(store, create=True) as opened:
        request = Request.of(opened.aircraft_to_count(given, name), options)
        kept = KeptFiles(opened.entries())
        with closing(Intake(opened, request, no_signals)) as intake:
            logbook = Logbook.of(gathered(paths, request, options, intake), request.aircraft)
        logbook.warnings.extend(KeptFiles(opened.entries()).changes_since(kept))
        logbook.warnings.extend(opened.keep(given))
        if not intake.was_empty or any(flight.standing.records for flight in logbook.flights):
            logbook = _as_in(opened.logbook(request.aircraft), logbook, name)
    return Counted.of(
        logbook, request.aircraft, store=opened.path, added=intake.added, skipped=intake.skipped
    )


def _as_in(stored: Logbook, counted: Logbook, name: str | None) -> Logbook:
    """Give newly counted flights the ids and the aircraft that they have in a store."""
    known = {each.data: flight for flight in stored.every_flight() for each in flight.records}
    flights = [
        f.with_standing(id=found.id, aircraft=found.aircraft) if (found := known.get(f.data)) else f
        for f in counted.flights
    ]
    sorting = [each for each in stored.warnings if each.kind is Kind.WHOSE_FLIGHTS]
    sorting += on_new_flights(flights, stored.flights, name)
    return replace(counted, flights=flights, warnings=counted.warnings + sorting)


def _joined(listed: list[Source]) -> Contents:
    contents = Contents()
    for each in listed:
        if isinstance(each, Flights):
            contents.extend(replace(each.logbook.contents, flights=each.to_store()[0]))
        elif isinstance(each, Flight):
            contents.flights.append(each)
    reads = {id(f.read_with): f.read_with for f in listed if isinstance(f, Flight) and f.read_with}
    for read_with in reads.values():
        contents.inputs.append(read_with.file)
        contents.entries += read_with.entries
    return contents


def _read_with(listed: list[Source]) -> list[Aircraft]:
    """List the aircraft that any flights among the sources were read with."""
    found = [each.aircraft for each in listed if isinstance(each, Flights)]
    found += [f.read_with.aircraft for f in listed if isinstance(f, Flight) and f.read_with]
    return list({id(each): each for each in found}.values())


def aircraft_of(sources: Sources, aircraft: AnyAircraft) -> Aircraft:
    """Flights that are read already bring the aircraft that they were read with."""
    if aircraft is not None or isinstance(sources, Iterator):  # which can be read only once
        return as_aircraft(aircraft)
    found = _read_with(as_list(sources))
    if any(each.document != found[0].document for each in found):
        raise OptionError("the flights were read with different aircraft. Give `aircraft=`.")
    return found[0] if found else Aircraft.load()
