"""Telemetry logs (.tlog): MAVLink frames as a ground station heard them, each after a timestamp."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from wingwear.arrays import Bytes, Flags, Integers
from wingwear.errors import InputError
from wingwear.readers import binary, scanners, trace
from wingwear.readers.trace import Chunk, Evidence, Kind, Trace
from wingwear_spec import detector

_IDS = {layout.msgname: message_id for message_id, layout in mavlink.mavlink_map.items()}
_IMU_MESSAGES = {
    1: ["RAW_IMU", "HIGHRES_IMU", "SCALED_IMU"],
    2: ["SCALED_IMU2"],
    3: ["SCALED_IMU3"],
}
_STATE_MESSAGES = ["HEARTBEAT", "EXTENDED_SYS_STATE", "VFR_HUD", "SYSTEM_TIME"]
_FRAMES_TO_RECOGNISE = 3


@cache
def _tables() -> tuple[NDArray[np.int16], NDArray[np.uint16]]:
    """Each message's CRC_EXTRA, and the CRC-16/MCRF4XX of each byte."""
    extras = np.full(1 << 16, -1, np.int16)
    for message_id, layout in mavlink.mavlink_map.items():
        if message_id < len(extras):
            extras[message_id] = layout.crc_extra
    crc = np.arange(256, dtype=np.uint16)
    for _ in range(8):
        crc = crc >> 1 ^ (crc & 1) * np.uint16(0x8408)
    return extras, crc


@cache
def _layout(message: str) -> dict[str, tuple[int, np.dtype[Any], int]]:
    """Each field's offset, type and number of items, from pymavlink's tables."""
    layout = mavlink.mavlink_map[_IDS[message]]
    codes = re.findall(r"(\d*)(\D)", layout.unpacker.format[1:])
    fields = {}
    offset = 0
    for name, (digits, code) in zip(layout.ordered_fieldnames, codes, strict=True):
        dtype, items = np.dtype("S1" if code in "sc" else "<" + code), int(digits or 1)
        fields[name] = offset, dtype, items
        offset += dtype.itemsize * items
    return fields


@dataclass(frozen=True)
class _Frames:
    data: Bytes
    columns: Integers  # as scan_tlog fills them
    message: str = ""

    @property
    def positions(self) -> Integers:
        return np.asarray(self.columns[0])

    @property
    def senders(self) -> Integers:
        return np.asarray(self.columns[3])

    def of(self, message: str, sender: int | None = None) -> "_Frames":
        ours = self.columns[2] == _IDS[message]
        if sender is not None:
            ours &= self.senders == sender
        return _Frames(self.data, self.columns[:, ours], message)

    def where(self, chosen: Flags) -> "_Frames":
        return _Frames(self.data, self.columns[:, chosen], self.message)

    def __getitem__(self, field: str) -> NDArray[Any]:
        """A field of each frame, with the trailing zeros that MAVLink 2 drops put back."""
        offset, dtype, _ = _layout(self.message)[field]
        present = self.columns[1] - offset
        whole = present >= dtype.itemsize
        if whole.all():
            return binary.gather(self.data, self.positions + offset, dtype)
        raw = np.zeros((len(present), dtype.itemsize), np.uint8)
        for byte in range(dtype.itemsize):
            raw[present > byte, byte] = self.data[self.positions[present > byte] + offset + byte]
        return raw.view(dtype).ravel()


def _scan(data: Bytes, messages: list[str], notes: list[str]) -> Iterator[_Frames]:
    extras, crc_table = _tables()
    wanted = np.zeros(len(extras), np.bool_)
    wanted[[_IDS[message] for message in messages if _IDS[message] < len(wanted)]] = True
    at, all_skipped = scanners.TIMESTAMP_BYTES, 0
    found = binary.WINDOW
    while found == binary.WINDOW:
        columns = np.empty((4, binary.WINDOW), np.int64)
        at, found, skipped = scanners.scan_tlog(data, at, extras, wanted, crc_table, columns)
        all_skipped += skipped
        yield _Frames(data, columns[:, :found])
    if all_skipped:
        notes.append(f"{all_skipped:,} bytes that are no sound MAVLink frames were skipped")


def recognises(start: bytes) -> bool:
    if b"\xfe" not in start and b"\xfd" not in start:
        return False
    frames = next(_scan(np.frombuffer(start, np.uint8), list(_IDS), []))
    return len(frames.positions) >= _FRAMES_TO_RECOGNISE


def read(source: str, data: Bytes, imu: int) -> Trace:
    samples: Counter[tuple[int, str]] = Counter()
    vehicles: dict[int, tuple[int, int]] = {}
    for frames in _scan(data, ["HEARTBEAT", *_IMU_MESSAGES[imu]], []):
        for message in _IMU_MESSAGES[imu]:
            senders, counts = np.unique(_imu(frames, message).senders, return_counts=True)
            samples.update(
                {(int(s), message): int(n) for s, n in zip(senders, counts, strict=True)}
            )
        beats = frames.of("HEARTBEAT")
        kinds = beats.senders << 16 | beats["type"].astype(np.int64) << 8 | beats["autopilot"]
        for kind in np.unique(kinds).tolist():
            if detector.is_autopilot(kind >> 8 & 0xFF, kind & 0xFF):
                vehicles[kind >> 16] = kind >> 8 & 0xFF, kind & 0xFF
    streams = [
        stream for stream, _ in samples.most_common() if stream[0] in vehicles or not vehicles
    ]
    if not streams:
        raise InputError(
            f"{source}: it holds no acceleration: looked for {', '.join(_IMU_MESSAGES[imu])} "
            "from an autopilot. On ArduPilot set SRn_RAW_SENS (MAVn_RAW_SENS from 4.7) to 10 or "
            "more; on PX4 stream HIGHRES_IMU; or count the autopilot's own log."
        )
    sender, message = streams[0]
    notes: list[str] = []
    chunks = (
        _chunk(frames, sender, message)
        for frames in _scan(data, [message, *_STATE_MESSAGES], notes)
    )
    return Trace(source, chunks, *vehicles.get(sender, (0, 0)), sender >> 8, bool(vehicles), notes)


def _imu(frames: _Frames, message: str, sender: int | None = None) -> _Frames:
    found = frames.of(message, sender)
    return found.where(found["id"] == 0) if "id" in _layout(message) else found


def _time_us(frames: _Frames) -> Integers:
    if "time_usec" in _layout(frames.message):
        return frames["time_usec"].astype(np.int64)
    return frames["time_boot_ms"].astype(np.int64) * 1000


def _chunk(frames: _Frames, sender: int, message: str) -> Chunk:
    imu = _imu(frames, message, sender)
    nz = trace.load_factor(imu["zacc"]) if message == "HIGHRES_IMU" else imu["zacc"] / -1000.0
    return trace.chunk(imu.positions, _time_us(imu), nz, _evidence(frames, sender))


def _evidence(frames: _Frames, sender: int) -> list[Evidence]:
    beats, states, speeds, times = (frames.of(message, sender) for message in _STATE_MESSAGES)
    beats = beats.where(beats["system_status"] != detector.POWER_OFF)
    beat_fields = (beats[name] for name in ("type", "autopilot", "base_mode", "system_status"))
    return [
        trace.heartbeats(beats.positions, *beat_fields),
        trace.evidence(Kind.LANDED_STATE, states.positions, states["landed_state"]),
        trace.speeds(speeds.positions, speeds["airspeed"], speeds["groundspeed"]),
        trace.dates(times.positions, times["time_unix_usec"] // 1000, times["time_boot_ms"]),
    ]
