"""Checks of the options that public functions take. Each raises OptionError."""

import math
import numbers
from collections.abc import Collection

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


def not_given(reason: str, **values: object) -> None:
    """Refuse options that would be ignored. `reason` goes on from "has no effect"."""
    for name, value in values.items():
        if value is not None:
            raise OptionError(f"`{name}=` has no effect {reason}. Leave it out.")


def _is_finite(value: object) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)
