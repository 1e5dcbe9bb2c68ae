"""Telemetry logs (.tlog): MAVLink frames as a ground station heard them, each after a timestamp."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from wingwear.arrays import Bytes, Flags, Floats, Integers
from wingwear.errors import InputError
from wingwear.logs import binary, scanners, trace
from wingwear.logs.log import RateMeter, Selection, SignalInfo, find
from wingwear.logs.trace import Chunk, Evidence, EvidenceKind, Trace
from wingwear_spec import detector

_IDS = {layout.msgname: message_id for message_id, layout in mavlink.mavlink_map.items()}
_IMU_MESSAGES = {
    1: ["RAW_IMU", "HIGHRES_IMU", "SCALED_IMU"],
    2: ["SCALED_IMU2"],
    3: ["SCALED_IMU3"],
}
_NAMED_VALUE = "NAMED_VALUE_FLOAT"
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
        dtype, items = np.dtype(f"S{digits or 1}"), 1
        if code not in "sc":
            dtype, items = np.dtype("<" + code), int(digits or 1)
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
    at, all_skipped = 0 if data[0] >= 0xFD else scanners.TIMESTAMP_BYTES, 0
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


class Tlog:
    format = "MAVLink telemetry log"

    def __init__(self, source: str, data: Bytes) -> None:
        self._source = source
        self._data = data

    def trace(self, selection: Selection) -> Trace:
        notes: list[str] = []
        messages = _IMU_MESSAGES[selection.imu]
        vehicles, streams = self._survey(messages, selection.system_id)
        sender, clock = streams[0] if streams else (min(vehicles, default=0), "")
        if others := sorted({other >> 8 for other, _ in streams} - {sender >> 8}):
            notes.append(
                f"it holds several vehicles. System {sender >> 8}, with most samples, is counted; "
                f"--system-id picks {' or '.join(map(str, others))}"
            )
        if selection.column:
            units = {signal.name: signal.unit for signal in self.signals(selection)}
            name = find(self._source, selection.column, units)
            unit, message = selection.unit or units[name], name.partition(".")[0]
        elif streams:
            name, unit, message = trace.LOAD_FACTOR, "g", clock
        else:
            whose = f"system {selection.system_id}" if selection.system_id else "an autopilot"
            raise InputError(
                f"{self._source}: it holds no acceleration: looked for {', '.join(messages)} from "
                f"{whose}. On ArduPilot set SRn_RAW_SENS (or MAVn_RAW_SENS) to 10 or more; on "
                "PX4 stream HIGHRES_IMU; or count the autopilot's own log."
            )

        def chunks() -> Iterator[Chunk]:
            for frames in _scan(self._data, [message, clock or message, *_STATE_MESSAGES], notes):
                if selection.column:
                    found, values = _signal(frames, name, sender)
                else:
                    found = _imu(frames, message, sender)
                    z = found["zacc"]
                    values = trace.load_factor(z) if message == "HIGHRES_IMU" else z / -1000.0
                time_us = trace.mended(_time_us(found, frames, clock, sender), notes)
                yield trace.chunk(found.positions, time_us, values, _evidence(frames, sender))

        identity = *vehicles.get(sender, (0, 0)), sender >> 8
        return Trace(self._source, chunks(), *identity, bool(vehicles), notes, name, unit)

    def signals(self, selection: Selection) -> list[SignalInfo]:
        """Named MESSAGE.field; a NAMED_VALUE_FLOAT by its own name."""
        vehicles, streams = self._survey(_IMU_MESSAGES[selection.imu], selection.system_id)
        sender, clock = streams[0] if streams else (min(vehicles, default=0), "")
        meters: dict[str, RateMeter] = defaultdict(RateMeter)
        for frames in _scan(self._data, list(_IDS), []):
            for message_id in np.unique(frames.columns[2]).tolist():
                message = mavlink.mavlink_map[message_id].msgname
                if message == _NAMED_VALUE:
                    found = _named_values(frames, sender)
                    for label in np.unique(labels := _labels(found)).tolist():
                        meters[f"{message}.{label}"].add(
                            _time_us(found.where(labels == label), frames, clock, sender)
                        )
                elif len((found := frames.of(message, sender)).positions):
                    meters[message].add(_time_us(found, frames, clock, sender))
        signals = []
        for message, meter in sorted(meters.items()):
            if "." in message:
                signals.append(meter.signal(message, ""))
                continue
            units = mavlink.mavlink_map[_IDS[message]].fieldunits_by_name
            signals += [
                meter.signal(f"{message}.{field}", units.get(field, ""))
                for field, (_, dtype, items) in _layout(message).items()
                if items == 1 and dtype.kind != "S" and not field.startswith("time_")
            ]
        return signals

    def _survey(
        self, messages: list[str], system_id: int
    ) -> tuple[dict[int, tuple[int, int]], list[tuple[int, str]]]:
        """Each autopilot's type and firmware; and their streams of samples, the fullest first."""
        samples: Counter[tuple[int, str]] = Counter()
        vehicles = {}
        for frames in _scan(self._data, ["HEARTBEAT", *messages], []):
            for message in messages:
                senders, counts = np.unique(_imu(frames, message).senders, return_counts=True)
                for sender, count in zip(senders.tolist(), counts.tolist(), strict=True):
                    samples[sender, message] += count
            beats = frames.of("HEARTBEAT")
            kinds = beats.senders << 16 | beats["type"].astype(np.int64) << 8 | beats["autopilot"]
            for kind in np.unique(kinds).tolist():
                if detector.is_autopilot(kind >> 8 & 0xFF, kind & 0xFF) and system_id in (
                    0,
                    kind >> 24,
                ):
                    vehicles[kind >> 16] = kind >> 8 & 0xFF, kind & 0xFF
        return vehicles, [
            (sender, message)
            for (sender, message), _ in samples.most_common()
            if sender in vehicles or (not vehicles and system_id in (0, sender >> 8))
        ]


def _signal(frames: _Frames, name: str, sender: int) -> tuple[_Frames, Floats]:
    message, _, field = name.partition(".")
    if message == _NAMED_VALUE:
        found = _named_values(frames, sender)
        found, field = found.where(_labels(found) == field), "value"
    else:
        found = frames.of(message, sender)
    return found, trace.numbers(found[field])


def _named_values(frames: _Frames, sender: int) -> _Frames:
    """Those of any component of the sender's aircraft."""
    found = frames.of(_NAMED_VALUE)
    return found.where(found.senders >> 8 == sender >> 8)


def _labels(frames: _Frames) -> NDArray[np.str_]:
    return np.array(
        [name.split(b"\0")[0].decode("latin-1") for name in frames["name"].tolist()], str
    )


def _imu(frames: _Frames, message: str, sender: int | None = None) -> _Frames:
    found = frames.of(message, sender)
    return found.where(found["id"] == 0) if "id" in _layout(message) else found


def _time_us(found: _Frames, frames: _Frames, clock: str, sender: int) -> Integers:
    """A message's own time since boot; or else the time of the `clock` messages around it."""
    layout = _layout(found.message)
    if "time_boot_ms" in layout:
        return found["time_boot_ms"].astype(np.int64) * 1000
    if "time_usec" in layout and (found.message == clock or not clock):
        return found["time_usec"].astype(np.int64)
    if clock and len((ticks := _imu(frames, clock, sender)).positions):
        times = _time_us(ticks, frames, clock, sender) % 2**52
        return np.interp(found.positions, ticks.positions, times).astype(np.int64)
    return np.zeros(len(found.positions), np.int64)


def _evidence(frames: _Frames, sender: int) -> list[Evidence]:
    beats, states, speeds, times = (frames.of(message, sender) for message in _STATE_MESSAGES)
    beats = beats.where(beats["system_status"] != detector.POWER_OFF)
    beat_fields = (beats[name] for name in ("type", "autopilot", "base_mode", "system_status"))
    return [
        trace.heartbeats(beats.positions, *beat_fields),
        trace.evidence(EvidenceKind.LANDED_STATE, states.positions, states["landed_state"]),
        trace.speeds(speeds.positions, speeds["airspeed"], speeds["groundspeed"]),
        trace.dates(times.positions, times["time_unix_usec"] // 1000, times["time_boot_ms"]),
    ]
