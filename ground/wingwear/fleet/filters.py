"""Names the records that were filtered otherwise than the rest, or than is wanted now."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wingwear import text
from wingwear.fleet.recounting import Wanted
from wingwear.flights.flight import Flight
from wingwear.warning import DataWarning, Kind
from wingwear_spec.record import Channel

_ROUNDING, _NEXT_TO_NOTHING = 1e-3, 1e-9


class Filter(NamedTuple):
    lowpass_hz: float  # 0 is off
    gate: float  # in the channel's unit

    @classmethod
    def of(cls, channel: Channel) -> "Filter":
        return cls(channel.lowpass_millihertz / 1000, channel.gate / 10**channel.decimals)

    def __str__(self) -> str:
        parts = [f"a filter at {self.lowpass_hz:g} Hz"] * bool(self.lowpass_hz)
        return " and ".join(parts + [f"a gate of {self.gate:g}"] * bool(self.gate)) or "no filter"

    def removes_more_than(self, other: "Filter") -> bool:
        return 0 < self.lowpass_hz < (other.lowpass_hz or math.inf) or self.gate > other.gate

    def is_like(self, other: "Filter") -> bool:
        """Tell whether they differ by no more than the rounding in a record."""
        return all(
            math.isclose(a, b, rel_tol=_ROUNDING, abs_tol=_NEXT_TO_NOTHING)
            for a, b in zip(self, other, strict=True)
        )


def filter_warnings(
    flights: Sequence[Flight],
    channel: str,
    wanted: Wanted,
    damage_ratio: Callable[[Filter, Filter], float | None] = lambda _one, _other: None,
) -> list[DataWarning]:
    """`damage_ratio` tells the damage under one filter over that under another, if it can."""
    by_filter: dict[Filter, list[Flight]] = defaultdict(list)
    filters: dict[int, Filter] = {}
    for flight in flights:
        counted = flight.channels[channel].tally.channel
        if id(counted) not in filters:
            filters[id(counted)] = Filter.of(counted)
        by_filter[filters[id(counted)]].append(flight)
    own = {kind: sum(not f.standing.was_moved for f in those) for kind, those in by_filter.items()}
    commonest = max(own, key=own.__getitem__) if any(own.values()) else Filter(0, 0)
    keys = wanted.keys(channel)
    usual = commonest._replace(**{key: keys[key] for key in Filter._fields if key in keys})
    warnings = []
    for other, those in by_filter.items():
        if not other.is_like(usual):
            is_low, ratio = other.removes_more_than(usual), damage_ratio(other, usual)
            effect = "likely to be too low" if is_low else "likely to be too high, which is safe"
            effect += (
                f": by other flights, {text.figure(ratio)} times what it would be" if ratio else ""
            )
            message = f"{channel} has {other}, and not {usual}, so its damage is {effect}"
            kind = Kind.OVER_FILTERED if is_low else Kind.OTHER_SETTINGS
            warnings.append(DataWarning(kind, text.some_of([f.label for f in those]), message))
    return warnings
