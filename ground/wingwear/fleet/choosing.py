"""Chooses which of a flight's records it is counted from."""

from collections.abc import Callable
from pathlib import PurePath

from wingwear.flights.filling import Placed
from wingwear.flights.flight import Flight
from wingwear.flights.quality import is_slow, stuck_seconds
from wingwear.logs.trace import LOAD_FACTOR
from wingwear_spec import record

ALIKE_RATES = 0.8  # one rate over another, from which two records are sampled alike
_AMPLE_RATE_HZ = 25  # for flight loads, so that above it the time covered matters more
_MONITOR_HEAD_START = 1.1  # a log must cover this much more time than a monitor, to be preferred
_OTHER_LOADS = 1.01  # one range of loads over another, beyond what rounding explains
_HALF_THE_FLIGHT, _NEARLY_ALL_OF_IT = 0.5, 0.9


def best(records: list[Placed]) -> Placed:
    """Choose the record to count a flight from. Of equally good ones, the first is taken.

    Each measure in turn keeps only the records that reach a share of the best one's figure.
    """
    if len(records) == 1:
        return records[0]
    reach = {id(each): _reach_ms(each, records) for each in records}
    measures: list[tuple[Callable[[Placed], float], float]] = [
        (lambda each: LOAD_FACTOR in each.record.channels, 1),
        (lambda each: not each.record.has(record.WHOLE), 1),
        (lambda each: not each.record.has(record.REPLAYED), 1),
        (lambda each: reach[id(each)], _HALF_THE_FLIGHT),
        (lambda each: min(rate_of(each), _AMPLE_RATE_HZ), ALIKE_RATES),
        (lambda each: not each.record.main_channel.tally.faults & ~record.REPLACED, 1),
        (lambda each: reach[id(each)], _NEARLY_ALL_OF_IT),
        (rate_of, ALIKE_RATES),
        (lambda each: sum(richness(each.record)), 1),
        (covered_seconds, 1),
        (lambda each: each.record.header.flights, 1),  # of an array that was imported again
    ]
    for measure, share in measures:
        figures = list(map(measure, records))
        least = share * max(figures)
        if len(records := [r for r, f in zip(records, figures, strict=True) if f >= least]) == 1:
            break
    return records[0]


def milder_counts(records: list[Placed]) -> list[Placed]:
    """Find the records of a flight whose file was also counted in a way that gives wider loads.

    Another axis, accelerometer, gain or unit does that. Nothing tells which count is right, so the
    harsher one is used.
    """
    return [
        one
        for one in records
        if any(_span(e) > _OTHER_LOADS * _span(one) and _are_of_one_file(e, one) for e in records)
    ]


def _are_of_one_file(one: Placed, other: Placed) -> bool:
    """Tell whether two records of a flight are counts of one file, or of copies of it.

    A copy under another name is known by its samples' times.
    """
    a, b = one.record, other.record
    kinds = {(each.main_name, each.header.version, each.has(record.FROM_LOG)) for each in (a, b)}
    samples = {(each.header.origin, each.main_channel.unit) for each in (a, b)}
    if a.added == b.added or len(kinds) > 1 or len(samples) < 2 or not a.has(record.FROM_LOG):
        return False
    if PurePath(a.source).name != PurePath(b.source).name:
        return (
            len({(f.header.clock_ms, f.seconds, f.main_channel.tally.samples) for f in (a, b)}) < 2
        )
    slower, faster = sorted(map(rate_of, (one, other)))
    shorter, longer = sorted([a.seconds, b.seconds])
    return slower >= ALIKE_RATES * faster and shorter >= _NEARLY_ALL_OF_IT * longer


def _span(placed: Placed) -> float:
    return placed.record.main_channel.max - placed.record.main_channel.min


def fillers(base: Placed, records: list[Placed]) -> list[Placed]:
    """List the records whose signals can fill what the base misses.

    A slow record would hide its missed peaks among the base's samples, so it fills nothing.
    """
    name = base.record.main_name
    return [
        each
        for each in records
        if each is not base and each.record.history and name in each.record.channels
        if tells_length_of(each, base)
        and (is_slow(base.record.main_channel) or not is_slow(each.record.main_channel))
    ]


def _reach_ms(base: Placed, records: list[Placed]) -> float:
    """Return about how much of the flight is measured if it is counted from this record."""
    others = fillers(base, records)
    lost_ms = 1000 * stuck_seconds(base.record.main_channel)
    lost_ms += 0 if others and base.record.history else gaps_ms(base)
    before = max(map(base.missed_before, others), default=0)
    after = max(map(base.missed_after, others), default=0)
    return max(before + base.record.header.duration_ms + after - lost_ms, 0)


def tells_length_of(one: Placed, base: Placed) -> bool:
    """Tell whether a record shows how long the base's flight was.

    A whole file holds time on the ground too, so it does that only for another whole file.
    """
    return base.record.has(record.WHOLE) or not one.record.has(record.WHOLE)


def rate_of(placed: Placed) -> float:
    rate_hz = placed.record.main_channel.rate_hz
    return rate_hz if rate_hz > 0 else 0


def gaps_ms(placed: Placed) -> int:
    return placed.record.header.duration_ms - placed.record.main_channel.tally.covered_ms


def covered_seconds(placed: Placed) -> float:
    head_start = 1 if placed.record.has(record.FROM_LOG) else _MONITOR_HEAD_START
    return head_start * placed.record.main_channel.seconds


def richness(flight: Flight) -> tuple[int, bool]:
    """Version 2 is richer than version 1, and a record with a history than one without."""
    return flight.header.version, flight.history is not None
