"""A bank of oscillators, tuned. Its plain version is `scipy.signal.lfilter`, once for each.

The inner loops run across the oscillators, which are independent, and so vectorise. Each row of
`filters` holds one coefficient of them all: b0, b1, b2, a1 and a2.
"""

import numpy as np

from wingwear.arrays import Floats
from wingwear.jit import kernel

_BLOCK = 512  # samples
_STACK = 1024  # open extremes of each oscillator
_AT_REST = 1e-150  # added to the input, since the denormal floats of a long silence are slow


@kernel
def _respond(sample: float, filters: Floats, state: Floats, response: Floats) -> None:
    for at in range(len(response)):
        value = filters[0, at] * sample + state[0, at]
        state[0, at] = filters[1, at] * sample - filters[3, at] * value + state[1, at]
        state[1, at] = filters[2, at] * sample - filters[4, at] * value
        response[at] = value


@kernel
def peaks(signal: Floats, filters: Floats) -> Floats:
    """Return each oscillator's largest absolute response."""
    count = filters.shape[1]
    b0, b1, b2, a1, a2 = filters[0], filters[1], filters[2], filters[3], filters[4]
    first, second, largest = np.zeros(count), np.zeros(count), np.zeros(count)
    for raw in signal:
        sample = raw + _AT_REST
        for at in range(count):
            value = b0[at] * sample + first[at]
            first[at] = b1[at] * sample - a1[at] * value + second[at]
            second[at] = b2[at] * sample - a2[at] * value
            largest[at] = abs(value) if abs(value) > largest[at] else largest[at]
    return largest


@kernel
def _power(value: float, exponent: float) -> float:
    if exponent == 4 or exponent == 8:
        fourth = (value * value) * (value * value)
        return fourth if exponent == 4 else fourth * fourth
    return float(value**exponent)


@kernel
def _halves(points: Floats, exponent: float) -> float:
    total = 0.0
    for at in range(len(points) - 1):
        total += _power(abs(points[at + 1] - points[at]) / 2, exponent) / 2
    return total


@kernel
def damages(signal: Floats, filters: Floats, exponent: float) -> Floats:
    """For each oscillator, sum the amplitudes of its rainflow cycles, each raised to a power."""
    count = filters.shape[1]
    state, responses = np.zeros((2, count)), np.zeros((_BLOCK + 2, count))
    stacks, depths = np.zeros((count, _STACK)), np.ones(count, np.int64)
    totals, turns = np.zeros(count), np.empty(_BLOCK + 2)
    for start in range(0, len(signal), _BLOCK):
        length = min(_BLOCK, len(signal) - start)
        for row in range(length):
            _respond(signal[start + row] + _AT_REST, filters, state, responses[row + 2])
        is_last = start + length == len(signal)
        for at in range(count):
            found = np.uint64(0)
            before, here = responses[0, at], responses[1, at]
            for row in range(2, length + 2):
                after = responses[row, at]
                turns[found] = here
                found += np.uint64((here > before) != (after > here))
                before, here = here, after
            turns[found] = here
            stack, depth, total = stacks[at], depths[at], 0.0
            for point in turns[: found + np.uint64(is_last)]:
                while depth >= 3:
                    inner = abs(stack[depth - 1] - stack[depth - 2])
                    if (inner > abs(point - stack[depth - 1])) | (
                        inner > abs(stack[depth - 2] - stack[depth - 3])
                    ):
                        break
                    total += _power(inner / 2, exponent)
                    depth -= 2
                if depth == _STACK:  # a long swell or decay: its oldest extremes become half cycles
                    total += _halves(stack[: _STACK // 2 + 1], exponent)
                    stack[: _STACK // 2] = stack[_STACK // 2 :]
                    depth = _STACK // 2
                stack[depth] = point
                depth += 1
            depths[at] = depth
            totals[at] += total + (_halves(stack[:depth], exponent) if is_last else 0)
        responses[:2] = responses[length : length + 2]
    return totals
