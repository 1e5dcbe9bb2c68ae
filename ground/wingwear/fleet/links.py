"""Tells whether two records are of the same flying, by their clocks and by their loads.

A record has two times: its date in UTC, which it may lack, and the vehicle's clock, which counts
from the boot. A shift is the time in ms by which the second record starts later than the first.
Each rule returns a `Link`, or None for two flights. docs/logbook.md gives the rules in words.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Floats
from wingwear.fleet import likeness
from wingwear.fleet.candidates import (
    CLOCK_ERROR_MS,
    LONGEST_DROPOUT_MS,
    has_doubtful_date,
    is_table,
)
from wingwear.fleet.choosing import ALIKE_RATES
from wingwear.fleet.likeness import Comparison, Likeness, Peaks
from wingwear.flights.filling import LANDING_MS, Placed
from wingwear.flights.flight import Flight
from wingwear_spec import record

_ONE_BOOT_MS = 2000  # between two recorders' accounts of when an autopilot booted
_ONE_CLOCK_MS = 1000  # between their accounts of an event on that autopilot's own clock
_ONE_FLIGHT_MS = 3000  # between their take-offs, and between their landings
_LONG_FLIGHT_MS = 300_000  # two longer flights do not take off and land together by chance
_ONE_SIZE = 0.03  # the share by which their loads may differ in size
_FEW_PEAKS = 3  # with fewer, a part copy cannot be known by its loads
_MS_A_UNIT_OF_LOAD = 100_000  # in a link's distance, so that the loads count for most
_SIGNALS_KEPT = 1000
TIME_ZONES_MS = 15 * 3_600_000  # by which a local time may be out
_ZONE_STEP_MS = 900_000  # every zone is a whole number of quarter hours from UTC
_LEAP_SECONDS_MS = 25_000  # by which an export's time may be out, if it is that of GPS


class Proof(IntEnum):
    """How well it is shown that two records are one flight. Stronger links are followed first."""

    DOUBT = 0  # they may be one flight or two, so both count
    CHANNELS = 1  # they hold different channels, and were recorded at one time
    CLOCKS = 2  # they have no dates, but take off and land at the same times after a boot
    SURE = 3


class Link(NamedTuple):
    proof: Proof
    shift_ms: int = 0  # by which the second record starts later than the first
    distance: float = 0  # of several links by clocks, the nearest is taken first


def are_copies(one: Flight, other: Flight) -> bool:
    """Tell whether two records of a flight hold the same samples, and so the same faults."""
    names = [name for name in one.channels if name in other.channels]
    if one.header.origin == other.header.origin or not names:
        return bool(names)
    is_as_fast = not _rates_differ(one, other, names[0])
    peaks = Peaks.of(one, names[0]), Peaks.of(other, names[0])
    is_of_a_kind = one.has(record.FROM_LOG) == other.has(record.FROM_LOG)
    return is_of_a_kind and is_as_fast and likeness.shift_if_copies(*peaks) is not None


class Linker:
    """Compares the records of a list in pairs, and works out each one's peaks and signal once."""

    def __init__(
        self, records: list[Flight], places: set[int], names_of: Callable[[Flight], set[str]]
    ) -> None:
        """Only the records at these `places` can be compared."""
        self._records, self._names_of = records, names_of
        self._places = sorted(places)
        self._peaks = cache(self._peaks_by_place)
        self._signal = lru_cache(_SIGNALS_KEPT)(
            lambda at, name: likeness.slow_parts(records[at], name)
        )

    def link(self, first: int, second: int) -> Link | None:
        """Compare the records at two places in the list."""
        one, other = self._records[first], self._records[second]
        a, b = one.header, other.header
        name = next((name for name in one.channels if name in other.channels), "")
        pair = _Pair(
            one,
            other,
            name,
            peaks=lambda: [self._peaks(name)[at] for at in (first, second)],
            signals=lambda: [self._signal(at, name) for at in (first, second)],
        )
        if a.origin == b.origin:
            return self._of_one_origin(pair)
        if _differ(a.system_id, b.system_id):
            return None
        are_told_apart = self._are_told_apart(one, other)
        if not name:
            return None if are_told_apart else self._with_other_channels(one, other)
        if copies := _copies(pair):
            return copies
        if a.utc_ms and b.utc_ms:
            return _dated(pair, are_told_apart)
        return _undated(pair, are_told_apart) or _of_one_file_name(pair)

    def _peaks_by_place(self, name: str) -> dict[int, Peaks]:
        places = [at for at in self._places if name in self._records[at].channels]
        peaks = Peaks.of_each([self._records[at] for at in places], name)
        return dict(zip(places, peaks, strict=True))

    def _of_one_origin(self, pair: "_Pair") -> Link | None:
        """Link two records of one monitor, or of logs whose counted samples are the same."""
        if not self._share_samples(pair.one, pair.other):
            return _on_two_time_axes(pair)
        if _may_be_run_again(pair):
            return Link(Proof.DOUBT)
        # An export's own time axis may overlap the log's clock by chance.
        shift, exported = shift_by_clock(pair.one, pair.other), _on_two_time_axes(pair)
        if (
            exported
            and pair.compare(shift, _ONE_CLOCK_MS, signals=False).likeness is not Likeness.ALIKE
        ):
            return exported
        return Link(Proof.SURE, shift)

    def _with_other_channels(self, one: Flight, other: Flight) -> Link | None:
        """Link records that share no channel. Having no loads to compare, it asks for one name."""
        is_possible = one.source == other.source or self._names_of(one) == self._names_of(other)
        return _of_other_channels(one, other) if is_possible else None

    def _are_told_apart(self, one: Flight, other: Flight) -> bool:
        """Tell whether their names or their autopilots differ. Only like loads overrule that."""
        names = self._names_of(one), self._names_of(other)
        have_other_names = all(names) and names[0].isdisjoint(names[1])
        return have_other_names or _differ(one.header.vehicle, other.header.vehicle)

    def _share_samples(self, one: Flight, other: Flight) -> bool:
        """Tell whether two records of one origin are of the same stretch of its samples."""
        a, b = one.header, other.header
        if not one.has(record.FROM_LOG):
            return _are_one_flight_of_a_monitor(one, other)
        if one.is_imported:
            return not self._are_told_apart(one, other)  # two aircraft may be given one array
        if _differ(one.signals_digest, other.signals_digest):
            return False  # two rig tests may hold one gauge still, and differ in another
        if (a.flags | b.flags) & record.WHOLE:
            return True
        # A log may hold several boots, in each of which the clock comes to the same times.
        is_same_flight = a.clock_ms == b.clock_ms or a.number == b.number or a.version != b.version
        return is_same_flight and one.overlaps_in_its_log(other)


class _Pair(NamedTuple):
    one: Flight
    other: Flight
    channel: str  # the first that both have, or empty
    peaks: Callable[[], list[Peaks]]
    signals: Callable[[], list[Floats | None]]  # their slow parts, where they are kept

    def compare(self, shift_ms: int, slack_ms: float, signals: bool) -> Comparison:
        """Compare their loads, at shifts within `slack_ms` of the one that is expected.

        The peaks are tried first. The signals take longer to read, so they are tried only if the
        peaks differ, or if those do not tell and `signals` is set.
        """
        one, other = self.peaks()
        found = likeness.by_peaks(one, other, shift_ms, slack_ms)
        if found.likeness is Likeness.ALIKE or not (signals or found.likeness is Likeness.UNLIKE):
            return found
        first, second = self.signals()
        if first is not None and second is not None:
            slow = likeness.by_signals(first, second, shift_ms, slack_ms)
            can_differ = likeness.can_differ(one.channel, other.channel)
            is_unlike = slow.likeness is Likeness.UNLIKE and can_differ
            return slow if slow.likeness is Likeness.ALIKE or is_unlike else found
        is_alike = (first is not None and likeness.lie_on(other, first, -shift_ms)) or (
            second is not None and likeness.lie_on(one, second, shift_ms)
        )
        return Comparison(Likeness.ALIKE, shift_ms) if is_alike else found

    @property
    def rates_differ(self) -> bool:
        return _rates_differ(self.one, self.other, self.channel)

    @property
    def is_of_two_kinds(self) -> bool:
        """Whether they are a log's and a monitor's, or either is replayed.

        Two logs, or two monitors, that agree only in their clocks are likelier two flights.
        """
        return kind_of(self.one) != kind_of(self.other) or kind_of(self.one) == record.REPLAYED

    @property
    def is_one_file(self) -> bool:
        """Whether they have one path and one length, as a file that is read in two ways has."""
        a, b = (each.channels[self.channel].tally.samples for each in (self.one, self.other))
        return self.one.source == self.other.source and a == b

    @property
    def has_whole(self) -> bool:
        return self.one.has(record.WHOLE) or self.other.has(record.WHOLE)


def _dated(pair: _Pair, are_told_apart: bool) -> Link | None:
    """Link two records that both have dates."""
    one, other, shift = pair.one, pair.other, shift_by_clock(pair.one, pair.other)
    if abs(one.boot_ms - other.boot_ms) > CLOCK_ERROR_MS:
        return None if are_told_apart else _on_two_clocks(pair)
    if Placed(one, 0).overlap_ms(Placed(other, shift)) <= 0:
        goes_on = not are_told_apart and (_goes_on(one, other) or _goes_on(other, one))
        return Link(Proof.SURE, shift) if goes_on else None
    return _in_one_boot(pair, shift, are_told_apart)


def _in_one_boot(pair: _Pair, shift: int, are_told_apart: bool) -> Link | None:
    """Link dated records that overlap, and whose autopilots booted at about the same time.

    Two aircraft that were started together look so too, and only their loads tell them apart.
    """
    one, other, ends_agree = pair.one, pair.other, _ends_agree(pair.one, pair.other)
    is_one_autopilot = one.header.vehicle and one.header.vehicle == other.header.vehicle
    if is_one_autopilot or pair.is_one_file:
        return Link(Proof.SURE, shift)
    is_long = one.header.duration_ms > _LONG_FLIGHT_MS
    is_log_and_telemetry = ends_agree and is_long and pair.rates_differ and not are_told_apart
    slack_ms = CLOCK_ERROR_MS if pair.has_whole else _ONE_CLOCK_MS
    found = pair.compare(shift, slack_ms, signals=not is_log_and_telemetry)
    if found.likeness is Likeness.ALIKE:
        return Link(Proof.SURE, found.shift_ms if pair.has_whole else shift)
    if found.likeness is Likeness.UNLIKE or are_told_apart:
        return None
    is_sure = ends_agree or abs(one.boot_ms - other.boot_ms) <= _ONE_BOOT_MS
    return Link(Proof.SURE if is_sure else Proof.DOUBT, shift)


def _on_two_clocks(pair: _Pair) -> Link | None:
    """Link dated records whose boots differ. One may be a logger's, with a clock of its own."""
    one, other = pair.one, pair.other
    shift = other.header.utc_ms - one.header.utc_ms
    has_table = has_doubtful_date(one) or has_doubtful_date(other)
    if not _overlap_by_half(one, other, shift):
        return _as_slower_export(pair) if has_table and abs(shift) <= TIME_ZONES_MS else None
    found = pair.compare(shift, CLOCK_ERROR_MS, signals=has_table)
    if found.likeness is Likeness.ALIKE:
        return Link(Proof.SURE, found.shift_ms)
    return Link(Proof.DOUBT) if has_table and found.likeness is Likeness.UNKNOWN else None


def _undated(pair: _Pair, are_told_apart: bool) -> Link | None:
    """Link records of which one or both lack a date: by their loads, or else by their clocks."""
    one, other, shift = pair.one, pair.other, shift_by_clock(pair.one, pair.other)
    ends_agree = not pair.has_whole and _ends_agree(one, other)
    found = pair.compare(shift, _ONE_CLOCK_MS, signals=ends_agree or pair.rates_differ)
    if found.likeness is Likeness.ALIKE:
        return Link(Proof.SURE if _is_no_repeat(pair, found) else Proof.DOUBT, found.shift_ms)
    if are_told_apart:
        return None
    if export := _as_slower_export(pair):
        return export
    if found.likeness is Likeness.UNLIKE:
        return None
    return _by_clocks(pair, shift) if ends_agree else _by_one_end(pair, shift)


def _by_one_end(pair: _Pair, shift: int) -> Link | None:
    """There is doubt if two recorders agree on one end of a flight, and one missed the other."""
    a, b = pair.one.header, pair.other.header
    starts_alike = abs(shift) <= _ONE_CLOCK_MS and not a.flags & b.flags & record.LANDED
    is_late = (a.flags | b.flags) & record.BEGAN_IN_THE_AIR
    ends_alike = is_late and abs(shift + b.duration_ms - a.duration_ms) <= _ONE_CLOCK_MS
    are_two_recorders = not pair.has_whole and (pair.rates_differ or pair.is_of_two_kinds)
    return Link(Proof.DOUBT) if are_two_recorders and (starts_alike or ends_alike) else None


def _by_clocks(pair: _Pair, shift: int) -> Link:
    """Link undated records that take off and land alike, when their loads do not tell."""
    one, other = pair.one, pair.other
    a, b = one.channels[pair.channel], other.channels[pair.channel]
    distance = abs(a.max - b.max) + abs(a.min - b.min) + abs(shift) / _MS_A_UNIT_OF_LOAD
    return Link(Proof.CLOCKS if pair.is_of_two_kinds else Proof.DOUBT, shift, distance)


def _as_slower_export(pair: _Pair) -> Link | None:
    """Link a log with a table that has fewer of its samples, on a time axis of its own."""
    if not (pair.rates_differ and (is_table(pair.one) or is_table(pair.other))):
        return None
    found = pair.compare(0, np.inf, signals=True)
    is_one = found.likeness is Likeness.ALIKE and _dates_allow(pair, found.shift_ms)
    return Link(Proof.SURE, found.shift_ms) if is_one else None


def _is_no_repeat(pair: _Pair, found: Comparison) -> bool:
    """Tell whether like loads are of one flight, and not of one programme that was run twice."""
    is_as_large = not pair.has_whole and abs(found.size_ratio - 1) < _ONE_SIZE
    has_other_sensor = pair.is_of_two_kinds or pair.one.header.imu != pair.other.header.imu
    return is_as_large or has_other_sensor or pair.rates_differ


def _of_one_file_name(pair: _Pair) -> Link | None:
    """Link undated records that start alike in files of one name, when nothing else has.

    The file may have been read again with another unit, or have grown since it was first read.
    """
    short, long = sorted([pair.one, pair.other], key=lambda each: each.seconds)
    is_of_one_name = PurePath(short.source).name == PurePath(long.source).name
    if not is_of_one_name or shift_by_clock(short, long) or short.is_imported or long.is_imported:
        return None
    a, b = short.channels[pair.channel], long.channels[pair.channel]
    if pair.is_one_file:
        return Link(Proof.DOUBT)
    may_have_grown = not short.has(record.LANDED) and b.min <= a.min <= a.max <= b.max
    has_few_peaks = min(len(each.load) for each in pair.peaks()) < _FEW_PEAKS
    if not (may_have_grown and has_few_peaks and short.has(record.FROM_LOG)):
        return None
    return Link(Proof.DOUBT if pair.has_whole else Proof.SURE)


def _of_other_channels(one: Flight, other: Flight) -> Link | None:
    """Link records of different channels that were made at one time.

    One file may be counted once for each channel, and a strain logger may fly beside a log.
    """
    a, b = one.header, other.header
    if a.utc_ms and b.utc_ms:
        shift = b.utc_ms - a.utc_ms
        return (
            Link(Proof.CHANNELS, shift, abs(shift)) if _overlap_by_half(one, other, shift) else None
        )
    is_one_file = one.source == other.source and _ends_agree(one, other, LANDING_MS)
    return Link(Proof.CHANNELS, shift_by_clock(one, other)) if is_one_file else None


def _are_one_flight_of_a_monitor(one: Flight, other: Flight) -> bool:
    """Compare two records of one monitor, by more than their flight numbers.

    A card that is restored from an image gives its numbers again, to other flights.
    """
    a, b = one.header, other.header
    if (a.number, a.clock_ms) != (b.number, b.clock_ms):
        return False
    if a.utc_ms and b.utc_ms:
        return abs(a.utc_ms - b.utc_ms) <= _ONE_BOOT_MS
    return not (one.has(record.LANDED) and other.has(record.LANDED))


def _copies(pair: _Pair) -> Link | None:
    """Link records that share their very samples, unless their dates rule that out."""
    if not (has_doubtful_date(pair.one) or has_doubtful_date(pair.other)):
        return None
    shift = likeness.shift_if_copies(*pair.peaks())
    return Link(Proof.SURE, shift) if shift is not None and _dates_allow(pair, shift) else None


def _may_be_run_again(pair: _Pair) -> bool:
    """Tell whether two whole files with the same samples have dates that disagree.

    A rig's programme repeats itself exactly, but a copy of a file may also be dated wrongly.
    """
    are_whole = pair.one.has(record.WHOLE) and pair.other.has(record.WHOLE)
    return are_whole and pair.one.source != pair.other.source and not _dates_allow(pair, 0)


def _on_two_time_axes(pair: _Pair) -> Link | None:
    """Link a log with an export that holds all its samples, on a time axis of its own."""
    a, b = pair.one.header, pair.other.header
    if not pair.channel or a.clock_ms == b.clock_ms or pair.one.source == pair.other.source:
        return None
    if (a.number, a.duration_ms) == (b.number, b.duration_ms) and pair.one.has(record.FROM_LOG):
        return Link(Proof.SURE) if _dates_allow(pair, 0) else None
    return _copies(pair) if bool(a.system_id) != bool(b.system_id) else None


def _dates_allow(pair: _Pair, shift_ms: int) -> bool:
    """Tell whether their dates fit this shift, but for a time zone. A missing date fits any."""
    a, b = pair.one.header.utc_ms, pair.other.header.utc_ms
    apart_ms = abs(b - a - shift_ms) if a and b else 0
    from_a_zone_ms = min(apart_ms % _ZONE_STEP_MS, -apart_ms % _ZONE_STEP_MS)
    return apart_ms <= TIME_ZONES_MS and from_a_zone_ms <= _LEAP_SECONDS_MS


def _goes_on(earlier: Flight, later: Flight) -> bool:
    """Tell whether one record ends in the air, and another takes up the flight soon after."""
    dropout_ms = shift_by_clock(earlier, later) - earlier.header.duration_ms
    is_in_the_air = not earlier.has(record.LANDED | record.WHOLE)
    return (
        is_in_the_air
        and later.has(record.BEGAN_IN_THE_AIR)
        and 0 <= dropout_ms <= LONGEST_DROPOUT_MS
    )


def _ends_agree(one: Flight, other: Flight, within_ms: int = _ONE_FLIGHT_MS) -> bool:
    """Tell whether they take off and land at the same times on the vehicle's clock.

    The first release counted some of the take-off and the landing roll as flight, so records of
    different versions may differ by more.
    """
    a, b, shift = one.header, other.header, shift_by_clock(one, other)
    within_ms = within_ms if a.version == b.version else LANDING_MS
    return max(abs(shift), abs(shift + b.duration_ms - a.duration_ms)) <= within_ms


def _overlap_by_half(one: Flight, other: Flight, shift_ms: int) -> bool:
    shorter_ms = min(one.header.duration_ms, other.header.duration_ms)
    return Placed(one, 0).overlap_ms(Placed(other, shift_ms)) > shorter_ms / 2


def _rates_differ(one: Flight, other: Flight, name: str) -> bool:
    a, b = one.channels[name].rate_hz, other.channels[name].rate_hz
    return min(a, b) < ALIKE_RATES * max(a, b)


def shift_by_clock(one: Flight, other: Flight) -> int:
    return other.header.clock_ms - one.header.clock_ms


def _differ(one: object, other: object) -> bool:
    """Tell whether two values are both known, and are not the same."""
    return bool(one and other and one != other)


def kind_of(flight: Flight) -> int:
    """Return the flags that tell a log's record from a monitor's, and a replay from a flight."""
    return flight.header.flags & (record.FROM_LOG | record.REPLAYED)
