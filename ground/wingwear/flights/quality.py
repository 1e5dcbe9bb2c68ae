"""What a user must know before trusting a flight's numbers."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.kinds import FLIGHT_LOADS_HZ
from wingwear.arrays import Floats
from wingwear.flights import advice, fine_kernels
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.limits import LimitsOf, describe_crash
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.warning import DataWarning, Kind, Note
from wingwear_spec import fine, record

LOW_RATE_HZ = 5
VIBRATION_HZ = 4  # cycles a second; manoeuvres and gusts stay well below this

_LEAST_OVERRULED_SECONDS = 0.05
_LEAST_GAP_SECONDS = 0.05  # a gap that seems shorter is a restart, whose length is not known
_SLOW_CRYSTAL = 0.99  # the share of its nominal rate that a logger may have
_ALIASING_RATES_HZ = 8, 30  # sample rates between which vibration can pass for flight load
_LEAST_ALIASED_SECONDS = 10
_FASTEST_FLIGHT_LOAD_HZ = 1.8  # more cycles a second than this, at such a rate, are vibration
_NOISE_MILLI_G = 64  # a cycle with a smaller range than this may be the sensor's own noise
_NOISE_KEY = fine.cell_of(0, _NOISE_MILLI_G, 1, fine.MEAN_BITS)[0]

_FLAGS = {
    record.CUT_SHORT: (
        Kind.CUT_SHORT,
        "power was lost before a landing was seen; it ends at its last checkpoint",
    ),
    record.RESUMED: (
        Kind.CUT_SHORT,
        "the monitor restarted in the air; loads while it was down are not counted",
    ),
    record.BEGAN_IN_THE_AIR: (
        Kind.NO_TAKEOFF,
        "it was already flying when its samples began, so earlier loads are not counted",
    ),
    record.CONTACT_UNSEEN: (
        Kind.NO_LANDING,
        "a gap in its samples hides the landing, so the touchdown is not known",
    ),
    record.TOTAL: (
        Kind.FOLDED,
        "they were summed on board to save space, so they cannot be linked or told apart",
    ),
    record.OVERRUN: (
        Kind.NO_LANDING,
        "samples came at over twice rate_hz, so part of the touchdown may be counted",
    ),
}
_FAULTS = {
    record.STUCK: "its sensor was stuck for a time, so cycles are missing",
    record.SILENT: "its sensor was silent for a time, so cycles are missing",
    record.SATURATED: "its sensor saturated, so peaks are too low",
    record.NOT_ZEROED: "its sensor was not zeroed on the ground, so mean loads are wrong",
    record.DISPUTED: "two accelerometers disagree, and one is wrong; `imu=` picks the other",
    record.SLOW: "its sensor gave fewer readings than it should, so peaks may be missed",
    record.ASKEW: "it averages far below 1 g, so its axis, its unit or its offset is wrong",
    record.UNHEALTHY: "the autopilot found its accelerometer unhealthy, and no other could be used",
}


def flight_warnings(flights: Sequence[Flight], aircraft: Aircraft) -> list[DataWarning]:
    limits = LimitsOf(aircraft)
    return unit_warnings(flights, aircraft) + [
        DataWarning(kind, flight.label, message)
        for flight in flights
        for kind, message in flight_notes(flight, limits)
    ]


def unit_warnings(flights: Iterable[Flight], aircraft: Aircraft) -> list[DataWarning]:
    """Warn once of each unit that some flights were counted in, and that the file does not have."""
    counted = {
        (name, each.unit): flight for flight in flights for name, each in flight.channels.items()
    }
    return [
        DataWarning(
            Kind.OTHER_UNIT,
            flight.label,
            f"{name} was counted in {unit}, but its limits and stresses are for {described}. "
            "Count it again with `gain=` and `unit=`",
        )
        for (name, unit), flight in counted.items()
        if (described := aircraft.other_unit(name, unit))
    ]


def stuck_seconds(channel: ChannelRecord) -> float:
    """Return for how long a sensor was stuck. If its record does not say, that is all the time.

    A gauge on a rig may rest at one load, so it is stuck only if it was marked so in the air.
    """
    tally = channel.tally
    if tally.faults & record.STUCK:
        is_timed = channel.is_fine and tally.stuck_ms
        return tally.stuck_ms / 1000 if is_timed else channel.seconds
    return tally.stuck_ms / 1000 if tally.stuck_ms and tally.channel.name == LOAD_FACTOR else 0


def measured_hours(flights: Sequence[Flight], channel: str) -> Floats:
    """Return the hours of each flight that any rate of a channel's cycles is per.

    Gaps are left out, and so is the time for which a sensor was stuck, unless that leaves none.
    """
    records = (flight.channels[channel] for flight in flights)
    return np.array([(max(r.seconds - stuck_seconds(r), 0) or r.seconds) / 3600 for r in records])


def missing_seconds(channel: ChannelRecord, flight: Flight) -> float:
    """Return for how much of a flight a channel has no samples.

    A gauge goes on counting through the touchdown, so its monitor says how much it missed.
    """
    tally = channel.tally
    has_holes = tally.gaps or tally.faults & record.SILENT or flight.standing.missed_seconds
    return max(flight.seconds - channel.seconds if has_holes else 0, tally.missing_ms / 1000, 0)


def flight_notes(flight: Flight, limits: LimitsOf | None = None) -> list[Note]:
    header = flight.header
    notes = list(_notes_on_flags(header.flags))
    if crash := describe_crash(flight):
        notes.append((Kind.CRASH, f"{crash}. Inspect the airframe before it flies again"))
    if missed := flight.standing.missed_seconds:
        message = f"{text.duration(missed)} of it is known only from records that cannot fill it"
        notes.append((Kind.GAP, message))
    if (overruled := header.overruled_ms / 1000) >= _LEAST_OVERRULED_SECONDS:
        message = f"the autopilot said that it had landed for {overruled:.1f} s, and was overruled"
        notes.append((Kind.OVERRULED, message))
    if lost := header.lost_frames:
        message = f"{text.plural(lost, 'frame')} from the autopilot did not arrive"
        notes.append((Kind.LOST_FRAMES, message))
    for name, channel in flight.channels.items():
        for kind, message in _channel_notes(channel, flight):
            notes.append((kind, f"{name} {message}"))
    if limits:
        notes += ((Kind.LIMIT_PASSED, each.reason) for each in limits.loads_past(flight))
    return notes


@cache
def _notes_on_flags(flags: int) -> tuple[Note, ...]:
    notes = [note for flag, note in _FLAGS.items() if flags & flag]
    if not flags & (record.LANDED | record.WHOLE | record.CUT_SHORT | record.TOTAL):
        message = "it ends before a landing was seen, so any touchdown or crash is in the count"
        notes.append((Kind.NO_LANDING, message))
    return tuple(notes)


def _channel_notes(channel: ChannelRecord, flight: Flight) -> Iterator[Note]:
    tally = channel.tally
    for fault, message in _FAULTS.items() if tally.faults else ():
        if tally.faults & fault:
            yield Kind.SENSOR_FAULT, f"is in doubt: {message}"
    if tally.faults & record.REPLACED:
        message = (
            "is in part from another accelerometer, since the first froze, saturated or failed"
        )
        # A monitor misses some seconds, and the autopilot may send the other one slowly.
        yield Kind.SPARE_IMU if flight.has(record.FROM_LOG) else Kind.SENSOR_FAULT, message
    if tally.stuck_ms and not tally.faults & record.STUCK and stuck_seconds(channel):
        yield (
            Kind.SENSOR_FAULT,
            f"never changes for {tally.stuck_ms / 1000:.0f} s, as if it were stuck",
        )
    if tally.clipped:
        message = (
            f"runs off its scale in {text.plural(tally.clipped, 'sample')}, so its array has the "
            f"largest cycles too small. {advice.on_scale(channel, flight)}"
        )
        yield Kind.CLIPPED, message
    yield from _sampling_notes(channel, flight)


def _sampling_notes(channel: ChannelRecord, flight: Flight) -> Iterator[Note]:
    tally = channel.tally
    if is_slow(channel):
        message = (
            f"was sampled at {channel.rate_hz:.2g} Hz. Below {LOW_RATE_HZ} Hz peaks are missed, "
            f"and damage is underestimated. {advice.on_rate(flight)}"
        )
        yield Kind.LOW_RATE, message
    elif _seems_aliased(channel):
        message = (
            f"swings too fast for flight load, at only {channel.rate_hz:.0f} samples a second. "
            "That is likely to be vibration, which no filter can take out at this rate, and which "
            f"makes the damage too high. {advice.on_rate(flight)}"
        )
        yield Kind.ALIASED, message
    elif (cycle_rate := _cycles_a_second(channel)) > VIBRATION_HZ and not is_filtered(channel):
        message = (
            f"has {cycle_rate:.0f} cycles a second, so most are vibration and not flight load. "
            f"For a part that does not feel that, {advice.on_filter(flight)}"
        )
        yield Kind.VIBRATION, message
    if tally.gaps or tally.missing_ms:
        lost = missing_seconds(channel, flight)
        extent = (
            f"{lost:.1f} s are not covered"
            if lost >= _LEAST_GAP_SECONDS
            else "a restart hid its length"
        )
        yield Kind.GAP, f"has {text.plural(tally.gaps or 1, 'gap')}; {extent}"
    if tally.missing:
        samples = text.plural(tally.missing, "sample")
        yield Kind.MISSING_SAMPLES, f"has {samples} with no number, left out"


def is_filtered(channel: ChannelRecord) -> bool:
    """Tell whether it has the filter that is advised against vibration, or a lower one."""
    return 0 < channel.tally.channel.lowpass_millihertz <= 1000 * FLIGHT_LOADS_HZ


def _seems_aliased(channel: ChannelRecord) -> bool:
    """Vibration that is sampled slowly looks like noise, with more cycles than flight loads."""
    tally, (slowest_hz, fastest_hz) = channel.tally, _ALIASING_RATES_HZ
    can_show = (
        slowest_hz < channel.rate_hz < fastest_hz and channel.seconds > _LEAST_ALIASED_SECONDS
    )
    if tally.channel.name != LOAD_FACTOR or not can_show:
        return False
    half_cycles = channel.half_cycles
    if channel.is_fine:  # the array's count depends on its scale
        packed: Any = tally.fine_cells, tally.groups
        half_cycles = fine_kernels.half_cycles_from(_NOISE_MILLI_G, _NOISE_KEY, *packed)
    return half_cycles / 2 / channel.seconds > _FASTEST_FLIGHT_LOAD_HZ


def _cycles_a_second(channel: ChannelRecord) -> float:
    """Return 0 unless it is the load factor, sampled fast and long enough to show vibration."""
    can_show = channel.seconds >= 1 and channel.rate_hz > 2 * VIBRATION_HZ
    is_load_factor = channel.tally.channel.name == LOAD_FACTOR
    return channel.half_cycles / 2 / channel.seconds if can_show and is_load_factor else 0


def is_slow(channel: ChannelRecord) -> bool:
    return channel.rate_hz < _SLOW_CRYSTAL * LOW_RATE_HZ
