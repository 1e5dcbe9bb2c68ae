"""What happens to a sample before it is classed: timing, extremes, limits, low-pass and gate.

The monitor runs `condition` as viper and the ground tool compiles the same source with numba, so
the two agree to the bit. docs/counting.md gives the rules in words.
"""

from wingwear_spec.record import Channel, Tally
from wingwear_spec.viper import const, micropython, ptr32

BIAS = const(0x200000)  # added to a count so that kernels see no negative number
MISSING = const(0)  # in place of a biased count: the sensor gave no number
STATE_WORDS = const(51)
STUCK_AFTER_MS = const(10_000)  # a live sensor never gives one value for so long,
STUCK_AFTER_SAMPLES = const(100)  # and so many times

_JUMP = const(0x3FFFFFFF)  # clock.JUMP; viper folds only its own module's constants
_TIME_CONSTANT_US = const(102_431_000)  # of each of two stages that together pass 0.707 at 1 mHz
_SAME_EXCEEDANCE_MS = const(1000)
_USUAL_FLOOR_US = const(12_500)  # is added to each step, as the usual one is averaged
_STARTED_US = const(0x3000)  # the usual step is 0 at first, and above this ever after
_FIRST_USUAL_US = const(1_000_000)
_LONGEST_USUAL_US = const(0x1000000)  # up to which each gap makes the usual step longer

# The words of the state.
_TAU = const(0)
_GATE = const(1)
_LOWER_LIMIT = const(2)
_UPPER_LIMIT = const(3)
_SAMPLES = const(4)
_LEFT_OUT = const(5)
_GAPS = const(6)
_ELAPSED_MS = const(7)
_ELAPSED_US = const(8)
_GAP_MS = const(9)
_LOWEST = const(10)
_HIGHEST = const(11)
_USUAL_STEP = const(12)
_CARRIED_STEP = const(13)
_FIRST_STAGE = const(14)
_SECOND_STAGE = const(15)
_HELD = const(16)
_FALLING = const(17)
_EXCEEDED_AT = const(18)
_EXCEEDANCE = const(19)  # the slot that the exceedance in progress competes for
_LOWEST_AT = const(20)
_HIGHEST_AT = const(21)
_REPEATED = const(22)  # the latest value,
_REPEATS = const(23)  # how often it has come since,
_MOVED_AT = const(24)  # and when it first came
_STUCK_MS = const(25)
_STUCK_BEFORE = const(26)  # up to when it first came
_SLOTS = const(27)  # eight of (excess, time, value)


@micropython.viper
def condition(
    state: ptr32, pairs: ptr32, start: int, stop: int, output: ptr32, times: ptr32
) -> int:
    """Condition the (biased count, step) pairs[start:stop].

    For each sample that is not missing, it writes a value to `output`, and its time in ms since
    the first to `times`. Returns how many there are.
    """
    tau = state[_TAU]
    gate = state[_GATE]
    usual = state[_USUAL_STEP]
    carried = state[_CARRIED_STEP]
    elapsed_us = state[_ELAPSED_US]
    calm_low = _JUMP  # a value inside this band is neither a new extreme nor past a limit
    calm_high = 0
    kept = 0
    while start < stop:
        value = pairs[start]
        step = pairs[start + 1] + carried
        start += 2
        if not value:
            state[_LEFT_OUT] += 1
            carried = step if step < _JUMP else _JUMP
            continue
        carried = 0

        if (step >> 2) <= usual:  # a step of over four times the usual one is a gap
            usual += (step + _USUAL_FLOOR_US - usual) >> 3
            elapsed_us += step
        elif usual < _STARTED_US:  # the first sample
            usual = _FIRST_USUAL_US
            step = _JUMP
            state[_HELD] = value
        else:
            state[_GAPS] += 1
            state[_REPEATED] = 0
            if step < _JUMP:
                state[_GAP_MS] += step // 1000
                state[_ELAPSED_MS] += step // 1000
            if usual < _LONGEST_USUAL_US:
                usual += usual >> 1
        if elapsed_us >> 22:
            state[_ELAPSED_MS] += elapsed_us // 1000
            elapsed_us %= 1000
        now = state[_ELAPSED_MS] + elapsed_us // 1000

        if value != state[_REPEATED]:
            state[_REPEATED] = value
            state[_REPEATS] = 0
            state[_MOVED_AT] = now
            state[_STUCK_BEFORE] = state[_STUCK_MS]
        elif state[_REPEATS] < STUCK_AFTER_SAMPLES:
            state[_REPEATS] += 1
        elif now - state[_MOVED_AT] >= STUCK_AFTER_MS:
            state[_STUCK_MS] = state[_STUCK_BEFORE] + now - state[_MOVED_AT]

        if ((value - calm_low) | (calm_high - value)) < 0:
            if value < state[_LOWEST]:
                state[_LOWEST] = value
                state[_LOWEST_AT] = now
            if value > state[_HIGHEST]:
                state[_HIGHEST] = value
                state[_HIGHEST_AT] = now
            calm_low = state[_LOWEST]
            calm_high = state[_HIGHEST]
            excess = 0
            if calm_low < state[_LOWER_LIMIT]:
                calm_low = state[_LOWER_LIMIT]
                excess = calm_low - value
            if calm_high > state[_UPPER_LIMIT]:
                calm_high = state[_UPPER_LIMIT]
                if value > calm_high:
                    excess = value - calm_high
            if excess > 0:
                slot = state[_EXCEEDANCE]
                if slot == 0 or now - state[_EXCEEDED_AT] > _SAME_EXCEEDANCE_MS:
                    slot = _SLOTS
                    for other in range(_SLOTS, STATE_WORDS, 3):
                        if state[other] < state[slot]:
                            slot = other
                    state[_EXCEEDANCE] = slot
                state[_EXCEEDED_AT] = now
                if excess > state[slot]:
                    state[slot] = excess
                    state[slot + 1] = now
                    state[slot + 2] = value

        if tau:
            # Each stage moves by step / (tau + lag * step) of its error. At a high rate `lag` is a
            # half. The cubic in step / tau raises it so that the gain at the cut-off stays 0.707.
            share = 0x4000
            if step < (39 * tau) >> 3:  # or else the cut-off is above half the sample rate
                ratio = (step << 10) // tau
                lag = 1489 - ((96 * ratio) >> 10)
                lag = 10_198 - ((lag * ratio) >> 10)
                lag = 512 + ((lag * ratio) >> 16)  # with 10 fraction bits
                share = ((step >> 3) << 14) // ((tau + ((lag * step) >> 10)) >> 3)
            # Stages keep 7 fraction bits and the share has 14. The product is split to fit in 31.
            value <<= 7
            for stage in range(_FIRST_STAGE, _SECOND_STAGE + 1):
                error = value - state[stage]
                value = state[stage] + (error >> 14) * share
                value += ((error & 0x3FFF) * share + 0x2000) >> 14
                state[stage] = value
            value = (value + 64) >> 7

        if gate:
            onward = state[_HELD] - value if state[_FALLING] else value - state[_HELD]
            if onward + gate <= 0:
                state[_FALLING] ^= 1
            elif onward < 0:
                value = state[_HELD]
            state[_HELD] = value

        output[kept] = value
        times[kept] = now
        kept += 1

    state[_SAMPLES] += kept
    state[_USUAL_STEP] = usual
    state[_CARRIED_STEP] = carried
    state[_ELAPSED_US] = elapsed_us
    return kept


def restore(state: ptr32, tally: Tally, elapsed_ms: int) -> None:
    """Set the state to go on from `tally`; from an empty tally, to begin a flight."""
    for word in range(STATE_WORDS):
        state[word] = 0
    channel = tally.channel
    if channel.lowpass_millihertz:
        state[_TAU] = _TIME_CONSTANT_US // channel.lowpass_millihertz
    state[_GATE] = channel.gate
    state[_LOWER_LIMIT] = channel.lower_limit + BIAS
    state[_UPPER_LIMIT] = channel.upper_limit + BIAS
    state[_SAMPLES] = tally.samples
    state[_LEFT_OUT] = tally.missing
    state[_GAPS] = tally.gaps
    state[_ELAPSED_MS] = max(elapsed_ms, tally.covered_ms)
    state[_GAP_MS] = state[_ELAPSED_MS] - tally.covered_ms
    state[_LOWEST] = tally.lowest + BIAS if tally.samples else _JUMP
    state[_HIGHEST] = tally.highest + BIAS if tally.samples else 0
    state[_LOWEST_AT] = tally.lowest_ms
    state[_HIGHEST_AT] = tally.highest_ms
    state[_STUCK_MS] = tally.stuck_ms
    state[_CARRIED_STEP] = _JUMP  # no step leads up to the first sample
    slot = _SLOTS
    for at in range(0, len(tally.exceedances), 2):
        value = tally.exceedances[at + 1]
        state[slot] = channel.excess(value)
        state[slot + 1] = tally.exceedances[at]
        state[slot + 2] = value + BIAS
        slot += 3


def samples(state: ptr32) -> int:
    return int(state[_SAMPLES])


def elapsed_ms(state: ptr32) -> int:
    """The time from the first sample to the last, gaps included."""
    return int(state[_ELAPSED_MS] + state[_ELAPSED_US] // 1000)


def tally(state: ptr32, channel: Channel) -> Tally:
    """Return the flight's tally so far, without its cycles, which the counters add."""
    result = Tally(channel)
    result.samples = samples(state)
    result.missing = int(state[_LEFT_OUT])
    result.gaps = int(state[_GAPS])
    result.covered_ms = elapsed_ms(state) - int(state[_GAP_MS])
    if result.samples:
        result.lowest = int(state[_LOWEST]) - BIAS
        result.highest = int(state[_HIGHEST]) - BIAS
    result.lowest_ms = int(state[_LOWEST_AT])
    result.highest_ms = int(state[_HIGHEST_AT])
    result.stuck_ms = int(state[_STUCK_MS])
    slots = [slot for slot in range(_SLOTS, STATE_WORDS, 3) if state[slot]]
    for time_ms, value in sorted((state[slot + 1], state[slot + 2]) for slot in slots):
        result.exceedances += (int(time_ms), int(value) - BIAS)
    return result
