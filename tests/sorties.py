"""Made-up flights whose truth is known, and the files that an autopilot would write of them.

    sortie = Sortie(gusts(1))                 # these loads, and no others, are flown in the air
    path = write(tmp_path / "a.bin", sortie)  # or .log, .tlog, .ulg or .csv

A sortie is 5 s on the ground, its loads, a touchdown with a roll of 3 s, and 5 s on the ground. A
file may hold several. Where a sortie's clock starts before the last one's ended, the autopilot has
rebooted. test_sorties.py reads each kind of file back with the format's own library.
"""

import struct
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mavlink

G = 9.80665
PARKED_SECONDS, ROLL_SECONDS = 5, 3
STATE_HZ = 5  # of speed, height and the date
MORNING = datetime(2026, 3, 14, 9, tzinfo=UTC)
_GPS_EPOCH, _LEAP_SECONDS = datetime(1980, 1, 6, tzinfo=UTC), 18


def gusts(seed, seconds=30, rms=0.3, rate_hz=50):
    """Load factors in whole milli-g, with most of their power below 2 Hz."""
    noise = np.random.default_rng(seed).normal(size=round(seconds * rate_hz))
    smooth = np.convolve(noise, np.hanning(max(rate_hz // 3, 3)), "same")
    return np.round(1 + rms * smooth / smooth.std(), 3)


def sine(amplitude, seconds=30, hertz=1, rate_hz=50):
    """Starts and ends at 1 g. A quarter period must be a whole number of samples to hit peaks."""
    time = np.arange(round(seconds * rate_hz) + 1) / rate_hz
    return np.round(1 + amplitude * np.sin(2 * np.pi * hertz * time), 3)


def on_day(day):
    return MORNING + timedelta(days=day)


@dataclass(frozen=True, eq=False)
class Sortie:
    loads: np.ndarray  # nz in the air, in g
    rate_hz: int = 50
    touchdown: float = 2.2  # g
    speed: float | np.ndarray = 20.0  # m/s in the air: one value, or one for each load
    clock: float = 20.0  # seconds since boot at the first sample
    boot: datetime | None = MORNING  # None for an autopilot that never learns the date
    system_id: int = 1
    is_plane: bool = False  # ArduPlane, where the format tells; otherwise a copter
    has_height: bool = True
    second_imu: float = 1.0  # it reads this many times the first one's departure from rest
    dropout: tuple[float, float] = (0, 0)  # the seconds after take-off in which nothing is logged

    @property
    def seconds(self):
        """From the first load in the air to the last."""
        return (len(self.loads) - 1) / self.rate_hz

    @property
    def take_off(self):
        """On the autopilot's clock."""
        return self.clock + PARKED_SECONDS

    @cached_property
    def columns(self):
        """Every signal at the full rate. The spar reads 400 microstrain for each g above 1.

        The height lags at the landing, so that no load in the air is taken for the touchdown.
        """
        parked, roll = PARKED_SECONDS * self.rate_hz, ROLL_SECONDS * self.rate_hz
        aloft = len(self.loads)
        nz = np.concatenate([[1] * parked, self.loads, [self.touchdown], [1] * (roll - 1 + parked)])
        index = np.arange(len(nz))
        speed = np.zeros(len(nz))
        speed[parked : parked + aloft] = self.speed
        rolling = speed[parked + aloft - 1] * np.linspace(1, 0, roll)
        speed[parked + aloft : parked + aloft + roll] = rolling
        climbed = np.minimum(index - parked, parked + aloft + roll / 2 - index) / self.rate_hz
        columns = {
            "time_us": round(self.clock * 1e6) + index * 1_000_000 // self.rate_hz,
            "nz": nz,
            "nx": 0.5 * (nz - 1),
            "ny": 0.25 * (nz - 1),
            "spar": 400 * (nz - 1),
            "speed": speed,
            "height": np.clip(4 * climbed, 0, 60) + (0 if self.has_height else np.nan),
            "flying": (index >= parked) & (index < parked + aloft + roll),
            "has_state": index % max(self.rate_hz // STATE_HZ, 1) == 0,
        }
        columns["has_state"] |= np.diff(columns["flying"], prepend=False)
        after_take_off = (index - parked) / self.rate_hz
        logged = (after_take_off < self.dropout[0]) | (after_take_off >= self.dropout[1])
        return {name: values[logged] for name, values in columns.items()}

    def rows(self):
        names = list(self.columns)
        for values in zip(*(column.tolist() for column in self.columns.values()), strict=True):
            yield dict(zip(names, values, strict=True))

    def acceleration(self, row, imu):
        """Along the body's axes in m/s2, with z down. `imu` is 0 or 1."""
        gain = self.second_imu if imu else 1
        return G * gain * row["nx"], G * gain * row["ny"], -G * (1 + gain * (row["nz"] - 1))

    def utc(self, row):
        return self.boot + timedelta(microseconds=row["time_us"])


def write(path, *sorties):
    """Write the sorties in the format that the ending names, and return the path."""
    path = Path(path)
    writers = {
        ".bin": dataflash,
        ".log": dataflash_text,
        ".tlog": tlog,
        ".ulg": ulog,
        ".csv": table,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(writers[path.suffix](*sorties))
    return path


def table(*sorties):
    lines = ["time,nz,speed,height,spar (microstrain),airborne"]
    for sortie in sorties:
        zero = sortie.boot.timestamp() if sortie.boot else 0
        lines += [
            "{:.6f},{nz:.3f},{speed:.2f},{height:.2f},{spar:.1f},{flying:d}".format(
                zero + row["time_us"] / 1e6, **row
            )
            for row in sortie.rows()
        ]
    return "\n".join([*lines, ""]).encode()


def garmin(sortie):
    """A G1000's flight data log, two hours east of Greenwich. The sortie must be at 1 Hz."""
    lines = [
        '#airframe_info, log_version="1.00", airframe_name="made up"',
        "#yyy-mm-dd, hh:mm:ss, hh:mm, kt, kt, G, G",
        "Lcl Date, Lcl Time, UTCOfst, IAS, GndSpd, LatAc, NormAc",
    ]
    for row in sortie.rows():
        local, knots = sortie.utc(row) + timedelta(hours=2), row["speed"] * 3600 / 1852
        loads = f"{row['ny']:.3f}, {row['nz'] - 1:.3f}"
        lines.append(f"{local:%Y-%m-%d, %H:%M:%S}, +02:00, {knots:.2f}, {knots:.2f}, {loads}")
    return "\n".join([*lines, ""]).encode()


def ulog2csv(folder, sortie):
    """Two of the files that pyulog's ulog2csv writes of a log. Returns that of accelerations."""
    axes = ",".join(f"accelerometer_m_s2[{axis}]" for axis in range(3))
    samples, states = [f"timestamp,{axes}"], ["timestamp,landed"]
    for row in sortie.rows():
        samples.append(",".join(map(str, [row["time_us"], *sortie.acceleration(row, 0)])))
        states += [f"{row['time_us']},{int(not row['flying'])}"] * row["has_state"]
    (folder / "a_vehicle_land_detected_0.csv").write_text("\n".join([*states, ""]))
    (folder / "a_sensor_combined_0.csv").write_text("\n".join([*samples, ""]))
    return folder / "a_sensor_combined_0.csv"


# Each DataFlash message's format characters, field names and unit codes.
_MESSAGES = {
    "PARM": ("QNf", "TimeUS,Name,Value", ""),
    "MSG": ("QZ", "TimeUS,Message", ""),
    "UNIT": ("QbZ", "TimeUS,Id,Label", ""),
    "FMTU": ("QBNN", "TimeUS,FmtType,UnitIds,MultIds", ""),
    "IMU": ("QBfff", "TimeUS,I,AccX,AccY,AccZ", "s#ooo"),
    "GPS": ("QBBIHf", "TimeUS,I,Status,GMS,GWk,Spd", "s#---n"),
    "ARSP": ("QBf", "TimeUS,I,Airspeed", "s#n"),
    "BARO": ("QBf", "TimeUS,I,Alt", "s#m"),
    "EV": ("QB", "TimeUS,Id", ""),
    "STAT": ("QB", "TimeUS,isFlying", ""),
    "STRN": ("Qf", "TimeUS,Spar", ""),
}
_UNITS = {"o": "m/s/s", "n": "m/s", "m": "m", "s": "s"}
_TYPES = {name: 10 + at for at, name in enumerate(_MESSAGES)}
_PACKING = {
    name: struct.Struct("<" + codes.replace("N", "16s").replace("Z", "64s"))
    for name, (codes, _, _) in _MESSAGES.items()
}


def _dataflash_messages(sortie):
    start = round(sortie.clock * 1e6)
    yield "PARM", start, "SYSID_THISMAV", sortie.system_id
    yield "MSG", start, "ArduPlane V4.5.0" if sortie.is_plane else "ArduCopter V4.5.0"
    for code, label in _UNITS.items():
        yield "UNIT", start, ord(code), label
    for name, (_, _, units) in _MESSAGES.items():
        if units:
            yield "FMTU", start, _TYPES[name], units, "F" + "-" * (len(units) - 1)
    was_flying = False
    for row in sortie.rows():
        time_us = row["time_us"]
        if row["has_state"]:
            yield from _dataflash_state(sortie, row)
        if row["flying"] != was_flying and not sortie.is_plane:
            yield "EV", time_us, 28 if row["flying"] else 18
        was_flying = row["flying"]
        for imu in 0, 1:
            yield "IMU", time_us, imu, *sortie.acceleration(row, imu)
        yield "STRN", time_us, row["spar"]


def _dataflash_state(sortie, row):
    time_us, week, ms = row["time_us"], 0, 0
    if sortie.boot:
        since = sortie.utc(row) - _GPS_EPOCH + timedelta(seconds=_LEAP_SECONDS)
        week, ms = divmod(since // timedelta(milliseconds=1), 7 * 86_400_000)
    yield "GPS", time_us, 0, 3, ms, week, row["speed"]
    yield "BARO", time_us, 0, row["height"]
    if sortie.is_plane:
        yield "ARSP", time_us, 0, row["speed"]
        yield "STAT", time_us, int(row["flying"])


def _dataflash_formats():
    yield 128, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns"
    for name, (codes, fields, _) in _MESSAGES.items():
        yield _TYPES[name], 3 + _PACKING[name].size, name, codes, fields


def _encoded(values):
    return [value.encode() if isinstance(value, str) else value for value in values]


def dataflash(*sorties):
    parts = [
        b"\xa3\x95\x80" + struct.pack("BB4s16s64s", *_encoded(each))
        for each in _dataflash_formats()
    ]
    for name, *values in (each for sortie in sorties for each in _dataflash_messages(sortie)):
        parts.append(b"\xa3\x95" + bytes([_TYPES[name]]) + _PACKING[name].pack(*_encoded(values)))
    return b"".join(parts)


def dataflash_text(*sorties):
    messages = [("FMT", *each) for each in _dataflash_formats()]
    messages += [each for sortie in sorties for each in _dataflash_messages(sortie)]
    return "".join(", ".join(map(str, each)) + "\n" for each in messages).encode()


def _mavlink_messages(sortie, row, mav):
    time_us, time_ms = row["time_us"], row["time_us"] // 1000
    if row["has_state"]:
        yield mav.heartbeat_encode(1 if sortie.is_plane else 2, 3, 128, 0, 3 + row["flying"])
        yield mav.vfr_hud_encode(row["speed"], row["speed"], 0, 0, row["height"], 0)
        yield mav.global_position_int_encode(
            time_ms, 0, 0, 0, round(1000 * row["height"]), *[0] * 4
        )
        yield mav.extended_sys_state_encode(0, 1 + row["flying"])
        if sortie.boot:
            yield mav.system_time_encode(round(sortie.utc(row).timestamp() * 1e6), time_ms)
    first, second = ([round(1000 * a / G) for a in sortie.acceleration(row, imu)] for imu in (0, 1))
    yield mav.raw_imu_encode(time_us, *first, *[0] * 6)
    yield mav.scaled_imu2_encode(time_ms, *second, *[0] * 6)
    yield mav.named_value_float_encode(time_ms, b"spar", row["spar"])


def tlog(*sorties):
    parts = []
    for sortie in sorties:
        mav = mavlink.MAVLink(None, sortie.system_id, 1)
        for row in sortie.rows():
            heard = struct.pack(">Q", round(MORNING.timestamp() * 1e6) + row["time_us"])
            for message in _mavlink_messages(sortie, row, mav):
                parts.append(heard + message.pack(mav))
                mav.seq = (mav.seq + 1) % 256
    return b"".join(parts)


# Each ULog topic's fields after its timestamp, and how they are packed.
_TOPICS = {
    "sensor_combined": ("float[3] accelerometer_m_s2;", "3f"),
    "vehicle_imu": ("float[3] delta_velocity;uint32_t delta_velocity_dt;", "3fI"),
    "vehicle_land_detected": ("bool landed;", "?"),
    "vehicle_gps_position": ("uint64_t time_utc_usec;float vel_m_s;", "Qf"),
    "vehicle_local_position": ("float z;float vx;float vy;", "3f"),
    "airspeed": ("float indicated_airspeed_m_s;", "f"),
    "strain": ("float spar;", "f"),
}
_SUBSCRIPTIONS = [*((topic, 0) for topic in _TOPICS), ("vehicle_imu", 1)]


def _ulog_samples(sortie, row):
    yield ("sensor_combined", 0), sortie.acceleration(row, 0)
    yield ("strain", 0), [row["spar"]]
    for imu in 0, 1:
        changes = [a / sortie.rate_hz for a in sortie.acceleration(row, imu)]
        yield ("vehicle_imu", imu), [*changes, 1_000_000 // sortie.rate_hz]
    if row["has_state"]:
        utc_us = round(sortie.utc(row).timestamp() * 1e6) if sortie.boot else 0
        yield ("vehicle_land_detected", 0), [not row["flying"]]
        yield ("vehicle_gps_position", 0), [utc_us, row["speed"]]
        if sortie.is_plane:
            yield ("airspeed", 0), [row["speed"]]
        yield (
            ("vehicle_local_position", 0),
            [-row["height"], 0.6 * row["speed"], 0.8 * row["speed"]],
        )


def ulog_message(kind, payload):
    return struct.pack("<Hc", len(payload), kind) + payload


def ulog(*sorties):
    """PX4 starts a new file at each boot, so the sorties' clocks must follow each other."""

    parts = [b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 0), ulog_message(b"B", bytes(40))]
    for topic, (fields, _) in _TOPICS.items():
        parts.append(ulog_message(b"F", f"{topic}:uint64_t timestamp;{fields}".encode()))
    key = b"int32_t MAV_SYS_ID"
    parts.append(
        ulog_message(b"P", bytes([len(key)]) + key + struct.pack("<i", sorties[0].system_id))
    )
    for number, (topic, instance) in enumerate(_SUBSCRIPTIONS):
        parts.append(ulog_message(b"A", struct.pack("<BH", instance, number) + topic.encode()))
    for sortie in sorties:
        for row in sortie.rows():
            for subscription, values in _ulog_samples(sortie, row):
                number, packing = _SUBSCRIPTIONS.index(subscription), _TOPICS[subscription[0]][1]
                data = struct.pack(f"<HQ{packing}", number, row["time_us"], *values)
                parts.append(ulog_message(b"D", data))
    return b"".join(parts)
