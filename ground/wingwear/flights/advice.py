"""The remedy for a doubt about a flight, which depends on what recorded the flight."""

from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.rainflow.scale import round_scale
from wingwear_spec import record

_IMPACT_G = 15  # no flight load comes near this
_LAST_MS = 5000  # of a record with no landing, in which an extreme may be what ended it


def on_scale(channel: ChannelRecord, flight: Flight) -> str:
    if _may_be_an_impact(channel, flight):
        return "Such a load may be a crash or an impact, so inspect the airframe"
    fit = round_scale(min(channel.min, channel.scale.min), max(channel.max, channel.scale.max))
    if flight.has(record.FROM_LOG) or channel.is_fine:
        return f"`min={fit.min:g}` `max={fit.max:g}` would fit"
    return f"For later flights, give the monitor min = {fit.min:g} and max = {fit.max:g}"


def on_rate(flight: Flight) -> str:
    """Only an autopilot's rates are known to be open to change."""
    if not flight.has(record.FROM_LOG):
        return "`wingwear status` shows the rates that reach the monitor"
    if flight.header.imu:
        return "Count the autopilot's own log, with its IMU logged at 50 Hz or more"
    return "A faster recorder, or a monitor on board, would measure it"


def on_filter(flight: Flight) -> str:
    if flight.history:
        return "set a low-pass filter, such as `lowpass=5`"
    if flight.has(record.FROM_LOG):
        return "count its log again with a low-pass filter, such as `lowpass=5`"
    return "set lowpass_hz in the monitor's aircraft file. That holds for later flights only"


def _may_be_an_impact(channel: ChannelRecord, flight: Flight) -> bool:
    tally = channel.tally
    if tally.channel.name != LOAD_FACTOR:
        return flight.has(record.CRASHED)  # a gauge's count takes in the impact
    if max(channel.max, -channel.min) >= _IMPACT_G:
        return True
    is_high = channel.max - channel.scale.max > channel.scale.min - channel.min
    before_the_end_ms = flight.header.duration_ms - (
        tally.highest_ms if is_high else tally.lowest_ms
    )
    return not flight.has(record.LANDED | record.WHOLE) and before_the_end_ms < _LAST_MS
