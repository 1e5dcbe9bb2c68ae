"""Describes the crack that is to grow, from a part, its aircraft's limits and the options."""

import numpy as np

from wingwear import checks, schema
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.crack import Crack
from wingwear.aircraft.part import Part
from wingwear.errors import OptionError


def described_crack(
    aircraft: Aircraft,
    part: Part | None,
    *,
    paris: tuple[float, ...] | None,
    initial: float | None,
    final: float | None,
    limit_stress: float | None = None,
) -> Crack | None:
    """Return the part's crack, with whatever the options overrule."""
    checks.positive(initial=initial, final=final, limit_stress=limit_stress)
    keys = part.crack.model_dump(exclude_none=True) if part and part.crack else {}
    if paris:
        if not (keys or (initial and final)):
            raise OptionError("`paris=` needs `initial=` and `final=`.")
        law = {"model": "paris", "units": "m, MPa sqrt(m)", "c": paris[0], "n": paris[1]}
        if part and part.crack and part.crack.law.toughness:
            law["toughness"] = part.crack.law.toughness * part.crack.law.k_unit
        keys["law"] = law
    if not keys:
        checks.not_given("unless a crack is described", initial=initial, final=final)
        return None
    given = {"initial_mm": initial, "final_mm": final, "limit_stress": limit_stress}
    keys |= {key: value for key, value in given.items() if value}
    if part:
        keys.setdefault("limit_stress", _limit_stress(aircraft, part))
        if "willenborg" not in keys:
            keys.setdefault("yield_strength", part.static.yield_strength)
    return schema.check(Crack, keys, "the crack", units_are_known=bool(paris))


def _limit_stress(aircraft: Aircraft, part: Part) -> float | None:
    """Return the highest tension that the limits of its channel allow the part, if it is known."""
    limits = aircraft.channel_section(part.channel)[1]
    in_flight = limits.get("upper_limit" if part.stress_per_unit > 0 else "lower_limit")
    on_landing = limits.get("touchdown_limit", limits.get("upper_limit"))
    loads = {"flight": [in_flight], "touchdowns": [on_landing], "both": [in_flight, on_landing]}
    felt = loads[part.loaded_by]
    if None in felt:
        return None
    stress = float(part.stress(np.array(felt)).max())
    return stress if stress > 0 else None
