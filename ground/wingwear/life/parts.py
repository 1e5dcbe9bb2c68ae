"""The life of each part of an aircraft, from the flights that it was on."""

from collections.abc import Iterable, Iterator

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.fleet.filters import filter_warnings
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.ownership import Whereabouts, aircraft_names
from wingwear.fleet.predicted import Prediction
from wingwear.fleet.recounting import Wanted, as_felt_by
from wingwear.flights import listing
from wingwear.flights.flight import Flight
from wingwear.flights.load_cycles import Batch
from wingwear.life import verdict
from wingwear.life.damage import Damage, damage_bounds, total_damage
from wingwear.life.extrapolated import Extrapolated, FlightSpread
from wingwear.life.felt import feels_as_flown, has_loads
from wingwear.life.life_range import LifeRange
from wingwear.life.part_life import Life
from wingwear.life.part_notes import part_notes
from wingwear.life.sensitivity import Sensitivity
from wingwear.life.severity import RangeSums
from wingwear.life.unmeasured import for_live_hours, timed_and_untimed, unmeasured_hours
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
        range_sums: RangeSums,
    ) -> None:
        self.lives: dict[str, Life] = {}
        self.sensitivities: dict[str, Sensitivity] = {}
        self.ranges: dict[str, LifeRange] = {}
        self.range_sums = range_sums
        self.warnings: list[DataWarning] = []
        self.errors: list[str] = []
        self.spent: list[str] = []  # the reasons to replace parts that have not flown here yet
        self.doubts: list[str] = []  # each is a reason why the aircraft cannot be cleared
        self.flights = {id(flight): flight for flight in own}  # of the aircraft, or of any part
        self._logbook, self._aircraft, self._own, self._home = logbook, aircraft, own, home
        self._shortest_hours = shortest_hours

    def add_all(self, others: Iterable[Aircraft]) -> None:
        """Add the aircraft's own parts, and any that it has from the files of `others`."""
        for name, part in self._aircraft.parts.items():
            self._add(name, part, self._home)
        for other in others:
            self._add_those_of(other)

    def _add_those_of(self, other: Aircraft) -> None:
        """Add the parts of another aircraft's file that are now fitted to this one."""
        try:
            parts = other.parts
        except InputError as error:
            self.doubts.append(
                f"It may carry a part of {other.name}, whose file has a fault: {error}"
            )
            return
        for name, part in parts.items():
            if Whereabouts(part, other.name, self._logbook.former_names).now == self._home:
                self._add(f"{name} from {other.name}", part, other.name)

    def _add(self, name: str, part: Part, home: str) -> None:
        """`home` is the aircraft whose file describes it."""
        where = Whereabouts(part, home, self._logbook.former_names)
        flown = list(filter(where.flew, self._logbook.flights))
        self.flights |= {id(flight): flight for flight in flown}
        notes = list(self._on_whereabouts(where, flown))
        if others := len(set(map(id, self._own)) - set(map(id, flown))):
            flights = text.plural(others, "flight")
            notes.append(
                (Kind.NOT_FITTED, f"by its dates it was not on {flights} of this aircraft")
            )
        if flown:
            notes += self._add_life(name, part, where, flown)
        else:
            notes.append((Kind.NOT_FITTED, "it was on none of these flights"))
            if (
                where.now is not None
                and (used := (part.earlier_damage or 0) * part.life_factor) >= 1
            ):
                self.spent.append(verdict.spent(name, part, used))
        self.warnings += warnings_about(name, notes)
        self.warnings += part.strength.warnings(name) if part.strength else []

    def _on_whereabouts(self, where: Whereabouts, flown: list[Flight]) -> Iterator[Note]:
        if elsewhere := where.aircraft - {self._home}:
            known = aircraft_names(self._logbook.every_flight())
            for name in sorted(elsewhere.difference(known)):
                hint = f" {text.suggest(name, known)}".rstrip(".?") if known else ""
                self.doubts.append(f"A part was fitted to {name}, but no flight is of that name.")
                yield (
                    Kind.LEFT_OUT,
                    f"it was fitted to {name}, but no flight is of that name.{hint}",
                )
            unchosen = [
                f for f in self._logbook.unchosen if f.aircraft in elsewhere and where.flew(f)
            ]
            if unchosen:
                told = f"{listing.total(unchosen)}, on other aircraft were not chosen"
                self.doubts.append(f"Of a part that has moved, {told}.")
                yield Kind.LEFT_OUT, f"{told}, so their damage is missing"
        for each in (f for f in flown if f.header.flights > 1 and not where.surely_flew_all(f)):
            yield Kind.UNDATED, f"it may have been on only some of {each.label}, but takes them all"

    def _add_life(
        self, name: str, part: Part, where: Whereabouts, flown: list[Flight]
    ) -> Iterator[Note]:
        logbook = self._logbook
        ungauged = [flight for flight in flown if not has_loads(part, flight)]
        predictions = self._predictions(name, part, ungauged)
        overrides = logbook.contents.overrides
        gauged = [flight for flight in flown if has_loads(part, flight)]
        if not (gauged or predictions):
            having(flown, part.channel)  # which refuses a channel that no flight has
            self.doubts.append(f"No touchdown was measured, so the life of {name} is not known.")
            return iter([])
        gauged, untimed = timed_and_untimed(gauged)
        gauged = as_felt_by(part, gauged, self._aircraft, overrides, self.errors)
        unmeasured = unmeasured_hours(
            part.channel,
            measured=gauged,
            predicted=[flight for flight in ungauged if flight.id in predictions],
            without_channel=[flight for flight in ungauged if flight.id not in predictions],
            excluded=list(filter(where.flew, logbook.flown)),
            unread_files=0 if part.retired else logbook.unread_count(where.aircraft),
        )
        measured, extrapolated = self._measured(part, gauged) if gauged else (None, None)
        life = Life(
            part,
            measured,
            list(predictions.values()),
            unmeasured,
            self._shortest_hours,
            extrapolated=extrapolated,
            untimed_damage=total_damage(part, untimed),
            perhaps_less=self._perhaps_less(part, where, gauged, measured) if measured else 0,
            perhaps_more=self._perhaps_more(part, where),
        )
        self.lives[name] = life
        if measured:
            self._add_what_it_rests_on(name, life)
        return part_notes(life, self.sensitivities.get(name), flown)

    def _add_what_it_rests_on(self, name: str, life: Life) -> None:
        sensitivity = self.sensitivities[name] = Sensitivity(life)
        self.errors += sensitivity.errors
        if found := LifeRange.of(life, sensitivity, self._aircraft.airframe):
            self.ranges[name] = found
        wanted = Wanted.by(life.part, self._aircraft, self._logbook.contents.overrides)
        channel = life.part.channel
        self.warnings += filter_warnings(life.flights, channel, wanted, sensitivity.filter_ratio)

    def _measured(self, part: Part, flights: list[Flight]) -> tuple[Damage, Extrapolated | None]:
        """Each batch of records is decoded once, for all that is wanted of it."""
        spread = FlightSpread(flights, part.channel)

        def show(batch: Batch) -> None:
            if feels_as_flown(part):
                self.range_sums.see(batch)
            if part.loaded_by == "flight":
                spread.see(batch)

        return Damage.of(part, flights, show), spread.extrapolated(part)

    def _perhaps_more(self, part: Part, where: Whereabouts) -> float:
        missing = filter(where.flew, self._logbook.perhaps_missing)
        return float(damage_bounds(part, [f for f in missing if has_loads(part, f)])[1])

    def _perhaps_less(
        self, part: Part, where: Whereabouts, flights: list[Flight], measured: Damage
    ) -> float:
        doubled = self._logbook.perhaps_doubled
        unsure = [each for each in flights if each.id in doubled] if doubled else []
        if part.fitted or part.retired:
            unsure += [f for f in flights if not where.surely_flew_all(f) and f.id not in doubled]
        return damage_bounds(part, unsure)[1] + measured.linking if unsure else 0

    def _predictions(self, name: str, part: Part, ungauged: list[Flight]) -> dict[str, Prediction]:
        known = self._logbook.predictions
        predicted = [flight for flight in ungauged if (flight.id, name) in known]
        found = {flight.id: for_live_hours(known[flight.id, name], flight) for flight in predicted}
        if weighed := [flight for flight in predicted if flight.standing.mass_ratio != 1]:
            message = (
                f"the predicted damage of {text.plural(len(weighed), 'flight')} does not allow for "
                "the mass that was assigned, unless the virtual gauge's parameters show it"
            )
            self.warnings.append(DataWarning(Kind.UNUSED_MASS, name, message))
        if {each.digest for each in found.values()} - {part.digest(with_strength=True)}:
            raise InputError(
                f"{name} has changed since its damage was predicted. "
                "Run `wingwear virtual predict` on its flights again."
            )
        return found
