"""How hard each flight was, which needs no material."""

from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats
from wingwear.life import damage
from wingwear.spectra.session import Session


@dataclass(frozen=True)
class Severity:
    session: Session
    slope: float
    by_cell: Floats
    relative: Floats  # each flight's damage an hour, over the session's
    equivalent_range: float

    @classmethod
    def of(cls, session: Session, slope: float) -> "Severity":
        weights = damage.range_weights(session.scale, slope)
        sums, hours = session.arrays @ weights.ravel(), session.total_hours()
        expected = session.hours * sums.sum() / hours
        relative = np.divide(sums, expected, out=np.zeros(len(sums)), where=expected > 0)
        equivalent = damage.equivalent_range(sums.sum(), hours, slope)
        return cls(session, slope, session.summed * weights, relative, equivalent)
