"""The aircraft file: one TOML file that describes an aircraft to the ground and the monitor."""

import copy
import math
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wingwear import text
from wingwear.errors import InputError
from wingwear_spec import settings as spec
from wingwear_spec.record import Channel

LOAD_KEYS = "min", "max", "lower_limit", "upper_limit", "gate"  # of a [channels] table
_GROUND_TABLES = "parts", "materials"  # which the monitor does not read
_WITH_OPTIONS = ", with the options given"
_LARGEST_FILE = 1 << 20


@dataclass(frozen=True)
class Aircraft:
    source: str
    document: dict[str, Any]  # the whole file
    tables: dict[str, Any]  # the part of it that the monitor takes
    settings: spec.Settings
    text: str = ""  # as it was written
    folder: Path = Path()  # where the files that it names are

    @classmethod
    def from_tables(cls, document: dict[str, Any], source: str) -> "Aircraft":
        tables = {key: value for key, value in document.items() if key not in _GROUND_TABLES}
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
        """Those that no sensor feeds, and that are read from logs instead."""
        return list(_logged_channels(self.document))

    def channel(self, name: str, unit: str, largest: float, table: dict[str, Any]) -> Channel:
        """The channel of a logged signal, in the finest counts that hold loads up to `largest`."""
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
    def load(cls, path: Path | None) -> "Aircraft":
        """With no file, an unnamed aircraft with the default settings."""
        if path is None:
            return cls.from_tables({}, "the default settings")
        tables, content = read_toml(path)
        return replace(cls.from_tables(tables, str(path)), text=content, folder=path.parent)

    def changed(self, *path: str, **values: object) -> "Aircraft":
        """The same aircraft with other values in one table. A value of None changes nothing."""
        values = {key: value for key, value in values.items() if value is not None}
        if not values:
            return self
        table = tables = copy.deepcopy(self.document)
        for key in path:
            table = table.setdefault(key, {})
        table.update(values)
        source = self.source.removesuffix(_WITH_OPTIONS) + _WITH_OPTIONS
        return replace(Aircraft.from_tables(tables, source), folder=self.folder)


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """A file's tables, and its text."""
    with path.open("rb") as stream:
        data = stream.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{path}: it is over 1 MB, so it is not one of ours. Check the path.")
    encoding = text.encoding_of(data)
    try:
        content = data.decode(encoding).replace("\u00a0", " ")
        tables = tomllib.loads(content.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path}: it is not valid TOML: {error}. Write each line as key = value, with "
            "text in straight quotes and a point in decimals."
        ) from None
    if encoding == "cp1252" and re.search("[^\0-\x7f]{3}|Ã", str(tables)):
        raise InputError(f"{path}: its names are in an unknown code page. Save it as UTF-8.")
    return tables, content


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
