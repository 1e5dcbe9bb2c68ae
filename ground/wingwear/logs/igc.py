"""The files of gliders' flight recorders (.igc), as the FAI's technical specification has them.

A B record is a fix. The I record names the extensions that follow it, of which ACZ is the load
factor. Positions are used only to work out a speed, and are no signals.
"""

import re
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from wingwear import text
from wingwear.arrays import Flags, Floats, Integers
from wingwear.errors import InputError
from wingwear.files import lines
from wingwear.logs import identity, trace
from wingwear.logs.log import Format, Log, LogFile, RateMeter, SignalInfo
from wingwear.logs.trace import Evidence, EvidenceKind, Trace
from wingwear.tables import names
from wingwear.tables.units import DAY_S
from wingwear.warning import Kind, Note
from wingwear_spec import evidence

_FIX = re.compile(r"B([01]\d|2[0-3])[0-5]\d[0-6]\d{8}[NS]\d{8}[EW][AV][-\d]{10}", re.ASCII)
_DATE = re.compile(r"H[FOP]DTE(?:DATE)? *:? *(\d{6})", re.ASCII)
_EXTENSIONS = re.compile(r"I\d\d(?:\d{4,6}[A-Z]\w\w)+", re.ASCII)
_EXTENSION = re.compile(r"(1\d\d|\d\d)(1\d\d|\d\d)([A-Z]\w\w)", re.ASCII)
_SIGNS = str.maketrans("PN", "+-")  # as some programs write them
_NUMBER = re.compile(r" *[-+]?\d+(\.\d+)?", re.ASCII)

_ALTITUDES = {"pressure_altitude": slice(25, 30), "gnss_altitude": slice(30, 35)}
_SPEEDS = "IAS", "TAS", "GSP"  # three digits of km/h, and then any decimals
_OF_THE_FIX = "LAD", "LOD", "TDS"  # decimals of its latitude, its longitude and its second
_UNITS = {"ACZ": "g", "speed": "m/s"}
_UNITS |= dict.fromkeys(_SPEEDS, "km/h") | dict.fromkeys([*_ALTITUDES, "height"], "m")
_ACZ_STEPS = {1: "g", 10: "tenths of g", 100: "hundredths of g", 1000: "thousandths of g"}

_TAKEOFF_SPEED = 12  # m/s: faster than a glider is towed about the field, and below its stall
_METRES_A_DEGREE = 111_195


class Igc(Log):
    format = "IGC file"

    def __init__(self, file: LogFile) -> None:
        super().__init__(file)
        records = [line.strip() for line in lines.each_line(self.source, file.path)]
        self._notes: list[Note] = []
        self._fixes = self._whole_fixes(records)
        self._recorder = identity.of_igc(next(filter(None, records)))
        self._date = self._only([match[1] for match in map(_DATE.match, records) if match])
        extensions = self._only(list(filter(_EXTENSIONS.fullmatch, records)))
        self._places = _ALTITUDES | {
            code: slice(int(first) - 1, int(last))
            for first, last, code in _EXTENSION.findall(extensions[3:])
        }

    def signals(self) -> list[SignalInfo]:
        meter = RateMeter()
        meter.add(self._time_us)
        counts = {name: int(np.isfinite(self._signal(name)).sum()) for name in self._names()}
        return [
            SignalInfo(name, _UNITS.get(name, ""), count, meter.rate_hz)
            for name, count in counts.items()
            if count
        ]

    def column(self, name: str) -> Trace:
        name = names.find(self.source, name, self._names())
        rows = np.arange(len(self._fixes))
        chunk = trace.chunk(rows, self._time_us, self._signal(name), self._evidence(rows))
        return Trace(
            self.source,
            [chunk],
            vehicle_type=evidence.FIXED_WING,
            vehicle=self._recorder,
            notes=[*self._notes, *self._on_the_airspeed()],
            name=name,
            unit=_UNITS.get(name, ""),
            takeoff_speed=_TAKEOFF_SPEED,
        )

    def load_factor(self) -> Trace:
        if "ACZ" not in self._places:
            raise InputError(
                f"{self.source}: its fixes have no ACZ, which is the load factor in an IGC file. "
                "Use the file of a recorder that has an accelerometer and logs it."
            )
        acz = self.column("ACZ")
        steps = _ACZ_STEPS[self._acz_per_g]
        if not (sign := _sign_of_level_flight(self._signal("ACZ"))):
            raise InputError(
                f"{self.source}: ACZ does not lie near 1 g, so its scale is in doubt. If it is in "
                f'{steps}, give `column="ACZ"` and `unit="g"`, and `offset=1` if gravity has been '
                "taken out."
            )
        message = f"nz is taken from ACZ in {steps}, positive {'up' if sign > 0 else 'down'}"
        acz.notes.append((Kind.LOAD_COLUMN, message))
        return replace(acz.scaled(sign), name=trace.LOAD_FACTOR)

    def _whole_fixes(self, records: list[str]) -> list[str]:
        """A fix that has lost or gained a character would have its extensions out of place."""
        fixes = list(filter(_FIX.match, records))
        if not fixes:
            raise InputError(
                f"{self.source}: this IGC file has no fixes (B records), so it holds no flight. "
                "Download the flight from the recorder again."
            )
        [(length, _)] = Counter(map(len, fixes)).most_common(1)
        whole = [fix for fix in fixes if len(fix) == length]
        if damaged := sum(record.startswith("B") for record in records) - len(whole):
            message = f"it has {text.plural(damaged, 'damaged B record')}, and the rest were read"
            self._notes.append((Kind.DAMAGED_FILE, message))
        return whole

    def _only(self, found: list[str]) -> str:
        """Return what a header record says, or nothing if there is no such record."""
        if len(set(found)) > 1:
            raise InputError(
                f"{self.source}: it has several IGC headers that differ. Give each flight's file "
                "as the recorder wrote it."
            )
        return found[0] if found else ""

    def _names(self) -> list[str]:
        return [*(name for name in self._places if name not in _OF_THE_FIX), "height", "speed"]

    def _signal(self, name: str) -> Floats:
        """Return a signal in the unit that `_UNITS` gives it, or as it was logged."""
        if name == "height":
            return self._height()
        if name == "speed":
            airspeed = self._logged_speed("IAS", "TAS")
            return self._groundspeed() if airspeed is None else airspeed
        values = self._numbers(self._places[name])
        if name in _SPEEDS and not self._has_point(name):
            return values / 10.0 ** max(self._width(name) - 3, 0)
        return values / self._acz_per_g if name == "ACZ" else values

    def _numbers(self, place: slice) -> Floats:
        cells = [fix[place] if len(fix) >= place.stop else "" for fix in self._fixes]
        signed = {cell: cell.translate(_SIGNS) for cell in set(cells)}
        numbers = {cell: float(s) if _NUMBER.fullmatch(s) else np.nan for cell, s in signed.items()}
        return np.array([numbers[cell] for cell in cells])

    def _width(self, code: str) -> int:
        return len(self._fixes[0][self._places[code]])

    def _has_point(self, code: str) -> bool:
        return "." in self._fixes[len(self._fixes) // 2][self._places[code]]

    @cached_property
    def _acz_per_g(self) -> int:
        """Recorders differ. Take the scale that puts it at 1 g, or else its width's usual one."""
        if self._has_point("ACZ"):
            return 1
        scales = (10, 100) if self._width("ACZ") <= 3 else (100, 1000, 10)
        values = self._numbers(self._places["ACZ"])
        return next((scale for scale in scales if _sign_of_level_flight(values / scale)), scales[0])

    @cached_property
    def _time_us(self) -> Integers:
        """The time since the midnight before the first fix."""
        hours, minutes, seconds = (self._numbers(slice(at, at + 2)) for at in (1, 3, 5))
        of_day = 3600 * hours + 60 * minutes + seconds
        if "TDS" in self._places:
            of_day += np.nan_to_num(self._numbers(self._places["TDS"])) / 10.0 ** self._width("TDS")
        time_us = np.round(1e6 * np.unwrap(of_day, period=DAY_S)).astype(np.int64)
        return trace.mended(time_us, self._notes)

    @cached_property
    def _is_valid(self) -> Flags:
        """Whether the satellites gave each fix in three dimensions."""
        return np.array([fix[24] == "A" for fix in self._fixes])

    def _height(self) -> Floats:
        """A recorder with no barometer logs a pressure altitude of zero."""
        pressure, gnss = map(self._signal, _ALTITUDES)
        return pressure if np.nan_to_num(pressure).any() else np.where(self._is_valid, gnss, np.nan)

    def _logged_speed(self, *codes: str) -> Floats | None:
        """Return the first of these speeds that is logged and not always zero, in m/s."""
        speeds = (self._signal(code) / 3.6 for code in codes if code in self._places)
        return next((speed for speed in speeds if np.nan_to_num(speed).any()), None)

    def _groundspeed(self) -> Floats:
        speed = self._logged_speed("GSP")
        return np.where(
            self._is_valid, self._speed_over_fixes() if speed is None else speed, np.nan
        )

    def _speed_over_fixes(self) -> Floats:
        """Take the median speed over five steps, since one stray fix makes two steps fast."""
        north, east = self._degrees(7, 14, "S"), self._degrees(15, 23, "W")
        north = np.where(self._is_valid, north, np.nan)
        eastward = ((np.diff(east) + 180) % 360 - 180) * np.cos(np.radians(north[1:]))
        metres = _METRES_A_DEGREE * np.hypot(np.diff(north), eastward)
        seconds = np.diff(self._time_us) / 1e6
        steps = np.pad(
            metres / np.where(seconds > 0, seconds, np.nan), (3, 2), constant_values=np.nan
        )
        return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(steps, 5), axis=1))

    def _degrees(self, first: int, hemisphere: int, negative: str) -> Floats:
        degrees, milliminutes = np.divmod(self._numbers(slice(first, hemisphere)), 100_000)
        signs = np.array([-1 if fix[hemisphere] == negative else 1 for fix in self._fixes])
        return np.asarray(signs * (degrees + milliminutes / 60_000))

    def _on_the_airspeed(self) -> list[Note]:
        is_true = self._logged_speed("IAS") is None and self._logged_speed("TAS") is not None
        message = "its airspeed is TAS, which is a true airspeed"
        return [(Kind.TRUE_AIRSPEED, message)] if is_true else []

    def _evidence(self, rows: Integers) -> list[Evidence]:
        airspeed, groundspeed = self._logged_speed("IAS", "TAS"), self._groundspeed()
        airspeed = np.full(len(rows), np.nan) if airspeed is None else airspeed
        # A variometer that has not been zeroed can show 60 km/h while the glider awaits its launch.
        airspeed[: np.argmax(groundspeed >= _TAKEOFF_SPEED)] = np.nan
        clock_ms = self._time_us // 1000
        return [
            trace.speeds(rows, airspeed, groundspeed),
            trace.readings(EvidenceKind.HEIGHT, rows, self._height()),
            trace.dates(rows + 1, _midnight_ms(self._date) + clock_ms, clock_ms),
        ]


def _sign_of_level_flight(loads: Floats) -> int:
    """Return 1 or -1 if most of the loads lie about that many g, and otherwise 0."""
    loads = loads[np.isfinite(loads)]
    middle = np.median(loads) if len(loads) else 0
    is_level = 0.7 < abs(middle) < 1.5 and np.mean(np.abs(loads - middle) < 0.6) > 0.5
    return int(np.sign(middle)) if is_level else 0


def _midnight_ms(date: str) -> float:
    try:
        return 1000 * datetime.strptime(date, "%d%m%y").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return np.nan


def _recognises(start: bytes) -> bool:
    records = (lines.decoded(start) or "").splitlines()
    return any(_DATE.match(record) or _FIX.match(record) for record in records)


FORMAT = Format(
    recognises=_recognises,
    open=Igc,
    endings=(".igc",),
    quantities={"height": {"height": 1.0}, "speed": {"speed": 1.0}},
)
