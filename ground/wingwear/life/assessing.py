"""`assess`: an aircraft's flights against its parts and its limits."""

from collections.abc import Iterable, Iterator
from typing import Unpack

from wingwear import checks
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft
from wingwear.errors import InputError
from wingwear.fleet import ownership
from wingwear.fleet.flights import default_channel
from wingwear.fleet.logbook import Logbook
from wingwear.fleet.reading import Sources, open_logbook
from wingwear.flights import listing
from wingwear.flights.flight import Flight
from wingwear.flights.limits import passed_limits
from wingwear.flights.options import Options
from wingwear.flights.quality import flight_warnings
from wingwear.life.assessment import Assessment, Inspection
from wingwear.life.parts import PartLives
from wingwear.life.severity import Severity
from wingwear.materials.sn import DEFAULT_SLOPE
from wingwear.warning import DataWarning, Kind


def assess(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    slope: float = DEFAULT_SLOPE,
    min_seconds: float = 0,
    **options: Unpack[Options],
) -> Assessment:
    """Give each part's life used and hours left, and what needs attention. This is `life`.

    `sources`, `aircraft` and the options are those of `read`. Flights that are read already bring
    their aircraft with them. Damage is the sum of Palmgren and Miner over the rainflow cycles, on
    each part's S-N curve (Rodzewicz and Kubica 2025, eq. 6).

    `slope` is that of the S-N line by which flights are ranked against each other, which needs no
    material. A flight shorter than `min_seconds` sets no cell of an envelope.

    >>> found = ww.assess("logs", "survey-1.toml")
    >>> print(f"{found.parts['spar'].life_used:.0%} of the safe life is used")
    64% of the safe life is used
    """
    checks.number("slope", slope, 1, 30)
    checks.number("min_seconds", min_seconds, 0, 1e9)
    logbook, aircraft = open_logbook(sources, aircraft, options)
    if not logbook.flights:
        raise logbook.no_flight()
    owned = ownership.flights_of(aircraft, logbook.flights)
    home = ownership.home_of_parts(aircraft, owned)
    parts = PartLives(logbook, owned.flights, home, min_seconds / 3600)
    for name, part in aircraft.parts.items():
        parts.add(name, part)
    if not (flights := list(parts.flights.values())):
        raise InputError(
            f"no flight is of the aircraft {home}. Check its name in {aircraft.source}."
        )
    channel, chosen = default_channel(owned.flights or flights)
    warnings = logbook.warnings + owned.warnings + parts.warnings + chosen
    warnings += flight_warnings(flights, aircraft=None) + list(_left_out(logbook, aircraft, home))
    return Assessment(
        aircraft=aircraft,
        logbook=logbook,
        name=home,
        lives=parts.lives,
        only_predicted=parts.only_predicted,
        severity=Severity.of(parts.session(owned.flights or flights, channel, None), float(slope)),
        inspections=list(_inspections(flights, logbook, aircraft)),
        has_limits=_has_limits(flights, aircraft),
        shortest_hours=min_seconds / 3600,
        warnings=warnings,
        errors=logbook.errors,
        inputs=[*logbook.contents.inputs, *aircraft.files],
    )


def _inspections(
    flights: Iterable[Flight], logbook: Logbook, aircraft: Aircraft
) -> Iterator[Inspection]:
    for flight in flights:
        for reason in passed_limits(flight, aircraft):
            if flight.id not in logbook.inspected:
                yield Inspection(flight, reason)


def _has_limits(flights: list[Flight], aircraft: Aircraft) -> bool:
    channels = {name for flight in flights for name in flight.channels}
    keys = (aircraft.channel_section(name)[1].keys() for name in channels)
    return all(each >= {"lower_limit", "upper_limit"} for each in keys)


def _left_out(logbook: Logbook, aircraft: Aircraft, home: str) -> Iterator[DataWarning]:
    """Flights that were not chosen still used life, and an excluded one may have been true."""
    for each in _inspections((flight for flight, _ in logbook.excluded), logbook, aircraft):
        message = f"if its data is true after all, inspect: {each.reason}"
        yield DataWarning(Kind.LIMIT_PASSED, each.flight.label, message)
    if unchosen := [each for each in logbook.unchosen if not home or each.aircraft in (home, "")]:
        message = (
            f"{listing.total(unchosen)}, were not chosen, so their damage and loads are missing"
        )
        yield DataWarning(Kind.LEFT_OUT, home or "the sources", message)
