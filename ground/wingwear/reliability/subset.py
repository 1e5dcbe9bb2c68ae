"""Subset simulation (Au and Beck 2001), with the adaptive sampler of Papaioannou et al. (2015)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats

_CHAIN = 10  # each level keeps a tenth of the samples, and grows a chain from each
_BEST_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class Tail:
    """The upper tail of a response: each value, in rising order, and the chance of more."""

    values: Floats
    probabilities: Floats

    def value_at(self, probabilities: Floats) -> Floats:
        return np.interp(-np.log(probabilities), -np.log(self.probabilities), self.values)


def upper_tail(
    response: Callable[[Floats], Floats],
    dimensions: int,
    deepest: float,
    random: np.random.Generator,
    chains: int = 100,
) -> Tail:
    """Find the tail of a response, which takes rows of independent standard normal variables."""
    points = random.normal(size=(_CHAIN * chains, dimensions))
    responses = response(points)
    chances = 1 - (np.arange(len(points)) + 0.5) / len(points)
    values, probabilities, stride = [], [], 0.6
    last = int(np.ceil(-np.log(deepest) / np.log(_CHAIN) - 1e-9)) - 1
    for level in range(last + 1):
        order = np.argsort(responses)
        kept = slice(None if level == last else -chains)
        values.append(responses[order[kept]])
        probabilities.append(chances[kept] / _CHAIN**level)
        is_seed = np.isin(np.arange(len(order)), order[-chains:])
        if level == last:
            break
        floor, states = responses[order[-chains - 1]], [(points[is_seed], responses[is_seed])]
        for step in range(1, _CHAIN):
            here, reached = states[-1]
            tried = np.sqrt(1 - stride**2) * here + stride * random.normal(size=here.shape)
            moves = (found := response(tried)) >= floor
            states.append((np.where(moves[:, None], tried, here), np.where(moves, found, reached)))
            stride = min(stride * np.exp((moves.mean() - _BEST_ACCEPTANCE) / np.sqrt(step)), 1)
        points, responses = (np.concatenate(each) for each in zip(*states, strict=True))
    return Tail(np.concatenate(values), np.concatenate(probabilities))
