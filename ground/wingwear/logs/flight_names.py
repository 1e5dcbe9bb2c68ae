"""The names and units under which tables hold speeds, heights, and the state of the wheels.

Each pattern is matched against a header's key, which is its letters and digits in lower case.
"""

import re
from typing import NamedTuple

from wingwear.tables import names
from wingwear.tables.columns import Column
from wingwear.tables.units import FOOT

KNOT = 1852 / 3600  # m/s


class Unit(NamedTuple):
    name: str
    size: float  # in m/s or in m
    spellings: str


SPEED_UNITS = (
    Unit("m/s", 1, "ms|ms1|mps|msec|met(?:er|re)s?(?:per)?sec(?:ond)?"),
    Unit("kt", KNOT, "kts?|kn|knots?|kias|ktas"),
    Unit("km/h", 1 / 3.6, "kmhr?|kph|kmph"),
    Unit("mph", 0.44704, "mph|mih"),
    Unit("ft/s", FOOT, "fts|fps|ftsec"),
    Unit("cm/s", 0.01, "cms"),
    Unit("mm/s", 0.001, "mms"),
)
HEIGHT_UNITS = (
    Unit("m", 1, "(?:m|mt|met(?:er|re)s?)(?:a?msl|agl)?"),
    Unit("ft", FOOT, "(?:ft|feet)(?:a?msl|agl|baro|wgs)?"),
    Unit("cm", 0.01, "cm"),
    Unit("mm", 0.001, "mm"),
    Unit("km", 1000, "km"),
)


class Name(NamedTuple):
    pattern: str  # with {} for the axis, if the columns are the components of a velocity
    unit: str = ""  # where the name implies one
    is_vague: bool = False  # a test rig or a bridge could have such a column


_ALTITUDE = "(?:alt|altitude)"
_PX4 = r"(?:vehiclelocalposition\d?)"

# In each list the best comes first.
AIRSPEEDS = (
    Name(r"(?:arsp\d?|vfrhud)airspeed|ctunas", "m/s"),
    Name("k[ice]as", "kt"),
    Name(r"[ice]as|aspd|(?:airspeed(?:validated)?\d?)?(?:indicated|calibrated)?airspeed\d?"),
    Name("ktas", "kt"),
    Name("tas|trueairspeed"),
)
TRUE_AIRSPEED = re.compile("k?tas|true")  # at the start of such a name
GROUNDSPEEDS = (
    Name(r"gps\d?spd|vfrhudgroundspeed", "m/s"),
    Name("gpsrawintvel", "cm/s"),
    Name(r"(?:gps)?(?:groundspeed|gndspd|gndspeed|gspd|sog)\d?|(?:gps|gnss)(?:speed|vel)|speedgps"),
    Name(r"vehiclegpsposition\d?vel"),
    Name("globalpositionintv{}", "cm/s"),
    Name(rf"(?:[xn]kf1\d?|localpositionned|{_PX4})v{{}}", "m/s"),
    Name("gps(?:vel|velocity){}"),
    Name("(?:horizontal|h|location)?(?:speed|spd|velocity|vel)|gs", is_vague=True),
    Name("(?:v|vel|velocity){}", is_vague=True),
)
HORIZONTAL_AXES = ("x", "y"), ("n", "e"), ("north", "east")
DOWN_OR_UP = re.compile(
    rf"(?:(?:{_PX4}|localpositionned|pos|position)?(?:z|d|down)|[xn]kf1\d?pd)(?:[cm]?m|ft)?"
)
HEIGHTS = (
    Name(r"(?:baro\d?|ctun|pos|vfrhud)\.(?:relhome)?alt", "m"),
    Name("globalpositionint(?:relative)?alt", "mm"),
    Name("altmsl"),  # Garmin's, which neither the engine's power nor the altimeter's knob moves
    Name(f"alt[bp]|palt|(?:baro|barometric|press|pressure){_ALTITUDE}|{_ALTITUDE}baro"),
    Name(f"(?:rel|relative|indicated)?{_ALTITUDE}|{_ALTITUDE}(?:rel|relative|ind|a?msl)|hmsl"),
    Name(f"(?:{_PX4}|localpositionned)z|[xn]kf1\\d?pd", "m"),
    Name(r"gps\d?\.alt", "m"),
    Name(f"(?:gps|gnss|location){_ALTITUDE}|{_ALTITUDE}gps"),
    Name(f"(?:height|{_ALTITUDE})?agl|heightabove(?:ground|takeoff)|radalt"),
    Name("height|hgt|(?:pos|position)(?:z|d|down)", is_vague=True),
)
ON_GROUND = re.compile(
    r"(?:vehiclelanddetected\d?)?landed|(?:is)?onground|wow|weightonwheels|squat"
)
IN_AIR = re.compile("(?:is)?airborne|inair|inflight|(?:stat)?(?:is)?flying")
LANDED_STATE = re.compile("(?:extendedsysstate)?landedstate")  # MAVLink's numbers


def unit_named(spelling: str, units: tuple[Unit, ...]) -> Unit | None:
    return next((each for each in units if re.fullmatch(each.spellings, names.key(spelling))), None)


def unit_size(quantity: str, name: str, unit: str) -> float | None:
    """Return the size in m or m/s of the unit of a height or a speed, if that is known.

    A signal with no unit may have one at the end of its name, as in `speed_kt`.
    """
    units = {"height": HEIGHT_UNITS, "speed": SPEED_UNITS}.get(quantity, ())
    spellings = [unit] if unit else [name[each.end() :] for each in re.finditer("[_ ]", name)]
    return next((found.size for each in spellings if (found := unit_named(each, units))), None)


def unit_if_named(column: Column, pattern: str, units: tuple[Unit, ...]) -> str | None:
    """If a column has this name, return the unit in its header, which may be none: ""."""
    spellings = "|".join(each.spellings for each in units)
    key = names.key(column.header)
    if r"\." in pattern and "." in column.header:  # which tells an export's BARO.Alt from BaroAlt
        key = ".".join(map(names.key, column.header.rsplit(".", 1)))
    match = re.fullmatch(f"(?:{pattern})(?:(?:in)?(?P<unit>{spellings}))?", key)
    return (match["unit"] or column.unit) if match else None
