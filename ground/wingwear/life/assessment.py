"""The result of assessing an aircraft: its verdict, its parts' lives, and what needs attention."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Any

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.files import AnyPath, output
from wingwear.fleet.logbook import Logbook
from wingwear.flights import listing
from wingwear.flights.flight import Flight
from wingwear.life.due import NextInspection
from wingwear.life.life_range import LifeRange
from wingwear.life.overview import Overview
from wingwear.life.part_figures import NEARLY_SPENT, PartLife, PartText, part_json
from wingwear.life.part_life import SPECTRA, Life
from wingwear.life.sensitivity import Sensitivity
from wingwear.life.severity import Severity
from wingwear.life.usage import Flown, Usage
from wingwear.life.verdict import VERDICTS, Extremes, Inspection, Verdict
from wingwear.results import Block, Result, result
from wingwear.text import TextTable

if TYPE_CHECKING:
    from wingwear.life.fleet import Fleet

_MOST_LINES = 20  # of reasons, in the text
_UNDER_THE_LIVES = (
    "These include each part's scatter factor. The hours left are at the average rate so far.\n"
    "The envelopes wenv and env suppose that it flies as in its harsher flights."
)


@result
class Assessment(Result):
    """What `assess` found.

    `verdict` is the first of these that applies, and `reasons` says why in sentences:

    - "replace": a part has used its whole safe life, or the airframe its declared life.
    - "inspect": a load passed a limit, and no inspection has been recorded since; or a scheduled
      inspection is due.
    - "unknown": nobody has set limits, or flights are missing or in doubt.
    - "clear": none of those.

    `parts` has these for the name of each part that has flown:

    - `damage`, which is Miner's sum, and the `damage_bounds` that its records allow;
    - `hours`, and `life_used`, which is the damage times its scatter factor, over any
      Miner limit;
    - `hours_left` and `life_hours`, each with a figure or None for "agg", "wenv" and "env";
    - `plan_by`, which is one of those three;
    - `hours_left_interval`, which holds at 90 %, or is None while there are too few flights;
    - `extrapolated_spectrum`, with the `life_hours` and the `hours_left` under the spectrum of
      seven times the hours (Rodzewicz 2023). It is None until three flights differ.

    `to_dict()` also has the `flying`, the `usage` in equivalent hours, and the `next_inspections`.

    >>> found = ww.assess("fleet.db", "alpha.toml")
    >>> found.verdict, found.parts["spar"].life_used == 4 * found.parts["spar"].damage
    ('inspect', True)
    """

    aircraft: Aircraft
    logbook: Logbook
    name: str  # of the aircraft
    lives: dict[str, Life]  # of the parts that have flown
    sensitivities: dict[str, Sensitivity]  # of those that were measured
    ranges: dict[str, LifeRange]  # of those whose stress or material is known only roughly
    severity: Severity
    overview: Overview
    usage: Usage | None
    next_inspections: list[NextInspection]  # the scheduled ones, the soonest first
    inspections: list[Inspection]
    was_overloaded: bool  # in a flight that has been inspected since
    extremes: list[Extremes]
    findings: Mapping[Verdict, list[str]]  # the reasons for each verdict but "clear"
    shortest_hours: float  # of a flight that may set a cell of an envelope
    left_out: dict[str, list[Flight]]  # the flights of other aircraft, by their names
    flown: Flown
    doubtful: list[Flight]  # that may have passed a limit unseen, with no inspection since
    doubted_in: dict[str, Flight]  # the flight that a reason for "unknown" names
    fleet: "Fleet | None" = field(default=None, kw_only=True)  # if it is of several aircraft

    @property
    def parts(self) -> dict[str, PartLife]:
        return {name: PartLife.of(life) for name, life in self.lives.items()}

    @property
    def flights(self) -> list[Flight]:
        return self.overview.flights

    @property
    def to_sign_off(self) -> list[dict[str, Any]]:
        """The inspections that `fleet.inspected` can record, each by its `id`."""
        called = {each.flight.id: each.flight for each in self.inspections}
        flights = called | {each.id: each for each in self.doubtful if each.id not in called}
        scheduled = [
            {"id": each.name, "what": each.name, "is_due": each.is_due, "is_scheduled": True}
            for each in self.next_inspections
        ]
        return scheduled + [
            {
                "id": key,
                "what": f"after {f.short_label}",
                "is_due": key in called,
                "is_scheduled": False,
            }
            for key, f in flights.items()
        ]

    @property
    def verdict(self) -> Verdict:
        return next((each for each in VERDICTS if self.findings[each]), "clear")

    @property
    def reasons(self) -> list[str]:
        if found := [reason for each in VERDICTS for reason in self.findings[each]]:
            return found
        lives = ", and no part is at the end of its life" if self.lives else ""
        if self.was_overloaded:
            return [f"Every load past a limit has been followed by an inspection{lives}."]
        return [f"No load passed a limit{lives}."]

    def to_html(self, path: AnyPath, command: str = "") -> None:
        """Write the report: one page that works offline. It shows `command` as how it was made.

        >>> ww.assess("logs", "survey-1.toml").to_html("report.html")
        """
        from wingwear.report.fatigue import write_aircraft, write_fleet

        path = output.checked(path, output.PAGES, self.inputs)
        if self.fleet:
            write_fleet(self.fleet, path, command)
        else:
            write_aircraft(self, path, command)

    @property
    def most_used(self) -> tuple[str, float] | None:
        """The part in service, or the airframe, that has used most of its life; and that share."""
        used = [(name, life.used) for name, life in self.lives.items() if not life.part.retired]
        if self.usage and self.usage.life_used is not None:
            used.append(("the airframe", self.usage.life_used))
        return max(used, key=lambda each: each[1], default=None)

    @property
    def next_in_brief(self) -> str:
        if self.inspections:
            return "now, after an overload"
        return self.next_inspections[0].in_brief() if self.next_inspections else ""

    @property
    def most_used_text(self) -> str:
        name, used = self.most_used or ("", None)
        if name in self.lives:
            return self.part_texts()[name].used
        return "" if used is None else f"{text.small(100 * used, 2)} %"

    def part_texts(self) -> dict[str, PartText]:
        return {
            name: PartText(life, self.sensitivities.get(name), self.ranges.get(name))
            for name, life in self.lives.items()
        }

    def nearly_spent(self) -> list[str]:
        used = (self.usage and self.usage.life_used) or 0
        airframe = f"Plan to retire the airframe: it has used {text.percent(used)} of its life."
        return [airframe] * (NEARLY_SPENT <= used < 1) + [
            f"Plan to replace {name}: it has used {text.percent(life.used)} of its safe life."
            for name, life in sorted(self.lives.items(), key=lambda item: -item[1].used)
            if NEARLY_SPENT <= life.used < 1 and not life.part.retired
        ]

    def upcoming(self) -> list[str]:
        """Say when the scheduled inspections that are not due yet will be."""
        coming = [each for each in self.next_inspections if not each.is_due]
        first = "Next scheduled inspection:" if self.inspections else "Next inspection:"
        return [f"{'Then' if at else first} {each}" for at, each in enumerate(coming)]

    def why_no_life(self) -> str:
        if self.fleet or self.lives or (self.usage and self.usage.keys.life_hours):
            return ""
        if self.aircraft.parts:
            return "No life is given, because no part was on these flights."
        if self.aircraft.is_described:
            return "For a life as well, put a part or a declared life_hours in the aircraft file."
        return "For limits, inspections and a life, run `wingwear init`, and give `aircraft=`."

    def attention(self) -> list[str]:
        """List what someone must act on, the most urgent first."""
        files = self.logbook.unread_count([self.name])
        unread = (
            f"{text.plural(files, 'file')} could not be read, so flights may be missing from these "
            "figures."
        )
        urgent = [*self.findings["replace"], *self.nearly_spent(), *[unread] * bool(files)]
        return urgent + self.findings["inspect"]

    def _figures(self) -> dict[str, Any]:
        severity = self.severity
        ids = (flight.id for flight in severity.flights)
        return {
            "aircraft": self.name or None,
            "verdict": self.verdict,
            "reasons": self.reasons,
            "loads": {each.channel: each.to_json() for each in self.extremes},
            "hours": sum(f.channels[severity.channel].seconds for f in severity.flights) / 3600,
            "flying": self.overview.to_json(),
            "usage": self.usage and self.usage.to_json(),
            "next_inspections": [each.to_json() for each in self.next_inspections],
            "parts": {
                name: part_json(life, self.sensitivities.get(name), self.ranges.get(name))
                for name, life in self.lives.items()
            },
            "severity": {
                "channel": severity.channel,
                "slope": severity.slope,
                "equivalent_range": severity.equivalent_range,
                "relative": dict(zip(ids, severity.relative.tolist(), strict=True)),
            },
            "inspections": [each.to_json() for each in self.inspections],
            "fleet": self.fleet.rows() if self.fleet else None,
            "attention": self.attention(),
            "left_out": {
                name: sum(each.header.flights for each in those)
                for name, those in self.left_out.items()
            },
            "unread": [each.to_json() for each in self.logbook.unread_of(self.name)],
        }

    def _summary(self) -> Iterator[Block]:
        flights = listing.total(self.severity.flights)
        landings = text.plural(self.overview.landings, "landing")
        yield f"{self.verdict.upper()}: {self.name or 'all flights'}, {flights}, {landings}"
        reasons = [*self.reasons, *self.nearly_spent()]
        yield from (f"- {reason}" for reason in reasons[:_MOST_LINES])
        if hidden := len(reasons[_MOST_LINES:]):
            yield f"- And {hidden:,} more; the JSON lists them all."
        yield from self.upcoming()
        if self.fleet:
            yield from ("", self.fleet.table(), "For one aircraft in full, give `name=`.")
        yield from ("", *map(str, [] if self.fleet else self.extremes))
        yield self.overview.moments()
        if self.left_out:
            others = [f"{name} ({listing.total(those)})" for name, those in self.left_out.items()]
            yield f"The flights of other aircraft are left out: {text.some_of(others, 10)}."
        if ranking := list(self.overview.ranking()):
            yield from ("", *ranking)
        if self.usage:
            yield from ("", *self.usage.sentences())
        if self.lives:
            yield from ("", *self._lives())
        elif missing := self.why_no_life():
            yield from ("", missing)

    def _lives(self) -> Iterator[Block]:
        texts = self.part_texts()
        rows = [
            [
                "part",
                "hours",
                "life used",
                "could be",
                "hours left",
                "90 % interval",
                "by wenv",
                "by env",
            ]
        ]
        for name, each in texts.items():
            average, *envelopes = map(each.hours_left, SPECTRA)
            used = [text.figure(each.life.hours), each.used, each.used_interval]
            rows.append([name, *used, average, each.hours_left_interval, *envelopes])
        yield from (TextTable(rows, "<>"), _UNDER_THE_LIVES, "")
        for name, each in texts.items():
            yield from (f"{name}: {line}" for line in (*each.advice(), *each.basis()))
            if spread := each.life_range():
                yield from ("", *spread, "")
            if changes := each.changes():
                yield TextTable([[f"What the life of {name} rests on", ""], *changes], "<")
            yield ""
