"""PX4's ULog (.ulg), read by pyulog."""

import contextlib
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pyulog import ULog

from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.logs import binary, scanners, trace
from wingwear.logs.log import RateMeter, Selection, SignalInfo, find
from wingwear.logs.trace import Chunk, Evidence, EvidenceKind, Trace
from wingwear.tables import units
from wingwear_spec import detector

# In order of preference, the topics that hold the primary accelerometer in the body's axes.
_ACCELERATIONS = {"sensor_combined": "accelerometer_m_s2[2]", "vehicle_acceleration": "xyz[2]"}
_STATE_TOPICS = ["vehicle_land_detected", "vehicle_gps_position", "sensor_gps", "airspeed"]
_RELATIVE_TIME = "accelerometer_timestamp_relative"
_DELTA_VELOCITY = "delta_velocity[2]"
_HEADER_BYTES = 16
_APPENDED_AT = 35  # in the flag bits message, which follows the header
PART_BYTES = 1 << 25

Topic = dict[str, Any]


def recognises(start: bytes) -> bool:
    return start.startswith(b"ULog\x01\x12\x35")


class Ulog:
    format = "PX4 ULog"

    def __init__(self, source: str, path: Path) -> None:
        self._source = source
        self._path = path

    def trace(self, selection: Selection) -> Trace:
        name, unit = trace.LOAD_FACTOR, "g"
        wanted = list(_ACCELERATIONS) if selection.imu == 1 else ["vehicle_imu"]
        if selection.column:
            signals = {signal.name: signal.unit for signal in self.signals(selection)}
            name = find(self._source, selection.column, signals)
            unit, wanted = selection.unit or signals[name], [re.split(r"[\[.]", name)[0]]
        notes: list[str] = []
        logs = self._parts([*wanted, *_STATE_TOPICS], notes)
        first = next(logs)
        signal = name if selection.column else self._accelerometer(_topics(first), selection.imu)
        system_id = first.initial_parameters.get("MAV_SYS_ID", 0)
        has_state = any(
            len(rows) and rows["kind"][0] != EvidenceKind.BOOT_UTC
            for rows in _evidence(_topics(first))
        )
        chunks = _chunks(chain([first], logs), signal, not selection.column, notes)
        identity = 0, detector.PX4, int(system_id) if system_id in range(256) else 0
        return Trace(self._source, chunks, *identity, has_state, notes, name, unit)

    def signals(self, selection: Selection) -> list[SignalInfo]:
        """Named topic.field, or topic[1].field for a further instance."""
        meters: dict[str, RateMeter] = defaultdict(RateMeter)
        fields = {}
        for log in self._parts(None, []):
            for (topic, instance), columns in _topics(log).items():
                prefix = f"{topic}[{instance}]" if instance else topic
                meters[prefix].add(_times(columns))
                fields[prefix] = [f for f in columns if not f.startswith(("timestamp", "_padding"))]
        return [
            meter.signal(f"{prefix}.{field}", units.from_name(field.partition("[")[0])[1])
            for prefix, meter in sorted(meters.items())
            for field in fields[prefix]
        ]

    def _accelerometer(self, topics: dict[tuple[str, int], Topic], imu: int) -> str:
        for name, field in _ACCELERATIONS.items() if imu == 1 else []:
            if field in topics.get((name, 0), {}):
                return f"{name}.{field}"
        if imu > 1 and {_DELTA_VELOCITY, "delta_velocity_dt"} <= set(
            topics.get(("vehicle_imu", imu - 1), {})
        ):
            return f"vehicle_imu[{imu - 1}].{_DELTA_VELOCITY}"
        looked_for = " and ".join(_ACCELERATIONS) if imu == 1 else f"vehicle_imu {imu - 1}"
        raise InputError(
            f"{self._source}: it holds no acceleration: looked for the topics {looked_for}. Set "
            "bit 0 (the default topics) of SDLOG_PROFILE, or add sensor_combined to "
            "logger_topics.txt."
        )

    def _parts(self, topics: list[str] | None, notes: list[str]) -> Iterator[Any]:
        dropped_ms = 0
        for stream in _streams(self._path):
            try:
                with stream, contextlib.redirect_stdout(io.StringIO()):
                    log = ULog(stream, topics)
            except Exception as error:  # pyulog lets many kinds escape from a damaged file
                raise InputError(
                    f"{self._source}: this ULog cannot be read: {error}. "
                    "Copy it from the autopilot again."
                ) from None
            if log.file_corruption:
                notes.append("it is damaged in places, and those were skipped")
            dropped_ms += sum(dropout.duration for dropout in log.dropouts)
            yield log
        if dropped_ms:
            notes.append(f"the logger dropped {dropped_ms:,} ms of data")


class _Part(io.BytesIO):
    """pyulog steps back to search a damaged message, and near the end may do so for ever."""

    _furthest = _returns = 0

    def seek(self, offset: int, whence: int = 0) -> int:
        place = super().seek(offset, whence)
        self._returns += place <= self._furthest
        self._furthest = max(self._furthest, place)
        return place if self._returns < 10_000 else super().seek(0, io.SEEK_END)


def _streams(path: Path) -> Iterator[BinaryIO]:
    """pyulog keeps all that it reads, so it gets a large log in parts, each with the header."""
    data = binary.mapped(path)
    if len(data) <= PART_BYTES:
        yield _Part(data.data)
        return
    subscriptions = np.zeros(4096, np.int64)
    at, found = scanners.scan_ulog(data, _HEADER_BYTES, PART_BYTES, subscriptions)
    header = bytearray(data[: subscriptions[0] if found else _HEADER_BYTES].data)
    if len(header) > _APPENDED_AT + 8 and header[18] == ord("B") and header[27] & 1:
        header[27] &= ~1  # what is appended is a crash dump, and holds no samples
        data = data[: int.from_bytes(header[_APPENDED_AT:][:8], "little") or len(data)]
    start = len(header)
    while start < len(data):
        yield _Part(header + data[start:at].data)
        for place in subscriptions[:found].tolist():
            header += data[place : place + 3 + int(data[place]) + 256 * int(data[place + 1])].data
        start = at
        at, found = scanners.scan_ulog(data, start, start + PART_BYTES, subscriptions)


def _topics(log: Any) -> dict[tuple[str, int], Topic]:
    return {(t.name, t.multi_id): t.data for t in log.data_list if "timestamp" in t.data}


def _chunks(
    logs: Iterator[Any], signal: str, is_load_factor: bool, notes: list[str]
) -> Iterator[Chunk]:
    prefix, _, field = signal.partition(".")
    name, _, instance = prefix.rstrip("]").partition("[")
    for log in logs:
        topics = _topics(log)
        topic = topics.get(
            (name, int(instance or 0)), {"timestamp": np.zeros(0), field: np.zeros(0)}
        )
        time_us, values = _times(topic), trace.numbers(topic[field])
        if field.startswith("accelerometer_m_s2") and _RELATIVE_TIME in topic:
            time_us += np.where(
                topic[_RELATIVE_TIME] == 0x7FFFFFFF, 0, topic[_RELATIVE_TIME]
            ).astype(np.int64)
        if is_load_factor:
            if field == _DELTA_VELOCITY and len(values):
                with np.errstate(all="ignore"):
                    values /= topic["delta_velocity_dt"] / 1e6
            values = trace.load_factor(values)
        time_us = trace.mended(time_us, notes)
        yield trace.chunk(_in_order(time_us), time_us, values, _evidence(topics))


def _in_order(time_us: Integers) -> Integers:
    """Times that never fall, for placing evidence. An absurd first or last one sways no others."""
    inner = np.maximum.accumulate(time_us[1:])
    return np.concatenate(
        [np.minimum(time_us[:1], inner[:1] if len(inner) else time_us[:1]), inner]
    )


def _times(topic: Topic) -> Integers:
    with np.errstate(invalid="ignore"):
        return np.asarray(topic["timestamp"]).astype(np.int64)


def _evidence(topics: dict[tuple[str, int], Topic]) -> list[Evidence]:
    def first(field: str, *names: str) -> Topic:
        candidates = (topics.get((name, 0), {}) for name in names)
        return next((topic for topic in candidates if field in topic), {})

    found = []
    if gps := first("time_utc_usec", "vehicle_gps_position", "sensor_gps"):
        found.append(trace.dates(_times(gps), gps["time_utc_usec"] // 1000, _times(gps) // 1000))
    if land := first("landed", "vehicle_land_detected"):
        state = np.where(land["landed"], detector.ON_GROUND, detector.IN_AIR)
        return [
            *found,
            trace.evidence(EvidenceKind.LANDED_STATE, trace.mended(_times(land), []), state),
        ]
    air = first("indicated_airspeed_m_s", "airspeed")
    ground = first("vel_m_s", "vehicle_gps_position", "sensor_gps")
    speeds = trace.Speeds().evidence(
        (_times(air), air["indicated_airspeed_m_s"]) if air else trace.NO_SPEEDS,
        (_times(ground), ground["vel_m_s"]) if ground else trace.NO_SPEEDS,
    )
    return [*found, speeds]
