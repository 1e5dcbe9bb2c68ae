"""Decides which logs are of flights that a monitor has folded, so that each flight counts once.

A total's lines name its flights exactly. Without them, only its dates and its cycles can tell.
"""

from dataclasses import dataclass, field

import numpy as np

from wingwear import text
from wingwear.fleet.candidates import CLOCK_ERROR_MS, has_doubtful_date, is_table
from wingwear.fleet.choosing import ALIKE_RATES
from wingwear.fleet.folded import Line, lines_of
from wingwear.fleet.links import TIME_ZONES_MS
from wingwear.flights.filling import GAP_MS, LANDING_MS
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.quality import missing_seconds, stuck_seconds
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record

_STRAY_CYCLES = 0.1  # the share of a log's that may be missing from a total which holds its flight
_MOST_GROUND_ROLL = 0.2  # the share of a total's time that its logs may lack
_STRAY_LOAD = 0.05  # of the total's range, by which that log may pass the total's extremes


@dataclass
class Settled:
    """Each flight is known here by its Python id."""

    changed: dict[int, Flight | None] = field(default_factory=dict)  # None if it does not count
    set_aside: list[Flight] = field(default_factory=list)  # since others count for them
    perhaps_missing: list[Flight] = field(default_factory=list)  # that may be other flights
    perhaps_doubled: list[Flight] = field(default_factory=list)  # that count, and may be in a total
    counts_for: dict[str, list[Flight]] = field(default_factory=dict)  # as in `Logbook`
    warnings: list[DataWarning] = field(default_factory=list)


def settle(flights: list[Flight]) -> Settled:
    """Decide for each total whether it counts, or the logs of its flights do."""
    settled = Settled()
    for total in [each for each in flights if each.header.flags & record.TOTAL]:
        logs = [f for f in flights if id(f) not in settled.changed and _may_be_in(f, total)]
        _settle(total, logs, settled)
    return settled


def _settle(total: Flight, logs: list[Flight], settled: Settled) -> None:
    lines = lines_of(total)
    listed = {id(each): each for each in logs if any(_is_of(each, line) for line in lines)}
    guessed = _guessed(total, lines, [each for each in logs if id(each) not in listed], settled)
    if len(lines) == total.header.flights:
        is_whole = all(any(_covers(each, line) for each in listed.values()) for line in lines)
    else:
        is_whole = _cover_all([*listed.values(), *guessed], total)
    if listed or guessed:
        _choose(total, list(listed.values()), guessed, is_whole, settled)


def still_unmeasured(flown: list[Flight], flights: list[Flight]) -> list[Flight]:
    """Of some excluded flights, leave out those that a total or its logs count for."""
    lines = [
        (each, line)
        for each in flights
        if flown and each.has(record.TOTAL)
        for line in lines_of(each)
    ]
    totals = [each for each in flown if each.has(record.TOTAL)]
    logs = [each for each in flights if totals and not each.has(record.TOTAL)]
    replaced = settle(totals + logs).changed
    return [
        each
        for each in flown
        if replaced.get(id(each), each)
        and not any(_may_be_in(each, total) and _is_of(each, line) for total, line in lines)
    ]


def _may_be_in(flight: Flight, total: Flight) -> bool:
    """Tell whether a flight is a log's, and its date, name and channel fit a total."""
    a, b = total.header, flight.header
    if a.utc_ms and b.utc_ms:
        slack_ms = TIME_ZONES_MS if is_table(flight) else 0
        if not a.utc_ms - slack_ms <= b.utc_ms + b.duration_ms // 2 <= a.end_utc_ms + slack_ms:
            return False
    pairs = (flight.aircraft, total.aircraft), (a.system_id, b.system_id)
    return (
        all(one == other or not (one and other) for one, other in pairs)
        and all(each.has(record.FROM_LOG) and not each.is_imported for each in flight.records)
        and total.main_name in flight.channels
    )


def _is_of(flight: Flight, line: Line) -> bool:
    """Tell whether a log is of a listed flight: by its date, or else by its times and extremes."""
    header, tally = flight.header, flight.main_channel.tally
    lowest, highest = line.extremes[0]
    strays = abs(tally.lowest - lowest) + abs(tally.highest - highest)
    later_ms, longer_ms = header.clock_ms - line.clock_ms, header.duration_ms - line.duration_ms
    if has_doubtful_date(flight) or not line.utc_ms:
        is_timed_alike = max(abs(later_ms), abs(longer_ms)) <= CLOCK_ERROR_MS
        if not strays or (is_timed_alike and strays <= _STRAY_LOAD * (highest - lowest)):
            return abs(longer_ms) <= LANDING_MS
    if not (header.utc_ms and line.utc_ms):
        return False
    if is_table(flight):
        return 0 <= header.utc_ms + header.duration_ms // 2 - line.utc_ms <= line.duration_ms
    is_one_boot = abs(flight.boot_ms - line.utc_ms + line.clock_ms) <= CLOCK_ERROR_MS
    return is_one_boot and -header.duration_ms < later_ms < line.duration_ms


def _covers(flight: Flight, line: Line) -> bool:
    is_as_long = flight.header.duration_ms >= line.duration_ms - CLOCK_ERROR_MS
    return is_as_long and _is_whole(flight) and _is_of(flight, line)


def _cover_all(logs: list[Flight], total: Flight) -> bool:
    """Tell whether whole logs have as many flights as a total, and about as much time.

    The first release counted some of the take-off and the landing roll as flight.
    """
    whole = list(filter(_is_whole, logs))
    slack = min(LANDING_MS / 1000 * len(whole), _MOST_GROUND_ROLL * total.seconds)
    is_as_long = sum(each.seconds for each in whole) >= total.seconds - slack
    return len(whole) >= total.header.flights and is_as_long


def _is_whole(flight: Flight) -> bool:
    """Tell whether a log has all of its flight, from a take-off to a landing."""
    has_ends = flight.has(record.LANDED) and not flight.has(record.BEGAN_IN_THE_AIR)
    return has_ends and all(
        missing_seconds(each, flight) + stuck_seconds(each) <= GAP_MS / 1000
        for each in flight.channels.values()
    )


def _guessed(
    total: Flight, lines: list[Line], logs: list[Flight], settled: Settled
) -> list[Flight]:
    """Of the logs that match no line, return those that seem to be of flights which have none.

    Any other counts. There is a warning if it may be in the total after all.
    """
    has_unlisted = len(lines) < total.header.flights
    listed_from = min((line.utc_ms for line in lines if line.utc_ms), default=np.inf)
    guessed: list[Flight] = []
    unsure: list[Flight] = []
    for each in logs:
        if has_doubtful_date(each) or not total.header.utc_ms:
            unsure += [each] if has_unlisted or any(_fits(each, line) for line in lines) else []
        elif has_unlisted and each.header.utc_ms < listed_from:
            (guessed if _could_hold(total, each) else unsure).append(each)
    if unsure:
        settled.perhaps_doubled += unsure
        message = (
            f"it cannot be told whether it holds {text.some_of([each.label for each in unsure])}. "
            "Those count as well; exclude any that it does hold"
        )
        settled.warnings.append(DataWarning(Kind.POSSIBLE_DUPLICATE, total.label, message))
    return guessed


def _fits(flight: Flight, line: Line) -> bool:
    """Tell whether a log with no sure date could be all or part of a listed flight."""
    tally, (lowest, highest) = flight.main_channel.tally, line.extremes[0]
    margin = _STRAY_LOAD * (highest - lowest)
    is_within = lowest - margin <= tally.lowest and tally.highest <= highest + margin
    is_short_enough = flight.header.duration_ms <= line.duration_ms + LANDING_MS
    return flight.has(record.WHOLE) or (is_within and is_short_enough)


def _could_hold(total: Flight, flight: Flight) -> bool:
    """A log that was sampled and counted as the total's flights were must have its cycles in it."""
    name = next(name for name in flight.channels if name in total.channels)
    whole, part = total.channels[name], flight.channels[name]
    if not ALIKE_RATES <= part.rate_hz / whole.rate_hz <= 1 / ALIKE_RATES:
        return True
    margin = _STRAY_LOAD * (whole.max - whole.min)
    if part.max > whole.max + margin or part.min < whole.min - margin:
        return False
    if _counting(whole) != _counting(part):
        return True
    cycles = part.cycles.closed
    return bool(np.maximum(cycles - whole.cycles.hca, 0).sum() <= _STRAY_CYCLES * cycles.sum())


def _counting(channel: ChannelRecord) -> tuple[object, ...]:
    return channel.scale, channel.tally.channel.lowpass_millihertz, channel.tally.channel.gate


def _choose(
    total: Flight, listed: list[Flight], guessed: list[Flight], is_whole: bool, settled: Settled
) -> None:
    """The logs count if they tell all that the total does, and otherwise the total counts.

    The loads of the other side are still held against the limits.
    """
    rate_hz, logs = total.main_channel.rate_hz, listed + guessed
    if is_whole and all(
        total.channels.keys() <= each.channels.keys()
        and each.main_channel.rate_hz >= ALIKE_RATES * rate_hz
        for each in logs
    ):
        harshest = max(logs, key=lambda each: each.main_channel.max)
        settled.changed |= {id(total): None, id(harshest): _with_witnesses(harshest, [total])}
        settled.warnings.append(
            DataWarning(Kind.DUPLICATE, total.label, "they count from their logs")
        )
        settled.counts_for |= {each.id: [total] for each in logs}
        aside, unsure = [total], [total] if guessed and len(logs) > total.header.flights else []
    else:
        unsure = guessed[: total.header.flights - len(lines_of(total))]
        aside = listed + unsure
        settled.changed |= dict.fromkeys(map(id, aside))
        settled.changed[id(total)] = _with_witnesses(total, aside)
        settled.counts_for[total.id] = aside
        message = f"it is taken to be among the flights of {total.label} ({total.id})"
        settled.warnings += [DataWarning(Kind.DUPLICATE, each.label, message) for each in aside]
    settled.set_aside += aside
    settled.perhaps_missing += unsure
    if unsure:
        message = (
            "it does not list all its flights, so logs from their time are taken to be of them. "
            "The upper bound of damage allows for their being other flights"
        )
        settled.warnings.append(DataWarning(Kind.POSSIBLE_DUPLICATE, total.label, message))


def _with_witnesses(flight: Flight, others: list[Flight]) -> Flight:
    more = (each for other in others for each in (other, *other.standing.witnesses))
    return flight.with_standing(witnesses=(*flight.standing.witnesses, *more))
