"""Life at a stated reliability, after Dekker (2018). `working_strength` is public."""

import numpy as np
from numpy.typing import ArrayLike

from wingwear import schema
from wingwear.errors import InputError
from wingwear.materials.tolerance import Sample, Target, lower_limit

__all__ = ["working_strength"]


def working_strength(
    strengths: ArrayLike, probability: float = 1e-6, confidence: float = 0.95, method: str = "exact"
) -> float:
    """The strength that all but `probability` of a lognormal population exceed, in the same unit.

    `method` is exact, wald-wolfowitz, esdu, agard (which does not meet its confidence), likelihood,
    bootstrap or bayes (with the stand-in prior). Raises InputError for too few specimens.
    """
    asked = {"probability": float(probability), "confidence": float(confidence), "method": method}
    target = schema.check(Target, asked, "working_strength")
    try:
        values = np.asarray(strengths, np.float64)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not len(values) or not (np.isfinite(values) & (values > 0)).all():
        raise InputError("strengths must be a sequence of numbers above 0.")
    return float(np.exp(lower_limit(Sample(np.log(values)), target)))
