"""Measures how much a load is like a strike on the ground, and finds where it began.

`pairs` has the samples of the detector's ticks, as (biased count, step), from the word `first` up
to the word `stop`.
"""

from wingwear_spec.conditioning import BIAS
from wingwear_spec.flight_state import State, at, span
from wingwear_spec.viper import const, ptr32

ONE_G = const(1000)
LEAST_STRIKE = const(300)  # milli-g
LAG = const(2)  # ticks, since a strike is known only when it is over
_RISE_MS = const(100)  # in which a strike gains two fifths of its size, and a manoeuvre does not


def size(state: State, back: int, pairs: ptr32, first: int, stop: int) -> tuple[int, bool]:
    """Return how far a tick's load stands out briefly, and whether it was as sudden as a strike."""
    before = _middle(state, min(back + LAG, state.ticks - 1))
    after = _middle(state, back - LAG) if back >= LAG else ONE_G
    place, sign = at(state, back), _sign(state, back)
    if sign > 0:
        brief = state.tick_highest[place] - max(before, after)
    else:
        brief = min(before, after) - state.tick_lowest[place]
    if 2 * brief < LEAST_STRIKE:
        return max(brief, 0), False
    peak = _peak(state, back, pairs, first, stop)
    samples = max(_RISE_MS * state.lookback_samples // max(state.lookback_ms, 1), 1)
    earlier = pairs[max(peak - 2 * samples, first)] or pairs[peak]
    rise = max(sign * (pairs[peak] - earlier), 0)
    return min(brief, 2 * rise), 5 * rise >= 2 * brief


def onset(state: State, back: int, pairs: ptr32, first: int, stop: int) -> int:
    """Return how many samples ago the largest load of a tick began to rise."""
    sign, word = _sign(state, back), _peak(state, back, pairs, first, stop)
    earliest = max(stop - 2 * span(state, back + 2)[1], first)
    excess = abs(pairs[word] - BIAS - ONE_G)
    high = min(2 * excess // 3, max(2 * state.usual_shock, 2 * LEAST_STRIKE))
    steepest = 0
    while word > earliest + 2:
        steepest = max(steepest, sign * (pairs[word] - pairs[word - 2]))
        rise = sign * (pairs[word - 2] - pairs[word - 4])
        is_high = sign * (pairs[word - 2] - BIAS - ONE_G) > high
        if not (4 * rise > steepest or is_high):
            break
        word -= 2
    return (stop - word) // 2


def _middle(state: State, back: int) -> int:
    return (state.tick_lowest[at(state, back)] + state.tick_highest[at(state, back)]) // 2


def _sign(state: State, back: int) -> int:
    """An aircraft that comes down on its back is struck the other way."""
    return 1 if _middle(state, back) >= ONE_G // 2 else -1


def _peak(state: State, back: int, pairs: ptr32, first: int, stop: int) -> int:
    """Return the word that holds the largest load of a tick."""
    place = at(state, back)
    peak = state.tick_highest[place] if _sign(state, back) > 0 else state.tick_lowest[place]
    word = max(stop - 2 * span(state, back + 1)[1], first)
    while word < stop - 2 and pairs[word] != peak + BIAS:
        word += 2
    return word
