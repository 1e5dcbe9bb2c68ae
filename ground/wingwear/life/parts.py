"""The life of each part of an aircraft, from the flights that it was on."""

from collections.abc import Iterator

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.fleet import ownership
from wingwear.fleet.filters import filter_warnings
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.predicted import Prediction
from wingwear.fleet.recounting import Wanted, recounted
from wingwear.flights.flight import Flight
from wingwear.life.damage import Damage, total_damage
from wingwear.life.part_life import Life
from wingwear.life.part_notes import part_notes
from wingwear.life.sensitivity import Sensitivity
from wingwear.life.severity import RangeSums
from wingwear.life.unmeasured import timed_and_untimed, unmeasured_hours
from wingwear.spectra.session import having
from wingwear.warning import DataWarning, Kind, Note, warnings_about


class PartLives:
    """Works out the lives of an aircraft's parts, one by one."""

    def __init__(
        self,
        logbook: Logbook,
        aircraft: Aircraft,
        own: list[Flight],
        home: str,
        shortest_hours: float,
        slope: float,
    ) -> None:
        self.lives: dict[str, Life] = {}
        self.sensitivities: dict[str, Sensitivity] = {}
        self.range_sums = RangeSums(slope)
        self.warnings: list[DataWarning] = []
        self.flights = {id(flight): flight for flight in own}  # of the aircraft, or of any part
        self._logbook, self._aircraft, self._own, self._home = logbook, aircraft, own, home
        self._shortest_hours = shortest_hours

    def add(self, name: str, part: Part) -> None:
        flown = self._on_board(part, self._logbook.flights)
        self.flights |= {id(flight): flight for flight in flown}
        notes: list[Note] = []
        if others := len(set(map(id, self._own)) - set(map(id, flown))):
            flights = text.plural(others, "flight")
            notes.append(
                (Kind.NOT_FITTED, f"by its dates it was not on {flights} of this aircraft")
            )
        if flown:
            notes += self._add_life(name, part, flown)
        else:
            notes.append((Kind.NOT_FITTED, "it was on none of these flights"))
        self.warnings += warnings_about(name, notes)
        self.warnings += part.strength.warnings(name) if part.strength else []

    def _add_life(self, name: str, part: Part, flown: list[Flight]) -> Iterator[Note]:
        ungauged = _without_channel(flown, part.channel)
        predictions = self._predictions(name, part, ungauged)
        overrides = self._logbook.contents.overrides
        own_filter = {} if part.lowpass_hz is None else {"lowpass_hz": part.lowpass_hz}
        wanted = Wanted(self._aircraft, own_filter | overrides, part.channel)
        gauged = [] if predictions and len(ungauged) == len(flown) else having(flown, part.channel)
        gauged, untimed = timed_and_untimed(gauged)
        gauged = recounted(gauged, wanted) if own_filter else gauged
        unmeasured = unmeasured_hours(
            part.channel,
            measured=gauged,
            without_channel=[flight for flight in ungauged if flight.id not in predictions],
            excluded=self._on_board(part, self._logbook.flown),
            unread_files=0 if part.retired else len(self._logbook.errors),
        )
        measured = Damage.of(part, gauged, self.range_sums.see) if gauged else None
        life = Life(
            part,
            measured,
            list(predictions.values()),
            unmeasured,
            self._shortest_hours,
            untimed_damage=total_damage(part, untimed),
        )
        self.lives[name] = life
        if measured:
            sensitivity = self.sensitivities[name] = Sensitivity(life)
            self.warnings += filter_warnings(gauged, part.channel, wanted, sensitivity.filter_ratio)
        return part_notes(life, self.sensitivities.get(name), flown)

    def _on_board(self, part: Part, flights: list[Flight]) -> list[Flight]:
        return [flight for flight in flights if ownership.was_on_board(part, flight, self._home)]

    def _predictions(self, name: str, part: Part, ungauged: list[Flight]) -> dict[str, Prediction]:
        known = self._logbook.predictions
        found = {f.id: known[f.id, name] for f in ungauged if (f.id, name) in known}
        if {each.digest for each in found.values()} - {part.digest(with_strength=True)}:
            raise InputError(
                f"{name} has changed since its damage was predicted. "
                "Run `wingwear virtual predict` on its flights again."
            )
        return found


def _without_channel(flights: list[Flight], channel: str) -> list[Flight]:
    """An undated file that is counted once for each of two channels is still one flight."""
    ungauged = [flight for flight in flights if channel not in flight.channels]
    gauged = {_place(f) for f in flights if channel in f.channels} if ungauged else set()
    return [flight for flight in ungauged if flight.start or _place(flight) not in gauged]


def _place(flight: Flight) -> tuple[str, int]:
    return flight.source, round(flight.header.clock_ms, -4)
