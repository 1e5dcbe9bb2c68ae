"""Turns each part's N-array into the table that the monitor reads."""

import datetime
import struct

from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.flights.flight import CYCLE_CELLS, ChannelRecord
from wingwear.life import damage
from wingwear.warning import DataWarning, Kind
from wingwear_spec import life_table
from wingwear_spec.record import Tally


def build_table(aircraft: Aircraft) -> tuple[bytes, list[DataWarning]]:
    """Return the table, and a warning for each part that the monitor cannot follow by itself."""
    channels = {channel.name: channel for channel in aircraft.settings.channels}
    table, warnings, labels = b"", [], {b"NZ_PEAK"}
    for name, part in aircraft.parts.items():
        label = name.encode("ascii", "replace")[:10]
        cause = _obstacle(part, aircraft.settings.aircraft)
        if part.channel not in channels:
            cause = "its channel is not counted on board"
        elif label in labels:
            cause = "its first ten characters are another's"
        if cause:
            warnings.append(
                DataWarning(
                    Kind.MONITOR, name, f"the monitor will not send its life used, as {cause}"
                )
            )
            continue
        labels.add(label)
        channel = channels[part.channel]
        fitted = part.fitted[0].date if part.fitted else datetime.date.min
        since = max((fitted - datetime.date(1970, 1, 1)).days * 86_400, 0)
        earlier = (
            (0, part.earlier_hours)
            if part.earlier_damage is None
            else (part.earlier_damage * part.scatter_factor, 0)
        )
        scale = channel.minimum, channel.maximum
        table += struct.pack(
            life_table.HEAD, label, channel.name.encode(), *scale, min(since, 2**32 - 1), *earlier
        )
        shares = part.scatter_factor * damage.per_half_cycle(
            part.n_array(ChannelRecord(Tally(channel)).scale)
        )
        table += shares[CYCLE_CELLS].astype("<f4").tobytes()
    return table, warnings


def _obstacle(part: Part, home: str) -> str:
    if part.retired:
        return "it is retired"
    if len(part.fitted) > 1 or any(f.removed or (f.aircraft or home) != home for f in part.fitted):
        return "it has been moved, and only the store has all of its flights"
    return (
        "its ground-air-ground cycles are counted only on the ground"
        if part.ground_load is not None
        else ""
    )
