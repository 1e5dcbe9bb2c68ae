"""The units of frequency, of a PSD and of a transfer function, found in a heading's free text.

A heading that seems to state a unit is either understood in full or refused, since a factor or a
logarithm that was passed over would change a life many times.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeVar

import numpy as np

from wingwear.arrays import Floats
from wingwear.tables import units

Found = TypeVar("Found")


class Quantity(Enum):
    """What varies at random. Each value is the unit in which it is held."""

    STRESS = "MPa"
    ACCELERATION = "g"
    STRAIN = "microstrain"


class UnknownUnit(ValueError):
    """A text states a unit, or changes one, in a way that is not understood."""


@dataclass(frozen=True)
class Unit:
    """The unit of a PSD or of a gain. Both are turned into a power: a square for each Hz or g2."""

    quantity: Quantity
    size: float = 1.0  # the power that 1 stands for, or 0 dB
    is_root: bool = False  # a number is the square root of a power
    in_decibels: bool = False

    def power(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            if self.in_decibels:
                return np.asarray(self.size * 10 ** (values / 10))
            return self.size * (values**2 if self.is_root else values)


_PSI = units.MPA_PER_UNIT["psi"]
_SIZES = {
    Quantity.STRESS: {name.lower(): size for name, size in units.MPA_PER_UNIT.items()}
    | {"n/m2": 1e-6, "lbf/in2": _PSI, "lb/in2": _PSI},
    Quantity.ACCELERATION: units.G_PER_UNIT
    | {"gn": 1.0, "ug": 1e-6, "in/s2": 0.0254 / units.STANDARD_GRAVITY},
    Quantity.STRAIN: {"microstrain": 1.0, "ustr": 1.0, "uin/in": 1.0, "mm/m": 1e3}
    | {"m/m": 1e6, "mm/mm": 1e6, "in/in": 1e6},
}
_HERTZ_PER_UNIT = {"hz": 1.0, "hertz": 1.0, "cps": 1.0, "khz": 1e3, "rpm": 1 / 60, "cpm": 1 / 60}
_HERTZ_PER_UNIT |= dict.fromkeys(["rad/s", "rad/sec", "rads-1", "rad_s"], 1 / (2 * math.pi))
_BAND = f"(?P<band>{'|'.join(_HERTZ_PER_UNIT)})"
_ROOT = "(?:sqrt|sqr|root|rt|√)"
_SQUARED_DENSITY = re.compile(rf"(?P<squared>.+?)(?:/{_BAND}|hz-1)")
_ROOT_DENSITIES = (
    re.compile(rf"(?P<plain>.+?)/{_ROOT}{_BAND}"),
    re.compile(rf"(?P<plain>.+?)(?:/{_BAND}|hz-)(?:0?\.5|1/2)"),
)
_DECIBELS = re.compile(
    r"db(?:re(?:f|l)?\.?(?:to)?)?[:=,]?(?P<reference>\d+\.?\d*(?:e[-+]?\d+)?)?(.+)"
)
_EDGES = re.compile(r"[\s_,;:=/()\[\]{}]+")
_CHANGES_A_UNIT = re.compile(
    rf"(?<![a-z])(?:log\d*|lg|ln|db|{_ROOT}|micro|milli|kilo|mega|nano|per|[kmu] ?$)(?![a-z])|"
    r"[\^*\u00d7%]|\de[-+]?\d|x ?10|10-\d|(?<![\d.])(?:10{3,}|0\.0*1)(?!\d)|"
    "normali[sz]ed"
)
_LOOKS_LIKE_A_UNIT = re.compile(r"[/^(\[{√]|(?<![a-z])(?:db|log\d*|per)(?![a-z])|hz")
_NO_UNIT = re.compile(r"[(\[](?:[xyzf-]|\d+|[xyz].axis)?[)\]]")  # as in "PSD (z)" and "S(f)"
_LONGEST_TEXT = 200  # characters; anything longer is prose


def of_frequency(text: str) -> float | None:
    """Return how many Hz a heading's unit is, or None if it states none."""
    return _stated(text.replace("MHz", "mega Hz"), _HERTZ_PER_UNIT.get)


def of_density(text: str) -> Unit | None:
    """Return the unit of a PSD that a heading states, or None if it states none."""
    return _stated(text, lambda spelling: _or_in_decibels(spelling, _density))


def of_gain(text: str) -> Unit | None:
    """Return the unit of a stress or a strain for each unit of acceleration, or None."""
    return _stated(text, lambda spelling: _or_in_decibels(spelling, _gain))


def _stated(text: str, read: Callable[[str], Found | None]) -> Found | None:
    """Read the longest run of words that is a unit, and make sure that the rest is only a name."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST_TEXT]).lower()
    text = text.translate({0x2212: "-", 0x2044: "/", 0x2215: "/", 0x3BC: "u"})
    gaps = list(_EDGES.finditer(text))
    starts, ends = [0, *(gap.end() for gap in gaps)], [*(gap.start() for gap in gaps), len(text)]
    spans = [(start, end) for start in starts for end in ends if start < end]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        if found := read(_compact(text[start:end])):
            if _is_changed_by(text[:start], text[end:]):
                raise UnknownUnit
            return found
    words = [word for word in _EDGES.split(text) if word not in ("strain", "g", "s")]
    if _LOOKS_LIKE_A_UNIT.search(_NO_UNIT.sub("", text)) or any(map(_measure, words)):
        raise UnknownUnit
    return None


def _is_changed_by(before: str, after: str) -> bool:
    """Tell whether the text around a unit makes it another one. "PSD / g2/Hz" is still g2/Hz."""
    numerator = re.search(r"([^\s(\[]+?)[)\]]?\s*/[\s(\[]*$", before)
    is_a_divisor = numerator and (
        _measure(numerator[1]) or re.search(r"^1$|\D2$|^(?:m?v|k?n|m?m)$", numerator[1])
    )
    goes_on = re.match(r"[)\]]*(?:\s*/|-?\d)", after)
    has_a_factor = re.search(r"(?:^|[(\[])\s*[-+\d.,]+\s*$", before)
    changes = map(_CHANGES_A_UNIT.search, (before, after))
    return any([is_a_divisor, goes_on, has_a_factor, *changes])


def _compact(spelling: str) -> str:
    """Reduce "(m/s^2)^2 per Hz" to "m/s22/hz"."""
    spelling = re.sub(r"[ _]per[ _]|_(?=k?hz$)", "/", spelling)
    spelling = re.sub(r"[ _]?(?:squared|sq)\b", "2", spelling)
    return re.sub(r"[\s()\[\]{}^*·⋅]|_?rms", "", spelling)


def _measure(spelling: str) -> Unit | None:
    """Read a unit of stress, acceleration or strain."""
    name = units.canonical(spelling).lower()
    for quantity, sizes in _SIZES.items():
        if name in sizes:
            return Unit(quantity, sizes[name] ** 2, is_root=True)
    return Unit(Quantity.STRAIN, 1e12, is_root=True) if name == "strain" else None


def _squared_measure(spelling: str) -> Unit | None:
    """Read the square of such a unit, as "g2", "gg" from "g*g", or "m2/s4"."""
    half = spelling[: len(spelling) // 2]
    roots = [spelling[:-1]] * spelling.endswith("2") + [half] * (spelling == 2 * half)
    roots += [re.sub(r"^(\w+)2/(\w+)4$", r"\1/\g<2>2", spelling)] * spelling.endswith("4")
    unit = next(filter(None, map(_measure, roots)), None)
    return unit and replace(unit, is_root=False)


def _density(spelling: str) -> Unit | None:
    spelling = re.sub(r"^(\w+2/s)3$", r"\g<1>4/hz", spelling)  # (m/s2)2/Hz is m2/s3
    spelling = re.sub(r"2s/rad$", "2/rad/s", spelling)
    for pattern in _SQUARED_DENSITY, *_ROOT_DENSITIES:
        if match := pattern.fullmatch(spelling):
            read = _squared_measure if pattern is _SQUARED_DENSITY else _measure
            if unit := read(match[1]):
                return replace(unit, size=unit.size / _HERTZ_PER_UNIT[match["band"] or "hz"])
    return None


def _gain(spelling: str) -> Unit | None:
    for slash in re.finditer("/", spelling):
        over, under = spelling[: slash.start()], spelling[slash.end() :]
        for output, drive in (
            (_measure(over), _measure(under)),
            (_squared_measure(over), _squared_measure(under)),
            (_squared_measure(over + "2"), _squared_measure(under)),  # from "(MPa/g)^2"
        ):
            if output and drive and drive.quantity is Quantity.ACCELERATION != output.quantity:
                return replace(output, size=output.size / drive.size)
    return None


def _or_in_decibels(spelling: str, read: Callable[[str], Unit | None]) -> Unit | None:
    """In "dB re 20 ug2/Hz" the 20 may or may not be squared, so that is not read."""
    if not (match := _DECIBELS.fullmatch(spelling)):
        return read(spelling)
    unit, reference = read(match[2]), float(match["reference"] or 1)
    if not unit or not reference or (reference != 1 and not unit.is_root):
        return None
    return Unit(unit.quantity, unit.size * reference**2, in_decibels=True)
