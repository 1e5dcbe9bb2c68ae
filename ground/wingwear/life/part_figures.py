"""A part's figures, as a program gets them and as people read them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from wingwear import text
from wingwear.aircraft.kinds import FLIGHT_LOADS_HZ
from wingwear.aircraft.part import Part
from wingwear.life import interval
from wingwear.life.life_range import LifeRange
from wingwear.life.part_life import SPECTRA, Life, hours_to_do
from wingwear.life.part_notes import EXAMPLE, unmeasured_text
from wingwear.life.sensitivity import Sensitivity
from wingwear.materials import handbook
from wingwear.materials.design_curves import ON_MINERS_SUM
from wingwear.results import Block, as_json

NEARLY_SPENT = 0.8


@dataclass(frozen=True)
class PartLife:
    """Only the life used and the hours left include the part's scatter factor and Miner limit."""

    hours: float
    flights: int  # that were measured
    damage: float  # Miner's sum
    damage_bounds: list[float]
    life_hours: dict[str, float | None]  # under the spectra agg, wenv and env
    life_used: float
    hours_left: dict[str, float | None]
    hours_left_interval: list[float | None] | None
    plan_by: str
    extrapolated_spectrum: dict[str, float | None] | None

    @classmethod
    def of(cls, life: Life) -> "PartLife":
        return cls(
            hours=life.hours,
            flights=sum(flight.header.flights for flight in life.flights),
            damage=life.damage,
            damage_bounds=list(life.bounds),
            life_hours=as_json({kind: life.life_hours(kind) for kind in SPECTRA}),
            life_used=life.used,
            hours_left=as_json({kind: life.hours_left(kind) for kind in SPECTRA}),
            hours_left_interval=as_json(life.hours_left_interval),
            plan_by=life.plan_by,
            extrapolated_spectrum=as_json(_under_the_extrapolated_spectrum(life)),
        )


def _under_the_extrapolated_spectrum(life: Life) -> dict[str, float] | None:
    if not (found := life.extrapolated):
        return None
    return {
        "life_hours": life.life_hours("extrapolated"),
        "hours_left": life.hours_left("extrapolated"),
        "stands_for_hours": found.hours,
        "lowest": found.lowest,
        "highest": found.highest,
    }


def part_json(
    life: Life, sensitivity: Sensitivity | None, spread: LifeRange | None
) -> dict[str, Any]:
    part, rates = life.part, life.rate_interval
    beyond = life.measured.extrapolated if life.measured else 0
    return asdict(PartLife.of(life)) | {
        "damage_32_levels": life.damage_32_levels,
        "life_used_interval": life.used_interval,
        "life_hours_interval": rates and [hours_to_do(1, each) for each in rates[::-1]],
        "extrapolated_share": min(round(beyond / (life.measured_damage or 1), 12), 1.0),
        "scatter_factor": part.scatter_factor,
        "miner_limit": part.sum_at_failure,
        "material": part.material
        and {"name": part.material, "kt": part.kt, "source": _origin(part)},
        "stress_per_unit": part.stress_per_unit,
        "stress_working": list(part.derivation.steps) if part.derivation else [],
        "life_range": spread and spread.to_json(),
        "example_numbers": part.has_example_numbers,
        "retired": part.retired,
        "reliability": part.strength and part.strength.to_json(),
        "predicted": {
            "flights": len(life.predictions),
            "hours": sum(each.hours for each in life.predictions),
            "damage": life.predicted_damage,
        },
        "unmeasured": {
            "hours": sum(life.unmeasured_hours.values()),
            "hours_by_cause": life.unmeasured_hours,
            "damage_an_hour": life.cautious_rate,
            "damage": life.unmeasured_damage,
        },
        "rests_on": [each._asdict() for each in sensitivity.changes] if sensitivity else [],
        "share_above_5_hz": sensitivity and sensitivity.vibration_share,
    }


def _origin(part: Part) -> str:
    return handbook.named(part.material).origin(part.kt or 1)


class PartText:
    """Each figure is rounded to what its interval supports."""

    def __init__(
        self, life: Life, sensitivity: Sensitivity | None, spread: LifeRange | None
    ) -> None:
        self.life, self._sensitivity, self._spread = life, sensitivity, spread
        factor = life.part.life_factor
        self._used = life.used_interval or (factor * life.bounds[0], factor * life.bounds[1])
        self._hours_digits = self._digits(life.rate_interval) if life.rate_interval else 1

    def _digits(self, interval: tuple[float, float]) -> int:
        """A stress or a material that is known only roughly supports two digits at most."""
        return min(text.digits_within(*interval), 2 if self._spread else 3)

    @property
    def used(self) -> str:
        """Near the end of the life, a single digit could round across it."""
        digits = max(self._digits(self._used), 2 if self.life.used > 0.5 else 1)
        return text.life_share(self.life.used, digits)

    @property
    def used_interval(self) -> str:
        digits = max(self._digits(self._used), 2)
        low, high = (text.figure(100 * each, digits) for each in self._used)
        if self._used[1] > text.MANY_LIVES:
            many = text.life_share(self._used[1])
            return many if self._used[0] > text.MANY_LIVES else f"{low} to {many}"
        return f"{high} %" if low == high else f"{low} to {high} %"

    def hours_left(self, kind: str) -> str:
        if self.life.part.retired:
            return "retired"
        return text.figure(text.rounded_down(self.life.hours_left(kind), self._hours_digits))

    @property
    def hours_left_interval(self) -> str:
        if self.life.part.retired or not (ends := self.life.hours_left_interval):
            return "not known"
        digits = self._hours_digits
        return f"{text.small(text.rounded_down(ends[0], digits))} to {text.figure(ends[1], digits)}"

    def advice(self) -> Iterator[str]:
        life, kind = self.life, self.life.plan_by
        if life.part.retired or not life.rates["agg"] or life.used >= 1:
            return
        yield f"Plan by {SPECTRA[kind]}, which leaves {self.hours_left(kind)} h."
        if found := life.extrapolated:
            yield (
                f"Extrapolated to {text.figure(found.hours, 2)} h of such flying, with loads from "
                f"{text.figure(found.lowest)} to {text.figure(found.highest)}, "
                "the spectrum leaves "
                f"{self.hours_left('extrapolated')} h."
            )
        if not (ends := life.hours_left_interval):
            flights = f"{interval.FEWEST_FLIGHTS} measured flights that do damage"
            yield f"No upper bound on its damage an hour can be given yet: that takes {flights}."
        elif ends[0] < life.hours_left(kind):
            yield "Its flights differ so much that even this may be too long: see the interval."

    def basis(self) -> Iterator[str]:
        """Say what its figures rest on, where that is more than measured loads and a curve."""
        life, part = self.life, self.life.part
        yield from _on_the_part(part)
        if part.strength:
            yield f"On the working curve, for a {part.strength}; loads are taken as known."
        if life.predictions:
            share = text.percent(life.predicted_damage * part.life_factor)
            flights = text.plural(len(life.predictions), "flight")
            yield f"{share} of its safe life is PREDICTED, for {flights} with no gauge."
        if part.earlier_hours and part.earlier_damage is None:
            yield f"Its {part.earlier_hours:,g} earlier hours are taken at the average rate."
        if unmeasured := unmeasured_text(life):
            yield f"{unmeasured}."

    def life_range(self) -> list[Block]:
        return list(self._spread.blocks()) if self._spread else []

    def changes(self) -> list[list[str]]:
        """Return a row for each thing that the life rests on, with what its change would do."""
        if not self._sensitivity:
            return []
        rows = [
            [f"with {each.what}", _times(each.damage_ratio)] for each in self._sensitivity.changes
        ]
        if (share := self._sensitivity.vibration_share) is not None:
            rows.append(
                [f"from above {FLIGHT_LOADS_HZ} Hz", f"{text.whole_percent(share)} of the damage"]
            )
        return rows


def _times(ratio: float) -> str:
    if ratio > 1e6:
        return "over a million times the damage"
    times = text.figure(ratio, 2)
    return "about the same damage" if times == "1" else f"{times} times the damage"


def _on_the_part(part: Part) -> Iterator[str]:
    if part.has_example_numbers:
        yield f"These figures mean nothing yet: {EXAMPLE}."
    if part.material:
        yield f"Its curve is that of {part.material} by {_origin(part)}."
    if part.derivation:
        yield " ".join(part.derivation.steps)
    if part.derivation and part.derivation.is_upper_bound:
        yield (
            "Most parts are stronger than that, and so last far longer. A measured stress or "
            "the spar's section would tell how much."
        )
    if part.sum_at_failure < 1:
        why = "" if part.miner_limit else f", since {ON_MINERS_SUM}"
        yield f"It is taken to fail at a Miner's sum of {part.sum_at_failure:g}{why}."
    if part.loaded_by != "flight":
        yield "Each landing counts as one cycle, to its highest load."
