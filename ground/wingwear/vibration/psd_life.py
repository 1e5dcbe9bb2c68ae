"""`spectral_life`: a part's life from the PSD of its stress."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wingwear import checks, text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.life.part_life import hours_to_do
from wingwear.logs import finding
from wingwear.logs.selection import Selection
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.vibration import spectral


@result
class SpectralLife(Result):
    rms: float  # MPa
    irregularity: float
    life_hours: dict[str, float]  # by method
    scatter_factor: float

    def _figures(self) -> dict[str, Any]:
        return {"rms": self.rms, "irregularity": self.irregularity, "life_hours": self.life_hours}

    def _summary(self) -> Iterator[Block]:
        rows = [
            [method, text.figure(hours), text.figure(hours / self.scatter_factor)]
            for method, hours in self.life_hours.items()
        ]
        stress = f"{text.figure(self.rms)} MPa rms, irregularity {self.irregularity:.2f}"
        yield from (f"{stress}; taken as stationary and Gaussian.", "")
        yield TextTable([["method", "life, h", "safe life, h"], *rows], "<>")


def spectral_life(
    file: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    part: str | None = None,
    response: AnyPath | None = None,
    mean: float = 0.0,
) -> SpectralLife:
    """Give a part's life under a stationary Gaussian stress. This is `wingwear spectral-life`.

    `file` is a table of two columns: Hz, and MPa2/Hz. With `response`, a table of Hz and MPa for
    each g, its second column is in g2/Hz instead. `mean` is the steady stress in MPa.

    Returns the `rms` stress in MPa, and `life_hours` before the scatter factor, by the methods
    "narrow-band" (Miles 1954), "lalanne", "dirlik" (1985) and "tovo-benasciutti" (2005).

    >>> life = ww.vibration.spectral_life("psd.csv", "survey-1.toml")
    >>> life.life_hours["narrow-band"] < life.life_hours["dirlik"]
    True
    """
    checks.number("mean", mean)
    _, chosen = as_aircraft(aircraft).required_part(part)
    moments = spectral.Moments.of(
        *_stress_psd(Path(file), None if response is None else Path(response))
    )

    def per_cycle(amplitudes: Floats) -> Floats:
        return 1 / chosen.cycles_to_failure(mean + amplitudes, mean - amplitudes)

    lives = {
        method: hours_to_do(1, 3600 * float(spectral.damage_rate(moments, method, per_cycle)))
        for method in spectral.METHODS
    }
    rms, irregularity = float(np.sqrt(moments.m0[0])), float(moments.irregularity[0])
    return SpectralLife(rms, irregularity, lives, chosen.scatter_factor)


def _stress_psd(file: Path, response: Path | None) -> tuple[Floats, Floats]:
    psd = spectral.Psd(*_read_curve(file))
    if not response:
        return psd.finely()
    tabulated, gains = _read_curve(response)
    if tabulated[0] > psd.hertz[0] or tabulated[-1] < psd.hertz[-1]:
        raise InputError(
            f"{response}: it must cover the PSD's {psd.hertz[0]:g} to {psd.hertz[-1]:g} Hz. Extend "
            "it, or cut the PSD."
        )
    hertz, density = psd.finely(tabulated)
    return hertz, density * np.interp(hertz, tabulated, gains) ** 2


def _read_curve(path: Path) -> tuple[Floats, Floats]:
    with finding.opened(path, Selection(rate=1.0)) as log:  # so that no column is taken for times
        hertz, values = (log.column(number).series()[1] for number in "12")
    is_rising = len(hertz) > 1 and hertz[0] >= 0 and (hertz[1:] > hertz[:-1]).all()
    is_finite = np.isfinite([hertz, values]).all()
    if not (is_rising and is_finite and (values >= 0).all() and values.any()):
        raise InputError(
            f"{path}: it needs rising frequencies in its first column, and numbers of 0 or more "
            "in its second."
        )
    return hertz, values
