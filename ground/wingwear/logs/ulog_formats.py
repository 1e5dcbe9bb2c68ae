"""How a ULog describes its own values: the formats of its topics, and keys with their types.

Each function raises ValueError or struct.error for a payload that is damaged.
"""

import re
import struct
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

# Both `struct` and numpy know these codes.
_TYPES = {
    "int8_t": "<b", "int16_t": "<h", "int32_t": "<i", "int64_t": "<q",
    "uint8_t": "<B", "uint16_t": "<H", "uint32_t": "<I", "uint64_t": "<Q",
    "float": "<f", "double": "<d", "bool": "<b", "char": "<b",
}  # fmt: skip
_FIELD = re.compile(r"([^ \[]*)(?:\[(\d+)\])? ([^ ]*).*", re.DOTALL)  # such as "float[3] xyz"
_MOST_FIELDS = 0xFFFF  # no message has more bytes
_DEEPEST = 16  # formats within formats; one that holds itself would go on for ever


def text_of(payload: bytes) -> str:
    return payload.decode("utf-8", "ignore")


def keyed(payload: bytes) -> tuple[str, Any]:
    """Return the name and the value of a parameter, or of a piece of information."""
    if not payload:
        raise ValueError("it has no key")
    key_end = 1 + payload[0]
    kind, _, name = text_of(payload[1:key_end]).partition(" ")
    value = payload[key_end:]
    if not name:
        raise ValueError("its key has no name")
    if code := _TYPES.get(kind):
        return name, struct.unpack(code, value)[0]
    return name, text_of(value) if kind.startswith("char[") else value


def format_of(payload: bytes) -> tuple[str, str]:
    """Return a format's name, and the text that lists its fields."""
    name, fields, *_ = text_of(payload).split(":")
    return name, fields


def row_of(topic: str, formats: Mapping[str, str]) -> np.dtype[np.void]:
    """Each number has a field of its own, with a name such as xyz[2] or receiver.fix_type."""
    fields = list(islice(_flattened(topic, formats), _MOST_FIELDS))
    while fields and fields[-1][0].startswith("_padding"):  # the logger leaves these out
        fields.pop()
    return np.dtype(fields)


def _flattened(
    name: str, formats: Mapping[str, str], prefix: str = "", depth: int = 0
) -> Iterator[tuple[str, str]]:
    fields = [field for field in formats.get(name, "").split(";") if field]
    if not fields or depth > _DEEPEST:
        raise ValueError(f"{name} has no sound format")
    for field in fields:
        if not (match := _FIELD.fullmatch(field)):
            raise ValueError(f"{field} is no field")
        kind, length, label = match[1], int(match[2] or 0), prefix + match[3]
        for each in (f"{label}[{at}]" for at in range(length)) if length else [label]:
            if kind in _TYPES:
                yield each, _TYPES[kind]
            else:
                yield from _flattened(kind, formats, f"{each}.", depth + 1)
