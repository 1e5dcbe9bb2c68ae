"""The result of assessing an aircraft: its verdict, its parts' lives, and what needs attention."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Literal

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.files import AnyPath, output
from wingwear.fleet.logbook import Logbook
from wingwear.flights import listing
from wingwear.flights.flight import Flight
from wingwear.life.part_life import Life, Predicted, hours_to_do
from wingwear.life.parts import PartLife
from wingwear.life.severity import Severity
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import Weight

NEARLY_SPENT = 0.8
_MOST_LINES = 20  # of attention, in the text

Verdict = Literal["replace", "inspect", "unknown", "clear"]


@dataclass(frozen=True)
class Inspection:
    flight: Flight
    reason: str


@result
class Assessment(Result):
    """What `assess` found.

    `verdict` is the first of these that applies:

    - "replace": a part has used its whole safe life.
    - "inspect": a load passed a limit, and no inspection has been recorded since.
    - "unknown": the aircraft file sets no limits, or flights are missing or in doubt.
    - "clear": none of those.

    `parts` has, for the name of each part that has flown, its `damage` (Miner's sum), its `hours`,
    and its `life_used`, which is the damage times its scatter factor. `hours_left` and
    `life_hours` have a figure for each of the spectra "agg", "wenv" and "env", or None.

    >>> found = ww.assess("fleet.db", "alpha.toml")
    >>> found.verdict, found.parts["spar"].life_used == 4 * found.parts["spar"].damage
    ('inspect', True)
    """

    aircraft: Aircraft
    logbook: Logbook
    name: str  # of the aircraft
    lives: dict[str, Life]  # of the parts that have flown
    only_predicted: dict[str, Predicted]  # of those that have flown with no gauge
    severity: Severity
    inspections: list[Inspection]
    has_limits: bool  # the aircraft file gives both, for every channel that was counted
    shortest_hours: float  # of a flight that may set a cell of an envelope

    @property
    def parts(self) -> dict[str, PartLife]:
        measured = {name: PartLife.measured(life) for name, life in self.lives.items()}
        return measured | {n: PartLife.predicted(only) for n, only in self.only_predicted.items()}

    @property
    def verdict(self) -> Verdict:
        if any(used >= 1 for used in self._used().values()):
            return "replace"
        if self.inspections:
            return "inspect"
        is_in_doubt = self.errors or any(each.weight is Weight.SERIOUS for each in self.warnings)
        return "unknown" if is_in_doubt or not self.has_limits else "clear"

    def to_html(self, path: AnyPath, command: str = "") -> None:
        """Write the report: one page that works offline. It shows `command` as how it was made.

        >>> ww.assess("logs", "survey-1.toml").to_html("report.html")
        """
        from wingwear.report.fatigue import write_fatigue

        write_fatigue(self, output.checked(path, output.PAGES, self.inputs), command)

    def basis(self, name: str) -> Iterator[str]:
        """Say what a part's figures rest on, where that is more than measured loads and a curve."""
        if strength := self.aircraft.parts[name].strength:
            yield f"On the working curve, for a {strength}; loads are taken as known."
        predicted = (
            self.lives[name].predicted if name in self.lives else self.only_predicted.get(name)
        )
        if predicted and predicted.predictions:
            share = text.percent(predicted.damage * predicted.part.scatter_factor)
            flights = text.plural(len(predicted.predictions), "flight")
            yield f"{share} of its safe life is PREDICTED, for {flights} with no gauge."

    def attention(self) -> list[str]:
        """List what someone must act on, the most urgent first."""
        found = [
            f"{'Replace' if used >= 1 else 'Plan to replace'} {name}: it has used "
            f"{text.percent(used)} of its safe life."
            for name, used in sorted(self._used().items(), key=lambda item: -item[1])
            if used >= NEARLY_SPENT
        ]
        if self.errors:
            files = text.plural(len(self.errors), "file")
            found.append(
                f"{files} could not be read, so flights may be missing from these figures."
            )
        for each in reversed(self.inspections):
            found.append(f"Inspect after {each.flight.label} ({each.flight.id}): {each.reason}.")
        return found

    def _used(self) -> dict[str, float]:
        """Return the share of its safe life that each part has used, unless it is retired."""
        lives: dict[str, Life | Predicted] = {**self.lives, **self.only_predicted}
        return {name: life.used for name, life in lives.items() if not life.part.retired}

    def _figures(self) -> dict[str, Any]:
        severity, session = self.severity, self.severity.session
        ids = (flight.id for flight in session.flights)
        return {
            "aircraft": self.name or None,
            "hours": session.total_hours(),
            "parts": {
                name: asdict(part) | self._part_json(name) for name, part in self.parts.items()
            },
            "severity": {
                "channel": session.channel,
                "slope": severity.slope,
                "equivalent_range": severity.equivalent_range,
                "relative": dict(zip(ids, severity.relative.tolist(), strict=True)),
            },
            "inspections": [
                {"id": each.flight.id, "source": each.flight.source, "reason": each.reason}
                for each in self.inspections
            ],
            "attention": self.attention(),
        }

    def _part_json(self, name: str) -> dict[str, Any]:
        part, life = self.aircraft.parts[name], self.lives.get(name)
        predicted = life.predicted if life else self.only_predicted[name]
        figures: dict[str, Any] = {}
        if life:
            rates = life.rate_interval
            figures["damage_bounds"] = [life.unmeasured + bound for bound in life.bounds]
            figures["life_hours_interval"] = rates and [
                hours_to_do(1, each) for each in rates[::-1]
            ]
            figures["extrapolated_share"] = life.extrapolated_share
        return figures | {
            "scatter_factor": part.scatter_factor,
            "retired": part.retired,
            "reliability": part.strength and part.strength.to_json(),
            "predicted": {
                "flights": len(predicted.predictions),
                "hours": predicted.hours,
                "damage": predicted.damage,
            },
        }

    def _summary(self) -> Iterator[Block]:
        severity, session = self.severity, self.severity.session
        yield f"{self.name or 'All flights'}: {listing.total(session.flights)}"
        if self.lives or self.only_predicted:
            yield from ("", self._table(), "These include each part's scatter factor.")
            yield from (
                f"{name}: {line}" for name in self.aircraft.parts for line in self.basis(name)
            )
            yield ""
        elif self.aircraft.parts:
            yield "No life is given, because no part was on these flights."
        else:
            yield "No life is given, because no part is in `aircraft=`; see `wingwear init`."
        yield (
            f"Damage-equivalent range of {session.channel}: "
            f"{text.figure(severity.equivalent_range)} "
            f"{session.unit} at 1 Hz and slope {severity.slope:g}."
        )
        if len(session.flights) > 1:
            harshest = int(severity.relative.argmax())
            times = f"{severity.relative[harshest]:.1f} times the average damage an hour"
            yield f"Harshest: {session.flights[harshest].label}, at {times}."
        attention = self.attention()
        yield from (f"ATTENTION: {line}" for line in attention[:_MOST_LINES])
        if hidden := len(attention[_MOST_LINES:]):
            yield f"ATTENTION: and {hidden:,} more; the JSON lists them all."

    def _table(self) -> TextTable:
        rows = [
            ["part", "hours", "life used", "32 levels allow", "hours left", "by wenv", "by env"]
        ]
        for name, life in self.lives.items():
            left = [
                "retired" if life.part.retired else text.figure(life.hours_left(k))
                for k in life.rates
            ]
            bounds = " to ".join(map(text.percent, life.used_bounds))
            rows.append([name, text.figure(life.hours), text.percent(life.used), bounds, *left])
        for name, only in self.only_predicted.items():
            hours, to_go = map(text.figure, (only.hours + only.part.earlier_hours, only.hours_left))
            rows.append([name, hours, text.percent(only.used), "-", to_go, "-", "-"])
        return TextTable(rows, "<>")
