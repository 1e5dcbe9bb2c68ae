"""Checks of the options that public functions take. Each raises OptionError."""

import math
import numbers
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from wingwear import text
from wingwear.errors import OptionError


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> None:
    """The option must be a finite number from `low` to `high`. None means that it was not given."""
    if value is None or (_is_finite(value) and low <= value <= high):  # type: ignore[operator]
        return
    span = f" from {low:g} to {high:g}" if high < math.inf else f" of {low:g} or more"
    wanted = "a finite number" if low == -math.inf else f"a number{span}"
    raise OptionError(f"`{name}=` must be {wanted}, not {value!r}.")


def positive(**values: object) -> None:
    for name, value in values.items():
        if value is not None and not (_is_finite(value) and value > 0):  # type: ignore[operator]
            raise OptionError(f"`{name}=` must be a number above 0, not {value!r}.")


def whole(name: str, value: object, low: int, high: float = math.inf) -> None:
    if value is not None and not isinstance(value, numbers.Integral):
        raise OptionError(f"`{name}=` must be a whole number, not {value!r}.")
    number(name, value, low, high)


def choice(name: str, value: object, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise OptionError(f"`{name}=` cannot be {value!r}. {text.suggest(str(value), choices)}")


def column(name: str, value: object) -> str | None:
    """Return a column's name, or its number as text."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) > 0:
        return str(value)
    raise OptionError(f"`{name}=` must be a column's name, or its number from 1, not {value!r}.")


def columns(name: str, values: object) -> list[str]:
    """Return the names of one column or of several."""
    several = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return [str(found) for each in several if (found := column(name, each))]


def so_many(name: str, values: object, count: int) -> tuple[float, ...] | None:
    """Return a fixed count of numbers, from a list, an array or the like."""
    if values is None:
        return None
    found: list[Any] = list(values) if isinstance(values, Iterable) else [values]
    if found and (len(found) != count or not all(isinstance(v, numbers.Real) for v in found)):
        raise OptionError(f"`{name}=` must be {count} numbers, not {values!r}.")
    return tuple(map(float, found)) or None


def path(name: str, value: object) -> Path:
    """Refuse a table, an array or a result, where the path of a file is needed."""
    if isinstance(value, str | os.PathLike):
        return Path(value)
    how = "its `to_csv(path)`" if hasattr(value, "to_csv") else "a heading for each column"
    raise OptionError(
        f"`{name}=` must be the path of a file, not a value of type {type(value).__name__}. "
        f"Write it to a file first, with {how}, and give that path."
    )


def not_given(reason: str, **values: object) -> None:
    """Refuse options that would be ignored. `reason` goes on from "has no effect"."""
    for name, value in values.items():
        if value is not None:
            raise OptionError(f"`{name}=` has no effect {reason}. Leave it out.")


def _is_finite(value: object) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)
