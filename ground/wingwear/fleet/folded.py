"""Works out what a monitor's totals hold beyond the flights that are known from other records.

A total grows as its monitor folds more flights into it. Each download of it adds a remainder: the
flights that no earlier total and no single record has. A remainder keeps its total's id, so an
entry about it never comes to cover later flights.
"""

import copy
from collections import defaultdict
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.packing import pack_cells
from wingwear.warning import DataWarning, Kind
from wingwear_spec import record, varint
from wingwear_spec.fine_total import add_to_total
from wingwear_spec.record import Header, Tally

_SUMS = "flights", "duration_ms", "lost_frames", "contacts", "overruled_ms"
_OF_ANY_FLIGHT = record.CRASHED | record.CUT_SHORT | record.RESUMED | record.OVERRUN
_OF_ANY_FLIGHT |= record.BEGAN_IN_THE_AIR | record.CONTACT_UNSEEN


class Line(NamedTuple):
    """What a total keeps of one flight. The first six are the header's LINE."""

    number: int
    flags: int
    utc_ms: int
    clock_ms: int
    duration_ms: int
    touchdown: int
    extremes: tuple[tuple[int, int], ...]  # the lowest and the highest count of each channel


class Unfolded(NamedTuple):
    remainders: dict[int, Flight]  # by the Python id of each total that is partly known
    known: list[Flight]  # the totals of which nothing is left
    checkpoints: list[Flight]  # of flights that a remainder holds whole
    warnings: list[DataWarning]


def lines_of(flight: Flight) -> list[Line]:
    """Return the lines that a total has, which may be for only its latest flights, or none."""
    header, tallies = flight.header, [each.tally for each in flight.channels.values()]
    if not flight.has(record.TOTAL):
        extremes = tuple((each.lowest, each.highest) for each in tallies)
        return [Line._make([*(getattr(header, name) for name in Header.LINE.split()), extremes])]
    try:
        columns = [_rows(each.lines, 2) for each in tallies]
        rows = zip(_rows(header.lines, len(Header.LINE.split())), *columns, strict=True)
        return [Line._make([*line, tuple(extremes)]) for line, *extremes in rows]
    except (IndexError, ValueError):
        return []


def all_lines_of(remainder: Flight) -> list[Line]:
    """Return a line for each of its flights, or nothing if some have none."""
    lines = lines_of(remainder)
    return lines if len(lines) == remainder.header.flights else []


def unfold(records: list[Flight]) -> Unfolded:
    """No two of the records may be the same."""
    totals = sorted((f for f in records if f.has(record.TOTAL)), key=lambda f: f.header.flights)
    origins = {total.header.origin for total in totals}
    singles: dict[tuple[str, int], list[Flight]] = defaultdict(list)
    for each in records if totals else []:
        if each.header.origin in origins and not each.has(record.TOTAL):
            singles[each.header.origin, each.header.number].append(each)
    found = Unfolded({}, [], [], [])
    for at, total in enumerate(totals):
        earlier = [each for each in totals[:at] if _start(each) == _start(total)]
        _unfold(total, earlier[::-1], singles, found)
    return found


def _unfold(
    total: Flight,
    earlier: list[Flight],
    singles: dict[tuple[str, int], list[Flight]],
    found: Unfolded,
) -> None:
    """`earlier` has the smaller totals that begin with the same flight, the largest first."""
    lines = {line.number: line for line in lines_of(total)}
    may_hold = partial(_may_hold, total, lines)
    base = list(islice(filter(may_hold, earlier), 1))
    numbers = _numbers(total)[_flights_in(base) :]
    known = [each for number in numbers for each in singles.get((total.header.origin, number), [])]
    finished = [each for each in known if not each.is_checkpoint]
    parts = [*base, *filter(may_hold, finished)]
    if (_flights_in(parts), sum(map(_size, parts))) == (total.header.flights, _size(total)):
        found.known.append(total)
        return
    remainder, taken = _less(total, parts)
    if not remainder.header.flights:  # so one of the parts is another flight with the same number
        remainder, taken = _less(total, base if len(parts) > 1 else [])
    if len(taken) < len(finished) + bool(earlier):
        message = (
            "it does not hold all the other records that have its flight numbers, as when a card "
            "is restored from an image. Those count as other flights"
        )
        found.warnings.append(DataWarning(Kind.POSSIBLE_DUPLICATE, total.label, message))
    left = set(_numbers(total)).difference(*map(_numbers, taken))
    begun = (each for each in known if each.is_checkpoint and each.header.number in left)
    found.checkpoints.extend(filter(partial(_began_in, total, lines), begun))
    if taken:
        found.remainders[id(total)] = _narrowed(total, remainder, left, taken)


def _flights_in(records: list[Flight]) -> int:
    return sum(each.header.flights for each in records)


def _start(total: Flight) -> tuple[str, int]:
    return total.header.origin, total.header.number


def _numbers(flight: Flight) -> range:
    return range(flight.header.number, flight.header.number + flight.header.flights)


def _size(flight: Flight) -> int:
    """Return a figure that adds up over flights, to tell whether some make up a total."""
    return flight.header.duration_ms + sum(each.tally.samples for each in flight.channels.values())


def _rows(packed: bytes, width: int) -> list[tuple[int, ...]]:
    return list(zip(*[iter(varint.unpack_signed(packed))] * width, strict=True))


def _began_in(total: Flight, lines: dict[int, Line], part: Flight) -> bool:
    """Tell whether a record may begin when the total's flight of that number did."""
    a, b = total.header, part.header
    if line := lines.get(b.number):
        return line.clock_ms == b.clock_ms and (not b.utc_ms or line.utc_ms == b.utc_ms)
    is_in_time = not (a.utc_ms and b.utc_ms) or a.utc_ms <= b.utc_ms <= a.end_utc_ms
    return is_in_time and (a.number != b.number or a.clock_ms == b.clock_ms)


def _may_hold(total: Flight, lines: dict[int, Line], part: Flight) -> bool:
    """Tell whether a record may be among a total's flights, by more than its flight numbers.

    A card that is restored from an image gives its numbers again, to other flights.
    """
    if any(lines.get(each.number, each) != each for each in lines_of(part)):
        return False
    if (total.header.version, list(total.channels)) != (part.header.version, list(part.channels)):
        return False
    pairs = zip(total.channels.values(), part.channels.values(), strict=True)
    return _began_in(total, lines, part) and all(
        a.tally.channel == b.tally.channel and not (b.min < a.min or b.max > a.max)
        for a, b in pairs
    )


class _Remainder(NamedTuple):
    header: Header
    tallies: list[Tally]


def _less(total: Flight, parts: list[Flight]) -> tuple[_Remainder, list[Flight]]:
    """Subtract from a total each part whose cycles are in it. Returns the rest, and those parts."""
    header, channels, taken = copy.copy(total.header), list(total.channels.values()), []
    numbers: set[int] = set()
    for part in (each for each in parts if numbers.isdisjoint(_numbers(each))):
        try:
            channels = list(map(_channel_less, channels, part.channels.values()))
        except ValueError:
            continue
        for name in _SUMS:
            setattr(header, name, getattr(header, name) - getattr(part.header, name))
        numbers.update(_numbers(part))
        taken.append(part)
    return _Remainder(header, [each.tally for each in channels]), taken


def _channel_less(total: ChannelRecord, part: ChannelRecord) -> ChannelRecord:
    """Raises ValueError if the part is not in the total."""
    tally = copy.copy(total.tally)
    for name in Tally.SUMS.split():
        setattr(tally, name, getattr(tally, name) - getattr(part.tally, name))
    hca = total.cycles.hca - part.cycles.hca
    if min(hca.min(), tally.samples, tally.covered_ms, tally.stuck_ms) < 0:
        raise ValueError
    tally.closed_cycles, tally.half_cycles = b"", pack_cells(hca.ravel())
    add_to_total(tally, part.tally, -1)
    return ChannelRecord(tally, total.is_fine)


def _narrowed(total: Flight, rest: _Remainder, numbers: set[int], taken: list[Flight]) -> Flight:
    """Give a remainder its own dates and extremes, as far as they are known.

    Without a line for each of its flights, it keeps the total's, which bound its own.
    """
    header, lines = rest.header, [each for each in lines_of(total) if each.number in numbers]
    header.number = min(numbers)
    before = [each.header.end_utc_ms for each in taken if each.header.number < header.number]
    header.utc_ms = header.utc_ms and max([header.utc_ms, *before])
    header.lines = varint.pack_signed(number for line in lines for number in line[:-1])
    for at, tally in enumerate(rest.tallies):
        _narrow(tally, [line.extremes[at] for line in lines], is_all=len(lines) == len(numbers))
    if len(lines) == len(numbers):
        _take_from_lines(header, lines)
    flight = Flight.encode(header, rest.tallies, total.source)
    return flight.with_standing(id=total.record_id, records=(total,))


def _narrow(tally: Tally, extremes: list[tuple[int, int]], is_all: bool) -> None:
    counts = [count for pair in extremes for count in pair]
    tally.lines = varint.pack_signed(counts)
    if is_all:
        tally.lowest, tally.highest = min(counts), max(counts)
    else:
        _bound_by_array(tally)
    pairs = zip(tally.exceedances[0::2], tally.exceedances[1::2], strict=True)
    tally.exceedances = [n for p in pairs if tally.lowest <= p[1] <= tally.highest for n in p]


def _take_from_lines(header: Header, lines: list[Line]) -> None:
    header.flags &= ~_OF_ANY_FLIGHT
    for line in lines:
        header.flags |= line.flags & _OF_ANY_FLIGHT
    header.touchdown, header.clock_ms = max(each.touchdown for each in lines), lines[0].clock_ms
    dated = [line for line in lines if line.utc_ms]
    header.utc_ms = min((line.utc_ms for line in dated), default=0)
    header.end_utc_ms = max((line.utc_ms + line.duration_ms for line in dated), default=0)


def _bound_by_array(tally: Tally) -> None:
    """Unless they were filtered, no load lies beyond the levels that the array reaches."""
    channel = ChannelRecord(tally)
    hca, scale, per_unit = channel.cycles.hca, channel.scale, 10**tally.channel.decimals
    levels = np.flatnonzero(hca.any(axis=0) | hca.any(axis=1))
    if len(levels) and not (
        tally.channel.lowpass_millihertz or tally.channel.gate or tally.clipped
    ):
        highest, lowest = scale.loads[levels[[0, -1]]] + np.array([0.5, -0.5]) * scale.step
        tally.highest = min(tally.highest, int(np.ceil(highest * per_unit)))
        tally.lowest = max(tally.lowest, int(np.floor(lowest * per_unit)))
