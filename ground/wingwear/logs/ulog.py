"""PX4's ULog (.ulg), read by pyulog."""

import contextlib
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pyulog import ULog

from wingwear.arrays import Floats, Integers, as_floats
from wingwear.errors import InputError
from wingwear.logs import binary, scanners, trace
from wingwear.logs.log import Format, Log, LogFile, ParsedOnce, RateMeter, SignalInfo
from wingwear.logs.trace import Chunk, Evidence, EvidenceKind, Trace
from wingwear.tables import names, units
from wingwear.warning import Kind, Note
from wingwear_spec import detector

# In order of preference, the topics that hold the primary accelerometer in the body's axes.
_ACCELERATIONS = {"sensor_combined": "accelerometer_m_s2", "vehicle_acceleration": "xyz"}
_STATE_TOPICS = [
    "vehicle_land_detected",
    "vehicle_gps_position",
    "sensor_gps",
    "airspeed",
    "vehicle_local_position",
]
_RELATIVE_TIME = "accelerometer_timestamp_relative"
_INTERVAL = "delta_velocity_dt"  # microseconds
_HEADER_BYTES = 16
_APPENDED_AT = 35  # in the flag bits message, which follows the header
PART_BYTES = 1 << 25

Topic = dict[str, Any]
Topics = dict[tuple[str, int], Topic]  # by name and instance


class Ulog(Log):
    format = "PX4 ULog"

    def __init__(self, file: LogFile) -> None:
        super().__init__(file)
        self._everything = ParsedOnce(partial(self._parse, None), file.keep)

    def signals(self) -> list[SignalInfo]:
        """A signal is named topic.field, or topic[1].field if it is a second instance's."""
        return _listed(self._everything([]))

    def column(self, name: str) -> Trace:
        notes: list[Note] = []
        topic = re.split(r"[\[.]", name.strip())[0]
        first, parts = self._parts([topic, topic.lower()], notes)
        known = [signal.name for signal in _listed([first])]
        if name.strip().casefold() not in map(
            str.casefold, known
        ):  # it starts later, or is misspelt
            known = [signal.name for signal in self.signals()]
        name = names.find(self.source, name, known)
        chunks = (_chunk(_topics(part), name, notes) for part in parts)
        return self._trace(first, chunks, notes, name, _unit_of(name.partition(".")[2]))

    def load_factor(self) -> Trace:
        if not (z := self._axis(2, trace.load_factor, trace.LOAD_FACTOR, "g")):
            imu = self.selection.imu
            looked_for = " and ".join(_ACCELERATIONS) if imu == 1 else f"vehicle_imu {imu - 1}"
            raise InputError(
                f"{self.source}: it holds no acceleration: looked for the topics {looked_for}. Set "
                "bit 0 (the default topics) of SDLOG_PROFILE, or add sensor_combined to "
                "logger_topics.txt."
            )
        return z

    def accelerometer(self) -> dict[str, Trace]:
        axes = {axis: self._axis(at, as_floats, axis, "m/s2") for at, axis in enumerate("xyz")}
        return {axis: each for axis, each in axes.items() if each and all(axes.values())}

    def _axis(
        self, axis: int, convert: Callable[[Floats], Floats], name: str, unit: str
    ) -> Trace | None:
        """Read one axis of the chosen accelerometer, and convert it from m/s2."""
        self.applied.add("imu")
        imu = self.selection.imu
        notes: list[Note] = []
        first, parts = self._parts([*_ACCELERATIONS, "vehicle_imu"], notes)
        if not (signal := _acceleration(_topics(first), imu, axis)):
            return None
        other = _acceleration(_topics(first), self.selection.other_imu, axis)

        def chunks() -> Iterator[Chunk]:
            for topics in map(_topics, parts):
                chunk = _chunk(topics, signal, notes, per_second=imu > 1)
                chunk = replace(chunk, values=convert(chunk.values))
                if other and name == trace.LOAD_FACTOR:
                    time_us, values = _samples(topics, other, per_second=imu == 1)
                    chunk = trace.with_other_imu(chunk, _in_order(time_us), convert(values))
                yield chunk

        return self._trace(first, chunks(), notes, name, unit)

    def _trace(
        self, first: Any, chunks: Iterator[Chunk], notes: list[Note], name: str, unit: str
    ) -> Trace:
        system_id = first.initial_parameters.get("MAV_SYS_ID", 0)
        states = [rows["kind"][0] for rows in _evidence(_topics(first)) if len(rows)]
        return Trace(
            self.source,
            chunks,
            autopilot=detector.PX4,
            system_id=int(system_id) if system_id in range(256) else 0,
            has_flight_state=any(kind < EvidenceKind.BOOT_UTC for kind in states),
            notes=notes,
            name=name,
            unit=unit,
        )

    def _parts(self, topics: list[str], notes: list[Note]) -> tuple[Any, Iterator[Any]]:
        """Return the first part of the log, and then all the parts, as pyulog parses them."""
        wanted = [*topics, *_STATE_TOPICS]
        parts = self._everything(notes) if self.file.keep else self._parse(wanted, notes)
        first = next(parts)
        return first, chain([first], parts)

    def _parse(self, topics: list[str] | None, notes: list[Note]) -> Iterator[Any]:
        dropped_ms = 0
        for stream in _streams(self.file.path):
            try:
                with stream, contextlib.redirect_stdout(io.StringIO()):
                    log = ULog(stream, topics)
            except Exception as error:  # pyulog lets many kinds escape from a damaged file
                raise InputError(
                    f"{self.source}: this ULog cannot be read: {error}. "
                    "Copy it from the autopilot again."
                ) from None
            if log.file_corruption:
                notes.append((Kind.DAMAGED_FILE, "it is damaged in places, and those were skipped"))
            dropped_ms += sum(dropout.duration for dropout in log.dropouts)
            yield log
        if dropped_ms:
            notes.append((Kind.GAP, f"the logger dropped {dropped_ms:,} ms of data"))


def _listed(parts: Iterable[Any]) -> list[SignalInfo]:
    meters: dict[str, RateMeter] = defaultdict(RateMeter)
    fields = {}
    for log in parts:
        for (topic, instance), columns in _topics(log).items():
            prefix = f"{topic}[{instance}]" if instance else topic
            meters[prefix].add(_times(columns))
            fields[prefix] = [f for f in columns if not f.startswith(("timestamp", "_padding"))]
    return [
        meter.signal(f"{prefix}.{field}", _unit_of(field))
        for prefix, meter in sorted(meters.items())
        for field in fields[prefix]
    ]


def _unit_of(field: str) -> str:
    return units.from_name(field.partition("[")[0])[1]


def _acceleration(topics: Topics, imu: int, axis: int) -> str | None:
    """Name the signal that holds one axis of an accelerometer."""
    if imu > 1:
        fields = {f"delta_velocity[{axis}]", _INTERVAL}
        is_logged = fields <= set(topics.get(("vehicle_imu", imu - 1), {}))
        return f"vehicle_imu[{imu - 1}].delta_velocity[{axis}]" if is_logged else None
    for name, field in _ACCELERATIONS.items():
        if f"{field}[{axis}]" in topics.get((name, 0), {}):
            return f"{name}.{field}[{axis}]"
    return None


class _Part(io.BytesIO):
    """pyulog steps back to search a damaged message, and near the end may do so for ever."""

    _furthest = _returns = 0

    def seek(self, offset: int, whence: int = 0) -> int:
        place = super().seek(offset, whence)
        self._returns += place <= self._furthest
        self._furthest = max(self._furthest, place)
        return place if self._returns < 10_000 else super().seek(0, io.SEEK_END)


def _streams(path: Path) -> Iterator[BinaryIO]:
    """Split a large log into parts, each with the header, since pyulog keeps all that it reads."""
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


def _topics(log: Any) -> Topics:
    return {(t.name, t.multi_id): t.data for t in log.data_list if "timestamp" in t.data}


def _chunk(topics: Topics, signal: str, notes: list[Note], per_second: bool = False) -> Chunk:
    time_us, values = _samples(topics, signal, per_second)
    time_us = trace.mended(time_us, notes)
    return trace.chunk(_in_order(time_us), time_us, values, _evidence(topics))


def _samples(topics: Topics, signal: str, per_second: bool) -> tuple[Integers, Floats]:
    """With `per_second`, a change of velocity is divided by its interval."""
    prefix, _, field = signal.partition(".")
    name, _, instance = prefix.rstrip("]").partition("[")
    topic = topics.get((name, int(instance or 0)), {"timestamp": np.zeros(0), field: np.zeros(0)})
    time_us, values = _times(topic), as_floats(topic[field])
    if field.startswith("accelerometer_m_s2") and _RELATIVE_TIME in topic:
        relative = topic[_RELATIVE_TIME]
        time_us += np.where(relative == 0x7FFFFFFF, 0, relative).astype(np.int64)
    if per_second and len(values):
        with np.errstate(all="ignore"):
            values = values / (topic[_INTERVAL] / 1e6)
    return time_us, values


def _in_order(time_us: Integers) -> Integers:
    """Make times that never fall, to place evidence by. An absurd first time shifts no other."""
    inner = np.maximum.accumulate(time_us[1:])
    return np.concatenate(
        [np.minimum(time_us[:1], inner[:1] if len(inner) else time_us[:1]), inner]
    )


def _times(topic: Topic) -> Integers:
    with np.errstate(invalid="ignore"):
        return np.asarray(topic["timestamp"]).astype(np.int64)


def _evidence(topics: Topics) -> list[Evidence]:
    def first(field: str, *names: str) -> Topic:
        candidates = (topics.get((name, 0), {}) for name in names)
        return next((topic for topic in candidates if field in topic), {})

    found = []
    if gps := first("time_utc_usec", "vehicle_gps_position", "sensor_gps"):
        found.append(trace.dates(_times(gps), gps["time_utc_usec"] // 1000, _times(gps) // 1000))
    air = first("indicated_airspeed_m_s", "airspeed")
    if air:
        airspeeds = air["indicated_airspeed_m_s"]
        found.append(trace.readings(EvidenceKind.AIRSPEED, _times(air), airspeeds))
    if position := first("z", "vehicle_local_position"):
        found.append(
            trace.readings(EvidenceKind.HEIGHT, _times(position), -as_floats(position["z"]))
        )
    if land := first("landed", "vehicle_land_detected"):
        state = np.where(land["landed"], detector.ON_GROUND, detector.IN_AIR)
        return [
            *found,
            trace.evidence(EvidenceKind.LANDED_STATE, trace.mended(_times(land), []), state),
        ]
    ground = first("vel_m_s", "vehicle_gps_position", "sensor_gps")
    speeds = trace.Speeds().evidence(
        (_times(air), air["indicated_airspeed_m_s"]) if air else trace.NO_SPEEDS,
        (_times(ground), ground["vel_m_s"]) if ground else trace.NO_SPEEDS,
    )
    return [*found, speeds]


FORMAT = Format(
    recognises=lambda start: start.startswith(b"ULog\x01\x12\x35"),
    open=Ulog,
    endings=(".ulg",),
    quantities={
        "height": {"vehicle_local_position.z": -1.0},
        "speed": {
            "airspeed.true_airspeed_m_s": 1.0,
            "vehicle_local_position.vx vehicle_local_position.vy": 1.0,
        },
    },
)
