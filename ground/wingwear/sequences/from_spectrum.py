"""A sequence for so many hours of a session's spectrum, and its recount."""

from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Bytes, Integers
from wingwear.rainflow import cycles
from wingwear.rainflow.views import Array
from wingwear.sequences import exact, markov
from wingwear.spectra.merging import Spectrum
from wingwear.spectra.session import Session


@dataclass(frozen=True)
class Built:
    levels: Bytes
    hours: float
    target: Array
    recount: Integers
    rounding: float
    joining: int


METHODS = "exact", "markov"


def from_spectrum(spectrum: Spectrum, hours: float | None, seed: int, method: str) -> Built:
    session, target = spectrum.session, spectrum.hca
    if hours or spectrum.per_hour:
        session.total_hours()  # which refuses flights with no times
        target = np.asarray(target * ((hours or spectrum.hours) / spectrum.array_hours))
    random = np.random.default_rng(seed)
    if method == "markov":
        rebuilt = markov.rebuild(target, random)
    else:
        rebuilt = exact.rebuild(target, random, _residue(session, target))
    recount = cycles.array_of([rebuilt.levels.tobytes()])
    return Built(
        rebuilt.levels, hours or spectrum.hours, target, recount, rebuilt.rounding, rebuilt.joining
    )


def _residue(session: Session, target: Array) -> tuple[int, ...]:
    """Return the flights' residue if the target equals it plus whole cycles, or else nothing."""
    runs = [
        run
        for record in session.records
        for run in (session.ground, record.tally.residue, session.ground)
    ]
    _, residue = cycles.link(runs)
    rest = target - cycles.array_of([bytes(residue)])
    fits = len(residue) > 1 and rest.min() >= 0 and np.array_equal(rest, np.round(rest.T))
    outside = np.ones(len(rest), bool)
    outside[min(residue, default=1) - 1 : max(residue, default=0)] = False
    return residue if fits and not rest[outside].any() else ()
