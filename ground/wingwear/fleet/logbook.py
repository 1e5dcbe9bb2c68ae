"""The flights that count, with what people have noted of them."""

import datetime
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from wingwear.errors import InputError, OptionError
from wingwear.fleet import predicted
from wingwear.fleet.duplicates import distinct, same_flight
from wingwear.fleet.predicted import Prediction
from wingwear.flights.entry import EXCLUDE_FLOWN, Entry
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.flights.sources import Contents
from wingwear.warning import DataWarning, Kind


@dataclass(frozen=True)
class Logbook:
    """The flights of every aircraft in some sources, each once and without the excluded ones."""

    flights: list[Flight]
    contents: Contents  # all that the sources hold
    warnings: list[DataWarning]
    excluded: list[tuple[Flight, str]]  # with the reason
    flown: list[Flight]  # those of the excluded that still use life
    tags: dict[str, set[str]]  # by flight id
    inspected: dict[str, str]
    predictions: dict[tuple[str, str], Prediction]  # by flight id and part
    unchosen: list[Flight] = field(default_factory=list)  # left out by a name, dates or tags

    @classmethod
    def of(cls, contents: Contents, usable: list[Flight] | None = None) -> "Logbook":
        """If only some of the records are `usable`, the others just pass their entries on."""
        found = distinct(contents.flights if usable is None else usable)
        notes = _Notes()
        for entry in _on_counted_flights(contents, found.flights):
            notes.apply(entry)
        exclusions = notes.exclusions
        excluded = [f for f in found.flights if f.id in exclusions] if exclusions else []
        warnings = [
            DataWarning(Kind.EXCLUDED, f.label, f"it is excluded: {exclusions[f.id].text}")
            for f in excluded
        ]
        return cls(
            flights=[f for f in found.flights if not exclusions or f.id not in exclusions],
            contents=contents,
            warnings=contents.warnings + found.warnings + warnings,
            excluded=[(flight, exclusions[flight.id].text) for flight in excluded],
            flown=[f for f in excluded if exclusions[f.id].action == EXCLUDE_FLOWN],
            tags=dict(notes.tags),
            inspected=notes.inspected,
            predictions=notes.predictions,
        )

    @property
    def errors(self) -> list[str]:
        return self.contents.errors

    def chosen(self, options: Options) -> "Logbook":
        """Keep the flights that have the name, the dates and all the tags that the options give."""
        logbook, tags = self, options.get("tags") or ()
        since, until = _day("since", options.get("since")), _day("until", options.get("until"))
        if (name := options.get("name")) is not None:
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
        causes = [str(warning) for warning in self.warnings if warning.kind in kinds][:3]
        hint = "`wingwear flights` lists what the sources hold."
        return InputError(" ".join(self.errors[:5] or ["no flight is selected.", *causes, hint]))

    def _between(self, first: datetime.date, last: datetime.date) -> "Logbook":
        undated = [
            DataWarning(Kind.UNDATED, flight.label, "it has no date, and is left out")
            for flight in self.flights
            if not flight.start
        ]
        dated = self.where(
            lambda flight: bool(flight.start and first <= flight.start.date() <= last)
        )
        return replace(dated, warnings=self.warnings + undated)


class _Notes:
    """What the entries come to, once each has undone any earlier one."""

    def __init__(self) -> None:
        self.exclusions: dict[str, Entry] = {}
        self.tags: dict[str, set[str]] = defaultdict(set)
        self.inspected: dict[str, str] = {}
        self.predictions: dict[tuple[str, str], Prediction] = {}

    def apply(self, entry: Entry) -> None:
        if entry.action in ("exclude", EXCLUDE_FLOWN):
            self.exclusions[entry.flight] = entry
        elif entry.action == "restore":
            self.exclusions.pop(entry.flight, None)
        elif entry.action == "inspected":
            self.inspected[entry.flight] = entry.text
        elif entry.action == predicted.ACTION:
            prediction = Prediction.of(entry)
            self.predictions[entry.flight, prediction.part] = prediction
        elif entry.action == "tag":
            self.tags[entry.flight].add(entry.text)
        else:
            self.tags[entry.flight].discard(entry.text)


def _day(option: str, given: datetime.date | str | None) -> datetime.date | None:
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


def _on_counted_flights(contents: Contents, counted: list[Flight]) -> list[Entry]:
    """Move each entry to the record that now counts for its flight."""
    if not contents.entries:
        return []
    noted = {entry.flight for entry in contents.entries} - {flight.id for flight in counted}
    replacements = {
        old.id: new.id
        for old in (flight for flight in contents.flights if flight.id in noted)
        for new in counted
        if same_flight(old, new)
    }
    return [
        replace(entry, flight=replacements.get(entry.flight, entry.flight))
        for entry in contents.entries
    ]
