"""Every aircraft of a fleet, each assessed by itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from wingwear.aircraft.aircraft import Aircraft
from wingwear.errors import InputError
from wingwear.files import AnyPath, output
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.roster import Roster, as_felt_on
from wingwear.life.assessment import Assessment
from wingwear.life.one_aircraft import assess_one
from wingwear.life.overview import Ranking
from wingwear.life.verdict import VERDICTS, Inspection, Verdict
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import DataWarning, Kind

NO_NAME = "Flights with no name"


@result
class Fleet(Result):
    aircraft: Mapping[str, Assessment]  # the worst first
    unflown: Sequence[str]
    logbook: Logbook

    @classmethod
    def of(cls, logbook: Logbook, given: Aircraft, ranking: Ranking, min_seconds: float) -> Self:
        """A file that is `given` with no name serves every aircraft."""
        roster = Roster(logbook, Aircraft.load() if given.name else given)
        flown = {flight.aircraft for flight in logbook.flights}
        names = {name for name in roster.names if flown & {name, ""}}
        names |= {""} if "" in flown and len(names) != 1 else set()
        found = {name: _assessed(logbook, name, roster, ranking, min_seconds) for name in names}
        every = found.values()
        return cls(
            dict(sorted(found.items(), key=lambda item: (*_urgency(item[1]), item[0]))),
            sorted(logbook.known_names() - names - {""}),
            logbook,
            warnings=list(dict.fromkeys(warning for each in every for warning in _warnings(each))),
            errors=list(dict.fromkeys([*logbook.errors, *(e for a in every for e in a.errors)])),
            inputs=[*logbook.contents.inputs, *{path for each in every for path in each.inputs}],
        )

    @property
    def names(self) -> list[str]:
        return sorted({*self.aircraft, *self.unflown} - {""})

    @property
    def unread(self) -> list[dict[str, str]]:
        return [each.to_json() for each in self.logbook.unread]

    @property
    def excluded(self) -> list[dict[str, str]]:
        """The excluded flights that are on no aircraft's page, since theirs has no other."""
        return [
            {"id": flight.id, "source": flight.source, "reason": reason}
            for flight, reason in self.logbook.excluded
            if not self.aircraft or flight.aircraft in self.unflown
        ]

    @property
    def hours(self) -> float:
        return sum(flight.seconds for flight in self.logbook.flights) / 3600

    @property
    def flights(self) -> int:
        return sum(flight.header.flights for flight in self.logbook.flights)

    def to_html(self, path: AnyPath, command: str = "") -> None:
        from wingwear.report.fatigue import write_fleet

        write_fleet(self, output.checked(path, output.PAGES, self.inputs), command)

    @property
    def doubts(self) -> list[str]:
        """Name the aircraft that have flown, or may have, and have no flight to be assessed by."""
        return [doubt for name in self.unflown for doubt in self.logbook.unassessed(name)]

    def findings(self) -> dict[Verdict, list[str]]:
        found = {
            verdict: [
                f"{name or NO_NAME}: {reason}"
                for name, each in self.aircraft.items()
                for reason in each.findings[verdict]
            ]
            for verdict in VERDICTS
        }
        found["unknown"] += self.doubts
        return found

    def inspections(self) -> list[Inspection]:
        every = (found for each in self.aircraft.values() for found in each.inspections)
        return list({(each.flight.id, each.overload): each for each in every}.values())

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name or None,
                "verdict": each.verdict,
                "reasons": each.reasons,
                "hours": each.overview.hours,
                "landings": each.overview.landings,
                "life_used": each.most_used and each.most_used[1],
                "highest": each.overview.highest and each.overview.highest.to_json(),
                "next_inspection": each.next_inspections[0].to_json()
                if each.next_inspections
                else None,
            }
            for name, each in self.aircraft.items()
        ]

    def table(self) -> TextTable:
        rows = [
            ["aircraft", "verdict", "hours", "landings", "life used", "highest", "next inspection"]
        ]
        for name, each in self.aircraft.items():
            flying = each.overview
            highest = f"{flying.highest.load:.2f} {each.severity.unit}" if flying.highest else "-"
            rows.append(
                [
                    *(name or NO_NAME.lower(), each.verdict),
                    *(f"{flying.hours:,.1f}", f"{flying.landings:,}"),
                    *(each.most_used_text or "-", highest),
                    each.next_in_brief or "-",
                ]
            )
        return TextTable(rows, "<<>>>><")

    def _figures(self) -> dict[str, Any]:
        return {"fleet": self.rows(), "unflown": self.unflown, "unread": self.unread}

    def _summary(self) -> Iterator[Block]:
        yield self.table()


def _warnings(found: Assessment) -> Iterator[DataWarning]:
    """Several aircraft may each have a part of one name."""
    for each in found.warnings:
        is_a_part = found.name and each.subject in found.lives
        yield each._replace(subject=f"{each.subject} of {found.name}") if is_a_part else each


def _urgency(found: Assessment) -> tuple[int, float, float]:
    """The worst verdict comes first, then the soonest inspection, and then the most life used."""
    days = found.next_inspections[0].first.days_left if found.next_inspections else float("inf")
    used = found.most_used[1] if found.most_used else 0
    return [*VERDICTS, "clear"].index(found.verdict), days, -used


def _assessed(
    logbook: Logbook, name: str, roster: Roster, ranking: Ranking, min_seconds: float
) -> Assessment:
    """A file that cannot be used hides no overload: its limits are still applied."""
    aircraft = roster.aircraft(name)
    own = as_felt_on(logbook, aircraft) if roster.file_of(name) else logbook
    flights = own.flights if name else [flight for flight in own.flights if not flight.aircraft]
    own = replace(own, flights=flights, warnings=[*own.warnings, *roster.warnings_of(name)])
    try:
        found = assess_one(own, aircraft, ranking, min_seconds)
    except InputError as error:
        limits_alone = replace(aircraft, document=aircraft.tables)
        found = assess_one(own, limits_alone, ranking, min_seconds)
        doubts = [f"Its file cannot be used in full: {error}", *found.findings["unknown"]]
        found = replace(found, findings={**found.findings, "unknown": doubts})
    return replace(found, warnings=[w for w in found.warnings if w.kind is not Kind.OTHER_AIRCRAFT])
