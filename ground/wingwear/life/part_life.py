"""The life of a part: what the flights have used, and what is left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.fleet.predicted import Prediction
from wingwear.life import damage
from wingwear.spectra import spectrum
from wingwear.spectra.session import Session


@dataclass(frozen=True)
class Predicted:
    """What a virtual gauge gives for a part's flights without its channel."""

    part: Part
    predictions: list[Prediction]

    @property
    def damage(self) -> float:
        return sum(each.damage for each in self.predictions)

    @property
    def hours(self) -> float:
        return sum(each.hours for each in self.predictions)

    # The rest is for a part that has no measured flight, and so no Life.

    @property
    def rate(self) -> float:
        return self.damage / self.hours

    @property
    def whole_damage(self) -> float:
        return self.damage + _earlier(self.part, self.rate)

    @property
    def used(self) -> float:
        return self.whole_damage * self.part.scatter_factor

    @property
    def hours_left(self) -> float:
        return _hours_left(self.part, self.whole_damage, self.rate)


@dataclass(frozen=True)
class Life:
    """Damage and lives are before the scatter factor; `used` and `hours_left` are after it."""

    part: Part
    session: Session
    by_flight: Floats
    by_cell: Floats
    earlier: float  # the damage that it started with
    rates: dict[str, float]  # damage an hour under each spectrum
    bounds: tuple[float, float]  # on the flights' damage, from the 32 levels
    rate_interval: tuple[float, float] | None  # at 90 %, on the aggregate's rate
    extrapolated_share: float  # of the damage, from cells beyond the S-N data
    envelope_setter: tuple[int, float]
    predicted: Predicted

    @classmethod
    def of(
        cls,
        part: Part,
        session: Session,
        shortest_hours: float = 0,
        predictions: Sequence[Prediction] = (),
    ) -> "Life":
        n_array = part.n_array(session.scale)
        weights = damage.per_half_cycle(n_array)
        by_flight = session.arrays @ weights.ravel()
        hca = session.linked if session.ground else session.summed
        by_cell = hca * weights
        # Linking finds cycles between flights, which the spectra of single flights lack.
        linking = (by_cell.sum() - by_flight.sum()) / session.total_hours() if session.ground else 0
        spectra = (
            spectrum.aggregate(session),
            spectrum.weighted_envelope(session, shortest_hours),
            spectrum.envelope(session, shortest_hours),
        )
        rates = {each.kind: damage.miner(each.hca, n_array) + float(linking) for each in spectra}
        extrapolated = by_cell[part.extrapolated_cells(session.scale)].sum()
        return cls(
            part,
            session,
            by_flight + linking * session.hours,
            by_cell,
            _earlier(part, rates["agg"]),
            rates,
            damage.level_bounds(part, session, hca),
            damage.rate_interval(by_flight + linking * session.hours, session.hours),
            float(extrapolated / by_cell.sum()) if by_cell.any() else 0.0,
            spectrum.envelope_setter(session, weights, shortest_hours),
            Predicted(part, list(predictions)),
        )

    @property
    def unmeasured(self) -> float:
        return self.earlier + self.predicted.damage

    @property
    def damage(self) -> float:
        return float(self.by_cell.sum()) + self.unmeasured

    @property
    def hours(self) -> float:
        return self.session.total_hours() + self.part.earlier_hours + self.predicted.hours

    @property
    def used(self) -> float:
        """The share of its safe life."""
        return self.damage * self.part.scatter_factor

    @property
    def used_bounds(self) -> tuple[float, float]:
        low, high = ((self.unmeasured + bound) * self.part.scatter_factor for bound in self.bounds)
        return low, high

    def life_hours(self, kind: str) -> float:
        return hours_to_do(1, self.rates[kind])

    def hours_left(self, kind: str) -> float:
        return self.hours_left_at(self.rates[kind])

    def hours_left_at(self, rate: float) -> float:
        return _hours_left(self.part, self.damage, rate)


def _earlier(part: Part, rate: float) -> float:
    return part.earlier_hours * rate if part.earlier_damage is None else part.earlier_damage


def _hours_left(part: Part, damage: float, rate: float) -> float:
    return hours_to_do(max(1 / part.scatter_factor - damage, 0), rate)


def hours_to_do(amount: float, rate: float) -> float:
    return amount / rate if rate > 0 else np.inf if amount else 0.0
