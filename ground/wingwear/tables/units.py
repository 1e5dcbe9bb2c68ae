"""The units that headers name, however they are spelt."""

import re

STANDARD_GRAVITY = 9.80665  # m/s2
FOOT = 0.3048  # m
DAY_S = 86_400
G_PER_UNIT = {
    "g": 1.0,
    "mg": 1e-3,
    "m/s2": 1 / STANDARD_GRAVITY,
    "cm/s2": 0.01 / STANDARD_GRAVITY,
    "mm/s2": 0.001 / STANDARD_GRAVITY,
    "ft/s2": FOOT / STANDARD_GRAVITY,
}
MPA_PER_UNIT = {
    "MPa": 1.0,
    "GPa": 1e3,
    "kPa": 1e-3,
    "Pa": 1e-6,
    "ksi": 6.894757,
    "psi": 6.894757e-3,
}
SECONDS_PER_UNIT = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "days": float(DAY_S),
}

_SPELLINGS = {
    "g": "gs g's gee",
    "mg": "millig milli-g milli_g",
    "m/s2": "m/s/s m/ss m/sec2 ms-2 ms2 mps2 mss m_s2 m_s_2 m_ss m_per_s2 m.s-2",
    "cm/s2": "cm/s/s cm_s2 gal",
    "mm/s2": "mm/s/s mm_s2",
    "ft/s2": "ft/s/s ft/sec2 fps2 ft_s2",
    "s": "sec secs second seconds",
    "ms": "msec msecs millisec millisecs millis millisecond milliseconds",
    "us": "usec usecs microsec microsecs micros microsecond microseconds",
    "ns": "nsec nsecs nanos nanosecond nanoseconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "days": "day",
    "m/s": "m_s mps",
    "microstrain": "ue ustrain um/m",
    "MPa": "mpa n/mm2",
}
_CANONICAL = {
    spelling: unit
    for unit, others in _SPELLINGS.items()
    for spelling in [unit.lower(), *others.split()]
}
# A name keeps an ending such as _ksi, since an aircraft file may know its channel by the whole.
_STRESS_UNITS = {unit.lower(): unit for unit in MPA_PER_UNIT}
_STRESS_UNITS |= {"n/mm2": "MPa", "n/m2": "Pa", "lbf/in2": "psi", "lb/in2": "psi", "kpsi": "ksi"}
_ENDING = re.compile(rf"(.+?)(?:(?: in |[ _/,.-]+)({'|'.join(_STRESS_UNITS)})| *(%.*))", re.I)
_OTHERS = re.compile(
    "-|%|[mk]?m|ft|kt|fpm|km/h|(deg|rad)(/s)?|degrees|(deg|°)[cf]|k?n|nm|m?v|volts|amps|hz|rpm|[kg]?pa|"
    "[kp]si|lbf"
)
_SIGNS = str.maketrans(
    {"²": "2", "µ": "u", "μ": "u", "ε": "e", "⁻": "-", "^": "", "*": "", " ": ""}
)
_WIDE_BRACKETS = {0xFF08: "(", 0xFF09: ")"}  # as East Asian keyboards type them
_LONGEST_HEADER = 200  # characters; anything longer is prose
_BRACKETED = re.compile(r"(.*\S)\s*[(\[{]([^\d(\[{][^(\[{]*|1)[)\]}]")


def canonical(spelling: str) -> str:
    """Return our name for a unit, or the spelling itself if we have none."""
    spelling = spelling.strip().strip("[](){}")
    plain = spelling.lower().translate(_SIGNS).removesuffix(".")
    known = _CANONICAL.get(plain) or _STRESS_UNITS.get(plain)
    return known or ("" if spelling in ("-", "1") else spelling)


def are_one(unit: str, other: str) -> bool:
    """Tell whether two spellings are of one unit."""
    return canonical(unit).casefold() == canonical(other).casefold()


def signed(spelling: str | None) -> tuple[str, int | None]:
    """Part a unit as a user gives it, such as "-m/s2", into our name for it and any sign."""
    spelling = (spelling or "").strip()
    return canonical(spelling.lstrip("+-")), {"-": -1, "+": 1}.get(spelling[:1])


def is_unit(cell: str) -> bool:
    cell = cell.strip().lstrip("#")
    plain = cell.lower().translate(_SIGNS)
    is_known = plain in _CANONICAL or plain in _STRESS_UNITS
    return is_known or bool(_OTHERS.fullmatch(plain) or re.fullmatch(r"[(\[].*[)\]]", cell))


def stress_ending(name: str) -> tuple[str, str]:
    """Part a name such as "stress_ksi" or "amplitude %" into its quantity and its unit."""
    found = _ENDING.fullmatch(name.strip()) if len(name) <= _LONGEST_HEADER else None
    return (found[1], found[3] or canonical(found[2])) if found else (name, "")


def from_name(header: str) -> tuple[str, str]:
    """Part a header such as "AccZ [m/s^2]", "time_ms" or "TimeUS" into its quantity and unit."""
    header = header.strip().translate(_WIDE_BRACKETS)
    if len(header) > _LONGEST_HEADER:
        return header, ""
    if match := _BRACKETED.fullmatch(header):
        if match[2].lower() in ("x", "y", "z", "nz"):  # an axis or a symbol, and no unit
            return header, ""
        return match[1], canonical(match[2])
    for boundary in re.finditer(r"(?: in |[ _/,]+|(?<=[a-z])(?=[A-Z]{2}|Ms$|Us$))", header):
        suffix = header[boundary.end() :].lower().translate(_SIGNS)
        if boundary.start() and suffix in _CANONICAL:
            return header[: boundary.start()], _CANONICAL[suffix]
    return header, ""
