"""Groups the records that tell of the same flying, and puts each group on one time axis."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from wingwear.fleet.candidates import Pair, candidates
from wingwear.fleet.links import TIME_ZONES_MS, Link, Linker, Proof, kind_of, shift_by_clock
from wingwear.flights.filling import Placed
from wingwear.flights.flight import Flight
from wingwear_spec import record


class Matches(NamedTuple):
    groups: list[list[Placed]]  # a record that is alone is in none
    doubts: list[tuple[Flight, Flight]]


def match(
    records: list[Flight], known: Iterable[Pair], names_of: Callable[[Flight], set[str]]
) -> Matches:
    """`known` pairs are of one log. `names_of` gives the aircraft that a record may be of."""
    pairs = candidates(records)
    linker = Linker(records, {at for pair in pairs for at in pair}, names_of)
    links = {pair: link for pair in pairs if (link := linker.link(*pair))}
    links |= {(a, b): Link(Proof.SURE, shift_by_clock(records[a], records[b])) for a, b in known}
    groups = [
        [Placed(records[at], starts[at]) for at in sorted(starts)]
        for starts in _grouped(records, links)
    ]
    doubtful = (pair for pair, link in links.items() if link.proof is Proof.DOUBT)
    return Matches(groups, [(records[one], records[other]) for one, other in doubtful])


def _grouped(records: list[Flight], links: dict[Pair, Link]) -> Iterable[dict[int, int]]:
    """Follow the links, the surest first. A group has each record's start in ms, by its place."""
    groups: dict[int, dict[int, int]] = {}
    for pair, link in sorted(links.items(), key=lambda each: (-each[1].proof, each[1].distance)):
        one, other = (groups.get(at, {at: 0}) for at in pair)
        if one is other or link.proof is Proof.DOUBT:
            continue
        if _may_join([records[at] for at in one], [records[at] for at in other], link.proof):
            shift = one[pair[0]] + link.shift_ms - other[pair[1]]
            one |= {at: start + shift for at, start in other.items()}
            groups |= dict.fromkeys(one, one)
    return {id(group): group for group in groups.values()}.values()


def _may_join(one: list[Flight], other: list[Flight], proof: Proof) -> bool:
    """Tell whether a link of this strength may join two groups.

    A record that lacks a date, a system id or a channel must not tie two flights together.
    """
    if len({each.header.system_id for each in one + other} - {0}) > 1:
        return False
    if proof is Proof.CHANNELS:
        return _channels(one).isdisjoint(_channels(other))
    dates, others = _dates(one), _dates(other)
    if proof is Proof.CLOCKS:
        kinds = set(map(kind_of, one)) & set(map(kind_of, other))
        return kinds <= {record.REPLAYED} and not (dates and others)
    is_one_log = {each.header.origin for each in one} & {each.header.origin for each in other}
    return (
        bool(is_one_log)
        or min((abs(a - b) for a in dates for b in others), default=0) <= TIME_ZONES_MS
    )


def _dates(records: list[Flight]) -> list[int]:
    return [each.header.utc_ms for each in records if each.header.utc_ms]


def _channels(records: list[Flight]) -> set[str]:
    return {name for each in records for name in each.channels}
