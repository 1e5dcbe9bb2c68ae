"""What the topics of a PX4 log say of its vehicle, of flight and of the date."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wingwear.arrays import Floats, Integers, as_floats
from wingwear.logs import trace
from wingwear.logs.trace import Evidence, EvidenceKind
from wingwear.warning import Kind, Note

Topic = dict[str, Any]
Topics = dict[tuple[str, int], Topic]  # by name and instance

_RECEIVERS = "vehicle_gnss", "vehicle_gps_position", "sensor_gnss", "sensor_gps"  # best first
TOPICS = [
    *_RECEIVERS,
    "airspeed",
    "vehicle_air_data",
    "vehicle_land_detected",
    "vehicle_local_position",
    "vehicle_status",
]
_ARMED = 2  # vehicle_status.arming_state
_3D_FIX = 3
_TAILSITTER = 23  # MAV_TYPE
_SAME_CLOCK_US = 60_000_000  # a topic that ends this far from the samples may have another clock
_FEWEST_TO_ALIGN = 10


def times_us(topic: Topic) -> Integers:
    with np.errstate(invalid="ignore"):
        return np.asarray(topic["timestamp"]).astype(np.int64)


def vehicle_type(parameters: Mapping[str, Any], topics: Topics) -> int:
    """Return its MAV_TYPE, or 0 if the log does not say."""
    status = topics.get(("vehicle_status", 0), {})
    if np.any(status.get("is_vtol_tailsitter", False)):
        return _TAILSITTER
    kind = parameters.get("MAV_TYPE", status.get("system_type", [0])[0])
    return int(kind) if kind in range(256) else 0


def of(
    topics: Topics, sample_times_us: Integers | None = None, notes: list[Note] | None = None
) -> list[Evidence]:
    """Return the evidence, placed by its times on the clock of the samples."""
    ours = {
        name: {field.removeprefix("receiver."): topic[field] for field in topic}
        | {"timestamp": trace.mended(times_us(topic), [])}
        for name in TOPICS
        if (topic := topics.get((name, 0))) and len(topic["timestamp"])
    }
    if sample_times_us is not None and len(sample_times_us) and notes is not None:
        _put_on_one_clock(ours, sample_times_us, notes)
    return [*_states(ours), *_readings(ours)]


def _put_on_one_clock(topics: dict[str, Topic], samples_us: Integers, notes: list[Note]) -> None:
    """Topics that come from a simulator or a companion computer may have its clock.

    They end when the log does, so the one with most messages shows how far that clock is out.
    """
    first, last = samples_us[min(1, len(samples_us) - 1)], samples_us[-1]
    foreign = {}
    for name, topic in topics.items():
        times = topic["timestamp"]
        is_earlier = times[-1] < first - _SAME_CLOCK_US and len(times) > 1  # one may just be old
        if first <= last and (is_earlier or times[0] > last + _SAME_CLOCK_US):
            foreign[name] = times
    if not foreign:
        return
    busiest = max(foreign.values(), key=len)
    can_align = len(busiest) >= _FEWEST_TO_ALIGN
    for name, times in foreign.items():
        if can_align:
            topics[name]["timestamp"] = (
                times + last - busiest[-1] - int(np.median(np.diff(busiest))) // 2
            )
        else:
            del topics[name]
    outcome = "were moved to end with it" if can_align else "could not be used to find flights"
    names = ", ".join(foreign)
    notes.append((Kind.TWO_CLOCKS, f"{names} had another clock than the signal, and {outcome}"))


def _states(topics: dict[str, Topic]) -> Iterator[Evidence]:
    if "arming_state" in (status := topics.get("vehicle_status", {})):
        is_armed = status["arming_state"] == _ARMED
        yield trace.evidence(EvidenceKind.ARMING, status["timestamp"], is_armed)
    if "landed" in (land := topics.get("vehicle_land_detected", {})):
        yield trace.landed_states(land["timestamp"], land["landed"] == 0)


def _readings(topics: dict[str, Topic]) -> Iterator[Evidence]:
    receiver = next((topics[name] for name in _RECEIVERS if name in topics), {})
    if "time_utc_usec" in receiver:
        times = receiver["timestamp"]
        yield trace.dates(times, receiver["time_utc_usec"] // 1000, times // 1000)
    position = topics.get("vehicle_local_position", {})
    if {"vx", "vy"} <= position.keys():
        with np.errstate(all="ignore"):
            position["speed"] = np.hypot(as_floats(position["vx"]), as_floats(position["vy"]))
    has_fix = receiver.get("fix_type", _3D_FIX) >= _3D_FIX
    # For each kind, best first: a topic, its field, the field's sign, and where it is valid.
    sources = {
        EvidenceKind.AIRSPEED: [(topics.get("airspeed", {}), "indicated_airspeed_m_s", 1, True)],
        EvidenceKind.GROUNDSPEED: [
            (receiver, "vel_m_s", 1, has_fix),
            (receiver, "ground_speed", 1, has_fix),
            (position, "speed", 1, position.get("v_xy_valid", True)),
        ],
        EvidenceKind.HEIGHT: [
            (position, "z", -1, position.get("z_valid", True)),
            (topics.get("vehicle_air_data", {}), "baro_alt_meter", 1, True),
        ],
        EvidenceKind.CLIMB: [(position, "vz", -1, position.get("v_z_valid", True))],
    }
    for kind, choices in sources.items():
        for topic, field, sign, is_valid in choices:
            if field in topic and np.any(is_valid):
                values: Floats = np.where(is_valid, sign * as_floats(topic[field]), np.nan)
                yield trace.readings(kind, topic["timestamp"], values)
                break
