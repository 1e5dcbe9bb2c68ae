"""PX4's ULog (.ulg), read by pyulog."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np
from pyulog import ULog

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.readers import trace
from wingwear.readers.trace import Evidence, Kind, Trace
from wingwear_spec import detector

# In order of preference, the topics that hold the primary accelerometer in the body's axes.
_ACCELERATIONS = {"sensor_combined": "accelerometer_m_s2[2]", "vehicle_acceleration": "xyz[2]"}
_STATE_TOPICS = ["vehicle_land_detected", "vehicle_gps_position", "sensor_gps", "airspeed"]
_NO_RELATIVE_TIME = 0x7FFFFFFF

Topic = dict[str, Any]


def recognises(start: bytes) -> bool:
    return start.startswith(b"ULog\x01\x12\x35")


def read(source: str, path: Path, imu: int) -> Trace:
    log = _parse(source, path, [*(_ACCELERATIONS if imu == 1 else ["vehicle_imu"]), *_STATE_TOPICS])
    topics = {(topic.name, topic.multi_id): topic.data for topic in log.data_list}
    notes = ["it is damaged in places, and those were skipped"] if log.file_corruption else []
    if log.dropouts:
        notes.append(f"the logger dropped {sum(d.duration for d in log.dropouts):,} ms of data")
    time_us, acceleration = _acceleration(source, topics, imu)
    found = _evidence(topics)
    positions = np.maximum.accumulate(time_us)
    system_id = log.initial_parameters.get("MAV_SYS_ID", 0)
    return Trace(
        source,
        [trace.chunk(positions, time_us, trace.load_factor(acceleration), found)],
        autopilot=detector.PX4,
        system_id=system_id if system_id in range(256) else 0,
        has_flight_state=any(len(rows) and rows["kind"][0] != Kind.BOOT_UTC for rows in found),
        notes=notes,
    )


def _parse(source: str, path: Path, topics: list[str] | None) -> Any:
    try:
        with path.open("rb") as stream, contextlib.redirect_stdout(io.StringIO()):
            return ULog(stream, topics)
    except Exception as error:  # pyulog lets many kinds escape from a damaged file
        raise InputError(
            f"{source}: this ULog cannot be read: {error}. Copy it from the autopilot again."
        ) from None


def _acceleration(
    source: str, topics: dict[tuple[str, int], Topic], imu: int
) -> tuple[Integers, Floats]:
    if imu == 1:
        for name, field in _ACCELERATIONS.items():
            if field in (topic := topics.get((name, 0), {})) and "timestamp" in topic:
                relative = topic.get("accelerometer_timestamp_relative", np.int32(0))
                relative = np.where(relative == _NO_RELATIVE_TIME, 0, relative)
                return _times(topic) + relative, topic[field]
    topic = topics.get(("vehicle_imu", imu - 1), {})
    if imu > 1 and {"timestamp", "delta_velocity[2]", "delta_velocity_dt"} <= set(topic):
        with np.errstate(all="ignore"):
            return _times(topic), topic["delta_velocity[2]"] / (topic["delta_velocity_dt"] / 1e6)
    looked_for = " and ".join(_ACCELERATIONS) if imu == 1 else f"vehicle_imu {imu - 1}"
    raise InputError(
        f"{source}: it holds no acceleration: looked for the topics {looked_for}. Set bit 0 "
        "(the default topics) of SDLOG_PROFILE, or add sensor_combined to logger_topics.txt."
    )


def _times(topic: Topic) -> Integers:
    return np.asarray(topic["timestamp"]).astype(np.int64)


def _evidence(topics: dict[tuple[str, int], Topic]) -> list[Evidence]:
    def first(field: str, *names: str) -> Topic:
        candidates = (topics.get((name, 0), {}) for name in names)
        return next((topic for topic in candidates if field in topic and "timestamp" in topic), {})

    found = []
    if gps := first("time_utc_usec", "vehicle_gps_position", "sensor_gps"):
        found.append(trace.dates(_times(gps), gps["time_utc_usec"] // 1000, _times(gps) // 1000))
    if land := first("landed", "vehicle_land_detected"):
        state = np.where(land["landed"], detector.ON_GROUND, detector.IN_AIR)
        return [*found, trace.evidence(Kind.LANDED_STATE, _times(land), state)]
    air = first("indicated_airspeed_m_s", "airspeed")
    ground = first("vel_m_s", "vehicle_gps_position", "sensor_gps")
    speeds = trace.Speeds().evidence(
        (_times(air), air["indicated_airspeed_m_s"]) if air else trace.NO_SPEEDS,
        (_times(ground), ground["vel_m_s"]) if ground else trace.NO_SPEEDS,
    )
    return [*found, speeds]
