"""The one rule for whether a flight passed a limit."""

from collections.abc import Iterator

from wingwear.aircraft.aircraft import Aircraft
from wingwear.flights.flight import Flight
from wingwear.logs.trace import LOAD_FACTOR


def passed_limits(flight: Flight, aircraft: Aircraft) -> Iterator[str]:
    """Describe each limit that the flight passed.

    The limits are those that the aircraft file gives now, or else those that the flight was
    counted with. The touchdown is held against the upper limit of nz.
    """
    for name, channel in flight.channels.items():
        keys, counted_with = aircraft.channel_section(name)[1], channel.tally.channel
        lower = keys.get("lower_limit", channel.load(counted_with.lower_limit))
        upper = keys.get("upper_limit", channel.load(counted_with.upper_limit))
        if channel.max > upper:
            yield f"{name} reached {channel.max:g} {channel.unit}, past its limit of {upper:g}"
        if channel.min < lower:
            yield f"{name} reached {channel.min:g} {channel.unit}, past its limit of {lower:g}"
        if name == LOAD_FACTOR and (flight.touchdown_g or 0) > upper:
            yield f"the touchdown reached {flight.touchdown_g:g} g, past the limit of {upper:g}"
