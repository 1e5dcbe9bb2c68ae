"""The aircraft file: one TOML file that describes an aircraft to the ground and the monitor."""

import copy
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wingwear import text
from wingwear.errors import InputError, OptionError
from wingwear.files import AnyPath
from wingwear.files.toml import parse_toml, read_toml
from wingwear_spec import settings as spec
from wingwear_spec.record import Channel

if TYPE_CHECKING:
    from wingwear.aircraft.airframe import Airframe
    from wingwear.aircraft.part import Part
    from wingwear.materials.strain_life import Material

LOAD_KEYS = "min", "max", "lower_limit", "upper_limit", "gate"  # of a [channels] table
_READING_KEYS = "imu", "axis", "takeoff_speed"
_AIRFRAME_KEYS = "mass_kg", "wing", "usage", "inspections"
_GROUND_TABLES = "parts", "materials", *_AIRFRAME_KEYS  # which the monitor does not read
_KEY = re.compile(f"[0-9a-fA-F]{{{spec.KEY_DIGITS},}}")
_HIDDEN = "hidden"
_WITH_OPTIONS = ", with the options given"


@dataclass(frozen=True, repr=False)
class Aircraft:
    """An aircraft file: the settings for counting, the limits, and the parts.

    docs/aircraft-file.md describes the file. Its `name` and the names in `parts` can be read here.
    Any function that takes an aircraft takes the path of its file as well.

    >>> aircraft = ww.Aircraft.load("survey-1.toml")
    >>> aircraft.name, list(aircraft.parts)
    ('survey-1', ['spar'])
    """

    source: str
    document: dict[str, Any]  # the whole file
    tables: dict[str, Any]  # the part of it that the monitor takes
    settings: spec.Settings
    text: str = ""  # as it was written, but without any signing key
    path: Path | None = None
    folder: Path = Path()  # from which the file's own paths are taken

    @classmethod
    def from_tables(cls, document: dict[str, Any], source: str) -> "Aircraft":
        tables = {key: value for key, value in document.items() if key not in _GROUND_TABLES}
        _check_former_names(document, source)
        logged = _logged_channels(document)
        if logged:
            tables["channels"] = {n: t for n, t in document["channels"].items() if n not in logged}
        with _explained(source):
            aircraft = cls(source, document, tables, spec.parse(tables))
        for name, table in logged.items():
            loads = [abs(table[key]) for key in LOAD_KEYS if type(table.get(key)) in (int, float)]
            aircraft.channel(name, str(table.get("unit", "")), max(loads, default=1), table)
        return aircraft

    @property
    def logged_channels(self) -> list[str]:
        """The channels that no sensor feeds, which are read from logs instead."""
        return list(_logged_channels(self.document))

    def channel(self, name: str, unit: str, largest: float, table: dict[str, Any]) -> Channel:
        """Make a logged signal's channel, in the finest counts that hold loads up to `largest`."""
        largest = largest if 1e-20 < largest < 1e30 else 1
        decimals = math.floor(math.log10(spec.LARGEST_SCALE_COUNT / largest))
        rounded = {
            key: round(value, decimals)
            if key in LOAD_KEYS and type(value) in (int, float)
            else value
            for key, value in table.items()
            if key not in ("unit", "decimals", "sensors")
        }
        with _explained(self.source):
            return spec.parse_channel(rounded, name, unit, decimals)

    @classmethod
    def load(cls, path: AnyPath | None = None) -> "Aircraft":
        """Read an aircraft file. With no path, return an unnamed aircraft with default settings.

        >>> ww.Aircraft.load("survey-1.toml").name
        'survey-1'
        """
        if path is None:
            return cls.from_tables({}, "the default settings")
        path = Path(path)
        return replace(cls._of(*read_toml(path), str(path)), path=path, folder=path.parent)

    @classmethod
    def from_text(cls, content: str, source: str, folder: Path) -> "Aircraft":
        """Read the `text` of another, in which any signing key is hidden."""
        tables, content = parse_toml(content.encode(errors="replace"), source)
        monitor = tables.get("monitor")
        if isinstance(monitor, dict) and monitor.get("signing_key") == _HIDDEN:
            del monitor["signing_key"]
        return replace(cls._of(tables, content, source), folder=folder)

    @classmethod
    def _of(cls, tables: dict[str, Any], content: str, source: str) -> "Aircraft":
        aircraft = cls.from_tables(tables, source)
        is_escaped = aircraft.settings.signing_key.hex() not in content.lower()
        return replace(aircraft, text="" if is_escaped else without_keys(content))

    @property
    def is_described(self) -> bool:
        """Whether it is more than a name with the default settings."""
        return bool(self.path or self.text or self.document.keys() - {"name"})

    @property
    def name(self) -> str:
        return self.settings.aircraft

    def reads_otherwise_than(self, other: "Aircraft") -> list[str]:
        """Name the settings that differ, of those that cannot apply once a flight has been read."""
        ours, theirs = self.settings, other.settings
        return [key for key in _READING_KEYS if getattr(ours, key) != getattr(theirs, key)]

    @property
    def former_names(self) -> dict[str, str]:
        """Each name that it once had, with its name of today."""
        return dict.fromkeys(self.document.get("former_names", []), self.name)

    @cached_property
    def airframe(self) -> "Airframe":
        """Its mass, wing, usage and inspections. Like the parts, they are checked at first use."""
        from wingwear import schema
        from wingwear.aircraft.airframe import Airframe

        keys = {key: self.document[key] for key in _AIRFRAME_KEYS if key in self.document}
        return schema.check(Airframe, keys, self.source)

    @cached_property
    def parts(self) -> dict[str, "Part"]:
        """They are checked at their first use, since counting needs none of them."""
        from wingwear.aircraft.part_reading import read_part

        tables = self.document.get("parts", {})
        if not isinstance(tables, dict):
            raise InputError(f"{self.source}: parts must be tables, each headed [parts.NAME].")
        return {name: read_part(each, name, self) for name, each in tables.items()}

    @property
    def hosts(self) -> set[str]:
        """The names of the aircraft that its parts say they were fitted to."""
        fittings = (
            f
            for part in self._part_tables
            if isinstance(part.get("fitted"), list)
            for f in part["fitted"]
        )
        return {
            str(each["aircraft"])
            for each in fittings
            if isinstance(each, dict) and "aircraft" in each
        }

    @property
    def _part_tables(self) -> list[dict[str, Any]]:
        """The sections of its parts, before they are checked."""
        parts = self.document.get("parts")
        tables = parts.values() if isinstance(parts, dict) else []
        return [each for each in tables if isinstance(each, dict)]

    @property
    def files(self) -> list[Path]:
        """The aircraft file, and the files of tests that it names."""
        tests = [each.get("tests") for each in self._part_tables]
        names = [each.get("file") if isinstance(each, dict) else each for each in tests]
        return [
            *filter(None, [self.path]),
            *(self.folder / n for n in names if isinstance(n, str)),
        ]

    def parts_on(self, channel: str | None) -> list[str]:
        return [name for name, part in self.parts.items() if channel in (None, part.channel)]

    def part_name(self, name: str | None, channel: str | None = None) -> str | None:
        """Check a part's name. With none, choose the only part (on this channel), if any."""
        if name and name not in self.parts:
            hint = text.suggest(name, self.parts) if self.parts else "Give `aircraft=`."
            raise InputError(f"{self.source}: there is no part {name}. {hint}")
        if name and channel not in (None, self.parts[name].channel):
            raise OptionError(
                f"{name} is on the channel {self.parts[name].channel}. Leave out `channel=`."
            )
        names = [name] if name else self.parts_on(channel)
        if len(names) > 1:
            choices = text.some_of(names, 10)
            raise InputError(f"{self.source}: it has several parts. Give `part=`: {choices}.")
        return names[0] if names else None

    def optional_part(self, name: str | None) -> "Part | None":
        chosen = self.part_name(name)
        return None if chosen is None else self.parts[chosen]

    def required_part(self, name: str | None) -> tuple[str, "Part"]:
        if (chosen := self.part_name(name)) is None:
            raise InputError("no part is described. Give `aircraft=` a file that has one.")
        return chosen, self.parts[chosen]

    def part_in_flight(self, name: str | None) -> tuple[str, "Part"]:
        """Return a part for a method that knows the loads of flight alone."""
        name, part = self.required_part(name)
        if part.loaded_by != "flight":
            raise InputError(
                f"{self.source}: {name} is loaded by touchdowns, which only `life` and `report` "
                "count. Give another `part=`."
            )
        return name, part

    def material(self, name: str | None) -> "Material":
        """Return the `[materials]` section of this name, or the only one."""
        from wingwear import schema
        from wingwear.materials.strain_life import Material

        tables = self.document.get("materials")
        if not isinstance(tables, dict) or not tables:
            raise InputError(
                f"{self.source}: there is no [materials.NAME] table. Give `aircraft=` a file that "
                "has one."
            )
        if (name := name or (next(iter(tables)) if len(tables) == 1 else "")) not in tables:
            raise InputError(f"{self.source}: give `material=`. {text.suggest(name, tables)}")
        return schema.check(Material, tables[name], self.source, "materials", name)

    def unit_of(self, channel: str) -> str:
        """Return the unit of a channel, or nothing if only its logs can tell."""
        on_board = {each.name: each.unit for each in self.settings.channels}
        return on_board.get(channel) or str(self.channel_section(channel)[1].get("unit", ""))

    def other_unit(self, channel: str, unit: str) -> str:
        """Return the unit of a channel's limits and stresses, if that is not this one."""
        from wingwear.tables import units

        own = self.unit_of(self.channel_section(channel)[0])
        return own if own and unit and not units.are_one(own, unit) else ""

    def channel_section(self, signal: str) -> tuple[str, dict[str, Any]]:
        """Return the name and the keys of a signal's `[channels]` section, in any letter case."""
        tables = self.document.get("channels", {})
        if signal in tables:
            return signal, tables[signal]
        name = next((name for name in tables if name.casefold() == signal.casefold()), signal)
        return name, tables.get(name, {})

    def named(self, name: str) -> "Aircraft":
        """Return the same description for the aircraft of this name."""
        other = Aircraft.from_tables(self.document | {"name": name}, self.source)
        return replace(other, text=self.text, path=self.path, folder=self.folder)

    def __repr__(self) -> str:
        return f"<Aircraft {self.name or 'with no name'}, from {self.source}>"

    def changed(self, *path: str, **values: object) -> "Aircraft":
        """Return the aircraft with other values in one section. A None changes nothing."""
        values = {key: value for key, value in values.items() if value is not None}
        if not values:
            return self
        table = tables = copy.deepcopy(self.document)
        for key in path:
            table = table.setdefault(key, {})
        table.update(values)
        source = self.source.removesuffix(_WITH_OPTIONS) + _WITH_OPTIONS
        return replace(Aircraft.from_tables(tables, source), path=self.path, folder=self.folder)


AnyAircraft = Aircraft | AnyPath | None


def without_keys(content: str) -> str:
    """Hide whatever may be a signing key, such as an earlier one in a comment."""
    return _KEY.sub(_HIDDEN, content)


def as_aircraft(given: AnyAircraft) -> Aircraft:
    return given if isinstance(given, Aircraft) else Aircraft.load(given)


def _check_former_names(document: dict[str, Any], source: str) -> None:
    names = document.get("former_names", [])
    if not (isinstance(names, list) and all(isinstance(name, str) and name for name in names)):
        raise InputError(f'{source}: former_names must be a list of names, such as ["prototype"].')
    if names and not document.get("name"):
        raise InputError(f"{source}: it has former_names, so it needs its name of today as well.")


def _logged_channels(document: dict[str, Any]) -> dict[str, dict[str, Any]]:
    channels, sensors = document.get("channels"), document.get("sensors")
    return {
        name: table
        for name, table in (channels.items() if isinstance(channels, dict) else [])
        if name != "nz" and isinstance(table, dict) and "sensors" not in table
        if not (isinstance(sensors, dict) and name in sensors)
    }


@contextmanager
def _explained(source: str) -> Iterator[None]:
    try:
        yield
    except spec.SettingsError as error:
        message, *unknown = error.args
        if unknown and "channels" in unknown[1]:
            unknown[1] = [*unknown[1], *_GROUND_TABLES]
        hint = f" {text.suggest(*unknown)}" if unknown else ""
        raise InputError(f"{source}: {message}.{hint}") from None
