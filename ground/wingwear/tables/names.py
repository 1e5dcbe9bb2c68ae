"""What the names of columns say. Each pattern is matched against a name's `key`."""

import re
from collections.abc import Iterable
from functools import lru_cache

from wingwear import text
from wingwear.errors import InputError
from wingwear.tables import units

_ACCELERATION = (
    "(?:a|g|acc|accel|accl|acceleration|accelerometer|accelerations|gforce|imu|imuacc|imuaccel)"
)
_UPRIGHT = "(?:z|vert|vertical|norm|normal)"
NZ = re.compile(f"nz|nzg|(?:{_UPRIGHT})?loadfactor(?:n?z)?|gload|gforce|{_UPRIGHT}g|lastvielfaches")
LESS_ONE_G = re.compile("normac|(?:delta|d|incremental)(?:nz|n|loadfactor)")
Z_ACCELERATION = re.compile(
    f"{_ACCELERATION}{_UPRIGHT}1?|{_UPRIGHT}(?:axis)?{_ACCELERATION}|accelerometerms22|xyz2|"
    "imuaccz|rawimuzacc|accz0"
)
_OTHER_AXIS = re.compile(
    f"(?:{_ACCELERATION}|n|loadfactor)?(?:[xy]|lateral|longitudinal)|"
    f"(?:[xy]|lat|lateral|long|longitudinal)(?:axis)?(?:{_ACCELERATION}|ac)"
)
PERHAPS_Z = re.compile(f"z|n|{_ACCELERATION}")
NEUTRAL = re.compile(r"|[\d]*|load|value|values|signal|data|y|(?:col|column|ch|channel)\d*")
TIME = re.compile(
    "t|time|times|timestamp|datetime|zeit|temps|tiempo|czas|elapsed|elapsedtime|timeelapsed|"
    "(?:utc|gps|unix|boot|flight|lcl|local|sample|relative|session)time|time(?:boot|utc|stamputc)|"
    "utc|epoch"
)
PERHAPS_TIME = re.compile(
    r"time(?!r|out|to|step).+|.+time(?:stamp)?\d*|.*date|datum|secondselapsed"
)
INSTANCE = re.compile(r"(?:imu|acc)?(?:i|id|inst|instance)|(?:imu|sensor|device)(?:id|no|index)?")
SYSTEM_ID = re.compile("(?:mav|mavlink)?sys(?:tem)?id|sysidthismav|(?:src|source)system")
COUNTER = re.compile("i|index|idx|no|nr|row|sample|samples|sampleno|id|count|unnamed0")
CYCLE_COUNT = re.compile("(?:half|full|no|numberof)?(?:cycles|occurr?ences|exceedances)")
PERHAPS_CYCLE_COUNT = re.compile(
    "n|ni|counts?|number|qty|quantity|freq(?:uency)?|reps|repeats?|repetitions|"
    "(?:n|num|nr)(?:of)?cycles|cyclecounts?"
)
STRESS = re.compile(r"(?:nominal|gross|remote)?(?:stress(?:es)?|sigma)\w?|spannung|s")
_LOAD = re.compile("load|stress|strain|force|moment")


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Reduce a name to its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", name.casefold())


def is_a_time(header: str) -> bool:
    name = units.from_name(header)[0]
    return bool(TIME.fullmatch(key(name))) or units.canonical(name) in ("s", "ms", "us")


def is_a_load(header: str) -> bool:
    name = key(units.from_name(header)[0])
    return any(each.fullmatch(name) for each in (NZ, LESS_ONE_G, Z_ACCELERATION, _LOAD))


def is_an_acceleration(name: str) -> bool:
    """Tell whether a name, without its unit, may be that of the load factor."""
    return any(each.fullmatch(key(name)) for each in (NZ, LESS_ONE_G, Z_ACCELERATION, PERHAPS_Z))


def is_another_axis(name: str) -> bool:
    """Tell whether a name may be that of an acceleration along x or y."""
    return bool(_OTHER_AXIS.fullmatch(key(name)))


def find(source: str, wanted: str, names: Iterable[str], noun: str = "signal") -> str:
    """Return the name that the user means, which may be in other letter case."""
    names = list(names)
    alike = [name for name in names if name.casefold() == wanted.strip().casefold()]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else alike[0]
    listing = " `wingwear inspect` lists them all." if noun == "signal" else ""
    raise InputError(
        f"{source}: it has no {noun} {wanted!r}. {text.suggest(wanted, names)}{listing}"
    )
