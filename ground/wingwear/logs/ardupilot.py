"""What the messages of an ArduPilot DataFlash log mean, however they are stored."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wingwear.arrays import Floats, Integers, as_floats
from wingwear.errors import InputError
from wingwear.logs import trace
from wingwear.logs.log import Log, LogFile, RateMeter, SignalInfo
from wingwear.logs.trace import Chunk, Evidence, EvidenceKind, Trace
from wingwear.tables import names
from wingwear.warning import Note
from wingwear_spec import detector

_FIXED_WING, _QUADROTOR = 1, 2  # MAV_TYPE
_EVENTS = {11: detector.ON_GROUND, 18: detector.ON_GROUND, 28: detector.IN_AIR}  # EV.Id
_NOT_SIGNALS = {"FMTU", "UNIT", "MULT", "PARM"}
_GPS_EPOCH_MS = 315_964_800_000
_WEEK_MS = 604_800_000
_LEAP_WEEKS = [1695, 1852, 1930]  # the GPS weeks from which it leads UTC by 16, 17 and 18 s


class Rows(Protocol):
    """The messages of one type in a batch."""

    @property
    def positions(self) -> Integers: ...

    @property
    def fields(self) -> dict[str, bool]:
        """Return the name of each field, and whether it is a number."""

    def __getitem__(self, field: str) -> NDArray[Any]: ...


class Batch(Protocol):
    """Many messages of a log, in the order of the file."""

    @property
    def messages(self) -> list[str]: ...

    def rows(self, message: str) -> Rows | None: ...

    def layout(self, kind: int) -> tuple[str, dict[str, str]]:
        """Return the name of a type of message, and each field's format character."""


Samples = tuple[Integers, Integers, Floats]  # positions, times in microseconds, values
Sampler = Callable[[Batch], Samples]
Batches = Callable[[list[Note]], Iterator[Batch]]  # reads the log through, noting damage


ENDINGS = ".bin", ".log"
QUANTITIES = {"height": {"BARO.Alt": 1.0}, "speed": {"ARSP.Airspeed": 1.0, "GPS.Spd": 1.0}}


class _Vehicle(NamedTuple):
    type: int = 0  # MAV_TYPE
    system_id: int = 0
    has_flight_state: bool = False


class DataFlash(Log):
    def __init__(self, file: LogFile, format: str, batches: Batches) -> None:
        super().__init__(file)
        self.format = format
        self._batches = batches

    def signals(self) -> list[SignalInfo]:
        """A signal is named MESSAGE.Field, or MESSAGE[1].Field if it is a second sensor's."""
        return self._signals

    def column(self, name: str) -> Trace:
        units = {signal.name: signal.unit for signal in self._signals}
        name = names.find(self.source, name, units)
        return self._trace(partial(_samples, name=name), name, units[name])

    def load_factor(self) -> Trace:
        self.applied.add("imu")
        imu = self.selection.imu
        if not self._has(partial(_accelerations, imu=imu, axis="Z")):
            raise InputError(
                f"{self.source}: it holds no acceleration: looked for AccZ of accelerometer {imu} "
                "in IMU messages. Set the IMU bit (128) of LOG_BITMASK, and fly again."
            )
        other = partial(_load_factors, imu=self.selection.other_imu)
        return self._trace(partial(_load_factors, imu=imu), trace.LOAD_FACTOR, "g", other)

    def accelerometer(self) -> dict[str, Trace]:
        self.applied.add("imu")
        axes = {axis: partial(_accelerations, imu=self.selection.imu, axis=axis) for axis in "XYZ"}
        if not all(map(self._has, axes.values())):
            return {}
        return {
            axis.lower(): self._trace(each, f"Acc{axis}", "m/s2") for axis, each in axes.items()
        }

    def _has(self, samples: Sampler) -> bool:
        return any(len(samples(batch)[0]) for batch in self._batches([]))

    def _trace(
        self, samples: Sampler, name: str, unit: str, other_imu: Sampler | None = None
    ) -> Trace:
        notes: list[Note] = []
        return Trace(
            self.source,
            _chunks(self._batches(notes), samples, other_imu, notes),
            vehicle_type=self._vehicle.type,
            autopilot=detector.ARDUPILOT,
            system_id=self._vehicle.system_id,
            has_flight_state=self._vehicle.has_flight_state,
            notes=notes,
            name=name,
            unit=unit,
        )

    @cached_property
    def _vehicle(self) -> _Vehicle:
        """Read on only until the log has said all of this."""
        known = _Vehicle()
        for batch in self._batches([]):
            vehicle_type = known.type or _vehicle_type(batch)
            has_state = known.has_flight_state or bool(
                _states(batch) or len(_groundspeeds(batch)[0])
            )
            has_state |= vehicle_type == _QUADROTOR  # which would log any take-off
            known = _Vehicle(vehicle_type, known.system_id or _system_id(batch), has_state)
            if all(known):
                break
        return known

    @cached_property
    def _signals(self) -> list[SignalInfo]:
        meters: dict[tuple[str, int], RateMeter] = defaultdict(RateMeter)
        fields: dict[str, list[str]] = {}
        units = _Units()
        for batch in self._batches([]):
            units.learn(batch)
            for message in batch.messages:
                rows = batch.rows(message)
                if rows and (time_us := _time_us(rows)) is not None and message not in _NOT_SIGNALS:
                    fields[message] = [name for name, numeric in rows.fields.items() if numeric]
                    for instance in _instances(rows):
                        meters[message, instance].add(time_us[_instance(rows, instance)])
        return [
            meter.signal(
                f"{message}{f'[{instance}]' if instance else ''}.{field}", units.of(message, field)
            )
            for (message, instance), meter in sorted(meters.items())
            for field in fields[message]
            if field not in ("TimeUS", "TimeMS")
        ]


class _Units:
    """The units that a log gives its fields in FMTU messages, since 2018."""

    def __init__(self) -> None:
        self._labels: dict[str, str] = {}
        self._codes: dict[tuple[str, str], str] = {}

    def learn(self, batch: Batch) -> None:
        if (rows := _rows(batch, "UNIT", "Id")) and rows.fields.get("Label") is False:
            for code, label in zip(rows["Id"].tolist(), rows["Label"].tolist(), strict=True):
                if 0 <= code < 128:
                    self._labels[chr(int(code))] = label.split(b"\0")[0].decode("latin-1")
        rows = _rows(batch, "FMTU", "FmtType")
        if rows and rows.fields.get("UnitIds") is False and rows.fields.get("MultIds") is False:
            for kind, codes, factors in zip(
                rows["FmtType"], rows["UnitIds"], rows["MultIds"], strict=True
            ):
                message, fields = batch.layout(kind)
                for (field, form), code, factor in zip(
                    fields.items(), codes, factors, strict=False
                ):
                    if factor in b"-?0" or form in "cCeEL":  # else the number is not in that unit
                        self._codes[message, field] = chr(code)

    def of(self, message: str, field: str) -> str:
        usual = "m/s/s" if message.startswith("IMU") and field.startswith("Acc") else ""
        return self._labels.get(self._codes.get((message, field), ""), usual)


def _chunks(
    batches: Iterator[Batch], samples: Sampler, other_imu: Sampler | None, notes: list[Note]
) -> Iterator[Chunk]:
    speeds = trace.Speeds()
    for batch in batches:
        positions, time_us, values = samples(batch)
        airspeeds = _airspeeds(batch)
        found = [
            *_states(batch),
            speeds.evidence(airspeeds, _groundspeeds(batch)),
            trace.readings(EvidenceKind.AIRSPEED, *airspeeds),
            trace.readings(EvidenceKind.HEIGHT, *_samples(batch, "BARO.Alt")[::2]),
            *_dates(batch),
        ]
        chunk = trace.chunk(positions, trace.mended(time_us, notes), values, found)
        yield trace.with_other_imu(chunk, *other_imu(batch)[::2]) if other_imu else chunk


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


def _instances(rows: Rows) -> list[int]:
    """Since 2020 several sensors share a message, told apart by a second field called I or C."""
    field = list(rows.fields)[1:2]
    if field not in (["I"], ["C"]) or not rows.fields[field[0]]:
        return [0]
    return [int(number) for number in np.unique(rows[field[0]]) if number in range(16)]


def _instance(rows: Rows, instance: int) -> NDArray[np.bool_]:
    field = list(rows.fields)[1:2]
    if field in (["I"], ["C"]) and rows.fields[field[0]]:
        return np.asarray(rows[field[0]] == instance)
    return np.full(len(rows.positions), instance == 0)


def _samples(batch: Batch, name: str) -> Samples:
    prefix, _, field = name.partition(".")
    message, _, instance = prefix.rstrip("]").partition("[")
    rows = _rows(batch, message, field)
    if rows and (time_us := _time_us(rows)) is not None and (instance.isdigit() or not instance):
        ours = _instance(rows, int(instance or 0))
        return rows.positions[ours], time_us[ours], as_floats(rows[field][ours])
    return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)


def _accelerations(batch: Batch, imu: int, axis: str) -> Samples:
    message = f"IMU{imu}" if f"IMU{imu}" in batch.messages else f"IMU[{imu - 1}]"
    return _samples(batch, f"{message}.Acc{axis}")


def _load_factors(batch: Batch, imu: int) -> Samples:
    positions, time_us, acceleration = _accelerations(batch, imu, "Z")
    return positions, time_us, trace.load_factor(acceleration)


def _states(batch: Batch) -> list[Evidence]:
    found = []
    if rows := _rows(batch, "STAT", "isFlying"):
        state = np.where(rows["isFlying"], detector.IN_AIR, detector.ON_GROUND)
        found.append(trace.evidence(EvidenceKind.LANDED_STATE, rows.positions, state))
    if rows := _rows(batch, "EV", "Id"):
        for event, landed_state in _EVENTS.items():
            if len(positions := rows.positions[rows["Id"] == event]):
                found.append(trace.evidence(EvidenceKind.LANDED_STATE, positions, landed_state))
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
