"""An aircraft's flights against its parts: lives, severity, and what needs attention."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part, parts_of
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.predicted import Prediction
from wingwear.flights import quality
from wingwear.flights.flight import Flight
from wingwear.flights.quality import DataWarning
from wingwear.life import damage
from wingwear.life.life import Life, Predicted
from wingwear.spectra.session import Session

ENOUGH_FLIGHTS = 10
NEARLY_SPENT = 0.8
_COARSE = 10  # bounds this many times apart say that the scale is too wide for the flying


@dataclass(frozen=True)
class Severity:
    """How hard the flying was, with no material."""

    session: Session
    slope: float
    by_cell: Floats
    relative: Floats  # each flight's damage an hour, over the session's
    equivalent_range: float

    @classmethod
    def of(cls, session: Session, slope: float) -> "Severity":
        weights = damage.range_weights(session.scale, slope)
        sums, hours = session.arrays @ weights.ravel(), session.total_hours()
        expected = session.hours * sums.sum() / hours
        relative = np.divide(sums, expected, out=np.zeros(len(sums)), where=expected > 0)
        equivalent = damage.equivalent_range(sums.sum(), hours, slope)
        return cls(session, slope, session.summed * weights, relative, equivalent)


@dataclass(frozen=True)
class Inspection:
    flight: Flight
    reason: str


@dataclass(frozen=True)
class Assessment:
    aircraft: Aircraft
    logbook: Logbook
    name: str  # of the aircraft
    parts: dict[str, Part]
    lives: dict[str, Life]  # of the parts that have flown
    only_predicted: dict[str, Predicted]  # of those that have flown with no gauge
    severity: Severity
    inspections: list[Inspection]
    warnings: list[DataWarning]

    def basis(self, name: str) -> Iterator[str]:
        """What a part's figures rest on, where that is more than measured loads and a curve."""
        if strength := self.parts[name].strength:
            yield f"On the working curve, for a {strength}; loads are taken as known."
        predicted = (
            self.lives[name].predicted if name in self.lives else self.only_predicted.get(name)
        )
        if predicted and predicted.predictions:
            share = text.percent(predicted.damage * predicted.part.scatter_factor)
            flights = text.plural(len(predicted.predictions), "flight")
            yield f"{share} of its safe life is PREDICTED, for {flights} with no gauge."

    def attention(self) -> list[str]:
        """What someone must act on, the most urgent first."""
        found = []
        lives: dict[str, Life | Predicted] = {**self.lives, **self.only_predicted}
        for name, life in sorted(lives.items(), key=lambda item: -item[1].used):
            if life.used >= NEARLY_SPENT and not life.part.retired:
                verb = "Replace" if life.used >= 1 else "Plan to replace"
                found.append(
                    f"{verb} {name}: it has used {text.percent(life.used)} of its safe life."
                )
        if self.logbook.errors:
            files = text.plural(len(self.logbook.errors), "file")
            found.append(
                f"{files} could not be read, so flights may be missing from these figures."
            )
        for each in reversed(self.inspections):
            found.append(f"Inspect after {each.flight.label} ({each.flight.id}): {each.reason}.")
        return found


def assess(
    logbook: Logbook, aircraft: Aircraft, slope: float = 5, shortest_hours: float = 0
) -> Assessment:
    parts = parts_of(aircraft)
    warnings = list(logbook.warnings)
    home = _home(logbook.flights, aircraft, bool(parts), warnings)
    own = [f for f in logbook.flights if not home or (f.header.aircraft or home) == home]
    sessions: dict[object, Session] = {}

    def session_of(flights: list[Flight], channel: str, ground_load: float | None) -> Session:
        key = tuple(map(id, flights)), channel, ground_load
        return sessions.get(key) or sessions.setdefault(
            key, Session.of(flights, channel, ground_load)
        )

    lives, only_predicted = {}, {}
    counted = {id(flight): flight for flight in own}
    for name, part in parts.items():
        flown = [flight for flight in logbook.flights if part.flew(flight, home)]
        counted |= {id(flight): flight for flight in flown}
        if others := len({id(flight) for flight in own} - {id(flight) for flight in flown}):
            note = f"by its dates it was not on {text.plural(others, 'flight')} of this aircraft"
            warnings.append(DataWarning("unfitted", name, note))
        ungauged = [flight for flight in flown if part.channel not in flight.channels]
        predictions = _predictions(logbook, name, part, ungauged, warnings)
        warnings += quality.warnings_about(name, part.strength.warnings()) if part.strength else []
        if predictions and len(ungauged) == len(flown):
            only_predicted[name] = Predicted(part, predictions)
        elif flown:
            session = session_of(flown, part.channel, part.ground_load)
            lives[name] = Life.of(part, session, shortest_hours, predictions)
            warnings += _life_warnings(name, lives[name], flown)
        else:
            warnings.append(DataWarning("unflown", name, "it was on none of these flights"))
    flights = list(counted.values())
    if not flights:
        raise InputError(
            f"no flight is of the aircraft {home}. Check its name in {aircraft.source}."
        )
    channel = "nz" if any("nz" in f.channels for f in flights) else next(iter(flights[0].channels))
    severity = Severity.of(session_of(own or flights, channel, None), slope)
    warnings += [
        warning
        for flight in flights
        for warning in quality.warnings(flight)
        if warning.kind != "limit"
    ]
    inspections = [
        Inspection(flight, reason)
        for flight in flights
        for reason in _exceeded(flight, aircraft)
        if flight.id not in logbook.inspected
    ]
    warnings += [
        DataWarning(
            "uninspected", flight.label, f"if its data is true after all, inspect: {reason}"
        )
        for flight, _ in logbook.excluded
        for reason in _exceeded(flight, aircraft)
        if flight.id not in logbook.inspected
    ]
    return Assessment(
        aircraft, logbook, home, parts, lives, only_predicted, severity, inspections, warnings
    )


def _home(
    flights: list[Flight], aircraft: Aircraft, has_parts: bool, warnings: list[DataWarning]
) -> str:
    """The name of the aircraft whose flights are assessed; empty for all of them."""
    name, names = aircraft.settings.aircraft, {flight.header.aircraft for flight in flights}
    if name and name not in names and len(names) == 1 and "" not in names:
        message = f"no flight is of {name}, so those of {min(names)} are taken for it"
        warnings.append(DataWarning("name", aircraft.source, message))
        return min(names)
    if name or not has_parts:
        if name and "" in names and len(names) > 1:
            warnings.append(
                DataWarning("name", name, "flights that name no aircraft are taken to be its own")
            )
        return name
    if len(names - {""}) > 1:
        known = text.some_of(sorted(names - {""}))
        raise InputError(f"{aircraft.source}: give it a name, as these flights are of {known}.")
    return max(names)


def _predictions(
    logbook: Logbook, name: str, part: Part, ungauged: list[Flight], warnings: list[DataWarning]
) -> list[Prediction]:
    keys = [(flight.id, name) for flight in ungauged]
    found = [logbook.predictions[key] for key in keys if key in logbook.predictions]
    if {each.digest for each in found} - {part.digest(with_strength=True)}:
        raise InputError(
            f"{name} has changed since its damage was predicted. Run `wingwear virtual predict` "
            "on its flights again."
        )
    counts = {
        f"without {part.channel} add no damage": len(ungauged) - len(found),
        "were predicted with no allowance for errors": sum(p.method == "direct" for p in found),
        "were predicted partly outside the training envelope": sum(p.outside > 0 for p in found),
    }
    warnings += [
        DataWarning(what, name, f"{text.plural(count, 'flight')} {what}")
        for what, count in counts.items()
        if count
    ]
    return found


def _exceeded(flight: Flight, aircraft: Aircraft) -> Iterator[str]:
    """By the limits that the aircraft file now gives, or else by those that it was counted with."""
    for name, channel in flight.channels.items():
        table, setup = aircraft.document.get("channels", {}).get(name, {}), channel.tally.channel
        lower = table.get("lower_limit", channel.load(setup.lower_limit))
        upper = table.get("upper_limit", channel.load(setup.upper_limit))
        if channel.max > upper:
            yield f"{name} reached {channel.max:g} {channel.unit}, past its limit of {upper:g}"
        if channel.min < lower:
            yield f"{name} reached {channel.min:g} {channel.unit}, past its limit of {lower:g}"
        if name == "nz" and (flight.touchdown_g or 0) > upper:
            yield f"the touchdown reached {flight.touchdown_g:g} g, past the limit of {upper:g}"


def _life_warnings(name: str, life: Life, flown: list[Flight]) -> Iterator[DataWarning]:
    def warning(kind: str, message: str) -> DataWarning:
        return DataWarning(kind, name, message)

    session, part = life.session, life.part
    flights = sum(flight.header.flights for flight in session.flights)
    if flights < ENOUGH_FLIGHTS:
        yield warning(
            "few",
            f"too few flights to know its usual loads: {flights} of at least {ENOUGH_FLIGHTS}",
        )
    if part.scatter_factor == 1 and not part.strength:
        yield warning(
            "scatter", "it has no scatter_factor, so half of such parts fail before this life"
        )
    if (part.fitted or part.retired) and (undated := sum(not f.header.utc_ms for f in flown)):
        yield warning(
            "undated", f"{text.plural(undated, 'flight')} with no date are all counted against it"
        )
    if life.extrapolated_share > 0.01:
        beyond = text.percent(life.extrapolated_share)
        yield warning(
            "extrapolated", f"{beyond} of its damage comes from cycles beyond its S-N data"
        )
    if not life.by_cell.any():
        yield warning("no damage", "no cycle so far does damage, so no life can be given")
    elif life.bounds[1] > _COARSE * life.by_cell.sum():
        message = (
            "its cycles span few levels, so damage may be over ten times this. Narrow the scale"
        )
        yield warning("coarse", message)
    stresses = part.stress(
        np.array([[r.min for r in session.records], [r.max for r in session.records]])
    )
    peak, strength = np.fmax.reduce(stresses, None), getattr(part.mean_stress, "ultimate", math.inf)
    if peak >= strength:
        yield warning("static", f"its stress reached {peak:.0f} MPa, past its ultimate strength")
    setter, share = life.envelope_setter
    if share > 0.5 and session.hours[setter] < 0.2 * np.median(session.hours):
        label = session.flights[setter].label
        yield warning(
            "short",
            f"the short {label} sets {text.percent(share)} of its envelope; see --min-seconds",
        )
