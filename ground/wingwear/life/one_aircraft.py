"""Sets one aircraft's flights against its parts and its limits."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.fleet import ownership
from wingwear.fleet.flights import default_channel
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.roster import Roster
from wingwear.flights import listing
from wingwear.flights.entry import Action
from wingwear.flights.flight import Flight
from wingwear.flights.limits import LimitsOf
from wingwear.flights.quality import flight_notes
from wingwear.life import verdict
from wingwear.life.assessment import Assessment
from wingwear.life.channel_check import ChannelCheck
from wingwear.life.felt import felt_extremes
from wingwear.life.overview import Overview, Ranking
from wingwear.life.parts import PartLives
from wingwear.life.severity import Severity
from wingwear.life.unmeasured import timed_and_untimed
from wingwear.life.upkeep import Upkeep
from wingwear.life.usage import Flown
from wingwear.life.verdict import Extremes, Inspection
from wingwear.warning import DataWarning, Kind, Note


def assess_one(
    logbook: Logbook, aircraft: Aircraft, ranking: Ranking, min_seconds: float
) -> Assessment:
    logbook = logbook.weighed(aircraft.airframe)
    owned = ownership.flights_of(aircraft, logbook)
    home = ownership.home_of_parts(aircraft, owned)
    parts = PartLives(logbook, aircraft, owned.flights, home, min_seconds / 3600, ranking.sums)
    roster = Roster(logbook, Aircraft.load())
    parts.add_all(roster.with_parts_on(home))
    if not (flights := list(parts.flights.values())):
        why = " ".join(logbook.unassessed(home)) or f"Check its name in {aircraft.source}."
        raise InputError(f"no flight is of the aircraft {home}. {why}")
    own, limits = owned.flights or flights, LimitsOf(aircraft)
    channel, chosen = default_channel(own)
    # Clipping spoils only an array, and the bounds of a record that has no more allow for it.
    noted = [(f, note) for f in flights for note in flight_notes(f) if note[0] is not Kind.CLIPPED]
    inspections = list(_inspections(flights, logbook, limits))
    doubtful = verdict.doubtful_flights(_uninspected(flights, logbook), noted)
    doubted_in = dict(
        chain(_with_unknown_loads(flights, logbook, home), verdict.doubts_of_flights(doubtful))
    )
    severity = Severity.of(own, channel, parts.range_sums)
    flown = Flown(own, _of(home, logbook.flown), logbook.unread_count([home]))
    upkeep = Upkeep(aircraft, logbook, home, flown)
    upkeep.add_usage(channel)
    upkeep.add_inspections(
        parts.lives, partial(_called_for_one, aircraft=aircraft, logbook=logbook)
    )
    warnings = logbook.warnings + owned.warnings + parts.warnings + chosen + upkeep.warnings
    warnings += _on_flights(flights, noted, logbook, aircraft, home)
    channels = ChannelCheck.of(flights, aircraft)
    warnings += channels.warnings
    if aircraft.parts and not owned.name:
        warnings += ownership.at_one_time(owned.flights, home)
    return Assessment(
        aircraft=aircraft,
        logbook=logbook,
        name=home,
        lives=parts.lives,
        sensitivities=parts.sensitivities,
        ranges=parts.ranges,
        severity=severity,
        overview=Overview.of(
            own, severity, ranking if len(own) < len(ranking.flights) and owned.flights else None
        ),
        usage=upkeep.usage,
        flown=flown,
        doubtful=[*chain(*doubtful.values()), *_uninspected(flown.excluded, logbook)],
        doubted_in=doubted_in,
        next_inspections=upkeep.inspections,
        inspections=inspections,
        was_overloaded=_was_overloaded(flights, logbook, limits),
        extremes=Extremes.of(flights, limits),
        findings={
            "replace": [
                *verdict.spent_airframe(upkeep.usage),
                *verdict.spent_parts(parts.lives),
                *parts.spent,
            ],
            "inspect": [
                *verdict.overstressed_parts(parts.lives),
                *map(str, reversed(inspections)),
                *upkeep.reasons_to_inspect(),
            ],
            "unknown": [
                *channels.doubts,
                *_missing_flights(logbook, home),
                *([] if aircraft.is_described else _unused_files(roster)),
                *doubted_in,
                *parts.doubts,
                *upkeep.doubts,
                *verdict.doubts_of_parts(parts.lives),
            ],
        },
        shortest_hours=min_seconds / 3600,
        left_out=owned.others,
        warnings=[each for each in dict.fromkeys(warnings) if each.kind is not Kind.FITTED_SCALE],
        errors=list(dict.fromkeys(logbook.errors + parts.errors)),
        inputs=[*logbook.contents.inputs, *aircraft.files, *upkeep.inputs],
    )


def _on_flights(
    flights: list[Flight],
    noted: list[tuple[Flight, Note]],
    logbook: Logbook,
    aircraft: Aircraft,
    home: str,
) -> Iterator[DataWarning]:
    yield from (DataWarning(kind, flight.label, message) for flight, (kind, message) in noted)
    yield from _left_out(logbook, LimitsOf(aircraft), home)
    yield from _untimed(flights)
    yield from (each.warning() for each in logbook.unread_of(home))
    yield from _on_masses(flights, logbook, aircraft)
    yield from _on_earlier_hours(aircraft)


def _called_for_one(flight: Flight, aircraft: Aircraft, logbook: Logbook) -> bool:
    """Tell whether a flight's own loads, or a doubt about them, may have called for an inspection.

    The limits may have been raised since, so those that it was counted with are tried too, and
    those of every file that the store has kept.
    """
    noted = [(flight, note) for note in flight_notes(flight)]
    kept = logbook.kept_files.versions
    files = (
        each for name in kept if flight.aircraft in (name, "") or not name for each in kept[name]
    )
    earlier = [LimitsOf(each.aircraft(Path())) for each in files]
    as_counted = (Flight.decode(each.data, each.source) for each in flight.records)
    return bool(
        any(each.passed(flight) for each in (LimitsOf(aircraft), *earlier))
        or any(map(LimitsOf(Aircraft.load()).passed, as_counted))
        or verdict.doubtful_flights([flight], noted)
        or logbook.notes.about(flight.records, Action.EXCLUDE_FLOWN)
        or any(_overstressed(part, flight) for part in aircraft.parts.values())
    )


def _overstressed(part: Part, flight: Flight) -> bool:
    return bool(part.overstress(*part.stress_span(felt_extremes(part, [flight]))))


def _unused_files(roster: Roster) -> Iterator[str]:
    """An aircraft with no file may be one that is described under another name."""
    for name in (name for name in roster.described if name not in roster.names):
        yield (
            f"The store keeps no file of this aircraft, but one of {name}, which has no flight. If "
            "they are one, put this name in its former_names. Otherwise describe this one too."
        )


def _on_earlier_hours(aircraft: Aircraft) -> Iterator[DataWarning]:
    hours = aircraft.airframe.usage.earlier_hours if aircraft.airframe.usage else 0
    for name, part in aircraft.parts.items() if hours else ():
        if not part.model_fields_set & {"earlier_hours", "earlier_damage", "fitted"}:
            message = f"it is taken to be new, though the airframe has {hours:,g} earlier hours"
            yield DataWarning(Kind.LEFT_OUT, name, message)


def _on_masses(
    flights: list[Flight], logbook: Logbook, aircraft: Aircraft
) -> Iterator[DataWarning]:
    weighed = [each for each in flights if logbook.masses_kg and each.id in logbook.masses_kg]
    if weighed and not aircraft.airframe.mass_kg:
        message = (
            f"the mass of {text.plural(len(weighed), 'flight')} scales nothing, until this file "
            "has the mass_kg that its stresses and limits are for"
        )
        yield DataWarning(Kind.UNUSED_MASS, aircraft.source, message)
    for flight in weighed:
        if not aircraft.airframe.can_weigh(kg := logbook.masses_kg[flight.id]):
            message = (
                f"this aircraft cannot fly at {kg:g} kg, so its usual mass is taken. Assign the "
                "flight its mass in kg"
            )
            yield DataWarning(Kind.UNUSED_MASS, flight.label, message)


def _inspections(
    flights: Iterable[Flight], logbook: Logbook, limits: LimitsOf
) -> Iterator[Inspection]:
    for flight in flights:
        for each in limits.passed(flight):
            if flight.id not in logbook.inspected:
                yield Inspection(flight, each)


def _was_overloaded(flights: list[Flight], logbook: Logbook, limits: LimitsOf) -> bool:
    inspected = (each for each in flights if logbook.inspected and each.id in logbook.inspected)
    return any(map(limits.passed, inspected))


def _uninspected(flights: Iterable[Flight], logbook: Logbook) -> list[Flight]:
    return [each for each in flights if not (logbook.inspected and each.id in logbook.inspected)]


def _missing_flights(logbook: Logbook, home: str) -> Iterator[str]:
    if unread := logbook.unread_count([home]):
        yield f"{text.plural(unread, 'file')} could not be read, so flights may be missing."
    for each in _disputed(home, logbook):
        yield f"{each.label} ({each.id}) was counted for {each.aircraft} first. Assign it."
    if unchosen := _of(home, logbook.unchosen):
        yield f"{listing.total(unchosen)}, were not chosen."


def _with_unknown_loads(
    flights: list[Flight], logbook: Logbook, home: str
) -> Iterator[tuple[str, Flight]]:
    """Yield a reason for each such flight. An inspection settles it."""
    for those, cause in (
        (_of(home, logbook.flown), "was flown, but is excluded, so its loads are not known"),
        (timed_and_untimed(flights)[1], "has no times, so its peaks may have been missed"),
    ):
        for each in _uninspected(those, logbook):
            yield f"{each.label} ({each.id}) {cause}.", each


def _disputed(home: str, logbook: Logbook) -> list[Flight]:
    """List the flights that count for another aircraft, though a record names this one."""
    return [
        flight
        for flight in logbook.flights
        if flight.standing.records and home and flight.aircraft != home
        if any(logbook.former_names.get(f.aircraft, f.aircraft) == home for f in flight.records[1:])
        if flight.records[0].aircraft == flight.aircraft and not logbook.notes.assignment(flight)
    ]


def _untimed(flights: list[Flight]) -> Iterator[DataWarning]:
    message = "its damage and its loads count, but it adds no hours and is in no rate per hour"
    for each in timed_and_untimed(flights)[1]:
        yield DataWarning(Kind.NO_TIMES, each.label, message)


def _of(home: str, flights: Iterable[Flight]) -> list[Flight]:
    return [each for each in flights if not home or each.aircraft in (home, "")]


def _left_out(logbook: Logbook, limits: LimitsOf, home: str) -> Iterator[DataWarning]:
    """Flights that were not chosen still used life, and an excluded one may have been true."""
    records = (each for f in logbook.flights for each, _ in f.standing.excluded)
    for each in _inspections(
        [*(flight for flight, _ in logbook.excluded), *records], logbook, limits
    ):
        message = f"if its data is true after all, inspect: {each.overload.reason}"
        yield DataWarning(Kind.LIMIT_PASSED, each.flight.label, message)
    if unchosen := _of(home, logbook.unchosen):
        message = (
            f"{listing.total(unchosen)}, were not chosen, so their damage and loads are missing"
        )
        yield DataWarning(Kind.LEFT_OUT, home or "the sources", message)
