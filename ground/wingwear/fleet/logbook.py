"""The flights that count, with whose they are and what people have noted of them."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.errors import InputError, OptionError
from wingwear.fleet import folded_logs
from wingwear.fleet.autopilots import sorted_by_autopilot
from wingwear.fleet.distinct import distinct
from wingwear.fleet.kept_files import KeptFiles
from wingwear.fleet.notes_in_force import NotesInForce
from wingwear.fleet.ownership import renamed, spans_of
from wingwear.fleet.predicted import Prediction
from wingwear.fleet.unread import Unread, UnreadFiles
from wingwear.flights.entry import Action, Entry
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.flights.sources import Contents
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record

if TYPE_CHECKING:
    from wingwear.aircraft.airframe import Airframe


@dataclass(frozen=True)
class Logbook:
    """The flights of every aircraft in some sources, each once and without the excluded ones."""

    flights: list[Flight]
    contents: Contents  # all that the sources hold
    notes: NotesInForce
    warnings: list[DataWarning]
    errors: list[str]
    excluded: list[tuple[Flight, str]]  # with the reason
    flown: list[Flight]  # those of the excluded that still use life
    unread: list[Unread]  # that a store remembers
    set_aside: list[Flight]  # that a folded total counts for, or totals that others count for
    perhaps_missing: list[Flight]  # those of them that may be other flights after all
    perhaps_doubled: set[str]  # the ids of flights that count, and may be counted in another too
    counts_for: dict[str, list[Flight]]  # for a flight's id, the logs or total that it stands for
    tags: dict[str, set[str]] = field(default_factory=dict)  # by flight id
    inspected: dict[str, str] = field(default_factory=dict)
    masses_kg: dict[str, float] = field(default_factory=dict)
    predictions: dict[tuple[str, str], Prediction] = field(default_factory=dict)  # and by part
    unchosen: list[Flight] = field(default_factory=list)  # left out by a name, dates or tags
    former_names: dict[str, str] = field(default_factory=dict)  # each with today's name
    as_counted: list[Flight] = field(default_factory=list)  # before any kept file was applied

    @classmethod
    def of(cls, contents: Contents, aircraft: Aircraft) -> "Logbook":
        """The aircraft is needed only for its former names. With no name, the kept files' serve."""
        notes = NotesInForce(contents.entries)
        former = KeptFiles(notes.entries).former_names_for(aircraft)

        def names_of(each: Flight) -> set[str]:
            return {former.get(n, n) for n in (each.aircraft, notes.assignment(each)) if n}

        found = distinct(contents.flights, notes, names_of)
        named, sorting = _named(found.flights, notes, former)
        exclusions = [found.exclusions.get(id(flight)) for flight in found.flights]
        excluded = [(f, entry) for f, entry in zip(named, exclusions, strict=True) if entry]
        flights = [f for f, entry in zip(named, exclusions, strict=True) if not entry]
        settled = folded_logs.settle(flights)
        flown = [flight for flight, entry in excluded if entry.action is Action.EXCLUDE_FLOWN]
        doubled = [min(two, key=lambda each: each.seconds) for two in found.doubts]
        unread = UnreadFiles(notes.entries).open
        logbook = cls(
            flights=list(filter(None, (settled.changed.get(id(f), f) for f in flights))),
            contents=contents,
            notes=notes,
            warnings=[*contents.warnings, *found.warnings, *sorting, *settled.warnings],
            errors=list(dict.fromkeys(contents.errors + found.errors)),
            excluded=[(flight, entry.text) for flight, entry in excluded],
            flown=folded_logs.still_unmeasured(flown, flights),
            unread=[each for each in unread if each.error not in " ".join(contents.errors)],
            set_aside=found.set_aside + settled.set_aside,
            perhaps_missing=settled.perhaps_missing,
            perhaps_doubled={flight.id for flight in doubled + settled.perhaps_doubled},
            counts_for=settled.counts_for,
            former_names=former,
        )
        if notes.entries:
            logbook._read_notes()
        return logbook

    @property
    def kept_files(self) -> KeptFiles:
        return KeptFiles(self.notes.entries)

    def known_to(self, aircraft: Aircraft) -> "Logbook":
        """Return it with the flights of an aircraft's former names under its name of today."""
        if (former := aircraft.former_names) in ({}, self.former_names):
            return self
        return replace(
            self,
            flights=renamed(self.flights, former),
            flown=renamed(self.flown, former),
            unchosen=renamed(self.unchosen, former),
            perhaps_missing=renamed(self.perhaps_missing, former),
            former_names=former,
        )

    def weighed(self, airframe: "Airframe") -> "Logbook":
        """Return it with the cycles of each flight that has its own mass scaled to that mass.

        An inspection does not cover a greater mass that came to light after it.
        """
        if not (airframe.mass_kg and self.masses_kg):
            return self
        masses_kg = {each: kg for each, kg in self.masses_kg.items() if airframe.can_weigh(kg)}
        masses_kg |= self._shared_masses(masses_kg, airframe.mass_kg)
        ratios = {each: airframe.mass_ratios(kg)[1] for each, kg in masses_kg.items()}
        flights = [
            f.with_standing(mass_ratio=ratios[f.id]) if f.id in ratios else f for f in self.flights
        ]
        heavier = (f for f in flights if f.standing.mass_ratio > 1 and f.id in self.inspected)
        reopened = {f.id for f in heavier if self._was_weighed_after_its_inspection(f)}
        inspected = {key: note for key, note in self.inspected.items() if key not in reopened}
        return replace(self, flights=flights, inspected=inspected)

    def _shared_masses(self, masses_kg: dict[str, float], usual_kg: float) -> dict[str, float]:
        """A log takes its total's mass. A total, which cannot be parted, takes the greatest."""
        shared = {}
        for flight in (each for each in self.flights if each.id in self.counts_for):
            others = [masses_kg[f.id] for f in self.counts_for[flight.id] if f.id in masses_kg]
            if others and flight.has(record.TOTAL):
                shared[flight.id] = max(masses_kg.get(flight.id, usual_kg), *others)
            elif others:
                shared[flight.id] = masses_kg.get(flight.id, others[0])
        return shared

    def _was_weighed_after_its_inspection(self, flight: Flight) -> bool:
        records = (
            r for each in (flight, *self.counts_for.get(flight.id, ())) for r in each.records
        )
        return self.notes.about(records, Action.MASS, Action.INSPECTED)[-1].action is Action.MASS

    def with_warnings(self, more: Iterable[DataWarning]) -> "Logbook":
        new = [each for each in more if each not in self.warnings]
        return replace(self, warnings=self.warnings + new)

    def every_flight(self) -> list[Flight]:
        """List those that count, and all that are left out for any reason."""
        excluded = (flight for flight, _ in self.excluded)
        return [*self.flights, *self.unchosen, *excluded, *self.set_aside]

    def known_names(self) -> set[str]:
        """Name each aircraft that has a flight of any kind, an unread file, or a kept file."""
        flown = (flight.aircraft for flight in self.every_flight())
        return {*flown, *self.unread_names(), *self.kept_files.versions}

    def unread_names(self) -> set[str]:
        return {self.former_names.get(each.aircraft, each.aircraft) for each in self.unread} - {""}

    def unassessed(self, name: str) -> Iterator[str]:
        """Say what flying an aircraft may have done, when none of its flights is among these."""
        if any(flight.aircraft == name for flight in self.flown):
            yield f"{name} has flown, but its flights are excluded, so nothing is known of it."
        if any(flight.aircraft == name for flight in self.unchosen):
            yield f"{name} has flown, but none of its flights was chosen."
        if name in self.unread_names():
            files = text.some_of([each.source for each in self.unread_of(name)])
            yield f"{name} may have flown, but {files} could not be read."

    def behind(self, flights: Iterable[Flight]) -> tuple[list[Flight], list[Entry]]:
        """Return the records that some flights stand on, and every entry but those of others."""
        records = [each for flight in flights for each in flight.all_records()]
        # What is left of a total depends on all that is taken out of it.
        monitors = {each.header.origin for each in records if each.has(record.TOTAL)}
        wanted, every = {each.data for each in records}, self.contents.flights
        records = [f for f in every if f.data in wanted or f.header.origin in monitors]
        others = _ids(every) - _ids(records) if self.notes.entries else set()
        return records, [entry for entry in self.notes.entries if entry.subject not in others]

    def unread_of(self, name: str) -> list[Unread]:
        """Return the unread files that may hold flights of the aircraft with this name."""
        return [
            each
            for each in self.unread
            if not name or self.former_names.get(each.aircraft, each.aircraft) in (name, "")
        ]

    def unread_count(self, names: Iterable[str]) -> int:
        """Count the files that could not be read, now or earlier, and may be of these aircraft."""
        return len(self.errors) + len({each for name in names for each in self.unread_of(name)})

    def chosen(self, options: Options) -> "Logbook":
        """Keep the flights that have the name, the dates and all the tags that the options give."""
        logbook, tags = self, options.get("tags") or ()
        since, until = as_day("since", options.get("since")), as_day("until", options.get("until"))
        if (name := options.get("name")) is not None:
            name = self.former_names.get(name, name)
            logbook = logbook.where(lambda flight: flight.aircraft == name)
        if wanted := {tags} if tags and isinstance(tags, str) else set(tags):
            logbook = logbook.where(lambda flight: self.tags.get(flight.id, set()) >= wanted)
        if since or until:
            logbook = logbook._between(since or datetime.date.min, until or datetime.date.max)
        return logbook

    def where(self, is_wanted: Callable[[Flight], bool]) -> "Logbook":
        unchosen = [flight for flight in self.flights if not is_wanted(flight)]
        flights = list(filter(is_wanted, self.flights))
        return replace(self, flights=flights, unchosen=self.unchosen + unchosen)

    def no_flight(self) -> InputError:
        """Make the error for a job that needs flights and has none."""
        kinds = Kind.NO_FLIGHT, Kind.LEFT_OUT
        unread = (each.warning() for each in self.unread)
        causes = [*(w for w in self.warnings if w.kind in kinds), *unread][:3]
        hint = "`wingwear flights` lists what the sources hold."
        return InputError(
            " ".join(self.errors[:5] or ["no flight is selected.", *map(str, causes), hint])
        )

    def _between(self, first: datetime.date, last: datetime.date) -> "Logbook":
        undated = [
            DataWarning(Kind.UNDATED, flight.label, "it has no date, and is left out")
            for flight in self.flights
            if not flight.start
        ]

        def are_within(flight: Flight) -> list[bool]:
            return [first <= end.date() and start.date() <= last for start, end in spans_of(flight)]

        dated = self.where(lambda flight: any(are_within(flight)))
        message = "some of them may be of other days, but they cannot be parted, so all are taken"
        partly = [
            DataWarning(Kind.UNDATED, flight.label, message)
            for flight in dated.flights
            if flight.end and flight.start and flight.header.flights > 1
            if flight.start.date() < first or flight.end.date() > last
        ]
        return replace(dated, warnings=self.warnings + undated + partly)

    def _is_noted(self, flight: Flight) -> bool:
        return any(map(self.notes.mention, (flight, *flight.standing.witnesses)))

    def _read_notes(self) -> None:
        for flight in filter(self._is_noted, self.every_flight()):
            if tags := self.notes.tags(flight):
                self.tags[flight.id] = tags
            if mass_kg := self.notes.mass_kg(flight):
                self.masses_kg[flight.id] = mass_kg
            if inspection := self.notes.inspection(flight):
                self.inspected[flight.id] = inspection.text
            self.predictions.update(
                ((flight.id, p.part), p) for p in self.notes.predictions(flight)
            )
        self.warnings.extend(self._on_exclusions())

    def _on_exclusions(self) -> Iterator[DataWarning]:
        for flight, reason in self.excluded:
            yield DataWarning(Kind.EXCLUDED, flight.label, f"it is excluded: {reason}")
        for flight in self.flights:
            for each, reason in flight.standing.excluded:
                message = f"this record is excluded, and the flight counts from {flight.source}"
                yield DataWarning(Kind.EXCLUDED, each.label, f"{message}: {reason}")


def _ids(records: list[Flight]) -> set[str]:
    return {each.record_id for each in records}


def _named(
    flights: list[Flight], notes: NotesInForce, former: dict[str, str]
) -> tuple[list[Flight], list[DataWarning]]:
    """Name each flight's aircraft: as it was assigned, by its autopilot, or as it was counted."""
    flights = renamed(flights, former)
    told = (
        ((f, notes.assignment(f)) for f in filter(notes.mention, flights)) if notes.entries else ()
    )
    assigned = {id(flight): former.get(name, name) for flight, name in told if name}
    learnt, warnings = sorted_by_autopilot(flights, assigned)
    warnings += map(
        _on_two_names, (f for f in flights if id(f) not in assigned and _has_two_names(f, former))
    )
    if names := assigned | learnt:
        flights = [_as_flown_by(names[id(f)], f, former) if id(f) in names else f for f in flights]
    return flights, warnings


def _as_flown_by(name: str, flight: Flight, former: dict[str, str]) -> Flight:
    counted_for = former.get(flight.header.aircraft, flight.header.aircraft)
    return flight.with_standing(aircraft=name, was_moved=counted_for not in (name, ""))


def _has_two_names(flight: Flight, former: dict[str, str]) -> bool:
    names = (each.aircraft for each in flight.standing.records if each.aircraft)
    return bool(flight.standing.records) and len({former.get(name, name) for name in names}) > 1


def _on_two_names(flight: Flight) -> DataWarning:
    names = " and as ".join(dict.fromkeys(f"{r.aircraft}'s" for r in flight.records if r.aircraft))
    message = (
        f"it was counted as {names}, and the first holds until you run "
        f"`wingwear assign {flight.id}`"
    )
    return DataWarning(Kind.WHOSE_FLIGHTS, flight.label, message)


def as_day(option: str, given: datetime.date | str | None) -> datetime.date | None:
    if isinstance(given, datetime.datetime):
        raise OptionError(f"`{option}=` is a whole day in UTC, and takes no time. Give its date().")
    if given is None or isinstance(given, datetime.date):
        return given
    try:
        return datetime.datetime.strptime(given, "%Y-%m-%d").date()
    except (TypeError, ValueError):
        raise OptionError(
            f"`{option}=` must be a date such as 2026-03-14, not {given!r}."
        ) from None
