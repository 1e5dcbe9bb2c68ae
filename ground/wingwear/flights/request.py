"""How sources are to be read: the aircraft file's settings, with the options on top."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from operator import methodcaller

from wingwear.aircraft.aircraft import Aircraft
from wingwear.flights import options as reading
from wingwear.flights.options import Options
from wingwear.logs.log import Log
from wingwear.logs.selection import Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace

_CHANNEL_KEYS = {"min": "min", "max": "max", "lowpass": "lowpass_hz", "gate": "gate"}
_NUMBERS = "offset", "rate", "gain", "start", "end"
_DEFAULTS = {"imu": 1, "system_id": 0}  # giving these asks for nothing that a file could lack


@dataclass(frozen=True)
class Request:
    aircraft: Aircraft
    whole: bool = False
    selection: Selection = field(default_factory=Selection)
    overrides: dict[str, float] = field(default_factory=dict)  # keys of the counted channel
    must_apply: frozenset[str] = frozenset()  # the options that must have an effect on some file
    counted: Callable[[Log], Trace] = methodcaller("trace")  # picks the signal that is counted

    @classmethod
    def of(cls, aircraft: Aircraft, options: Options) -> "Request":
        """An option overrules the aircraft file. Numbers become floats, as receipts have them."""
        given = reading.given(options)
        told = {each.name: given[each.name] for each in fields(Selection) if each.name in given}
        told |= {name: float(told[name]) for name in _NUMBERS if name in told}
        told["imu"] = int(told.get("imu") or aircraft.settings.imu)
        told["system_id"] = int(told.get("system_id") or aircraft.settings.system_id)
        told["axis"] = aircraft.settings.axis or None
        asked = (name for name, value in given.items() if value != _DEFAULTS.get(name, ""))
        return cls(
            aircraft=aircraft,
            whole="whole" in given,
            selection=Selection(**told),
            overrides={key: float(given[n]) for n, key in _CHANNEL_KEYS.items() if n in given},
            must_apply=reading.FOR_A_FILE.intersection(asked),
        )

    def counting_raw(self, column: str) -> "Request":
        """Return a request that counts this signal, and never takes it for the load factor."""
        return replace(self, selection=replace(self.selection, column=column, raw=True))

    def aircraft_for(self, trace: Trace) -> Aircraft:
        """Return the aircraft with the options applied to nz, and any take-off speed that the
        format suggests.
        """
        aircraft = self.aircraft
        if "takeoff_speed" not in aircraft.tables.get("flight", {}):
            aircraft = aircraft.changed("flight", takeoff_speed=trace.takeoff_speed)
        if trace.name == LOAD_FACTOR:
            aircraft = aircraft.changed("channels", LOAD_FACTOR, **self.overrides)
        return aircraft
