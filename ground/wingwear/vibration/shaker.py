"""From a damage spectrum to a shaker's profile, and its shortest valid duration (Okur 3.3)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import linprog, minimize

from wingwear.arrays import Floats
from wingwear.vibration.spectral import Oscillators, Psd

_FLOOR = 1e-4  # of the highest density: 40 dB is about what a controller can hold


def equivalent_psd(oscillators: Oscillators, damage_rate: Floats, rounds: int = 40) -> Psd:
    """Find the PSD that does this damage a second, by correcting each density in turn."""
    density = np.ones(len(oscillators.hertz))
    for _ in range(rounds):
        shortfall = damage_rate / oscillators.damage_rate(Psd(oscillators.hertz, density))
        density = density * shortfall ** (2 / oscillators.exponent)
        density = np.maximum(density, _FLOOR * density.max())
    return Psd(oscillators.hertz, density)


def enveloped(psd: Psd, breakpoints: int) -> Psd:
    """Cover a PSD with the lowest straight lines in log-log, adding breakpoints one by one."""
    x, y = np.log(psd.hertz), np.log(psd.density)

    def lowest(knots: list[int]) -> tuple[float, list[int], Floats]:
        hats = np.column_stack([np.interp(x, x[knots], row) for row in np.eye(len(knots))])
        solved = linprog(hats.sum(axis=0), -hats, -y, bounds=(None, None))
        return solved.fun, knots, solved.x

    _, knots, heights = lowest([0, len(x) - 1])
    while len(knots) < min(breakpoints, len(x)):
        trials = (lowest(sorted([*knots, at])) for at in range(len(x)) if at not in knots)
        _, knots, heights = min(trials, key=lambda trial: trial[0])
    return Psd(psd.hertz[knots], np.exp(heights))


def covering(oscillators: Oscillators, damage_rate: Floats, breakpoints: int) -> Psd:
    """Find the mildest profile that does at least this damage at every frequency."""
    start = enveloped(equivalent_psd(oscillators, damage_rate, rounds=4), breakpoints)

    @cache
    def margins(*logs: float) -> Floats:
        return np.log(oscillators.damage_rate(Psd(start.hertz, np.exp(logs))) / damage_rate)

    logs = np.log(start.density)
    logs = minimize(
        lambda logs: np.mean(margins(*logs) ** 2),
        logs,
        bounds=np.column_stack([logs - 3, logs + 3]),
        constraints={"type": "ineq", "fun": lambda logs: margins(*logs)},
        options={"maxiter": 12, "ftol": 1e-2},
    ).x
    return Psd(start.hertz, np.exp(logs - margins(*logs).min() * 2 / oscillators.exponent))


def shortened(psd: Psd, hours: float, test_hours: float, exponent: float) -> Psd:
    """Raise a PSD so that it does the same damage in less time (Okur eq. 3.70)."""
    return Psd(psd.hertz, psd.density * (hours / test_hours) ** (2 / exponent))


@dataclass(frozen=True)
class Durations:
    """A test must be as harsh as the harshest condition, and no harsher than the worst shock."""

    shortest_hours: float  # its extreme response touches the shock spectrum
    longest_hours: float  # it touches the conditions' extreme response

    @classmethod
    def of(
        cls, oscillators: Oscillators, profile: Psd, hours: float, extreme: Floats, shock: Floats
    ) -> "Durations":
        own, exponent = oscillators.extreme_response(profile), oscillators.exponent
        return cls(
            hours * float((own / shock).max()) ** exponent,
            hours * float((own / extreme).min()) ** exponent,
        )

    def allow(self, test_hours: float) -> bool:
        return self.shortest_hours <= test_hours <= self.longest_hours
