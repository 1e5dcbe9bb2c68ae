"""What the messages of an ArduPilot DataFlash log mean, however they are stored."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.readers import trace
from wingwear.readers.trace import Chunk, Evidence, Kind, Trace
from wingwear_spec import detector

_FIXED_WING, _QUADROTOR = 1, 2  # MAV_TYPE
_EVENTS = {11: detector.ON_GROUND, 18: detector.ON_GROUND, 28: detector.IN_AIR}  # EV.Id
_GPS_EPOCH_MS = 315_964_800_000
_WEEK_MS = 604_800_000
_LEAP_WEEKS = [1695, 1852, 1930]  # the GPS weeks from which it leads UTC by 16, 17 and 18 s


class Rows(Protocol):
    """The messages of one type in a batch."""

    @property
    def positions(self) -> Integers: ...

    @property
    def fields(self) -> dict[str, bool]:
        """The name of each field, and whether it is a number."""

    def __getitem__(self, field: str) -> NDArray[Any]: ...


class Batch(Protocol):
    """A stretch of a log."""

    @property
    def messages(self) -> list[str]: ...

    def rows(self, message: str) -> Rows | None: ...


Batches = Callable[[list[str]], Iterator[Batch]]  # reads the log through, noting damage


def read(source: str, batches: Batches, imu: int) -> Trace:
    vehicle_type = system_id = 0
    has_samples = has_state = False
    for batch in batches([]):
        has_samples = has_samples or bool(len(_samples(batch, imu)[0]))
        has_state = has_state or bool(_states(batch) or len(_groundspeeds(batch)[0]))
        vehicle_type = vehicle_type or _vehicle_type(batch)
        has_state = has_state or vehicle_type == _QUADROTOR  # it would log any take-off
        system_id = system_id or _system_id(batch)
        if has_samples and has_state and vehicle_type and system_id:
            break
    if not has_samples:
        raise InputError(
            f"{source}: it holds no acceleration: looked for AccZ of accelerometer {imu} in IMU "
            "messages. Set the IMU bit (128) of LOG_BITMASK and fly again."
        )
    notes: list[str] = []
    chunks = _chunks(batches(notes), imu)
    return Trace(source, chunks, vehicle_type, detector.ARDUPILOT, system_id, has_state, notes)


def _chunks(batches: Iterator[Batch], imu: int) -> Iterator[Chunk]:
    speeds = trace.Speeds()
    for batch in batches:
        speed = speeds.evidence(_airspeeds(batch), _groundspeeds(batch))
        yield trace.chunk(*_samples(batch, imu), [*_states(batch), speed, *_dates(batch)])


def _rows(batch: Batch, message: str, *numbers: str) -> Rows | None:
    rows = batch.rows(message)
    return rows if rows and all(rows.fields.get(name) for name in numbers) else None


def _time_us(rows: Rows) -> Integers | None:
    # Before 2015 times were in ms, and GPS.TimeMS was the satellites' time, not the vehicle's.
    for field, factor in ("TimeUS", 1), ("T", 1000), ("TimeMS", 1000):
        if rows.fields.get(field) and (field != "T" or "Week" in rows.fields):
            with np.errstate(invalid="ignore"):
                return rows[field].astype(np.int64) * factor
    return None


def _instance(rows: Rows, instance: int) -> NDArray[np.bool_]:
    """Which rows are of one sensor. Since 2020 several share a message, told apart by I."""
    if rows.fields.get("I"):
        return np.asarray(rows["I"] == instance)
    return np.full(len(rows.positions), instance == 0)


def _samples(batch: Batch, imu: int) -> tuple[Integers, Integers, Floats]:
    for message, instance in (f"IMU{imu}", 0), ("IMU", imu - 1):
        rows = _rows(batch, message, "AccZ")
        if rows and (time_us := _time_us(rows)) is not None:
            ours = _instance(rows, instance)
            return rows.positions[ours], time_us[ours], trace.load_factor(rows["AccZ"][ours])
    return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)


def _states(batch: Batch) -> list[Evidence]:
    found = []
    if rows := _rows(batch, "STAT", "isFlying"):
        state = np.where(rows["isFlying"], detector.IN_AIR, detector.ON_GROUND)
        found.append(trace.evidence(Kind.LANDED_STATE, rows.positions, state))
    if rows := _rows(batch, "EV", "Id"):
        for event, landed_state in _EVENTS.items():
            if len(positions := rows.positions[rows["Id"] == event]):
                found.append(trace.evidence(Kind.LANDED_STATE, positions, landed_state))
    return found


def _airspeeds(batch: Batch) -> tuple[Integers, Floats]:
    if rows := _rows(batch, "ARSP", "Airspeed"):
        first = _instance(rows, 0)
        return rows.positions[first], rows["Airspeed"][first]
    return trace.NO_SPEEDS


def _groundspeeds(batch: Batch) -> tuple[Integers, Floats]:
    if rows := _rows(batch, "GPS", "Spd", "Status"):
        fixed = _instance(rows, 0) & (rows["Status"] >= 3)
        return rows.positions[fixed], rows["Spd"][fixed]
    return trace.NO_SPEEDS


def _dates(batch: Batch) -> Iterator[Evidence]:
    for week, ms in ("GWk", "GMS"), ("Week", "TimeMS"):
        rows = _rows(batch, "GPS", week, ms, "Status")
        if rows and (time_us := _time_us(rows)) is not None:
            fixed = _instance(rows, 0) & (rows["Status"] >= 3)
            weeks = rows[week][fixed].astype(np.float64)
            leap_seconds = 15 + np.searchsorted(_LEAP_WEEKS, weeks, side="right")
            utc_ms = _GPS_EPOCH_MS + weeks * _WEEK_MS + rows[ms][fixed] - 1000 * leap_seconds
            yield trace.dates(rows.positions[fixed], utc_ms, time_us[fixed] // 1000)


def _vehicle_type(batch: Batch) -> int:
    rows = batch.rows("MSG")
    if rows and rows.fields.get("Message") is False:
        for banner in rows["Message"].tolist():
            if banner.startswith((b"ArduPlane", b"APM:Plane")):
                return _FIXED_WING
            if banner.startswith((b"ArduCopter", b"APM:Copter")):
                return _QUADROTOR
    return _FIXED_WING if _rows(batch, "STAT", "isFlying") else 0


def _system_id(batch: Batch) -> int:
    rows = _rows(batch, "PARM", "Value")
    if rows and rows.fields.get("Name") is False:
        for value in rows["Value"][np.isin(rows["Name"], [b"SYSID_THISMAV", b"MAV_SYSID"])]:
            if 1 <= value <= 255:
                return int(value)
    return 0
