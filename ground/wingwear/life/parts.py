"""The life of each part of an aircraft, from the flights that it was on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.aircraft.part import Part
from wingwear.errors import InputError
from wingwear.fleet import ownership
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.predicted import Prediction
from wingwear.flights.flight import Flight
from wingwear.life.part_life import Life, Predicted, hours_to_do
from wingwear.results import as_json
from wingwear.spectra.session import Session
from wingwear.warning import DataWarning, Kind, Note, warnings_about

ENOUGH_FLIGHTS = 10
_COARSE = 10  # bounds this many times apart say that the scale is too wide for the flying


@dataclass(frozen=True)
class PartLife:
    """A part's figures. Only `life_used` and `hours_left` include its scatter factor."""

    hours: float
    flights: int  # that were measured
    damage: float  # Miner's sum
    life_hours: dict[str, float | None]  # under the spectra agg, wenv and env
    life_used: float
    hours_left: dict[str, float | None]

    @classmethod
    def measured(cls, life: Life) -> "PartLife":
        return cls(
            hours=life.hours,
            flights=sum(flight.header.flights for flight in life.session.flights),
            damage=life.damage,
            life_hours=as_json({kind: life.life_hours(kind) for kind in life.rates}),
            life_used=life.used,
            hours_left=as_json({kind: life.hours_left(kind) for kind in life.rates}),
        )

    @classmethod
    def predicted(cls, only: Predicted) -> "PartLife":
        envelopes = dict.fromkeys(["wenv", "env"])  # which need arrays
        return cls(
            hours=only.hours + only.part.earlier_hours,
            flights=0,
            damage=only.whole_damage,
            life_hours=as_json({"agg": hours_to_do(1, only.rate), **envelopes}),
            life_used=only.used,
            hours_left=as_json({"agg": only.hours_left, **envelopes}),
        )


class PartLives:
    """Works out the lives of an aircraft's parts, one by one."""

    def __init__(
        self, logbook: Logbook, own: list[Flight], home: str, shortest_hours: float
    ) -> None:
        self.lives: dict[str, Life] = {}
        self.only_predicted: dict[str, Predicted] = {}  # of parts that have flown with no gauge
        self.warnings: list[DataWarning] = []
        self.flights = {id(flight): flight for flight in own}  # of the aircraft, or of any part
        self._logbook, self._own, self._home = logbook, own, home
        self._shortest_hours = shortest_hours
        self._sessions: dict[object, Session] = {}

    def add(self, name: str, part: Part) -> None:
        flown = [f for f in self._logbook.flights if ownership.was_on_board(part, f, self._home)]
        self.flights |= {id(flight): flight for flight in flown}
        notes: list[Note] = []
        if others := len(set(map(id, self._own)) - set(map(id, flown))):
            flights = text.plural(others, "flight")
            notes.append(
                (Kind.NOT_FITTED, f"by its dates it was not on {flights} of this aircraft")
            )
        ungauged = [flight for flight in flown if part.channel not in flight.channels]
        predictions = self._predictions(name, part, ungauged, notes)
        self.warnings += warnings_about(name, notes)
        self.warnings += part.strength.warnings(name) if part.strength else []
        if predictions and len(ungauged) == len(flown):
            self.only_predicted[name] = Predicted(part, predictions)
        elif flown:
            session = self.session(flown, part.channel, part.ground_load)
            life = self.lives[name] = Life.of(part, session, self._shortest_hours, predictions)
            self.warnings += warnings_about(
                name, [*_basis_notes(life, flown), *_damage_notes(life)]
            )
        else:
            self.warnings.append(
                DataWarning(Kind.NOT_FITTED, name, "it was on none of these flights")
            )

    def session(self, flights: list[Flight], channel: str, ground_load: float | None) -> Session:
        """Parts that have the same flights share one session, since a fleet's is slow to make."""
        key = tuple(map(id, flights)), channel, ground_load
        if key not in self._sessions:
            self._sessions[key] = Session.of(flights, channel, ground_load)
        return self._sessions[key]

    def _predictions(
        self, name: str, part: Part, ungauged: list[Flight], notes: list[Note]
    ) -> list[Prediction]:
        known = self._logbook.predictions
        found = [known[flight.id, name] for flight in ungauged if (flight.id, name) in known]
        if {each.digest for each in found} - {part.digest(with_strength=True)}:
            raise InputError(
                f"{name} has changed since its damage was predicted. "
                "Run `wingwear virtual predict` "
                "on its flights again."
            )
        direct, outside = (
            sum(p.method == "direct" for p in found),
            sum(p.outside > 0 for p in found),
        )
        counts = [
            (Kind.LEFT_OUT, len(ungauged) - len(found), f"without {part.channel} add no damage"),
            (Kind.PREDICTION, direct, "were predicted with no allowance for errors"),
            (Kind.PREDICTION, outside, "were predicted partly outside the training envelope"),
        ]
        notes += [(kind, f"{text.plural(n, 'flight')} {what}") for kind, n, what in counts if n]
        return found


def _basis_notes(life: Life, flown: list[Flight]) -> Iterator[Note]:
    part = life.part
    if (flights := sum(flight.header.flights for flight in life.session.flights)) < ENOUGH_FLIGHTS:
        message = f"too few flights to know its usual loads: {flights} of at least {ENOUGH_FLIGHTS}"
        yield Kind.FEW_FLIGHTS, message
    if part.scatter_factor == 1 and not part.strength:
        message = "it has no scatter_factor, so half of such parts fail before this life"
        yield Kind.NO_SCATTER_FACTOR, message
    if (part.fitted or part.retired) and (undated := sum(not f.header.utc_ms for f in flown)):
        yield (
            Kind.UNDATED,
            f"{text.plural(undated, 'flight')} with no date are all counted against it",
        )


def _damage_notes(life: Life) -> Iterator[Note]:
    session, part = life.session, life.part
    if life.extrapolated_share > 0.01:
        beyond = text.percent(life.extrapolated_share)
        yield Kind.BEYOND_TEST_DATA, f"{beyond} of its damage comes from cycles beyond its S-N data"
    if not life.by_cell.any():
        yield Kind.NO_DAMAGE, "no cycle so far does damage, so no life can be given"
    elif life.bounds[1] > _COARSE * life.by_cell.sum():
        message = (
            "its cycles span few levels, so damage may be over ten times this. Narrow the scale"
        )
        yield Kind.COARSE_SCALE, message
    stresses = part.stress(np.array([[each.min, each.max] for each in session.records]))
    peak, strength = np.fmax.reduce(stresses, None), getattr(part.mean_stress, "ultimate", math.inf)
    if peak >= strength:
        yield Kind.PAST_STRENGTH, f"its stress reached {peak:.0f} MPa, past its ultimate strength"
    setter, share = life.envelope_setter
    if share > 0.5 and session.hours[setter] < 0.2 * np.median(session.hours):
        sets = f"{session.flights[setter].label} sets {text.percent(share)} of its envelope"
        yield Kind.SHORT_FLIGHT, f"the short {sets}; see `min_seconds=`"
