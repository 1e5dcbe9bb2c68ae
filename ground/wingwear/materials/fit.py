"""Fits S-N curves to constant-amplitude tests that ended in failure."""

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.materials.sn import Basquin, Points, Tabulated, Weibull


def basquin(amplitudes: Floats, cycles: Floats) -> Basquin:
    """Fit a line by least squares of log life on log stress, as ASTM E739 does."""
    _require(amplitudes, 3, 2, "a Basquin curve")
    slope = -np.polyfit(np.log(amplitudes), np.log(cycles), 1)[0]
    if not 1 <= slope <= 100:
        raise InputError(
            f"the tests give a slope of {slope:.3g}, and no material does. Check the columns."
        )
    amplitude, life = (float(np.exp(np.log(values).mean())) for values in (amplitudes, cycles))
    return Basquin(
        amplitude=amplitude, cycles=life, slope=float(slope), tested_cycles=_span(cycles)
    )


def weibull(amplitudes: Floats, cycles: Floats) -> Weibull:
    """Fit by least squares of log stress, since Dekker (2018, 2.2.2) puts scatter on strength."""
    from scipy.optimize import least_squares

    _require(amplitudes, 6, 4, "a Weibull curve")

    def curve(guess: Floats) -> Weibull:
        limit, excess, alpha, beta = map(float, np.exp(guess))
        ultimate = limit + excess
        return Weibull(endurance_limit=limit, ultimate_amplitude=ultimate, alpha=alpha, beta=beta)

    def residuals(guess: Floats) -> Floats:
        return np.asarray(np.log(amplitudes / curve(guess).amplitude_at(cycles)))

    low, high = amplitudes.min(), amplitudes.max()
    bounds = np.log([[low / 1000, high / 1000, 0.5, 0.3], [high, 20 * high, 12, 12]])
    starts = [np.log([0.8 * low, 1.5 * high, alpha, beta]) for alpha in (3, 5) for beta in (1.5, 3)]
    best = min(
        (least_squares(residuals, start, bounds=bounds) for start in starts), key=lambda r: r.cost
    )
    return curve(best.x).model_copy(update={"tested_cycles": _span(cycles)})


def tabulated(amplitudes: Floats, cycles: Floats, means: Floats) -> Tabulated:
    """Fit a Basquin line for each mean stress."""
    curves = []
    for mean in np.unique(means):
        tested = amplitudes[means == mean]
        ends = np.array([tested.min(), tested.max()])
        lives = basquin(tested, cycles[means == mean]).cycles_to_failure(ends, 0 * ends)
        curves.append(Points(mean=float(mean), amplitudes=ends.tolist(), cycles=lives.tolist()))
    return Tabulated(curves=tuple(curves))


def _require(amplitudes: Floats, tests: int, levels: int, what: str) -> None:
    if len(amplitudes) < tests or len(np.unique(amplitudes)) < levels:
        raise InputError(
            f"{what} needs {tests} failures or more, at {levels} amplitudes or more. There are "
            f"{len(amplitudes)} at {len(np.unique(amplitudes))}."
        )


def _span(cycles: Floats) -> tuple[float, float]:
    return float(cycles.min()), float(cycles.max())
