"""What needs no plane: proportionality, Sines' criterion, and Dang Van's safety factor."""

import math

import numpy as np
from scipy.optimize import minimize

from wingwear.arrays import Floats, Integers
from wingwear.materials.strain_life import Material
from wingwear.multiaxial.criteria import cycle_damage
from wingwear.rainflow import unbinned

PROPORTIONAL = 0.1  # the second axis of the stress path over its first
# Takes plane stress to coordinates in which length is the von Mises stress.
_MISES = np.array([[1, -0.5, 0], [0, math.sqrt(3) / 2, 0], [0, 0, math.sqrt(3)]])


def von_mises(stresses: Floats) -> Floats:
    return np.asarray(np.linalg.norm(_MISES @ stresses, axis=0))


def nonproportionality(stresses: Floats) -> float:
    """Return 0 if the stresses vary in step, and up to 1 if they go round a circle."""
    variances = np.linalg.eigvalsh(np.cov(_MISES @ stresses))
    return math.sqrt(max(variances[1], 0) / variances[2]) if variances[2] > 0 else 0.0


def sines(material: Material, alpha: float, stresses: Floats) -> tuple[Integers, Floats]:
    """Apply Sines' criterion to the cycles along the stress path's first axis (Okur eq. 3.20)."""
    path = _MISES @ stresses
    counted = unbinned.rainflow(np.linalg.eigh(np.cov(path))[1][:, 2] @ path)
    one, other = stresses[:, counted.first], stresses[:, counted.second]
    parameter = (
        math.sqrt(2) / 3 * von_mises(one - other) / 2 + alpha * (one + other)[:2].sum(axis=0) / 2
    )
    strength, exponent, *_ = material.in_shear
    return counted.first, counted.cycles * cycle_damage(
        parameter, math.sqrt(2 / 3) * strength, exponent, 0, exponent
    )


def dang_van(a: float, b: float, stresses: Floats) -> float:
    """Apply Dang Van's criterion (Okur eq. 3.23).

    The shear is measured from the centre of the stress path, to which the grains shake down.
    """
    x, y, xy = stresses - np.linalg.solve(_MISES, _centre(_MISES @ stresses))[:, None]
    radius = np.hypot((x - y) / 2, xy)
    tresca = np.maximum(radius, (np.abs(x + y) / 2 + radius) / 2)
    worst = float((tresca + a * stresses[:2].sum(axis=0) / 3).max())
    return b / worst if worst > 0 else math.inf


def _centre(path: Floats) -> Floats:
    """Find the centre of the smallest ball around the points.

    It is solved for a few of them, and the furthest is added until none lies outside.
    """
    size = np.ptp(path, axis=1).max() or 1.0
    points = path.T / size
    centre, few = points[0], [0]
    for _ in range(100):
        distances = np.linalg.norm(points - centre, axis=1)
        if distances.max() <= distances[few].max() + 1e-6:
            break
        few.append(int(distances.argmax()))
        within = {
            "type": "ineq",
            "fun": lambda ball: ball[3] - np.sum((points[few] - ball[:3]) ** 2, axis=1),
        }
        ball = minimize(
            lambda ball: ball[3], [*centre, 4], constraints=within, method="SLSQP", tol=1e-12
        )
        centre = ball.x[:3]
    return np.asarray(centre * size)
