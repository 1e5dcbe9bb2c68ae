"""What runs on the emulated processor. `outcome` runs on CPython too, to be compared."""

import sys
from array import array

from tests.on_micropython.listen import Chain
from wingwear_device import frames
from wingwear_device.accumulator import Accumulator
from wingwear_device.meter import Meter
from wingwear_spec import record, settings
from wingwear_spec.conditioning import BIAS

BLOCK = 64  # samples, as in Meter
ON_TARGET = sys.implementation.name == "micropython"
if ON_TARGET:
    import micropython
    from timer import spin, ticks


def locked(job):
    """The ticks that a job takes with the heap locked, so that an allocation raises.

    Unlocked, MicroPython borrows heap for the frames of large functions, and the search for room
    would time the harness's own data.
    """
    micropython.heap_lock()
    try:
        began = ticks()
        job()
        return ticks() - began
    finally:
        micropython.heap_unlock()


def spin_ticks(turns):
    return locked(lambda: spin(turns))


def allocates(bits):
    """Whether making the number 2**bits is caught under a locked heap."""
    try:
        locked(lambda: 1 << bits)
    except MemoryError:
        return True
    return False


def accumulator_ticks(counts, tables):
    accumulator = Accumulator()
    accumulator.restore(record.Tally(settings.parse(tables).channels[0]))
    values = array("I", [count + BIAS for count in counts])
    blocks = [values[at : at + BLOCK] for at in range(0, len(values), BLOCK)]

    def feed():
        for block in blocks:
            accumulator.feed(block, len(block))

    return locked(feed)


class TimedMeter(Meter):
    def _count(self, state, counts, start, stop):
        began = ticks()
        Meter._count(self, state, counts, start, stop)
        self.counting_ticks += ticks() - began


def meter_ticks(counts, tables):
    """Of conditioning and accumulator; and of those with the upkeep of the backlog."""
    chosen = settings.parse(tables)
    meter = TimedMeter(chosen.channels[0], 6 * chosen.rate_hz)
    meter.begin(record.Tally(meter.channel), 0)
    meter.counting = True
    meter.counting_ticks = 0
    in_all = 0
    for count in counts:
        if meter.backlog.append(count + BIAS, 1_000_000 // chosen.rate_hz):
            in_all += locked(meter.make_room)
    in_all += locked(lambda: meter.end())
    return meter.counting_ticks, in_all


def chain_of(given):
    chain = Chain(given)
    chain.link.want(frames.EXTENDED_SYS_STATE)
    if "read_bytes" in given:
        chain.link._chunk = chain.link._chunk[: given["read_bytes"]]
    return chain


def chain_ticks(given):
    """From frame to count; and the samples counted."""
    chain = chain_of(given)
    in_all = locked(chain.run) + locked(lambda: chain.meter.end())
    return in_all, chain.meter.read().samples


def outcome(given):
    """All that the fast path makes of a stream. On the target an allocation in it raises."""
    chain = chain_of(given)
    if ON_TARGET:
        locked(chain.run)
    else:
        chain.run()
    tally = chain.meter.read()
    result = dict(record.fields(tally, record.VERSION))
    result["lost_frames"] = chain.link.lost_frames()
    result["marked"] = chain.listener.marked()
    return result
