"""The aircraft file: one TOML file that describes an aircraft to the ground and the monitor."""

import copy
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wingwear import text
from wingwear.errors import InputError
from wingwear_spec import settings as spec

_LARGEST_FILE = 1 << 20


@dataclass(frozen=True)
class Aircraft:
    source: str
    tables: dict[str, Any]  # as the monitor takes them
    settings: spec.Settings

    @classmethod
    def from_tables(cls, tables: dict[str, Any], source: str) -> "Aircraft":
        try:
            return cls(source, tables, spec.parse(tables))
        except spec.SettingsError as error:
            message, *unknown = error.args
            hint = f" {text.suggest(*unknown)}" if unknown else ""
            raise InputError(f"{source}: {message}.{hint}") from None

    @classmethod
    def load(cls, path: Path | None) -> "Aircraft":
        """With no file, an unnamed aircraft with the default settings."""
        if path is None:
            return cls.from_tables({}, "the default settings")
        with path.open("rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise InputError(f"{path}: it is over 1 MB, so it is no aircraft file. Check the path.")
        try:
            content = data.decode(text.encoding_of(data))
            tables = tomllib.loads(content.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(
                f"{path}: it is not valid TOML: {error}. Write each line as key = value, with "
                "text in straight quotes and a point in decimals."
            ) from None
        return cls.from_tables(tables, str(path))

    def changed(self, *path: str, **values: object) -> "Aircraft":
        """The same aircraft with other values in one table. A value of None changes nothing."""
        values = {key: value for key, value in values.items() if value is not None}
        if not values:
            return self
        table = tables = copy.deepcopy(self.tables)
        for key in path:
            table = table.setdefault(key, {})
        table.update(values)
        return Aircraft.from_tables(tables, f"{self.source}, with the options given")
