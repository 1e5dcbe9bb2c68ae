"""What a user must know before trusting a flight's numbers."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wingwear import text
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.rainflow.scale import Scale
from wingwear_spec import record

LOW_RATE_HZ = 5
VIBRATION_HZ = 4  # cycles a second; manoeuvres and gusts stay well below this

_FLAGS = {
    record.CUT_SHORT: "power was lost before a landing was seen; it ends at its last checkpoint",
    record.RESUMED: "the monitor restarted in the air; loads while it was down are not counted",
    record.TOTAL: "they were summed on board to save space, so they cannot be linked or told apart",
    record.OVERRUN: "samples came at over twice rate_hz, so part of the touchdown may be counted",
}
_FAULTS = {
    record.STUCK: "its sensor was stuck for a time, so cycles are missing",
    record.SILENT: "its sensor was silent for a time, so cycles are missing",
    record.SATURATED: "its sensor saturated, so peaks are too low",
    record.NOT_ZEROED: "its sensor was not zeroed on the ground, so mean loads are wrong",
}


class DataWarning(NamedTuple):
    kind: str  # warnings of one kind can be told together
    subject: str
    text: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}."


def warnings_about(subject: str, notes: Iterable[str]) -> list[DataWarning]:
    """Each note is a kind of its own."""
    return [DataWarning(note, subject, note) for note in notes]


def warnings(flight: Flight) -> Iterator[DataWarning]:
    for flag, message in _FLAGS.items():
        if flight.header.flags & flag:
            yield DataWarning(message, flight.label, message)
    if not flight.has(record.LANDED | record.WHOLE | record.CUT_SHORT | record.TOTAL):
        message = "it ends before a landing was seen, so any touchdown or crash is in the count"
        yield DataWarning("no landing", flight.label, message)
    if lost := flight.header.lost_frames:
        message = f"{text.plural(lost, 'frame')} from the autopilot did not arrive"
        yield DataWarning("lost frames", flight.label, message)
    for name, channel in flight.channels.items():
        for kind, message in _channel_warnings(channel, flight.seconds):
            yield DataWarning(kind, flight.label, f"{name} {message}")


def _channel_warnings(channel: ChannelRecord, seconds: float) -> Iterator[tuple[str, str]]:
    tally, unit = channel.tally, channel.unit
    for fault, message in _FAULTS.items():
        if tally.faults & fault:
            yield message, f"is in doubt: {message}"
    if tally.clipped:
        low, high = min(channel.min, channel.scale.min), max(channel.max, channel.scale.max)
        fit = round_scale(low, high)
        message = (
            f"runs off its scale in {text.plural(tally.clipped, 'sample')}, so the largest cycles "
            f"are counted too small. --min {fit.min:g} --max {fit.max:g} would fit"
        )
        yield "clipping", message
    if tally.samples and tally.channel.excess(tally.highest) > 0:
        limit = channel.load(tally.channel.upper_limit)
        yield "limit", f"reached {channel.max:g} {unit}, past its limit of {limit:g}"
    if tally.samples and tally.channel.excess(tally.lowest) > 0:
        limit = channel.load(tally.channel.lower_limit)
        yield "limit", f"reached {channel.min:g} {unit}, past its limit of {limit:g}"
    if is_slow(channel):
        message = (
            f"was sampled at {channel.rate_hz:.2g} Hz. Below {LOW_RATE_HZ} Hz peaks are missed, "
            "and damage is underestimated; log it faster"
        )
        yield "low rate", message
    elif (
        tally.channel.name == LOAD_FACTOR
        and channel.seconds >= 1
        and channel.rate_hz > 2 * VIBRATION_HZ
    ):
        cycle_rate = channel.half_cycles / 2 / channel.seconds
        if cycle_rate > VIBRATION_HZ:
            message = (
                f"has {cycle_rate:.0f} cycles a second, so most are vibration and not flight "
                "load. For a wing, set a low-pass filter, such as --lowpass 5"
            )
            yield "vibration", message
    if tally.gaps:
        lost = max(seconds - channel.seconds, 0)
        yield "gaps", f"has {text.plural(tally.gaps, 'gap')}; {lost:.1f} s are not covered"
    if tally.missing:
        yield "missing", f"has {text.plural(tally.missing, 'sample')} with no number, left out"


def is_slow(channel: ChannelRecord) -> bool:
    return channel.rate_hz < 0.99 * LOW_RATE_HZ  # a 5 Hz logger with a slow crystal passes


def round_scale(low: float, high: float) -> Scale:
    """The scale with round ends that just holds `low` to `high`."""
    span = high - low or abs(high) or 1.0
    digits = -math.floor(math.log10(span / 2))
    grain = 10.0**-digits
    first, last = math.floor(low / grain + 1e-9), math.ceil(high / grain - 1e-9)
    return Scale(round(first * grain, digits), round(max(last, first + 1) * grain, digits))
