"""wingwear, an open fatigue meter for drones and light aircraft.

The names in `__all__` are the public library. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wingwear.errors import InputError

if TYPE_CHECKING:
    from wingwear.rainflow.counter import count
    from wingwear.rainflow.cycles import Cycles
    from wingwear.rainflow.scale import Scale

__all__ = ["Cycles", "InputError", "Scale", "count"]

# Imported on first use, so that the command starts without numpy and numba.
_HOMES = {"Cycles": "rainflow.cycles", "Scale": "rainflow.scale", "count": "rainflow.counter"}


def __getattr__(name: str) -> object:
    if name in ("reliability", "vibration"):  # each has public names of its own
        return import_module(f"wingwear.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'wingwear' has no attribute {name!r}")
    return getattr(import_module(f"wingwear.{_HOMES[name]}"), name)
